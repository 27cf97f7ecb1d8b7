"""The pieces that an axiom or an expression is made of."""

from collections.abc import Iterator
from dataclasses import is_dataclass

from elowl.model.axioms import Opaque
from elowl.model.expressions import Cardinality, Literal


def parts(item: object) -> Iterator[object]:
    """The item, and every expression, literal, role and id inside it."""
    stack = [item]
    while stack:
        match item := stack.pop():
            case bool():
                pass
            case int() | Literal() | Opaque():
                yield item
            case tuple():
                stack += item
            case Cardinality(role, _, _, filler):
                yield item
                stack += (role, filler)
            case _ if is_dataclass(item):
                yield item
                stack += (getattr(item, name) for name in item.__dataclass_fields__)


def symbols(item: object) -> set[int]:
    """The classes, properties, individuals and values in the item, all without their sign."""
    return {abs(part) for part in parts(item) if isinstance(part, int)}
