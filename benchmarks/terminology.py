"""A seeded TBox with the shape of SNOMED CT, whose licence keeps it out of a public benchmark.

Anatomy, substances and the like are primitive hierarchies. A finding or a procedure refines an earlier one:
it has the same role groups, with one filler made narrower or one group added. Most of those are defined, and
state only their nearest primitive parent, so that their place has to be inferred.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TypeAlias

from elowl.model.axioms import Axiom, EquivalentClasses, SubClassOf, SubPropertyOf
from elowl.model.expressions import And, ClassExpression, Some
from elowl.model.ids import Concept, Role

NAMESPACE = "http://example.org/terminology#"
ROLES = GROUP, PART_OF, SITE, DIRECT_SITE, MORPHOLOGY, AGENT, COURSE, METHOD, USING = range(1, 10)
_PRIMITIVE = {"body": 0.12, "morphology": 0.02, "substance": 0.08, "organism": 0.1, "qualifier": 0.13}
_DESCRIBED = [
    (0.35, {SITE: "body", MORPHOLOGY: "morphology", AGENT: "organism", COURSE: "qualifier"}),
    (0.2, {DIRECT_SITE: "body", METHOD: "qualifier", USING: "substance", SITE: "body"}),
]
"""Findings and procedures: their share of the classes, and the hierarchy that each attribute leads to."""
_DEFINED = 1 / 3 / sum(share for share, _ in _DESCRIBED)
_MOST_GROUPS = 3

Group: TypeAlias = dict[Role, Concept]


class Terminology:
    """About `size` classes and their axioms."""

    def __init__(self, size: int, seed: int = 0) -> None:
        self._chance = random.Random(seed)
        self._children: dict[Concept, list[Concept]] = defaultdict(list)
        self.classes = range(len(ROLES) + 1, len(ROLES) + 1)
        self.axioms: list[Axiom] = [
            SubPropertyOf((DIRECT_SITE,), SITE),
            SubPropertyOf((PART_OF, PART_OF), PART_OF),
            SubPropertyOf((USING, PART_OF), USING),
        ]
        hierarchies = {name: self._new_classes(int(share * size)) for name, share in _PRIMITIVE.items()}
        for name, classes in hierarchies.items():
            self._add_primitive(classes, has_parts=name in ("body", "substance"))
        described = [self._new_classes(int(share * size)) for share, _ in _DESCRIBED]
        self.findings = described[0]
        for classes, (_, attributes) in zip(described, _DESCRIBED, strict=True):
            fillers = {role: hierarchies[name] for role, name in attributes.items()}
            self._add_described(classes, fillers)

    def functional_syntax(self) -> Iterator[str]:
        yield f"Prefix(:=<{NAMESPACE}>)\nOntology(<{NAMESPACE[:-1]}>\n"
        yield from (f"Declaration(ObjectProperty(:n{role}))\n" for role in ROLES)
        yield from (f"Declaration(Class(:n{concept}))\n" for concept in self.classes)
        yield from (functional(axiom) + "\n" for axiom in self.axioms)
        yield ")\n"

    def _new_classes(self, count: int) -> range:
        first = self.classes.stop
        self.classes = range(self.classes.start, first + count)
        return range(first, first + count)

    def _add_primitive(self, classes: range, has_parts: bool) -> None:
        """A quarter of the classes have a second parent. With `has_parts`, a tenth are part of another."""
        chance, parents = self._chance, {}
        for concept in classes[1:]:
            parent = parents[concept] = chance.randrange(classes.start, concept)
            self.axioms.append(SubClassOf(concept, parent))
            if parent in parents and chance.random() < 0.25:
                self.axioms.append(SubClassOf(concept, chance.choice(self._children[parents[parent]])))
            if has_parts and chance.random() < 0.1:
                self.axioms.append(
                    SubClassOf(concept, Some(PART_OF, chance.randrange(classes.start, concept)))
                )
            self._children[parent].append(concept)

    def _add_described(self, classes: range, fillers: dict[Role, range]) -> None:
        chance = self._chance
        descriptions: list[tuple[Concept, list[Group]]] = [(classes.start, [])]
        seen: set[And] = set()
        while (concept := classes.start + len(descriptions)) in classes:
            primitive, groups = chance.choice(descriptions)
            groups = self._refined(groups, fillers)
            if (description := And((primitive, *map(_expression, groups)))) in seen:
                continue
            seen.add(description)
            is_defined = chance.random() < _DEFINED
            axiom = (
                EquivalentClasses((concept, description)) if is_defined else SubClassOf(concept, description)
            )
            self.axioms.append(axiom)
            descriptions.append((primitive if is_defined else concept, groups))

    def _refined(self, groups: list[Group], fillers: dict[Role, range]) -> list[Group]:
        chance, groups = self._chance, [dict(group) for group in groups]
        narrowable = [(group, role) for group in groups for role in group if self._children[group[role]]]
        if narrowable and (len(groups) == _MOST_GROUPS or chance.random() < 0.9):
            group, role = chance.choice(narrowable)
            group[role] = chance.choice(self._children[group[role]])
            return groups
        roles = chance.sample(sorted(fillers), chance.choice((1, 2, 2, 3)))
        # The power favours the early, general classes, as real definitions do.
        new = {role: fillers[role][int(len(fillers[role]) ** chance.uniform(0.3, 1)) - 1] for role in roles}
        return [*groups[: _MOST_GROUPS - 1], new]


def _expression(group: Group) -> ClassExpression:
    parts = tuple(Some(role, filler) for role, filler in sorted(group.items()))
    return Some(GROUP, parts[0] if len(parts) == 1 else And(parts))


def functional(item: object, name: Callable[[object], str] = ":n{}".format) -> str:
    """An axiom or an expression in functional syntax, in which `name` spells each class and property."""

    def spelt(*items: object) -> str:
        return " ".join(functional(each, name) for each in items)

    match item:
        case Some(role, filler):
            return f"ObjectSomeValuesFrom({spelt(role, filler)})"
        case And(operands):
            return f"ObjectIntersectionOf({spelt(*operands)})"
        case SubClassOf(sub, sup):
            return f"SubClassOf({spelt(sub, sup)})"
        case EquivalentClasses(operands):
            return f"EquivalentClasses({spelt(*operands)})"
        case SubPropertyOf((sub,), sup):
            return f"SubObjectPropertyOf({spelt(sub, sup)})"
        case SubPropertyOf(chain, sup):
            return f"SubObjectPropertyOf(ObjectPropertyChain({spelt(*chain)}) {spelt(sup)})"
    return name(item)
