"""Fills class_assertion(node, concept) and role_assertion(src, role, dst) with what a query needs."""

from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from dataclasses import replace
from itertools import chain, zip_longest
from typing import Any

from elowl.engines.sql.backends.base import Backend
from elowl.engines.sql.compiler import Needs
from elowl.engines.sql.concepts import asserted_edges, strings_in
from elowl.engines.sql.mapped import MappedLoader, entries, node_of
from elowl.engines.sql.reserved_ids import CODED, CODED_TEXT, domain
from elowl.engines.sql.steps import Statement, Step, Store, Upload, among, union
from elowl.mapping.facts import MappedFacts
from elowl.mapping.rules import Rule
from elowl.model import datatypes
from elowl.model.facts import Facts
from elowl.model.ids import LITERALS, THING, Concept, Node, Role, is_literal
from elowl.model.program import Mark
from elowl.model.terms import Terms
from elowl.store.assertions.facts import StoreFacts
from elowl.store.assertions.tabulating import Tabulator


def parts_of(facts: Facts) -> list[Facts]:
    """The sources of which `facts` is the plain union."""
    parts = getattr(facts, "parts", None)
    return [facts] if parts is None else [leaf for part in parts for leaf in parts_of(part)]


def mapped_rules(facts: Facts) -> list[Rule]:
    return [rule for part in parts_of(facts) if isinstance(part, MappedFacts) for rule in part.rules]


def uploads(
    parts: Sequence[Facts], needs: Needs, append: bool = False, as_lines: bool = False
) -> tuple[Upload, Upload]:
    """The assertions, read in bulk. The starts of the edges of `needs.roles` are left to `starts`."""
    type_rows, edge_rows = [], []
    type_lines: list[Iterator[bytes]] = []
    edge_lines: list[Iterator[bytes]] = []
    for facts in parts:
        classes, roles = needs.classes, needs.roles
        domains = frozenset(role for role in needs.domains if abs(role) not in roles)
        if as_lines and isinstance(facts, StoreFacts):
            tabulator = Tabulator(facts)
            classes, members = tabulator.types(classes)
            domains, starters = tabulator.starts(domains, domain(0))
            roles, edges = tabulator.edges(roles)
            type_lines += [members, starters]
            edge_lines.append(edges)
        type_rows.append(_types(facts, classes, domains))
        edge_rows.append(_edges(facts, roles))
    join = chain.from_iterable
    return (
        Upload("class_assertion", ("node", "concept"), join(type_rows), append, join(type_lines)),
        Upload("role_assertion", ("src", "role", "dst"), join(edge_rows), append, join(edge_lines)),
    )


def _types(facts: Facts, classes: frozenset[Concept], domains: frozenset[Role]) -> Iterator[tuple[int, int]]:
    if classes:
        yield from facts.types(classes)
    if domains:
        yield from ((node, domain(role)) for node, role in facts.starts(domains) if node < LITERALS)
    if THING in classes:
        yield from ((node, THING) for node in facts.individuals())


def _edges(facts: Facts, roles: frozenset[Role]) -> Iterator[tuple[Node, Role, Node]]:
    if roles:
        yield from facts.edges(roles)


def starts(needs: Needs) -> list[Step]:
    """Puts the start of each loaded edge in its role's domain concept."""
    roles = [role for role in needs.domains if abs(role) in needs.roles]
    queries = [
        f"SELECT DISTINCT {end} AS node, {domain(0)} {sign} role AS concept FROM role_assertion"
        f" WHERE {among('role', named)} AND {end} < {LITERALS}"
        for end, sign, named in (
            ("src", "+", [r for r in roles if r > 0]),
            ("dst", "-", [-r for r in roles if r < 0]),
        )
        if named
    ]
    return [Store("class_assertion", union(queries, ()), append=True)] if queries else []


def passed_values(marks: Sequence[Mark], values: Iterable[tuple[Node, Node]], terms: Terms) -> Upload:
    """Which values are in each mark's range. A value comes as its id in the database and in `terms`."""
    literals = [(coded, terms.literal(node)) for coded, node in values if is_literal(node)]
    rows = [
        (number, coded)
        for number, mark in enumerate(marks)
        if mark.values is not None
        for coded, literal in literals
        if datatypes.contains(mark.values, literal)
    ]
    return Upload("passed_value", ("mark", "node"), rows)


