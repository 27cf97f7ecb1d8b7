"""What a result shows of its cells beyond their IRIs: short names, labels and owlready2 objects."""

from __future__ import annotations

import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from elowl.errors import ElowlError
from elowl.model.expressions import Literal
from elowl.model.ids import STANDARD_PREFIXES, Node, is_fresh, local_name
from elowl.model.values import to_python
from elowl.names.spelling import is_opaque, printable, quote, spell_literal
from elowl.syntax.cells import Cell, is_iri

if TYPE_CHECKING:
    from elowl.names.names import Names
    from elowl.store.store import Store


@dataclass(frozen=True)
class StoreDescriptions:
    """Reads them from the store, when they are wanted."""

    store: Store
    names: Names

    @property
    def prefixes(self) -> Mapping[str, str]:
        return {**self.store.dataset.prefixes, **STANDARD_PREFIXES}

    def short_names(self, iris: Mapping[Node, str]) -> Mapping[Node, str]:
        return self.names.abbreviate(iris)

    def labels(self, iris: Mapping[Node, str]) -> Mapping[Node, str]:
        return self.names.labels(iris)

    def objects(self, cells: Mapping[Node, Cell]) -> Mapping[Node, Any]:
        try:
            return self.store.entities(node for node in cells if not is_fresh(node))
        except sqlite3.ProgrammingError:
            raise ElowlError(
                "the World of these individuals is closed; iris() still gives the rows"
            ) from None


@dataclass(frozen=True)
class KeptDescriptions:
    """What a pickled result takes along. It has no World, and so no objects."""

    prefixes: Mapping[str, str]
    kept_names: Mapping[Node, str]
    kept_labels: Mapping[Node, str]

    @classmethod
    def of(cls, source: Descriptions, cells: Mapping[Node, Cell]) -> KeptDescriptions:
        iris = iris_among(cells)
        return cls(dict(source.prefixes), *_names_and_labels(source, iris, iris))

    def short_names(self, iris: Mapping[Node, str]) -> Mapping[Node, str]:
        return self.kept_names

    def labels(self, iris: Mapping[Node, str]) -> Mapping[Node, str]:
        return {node: self.kept_labels[node] for node in iris.keys() & self.kept_labels.keys()}

    def objects(self, cells: Mapping[Node, Cell]) -> Mapping[Node, Any]:
        return {}


Descriptions: TypeAlias = StoreDescriptions | KeptDescriptions
"""Each method may leave an id out, or give more than it was asked for."""


def iris_among(cells: Mapping[Node, Cell]) -> dict[Node, str]:
    return {node: cell for node, cell in cells.items() if is_iri(cell)}


def labels_of(source: Descriptions, cells: Mapping[Node, Cell]) -> Mapping[Node, str]:
    """The label of each name that has one."""
    try:
        return source.labels(iris_among(cells))
    except sqlite3.ProgrammingError:
        raise ElowlError("the World of these names is closed, so their labels cannot be read") from None


def captions(source: Descriptions, cells: Mapping[Node, Cell], *, labels: bool = True) -> dict[Node, str]:
    """What a table shows for each cell. With `labels`, a name that is opaque has its label beside it."""
    iris = iris_among(cells)
    opaque = {node: iri for node, iri in iris.items() if is_opaque(local_name(iri))} if labels else {}
    names, found = _names_and_labels(source, iris, opaque)
    shown = {
        node: spell_literal(cell) if isinstance(cell, Literal) else printable(names.get(node, cell))
        for node, cell in cells.items()
    }
    for node, label in found.items():
        if label != names.get(node):
            shown[node] += " " + quote(label, "'")
    return shown


def _names_and_labels(
    source: Descriptions, named: Mapping[Node, str], labelled: Mapping[Node, str]
) -> tuple[Mapping[Node, str], Mapping[Node, str]]:
    try:
        return source.short_names(named), source.labels(labelled)
    except sqlite3.ProgrammingError:  # The World is closed, and full IRIs will do.
        return {}, {}


def plain_value(cell: Cell) -> object:
    """A cell without its World: an IRI or a blank node as a string, and a literal as a Python value."""
    if isinstance(cell, str):
        return cell
    if not cell.language:
        return to_python(cell)
    from elowl.store.objects.entities import python_value

    return python_value(cell)
