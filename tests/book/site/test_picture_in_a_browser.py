"""The picture to play with, opened from a file with no network."""

import pytest

from tests.book.site.faults import DESK, PHONE

pytestmark = pytest.mark.long


def opened(browser, path, viewport=DESK, **options):
    page = browser.new_page(viewport=viewport, reduced_motion="reduce", **options)
    page.goto(path.as_uri())
    return page


def counts(page, series):
    return page.locator(f".tail-picture .entry.{series} strong").all_inner_texts()


def test_the_keyboard_works_every_control_on_the_first_screen(browser, site):
    page = opened(browser, site / "index.html")
    question = page.locator(".tail-picture .question")
    assert question.bounding_box()["y"] < DESK["height"] - 300
    assert not page.locator(".tail-picture + *").is_visible()
    assert "641 returns" in question.inner_text()
    line = page.locator(".tail-picture .plot polyline.shuffled")
    fully_shuffled = line.get_attribute("points")

    page.get_by_role("slider", name="Shuffle").press("ArrowLeft")
    assert "blocks of 3 orders" in page.locator(".controls").inner_text()
    assert line.get_attribute("points") != fully_shuffled
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Space")
    assert "564 returns" in question.inner_text()
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("End")
    assert "300 orders" in page.locator(".controls").inner_text()
    assert "564 returns" not in question.inner_text()


def test_a_tap_on_a_dark_phone_tells_the_toy_markets_apart(browser, site):
    path = site / "chapters" / "introduction.html"
    page = opened(browser, path, PHONE, color_scheme="dark", has_touch=True)
    assert "SIMULATED" in page.locator(".tail-picture .source").inner_text()
    assert counts(page, "shuffled") == ["?", "?"]
    slider = page.get_by_role("slider", name="Shuffle")
    slider.tap(position={"x": slider.bounding_box()["width"] - 4, "y": 12})
    jumps, wide_steps = map(int, counts(page, "shuffled"))
    assert jumps > 3 * wide_steps
    line = page.locator(".tail-picture .plot polyline.data").first
    assert line.evaluate("line => getComputedStyle(line).stroke") == "rgb(99, 189, 245)"


def test_without_scripts_there_is_a_still_figure(browser, site):
    page = opened(browser, site / "index.html", java_script_enabled=False)
    assert page.locator("figure:has(.tail-picture) img").is_visible()
    assert page.locator(".tail-picture").bounding_box()["height"] == 0
