"""Resolves a mapping's names: as a query's are, once the mapping's own prefixes are expanded."""

import re
from collections.abc import Iterator
from functools import cached_property

from elowl.errors import QueryError
from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.axioms import Axiom, Range
from elowl.model.expressions import DataAnd, DataOneOf, DataOr, Datatype, Facets, Some
from elowl.model.ids import BUILT_IN, OWL, THING, XSD, Concept, Role, fresh
from elowl.names.names import Kind, Names
from elowl.names.spelling import Form, Name, read_name


class Vocabulary:
    """The classes and properties that a mapping and its cells name.

    `classes` and `properties` are those that the mapping brings, by writing an <IRI>. `definitions` has the
    meaning of each concept that is generated for `some`. `followed` has the outdated names in cells with the
    class that took the place of each, and `obsolete` those that have none. `floats` has the names that were
    read without the `.0` at their end.
    """

    def __init__(self, names: Names) -> None:
        self.names = names
        self.prefixes: dict[str, str] = {}
        self.classes: set[Concept] = set()
        self.properties: set[Role] = set()
        self.definitions: dict[Concept, Some] = {}
        self.followed: dict[str, Concept] = {}
        self.floats: dict[str, Concept] = {}
        self.obsolete: dict[str, Concept] = {}
        self._existentials: dict[tuple[Role, Concept], Concept] = {}
        self._cells: dict[str, Concept] = {}

    def existential(self, role: Role, filler: Concept) -> Concept:
        """The generated concept that stands for `role some filler`."""
        if (role, filler) not in self._existentials:
            concept = self._existentials[role, filler] = fresh()
            self.definitions[concept] = Some(role, filler)
        return self._existentials[role, filler]

    def concept(self, text: str) -> Concept:
        """The class that the mapping names."""
        return self._introduced(text, Kind.CLASS, self.classes) or self.cell_concept(text)

    def cell_concept(self, text: str) -> Concept:
        """The class that a cell names, or the one that has taken its place."""
        if text not in self._cells:
            concept = self._cells[text] = self._current(text)
            if concept >= BUILT_IN and concept != THING:
                del self._cells[text]
                raise QueryError(f"a table cannot assert {text}")
        return self._cells[text]

    def is_class(self, text: str) -> bool:
        name = self._name(text)
        if text in self._cells or self.names.find(name, Kind.CLASS, aliases=False) or self._with_alt_id(name):
            return True
        return (whole := _without_zero(text)) != text and self.is_class(whole)

    def role(self, text: str, data: bool) -> Role:
        try:
            role = self._introduced(text, Kind.PROPERTY, self.properties)
            role = role or self.names.resolve(self._name(text), Kind.PROPERTY)
        except QueryError as error:
            if self.names.find(self._name(text), None):
                raise
            example = '"<http://example.org/has_part>"'
            raise QueryError(f"{error}\nFor a property of your own, write its IRI: {example}") from None
        if role >= BUILT_IN:
            raise QueryError(f"a table cannot assert {text}")
        if self.names.takes_literals(role) is (not data):
            kind, key = ("an object", "`objects` or `some`") if data else ("a data", "`values`")
            raise QueryError(f"{text} is {kind} property, so it belongs under {key}")
        return role

    def ranges(self, role: Role) -> list[str]:
        """The XSD datatypes that the ranges of a property, and of those above it, confine its values to."""
        if not self.has_data_axioms(role):
            return []
        above = sorted(self._and_above(role), key=lambda one: (one != role, one))
        return [base for one in above for range_ in self._ranges.get(one, ()) for base in _bases(range_)]

    def has_data_axioms(self, role: Role) -> bool:
        """Whether an axiom has a data range for the property or one above it. This reads no axiom."""
        return not self._and_above(role).isdisjoint(self.names.store.usage().schema.with_values)

    def _and_above(self, role: Role) -> set[Role]:
        supers = self.names.store.usage().schema.superproperties
        return reachable([role], lambda sub: supers.get(sub, ()))

    @cached_property
    def axioms(self) -> list[Axiom]:
        return self.names.store.axioms()

    @cached_property
    def _ranges(self) -> dict[Role, list[object]]:
        return grouped((axiom.role, axiom.range) for axiom in self.axioms if isinstance(axiom, Range))

    def _current(self, text: str) -> Concept:
        name = self._name(text)
        found = self.names.find(name, Kind.CLASS, aliases=False)
        current = [concept for concept in found if concept not in self._obsolete_classes]
        if len(current) == 1:
            return current[0]
        if len(found) > 1 or not (found or self._with_alt_id(name)):
            if not found and self.is_class(text):
                concept = self.floats[text] = self.cell_concept(_without_zero(text))
                return concept
            return self.names.resolve(name, Kind.CLASS, aliases=False)  # Raises the error that says why.
        # A term that was merged into another is often both obsolete and that one's alt_id.
        named = {*found, *self._with_alt_id(name)}
        replacements = self.names.replacements(named)
        successors = {new for old in named for new in replacements.get(old, [old])}
        successors &= self.names.stored.classes
        if len(successors) == 1:
            concept = self.followed[text] = successors.pop()
        elif found or len(named) == 1:
            concept = self.obsolete[text] = (found or list(named))[0]
        else:
            listed = " and ".join(sorted(map(self.names.display, named)))
            raise QueryError(f"{text} is an alt_id of both {listed}")
        return concept

    @cached_property
    def _obsolete_classes(self) -> set[Concept]:
        return self.names.index.obsolete()

    def _with_alt_id(self, name: Name) -> list[Concept]:
        text = f"<{name.text}>" if name.form is Form.IRI else name.text
        return [term for term in self.names.with_alt_id(text) if term in self.names.stored.classes]

    def _name(self, text: str) -> Name:
        name = read_name(text)
        prefix, _, local = name.text.partition(":")
        known = name.form is Form.CURIE and prefix in self.prefixes
        return Name(Form.IRI, self.prefixes[prefix] + local) if known else name

    def _introduced(self, text: str, kind: Kind, introduced: set[int]) -> int | None:
        name = read_name(text)
        if name.form is not Form.IRI or self.names.find(name, kind):
            return None
        symbol = self.names.terms.intern(name.text)
        introduced.add(symbol)
        return symbol


def _without_zero(text: str) -> str:
    """A name without the `.0` that a whole number gets in a column of floating-point numbers."""
    return re.sub(r"(?<=\d)\.0$", "", text)


def _bases(data_range: object) -> Iterator[str]:
    """The XSD datatypes that hold all the values of a range."""
    match data_range:
        case Datatype(iri) if iri.startswith(XSD):
            yield iri
        case Datatype(iri) if iri in (OWL + "real", OWL + "rational"):
            yield XSD + "decimal"
        case Facets(base):
            yield from _bases(base)
        case DataAnd(operands):
            yield from (iri for operand in operands for iri in _bases(operand))
        case DataOr(operands) if operands:
            yield from sorted(set.intersection(*(set(_bases(operand)) for operand in operands)))
        case DataOneOf(values) if len({value.datatype for value in values}) == 1:
            yield from _bases(Datatype(values[0].datatype))
