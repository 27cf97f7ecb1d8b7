"""Columns of data values: from the text that a database or a spreadsheet prints to a literal."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Final

from elowl.mapping.dates import MIDNIGHT, read_moment
from elowl.mapping.durations import read_duration
from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import INTEGER_BOUNDS, STRING, is_well_formed

INTEGER: Final = XSD + "integer"
DECIMAL: Final = XSD + "decimal"
FLOATS: Final = (XSD + "double", XSD + "float")
NUMBERS: Final = frozenset({*INTEGER_BOUNDS, DECIMAL, *FLOATS})
MOMENTS: Final = (XSD + "date", XSD + "dateTime", XSD + "dateTimeStamp")
DURATIONS: Final = (XSD + "duration", XSD + "dayTimeDuration", XSD + "yearMonthDuration")

_BOOLEANS: Final = {
    **dict.fromkeys(["t", "y", "yes", "1.0"], "true"),
    **dict.fromkeys(["f", "n", "no", "0.0"], "false"),
}
_SPECIAL_FLOATS: Final = {"inf": "INF", "infinity": "INF", "-inf": "-INF", "-infinity": "-INF", "nan": "NaN"}
_DATATYPES: Final = (
    (r"bool(ean)?", "boolean"),
    (r"u?(tiny|small|medium|big|huge)?int(eger)?\d*", "integer"),
    (r"(numeric|decimal|real|float|double)[\w ]*", "decimal"),
    (r"(timestamp|datetime)[\w ]*", "dateTime"),
    (r"date", "date"),
    (r"duration", "duration"),
)
_THOUSANDS: Final = " \u00a0\u202f\u2009'\u2019"


@dataclass(frozen=True, slots=True)
class ValueColumn:
    """Makes a literal of a cell. `date_format` and `decimal` say how the mapping has it written.

    An SQLite cell has a type of its own. A second column then holds its storage class, and `datatype` is that
    of the cells that are not stored as numbers. With `keeps_empty`, an empty string is a value.
    """

    columns: tuple[str, ...]
    datatype: str
    language: str = ""
    keeps_empty: bool = False
    date_format: str | None = None
    decimal: str | None = None

    @property
    def is_text(self) -> bool:
        """Whether each value is just the text of its cell."""
        return len(self.columns) == 1 and (self.datatype == STRING or bool(self.language))

    def literal(self, cell: str, storage: str = "") -> Literal:
        datatype = self.datatype
        if storage == "real":
            datatype = XSD + "double" if cell in _SPECIAL_FLOATS else DECIMAL
        elif storage == "integer" and datatype != DECIMAL:
            datatype = INTEGER
        try:
            literal = Literal(self._respell(cell, datatype), datatype, self.language)
            if not is_well_formed(literal):
                raise ValueError(_advice(cell, literal.lexical, datatype))
        except ValueError as advice:
            raise ValueError(f"{cell!r} is not an {datatype.replace(XSD, 'xsd:')}; {advice}") from None
        return literal

    def _respell(self, cell: str, datatype: str) -> str:
        """XSD's spelling of a value that SQL and spreadsheets spell differently."""
        if datatype in NUMBERS:
            return _number(cell, datatype, self.decimal)
        if datatype == XSD + "boolean":
            return _BOOLEANS.get(cell.lower(), cell.lower())
        if datatype in DURATIONS:
            return read_duration(cell)
        if datatype not in MOMENTS or (not self.date_format and is_well_formed(Literal(cell, datatype))):
            return cell
        day, time, zone = read_moment(cell, self.date_format)
        if datatype != XSD + "date":
            return f"{day}T{time}{zone}"
        if not re.fullmatch(rf"{MIDNIGHT}(\.0+)?", time):
            raise ValueError('it has a time of day, so give it datatype = "xsd:dateTime"')
        return str(day)


def natural_datatype(sql_type: str) -> str:
    """The datatype for a column that neither the mapping nor its property's range gives one."""
    name = re.sub(r"\(.*?\)", "", sql_type).strip().lower()
    return next((XSD + datatype for types, datatype in _DATATYPES if re.fullmatch(types, name)), STRING)


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[\d.,]*\d([eE][+-]?\d+)?", cell))


def _number(cell: str, datatype: str, decimal: str | None) -> str:
    """A number with a decimal point, no marks between thousands, and an exponent only if it is a float."""
    if datatype in FLOATS and cell.lower() in _SPECIAL_FLOATS:
        return _SPECIAL_FLOATS[cell.lower()]
    text = cell.replace("\u2212", "-")
    point, other = (",", ".") if decimal == "," else (".", ",")
    in_thousands = re.fullmatch(
        rf"[+-]?[1-9]\d{{0,2}}([{other}{_THOUSANDS}])\d{{3}}(\1\d{{3}})*([{point}]\d*)?", text
    )
    # On its own, the comma of 1,234 could be a decimal comma.
    if in_thousands and (decimal or in_thousands[1] != "," or in_thousands[2] or in_thousands[3]):
        text = text.replace(in_thousands[1], "")
    if other in text and is_number(text):
        if decimal:
            raise ValueError(f'it does not fit decimal = "{decimal}"')
        raise ValueError('add decimal = "," if the comma is its decimal point, or decimal = "." if it is not')
    text = text.replace(point, ".")
    if datatype not in FLOATS and re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)[eE][+-]?\d{1,3}", text):
        text = format(Decimal(text), "f")
    return re.sub(r"(?<=\d)\.0*$", "", text) if datatype in INTEGER_BOUNDS else text


def _advice(cell: str, respelt: str, datatype: str) -> str:
    if datatype in NUMBERS and re.fullmatch(r"[+-]?[1-9]\d{0,2}(\.\d{3})+", cell):
        return 'if a point marks its thousands, add decimal = ","; if not, give datatype = "xsd:decimal"'
    if datatype in DURATIONS:
        return f'write it as 30:00:00 or as P1DT6H; if it stands for no value, add missing = ["{cell}"]'
    if datatype in INTEGER_BOUNDS and is_number(respelt):
        return 'to read every number, give the column datatype = "xsd:decimal"'
    return f'if it stands for no value, add missing = ["{cell}"]'
