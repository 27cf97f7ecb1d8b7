"""The program that the Prolog engine evaluates, with names for its ids and facts for its assertions."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from elowl.engines.prolog.encoding import Table, encode
from elowl.engines.prolog.estimates import RETRIEVAL_COUNTS, Estimates
from elowl.engines.prolog.joins import Joins
from elowl.engines.prolog.seeds import Seeds
from elowl.engines.prolog.terms import Clause, Compound, Term, show, show_clause
from elowl.export.atoms import Atoms
from elowl.export.layout import MODULE, comment, section, whole_file
from elowl.export.modules import flattened
from elowl.knowledge import WholePlan
from elowl.model.ids import SOMEBODY, Node, fresh, is_blank, is_literal
from elowl.names.names import Names

_SUMMARY = "P_T, cut down to what the query can use; the query; the assertions; and their evaluator."
_OWN_PREDICATES = {"answer", "columns", "main", "rule", "same"}
_ANSWERS = f"answer(Row) :-\n    rows({MODULE}, 0, _, Rows),\n    member(Row, Rows)."
_MEMBERSHIPS = f"""\
answer([Name, Class]) :-
    individual(X),
    identified(X),
    goals_of({MODULE}, X, Classes),
    member(Class, Classes),
    (   Name = X
    ;   same(X, Name)
    )."""


def prolog_program(whole: WholePlan, names: Names, query: str | None, caveats: Sequence[str]) -> str:
    plan, program = whole.plan, whole.plan.program
    # A blank node and an inverse role are both negative ids, so each blank node gets a positive one.
    nodes = {*whole.facts.individuals(), *program.nominals.values(), *(x for _, x in whole.equal_names)}
    ids = {node: fresh() if is_blank(node) else node for node in nodes}
    blanks = {ids[node]: node for node in filter(is_blank, nodes)} | {SOMEBODY: SOMEBODY}
    rules = encode(replace(program, nominals={concept: ids[x] for concept, x in program.nominals.items()}))
    assertions = _assertions(whole, names, ids)
    clauses: list[Clause] = []
    columns = 2
    if plan.parts:
        columns = len(plan.parts[-1][0].head)
        joins = Joins(plan, MODULE)
        estimates = Estimates(program, whole.facts, RETRIEVAL_COUNTS)
        joins.compile(len(plan.parts) - 1, (False,) * columns, estimates)
        clauses = joins.clauses
    else:
        assertions.append(("same", 2, list(whole.equal_names)))

    cells = (row for _, _, rows in (*rules, *assertions) for row in rows)
    used = _ids([*cells, *((clause.head, *clause.body) for clause in clauses)]) - blanks.keys()
    states = {abs(s) for found in program.automata.values() for a, _, b in found.arcs for s in (a, b)}
    atoms = Atoms(names, {*nodes, SOMEBODY, *filter(is_literal, used)}, used, program.meanings, states)

    def name(symbol: int) -> str:
        return atoms.node(blanks[symbol]) if symbol in blanks else atoms.symbol(symbol)

    def facts(table: Table) -> str:
        predicate, arity, rows = table
        if predicate == "exists":  # Its seeds are an ordered set, and atoms sort by their text.
            rows = [
                tuple(c if isinstance(c, int) else tuple(sorted(c, key=atoms.texts.__getitem__)) for c in row)
                for row in rows
            ]
        lines = sorted({show(Compound(predicate, *row), name) + "." for row in rows})
        return "\n".join((f":- dynamic {predicate}/{arity}.", *lines))

    reserved = _OWN_PREDICATES.union(predicate for predicate, _, _ in (*rules, *assertions))
    sections = [
        section(
            "P_T. The evaluator below defines each predicate.", comment(*atoms.legend()), *map(facts, rules)
        ),
        section("The query", *(_query(clauses, name) if plan.parts else [_MEMBERSHIPS])),
        section("The assertions. A negative number is a blank node.", *map(facts, assertions)),
        *(section(f"The evaluator: {module}.pl", text) for module, text in flattened(reserved)),
    ]
    return whole_file(_SUMMARY, query, caveats, sections, columns)


def _assertions(whole: WholePlan, names: Names, ids: Mapping[Node, int]) -> list[Table]:
    """The facts that standalone.pl reads."""
    program, facts = whole.plan.program, whole.facts
    roles = frozenset(abs(role) for below in program.below.values() for role in below)
    types = set(facts.types(program.concepts))
    marks = set(Seeds(program.concepts, program.marks, names.terms).read(facts)) - types
    return [
        ("individual", 1, [(ids.get(x, x),) for x in facts.individuals()]),
        ("class_assertion", 2, [(ids.get(x, x), concept) for x, concept in types]),
        ("role_assertion", 3, [(ids.get(x, x), role, ids.get(y, y)) for x, role, y in facts.edges(roles)]),
        ("mark", 2, [(ids.get(x, x), concept) for x, concept in marks]),
    ]


def _query(clauses: Sequence[Clause], name: Callable[[int], str]) -> list[str]:
    return [
        _ANSWERS,
        comment("rule(Part, Row): part 0 gives the answers, and the others are its subqueries."),
        ":- dynamic rule/2.\n:- style_check(-singleton).",
        *(show_clause(clause, name) + "." for clause in reversed(clauses)),
        ":- style_check(+singleton).",
    ]


def _ids(terms: Iterable[Term]) -> set[int]:
    found: set[int] = set()
    agenda = list(terms)
    while agenda:
        match agenda.pop():
            case int(symbol):
                found.add(symbol)
            case tuple(items) | Compound(arguments=items):
                agenda += items
    return found
