"""Computed remarks on results other than the scorecard."""

import math

from tickreturns.claims.audit import LEVELS, Finding, TailRow
from tickreturns.claims.choices import Choice, reversals
from tickreturns.claims.controls import NAMES, SHORT_COVERAGE, STATED_SIZE, Calibration
from tickreturns.model.curves import ModelTails
from tickreturns.paper import PAPER
from tickreturns.publishing.findings import claims_named
from tickreturns.publishing.prose import Text, compare, join, say, why_not
from tickreturns.statistics.clock import Clocks
from tickreturns.statistics.memory import Memory
from tickreturns.statistics.regimes import Regime
from tickreturns.statistics.results import Estimate, NoFit
from tickreturns.study import Study

MOST_NAMED = 8
SIMILAR_EXPONENTS = 0.1
LITTLE_CHANGE = 1.25  # a factor on a tail probability


def two_estimators(decay: Memory, averages: Estimate | NoFit) -> Text:
    if isinstance(averages, NoFit) or math.isnan(averages.low):
        return Text("")
    if isinstance(decay.exponent, NoFit):
        faint = "As the autocorrelation itself gave no power law, take this exponent as rough."
        return Text(faint if averages.high < 1 else "")
    if averages.low <= decay.exponent <= averages.high:
        return Text("The exponent of the autocorrelation agrees with the first check.")
    return say(
        "The autocorrelation's exponent, {fitted}, lies outside the first check's 95% interval. "
        "Noise from tick to tick pulls the second estimator toward 1, and slow trends pull it "
        "toward 0. **The two disagree here**, so neither exponent should be taken at face value.",
        fitted=decay.exponent,
    )


def robustness(baseline: Choice, others: list[Choice]) -> Text:
    if isinstance(baseline.claims, NoFit):
        return Text("")
    cards = [one.claims for one in (baseline, *others) if not isinstance(one.claims, NoFit)]
    reversed_ = reversals(baseline, others)
    rows = [{claim.verdict for claim in row} for row in zip(*cards, strict=True)]
    lost = [n for n, seen in enumerate(rows, 1) if len(seen) > 1 and n not in reversed_]
    if not reversed_ and not lost:
        return Text("No verdict changes.")
    return say(
        "**The verdict reverses** for {reversed_}. " * bool(reversed_)
        + "No verdict reverses. " * (not reversed_)
        + "Only some of these settings decide {lost}." * bool(lost),
        reversed_=claims_named(reversed_),
        lost=claims_named(lost),
    )


def clocks(result: Clocks | NoFit) -> Text:
    if isinstance(result, NoFit):
        return why_not("The two clocks are not compared", result)
    clock, tick = result.clock_kurtosis, result.tick_kurtosis
    if clock.low > tick.high:
        effect = "Fixing the number of trades thins the tails."
    elif clock.high < tick.low:
        effect = "Fixing the number of trades fattens the tails, against the paper's view."
    else:
        effect = "The data does not show clearly that the choice of clock matters."
    rest = compare(
        tick,
        0,
        above="In tick time the tails are heavier than a Gaussian's, as the paper holds.",
        below="In tick time the tails are thinner than a Gaussian's.",
        unsure="Whether they are heavier than a Gaussian's in tick time is open.",
    )
    return say(
        "The excess kurtosis is {clock:.1f} in clock time and {tick:.1f} in tick time. "
        "{effect} {rest}",
        clock=clock,
        tick=tick,
        effect=effect,
        rest=rest,
    )


def regimes(found: list[Regime], left_out: list[str]) -> Text:
    wide = [one.ticker for one in found if one.width_share.low > 0.5]
    many = [one.ticker for one in found if one.width_share.high < 0.5]
    unsure = [one.ticker for one in found if one.ticker not in (*wide, *many)]
    sentences = [
        (wide, "For {names}, mainly the **width** of the steps varies, as in the paper."),
        (
            many,
            "For {names}, mainly the **number** of steps varies, which the paper did not study.",
        ),
        (unsure, "For {names}, the data does not tell whether width or number matters more."),
    ]
    parts = [say(text, names=_some(names)).markdown for names, text in sentences if names]
    if len(found) == 1:
        parts.append("One ticker cannot show how this depends on the tick size: add more to see.")
    parts += [say("A peer is left out: {cause}", cause=cause).markdown for cause in left_out]
    return Text(" ".join(parts))


def short_coverage(calibration: Calibration) -> Text:
    place, sentences = calibration.sizes.index(STATED_SIZE), []
    for market, name in NAMES.items():
        shares = {n: one.covered[place] for n, one in calibration.outcomes[market].items()}
        short = [n for n, share in shares.items() if share is not None and share < SHORT_COVERAGE]
        if short:
            sentences.append(
                f"Under {name}, coverage **falls short** for {claims_named(short).markdown}."
            )
    return Text(" ".join(sentences) or "No interval falls clearly short.")


def audited(findings: list[Finding]) -> Text:
    hits = sum(bool(finding.given_back) for finding in findings)
    text = say(
        "The model gives back **{hits} of these {all}** values.", hits=hits, all=len(findings)
    )
    for finding in findings:
        if finding.quantity.startswith("greatest |G|"):
            text += say(
                "At the extreme, the model's largest return exceeds the paper's in "
                "{f.share_above:.0%} of the samples, and is typically {f.median:.0f} σ against the "
                "paper's {f.paper:g}.",
                f=finding,
            )
    return text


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
        sides = " and ".join(["above"] * bool(above) + ["below"] * bool(below))
        course = f"strays {sides} the band" if sides else "stays inside the band"
        courses.append(f"the {variant} model {course}")
    reach = data.x[far].max()
    return say("Here, from 2 to {reach:.1f} σ, {courses}.", reach=reach, courses=join(courses))


def hidden_executions(study: Study) -> Text:
    accounts = (info.account for ticks in study.ticks for info in ticks.sessions)
    marked = any("hidden" in account.dropped for account in accounts)
    return Text(
        "" if marked else "This data marks no hidden executions, so the last row tests nothing."
    )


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
        factors=join(factors),
        little=LITTLE_CHANGE,
        reading=Text(reading),
    )


def _some(names: list[str]) -> Text:
    return join(names) if len(names) <= MOST_NAMED else say("{n} tickers", n=len(names))
