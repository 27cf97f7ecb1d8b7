"""Axioms, rules and sets of ids as JSON that another process can read back.

Numbers, strings and lists stand for themselves. Anything else is an object with one key, its kind. Only the
plain values of `elowl.model` are ever built from it.
"""

import json
from collections.abc import Callable, Mapping, Set
from dataclasses import fields, is_dataclass
from enum import Enum
from typing import Any, Final

from elowl.model import axioms, caveats, expressions, normal, queries, swrl
from elowl.model.expressions import Cardinality
from elowl.model.ids import BUILT_IN, FRESH, LITERALS, MINTED
from elowl.model.terms import Terms

_SHIFT: Final = 2 * FRESH
"""Added to each generated id, which takes it past all that the reading process will generate.
The sum is still below the ids that the SQL engines reserve."""

_BUILDERS: Final[dict[str, Callable[..., object]]] = {
    name: kind
    for module in (axioms, caveats, expressions, normal, queries, swrl)
    for name, kind in vars(module).items()
    if isinstance(kind, type) and kind.__module__ == module.__name__
}
_COLLECTIONS: Final[dict[str, Callable[[Any], object]]] = {"tuple": tuple, "set": frozenset, "dict": dict}


def lasting(symbol: int) -> int:
    """The id under which a concept or role is kept."""
    if FRESH <= abs(symbol) < _SHIFT:
        return symbol + _SHIFT if symbol > 0 else symbol - _SHIFT
    return symbol


def encode(value: object, terms: Terms) -> str:
    return json.dumps(_plain(value, terms), separators=(",", ":"))


def decode(text: str, terms: Terms) -> Any:
    def build(tagged: dict[str, Any]) -> object:
        ((kind, content),) = tagged.items()
        if kind in _BUILDERS:
            return _BUILDERS[kind](*content)
        if kind in _COLLECTIONS:
            return _COLLECTIONS[kind](content)
        if kind == "value":
            return terms.value(content)
        return terms.intern(content) * (-1 if kind == "inverse" else 1)

    return json.loads(text, object_hook=build)


def _plain(value: object, terms: Terms) -> object:
    if isinstance(value, Enum):
        return {type(value).__name__: [value.value]}
    if isinstance(value, int):
        return _id(value, terms)
    if isinstance(value, str) or value is None:
        return value
    if isinstance(value, Cardinality):  # Its bounds are no ids.
        role, filler = _id(value.role, terms), _plain(value.filler, terms)
        return {"Cardinality": [role, value.least, value.most, filler]}
    if is_dataclass(value):
        return {type(value).__name__: [_plain(getattr(value, each.name), terms) for each in fields(value)]}
    if isinstance(value, Mapping):
        return {"dict": [[_plain(key, terms), _plain(each, terms)] for key, each in value.items()]}
    if not isinstance(value, list | tuple | Set):
        raise TypeError(f"a {type(value).__name__} cannot be kept in a store")
    members = [_plain(each, terms) for each in value]
    if isinstance(value, list):
        return members
    return {"set" if isinstance(value, Set) else type(value).__name__: members}


def _id(symbol: int, terms: Terms) -> object:
    """The ids of data values, and of IRIs that the store lacks, differ in each process."""
    if symbol >= LITERALS:
        return {"value": _plain(terms.literal(symbol), terms)}
    if MINTED <= abs(symbol) < BUILT_IN:
        return {"iri" if symbol > 0 else "inverse": terms.iri(abs(symbol))}
    return lasting(symbol)
