"""Controls."""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np

import tickreturns as tr
from tickreturns.beyond import calibration, controls
from tickreturns.beyond.calibration import COVERED, MOST_WRONG, SHORT_COVERAGE, Calibration
from tickreturns.beyond.controls import (
    BEYOND,
    BOOKS,
    CAUSE,
    CLAIMS,
    MARKETS,
    NAMES,
    ORDER_BOOK_CLAIMS,
    PATTERN,
    SIZE_NAMES,
    TEN_WEEKS,
    TESTS,
    WEEK,
    WIDE_STEPS,
)
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, say, sentences, table, why_not
from tickreturns.core.statistics.ranks import RankComparison, compare_by_rank
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.study import Study
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.figures.chart import Chart, Source

CONTROLS = Source("the control markets", simulated=True)
# They differ in lightness too, so that they can be told apart without colour.
OUTCOME_COLOURS = {"right": "#7fcbb5", "undecided": "#e6e6e6", "wrong": "#9c2f00"}
TEST_NAMES = {test: STATEMENTS[int(test)].short for test in CLAIMS} | {
    PATTERN: "a daily pattern",
    BEYOND: "memory beyond that pattern",
    WIDE_STEPS: "the answer “wide steps”",
    CAUSE: "the largest cause",
}


class Page(Chapter):
    def finding(self) -> Text:
        stored = calibration.stored()

        def tally(size: int) -> Text:
            _, undecided, wrong = _outcome_shares(stored, size, CLAIMS)
            verdicts = stored.seeds * len(_known_cases(size, CLAIMS))
            return say(
                "wrong in {wrong} of {verdicts} verdicts, and leaves {undecided:.0%} of them open",
                wrong=round(wrong * verdicts) or "none",
                verdicts=verdicts,
                undecided=undecided,
            )

        return say(
            "On five days of simulated trading, **the scorecard is {week}**. On fifty days it is "
            "{ten_weeks}. This counts the verdicts on the paper's claims, and our other tests "
            "follow below. We ran each of {markets} markets {seeds} times. That takes too long to "
            "repeat in every book, so the results are stored in `data/calibration.json`.",
            week=tally(WEEK),
            ten_weeks=tally(TEN_WEEKS),
            seeds=stored.seeds,
            markets=len(MARKETS),
        )

    def rank_curves(self, seed: int) -> Chart:
        return draw_control_ranks(_rank_curves(seed))

    def intervals_needed(self) -> Text:
        return intervals_needed(calibration.stored())

    def overview(self) -> Chart:
        return draw_overview(calibration.stored())

    def failures(self) -> Text:
        stored = calibration.stored()
        return _long_memory_found(stored) + failures(stored)

    def coverage(self) -> Text:
        return short_coverage(calibration.stored())

    def planted_books(self) -> Text:
        return planted_books(calibration.stored())

    def memory_left(self, shuffled_days: Study) -> Text:
        exponent = tr.long_memory(shuffled_days).within_days
        if isinstance(exponent, NoFit) or math.isnan(exponent.value):
            reason = exponent if isinstance(exponent, NoFit) else NoFit(exponent.note)
            return why_not("Here it cannot be measured", reason)
        if exponent.low > 1 or exponent.high < 1:
            meaning = "misses 1, which chance alone should do in one shuffle in twenty"
        else:
            meaning = "includes 1, as it should"
        return say(
            "The estimate is {exponent}. Its confidence interval {meaning}.",
            exponent=Estimate(exponent.value, exponent.low, exponent.high),
            meaning=meaning,
        )


@cache  # the same in every edition
def _rank_curves(seed: int) -> dict[str, RankComparison]:
    return {
        name: compare_by_rank(controls.control(liquidity, seed=seed), "step")
        for liquidity, name in NAMES.items()
    }


def _known_cases(size: int, tests: Iterable[str]) -> list[tuple[str, str]]:
    """Each market that was run at this size, with each of the tests whose truth it has planted."""
    return [
        (name, test)
        for test in tests
        for name, market in MARKETS.items()
        if size in market.sizes and test in market.truth
    ]


def _outcome_shares(stored: Calibration, size: int, tests: Iterable[str]) -> list[float]:
    """The shares of right, undecided and wrong runs among the known cases."""
    cases = _known_cases(size, tests)
    right = float(np.mean([stored.right(name, size, test) for name, test in cases]))
    wrong = float(np.mean([stored.wrong(name, size, test) for name, test in cases]))
    return [right, 1 - right - wrong, wrong]


def intervals_needed(stored: Calibration) -> Text:
    def needed(name: str, number: int) -> int | str:
        return stored.needed(name, str(number)) or f"over {stored.sizes[-1]:,}"

    header = ["simulated market", *(STATEMENTS[number].short for number in ORDER_BOOK_CLAIMS)]
    rows = [
        (name, *(needed(name, number) for number in ORDER_BOOK_CLAIMS)) for name in NAMES.values()
    ]
    return table(header, rows)


def _long_memory_found(stored: Calibration) -> Text:
    def least_found(size: int) -> int:
        markets = "long memory", "long memory, clock"
        return percent(min(stored.right(name, size, controls.LONG_MEMORY) for name in markets))

    return say(
        "Long memory needs the most data, and its bar includes the markets that lack it. Where it "
        "is planted, it is found in at least {weeks}% of the runs of fifty days, and in {year}% "
        "of those of a year.",
        weeks=least_found(TEN_WEEKS),
        year=least_found(controls.YEAR),
    )


