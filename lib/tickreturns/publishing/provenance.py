"""What a page says about the data behind it."""

import platform
from collections import Counter
from importlib.metadata import version

from tickreturns.executions.account import total
from tickreturns.executions.session import SIMULATED, SessionInfo
from tickreturns.publishing.prose import Text, cell, join, say, table
from tickreturns.statistics.clock import interval_seconds
from tickreturns.statistics.summary import summarize
from tickreturns.study import Study

SOURCES = {
    SIMULATED: "made-up orders replayed through the order book",
    "lean": "consolidated US quotes and trades, with inferred signs",
    "lobster": "Nasdaq's own book, from LOBSTER",
    "itch5": "a book rebuilt from Nasdaq ITCH 5.0",
    "island": "a book rebuilt from Island ITCH",
    "dbn": "Databento records",
    "databento-csv": "Databento records",
}
MOST_NAMED, MOST_FILES = 10, 200
PACKAGES = "tickreturns numpy scipy numba pyarrow matplotlib papermill jupyter-book"


def _sessions(study: Study) -> list[SessionInfo]:
    return [info for ticks in study.ticks for info in ticks.sessions]


def name_of(study: Study) -> Text:
    """The data in a few words, for use inside a sentence."""
    if len(study.tickers) > 3:
        name = say("the {count} pooled tickers", count=len(study.tickers))
    else:
        name = say("{names} pooled" if study.tickers[1:] else "{names}", names=join(study.tickers))
    return say("{name} (simulated)", name=name) if study.simulated else name


def banner(study: Study) -> Text:
    """The line with which every chapter names its data."""
    sessions = _sessions(study)
    dates = sorted({info.date for info in sessions})
    kinds = sorted({SOURCES.get(info.format, "a table of trades and quotes") for info in sessions})
    names = list(study.tickers[:MOST_NAMED])
    if len(study.tickers) > MOST_NAMED:
        names.append(f"{len(study.tickers) - MOST_NAMED} more")
    line = say(
        '> <span class="{style}">**{label}**</span> {names}, {span}: {kinds}. '
        "{count} intervals of {length} market orders.",
        style="simulated" if study.simulated else "source",
        label="Simulated data:" if study.simulated else "Data:",
        names=join(names),
        span=f"{len(dates):,} days from {dates[0]} to {dates[-1]}" if dates[1:] else dates[0],
        kinds="; ".join(kinds),
        count=len(study.intervals),
        length=study.interval_length,
    )
    for ticker, cause in study.left_out.items():
        line = say("{line} {ticker} is left out: {cause}.", line=line, ticker=ticker, cause=cause)
    return line


def account(study: Study) -> Text:
    """Everything between the raw files and the intervals, with whatever was dropped."""
    ingested, summary = total([info.account for info in _sessions(study)]), summarize(study)
    unquoted = sum((Counter(ticks.dropped) for ticks in study.ticks), Counter())
    ends = summary.market_orders - sum(len(ticks.returns) for ticks in study.ticks)

    def less(counts: dict[str, int]) -> list[tuple[Text, int]]:
        ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
        return [(say("&emsp;less: {why}", why=why), -count) for why, count in ranked]

    def bold(label: str, count: int) -> tuple[Text, Text]:
        return say("**{label}**", label=label), say("**{count}**", count=count)

    joined = ingested.kept - summary.market_orders - unquoted.total()
    rows = [
        bold("records read", ingested.records),
        bold("executions among them", ingested.executions),
        *less(ingested.dropped),
        bold("executions kept", ingested.kept),
        *less({"joined to the execution before": joined}),
        *less(unquoted),
        bold("market orders", summary.market_orders),
        *less({"the last order of each session": ends}),
        *less({"left over after a session's last whole interval": summary.ticks_left_over}),
        bold("tick returns in intervals", summary.intervals * study.interval_length),
    ]
    notices = join(f"{what} ({count:,})" for what, count in ingested.notices.items())
    noticed = "Also counted while reading: {notices}." if ingested.notices else ""
    return table(["", "count"], rows) + say(noticed, notices=notices)


def by_ticker(study: Study) -> Text:
    rows = [
        (
            ticks.ticker,
            len(ticks.sessions),
            ticks.market_orders,
            intervals,
            cell(interval_seconds(ticks, study.interval_length) / 60, ".1f"),
            cell(1e4 * study.units[ticks.ticker], ".1f"),
            cell(ticks.inferred_signs / ticks.market_orders, ".0%"),
        )
        for ticks, intervals in zip(study.ticks, study.strata, strict=True)
    ]
    header = "ticker,days,market orders,intervals,minutes each,σ (basis points),signs inferred"
    return table(header.split(","), rows)


def sources(study: Study) -> Text:
    """The files behind the data, each with the checksum taken when it was ingested."""
    files = [
        (info.ticker, info.date, name, say("<small>{sum}</small>", sum=checksum))
        for info in _sessions(study)
        for name, checksum in info.sources.items()
    ]
    if not files:
        return Text("No file lies behind this data.")
    listing = table(["ticker", "date", "file", "checksum"], files[:MOST_FILES], "llll")
    if len(files) > MOST_FILES:
        listing += say("{more} more are recorded in the store.", more=len(files) - MOST_FILES)
    return listing


def versions() -> Text:
    installed = [f"{name} {version(name)}" for name in PACKAGES.split()]
    return say("Python {python}, {rest}.", python=platform.python_version(), rest=join(installed))
