"""Resolves a mapping's names: as a query's are, once the mapping's own prefixes are expanded."""

from elowl.errors import QueryError
from elowl.model.expressions import Some
from elowl.model.ids import BUILT_IN, THING, Concept, Role, fresh
from elowl.names.names import Kind, Names
from elowl.names.spelling import Form, Name, read_name


class Vocabulary:
    """`classes` and `properties` are the names that the mapping brings, by writing an <IRI>."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self.prefixes: dict[str, str] = {}
        self.classes: set[Concept] = set()
        self.properties: set[Role] = set()
        self.definitions: dict[Concept, Some] = {}
        self._existentials: dict[tuple[Role, Concept], Concept] = {}

    def existential(self, role: Role, filler: Concept) -> Concept:
        """The generated concept that stands for `role some filler`."""
        if (role, filler) not in self._existentials:
            concept = self._existentials[role, filler] = fresh()
            self.definitions[concept] = Some(role, filler)
        return self._existentials[role, filler]

    def all_classes(self) -> set[Concept]:
        return {*self._names._store.signature().classes, *self.classes}

    def concept(self, text: str) -> Concept:
        return self._introduced(text, Kind.CLASS, self.classes) or self._resolve(text, Kind.CLASS)

    def cell_concept(self, text: str, skip_unknown: bool) -> Concept | None:
        """The class that a cell names, or None for an unknown one that is skipped."""
        if skip_unknown and not self._names.find(self._name(text), Kind.CLASS):
            return None
        return self._resolve(text, Kind.CLASS)

    def role(self, text: str, data: bool) -> Role:
        role = self._introduced(text, Kind.PROPERTY, self.properties) or self._resolve(text, Kind.PROPERTY)
        if self._names.takes_literals(role) is (not data):
            kind, key = ("an object", "objects") if data else ("a data", "values")
            raise QueryError(f"{text} is {kind} property, so it belongs under `{key}`")
        return role

    def individual(self, text: str) -> str | None:
        return self._names.terms.iri(self._names.individual(text))

    def _name(self, text: str) -> Name:
        name = read_name(text)
        prefix, _, local = name.text.partition(":")
        known = name.form is Form.CURIE and prefix in self.prefixes
        return Name(Form.IRI, self.prefixes[prefix] + local) if known else name

    def _resolve(self, text: str, kind: Kind) -> int:
        symbol = self._names.resolve(self._name(text), kind)
        if symbol >= BUILT_IN and symbol != THING:
            raise QueryError(f"a table cannot assert {text}")
        return symbol

    def _introduced(self, text: str, kind: Kind, introduced: set[int]) -> int | None:
        name = read_name(text)
        if name.form is not Form.IRI or self._names.find(name, kind):
            return None
        symbol = self._names.terms.intern(name.text)
        introduced.add(symbol)
        return symbol