def failures(stored: Calibration) -> Text:
    """Every test that decides a market the wrong way more often than it may."""
    lines = [
        say(
            "- In {size} of the market “{name}”, the test for {test} is wrong in {share}% of the "
            "runs.",
            name=name,
            size=SIZE_NAMES[size],
            test=TEST_NAMES.get(test, test),
            share=percent(stored.wrong(name, size, test)),
        ).markdown
        for name, market in MARKETS.items()
        for size in SIZE_NAMES
        if size in market.sizes
        for test in market.truth
        if stored.fails(name, size, test)
    ]
    allowance = say(
        "In any one market, we allow a claim to be wrong in {claims:.0%} of the runs, and the "
        "other tests in {others:.0%}. {result}",
        claims=MOST_WRONG,
        others=2 * MOST_WRONG,
        result="These fail that standard:" if lines else "All meet that standard.",
    )
    return allowance + Text("\n".join(lines))


def short_coverage(stored: Calibration) -> Text:
    """For each measure, in how many markets its confidence interval misses the truth too often."""

    def finding(measure: str) -> Text:
        coverages = [
            (share, name)
            for name, market in MARKETS.items()
            for size in SIZE_NAMES
            if size in market.sizes and (share := stored.coverage(name, size, measure)) is not None
        ]
        least, worst_market = min(coverages)
        if least >= SHORT_COVERAGE:
            template = "- For {measure}, it holds the truth in at least {least}% of the runs."
        else:
            template = (
                "- For {measure}, it holds the truth in under {enough:.0%} of the runs in {short} "
                "of {known} markets. The worst is “{worst_market}”, with {least}%."
            )
        return say(
            template,
            measure="the " + measure.replace("γ", "memory exponent"),
            least=percent(least),
            worst_market=worst_market,
            enough=SHORT_COVERAGE,
            short=len({name for share, name in coverages if share < SHORT_COVERAGE}),
            known=len({name for _, name in coverages}),
        )

    return Text("\n".join(finding(measure).markdown for measure in COVERED))


def planted_books(stored: Calibration) -> Text:
    """The worst results on the simulated order books with a planted driver."""

    def shares_of_yes(*, planted: bool) -> list[float]:
        return [
            stored.shares(name, WEEK, test)[0]
            for name, truth in BOOKS.items()
            for test, holds in truth.items()
            if holds == planted
        ]

    return sentences(
        say(
            "We ran each of {books} simulated books {seeds} times, for five days.",
            books=len(BOOKS),
            seeds=stored.seeds,
        ),
        say(
            "At worst, what is planted is found in {found}% of the runs, and what is absent is "
            "reported in {false_alarms}%.",
            found=percent(min(shares_of_yes(planted=True))),
            false_alarms=percent(max(shares_of_yes(planted=False))),
        ),
    )


def percent(share: float) -> int:
    """Halves go up. Python rounds them to even, which would make 2.5% of failures 2%."""
    return int(100 * share + 0.5 + 1e-9)


def draw_overview(stored: Calibration) -> Chart:
    """A bar for each test, split into its right, undecided and wrong runs."""
    rows = np.arange(len(TESTS), dtype=float)
    with Chart(CONTROLS, "ab", height=3.4, sharey=True) as chart:
        for panel, (size, title) in zip(chart.panels, SIZE_NAMES.items(), strict=True):
            shares = 100 * np.array([_outcome_shares(stored, size, [test]) for test in TESTS])
            left = np.zeros(len(TESTS))
            for (outcome, colour), widths in zip(OUTCOME_COLOURS.items(), shares.T, strict=True):
                panel.axes.barh(rows, widths, left=left, color=colour, label=outcome)
                left += widths
                for test, row, width in zip(TESTS, rows, widths, strict=True):
                    panel.record(f"{test}: {outcome}", Curve(*np.array([[row + 1], [width]])))
            panel.axes.set_yticks(rows, [TEST_NAMES.get(test, test) for test in TESTS])
            panel.axes.set(xlim=(0, 100), ylim=(len(TESTS) - 0.5, -0.5))
            panel.axes.tick_params(axis="y", length=0)
            panel.label("share of the runs (%)", "", title)
        chart.legend_above(ncols=3)
    return chart


def draw_control_ranks(ranks: dict[str, RankComparison]) -> Chart:
    with Chart(CONTROLS, "abc", height=3.0, sharey=True) as chart:
        for panel, (name, comparison) in zip(chart.panels, ranks.items(), strict=True):
            first = panel is chart.panels[0]
            panel.curve(_growth(comparison.data), "market", "data", marker="", linewidth=1.1)
            panel.curve(_growth(comparison.shuffled), "shuffled", "shuffled", zorder=5)
            panel.label("rank of the return (%)", "growth of the mean step" if first else "", name)
        chart.legend_above(ncols=2)
    return chart


def _growth(curve: Curve) -> Curve:
    """Divide a rank curve by its mean over the smaller half of the returns."""
    base = curve.y[curve.x < 50].mean()
    low, high = (None if limit is None else limit / base for limit in (curve.low, curve.high))
    return Curve(curve.x, curve.y / base, low, high)
