"""The largest returns, with the quotes and trades that made them."""

from string import ascii_lowercase

from tickreturns.core.statistics.results import Curve
from tickreturns.core.study import Study
from tickreturns.paper.figures.chart import BLACK, BLUE, ORANGE, Chart, source_of

from .examples import Tape

NARROW = 5.2  # inches, so that a phone shows it at a size that can be read


def gallery(study: Study, tapes: list[Tape]) -> Chart:
    layout = ";".join(ascii_lowercase[: len(tapes)])
    with Chart(source_of(study), layout, 0.6 + 2.15 * len(tapes), NARROW) as chart:
        for rank, (panel, tape) in enumerate(zip(chart.panels, tapes, strict=True), 1):
            one, axes = tape.interval, panel.axes
            quotes = ("ask", tape.ask, ORANGE, "-"), ("bid", tape.bid, BLUE, (0, (4, 1)))
            for name, prices, colour, dashes in quotes:
                look = {"color": colour, "linestyle": dashes, "linewidth": 1.1, "zorder": 3}
                panel.curve(
                    Curve(tape.seconds, prices), name, "other", drawstyle="steps-post", **look
                )
            axes.fill_between(tape.seconds, tape.bid, tape.ask, step="post", color="#eeeeee")
            panel.record("trades", Curve(tape.trade_seconds, tape.trade_prices))
            axes.plot(
                tape.trade_seconds, tape.trade_prices, ".", color=BLACK, zorder=4, label="trades"
            )
            size = f"{one.total:+.1f} σ, or {one.log_return:+.2%}".replace("-", "−")
            title = f"{rank}. {one.name}\n{size}; {one.kurtosis_share:.1%} of the kurtosis"
            panel.label("", "price", title)
            axes.ticklabel_format(useOffset=False)
        chart.panels[-1].axes.set_xlabel("seconds from the interval's first order")
        chart.legend_above(ncols=3)
    return chart
