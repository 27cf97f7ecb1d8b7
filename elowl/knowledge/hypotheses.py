"""What would hold of a new individual with given classes: the basis of subsumption and satisfiability."""

from collections.abc import Sequence, Set

from elowl.knowledge.horn import HornPart
from elowl.model.expressions import ClassExpression, Or
from elowl.model.ids import NOTHING, Concept, Node, fresh, is_literal
from elowl.model.queries import ClassAtom, ConjunctiveQuery, X, all_types_query
from elowl.model.result import Result


def consequences(
    horn: HornPart, hypotheses: Sequence[Sequence[Concept]], concepts: Sequence[ClassExpression]
) -> Result[list[Set[Concept] | None]]:
    """For each set of classes, the `concepts` that their common instances are in, or None if they have none.

    All are tried at once, on new individuals that nothing connects. One that can reach a named
    individual could disturb the others through it, so it is tried alone.
    """
    goals = [*dict.fromkeys((*concepts, NOTHING))]
    rewriting = horn.state.rewriting(all_types_query(goals))
    nodes = {-fresh(): classes for classes in hypotheses}
    together = horn.assuming((node, concept) for node in nodes for concept in nodes[node])
    apart = _entangled(together, list(nodes))
    if apart:
        together = horn.assuming((node, c) for node in nodes.keys() - apart for c in nodes[node])
    found = dict(together.goals(rewriting, nodes.keys() - apart))
    for node in apart:
        alone = horn.assuming((node, concept) for concept in nodes[node])
        found[node] = {NOTHING} if alone.conflict() else alone.goals(rewriting, [node])[node]
    assumed = {concept for classes in hypotheses for concept in classes}
    outcomes = [None if NOTHING in found[node] else found[node] for node in nodes]
    return Result(outcomes, horn.caveats(rewriting, assumed))


def _entangled(horn: HornPart, nodes: list[Node]) -> set[Node]:
    """Those in whose tree an individual is named, or a loop meets an axiom that only a query tests."""
    theory = horn.theory
    form = theory.form
    chained = (role for rule in theory.roles.irregular for role in rule.chain)
    tested = (*form.functional_roles, *(role for two in form.disjoint_roles for role in two), *chained)
    queried = {abs(sub) for role in tested for sub in theory.roles.crossed(role)}
    signs = [concept for concept, node in form.nominals.items() if queried or not is_literal(node)]
    signs += [loop.concept for loop in form.loops if abs(loop.role) in queried]
    if not signs:
        return set()
    # A Boolean query for a class is rewritten to "somewhere below this individual".
    somewhere = horn.state.rewriting(ConjunctiveQuery((), (ClassAtom(Or(tuple(signs)), X),)))
    return {node for node, found in horn.goals(somewhere, nodes).items() if found}
