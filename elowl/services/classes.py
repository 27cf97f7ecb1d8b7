"""The class hierarchy, worked out only as far as a question needs, and the place of an expression in it."""

from collections.abc import Collection, Iterable, Set
from typing import Final

from elowl.knowledge.closure import X, all_types_query
from elowl.knowledge.consistency import IMPOSSIBLE
from elowl.knowledge.hypotheses import consequences
from elowl.model.axioms import SubClassOf
from elowl.model.expressions import ClassExpression
from elowl.model.ids import NOTHING, THING, Concept, fresh
from elowl.model.queries import ClassAtom, ConjunctiveQuery
from elowl.rewriting.rewrite import Rewriting
from elowl.services.hierarchy import Hierarchy
from elowl.services.inquiry import Inquiry
from elowl.services.suppositions import denials, examples, require_exact, split

_ROUNDS: Final = 16
"""After so many rounds of a few classes each, classifying the rest at once is likely to be cheaper."""
_CLASSES_JUDGED: Final = 100_000
"""The number of questions times that of classes, past which doubts are no longer found for each question."""


def superclasses(inquiry: Inquiry, expression: ClassExpression, direct: bool) -> Set[Concept]:
    above = including(inquiry, expression)
    strict = above - _equivalent(inquiry, expression, above)
    return taxonomy(inquiry, strict).lowest(strict) if direct else strict


def subclasses(inquiry: Inquiry, expression: ClassExpression, direct: bool) -> Set[Concept]:
    strict = strictly_included(inquiry, expression, inquiry.classes)
    return taxonomy(inquiry, strict).highest(strict) if direct else strict


def equivalent_classes(inquiry: Inquiry, expression: ClassExpression) -> Set[Concept]:
    return _equivalent(inquiry, expression, including(inquiry, expression))


def unsatisfiable_classes(inquiry: Inquiry) -> Set[Concept]:
    knowledge, named = inquiry.knowledge, inquiry.classes - {NOTHING}
    inquiry.doubt(knowledge.doubts(knowledge.state.rewriting(IMPOSSIBLE), named))
    return _unsatisfiable(inquiry, named)


def taxonomy(inquiry: Inquiry, concepts: Collection[Concept]) -> Hierarchy:
    """A hierarchy that has at least these named classes and all above them."""
    above = _classified(inquiry, concepts)
    _classified(inquiry, {other for found in {above[concept] for concept in concepts} for other in found})
    _doubt(inquiry, concepts)
    return Hierarchy(above)


def all_classes(inquiry: Inquiry) -> Rewriting:
    """The one program that every question about all named classes shares."""
    memo = inquiry.state_memo
    if "all classes" not in memo:
        memo["all classes"] = inquiry.knowledge.state.rewriting(all_types_query(_goals(inquiry)))
    rewriting: Rewriting = memo["all classes"]
    return rewriting


def _goals(inquiry: Inquiry) -> list[Concept]:
    return [*sorted(inquiry.classes - {THING, NOTHING}), NOTHING]


def including(inquiry: Inquiry, expression: ClassExpression) -> Set[Concept]:
    """The named classes that include the expression."""
    if isinstance(expression, int):
        _doubt(inquiry, [expression])
        return _classified(inquiry, [expression])[expression]
    found = inquiry.classes
    for knowledge, node in examples(inquiry, expression):
        if knowledge.theory is not inquiry.knowledge.theory:
            rewriting = knowledge.state.rewriting(all_types_query(_goals(inquiry)))
        else:
            rewriting = all_classes(inquiry)
        one = knowledge.state.equality.representative(node)
        found &= {THING, *knowledge.state.types(rewriting, [one])[one]}
        inquiry.doubt(knowledge.doubts(rewriting))
    return found


def included(inquiry: Inquiry, expression: ClassExpression, candidates: Set[Concept]) -> Set[Concept]:
    """Those of the named classes that the expression includes."""
    above = _known(inquiry)
    if isinstance(expression, int) and expression in inquiry.classes and above.keys() >= candidates:
        _doubt(inquiry, candidates)
        return {concept for concept in candidates if expression in above[concept]}
    wanted, refuted = split(inquiry, expression)
    kept = sorted(candidates if wanted == THING else _matching(inquiry, wanted, candidates))
    for part, case in denials(refuted):
        outside = fresh()
        denial = [SubClassOf(outside, case)]
        require_exact(inquiry, part, denial)
        knowledge = inquiry.extended(inquiry.knowledge, denial)
        outcomes, doubts = consequences(knowledge, [[concept, outside] for concept in kept], [])
        kept = [concept for concept, found in zip(kept, outcomes, strict=True) if found is None]
        inquiry.doubt(doubts)
    return set(kept)


