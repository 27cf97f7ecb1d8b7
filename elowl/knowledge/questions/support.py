"""The assertions that a query's answers rest on, from which pages and filters choose whom to try."""

from collections.abc import Iterator, Set
from itertools import islice
from typing import Final

from elowl.knowledge.horn.equality import MergedFacts
from elowl.knowledge.horn.part import HornPart
from elowl.knowledge.search.settling import Settler
from elowl.model import reads
from elowl.model.facts import Facts
from elowl.model.ids import THING, Concept, Node, Role
from elowl.model.intervals import Interval
from elowl.model.plan import Call, Edge, Goal, Plan, Type
from elowl.model.queries import ConjunctiveQuery, Term, X
from elowl.model.reads import Member, Named
from elowl.model.signature import Signature
from elowl.model.terms import Terms
from elowl.rewriting.unfolding import Unfolding, crosses_only_assertions, first_roles

Names = tuple[frozenset[Concept], frozenset[Role]]

_MOST_MERGED: Final = 10_000
"""Every individual that is equal to another is tried, which takes about 3 µs for each."""


class Support:
    """Some classes and roles. Each answer's first cell has an assertion of one, or is among the `merged`."""

    def __init__(self, facts: Facts, names: Names, merged: Set[Node], terms: Terms) -> None:
        self._facts, self._member, self._merged, self._terms = facts, Member(X, *names), merged, terms
        self._size = self._counted = 0

    def size(self, limit: int) -> int:
        """Roughly how many such assertions there are, up to the limit."""
        if self._counted <= self._size < limit:
            self._size, self._counted = (
                self._facts.size(self._member.classes, self._member.roles, limit),
                limit,
            )
        return min(self._size, limit)

    def in_order(self) -> Iterator[Named]:
        """Those individuals, in the order of results."""
        return reads.in_order(self._facts, self._member, self._terms, self._merged)

    def within(self, interval: Interval, most: int) -> Set[Node] | None:
        """For the pairs of a property: at least those with a value in the interval, unless they are many."""
        found = reads.within(self._facts, self._member.roles, interval, most)
        return None if found is None else found | self._merged


def support(horn: HornPart, settler: Settler, query: ConjunctiveQuery, named_only: bool) -> Support | None:
    """The support of a query without negation, or None if an individual can be an answer without any."""
    state = horn.closures.state_for(query)
    rewriting = state.rewriting(query, named_only)
    if len(state.equality.merged) > _MOST_MERGED or settler.may_add(query, horn.caveats(rewriting)):
        return None
    plan, facts = state.prepared(rewriting)
    if state.equality:
        if not isinstance(facts, MergedFacts):  # Others were added, under the names of representatives.
            return None
        facts = facts.unmerged
    names = _Finder(plan, horn.rewriter.signature).of_part(len(plan.parts) - 1, 0)
    return None if names is None else Support(facts, names, state.equality.merged, horn.theory.terms)


def degree(horn: HornPart, role: Role, node: Node, limit: int) -> int:
    """Roughly how many asserted edges of the role or of one below it start at a node, up to the limit."""
    return sum(1 for _ in islice(horn.facts.edges(horn.theory.roles.below(role), node), limit))


class _Finder:
    """Finds, in each rule of a plan, a goal that only an individual with some assertion can meet."""

    def __init__(self, plan: Plan, signature: Signature) -> None:
        self._parts, self._program, self._signature = plan.parts, plan.program, signature
        self._unfolding = Unfolding(plan.program)

    def of_part(self, part: int, place: int) -> Names | None:
        classes, roles = frozenset[Concept](), frozenset[Role]()
        for rule in self._parts[part]:
            options = (self._of_goal(goal, rule.head[place]) for goal in rule.body)
            if rule.implied or (found := next(filter(None, options), None)) is None:
                return None
            classes, roles = classes | found[0], roles | found[1]
        return classes, roles

    def _of_goal(self, goal: Goal, term: Term) -> Names | None:
        match goal:
            case Type(concept, _) if goal.term == term:
                return self._of_concept(concept)
            case Edge(role, subject, object_) if term in (subject, object_):
                return self._of_role(role if term == subject else -role)
            case Call(part, terms) if term in terms:
                return self.of_part(part, terms.index(term))
        return None

    def _of_concept(self, concept: Concept) -> Names | None:
        program = self._program
        classes, roles, is_all = self._unfolding.concept(concept)
        if is_all:
            return classes, roles
        if THING in program.concepts or program.aliased:
            return None
        return program.concepts, program.links.union(*(mark.roles for mark in program.marks))

    def _of_role(self, role: Role) -> Names | None:
        program = self._program
        if not crosses_only_assertions(program, role):
            return None
        roles = first_roles(program, role)
        may_start_at_values = any(each < 0 and not self._signature.is_object_role(-each) for each in roles)
        return None if may_start_at_values else (frozenset(), roles)
