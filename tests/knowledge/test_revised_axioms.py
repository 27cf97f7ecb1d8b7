"""After an edit to the axioms, a Reasoner classifies as a new one would, and does again only what it must."""

import random
from contextlib import closing

import pytest

import elowl
from elowl.logic import theory
from elowl.logic.saturation.contexts import Saturation
from elowl.logic.saturation.tbox import TBox
from elowl.services.reports import classification
from elowl.services.saving import keep
from elowl.store import schemas
from elowl.store.building.dataset import save_store
from tests.oracle.comparison import seeds
from tests.reference import NAMESPACE

pytestmark = pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")

PREFIXES = f"""PREFIX : <{NAMESPACE}> PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
ROLES = (":r", ":s", ":t")


class Terminology:
    """Random axioms in Turtle. Each has a graph of its own, by which its blank nodes can be removed."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.classes = [f":C{number}" for number in range(12)]
        self.oddness = self.random.choice([0, 0.1, 0.3])
        self.graphs = []
        self._serial = 0

    def declarations(self):
        kinds = [(self.classes, "owl:Class"), (ROLES, "owl:ObjectProperty")]
        return " ".join(f"{name} a {kind} ." for names, kind in kinds for name in names)

    def name(self):
        return self.random.choice(self.classes)

    def some(self, depth=1):
        role = self.random.choice(ROLES)
        if self.random.random() < self.oddness:
            role = f"[ owl:inverseOf {role} ]"
        return (
            f"[ a owl:Restriction ; owl:onProperty {role} ; owl:someValuesFrom {self.expression(depth - 1)} ]"
        )

    def expression(self, depth):
        kind = self.random.random()
        if depth <= 0 or kind < 0.3:
            return self.name() if kind > 0.03 else "owl:Thing"
        if kind < 0.6:
            return self.some(depth)
        return f"[ a owl:Class ; owl:intersectionOf ( {self.name()} {self.some(depth)} ) ]"

    def axiom(self):
        a, b, (r, s, t) = self.name(), self.name(), self.random.sample(ROLES, 3)
        if self.random.random() >= self.oddness:
            plain = [f"{a} rdfs:subClassOf {b}"] * 4 + [f"{a} rdfs:subClassOf {self.some()}"] * 4
            plain += [f"{a} owl:equivalentClass {self.expression(2)}"] * 3
            plain += [f"{a} rdfs:subClassOf {self.expression(2)}"] * 2
            return self.random.choice([*plain, f"{a} owl:disjointWith {self.expression(1)}"])
        return self.random.choice([
            f"{self.some(2)} rdfs:subClassOf {a}",
            f"{a} rdfs:subClassOf [ owl:onProperty {r} ; owl:allValuesFrom {b} ]",
            f"{a} rdfs:subClassOf [ owl:unionOf ( {b} {self.name()} ) ]",
            f"{a} rdfs:subClassOf [ owl:onProperty {r} ; owl:hasSelf true ]",
            f"{a} rdfs:subClassOf [ owl:onProperty {r} ; owl:minCardinality 2 ]",
            f"{a} rdfs:subClassOf [ owl:onProperty {r} ; owl:hasValue :i ]",
            f"{a} rdfs:subClassOf :Undeclared",
            f"{r} a owl:TransitiveProperty",
            f"{r} rdfs:subPropertyOf {s}",
            f"{r} owl:inverseOf {s}",
            f"{r} owl:propertyChainAxiom ( {s} {t} )",
            f"{r} rdfs:domain {a}",
            f"{r} rdfs:range {a}",
            f":j a {a}",
        ])  # fmt: skip

    def edit(self):
        """An operation of SPARQL Update."""
        self._serial += 1
        kind = self.random.random()
        if kind < len(self.graphs) / 40:
            return f"DROP GRAPH {self.graphs.pop(self.random.randrange(len(self.graphs)))}"
        self.graphs.append(f":g{self._serial}")
        new = f":New{self._serial}"
        triples = f"{new} a owl:Class ; rdfs:subClassOf {self.name()}" if kind > 0.93 else self.axiom()
        return f"INSERT DATA {{ GRAPH {self.graphs[-1]} {{ {triples} }} }}"

    def question(self):
        a, b, r = self.name()[1:], self.name()[1:], self.random.choice(ROLES)[1:]
        return self.random.choice([
            ("subclasses", a),
            ("subclasses", f"{r} some {a}"),
            ("subclasses", f"{b} and {r} some {a}", True),
            ("superclasses", a),
            ("superclasses", a, True),
            ("unsatisfiable_classes",),
            ("classify",),
        ])  # fmt: skip


def answer(reasoner, method, *arguments):
    try:
        if method == "classify":
            table = classification(reasoner._session, direct=False)
            return sorted(table.iris()), table.complete
        return {each.iri for each in getattr(reasoner, method)(*arguments)}
    except elowl.InconsistentOntologyError:
        return "inconsistent"


