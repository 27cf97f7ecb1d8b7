"""Sorts the triples that a row of a SPARQL query matched: atoms, entailed axioms, and what is just stated."""

from typing import Any

from elowl.model import axioms as ax
from elowl.model.axioms import Axiom
from elowl.names.names import Names
from elowl.names.spelling import spell_iri
from elowl.sparql import vocabulary as word
from elowl.sparql.algebra import Triple
from elowl.syntax import render


def axiom_of(triple: Triple, names: Names) -> Axiom | None:
    """The axiom that a triple without variables says, if it is about named things or class expressions."""
    first: Any = triple.subject
    second: Any = triple.object
    for end, kind in zip((first, second), word.ENDS.get(str(triple.predicate), (None, None)), strict=True):
        if kind is None or (isinstance(end, int) and not names.is_a(end, kind)):
            return None
    axioms: dict[object, Axiom] = {
        word.SUBCLASS: ax.SubClassOf(first, second),
        word.EQUIVALENT_CLASS: ax.EquivalentClasses((first, second)),
        word.DISJOINT: ax.DisjointClasses((first, second)),
        word.SUBPROPERTY: ax.SubPropertyOf((first,), second),
        word.EQUIVALENT_PROPERTY: ax.EquivalentProperties((first, second)),
        word.INVERSE: ax.InverseProperties(first, second),
        word.DOMAIN: ax.Domain(first, second),
        word.RANGE: ax.Range(first, second),
        word.SAME: ax.SameIndividual((first, second)),
        word.DIFFERENT: ax.DifferentIndividuals((first, second)),
    }
    return axioms.get(triple.predicate)


def spelt(triple: Triple, names: Names) -> str:
    """A triple without variables, as a query could write it."""
    ends: list[Any] = [triple.subject, triple.object]
    subject, object_ = (_name(end, names) if isinstance(end, int) else render(end, names) for end in ends)
    symbol = names.terms.intern(str(triple.predicate))
    return f"{subject} {'a' if triple.predicate == word.TYPE else _name(symbol, names)} {object_}"


def _name(symbol: int, names: Names) -> str:
    iri = names.terms.iri(symbol)
    return spell_iri(iri) if iri in word.RESERVED and iri else names.display(symbol)
