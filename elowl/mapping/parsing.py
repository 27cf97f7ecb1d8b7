"""Reads a mapping's TOML into rules, checking every name and column against the ontology and the source."""

import codecs
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Final

from elowl.errors import LoadError, QueryError
from elowl.mapping.cells import ValueColumn, natural_datatype
from elowl.mapping.rules import ClassColumn, FixedClass, Individual, Maker, Rule
from elowl.mapping.sources.base import choices
from elowl.mapping.sources.catalog import Catalog
from elowl.mapping.sources.files import Remote
from elowl.mapping.tables import Choice, Table
from elowl.mapping.templates import IriColumn, Template, expand, parse_template
from elowl.mapping.vocabulary import Vocabulary
from elowl.model.ids import OWL, RDF, XSD
from elowl.model.values import LANG_STRING, STRING

_TOP_KEYS: Final = {"source": str, "prefixes": dict, "map": list}
_MAP_KEYS: Final = {
    **dict.fromkeys(["source", "table", "select", "subject", "encoding", "delimiter", "label"], str),
    "class": list,
    **dict.fromkeys(["objects", "some", "only", "exclude", "split"], dict),
    "values": dict,
    "missing": list,
    "skip_unknown_classes": bool,
}
_VALUE_KEYS: Final = dict.fromkeys(["column", "datatype", "language"], str)
_SHAPES: Final = {str: "text in quotes", dict: "a table", list: "a list", bool: "true or false"}
_XSD_NAMES: Final = """anyURI base64Binary boolean byte date dateTime dateTimeStamp dayTimeDuration decimal
double duration float gDay gMonth gMonthDay gYear gYearMonth hexBinary int integer language long Name NCName
negativeInteger NMTOKEN nonNegativeInteger nonPositiveInteger normalizedString positiveInteger short string
time token unsignedByte unsignedInt unsignedLong unsignedShort yearMonthDuration"""


