"""The paper's figures by their numbers, each measured, fitted and drawn in one call."""

from collections.abc import Callable
from numbers import Integral
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from tickreturns.common.errors import TickReturnsError
from tickreturns.core.statistics import autocorrelation, distributions, ranks
from tickreturns.core.study import Study, require
from tickreturns.core.ticks import Floats
from tickreturns.paper.figures import plots as paper
from tickreturns.paper.figures.chart import COLUMNS, Chart
from tickreturns.paper.model import curves
from tickreturns.paper.model.fit import fit_model

if TYPE_CHECKING:
    import pandas as pd

SIZE, STEP = "|G| (σ)", "mean step Δg (σ)"
NET_STEPS, NET_FLOW = "net steps Δn", "net order flow Δnᵐ"


def figure(study: Study, number: int) -> Figure:
    """Draw one of the paper's ten figures from a study.

    The figure shows itself in a notebook. Change it through its ``axes`` and keep it with
    ``savefig``; pyplot does not know of it.

    ======  =================================================================
    number  shows
    ======  =================================================================
    1       the five largest steps with and against G, by the rank of \\|G\\|
    2       \\|G\\| against the mean step Δg
    3       Δg by rank, in the data, the shuffled data and the fitted model
    4       the autocorrelation of \\|δg\\|
    5       \\|G\\| against the net steps Δn
    6       Δn by rank, in the data, the shuffled data and the fitted model
    7       Δn against the net order flow Δnᵐ
    8       the distributions of Δg, ΔN and the asymmetry, with their fits
    9       the distribution of \\|G\\| in the data and the three models
    10      the mean asymmetry against ΔgΔN
    ======  =================================================================

    Args:
        study: From :func:`load` or :func:`load_frame`.
        number: The figure's number in the paper.
    """
    return _chart(study, number).figure


def figure_data(study: Study, number: int) -> "pd.DataFrame":
    """The numbers that :func:`figure` plots, with a row for each point.

    The columns are ``source`` (the data's name), ``panel``, ``series``, ``x``, ``y``, the 95%
    band from ``low`` to ``high``, and ``count`` for the cells of a density plot.
    """
    import pandas as pd

    return pd.DataFrame(_chart(study, number).figure.numbers, columns=list(COLUMNS))


def _chart(study: Study, number: int) -> Chart:
    """A figure with the record of what it plots."""
    require(study)
    if isinstance(number, bool) or not isinstance(number, Integral) or number not in _CHARTS:
        raise TickReturnsError(f"the paper's figures are numbered 1 to 10, not {number!r}")
    return _CHARTS[number](study)


def _density(study: Study, x: Floats, y: Floats, *labels: str) -> Chart:
    return paper.density(study, distributions.density(x, y), *labels)


def _by_rank(study: Study, quantity: str, label: str) -> Chart:
    draws = curves.simulated(study, fit_model(study))
    return paper.by_rank(study, ranks.compare_by_rank(study, quantity, draws), label)


def _beside_model(compute: Callable, draw: Callable[..., Chart]) -> Callable[[Study], Chart]:
    return lambda study: draw(study, compute(study, fit_model(study.intervals)))


_CHARTS: dict[int, Callable[[Study], Chart]] = {
    1: lambda s: paper.largest_ticks(s, *ranks.both_sides(s)),
    2: lambda s: _density(s, s.intervals.step, s.intervals.size, STEP, SIZE),
    3: lambda s: _by_rank(s, "step", STEP),
    4: lambda s: paper.autocorrelation(s, autocorrelation.size_memory(s)),
    5: lambda s: _density(s, s.intervals.net_steps, s.intervals.size, NET_STEPS, SIZE),
    6: lambda s: _by_rank(s, "net_steps", NET_STEPS),
    7: lambda s: _density(s, s.intervals.net_flow, s.intervals.net_steps, NET_FLOW, NET_STEPS),
    8: _beside_model(curves.ingredients, paper.ingredients),
    9: lambda s: paper.model_tails(s, curves.fitted_tails(s)),
    10: _beside_model(curves.conditional_asymmetry, paper.conditional_asymmetry),
}
