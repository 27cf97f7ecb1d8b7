"""Prepares a block's statements for matching, and turns those about individuals into conjunctive queries."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, filterfalse, product
from typing import Any, Final, TypeAlias, TypeVar

from elowl.errors import QueryError
from elowl.model.expressions import And, Not, Or, Some
from elowl.model.ids import THING, Node, is_literal
from elowl.model.queries import (
    Atom,
    ClassAtom,
    ConjunctiveQuery,
    NotAtom,
    RoleAtom,
    Row,
    ValuesAtom,
    Variable,
)
from elowl.names.names import Kind, Names
from elowl.sparql.algebra import (
    Block,
    RepeatedPath,
    Statement,
    Triple,
    end_variables,
    statement_variables,
    variables_in,
)
from elowl.sparql.class_expressions import with_expressions
from elowl.sparql.stated import StatedGraph
from elowl.sparql.vocabulary import TYPE
from elowl.syntax.query import MAX_BRANCHES

Goals: TypeAlias = tuple[Statement, ...]
_Statement = TypeVar("_Statement", bound=Statement)

_ANYTHING: Final = ClassAtom(THING, Variable("_1"))


@dataclass(frozen=True, slots=True)
class Branch:
    """One conjunction of a block. Its matches are those of all its `readings`, which bind its `variables`.

    The first reading is the one that is entailed. The others match triples that are only stated.
    """

    readings: tuple[Goals, ...]
    variables: frozenset[Variable]

    @property
    def has_triples(self) -> bool:
        """Without any, it holds whatever the knowledge base says."""
        return not all(isinstance(statement, ValuesAtom) for statement in self.readings[0])


class Planner:
    """Sorts statements into those that are atoms of a conjunctive query and the others."""

    def __init__(self, names: Names) -> None:
        self.names, self.stated = names, StatedGraph(names.store)
        self._is_individual = cache(names.is_individual)
        self.individuals: set[Node] = set()
        """Some nodes that are known to be individuals, which saves looking each one up."""
        self.answered: list[Iterable[Row]] = []
        """Answers whose individuals are not among those yet."""

    def is_individual(self, node: Node) -> bool:
        while self.answered:
            self.individuals.update(filterfalse(is_literal, set(chain.from_iterable(self.answered.pop()))))
        return node in self.individuals or self._is_individual(node)

    def branches(self, block: Block, needed: Set[Variable]) -> list[Branch]:
        """`needed` has the variables that are used outside the block."""
        found = []
        for written in block.branches:
            statements = with_expressions(written, needed, self.names)
            options = [self.readings(statement) for statement in statements]
            if 1 << sum(len(each) > 1 for each in options) > MAX_BRANCHES:
                raise QueryError(f"the query has more than {MAX_BRANCHES:,} alternatives, which is the limit")
            readings = list(product(*options))
            if any(map(is_template, statements)):  # A stated one may also have a datatype for its variable.
                readings.append(written)
            found.append(Branch(tuple(readings), frozenset(variables_in(statements))))
        return found

    def readings(self, statement: Statement) -> list[Statement]:
        """A property that annotates classes as well is also read as any other predicate, by its IRI."""
        match statement:
            case Triple(_, int(role)) if self.stated.annotates(role):
                return [statement, replace(statement, predicate=self.names.terms.iri(role) or "")]
        return [statement]

    def is_atom(self, statement: Statement) -> bool:
        """Whether it is a property assertion, or a class assertion whose class is given."""
        if not isinstance(statement, Triple):
            return False
        class_ = statement.object
        if statement.predicate != TYPE or end_variables(class_):
            return isinstance(statement.predicate, int)
        if isinstance(class_, int):
            return self.names.is_a(class_, Kind.CLASS) and (statement.trivial or class_ != THING)
        return True

    def can_match(self, node: Node) -> bool:
        """Whether an atom can hold of the node."""
        return is_literal(node) or self.is_individual(node)

    def query(self, statements: Iterable[Statement], head: Sequence[Variable]) -> ConjunctiveQuery | None:
        """The query for atoms and VALUES, or None if a constant is of a sort that no assertion has."""
        atoms: list[Atom] = []
        for statement in statements:
            if isinstance(statement, ValuesAtom):
                rows = tuple(row for row in dict.fromkeys(statement.rows) if all(map(self.can_match, row)))
                atoms += [ValuesAtom(statement.variables, rows)] if statement.variables else []
            elif (atom := self._atom(statement)) is not None:
                atoms.append(atom)
            else:
                return None
        return ConjunctiveQuery(tuple(head), tuple(dict.fromkeys(atoms)) or (_ANYTHING,))

    def union(self, branches: Sequence[Branch], head: Sequence[Variable]) -> list[ConjunctiveQuery] | None:
        """The entailed readings as a union of conjunctive queries, if they are one and bind the head."""
        queries = []
        for branch in branches:
            statements = branch.readings[0]
            if not (branch.variables.issuperset(head) and all(map(self._is_about_individuals, statements))):
                return None
            if (query := self.query(statements, head)) is None:
                return None
            queries.append(query)
        return list(dict.fromkeys(queries))

    def _is_about_individuals(self, statement: Statement) -> bool:
        if isinstance(statement, ValuesAtom):
            return all(self.can_match(node) for row in statement.rows for node in row)
        return self.is_atom(statement)

    def _atom(self, triple: Any) -> Atom | None:
        subject, object_ = triple.subject, triple.object
        if isinstance(subject, int) and not self.is_individual(subject):
            return None
        if triple.predicate == TYPE:
            return (
                NotAtom(object_.operand, subject) if isinstance(object_, Not) else ClassAtom(object_, subject)
            )
        if isinstance(object_, int) and not self.can_match(object_):
            return None
        return RoleAtom(triple.predicate, subject, object_)


def is_template(statement: Statement) -> bool:
    """Whether a statement has a class expression with a variable in it."""
    ends = () if isinstance(statement, ValuesAtom) else (statement.subject, statement.object)
    return any(not isinstance(end, Variable) and end_variables(end) for end in ends)


def rolled_up(typed: Triple, rest: Goals) -> Goals | None:
    """`?x :p ?y . ?y a ?c` as `?x a [:p some ?c]`, if the rest says nothing else of ?y but its classes."""
    leaf = typed.subject
    edges, types, others = [], [typed.object], []
    for goal in rest:
        match goal:
            case _ if leaf not in statement_variables(goal):
                others.append(goal)
            case Triple(subject, int(role), object_) if subject != leaf == object_:
                edges.append((subject, role))
            case Triple(subject, predicate, int(concept), trivial=True) if predicate == TYPE:
                types.append(concept)
            case _:
                return None
    if len(edges) != 1 or not typed.trivial:
        return None
    filler: Any = And(tuple(types)) if types[1:] else types[0]  # type: ignore[arg-type]
    return (Triple(edges[0][0], TYPE, Some(edges[0][1], filler)), *others)


def substituted(statement: _Statement, variable: Variable, term: Node | Variable) -> _Statement:
    """The statement with a term in place of a variable, in its subject and its object."""

    def within(part: Any) -> Any:
        match part:
            case Some(role, filler):
                return Some(within(role), within(filler))
            case And(operands) | Or(operands):
                return type(part)(tuple(map(within, operands)))
        return term if part == variable else part

    if isinstance(statement, Triple | RepeatedPath):
        return replace(statement, subject=within(statement.subject), object=within(statement.object))
    return statement
