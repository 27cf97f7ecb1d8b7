"""A parsed SPARQL query: blocks of triples, which elowl matches, under the operators of SPARQL's algebra."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias, assert_never

from elowl.model import parts as model
from elowl.model.expressions import ClassExpression
from elowl.model.ids import Role
from elowl.model.queries import Term, ValuesAtom, Variable
from elowl.syntax.cells import Cell

Predicate: TypeAlias = Role | str
"""The id of an object or data property, or the IRI of any other predicate."""
End: TypeAlias = Variable | ClassExpression
"""A subject or an object: a variable, an id, or a class expression that may have variables in it."""

# Triples and paths


@dataclass(frozen=True, slots=True)
class Triple:
    """A triple pattern. A variable predicate matches none of the `excluded` ones."""

    subject: End
    predicate: Predicate | Variable
    object: End
    excluded: frozenset[Predicate] = frozenset()
    trivial: bool = True
    """Whether it matches what holds trivially, such as `a owl:Thing`."""
    entailed: bool = True
    """Whether it matches more than what is stated."""


@dataclass(frozen=True, slots=True)
class Repeat:
    """`path*`, `path+` or `path?`: with `zero` it may be left out, and with `many` taken again."""

    path: Path
    zero: bool
    many: bool


@dataclass(frozen=True, slots=True)
class Step:
    """A set of predicates stands for any predicate but these."""

    link: Predicate | frozenset[Predicate] | Repeat
    backwards: bool = False


Path: TypeAlias = tuple[tuple[Step, ...], ...]
"""Alternative sequences of steps."""


@dataclass(frozen=True, slots=True)
class RepeatedPath:
    """A repeated path between two terms."""

    subject: End
    repeat: Repeat
    object: End


Statement: TypeAlias = Triple | RepeatedPath | ValuesAtom

# Graph patterns


@dataclass(frozen=True, slots=True)
class Block:
    """Adjacent triples, groups, UNION and VALUES, multiplied out into a union of conjunctions.

    A variable that nothing outside the block uses is existential.
    """

    branches: tuple[tuple[Statement, ...], ...]


@dataclass(frozen=True, slots=True)
class Values:
    """The table after VALUES. None is UNDEF."""

    variables: tuple[Variable, ...]
    rows: tuple[tuple[Cell | None, ...], ...]


@dataclass(frozen=True, slots=True)
class Group:
    elements: tuple[Element, ...]
    filters: tuple[Expression, ...] = ()


@dataclass(frozen=True, slots=True)
class Union:
    alternatives: tuple[Group, ...]


@dataclass(frozen=True, slots=True)
class Optional:
    group: Group


@dataclass(frozen=True, slots=True)
class Minus:
    group: Group


@dataclass(frozen=True, slots=True)
class Bind:
    expression: Expression
    variable: Variable


@dataclass(frozen=True, slots=True)
class Aggregate:
    """An aggregate and the variable that holds its result. The argument of COUNT(*) is None."""

    variable: Variable
    name: str
    argument: Expression | None
    distinct: bool
    separator: str | None


@dataclass(frozen=True, slots=True)
class Grouping:
    group: Group
    keys: tuple[Variable, ...]
    aggregates: tuple[Aggregate, ...]
    counted: frozenset[Variable] = frozenset()
    """With COUNT(*), the variables that `*` stands for."""


@dataclass(frozen=True, slots=True)
class Ordering:
    key: Variable
    descending: bool


@dataclass(frozen=True, slots=True)
class Select:
    """A projection with its modifiers. Expressions to select or to sort by are bound inside `group`."""

    group: Group
    variables: tuple[Variable, ...]
    distinct: bool = False
    order: tuple[Ordering, ...] = ()
    offset: int = 0
    limit: int | None = None

    @property
    def sliced(self) -> bool:
        return self.offset > 0 or self.limit is not None

    @property
    def columns(self) -> tuple[Variable, ...]:
        """The selected variables, and then those that are only sorted by."""
        return tuple(dict.fromkeys((*self.variables, *(ordering.key for ordering in self.order))))


@dataclass(frozen=True, slots=True)
class InGraph:
    """GRAPH: a group that matches what one named graph states. `name` is a variable or the id of an IRI."""

    name: Term
    group: Group


Pattern: TypeAlias = Block | Values | Group | Union | Grouping | Select | InGraph
Element: TypeAlias = Pattern | Optional | Minus | Bind

# Expressions


@dataclass(frozen=True, slots=True)
class Constant:
    cell: Cell


@dataclass(frozen=True, slots=True)
class Call:
    """A function in upper case, a cast by its datatype's IRI, IN, or a unary operator."""

    name: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Operation:
    """Operands with binary operators between them, which apply from left to right."""

    operands: tuple[Expression, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Exists:
    group: Group


Expression: TypeAlias = Variable | Constant | Call | Operation | Exists


Template: TypeAlias = tuple[tuple[Variable | Cell, ...], ...]


@dataclass(frozen=True, slots=True)
class GraphChoice:
    """The IRIs after FROM and FROM NAMED: the graphs to reason over, and those that GRAPH ranges over."""

    default: tuple[str, ...]
    named: tuple[str, ...] | None
    """None for all, as under an update's WITH."""

    @classmethod
    def of(cls, default: Iterable[str], named: Iterable[str]) -> GraphChoice | None:
        """None if neither lists a graph: then the whole dataset counts."""
        choice = cls(tuple(default), tuple(named))
        return choice if choice.default or choice.named else None


@dataclass(frozen=True, slots=True)
class Request:
    """A whole query. Its form is SELECT, ASK, CONSTRUCT or DESCRIBE."""

    form: str
    select: Select
    template: Template = ()
    """The triples of CONSTRUCT. A variable that is not selected is a new blank node for each row."""
    described: tuple[Term, ...] = ()
    structured: frozenset[Variable] = frozenset()
    """The variables whose structure as a class expression the query asks about."""
    notes: tuple[str, ...] = ()
    base: str = ""
    standard: bool = False
    """Whether it is answered as other SPARQL stores answer it, with duplicates and blank nodes."""
    graphs: GraphChoice | None = None


def only_variables(terms: Iterable[object]) -> set[Variable]:
    return {term for term in terms if isinstance(term, Variable)}


def statement_variables(statement: Statement) -> set[Variable]:
    match statement:
        case Triple(subject, predicate, object_):
            return end_variables(subject) | end_variables(object_) | only_variables([predicate])
        case RepeatedPath(subject, _, object_):
            return end_variables(subject) | end_variables(object_)
        case _:
            return set(statement.variables)


def end_variables(end: End) -> set[Variable]:
    if isinstance(end, int):
        return set()
    return {end} if isinstance(end, Variable) else only_variables(model.parts(end))


def variables_in(statements: Iterable[Statement]) -> set[Variable]:
    return set().union(*map(statement_variables, statements))


def parts(element: Element | Expression) -> Iterator[Element | Expression]:
    """The patterns and expressions directly inside one."""
    match element:
        case Group(elements, filters):
            yield from (*elements, *filters)
        case Union(inner) | Call(_, inner) | Operation(inner):
            yield from inner
        case Optional(group) | Minus(group) | Exists(group) | Select(group):
            yield group
        case InGraph(name, group):
            yield from only_variables([name])
            yield group
        case Bind(expression, variable):
            yield from (expression, variable)
        case Grouping(group, _, aggregates):
            yield group
            yield from (each.argument for each in aggregates if each.argument is not None)
        case Block() | Values() | Variable() | Constant():
            pass
        case _:
            assert_never(element)


def descendants(element: Element | Expression) -> Iterator[Element | Expression]:
    """A pattern or expression and everything inside it."""
    pending = [element]
    while pending:
        yield (current := pending.pop())
        pending += parts(current)


def in_scope(element: Element) -> set[Variable]:
    """The variables that a solution of the element may bind."""
    match element:
        case Block(branches):
            return set().union(*map(variables_in, branches))
        case Values(variables) | Select(_, variables):
            return set(variables)
        case Group(inner) | Union(inner):
            return set().union(*map(in_scope, inner))
        case Optional(group):
            return in_scope(group)
        case InGraph(name, group):
            return only_variables([name]) | in_scope(group)
        case Minus():
            return set()
        case Bind(_, variable):
            return {variable}
        case Grouping(_, keys, aggregates):
            return {*keys, *(aggregate.variable for aggregate in aggregates)}
        case _:
            assert_never(element)


def mentioned(element: Element | Expression) -> set[Variable]:
    """The variables that an element shares with its surroundings, if they use them too."""
    if isinstance(element, Block | Values | Select | Grouping):
        return in_scope(element)
    if isinstance(element, Variable):
        return {element}
    return set().union(*map(mentioned, parts(element)))


def always_bound(block: Block) -> set[Variable]:
    return set.intersection(*map(variables_in, block.branches))
