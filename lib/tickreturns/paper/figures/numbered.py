"""The paper's figures by their numbers, each measured, fitted and drawn in one call."""

from numbers import Integral
from typing import TYPE_CHECKING, cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tickreturns.common.arguments import checked
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.caveats import labelled
from tickreturns.core.statistics import autocorrelation, distributions, ranks
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats
from tickreturns.paper.figures import plots
from tickreturns.paper.figures.chart import COLUMNS, Chart
from tickreturns.paper.model import curves
from tickreturns.paper.model.fit import fit_model
from tickreturns.paper.values import PAPER

if TYPE_CHECKING:
    import pandas as pd

SIZE, STEP = "size of the return |G| (σ)", "mean step Δg (σ)"
NET_STEPS, NET_FLOW = "net steps Δn", "net order flow Δnᵐ"
PANELS = {1: 2, 8: 3}  # the figures that have more than one


@checked
def figure(study: Study, number: int, *, ax: Axes | None = None) -> Figure:
    """Draw one of the paper's ten figures from a study.

    The figure shows itself in a notebook. Change it through its ``axes`` and keep it with
    ``savefig``; pyplot does not know of it. To make it part of a figure of your own, pass ``ax``.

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
        ax: Matplotlib axes to draw on, whose figure is then returned. The line that names the data
            goes beneath them. Figures 1 and 8 have several panels, and so cannot take it.
    """
    chart = _chart(study, number, ax)
    return chart.figure if ax is None else cast(Figure, ax.figure.figure)  # past any subfigure


@checked
@labelled
def figure_data(study: Study, number: int) -> "pd.DataFrame":
    """The numbers that :func:`figure` plots, with a row for each point.

    The columns are ``source`` (the data's name), ``panel``, ``series``, ``x``, ``y``, the 95%
    band from ``low`` to ``high``, and ``count``. Figures 2, 5 and 7 have the series ``cell``,
    which counts the intervals in a grid, and ``interval`` where they draw each one as a dot.
    """
    import pandas as pd

    return pd.DataFrame(_chart(study, number).figure.numbers, columns=list(COLUMNS))


def _chart(study: Study, number: int, ax: Axes | None = None) -> Chart:
    """Measure what one figure needs, and draw it."""
    _check(number, ax)
    data = study.intervals
    match number:
        case 1:
            return plots.largest_ticks(study, *ranks.both_sides(study))
        case 2:
            return _scatter(study, data.step, data.size, (STEP, SIZE), "r2_return_step", ax)
        case 3:
            return _by_rank(study, "step", STEP, ax)
        case 4:
            return plots.autocorrelation(study, autocorrelation.size_memory(study), ax)
        case 5:
            labels = NET_STEPS, SIZE
            return _scatter(study, data.net_steps, data.size, labels, "r2_return_number", ax)
        case 6:
            return _by_rank(study, "net_steps", NET_STEPS, ax)
        case 7:
            labels = NET_FLOW, NET_STEPS
            return _scatter(study, data.net_flow, data.net_steps, labels, "r2_number_flow", ax)
        case 8:
            return plots.ingredients(study, curves.ingredients(study, fit_model(data)))
        case 9:
            return plots.model_tails(study, curves.fitted_tails(study), ax)
        case _:
            asymmetry = curves.conditional_asymmetry(study, fit_model(data))
            return plots.conditional_asymmetry(study, asymmetry, ax)


def _check(number: object, ax: object) -> None:
    if isinstance(number, bool) or not isinstance(number, Integral) or number not in range(1, 11):
        raise TickReturnsError(f"the paper's figures are numbered 1 to 10, not {number!r}")
    if ax is None:
        return
    if not isinstance(ax, Axes):
        raise TickReturnsError(f"ax must be one set of matplotlib axes, not {type(ax).__name__}")
    if panels := PANELS.get(int(number)):
        raise TickReturnsError(
            f"figure {number} has {panels} panels, so it cannot be drawn on one set of axes. "
            "Leave out ax, or plot the numbers from figure_data yourself."
        )


def _scatter(
    study: Study, x: Floats, y: Floats, labels: tuple[str, str], paper_key: str, ax: Axes | None
) -> Chart:
    density = distributions.density(x, y)
    return plots.density(study, density, *labels, ax, points=(x, y), published=PAPER[paper_key])


def _by_rank(study: Study, quantity: str, label: str, ax: Axes | None) -> Chart:
    draws = curves.simulated(study, fit_model(study))
    return plots.by_rank(study, ranks.compare_by_rank(study, quantity, draws), label, ax)
