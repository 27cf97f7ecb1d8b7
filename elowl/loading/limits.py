"""The limits past which a file is refused. Each is far above what real ontologies need."""

from typing import Final

MAX_NESTING: Final = 200
"""Levels of class expressions or data ranges inside one another."""

MAX_SYNTAX_DEPTH: Final = MAX_NESTING + 4
"""Open brackets or elements: the levels, the axiom around them and the names inside."""

MAX_NESTED_ENTITIES: Final = 1000
"""XML entities that refer to other entities. expat follows a chain of them on the C stack."""

TOO_DEEP: Final = f"an expression is nested more than {MAX_NESTING} levels deep"

MAX_EXPANSION: Final = 200
"""How many times its own size compressed data may become, unless the user allows more."""

EXPANSION_STRETCH: Final = 32_000_000
"""The bytes of decompressed data over which expansion is measured. A file that gives fewer always passes."""
