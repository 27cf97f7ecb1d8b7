"""Questions about classes that the data can bear on, since their axioms name individuals.

Each supposes a new individual in the kept model, and settles what that is an instance of.
"""

from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import contextmanager

from elowl.bulk.elements import Elements
from elowl.bulk.keeper import Keeper
from elowl.bulk.settling import Settling, ask, supposed_names
from elowl.cases.verdict import Shortfall, Verdict
from elowl.model.counterexample import Counterexample
from elowl.model.expressions import ClassExpression, DataRange, Not, OneOf, Or, Some
from elowl.model.ids import (
    NOTHING,
    THING,
    TOP_OBJECT_PROPERTY,
    Concept,
    Node,
    Role,
    fresh,
    is_blank,
    is_literal,
)
from elowl.model.parts import symbols
from elowl.model.queries import Atom, ClassAtom, ConjunctiveQuery, all_types_query, edge_atom

Hierarchy = Mapping[int, Set[int]]


class BulkClassSearch:
    """Has the methods of `Search` for questions about classes and properties, and their meaning."""

    def __init__(self, keeper: Keeper, classes: frozenset[Concept]) -> None:
        self._keeper, self._classes = keeper, classes

    def is_subclass(self, sub: ClassExpression, sup: ClassExpression) -> Verdict[bool]:
        """Whether one class expression is included in another."""
        return self.rules_out(Counterexample((), ((node := -fresh(), sub), (node, Not(sup)))))

    def superclasses(self, known: Hierarchy) -> Verdict[Hierarchy]:
        """For each class of `known`, the named classes that include it: all, if it is unsatisfiable."""

        def question(work: Settling) -> Verdict[Hierarchy]:
            proved: dict[int, Set[int]] = dict(known)
            undecided: dict[int, Set[int]] = {}
            for concept in sorted(each for each in known if NOTHING not in known[each]):
                with _member(work, concept) as (node, exists):
                    if exists:
                        candidates = (
                            work.model.states[work.model.graph.one(node)].label & self._classes
                        ) - known[concept]
                        more, undecided[concept] = _memberships(
                            work, node, {each: each for each in candidates}
                        )
                        proved[concept] = known[concept] | more
                    elif exists is None:
                        undecided[concept] = self._classes - known[concept]
                    else:
                        proved[concept] = self._classes
            return work.verdict(proved, {concept: doubts for concept, doubts in undecided.items() if doubts})

        return ask(self._keeper, known, known.keys(), question)

    def subsumers(self, expression: ClassExpression, known: Set[Concept]) -> Verdict[Set[Concept]]:
        """The named classes that include the expression: all, if it is unsatisfiable."""

        def question(work: Settling) -> Verdict[Set[Concept]]:
            work.enter([node := -fresh()])
            labels: list[Set[Concept]] = []
            is_empty = work.trials(1).is_certain(
                work.question([all_types_query([Not(expression)])]),
                (node,),
                on_refutation=lambda: labels.append(work.model.states[work.model.graph.one(node)].label),
            )
            if is_empty is not False:
                work.note_proof()
                work.is_open |= is_empty is None
                return work.verdict(self._classes, set()) if is_empty else work.verdict(known, None)
            candidates = {each: Or((Not(expression), each)) for each in (labels[0] & self._classes) - known}
            more, undecided = _memberships(work, node, candidates)
            return work.verdict(known | more, undecided)

        return ask(self._keeper, known, symbols(expression), question)

    def subsumees(
        self, expression: ClassExpression, candidates: Set[Concept], known: Set[Concept]
    ) -> Verdict[Set[Concept]]:
        """Those of the named classes that the expression includes."""

        def question(work: Settling) -> Verdict[Set[Concept]]:
            proved, undecided = set(known), set()
            for concept in sorted(candidates - known):
                with _member(work, concept) as (node, exists):
                    found = _memberships(work, node, {concept: expression}) if exists else (set(), set())
                if exists is False or found[0]:
                    proved.add(concept)
                elif exists is None or found[1]:
                    undecided.add(concept)
            return work.verdict(proved, undecided)

        return ask(self._keeper, known, candidates | supposed_names(expression), question)

    def existentials(self, role: Role, known: Hierarchy) -> Verdict[Hierarchy]:
        """For each satisfiable class C of `known`, the named classes D but owl:Thing with C ⊑ ∃role.D."""

        def question(work: Settling) -> Verdict[Hierarchy]:
            proved: dict[int, Set[int]] = dict(known)
            for concept in sorted(known):
                with _member(work, concept) as (node, exists):
                    elements = Elements(work.model, self._keeper.terms)
                    ends = elements.ends(work.model.element(node), role) if exists else ()
                    fillers = (self._classes - known[concept] - {THING}) & set().union(
                        *map(elements.label, ends)
                    )
                    proved[concept] = (
                        known[concept] | _memberships(work, node, {d: Some(role, d) for d in fillers})[0]
                    )
            return work.verdict(proved, None if work.is_open else {})

        return ask(self._keeper, known, known.keys(), question)

    def superproperties(self, known: Hierarchy) -> Verdict[Hierarchy]:
        """For each role of `known`, those of them that include it: all, if it is empty."""
        if TOP_OBJECT_PROPERTY not in known:
            return Verdict(known, None, Shortfall.VALUES_IN_BULK)

        def question(work: Settling) -> Verdict[Hierarchy]:
            proved: dict[int, Set[int]] = dict(known)
            start, end = -fresh(), -fresh()
            for role in sorted(known):
                with _supposing(work, [start, end], edges=[(start, role, end)]) as exists:
                    if exists is False:
                        proved[role] = known.keys()
                    for other in sorted(known.keys() - known[role]) if exists else ():
                        if _holds(work, [edge_atom(other, start, end)]):
                            proved[role] = proved[role] | {other}
            return work.verdict(proved, None if work.is_open else {})

        return ask(self._keeper, known, set(map(abs, known)), question)

    def rules_out(self, example: Counterexample) -> Verdict[bool]:
        """Whether no model has the counterexample: wherever its edges are, another claim of it is false."""
        if any(map(is_literal, example.nodes)):
            return Verdict(False, None, Shortfall.VALUES_IN_BULK)
        denials: list[Atom] = [
            ClassAtom(Not(type_), node) for node, type_ in example.types if not isinstance(type_, DataRange)
        ]
        if example.without is not None:
            start, role, end = example.without
            denials.append(edge_atom(role, start, end))
        if example.different is not None:
            denials.append(ClassAtom(OneOf(example.different[:1]), example.different[1]))

        def question(work: Settling) -> Verdict[bool]:
            named = [node for node in example.nodes if not is_blank(node)]
            with _supposing(work, example.nodes, edges=example.edges, named=named) as exists:
                is_ruled_out = exists is False or (exists is True and _holds(work, denials))
            return work.verdict(is_ruled_out, work.is_open)

        return ask(self._keeper, False, symbols(example), question)


