"""The sources that `fetch` knows. But for the sample's, their figures are second-hand."""

import datetime as dt
import textwrap
from dataclasses import dataclass

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.downloads.layouts import (
    BinanceDays,
    File,
    Layout,
    LeanSample,
    MarketDays,
    Part,
)
from tickreturns.marketdata.executions.session import SessionInfo

SAMPLE = "sample"
LEAN_COMMIT = "24863901deffa9ec7985e21ef8fbdb0258efb9e4"


@dataclass(frozen=True)
class Entry:
    """One source. Its description, credit and terms are whole sentences in plain text."""

    name: str
    description: str
    size: str
    credit: str
    terms: str
    url: str
    layout: Layout

    def __str__(self) -> str:
        fields = {"data": self.description, "size": self.size}
        fields |= {"credit": self.credit, "terms": self.terms}
        lines = [
            textwrap.fill(text, 80, initial_indent=f"  {label:8}", subsequent_indent=" " * 10)
            for label, text in fields.items()
        ]
        return "\n".join([self.name, *lines])


def _nasdaq_day(
    day: str, size: int | None = None, sha256: str | None = None, **census: int
) -> Part:
    date = dt.date.fromisoformat(day)
    return Part(day, (File(f"{date:%m%d%Y}.NASDAQ_ITCH50.gz", size, sha256),), date, census)


_NASDAQ = {
    "credit": "The data is Nasdaq's, from its public folder of samples at emi.nasdaq.com.",
    "terms": "Nasdaq gives no licence for it: use it for your own study, and do not publish it.",
    "url": "https://emi.nasdaq.com/ITCH/Nasdaq%20ITCH/",
}
_BINANCE = {
    "size": "A month of quotes is 0.25 GB for a small coin and 4 GB for Bitcoin.",
    "credit": "The data is Binance's, from data.binance.vision.",
    "terms": "Its licence is CC BY-NC-SA 4.0, which also covers charts made from it.",
}

ENTRIES = (
    Entry(
        name=SAMPLE,
        description="Consolidated US trades and best quotes of AIG, BAC and IBM from 7 to 11 "
        "October 2013, stamped to the millisecond, without the side that began a trade.",
        size="28 MB.",
        credit="The sample is AlgoSeek data, published by QuantConnect in the Apache-2.0 "
        f"repository github.com/QuantConnect/Lean (commit {LEAN_COMMIT[:12]}).",
        terms="We have seen no separate licence for the data.",
        url=f"https://raw.githubusercontent.com/QuantConnect/Lean/{LEAN_COMMIT}"
        "/Data/equity/usa/tick/",
        layout=LeanSample(),
    ),
    Entry(
        name="island-2003",
        description="Every order of 3 January 2003 on Island, the paper's own venue, three days "
        "after the paper's year. The file does not name its venue, which is inferred from its "
        "protocol, ITCH 2.0, and its date.",
        size="59 MB, with 6.1 million messages of 6,116 symbols.",
        **_NASDAQ,
        layout=MarketDays(
            "island",
            (
                Part(
                    "2003-01-03",
                    (
                        File(
                            "S010303-v2.zip",
                            58_907_174,
                            "eb67a239cf09b7de1843f6b0ede3c473616cc5cac777b293bbe15608bf51794d",
                        ),
                    ),
                    dt.date(2003, 1, 3),
                    census={
                        "messages": 6_115_981,
                        "A messages": 2_921_796,
                        "X messages": 2_762_898,
                        "E messages": 257_338,
                        "P messages": 173_947,
                        "symbols": 6_116,
                    },
                    # senxichong/lob-microstructure-research, reports/data_quality.json
                    executions={"MSFT": (6_665, 6_754)},
                ),
            ),
        ),
    ),
    Entry(
        name="nasdaq-2019",
        description="Every order of a whole day on Nasdaq, in TotalView-ITCH 5.0. The days are "
        "30 December 2019 and six more from January 2019 to January 2020.",
        size="3.5 GB for 2019-12-30, which is the default; 3.7 to 5.6 GB for each of the others.",
        **_NASDAQ,
        layout=MarketDays(
            "itch5",
            (
                _nasdaq_day(
                    "2019-12-30",
                    3_524_013_057,
                    "ef03df46a27e6bda4dead017f84c2e3979df7211f02c7868b51d53fceb99c689",
                    messages=268_744_780,
                ),
                _nasdaq_day("2019-01-30"),
                _nasdaq_day("2019-03-27"),
                _nasdaq_day(
                    "2019-07-30",
                    3_662_140_094,
                    "c65784c48c28735901ae442dc00e215834218a359bc12a139ab4eec209bc2d4a",
                ),
                _nasdaq_day("2019-08-30"),
                _nasdaq_day(
                    "2019-10-30",
                    3_872_931_242,
                    "0ad86b61a0eb7f1bce2cffca0e08c8658026451c68657ea6b06f61ff3710b999",
                ),
                _nasdaq_day("2020-01-30"),
            ),
        ),
    ),
    Entry(
        name="binance-cm",
        description="Trades, with the side that began them, and best quotes of Binance's "
        "coin-margined futures, such as ETHUSD_PERP. The quotes were last added to in "
        "October 2024.",
        **_BINANCE,
        url="https://data.binance.vision/data/futures/cm/daily/",
        layout=BinanceDays(r"[A-Z0-9]+USD_(PERP|\d{6})", "ETHUSD_PERP"),
    ),
    Entry(
        name="binance-um",
        description="Trades, with the side that began them, and best quotes of Binance's "
        "USD-margined futures, such as BTCUSDT. The quotes run from 2023-05-16 to 2024-03-30.",
        **_BINANCE,
        url="https://data.binance.vision/data/futures/um/daily/",
        layout=BinanceDays(r"(?!\w*USD_)[A-Z0-9]+(_\d{6})?", "BTCUSDT"),
    ),
)


def entry_named(name: str) -> Entry:
    """The entry of that name, or an error that lists the names."""
    for entry in ENTRIES:
        if entry.name == str(name).strip().lower():
            return entry
    names = ", ".join(entry.name for entry in ENTRIES)
    raise TickReturnsError(f"no source is called {name!r}: choose from {names}")


def source_of(info: SessionInfo) -> Entry | None:
    """The source of a stored session, judged by its format, date, ticker and files' names."""
    return next((entry for entry in ENTRIES if entry.layout.holds(info)), None)
