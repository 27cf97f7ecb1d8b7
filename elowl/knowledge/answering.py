"""Certain answers to a union of conjunctive queries, negated atoms included.

`not A(x)` holds of an individual when asserting A of it would be inconsistent (Lutz, Toman and
Wolter, section 6).
"""

from collections.abc import Iterable
from functools import cache

from elowl.engines import Row
from elowl.knowledge.base import Doubt, Knowledge, Result
from elowl.knowledge.closure import needs_closure
from elowl.knowledge.consistency import IMPOSSIBLE
from elowl.knowledge.hypotheses import consequences
from elowl.model.axioms import SubClassOf
from elowl.model.expressions import ClassExpression, OneOf, Or
from elowl.model.ids import THING, Concept, Node, fresh, is_literal
from elowl.model.plan import Edge
from elowl.model.queries import Atom, ClassAtom, ConjunctiveQuery, NotAtom, RoleAtom, Variable, terms_of
from elowl.rewriting.reach import named_terms

_IMPLIED_NEGATION = (
    "`not` is applied to a variable that is not selected and can match an implied element, for which it "
    "is decided one class at a time"
)


def answers(
    knowledge: Knowledge,
    branches: Iterable[ConjunctiveQuery],
    *,
    named_only: bool = False,
    given: Row | None = None,
) -> Result:
    """The rows, under every name of each individual. With `given`, just that row if it is one."""
    rows: set[Row] = set()
    doubts: list[Doubt] = []
    positive = []
    for branch in branches:
        if any(isinstance(atom, NotAtom) for atom in branch.atoms):
            result = _Negation(knowledge, branch, named_only).matches(given)
        else:
            result = knowledge.matches(branch, named_only, given)
            positive.append(branch)
        if given is not None and result.rows:
            return Result({given}, ())
        rows.update(result.rows)
        doubts += result.doubts
    if len(positive) > 1:
        doubts += knowledge.joint_doubts([knowledge.state.rewriting(each, named_only) for each in positive])
    return Result(knowledge.spelt_out(rows), tuple(doubts))


class _Negation:
    def __init__(self, knowledge: Knowledge, query: ConjunctiveQuery, named_only: bool) -> None:
        negated = [atom for atom in query.atoms if isinstance(atom, NotAtom)]
        names = {atom.type: atom.type if isinstance(atom.type, int) else fresh() for atom in negated}
        definitions = [SubClassOf(name, type_) for type_, name in names.items() if name != type_]
        self._knowledge = knowledge.extended(definitions) if definitions else knowledge
        self._negated = [(names[atom.type], atom.term) for atom in negated]
        self._head, self._named_only = query.head, named_only
        self._atoms: list[Atom] = [atom for atom in query.atoms if not isinstance(atom, NotAtom)]
        bound = {term for atom in self._atoms for term in terms_of(atom)}
        self._atoms += [ClassAtom(THING, term) for _, term in self._negated if term not in bound]
        self._bottom = self._knowledge.state.rewriting(IMPOSSIBLE)
        self._doubts = list(self._knowledge.doubts(self._bottom, set(names.values())))
        self._is_not = cache(self._test)

    def matches(self, given: Row | None) -> Result:
        """Selected terms are tested row by row. Any other variable gets a class of what passes."""
        one = self._knowledge.state.equality.representative
        atoms, tests = list(self._atoms), []
        for concept, term in self._negated:
            if term in self._head:
                tests.append((concept, self._head.index(term)))
            elif isinstance(term, Variable):
                atoms.append(ClassAtom(self._known_not(concept, term), term))
            elif not self._is_not(concept, one(term)):
                return Result(set(), tuple(self._doubts))
        found = self._knowledge.matches(ConjunctiveQuery(self._head, tuple(atoms)), self._named_only, given)
        rows = {row for row in found.rows if all(self._is_not(c, row[place]) for c, place in tests)}
        return Result(rows, (*found.doubts, *self._doubts))

    def _can_clash(self, concept: Concept) -> bool:
        theory = self._knowledge.theory
        tested_by_queries = needs_closure(theory) or theory.form.disjoint_roles or theory.form.functional_data
        return bool(tested_by_queries) or concept in self._bottom.plan.program.concepts

    def _test(self, concept: Concept, node: Node) -> bool:
        if is_literal(node) or not self._can_clash(concept):
            return False
        return self._knowledge.assuming([(node, concept)]).conflict() is not None

    def _known_not(self, concept: Concept, variable: Variable) -> ClassExpression:
        knowledge = self._knowledge
        if not self._can_clash(concept):
            return Or(())
        found = knowledge.matches(ConjunctiveQuery((variable,), tuple(self._atoms)), self._named_only)
        individuals = OneOf(tuple(sorted(node for (node,) in found.rows if self._is_not(concept, node))))
        edges = [Edge(a.role, a.subject, a.object) for a in self._atoms if isinstance(a, RoleAtom)]
        theory = knowledge.theory
        if self._named_only or not theory.generating or variable in named_terms(theory, edges, self._head):
            return individuals
        self._doubts.append(_IMPLIED_NEGATION)
        program = self._bottom.plan.program
        premises = {part for parts, _ in program.inclusions if len(parts) > 1 for part in parts}
        classes = sorted({THING, *premises, *(rule.filler for rule in theory.form.existentials)})
        classes = [c for c in classes if c not in theory.form.implied_ranges]
        outcomes, _ = consequences(knowledge, [(concept, other) for other in classes], [])
        return Or(
            (individuals, *(c for c, outcome in zip(classes, outcomes, strict=True) if outcome is None))
        )
