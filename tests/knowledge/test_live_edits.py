"""After any edit to a World, a Reasoner answers as a new one would."""

import random
from itertools import count

import owlready2
import pytest
from owlready2 import Thing

import elowl
from elowl.engines.prolog.fetching import Fetcher
from elowl.helpers.thresholds import THRESHOLDS
from elowl.knowledge.horn.closure import Closure
from elowl.logic.saturation.contexts import Saturation
from tests.oracle.comparison import seeds
from tests.reference import NAMESPACE

pytestmark = pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")


class Editor:
    """A small World, and random edits to it. The classes have no named parents in Python, so no cycles."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self._numbers = count()
        self.ontology = owlready2.World().get_ontology(NAMESPACE)
        self.world = self.ontology.world
        with self.ontology:
            self.classes = [type(self._name("C"), (Thing,), {}) for _ in range(5)]
            self.roles = [type(self._name("r"), (owlready2.ObjectProperty,), {}) for _ in range(3)]
            self.size = type("size", (owlready2.DataProperty,), {})
            self.individuals = [self.pick(self.classes)(self._name("i")) for _ in range(5)]
            for edit in (self.define, self.require, self.add_edge, self.add_edge, self.add_edge):
                edit()

    def _name(self, letter):
        return f"{letter}{next(self._numbers)}"

    def pick(self, items):
        return self.random.choice(items)

    def edit(self):
        data = [self.add_individual, self.add_type, self.add_edge, self.add_value, self.sparql_insert]
        data += [self.remove_type, self.remove_edge, self.destroy_individual, self.sparql_delete, self.label]
        axioms = [self.define, self.require, self.include, self.separate, self.point, self.equate]
        axioms += [
            self.characterise,
            self.identify,
            self.rule,
            self.remove_axiom,
            self.replace_class,
            self.rename,
        ]
        edit = self.pick(data if self.random.random() < 0.6 else axioms)
        with self.ontology:
            edit()
        return edit.__name__

    def add_individual(self):
        self.individuals.append(self.pick(self.classes)(self._name("i")))

    def add_type(self):
        individual, type_ = self.pick(self.individuals), self.pick(self.classes)
        if type_ not in individual.is_a:
            individual.is_a.append(type_)

    def remove_type(self):
        self.pick(self.individuals).is_a.pop(-1)

    def add_edge(self):
        self.pick(self.roles)[self.pick(self.individuals)].append(self.pick(self.individuals))

    def remove_edge(self):
        if edges := [(role, *ends) for role in self.roles for ends in role.get_relations()]:
            role, start, end = self.pick(edges)
            role[start] = [other for other in role[start] if other is not end]

    def add_value(self):
        self.pick(self.individuals).size = [self.random.randrange(3)]

    def destroy_individual(self):
        owlready2.destroy_entity(self.individuals.pop(self.random.randrange(len(self.individuals))))
        self.add_individual()

    def sparql_insert(self):
        start, role, end = self.pick(self.individuals), self.pick(self.roles), self.pick(self.individuals)
        self.world.sparql(f"INSERT {{ <{start.iri}> <{role.iri}> <{end.iri}> }} WHERE {{ }}")

    def sparql_delete(self):
        pattern = f"?x <{self.pick(self.roles).iri}> <{self.pick(self.individuals).iri}>"
        self.world.sparql(f"DELETE {{ {pattern} }} WHERE {{ {pattern} }}")

    def _some(self):
        return self.pick(self.roles).some(self.pick(self.classes))

    def define(self):
        self.pick(self.classes).equivalent_to.append(self.pick(self.classes) & self._some())

    def require(self):
        self.pick(self.classes).is_a.append(self._some())

    def include(self):
        owlready2.GeneralClassAxiom(self._some()).is_a.append(self.pick(self.classes))

    def separate(self):
        owlready2.AllDisjoint(self.random.sample(self.classes, 2))

    def point(self):
        self.pick(self.classes).is_a.append(self.pick(self.roles).value(self.pick(self.individuals)))

    def equate(self):
        first, second = self.random.sample(self.individuals, 2)
        first.equivalent_to.append(second)

    def characterise(self):
        role = self.pick(self.roles)
        if self.random.random() < 0.5:
            role.range.append(self.pick(self.classes))
        elif owlready2.TransitiveProperty not in role.is_a:
            role.is_a.append(owlready2.TransitiveProperty)

    def identify(self):
        role = self.pick(self.roles)
        if owlready2.InverseFunctionalProperty not in role.is_a:
            role.is_a.append(owlready2.InverseFunctionalProperty)

    def rule(self):
        a, b, r, s = (self.pick(items).name for items in (*[self.classes] * 2, *[self.roles] * 2))
        texts = [f"{a}(?x), {r}(?x, ?y), {s}(?y, ?x) -> {b}(?y)", f"{r}(?x, ?y), {s}(?y, ?z) -> {s}(?x, ?z)"]
        owlready2.Imp().set_as_rule(self.pick(texts))

    def label(self):
        self.pick([*self.classes, *self.individuals]).label = [self._name("label")]

    def remove_axiom(self):
        type_ = self.pick(self.classes)
        type_.is_a, type_.equivalent_to = [Thing], []

    def replace_class(self):
        owlready2.destroy_entity(self.classes.pop(self.random.randrange(len(self.classes))))
        self.classes.append(type(self._name("C"), (Thing,), {}))

    def rename(self):
        self.pick([*self.classes, *self.individuals]).name = self._name("renamed")

    def question(self):
        a, b, r, s, i = (
            self.pick(items).name for items in (*[self.classes] * 2, *[self.roles] * 2, self.individuals)
        )
        return self.pick(
            [
                ("query", f"q(?x) :- {r}(?x, ?y), {a}(?y)"),
                ("query", f"q(?x, ?z) :- {r}(?x, ?y), {s}(?z, ?y)"),
                ("query", "q(?x, ?n) :- size(?x, ?n)"),
                ("check", f"{a} and {r} some Thing", i),
                ("instances", a, True),
                ("types", i),
                ("superclasses", a),
                ("subclasses", f"{r} some {b}", True),
                ("object_property_values", i, r),
                ("same_individuals", i),
                ("is_entailed", a, b),
            ]
        )


def answer(reasoner, method, *arguments):
    try:
        result = getattr(reasoner, method)(*arguments)
    except elowl.InconsistentOntologyError:
        return "inconsistent"
    return (result.iris(), result.complete) if isinstance(result, elowl.Answers) else result


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(6))
def test_random_edits(seed):
    editor, history, results = Editor(seed), [], []
    with elowl.Reasoner(editor.world) as live:
        for _ in range(25):
            history += [editor.edit() for _ in range(editor.pick([1, 1, 3]))]
            with elowl.Reasoner(editor.world) as new:
                for question in (editor.question(), editor.question(), ("instances", "Thing")):
                    results.append(answer(live, *question))
                    assert results[-1] == answer(new, *question), (question, history)
    assert len(set(map(repr, results))) > 5


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize(("engine", "effort"), [("prolog", 0), ("duckdb", 0), ("prolog", 1)])
def test_the_same_questions_after_random_edits_to_the_data(seed, engine, effort, monkeypatch):
    """The tables and closures of the questions are there before each edit, and only some may stay.

    With `effort`, the live Reasoner takes its equalities and its verdict from a mended bulk model.
    """
    editor, history = Editor(seed), []
    with editor.ontology:
        for edit in (editor.identify, editor.rule, editor.define, editor.include, editor.characterise):
            edit()
        editor.pick(editor.classes).is_a.append(editor.pick(editor.roles).only(editor.pick(editor.classes)))
    questions = [editor.question() for _ in range(6 if engine == "prolog" else 2)]
    edits = [editor.add_individual, editor.add_type, editor.add_edge, editor.add_value, editor.label]
    edits += [editor.remove_type, editor.remove_edge, editor.sparql_delete]
    with elowl.Reasoner(editor.world, engine=engine, effort=effort) as live:
        for _ in range(20 if engine == "prolog" else 8):
            history.append(edit := editor.pick(edits))
            with editor.ontology:
                edit()
            with monkeypatch.context() as patch:
                patch.setattr(THRESHOLDS, "bulk_from", 0)
                patch.setattr(THRESHOLDS, "assertions_per_axiom", 0)
                found = [answer(live, *question) for question in questions]
            with elowl.Reasoner(editor.world, effort=effort) as new:
                assert found == [answer(new, *question) for question in questions], (questions, history)


def test_tables_and_closures_outlive_the_edits_that_they_do_not_read(monkeypatch):
    ontology = owlready2.World().get_ontology(NAMESPACE)
    with ontology:
        person, parent, city = (type(name, (Thing,), {}) for name in ("Person", "Parent", "City"))
        child, _ = (type(name, (owlready2.ObjectProperty,), {}) for name in ("child", "near"))
        mother = type("mother", (owlready2.ObjectProperty, owlready2.FunctionalProperty), {})
        parent.equivalent_to.append(child.some(person))
        ann, anne, bob, cy = map(person, ("ann", "anne", "bob", "cy"))
        ann.child = [bob]
        mother[bob] = [ann]
    made = []
    with elowl.Reasoner(ontology, effort=0, assume_consistent=True) as reasoner:
        assert reasoner.instances(parent) == {ann}
        for kind in (Fetcher, Closure):
            start = kind.__init__
            monkeypatch.setattr(
                kind, "__init__", lambda *a, start=start: made.append(type(a[0])) or start(*a)
            )
        ann.label = ["Ann"]
        city("rome").near = [city("ostia")]
        assert reasoner.instances(parent) == {ann} and not made
        cy.child = [bob]
        assert reasoner.instances(parent) == {ann, cy} and made == [Fetcher]
        mother[bob].append(anne)
        assert reasoner.instances(parent) == {ann, anne, cy} and Closure in made


def test_an_edit_to_the_data_keeps_the_theory_and_the_taxonomy(monkeypatch):
    editor = Editor(0)
    with elowl.Reasoner(editor.world) as reasoner:
        first = editor.classes[0]
        above = reasoner.superclasses(first)
        theory = reasoner._session.knowledge._horn.theory
        with monkeypatch.context() as patch:
            patch.delattr(Saturation, "saturate")
            for edit in (
                editor.add_individual,
                editor.add_type,
                editor.add_edge,
                editor.add_value,
                editor.sparql_insert,
                editor.remove_edge,
                editor.destroy_individual,
            ):
                with editor.ontology:
                    edit()
                assert reasoner.instances(Thing) == set(editor.individuals)
                assert reasoner.superclasses(first) == above
                assert reasoner._session.knowledge._horn.theory is theory
        editor.require()
        assert reasoner.is_consistent()
        assert reasoner._session.knowledge._horn.theory is not theory


def test_data_can_change_the_taxonomy_through_a_nominal():
    ontology = owlready2.World().get_ontology(NAMESPACE)
    with ontology:
        roman, city, urban = (type(name, (Thing,), {}) for name in ("Roman", "City", "Urban"))
        lives_in = type("livesIn", (owlready2.ObjectProperty,), {})
        rome = Thing("rome")
        roman.is_a.append(lives_in.value(rome))
        urban.equivalent_to.append(lives_in.some(city))
    with elowl.Reasoner(ontology) as reasoner:
        assert reasoner.superclasses(roman) == {Thing}
        rome.is_a.append(city)
        assert reasoner.superclasses(roman) == {urban, Thing}
