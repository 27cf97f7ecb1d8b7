"""Reads a mapping into rules, checking every name and column against the ontology and the source."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Final

from elowl.errors import LoadError, QueryError
from elowl.mapping import keys
from elowl.mapping.cells import MOMENTS, NUMBERS, ValueColumn, natural_datatype
from elowl.mapping.identifiers import IdColumn
from elowl.mapping.keys import Entry, as_list, checked
from elowl.mapping.rules import ClassColumn, FixedClass, Individual, Rule
from elowl.mapping.sources.base import choices
from elowl.mapping.sources.catalog import Catalog, identity
from elowl.mapping.sources.files import Remote
from elowl.mapping.sources.layout import ERROR_CELLS
from elowl.mapping.sources.spreadsheets import Spreadsheet
from elowl.mapping.tables import Choice, Table
from elowl.mapping.templates import HOLE, IriColumn, Template, expand, parse_template
from elowl.mapping.vocabulary import Vocabulary
from elowl.model import datatypes
from elowl.model.expressions import Datatype
from elowl.model.ids import OWL, RDF, XSD, Role
from elowl.model.values import LANG_STRING, STRING, STRING_PATTERNS

_XSD_NAMES: Final = """anyURI base64Binary boolean byte date dateTime dateTimeStamp dayTimeDuration decimal
double duration float gDay gMonth gMonthDay gYear gYearMonth hexBinary int integer language long Name NCName
negativeInteger NMTOKEN nonNegativeInteger nonPositiveInteger normalizedString positiveInteger short string
time token unsignedByte unsignedInt unsignedLong unsignedShort yearMonthDuration"""


def parse_mapping(
    given: object, name: str, catalog: Catalog, vocabulary: Vocabulary
) -> tuple[list[Rule], list[Rule]]:
    """The rules that make assertions and those that give labels, from a TOML file or a dict of its keys."""
    with _at(name):
        document = checked(keys.read_toml(given) if isinstance(given, Path) else given, keys.TOP_KEYS)
        vocabulary.prefixes.update(checked(document.get("prefixes", {}), None))
        if not document.get("map"):
            raise ValueError("it maps nothing; start each table's entry with [[map]]")
    entries: dict[str, Entry] = {}
    for number, listed in enumerate(document["map"], 1):
        with _at(place := f"{name}, [[map]] {number}"):
            entry = entries[place] = _with_defaults(checked(listed, keys.MAP_KEYS), document)
            catalog.expect(entry["source"], keys.file_options(entry), _columns_named(entry))
    rules: list[Rule] = []
    labels: list[Rule] = []
    for place, entry in entries.items():
        with _at(place):
            source = catalog.source(entry["source"], keys.file_options(entry))
            relation = source.relation(entry.get("table"), entry.get("select"))
            missing = tuple(entry.get("missing", ()))
            errors = [cell for cell in ERROR_CELLS if isinstance(source, Spreadsheet) and cell not in missing]
            table = Table(
                source, relation, place, (*missing, *errors), select=entry.get("select"), errors=tuple(errors)
            )
            parser = _MapParser(entry, table, vocabulary)
            rules += parser.rules()
            labels += parser.labels()
    return rules, labels


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, LoadError, QueryError) as error:
        raise LoadError(f"{place}: {error}") from None


def _with_defaults(entry: Entry, document: Entry) -> Entry:
    """How the default source is written says nothing of another source."""
    is_other = len({identity(each["source"]) for each in (entry, document) if "source" in each}) > 1
    inherited = keys.SPELLING_KEYS if is_other else keys.SPELLING_KEYS | keys.SOURCE_KEYS
    entry = {key: value for key, value in document.items() if key in inherited} | entry
    for key in ("source", "subject"):
        if key not in entry or (isinstance(entry[key], str) and not entry[key]):
            raise ValueError(f"{key} is missing")
    if "table" in entry and "select" in entry:
        raise ValueError("give a table or a select, not both")
    if not any(entry.get(key) for key in ("class", "some", "objects", "values", "label")):
        raise ValueError("it asserts nothing; give a class, some, objects or values")
    return entry


def _columns_named(entry: Entry) -> Iterator[str]:
    """The columns that a map reads, and every name in its SELECT. Mistakes are left to `_MapParser`."""
    targets = {
        key: [target for given in entry.get(key, {}).values() for target in as_list(given)]
        for key in ("some", "objects", "values")
    }
    for template in (entry["subject"], *entry.get("class", ()), *targets["some"], *targets["objects"]):
        yield from HOLE.findall(str(template))
    for value in (*targets["values"], entry.get("label")):
        if isinstance(column := value.get("column") if isinstance(value, dict) else value, str):
            yield _unbraced(column)
    for key in ("only", "exclude", "split", "whole_numbers"):
        yield from entry.get(key, ())
    names = re.findall(r"""'[^']*'|"([^"]+)"|(\w+)""", entry.get("select", ""))
    yield from filter(None, map("".join, names))


