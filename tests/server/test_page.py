"""The page, in headless Chromium."""

import os
import shutil

import pytest

from tests.server.conftest import MARKUP

sync_api = pytest.importorskip("playwright.sync_api")
expect = sync_api.expect
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on the PATH")
    expect.set_options(timeout=30_000)
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, server):
    """The page. It must ask no other server for anything, and its script must not fail."""
    page, asked, failures = browser.new_page(), [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", lambda error: failures.append(error))
    page.goto(server.url)
    yield page
    page.close()
    assert asked and all(url.startswith(server.url) for url in asked) and not failures


def run(page, query):
    page.fill("#query", query)
    page.press("#query", "Control+Enter")


def test_each_syntax_and_a_click_for_the_explanation(page):
    for query in ("SELECT ?x { ?x teaches [ a Course ] }", "q(?x) :- teaches(?x, ?c)", "teaches some Course"):
        run(page, query)
        expect(page.locator("#rows tr")).to_have_text(["alice Alice", "bob Bob", "carol Carol"])
        expect(page.locator("#status .complete")).to_be_visible()
        page.click("#rows tr")
        expect(page.locator("#explanation")).to_contain_text("Professor SubClassOf teaches some Course")


def test_rows_with_values_and_classes_are_explained(page):
    run(page, "q(?x, ?n) :- age(?x, ?n)")
    page.click("#rows tr")
    expect(page.locator("#explanation")).to_contain_text("alice age 52")
    page.select_option("#wanted", "subclasses")
    run(page, "teaches some Course")
    page.click("#rows tr:has-text('Chair')")
    expect(page.locator("#explanation")).to_contain_text("Chair SubClassOf Professor")


def test_a_row_with_an_unbound_cell_is_explained(page):
    run(page, "SELECT ?x ?n { ?x a Student OPTIONAL { ?x age ?n } }")
    page.click("#rows tr:has-text('erin')")
    expect(page.locator("#explanation")).to_contain_text("erin Type GraduateStudent")


def test_caveats_and_errors(page):
    run(page, "Side")
    expect(page.locator("#status .incomplete")).to_be_visible()
    expect(page.locator("#remarks")).to_contain_text("Left or Right")
    run(page, "SELECT (COUNT(?x) AS ?n) { ?x a Side }")
    expect(page.locator("#status .incomplete")).to_contain_text("or wrong")
    run(page, "Persn")
    expect(page.locator("#error")).to_contain_text("did you mean Person")


def test_completion_of_names_and_labels(page):
    page.fill("#query", "takes some GraduateCo")
    expect(page.locator("#suggestions li").first).to_contain_text("GraduateCourse")
    page.keyboard.press("Tab")
    expect(page.locator("#query")).to_have_value("takes some GraduateCourse")
    page.fill("#query", "SELECT * { ?x rdfs:la")
    expect(page.locator("#suggestions li")).to_contain_text(["rdfs:label"])
    page.fill("#query", "not 'hot sp")
    page.click("#suggestions li")
    expect(page.locator("#query")).to_have_value("not Spice")


def test_markup_in_a_label_stays_text(page):
    run(page, "Spice")
    expect(page.locator("#rows .label")).to_have_text(MARKUP)
    page.click("#rows tr")
    expect(page.locator("#explanation")).to_contain_text("<b>bold</b>")
    page.fill("#query", "bold")
    expect(page.locator("#suggestions")).to_contain_text("<b>bold</b>")
    assert page.locator("img, b:has-text('bold')").count() == 0 and page.title() == "elowl"
