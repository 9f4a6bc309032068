"""A statistical model."""

from collections.abc import Sequence

from tickreturns.beyond.audit import SYMBOLS
from tickreturns.book.prose import Text, cell, join, say, significant, table, why_not
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.statistics.summary import correlations
from tickreturns.core.study import Study
from tickreturns.paper.claims.comparison import Pair
from tickreturns.paper.model.curves import ModelTails
from tickreturns.paper.values import PAPER


def fitted_tails(tails: ModelTails) -> Text:
    """Where the fitted models leave the data's band, which the paper would call a misfit."""
    data = tails.data
    if data is None or data.low is None or data.high is None or not tails.models:
        return Text("")
    far = (data.x >= 2) & (data.low > 0)  # beyond, the band rests on too few intervals
    if not far.any():
        return Text("The data does not reach far enough into the tail to tell the models apart.")
    courses = []
    for variant, curve in tails.models.items():
        above, below = (curve.y > data.high)[far].any(), (curve.y < data.low)[far].any()
        sides = " and ".join(side for side, out in (("above", above), ("below", below)) if out)
        course = f"strays {sides} the band" if sides else "stays inside the band"
        courses.append(f"the {variant} model {course}")
    reach = data.x[far].max()
    return say("Here, from 2 to {reach:.1f} σ, {courses}.", reach=reach, courses=join(courses))


def correlation_table(study: Study) -> Text:
    rows = []
    for key, published in PAPER["correlations"].items():
        first, second = key.split(":")
        plain, absolute = correlations(study.intervals, first, second)
        label = f"{SYMBOLS[first]} with {SYMBOLS[second]}"
        rows.append((label, published[0], plain, published[1], absolute))
    return table(["", "the paper", "ours", "absolute: the paper", "absolute: ours"], rows)


def beside_paper(pairs: Sequence[Pair]) -> Text:
    """Our values beside the paper's. A cause that empties every row is given once."""
    causes = {pair.ours for pair in pairs}
    cause = causes.pop() if len(causes) == 1 else None
    rows = [
        (
            pair.quantity,
            cell(pair.paper, ",g"),
            "not fitted" if isinstance(cause, NoFit) else significant(pair.ours),
        )
        for pair in pairs
    ]
    listing = table(["", "the paper", "ours"], rows)
    return why_not("Nothing is fitted", cause) + listing