def _unbraced(column: str) -> str:
    return re.sub(r"^\{(.*)\}$", r"\1", column)


class _MapParser:
    """Makes the rules of one [[map]]."""

    def __init__(self, entry: Entry, table: Table, vocabulary: Vocabulary) -> None:
        self._entry, self._table, self._vocabulary = entry, table, vocabulary
        self._whole = dict(self._whole_numbers())
        self._ids: dict[str, IdColumn] = {}
        chosen, separators = tuple(self._choices()), dict(self._separators())
        self._table = replace(table, choices=chosen, separators=separators, ids=self._ids)
        with _at("subject"):
            self._subject = self._individual(entry["subject"])

    def rules(self) -> list[Rule]:
        table, subject = self._table, self._subject
        with _at("class"):
            rules = [Rule(table, subject, None, self._class(name)) for name in self._entry.get("class", ())]
        for key in ("some", "objects", "values"):
            for name, targets in self._entry.get(key, {}).items():
                with _at(f"{key}.{name}"):
                    role = self._vocabulary.role(name, data=key == "values")
                    rules += (self._property_rule(key, role, target) for target in as_list(targets))
        return rules

    def labels(self) -> list[Rule]:
        if "label" not in self._entry:
            return []
        with _at("label"):
            if isinstance(source := self._table.source, Remote):
                raise ValueError(f"{source.label} is not on this machine; map the column under `values`")
            column = self._column(_unbraced(self._entry["label"]))
        return [Rule(self._table, self._subject, None, ValueColumn((column,), STRING))]

    def _choices(self) -> Iterator[Choice]:
        for key in ("only", "exclude"):
            for column, cells in self._entry.get(key, {}).items():
                with _at(f"{key}.{column}"):
                    yield Choice(self._column(column), keys.chosen_cells(cells), keep=key == "only")

    def _separators(self) -> Iterator[tuple[str, str]]:
        for column, separator in self._entry.get("split", {}).items():
            with _at(f"split.{column}"):
                if not isinstance(separator, str) or not separator:
                    raise ValueError('expected the text between the values, such as "|"')
                yield self._column(column), separator

    def _whole_numbers(self) -> Iterator[tuple[str, bool]]:
        for column, is_whole in self._entry.get("whole_numbers", {}).items():
            with _at(f"whole_numbers.{column}"):
                if not isinstance(is_whole, bool):
                    raise ValueError("expected true or false")
                if is_whole and isinstance(self._table.source, Remote):
                    raise ValueError(f"the cells of {self._table.source.label} are read as they are")
                yield self._column(column), is_whole

    def _property_rule(self, key: str, role: Role, target: object) -> Rule:
        if key == "some":
            return Rule(self._table, self._subject, None, self._class(target, role))
        maker = self._value(target, role) if key == "values" else self._individual(target)
        return Rule(self._table, self._subject, role, maker)

    def _class(self, text: object, some: Role | None = None) -> FixedClass | ClassColumn:
        if not isinstance(text, str):
            raise ValueError('expected a class, or a "{column}" that holds one')
        template = parse_template(text)
        if template.columns:
            columns = tuple(map(self._column, template.columns))
            return ClassColumn(template.pieces, columns, self._entry.get("skip_unknown_classes", False), some)
        try:
            concept = self._vocabulary.concept(text)
        except QueryError:
            if text in self._table.relation.columns:
                raise ValueError(f'unknown class {text}; for the column, write "{{{text}}}"') from None
            raise
        return FixedClass(concept if some is None else self._vocabulary.existential(some, concept))

    def _individual(self, text: object) -> Individual:
        """The maker of an individual, whose columns are noted in the table's `ids`."""
        maker = self._template(text)
        if not isinstance(self._table.source, Remote):
            for column, prefixes in zip(maker.columns, maker.cell_prefixes(), strict=True):
                known = self._ids.get(column, IdColumn()).prefixes
                is_curie = isinstance(maker, IriColumn)
                self._ids[column] = IdColumn(self._whole.get(column), (*known, *prefixes), is_curie)
        return maker

    def _template(self, text: object) -> Individual:
        if not isinstance(text, str):
            raise ValueError('expected an IRI template, such as "http://example.org/{id}"')
        template = parse_template(text)
        columns = tuple(map(self._column, template.columns))
        if template.pieces == ("", ""):
            return IriColumn((columns[0],), tuple(self._vocabulary.prefixes.items()))
        start = expand(template.pieces[0], self._vocabulary.prefixes)
        if start is None and not columns:
            names = self._vocabulary.names
            start = names.terms.iri(names.individual(text))
        if start is None:
            raise ValueError(f"{text!r} starts with neither an IRI nor a prefix from [prefixes]")
        return Template((start, *template.pieces[1:]), columns)

    def _value(self, target: object, role: Role) -> ValueColumn:
        value = checked({"column": target} if isinstance(target, str) else target, keys.VALUE_KEYS)
        if "column" not in value:
            raise ValueError("column is missing")
        column = self._column(_unbraced(value["column"]))
        if "language" in value:
            if "datatype" in value:
                raise ValueError("give a datatype or a language, not both")
            if not re.fullmatch(r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*", value["language"]):
                raise ValueError(f"{value['language']!r} is not a language tag")
            return ValueColumn((column,), LANG_STRING, value["language"].lower(), keeps_empty=True)
        natural = natural_datatype(self._table.sql_type(column))
        datatype = self._datatype(value["datatype"]) if "datatype" in value else self._of_range(role, natural)
        if datatype is None and natural == STRING and value.keys() & keys.SPELLING_KEYS:
            has_time = re.search("%[HI]", value.get("date_format", ""))
            datatype = XSD + ("decimal" if "decimal" in value else "dateTime" if has_time else "date")
        if datatype is None:
            return self._as_typed(column, natural)
        return self._spelt(ValueColumn((column,), datatype, keeps_empty=datatype == STRING), value, natural)

    def _of_range(self, role: Role, natural: str) -> str | None:
        """The datatype of a property's range, unless the column's own type has only values of it."""
        for datatype in self._vocabulary.ranges(role):
            fits = datatypes.subsumes(Datatype(datatype), Datatype(natural))
            if not (fits or (natural == STRING and datatype in STRING_PATTERNS)):
                return datatype
            if natural == STRING:
                return natural
        return None

    def _as_typed(self, column: str, natural: str) -> ValueColumn:
        """The values as the source types them."""
        table = self._table
        if isinstance(table.source, Remote):
            raise ValueError(f"give a datatype, since the columns of {table.source.label} are not known")
        storage = None if column in table.separators else table.relation.storage_classes.get(column)
        if storage is None:
            typed = ValueColumn((column,), natural, keeps_empty=natural == STRING)
            return self._spelt(typed, {}, natural) if natural in MOMENTS else typed
        datatype = STRING if storage.takes_text else natural
        return ValueColumn((column, storage.column), datatype, keeps_empty=natural == STRING)

    def _spelt(self, maker: ValueColumn, value: Entry, natural: str) -> ValueColumn:
        """With the `date_format` and the `decimal` of the value, or else of the map."""
        given = self._entry | value
        source = self._table.source
        is_workbook = isinstance(source, Spreadsheet) and source.is_workbook
        if is_workbook and given.get("decimal", ".") != self._entry.get("decimal", "."):
            raise ValueError("for a workbook, give `decimal` for the whole [[map]]")
        decimal = None if natural in NUMBERS else given.get("decimal")  # A database prints a point.
        return replace(maker, date_format=given.get("date_format"), decimal=decimal)

    def _datatype(self, name: str) -> str:
        prefixes = {"xsd": XSD, "rdf": RDF, "owl": OWL} | self._vocabulary.prefixes
        iri = expand(name if ":" in name else f"xsd:{name}", prefixes)
        if iri is None or (iri.startswith(XSD) and iri.removeprefix(XSD) not in _XSD_NAMES.split()):
            advice = choices(name.rpartition(":")[2], _XSD_NAMES.split(), "alternatives")
            raise ValueError(f"unknown datatype {name!r}; {advice}")
        return iri

    def _column(self, name: str) -> str:
        columns, source = self._table.relation.columns, self._table.source
        if name in columns or isinstance(source, Remote):
            return name
        if len(alike := [column for column in columns if column.lower() == name.lower()]) == 1:
            return alike[0]
        advice = choices(name, columns, "columns")
        if isinstance(source, Spreadsheet) and "columns" not in self._entry and "select" not in self._entry:
            key = "sheet" if source.is_workbook else "delimiter"
            advice += (
                f" (if that row is not the header, set `{key}`; if there is none, list them in `columns`)"
            )
        raise ValueError(f"there is no column {name!r} in {source.label}; {advice}")