@contextmanager
def _supposing(
    work: Settling,
    nodes: Iterable[Node],
    types: Iterable[tuple[Node, Concept]] = (),
    edges: Iterable[tuple[Node, Role, Node]] = (),
    named: Iterable[Node] = (),
) -> Iterator[bool | None]:
    """Suppose new individuals during a block. It gets whether they can exist, if that is settled."""
    trials, mark = work.trials(1), work.model.journal.mark()
    exists = trials.suppose(nodes, types, edges, named)
    work.is_open |= exists is None
    if exists is False:
        work.note_proof()
    yield exists
    trials.undo(mark)


@contextmanager
def _member(work: Settling, concept: Concept) -> Iterator[tuple[Node, bool | None]]:
    node = -fresh()
    with _supposing(work, [node], [(node, concept)]) as exists:
        yield node, exists


def _memberships(
    work: Settling, node: Node, expressions: Mapping[Concept, ClassExpression]
) -> tuple[set[Concept], set[Concept]]:
    """The keys of the expressions that an individual is surely in, and of those for which that stays open."""
    found = {
        key: work.settle(work.question([all_types_query([expressions[key]])]), [(node,)])
        for key in sorted(expressions)
    }
    return {key for key in found if found[key][0]}, {key for key in found if found[key][1]}


def _holds(work: Settling, atoms: Iterable[Atom]) -> bool:
    """Whether one of some atoms about individuals holds in every model."""
    branches = [ConjunctiveQuery((), (atom,)) for atom in atoms]
    return bool(branches) and bool(work.settle(work.question(branches), [()])[0])
