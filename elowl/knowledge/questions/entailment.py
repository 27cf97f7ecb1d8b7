"""Whether an axiom follows. Each is restated as plain questions, or as counterexamples to be ruled out."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import TypeAlias, assert_never

from elowl.errors import QueryError
from elowl.helpers.grouping import grouped
from elowl.knowledge.horn.part import HornPart
from elowl.logic.ranges import DEPENDS_ON_VALUES, is_arbitrary, stated_range, unknown_value
from elowl.model import axioms as ax
from elowl.model import datatypes
from elowl.model.axioms import Axiom, Trait
from elowl.model.counterexample import Counterexample
from elowl.model.expressions import And, DataAnd, DataNot, DataOneOf, DataRange, Not, OneOf, Or, Some
from elowl.model.ids import NOTHING, THING, TOP_DATA_PROPERTY, Node, Role, fresh, is_blank, is_literal
from elowl.model.queries import ConjunctiveQuery, X, Y, edge_atom
from elowl.model.result import Result
from elowl.model.swrl import SwrlRule

Question: TypeAlias = (
    ax.SubClassOf | ax.ClassAssertion | ax.PropertyAssertion | ax.SameIndividual | Counterexample
)


def questions(horn: HornPart, axiom: Axiom) -> Iterator[Question]:
    """The axiom follows just if all of these axioms do, and none of these counterexamples is possible."""
    terms, is_data = horn.theory.terms, horn.rewriter.signature.is_data_role

    def end(roles: Sequence[Role], number: int = 0) -> Node:
        return unknown_value(terms, number) if any(map(is_data, roles)) else -fresh()

    start = -fresh()
    match axiom:
        case ax.SubClassOf() | ax.ClassAssertion() | ax.SameIndividual():
            yield axiom
        case ax.PropertyAssertion(role):
            if role != TOP_DATA_PROPERTY:
                yield axiom
        case ax.NegativePropertyAssertion(role, subject, object_):
            target = DataOneOf((terms.literal(object_),)) if is_literal(object_) else OneOf((object_,))
            yield ax.ClassAssertion(Not(Some(role, target)), subject)
        case ax.DifferentIndividuals(individuals):
            yield from (ax.ClassAssertion(Not(OneOf((a,))), b) for a, b in combinations(individuals, 2))
        case ax.EquivalentClasses(operands):
            yield from (ax.SubClassOf(*two) for two in pairwise((*operands, operands[0])))
        case ax.DisjointClasses(operands):
            yield from (ax.SubClassOf(And(two), NOTHING) for two in combinations(operands, 2))
        case ax.DisjointUnion(whole, operands):
            yield from questions(horn, ax.DisjointClasses(operands))
            yield from questions(horn, ax.EquivalentClasses((whole, Or(operands))))
        case ax.Domain(role, domain):
            filler = stated_range(horn.theory, [role]) if is_data(role) else THING
            yield ax.SubClassOf(Some(role, filler), domain)
        case ax.Range(role, values):
            if isinstance(values, DataRange):
                value = unknown_value(terms)
                yield Counterexample(((start, role, value),), types=((value, DataNot(values)),))
            else:
                yield ax.SubClassOf(Some(-role, THING), values)
        case ax.SubPropertyOf(chain, sup):
            if sup != TOP_DATA_PROPERTY:
                stops = [start, *(-fresh() for _ in chain[1:]), end((*chain, sup))]
                path = tuple(zip(stops, chain, stops[1:], strict=False))
                yield Counterexample(path, without=(start, sup, stops[-1]))
        case ax.DisjointProperties(roles):
            shared = end(roles)
            for first, second in combinations(roles, 2):
                yield Counterexample(((start, first, shared), (start, second, shared)))
        case ax.Characteristic(Trait.FUNCTIONAL, role):
            ends = end([role], 0), end([role], 1)
            yield Counterexample(tuple((start, role, each) for each in ends), different=ends)
        case ax.HasKey(owner, roles):  # A key speaks of named individuals only.
            twins = fresh(), fresh()
            keys = [unknown_value(terms, n) if is_data(role) else fresh() for n, role in enumerate(roles)]
            edges = tuple((twin, *pair) for twin in twins for pair in zip(roles, keys, strict=True))
            yield Counterexample(edges, tuple((twin, owner) for twin in twins), different=twins)
        case ax.Characteristic() | ax.EquivalentProperties() | ax.InverseProperties():
            for plainer in ax.restated(axiom):
                yield from questions(horn, plainer)
        case SwrlRule() | ax.Opaque():
            raise QueryError(f"elowl cannot decide an axiom of the kind {type(axiom).__name__}")
        case _:
            assert_never(axiom)


def edge_query(role: Role) -> ConjunctiveQuery:
    """The query for the pairs that a property or an inverse relates."""
    return ConjunctiveQuery((X, Y), (edge_atom(role, X, Y),))


def rules_out(horn: HornPart, example: Counterexample) -> Result[bool]:
    """Whether the engine shows the counterexample to be impossible, once its assertions are supposed."""
    theory, caveats = horn.theory, []
    has_names = not all(is_blank(node) or is_literal(node) for node in example.nodes)
    for value, roles in grouped((end, role) for _, role, end in example.edges if is_literal(end)).items():
        given = (type_ for node, type_ in example.types if node == value and isinstance(type_, DataRange))
        values = DataAnd((*stated_range(theory, roles).operands, *given))
        if datatypes.disjoint(values, values):
            return Result(True)
        if (has_names and theory.form.rules) or not is_arbitrary(theory, roles, values):
            caveats = [DEPENDS_ON_VALUES]
    supposed = horn.assuming(edges=example.edges)
    if types := [ax.ClassAssertion(t, node) for node, t in example.types if not isinstance(t, DataRange)]:
        supposed = supposed.extended(types)
    if supposed.conflict() is not None or (example.different and _are_equal(supposed, example)):
        return Result(True)
    if example.without is None:
        return Result(False, (*supposed.conflict_caveats(), *caveats))
    start, role, end = example.without
    found = supposed.matches(edge_query(role), given=(start, end))
    return Result(True) if found.value else Result(False, (*found.caveats, *caveats))


def _are_equal(supposed: HornPart, example: Counterexample) -> bool:
    """Whether the nodes that should differ do not. Only a functional data property equates unknown values."""
    assert example.different is not None
    first, second = example.different
    if not is_literal(first):
        return second in supposed.closures.state_for(()).equality.members(first)
    theory, roles = supposed.theory, {role for _, role, _ in example.edges}
    return any(roles <= theory.roles.below(sup) for sup in theory.form.functional_data)
