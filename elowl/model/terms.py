"""The dictionary between ids and the IRIs and data values that they stand for."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Protocol

from elowl.model.expressions import Literal
from elowl.model.ids import BUILT_IN_IRIS, LITERALS, MINTED, Node, Role
from elowl.model.values import value_key

_BUILT_IN_IDS = {iri: symbol for symbol, iri in BUILT_IN_IRIS.items()}


class Resources(Protocol):
    """The IRIs that a store has numbered."""

    def find(self, iri: str) -> int | None: ...

    def ids(self, iris: Iterable[str]) -> dict[str, int]:
        """The ids of those IRIs that have one."""

    def iris(self, ids: Iterable[int]) -> dict[int, str]:
        """The IRIs of those ids that have one."""


class Terms:
    """Adds to a store's ids the built-in names, IRIs from elsewhere, and data values."""

    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        self._minted_ids: dict[str, int] = {}
        self._minted: dict[int, str] = dict(BUILT_IN_IRIS)
        self._value_ids: dict[Hashable, Node] = {}
        self._literals: list[Literal] = []
        self._asked: set[Node] = set()
        self.computed: dict[tuple[Role, Node], Literal] = {}
        """How a rule's built-in spelt each value that it made for a property: 3.0 and 3 have one id."""
        self.spellings: dict[Node, list[Literal]] = {}
        """The values that the data has spelt in several ways so far, such as 1 and 1.0, with all of them."""

    def find(self, iri: str) -> int | None:
        """The id of an IRI, if it has one."""
        return _BUILT_IN_IDS.get(iri) or self._resources.find(iri) or self._minted_ids.get(iri)

    def intern(self, iri: str) -> int:
        """The id of an IRI, which gets one if it has none. The store is never written."""
        return self.find(iri) or self._mint(iri)

    def intern_all(self, iris: Sequence[str]) -> list[int]:
        """The same for many IRIs, with one search of the store."""
        stored, minted = self._resources.ids(iris) | _BUILT_IN_IDS, self._minted_ids
        return [stored.get(iri) or minted.get(iri) or self._mint(iri) for iri in iris]

    def _mint(self, iri: str) -> int:
        symbol = self._minted_ids[iri] = MINTED + len(self._minted_ids)
        self._minted[symbol] = iri
        return symbol

    def iris(self, ids: Iterable[int]) -> dict[int, str]:
        """The IRIs of those ids that have one: not blank nodes, values or generated names."""
        wanted = set(ids)
        found = self._resources.iris([symbol for symbol in wanted if 0 < symbol < MINTED])
        found.update((symbol, self._minted[symbol]) for symbol in wanted & self._minted.keys())
        return found

    def iri(self, symbol: int) -> str | None:
        return self.iris([symbol]).get(symbol)

    def value(self, literal: Literal, *, asked: bool = False) -> Node:
        """The id of a literal's value. A spelling that was only `asked` about yields to one in the data."""
        node = self._value_ids.setdefault(value_key(literal), LITERALS + len(self._literals))
        if node == LITERALS + len(self._literals):
            self._literals.append(literal)
            if asked:
                self._asked.add(node)
        elif node in self._asked and not asked:
            self._asked.remove(node)
            self._literals[node - LITERALS] = literal
        elif not asked and literal != (first := self._literals[node - LITERALS]):
            known = self.spellings.setdefault(node, [first])
            if literal not in known:
                known.append(literal)
        return node

    def literal(self, node: Node) -> Literal:
        """The first spelling met of a value."""
        return self._literals[node - LITERALS]
