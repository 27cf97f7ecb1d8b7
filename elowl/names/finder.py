"""Finds the entities that a name, a label, a CURIE or an IRI stands for."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from enum import Enum
from functools import cached_property
from typing import Protocol

from elowl.model import ids
from elowl.model.ids import STANDARD_PREFIXES, Node
from elowl.names import spelling
from elowl.names.spelling import OBO, Form, Name
from elowl.store.assertions.usage import StoredNames
from elowl.store.name_index import OBO_IN_OWL
from elowl.store.store import Store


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

    @property
    def prefixes(self) -> Mapping[str, str]: ...

    def find_individuals(self, name_or_iri: str) -> list[Node]:
        """The individuals with this IRI or this short name."""

    def with_label(self, label: str) -> list[Node]: ...

    def labels(self, nodes: Collection[Node]) -> dict[Node, str]: ...

    def labelled(self) -> Iterable[tuple[Node, str]]:
        """Every individual with each of its labels."""


class Finder:
    """Looks names up in one state of a store, and in its mapped tables."""

    def __init__(self, store: Store, extra: ExtraNames | None = None) -> None:
        self.store, self.terms, self.index, self._extra = store, store.terms, store.name_index, extra
        self._mapped_prefixes = extra.prefixes if extra else {}
        self._prefixes = {"obo": OBO, "oboInOwl": OBO_IN_OWL, **store.dataset.prefixes, **STANDARD_PREFIXES}
        self._prefixes |= {p: iri for p, iri in self._mapped_prefixes.items() if p not in self._prefixes}

    @cached_property
    def stored(self) -> StoredNames:
        """The store's classes and properties."""
        return self.store.signature()

    def find(self, name: Name, kind: Kind | None, *, aliases: bool = True) -> list[int]:
        """The entities of this kind, or with None any IRIs, that the most literal reading of the name fits.

        With `aliases`, an alt_id or an exact synonym counts if nothing of any kind has the name or label.
        """
        found = self._first(self._readings(name, kind or Kind.INDIVIDUAL), kind)
        if not found and aliases:
            found = self._first(self._aliased(name), kind)
            if found and any(self.find(name, other, aliases=False) for other in Kind):
                return []
        return found

    def means(self, text: str, kind: Kind, *, aliases: bool = True) -> list[int]:
        return self.find(spelling.read_name(text), kind, aliases=aliases)

    @property
    def prefixes(self) -> Mapping[str, str]:
        """The prefixes that a query need not declare: the standard ones, the sources' and the mapping's."""
        return self._prefixes

    def has_prefix(self, prefix: str) -> bool:
        return prefix in self._prefixes

    def expand(self, name: Name) -> list[str]:
        """The IRIs that an IRI or a CURIE may stand for, likeliest first."""
        if name.form is not Form.CURIE:
            return [name.text] if name.form is Form.IRI else []
        prefix, _, local = name.text.partition(":")
        declared = [
            table[prefix] + local for table in (self._prefixes, self._mapped_prefixes) if prefix in table
        ]
        if local.startswith(f"{prefix}:"):  # GO's files write the mouse gene MGI:97490 as MGI:MGI:97490.
            declared += self.expand(Name(Form.CURIE, local))
        hashed = [f"{OBO}{prefix}#_{local}"] if "_" in local else []  # As the OWL API writes such an OBO id.
        return list(dict.fromkeys([*declared, name.text, f"{OBO}{prefix}_{local}", *hashed]))

    def is_a(self, symbol: int, kind: Kind) -> bool:
        if kind is Kind.INDIVIDUAL:
            return self.is_individual(symbol)
        return any(symbol in some for some in self._members[kind])

    def is_individual(self, symbol: int) -> bool:
        if symbol < ids.MINTED and self.store.is_individual(symbol):
            return True
        iri = self.terms.iri(symbol) if self._extra else None
        return bool(self._extra and iri and self._extra.find_individuals(iri))

    def kinds(self, symbol: int) -> list[Kind]:
        return [kind for kind in Kind if self.is_a(symbol, kind)]

    def candidates(self, kind: Kind) -> Iterator[tuple[int, str]]:
        """Ids with their short names and labels, among which are all those of a kind."""
        for table in self._by_short_name(kind):
            yield from ((symbol, short) for short, symbols in table.items() for symbol in symbols)
        yield from self.index.all_labels()
        if self._extra and kind is Kind.INDIVIDUAL:
            yield from self._extra.labelled()

    def _first(self, readings: Iterable[Iterable[int]], kind: Kind | None) -> list[int]:
        """The entities of a kind under the first reading that has any."""
        for candidates in readings:
            if found := sorted({symbol for symbol in candidates if kind is None or self.is_a(symbol, kind)}):
                return found
        return []

    def _readings(self, name: Name, kind: Kind) -> Iterator[Iterable[int]]:
        """The ids that a name may stand for, the most literal reading first."""
        text = name.text.encode(errors="replace").decode()
        if name.form is Form.LABEL:
            for each in dict.fromkeys([text, text.replace(" ", "_")]):
                yield self._with_label(each, kind)
                yield self._with_short_name(each, kind)
        elif name.form is Form.SHORT:
            yield self._with_short_name(text, kind)
            yield self._with_label(text, kind)
            yield self._with_label(text.replace("_", " "), kind)
        elif name.form is Form.CURIE and text.startswith("_:b") and text[3:22].isdecimal() and not text[22:]:
            yield [-int(text[3:])]
        else:
            for iri in self.expand(Name(name.form, text)):
                yield self._with_iri(iri, kind)
                yield (symbol for other in _encodings(iri) - {iri} for symbol in self._with_iri(other, kind))
            if name.form is Form.CURIE:
                yield self._with_label(text, kind)
                if text.startswith(":") and "" not in self._prefixes:
                    yield self._with_short_name(text[1:], kind)

    def _aliased(self, name: Name) -> Iterator[Iterable[int]]:
        """The terms that have the name as an alias: as it is, as an OBO id, or with spaces."""
        text = name.text.encode(errors="replace").decode()
        yield self.index.with_alias(_encodings(text))
        yield self.index.with_alt_id(self._obo_ids(Name(name.form, text)))
        if name.form is Form.SHORT:
            yield self.index.with_alias(_encodings(text.replace("_", " ")))

    def _obo_ids(self, name: Name) -> list[str]:
        """The OBO ids, such as GO:0005634, that a name may stand for."""
        iris = [OBO + name.text] if name.form is Form.SHORT else self.expand(name)
        return [curie for iri in iris if (curie := spelling.obo_curie(iri))]

    def _with_iri(self, iri: str, kind: Kind) -> list[int]:
        symbol = self.terms.find(iri)
        if symbol is None and self._extra and kind is Kind.INDIVIDUAL:
            return self._extra.find_individuals(iri)
        return [] if symbol is None else [symbol]

    def _with_label(self, text: str, kind: Kind) -> set[int]:
        found = self.index.with_label(_encodings(text))
        if self._extra and kind is Kind.INDIVIDUAL:
            found.update(node for each in _encodings(text) for node in self._extra.with_label(each))
        return found

    def _with_short_name(self, text: str, kind: Kind) -> list[int]:
        texts = _encodings(text) - {""}
        if kind is Kind.INDIVIDUAL:
            found = [symbol for symbols in self.index.with_short_names(texts).values() for symbol in symbols]
            return found + (self._extra.find_individuals(text) if self._extra else [])
        if kind is Kind.CLASS and self.index.is_indexed:  # Spares a table of all the stored classes.
            _, others = self._members[kind]
            tables = [self.index.with_short_names(texts), self.index.table(f"{kind.value} 1", others)]
        else:
            tables = self._by_short_name(kind)
        found = [s for table in tables for text in texts for s in table.get(text, ()) if self.is_a(s, kind)]
        return [symbol for symbol in found if symbol not in ids.BUILT_IN_IRIS] or found

    def _by_short_name(self, kind: Kind) -> list[dict[str, list[int]]]:
        if kind is Kind.INDIVIDUAL:
            return [self.index.short_names]
        return [self.index.table(f"{kind.value} {n}", some) for n, some in enumerate(self._members[kind])]

    @cached_property
    def _members(self) -> dict[Kind, list[Set[int]]]:
        """The classes and the properties, in parts: copying a large ontology's would outweigh an edit."""
        stored, extra, ends = self.stored, self._extra, {ids.THING, ids.NOTHING}
        properties = {*stored.object_properties, *stored.data_properties}
        properties.update(ids.BUILT_IN_IRIS.keys() - ends, extra.properties if extra else ())
        more_classes = ends.union(extra.classes if extra else ())
        return {Kind.CLASS: [stored.classes, more_classes], Kind.PROPERTY: [properties]}


def _encodings(text: str) -> set[str]:
    """A text with its accents as characters of their own, and as parts of letters: the two look alike."""
    return {text, unicodedata.normalize("NFC", text), unicodedata.normalize("NFD", text)}
