"""Parses SPARQL's group graph patterns, and gathers adjacent triples, UNION and VALUES into blocks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

from elowl.model.ids import Node, is_literal
from elowl.model.queries import ValuesAtom, Variable
from elowl.names.names import Kind
from elowl.sparql.algebra import (
    Bind,
    Block,
    Element,
    Exists,
    Expression,
    Group,
    InGraph,
    Minus,
    Optional,
    Select,
    Statement,
    Union,
    Values,
    always_bound,
    descendants,
    in_scope,
    mentioned,
)
from elowl.sparql.class_expressions import class_places
from elowl.sparql.expressions import ExpressionReader
from elowl.sparql.terms import TermReader
from elowl.sparql.triples import AFTER_TRIPLES, Branches, TripleReader, multiplied
from elowl.syntax.cells import Cell
from elowl.syntax.query import check_size
from elowl.syntax.reader import NAME_TYPES, Reader
from elowl.syntax.tokens import Type


@dataclass(frozen=True)
class Listing:
    """VALUES as it was written, and as atoms in which its literals match by value."""

    values: Values
    branches: Branches
    textual: frozenset[Variable]
    """The variables that have a literal, or a quoted text that may be one."""


@dataclass
class GroupBuilder:
    """The elements of a group so far. What is only joined waits until OPTIONAL, MINUS or BIND follows."""

    reader: Reader
    elements: list[Element] = field(default_factory=list)
    filters: list[Expression] = field(default_factory=list)
    _joined: list[Block | Listing] = field(default_factory=list)
    _others: list[Element] = field(default_factory=list)

    def join(self, pattern: Element | Listing) -> None:
        match pattern:
            case Group((Block() as block,), filters) if all(
                mentioned(each) <= always_bound(block) for each in filters
            ):
                self._joined.append(block)
                self.filters += filters
            case Block() | Listing():
                self._joined.append(pattern)
            case _:
                self._others.append(pattern)

    def then(self, element: Optional | Minus | Bind) -> None:
        self._close()
        self.elements.append(element)

    def scope(self) -> set[Variable]:
        waiting = (each.values if isinstance(each, Listing) else each for each in self._joined)
        return in_scope(Group((*self.elements, *waiting, *self._others)))

    def always_bound(self) -> set[Variable]:
        """Some of the variables that every solution binds: those of the triples that were read last."""
        return set().union(*(always_bound(each) for each in self._joined if isinstance(each, Block)))

    def group(self) -> Group:
        self._close()
        return Group(tuple(self.elements) or (Block(((),)),), tuple(self.filters))

    def _close(self) -> None:
        """A literal that no triple matches has to keep its spelling, so its table stays out of the block."""
        matched = self.always_bound()
        branches: Branches | None = None
        for part in self._joined:
            if isinstance(part, Listing) and (self.reader.standard or not part.textual <= matched):
                self.elements.append(part.values)
            else:
                branches = multiplied(self.reader, branches or [()], part.branches)
        if branches is not None:
            # What comes first passes its bindings on to the rest.
            first = all(any(map(_has_constant, branch)) for branch in branches)
            self._others.insert(0 if first else len(self._others), Block(tuple(branches)))
        self.elements += self._others
        self._joined, self._others = [], []


def _has_constant(statement: Statement) -> bool:
    """Whether a statement is about given things. A class does not count, as it may have many instances."""
    if isinstance(statement, ValuesAtom) or isinstance(statement.subject, int):
        return True
    return isinstance(statement.object, int) and not any(class_places(statement))


class PatternReader:
    def __init__(self, reader: Reader, read_select: Callable[[], Select]) -> None:
        self._reader, self._read_select = reader, read_select
        self.terms = TermReader(reader)
        self.triples = TripleReader(self.terms)
        self.expressions = ExpressionReader(self.terms, self.group)
        self._used_labels: set[str] = set()

    def group(self) -> Group:
        return self.open_group().group()

    def open_group(self) -> GroupBuilder:
        """A group in braces, to which a VALUES that follows it can still be joined."""
        reader = self._reader
        reader.expect("{")
        builder = GroupBuilder(reader)
        with reader.nested():
            if reader.at("select"):
                builder.join(self._read_select())
                reader.expect("}")
                return builder
            labels: set[str] = set()
            while not reader.accept("}"):
                self._element(builder, labels)
                reader.accept(".")
        self._used_labels |= labels
        return builder

    def _element(self, builder: GroupBuilder, labels: set[str]) -> None:
        """`labels` has the blank nodes of the basic graph pattern that is being read."""
        reader = self._reader
        if reader.at("service"):
            raise reader.error("SERVICE is not supported: elowl asks no other endpoint")
        if reader.peek().type is Type.END:
            raise reader.unexpected("`}`")
        if reader.at("{", "optional", "minus", "graph"):
            self._used_labels |= labels
            labels.clear()
        if reader.accept("filter"):
            builder.filters.append(self.expressions.constraint())
        elif reader.accept("optional"):
            builder.then(Optional(self.group()))
        elif reader.accept("minus"):
            builder.then(Minus(self.group()))
        elif reader.accept("bind"):
            builder.then(self._bind(builder.scope()))
        elif reader.accept("values"):
            builder.join(self.values())
        elif reader.accept("graph"):
            builder.join(self._in_graph())
        elif reader.at("{"):
            builder.join(self._union())
        else:
            builder.join(self._triples(labels))

    def _triples(self, labels: set[str]) -> Block:
        reader = self._reader
        start = reader.position
        branches = self.triples.triples()
        if not reader.at(*AFTER_TRIPLES):
            raise reader.unexpected("`.` or `}`")
        for token in reader.tokens[start : reader.position] if reader.standard else ():
            if token.type is Type.BLANK:
                if token.text in self._used_labels:
                    raise reader.error(f"{token.text} is already used in another graph pattern", token)
                labels.add(token.text)
        return Block(tuple(branches))

    def _in_graph(self) -> Element:
        """A filter on what the triples bind is put outside, so that all graphs can be searched at once."""
        reader = self._reader
        name = reader.variable() if reader.peek().type is Type.VARIABLE else self.graph_name()
        reasons, self.triples.reasons = self.triples.reasons, False
        group = self.group()
        self.triples.reasons = reasons
        match group:
            case Group((Block() as block,), filters) if filters and all(
                mentioned(each) <= always_bound(block)
                and not any(isinstance(part, Exists) for part in descendants(each))
                for each in filters
            ):
                return Group((InGraph(name, Group((block,))),), filters)
        return InGraph(name, group)

    def graph_name(self) -> Node:
        """The id of a graph's IRI. There need not be such a graph."""
        if self._reader.peek().type not in NAME_TYPES:
            raise self._reader.unexpected("the IRI of a graph")
        return self.terms.resource(None, new=True)

    def _bind(self, scope: set[Variable]) -> Bind:
        reader = self._reader
        reader.expect("(")
        expression = self.expressions.expression()
        reader.expect("as", "AS")
        token = reader.peek()
        variable = reader.variable()
        if variable in scope:
            raise reader.error(f"BIND needs a new variable, and {token.text} is bound already", token)
        reader.expect(")")
        return Bind(expression, variable)

    def _union(self) -> Element:
        groups = self._reader.separated(self.group, "union")
        if len(groups) == 1:
            return groups[0]
        branches: Branches = []
        for group in groups:
            match group:
                case Group((Block(more),), ()):
                    branches += more
                    check_size(self._reader, [len(branch) for branch in branches])
                case _:
                    return Union(tuple(groups))
        return Block(tuple(branches))

    def values(self) -> Listing:
        """The table after VALUES. Rows that are UNDEF in different columns are different branches."""
        reader = self._reader
        listed = reader.accept("(")
        variables = [] if listed else [reader.variable()]
        while listed and not reader.accept(")"):
            if reader.peek().text[1:] in (variable.name for variable in variables):
                raise reader.error("VALUES lists this variable twice")
            variables.append(reader.variable())
        reader.expect("{")
        rows = []
        textual: set[Variable] = set()
        tables: dict[tuple[Variable, ...], list[tuple[Node, ...]]] = {}
        while not reader.accept("}"):
            if listed:
                reader.expect("(", "`(` or `}`")
            row = [self._value() for _ in variables]
            if listed:
                reader.expect(")", f"`)` after {len(variables)} values")
            rows.append(tuple(cell for cell, _ in row))
            given = {variable: nodes for variable, (_, nodes) in zip(variables, row, strict=True) if nodes}
            textual.update(variable for variable, nodes in given.items() if any(map(is_literal, nodes)))
            tables.setdefault(tuple(given), []).extend(product(*given.values()))
        tables = tables or {tuple(variables): []}
        branches: Branches = [(ValuesAtom(columns, tuple(nodes)),) for columns, nodes in tables.items()]
        return Listing(Values(tuple(variables), tuple(rows)), branches, frozenset(textual))

    def _value(self) -> tuple[Cell | None, list[Node]]:
        """A cell, and what it matches in a triple: a quoted text matches as a string and as a label."""
        reader = self._reader
        terms, token = reader.names.terms, reader.peek()
        if reader.accept("undef"):
            return None, []
        if not (reader.at_literal() or token.type is Type.QUOTED):
            node = self.terms.resource(None)
            return terms.iri(node), [node]
        named = [] if reader.at_literal() or reader.standard else self.terms.readings(token)
        is_individual = bool(named) and reader.is_entity(token, Kind.INDIVIDUAL)
        literal = reader.literal()
        if is_individual and len(named) > 1:
            reader.position -= 1
            reader.entity(Kind.INDIVIDUAL)  # Raises the error about an ambiguous name.
        cell = terms.iri(named[0]) if is_individual else literal
        return cell, [*named, terms.value(literal, asked=True)]
