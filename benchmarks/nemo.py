"""The same P_T and the same compiled query, written out as rules and CSV for Nemo.

Nemo materialises before it answers, so it gets the rules for all classes and properties. Three things
are in its favour: its data is integer-coded already, chains are compiled as they are for elowl, and
their closure is built only for the query's own properties.
"""

import csv
from collections.abc import Iterable, Iterator, Set
from dataclasses import replace
from pathlib import Path

from elowl.logic.relevance import relevant_program
from elowl.logic.theory import Theory
from elowl.model.ids import THING, Role, fresh
from elowl.model.plan import Call, Edge, Goal, Plan, Type
from elowl.model.program import Program
from elowl.model.queries import Term, ValuesAtom, Variable
from elowl.reasoner import Reasoner
from elowl.rewriting.rewrite import rewrite


def export(store: Path, queries: dict[str, str], folder: Path) -> dict[str, Path]:
    """Write the data once and a program per query. Each program's answers are the predicate `answer`."""
    folder.mkdir(parents=True, exist_ok=True)
    programs = {}
    with Reasoner(store, assume_consistent=True) as reasoner, reasoner._session.call():
        session = reasoner._session
        knowledge, signature = session.knowledge, session.store.signature()
        classes, roles = knowledge._horn.facts.used(
            signature.classes, signature.object_properties | signature.data_properties
        )
        for concept in classes:
            _write(
                folder / f"c{concept}.csv",
                (row[:1] for row in knowledge._horn.facts.types(frozenset({concept}))),
            )
        for role in roles:
            _write(
                folder / f"r{role}.csv", (row[::2] for row in knowledge._horn.facts.edges(frozenset({role})))
            )
        _write(folder / f"c{THING}.csv", ([node] for node in set(knowledge._horn.facts.individuals())))
        for number, (name, text) in enumerate(queries.items()):
            rewriting = rewrite(
                session.parse(text).branches[0], knowledge._horn.theory, signature.object_properties
            )
            demand = replace(rewriting.demand, goals=rewriting.demand.goals | signature.classes)
            program = relevant_program(knowledge._horn.theory, demand, rewriting.form)
            lines = [
                *(_import(f"c{c}", folder, "int") for c in program.concepts & {*classes, THING}),
                *(_import(f"r{role}", folder, "int, int") for role in roles),
                *_hierarchy(knowledge._horn.theory, set(roles)),
                *_theory(program, set(roles)),
                *_query(rewriting.plan),
            ]
            programs[name] = folder / f"query{number}.rls"
            programs[name].write_text("\n".join(lines))
    return programs


def _write(path: Path, rows: Iterable[Iterable[int]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def _import(predicate: str, folder: Path, columns: str) -> str:
    return f'@import {predicate} :- csv{{resource="{folder / predicate}.csv", format=({columns})}} .'


def _asserted(role: Role, start: str, end: str) -> str:
    return f"r{role}({start}, {end})" if role > 0 else f"r{-role}({end}, {start})"


def _name(prefix: str, signed: int) -> str:
    return f"{prefix}{signed}".replace("-", "i")


def _hierarchy(theory: Theory, stored: Set[Role]) -> Iterator[str]:
    """The property inclusions of the normal form, without the chains."""
    for role in {abs(sup) for _, sup in theory.form.role_inclusions}:
        for sub in theory.roles.below(role):
            if abs(sub) in stored:
                yield f"property{role}(?x, ?y) :- {_asserted(sub, '?x', '?y')} ."


def _theory(program: Program, stored: set[Role]) -> Iterator[str]:
    for parts, head in program.inclusions:
        yield f"c{head}(?x) :- {', '.join(f'c{part}(?x)' for part in parts)} ."
    for mark in program.marks:
        for role in mark.roles:
            if abs(role) in stored and mark.values is None:
                yield f"c{mark.concept}(?x) :- {_asserted(role, '?x', '?x' if mark.loop else '?y')} ."
    constants: dict[tuple[Role, tuple[int, ...]], int] = {}
    for concept, role, seeds in program.successors:
        constant = constants.setdefault((role, seeds), fresh())
        yield f"{_name('child', role)}(?x, {constant}) :- c{concept}(?x) ."
    yield from (f"c{seed}({constant}) ." for (_, seeds), constant in constants.items() for seed in seeds)
    generating = {successor.role for successor in program.successors}
    for letter in {rule.role for rule in program.restrictions}:
        for role in program.below[letter]:
            if abs(role) in stored:
                yield f"{_name('edge', letter)}(?x, ?y) :- {_asserted(role, '?x', '?y')} ."
            if role in generating:
                yield f"{_name('edge', letter)}(?x, ?y) :- {_name('child', role)}(?x, ?y) ."
    for letter, filler, head in program.restrictions:
        yield f"c{head}(?x) :- {_name('edge', letter)}(?x, ?y), c{filler}(?y) ."
    for role, automaton in program.automata.items():
        for source, letter, target in automaton.arcs if role > 0 else ():
            for sub in (sub for sub in program.below[letter] if abs(sub) in stored):
                if source in automaton.starts:
                    yield f"{_name('run', target)}(?x, ?y) :- {_asserted(sub, '?x', '?y')} ."
                step = f"{_name('run', source)}(?x, ?y), {_asserted(sub, '?y', '?z')}"
                yield f"{_name('run', target)}(?x, ?z) :- {step} ."
        for state in automaton.finals if role > 0 else ():
            yield f"role{role}(?x, ?y) :- {_name('run', state)}(?x, ?y) ."


def _query(plan: Plan) -> Iterator[str]:
    """Only for plans that join individuals, as those of the benchmarks do."""
    variables: dict[Variable, str] = {}

    def terms(*given: Term) -> str:
        names = (
            variables.setdefault(t, f"?v{len(variables)}") if isinstance(t, Variable) else t for t in given
        )
        return ", ".join(map(str, names)) or "0"

    def atom(goal: Goal) -> str:
        match goal:
            case Type(concept, term):
                return f"c{concept}({terms(term)})"
            case Edge(role, subject, object_):
                return f"role{abs(role)}({terms(subject, object_) if role > 0 else terms(object_, subject)})"
            case Call(part, arguments):
                return f"part{part}({terms(*arguments)})"
            case ValuesAtom((variable,), ((value,),)):
                return f"{terms(variable)} = {value}"
        raise ValueError(f"{goal} is beyond this export")

    for number, rules in enumerate(plan.parts):
        name = "answer" if number == len(plan.parts) - 1 else f"part{number}"
        yield from (f"{name}({terms(*rule.head)}) :- {', '.join(map(atom, rule.body))} ." for rule in rules)
