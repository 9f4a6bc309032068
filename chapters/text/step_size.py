"""The size of the steps."""

import numpy as np
from matplotlib.ticker import LogLocator
from myst_nb import glue

import tickreturns as tr
from tickreturns.book import provenance, scorecard
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, say, table, why_not
from tickreturns.core.statistics import autocorrelation, distributions, ranks
from tickreturns.core.statistics.autocorrelation import Memory
from tickreturns.core.statistics.results import Curve, Estimate, NoFit, or_missing
from tickreturns.core.statistics.summary import Largest, largest_returns
from tickreturns.core.study import Study
from tickreturns.paper.claims.verdicts import judge
from tickreturns.paper.figures.chart import Chart, source_of
from tickreturns.paper.model import curves
from tickreturns.paper.statistics.local_whittle import MemoryExponent
from tickreturns.paper.values import PAPER

SIMILAR_EXPONENTS = 0.1


class Page(Chapter):
    def group_sizes(self) -> Text:
        glue("window", ranks.group_size(self.study), display=False)
        return say(
            "The paper averages over {p[smoothing_window]} of its {p[intervals]} intervals. Our "
            "groups hold about {window} of {count}, so our last point stands for the top "
            "{share:.1%} of returns, and the paper's for the top {theirs:.1%}. A wider last group "
            "flattens any rise at the end.",
            p=PAPER,
            window=ranks.group_size(self.study),
            count=len(self.study.intervals),
            share=ranks.group_size(self.study) / len(self.study.intervals),
            theirs=PAPER["smoothing_window"] / PAPER["intervals"],
        ) + provenance.pooling(self.study)

    def largest_steps(self) -> Text:
        along, against = ranks.both_sides(self.study)
        return say(
            "From the smaller half of the returns to the largest 5%, the largest step with G "
            "changes by a factor of {along.growth:.1f}, and the largest against it by "
            "{against.growth:.1f}. The paper finds about {p[largest_ticks_growth]} for the first "
            "at its very top, and a little less for the second. In our largest 5%, the five steps "
            "with G add up to {along.sum_when_large:.1f} σ, and the five against it take back "
            "{against.sum_when_large:.1f} σ.",
            along=along,
            against=against,
            p=PAPER,
        )

    def jumps_verdict(self) -> Text:
        return scorecard.verdict(judge(self.study, 2))

    def variance_explained(self) -> Text:
        return say(
            "A straight line explains R² = {d.r_squared} of the variance of |G|; the paper finds "
            "{p[r2_return_step]}. Intervals left out for want of a step: {d.left_out}.",
            d=distributions.density(self.study.intervals.step, self.study.intervals.size),
            p=PAPER,
        )

    def wider_steps_verdict(self) -> Text:
        draws = curves.simulated(self.study, tr.fit_model(self.study))
        return scorecard.verdict(judge(self.study, 3)) + why_not("Fig. 3 has no model curve", draws)

    def decay(self) -> Text:
        return decay_beside_paper(autocorrelation.size_memory(self.study))

    def periodograms(self, memory: tr.LongMemory) -> Chart:
        return draw_slow_waves(self.study, memory.within_days, memory.across_days)

    def memory_verdict(self) -> Text:
        return scorecard.verdict(judge(self.study, 4))

    def largest_returns(self) -> Text:
        return largest_ranges(largest_returns(self.study.intervals, PAPER["largest"]["count"]))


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


def draw_slow_waves(study: Study, *parts: Estimate | NoFit) -> Chart:
    """The binned periodogram behind each memory exponent, side by side."""
    with Chart(source_of(study), "ab"[: len(parts)], height=3.3) as chart:
        titles = ("(a) within days", "(b) across days") if parts[1:] else ("",)
        for panel, part, title in zip(chart.panels, parts, titles, strict=True):
            if not isinstance(part, MemoryExponent):
                panel.label("", "", title)
                panel.note(f"Nothing to draw: {or_missing(part).note}.")
                continue
            spectrum = part.spectrum
            panel.label(f"length of the wave ({part.unit})", "power (relative)", title)
            panel.log_x()
            panel.log_y(min(spectrum.y[spectrum.y > 0].min(), 1) / 4, 20 * max(spectrum.y.max(), 1))
            panel.axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=30))
            panel.curve(spectrum, "data", "data")
            panel.curve(part.law, f"power law, γ = {part.value:.2f}".replace("-", "−"), "fit")
            panel.curve(Curve(spectrum.x, np.ones(len(spectrum.x))), "no long memory", "reference")
            panel.legend(loc="upper left")
    return chart
