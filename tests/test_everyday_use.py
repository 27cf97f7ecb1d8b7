"""Answers passed back as arguments, names through edits, and common slips."""

import owlready2
import pytest

import elowl
from elowl.store import name_index

PREFIXES = """@prefix : <http://example.org/t#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
VALUES = "q(?x, ?v) :- v(?x, ?v)"


def write(folder, turtle):
    path = folder / "kb.ttl"
    path.write_text(PREFIXES + turtle)
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    "literal",
    [
        "3.5e0",
        "2.5",
        '"0.1"^^xsd:float',
        '"-INF"^^xsd:float',
        '"-0"^^xsd:double',
        '"y"@en-GB',
        '"http://example.org/"^^xsd:anyURI',
        '"0aff"^^xsd:hexBinary',
        '"AAE="^^xsd:base64Binary',
        '"2020-01-01Z"^^xsd:date',
        '"10:00:00Z"^^xsd:time',
        '"2020"^^xsd:gYear',
        '"P1D"^^xsd:duration',
        '"zz"^^:mine',
    ],
)
def test_a_returned_value_can_be_passed_back(tmp_path, literal):
    with elowl.Reasoner(write(tmp_path, f':a :v {literal} . :b :v "other" .')) as reasoner:
        answers = reasoner.query(VALUES)
        value = answers[0][1]
        assert reasoner.check(VALUES, answers[0]) and reasoner.check(VALUES, answers.iris()[0])
        assert reasoner.is_entailed("a", "v", value)
        assert len(reasoner.explain(VALUES, "a", value).axioms) == 1
        assert not reasoner.check(VALUES, "b", value) and not reasoner.is_entailed("b", "v", value)


def test_a_string_fits_neither_a_number_nor_a_tagged_text(tmp_path):
    with elowl.Reasoner(
        write(tmp_path, ':a :v "1"^^xsd:integer, "y"@en, "2020-01-01"^^xsd:date .')
    ) as reasoner:
        assert not any(reasoner.check(VALUES, "a", text) for text in ("1", "y", "2020-01-01"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("word", "holds"),
    [("3.5", True), ("007", True), ("2020-01-01", True), ('"2020-01-01"', False), ("3.6", False)],
)
def test_a_bare_word_on_the_command_line_fits_any_datatype(tmp_path, word, holds):
    from elowl.cli.questions import Question, answer_values

    with elowl.Reasoner(write(tmp_path, ':a :v 3.5e0, "007", "2020-01-01"^^xsd:date .')) as reasoner:
        row = answer_values(reasoner._session, Question(VALUES), ["a", word])
        assert reasoner.check(VALUES, *row) is holds


def test_names_follow_edits_without_being_read_again(monkeypatch):
    world = owlready2.World()
    with world.get_ontology("http://example.org/t#"):
        drug = type("Drug", (owlready2.Thing,), {})
        pills = [drug(f"pill{number}") for number in range(8)]
    with elowl.Reasoner(world) as reasoner:
        assert all(reasoner.check("Drug", pill.name) for pill in pills)
        with monkeypatch.context() as patch:
            patch.setattr(name_index, "_by_short_name", None)
            drug("new")
            pills[0].name = "renamed"
            assert reasoner.check("Drug", "new") and reasoner.check("Drug", "renamed")
        owlready2.destroy_entity(pills[1])
        drug.name = "Medicine"
        assert reasoner.check("Medicine", "new")
        for query, name in [("Drug", "new"), ("Medicine", "pill0"), ("Medicine", "pill1")]:
            with pytest.raises(elowl.QueryError, match="unknown"):
                reasoner.check(query, name)


def test_an_ontology_that_was_never_loaded_is_refused(tmp_path):
    path = tmp_path / "kb.nt"
    path.write_text("<http://example.org/t#a> <http://example.org/t#r> <http://example.org/t#b> .\n")
    ontology = owlready2.World().get_ontology(str(path))
    with pytest.raises(elowl.LoadError, match="has not been loaded"):
        elowl.Reasoner(ontology)
    with elowl.Reasoner(ontology.load()) as reasoner:
        assert reasoner.check("r some Thing", "a")


def test_many_missing_imports_make_one_caveat(tmp_path):
    imports = ", ".join(f"<http://example.org/part{number}>" for number in range(9))
    path = write(tmp_path, f"<http://example.org/t> a owl:Ontology ; owl:imports {imports} . :a a :A .")
    with elowl.Reasoner(path, ignore_missing_imports=True) as reasoner, pytest.warns(elowl.IncompleteWarning):
        (caveat,) = reasoner.query("A").caveats
    assert caveat.startswith("9 imports are missing, such as <http://example.org/part")


@pytest.mark.slow
def test_an_element_without_a_variable_goes_by_its_class(tmp_path):
    path = write(tmp_path, ":a a :A . :A rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :A ] .")
    with elowl.Reasoner(path) as reasoner:
        explanation = reasoner.explain("r some (r some A)", "a")
        assert list(explanation.match) == ["x", "[A]", "[A 2]"]
        assert "?_" not in str(explanation) + explanation.to_dot()
        assert list(reasoner.explain("q(?x) :- r(?x, ?_1)", "a").match) == ["x", "_1"]


def test_a_profile_counts_each_assertion_once(tmp_path):
    path = write(tmp_path, ':a a :A ; :r :b, :c ; :n 1, 1.0, 2 ; :s "x", "y" ; :t "x", "x"@en .')
    with elowl.Reasoner(path) as reasoner:
        assert reasoner.profile().features == {"class assertions": 1, "property assertions": 8}


def test_an_unquoted_label_is_told_to_take_quotes(tmp_path):
    path = write(tmp_path, ':R_1 a owl:ObjectProperty ; rdfs:label "part of" . :a a :Heart .')
    with elowl.Reasoner(path) as reasoner, pytest.raises(elowl.QueryError, match="quotes, as in 'part of'"):
        reasoner.query("part of some Heart")
