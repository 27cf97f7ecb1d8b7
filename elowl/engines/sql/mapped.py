"""Turns the rows of mapped tables into integer-coded assertions without taking them out of the database.

The table dictionary(text, node) numbers IRIs and strings. One that elowl has an id for keeps it.
Only the distinct cells of class columns, and of data values other than strings, pass through Python.
"""

from collections.abc import Iterable, Sequence, Set
from functools import reduce
from typing import Final

from elowl.engines.sql.backends.base import Backend
from elowl.engines.sql.compiler import Needs
from elowl.engines.sql.reserved_ids import CODED, CODED_TEXT, domain
from elowl.engines.sql.steps import Store, Upload, union
from elowl.mapping.cells import ValueColumn
from elowl.mapping.reader import Reader
from elowl.mapping.rules import FixedClass, Rule
from elowl.mapping.sources.base import string
from elowl.mapping.templates import ABSOLUTE, ESCAPED, IriColumn, Template
from elowl.model.expressions import Literal
from elowl.model.ids import THING, Node, is_literal
from elowl.model.terms import Terms
from elowl.model.values import STRING, value_key

_QUOTE: Final = '"'
"""Starts a string's entry in the dictionary, and no IRI."""


def node_of(text: str, terms: Terms) -> Node:
    """The id of an entry of the dictionary."""
    return terms.value(Literal(text[1:], STRING)) if text.startswith(_QUOTE) else terms.intern(text)


def entries(nodes: Set[Node], terms: Terms) -> Iterable[tuple[str, Node]]:
    """The dictionary's text for those of the nodes that can have one."""
    yield from ((iri, node) for node, iri in terms.iris(nodes).items())
    for node in filter(is_literal, nodes):
        if isinstance(text := value_key(terms.literal(node)), str):
            yield _QUOTE + text, node


