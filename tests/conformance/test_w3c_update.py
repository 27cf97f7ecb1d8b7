"""The W3C's SPARQL 1.1 Update tests, on files and on a store."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import pyoxigraph as ox
import pytest

from elowl import QueryError, Reasoner
from elowl.store.building.dataset import save_store
from tests.conformance.w3c_sparql import as_source, path_of, quads_of
from tests.reference import REFERENCE, reference
from tests.updates.quads import canonical, stated

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::elowl.QueryWarning")]

PREFIXES = """
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX mf: <http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#>
PREFIX ut: <http://www.w3.org/2009/sparql/tests/test-update#>
"""
ENTRIES = """SELECT ?test ?type (COALESCE(?request, ?action) AS ?file) {
    [] mf:entries/rdf:rest*/rdf:first ?test . ?test a ?type ; mf:action ?action
    OPTIONAL { ?action ut:request ?request } }"""
DATA = """SELECT ?file ?graph {{ {test} mf:{state} ?state .
    {{ ?state ut:data ?file }} UNION {{ ?state ut:graphData [ ut:graph ?file ; rdfs:label ?graph ] }} }}"""

UNION_DIFFERS = {
    "delete/dawg-delete-05",
    "delete/dawg-delete-using-01",
    "delete-data/dawg-delete-data-05",
    "delete-where/dawg-delete-where-05",
}
"""They expect a DELETE without GRAPH to leave the named graphs alone. Here the default is their union."""
APART = "urn:default"


@dataclass(frozen=True)
class Case:
    name: str
    kind: str
    request: Path
    before: list
    """Files, each with the name of its graph or None."""
    after: list

    @property
    def text(self):
        return f"BASE <{self.request.as_uri()}> {self.request.read_text(encoding='utf-8')}"


def cases(folder):
    for manifest in sorted(folder.glob("*/manifest.ttl")):
        store = ox.Store()
        store.load(path=manifest, base_iri=manifest.as_uri())
        for test, kind, request in sorted(store.query(PREFIXES + ENTRIES), key=lambda row: row[0].value):
            states = (store.query(PREFIXES + DATA.format(test=test, state=s)) for s in ("action", "result"))
            files = [[(path_of(file), graph and graph.value) for file, graph in rows] for rows in states]
            name = f"{manifest.parent.name}/{test.value.rpartition('#')[2]}"
            yield Case(name, kind.value.rpartition("#")[2], path_of(request), *files)


CASES = list(cases(REFERENCE / "data/w3c-update"))
EVALUATED = [case for case in CASES if "Syntax" not in case.kind]
SYNTAX = [case for case in CASES if "Syntax" in case.kind]


def fetches(case):
    return "LOAD" in case.text and not case.kind.startswith("Negative")


def test_the_manifests_are_read():
    reference("data/w3c-update")
    assert (len(EVALUATED), len(SYNTAX), Counter(map(fetches, CASES))[True]) == (94, 63, 7)


@pytest.mark.parametrize("case", SYNTAX, ids=lambda case: case.name)
def test_syntax(case):
    with Reasoner(as_source([])) as reasoner:
        if case.kind.startswith("Negative") or fetches(case):
            with pytest.raises(QueryError, match="LOAD is not supported" if fetches(case) else "^line "):
                reasoner.update(case.text)
            assert not stated(reasoner)
        else:
            reasoner.update(
                f"BASE <{case.request.as_uri()}> CREATE GRAPH <graph>" * ("CREATE" not in case.text)
            )
            reasoner.update(case.text)


@pytest.mark.parametrize("on_store", [False, True], ids=["files", "store"])
@pytest.mark.parametrize("case", EVALUATED, ids=lambda case: case.name)
def test_evaluation(case, on_store, tmp_path):
    found, expected = outcome(case, case.text, on_store, tmp_path)
    assert (found == expected) == (case.name not in UNION_DIFFERS)


@pytest.mark.parametrize(
    "case", [c for c in EVALUATED if c.name in UNION_DIFFERS], ids=lambda case: case.name
)
def test_the_others_pass_with_their_default_graph_kept_apart(case, tmp_path):
    before, after = ([(file, graph or APART) for file, graph in files] for files in (case.before, case.after))
    text = re.sub(r"(DELETE (?:DATA|WHERE)\s*)(\{[^}]*\})", rf"\1 {{ GRAPH <{APART}> \2 }}", case.text)
    text = re.sub(r"DELETE\s*\{", f"WITH <{APART}> DELETE {{", text)
    found, expected = outcome(replace(case, before=before, after=after), text, False, tmp_path)
    assert found == expected


def outcome(case, text, on_store, folder):
    """The quads after an update, and those that the test expects."""
    source = as_source(case.before)
    if on_store:
        save_store([source], source := folder / "store")
    with Reasoner(source) as reasoner:
        reasoner.update(";".join(f"CREATE SILENT GRAPH <{graph}>" for _, graph in case.before if graph))
        if fetches(case):
            with pytest.raises(QueryError, match="LOAD is not supported"):
                reasoner.update(text)
        else:
            reasoner.update(text)
        return canonical(stated(reasoner)), canonical(quads_of(case.after))
