"""What `stats` prints."""

import json
import math
from dataclasses import asdict

from tickreturns.claims.verdicts import scorecard
from tickreturns.statistics.summary import summarize
from tickreturns.study import Study


def as_json(study: Study) -> str:
    numbers = asdict(summarize(study))
    document = {
        "tickers": study.tickers,
        "simulated": study.simulated,
        "interval_length": study.interval_length,
        "seed": study.seed,
        "left_out": study.left_out,
        **{name: value if math.isfinite(value) else None for name, value in numbers.items()},
        "claims": [asdict(claim) for claim in scorecard(study)],
    }
    return json.dumps(document, indent=2, allow_nan=False)


def as_text(study: Study) -> str:
    names = ", ".join(study.tickers) + " (SIMULATED DATA)" * study.simulated
    lines = [f"{names}, in intervals of {study.interval_length:,} market orders", ""]
    for name, value in asdict(summarize(study)).items():
        lines.append(f"  {name:<28}{_number(value):>12}")
    lines += ["", "Scorecard, with 95% intervals"]
    for claim in scorecard(study):
        lines += ["", f"{claim.number}. {claim.claim}", f"   verdict: {claim.verdict}"]
        lines.append(f"   the paper: {claim.paper_says}")
        for check in claim.checks:
            found = f"not measured: {check.reason}"
            if check.estimate is not None:
                ends = f"{_number(check.low, 3)} to {_number(check.high, 3)}"
                found = f"{_number(check.estimate, 3)} ({ends})"
            lines.append(f"   {check.measure} (claimed: {check.rule}): {found}")
    return "\n".join(lines)


def _number(value: float | None, figures: int = 4) -> str:
    if value is None or math.isnan(value):
        return "undefined"
    return f"{value:,}" if isinstance(value, int) else f"{value:.{figures}g}"
