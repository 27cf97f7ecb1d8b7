"""The class axioms of OBO's [Term] stanzas."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Final

from elowl.helpers.memo import Memo
from elowl.loading.axioms import Tree, TripleMaker
from elowl.loading.obo_annotations import Annotations, Clause
from elowl.loading.obo_names import Names
from elowl.loading.obo_syntax import identifiers
from elowl.loading.triples import TYPE, Malformed, Term, Triple, owl, rdfs

_CLASS: Final = owl("Class")
_OBJECT_PROPERTY: Final = owl("ObjectProperty")
_RESTRICTION: Final = owl("Restriction")
_ON_PROPERTY: Final = owl("onProperty")
_SOME: Final = owl("someValuesFrom")
_SUBCLASS: Final = rdfs("subClassOf")
_EQUIVALENT: Final = owl("equivalentClass")
_INTERSECTION: Final = owl("intersectionOf")
_PREDICATES: Final = {"is_a": _SUBCLASS, "equivalent_to": _EQUIVALENT, "disjoint_from": owl("disjointWith")}
_OPERATORS: Final = {"intersection_of": _INTERSECTION, "union_of": owl("unionOf")}
_BOUNDS: Final = {"cardinality": "Exact", "minCardinality": "Min", "maxCardinality": "Max"}


def expect(value: str, *counts: int) -> tuple[list[str], dict[str, str]]:
    """The identifiers and the qualifiers of a value that must have one of these numbers of identifiers."""
    found = identifiers(value)
    if len(found[0]) not in counts:
        wanted = "an identifier" if counts[0] == 1 else "two identifiers"
        raise Malformed(f"expected {wanted}, found {value.strip()[:80]!r}")
    return found


class TermAxioms:
    """Writes the usual axioms straight as triples, since a large ontology has little else."""

    def __init__(self, names: Names, annotations: Annotations, maker: TripleMaker) -> None:
        def declared(name: str) -> Term:
            maker.declare(term := names[name], _CLASS)
            return term

        self.classes = Memo(declared)
        """The IRI of each identifier that is used as a class, which is declared on its first use."""
        self._names = names
        self._annotations = annotations
        self._maker = maker
        self._definitions: dict[tuple[Term, Term], list[tuple[Term, str]]] = defaultdict(list)
        """The operands by term and operator, each with its clause. They may come from several stanzas."""

    def reader(self, tag: str) -> Clause | None:
        """The function for a tag, if that is an axiom other than `relationship`."""
        if tag in _PREDICATES:
            return partial(self._related_class, _PREDICATES[tag])
        return partial(self._operand, _OPERATORS[tag]) if tag in _OPERATORS else None

    def relationship(self, term: Term, value: str) -> Triple | None:
        name = "".join(value.split(None, 1)[:1])
        if '"' in value.partition("!")[0].partition("{")[0] or self._is_annotation(name):
            return self._maker.annotation(term, *self._annotations.property_value(value))
        words, qualifiers = expect(value, 2)
        if _is_true(qualifiers, "inverse_necessary"):
            inverse: Tree = ["ObjectInverseOf", self._names.relation(name)]
            self._maker.axiom(["SubClassOf", self.classes[words[1]], ["ObjectSomeValuesFrom", inverse, term]])
        if _is_true(qualifiers, "not_necessary") or qualifiers.get("necessary") == "false":
            return None
        return self._add(term, _SUBCLASS, self._restriction(words, qualifiers), qualifiers, value)

    def finish(self) -> Iterator[tuple[Triple, list[str]]]:
        """Add each definition, and yield its main triple with the values of its clauses."""
        for (term, operator), parts in self._definitions.items():
            definition = self._combination(operator, [operand for operand, _ in parts])
            yield self._maker.add(term, _EQUIVALENT, definition), [value for _, value in parts]

    def _is_annotation(self, name: str) -> bool:
        return self._names.families.get(self._names.relation(name)) == "Annotation"

    def _related_class(self, predicate: Term, term: Term, value: str) -> Triple | None:
        if "{" not in value and (known := self.classes.get(value.partition(" !")[0])):
            return self._maker.add(term, predicate, known)
        words, qualifiers = expect(value, 1)
        return self._add(term, predicate, self.classes[words[0]], qualifiers, value)

    def _operand(self, operator: Term, term: Term, value: str) -> None:
        words, qualifiers = expect(value, 1, 2)
        operand = self.classes[words[0]] if len(words) == 1 else self._restriction(words, qualifiers)
        self._definitions[term, operator].append((operand, value))

    def _add(
        self, term: Term, predicate: Term, operand: Term, qualifiers: dict[str, str], value: str
    ) -> Triple | None:
        if (
            qualifiers and predicate == _SUBCLASS and _is_true(qualifiers, "completes")
        ):  # OBO 1.0's intersection_of.
            self._definitions[term, _INTERSECTION].append((operand, value))
            return None
        if "gci_relation" in qualifiers or "gci_filler" in qualifiers:
            words = expect(f"{qualifiers.get('gci_relation', '')} {qualifiers.get('gci_filler', '')}", 2)[0]
            term = self._combination(_INTERSECTION, [term, self._restriction(words, {})])
        return self._maker.add(term, predicate, operand)

    def _combination(self, operator: Term, operands: list[Term]) -> Term:
        node, members = next(self._maker.blanks), self._maker.rdf_list(operands)
        self._maker.triples += (node, TYPE, _CLASS), (node, operator, members)
        return node

    def _restriction(self, words: list[str], qualifiers: dict[str, str]) -> Term:
        maker, relation = self._maker, self._names.relation(words[0])
        if parts := _qualified(relation, self._names[words[1]], qualifiers) if qualifiers else []:
            return maker.expression(parts[0] if len(parts) == 1 else ["ObjectIntersectionOf", *parts])
        if relation in self._names.class_level and not _is_true(qualifiers, "all_some"):
            return maker.expression(["ObjectHasValue", relation, self._names[words[1]]])
        maker.declare(relation, _OBJECT_PROPERTY)
        node, filler = next(maker.blanks), self.classes[words[1]]
        maker.triples += (node, TYPE, _RESTRICTION), (node, _ON_PROPERTY, relation), (node, _SOME, filler)
        return node


def _qualified(relation: Term, filler: Term, qualifiers: dict[str, str]) -> list[Tree]:
    """The restrictions that the qualifiers put in the place of a plain existential."""
    parts: list[Tree] = []
    for key, bound in _BOUNDS.items():
        if (number := qualifiers.get(key)) is not None:
            if not (number.isascii() and number.isdigit()):
                raise Malformed(f"the {key} {number!r} is not a number")
            parts.append([f"Object{bound}Cardinality", number, relation, filler])
    if _is_true(qualifiers, "all_only"):
        parts.append(["ObjectAllValuesFrom", relation, filler])
    if parts and _is_true(qualifiers, "all_some"):
        parts.append(["ObjectSomeValuesFrom", relation, filler])
    return parts


def _is_true(qualifiers: dict[str, str], key: str) -> bool:
    return key in qualifiers and qualifiers[key].lower() == "true"
