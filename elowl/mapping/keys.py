"""The keys of a mapping, and the check that each has a value of the right shape."""

import codecs
import datetime
import re
import tomllib
from collections.abc import Mapping, Set
from pathlib import Path
from typing import Any, Final, TypeAlias

from elowl.mapping.sources.base import choices
from elowl.mapping.sources.layout import Options

Entry: TypeAlias = dict[str, Any]

SOURCE_KEYS: Final = {
    "source": object,
    **dict.fromkeys(["encoding", "delimiter"], str),
    **dict.fromkeys(["comment", "columns"], list),
    "skip": int,
    "sheet": str | int,
}
"""The keys that say where a table is and how it is written. At the top of the file they are defaults."""
SPELLING_KEYS: Final = dict.fromkeys(["date_format", "decimal"], str)
TOP_KEYS: Final = {**SOURCE_KEYS, **SPELLING_KEYS, "prefixes": dict, "map": list}
MAP_KEYS: Final = {
    **SOURCE_KEYS,
    **SPELLING_KEYS,
    **dict.fromkeys(["table", "select", "subject", "label"], str),
    **dict.fromkeys(["class", "missing"], list),
    **dict.fromkeys(["some", "objects", "values", "only", "exclude", "split", "whole_numbers"], dict),
    "skip_unknown_classes": bool,
}
VALUE_KEYS: Final = {**dict.fromkeys(["column", "datatype", "language"], str), **SPELLING_KEYS}
_SHAPES: Final[dict[object, str]] = {
    str: "text in quotes",
    dict: "a table",
    list: "a list",
    bool: "true or false",
    int: "a whole number",
    str | int: "a name in quotes, or a number",
}


def read_toml(path: Path) -> Entry:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise ValueError(error.strerror) from None
    except UnicodeError:
        raise ValueError("a mapping must be saved as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"not valid TOML: {error}") from None


def checked(table: object, shapes: dict[str, Any] | None) -> Entry:
    """A TOML table with known keys, or with any keys and text values. One text may stand for a list."""
    if not isinstance(table, Mapping):
        raise ValueError("expected a table of keys and values")
    entry = {}
    for key, value in table.items():
        if not isinstance(key, str) or (shapes and isinstance(value, dict) and set(map(type, value)) - {str}):
            raise ValueError(f"keys must be text in quotes, and at {key!r} one is not")
        if shapes is not None and key not in shapes:
            raise ValueError(f"unknown key {key!r}; {choices(key, shapes, 'keys')}")
        shape = str if shapes is None else shapes[key]
        entry[key] = value = as_list(value) if shape is list else value
        if not isinstance(value, shape) or (isinstance(value, bool) and shape is not bool):
            raise ValueError(f"{key} must be {_SHAPES[shape]}")
        if shape is list and key != "map" and not all(isinstance(item, str) for item in value):
            raise ValueError(f"{key} must be text in quotes, or a list of such")
    if shapes is not None:
        _check_spelling(entry)
    return entry


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | Set) else [value]


def chosen_cells(value: object) -> tuple[str, ...]:
    """The cells that `only` or `exclude` lists. A number or a boolean stands for its usual spellings."""
    cells: list[str] = []
    for item in as_list(value.tolist() if hasattr(value, "tolist") else value):  # As from a data frame.
        match item:
            case str():
                cells.append(item)
            case bool():
                word = str(item)
                cells += (word, word.lower(), word.upper(), str(int(item)))
            case int() | float() if item % 1 == 0:
                cells += (str(int(item)), f"{int(item)}.0")
            case float() | datetime.date():
                cells.append(str(item))
            case _:
                raise ValueError('expected a list of cells in quotes, such as ["NOT"]')
    return tuple(cells)


def file_options(entry: Entry) -> Options:
    if len(entry.get("delimiter", ",")) != 1 or entry.get("delimiter", ",") in '"\r\n':
        raise ValueError('delimiter must be one character, such as ";" or "\\t"')
    try:
        encoding = codecs.lookup(entry["encoding"]).name if "encoding" in entry else None
        "".encode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {entry['encoding']!r}") from None
    if entry.get("skip", 0) < 0:
        raise ValueError("skip must be a number of lines, from 0 up")
    if "" in entry.get("comment", ()):
        raise ValueError('comment must be the text that starts a comment line, such as "#"')
    columns = tuple(name.strip() for name in entry.get("columns", ()))
    named = [name.lower() for name in columns if name]
    if "columns" in entry and (not named or len(set(named)) < len(named)):
        raise ValueError('columns must be different names, with "" for a column that is not used')
    comment, skip = tuple(entry.get("comment", ())), entry.get("skip", 0)
    decimal = entry.get("decimal", ".")
    return Options(encoding, entry.get("delimiter"), comment, skip, columns, entry.get("sheet"), decimal)


def _check_spelling(entry: Entry) -> None:
    if entry.get("decimal", ".") not in (".", ","):
        raise ValueError('decimal must be "." or ","')
    if "date_format" in entry:
        codes = re.findall("%(.)", entry["date_format"])
        parts = all(set(codes) & set(part) for part in ("Yy", "mbBj", "dj"))
        if not parts or len(set(codes)) < len(codes) or not set(codes) <= set("YymbBdjaAHIMSfpz"):
            raise ValueError('date_format must place the day, the month and the year, as "%d/%m/%Y" does')
