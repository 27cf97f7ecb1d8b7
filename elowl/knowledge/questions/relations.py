"""The pairs that reasoning adds to properties."""

from collections.abc import Mapping, Sequence, Set

from elowl.knowledge.horn.part import HornPart
from elowl.knowledge.horn.state import State
from elowl.logic.flows import predicates
from elowl.model.ids import TOP_OBJECT_PROPERTY, Role
from elowl.model.queries import ConjunctiveQuery, RoleAtom, Row, X, Y, pairs_query, without_blanks
from elowl.model.result import Result


def inferred_pairs(horn: HornPart, roles: Sequence[Role]) -> Result[Mapping[Role, Set[Row]]]:
    """The caveats are those of one query about all the roles, which is never evaluated."""
    if not roles:
        return Result({})
    query = ConjunctiveQuery((X, Y), tuple(RoleAtom(role, X, Y) for role in roles))
    state = horn.closures.state_for(tuple(roles))
    pairs = {role: _inferred(horn, state, role) for role in roles}
    return Result(pairs, horn.caveats(horn.rewriter.rewriting(query)))


def _inferred(horn: HornPart, state: State, role: Role) -> Set[Row]:
    universal = not horn.theory.roles.below(role).isdisjoint((TOP_OBJECT_PROPERTY, -TOP_OBJECT_PROPERTY))
    if _is_only_asserted(horn, state, role) or not (universal or state.may_relate(role)):
        return set()
    asserted = {(start, end) for start, _, end in horn.given.edges(frozenset({role}))}
    return without_blanks(state.spelt_out(state.rows(state.rewriting(pairs_query(role))))) - asserted


def _is_only_asserted(horn: HornPart, state: State, role: Role) -> bool:
    """True only if nothing can give the role a pair that is not asserted."""
    theory = horn.theory
    return (
        theory.roles.crossed(role) == {role}
        and theory.roles.is_simple(role)
        and not (theory.roles.irregular or state.equality or role in theory.loops_by_role)
        and not any(role in predicates(rule.head) for rule in theory.form.rules)
        and theory.pointing.isdisjoint((role, -role))
    )
