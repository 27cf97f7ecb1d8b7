"""After each of a random sequence of updates, a Reasoner answers as one that reads the result from a file."""

import io
import random
from contextlib import ExitStack

import owlready2
import pyoxigraph as ox
import pytest

import elowl
from elowl.helpers.thresholds import THRESHOLDS
from elowl.services.saving import keep
from elowl.store.building.dataset import save_store
from tests.oracle.comparison import seeds
from tests.oracle.random_axioms import knowledge_base, non_horn_axioms
from tests.oracle.syntax import CLASSES, INDIVIDUALS, PREFIXES, ROLES
from tests.oracle.turtle import document, statement
from tests.updates.quads import canonical, stated

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::elowl.QueryWarning", "ignore::elowl.IncompleteWarning"),
]

STEPS = 12
GRAPHS = (":g", ":h", ":i")
PROLOGUE = " ".join(f"PREFIX {prefix}: <{iri}>" for prefix, iri in PREFIXES.items())


class Updates:
    """Random updates, each also spelt so that pyoxigraph, which does not reason, has the same effect."""

    def __init__(self, rng, logic):
        self.pick = rng.choice
        drawn = [knowledge_base(rng, "el" if logic == "beyond" else logic) for _ in range(3)]
        self.pool = [axiom for axioms in drawn for axiom in axioms if "_:" not in statement(axiom)]
        if logic == "beyond":
            self.pool += [axiom for _ in range(6) for axiom in non_horn_axioms(rng, self.pool)]
        while True:
            self.start = document(rng.sample(self.pool, len(self.pool) // 4))
            with elowl.Reasoner(io.StringIO(self.start)) as reasoner:
                if reasoner.is_consistent():
                    break

    def draw(self, fresh):
        """`fresh` is a Reasoner over the present state, which answers the WHERE for pyoxigraph."""
        pick = self.pick
        graph, other = pick(GRAPHS), pick(GRAPHS)
        text = pick([statement(pick(self.pool)), f"{pick(INDIVIDUALS)} {pick(ROLES)} {pick(INDIVIDUALS)} ."])
        match pick(
            ["insert"] * 3 + ["insert in graph"] * 3 + ["delete"] * 3 + ["derive"] * 2 + ["graph"] * 2
        ):
            case "insert":
                return (f"INSERT DATA {{ {text} }}",) * 2
            case "insert in graph":
                return (f"INSERT DATA {{ GRAPH {graph} {{ {text} }} }}",) * 2
            case "delete":
                # A link to a blank node takes a whole axiom with it.
                subject = pick([*CLASSES, *INDIVIDUALS, *ROLES])
                predicate = pick(["a", "rdfs:subClassOf", "rdfs:domain", "owl:sameAs", *ROLES[:2]])
                where = f"{subject} {predicate} ?o"
                keeps = "FILTER(isBlank(?o) || !STRSTARTS(STR(?o), STR(owl:)))"
                stated_anywhere = f"{{ {{ {where} }} UNION {{ GRAPH ?g {{ {where} }} }} {keeps} }}"
                return (
                    f"DELETE {{ {where} }} WHERE {{ {where} {keeps} }}",
                    f"DELETE {{ {where} . GRAPH ?g {{ {where} }} }} WHERE {stated_anywhere}",
                )
            case "derive":
                where, added = f"{{ ?x {pick(ROLES)} [ a {pick(CLASSES)} ] }}", pick(CLASSES)
                found = " ".join(f"<{x}> a {added} ." for (x,) in fresh.query(f"SELECT ?x {where}").iris())
                return (
                    f"INSERT {{ GRAPH {graph} {{ ?x a {added} }} }} WHERE {where}",
                    f"INSERT DATA {{ GRAPH {graph} {{ {found} }} }}",
                )
        operation = pick([f"DROP GRAPH {graph}", f"CLEAR GRAPH {graph}", f"ADD {graph} TO DEFAULT"])
        operation = pick([operation, f"MOVE {graph} TO {other}", f"COPY {graph} TO {other}"])
        return (f"CREATE SILENT GRAPH {graph} ; {operation}",) * 2

    def questions(self):
        pick = self.pick
        return [
            "SELECT ?x ?c { ?x a ?c }",
            "SELECT ?c ?d { ?c rdfs:subClassOf ?d }",
            f"SELECT ?x ?y {{ ?x {pick(ROLES)} ?y }}",
            f"SELECT ?x {{ ?x {pick(ROLES)} [ {pick(ROLES)} [ a {pick(CLASSES)} ] ] }}",
            f"SELECT ?x ?c FROM {pick(GRAPHS)} FROM {pick(GRAPHS)} {{ ?x a ?c }}",
            "SELECT ?g ?x ?p { GRAPH ?g { ?x ?p ?y } }",
        ]


def reasoner_over(model):
    prefixes = "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in PREFIXES.items())
    return elowl.Reasoner(io.BytesIO(prefixes.encode() + model.dump(format=ox.RdfFormat.TRIG)))


def after(model, update):
    result = ox.Store()
    result.extend(model)
    result.update(f"{PROLOGUE} {update}")
    return result


def assert_same_answers(reasoner, fresh, question, history):
    ours, theirs = reasoner.query(question), fresh.query(question)
    found, expected = set(ours.iris()), set(theirs.iris())
    assert found <= expected or not theirs.complete, (question, history)
    assert found >= expected or not ours.complete, (question, history)
    return ours.complete and theirs.complete


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize(
    ("logic", "in_bulk"),
    [("el", False), ("roles", False), ("nominals", False), ("beyond", False), ("beyond", True)],
)
def test_updates_agree_with_a_fresh_reasoner(logic, in_bulk, seed, tmp_path, monkeypatch):
    if in_bulk:
        monkeypatch.setattr(THRESHOLDS, "bulk_from", 0)
    updates = Updates(random.Random(f"{logic} {seed}"), logic)
    model, source = ox.Store(), tmp_path / "start.ttl"
    model.load(updates.start, ox.RdfFormat.TURTLE)
    source.write_text(updates.start)
    with ExitStack() as stack:
        fresh = stack.enter_context(reasoner_over(model))
        kind = ("store", "file", "world")[seed % 3]
        if kind != "file":
            save_store([source], source := tmp_path / "store", keep=keep)
        reasoners = [elowl.Reasoner(owlready2.World(filename=str(source)) if kind == "world" else source)]
        reasoners += [elowl.Reasoner(source)] if kind == "store" else []
        history, settled = [], 0
        for step in range(STEPS):
            ours, theirs = updates.draw(fresh)
            history.append(ours)
            following = stack.enter_context(reasoner_over(changed := after(model, theirs)))
            writer = reasoners[step % len(reasoners)]
            if following.is_consistent():
                writer.update(ours)
                model, fresh = changed, following
            else:
                with pytest.raises(elowl.InconsistentOntologyError):
                    writer.update(ours)
            # A Store respells xsd:nonNegativeInteger as xsd:integer, so both sides pass through one.
            assert canonical(after(stated(writer), "")) == canonical(model), history
            latecomers = [stack.enter_context(elowl.Reasoner(source))] if kind == "store" else []
            for question in updates.questions():
                settled += (
                    sum(assert_same_answers(r, fresh, question, history) for r in reasoners + latecomers) > 0
                )
        assert settled > 3 * STEPS
        for reasoner in reasoners:
            reasoner.close()
