"""Certain answers to a union of conjunctive queries, negated atoms included.

`not A(x)` holds of an individual when asserting A of it would be inconsistent (Lutz, Toman and
Wolter, section 6). That takes a consistency test for each row, so it is used only where the search by cases
is off or falls short: at effort 0, and for data that stays in a database.
"""

from collections.abc import Iterable, Set
from functools import cache

from elowl.knowledge.classes.hypotheses import consequences
from elowl.knowledge.horn.consistency import IMPOSSIBLE
from elowl.knowledge.horn.part import HornPart
from elowl.model.axioms import SubClassOf
from elowl.model.expressions import ClassExpression, OneOf, Or
from elowl.model.ids import THING, Concept, Node, fresh, is_literal
from elowl.model.plan import Edge
from elowl.model.queries import Atom, ClassAtom, ConjunctiveQuery, NotAtom, RoleAtom, Row, Variable, terms_of
from elowl.model.result import Caveat, Result
from elowl.rewriting.reach import named_terms

UNTESTED = "the engine has not tested the negated atoms"
_IMPLIED_NEGATION = (
    "`not` is applied to a variable that is not selected and can match an implied element, for which it "
    "is decided one class at a time"
)


def negates(query: ConjunctiveQuery) -> bool:
    return any(isinstance(atom, NotAtom) for atom in query.atoms)


def matches(
    horn: HornPart, branches: Iterable[ConjunctiveQuery], named_only: bool, given: Row | None
) -> Result[Set[Row]]:
    """The rows, blank nodes included. With `given`, just that row if it is one."""
    rows: Set[Row] = set()
    caveats: list[Caveat] = []
    positive = []
    for branch in branches:
        if negates(branch):
            result = _Negation(horn, branch, named_only).matches(given)
        else:
            result = horn.matches(branch, named_only, given)
            positive.append(branch)
        if given is not None and result.value:
            return Result({given})
        rows = rows | result.value if rows else result.value
        caveats += result.caveats
    if len(positive) > 1:
        caveats += horn.joint_caveats([horn.rewriter.rewriting(each, named_only) for each in positive])
    return Result(rows, tuple(caveats))


class _Negation:
    """One query with negated atoms."""

    def __init__(self, horn: HornPart, query: ConjunctiveQuery, named_only: bool) -> None:
        negated = [atom for atom in query.atoms if isinstance(atom, NotAtom)]
        names = {atom.type: atom.type if isinstance(atom.type, int) else fresh() for atom in negated}
        definitions = [SubClassOf(name, type_) for type_, name in names.items() if name != type_]
        self._horn = horn.extended(definitions) if definitions else horn
        self._negated = [(names[atom.type], atom.term) for atom in negated]
        self._head, self._named_only = query.head, named_only
        self._atoms: list[Atom] = [atom for atom in query.atoms if not isinstance(atom, NotAtom)]
        bound = {term for atom in self._atoms for term in terms_of(atom)}
        self._atoms += [ClassAtom(THING, term) for _, term in self._negated if term not in bound]
        self._bottom = self._horn.rewriter.rewriting(IMPOSSIBLE)
        self._caveats = list(self._horn.caveats(self._bottom, set(names.values())))
        self._is_not = cache(self._test)

    def matches(self, given: Row | None) -> Result[Set[Row]]:
        """Selected terms are tested row by row. Any other variable gets a class of what passes."""
        atoms, tests = list(self._atoms), []
        for concept, term in self._negated:
            if term in self._head:
                tests.append((concept, self._head.index(term)))
            elif isinstance(term, Variable):
                atoms.append(ClassAtom(self._known_not(concept, term), term))
            elif not self._is_not(concept, term):
                return Result(set(), tuple(self._caveats))
        found = self._horn.matches(ConjunctiveQuery(self._head, tuple(atoms)), self._named_only, given)
        rows = {row for row in found.value if all(self._is_not(c, row[place]) for c, place in tests)}
        return Result(rows, (*found.caveats, *self._caveats))

    def _can_clash(self, concept: Concept) -> bool:
        theory = self._horn.theory
        tested_by_queries = (
            self._horn.closures.spreads or theory.form.disjoint_roles or theory.form.functional_data
        )
        return bool(tested_by_queries) or concept in self._bottom.plan.program.concepts

    def _test(self, concept: Concept, node: Node) -> bool:
        if is_literal(node) or not self._can_clash(concept):
            return False
        return self._horn.assuming([(node, concept)]).conflict() is not None

    def _known_not(self, concept: Concept, variable: Variable) -> ClassExpression:
        horn = self._horn
        if not self._can_clash(concept):
            return Or(())
        found = horn.matches(ConjunctiveQuery((variable,), tuple(self._atoms)), self._named_only)
        individuals = OneOf(tuple(sorted(node for (node,) in found.value if self._is_not(concept, node))))
        edges = [Edge(a.role, a.subject, a.object) for a in self._atoms if isinstance(a, RoleAtom)]
        theory = horn.theory
        if self._named_only or not theory.generating or variable in named_terms(theory, edges, self._head):
            return individuals
        self._caveats.append(_IMPLIED_NEGATION)
        program = self._bottom.plan.program
        premises = {part for parts, _ in program.inclusions if len(parts) > 1 for part in parts}
        classes = sorted({THING, *premises, *(rule.filler for rule in theory.form.existentials)})
        classes = [c for c in classes if c not in theory.form.implied_ranges]
        outcomes = consequences(horn, [(concept, other) for other in classes], []).value
        return Or(
            (individuals, *(c for c, outcome in zip(classes, outcomes, strict=True) if outcome is None))
        )