def strictly_included(
    inquiry: Inquiry, expression: ClassExpression, candidates: Set[Concept]
) -> Set[Concept]:
    return included(inquiry, expression, candidates) - including(inquiry, expression)


def _matching(inquiry: Inquiry, wanted: ClassExpression, candidates: Set[Concept]) -> Set[Concept]:
    """Only classes that can lead to the expression are tried. owl:Thing stands in for the others."""
    knowledge = inquiry.knowledge
    rewriting = knowledge.state.rewriting(ConjunctiveQuery((X,), (ClassAtom(wanted, X),)))
    inquiry.doubt(knowledge.doubts(rewriting, candidates - {NOTHING}))
    empty = _unsatisfiable(inquiry, candidates)
    tried = [THING, *(rewriting.plan.program.concepts & candidates - empty)]
    if inquiry.data_can_matter:
        outcomes, _ = consequences(knowledge, [[concept] for concept in tried], [wanted])
        found = {concept for concept, outcome in zip(tried, outcomes, strict=True) if outcome}
    else:
        nodes = {-fresh(): concept for concept in tried}
        types = knowledge.assuming(nodes.items()).state.types(rewriting, nodes)
        found = {nodes[node] for node in nodes if types[node]}
    return candidates if THING in found else found | empty


def _unsatisfiable(inquiry: Inquiry, candidates: Set[Concept]) -> Set[Concept]:
    """Testing a class costs about as much as classifying it, which later questions can use."""
    at_risk = inquiry.knowledge.state.rewriting(IMPOSSIBLE).plan.program.concepts & candidates
    above = _classified(inquiry, at_risk)
    return {concept for concept in at_risk if NOTHING in above[concept]}


def _equivalent(inquiry: Inquiry, expression: ClassExpression, above: Set[Concept]) -> Set[Concept]:
    if NOTHING in above:
        return unsatisfiable_classes(inquiry) | {NOTHING}
    if isinstance(expression, int):
        _classified(inquiry, above)
    return included(inquiry, expression, above)


def _known(inquiry: Inquiry) -> dict[Concept, frozenset[Concept]]:
    classes, memo = inquiry.classes, inquiry.schema_memo
    if memo.get("classified among") is not classes:
        if memo.get("classified among") != classes:
            memo["superclasses"] = {NOTHING: classes}
        memo["classified among"] = classes
    known: dict[Concept, frozenset[Concept]] = memo["superclasses"]
    return known


def _classified(inquiry: Inquiry, concepts: Iterable[Concept]) -> dict[Concept, frozenset[Concept]]:
    """The superclasses of these classes, and of those that were asked about before."""
    above, memo = _known(inquiry), inquiry.schema_memo
    if missing := sorted(set(concepts).difference(above)):
        memo["rounds"] = memo.get("rounds", 0) + 1
        if memo["rounds"] > _ROUNDS:
            missing = sorted(inquiry.classes.difference(above))
        outcomes, _ = consequences(inquiry.knowledge, [[concept] for concept in missing], _goals(inquiry))
        for concept, found in zip(missing, outcomes, strict=True):
            above[concept] = inquiry.classes if found is None else frozenset({THING, concept, *found})
    return above


def _doubt(inquiry: Inquiry, concepts: Collection[Concept]) -> None:
    """Note why these classes may lack superclasses. Unlike the hierarchy, that can depend on any data.

    It takes a pass over the axioms, so a long run of questions gets the doubts about all classes instead.
    """
    knowledge, memo = inquiry.knowledge, inquiry.state_memo
    memo["classes judged"] = memo.get("classes judged", 0) + len(inquiry.classes)
    if memo["classes judged"] <= _CLASSES_JUDGED:
        inquiry.doubt(knowledge.doubts(all_classes(inquiry), set(concepts) - {NOTHING}))
        return
    if "doubts" not in memo:
        memo["doubts"] = knowledge.doubts(all_classes(inquiry), inquiry.classes - {NOTHING})
    inquiry.doubt(memo["doubts"])
