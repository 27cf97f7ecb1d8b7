"""Reads Parquet on Spark's executors, so that each cell has the text that DuckDB gives it."""

import re
from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import Any, Final
from urllib.parse import unquote, urlsplit

from pyspark.sql import Column, DataFrame, SparkSession, functions

from elowl.mapping.rules import Rule
from elowl.mapping.sources.files import Remote
from elowl.mapping.sources.parquet import NULL_PARTITIONS, Parquet, partition
from elowl.mapping.tables import Choice, Table

_SPELT_ALIKE: Final = re.compile(
    r"VARCHAR|BOOLEAN|DATE|DOUBLE|FLOAT|U?(TINYINT|SMALLINT|INTEGER|BIGINT)|DECIMAL.*\)|TIMESTAMP( WITH.*E)?"
)
"""The types, by DuckDB's names, that `_text` knows."""


def can_read(rule: Rule) -> bool:
    table = rule.table
    if not (isinstance(table.source, Parquet) and table.relation.stored):
        return isinstance(table.source, Remote)
    if any(map(table.is_respelt, rule.columns)):
        return False
    columns = (*rule.columns, *(choice.column for choice in table.choices))
    return all(_SPELT_ALIKE.fullmatch(table.relation.columns[column]) for column in columns) and (
        table.source.has_one_schema()
    )


def rule_cells(spark: SparkSession, rule: Rule) -> DataFrame:
    """The rule's columns as `text0`, `text1` and so on, in the rows that its table chooses."""
    table = rule.table
    frame, text = _open(spark, table)
    for choice in table.choices:
        listed = _is_listed(text(choice.column), choice, table)
        frame = frame.where(listed if choice.keep else ~listed)
    names = {column: f"cell{number}" for number, column in enumerate(dict.fromkeys(rule.columns))}
    frame = frame.select([text(column).alias(name) for column, name in names.items()] or [functions.lit(1)])
    for column, name in names.items():
        if column in table.separators:
            frame = frame.where(~_is_empty(frame[name], table))
            frame = frame.withColumn(name, functions.explode(_values(frame[name], table.separators[column])))
    cells = [frame[names[column]].alias(f"text{number}") for number, column in enumerate(rule.columns)]
    return frame.select(cells) if cells else frame


def _open(spark: SparkSession, table: Table) -> tuple[DataFrame, Callable[[str], Column]]:
    """The rows, and the text of a column. Partitions are read here, since Spark would retype 007 as 7."""
    source = table.source
    if isinstance(source, Parquet):
        with table.reading():
            source.prepare()
        root = str(source.path)
        locations = ["file://" + re.sub(r"[][{}*?\\]", r"\\\g<0>", str(file)) for file in source.files()]
    else:
        assert isinstance(source, Remote)
        root, locations = urlsplit(source.url).path, [source.url]
    frame = spark.read.options(mergeSchema=True, recursiveFileLookup=True).parquet(*locations)
    depth = len([name for name in root.split("/") if name])
    paths = (unquote(urlsplit(file).path) for file in frame.inputFiles())
    folders = {name for path in paths for name in path.strip("/").split("/")[depth:-1]}
    keys = {key.lower(): key for folder in folders for key in partition([folder])}
    types = {name.lower(): kind for name, kind in frame.dtypes}

    def text(column: str) -> Column:
        name = column.lower()
        cells = [_partition_cell(keys[name], depth)] if name in keys else []
        if name in types or not cells:
            cells.append(_text(frame["`" + column.replace("`", "``") + "`"], types.get(name, "")))
        return functions.coalesce(*cells)

    return frame, text


def _partition_cell(key: str, depth: int) -> Column:
    """The value in the last folder `key=value` that is deeper than `depth`."""
    path = _decoded(functions.regexp_replace("_metadata.file_path", "^[^/]*(//[^/]*)?/", ""))
    names = functions.split(path, "/")
    folders = functions.slice(
        names, depth + 1, functions.greatest(functions.size(names) - depth - 1, functions.lit(0))
    )
    named = functions.filter(functions.transform(folders, _decoded), lambda name: name.startswith(f"{key}="))
    value = functions.substring(functions.try_element_at(named, functions.lit(-1)), len(key) + 2, 1 << 30)
    return functions.when(~value.isin(*NULL_PARTITIONS), value)


def _decoded(text: Column) -> Column:
    """With its percent escapes undone. A plus sign, and a percent sign that starts no escape, stay."""
    guarded = functions.regexp_replace(text, "%(?![0-9a-fA-F]{2})", "%25")
    return functions.url_decode(functions.regexp_replace(guarded, r"\+", "%2B"))


def _text(cell: Column, kind: str) -> Column:
    if kind == "timestamp":  # In UTC, whatever the session's time zone is.
        moment = functions.convert_timezone(None, functions.lit("UTC"), cell.cast("timestamp_ntz"))
        return functions.concat(moment.cast("string"), functions.lit("+00"))
    if kind in ("double", "float"):
        return _shortest_digits(single=kind == "float")(cell)
    if digits := re.fullmatch(r"decimal\((\d+),(\d+)\)", kind):
        plain = functions.regexp_replace(functions.format_number(cell, int(digits[2])), ",", "")
        return functions.regexp_replace(plain, r"^(-?)0\.", "$1.") if digits[1] == digits[2] else plain
    return cell.cast("string")


def _shortest_digits(single: bool) -> Any:
    """Spark would write 12345678.0 as 1.2345678E7. The function is local, so that executors need no elowl."""

    def spell(number: float | None) -> str | None:
        import numpy

        if number is None:
            return None
        return repr(float(str(numpy.float32(number))) if single else float(number))

    return functions.udf(spell, "string", useArrow=False)


def _is_listed(cell: Column, choice: Choice, table: Table) -> Column:
    tests = [_is_empty(cell, table) if "" in choice.cells else functions.lit(False)]
    if listed := [text for text in choice.cells if text]:
        tests.append(cell.isin(*listed))
        if separator := table.separators.get(choice.column):
            tests.append(functions.exists(_values(cell, separator), lambda value: value.isin(*listed)))
    return functions.coalesce(reduce(or_, tests), functions.lit(False))


def _is_empty(cell: Column, table: Table) -> Column:
    return functions.coalesce(cell, functions.lit("")).isin("", *table.missing)


def _values(cell: Column, separator: str) -> Column:
    pieces = functions.split(cell, "".join(f"\\x{{{ord(character):x}}}" for character in separator))
    return functions.array_remove(functions.transform(pieces, lambda piece: functions.trim(piece)), "")
