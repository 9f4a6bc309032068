import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import numpy as np
import pytest

from tickreturns.common import compiled
from tickreturns.common.compiled import cached, kernel
from tickreturns.orderbook.kinds import Kind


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


PROGRAM = """
import sys
import numpy as np
from tickreturns.common.compiled import cached, kernel

@cached
def allocate(count):
    return np.ones(count)

@kernel
def first(values):
    return values[0] + values[1]

print(first(allocate(2)), "numba.np.arraymath" in sys.modules)
if sys.argv[1:]:
    print(first(np.arange(2)))
"""


def test_cached_code_runs_without_the_compiler_which_is_there_for_a_miss(tmp_path):
    def output(*arguments):
        command = [sys.executable, tmp_path / "program.py", *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    (tmp_path / "program.py").write_text(PROGRAM)
    assert output() == ["2.0", "True"]
    assert output("miss") == ["2.0", str(numba.version_info.short > compiled._NEWEST_KNOWN), "1"]


DRAWING = """
import numpy as np
from tickreturns.common.compiled import kernel

print(kernel(lambda random: random.random())(np.random.default_rng(0)))
"""


def test_a_cached_kernel_takes_an_argument_that_needs_the_allocator(tmp_path):
    (tmp_path / "program.py").write_text(DRAWING)
    compiling, loading = (
        float(subprocess.check_output([sys.executable, tmp_path / "program.py"])) for _ in "12"
    )
    assert compiling == loading == np.random.default_rng(0).random()


def test_an_edit_to_a_module_whose_constants_are_compiled_in_renames_the_cache(monkeypatch):
    def name():
        return kernel(lambda: Kind.HIDDEN.value).__qualname__

    before, read = name(), Path.read_bytes
    assert name() == before
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) * (1 + (path.stem == "kinds")))
    assert name() != before
