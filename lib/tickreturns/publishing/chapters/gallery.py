"""The largest returns."""

from tickreturns.claims.statements import STATEMENTS
from tickreturns.claims.verdicts import carrier
from tickreturns.examples import tape
from tickreturns.figures.chart import Chart
from tickreturns.figures.gallery import gallery as drawn
from tickreturns.publishing.prose import Text, join, say
from tickreturns.statistics.summary import top_returns
from tickreturns.study import Study

SHOWN = 8


def gallery(study: Study) -> Chart:
    return drawn(study, [tape(study, one) for one in top_returns(study, SHOWN)])


def weight(study: Study) -> Text:
    top = top_returns(study, SHOWN)
    return say(
        "These {count} of the {all} intervals make {share:.0%} of the kurtosis. The first alone "
        "makes {first.kurtosis_share:.0%}: it is {first.name}.",
        count=len(top),
        all=len(study.intervals),
        share=sum(one.kurtosis_share for one in top),
        first=top[0],
    )


def carriers(study: Study, *, otherwise: str = "") -> Text:
    """Each interval or day on which verdicts hang, with what they would be without it."""
    changes: dict[str, list[Text]] = {}
    remedies = {}
    for number, statement in STATEMENTS.items():
        if found := carrier(study, number):
            change = say("claim {n} ({s.short}) is {f.outcome}", n=number, s=statement, f=found)
            changes.setdefault(found.suspect.name, []).append(change)
            remedies[found.suspect.name] = found.remedy
    told = [
        say(
            "**Much hangs on {name}.** Without it, {x}.{remedy}",
            name=name,
            x=join(x),
            remedy=remedies[name],
        )
        for name, x in changes.items()
    ]
    return sum(told, Text("")) if told else Text(otherwise)
