"""Controls."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from tickreturns.beyond import calibration, controls
from tickreturns.beyond.calibration import (
    COVERED,
    MOST_WRONG,
    RELIABLE,
    SHORT_COVERAGE,
    Calibration,
)
from tickreturns.beyond.controls import (
    BOOK_TESTS,
    BOOKS,
    CAUSE,
    CLAIMS,
    MARKETS,
    NAMES,
    ORDER_BOOK_CLAIMS,
    SIZE_NAMES,
    TESTS,
    WEEK,
    WIDE_STEPS,
)
from tickreturns.book import provenance, scorecard
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, folded, say, table
from tickreturns.book.scorecard import badge, claims_named
from tickreturns.core.statistics.ranks import RankComparison
from tickreturns.core.statistics.results import Curve
from tickreturns.core.study import Study
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Claim, judge
from tickreturns.paper.figures.chart import GREY, SERIES, Chart, Source

CONTROLS = Source("the control markets", simulated=True)
MARGIN = 3  # blank runs on each side of a strip
# They differ in lightness too, so that they tell themselves apart without colour.
OUTCOMES = {"right": "#7fcbb5", "undecided": "#e6e6e6", "wrong": "#9c2f00"}


class Page(Chapter):
    def overview(self) -> Chart:
        stored = calibration.stored()
        return draw_overview(stored)

    def failures(self) -> Text:
        stored = calibration.stored()
        return failures(stored)

    def rank_curves(self, seed: int) -> Chart:
        ranks, _ = controls.showcase(seed)
        return draw_control_ranks(ranks)

    def one_run(self, seed: int) -> Text:
        _, cards = controls.showcase(seed)
        text = say(
            "Here is one run of {size} intervals from each market. Each cell has the verdict "
            "(✓ supported, ✗ contradicted, ≈ undecided) and the claim's first measure, though "
            "a second one may decide. Of the 9 planted verdicts, this run gets {right} right.",
            size=controls.STATED_SIZE,
            right=controls.right_verdicts(cards),
        )
        return text + verdicts_by_market(cards)

    def power(self) -> Chart:
        stored = calibration.stored()
        return draw_power(stored)

    def intervals_needed(self) -> Text:
        stored = calibration.stored()
        return intervals_needed(stored)

    def this_edition(self) -> Text:
        return say(
            "For comparison, this edition has {count} intervals of {name}. The sizes above hold "
            "for effects as strong as the simulated ones, at 100 orders an interval; a weaker "
            "effect needs more.",
            count=len(self.study.intervals),
            name=provenance.name_of(self.study),
        )

    def long_memory_found(self) -> Text:
        stored = calibration.stored()
        markets = "long memory", "long memory, clock"
        sizes = controls.TEN_WEEKS, controls.YEAR
        return say(
            "Each market was run with {c.seeds} seeds. Long memory that is there is found in at "
            "least {found[0]:.0%} of the runs at 50 days, and in {found[1]:.0%} at 250.",
            c=stored,
            found=[min(stored.right(name, size, "4") for name in markets) for size in sizes],
        )

    def shares_of_yes(self) -> Text:
        stored = calibration.stored()
        week, weeks = (
            folded(f"The numbers for {days} days", scorecard.claim_key() + supported(stored, size))
            for days, size in ((5, controls.WEEK), (50, controls.TEN_WEEKS))
        )
        return week + weeks

    def coverage(self) -> Text:
        stored = calibration.stored()
        shares = coverage(stored, controls.WEEK, controls.TEN_WEEKS)
        return short_coverage(stored) + folded("The share of intervals that held them", shares)

    def planted_books(self) -> Text:
        stored = calibration.stored()
        return planted_books(stored)

    def memory_verdict(self, days: Study) -> Text:
        return scorecard.verdict(judge(days, 4, context=False))


def verdicts_by_market(cards: dict[str, list[Claim]]) -> Text:
    def entry(claim: Claim) -> Text:
        return say("{b} {c.estimate}", b=badge(claim.outcome, short=True), c=claim)

    rows = [
        (f"{number} {statement.short}", *(entry(claims[number - 1]) for claims in cards.values()))
        for number, statement in STATEMENTS.items()
    ]
    return table(["claim (simulated data)", *cards], rows, "l" * (1 + len(cards)))


def intervals_needed(calibration: Calibration) -> Text:
    def entry(name: str, test: str) -> Text:
        expected = Verdict.SUPPORTED if MARKETS[name].truth[test] else Verdict.CONTRADICTED
        needed = calibration.needed(name, test) or f"over {calibration.sizes[-1]:,}"
        return say("{badge} {needed}", badge=badge(expected, short=True), needed=needed)

    rows = [
        (f"{n} {STATEMENTS[n].short}", *(entry(name, str(n)) for name in NAMES.values()))
        for n in ORDER_BOOK_CLAIMS
    ]
    return table(["claim (simulated data)", *NAMES.values()], rows, "l" * (1 + len(NAMES)))


def supported(calibration: Calibration, size: int) -> Text:
    """How often each test said yes, beside what was planted."""

    def entry(name: str, test: str) -> Text:
        if (holds := MARKETS[name].truth.get(test)) is None:
            return Text("")
        share = calibration.shares(name, size, test)[0]
        return _said_yes(share, holds=holds, fails=calibration.fails(name, size, test))

    rows = [
        (name, *(entry(name, test) for test in TESTS))
        for name, market in MARKETS.items()
        if size in market.sizes
    ]
    return table([f"simulated market, {SIZE_NAMES[size]}", *TESTS], rows)


def _said_yes(share: float, *, holds: bool, fails: bool) -> Text:
    style = "contradicted" if fails else "supported" if holds and share >= RELIABLE else ""
    text = f"{_percent(share)}" if holds else f"({_percent(share)})"
    return Text(f'<span class="verdict {style}">{text}</span>' if style else text)


def planted_books(calibration: Calibration) -> Text:
    """The same for the order books with a planted driver, and the worst of it in words."""
    shares = {
        (name, test): (calibration.shares(name, WEEK, test)[0], holds)
        for name, truth in BOOKS.items()
        for test, holds in truth.items()
    }

    def entry(name: str, test: str) -> Text:
        if (name, test) not in shares:
            return Text("")
        share, holds = shares[name, test]
        fails = share < RELIABLE if holds else share > 2 * MOST_WRONG
        return _said_yes(share, holds=holds, fails=fails)

    rows = [(name, *(entry(name, test) for test in BOOK_TESTS)) for name in BOOKS]
    return table(["simulated book, 5 days", *BOOK_TESTS], rows) + say(
        "Each book was run with {seeds} seeds. At worst, what is planted is found in {found}% of "
        "the runs, and what is absent in {false}%.",
        seeds=calibration.seeds,
        found=_percent(min(share for share, holds in shares.values() if holds)),
        false=_percent(max(share for share, holds in shares.values() if not holds)),
    )


def failures(calibration: Calibration) -> Text:
    """Every test that decides a market the wrong way more often than it may."""

    def mistake(test: str, holds: bool) -> Text:
        if test in CLAIMS:
            way = "contradicted" if holds else "supported"
            return say("{claim} is wrongly {way}", claim=claims_named([int(test)]), way=way)
        if test == WIDE_STEPS:
            return Text(
                "the answer is wrongly " + ("not “wide steps”" if holds else "“wide steps”")
            )
        if test == CAUSE:
            return Text("another cause gets the largest share")
        return Text(f"the test “{test}” gives a false alarm")

    lines = [
        say(
            "- **{name}**, {size}: {mistake} in {share}% of the runs.",
            name=name,
            size=SIZE_NAMES[size],
            mistake=mistake(test, holds),
            share=_percent(calibration.wrong(name, size, test)),
        ).markdown
        for name, market in MARKETS.items()
        for size in SIZE_NAMES
        if size in market.sizes
        for test, holds in market.truth.items()
        if calibration.fails(name, size, test)
    ]
    return Text("\n".join(lines) or "None does.")


def coverage(calibration: Calibration, *sizes: int) -> Text:
    def entry(name: str, size: int, measure: str) -> Text:
        if (share := calibration.coverage(name, size, measure)) is None:
            return Text("")
        return say("**{x}%**" if share < SHORT_COVERAGE else "{x}%", x=_percent(share))

    columns = [(size, measure) for measure in COVERED for size in sizes]
    rows = [
        (name, *(entry(name, *column) for column in columns))
        for name, market in MARKETS.items()
        if set(sizes) <= set(market.sizes)
    ]
    header = (
        f"{measure}, {SIZE_NAMES.get(size, f'{size:,} intervals')}" for size, measure in columns
    )
    return table(["simulated market", *header], rows)


def short_coverage(calibration: Calibration) -> Text:
    sentences = []
    for measure in COVERED:
        short = [
            name
            for name, market in MARKETS.items()
            if any(
                (share := calibration.coverage(name, size, measure)) is not None
                and share < SHORT_COVERAGE
                for size in SIZE_NAMES
                if size in market.sizes
            )
        ]
        sentences.append(
            f"For {measure}, coverage **falls short** in {len(short)} of these markets."
            if short
            else f"For {measure}, it never falls clearly short."
        )
    return Text(" ".join(sentences))


def _percent(share: float) -> int:
    """Halves go up. Python rounds them to even, which would make 2.5% of failures 2%."""
    return int(100 * share + 0.5 + 1e-9)


def draw_overview(calibration: Calibration) -> Chart:
    """A strip for each market and test, in which each run is right, undecided or wrong."""
    names = [f"{x}. {STATEMENTS[int(x)].short}" if x.isdigit() else x for x in TESTS]
    seeds, colours = calibration.seeds, ListedColormap(list(OUTCOMES.values()))
    with Chart(CONTROLS, "ab", height=8.2, sharey=True) as chart:
        for panel, (size, title) in zip(chart.panels, SIZE_NAMES.items(), strict=True):
            runs = np.full((len(MARKETS), len(TESTS), seeds + 2 * MARGIN), np.nan)
            for row, (name, market) in enumerate(MARKETS.items()):
                for test in market.truth if size in market.sizes else ():
                    right, wrong = (
                        f(name, size, test) for f in (calibration.right, calibration.wrong)
                    )
                    place = (np.arange(seeds) + 0.5) / seeds
                    runs[row, TESTS.index(test), MARGIN:-MARGIN] = np.digitize(
                        place, [right, 1 - wrong]
                    )
                    for outcome, share in ("right", right), ("wrong", wrong):
                        point = np.array([[TESTS.index(test) + 1], [share]])
                        panel.record(f"{name}: {test}: {outcome}", Curve(*point))
            axes, extent = panel.axes, (0, len(TESTS), len(MARKETS), 0)
            flat = runs.reshape(len(MARKETS), -1)
            axes.imshow(
                flat, colours, vmin=0, vmax=2, extent=extent, aspect="auto", interpolation="none"
            )
            axes.set_xticks(np.arange(len(TESTS)) + 0.5, names, rotation=90)
            axes.set_yticks(np.arange(len(MARKETS)) + 0.5, list(MARKETS))
            axes.hlines(range(len(MARKETS) + 1), 0, len(TESTS), color="white", linewidth=3)
            axes.tick_params(length=0)
            axes.spines[:].set_visible(False)
            panel.label("", "", title)
        patches = [Patch(color=colour, label=outcome) for outcome, colour in OUTCOMES.items()]
        chart.figure.legend(handles=patches, loc="outside upper center", ncols=3)
    return chart


def draw_control_ranks(ranks: dict[str, RankComparison]) -> Chart:
    with Chart(CONTROLS, "abc", height=3.3, sharey=True) as chart:
        for panel, (name, comparison) in zip(chart.panels, ranks.items(), strict=True):
            first = panel is chart.panels[0]
            panel.curve(comparison.data, "market", "data", marker="", linewidth=1.1)
            panel.curve(comparison.shuffled, "shuffled", "shuffled", zorder=5)
            panel.label("rank of |G| (percentile)", "mean step Δg (σ)" if first else "", name)
        chart.panels[0].axes.set_ylim(bottom=0)
        chart.legend_above(ncols=2)
    return chart


def draw_power(calibration: Calibration) -> Chart:
    sizes = np.array(calibration.sizes, dtype=float)
    with Chart(CONTROLS, "abc", height=3.3, sharey=True) as chart:
        for panel, name in zip(chart.panels, NAMES.values(), strict=True):
            for number, style in zip(ORDER_BOOK_CLAIMS, SERIES, strict=False):
                right = [100 * calibration.right(name, x, str(number)) for x in calibration.sizes]
                label = f"{number}. {STATEMENTS[number].short}"
                panel.curve(Curve(sizes, np.array(right)), label, style)
            panel.axes.axhline(100 * RELIABLE, color=GREY, linestyle=":")
            panel.log_x()
            panel.axes.set_xticks(sizes)
            first = panel is chart.panels[0]
            panel.label("intervals", "right verdicts (% of seeds)" if first else "", name)
        chart.legend_above(ncols=3)
    return chart
