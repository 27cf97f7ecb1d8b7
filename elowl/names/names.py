"""Resolves the names in a query to ids, and finds the most readable name of an id."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Final

from elowl.errors import QueryError
from elowl.helpers.graphs import reachable
from elowl.model import ids
from elowl.model.expressions import DataRange, Datatype
from elowl.model.ids import STANDARD_PREFIXES, Node, Role, local_name
from elowl.model.values import DATATYPES
from elowl.names import spelling
from elowl.names.finder import ExtraNames, Finder, Kind
from elowl.names.spelling import Form, Name
from elowl.names.unknown import why_unknown
from elowl.store.store import Store

__all__ = ["Kind", "Names"]

_DATATYPES: Final = {local_name(iri): iri for iri in DATATYPES}
_LISTED: Final = 5


class Names(Finder):
    """The names of one state of a store."""

    def __init__(self, store: Store, extra: ExtraNames | None = None) -> None:
        super().__init__(store, extra)
        self._displayed: dict[int, str] = {}

    def individual(self, text: str) -> Node:
        """The individual with this IRI, CURIE, short name or label."""
        return self.resolve(spelling.read_name(text), Kind.INDIVIDUAL)

    def resolve(self, name: Name | str, kind: Kind, *, aliases: bool = True) -> int:
        """The one entity of this kind that has the name, or else a QueryError."""
        name = spelling.read_name(name) if isinstance(name, str) else name
        found = self.find(name, kind, aliases=aliases)
        if not found:
            raise QueryError(why_unknown(self, name, kind, self.display))
        if len(found) > 1:
            iris = sorted(self.terms.iris(found).values())
            options = ", ".join(spelling.obo_curie(iri) or spelling.bracket(iri) for iri in iris[:_LISTED])
            more = f" and {len(iris) - _LISTED:,} more" if len(iris) > _LISTED else ""
            raise QueryError(f"the {kind.value} name {name} is ambiguous; use one of {options}{more}")
        return found[0]

    def with_alt_id(self, text: str) -> list[int]:
        """The OBO terms that have this alt_id, written as a CURIE, a short name or an IRI."""
        name = spelling.read_name(spelling.printable(text))
        return sorted(self.index.with_alt_id([name.text, *self._obo_ids(name)]))

    def replacements(self, symbols: Iterable[int]) -> dict[int, list[int]]:
        """Those of the terms that are obsolete, each with the current terms that it is replaced by."""

        def successors(symbol: int) -> Iterator[int]:
            for each in self.index.replaced_by(symbol) if self.index.obsolete([symbol]) else ():
                yield from [each] if isinstance(each, int) else self.find(spelling.read_name(each), None)

        chains = {symbol: reachable([symbol], successors) for symbol in self.index.obsolete(symbols)}
        return {symbol: sorted(chain - self.index.obsolete(chain)) for symbol, chain in chains.items()}

    def datatype(self, name: Name, *, known: bool = False) -> str | None:
        """The IRI of a datatype. Unless it must be `known`, a full IRI is taken on trust."""
        if name.form is Form.SHORT and name.text in _DATATYPES:
            return _DATATYPES[name.text]
        if own := self._own_datatypes(name):
            return self.terms.iri(own[0]) if len(own) == 1 else None
        if name.form in (Form.SHORT, Form.LABEL):
            return None
        if name.form is not Form.IRI and name.text.partition(":")[0] not in self._prefixes:
            return None
        iri = next(iter(self.expand(name)), "")
        if iri.startswith(tuple(STANDARD_PREFIXES.values())):
            return iri if iri in DATATYPES else None
        if known:
            symbol = self.terms.find(iri)
            return iri if symbol and not self.kinds(symbol) else None
        return iri or None

    def data_range(self, name: Name, *, known: bool = False) -> DataRange | None:
        """A datatype, with its definition in its place if the ontology gives it one."""
        iri = self.datatype(name, known=known)
        return None if iri is None else self.store.datatypes().get(self.terms.find(iri) or 0, Datatype(iri))

    def is_data_property(self, role: Role) -> bool:
        """Whether a role belongs in the hierarchy of data properties, stray values aside."""
        names = self.stored
        if role in (ids.TOP_DATA_PROPERTY, ids.BOTTOM_DATA_PROPERTY):
            return True
        return role in names.data_properties and role not in names.object_properties

    def takes_literals(self, role: Role) -> bool | None:
        """Whether a role has data values or individuals. None if it has both, or nothing settles it."""
        if role < 0 or role in ids.BUILT_IN_IRIS:
            return self.is_data_property(role)
        names = self.stored
        data = role in names.data_properties
        return None if role in names.mixed_properties or data == (role in names.object_properties) else data

    def labels(self, symbols: Iterable[int]) -> dict[int, str]:
        """A label for each id that has one. The ontology's comes before a mapped table's."""
        symbols = set(symbols)
        found = self.index.labels(symbols)
        return found | self._extra.labels(symbols - found.keys()) if self._extra else found

    def display(self, symbol: int) -> str:
        """The most readable name that resolves to this id and no other."""
        if ids.is_literal(symbol):
            return spelling.spell_literal(self.terms.literal(symbol))
        if symbol not in self._displayed:
            self._displayed[symbol] = self._display(symbol)
        return self._displayed[symbol]

    def abbreviate(self, iris: Mapping[int, str]) -> dict[int, str]:
        """Names for many entities at once: an OBO id, a short name that is unique in its kind, or the IRI."""
        short = {symbol: local_name(iri) for symbol, iri in iris.items()}
        uses = Counter(short.values())
        stored = self.index.with_short_names([name for name, count in uses.items() if count == 1])
        names = {}
        for symbol, name in short.items():
            others = (other for other in stored.get(name, ()) if other != symbol)
            unique = name and uses[name] == 1 and not any(self._share_a_kind(symbol, o) for o in others)
            names[symbol] = spelling.obo_curie(iris[symbol]) or (name if unique else iris[symbol])
            if symbol in ids.BUILT_IN_IRIS:
                names[symbol] = f"owl:{name}"
        return names

    def _share_a_kind(self, first: int, second: int) -> bool:
        return any(self.is_a(second, kind) and self.is_a(first, kind) for kind in Kind)

    def _display(self, symbol: int) -> str:
        iri = self.terms.iri(symbol)
        if iri is None:
            return f"_:b{abs(symbol)}"
        kinds = self.kinds(symbol)
        for name in self._spellings(symbol, iri):
            if all(self.find(name, kind, aliases=False) == [symbol] for kind in kinds):
                return str(name)
        return spelling.bracket(iri)

    def _spellings(self, symbol: int, iri: str) -> Iterator[Name]:
        short = local_name(iri)
        if spelling.is_opaque(short) and (label := self.index.labels([symbol]).get(symbol, short)) != short:
            yield Name(Form.LABEL, label)
        if self._extra and (mapped := self._extra.labels([symbol]).get(symbol)):
            if spelling.is_plain(mapped):
                yield Name(Form.SHORT, mapped)
            yield Name(Form.LABEL, mapped)
        if curie := spelling.obo_curie(iri):
            yield Name(Form.CURIE, curie)
        if short and symbol not in ids.BUILT_IN_IRIS:
            yield Name(Form.SHORT if spelling.is_plain(short) else Form.LABEL, short)
        for prefix, namespace in sorted(self._prefixes.items(), key=lambda entry: entry[0] != "owl"):
            usable = prefix == "" or spelling.is_word(prefix)
            if usable and iri.startswith(namespace) and spelling.is_word(iri[len(namespace) :]):
                yield Name(Form.CURIE, f"{prefix}:{iri[len(namespace) :]}")

    def _own_datatypes(self, name: Name) -> list[int]:
        own = self.store.datatypes().keys()
        if not own:
            return []
        text = spelling.printable(name.text)
        if name.form in (Form.SHORT, Form.LABEL) or (text.startswith(":") and "" not in self._prefixes):
            by_short_name = self.index.table("datatype", own).get(text.removeprefix(":"))
            return by_short_name or sorted(self.index.with_label([text]) & own)
        return [symbol for iri in self.expand(name) if (symbol := self.terms.find(iri) or 0) in own][:1]
