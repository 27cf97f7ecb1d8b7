"""The literals that a Python value stands for, under owlready2's datatype settings of the moment."""

import datetime as dt
import sys

from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import floating, from_python
from elowl.store.triple_tables import stored_literal


def as_written(value: object) -> Literal:
    """The literal that owlready2 would write for a value. One that it has no datatype for is XSD's."""
    base = sys.modules.get("owlready2.base")  # Without it there are no settings.
    if base is None or type(value) not in base._universal_datatype_2_abbrev_unparser:
        return from_python(value)
    stored, datatype = base.to_literal(value)
    return stored_literal(stored, base._universal_abbrev_2_iri.get(datatype, datatype))


def read_as(value: object) -> list[Literal]:
    """The literals that come back as this value, owlready2's first. Python has fewer types than OWL."""
    found = [as_written(value)]
    match value:
        case float():
            found += [from_python(value), floating(value, XSD + "double"), floating(value, XSD + "float")]
        case bytes():
            found += [from_python(value), Literal(value.hex(), XSD + "hexBinary")]
        case dt.time():
            found += [from_python(value), Literal(value.isoformat().replace("+00:00", "Z"), XSD + "time")]
        case str() | int() | dt.date() | dt.timedelta():
            found.append(from_python(value))
    return list(dict.fromkeys(found))
