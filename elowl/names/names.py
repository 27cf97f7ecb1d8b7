"""Resolves the names in a query to ids, and finds the most readable name of an id."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from enum import Enum
from functools import cached_property
from typing import Final, Protocol

from elowl.errors import QueryError
from elowl.model import ids
from elowl.model.ids import OWL, RDF, RDFS, STANDARD_PREFIXES, XSD, Node, Role, local_name
from elowl.model.values import DATATYPES
from elowl.names import spelling
from elowl.names.spelling import OBO, Form, Name
from elowl.names.suggestions import nearest
from elowl.store.assertions.usage import StoredNames
from elowl.store.store import Store

_DATATYPES: Final = {local_name(iri): iri for iri in DATATYPES}
_ANNOTATIONS: Final = {RDFS + name for name in ("label", "comment", "seeAlso", "isDefinedBy")}
_VOCABULARY_HINTS: Final = {
    OWL + "sameAs": "every name of an equal individual is an answer already, so use one variable for both",
    OWL + "NamedIndividual": "every individual is an owl:Thing",
    RDF + "type": "write A(?x) in a rule",
}
_LISTED: Final = 5


class Kind(Enum):
    CLASS = "class"
    PROPERTY = "property"
    INDIVIDUAL = "individual"

    @property
    def with_article(self) -> str:
        return f"{'an' if self is Kind.INDIVIDUAL else 'a'} {self.value}"


class ExtraNames(Protocol):
    """The names that only mapped database tables use."""

    @property
    def classes(self) -> Set[int]: ...

    @property
    def properties(self) -> Set[int]: ...

    def find_individuals(self, name_or_iri: str) -> list[Node]:
        """The individuals with this IRI or this short name."""


class Names:
    """The names of one state of a store."""

    def __init__(self, store: Store, extra: ExtraNames | None = None) -> None:
        self.terms = store.terms
        self._store = store
        self._extra = extra
        self._index = store.name_index
        self._prefixes = {"obo": OBO, **store.dataset.prefixes, **STANDARD_PREFIXES}
        self._displayed: dict[int, str] = {}

    def individual(self, text: str) -> Node:
        """The individual with this IRI, CURIE, short name or label."""
        return self.resolve(spelling.read_name(text), Kind.INDIVIDUAL)

    def resolve(self, name: Name | str, kind: Kind) -> int:
        """The one entity of this kind that has the name, or else a QueryError."""
        name = spelling.read_name(name) if isinstance(name, str) else name
        found = self.find(name, kind)
        if not found:
            raise QueryError(self._why_unknown(name, kind))
        if len(found) > 1:
            iris = sorted(self.terms.iris(found).values())
            options = ", ".join(spelling.obo_curie(iri) or spelling.bracket(iri) for iri in iris[:_LISTED])
            more = f" and {len(iris) - _LISTED:,} more" if len(iris) > _LISTED else ""
            raise QueryError(f"the {kind.value} name {name} is ambiguous; use one of {options}{more}")
        return found[0]

    def find(self, name: Name, kind: Kind) -> list[int]:
        """The entities of this kind that the most literal reading of the name fits."""
        for candidates in self._readings(name, kind):
            if found := sorted({symbol for symbol in candidates if self._is(symbol, kind)}):
                return found
        return []

    def means(self, text: str, kind: Kind) -> list[int]:
        return self.find(spelling.read_name(text), kind)

    def expand(self, name: Name) -> list[str]:
        """The IRIs that an IRI or a CURIE may stand for, likeliest first."""
        if name.form is not Form.CURIE:
            return [name.text] if name.form is Form.IRI else []
        prefix, _, local = name.text.partition(":")
        declared = [self._prefixes[prefix] + local] if prefix in self._prefixes else []
        return [*declared, name.text, f"{OBO}{prefix}_{local}"]

    def datatype(self, name: Name, *, known: bool = False) -> str | None:
        """The IRI of a datatype. Unless it must be `known`, a full IRI is taken on trust."""
        if name.form is Form.SHORT:
            return _DATATYPES.get(name.text)
        if name.form is not Form.IRI and name.text.partition(":")[0] not in self._prefixes:
            return None
        iri = next(iter(self.expand(name)), "")
        if iri.startswith((XSD, RDF, RDFS, OWL)):
            return iri if iri in DATATYPES else None
        if known:
            symbol = self.terms.find(iri)
            return iri if symbol and not self._kinds(symbol) else None
        return iri or None

    def takes_literals(self, role: Role) -> bool | None:
        """Whether a role is a data property, or None if the knowledge base does not settle it."""
        if role < 0 or role in (ids.TOP_OBJECT_PROPERTY, ids.BOTTOM_OBJECT_PROPERTY):
            return False
        if role in (ids.TOP_DATA_PROPERTY, ids.BOTTOM_DATA_PROPERTY):
            return True
        data = role in self._signature.data_properties
        return None if data == (role in self._signature.object_properties) else data

    def labels(self, symbols: Iterable[int]) -> dict[int, str]:
        """A label for each id that has one."""
        return self._index.labels(symbols)

    def display(self, symbol: int) -> str:
        """The most readable name that resolves to this id and no other."""
        if ids.is_literal(symbol):
            return spelling.spell_literal(self.terms.literal(symbol))
        if symbol not in self._displayed:
            self._displayed[symbol] = self._display(symbol)
        return self._displayed[symbol]

    def abbreviate(self, iris: Mapping[int, str]) -> dict[int, str]:
        """Names for many individuals at once: an OBO id, a short name that is unique, or the IRI."""
        short = {symbol: local_name(iri) for symbol, iri in iris.items()}
        uses = Counter(short.values())
        stored = self._index.with_short_names(uses)
        names = {}
        for symbol, name in short.items():
            unique = name and uses[name] == 1 and stored.get(name, [symbol]) == [symbol]
            names[symbol] = spelling.obo_curie(iris[symbol]) or (name if unique else iris[symbol])
            if symbol in ids.BUILT_IN_IRIS:
                names[symbol] = f"owl:{name}"
        return names

    def _display(self, symbol: int) -> str:
        iri = self.terms.iri(symbol)
        if iri is None:
            return f"_:b{abs(symbol)}"
        kinds = self._kinds(symbol)
        for name in self._spellings(symbol, iri):
            if all(self.find(name, kind) == [symbol] for kind in kinds):
                return str(name)
        return spelling.bracket(iri)

    def _spellings(self, symbol: int, iri: str) -> Iterator[Name]:
        short = local_name(iri)
        if spelling.is_opaque(short) and (label := self.labels([symbol]).get(symbol)) and label != short:
            yield Name(Form.LABEL, label)
        if curie := spelling.obo_curie(iri):
            yield Name(Form.CURIE, curie)
        if short and symbol not in ids.BUILT_IN_IRIS:
            yield Name(Form.SHORT if spelling.is_plain(short) else Form.LABEL, short)
        for prefix, namespace in sorted(self._prefixes.items(), key=lambda entry: entry[0] != "owl"):
            usable = prefix == "" or spelling.is_word(prefix)
            if usable and iri.startswith(namespace) and spelling.is_word(iri[len(namespace) :]):
                yield Name(Form.CURIE, f"{prefix}:{iri[len(namespace) :]}")

    def _readings(self, name: Name, kind: Kind) -> Iterator[Iterable[int]]:
        text = name.text.encode(errors="replace").decode()
        if name.form is Form.LABEL:
            yield self._index.with_label(_encodings(text))
            yield self._with_short_name(text, kind)
            yield self._index.with_label(_encodings(text.replace(" ", "_")))
            yield self._with_short_name(text.replace(" ", "_"), kind)
        elif name.form is Form.SHORT:
            yield self._with_short_name(text, kind)
            yield self._index.with_label(_encodings(text))
            yield self._index.with_label(_encodings(text.replace("_", " ")))
        elif name.form is Form.CURIE and text.startswith("_:b") and text[3:22].isdecimal() and not text[22:]:
            yield [-int(text[3:])]
        else:
            for iri in self.expand(Name(name.form, text)):
                yield self._with_iri(iri, kind)
                yield (symbol for other in _encodings(iri) - {iri} for symbol in self._with_iri(other, kind))
            if name.form is Form.CURIE:
                yield self._index.with_label([text])
                if text.startswith(":") and "" not in self._prefixes:
                    yield self._with_short_name(text[1:], kind)

    def _with_iri(self, iri: str, kind: Kind) -> list[int]:
        symbol = self.terms.find(iri)
        if symbol is None and self._extra and kind is Kind.INDIVIDUAL:
            return self._extra.find_individuals(iri)
        return [] if symbol is None else [symbol]

    def _with_short_name(self, text: str, kind: Kind) -> list[int]:
        texts = _encodings(text) - {""}
        if kind is Kind.INDIVIDUAL:
            found = [symbol for symbols in self._index.with_short_names(texts).values() for symbol in symbols]
            return found + (self._extra.find_individuals(text) if self._extra else [])
        tables = self._by_short_name(kind)
        found = [symbol for table in tables for text in texts for symbol in table.get(text, ())]
        return [symbol for symbol in found if symbol not in ids.BUILT_IN_IRIS] or found

    def _by_short_name(self, kind: Kind) -> list[dict[str, list[int]]]:
        if kind is Kind.INDIVIDUAL:
            return [self._index.short_names]
        return [self._index.table(f"{kind.value} {n}", some) for n, some in enumerate(self._members[kind])]

    @cached_property
    def _signature(self) -> StoredNames:
        return self._store.signature()

    @cached_property
    def _members(self) -> dict[Kind, list[Set[int]]]:
        """In parts, since copying the classes of a large ontology would outweigh an edit."""
        signature, extra, ends = self._signature, self._extra, {ids.THING, ids.NOTHING}
        properties = {*signature.object_properties, *signature.data_properties}
        properties.update(ids.BUILT_IN_IRIS.keys() - ends, extra.properties if extra else ())
        more_classes = ends.union(extra.classes if extra else ())
        return {Kind.CLASS: [signature.classes, more_classes], Kind.PROPERTY: [properties]}

    def _is(self, symbol: int, kind: Kind) -> bool:
        if kind is not Kind.INDIVIDUAL:
            return any(symbol in some for some in self._members[kind])
        if symbol < ids.MINTED and self._store.is_individual(symbol):
            return True
        iri = self.terms.iri(symbol) if self._extra else None
        return bool(self._extra and iri and self._extra.find_individuals(iri))

    def _kinds(self, symbol: int) -> list[Kind]:
        return [kind for kind in Kind if self._is(symbol, kind)]

    def _why_unknown(self, name: Name, kind: Kind) -> str:
        shown = Name(name.form, name.text[:200])
        iris = self.expand(name)
        if kind is Kind.PROPERTY and self._is_annotation(name):
            return (
                f"{shown} is an annotation property, which has no logical meaning and cannot be queried;"
                " to refer to something by its label, write the label in single quotes"
            )
        if others := [other for other in Kind if self.find(name, other)]:
            return f"{shown} is {others[0].with_article}, not {kind.with_article}"
        if iris and iris[0].startswith((OWL, RDF, RDFS)) and local_name(iris[0]).lower() != "thing":
            hint = _VOCABULARY_HINTS.get(
                iris[0], "queries ask about individuals; `classify` gives the hierarchy"
            )
            return f"{spelling.spell_iri(iris[0])} is not supported in a query: {hint}"
        message = f"unknown {kind.value} {shown}"
        prefix, _, local = name.text.partition(":")
        if name.form is Form.CURIE and prefix not in self._prefixes and spelling.is_word(local):
            message += f" (no prefix {spelling.printable(prefix)}: is declared)" * (not local.isdigit())
        if similar := [self.display(symbol) for symbol in self._similar(name, kind)]:
            return f"{message}; did you mean {' or '.join(similar)}?"
        if name.form is Form.SHORT and (longer := self._label_starting(f"{name.text} ")):
            return f"{message}; a label with spaces goes in single quotes, as in {Name(Form.LABEL, longer)}"
        if kind is Kind.INDIVIDUAL and name.form is Form.SHORT and len(name.text) in (1, 2):
            return f"{message}; a variable is written ?{shown}"
        return message

    def _label_starting(self, words: str) -> str | None:
        found = (label for _, label in self._index.all_labels() if label.startswith(words))
        return min(found, key=len, default=None)

    def _is_annotation(self, name: Name) -> bool:
        annotations = {*self.terms.iris(self._signature.annotation_properties).values(), *_ANNOTATIONS}
        by_short_name = name.form is Form.SHORT and name.text in map(local_name, annotations)
        by_label = (
            self._index.with_label([spelling.printable(name.text)]) & self._signature.annotation_properties
        )
        return by_short_name or bool(by_label) or not annotations.isdisjoint(self.expand(name))

    def _similar(self, name: Name, kind: Kind) -> list[int]:
        text = name.text if name.form in (Form.SHORT, Form.LABEL) else local_name(name.text)
        if name.form is Form.CURIE and text.isdigit():
            text = name.text.replace(":", "_")
        known = [
            (symbol, short)
            for table in self._by_short_name(kind)
            for short, symbols in table.items()
            for symbol in symbols
        ]
        return nearest(text, [*known, *self._index.all_labels()], lambda symbol: self._is(symbol, kind))


def _encodings(text: str) -> set[str]:
    """An accent may be a character of its own or part of its letter, and the two look alike."""
    return {text, unicodedata.normalize("NFC", text), unicodedata.normalize("NFD", text)}
