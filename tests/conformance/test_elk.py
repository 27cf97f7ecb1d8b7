"""ELK's expected class and property hierarchies, types and answers to class queries."""

from collections import defaultdict
from itertools import product

import pytest

import elowl
from elowl.helpers.graphs import reachable
from elowl.model import axioms as ax
from elowl.model.ids import OWL
from elowl.services.reports import classification, realization
from tests.reference import REFERENCE, reference
from tests.services.expected import expected, iris

pytestmark = pytest.mark.filterwarnings("error::elowl.errors.IncompleteWarning")

THING, NOTHING = OWL + "Thing", OWL + "Nothing"
TOP, BOTTOM = OWL + "topObjectProperty", OWL + "bottomObjectProperty"
EXCEPTIONS = {
    "query/class/UnsupportedQueryIndexing.classquery": (
        "the expected file records that ELK gives up on `D and R only B`, and so lacks its superclass D"
    ),
}


def files(pattern):
    folder = REFERENCE / "data/elk"
    names = sorted(str(path.relative_to(folder)) for path in folder.glob(pattern)) or ["missing"]
    marks = {
        name: pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True)
        for name, reason in EXCEPTIONS.items()
    }
    return [pytest.param(name, marks=marks.get(name, ())) for name in names]


class Order:
    """The closure of the inclusions in an expected file, by brute force."""

    def __init__(self, pairs, names, top, bottom):
        self.names = {*names, top, bottom, *(name for pair in pairs for name in pair)}
        told = defaultdict(set)
        for sub, sup in (*pairs, *product(self.names, [top]), *product([bottom], self.names)):
            told[sub].add(sup)
        self._above = {name: reachable([name], told.__getitem__) for name in self.names}
        self.inconsistent = bottom in self._above[top]

    def same(self, name):
        return {other for other in self._above[name] if name in self._above[other]}

    def above(self, name, direct=False):
        found = self._above[name] - self.same(name)
        return found - {far for near in found for far in self.above(near)} if direct else found

    def below(self, name, direct=False):
        return {other for other in self.names if name in self.above(other, direct)}


def inclusions(result, name):
    for axiom in result.axioms:
        match axiom:
            case ax.SubClassOf(sub, sup) | ax.SubPropertyOf((sub,), sup):
                yield name(sub), name(sup)
            case ax.EquivalentClasses(operands) | ax.EquivalentProperties(operands):
                yield from product(map(name, operands), repeat=2)


def assertions(result):
    return [axiom for axiom in result.axioms if isinstance(axiom, ax.ClassAssertion)]


@pytest.fixture
def result(name):
    with expected(reference("data/elk") / name) as found:
        yield found


@pytest.fixture
def reasoner(name):
    with elowl.Reasoner((reference("data/elk") / name).with_suffix(".owl")) as opened:
        yield opened


def refuses(reasoner, order):
    assert reasoner.is_consistent() != order.inconsistent
    if order.inconsistent:
        with pytest.raises(elowl.InconsistentOntologyError):
            reasoner.unsatisfiable_classes()
    return order.inconsistent


def own_names(reasoner, kind):
    store = reasoner._session.store
    return store.terms.iris(getattr(store.signature(), kind)).values()


@pytest.mark.slow
@pytest.mark.parametrize("name", files("classification/*.taxonomy"))
def test_classification(result, reasoner):
    order = Order(list(inclusions(result, result.iri)), own_names(reasoner, "classes"), THING, NOTHING)
    if refuses(reasoner, order):
        return
    empty = order.same(NOTHING)
    assert iris(reasoner.unsatisfiable_classes()) == empty - {NOTHING}
    for iri in sorted(order.names):
        assert iris(reasoner.equivalent_classes(iri)) == order.same(iri)
        for direct in (False, True):
            assert iris(reasoner.subclasses(iri, direct)) == order.below(iri, direct)
            assert iris(reasoner.superclasses(iri, direct)) == order.above(iri, direct)
    rows = {(a, b) for a in order.names - empty for b in order.above(a, True) | order.same(a) if a != b}
    assert set(classification(reasoner._session).iris()) == rows | {(a, NOTHING) for a in empty - {NOTHING}}


@pytest.mark.slow
@pytest.mark.parametrize("name", files("classification/object_property/*.propertytaxonomy"))
def test_property_classification(result, reasoner):
    order = Order(list(inclusions(result, result.iri)), own_names(reasoner, "object_properties"), TOP, BOTTOM)
    if refuses(reasoner, order):
        return
    for iri in order.names:
        assert iris(reasoner.equivalent_properties(iri)) == order.same(iri) - {TOP, BOTTOM}
        for direct in (False, True):
            assert iris(reasoner.subproperties(iri, direct)) == order.below(iri, direct) - {TOP, BOTTOM}
            assert iris(reasoner.superproperties(iri, direct)) == order.above(iri, direct) - {TOP, BOTTOM}


@pytest.mark.slow
@pytest.mark.parametrize("name", files("realization/*.instancetaxonomy"))
def test_realization(result, reasoner):
    order = Order(list(inclusions(result, result.iri)), own_names(reasoner, "classes"), THING, NOTHING)
    if refuses(reasoner, order):
        return
    told = {(result.iri(axiom.individual), result.iri(axiom.type)) for axiom in assertions(result)}
    everyone = iris(reasoner.instances(THING))
    told |= {(individual, THING) for individual in everyone - {individual for individual, _ in told}}
    direct = {(individual, same) for individual, type_ in told for same in order.same(type_)}
    every = direct | {(individual, above) for individual, type_ in told for above in order.above(type_)}
    for rows, flag in ((direct, True), (every, False)):
        assert set(realization(reasoner._session, direct=flag).iris()) == rows
        assert {(a, type_.iri) for a in everyone for type_ in reasoner.types(a, flag)} == rows
        assert {(a.iri, type_) for type_ in order.names for a in reasoner.instances(type_, flag)} == rows


@pytest.mark.slow
@pytest.mark.parametrize("name", files("query/class/*.classquery"))
def test_class_query(name, result, tmp_path):
    def spell(expression):
        return result.iri(expression) if isinstance(expression, int) else result.text(expression)

    pairs = list(inclusions(result, spell))
    queries = {side for pair in pairs for side in pair if "<" in side}
    (tmp_path / "names.ttl").write_text(result.declarations())
    source = (reference("data/elk") / name).with_suffix(".owl")
    with elowl.Reasoner(source, tmp_path / "names.ttl") as reasoner:
        order = Order(pairs, (), THING, NOTHING)
        if refuses(reasoner, order):
            return

        def with_equivalents(names):
            """The files give one class of each neighbouring group."""
            return {same for iri in names - queries for same in iris(reasoner.equivalent_classes(iri))}

        assert queries
        for query in queries:
            same = order.same(query)
            above = {sup for sub, sup in pairs if sub in same} - same
            below = {sub for sub, sup in pairs if sup in same} - same
            assert iris(reasoner.equivalent_classes(query)) == same - queries
            assert iris(reasoner.superclasses(query, direct=True)) == with_equivalents(above)
            assert iris(reasoner.subclasses(query, direct=True)) == with_equivalents(below)
            assert reasoner.is_satisfiable(query) == (NOTHING not in same)
            members = {result.iri(a.individual) for a in assertions(result) if spell(a.type) == query}
            assert iris(reasoner.instances(query, direct=True)) == members