class MappedLoader:
    """Adds the assertions of `rules` to class_assertion and role_assertion, once."""

    def __init__(self, backend: Backend, rules: Sequence[Rule], reader: Reader, terms: Terms) -> None:
        self._backend, self._rules, self._reader, self._terms = backend, rules, reader, terms
        self._views: dict[Rule, str] = {}
        self._known: set[Node] = set()

    def load(self, needs: Needs, known: Set[Node]) -> None:
        """Add the assertions that a query needs. `known` are the ids that it and the other assertions use."""
        self._known.update(known)
        types: list[str] = []
        edges: list[str] = []
        for rule in self._rules:
            concepts = self._concepts(rule, needs)
            types += (
                self._select(rule, f"{concept} AS concept", backwards) for concept, backwards in concepts
            )
            if rule.role in needs.roles:
                edges.append(self._select(rule, f"{rule.role} AS role", False, True))
            elif rule.role is None and rule.object.columns and needs.classes:
                types.append(self._column_classes(rule, needs))
        self._code(types, edges)

    def _concepts(self, rule: Rule, needs: Needs) -> list[tuple[int, bool]]:
        """The concepts that each of a rule's subjects (False) or objects (True) is in."""
        sides = [False, True] if isinstance(rule.object, Template | IriColumn) else [False]
        found = [(THING, backwards) for backwards in sides if THING in needs.classes]
        if isinstance(rule.object, FixedClass) and rule.object.concept in needs.classes:
            found.append((rule.object.concept, False))
        if rule.role is not None and rule.role not in needs.roles:
            roles = [(-rule.role if backwards else rule.role, backwards) for backwards in sides]
            found += [(domain(role), backwards) for role, backwards in roles if role in needs.domains]
        return found

    def _code(self, types: list[str], edges: list[str]) -> None:
        run = self._backend.run
        texts = []
        if types:
            run(Store("mapped_class", union(types, ())))
            texts.append("SELECT text0 AS text FROM mapped_class")
        if edges:
            run(Store("mapped_role", union(edges, ())))
            texts += [f"SELECT text{n} AS text FROM mapped_role WHERE text{n} IS NOT NULL" for n in (0, 1)]
        run(Upload("known", ("text", "node"), entries(self._known, self._terms)))
        first = f"CASE WHEN t.text LIKE '{_QUOTE}%' THEN {CODED_TEXT} ELSE {CODED} END"
        run(
            Store(
                "dictionary",
                f"SELECT t.text, COALESCE(k.node, {first} + {self._backend.serial}) AS node"
                f" FROM ({union(texts or ['SELECT text FROM known'], (), distinct=True)}) AS t"
                " LEFT JOIN known AS k ON k.text = t.text",
            )
        )
        subjects = "JOIN dictionary AS s ON s.text = m.text0"
        if types:
            run(Store("class_assertion", f"SELECT s.node, m.concept FROM mapped_class AS m {subjects}", True))
        if edges:
            coded = (
                f"SELECT s.node AS src, m.role, COALESCE(o.node, m.node) AS dst FROM mapped_role AS m"
                f" {subjects} LEFT JOIN dictionary AS o ON o.text = m.text1"
            )
            run(Store("role_assertion", coded, True))
        for table, was_made in (("mapped_class", types), ("mapped_role", edges)):
            if was_made:
                run(Store(table, union((), ["node"])))  # Frees the text.

    def _select(self, rule: Rule, label: str, *sides: bool) -> str:
        """A label and the dictionary's text for each side. Other values come as an id, in `node`."""
        texts = [self._text(rule, backwards) for backwards in sides]
        selected = [f"{text or 'CAST(NULL AS TEXT)'} AS text{n}" for n, text in enumerate(texts)]
        lookup = "" if all(texts) else self._lookup(rule, None)
        if len(sides) > 1:
            selected.append(f"{'l.node' if lookup else 'CAST(NULL AS BIGINT)'} AS node")
        return f"SELECT {label}, {', '.join(selected)} {self._from(rule, lookup)}"

    def _column_classes(self, rule: Rule, needs: Needs) -> str:
        source = self._from(rule, self._lookup(rule, needs.classes))
        return f"SELECT l.node AS concept, {self._text(rule, False)} AS text0 {source}"

    def _lookup(self, rule: Rule, wanted: Set[int] | None) -> str:
        """A join with the ids that Python makes of the distinct cells of a rule's object."""
        cells = _cells(rule, True)
        rows = self._backend.fetch(f"SELECT DISTINCT {', '.join(cells)} {self._from(rule)}")
        made = [(*row, self._reader.make(rule, rule.object, row)) for row in rows]
        self._known.update(row[-1] for row in made if wanted is None)
        table = f"{self._view(rule)}_ids"
        names = tuple(cell.removeprefix("r.") for cell in cells)
        self._backend.run(
            Upload(table, (*names, "node"), [r for r in made if wanted is None or r[-1] in wanted])
        )
        return f"JOIN {table} AS l ON {' AND '.join(f'l.{name} = r.{name}' for name in names)}"

    def _text(self, rule: Rule, backwards: bool) -> str | None:
        cells = _cells(rule, backwards)
        match maker := rule.maker(backwards):
            case Template(pieces):
                rest = (f" || {_escaped(c)} || {string(p)}" for c, p in zip(cells, pieces[1:], strict=True))
                return string(pieces[0]) + "".join(rest).removesuffix(" || ''")
            case IriColumn():
                return self._iri(rule, maker, cells[0])
            case ValueColumn(_, datatype, "") if datatype == STRING:
                return f"'{_QUOTE}' || {cells[0]}"
        return None

    def _iri(self, rule: Rule, maker: IriColumn, cell: str) -> str:
        tests = [f"LEFT({cell}, {len(name) + 1}) = {string(name + ':')}" for name, _ in maker.prefixes]
        valid = " OR ".join([*tests, f"REGEXP_MATCHES({cell}, {string(f'^{ABSOLUTE.pattern}$')})"])
        for row in self._backend.fetch(f"SELECT {cell} {self._from(rule)} AND NOT ({valid}) LIMIT 1"):
            self._reader.make(rule, maker, row)  # Raises the error that names the cell.
        cases = "".join(
            f" WHEN {test} THEN {string(base)} || SUBSTRING({cell}, {len(name) + 2})"
            for test, (name, base) in zip(tests, maker.prefixes, strict=True)
        )
        return f"CASE{cases} ELSE {cell} END" if cases else cell

    def _from(self, rule: Rule, join: str = "") -> str:
        present: list[str] = []
        for backwards, maker in ((False, rule.subject), (True, rule.object)):
            absent = ", ".join(map(string, rule.absent(maker)))
            test = f"NOT IN ({absent})" if absent else "IS NOT NULL"
            present += (f"{cell} {test}" for cell in _cells(rule, backwards))
        return f"FROM {self._view(rule)} AS r {join} WHERE {' AND '.join(present) or 'TRUE'}"

    def _view(self, rule: Rule) -> str:
        if rule not in self._views:
            self._views[rule] = f"source_{len(self._views)}"
            self._backend.attach(self._views[rule], rule)
        return self._views[rule]


def _cells(rule: Rule, backwards: bool) -> list[str]:
    return [f"r.text{number}" for number in range(len(rule.columns))][rule.span(backwards)]


def _escaped(cell: str) -> str:
    """What `Template.fill` does to a cell."""
    replaced = reduce(lambda sql, c: f"REPLACE({sql}, CHR({ord(c)}), '%{ord(c):02X}')", ESCAPED, cell)
    return f"CASE WHEN REGEXP_MATCHES({cell}, '[^A-Za-z0-9._~-]') THEN {replaced} ELSE {cell} END"
