"""The search's own elements, concepts and roles, in the gaps that `model.ids` leaves.

They are numbered by each search rather than by `fresh`, so that sets of them have one order in every run.

    IMPLIED .. LITERALS         an object without a name
    IMPLIED_VALUES .. NAMES     a data value without a literal
    around NAMES                a name, as something that an element can have
"""

from typing import Final, TypeAlias

from elowl.model.ids import LITERALS, Node, Role

Element: TypeAlias = int
"""A member of a model: an individual, a literal's value, or an implied object or value."""

_RESERVED: Final = 1 << 47

EQUAL: Final = _RESERVED
DIFFERENT: Final = _RESERVED + 1
HAS_NAME: Final = _RESERVED + 2
"""The role from an element to the names of the individuals or the literal that it stands for."""
SPOKE: Final = _RESERVED + 3
"""The role from every object to one hub. Two spokes make an edge of the top property."""

VALUE: Final = _RESERVED + 4
"""The concept of all data values, as owl:Thing is that of all objects."""
STATED: Final = _RESERVED + 5
"""The concept of what is not implied: individuals, blank nodes and literals."""
NAMED: Final = _RESERVED + 6
"""The concept of what a DL-safe rule applies to: named individuals and the knowledge base's literals."""

GENERATED: Final = _RESERVED + 7
IMPLIED: Final = 1 << 48
IMPLIED_VALUES: Final = 1 << 52
NAMES: Final = 1 << 56

_LINKS: Final = 1 << 50


def is_implied_object(element: Element) -> bool:
    return IMPLIED <= element < LITERALS


def is_own_role(role: Role) -> bool:
    """Whether the search made the role up, as it does equality and the states of an automaton."""
    return _RESERVED <= abs(role) < _LINKS


def link(role: Role) -> Role:
    """The role of a link from a parent to a witness that stands for its copies. See `copies`."""
    return role + _LINKS if role > 0 else role - 2 * _LINKS


def is_link(role: Role) -> bool:
    return abs(role) >= _LINKS


def unlinked(role: Role) -> Role:
    """The role of which this one is a link, in either direction, or else the role itself."""
    return role % _LINKS if role > 0 else -(-role % _LINKS)


def name_of(node: Node) -> Element:
    return node + NAMES


def node_of(name: Element) -> Node:
    return name - NAMES
