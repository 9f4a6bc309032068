"""The pins, the public names and the installed package."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import tickreturns as tr
from tickreturns.locations import book_root

ROOT = book_root()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def pins():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    return {canonicalize_name(name): version for name, version in pairs}


def needed():
    """Every requirement that pyproject.toml leads to, directly or not."""
    direct = PROJECT["dependencies"] + sum(PROJECT["optional-dependencies"].values(), [])  # noqa: RUF017
    waiting, found = [Requirement(text) for text in direct], set()
    while waiting:
        requirement = waiting.pop()
        if requirement not in found and requirement.name != PROJECT["name"]:
            found.add(requirement)
            waiting += [
                one
                for one in map(Requirement, metadata.requires(requirement.name) or [])
                if not one.marker
                or any(one.marker.evaluate({"extra": x}) for x in ("", *requirement.extras))
            ]
    return found


def floors():
    for one in map(Requirement, PROJECT["dependencies"]):
        yield from (f"{one.name}=={x.version}" for x in one.specifier if x.operator == ">=")


def test_the_pins_are_what_pyproject_asks_for_and_what_is_installed():
    if Path(sys.prefix, ".unpinned").exists():
        pytest.skip("the pins do not fit this Python")
    pinned, requirements = pins(), needed()
    names = {canonicalize_name(one.name) for one in requirements}
    if (sys.platform, sys.version_info[:2]) == ("linux", (3, 11)):  # where the pins were made
        assert names - {"pip", "setuptools", "wheel"} == set(pinned), "run `make pins`"
    for one in requirements:
        if version := pinned.get(canonicalize_name(one.name)):
            assert one.specifier.contains(version, prereleases=True), one
            assert metadata.version(one.name) == version, one


def test_every_public_name_exists_and_is_on_the_reference_page():
    page = (ROOT / "chapters" / "api.md").read_text("utf-8")
    assert sorted(re.findall(r"\.\. auto\w+:: (\w+)", page)) == sorted(tr.__all__)
    assert all(getattr(tr, name).__doc__ for name in tr.__all__)


def test_the_citation_has_the_version():
    assert f"\nversion: {PROJECT['version']}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def make(folder, python):
    """Set up .venv with a stand-in for Python, which is a shell script."""
    for name in ("Makefile", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, folder)
    (folder / "python").write_text(f"#!/bin/sh\n{python}\n")
    (folder / "python").chmod(0o755)
    launch = ["make", "--no-print-directory", "PYTHON=./python", ".venv/.book"]
    return subprocess.run(launch, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ("sys.hexversion = 0x030A0DF0", "needs Python 3.11 or later"),
        ("sys.modules['ensurepip'] = None", "apt install python3-venv"),
    ],
)
def test_make_refuses_an_unfit_python_in_one_line(tmp_path, change, advice):
    done = make(tmp_path, f'exec "{sys.executable}" -c "import sys; {change}; $2"')
    (line,) = done.stderr.splitlines()
    assert advice in line
    assert done.returncode
    assert not (tmp_path / ".venv").exists()


def test_make_goes_on_without_pins_that_do_not_fit(tmp_path):
    script = """case "$*" in
        *"-m venv"*) mkdir -p .venv/bin; cp python .venv/bin; touch .venv/bin/pip;;
        *--constraint*) exit 1;;
        *install*) echo "$*" > installed;;
    esac"""
    done = make(tmp_path, script)
    assert done.returncode == 0, done.stderr
    assert "goes on without them" in done.stdout
    assert "--editable ." in (tmp_path / "installed").read_text()


@pytest.mark.installs
@pytest.mark.parametrize("origin", ["wheel on the floors", "git on the pins"])
def test_the_installed_package_builds_books_from_any_folder(origin, tmp_path):
    def run(*words):
        # No checkout and no other environment on the path: the package must bring all it needs.
        variables = os.environ | {"PATH": os.defpath, "PYTHONPATH": ""}
        done = subprocess.run(words, cwd=work, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    work, scripts = tmp_path / "my wörk", tmp_path / "venv" / "bin"
    work.mkdir()
    source, versions = f"git+{ROOT.as_uri()}", ROOT / "requirements.txt"
    if origin.startswith("wheel"):
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, ROOT)
        (source,), versions = tmp_path.glob("*.whl"), tmp_path / "floors.txt"
        versions.write_text("\n".join(floors()))
    run(sys.executable, "-m", "venv", "--without-pip", scripts.parent)
    install = [sys.executable, "-m", "uv", "pip", "install", "--python", scripts / "python"]
    run(*install, "--constraint", versions.as_uri(), source)

    bids = 100 + np.random.default_rng(0).integers(-2, 3, 5000).cumsum() / 100
    rows = (
        f"2024-03-05 10:00:{at / 100:06.3f},{bid:.2f},{bid:.2f},{bid + 0.02:.2f},BRK.B\n"
        for at, bid in enumerate(bids)
    )
    (work / "mine.csv").write_text("time,price,bid,ask,symbol\n" + "".join(rows))
    run(scripts / "tickreturns", "ingest", "mine.csv")
    run(scripts / "tickreturns", "build", "--ticker", "SIM", "--edition", "BRK.B")
    site = work / "_build" / "SIM"
    assert "Simulated data:" in (site / "index.html").read_text("utf-8")
    (mine,) = site.glob("editions/BRK*/index.html")
    assert "49 intervals" in mine.read_text("utf-8")
    warned = [x.name for x in site.rglob("*.html") if "output stderr" in x.read_text("utf-8")]
    assert warned == []
