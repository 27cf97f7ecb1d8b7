"""Reads the terms of a SPARQL query, whose names may stand for anything that the sources mention."""

from typing import Final

from elowl.model.expressions import Literal
from elowl.model.ids import MINTED, Node, Role, fresh, local_name
from elowl.model.queries import Term
from elowl.model.values import DATATYPES
from elowl.names.names import Kind
from elowl.names.spelling import Form, Name
from elowl.names.suggestions import nearest
from elowl.sparql.algebra import Predicate
from elowl.sparql.stated import StatedGraph
from elowl.sparql.vocabulary import RESERVED, TYPE
from elowl.syntax.cells import Cell
from elowl.syntax.reader import NAME_TYPES, Reader
from elowl.syntax.tokens import Token, Type

_KINDS: Final = (Kind.INDIVIDUAL, Kind.CLASS, Kind.PROPERTY, None)


class TermReader:
    """An unknown IRI is an error, unless the reader is `standard` or the caller allows a `new` one."""

    def __init__(self, reader: Reader) -> None:
        self.reader, self._names = reader, reader.names
        self._stated = StatedGraph(reader.names.store)
        self.spellings: dict[Node, Literal] = {}
        """The literals that were read as `new`, each under an id of its own."""

    def predicate(self) -> Predicate:
        reader = self.reader
        token = reader.peek()
        if token.text == "a":
            reader.take()
            return TYPE
        if token.type not in NAME_TYPES or reader.is_entity(token, Kind.PROPERTY):
            return reader.entity(Kind.PROPERTY)
        name = reader.name_of(token)
        others = [symbol for symbol in self._names.find(name, None) if self._stated.is_predicate(symbol)]
        iris = sorted(self._names.terms.iris(others).values())
        if len(iris) > 1:
            raise reader.error(f"the name {name} is ambiguous; use one of <{'>, <'.join(iris[:5])}>")
        iri = iris[0] if iris else self._unstored(name, new=reader.standard)
        if iri is None:
            return reader.entity(Kind.PROPERTY)
        reader.take()
        return iri

    def end_of_property(self, role: Role | None, *, annotates: bool) -> Term:
        """An end of a property assertion: its object, if `role` is given. Mistakes of sort are errors."""
        reader = self.reader
        if not (reader.standard or annotates):
            return reader.term(role)
        takes_individuals = role is not None and self._names.takes_literals(role) is False
        return self.term(Kind.INDIVIDUAL, text=role is not None and not takes_individuals)

    def term(self, kind: Kind | None, *, text: bool = False, new: bool = False) -> Term:
        """A name is first taken for a `kind` of thing. With `text`, single quotes make a string."""
        reader = self.reader
        token = reader.peek()
        if token.type in (Type.VARIABLE, Type.BLANK) or token.text == "_":
            return reader.term()
        if self._at_literal(kind, text=text or (reader.standard and not self._find(token, kind))):
            if new:
                self.spellings[node := fresh()] = reader.literal()
                return node
            return self._names.terms.value(reader.literal(), asked=True)
        return self.resource(kind, new=new)

    def cell(self, *, new: bool) -> Cell:
        """A constant of an expression, as it is spelt."""
        if self._at_literal(None, text=True):
            return self.reader.literal()
        return self._names.terms.iri(self.resource(None, new=new)) or ""

    def resource(self, kind: Kind | None, *, new: bool = False) -> Node:
        reader = self.reader
        token = reader.peek()
        if token.type not in NAME_TYPES:
            raise reader.unexpected("a variable, a name or a literal")
        name = reader.name_of(token)
        found = self._find(token, kind)
        if len(found) == 1:
            reader.take()
            return found[0]
        iri = None if found else self._unstored(name, new=new or reader.standard)
        if iri is not None:
            reader.take()
            return self._names.terms.intern(iri)
        if found and not any(reader.is_entity(token, each) for each in Kind):
            raise reader.error(f"the name {name} is ambiguous; write its IRI")
        return reader.entity(self._likeliest_kind(token, kind))

    def readings(self, token: Token) -> list[Node]:
        """What a quoted text may name."""
        return self._find(token, None)

    def annotates(self, role: Role) -> bool:
        return self._stated.annotates(role)

    def _at_literal(self, kind: Kind | None, *, text: bool) -> bool:
        reader = self.reader
        token = reader.peek()
        if token.type is Type.NUMBER and kind and not (text or reader.standard):
            return not reader.is_entity(token, kind)
        return reader.at_literal() or (text and token.type is Type.QUOTED)

    def _find(self, token: Token, kind: Kind | None) -> list[int]:
        if token.type not in NAME_TYPES:
            return []
        name = self.reader.name_of(token)
        kinds = _KINDS if kind is None else dict.fromkeys((kind, *_KINDS))
        for each in kinds:
            # An IRI that only an earlier query brought in is still unknown.
            if found := [symbol for symbol in self._names.find(name, each) if each or symbol < MINTED]:
                return found
        return []

    def _unstored(self, name: Name, *, new: bool) -> str | None:
        """The IRI of a name that no source has, if the query may use it all the same."""
        declared = name.form is Form.CURIE and self._names.has_prefix(name.text.partition(":")[0])
        iri = self._names.expand(name)[0] if declared or name.form is Form.IRI else None
        if iri is not None and (new or iri in RESERVED):
            return iri
        iri = self._names.datatype(name, known=True)
        return iri if iri in DATATYPES else None

    def _likeliest_kind(self, token: Token, kind: Kind | None) -> Kind:
        """The kind under which the error about an unknown or ambiguous name helps most."""
        kinds = [kind] if kind else list(Kind)
        ambiguous = (each for each in (*kinds, *Kind) if self.reader.is_entity(token, each))
        similar = (each for each in kinds if self._has_similar(self.reader.name_of(token), each))
        return next(ambiguous, None) or kind or next(similar, Kind.INDIVIDUAL)

    def _has_similar(self, name: Name, kind: Kind) -> bool:
        names = self._names
        text = name.text if name.form is Form.LABEL else local_name(name.text)
        return bool(nearest(text, list(names.candidates(kind)), lambda symbol: names.is_a(symbol, kind)))
