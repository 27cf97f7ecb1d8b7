"""The integers that stand for names, values and generated concepts.

Engines see integers only, so no user text can enter a goal or a statement.

    negative             a blank node
    1 .. MINTED          an IRI that the quadstore knows, by its own id
    MINTED .. BUILT_IN   an IRI that only a mapped table or a query mentions
    BUILT_IN .. FRESH    OWL's top and bottom entities
    FRESH .. LITERALS    a concept or role that elowl generates
    LITERALS ..          a data value; equal values share one id

A role is a property's id, or its negation for the property's inverse.
"""

from itertools import count
from typing import Final, TypeAlias

Node: TypeAlias = int
"""An individual or a data value."""
Concept: TypeAlias = int
Role: TypeAlias = int

MINTED: Final = 1 << 40
BUILT_IN: Final = 1 << 44
FRESH: Final = 1 << 45
LITERALS: Final = 1 << 50

THING: Final = BUILT_IN
NOTHING: Final = BUILT_IN + 1
TOP_OBJECT_PROPERTY: Final = BUILT_IN + 2
BOTTOM_OBJECT_PROPERTY: Final = BUILT_IN + 3
TOP_DATA_PROPERTY: Final = BUILT_IN + 4
BOTTOM_DATA_PROPERTY: Final = BUILT_IN + 5
TOP_PROPERTIES: Final = (TOP_OBJECT_PROPERTY, TOP_DATA_PROPERTY)
BOTTOM_PROPERTIES: Final = (BOTTOM_OBJECT_PROPERTY, BOTTOM_DATA_PROPERTY)

SOMEBODY: Final = -BUILT_IN
"""A blank individual that is always there, because an OWL world is never empty."""

OWL: Final = "http://www.w3.org/2002/07/owl#"
RDF: Final = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS: Final = "http://www.w3.org/2000/01/rdf-schema#"
XSD: Final = "http://www.w3.org/2001/XMLSchema#"
STANDARD_PREFIXES: Final = {"owl": OWL, "rdf": RDF, "rdfs": RDFS, "xsd": XSD}

BUILT_IN_IRIS: Final = {
    THING: OWL + "Thing",
    NOTHING: OWL + "Nothing",
    TOP_OBJECT_PROPERTY: OWL + "topObjectProperty",
    BOTTOM_OBJECT_PROPERTY: OWL + "bottomObjectProperty",
    TOP_DATA_PROPERTY: OWL + "topDataProperty",
    BOTTOM_DATA_PROPERTY: OWL + "bottomDataProperty",
}

_fresh = count(FRESH)


def fresh() -> int:
    """Return an id that nothing else in this process has. Its negation is a new blank node."""
    return next(_fresh)


def top_and_bottom(data: bool) -> tuple[Role, Role]:
    """The ends of the hierarchy of data properties, or else of object properties."""
    return (
        (TOP_DATA_PROPERTY, BOTTOM_DATA_PROPERTY) if data else (TOP_OBJECT_PROPERTY, BOTTOM_OBJECT_PROPERTY)
    )


def is_fresh(symbol: int) -> bool:
    return FRESH <= symbol < LITERALS


def is_literal(node: Node) -> bool:
    return node >= LITERALS


def is_blank(node: Node) -> bool:
    return node < 0


def local_name(iri: str) -> str:
    """What follows the last `#`, `/` or `:`."""
    return iri[max(iri.rfind("#"), iri.rfind("/"), iri.rfind(":")) + 1 :]
