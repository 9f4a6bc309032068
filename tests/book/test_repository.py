import pytest

import tickreturns as tr
from tests.writers.books import small_book
from tickreturns.book.repository import buttons

HOME = "https://github.com/a/b.c"


@pytest.fixture(autouse=True)
def no_workflow(monkeypatch):
    for name in ("SERVER_URL", "REPOSITORY", "BASE_REF", "REF_NAME"):
        monkeypatch.delenv(f"GITHUB_{name}", raising=False)


def where(address):
    found = buttons(address)
    binder = bool(found["launch_buttons"]["binderhub_url"])
    return found["repository_url"], found["repository_branch"], binder


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        (f"{HOME}.git", (HOME, "HEAD", True)),
        ("https://www.GitHub.com/a/b.c/", (HOME, "HEAD", True)),
        (f"{HOME}/tree/new/idea", (HOME, "new%2Fidea", True)),
        ("https://gitlab.com/a/b/-/tree/v2", ("https://gitlab.com/a/b", "v2", True)),
        ("https://git.example.org/a/b", ("https://git.example.org/a/b", "HEAD", False)),
    ],
)
def test_an_address_gives_the_repository_its_branch_and_binder_if_it_can_reach(address, expected):
    assert where(address) == expected


@pytest.mark.parametrize("address", ["a/b", "https://github.com/a", "https://me:pw@github.com/a/b"])
def test_any_other_address_is_refused(address):
    with pytest.raises(tr.TickReturnsError, match=r"must be like https://github\.com/OWNER/NAME"):
        tr.build("SIM", repository=address)


def test_a_workflow_knows_its_repository_and_branch(monkeypatch):
    known = {"SERVER_URL": "https://github.com", "REPOSITORY": "a/b.c", "BASE_REF": ""}
    for name, value in (known | {"REF_NAME": "trunk"}).items():
        monkeypatch.setenv(f"GITHUB_{name}", value)
    assert where(None) == (HOME, "trunk", True)
    monkeypatch.setenv("GITHUB_REF_NAME", "7/merge")
    monkeypatch.setenv("GITHUB_BASE_REF", "main")
    assert where(None) == (HOME, "main", True)
    assert buttons("") == {}


def test_a_plain_build_offers_nothing_that_is_not_there(tmp_path, monkeypatch):
    book = small_book(tmp_path / "book", "6 * 7")
    monkeypatch.setattr("tickreturns.book.site.book_root", lambda: book)
    page = tr.build("SIM", out=tmp_path / "out", quiet=True).read_text("utf-8")
    assert "btn-download-source-button" in page
    assert not [x for x in ("repository-button", "launch-buttons", "book.pdf") if x in page]
