"""The knowledge base in the forms that the chase applies, indexed by the fact that sets each off.

    A1 ⊓ … ⊓ An ⊑ B1 ⊔ … ⊔ Bm     A ⊑ ∀r.B     A ⊑ ≥n r.B     A ⊑ ≤n r.B     A ⊑ ∃r.{a}
    A ⊑ ∃r.Self     ∃r.Self ⊑ A     A ⊑ {a}     r ∘ s ⊑ t     r ⊓ s ⊑ ⊥

The chase stores an edge under its own role only, and a clause about a role reads the edges of all roles
below it. As the premise of ∀ or as a filler, owl:Thing stands for data values too.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Set
from dataclasses import dataclass, field, replace
from itertools import count
from typing import NamedTuple

from elowl.cases.symbols import GENERATED, NAMED, STATED, VALUE, link, unlinked
from elowl.cases.verdict import Shortfall
from elowl.helpers.graphs import reachable
from elowl.logic.roles import Roles
from elowl.model.expressions import DataRange
from elowl.model.ids import NOTHING, THING, Concept, Node, Role

_MAX_PAIRWISE = 8
"""A larger set of disjoint concepts is kept as one set rather than as its pairs."""


class Clause(NamedTuple):
    body: frozenset[Concept]
    heads: tuple[Concept, ...]


class AtLeast(NamedTuple):
    number: int
    role: Role
    filler: Concept
    of_values: bool


class AtMost(NamedTuple):
    """With owl:Thing as its premise, it holds of every element."""

    premise: Concept
    number: int
    role: Role
    filler: Concept


@dataclass(slots=True)
class ConceptClauses:
    """The clauses that an element's being in a concept sets off."""

    supers: list[Concept] = field(default_factory=list)
    unions: list[tuple[Concept, ...]] = field(default_factory=list)
    conjunctions: dict[Concept, list[Clause]] = field(default_factory=dict)
    """By another concept of the body."""
    excluded: list[set[Concept]] = field(default_factory=list)
    """Sets whose other members are disjoint from the concept. The first belongs to it alone."""
    has_universals: bool = False
    universals: list[tuple[Role, Concept]] = field(default_factory=list)
    at_least: AtLeast | None = None
    at_most: AtMost | None = None
    is_counted: bool = False
    """Whether it is the filler of an `AtMost`."""
    edges: list[tuple[Role, Node | None]] = field(default_factory=list)
    """Edges to an individual or a literal, or with None to the element itself."""
    individual: Node | None = None
    """The only member, if the concept is a nominal."""

    def without_needs(self) -> "ConceptClauses":
        """These clauses but for those that call for a choice, a new edge or a merge of neighbours."""
        definite = {
            partner: [clause for clause in clauses if len(clause.heads) < 2]
            for partner, clauses in self.conjunctions.items()
        }
        return replace(self, unions=[], conjunctions=definite, at_least=None, at_most=None, edges=[])


@dataclass(slots=True)
class RoleClauses:
    """The clauses that an edge sets off at its start."""

    ranges: list[Concept] = field(default_factory=list)
    universals: dict[Concept, list[Concept]] = field(default_factory=dict)
    at_most: dict[Concept, list[AtMost]] = field(default_factory=dict)
    loops: list[Concept] = field(default_factory=list)
    disjoint: set[Role] = field(default_factory=set)
    chains: dict[Role, list[Role]] = field(default_factory=dict)
    """By the role of the next edge, the roles that the two edges imply."""


