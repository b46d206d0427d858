import os
import shutil

import pytest

from verifier.report import page as report_page

FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update"


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS.split())


@pytest.fixture
def page(browser, report, tmp_path):
    """The open report. It must cause no console message, error, dialog or request."""
    path = tmp_path / "report.html"
    path.write_text(report_page.render(report), encoding="utf-8")
    page, events, requests = browser.new_page(), [], []
    for name in ("console", "pageerror", "dialog"):
        page.on(name, lambda event: events.append(str(event)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert events == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]


def shown(page):
    return page.locator(".claim:visible h3").all_text_contents()


def test_the_filter_and_the_links(page, report, hostile):
    everything = [result.id for result in report.results]
    assert shown(page) == everything
    page.get_by_role("radio", name="refuted").check()
    assert shown(page) == ["slip", hostile]
    page.get_by_role("radio", name="proved").check()
    page.get_by_role("searchbox").fill("NOT NEG")
    assert shown(page) == ["square"]
    assert page.locator("output").text_content() == "1 of 6 shown"
    page.locator("#findings").get_by_role("link", name="pole").click()
    assert shown(page) == everything and page.locator(":target h3").text_content() == "pole"
    page.get_by_role("link", name="By L1").click()
    assert page.locator("#lemma-1 .statement").is_visible()
    page.locator("#graph a").first.hover()
    assert page.locator(".edge").count() == 2 and page.locator(".edge.picked").count() == 1


def test_users_text_stays_text(page, hostile):
    assert page.title() == page.locator("h1").text_content() == hostile
    assert page.locator("script").count() == page.locator("img").count() == 1
    assert page.locator('a:not([href^="#"])').count() == 0


def test_long_formulas_wrap_on_a_phone_and_printing_unfolds_proofs(page):
    page.set_viewport_size({"width": 360, "height": 720})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    formula = page.locator("#claim-long .show > div")
    assert formula.locator("math").count() > 20
    assert formula.evaluate("e => e.scrollWidth <= e.clientWidth")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details:not([open])").count() == 0
