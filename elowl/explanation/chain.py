"""The picture of why one class is below another: the chain of classes between them, and what it rests on."""

from collections.abc import Iterator, Sequence
from typing import Final, TypeAlias

from elowl.explanation.picture import Element, Picture
from elowl.explanation.trials import Trials
from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.knowledge import KnowledgeBase
from elowl.logic.hierarchy import Hierarchy, closed
from elowl.model import axioms as ax
from elowl.model.expressions import And, ClassExpression, Some
from elowl.model.ids import NOTHING, THING
from elowl.names.names import Names
from elowl.syntax import render

_BELOW: Final = "SubClassOf"
_Edge: TypeAlias = tuple[ClassExpression, str, ClassExpression]


def draw_chain(
    picture: Picture, knowledge: KnowledgeBase, goal: ax.SubClassOf, axioms: Sequence[ax.Axiom], names: Names
) -> None:
    """Add a box for each class. What the `axioms` state is solid, and a step that they imply is dashed."""
    stated = list(dict.fromkeys(edge for axiom in axioms for edge in _stated(axiom, names)))
    boxes = [goal.sub, *(end for sub, _, sup in stated for end in (sub, sup)), goal.sup]
    with Trials(knowledge) as trials:
        inferred = _inferred(trials.knowledge(axioms), goal, list(dict.fromkeys(boxes)), stated)
    for box in boxes:  # A name can be an individual too, so a class has a key of its own.
        picture.elements["class", box] = Element([render(box, names)], focus=box in (goal.sub, goal.sup))
    for edges, is_stated in ((inferred, False), (stated, True)):
        picture.edges.update(((("class", sub), kind, ("class", sup)), is_stated) for sub, kind, sup in edges)


def _stated(axiom: ax.Axiom, names: Names) -> Iterator[_Edge]:
    """The edges for an axiom about classes. A definition leads from its class to each conjunct."""
    match axiom:
        case ax.SubClassOf(sub, sup):
            yield from _conjuncts(sub, sup, names)
        case ax.EquivalentClasses(operands):
            first, *others = sorted(operands, key=lambda operand: not isinstance(operand, int))
            for other in others:
                if isinstance(other, And | Some):
                    yield from _conjuncts(first, other, names)
                else:
                    yield first, "EquivalentTo", other
        case ax.DisjointClasses((first, second)):
            yield first, "DisjointWith", second


def _conjuncts(sub: ClassExpression, sup: ClassExpression, names: Names) -> Iterator[_Edge]:
    match sup:
        case And(operands):
            for operand in operands:
                yield from _conjuncts(sub, operand, names)
        case Some(role, int(filler)) if role > 0:
            yield sub, f"{names.display(role)} some", filler
        case _:
            yield sub, _BELOW, sup


def _inferred(
    knowledge: KnowledgeBase, goal: ax.SubClassOf, boxes: list[ClassExpression], stated: list[_Edge]
) -> list[_Edge]:
    """The direct subsumptions among the boxes that no path of stated ones gives."""
    above = _including(knowledge, boxes)
    empty = {number for number, found in above.items() if len(found) == len(boxes) and NOTHING in boxes}
    hierarchy = Hierarchy(closed({number: above[number] for number in above.keys() - empty}))
    steps = [(boxes[sub], boxes[sup]) for sub, sup in hierarchy.neighbours(sorted(hierarchy.above))]
    steps += ((boxes[number], NOTHING) for number in sorted(empty) if boxes[number] != NOTHING)
    told = [(sub, sup) for sub, kind, sup in stated if kind in (_BELOW, "EquivalentTo")]
    parents = grouped([*told, *((sup, sub) for sub, kind, sup in stated if kind == "EquivalentTo")])
    return [
        (sub, _BELOW, sup)
        for sub, sup in steps
        if sup not in reachable([sub], lambda box: parents.get(box, ())) and (sup != THING or sup == goal.sup)
    ]


def _including(knowledge: KnowledgeBase, boxes: list[ClassExpression]) -> dict[int, set[int]]:
    """For the number of each box, those of the boxes that include it."""
    expressions = [(number, box) for number, box in enumerate(boxes) if not isinstance(box, int)]
    above = {}
    for number, box in enumerate(boxes):
        classes = knowledge.subsumers(box).value
        above[number] = {number, *(other for other, name in enumerate(boxes) if name in classes)}
        above[number].update(other for other, sup in expressions if knowledge.is_subclass(box, sup).value)
    return above