def parse_mapping(path: Path, catalog: Catalog, vocabulary: Vocabulary) -> tuple[list[Rule], list[Rule]]:
    """The rules that make assertions, and those that give labels."""
    with _at(str(path)):
        document = _checked(_read(path), _TOP_KEYS)
        vocabulary.prefixes.update(_checked(document.get("prefixes", {}), None))
        if not document.get("map"):
            raise ValueError("it maps nothing; start each table's entry with [[map]]")
    rules: list[Rule] = []
    labels: list[Rule] = []
    for number, entry in enumerate(document["map"], 1):
        place = f"{path}, [[map]] {number}"
        with _at(place):
            entry = {"source": document.get("source")} | _checked(entry, _MAP_KEYS)
            table = _table(entry, place, catalog)
            made = _Entry(table, vocabulary, entry)
            rules += made.rules(entry)
            labels += made.labels(entry)
    return rules, labels


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, LoadError, QueryError) as error:
        raise LoadError(f"{place}: {error}") from None


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise ValueError(error.strerror) from None
    except UnicodeError:
        raise ValueError("a mapping must be saved as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"not valid TOML: {error}") from None


def _checked(table: object, shapes: dict[str, Any] | None) -> dict[str, Any]:
    """A TOML table with known keys, or with any keys and text values. One text may stand for a list."""
    if not isinstance(table, dict):
        raise ValueError("expected a table of keys and values")
    checked = {}
    for key, value in table.items():
        if shapes is not None and key not in shapes:
            raise ValueError(f"unknown key {key!r}; {choices(key, shapes, 'keys')}")
        shape = str if shapes is None else shapes[key]
        checked[key] = value = [value] if shape is list and not isinstance(value, list) else value
        if not isinstance(value, shape):
            raise ValueError(f"{key} must be {_SHAPES[shape]}")
        if shape is list and key != "map" and not all(isinstance(item, str) for item in value):
            raise ValueError(f"{key} must be text in quotes, or a list of such")
    return checked


def _table(entry: dict[str, Any], place: str, catalog: Catalog) -> Table:
    for key in ("source", "subject"):
        if not entry.get(key):
            raise ValueError(f"{key} is missing")
    if "table" in entry and "select" in entry:
        raise ValueError("give a table or a select, not both")
    if len(entry.get("delimiter", ",")) != 1:
        raise ValueError('delimiter must be one character, such as ";" or "\\t"')
    try:
        encoding = codecs.lookup(entry["encoding"]).name if "encoding" in entry else None
    except LookupError:
        raise ValueError(f"unknown encoding {entry['encoding']!r}") from None
    source = catalog.source(entry["source"], encoding, entry.get("delimiter"))
    relation = source.relation(entry.get("table"), entry.get("select"))
    return Table(source, relation, place, tuple(entry.get("missing", ())))


class _Entry:
    """Makes the rules of one [[map]]."""

    def __init__(self, table: Table, vocabulary: Vocabulary, entry: dict[str, Any]) -> None:
        self._table = table
        chosen = [
            Choice(self._column(c), tuple(v), k == "only")
            for k in ("only", "exclude")
            for c, v in entry.get(k, {}).items()
        ]
        separators = {self._column(c): v for c, v in entry.get("split", {}).items()}
        self._table = replace(table, choices=tuple(chosen), separators=separators)
        self._vocabulary = vocabulary

    def rules(self, entry: dict[str, Any]) -> list[Rule]:
        with _at("subject"):
            subject = self._individual(entry["subject"])
        rules = []
        for name in entry.get("class", ()):
            with _at("class"):
                concept = self._class(name, entry.get("skip_unknown_classes", False))
            rules.append(Rule(self._table, subject, None, concept))
        for key, make in (("objects", self._individual), ("values", self._value)):
            for name, targets in entry.get(key, {}).items():
                with _at(f"{key}.{name}"):
                    role = self._vocabulary.role(name, data=key == "values")
                    for target in targets if isinstance(targets, list) else [targets]:
                        rules.append(Rule(self._table, subject, role, make(target)))
        for name, targets in entry.get("some", {}).items():
            with _at(f"some.{name}"):
                role = self._vocabulary.role(name, data=False)
                for target in targets if isinstance(targets, list) else [targets]:
                    filler = self._class(target, entry.get("skip_unknown_classes", False))
                    if isinstance(filler, FixedClass):
                        filler = FixedClass(self._vocabulary.existential(role, filler.concept))
                    else:
                        filler = replace(filler, some=role)
                    rules.append(Rule(self._table, subject, None, filler))
        if not rules and "label" not in entry:
            raise ValueError("it asserts nothing; give a class, some, objects or values")
        return rules

    def labels(self, entry: dict[str, Any]) -> list[Rule]:
        if "label" not in entry:
            return []
        with _at("label"):
            label = ValueColumn((self._column(entry["label"]),), STRING)
        return [Rule(self._table, self._individual(entry["subject"]), None, label)]

    def _class(self, text: str, skip_unknown: bool) -> FixedClass | ClassColumn:
        template = parse_template(text)
        if not template.columns:
            return FixedClass(self._vocabulary.concept(text))
        return ClassColumn(template.pieces, tuple(map(self._column, template.columns)), skip_unknown)

    def _individual(self, text: object) -> Individual:
        if not isinstance(text, str):
            raise ValueError('expected an IRI template, such as "http://example.org/{id}"')
        template = parse_template(text)
        columns = tuple(map(self._column, template.columns))
        if template.pieces == ("", ""):
            return IriColumn((columns[0],), tuple(self._vocabulary.prefixes.items()))
        start = expand(template.pieces[0], self._vocabulary.prefixes)
        if start is None and not columns:
            start = self._vocabulary.individual(text)
        if start is None:
            raise ValueError(f"{text!r} starts with neither an IRI nor a prefix from [prefixes]")
        return Template((start, *template.pieces[1:]), columns)

    def _value(self, target: object) -> Maker:
        value = _checked({"column": target} if isinstance(target, str) else target, _VALUE_KEYS)
        if "column" not in value:
            raise ValueError("column is missing")
        column = self._column(re.sub(r"^\{(.*)\}$", r"\1", value["column"]))
        if "language" in value:
            if "datatype" in value:
                raise ValueError("give a datatype or a language, not both")
            if not re.fullmatch(r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*", value["language"]):
                raise ValueError(f"{value['language']!r} is not a language tag")
            return ValueColumn((column,), LANG_STRING, value["language"].lower())
        if "datatype" in value:
            return ValueColumn((column,), self._datatype(value["datatype"]))
        if isinstance(self._table.source, Remote):
            raise ValueError(
                f"give a datatype, since the columns of {self._table.source.label} are not known"
            )
        return ValueColumn((column,), natural_datatype(self._table.relation.columns[column]))

    def _datatype(self, name: str) -> str:
        prefixes = {"xsd": XSD, "rdf": RDF, "owl": OWL} | self._vocabulary.prefixes
        iri = expand(name if ":" in name else f"xsd:{name}", prefixes)
        if iri is None or (iri.startswith(XSD) and iri.removeprefix(XSD) not in _XSD_NAMES.split()):
            advice = choices(name.rpartition(":")[2], _XSD_NAMES.split(), "alternatives")
            raise ValueError(f"unknown datatype {name!r}; {advice}")
        return iri

    def _column(self, name: str) -> str:
        columns = self._table.relation.columns
        if name in columns or isinstance(self._table.source, Remote):
            return name
        if len(alike := [column for column in columns if column.lower() == name.lower()]) == 1:
            return alike[0]
        advice = choices(name, columns, "columns")
        raise ValueError(f"there is no column {name!r} in {self._table.source.label}; {advice}")
