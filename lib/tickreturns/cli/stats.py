"""What `stats` prints."""

import json
import math
from dataclasses import asdict

from tickreturns.claims.answer import answer
from tickreturns.claims.statements import STATEMENTS
from tickreturns.claims.verdicts import in_words, scorecard
from tickreturns.display import plain, some
from tickreturns.executions.evidence import summarize_flags
from tickreturns.executions.session import SessionInfo
from tickreturns.statistics.results import Estimate
from tickreturns.statistics.summary import summarize
from tickreturns.study import Study, dropped_orders, title, unlike_rates

MOST_CAUSES = 3


def notices(study: Study) -> list[str]:
    """What a reader must know before the numbers: flags, who is left out, and an unlike pool."""
    lines = [
        f"flagged in {_sessions(infos)}: {flag}" for flag, infos in summarize_flags(study.sessions)
    ]
    if len(study.left_out) <= MOST_CAUSES:
        lines += [f"note: {name!r} is left out: {why}" for name, why in study.left_out.items()]
    else:
        lines.append(f"note: left out for too little data: {some(list(study.left_out))}")
    if rates := unlike_rates(study):
        lines.append(
            f"warning: these tickers are unlike: their prices move on {rates[0]:.0%} to "
            f"{rates[1]:.0%} of their orders. The summary mixes them, and each verdict is about "
            "their mean, so read both beside the single tickers'."
        )
    return list(map(plain, lines))


def as_json(study: Study) -> str:
    claims = scorecard(study)
    found = answer(study, claims)
    share = found.share if isinstance(found.share, Estimate) else Estimate(*[math.nan] * 3)
    clock = {"share": share.value, "share_low": share.low, "share_high": share.high}
    document = {
        "tickers": study.tickers,
        "simulated": study.simulated,
        "interval_length": study.interval_length,
        "seed": study.seed,
        "left_out": study.left_out,
        "dropped": dict(dropped_orders(study)),
        "flags": [
            asdict(flag) | {"sessions": [[info.ticker, str(info.date)] for info in infos]}
            for flag, infos in summarize_flags(study.sessions)
        ],
        "unlike_pool": unlike_rates(study) is not None,
        **_finite(asdict(summarize(study))),
        "answer": found.headline,
        "time_of_day": asdict(found.daily) | _finite(clock),
        "claims": [asdict(claim) for claim in claims],
    }
    return json.dumps(document, indent=2, allow_nan=False)


def as_text(study: Study) -> str:
    claims = scorecard(study)
    found = answer(study, claims)
    flagged = " (FLAGGED DATA)" * any(info.flags for info in study.sessions)
    lines = [f"{title(study)}{flagged}, in intervals of {study.interval_length:,} market orders"]
    lines += [f"{found.headline[0].upper()}{found.headline[1:]}.", ""]
    lines += [f"  {name:<28}{plain(x):>12}" for name, x in asdict(summarize(study)).items()]
    lines += [
        f"  market orders dropped for a {why}: {n:,}" for why, n in dropped_orders(study).items()
    ]
    lines += ["", repr(found.daily)]
    if isinstance(share := found.share, Estimate):
        lines.append(
            f"  It accounts for {share.value:.0%} ({share.low:.0%} to {share.high:.0%}) of the "
            "variance of Δg beyond chance."
        )
    lines += ["", "Scorecard, with 95% intervals for a sample of this length"]
    for claim in claims:
        lines += ["", f"{claim.number}. {claim.claim}", f"   verdict: {claim.outcome}"]
        lines += [f"   {c.measure} (claimed: {c.rule}): {in_words(c)}" for c in claim.checks]
        lines += [f"   not deciding: {c.measure}: {in_words(c)}" for c in claim.context]
        lines += [f"   {plain(x)}" for x in (*claim.notes, STATEMENTS[claim.number].limit) if x]
        lines.append(f"   the paper: {claim.paper_says}")
    return "\n".join(lines)


def _sessions(infos: list[SessionInfo]) -> str:
    return some([f"{info.ticker} {info.date}" for info in infos], MOST_CAUSES)


def _finite(numbers: dict[str, float]) -> dict[str, float | None]:
    return {name: value if math.isfinite(value) else None for name, value in numbers.items()}
