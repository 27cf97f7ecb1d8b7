"""Evaluation of queries over one set of assertions, with equal individuals taken as one."""

from collections.abc import Collection, Mapping, Set
from dataclasses import replace
from itertools import product
from weakref import WeakKeyDictionary

from elowl.knowledge.horn.equality import Equality, MergedFacts
from elowl.knowledge.horn.named_edges import NamedEdges
from elowl.knowledge.horn.rewriter import Rewriter
from elowl.model.facts import Facts
from elowl.model.ids import Concept, Node, Role
from elowl.model.memory_facts import MemoryFacts, UnionFacts
from elowl.model.plan import Plan
from elowl.model.queries import Atom, ClassAtom, ConjunctiveQuery, NotAtom, RoleAtom, Row, Term, ValuesAtom
from elowl.rewriting.rewrite import Rewriting


class State:
    """Assertions as the engine gets them. Rows and nodes are representatives, blank ones included."""

    def __init__(self, rewriter: Rewriter, facts: Facts, equality: Equality) -> None:
        self.rewriter, self.equality = rewriter, equality
        self.facts: Facts = MergedFacts(facts, equality) if equality else facts
        if views := rewriter.theory.form.named_edges:
            self.facts = UnionFacts(self.facts, NamedEdges(self.facts, views))
        self._prepared: WeakKeyDictionary[Rewriting, tuple[Plan, Facts]] = WeakKeyDictionary()

    def rewriting(self, query: ConjunctiveQuery, named_only: bool = False) -> Rewriting:
        if self.equality:
            query = ConjunctiveQuery(tuple(map(self._term, query.head)), tuple(map(self._atom, query.atoms)))
        return self.rewriter.rewriting(query, named_only)

    def rows(self, rewriting: Rewriting, given: Row | None = None) -> Set[Row]:
        plan, facts = self.prepared(rewriting)
        return self.rewriter.engine.rows(plan, facts, given, self.rewriter.clock.check())

    def spelt_out(self, rows: Set[Row]) -> Set[Row]:
        """Rows of representatives, with every name of each."""
        if not self.equality:
            return rows
        return {named for row in rows for named in product(*map(self.equality.members, row))}

    def types(self, rewriting: Rewriting, nodes: Collection[Node]) -> Mapping[Node, Set[Concept]]:
        """For each individual, those concepts of the query's class atoms that it is in."""
        plan, facts = self.prepared(rewriting)
        return self.rewriter.engine.types(plan.program, facts, nodes, self.rewriter.clock.check())

    def may_relate(self, role: Role) -> bool:
        """False only if no two individuals can be related by the role."""
        theory = self.rewriter.theory
        crossed = theory.roles.crossed(role)
        if any(r in theory.loops_by_role or {r, -r} & theory.existentials_by_role.keys() for r in crossed):
            simple = theory.roles.is_simple(role)
            if not simple or any(r in theory.loops_by_role or {r, -r} & theory.pointing for r in crossed):
                return True
        return bool(self.facts.used(frozenset(), crossed)[1])

    def prepared(self, rewriting: Rewriting) -> tuple[Plan, Facts]:
        """The plan and the assertions that the engine gets."""
        if rewriting not in self._prepared:
            one, plan, facts = self.equality.representative, rewriting.plan, self.facts
            nominals = {concept: one(node) for concept, node in plan.program.nominals.items()}
            if nominals != plan.program.nominals:
                plan = replace(plan, program=replace(plan.program, nominals=nominals))
            if rewriting.form.types:
                facts = UnionFacts(facts, MemoryFacts((one(node), c) for node, c in rewriting.form.types))
            self._prepared[rewriting] = plan, facts
        return self._prepared[rewriting]

    def _term(self, term: Term) -> Term:
        return self.equality.representative(term) if isinstance(term, int) else term

    def _atom(self, atom: Atom) -> Atom:
        match atom:
            case ClassAtom(_, term) | NotAtom(_, term):
                return replace(atom, term=self._term(term))
            case RoleAtom(role, subject, object_):
                return RoleAtom(role, self._term(subject), self._term(object_))
            case ValuesAtom(variables, rows):
                return ValuesAtom(variables, tuple(tuple(map(self.equality.representative, r)) for r in rows))
