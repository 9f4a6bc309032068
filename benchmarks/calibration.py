"""Measure the scorecard on the control markets: `make calibration`.

Writes data/calibration.json, which the chapter on controls shows.
"""

import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import partial

from tickreturns.claims import controls
from tickreturns.claims.verdicts import Claim, scorecard
from tickreturns.feeds.simulated import Liquidity

SEEDS = 40
SIZES = [200, 500, 1000, 2000, 5000]
REFERENCE_SIZE = 100_000


def judged(liquidity: Liquidity, size: int, seed: int) -> list[Claim]:
    return scorecard(controls.control(liquidity, size, seed))


def main() -> None:
    outcomes = {}
    with ProcessPoolExecutor() as pool:
        for market in controls.NAMES:
            reference = pool.submit(judged, market, REFERENCE_SIZE, SEEDS)
            runs = [list(pool.map(partial(judged, market, size), range(SEEDS))) for size in SIZES]
            tallies = controls.outcomes(market, runs, reference.result())
            outcomes[market] = {number: asdict(tally) for number, tally in tallies.items()}
            for number, tally in tallies.items():
                print(market, number, tally)
    result = {"seeds": SEEDS, "sizes": SIZES, "reference_size": REFERENCE_SIZE}
    text = json.dumps(result | {"outcomes": outcomes}, separators=(",", ":"))
    controls.CALIBRATION_FILE.write_text(text.replace("},", "},\n") + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
