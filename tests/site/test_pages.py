"""The built site, as a browser shows it."""

import csv
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup

from tests.site.conftest import MARKUP, REPOSITORY
from tests.site.faults import DESK, PHONE, faults_of, pages

pytestmark = pytest.mark.long


def test_every_page_is_sound_under_a_sub_path(browser, served, site):
    assert len(pages(site)) > 60
    assert faults_of(browser, served, site) == []


def test_every_page_is_sound_from_disk(browser, site):
    assert faults_of(browser, f"{site.as_uri()}/", site) == []


def test_the_editions_share_one_set_of_static_files(site):
    assert list(site.rglob("_static")) == [site / "_static"]
    assert list(site.rglob("*.map")) == []


def test_no_link_is_broken_and_no_chapter_warns(site):
    soups = {path: BeautifulSoup(path.read_text("utf-8"), "html.parser") for path in pages(site)}
    anchors = {path: {tag["id"] for tag in soup.select("[id]")} for path, soup in soups.items()}
    for path, soup in soups.items():
        assert not soup.select(".output.stderr"), path
        assert all(image.get("alt") for image in soup.select("article img")), path
        for link in (urlsplit(tag["href"]) for tag in soup.select("a[href]")):
            if not link.scheme:
                target = (path.parent / unquote(link.path)).resolve() if link.path else path
                assert target.exists(), (path, link)
                assert not link.fragment or link.fragment in anchors[target], (path, link)


@pytest.mark.parametrize("from_disk", [False, True])
def test_search_finds_a_term(browser, served, site, from_disk):
    page = browser.new_page(viewport=DESK)
    for term in "volatility", "intraday+seasonality", "Lee-Ready", "periodogram", "jackknife":
        page.goto((f"{site.as_uri()}/" if from_disk else served) + f"search.html?q={term}")
        page.locator("#search-results a[href*=glossary]").first.wait_for()
    page.goto((f"{site.as_uri()}/" if from_disk else served) + "search.html?q=kurtosis")
    page.locator("#search-results a", has_text="Introduction").first.click()
    assert "chapters/introduction.html" in page.url


def test_the_switcher_keeps_the_chapter_and_a_symbol_stays_text(browser, served):
    page = browser.new_page(viewport=DESK)
    page.goto(served + "chapters/step-size.html")
    for label, banner in (("SIM (simulated)", "Simulated data: SIM"), (MARKUP,) * 2, ("IBM",) * 2):
        page.locator(".editions").get_by_role("link", name=label, exact=True).click()
        assert page.url.endswith("chapters/step-size.html")
        assert page.locator(".editions [aria-current]").inner_text() == label
        assert banner in page.locator("article blockquote").first.inner_text()


def test_the_phone_menu_opens_a_chapter(browser, served):
    page = browser.new_page(viewport=PHONE)
    page.goto(served + "index.html")
    page.locator(".primary-toggle:visible").click()
    page.locator("dialog[open]").get_by_role("link", name="Controls").click()
    assert page.url.endswith("chapters/controls.html")


def test_measures_are_open_prose_is_folded_and_a_call_leads_to_its_source(browser, served):
    page = browser.new_page(viewport=DESK)
    page.goto(served + "editions/SIM/chapters/model.html")
    assert "def width_share" in page.locator(".cell_input:visible").inner_text()
    page.locator(".cell summary:visible").last.click()
    assert page.locator(".cell_input:visible").count() == 2
    page.get_by_role("link", name="tr.estimate").click()
    assert "def estimate(" in page.locator(":target").inner_text()


@pytest.mark.parametrize(
    ("edition", "page"), [("", "index"), ("", "chapters/model"), ("editions/SIM", "chapters/data")]
)
def test_a_chapter_leads_to_the_repository_and_to_itself_on_binder(site, edition, page):
    soup = BeautifulSoup((site / edition / f"{page}.html").read_text("utf-8"), "html.parser")
    assert {link["href"] for link in soup.select(".article-header-buttons a[href^=http]")} == {
        REPOSITORY,
        f"https://mybinder.org/v2/gh/owner/name/draft?urlpath=lab/tree/{page}.ipynb",
    }


def test_executed_editions_offer_numbers_and_every_chapter_its_notebook(site):
    for edition, executed in ((site, False), (site / "editions" / "SIM", True)):
        path = edition / "chapters" / "step-size.html"
        soup = BeautifulSoup(path.read_text("utf-8"), "html.parser")
        files = [path.parent / link["href"] for link in soup.select("a.download")]
        assert len(files) == len(soup.select("figure")) * executed
        for file in files:
            rows = list(csv.DictReader(file.read_text("utf-8").splitlines()))
            assert len(rows) > 5
            assert all("SIMULATED" in row["source"] and row["x"] for row in rows)
        notebook = path.parent / soup.select_one("a[href$='.ipynb']")["href"]
        assert ('ticker = \\"SIM\\"' in notebook.read_text("utf-8")) == executed
