import json
import os
import re
import shutil
import signal
import subprocess

import psutil
import pytest

import tickreturns as tr
from tests.markets import walk
from tests.writers.stores import COMMAND
from tickreturns.publishing import notebooks, site
from tickreturns.publishing.output import MANIFEST, publish
from tickreturns.publishing.site import Edition

NAMES = [f"T{number}" for number in range(1000)]


def folder(path, **files):
    for name, text in files.items():
        file = path / name.replace("__", "/")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return path


def contents(path):
    files = (file for file in path.rglob("*") if file.is_file() and file.name != MANIFEST)
    return {file.relative_to(path).as_posix(): file.read_text() for file in files}


def test_a_rebuild_replaces_its_own_files_and_no_others(tmp_path):
    out = folder(tmp_path / "out", notes="mine")
    publish(folder(tmp_path / "first", page="1", old__page="1", gone__page="1"), out)
    folder(out, old__thesis="mine too")
    publish(folder(tmp_path / "second", page="2"), out)
    assert contents(out) == {"notes": "mine", "old/thesis": "mine too", "page": "2"}
    assert not (out / "gone").exists()


@pytest.mark.parametrize("mine", ["sub__page", "sub"])
def test_a_file_in_the_way_is_named_and_kept(tmp_path, mine):
    out = folder(tmp_path / "out", **{mine: "mine"})
    with pytest.raises(tr.TickReturnsError, match="in the way"):
        publish(folder(tmp_path / "site", sub__page="new", other="new"), out)
    assert list(contents(out).values()) == ["mine"]


def test_an_edited_manifest_cannot_reach_outside(tmp_path):
    folder(tmp_path, precious="mine")
    out = folder(tmp_path / "out", **{MANIFEST: json.dumps({"files": ["../precious"]})})
    publish(folder(tmp_path / "site", page="new"), out)
    assert (tmp_path / "precious").exists()


def test_a_full_disk_leaves_the_previous_site(tmp_path, monkeypatch):
    out = tmp_path / "out"
    publish(folder(tmp_path / "first", page="1"), out)

    def fill_up(source, target):
        folder(target, page="half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(shutil, "copytree", fill_up)
    with pytest.raises(OSError, match="No space"):
        publish(folder(tmp_path / "second", page="2"), out)
    assert contents(out) == {"page": "1"}


def test_a_failed_chapter_leaves_the_previous_site(tmp_path):
    out = tmp_path / "out"
    publish(folder(tmp_path / "first", **{"index.html": "before"}), out)
    tr.Store().write(walk([1, -1, 1]))
    with pytest.raises(tr.TickReturnsError, match=r"^XYZ: its 4 market orders"):
        tr.build("XYZ", out=out, quiet=True)
    assert contents(out) == {"index.html": "before"}


def test_ctrl_c_leaves_the_previous_site_and_nothing_else(tmp_path):
    out, scratch = tmp_path / "out", tmp_path / "scratch"
    publish(folder(tmp_path / "first", **{"index.html": "before"}), out)
    scratch.mkdir()
    tr.Store().write(walk([1, -2, 3, -1] * 100 + [2] * 100))
    with subprocess.Popen(
        [*COMMAND, "build", "--ticker", "XYZ", "--out", out],
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
    ) as build:
        assert "Executing" in build.stderr.readline()
        assert re.fullmatch(r" +1/\d+ [a-z-]+\n", build.stderr.readline())
        kernels = psutil.Process(build.pid).children()
        build.send_signal(signal.SIGINT)
        assert re.fullmatch(r"( +\d+/.*\n)*\nAborted!\n", build.stderr.read())
    assert build.returncode == 1
    assert kernels
    assert not any(one.is_running() for one in kernels)
    assert list(scratch.iterdir()) == []
    assert contents(out) == {"index.html": "before"}


def test_edition_folders_are_safe_and_distinct():
    pools = [("BRK.B",), ("BRK/B",), ("BRK", "B"), ("BRK-B",), ("../..",), ("É" * 300,)]
    names = {Edition(pool).folder for pool in pools}
    assert len(names) == len(pools)
    assert all(
        name.replace("-", "").replace("_", "").isalnum() and len(name) < 60 for name in names
    )


@pytest.mark.parametrize(
    ("asked", "given", "label", "place"),
    [
        ("TOP:2", "top:2", "top:2", "top-2"),
        (
            "small-tick:1,sim",
            "small-tick:1,SIM",
            "small-tick:1 + SIM (simulated)",
            "small-tick-1-SIM",
        ),
        (NAMES, ",".join(NAMES), "T0 + 999 more", "T0_T1_T2_*"),
    ],
    ids=["top", "small-tick", "a thousand"],
)
def test_an_edition_is_named_after_the_choice(
    tmp_path, monkeypatch, capsys, asked, given, label, place
):
    def render(sources):
        folder(sources[0] / site.HTML, **{"index.html": ""})

    runs = {}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(notebooks, "execute", lambda planned, *_: runs.update(planned))
    monkeypatch.setattr(site, "_render", render)
    monkeypatch.setattr(tr.Store, "tickers", lambda _: NAMES)
    for name in NAMES[:3]:
        tr.Store().write(walk([1, -1, 1], ticker=name))
    page = tr.build(asked, dates="2024-04-01", hours="10:00-16:00")
    assert page.match(f"_build/{place}/index.html")
    assert f"for {label}\n" in capsys.readouterr().err
    assert {(x["ticker"], x["dates"], x["hours"]) for x in runs.values()} == {
        (given, "2024-04-01", "10:00-16:00")
    }
