"""Hands each model that the search finds to the checker."""

from contextlib import contextmanager
from unittest.mock import patch

from elowl.cases import Search
from elowl.cases.finder import Finder
from elowl.model.axioms import ClassAssertion, PropertyAssertion
from tests.cases.checker import violations


@contextmanager
def checking_models(every=1):
    """Yields a list with an entry for each model that is found. The first of `every` is checked."""
    ask, solve, found, current = Search._ask, Finder.solve, [], {}

    def asking(search, *arguments):
        current["search"] = search
        return ask(search, *arguments)

    def solving(finder):
        core = solve(finder)
        if core is None and finder.clauses.shortfall is None:
            if len(found) % every == 0:
                search = current["search"]
                false = violations(finder, stated(search), set(search._facts.individuals()))
                assert not false, f"false in the model: {false}"
            found.append(len(finder.structure.labels))
        return core

    with patch.object(Search, "_ask", asking), patch.object(Finder, "solve", solving):
        yield found


def stated(search):
    """The axioms and the assertions."""
    facts, signature = search._facts, search._signature
    return [
        *search._axioms,
        *(ClassAssertion(concept, node) for node, concept in facts.types(signature.classes())),
        *(PropertyAssertion(role, start, end) for start, role, end in facts.edges(signature.properties())),
    ]
