"""Annotation tables: `some`, labels, the choice of rows, outdated terms, and the warnings."""

import gzip
import re
import shutil

import pytest

import elowl
from elowl.mapping.facts import MappedFacts
from tests.mapping.tables import ask, reasoner_over, short
from tests.reference import ONTOLOGIES

ENGINES = ["prolog", pytest.param("duckdb", marks=pytest.mark.slow)]
SOME = 'some.has = "{term}"\n'
HEART = "has some 'heart defect'"
GENES = "id,symbol,term\n1,FBN1,X:2\n1,FBN1,X:3\n2,PAX6,X:3\n3,NKX2-5,X:1\n"
QUALIFIED = "id,q,term\n1,,X:2\n2,NOT,X:2\n3,maybe,X:2\n4,-,X:2\n"


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_some_implies_an_instance_and_names_none(engine, tmp_path):
    with reasoner_over(tmp_path, "t.csv", GENES, SOME, engine=engine) as reasoner:
        assert short(reasoner.query(HEART)) == ["p1", "p3"]
        assert short(reasoner.query(f"{HEART} and has some cataract")) == ["p1"]
        assert not reasoner.query("has some ('heart defect' and cataract)")
        assert not reasoner.query("q(?x, ?y) :- has(?x, ?y)")
        assert short(reasoner.query("owl:Thing")) == ["p1", "p2", "p3"]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_a_new_row_can_bring_a_new_class(engine, tmp_path):
    with reasoner_over(tmp_path, "t.csv", "id,term\n1,X:3\n", SOME, engine=engine) as reasoner:
        assert not reasoner.query(HEART)
        (tmp_path / "t.csv").write_text("id,term\n1,X:3\n2,X:2\n")
        assert short(reasoner.query(HEART)) == ["p2"]


def test_a_check_does_not_list_the_individuals(tmp_path, monkeypatch):
    monkeypatch.delattr(MappedFacts, "individuals")
    with reasoner_over(tmp_path, "t.csv", GENES, SOME) as reasoner:
        assert reasoner.check(HEART, "p1")


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_counts_per_term(engine, tmp_path):
    query = """SELECT ?label (COUNT(DISTINCT ?gene) AS ?genes)
        { ?gene has [ a ?term ] . ?term rdfs:label ?label } GROUP BY ?label"""
    with reasoner_over(tmp_path, "t.csv", GENES, SOME, engine=engine) as reasoner:
        assert dict(reasoner.query(query).iris()) == {"cataract": 2, "heart defect": 2, "septal defect": 1}


@pytest.mark.slow
def test_labels_and_prefixes_name_individuals(tmp_path):
    with reasoner_over(tmp_path, "t.csv", GENES, SOME + 'label = "symbol"') as reasoner:
        assert re.findall("'(.*)'", str(reasoner.query(HEART))) == ["FBN1", "NKX2-5"]
        assert [reasoner.check(HEART, name) for name in ("FBN1", "PAX6", "d:p3")] == [True, False, True]
        assert reasoner.query("q() :- has('NKX2-5', ?y)")
        assert "FBN1 Type has some 'septal defect'" in str(reasoner.explain(HEART, "FBN1"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ('exclude.q = ["NOT"]', ["p1", "p3", "p4"]),
        ('exclude.q = ["NOT", ""]', ["p3", "p4"]),
        ('only.q = "maybe"', ["p3"]),
        ('only.q = [""]', ["p1"]),
        ('only.q = [""]\nmissing = "-"', ["p1", "p4"]),
        ('exclude.q = ["NOT"]\nonly.id = [1, 2]', ["p1"]),
    ],
)
def test_choosing_rows(choice, expected, tmp_path):
    assert ask(tmp_path, "t.csv", QUALIFIED, SOME + choice, HEART) == (expected, [])


@pytest.mark.parametrize("choice", ["negated = [true]", "score = [0, 0.5]"])
def test_booleans_and_numbers_choose_typed_cells(choice, tmp_path):
    script = """CREATE TABLE t (id, term, negated BOOLEAN, score REAL);
        INSERT INTO t VALUES (1, 'X:2', TRUE, 0), (2, 'X:2', FALSE, 2), (3, 'X:2', 'true', 0.5)"""
    assert ask(tmp_path, "t.db", script, f"{SOME}exclude.{choice}", HEART) == (["p2"], [])


def test_a_split_subject_is_found_by_a_check(tmp_path):
    table = "id,term\n1; 2,X:3|X:2\n3,X:3\n"
    with reasoner_over(tmp_path, "t.csv", table, SOME + 'split = { id = ";", term = "|" }') as reasoner:
        assert [reasoner.check(HEART, name) for name in ("p1", "p2", "p3")] == [True, True, False]