def saved(folder, turtle):
    (folder / "terms.ttl").write_text(PREFIXES + turtle)
    save_store([folder / "terms.ttl"], folder / "terms.sqlite3", keep=keep)
    return folder / "terms.sqlite3"


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(3))
def test_random_edits_to_axioms(seed, tmp_path, monkeypatch):
    """One Reasoner follows the edits, one opens the kept tables after them, and one reads the triples."""
    terms, history, results = Terminology(seed), [], []
    first = [terms.axiom() for _ in range(4)]
    if seed % 3 == 2:  # Chains over inverse properties, past the number that is used in full.
        monkeypatch.setattr(theory, "MAX_CHAINS_PASSED_DOWN", 1)
        first += [":r a owl:TransitiveProperty ; owl:inverseOf :s", ":s owl:propertyChainAxiom ( :s :t )"]
    store = saved(tmp_path, terms.declarations() + "".join(f"{axiom} ." for axiom in first))
    (empty := tmp_path / "empty.ttl").write_text(PREFIXES + ":unused rdfs:label 'unused' .")
    with (
        elowl.Reasoner(store, effort=0, assume_consistent=True) as writer,
        elowl.Reasoner(store, effort=0) as live,
    ):
        for _ in range(25):
            history += (edits := [terms.edit() for _ in range(terms.random.choice([1, 1, 3]))])
            writer.update(PREFIXES + " ; ".join(edits))
            with elowl.Reasoner(store, effort=0) as reopened, elowl.Reasoner(store, empty, effort=0) as new:
                for question in (terms.question(), terms.question()):
                    results.append(answer(new, *question))
                    assert answer(live, *question) == results[-1], (question, history)
                    assert answer(reopened, *question) == results[-1], (question, history)
    assert len(set(map(repr, results))) > 3 or "inconsistent" in results


CELLS = """
:partOf a owl:ObjectProperty, owl:TransitiveProperty . :near a owl:ObjectProperty .
:Cell a owl:Class . :Organelle a owl:Class . :Tissue a owl:Class .
:Skin a owl:Class ; rdfs:subClassOf :Tissue .
:Nucleus a owl:Class ; rdfs:subClassOf :Organelle .
:Nucleolus a owl:Class ; rdfs:subClassOf [ owl:onProperty :partOf ; owl:someValuesFrom :Nucleus ] .
:CellPart a owl:Class ; owl:equivalentClass [ owl:onProperty :partOf ; owl:someValuesFrom :Cell ] .
"""
PART_OF_CELL = (
    "INSERT DATA { :Nucleus rdfs:subClassOf [ owl:onProperty :partOf ; owl:someValuesFrom :Cell ] }"
)


@pytest.fixture
def saturated(monkeypatch):
    """The contexts that any saturation builds from now on."""
    built, build = set(), Saturation._build
    monkeypatch.setattr(
        Saturation, "_build", lambda self, context: built.add(context) or build(self, context)
    )
    return built


def names(reasoner, contexts):
    return {iri.removeprefix(NAMESPACE) for iri in reasoner._session.store.terms.iris(contexts).values()}


def below(reasoner, name):
    return {each.name for each in reasoner.subclasses(name)} - {"Nothing"}


@pytest.mark.parametrize("source", ["terms.ttl", "terms.sqlite3"])
def test_an_axiom_about_a_class_is_read_normalised_and_saturated_alone(
    source, tmp_path, monkeypatch, saturated
):
    saved(tmp_path, CELLS)
    with elowl.Reasoner(tmp_path / source) as reasoner:
        assert below(reasoner, "CellPart") == set()
        monkeypatch.setattr(schemas, "read_schema", None)
        monkeypatch.setattr(theory, "normalise", None)
        saturated.clear()
        reasoner.update(PREFIXES + PART_OF_CELL)
        assert below(reasoner, "CellPart") == {"Nucleus", "Nucleolus"}
        assert names(reasoner, saturated) >= {"Nucleus", "Nucleolus"}
        assert names(reasoner, saturated).isdisjoint({"Skin", "Tissue"})
        monkeypatch.setattr(TBox, "__init__", None)
        reasoner.update(PREFIXES + "DELETE DATA { :Nucleus rdfs:subClassOf :Organelle }")
        assert below(reasoner, "Organelle") == set()


def test_an_axiom_about_a_property_leaves_the_classes_that_do_not_use_it(tmp_path, saturated):
    saved(tmp_path, CELLS)
    with elowl.Reasoner(tmp_path / "terms.ttl") as reasoner:
        assert below(reasoner, "Organelle") == {"Nucleus"}
        saturated.clear()
        reasoner.update(PREFIXES + "INSERT DATA { :partOf rdfs:domain :Organelle }")
        assert below(reasoner, "Organelle") == {"Nucleus", "Nucleolus", "CellPart"}
        assert names(reasoner, saturated).isdisjoint({"Skin", "Tissue"})


def test_a_later_process_starts_from_what_was_kept_before_the_edit(tmp_path, monkeypatch, saturated):
    with closing(elowl.Reasoner(store := saved(tmp_path, CELLS))) as reasoner:
        reasoner.update(PREFIXES + PART_OF_CELL)
    monkeypatch.setattr(schemas, "read_schema", None)
    monkeypatch.setattr(theory, "normalise", None)
    saturated.clear()
    with elowl.Reasoner(store) as reasoner:
        assert below(reasoner, "CellPart") == {"Nucleus", "Nucleolus"}
        assert below(reasoner, "Tissue") == {"Skin"}
        assert "Skin" not in names(reasoner, saturated)


def test_an_axiom_that_came_and_went_leaves_no_trace(tmp_path):
    """The kept tables spare the first reading of the axioms, which then falls between the two edits."""
    axiom = "DATA { :Skin rdfs:subClassOf :Organelle }"
    with (
        elowl.Reasoner(store := saved(tmp_path, CELLS)) as writer,
        elowl.Reasoner(store) as reader,
    ):
        assert below(reader, "Organelle") == {"Nucleus"}
        writer.update(f"{PREFIXES} INSERT {axiom}")
        with reader._session.call():
            reader._session.store.axioms()
        writer.update(f"{PREFIXES} DELETE {axiom}")
        assert below(reader, "Organelle") == {"Nucleus"}
        assert set(reader._session.knowledge.axioms) == set(reader._session.store.axioms())
