"""Pages, streams and filters that are handed down give what all the rows give."""

import random
import tracemalloc

import pytest

import elowl
from elowl.helpers.thresholds import THRESHOLDS
from elowl.results.answers import serialized
from elowl.results.descriptions import StoreDescriptions
from elowl.session.querying import TooManyRows, answers, pages
from elowl.store.building.dataset import save_store
from tests.forcing import handing_down
from tests.oracle.comparison import seeds
from tests.snippets import reasoner_for, write

pytestmark = pytest.mark.filterwarnings("ignore::elowl.IncompleteWarning", "ignore::elowl.QueryWarning")

AXIOMS = {
    "none": "",
    "hierarchy": ":B rdfs:subClassOf :A . :s rdfs:subPropertyOf :r . :t owl:inverseOf :r ; rdfs:domain :C ."
    ":e rdfs:subPropertyOf :d .",
    "existentials": ":B rdfs:subClassOf some(:r, :C) . some(:r, :C) rdfs:subClassOf :A ."
    ":r a owl:TransitiveProperty .",
    "values": ":B rdfs:subClassOf [ owl:onProperty :d ; owl:hasValue 3 ],"
    "[ owl:onProperty :r ; owl:hasValue :n1 ] .",
    "equality": ":n1 owl:sameAs :A0, :zz . :s a owl:InverseFunctionalProperty .",
    "cases": ":B rdfs:subClassOf [ owl:unionOf (:C :D) ] . :C rdfs:subClassOf :A . :D rdfs:subClassOf :A .",
    "reflexive": ":r a owl:ReflexiveProperty .",
}
PATTERNS = [
    "SELECT ?x ?y { ?x :r ?y }",
    "SELECT ?y ?x { ?x :r ?y }",
    "SELECT ?x { ?x :r [] }",
    "SELECT ?x { ?x a :A }",
    "SELECT ?v ?x { ?x :d ?v }",
    "SELECT ?x ?v { ?x a :A ; :d ?v FILTER(?v > 1) }",
    "SELECT ?x ?y { ?x :r ?y . ?y :s ?z . ?z a :C }",
    "SELECT ?x ?v { ?x :r ?y OPTIONAL { ?y :d ?v } FILTER NOT EXISTS { ?x a :C } }",
    "SELECT ?x (COUNT(?y) AS ?n) { ?x :r ?y } GROUP BY ?x",
    "SELECT ?x ?y { ?x :r ?y } ORDER BY ?x DESC(?y)",
    "SELECT ?x ?y { ?x :r ?y } ORDER BY DESC(?x)",
    "SELECT ?x { { ?x a :C } UNION { ?x a :D } }",
]
VALUES = [
    *[
        "1",
        "2",
        "3",
        "2.5",
        "3e0",
        '"02"^^xsd:int',
        '"2.00000000000000000001"^^xsd:decimal',
        "-7",
        '"3"',
        "true",
    ],
    *["123456789012345678901234567890", '"2.1"^^xsd:float', '"INF"^^xsd:double', '"NaN"^^xsd:double'],
    *(
        f'"{text}"^^xsd:dateTime'
        for text in [
            *["2025-01-01T10:00:00Z", "2025-01-02T00:30:00+14:00", "2024-12-31T20:45:00-14:00"],
            *["2025-01-01T10:59:59.9999", "2025-01-01T11:00:00Z", "2024-12-31T24:00:00-10:00"],
            *["12025-01-01T10:30:00Z", "-0044-03-15T10:30:00Z", "2025-03-01T10:30:00Z"],
        ]
    ),
    '"2025-01-01"^^xsd:date',
    '"2025-01-02+13:00"^^xsd:date',
]
TEN, ELEVEN = (f'"2025-01-01T{hour}:00:00Z"^^xsd:dateTime' for hour in (10, 11))
FILTERS = [
    *["?v > 2", "2 >= ?v", "?v = 2", "?v >= 2.1 && ?v <= 2.1", "?v > 1e20", "?v < 0 || ?v > 2", "?v = 3"],
    *[
        f"?v >= {TEN} && ?v < {ELEVEN}",
        f"?v > {ELEVEN}",
        f"{TEN} > ?v",
        f"?v = {TEN}",
        f"?v > 2 && ?v > {TEN}",
    ],
    '?v >= "2025-01-01"^^xsd:date && ?v <= "2025-01-02"^^xsd:date',
]