def test_a_cell_that_needs_splitting_names_the_key(tmp_path):
    with pytest.raises(elowl.LoadError, match=r'split.term = "\|"'):
        ask(tmp_path, "t.csv", "id,term\n1,X:2|X:3\n", SOME, HEART)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("entry", "query"), [(SOME, HEART), ('class = "{term}"', "'heart defect'")])
def test_outdated_terms_are_followed_or_reported(entry, query, engine, tmp_path):
    table = "id,term\n1,X:20\n2,X:4\n3,X:6\n4,X:20\n"
    rows, (followed, obsolete) = ask(tmp_path, "t.csv", table, entry, query, engine=engine)
    assert rows == ["p1", "p2", "p4"]
    assert re.search("2 outdated terms.*X:20 as 'septal defect'", followed)
    assert re.search("1 obsolete term has no single replacement.*X:6", obsolete)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "entry", "cause"),
    [
        (GENES, 'objects.has = "{term}"', "holds classes, such as X:2.*write `some`"),
        ("id,term\n1,2\n", 'objects.has = "X:{term}"', "write `some`"),
        ("id,term\n", SOME, r"makes no assertion: .*t\.csv has no rows"),
        ("id,term\n1,\n", SOME, "column 'term' is empty in every row"),
        (QUALIFIED, SOME + 'only.q = ["yes"]', "only.q leaves no row; the column holds .*'NOT'"),
        ("id,term\n1,Y:1\n", SOME + "skip_unknown_classes = true", "no cell names a class.*'Y:1'"),
        (QUALIFIED, SOME + "select = \"FROM t WHERE q <> 'NOT'\"", "an empty cell is NULL.*exclude.q"),
        ("id,q,term\n1,NOT|x,X:3\n", SOME + 'exclude.q = "NOT"', r'does not match.*split.q = "\|"'),
        ("id,q,term\n1,Not,X:3\n", SOME + 'exclude.q = "NOT"', "does not match the cell 'Not'"),
        ("id,term\n1,X:3\n# checked,\n", SOME, "'# checked' is read as a row.*comment = \"#\""),
        ("id,term\n1,X:3\nTotal,\n", SOME, r'exclude.id = \["Total"\]'),
    ],
)
def test_one_warning_names_the_cause(table, entry, cause, tmp_path):
    _, (warning,) = ask(tmp_path, "t.csv", table, entry, HEART)
    assert re.search(rf"m\.toml, \[\[map\]\] 1.*{cause}", warning)


@pytest.mark.slow
@pytest.mark.parametrize("query", ["v some xsd:integer[> 30]", "q(?x) :- v(?x, 67)"])
def test_text_that_is_compared_with_a_number(query, tmp_path):
    rows, (warning,) = ask(tmp_path, "t.csv", "id,v\n1,67\n", 'values.v = "v"', query)
    assert (rows, 'datatype = "xsd:decimal"' in warning) == ([], True)
    typed = 'values.v = { column = "v", datatype = "xsd:decimal" }'
    assert ask(tmp_path, "t.csv", None, typed, query) == (["p1"], [])


def labels(reasoner, query):
    return sorted(re.findall("'(.*)'", str(reasoner.query(query))))


@pytest.mark.slow
@pytest.mark.filterwarnings("error::elowl.MappingWarning")
@pytest.mark.parametrize("engine", ENGINES)
def test_the_mapping_for_hpo(engine):
    folder = ONTOLOGIES / "hpo"
    with elowl.Reasoner(folder / "hp.obo", mapping=folder / "mapping.toml", engine=engine) as reasoner:
        assert labels(reasoner, "Gene and has_phenotype some HP:0001627") == ["FBN1", "GATA4", "TBX5"]
        assert labels(reasoner, "Disease and has_phenotype some 'Ectopia lentis'") == ["Marfan syndrome"]
        assert labels(reasoner, "has_inheritance some HP:0000005") == [
            "Holt-Oram syndrome",
            "Marfan syndrome",
        ]
        assert labels(reasoner, "associated_with value OMIM:142900") == ["TBX5"]


@pytest.mark.slow
@pytest.mark.filterwarnings("error::elowl.MappingWarning")
@pytest.mark.parametrize("engine", ENGINES)
def test_the_mapping_for_a_compressed_gaf(engine, tmp_path):
    folder = shutil.copytree(ONTOLOGIES / "gaf", tmp_path / "gaf")
    table = folder / "annotations.gaf"
    table.write_bytes(gzip.compress(table.read_bytes()))
    sources = (folder / "go.obo", folder / "relations.obo")
    with elowl.Reasoner(*sources, mapping=folder / "mapping.toml", engine=engine) as reasoner:
        assert labels(reasoner, "annotated_to some nucleus") == ["BRCA1", "MSH2"]
        assert labels(reasoner, "involved_in some 'DNA repair'") == ["BRCA1", "MSH2"]
        assert labels(reasoner, "enables some 'DNA binding'") == ["BRCA1"]
        assert labels(reasoner, "located_in some organelle") == ["BRCA1", "CYCS"]
