"""The questions that the search answers, each as memberships to settle. All start from a model."""

from collections.abc import Hashable, Mapping, Sequence, Set
from typing import TypeVar

from elowl.cases import rules
from elowl.cases.budget import OutOfSteps
from elowl.cases.candidates import (
    FIRST_SHARE,
    Subsumers,
    is_refuting,
    kept_member,
    member_of,
    members,
    settle,
    subsumers,
)
from elowl.cases.finder import Finder
from elowl.cases.symbols import DIFFERENT, IMPLIED, NAMED, VALUE, Element
from elowl.cases.verdict import Shortfall, Verdict
from elowl.helpers.grouping import grouped
from elowl.model.counterexample import Counterexample
from elowl.model.expressions import ClassExpression, Filler, Some
from elowl.model.ids import NOTHING, SOMEBODY, THING, Concept, Node, Role, is_blank, is_literal
from elowl.model.queries import ConjunctiveQuery, Row

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")
C = TypeVar("C", bound=ClassExpression)
E = TypeVar("E", bound=Filler)


def _verdict(proved: T, undecided: T | None, is_settled: bool) -> Verdict[T]:
    return Verdict(proved, undecided, None if is_settled else Shortfall.BUDGET)


def _extend(finder: Finder) -> None:
    """Mend the model so that it satisfies the clauses that define a question's expressions."""
    finder.chase.catch_up()
    finder.solve()


def rows(
    finder: Finder,
    queries: Mapping[K, Sequence[ConjunctiveQuery]],
    known: Mapping[K, Set[Row]],
    named_only: bool = False,
    blanks: bool = False,
    row: Row | None = None,
) -> Verdict[Mapping[K, Set[Row]]]:
    """The answers to some unions of queries. With `row`, the empty row if that is one of them."""
    joins = finder.chase.joins
    finder.name_values()
    keys = {finder.clauses.symbol(): key for key in queries}
    translated = [
        rules.of_query(branch, answer, named_only, row, finder.translator)
        for answer, key in keys.items()
        for branch in queries[key]
    ]
    for rule in translated:
        joins.add(rule)
    try:
        _extend(finder)
    except OutOfSteps:
        joins.remove(translated)
        raise
    found = {
        (element, answer): each
        for each, element in joins.rows.items()
        for answer in sorted(members(finder, element, keys.keys()))
        if each not in known[keys[answer]]
        and SOMEBODY not in each
        and (blanks or not any(map(is_blank, each)))
    }
    outcome = settle(finder, found)
    joins.remove(translated)
    proved = {key: set(known[key]) for key in queries}
    undecided: dict[K, set[Row]] = {key: set() for key in queries}
    for result, candidates in ((proved, outcome.proved), (undecided, outcome.open)):
        for element, answer in candidates:
            result[keys[answer]].add(found[element, answer])
    return _verdict(proved, undecided, not outcome.open)


def memberships(
    finder: Finder, expressions: Sequence[C], known: Mapping[Node, Set[E]]
) -> Verdict[Mapping[Node, Set[E | C]]]:
    concepts: dict[Concept, list[C]] = {}
    for expression in expressions:
        concepts.setdefault(finder.translator.left(expression), []).append(expression)
    finder.clauses.new_nodes += known
    for node, types in known.items():
        for type_ in types:
            if isinstance(type_, int):
                finder.structure.make_sure(node, type_)
    _extend(finder)
    found = [
        (node, concept)
        for node, types in known.items()
        for concept in sorted(members(finder, node, concepts.keys()))
        if not all(expression in types for expression in concepts[concept])
    ]
    outcome = settle(finder, found)
    proved: dict[Node, set[E | C]] = {node: set(types) for node, types in known.items()}
    undecided: dict[Node, set[E | C]] = {}
    for result, pairs in ((proved, outcome.proved), (undecided, outcome.open)):
        for node, concept in pairs:
            result.setdefault(node, set()).update(concepts[concept])
    return _verdict(proved, undecided, not undecided)


def equal(finder: Finder, node: Node, known: Set[Node]) -> Verdict[Set[Node]]:
    structure, nominal = finder.structure, finder.clauses.nominal(node)
    _extend(finder)
    merged = sorted({structure.representative(node), *structure.merged} - known - {SOMEBODY})
    others = [other for other in merged if other < IMPLIED and members(finder, other, {nominal})]
    outcome = settle(finder, [(other, nominal) for other in others])
    proved = {*known, *(other for other, _ in outcome.proved)}
    return _verdict(proved, {other for other, _ in outcome.open}, not outcome.open)


