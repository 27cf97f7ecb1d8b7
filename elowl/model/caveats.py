"""The kinds of axiom that the engine does not use in full, and how a warning lists caveats."""

from collections.abc import Iterable
from enum import Enum
from typing import Final

_LONGEST_LIST: Final = 240


class CaveatKind(Enum):
    """Why an axiom may have consequences that the engine misses. The value is what users read."""

    # Normalisation has no rule for a part of the axiom.
    UNION_ON_RIGHT = "union on the right"
    ENUMERATION = "enumeration of several individuals"
    MINIMUM_CARDINALITY = "minimum cardinality above 1"
    MAXIMUM_CARDINALITY = "maximum cardinality"
    CARDINALITY_ON_LEFT = "cardinality on the left"
    UNIVERSAL_ON_LEFT = "universal restriction on the left"
    COMPLEMENT_ON_LEFT = "complement on the left"
    TOP_DATA_PROPERTY = "restriction on the top data property"
    UNTESTABLE_DATATYPE = "datatype that elowl cannot test"

    # The axiom has rules, which fall short in the company of others.
    FUNCTIONAL_WITH_IMPLIED = "functional property with implied values"
    IRREGULAR_CHAIN = "irregular property chain"
    CHAIN_PAST_RANGE = "chain that breaks the range condition"
    CHAIN_WITH_INVERSES = "chain with inverses, on implied elements"
    SELF_ON_CHAIN = "Self on a transitive or chained property"
    IMPLIED_VALUE = "implied value in a data range outside EL"
    SHARED_VALUE = "implied value on a sub-property of a functional one"
    DIFFERENT_IN_RULE = "differentFrom in a rule, of individuals that are not stated to differ"

    # The statement is no OWL 2 axiom.
    SWRL_RULE = "SWRL rule"
    ANNOTATION_PROPERTY = "axiom on an annotation property"
    UNKNOWN_TERM = "unknown OWL term"
    ILL_FORMED = "ill-formed axiom"


def one_line(caveats: Iterable[str]) -> str:
    """The first caveat and as many more as fit on a line, with a count of the rest."""
    line, *rest = caveats
    while rest and len(line) + len(rest[0]) <= _LONGEST_LIST:
        line += f"; {rest.pop(0)}"
    return f"{line}; and {len(rest)} more (see `elowl profile`)" if rest else line