def data(seed):
    chance = random.Random(seed)
    things = [*(f":n{n}" for n in range(24)), "_:b1", "_:b2", ":Z", ":é", "<HTTP://upper/x>", "<urn:x>"]
    lines = [f"{chance.choice(things)} a :{chance.choice('ABBCD')} ." for _ in range(25)]
    lines += [f"{chance.choice(things)} :{role} {chance.choice(things)} ." for role in "r" * 30 + "st" * 4]
    lines += [f"{chance.choice(things)} :{chance.choice('dde')} {value} ." for value in VALUES * 2]
    return "\n".join(lines)


def both_ways(work):
    found = []
    for on in (True, False):
        with handing_down(on):
            found.append(work())
    return found


def opened(folder, turtle, stored):
    if not stored:
        return reasoner_for(folder, turtle)
    save_store([write(folder, turtle)], folder / "store")
    return elowl.Reasoner(folder / "store")


def streamed(reasoner, text, format="tsv", standard=False, width=None):
    with (session := reasoner._session).call():
        found = list(pages(session, session.parse(text, standard)))
        return "".join(serialized(found, format, width)), found


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("axioms", AXIOMS)
def test_a_page_and_a_stream_are_parts_of_all_the_rows(axioms, seed, tmp_path, caplog):
    caplog.set_level("INFO", "elowl")
    standard = seed % 2 == 1
    with opened(tmp_path, AXIOMS[axioms] + data(seed), stored=seed % 2 == len(axioms) % 2) as reasoner:
        for text in PATTERNS:
            with handing_down(False):
                whole = reasoner.query(text, standard=standard)
            header, *lines = whole.serialize("tsv").splitlines()
            with handing_down(True):
                for offset, limit in [(0, 1), (2, 3), (0, 0), (1, 12)]:
                    page = reasoner.query(f"{text} LIMIT {limit} OFFSET {offset}", standard=standard)
                    assert page.serialize("tsv").splitlines() == [header, *lines[offset : offset + limit]], (
                        text
                    )
                    assert page.complete == whole.complete
                tsv, parts = streamed(reasoner, text, standard=standard)
                assert (tsv, parts[-1].notes) == (whole.serialize("tsv"), whole.notes), text
    assert "trying the first" in caplog.text and "trying the next" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("stored", [False, True])
@pytest.mark.parametrize("axioms", ["hierarchy", "values", "equality"])
def test_a_filter_that_is_handed_down_keeps_every_row(axioms, stored, tmp_path, caplog):
    caplog.set_level("INFO", "elowl")
    with opened(tmp_path, AXIOMS[axioms] + data(0), stored) as reasoner:
        for condition in FILTERS:
            for form in [
                "?x ?v {{ ?x :d ?v {} }}",
                "?x {{ ?x :d ?v {} }}",
                "?y ?v {{ ?y :r ?x . ?x :d ?v {} }}",
            ]:
                text = "SELECT " + form.format(f"FILTER({condition})")
                down, plain = both_ways(lambda: reasoner.query(text).serialize("tsv"))  # noqa: B023
                assert down == plain, text
    assert ("handing a filter" in caplog.text) == (axioms != "values")


@pytest.mark.parametrize(
    ("format", "width"),
    [("csv", None), ("json", None), ("xml", None), *(("table", w) for w in (None, 24, 9))],
)
def test_pages_are_written_as_one_result(format, width, tmp_path):
    with reasoner_for(tmp_path, data(0)) as reasoner, handing_down(True):
        for text in ["q(?x, ?v) :- d(?x, ?v)", "q(?x, ?y) :- r(?x, ?y), s(?x, ?y), t(?y, ?x)"]:
            text_of_pages, parts = streamed(reasoner, text, format, width=width)
            assert len(parts) > 1
            assert text_of_pages == reasoner.query(text).serialize(format, width=width)


