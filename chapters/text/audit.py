"""The published model, audited."""

from collections.abc import Sequence

from tickreturns.beyond import audit
from tickreturns.beyond.audit import LEVELS, TOLERANCE, Finding, TailRow
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, cell, join, say, significant, table
from tickreturns.core.statistics.results import Curve
from tickreturns.paper.figures import plots
from tickreturns.paper.figures.chart import Chart
from tickreturns.paper.figures.plots import PUBLISHED, RANK
from tickreturns.paper.model import curves
from tickreturns.paper.values import PAPER

LITTLE_CHANGE = 1.25  # a factor on a tail probability
CLAIMED = {
    "growth": "Fig. 3: Δg at the top, over the lower half",
    "peak": "Fig. 6: the highest Δn",
    "top": "Fig. 6: Δn in the very last group",
    "least_size": "Fig. 9: the 50th largest return",
    "greatest_size": "Fig. 9: the largest return",
}


class Page(Chapter):
    def model_tails(self, seed: int) -> Chart:
        return plots.model_tails(None, curves.published_tails(seed))

    def order_of_models(self, seed: int) -> Text:
        models = audit.published_models(seed)
        return tail_chances(models, "model (simulated)") + order_of_models(models)

    def rank_curves(self, seed: int) -> Chart:
        return draw_published_ranks(*audit.published_ranks(seed))

    def readings(self, seed: int) -> Text:
        return by_reading(audit.by_reading(seed))

    def unclaimed_values(self, seed: int) -> Text:
        values, _ = audit.audit(seed)
        text = say(
            "We draw {samples} samples of {p[intervals]} intervals from the conditional model, "
            "and measure each as the paper measured its data. A value is *given back* if it lies "
            "in the middle 90% of the samples, or within {slack:.0%} of their median, since the "
            "paper rounds. It is *on the edge* if the samples are too few to tell.",
            samples=audit.SAMPLES,
            p=PAPER,
            slack=audit.TOLERANCE,
        )
        return text + audited([one for one in values if one.key not in audit.CLAIMED])

    def correlations(self, seed: int) -> Text:
        _, correlations = audit.audit(seed)
        text = say(
            "Next the paper's table of correlations, where {slack} from the median will do. The "
            "model draws Δg, ΔN and the noise independently, so only the conditional mean links "
            "them.",
            slack=audit.CORRELATION_TOLERANCE,
        )
        return text + audited(correlations, ".2f")

    def sensitivity(self, seed: int) -> Text:
        swaps = audit.rate_sensitivity(seed)
        return tail_chances(swaps, "a₁ and a₂ (simulated)") + sensitivity(swaps)

    def on_our_data(self) -> Text:
        text = say(
            "One of our intervals is a share of {one}, so smaller shares cannot be measured. The "
            "published model is for intervals of {p[interval_length]} orders, and ours have "
            "{length}.",
            one=significant(1 / len(self.study.intervals), 2),
            p=PAPER,
            length=self.study.interval_length,
        )
        return tail_chances(audit.beside_data(self.study), "") + text


def order_of_models(rows: Sequence[TailRow]) -> Text:
    """Fig. 9 has the conditional model lowest and the independent one highest."""
    chances = {row.label: row.chances for row in rows}
    ordered = (chances["conditional"] < chances["product"]) & (
        chances["product"] < chances["independent"]
    )
    return say(
        "In the paper's figure the conditional model has the thinnest tail, and the independent "
        "one the heaviest. {found} The conditional model's standard deviation is {sd}, where the "
        "paper's returns have 1 by construction.",
        found=Text(
            "**That order comes back** at every level."
            if ordered.all()
            else "**That order does not come back** at every level."
        ),
        sd=next(row.deviation for row in rows if row.label == "conditional"),
    )


def by_reading(readings: dict[str, dict[str, Finding]]) -> Text:
    """The claimed values under each reading, and whether the reading decides the agreement."""
    rows, sentences = [], []
    for key, label in CLAIMED.items():
        found = [findings[key] for findings in readings.values()]
        paper, medians = found[0].paper, [one.median for one in found]
        rows.append((label, cell(paper, "g"), *map(significant, medians)))
        least, most = paper * (1 - TOLERANCE), paper * (1 + TOLERANCE)
        if max(medians) < least or min(medians) > most:
            side = "below" if max(medians) < least else "above"
            reading = f"lies **{side}** that of the paper's data under every reading"
        elif least <= min(medians) and max(medians) <= most:
            reading = "**agrees** with the paper's data under every reading"
        else:
            agreeing = sum(least <= median <= most for median in medians)
            reading = (
                f"agrees under {agreeing} of the {len(medians)} readings. It **depends on the "
                "reading**, so we cannot hold a miss against the paper"
            )
        sentences.append(say("- {label} {reading}.", label=label, reading=Text(reading)).markdown)
    listing = table(["model (simulated), median", "the paper's data", *readings], rows)
    lead = say("Taking a value within {close:.0%} as agreement:", close=TOLERANCE)
    return listing + lead + Text("\n".join(sentences))


def tail_chances(rows: Sequence[TailRow], first: str) -> Text:
    header = [first, "sd of G", *(f"P(|G|>{level:g})" for level in LEVELS)]
    return table(
        header,
        [(row.label, row.deviation, *(significant(p, 2) for p in row.chances)) for row in rows],
    )


def audited(findings: Sequence[Finding], spec: str = "") -> Text:
    def number(value: float) -> Text:
        return cell(value, spec) if spec else significant(value)

    rows = [
        (
            finding.quantity,
            cell(finding.paper, "g"),
            number(finding.median),
            say("{low}&nbsp;to&nbsp;{high}", low=number(finding.low), high=number(finding.high)),
            Text({True: "yes", False: "**no**", None: "on the edge"}[finding.given_back]),
        )
        for finding in findings
    ]
    return table(["", "the paper's data", "model, median", "middle 90%", "given back"], rows)


def sensitivity(rows: list[TailRow]) -> Text:
    columns = zip(*(row.chances for row in rows), strict=True)
    factors = [max(chances) / min(chances) for chances in columns]
    mild = [factor <= LITTLE_CHANGE for factor in factors]
    if all(mild):
        reading = "the paper's statement holds throughout"
    elif mild[0]:
        reading = f"the paper's statement holds at {LEVELS[0]:g} σ, but **not in the far tail**"
    else:
        reading = "the paper's statement **does not hold**"
    return say(
        "From the lowest row to the highest, the chance of passing {levels} σ changes by a factor "
        'of {factors}. If "little" means a factor of at most {little}, {reading}.',
        levels=join(f"{level:g}" for level in LEVELS),
        factors=join(significant(float(factor), 2) for factor in factors),
        little=LITTLE_CHANGE,
        reading=Text(reading),
    )


def draw_published_ranks(step: Curve, net_steps: Curve) -> Chart:
    with Chart(PUBLISHED, "ab", height=3.3) as chart:
        parts = (step, "mean step Δg (σ)", "(a) Fig. 3"), (net_steps, "net steps Δn", "(b) Fig. 6")
        for panel, (curve, y, title) in zip(chart.panels, parts, strict=True):
            panel.curve(curve, "conditional model", "conditional", linestyle="-", linewidth=0.7)
            panel.label(RANK, y, title)
    return chart