def hierarchy(
    finder: Finder,
    subs: Mapping[K, ClassExpression],
    sups: Mapping[T, ClassExpression],
    known: Mapping[K, Set[T]],
    *,
    keep: bool = False,
) -> Verdict[Mapping[K, Set[T]]]:
    """For each of `subs`, those of `sups` that include it. General ones go first, and serve as lemmas.

    With `keep`, the model keeps a member of each, which pays if they are asked about again. Classification
    does without: what the members pass to shared witnesses made a class of the Cell Ontology slim too hard.
    """
    translator = finder.translator
    concepts = {key: translator.left(expression) for key, expression in sups.items()}
    keys = grouped((concept, key) for key, concept in concepts.items())
    starts = {key: translator.right(expression) for key, expression in subs.items()}
    _extend(finder)
    found = {key: Subsumers({concepts[sup] for sup in known[key] if sup in concepts}, None) for key in subs}
    for key, result in found.items():
        if is_refuting(finder, starts[key], keys.keys(), result.proved):
            result.open = set()
    for share in (FIRST_SHARE, 1):
        for key in sorted(found, key=lambda key: len(found[key].proved)):
            before = found[key]
            if NOTHING in before.proved:
                found[key] = Subsumers(set(keys), set())
            elif before.open != set() and not finder.budget.is_spent:
                with finder.budget.share(share):
                    found[key] = subsumers(finder, starts[key], keys.keys(), before.proved, keep=keep)
                if found[key].open is None:
                    found[key].open = before.open
                elif not found[key].open:
                    finder.budget.reward()

    def spelt(concepts: Set[Concept]) -> set[T]:
        return {key for concept in concepts for key in keys[concept]}

    proved = {key: spelt(result.proved) | known[key] for key, result in found.items()}
    undecided = {
        key: sups.keys() - proved[key] if result.open is None else spelt(result.open)
        for key, result in found.items()
        if result.open != set()
    }
    undecided = {key: doubts for key, doubts in undecided.items() if doubts}
    return _verdict(proved, undecided, not undecided)


def existentials(
    finder: Finder, role: Role, fillers: Set[Concept], known: Mapping[Concept, Set[Concept]]
) -> Verdict[Mapping[Concept, Set[Concept]]]:
    """For each class C of `known`, those D of the fillers with C ⊑ ∃role.D.

    Only the classes of what the role reaches from some member of C are tried.
    """
    translator = finder.translator
    translator.paths.end(role)
    _extend(finder)

    def reached_from(start: Element | None) -> Set[Concept]:
        ends = () if start is None else translator.paths.reached(finder.structure, start, role)
        return {filler for end in ends for filler in members(finder, end, fillers)}

    kept = {concept: kept_member(finder, concept) for concept in sorted(known)}
    reached = {concept: reached_from(start) for concept, start in kept.items() if start is not None}
    for concept in sorted(known.keys() - reached.keys()):
        with member_of(finder, concept) as start:
            reached[concept] = reached_from(start)
    subs = {concept: concept for concept in known if not reached[concept] <= known[concept]}
    sups = {filler: Some(role, filler) for each in subs for filler in sorted(reached[each] - known[each])}
    found = hierarchy(finder, subs, sups, known)
    return Verdict({**known, **found.proved}, found.open, found.shortfall)


def rules_out(finder: Finder, example: Counterexample) -> Verdict[bool]:
    """Whether no model has the counterexample. Its nodes become new elements, which may be merged."""
    translator, clauses, witnesses = finder.translator, finder.clauses, finder.chase.witnesses
    new = {
        node: witnesses.new_value() if is_literal(node) else witnesses.new_object() for node in example.nodes
    }
    types = [(node, VALUE if is_literal(node) else THING) for node in new]
    types += [(node, NAMED) for node in new if not (is_blank(node) or is_literal(node))]
    types += [(node, translator.right(type_)) for node, type_ in example.types]
    edges = list(example.edges)
    if example.without is not None:
        start, role, end = example.without
        mark = clauses.symbol()
        if is_literal(end):
            clauses.of_values.add(mark)
        guard = clauses.symbol()
        translator.paths.universal(guard, role, translator.complement(mark))
        types += [(start, guard), (end, mark)]
    if example.different is not None:
        edges.append((example.different[0], DIFFERENT, example.different[1]))
    _extend(finder)
    with finder.supposing([(new[node], concept) for node, concept in types]) as guesses:
        for start, role, end in edges:
            finder.structure.add_edge(new[start], role, new[end], tuple(guesses))
        return Verdict(finder.solve() is not None, False)
