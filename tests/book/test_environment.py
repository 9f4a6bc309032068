"""The user's styles, profiles and start-up files do not change the book."""

import os
from pathlib import Path

import tickreturns as tr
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
}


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
    monkeypatch.setenv("PYTHONOPTIMIZE", "2")
    monkeypatch.setenv("PYTHONWARNINGS", "error")
    monkeypatch.setenv("MPLBACKEND", "Qt4Agg")
    monkeypatch.chdir(home)


def test_the_users_settings_change_no_page_and_no_figure(tmp_path, monkeypatch, capsys):
    def built(name):
        site = tr.build("SIM", out=tmp_path / name, figure_csv=False, quiet=True).parent
        return {
            path.name: path.read_bytes()
            for path in (*site.glob("*"), *site.glob("_images/*"))
            if path.is_file()
        }

    book = small_book(tmp_path / "book", CELL)
    monkeypatch.setattr("tickreturns.book.site.book_root", lambda: book)
    clean = built("clean")
    use_a_home_full_of_settings(tmp_path / "home", monkeypatch)
    assert built("with settings") == clean
    assert any(name.endswith(".png") for name in clean)
    assert b"background: white optimized: False" in clean["index.html"]
    assert b"UserWarning" not in clean["index.html"]
    notices = capsys.readouterr().err
    assert notices.count("warning: index.ipynb wrote this to stderr") == 2
    assert "UserWarning: a stray warning" in notices


def test_a_process_in_another_folder_still_finds_the_callers_packages(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", "packages")
    paths = isolated_environment(tmp_path)["PYTHONPATH"].split(os.pathsep)
    assert paths == [str(book_root() / "lib"), str(tmp_path / "packages")]
