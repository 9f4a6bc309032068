"""The model."""

from tickreturns.beyond.regimes import width_share
from tickreturns.book.prose import Text, compare, say, why_not
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.study import Study


def regime(study: Study) -> Text:
    """Whether it is the width of the steps that varies, as the paper assumes, or their number."""
    share = width_share(study)
    if isinstance(share, NoFit):
        return why_not("We cannot say which matters here", share)
    reading = compare(
        share,
        0.5,
        above="What varies here is mainly how wide the steps are: this is the paper's regime.",
        below="What varies here is mainly how many steps there are, a case that the paper did "
        "not study.",
        unsure="The data does not show whether their width or their number matters more.",
    )
    return say(
        "The width of the steps accounts for {share:.0%} of the variance of the diffusion "
        "constant, and their number for the rest. {reading}",
        share=share,
        reading=reading,
    )
