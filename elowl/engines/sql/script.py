"""Prints the statements that answer a plan, with the assertions that they read."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Final

from elowl.engines.sql.assertions import passed_values, starts, uploads
from elowl.engines.sql.backends.base import translate
from elowl.engines.sql.compiler import Compiler
from elowl.engines.sql.reserved_ids import domain, is_domain
from elowl.engines.sql.steps import Fixpoint, LinearRecursion, Repeat, Step, Store, Upload
from elowl.model.facts import Facts
from elowl.model.ids import is_literal
from elowl.model.plan import Plan
from elowl.model.terms import Terms
from elowl.names.spelling import bracket, spell_literal

_LOOPS: Final = {
    "postgres": ("DO $$ BEGIN WHILE EXISTS (SELECT 1 FROM {}) LOOP", "END LOOP; END $$;"),
    "spark": ("WHILE EXISTS (SELECT 1 FROM {}) DO", "END WHILE;"),
}
_NOTES: Final = {
    "class_assertion": "The asserted classes. A concept near 2^52 says that the node starts an edge.",
    "role_assertion": "The asserted edges.",
    "inclusion": "sub ⊑ sup, closed under transitivity, with what implied children give their parents.",
    "conjunction": "rare ⊓ common ⊑ head",
    "restriction": "∃role.filler ⊑ head. A negative role is an inverse.",
    "membership": "The concepts of the individuals.",
    "constant": "The constants that stand for implied elements. As a concept, each means: has this child.",
    "reached": "The constants that some individual leads to.",
}


def write_script(plan: Plan, facts: Facts, terms: Terms, dialect: str) -> str:
    compiler = Compiler(plan)
    recipe = compiler.recipe
    types, edges = (Upload(u.table, u.columns, sorted(set(u.rows))) for u in uploads([facts], recipe.needs))
    steps: list[Step] = [types, edges, *starts(recipe.needs)]
    if any(mark.values is not None for mark in recipe.marks):
        values = sorted({int(row[2]) for row in edges.rows})
        steps.append(passed_values(recipe.marks, zip(values, values, strict=True), terms))
    writer = _Writer(dialect)
    body = [
        *writer.statements([*steps, *recipe.steps]),
        "-- The answers.\n" + writer.sql(str(recipe.statement)) + ";",
    ]
    needs = recipe.needs
    symbols = {int(cell) for upload in (types, edges) for row in upload.rows for cell in row}
    symbols |= {*needs.classes, *needs.roles, *needs.nodes, *map(domain, needs.domains)}
    head = [f"-- Warning: {caveat}." for caveat in compiler.caveats] + list(_legend(symbols, terms))
    if dialect == "spark":  # Only a compound statement can hold a loop.
        head.insert(0, "-- This makes and drops tables in the current database: USE an empty one first.")
        body = ["BEGIN", *body, "END"]
    return "\n".join(head) + "\n\n" + "\n\n".join(body) + "\n"


def _legend(symbols: set[int], terms: Terms) -> Iterator[str]:
    yield "-- Names and values are numbers. Those that are not listed were made by elowl."
    roles = {symbol: symbol - domain(0) for symbol in symbols if is_domain(symbol)}
    iris = terms.iris([*symbols, *map(abs, roles.values())])
    for symbol in sorted(symbols):
        if symbol in iris:
            yield f"-- {symbol} {bracket(iris[symbol])}"
        elif symbol in roles and abs(roles[symbol]) in iris:
            end = "subject" if roles[symbol] > 0 else "object"
            yield f"-- {symbol} the {end} of some {bracket(iris[abs(roles[symbol])])}"
        elif is_literal(symbol) and symbol not in roles:
            yield f"-- {symbol} {spell_literal(terms.literal(symbol))}"


class _Writer:
    def __init__(self, dialect: str) -> None:
        self._dialect = dialect
        self._made: set[str] = set()

    def sql(self, query: str) -> str:
        return translate(query, self._dialect, pretty=True)

    def statements(self, steps: Iterable[Step]) -> Iterator[str]:
        for step in steps:
            match step:
                case Upload(table, columns, rows):
                    text = self._start(table) + f" ({', '.join(f'{column} BIGINT' for column in columns)});"
                    if listed := ", ".join(f"({','.join(map(str, row))})" for row in sorted(rows)):
                        lines = textwrap.fill(listed, 100, initial_indent="  ", subsequent_indent="  ")
                        text += f"\nINSERT INTO {table} VALUES\n{lines};"
                    yield text
                case Store(table, query, append):
                    target = f"INSERT INTO {table}" if append else f"{self._start(table)} AS"
                    yield f"{target}\n{self.sql(query)};"
                case Repeat(table, inner):
                    self._made.update(one.table for one in inner if isinstance(one, Store))
                    start, end = _LOOPS[self._dialect]
                    body = textwrap.indent("\n".join(self.statements(inner)), "  ")
                    yield f"{start.format(table)}\n{body}\n{end}"
                case Fixpoint() if self._dialect in _LOOPS:
                    yield from self.statements([step.start, Repeat(step.start.table, step.round())])
                case Fixpoint(derived):
                    yield self._recursive_fixpoint(derived)
                case LinearRecursion():
                    yield from self.statements(
                        step.iterated() if self._dialect == "spark" else [step.recursive()]
                    )

    def _recursive_fixpoint(self, derived: str) -> str:
        """DuckDB has no loops, but a recursive query can read all its rows so far as well as the newest."""
        step = textwrap.indent(self.sql(derived).replace("membership", "recurring.delta"), "  ")
        return (
            "CREATE OR REPLACE TEMPORARY TABLE membership AS\n"
            "WITH RECURSIVE delta(concept, node) AS (\n"
            f"  SELECT concept, node FROM membership\n  UNION\n{step}\n)\n"
            "SELECT concept, node FROM delta;"
        )

    def _start(self, table: str) -> str:
        again = table in self._made
        self._made.add(table)
        note = f"-- {_NOTES[table]}\n" if table in _NOTES else ""
        kind = "TABLE" if self._dialect == "spark" else "TEMPORARY TABLE"
        drop = f"DROP TABLE IF EXISTS {table};\n" if again else ""
        return f"{note}{drop}CREATE {kind} {table}"
