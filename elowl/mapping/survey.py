"""The warnings about a mapping that runs, but probably does not say what was meant."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Final

from elowl.mapping.cells import NUMBERS, ValueColumn, is_number
from elowl.mapping.reader import Reader
from elowl.mapping.rules import ClassColumn, Rule
from elowl.mapping.sources.layout import COMMENT_MARKS
from elowl.mapping.sources.spreadsheets import Spreadsheet
from elowl.mapping.tables import Table
from elowl.mapping.templates import IriColumn, Template
from elowl.mapping.vocabulary import Vocabulary
from elowl.model.expressions import Cardinality, Datatype, Literal, Only, Some
from elowl.model.ids import THING, Concept, Role, is_literal
from elowl.model.parts import parts
from elowl.model.queries import RoleAtom
from elowl.model.terms import Terms
from elowl.model.values import INTEGER_BOUNDS

_SAMPLE: Final = 3
_LISTED: Final = 3
_NEAR_MISSES: Final = 1000
_SEPARATORS: Final = "|,;"
_STRAY: Final = "(?i)^(#+ |!|((grand |sub)?totals?|sum):?$)"


def problems(rules: Sequence[Rule], all_rules: Sequence[Rule], reader: Reader) -> Iterator[str]:
    """What a few rows show to be amiss with the rules of one [[map]]."""
    table = rules[0].table
    if not any(_asserts(rule, reader) for rule in rules):
        yield f"{table.place} makes no assertion: {_why_empty(rules, reader)}"
        yield from (f"{table.place}: {problem}" for problem in _error_cells(rules))
        return
    found = [*_dropped_empty_cells(table), *_near_misses(table), *_stray_rows(rules[0])]
    found += [*_error_cells(rules), *_rounded_numbers(rules)]
    for rule in rules:
        found += _classes_as_objects(rule, all_rules, reader)
        found += _numbers_as_text(rule, reader)
        found += _points_between_thousands(rule)
    yield from (f"{table.place}: {problem}" for problem in found)


def outdated_terms(vocabulary: Vocabulary) -> Iterator[str]:
    """A sentence for the terms that were followed, for those that were floats, and for the obsolete ones."""
    display = vocabulary.names.display
    if followed := vocabulary.followed:
        examples = (f"{old} as {display(new)}" for old, new in followed.items())
        count = _count(
            followed,
            "outdated term (an alt_id, or obsolete with replaced_by) was",
            "outdated terms (alt_ids, or obsolete with replaced_by) were",
        )
        yield f"{count} read as the current one: {_some(examples, len(followed))}"
    if floats := vocabulary.floats:
        examples = (f"{old} as {display(new)}" for old, new in floats.items())
        count = _count(
            floats,
            "cell that ends in .0 names no class, and was",
            "cells that end in .0 name no class, and were",
        )
        yield f"{count} read as a whole number: {_some(examples, len(floats))}"
    if obsolete := vocabulary.obsolete:
        examples = (f"{old} ({display(concept)})" for old, concept in obsolete.items())
        count = _count(obsolete, "obsolete term has", "obsolete terms have")
        yield (
            f"{count} no single replacement, so a query for a current term misses those rows: "
            f"{_some(examples, len(obsolete))}"
        )


def text_compared(rule: Rule, vocabulary: Vocabulary, by: str) -> str:
    """The warning for a column of text that a query or an axiom takes for numbers."""
    assert rule.role is not None
    column = rule.object.columns[0]
    return (
        f"{by} compares {vocabulary.names.display(rule.role)} with a number, but column {column!r} is read "
        f'as text, which is never one; write {{ column = "{column}", datatype = "xsd:decimal" }}'
    )


def has_text(rule: Rule) -> bool:
    return isinstance(rule.object, ValueColumn) and rule.object.is_text


def numeric_roles(item: object, terms: Terms) -> set[Role]:
    """The properties whose values a query or an axiom tests as numbers."""
    found = set()
    for part in parts(item):
        match part:
            case Some(role, filler) | Only(role, filler) | Cardinality(role, filler=filler):
                if any(map(_is_numeric, parts(filler))):
                    found.add(role)
            case RoleAtom(role, _, int(value)) if is_literal(value) and _is_numeric(terms.literal(value)):
                found.add(role)
    return found


def _is_numeric(part: object) -> bool:
    return (isinstance(part, Datatype) and part.iri in NUMBERS) or (
        isinstance(part, Literal) and part.datatype in NUMBERS
    )


def _asserts(rule: Rule, reader: Reader) -> bool:
    if not (rows := reader.select(rule, limit=1)):
        return False
    if not (isinstance(rule.object, ClassColumn) and rule.object.skip_unknown):
        return True
    return reader.make(rule, rule.object, rows[0][rule.span(True)]) != THING or any(
        concept != THING for concept in reader.classes(rule)
    )


def _why_empty(rules: Sequence[Rule], reader: Reader) -> str:
    table = rules[0].table
    whole = replace(table, choices=())
    if not _first(whole, "1"):
        if table.select is None:
            return f"{table.source.label} has no rows"
        return "; ".join(["its select gives no rows", *_dropped_empty_cells(table)])
    for choice in table.choices:
        if not _first(replace(table, choices=(choice,)), "1"):
            cells = _first(whole, f"DISTINCT {table.source.text(choice.column)}", limit=_LISTED + 1)
            held = _some(sorted(repr(cell or "") for cell in cells), len(cells))
            return f"{choice.key} leaves no row; the column holds {held}"
    if not _first(table, "1"):
        return f"no row passes {' and '.join(choice.key for choice in table.choices)} together"
    for rule in rules:
        if rows := reader.select(rule, limit=1):
            return (
                f"no cell names a class, and skip_unknown_classes passes over them, such as {rows[0][-1]!r}"
            )
    columns = dict.fromkeys(column for rule in rules for column in rule.columns)
    absent = table.listed(["", *table.missing])
    listed = " or `missing`" if len(table.missing) > len(table.errors) else ""
    empty = [c for c in columns if not _first(table, "1", f"{table.source.text(c)} NOT IN ({absent})")]
    if empty:
        return f"column {empty[0]!r} is empty{listed} in every row"
    return f"no row has all the cells that an assertion needs, of {', '.join(map(repr, columns))}"


def _dropped_empty_cells(table: Table) -> Iterator[str]:
    """In SQL, NULL <> 'NOT' is not true."""
    if table.select is None or not isinstance(table.source, Spreadsheet):
        return
    negated = re.findall(r'(?i)("[^"]+"|\w+)\s*(?:<>|!=|NOT\s+(?:IN|I?LIKE)\b)', table.select)
    for column in dict.fromkeys(name.strip('"') for name in negated):
        minded = re.search(rf'(?i){re.escape(column)}"?\s+IS\s*(NOT\s*)?NULL', table.select)
        if not minded and table.source.has_empty_cell(column):
            yield (
                f"an empty cell is NULL, so the select's test of {column!r} drops the rows that have one; "
                f"to keep them, choose rows with exclude.{column} = [...]"
            )


def _near_misses(table: Table) -> Iterator[str]:
    """The cells `not` and `NOT|enables` are not the NOT that `exclude` lists. Only files are scanned."""
    if table.source.indexed:
        return
    whole = replace(table, choices=())
    for choice in table.choices:
        text, listed = table.source.text(choice.column), set(choice.cells) - {""}
        if not listed:
            continue
        lower = table.listed(cell.lower() for cell in listed)
        has_one = f"list_has_any(regexp_split_to_array(lower({text}), ' *[{_SEPARATORS}] *'), [{lower}])"
        for cell in sorted(filter(None, _first(whole, f"DISTINCT {text}", has_one, _NEAR_MISSES))):
            separator = table.separators.get(choice.column)
            if cell in listed or (separator and listed & _values(cell, separator)):
                continue
            marks = [mark for mark in _SEPARATORS if listed & _values(cell, mark)]
            remedy = "if that means the same, list it too"
            if marks:
                remedy = f'if that holds several values, add split.{choice.column} = "{marks[0]}"'
            yield f"{choice.key} does not match the cell {cell!r}; {remedy}"
            break


def _values(cell: str, separator: str) -> set[str]:
    return {value.strip() for value in cell.split(separator)}


def _stray_rows(rule: Rule) -> Iterator[str]:
    """A comment or a line of totals that has all its cells is read as a row."""
    table = rule.table
    if not (isinstance(table.source, Spreadsheet) and table.relation.stored and rule.subject.columns):
        return
    column = rule.subject.columns[0]
    text = table.source.text(column)
    for cell in filter(None, _first(table, text, f"regexp_matches({text}, '{_STRAY}')")):
        if cell.startswith(COMMENT_MARKS):
            yield f'{cell!r} is read as a row; if it is a comment, add comment = "{cell[0]}"'
        else:
            yield f'{cell!r} is read as a row; if it sums up the others, add exclude.{column} = ["{cell}"]'


def _error_cells(rules: Sequence[Rule]) -> Iterator[str]:
    """A formula that failed gives no value, and so its row says less than it should."""
    table = rules[0].table
    columns = [*(column for rule in rules for column in rule.columns), *(c.column for c in table.choices)]
    for column in dict.fromkeys(columns) if table.errors else ():
        text = table.source.text(column)
        for cell in _first(table, text, f"{text} IN ({table.listed(table.errors)})"):
            yield (
                f"column {column!r} has {cell}, the error of a formula, which is read as an empty cell; mend "
                f'the formula, or add missing = ["{cell}"]'
            )


def _rounded_numbers(rules: Sequence[Rule]) -> Iterator[str]:
    """Excel keeps 15 digits, which is enough for a measurement and too few for a long id."""
    source = rules[0].table.source
    makers = (maker for rule in rules for maker in (rule.subject, rule.object))
    exact = (maker for maker in makers if not isinstance(maker, ValueColumn) or maker.is_text)
    for column in dict.fromkeys(column for maker in exact for column in maker.columns):
        if isinstance(source, Spreadsheet) and column in source.rounded:
            yield (
                f"cell {source.rounded[column]}, in column {column!r}, is a number of more than the 15 "
                "digits that Excel keeps, so its end is lost; format the column as text and fill it again"
            )


def _classes_as_objects(rule: Rule, all_rules: Sequence[Rule], reader: Reader) -> Iterator[str]:
    maker, vocabulary = rule.object, reader.vocabulary
    if rule.role is None or not isinstance(maker, Template | IriColumn):
        return
    # Another map may type the individual that is named after the class.
    typed = (other.subject for other in all_rules if isinstance(other.object, ClassColumn))
    if any(getattr(subject, "pieces", ()) == getattr(maker, "pieces", ()) for subject in typed):
        return
    for row in reader.select(rule, limit=_SAMPLE):
        cells = row[rule.span(True)]
        is_id = len(cells) == 1 and ":" in cells[0] and vocabulary.is_class(cells[0])
        if is_id or vocabulary.is_class(f"<{reader.terms.iri(reader.make(rule, maker, cells))}>"):
            name = vocabulary.names.display(rule.role)
            what = (
                f"column {maker.columns[0]!r} holds classes, such as {cells[0]}" if cells else "it is a class"
            )
            yield (
                f"objects.{name} makes an individual that is in no class, but {what}; to say that the "
                f"subject has {name} to some instance of the class, write `some` in place of `objects`"
            )
            return


def _numbers_as_text(rule: Rule, reader: Reader) -> Iterator[str]:
    if rule.role is not None and has_text(rule) and reader.vocabulary.has_data_axioms(rule.role):
        cells = [row[-1] for row in reader.select(rule, limit=_SAMPLE)]
        vocabulary = reader.vocabulary
        if any(map(is_number, cells)) and rule.role in numeric_roles(tuple(vocabulary.axioms), reader.terms):
            yield text_compared(rule, vocabulary, "the ontology")


def _points_between_thousands(rule: Rule) -> Iterator[str]:
    """2.000 is two, but probably not in a column of integers or where semicolons spare the decimal comma."""
    maker, table = rule.object, rule.table
    if not (isinstance(maker, ValueColumn) and isinstance(table.source, Spreadsheet)) or maker.decimal:
        return
    if maker.datatype in (NUMBERS if table.source.delimiter == ";" else INTEGER_BOUNDS):
        text = table.source.text(maker.columns[0])
        thousands = f"regexp_full_match({text}, '[+-]?[1-9][0-9]{{0,2}}[.][0-9]{{3}}')"
        cells = _first(table, text, thousands)
        if cells and not _first(table, "1", f"contains({text}, '.') AND NOT {thousands}"):
            yield (
                f"the point in {cells[0]!r}, in column {maker.columns[0]!r}, is read as a decimal point; add "
                'decimal = "," if it marks thousands, or decimal = "." if it does not'
            )


def _first(table: Table, selected: str, condition: str = "1 = 1", limit: int = 1) -> list[str | None]:
    """The first values of an expression in a table's chosen rows."""
    return [row[0] for row in table.fetch(f"SELECT {selected} {table.rows((), [condition])} LIMIT {limit}")]


def _count(items: Mapping[str, Concept], one: str, many: str) -> str:
    return f"1 {one}" if len(items) == 1 else f"{len(items):,} {many}"


def _some(examples: Iterable[str], count: int) -> str:
    return ", ".join(islice(examples, _LISTED)) + (", ..." if count > _LISTED else "")
