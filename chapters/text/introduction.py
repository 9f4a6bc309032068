"""Introduction."""

from tickreturns.book import scorecard
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text
from tickreturns.core.statistics import distributions
from tickreturns.core.statistics.distributions import Tails
from tickreturns.core.study import Study
from tickreturns.paper.claims.verdicts import judge
from tickreturns.paper.figures.chart import Chart, source_of
from tickreturns.paper.figures.plots import rarest


class Page(Chapter):
    def return_tails(self) -> Chart:
        return draw_return_tails(self.study, distributions.return_tails(self.study))

    def verdict(self) -> Text:
        return scorecard.verdict(judge(self.study, 1))

    def rules(self) -> Text:
        return scorecard.rules()


def draw_return_tails(study: Study, tails: Tails) -> Chart:
    with Chart(source_of(study)) as chart:
        (panel,) = chart.panels
        panel.log_y(rarest(study), 1.5)
        panel.curve(tails.data, "data", "data", marker="")
        panel.curve(tails.shuffled, "shuffled", "shuffled")
        panel.curve(tails.gaussian, "Gaussian", "reference")
        panel.label("x (standard deviations of each series)", "P(|G| > x)")
        panel.legend(loc="upper right")
    return chart