def test_a_stream_that_finds_little_takes_the_rest_at_once(tmp_path):
    turtle = "".join(f":n{n} :r :m{n} . " for n in range(90)) + ":n0 a :A . :n77 a :A . _:b :r :m1 ; a :A ."
    with reasoner_for(tmp_path, turtle) as reasoner, handing_down(True):
        text, parts = streamed(reasoner, "q(?x, ?y) :- r(?x, ?y), A(?x)")
        assert (text.count("\n"), len(parts) < 10) == (3, True)
        assert parts[-1].notes[0].startswith("1 row was left out")


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "SELECT ?a ?b { ?a :d ?x . ?b :d ?y }",
        "q(?a, ?b) :- r(?a, ?h), r(?b, ?h)",
        "SELECT ?a ?b { ?a :d ?x OPTIONAL { ?b :d ?y } } ORDER BY ?b",
        "CONSTRUCT { ?a :s ?b } { ?a :d ?x . ?b :d ?y }",
    ],
)
def test_too_many_rows_are_refused_before_they_are_made(text, tmp_path):
    with reasoner_for(tmp_path, "".join(f":n{n} :d {n} ; :r :hub . " for n in range(1000))) as reasoner:
        session = reasoner._session
        with session.call():
            assert len(answers(session, session.parse("q(?a) :- d(?a, ?x)"), most=1000)) == 1000
            tracemalloc.start()
            with pytest.raises(TooManyRows, match="more than 1,000 rows"):
                answers(session, session.parse(text), most=1000)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
    assert peak < 10_000_000  # The million rows take over 100 MB.


@pytest.mark.slow
def test_a_timeout_stops_a_join_inside_sqlite(tmp_path, monkeypatch, caplog):
    caplog.set_level("INFO", "elowl")
    monkeypatch.setattr(THRESHOLDS, "sets_from", 0)
    turtle = "".join(
        f":n{n} :r :m{k} . :m{k} :s :n{n} . :x{n} :t :y{k} . " for n in range(120) for k in range(120)
    )
    with reasoner_for(tmp_path, turtle + "".join(f":z{n} :t :z{n} . " for n in range(9))) as reasoner:
        reasoner.query("A")
        reasoner.timeout = 0.3
        with pytest.raises(elowl.ReasonerTimeout):
            reasoner.query("q(?a, ?b, ?c, ?d, ?e) :- r(?a, ?b), s(?b, ?c), r(?c, ?d), s(?d, ?e), r(?e, ?a)")
        assert "to the store's SQLite" in caplog.text
        reasoner.timeout = None
        assert len(reasoner.query("q(?x) :- t(?x, ?x)")) == 9


def test_objects_are_made_only_for_the_rows_that_are_read(tmp_path, monkeypatch):
    asked, objects = [], StoreDescriptions.objects
    monkeypatch.setattr(
        StoreDescriptions, "objects", lambda self, cells: asked.extend(cells) or objects(self, cells)
    )
    with reasoner_for(tmp_path, "".join(f":n{n} a :A . " for n in range(500))) as reasoner:
        found = reasoner.query("A")
        assert next(iter(found))[0].name == "n0"
        assert len(asked) < 100
        assert [(x.iri,) for (x,) in found] == found.iris()


@pytest.mark.parametrize(
    ("pattern", "rows"),
    [
        ("SELECT * { :nowhere :r? ?b . ?b :r* ?c }", 0),
        ("SELECT ?c { :nowhere :r? ?b . ?b :r* ?c }", 0),
        ("SELECT * { ?b :r* :nowhere . ?c :r? ?b }", 0),
        ("SELECT * { :nowhere :r? ?b OPTIONAL { ?b :r* ?c } FILTER(BOUND(?c)) }", 0),
        ("SELECT * { BIND(:nowhere AS ?b) ?b :r* ?c }", 0),
        ("SELECT * { BIND(1 + 1 AS ?b) ?b :r* ?c }", 0),
        ("SELECT * { :nowhere :r* ?b }", 1),
        ("SELECT * { :a :r? ?b . ?b :r* ?c }", 3),
        ("SELECT * { BIND(:a AS ?b) ?b :r* ?c }", 2),
    ],
)
@pytest.mark.parametrize("axioms", ["", ":A rdfs:subClassOf some(:r, :A) ."])
def test_an_empty_path_between_variables_matches_only_nodes_of_the_graph(axioms, pattern, rows, tmp_path):
    with reasoner_for(tmp_path, axioms + ":a :r :b .") as reasoner:
        assert len(reasoner.query(pattern, standard=True)) == rows