class Assertions:
    """The assertions of one Facts object in a database. Later queries add only what is missing."""

    def __init__(self, backend: Backend, facts: Facts, terms: Terms) -> None:
        self.facts = facts
        self._backend, self._terms = backend, terms
        self._loaded: Needs | None = None
        self._parts: list[Facts] = []
        self._in_place: MappedFacts | None = None
        for part in parts_of(facts):
            if isinstance(part, MappedFacts) and (rules := list(filter(backend.reads, part.rules))):
                self._in_place = MappedFacts(rules, part.reader)
                part = MappedFacts([rule for rule in part.rules if rule not in rules], part.reader)
            self._parts.append(part)

    def has_any(self, predicates: Set[int]) -> bool:
        """Whether assertions of one of these classes or properties may have been loaded."""
        loaded = self._loaded or Needs()
        names = loaded.classes.union(map(abs, loaded.roles | loaded.domains))
        return bool(predicates) if THING in names else not names.isdisjoint(predicates)

    def load(self, needs: Needs) -> bool:
        """Gives whether the ids in the database stayed as they were."""
        needs = needs if self._in_place else replace(needs, nodes=frozenset())
        loaded = self._loaded
        missing = needs if loaded is None else needs - loaded
        if loaded is not None and missing == Needs():
            return True
        if self._in_place is not None:
            # An IRI that the database has numbered may now need elowl's id, so start again.
            self._load_in_place(self._in_place, needs)
            loaded, missing = None, needs
        else:
            with_edges = (needs if loaded is None else loaded | needs).roles
            unread = frozenset(role for role in missing.domains if abs(role) not in with_edges)
            wanted = replace(missing, domains=unread)
            self._backend.run(*uploads(self._parts, wanted, loaded is not None, self._backend.takes_lines))
        self._loaded = needs if loaded is None else loaded | needs
        self._backend.run(*starts(replace(missing, roles=self._loaded.roles)))
        return loaded is not None

    def _load_in_place(self, mapped: MappedFacts, needs: Needs) -> None:
        self._backend.clear()
        types, edges = uploads(self._parts, needs)
        types, edges = replace(types, rows=list(types.rows)), replace(edges, rows=list(edges.rows))
        self._backend.run(types, edges)
        known = {
            *needs.nodes,
            *(row[0] for row in types.rows),
            *(row[n] for row in edges.rows for n in (0, 2)),
        }
        loader = MappedLoader(self._backend, mapped.rules, mapped.reader, self._terms)
        loader.load(needs, {node for node in known if isinstance(node, int)})

    def coded(self, nodes: Collection[Node]) -> list[Node]:
        """The ids that the nodes have in the database."""
        found: dict[Node, Node] = {}
        if self._in_place is not None and nodes:
            self._backend.run(Upload("sought", ("text", "node"), entries(set(nodes), self._terms)))
            pairs = "SELECT s.node, d.node AS coded FROM sought AS s JOIN dictionary AS d ON d.text = s.text"
            found.update(self._backend.fetch(pairs))
        return [found.get(node, node) for node in nodes]

    def test_values(self, marks: Sequence[Mark]) -> None:
        ranges = [mark.values for mark in marks if mark.values is not None]
        if not ranges:
            return
        roles = {role for mark in marks if mark.values is not None for role in mark.roles}
        edges = union(asserted_edges(roles), ())
        select = f"SELECT DISTINCT dst AS x0, dst AS x1 FROM ({edges}) AS e WHERE dst >= {LITERALS}"
        if all(strings_in(values) is not None for values in ranges):
            select += f" AND dst < {CODED_TEXT}"
        found = self.rows(Statement((), select), 1, 2)
        self._backend.run(passed_values(marks, ((coded, node) for node, coded in found), self._terms))

    def rows(self, statement: Statement, nodes: int, width: int) -> set[tuple[Node, ...]]:
        """The rows of a statement with columns x0, x1 and so on, of which the first `nodes` hold nodes."""
        statement = self._backend.adapt(statement)
        if not width:
            return {() for _ in self._backend.fetch(f"{statement} LIMIT 1")}
        if self._in_place is None:
            return set(self._backend.fetch(str(statement)))
        texts = "".join(f", d{n}.text AS text{n}" for n in range(nodes))
        joins = "".join(
            f" LEFT JOIN dictionary AS d{n} ON d{n}.node = a.x{n} AND d{n}.node >= {CODED}"
            for n in range(nodes)
        )
        select = f"SELECT a.*{texts} FROM ({statement.select}) AS a{joins}"
        rows = self._backend.fetch(str(replace(statement, select=select)))
        ids = {text: node_of(text, self._terms) for text in {t for row in rows for t in row[width:]} - {None}}
        return {_decoded(row, width, ids) for row in rows}


def _decoded(row: tuple[Any, ...], width: int, ids: dict[str, Node]) -> tuple[Node, ...]:
    return tuple(ids.get(text, node) for node, text in zip_longest(row[:width], row[width:]))