class Clauses:
    """A set of clauses that can grow while a chase is using it."""

    def __init__(self, roles: Roles, supers: dict[Role, list[Role]]) -> None:
        self.roles = roles
        self.by_concept: defaultdict[Concept, ConceptClauses] = defaultdict(ConceptClauses)
        self.nominals: dict[Node, Concept] = {}
        self.ranges: dict[Concept, DataRange] = {}
        """The concepts that stand for data ranges."""
        self.tests: dict[Concept, tuple[Concept, Concept]] = {}
        """The concepts that make a value take sides: in a range, or in its complement."""
        self.of_values = {NOTHING, VALUE, STATED, NAMED}
        """The concepts that a data value can be in. A class that is said of one is ignored."""
        self.at_least_by_role: dict[Role, list[tuple[Concept, AtLeast]]] = {}
        self.plural: set[Concept] = set()
        """The concepts that call for more than one witness."""
        self.shortfall: Shortfall | None = None
        """Why a structure that satisfies these clauses may be no model of the knowledge base."""
        self.new_concepts: set[Concept] = set()
        self.new_roles: set[Role] = set()
        self.new_nodes: list[Node] = []
        """The three say which facts have clauses that the chase has not seen, and what it has to add."""
        self.size = 0
        self._supers = supers
        self._above: dict[Role, Set[Role]] = {}
        self._below: dict[Role, set[Role]] = {}
        self._counted: dict[Role, set[Role]] = {}
        self._chain_results: set[Role] = set()
        self._stated: defaultdict[Role, RoleClauses] = defaultdict(RoleClauses)
        self.by_role = _Inherited(self)
        self._symbols = count(GENERATED)

    def symbol(self) -> int:
        """A new concept or role."""
        return next(self._symbols)

    def above(self, role: Role) -> Set[Role]:
        """The role and every role above it."""
        if role not in self._above:
            self._above[role] = reachable([unlinked(role)], lambda sub: self._supers.get(sub, ()))
        return self._above[role]

    def below(self, role: Role) -> Set[Role]:
        """The roles of all edges and links that imply the role."""
        if role not in self._below:
            self._below[role] = {*self.counted(role), *self.upward(role)}
        return self._below[role]

    def counted(self, role: Role) -> Set[Role]:
        """The roles of the edges and links that a cardinality on the role counts.

        Links from a witness to its parents are left out, since each copy of the witness has only one.
        """
        if role not in self._counted:
            subs = self.roles.below(role)
            self._counted[role] = {*subs, *map(link, subs)}
        return self._counted[role]

    def upward(self, role: Role) -> Set[Role]:
        """The roles of the links from a witness to its parents that imply the role."""
        return {-link(-sub) for sub in self.roles.below(role)}

    def counts_chains(self) -> bool:
        """Whether an at-most restriction is on a role that a chain implies, which OWL 2 DL forbids."""
        return any(self.by_role[role].at_most for role in self._chain_results)

    def stated_above(self, role: Role) -> list[RoleClauses]:
        return [self._stated[sup] for sup in self.above(role) if sup in self._stated]

    def add(self, body: Iterable[Concept], heads: Iterable[Concept]) -> None:
        """What is in all of `body` is in one of `heads`."""
        premises = frozenset(body) - {THING} or frozenset([THING])
        options = tuple(dict.fromkeys(head for head in heads if head != NOTHING))
        if THING in options or NOTHING in premises or not premises.isdisjoint(options):
            return
        *others, last = sorted(premises)
        if len(others) == 1 and not options:
            self.add_disjoint(premises)
        elif others:
            clause = Clause(premises, options)
            self._of(last).conjunctions.setdefault(others[-1], []).append(clause)
            for other in others:
                self.by_concept[other].conjunctions.setdefault(last, []).append(clause)
        elif len(options) > 1:
            self._of(last).unions.append(options)
        else:
            self._of(last).supers.append(options[0] if options else NOTHING)

    def add_lemma(self, sub: Concept, sup: Concept) -> None:
        """An inclusion that follows from the others, and so need not be applied to the facts at hand."""
        self.by_concept[sub].supers.append(sup)

    def add_disjoint(self, concepts: Collection[Concept]) -> None:
        """No element is in two of the concepts, which are all different."""
        group = set(concepts)
        for concept in group:
            excluded = self.by_concept[concept].excluded
            if not excluded:
                excluded.append(set())
            if len(group) > _MAX_PAIRWISE:
                excluded.append(group)
            else:
                excluded[0] |= group - {concept}
        self.new_concepts.update(sorted(group)[1:])
        self.size += len(group)

    def add_universal(self, premise: Concept, role: Role, filler: Concept) -> None:
        """It applies to single edges. `Translator.universal` follows chains."""
        if premise == THING:
            self._of_role(role).ranges.append(filler)
            self.new_roles.add(role)
        else:
            self._of(premise).has_universals = True
            self.by_concept[premise].universals.append((role, filler))
            self._of_role(role).universals.setdefault(premise, []).append(filler)

    def add_at_least(self, premise: Concept, restriction: AtLeast) -> None:
        self._of(premise).at_least = restriction
        self.at_least_by_role.setdefault(restriction.role, []).append((premise, restriction))
        if restriction.number > 1:
            self.plural.add(premise)

    def add_at_most(self, restriction: AtMost) -> None:
        self._of_role(restriction.role).at_most.setdefault(restriction.premise, []).append(restriction)
        if restriction.premise == THING:
            self.new_roles.add(restriction.role)
        else:
            self._of(restriction.premise).at_most = restriction
        if restriction.filler != THING:
            self.by_concept[restriction.filler].is_counted = True

    def add_edge(self, premise: Concept, role: Role, target: Node | None) -> None:
        self._of(premise).edges.append((role, target))
        if target is not None:
            self.new_nodes.append(target)

    def add_loop(self, role: Role, head: Concept) -> None:
        self._of_role(role).loops.append(head)
        self._of_role(-role).loops.append(head)
        self.new_roles.add(role)

    def add_chain(self, first: Role, second: Role, result: Role) -> None:
        for one, other, both in ((first, second, result), (-second, -first, -result)):
            self._of_role(one).chains.setdefault(other, []).append(both)
            self._chain_results.add(both)

    def add_disjoint_roles(self, first: Role, second: Role) -> None:
        for one, other in ((first, second), (second, first), (-first, -second), (-second, -first)):
            self._of_role(one).disjoint |= self.below(other)

    def nominal(self, node: Node) -> Concept:
        """The concept whose only member is an individual or a literal's value."""
        if node not in self.nominals:
            self.nominals[node] = concept = self.symbol()
            self.by_concept[concept].individual = node
            self.of_values.add(concept)
            self.new_nodes.append(node)
        return self.nominals[node]

    def _of(self, concept: Concept) -> ConceptClauses:
        self.size += 1
        self.new_concepts.add(concept)
        return self.by_concept[concept]

    def _of_role(self, role: Role) -> RoleClauses:
        self.size += 1
        self.by_role.clear()
        return self._stated[role]


class _Inherited(dict[Role, RoleClauses]):
    """The clauses of a role together with those of the roles above it, gathered on first use."""

    def __init__(self, clauses: Clauses) -> None:
        self._clauses = clauses

    def __missing__(self, role: Role) -> RoleClauses:
        self[role] = gathered = RoleClauses()
        for stated in self._clauses.stated_above(role):
            gathered.ranges += stated.ranges
            gathered.loops += stated.loops
            gathered.disjoint |= stated.disjoint
            for premise, fillers in stated.universals.items():
                gathered.universals.setdefault(premise, []).extend(fillers)
            for premise, restrictions in stated.at_most.items():
                gathered.at_most.setdefault(premise, []).extend(restrictions)
            for second, results in stated.chains.items():
                for sub in self._clauses.below(second):
                    gathered.chains.setdefault(sub, []).extend(results)
        gathered.ranges = list(dict.fromkeys(gathered.ranges))
        return gathered
