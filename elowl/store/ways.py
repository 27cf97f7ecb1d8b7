"""The SQL that reads property assertions from a quadstore."""

from collections.abc import Set
from typing import Final

from elowl.store.quads import listed, packed
from elowl.store.usage import Usage

_FEW: Final = 12
"""Up to so many predicates, it is quicker to look each one up than to read all of a node's rows."""
HUB: Final = 48
"""A node with so many rows is searched by predicate."""


class Way:
    """The statements that read some roles from one table in one direction.

    Each returns the role in place of the predicate, and ends in the columns o and d for a literal.
    """

    def __init__(self, usage: Usage, table: str, forwards: bool, predicates: Set[int]) -> None:
        quads = usage.quads
        self.table, self.forwards, self.predicates = table, forwards, predicates
        self.noted = any(usage.has_notes(table, p) for p in predicates)
        self.packed = packed(predicates)
        self.few = len(predicates) <= _FEW
        self.plain = table == "objs" and not self.noted
        sign = "" if forwards else "-"
        self.roles = {quads.symbols.get(p, p) * (1 if forwards else -1): p for p in predicates}
        cases = "".join(f" WHEN {p} THEN {quads.symbols[p]}" for p in predicates if p in quads.symbols)
        role = sign + (f"CASE p{cases} ELSE p END" if cases else "p")
        near, far = ("s", "o") if forwards else ("o", "s")
        columns = f"{near}, {role}, {far}" if table == "objs" else f"s, {role}, o, d"
        source = quads.by_subject(table) if forwards else quads.by_object(table)
        chosen = f"p IN {listed(sorted(predicates))}{quads.scope}"
        self.all_rows = f"SELECT {columns} FROM {quads.by_predicate(table)} WHERE {chosen}"
        self.all_starts = f"SELECT DISTINCT {near}, {role} FROM {quads.by_predicate(table)} WHERE {chosen}"
        self.any_rows = f"SELECT {columns} FROM {source} WHERE {near} = ?{quads.scope} LIMIT {HUB}"
        self.any_starts = f"SELECT {near}, {role} FROM {source} WHERE {near} = ?{quads.scope} LIMIT {HUB}"
        if forwards and table == "objs" and quads.has_predicate_index(table):
            source = quads.by_predicate(table)  # This index holds the object too.
        self.rows = f"SELECT {columns} FROM {source} WHERE {near} IS ? AND {chosen}"
        self.rows_of = (
            f"SELECT {columns} FROM (SELECT value AS node FROM json_each(?)) CROSS JOIN {source} "
            f"WHERE {near} = node AND {chosen}"
        )
        exists = f"EXISTS (SELECT 1 FROM {source} WHERE {near} = ?1 AND p = {{}}{quads.scope})"
        if self.few:
            self.starts = " UNION ALL ".join(
                f"SELECT ?1, {role} WHERE {exists.format(p)}" for role, p in self.roles.items()
            )
        else:
            self.starts = (
                f"SELECT ?1, {role} FROM (SELECT value AS p, value FROM json_each('{self.packed}')) "
                f"WHERE {exists.format('value')}"
            )
