"""What Databento's publisher numbers say about the records that carry them."""

from tickreturns.marketdata.feeds.common.chunks import Market

CME = 1
# Their stamps hold a sequence number below the microsecond.
ICE = (57, 58, 84, 85, 97, 98, 99, 100)
# Off-market trades of futures exchanges, and FINRA's reports of trades in US stocks.
OFF_EXCHANGE = (
    *(84, 85, 98, 100, 103, 104, 106),
    *(17, 18, 19, 54, 55, 56, 68, 69, 70, 82, 83, 130, 131, 132, 133),
)
# Full feeds of one exchange, which give the aggressor of every trade against a visible order.
SIDED = (*range(1, 13), 15, 16, 43, 57, 58, 97, 99, 101, 102, 105)

_US_STOCKS = ((2, 19), (38, 56), (59, 60), (62, 83), (86, 96), (111, 135))


def market_of(publisher: int) -> Market:
    """The market, which decides the default hours and any daily closure."""
    if any(first <= publisher <= last for first, last in _US_STOCKS):
        return "us-equity"
    return "cme" if publisher == CME else "all-hours"
