"""Turns the edited rows of a quadstore into the assertions that were added and removed."""

from collections.abc import Iterable, Iterator, Sequence, Set

from elowl.helpers.grouping import grouped
from elowl.model.changes import Assertions, Changes
from elowl.model.facts import Facts
from elowl.model.ids import THING, Concept, Node, Role
from elowl.model.terms import Terms
from elowl.store.assertions.usage import Usage
from elowl.store.changes import Edit
from elowl.store.triple_tables import GIVEN, packed
from elowl.store.vocabulary import TYPE


def net(edits: Iterable[Edit]) -> list[Edit]:
    """The last edit of each row, but for rows that were removed and then put back.

    That is how owlready2 assigns a list: it removes all the old values first.
    """
    first_signs: dict[tuple[object, ...], int] = {}
    last: dict[tuple[object, ...], Edit] = {}
    for edit in edits:
        row = (edit.table, *edit[2:6], repr(edit.value), edit.datatype)  # To Python, 1 and 1.0 are equal.
        first_signs.setdefault(row, edit.sign)
        last[row] = edit
    return [edit for row, edit in last.items() if edit.sign < 0 or first_signs[row] > 0]


def changed_assertions(edits: Sequence[Edit], usage: Usage, facts: Facts, terms: Terms) -> Changes:
    """What some edits of objs and datas, which left the axioms alone, did to the assertions.

    It needs nothing but the present state, so it also serves for edits that an earlier process made.
    """
    edits = net(edits)
    unsettled = usage.unsettled_subjects(edits)
    losing = {edit.s for edit in edits if edit.sign < 0 and usage.is_loose(edit.p)}
    annotated = usage.only_described(losing - unsettled)
    types: dict[bool, set[tuple[Node, Concept]]] = {True: set(), False: set()}
    edges: dict[bool, set[tuple[Node, Role, Node]]] = {True: set(), False: set()}
    tables = usage.tables
    for table, sign, _, s, p, o, value, datatype in (*edits, *_rows_about(unsettled, usage)):
        if p == TYPE:
            if table == "objs" and usage.is_class(o):
                types[sign > 0].add((s, _concept(o, usage)))
        elif usage.may_assert(p) and not (s in annotated and usage.is_loose(p)):
            is_note = usage.is_note(s, p)
            if s in unsettled or not is_note:
                end = o if table == "objs" else terms.value(tables.literal(value, datatype), asked=True)
                edges[sign > 0 and not is_note].add((s, tables.symbols.get(p, p), end))
    # A removed row may have a twin in another graph, or one that spells the same value in another way.
    types[False] -= _types_of({node for node, _ in types[False]}, usage)
    for role, subjects in grouped({(role, s) for s, role, _ in edges[False]}).items():
        roles = frozenset({role})
        edges[False].difference_update(*(facts.edges(roles, s) for s in subjects))
    return Changes(Assertions.of(types[True], edges[True]), Assertions.of(types[False], edges[False]))


def _concept(type_: int, usage: Usage) -> Concept:
    """The class that an object of rdf:type stands for. owl:NamedIndividual stands for owl:Thing."""
    tables = usage.tables
    return tables.symbols.get(type_, THING if type_ in tables.words else type_)


def _types_of(nodes: Set[Node], usage: Usage) -> set[tuple[Node, Concept]]:
    tables = usage.tables
    sql = f"SELECT s, o FROM {tables.by_subject('objs')} WHERE s IN {GIVEN} AND p = {TYPE}{tables.scope}"
    rows = tables.db.execute(sql, (packed(nodes),)) if nodes else ()
    return {(s, _concept(o, usage)) for s, o in rows if usage.is_class(o)}


def _rows_about(subjects: Set[int], usage: Usage) -> Iterator[Edit]:
    """The rows of some subjects that can be notes or assertions, each as if it had just been added."""
    tables = usage.tables
    for table, columns in (("objs", "o, NULL, NULL"), ("datas", "0, o, d")) if subjects else ():
        rows = f"{tables.by_subject(table)} WHERE s IN {GIVEN} AND +p IN {GIVEN}{tables.scope}"
        sql = f"SELECT '{table}', 1, c, s, p, {columns} FROM {rows}"
        yield from map(Edit._make, tables.db.execute(sql, (packed(subjects), packed(usage.noting))))
