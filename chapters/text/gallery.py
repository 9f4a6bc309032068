"""The largest returns."""

from tickreturns.book.prose import Text, join, say, sentences
from tickreturns.book.scorecard import claims_named
from tickreturns.core.statistics.summary import top_returns
from tickreturns.core.study import Study
from tickreturns.paper.claims.influence import Suspect
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import carrier
from tickreturns.paper.figures.chart import Chart

from .examples import tape
from .figures_gallery import gallery as drawn

SHOWN = 8


def gallery(study: Study) -> Chart:
    return drawn(study, [tape(study, one) for one in top_returns(study, SHOWN)])


def weight(study: Study) -> Text:
    top = top_returns(study, SHOWN)
    return say(
        "The {count} largest of the {all} intervals make {share:.0%} of the kurtosis. The first "
        "alone makes {first.kurtosis_share:.0%}: it is {first.name}.",
        count=len(top),
        all=len(study.intervals),
        share=sum(one.kurtosis_share for one in top),
        first=top[0],
    )


def carriers(study: Study, *, otherwise: str = "") -> Text:
    """Each interval or day on which verdicts hang, with what they would be without it."""
    changes: dict[Suspect, dict[str, list[int]]] = {}
    for number in STATEMENTS:
        if found := carrier(study, number):
            changes.setdefault(found.suspect, {}).setdefault(found.outcome, []).append(number)
    text = Text("" if changes else otherwise)
    for suspect, by_outcome in changes.items():
        then = (say("{x} would be {y}", x=claims_named(x), y=y) for y, x in by_outcome.items())
        text += sentences(
            say("**Much hangs on {x.name}.** Without it, {then}.", x=suspect, then=join(then)),
            Text(f"To leave that day out, use `--dates {suspect.dates}`." if suspect.dates else ""),
        )
    return text
