"""The pins, the public names and the installed package."""

import os
import re
import subprocess
import sys
import tomllib
from importlib import metadata

import numpy as np
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import tickreturns as tr
from tickreturns.locations import book_root

ROOT = book_root()


def pins():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    return {canonicalize_name(name): version for name, version in pairs}


def needed():
    """Every requirement that pyproject.toml leads to, directly or not."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    direct = project["dependencies"] + sum(project["optional-dependencies"].values(), [])  # noqa: RUF017
    waiting, found = [Requirement(text) for text in direct], set()
    while waiting:
        requirement = waiting.pop()
        if requirement not in found and requirement.name != project["name"]:
            found.add(requirement)
            waiting += [
                one
                for one in map(Requirement, metadata.requires(requirement.name) or [])
                if not one.marker
                or any(one.marker.evaluate({"extra": x}) for x in ("", *requirement.extras))
            ]
    return found


def test_the_pins_are_what_pyproject_asks_for_and_what_is_installed():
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


@pytest.mark.installs
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_installed_package_builds_books_from_any_folder(origin, tmp_path):
    def run(*words):
        # No checkout and no other environment on the path: the package must bring all it needs.
        variables = os.environ | {"PATH": os.defpath, "PYTHONPATH": ""}
        done = subprocess.run(words, cwd=work, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    work, scripts = tmp_path / "my wörk", tmp_path / "venv" / "bin"
    work.mkdir()
    source = f"git+{ROOT.as_uri()}"
    if origin == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, ROOT)
        (source,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "venv", scripts.parent)
    run(scripts / "pip", "install", "-c", ROOT / "requirements.txt", source)

    run(scripts / "tickreturns", "build", "--ticker", "SIM")
    assert "Simulated data:" in (work / "_build" / "SIM" / "index.html").read_text("utf-8")

    bids = 100 + np.random.default_rng(0).integers(-2, 3, 5000).cumsum() / 100
    rows = (
        f"2024-03-05 10:00:{at / 100:06.3f},{bid:.2f},{bid:.2f},{bid + 0.02:.2f},BRK.B\n"
        for at, bid in enumerate(bids)
    )
    (work / "mine.csv").write_text("time,price,bid,ask,symbol\n" + "".join(rows))
    run(scripts / "tickreturns", "ingest", "mine.csv")
    run(scripts / "tickreturns", "build", "--ticker", "BRK.B", "--out", "book")
    assert "49 intervals" in (work / "book" / "index.html").read_text("utf-8")
