"""Controls."""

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
from tickreturns.book.prose import Text, say, table
from tickreturns.book.scorecard import badge, claims_named
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Claim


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
        for name, book in BOOKS.items()
        for test, holds in book.truth.items()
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
