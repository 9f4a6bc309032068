"""The pins, the public names and the installed package."""

import os
import re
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
from tickreturns.common.locations import book_root

ROOT = book_root()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NEWEST_PYTHON = {
    "x86_64-pc-windows-msvc": 15,
    "x86_64-apple-darwin": 14,
    "aarch64-apple-darwin": 15,
    "aarch64-manylinux_2_28": 15,
}


def applying(lines):
    """The requirements among these whose markers hold here."""
    found = (Requirement(line) for line in lines if not line.startswith("#"))
    return [one for one in found if not one.marker or one.marker.evaluate()]


def pins():
    found = applying((ROOT / "requirements.txt").read_text("utf-8").splitlines())
    return {one.name: str(one.specifier).removeprefix("==") for one in found}


def needed():
    """Every requirement that pyproject.toml leads to, directly or not."""
    direct = PROJECT["dependencies"] + sum(PROJECT["optional-dependencies"].values(), [])  # noqa: RUF017
    waiting, found = applying(direct), set()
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
    """The oldest versions that the book and its PDF allow, which are those for Python 3.11."""
    direct = map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["pdf"])
    return "\n".join(
        f"{one.name}=={bound.version}"
        for one in direct
        for bound in one.specifier
        if bound.operator == ">=" and not one.marker
    )


def test_the_pins_are_what_pyproject_asks_for_and_what_is_installed():
    if Path(sys.prefix, ".unpinned").exists():
        pytest.skip("the pins do not fit this Python")
    pinned, requirements = pins(), needed()
    names = {canonicalize_name(one.name) for one in requirements}
    assert names == set(pinned), "run `python run.py pins`"
    del pinned["setuptools"], pinned["wheel"]  # an environment may bring its own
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


def test_every_tracked_name_is_allowed_on_windows_and_macos():
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git clone")
    listed = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, encoding="utf-8")
    names = listed.lower().split("\0")
    reserved = r'[<>:"\\|?*]|[. ](/|$)|(^|/)(con|prn|aux|nul|com\d|lpt\d)([./]|$)'
    assert [name for name in names if re.search(reserved, name)] == []
    assert len(set(names)) == len(names)


@pytest.mark.installs
@pytest.mark.parametrize(
    ("platform", "python"),
    [
        (platform, f"3.{minor}")
        for platform, newest in NEWEST_PYTHON.items()
        for minor in range(11, newest + 1)
    ],
)
def test_the_pins_and_the_floors_resolve_from_wheels(platform, python, tmp_path):
    def resolve(*options):
        launch = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", *options]
        launch += ["--only-binary=:all:", "--python-platform", platform, "--python-version", python]
        launch += ["--python", sys.executable, "--no-python-downloads"]
        for index in (["--offline"], []):  # most of the answers are in uv's cache after the first
            done = subprocess.run(launch + index, cwd=ROOT, capture_output=True, encoding="utf-8")
            if done.returncode == 0:
                return
        pytest.fail(done.stderr)

    resolve("--all-extras", "--constraint", "requirements.txt")
    if python == "3.11":
        (tmp_path / "floors.txt").write_text(floors())
        resolve("--extra", "pdf", "--constraint", (tmp_path / "floors.txt").as_uri())
    else:  # the floors are older than this Python, so take the oldest that have wheels for it
        resolve("--extra", "pdf", "--resolution", "lowest-direct")


@pytest.mark.installs
@pytest.mark.parametrize("origin", ["wheel on the floors", "git on the pins"])
def test_the_installed_package_builds_books_from_any_folder(origin, tmp_path):
    def run(*words):
        # No checkout and no other environment on the path: the package must bring all it needs.
        variables = os.environ | {"PATH": os.defpath, "PYTHONPATH": ""}
        done = subprocess.run(words, cwd=work, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stderr

    work = tmp_path / "my wörk"
    scripts = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    work.mkdir()
    source, versions = f"git+{ROOT.as_uri()}", ROOT / "requirements.txt"
    if origin.startswith("wheel"):
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, ROOT)
        (source,), versions = tmp_path.glob("*.whl"), tmp_path / "floors.txt"
        versions.write_text(floors())
    run(sys.executable, "-m", "venv", "--without-pip", scripts.parent)
    install = [sys.executable, "-m", "uv", "pip", "install", "--python", scripts.parent]
    run(*install, "--constraint", versions.as_uri(), source)

    bids = 100 + np.random.default_rng(0).integers(-2, 3, 5000).cumsum() / 100
    rows = (
        f"2024-03-05 10:00:{at / 100:06.3f},{bid:.2f},{bid:.2f},{bid + 0.02:.2f},BRK.B\n"
        for at, bid in enumerate(bids)
    )
    (work / "mine.csv").write_text("time,price,bid,ask,symbol\n" + "".join(rows))
    run(scripts / "tickreturns", "ingest", "mine.csv")
    progress = run(scripts / "tickreturns", "build", "--ticker", "SIM", "--edition", "BRK.B")
    site = work / "_build" / "SIM"
    assert "Simulated data:" in (site / "index.html").read_text("utf-8")
    (mine,) = site.glob("editions/BRK*/index.html")
    assert "49 intervals" in mine.read_text("utf-8")
    assert "wrote this to stderr" not in progress
