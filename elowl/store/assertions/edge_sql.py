"""The SQL that reads property assertions from a quadstore."""

from collections.abc import Set
from typing import Final

from elowl.helpers.thresholds import THRESHOLDS
from elowl.store.assertions.usage import Usage
from elowl.store.triple_tables import listed, packed

HUB: Final = 48
"""A node with so many rows is searched by predicate."""


class EdgeReader:
    """The statements that read some roles from one table in one direction.

    Each returns the role in place of the predicate, and ends in the columns o and d for a literal.
    `all_` statements read every edge, `rows` and `starts` those of one node, `rows_of` those of many nodes,
    and `any_` statements a node's edges under any predicate. A *start* is an edge without its far end.
    """

    def __init__(self, usage: Usage, table: str, forwards: bool, predicates: Set[int]) -> None:
        tables = usage.tables
        self.table, self.forwards, self.predicates = table, forwards, predicates
        self.has_notes = any(usage.has_notes(table, p) for p in predicates)
        self.from_values = table == "datas" and not forwards
        self.has_few_predicates = len(predicates) <= THRESHOLDS.few_predicates
        self.needs_no_decoding = table == "objs" and not self.has_notes
        sign = "" if forwards else "-"
        self.roles = {tables.symbols.get(p, p) * (1 if forwards else -1): p for p in predicates}
        cases = "".join(f" WHEN {p} THEN {tables.symbols[p]}" for p in predicates if p in tables.symbols)
        role = sign + (f"CASE p{cases} ELSE p END" if cases else "p")
        near, far = ("s", "o") if forwards else ("o", "s")
        columns = f"{near}, {role}, {far}" if table == "objs" else f"s, {role}, o, d"
        source = tables.by_subject(table) if forwards else tables.by_object(table)
        chosen = f"p IN {listed(sorted(predicates))}{tables.scope}"
        self.all_rows = f"SELECT {columns} FROM {tables.by_predicate(table)} WHERE {chosen}"
        self.all_starts = f"SELECT DISTINCT {near}, {role} FROM {tables.by_predicate(table)} WHERE {chosen}"
        self.any_rows = f"SELECT {columns} FROM {source} WHERE {near} = ?{tables.scope} LIMIT {HUB}"
        self.any_starts = f"SELECT {near}, {role} FROM {source} WHERE {near} = ?{tables.scope} LIMIT {HUB}"
        if forwards and table == "objs" and tables.has_predicate_index(table):
            source = tables.by_predicate(table)  # This index holds the object too.
        self.rows = f"SELECT {columns} FROM {source} WHERE {near} IS ? AND {chosen}"
        self.rows_of = (
            f"SELECT {columns} FROM (SELECT value AS node FROM json_each(?)) CROSS JOIN {source} "
            f"WHERE {near} = node AND {chosen}"
        )
        exists = f"EXISTS (SELECT 1 FROM {source} WHERE {near} = ?1 AND p = {{}}{tables.scope})"
        if self.has_few_predicates:
            self.starts = " UNION ALL ".join(
                f"SELECT ?1, {role} WHERE {exists.format(p)}" for role, p in self.roles.items()
            )
        else:
            self.starts = (
                f"SELECT ?1, {role} FROM (SELECT value AS p, value FROM json_each('{packed(predicates)}')) "
                f"WHERE {exists.format('value')}"
            )
