"""Tells, without fetching their rows, whether mapped tables give each individual at most one class."""

from collections.abc import Callable, Sequence
from itertools import combinations

from elowl.mapping.columns import Columns
from elowl.mapping.rules import ClassColumn, FixedClass, Rule
from elowl.mapping.sources.files import Remote
from elowl.mapping.templates import Template
from elowl.model.ids import Concept


def has_one_class_each(rules: Sequence[Rule], counts: Callable[[Concept], bool]) -> bool:
    """True only if no individual gets two of the classes that count. Any in a class column is taken to."""
    giving = [
        rule
        for rule in rules
        if (isinstance(rule.object, ClassColumn) and rule.object.some is None)
        or (isinstance(rule.object, FixedClass) and counts(rule.object.concept))
    ]
    return not any(_may_share(*two) for two in combinations(giving, 2)) and all(map(_gives_one, giving))


def _may_share(first: Rule, second: Rule) -> bool:
    """Whether two rules can have one subject, as far as their templates tell."""
    if not (isinstance(first.subject, Template) and isinstance(second.subject, Template)):
        return True
    one, other = first.subject.pieces[0], second.subject.pieces[0]
    return one.startswith(other) or other.startswith(one)


def _gives_one(rule: Rule) -> bool:
    table, subject, maker = rule.table, rule.subject, rule.object
    if not isinstance(maker, ClassColumn):
        return True
    if isinstance(table.source, Remote) or not isinstance(subject, Template) or not subject.columns:
        return False

    def spelt(pieces: Sequence[str], columns: Sequence[str]) -> str:
        cells = zip(map(table.text, columns), map(table.source.string, pieces[1:]), strict=True)
        return " || ".join(f"{cell} || {piece}" for cell, piece in cells)

    if not subject.columns[1:] and not table.separators and Columns().kind(table, subject.columns[0]):
        key = Columns.key(table, subject.columns[0])  # A key is unique, and its index shows that quickly.
        if not table.fetch(
            f"SELECT 1 FROM {table.relation.sql} AS mapped GROUP BY {key} HAVING count(*) > 1 LIMIT 1"
        ):
            return True
    code = spelt(maker.pieces, maker.columns)
    groups = f"GROUP BY {spelt(subject.pieces, subject.columns)} HAVING min({code}) <> max({code})"
    return not table.fetch(f"SELECT 1 {table.rows(rule.columns, rule.presence())} {groups} LIMIT 1")
