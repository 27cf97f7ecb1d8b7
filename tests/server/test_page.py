"""The page, in headless Chromium, at the size of a desktop and of a phone."""

import csv
import os
import re
import shutil
from urllib.parse import urlencode

import pytest

from tests.cli.conftest import PREFIXES, UNIVERSITY
from tests.reference import ONTOLOGIES
from tests.server.conftest import CLIQUE, EDGES, MARKUP, eventually, serving

sync_api = pytest.importorskip("playwright.sync_api")
expect = sync_api.expect
pytestmark = pytest.mark.slow

SIZES = {"wide": {"width": 1280, "height": 800}, "narrow": {"width": 380, "height": 700}}
SUGGESTIONS = "#suggestions li"
MORE_NAMES = """
[[map]]
source = "patients.csv"
subject = "data:patient{id}"
label = "name"
class = "<http://example.org/clinic/Enrolled>"
objects."<http://example.org/clinic/seenBy>" = "data:doctor/{doctor}"
"""
ONLY_CLASSES = """format-version: 1.2

[Term]
id: GO:0005634
name: nucleus

[Term]
id: GO:0005635
name: nuclear envelope
relationship: part_of GO:0005634

[Term]
id: GO:0005637
name: nuclear inner membrane
is_a: GO:0005635

[Typedef]
id: part_of
name: part of
xref: BFO:0000050
"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on the PATH")
    expect.set_options(timeout=30_000)
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(params=SIZES)
def visit(browser, request):
    """Opens a server's page. It must ask no other server for anything, and its script must not fail."""
    page, asked, failures, own = browser.new_page(viewport=SIZES[request.param]), [], [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", lambda error: failures.append(error))
    page.on("console", lambda line: "Content Security Policy" in line.text and failures.append(line.text))

    def opened(server, **fields):
        own.append(server.url)
        page.goto(server.url + (f"#{urlencode(fields)}" if fields else ""))
        return page

    yield opened
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.close()
    assert asked and all(url.startswith(tuple(own)) for url in asked) and not failures


@pytest.fixture
def page(visit, server):
    return visit(server)


@pytest.fixture(scope="module")
def ontology_server(tmp_path_factory):
    (source := tmp_path_factory.mktemp("page") / "cell.obo").write_text(ONLY_CLASSES)
    with serving(source) as running:
        yield running


@pytest.fixture(scope="module")
def clinic_server(tmp_path_factory):
    pytest.importorskip("duckdb")
    folder = shutil.copytree(ONTOLOGIES / "clinic", tmp_path_factory.mktemp("page") / "clinic")
    mapping = folder / "mapping.toml"
    mapping.write_text(mapping.read_text() + MORE_NAMES)
    with serving(folder / "clinic.ttl", "--mapping", mapping) as running:
        yield running


def write(page, text):
    """Replaces the query. A `|` says where the cursor is when the character before it is typed."""
    before, _, after = text.partition("|")
    page.click("#query")
    page.keyboard.press("Control+a")
    page.keyboard.press("Delete")
    page.keyboard.insert_text(before[:-1] + after)
    for _ in after:
        page.keyboard.press("ArrowLeft")
    page.keyboard.type(before[-1])


def run(page, query):
    write(page, query)
    page.keyboard.press("Control+Enter")


def expect_query(page, text):
    expect(page.locator("#query .cm-line")).to_have_text(text.split("\n"))


def accept(page, text, suggestion, key="Enter"):
    write(page, text)
    expect(page.locator(SUGGESTIONS).first).to_contain_text(suggestion)
    page.keyboard.press(key)


def box(page, selector):
    found = page.locator(selector).bounding_box()
    return found["x"], found["y"], found["x"] + found["width"], found["y"] + found["height"]


def overlap(one, other):
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


# Results and explanations


def test_each_syntax_and_a_click_for_the_explanation(page):
    for query in ("SELECT ?x { ?x teaches [ a Course ] }", "q(?x) :- teaches(?x, ?c)", "teaches some Course"):
        run(page, query)
        expect(page.locator("#rows tr")).to_have_text(["alice Alice", "bob Bob", "carol Carol"])
        expect(page.locator("#status .complete")).to_be_visible()
        page.click("#rows tr")
        expect(page.locator("#explanation")).to_contain_text("Professor SubClassOf teaches some Course")


def test_rows_of_every_kind_are_explained(page):
    for query, row, reason in [
        ("q(?x, ?n) :- age(?x, ?n)", "alice", "alice age 52"),
        ("SELECT ?x ?n { ?x a Student OPTIONAL { ?x age ?n } }", "erin", "erin Type GraduateStudent"),
        ("SELECT ?x (RAND() AS ?r) (NOW() AS ?t) (BNODE() AS ?b) { ?x a Chair }", "carol", "carol Type"),
    ]:
        run(page, query)
        page.click(f"#rows tr:has-text('{row}')")
        expect(page.locator("#explanation")).to_contain_text(reason)


def test_classes_are_explained_after_a_prefix_line(visit, server):
    prologue = "PREFIX u: <http://example.org/university#>\n"
    page = visit(server, query=prologue + "u:teaches some u:Course # who", mode="subclasses")
    page.click("#rows tr:has-text('Chair')")
    expect(page.locator("#explanation")).to_contain_text("Chair SubClassOf Professor")
    visit(server, query=prologue + "u:Chair", mode="superclasses")
    page.click("#rows tr:has-text('Person')")
    expect(page.locator("#explanation")).to_contain_text("Chair SubClassOf Person follows")


def test_caveats_and_errors(page):
    run(page, "Side")
    expect(page.locator("#status .incomplete")).to_be_visible()
    expect(page.locator("#remarks")).to_contain_text("Left or Right")
    run(page, "SELECT (COUNT(?x) AS ?n) { ?x a Side }")
    expect(page.locator("#status .incomplete")).to_contain_text("or wrong")
    run(page, "Persn")
    expect(page.locator("#error")).to_contain_text("did you mean Person")
    for wrong, right in {"rdfs:subclassOf": "rdfs:subClassOf", "rdfs:lable": "rdfs:label"}.items():
        run(page, f"SELECT * {{ ?x {wrong} ?y }}")
        expect(page.locator("#error")).to_contain_text(f"did you mean {right}?")


def test_an_ask_that_may_be_incomplete_is_not_known(page):
    for query, verdict in {"ASK { odd a Side }": "Not known", "ASK { carol a Chair }": "Yes"}.items():
        run(page, query)
        expect(page.locator("#status b")).to_have_text(verdict)
    run(page, "ASK { FILTER NOT EXISTS { odd a Side } }")
    expect(page.locator("#status b")).to_have_text("Not known")
    expect(page.locator("#remarks")).to_contain_text("Left or Right")


def test_an_ontology_without_individuals_gives_subclasses(visit, ontology_server):
    run(page := visit(ontology_server), "'part of' some nucleus")
    expect(page.locator("#rows .label")).to_have_text(["nuclear envelope", "nuclear inner membrane"])
    expect(page.locator("#wanted")).to_have_value("subclasses")
    run(page, "SELECT ?x { ?x a nucleus }")
    expect(page.locator("#remarks")).to_contain_text("nothing can be an answer")
    expect(page.locator("#remarks")).not_to_contain_text("elowl subclasses")
    run(page, "ASK { GO:0005634 rdfs:subClassOf GO:0005635 }")
    expect(page.locator("#status b")).to_have_text("No")


def test_the_menu_and_the_result_agree(page):
    run(page, "Cold")
    page.click("#to-subclasses")
    expect(page.locator("#rows")).to_contain_text("Lukewarm")
    run(page, "Professor")
    expect(page.locator("#rows")).to_contain_text("Chair")
    page.select_option("#wanted", "superclasses")
    expect(page.locator("#rows")).to_contain_text("Person")
    run(page, "SELECT ?x { ?x a Chair }")
    expect(page.locator("#rows tr")).to_have_text(["carol Carol"])
    expect(page.locator("#wanted")).to_have_value("answers")


def test_unsatisfiable_classes_are_marked(visit, server):
    page = visit(server, query="Hot", mode="subclasses")
    expect(page.locator("#rows tr")).to_have_text([re.compile("^Lukewarm.*unsatisfiable"), "Tea"])
    page.click("#rows tr")
    expect(page.locator("#explanation")).to_contain_text("Lukewarm SubClassOf owl:Nothing")
    visit(server, query="Lukewarm", mode="superclasses")
    expect(page.locator("#remarks")).to_contain_text("the expression is unsatisfiable")


def test_a_result_is_downloaded_as_csv(page):
    for query, name in {"Teacher": "result.csv", "Side or Teacher": "result-may-be-incomplete.csv"}.items():
        run(page, query)
        with page.expect_download() as download:
            page.click("#download")
        assert download.value.suggested_filename == name
        rows = list(csv.reader(download.value.path().read_text().splitlines()))
        assert rows[1] == ["http://example.org/university#alice", "Alice"] and len(rows) == 4


def test_markup_in_a_label_stays_text(page):
    run(page, "Spice")
    expect(page.locator("#rows .label")).to_have_text(MARKUP)
    page.click("#rows tr")
    expect(page.locator("#explanation")).to_contain_text("<b>bold</b>")
    write(page, "bold")
    expect(page.locator("#suggestions")).to_contain_text("<b>bold</b>")
    assert page.locator("img[src=x], b:has-text('bold')").count() == 0 and page.title() != "changed"


# Suggestions


def test_a_suggestion_means_the_entity_wherever_it_stands(page):
    for query in ("SELECT ?x { ?x a ?c FILTER(?c = sweet|) }", "SELECT ?x { ?x ?p 'sweet |' ; a Spice }"):
        accept(page, query, "sweet & sour")
        page.keyboard.press("Control+Enter")
        expect(page.locator("#rows tr")).to_have_text(["p2"])


def test_enter_and_tab_accept_and_undo_takes_it_back(page):
    for key in ("Enter", "Tab"):
        accept(page, "takes some GraduateCo", "GraduateCourse", key)
        expect_query(page, "takes some GraduateCourse")
        page.keyboard.press("Control+z")
        expect_query(page, "takes some GraduateCo")
    accept(page, "takes some Course", "Course")
    expect_query(page, "takes some Course\n")
    prologue = "PREFIX u: <http://example.org/university#>\n"
    accept(page, prologue + "u:Cha", "u:Chair")
    expect_query(page, prologue + "u:Chair")


def test_keywords_and_numbers_are_not_overwritten(page):
    for begun, rest, suggestion in [
        ("teaches som", "e", "some1"),
        ("SELECT * { ?s ?p ?o } LIMIT ", "10", ""),
    ]:
        write(page, begun)
        expect(page.locator("#suggestions")).to_contain_text(suggestion)
        page.keyboard.type(rest)
        page.wait_for_timeout(500)  # Time for suggestions that must not come.
        expect(page.locator(SUGGESTIONS)).to_have_count(0)
        page.keyboard.press("Tab")
        expect_query(page, begun + rest)


def test_completing_in_quotes_leaves_none_over(page):
    for text, completed in {
        "not 'hot sp": "not Spice",
        "'hot sp|' or Tea": "Spice or Tea",
        "'hot s|pi' or 'x y'": "Spice or 'x y'",
        "'hot sp| or 'x y'": "Spice or 'x y'",
    }.items():
        accept(page, text, "hot spice")
        expect_query(page, completed)


def test_annotation_properties_and_built_in_names_are_suggested(page):
    for text, name in {"?x remar": "remarked", "?x rdfs:la": "rdfs:label"}.items():
        write(page, text)
        page.click(f"{SUGGESTIONS}:has-text('{name}')")
        expect_query(page, f"?x {name}")


def test_the_names_that_a_mapping_adds_are_suggested(visit, clinic_server):
    page = visit(clinic_server)
    for text, name in {
        "Enrol": "Enrolled",
        "seenB": "seenBy",
        "'Ada M": "Ada_Moreno",
        "data:": "seenBy",
    }.items():
        write(page, text)
        expect(page.locator(SUGGESTIONS).first).to_contain_text(name)


# Keeping work


def test_the_address_holds_the_query_and_its_mode(page):
    run(page, "Chair # 100% & more")
    expect(page.locator("#rows")).to_contain_text("carol")
    page.select_option("#wanted", "superclasses")
    page.reload()
    expect(page.locator("#rows")).to_contain_text("Professor")
    write(page, "Student and ")
    page.wait_for_url(re.compile(r"query=Student\+and\+&"))
    page.reload()
    expect_query(page, "Student and ")
    expect(page.locator("#error")).to_be_hidden()  # What was never run is not run now.
    page.go_back()
    expect(page.locator("#rows")).to_contain_text("Professor")
    page.go_back()
    expect(page.locator("#rows")).to_contain_text("carol")
    expect_query(page, "Chair # 100% & more")
    expect(page.locator("#wanted")).to_have_value("answers")


def test_a_link_never_runs_an_update(visit):
    with serving(UNIVERSITY, "--writable", ELOWL_UPDATE_TOKEN="secret") as server:
        page = visit(server, query="CLEAR ALL")
        expect(page.locator("#error")).to_contain_text("SPARQL Update, not a query")
        expect(page.locator("#sources")).to_contain_text(re.compile(r"^university\.ttl \([\d.]+ kB\) \d"))
        run(page, "Chair")
        expect(page.locator("#rows")).to_contain_text("carol")


def test_recent_queries_are_recalled(page, visit, server):
    for query, name in {"Chair": "carol", "GraduateStudent": "erin"}.items():
        run(page, query)
        expect(page.locator("#rows")).to_contain_text(name)
    visit(server).click("#show-recent")
    expect(page.locator("#recent li")).to_have_text(["GraduateStudent", "Chair"])
    page.click("#recent li:has-text('Chair') button")
    expect(page.locator("#rows")).to_contain_text("carol")
    page.click("#show-recent")
    page.click("#forget")
    expect(page.locator("#recent li")).to_have_text(["None yet."])


def test_a_double_click_takes_one_worker_and_stop_frees_it(visit, tmp_path):
    (source := tmp_path / "edges.ttl").write_text(PREFIXES + EDGES)
    with serving(source, "--timeout", 600) as server:
        page, queries = visit(server), []
        expect(page.locator("#sources")).to_contain_text("edges.ttl")
        page.on("request", lambda request: request.url.endswith("/query") and queries.append(request))
        write(page, CLIQUE)
        page.dblclick("#run")
        page.click("#run")
        expect(page.locator("#status")).to_have_text("Running…")
        assert len(queries) == len(server.workers()) == 1
        page.click("#stop")
        expect(page.locator("#status")).to_have_text("Stopped.")
        eventually(lambda: not server.workers())


# The sources


def test_the_sources_are_named_and_every_example_has_rows(visit, server, ontology_server, clinic_server):
    for running, words, count in [
        (server, r"university\.ttl \([\d.]+ kB\), extra\.ttl", 6),
        (ontology_server, r"cell\.obo \(\d+ bytes\) 3 classes, 1 property, 0 individuals", 3),
        (clinic_server, r"patients\.csv", 6),
    ]:
        page = visit(running)
        expect(page.locator("#sources")).to_contain_text(re.compile(words))
        expect(examples := page.locator("#examples button")).to_have_count(count)
        for example in examples.all():
            example.click()
            expect(page.locator("#rows tr").first).to_be_visible()
            page.click("#show-examples")


def test_what_validate_found_is_shown_when_conflicts_are_skipped(visit, tmp_path):
    dirty = "".join(f":x{n} a :Cat, :Dog . " for n in range(7))
    (source := tmp_path / "pets.ttl").write_text(
        PREFIXES + ":Cat owl:disjointWith :Dog . :tom a :Cat . " + dirty
    )
    with serving(source, "--skip-conflicts") as server:
        page = visit(server, query="Cat")
        expect(page.locator("#rows tr")).to_have_text(["tom"])
        expect(page.locator("#remarks li")).to_have_text(re.compile("^14 assertions are set aside"))
        page.click("summary:has-text('7 contradictions')")
        expect(page.locator("#problems li").first).to_have_text("x0 Type Cat pets.ttlx0 Type Dog pets.ttl")
        expect(page.locator("#problems")).to_contain_text("and 2 morebecause Cat DisjointWith Dog")
        with page.expect_download() as download:
            page.click("#download-problems")
        assert len(download.value.path().read_text().splitlines()) == 15
        assert "14 assertions are set aside" in server.ask("ASK { :tom a :Cat }").headers["Elowl-Notes"]


# Reach


def test_suggestions_cover_neither_the_text_nor_the_menu(page):
    write(page, "SELECT ?x {\n  ?x a Student ;\n    takes [ a Co")
    expect(page.locator(SUGGESTIONS).first).to_be_in_viewport(ratio=1)
    suggestions = box(page, "#suggestions ul")
    assert suggestions[1] >= box(page, "#query .cm-line:last-child")[3] - 4
    assert not overlap(suggestions, box(page, ".toolbar"))


def test_why_opens_whole_and_in_sight_of_its_row(page):
    run(page, "SELECT ?x ?y { ?x teaches [] . ?y a Person }")
    page.click("#rows tr:last-child")
    expect(page.locator("#explanation")).to_contain_text("is an answer")
    expect(page.locator("#why")).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#rows tr:last-child")).to_be_in_viewport(ratio=0.9)
    assert not overlap(box(page, "#why"), box(page, "#rows tr:last-child"))
    assert page.locator("#why").evaluate("(why) => why.scrollWidth <= why.clientWidth")
    page.click("#close-why")
    expect(page.locator("#why")).to_be_hidden()


def test_the_keyboard_shows_its_focus_and_the_table_is_one_stop(page):
    run(page, "Teacher")
    expect(rows := page.locator("#rows tr")).to_have_count(3)
    for _ in range(4):
        page.keyboard.press("Shift+Tab")
    expect(page.locator("#run")).to_be_focused()
    expect(page.locator("#run")).to_have_css("outline-style", "solid")
    expect(page.locator("#run")).to_have_css("outline-offset", "2px")
    page.focus("#download")
    for key in ("Tab", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#explanation")).to_contain_text("bob is an answer")
    page.keyboard.press("Tab")
    expect(page.locator("#close-why")).to_be_focused()
    page.keyboard.press("Escape")
    expect(rows.nth(1)).to_be_focused()
