"""Wherever elowl says that a result is complete, the search alone gives the same one.

Each service runs as usual and at effort 0, where every result without a warning rests on a shortcut.
"""

import io
import warnings
from contextlib import suppress
from unittest.mock import patch

import pytest

import elowl
from tests.cases.generator import CLASSES, DATA_ROLES, INDIVIDUALS, SIMPLE_ROLES, document
from tests.cases.nearly_horn import NearlyHorn
from tests.cases.search_only import SearchOnly, Unsettled
from tests.oracle.comparison import seeds
from tests.services.expected import expected

pytestmark = pytest.mark.slow
SEEDS = seeds(30)


def opened(axioms, **options):
    return elowl.Reasoner(io.StringIO(document(axioms)), **options)


def manchester(axiom):
    with expected(io.StringIO(document([axiom]))) as read:
        (only,) = read.axioms
        return read.text(only)


def calls(generator):
    """Each service with some arguments."""
    expressions = [manchester(f"SubClassOf(:Z {generator.expression(2)})").split(" ", 2)[2] for _ in range(3)]
    yield ("unsatisfiable_classes",)
    for expression in (*CLASSES, *expressions):
        for service in ("superclasses", "subclasses", "equivalent_classes", "instances", "is_satisfiable"):
            yield service, expression
    for role in (*SIMPLE_ROLES, *DATA_ROLES):
        for service in ("superproperties", "subproperties", "equivalent_properties"):
            yield service, role
    for individual in INDIVIDUALS:
        yield "types", individual
        yield "same_individuals", individual
        yield from (("object_property_values", individual, role) for role in (*SIMPLE_ROLES, ":t"))
        yield from (("data_property_values", individual, role) for role in DATA_ROLES)


def outcome(reasoner, service, *arguments):
    """The result, or "inconsistent", and whether it came with a warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            found = getattr(reasoner, service)(*arguments)
        except elowl.InconsistentOntologyError:
            found = "inconsistent"
    if isinstance(found, set):
        found = {getattr(each, "iri", repr(each)) for each in found}
    return found, any(issubclass(each.category, elowl.IncompleteWarning) for each in caught)


def is_consistent(axioms):
    with opened(axioms) as reasoner:
        return SearchOnly(reasoner).is_consistent()


def consistent_problem(seed):
    """A generator and its first consistent knowledge base. The verdicts on the others are checked too."""
    generator = NearlyHorn(seed)
    while True:
        axioms = generator.axioms()
        with suppress(Unsettled):
            wanted = is_consistent(axioms)
            for effort in (0, 1):
                with opened(axioms, effort=effort) as reasoner:
                    found, warned = outcome(reasoner, "is_consistent")
                assert found == wanted or (found and warned), "\n".join([f"effort {effort}", *axioms])
            if wanted:
                return generator, axioms


@pytest.mark.parametrize("seed", SEEDS)
def test_every_service_agrees_with_the_search_alone(seed):
    generator, axioms = consistent_problem(seed)
    compared = 0
    with opened(axioms) as usual, opened(axioms, effort=0) as plain, opened(axioms) as forced:
        search = SearchOnly(forced)
        for call in calls(generator):
            with suppress(Unsettled), patch.object(forced._session, "consistent_knowledge", lambda: search):
                wanted, _ = outcome(forced, *call)
                for reasoner in (plain, usual):
                    found, warned = outcome(reasoner, *call)
                    assert warned or found == wanted, "\n".join([f"{call}, {reasoner is usual=}", *axioms])
                compared += not warned
    assert compared > 60


@pytest.mark.parametrize("seed", SEEDS)
def test_an_axiom_is_entailed_just_if_its_denial_is_inconsistent(seed):
    generator, axioms = consistent_problem(seed)
    compared = 0
    with opened(axioms) as usual, opened(axioms, effort=0) as plain:
        for axiom, denials in generator.questions().items():
            with suppress(Unsettled):
                wanted = not any(is_consistent([*axioms, denial]) for denial in denials)
                text = manchester(axiom)
                for reasoner in (plain, usual):
                    found, warned = outcome(reasoner, "is_entailed", text)
                    context = "\n".join([f"{axiom}, {reasoner is usual=}", *axioms])
                    assert found == wanted or (warned and not found), context
                compared += not warned
    assert compared > 25
