"""Measure the scorecard on the control markets: `make calibration`.

Writes data/calibration.json, which the chapter on controls shows.
"""

import json
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tickreturns.claims import controls

SEEDS = 40


def main() -> None:
    tallies: dict[str, dict[int, dict[str, list[int]]]] = {}
    with ProcessPoolExecutor() as pool:
        for name, market in controls.MARKETS.items():
            for size in market.sizes:
                trials = pool.map(partial(controls.trial, name, size), range(SEEDS))
                tallies.setdefault(name, {})[size] = controls.tally(list(trials))
                print(name, size, tallies[name][size], flush=True)
    text = json.dumps(
        {"seeds": SEEDS, "tallies": tallies}, separators=(",", ":"), ensure_ascii=False
    )
    controls.CALIBRATION_FILE.write_text(text.replace("},", "},\n") + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
