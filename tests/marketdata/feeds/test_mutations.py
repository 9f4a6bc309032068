import json
import os
import sys
from pathlib import Path

from tests.writers.stores import run

CHECKOUT = Path(__file__).parents[3]


def test_damaged_files_are_read_or_refused_and_never_out_of_bounds(tmp_path, request):
    # numba's cache ignores the bounds setting, so these builds are kept apart.
    cache = getattr(request.config, "cache", None)
    compiled = cache.mkdir("bounds-checked") if cache else tmp_path
    result = run(
        tmp_path,
        command=[sys.executable, "-m", "tests.marketdata.feeds.mutate"],
        NUMBA_BOUNDSCHECK="1",
        NUMBA_CACHE_DIR=str(compiled),
        PYTHONPATH=os.pathsep.join([str(CHECKOUT), *sys.path]),
    )
    assert result.returncode == 0, result.stderr
    found = json.loads(result.stdout)
    assert found["checked"]
    assert len(found["results"]) == 6
    for outcomes in found["results"].values():
        assert set(outcomes) == {"read", "refused"}
