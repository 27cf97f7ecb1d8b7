"""The tables of an owlready2 quadstore: their indexes, their IRIs and their literals."""

import json
import math
import sqlite3
from collections.abc import Callable, Iterable
from typing import Any, Final

from elowl.helpers.memo import Memo
from elowl.model.expressions import Literal
from elowl.model.ids import BUILT_IN_IRIS, OWL, XSD
from elowl.model.values import LANG_STRING, STRING, floating, from_python
from elowl.store.vocabulary import PREFIXES, word_for

TABLES: Final = ("objs", "datas")
GIVEN: Final = "(SELECT value FROM json_each(?))"
"""The ids of one `packed` parameter, however many they are."""


def packed(ids: Iterable[int]) -> str:
    return json.dumps(list(ids))


def listed(ids: Iterable[int]) -> str:
    """A few ids as an SQL list."""
    return "(" + ",".join(map(str, ids)) + ")"


def stored_literal(value: object, datatype: str | None) -> Literal:
    """A value as owlready2 stores it, with an IRI or `@language`. Numbers are numbers, and NaN is NULL."""
    if datatype and datatype.startswith("@"):
        language = datatype[1:].lower()
        return Literal(str(value), LANG_STRING, language) if language else stored_literal(value, None)
    if isinstance(value, str):
        return Literal(str.__str__(value), datatype if datatype and datatype != LANG_STRING else STRING)
    value = math.nan if value is None else value
    if isinstance(value, float) and datatype in (XSD + "double", XSD + "float"):
        return floating(value, datatype)
    plain = from_python(value)
    if not datatype or datatype == OWL + "real" or plain.datatype == XSD + "double":
        return plain
    return Literal(plain.lexical, datatype)


class TripleTables:
    """Reads a quadstore. Every statement names its index, because owlready2 fakes the statistics.

    `words` has the reserved names by id, `symbols` the built-in entities by id, and `scope` is the
    condition to append to a WHERE clause so that only the chosen ontologies count.
    """

    def __init__(self, db: sqlite3.Connection, contexts: frozenset[int] | None) -> None:
        self.db = db
        self.contexts = contexts
        # No context has the number -1. With an empty list, SQLite refuses a query that names its index.
        self.scope = "" if contexts is None else f" AND +c IN {listed(sorted(contexts) or [-1])}"
        self.reset()

    def reset(self) -> None:
        """Forget all that was read."""
        self.indexes = set(self.column("SELECT name FROM sqlite_master WHERE type = 'index'"))
        self.datatypes = Memo[int, str](lambda d: self.iris([d]).get(d, f"urn:elowl:datatype:{d}"))
        self.read_words()

    def read_words(self) -> None:
        self.words: dict[int, str] = {}
        for prefix, namespace in PREFIXES.items():
            rows = self.db.execute(
                "SELECT storid, iri FROM resources WHERE iri > ? AND iri < ?", (namespace, namespace + "~")
            )
            for symbol, iri in rows:
                if word := word_for(prefix, iri[len(namespace) :]):
                    self.words[symbol] = word
        built_in = {"owl:" + iri.removeprefix(OWL): symbol for symbol, iri in BUILT_IN_IRIS.items()}
        self.symbols = {stored: built_in[word] for stored, word in self.words.items() if word in built_in}

    def reserved(self, test: Callable[[str], bool]) -> list[int]:
        """The ids of the reserved words that pass a test."""
        return [symbol for symbol, word in self.words.items() if test(word)]

    def has_predicate_index(self, table: str) -> bool:
        return f"elowl_{table}_p" in self.indexes

    def by_predicate(self, table: str) -> str:
        """The FROM clause for a condition on p alone: an index if there is one, or else one scan."""
        if self.has_predicate_index(table):
            return f"{table} INDEXED BY elowl_{table}_p"
        return f"{table} NOT INDEXED"

    def by_subject(self, table: str) -> str:
        return f"{table} INDEXED BY index_{table}_sp"

    def by_object(self, table: str) -> str:
        return f"{table} INDEXED BY index_{table}_op"

    def column(self, sql: str, *parameters: object) -> list[Any]:
        return [value for (value,) in self.db.execute(sql, parameters)]

    def count(self, source: str, condition: str, limit: int, *parameters: object) -> int:
        """The number of rows in scope that meet a condition, up to a limit."""
        sql = f"SELECT count(*) FROM (SELECT 1 FROM {source} WHERE {condition}{self.scope} LIMIT ?)"
        return int(self.column(sql, *parameters, min(limit, 1 << 62))[0])

    def find(self, iri: str) -> int | None:
        try:
            row = self.db.execute("SELECT storid FROM resources WHERE iri = ?", (iri,)).fetchone()
        except UnicodeEncodeError:
            return None
        return int(row[0]) if row else None

    def ids(self, iris: Iterable[str]) -> dict[str, int]:
        sql = "SELECT iri, storid FROM json_each(?) CROSS JOIN resources ON iri = value"
        return dict(self.db.execute(sql, (json.dumps(list(iris)),)))

    def iris(self, ids: Iterable[int]) -> dict[int, str]:
        sql = "SELECT storid, iri FROM json_each(?) CROSS JOIN resources ON storid = value"
        return dict(self.db.execute(sql, (packed(ids),)))

    def literal(self, value: object, datatype: int | str | None) -> Literal:
        """The literal in the columns o and d."""
        if isinstance(datatype, int):
            datatype = self.datatypes[datatype] if datatype else None
        elif datatype and not datatype.startswith("@"):
            datatype = None
        return stored_literal(value, datatype)

    def typed_literals(self, text: str | None) -> list[Literal]:
        search = "datas NOT INDEXED WHERE 1" if text is None else f"{self.by_object('datas')} WHERE o = ?2"
        sql = f"SELECT DISTINCT o, d FROM {search} AND typeof(d) = 'integer' AND d != 0 AND d IS NOT ?1"
        given = [] if text is None else [text.encode(errors="replace").decode()]
        rows = self.db.execute(sql + self.scope, (self.find(STRING), *given)).fetchall()
        return [self.literal(*row) for row in rows]

    def given_values(self) -> list[tuple[int, Literal]]:
        """The literals in `value` restrictions and in the atoms of rules, each with its property."""
        holders = self.reserved(("owl:hasValue", "swrl:argument2").__contains__)
        links = self.reserved(("owl:onProperty", "swrl:propertyPredicate").__contains__)
        literals = (
            f"SELECT s, o, d FROM {self.by_predicate('datas')} WHERE p IN {listed(holders)}{self.scope}"
        )
        sql = (
            f"SELECT objs.o, held.o, held.d FROM ({literals}) AS held CROSS JOIN {self.by_subject('objs')} "
            f"ON objs.s = held.s WHERE +objs.p IN {listed(links)}"
        )
        return [(role, self.literal(o, d)) for role, o, d in self.db.execute(sql).fetchall()]

    def objects_of(self, predicates: Iterable[int]) -> list[int]:
        """The entities that some predicates have as values."""
        sql = f"SELECT DISTINCT o FROM {self.by_predicate('objs')} WHERE p IN {GIVEN}{self.scope}"
        return self.column(sql, packed(predicates))

    def datatypes_of(self, predicates: Iterable[int]) -> set[int]:
        """The datatypes of the values that some predicates have."""
        rows = f"{self.by_predicate('datas')} WHERE p IN {GIVEN} AND typeof(d) = 'integer' AND d > 0"
        return set(self.column(f"SELECT DISTINCT d FROM {rows}{self.scope}", packed(predicates)))
