from typing import NamedTuple

import pytest

from elowl.cli.app import run
from tests.reference import ONTOLOGIES

UNIVERSITY = str(ONTOLOGIES / "university.ttl")
TEACHERS = "q(?x) :- teaches(?x, ?c), Course(?c)"
PREFIXES = """
@prefix : <http://example.org/t#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
INCONSISTENT = ":A owl:disjointWith :B . :a a :A, :B ."
BEYOND_EL = ":a a [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D . :b a :B, :E ."


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def elowl(capsys):
    """Runs a command line in this process."""

    def command(*arguments):
        return Outcome(run(list(map(str, arguments))), *capsys.readouterr())

    return command


@pytest.fixture
def turtle(tmp_path):
    def save(text):
        path = tmp_path / "kb.ttl"
        path.write_text(PREFIXES + text, encoding="utf-8")
        return path

    return save
