import tempfile

import pytest

from tickreturns.reading.compiled import cached, kernel


@pytest.mark.parametrize("compile", [cached, kernel])
def test_a_loop_is_compiled_where_no_folder_can_hold_the_cache(monkeypatch, compile):
    def read_only(dir):
        raise PermissionError(dir)

    def double(number):
        return 2 * number

    assert compile(double).stats.cache_path
    monkeypatch.setattr(tempfile, "TemporaryFile", read_only)  # numba's test of a folder
    uncached = compile(double)
    assert (uncached(21), uncached.stats.cache_path) == (42, None)
