"""For many individuals at once, each class C for which they are in `role some C`, read off a class hierarchy.

Counting the genes under every term of HPO asks that. Where no rule but the hierarchy applies, it takes no
definition for each class and no table for each individual.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Set

from elowl.helpers.allocation import collector_paused
from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.helpers.log import step
from elowl.helpers.memo import Memo
from elowl.helpers.thresholds import THRESHOLDS
from elowl.knowledge.horn.part import HornPart
from elowl.logic.relevance import Demand, relevant_program
from elowl.model.facts import Facts, edges_of, types_of
from elowl.model.ids import NOTHING, THING, Concept, Node, Role, is_literal
from elowl.model.program import Program
from elowl.rewriting.unfolding import Unfolding


@collector_paused()
def fillers(
    horn: HornPart, role: Role, classes: Set[Concept], nodes: Collection[Node] | None
) -> Mapping[Node, Set[Concept]] | None:
    """All the fillers among `classes`, of the nodes or of everyone. None if more than a hierarchy applies."""
    if len(classes) < THRESHOLDS.fillers_from or horn.theory.form.rules or horn.theory.form.nominals:
        return None
    goals, roles = frozenset(classes - {THING, NOTHING}), frozenset({role})
    program = relevant_program(horn.theory, Demand(goals, roles=roles, open_roles=roles))
    below = Unfolding(program).role(role)
    if below is None or not _is_hierarchy(program):
        return None
    state = horn.closures.state_for((role,))
    if state.equality or horn.axiom_caveats([*goals, role], [], frozenset()) or horn.shortfalls(()):
        return None
    with step("reading the fillers of a property off the class hierarchy"):
        return _Hierarchy(program, classes, state.facts).fillers(
            below, None if nodes is None else list(nodes)
        )


def _is_hierarchy(program: Program) -> bool:
    """Whether an element's concepts are just those above its seeds."""
    others = (program.restrictions, program.marks, program.upward, program.loops, THING in program.concepts)
    return not any(others) and all(len(parts) == 1 for parts, _ in program.inclusions)


class _Hierarchy:
    def __init__(self, program: Program, classes: Set[Concept], facts: Facts) -> None:
        self._program, self._classes, self._facts = program, classes, facts
        parents = grouped((parts[0], head) for parts, head in program.inclusions)
        self._above = Memo[Concept, Set[Concept]](lambda c: reachable([c], lambda sub: parents.get(sub, ())))

    def fillers(self, roles: frozenset[Role], nodes: list[Node] | None) -> dict[Node, set[Concept]]:
        """The classes of each individual's successors, implied and asserted."""
        program, facts = self._program, self._facts
        children = grouped((rule.concept, rule.seeds) for rule in program.successors if rule.role in roles)
        parents = children.keys()

        def of_children(concept: Concept) -> Set[Concept]:
            seeds = [each for parent in parents & self._above[concept] for each in children[parent]]
            return self._of_element(seed for each in seeds for seed in each) if seeds else frozenset()

        implied = Memo[Concept, Set[Concept]](of_children)
        found: defaultdict[Node, set[Concept]] = defaultdict(set)
        if children:
            seeding = frozenset(c for c in facts.used(program.concepts, frozenset())[0] if implied[c])
            for node, concept in types_of(facts, seeding, nodes):
                found[node] |= implied[concept]
        edges = [(start, end) for start, _, end in edges_of(facts, roles, nodes) if not is_literal(end)]
        types = grouped(types_of(facts, program.concepts, list({end for _, end in edges}))) if edges else {}
        asserted = Memo[tuple[Concept, ...], Set[Concept]](self._of_element)
        for start, end in edges:
            found[start] |= asserted[tuple(types.get(end, ()))]
        return found

    def _of_element(self, seeds: Iterable[Concept]) -> Set[Concept]:
        """The wanted classes of an element that starts from the seeds."""
        return {
            concept
            for concept in {THING}.union(*map(self._above.__getitem__, seeds))
            if concept in self._classes
        }
