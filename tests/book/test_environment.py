"""The user's styles, profiles and start-up files do not change the book."""

import os
import subprocess
import sys
from pathlib import Path

from tests.writers.books import small_book
from tickreturns.book.environment import isolated_environment
from tickreturns.common.locations import book_root

CELL = """
import warnings
import matplotlib
from tickreturns.paper.figures.chart import Chart, Source

warnings.warn("a stray warning")
print("background:", matplotlib.rcParams["axes.facecolor"], "optimized:", not __debug__)
with Chart(Source("ABC"), height=1.5, width=2) as chart:
    chart.panels[0].axes.plot([0, 1], "k")
"an expression that is not the last"
chart
"""
STYLE = "axes.facecolor: black\nfont.family: Not Installed\ntext.usetex: True\n"
FILES_AT_HOME = {
    ".config/matplotlib/matplotlibrc": STYLE,
    ".matplotlib/matplotlibrc": STYLE,  # on macOS and Windows
    "matplotlibrc": STYLE,
    ".ipython/profile_default/ipython_config.py": (
        "c.InteractiveShell.ast_node_interactivity = 'all'"
    ),
    ".ipython/profile_default/startup/start.py": "import builtins; builtins.print = len",
    ".pythonrc": "import builtins; builtins.print = len",
    ".docutils": "[html writers]\ninitial_header_level: 3\n",
    "matplotlib.py": "raise ImportError('a script in the current folder')",
    "old-packages/numpy.py": "raise ImportError('an old numpy')",
}
# Builds the book in one folder into another. It is started as run.py starts every command.
BUILD = """
import pathlib, sys
sys.path.insert(0, sys.argv[1])
import tickreturns.book.site as site
site.book_root = lambda: pathlib.Path(sys.argv[2])
site.build("SIM", out=sys.argv[3], figure_csv=False, quiet=True)
"""
THROUGH_RUN_PY = """
import pathlib, runpy, sys
run = runpy.run_path(sys.argv[1])["run"]
run([sys.executable, "-P", "-c", *sys.argv[2:]], pathlib.Path.cwd(), {})
"""


def use_a_home_full_of_settings(home, monkeypatch):
    for name, text in FILES_AT_HOME.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    # The cache of fonts stays where it is, since making another takes seconds.
    monkeypatch.setenv("XDG_CACHE_HOME", os.getenv("XDG_CACHE_HOME", str(Path.home() / ".cache")))
    for name in ("DOCUTILSCONFIG", "IPYTHONDIR", "MATPLOTLIBRC", "MPLCONFIGDIR", "XDG_CONFIG_HOME"):
        monkeypatch.delenv(name, raising=False)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    monkeypatch.setenv("PYTHONSTARTUP", str(home / ".pythonrc"))
    monkeypatch.setenv("PYTHONPATH", str(home / "old-packages"))
    monkeypatch.setenv("PYTHONOPTIMIZE", "2")
    monkeypatch.setenv("PYTHONWARNINGS", "error")
    monkeypatch.setenv("MPLBACKEND", "Qt4Agg")
    monkeypatch.chdir(home)


def test_the_users_settings_change_no_page_and_no_figure(tmp_path, monkeypatch):
    def built(name):
        site, root = tmp_path / name, book_root()
        launch = [sys.executable, "-c", THROUGH_RUN_PY, root / "run.py", BUILD, root / "lib"]
        done = subprocess.run([*launch, book, site], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert done.stderr.startswith("warning: index.ipynb wrote this to stderr")
        assert "UserWarning: a stray warning" in done.stderr
        return {
            path.name: path.read_bytes()
            for path in (*site.glob("*"), *site.glob("_images/*"))
            if path.is_file()
        }

    book = small_book(tmp_path / "book", CELL)
    clean = built("clean")
    use_a_home_full_of_settings(tmp_path / "home", monkeypatch)
    assert built("with settings") == clean
    assert any(name.endswith(".png") for name in clean)
    assert b"background: white optimized: False" in clean["index.html"]
    assert b"UserWarning" not in clean["index.html"]


def test_a_process_in_another_folder_still_finds_the_callers_packages(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", "packages")
    paths = isolated_environment(tmp_path)["PYTHONPATH"].split(os.pathsep)
    assert paths == [str(book_root() / "lib"), str(tmp_path / "packages")]
