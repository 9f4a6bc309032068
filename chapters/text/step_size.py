"""The size of the steps."""

from tickreturns.book.prose import Text, say, table, why_not
from tickreturns.core.statistics.autocorrelation import Memory
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.statistics.summary import Largest
from tickreturns.paper.values import PAPER

SIMILAR_EXPONENTS = 0.1


def decay_beside_paper(decay: Memory) -> Text:
    if isinstance(decay.fit, NoFit):
        return why_not("No power law is fitted", decay.fit)
    gap = decay.fit.exponent - PAPER["memory_exponent"]
    pace = "faster than" if gap > 0 else "more slowly than"
    return say(
        "A power law from lag {fit.lags[0]:.0f} to {fit.lags[1]:,.0f} has the exponent "
        "{fit.exponent}. So the autocorrelation decays {pace} the paper's, which has {published}.",
        fit=decay.fit,
        pace="about as fast as" if abs(gap) < SIMILAR_EXPONENTS else pace,
        published=PAPER["memory_exponent"],
    )


def largest_ranges(largest: Largest) -> Text:
    published = PAPER["largest"]
    rows = [
        (
            label,
            say("{ends[0]:g} to {ends[1]:g}", ends=published[name]),
            say(f"{{ends[0]:{spec}}} to {{ends[1]:{spec}}}", ends=getattr(largest, name)),
        )
        for label, name, spec in (
            ("return |G|", "size", ".1f"),
            ("mean step Δg", "step", ".2f"),
            ("net steps Δn", "net_steps", ".0f"),
        )
    ]
    paper = f"the paper's {published['count']} largest of {PAPER['intervals']:,}"
    return table(["", paper, f"our {largest.count} largest of {largest.among:,}"], rows)
