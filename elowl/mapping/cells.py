"""Columns of data values: from the text that a database or a spreadsheet prints to a literal."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Final

from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import INTEGER_BOUNDS, STRING, is_well_formed

_BOOLEANS: Final = {"t": "true", "yes": "true", "f": "false", "no": "false"}
_SPECIAL_FLOATS: Final = {"inf": "INF", "infinity": "INF", "-inf": "-INF", "-infinity": "-INF", "nan": "NaN"}
_DATATYPES: Final = (
    (r"bool(ean)?", "boolean"),
    (r"(u?(tiny|small|medium|big|huge)?int(eger)?\d*|unsigned big int)", "integer"),
    (r"(numeric|decimal|real|float|double)[\w ]*", "decimal"),
    (r"(timestamp|datetime)[\w ]*", "dateTime"),
    (r"date", "date"),
)


@dataclass(frozen=True, slots=True)
class ValueColumn:
    columns: tuple[str]
    datatype: str
    language: str = ""

    @property
    def is_text(self) -> bool:
        return self.datatype == STRING or bool(self.language)

    def literal(self, cell: str) -> Literal:
        literal = Literal(_respell(cell, self.datatype), self.datatype, self.language)
        if not is_well_formed(literal):
            raise ValueError(f"{cell!r} is not an {self.datatype.replace(XSD, 'xsd:')}; {self._advice(cell)}")
        return literal

    def _advice(self, cell: str) -> str:
        if self.datatype in (XSD + "date", XSD + "dateTime"):
            return "dates are written 2031-12-24, and times of day 2031-12-24 18:30:00"
        if re.fullmatch(r"[+-]?[\d.]+,[\d,.]+", cell):
            return "numbers are written with a decimal point and no comma"
        return f'if it stands for no value, add missing = ["{cell}"]'


def natural_datatype(sql_type: str) -> str:
    """The datatype for a column that the mapping gives none."""
    name = re.sub(r"\(.*?\)", "", sql_type).strip().lower()
    return next((XSD + datatype for types, datatype in _DATATYPES if re.fullmatch(types, name)), STRING)


def _respell(cell: str, datatype: str) -> str:
    """XSD's spelling of a value that SQL and spreadsheets spell differently."""
    if datatype in INTEGER_BOUNDS:
        return re.sub(r"(?<=\d)\.0+$", "", cell)
    match datatype.removeprefix(XSD):
        case "boolean":
            return _BOOLEANS.get(cell.lower(), cell.lower())
        case "double" | "float":
            return _SPECIAL_FLOATS.get(cell.lower(), cell)
        case "decimal" if re.fullmatch(r"[+-]?\d+(\.\d*)?[eE][+-]?\d{1,3}", cell):
            return format(Decimal(cell), "f")
        case "dateTime" | "dateTimeStamp":
            moment = re.sub(r"^(\S+)[ T](\d\d:\d\d)(?![:\d])", r"\1T\2:00", cell).replace(" ", "T", 1)
            return re.sub(r"(T[\d:.]+[+-]\d\d)$", r"\1:00", moment)
    return cell
