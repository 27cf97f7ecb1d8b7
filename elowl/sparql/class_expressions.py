"""Finds the class expressions that a pattern spells out with blank nodes, as OWL's mapping to RDF does."""

from collections.abc import Sequence, Set
from dataclasses import replace
from typing import Any, Final

from elowl.helpers.grouping import grouped
from elowl.model import expressions as ex
from elowl.model.datatypes import ANY_VALUE
from elowl.model.expressions import DataRange, Literal
from elowl.model.facets import restricted
from elowl.model.ids import NOTHING, OWL, RDFS, THING, is_literal
from elowl.model.queries import Variable
from elowl.model.values import to_python
from elowl.names.names import Kind, Names
from elowl.names.spelling import Form, Name
from elowl.sparql.algebra import End, RepeatedPath, Statement, Step, Triple, statement_variables
from elowl.sparql.vocabulary import CLASS_ENDS, CONSTRUCTORS, FACETS, FIRST, INVERSE, NIL, REST, TYPE

_CARDINALITIES: Final = {
    "cardinality": (True, True),
    "minCardinality": (True, False),
    "maxCardinality": (False, True),
    "qualifiedCardinality": (True, True),
    "minQualifiedCardinality": (True, False),
    "maxQualifiedCardinality": (False, True),
}
"""Whether each sets a lower bound and an upper bound."""
_STRUCTURE: Final = CONSTRUCTORS | FACETS | {FIRST, REST, INVERSE}
_DECLARED_AS: Final = (OWL + "Class", OWL + "Restriction", RDFS + "Class", RDFS + "Datatype")


class _NoExpression(Exception):
    """Some triples spell out no whole expression, and so are matched as they are stated."""


def with_expressions(
    statements: Sequence[Statement], needed: Set[Variable], names: Names
) -> tuple[Statement, ...]:
    """The statements, with each class expression in place of its triples.

    The property and the class of `owl:someValuesFrom` may be variables. A node that is `needed` elsewhere
    stays a node.
    """
    current = tuple(statements)
    roots = (
        each.subject for each in statements if isinstance(each, Triple) and each.predicate in CONSTRUCTORS
    )
    for root in dict.fromkeys(roots):
        reader = _Reader(current, names)
        try:
            expression = reader.filler(root, variables=True)
        except _NoExpression:
            continue
        rest = [each for each in current if each not in reader.used]
        changed = tuple(_with_class(each, root, expression) for each in rest)
        remaining = set(needed).union(*map(statement_variables, changed))
        if (
            changed != tuple(rest)
            and reader.nodes.isdisjoint(remaining)
            and not isinstance(expression, DataRange)
        ):
            current = changed
    return current


def class_places(statement: Statement) -> tuple[bool, bool]:
    """Whether the subject and the object of a statement stand for classes."""
    match statement:
        case Triple(_, str(predicate)):
            return CLASS_ENDS.get(predicate, (False, False))
        case RepeatedPath(_, repeat) if len(repeat.path) == len(repeat.path[0]) == 1:
            step: Step = repeat.path[0][0]
            if isinstance(step.link, str) and CLASS_ENDS.get(step.link) == (True, True):
                return True, True
    return False, False


def _with_class(statement: Statement, node: End, expression: End) -> Statement:
    if isinstance(statement, Triple | RepeatedPath):
        at_subject, at_object = class_places(statement)
        if at_subject and statement.subject == node:
            statement = replace(statement, subject=expression)
        if at_object and statement.object == node:
            statement = replace(statement, object=expression)
    return statement


class _Reader:
    """Reads one expression. `used` has its triples, and `nodes` the variables that hold it together."""

    def __init__(self, statements: Sequence[Statement], names: Names) -> None:
        self._names, self._terms = names, names.terms
        declarations = {self._terms.find(iri) for iri in _DECLARED_AS}
        self._about: dict[End, list[Triple]] = grouped(
            (each.subject, each)
            for each in statements
            if isinstance(each, Triple) and isinstance(each.subject, Variable)
            if each.predicate in _STRUCTURE or (each.predicate == TYPE and each.object in declarations)
        )
        self.used: set[Triple] = set()
        self.nodes: set[End] = set()

    def filler(self, node: End, *, variables: bool = False) -> Any:
        """A class expression or a data range."""
        if isinstance(node, int):
            return self._named(node)
        if node not in self._about and isinstance(node, Variable) and variables:
            return node
        said = self._said(node)
        if "onProperty" in said:
            return self._restriction(said.pop("onProperty"), said, variables)
        if said.keys() == {"onDatatype", "withRestrictions"}:
            return self._restricted(self.filler(said["onDatatype"]), self._items(said["withRestrictions"]))
        match list(said.items()):
            case [("complementOf" | "datatypeComplementOf", operand)]:
                inner = self.filler(operand)
                return ex.DataNot(inner) if isinstance(inner, DataRange) else ex.Not(inner)
            case [("oneOf", members)]:
                return self._one_of(self._items(members))
            case [("intersectionOf" | "unionOf" as word, members)]:
                items = self._items(members)
                operands = (self.filler(item, variables=variables and item in self._about) for item in items)
                return _junction(word == "unionOf", tuple(operands))
        raise _NoExpression

    def _named(self, symbol: int) -> Any:
        if self._names.is_a(symbol, Kind.CLASS):
            return symbol
        iri = self._terms.iri(symbol)
        if iri is None or (values := self._names.data_range(Name(Form.IRI, iri), known=True)) is None:
            raise _NoExpression
        return values

    def _said(self, node: End) -> dict[str, End]:
        """The one object of each predicate of a node. OWL's words go by their short names."""
        triples = set(self._about.get(node, ()))
        if node in self.nodes or not triples:
            raise _NoExpression
        self.nodes.add(node)
        self.used |= triples
        links = [each for each in triples if each.predicate != TYPE]
        said = {str(each.predicate).removeprefix(OWL): each.object for each in links}
        if len(said) < len(links):
            raise _NoExpression
        return said

    def _items(self, cell: End) -> list[End]:
        items = []
        while cell != self._terms.find(NIL):
            if (said := self._said(cell)).keys() != {FIRST, REST}:
                raise _NoExpression
            items.append(said[FIRST])
            cell = said[REST]
        return items

    def _role(self, node: End) -> int:
        if isinstance(node, int) and self._names.is_a(node, Kind.PROPERTY):
            return node
        if (said := self._said(node)).keys() != {"inverseOf"}:
            raise _NoExpression
        return -self._role(said["inverseOf"])

    def _restriction(self, property_: End, said: dict[str, End], variables: bool) -> Any:
        if said.keys() == {"someValuesFrom"}:
            is_open = variables and isinstance(property_, Variable) and property_ not in self._about
            some_role: Any = property_ if is_open else self._role(property_)
            return ex.Some(some_role, self.filler(said["someValuesFrom"], variables=variables))
        role = self._role(property_)
        qualifier = said.pop("onClass", None) or said.pop("onDataRange", None)
        match list(said.items()), qualifier:
            case [("allValuesFrom", filler)], None:
                return ex.Only(role, self.filler(filler))
            case [("hasValue", value)], None:
                return ex.Some(role, self._one_of([value]))
            case [("hasSelf", value)], None if to_python(self._literal(value)) is True:
                return ex.HasSelf(role)
            case [(word, bound)], _ if word in _CARDINALITIES:
                count = to_python(self._literal(bound))
                if type(count) is int and count >= 0:
                    anything = ANY_VALUE if self._names.takes_literals(role) else THING
                    lower, upper = _CARDINALITIES[word]
                    counted = anything if qualifier is None else self.filler(qualifier)
                    return ex.Cardinality(role, count if lower else 0, count if upper else None, counted)
        raise _NoExpression

    def _restricted(self, base: Any, items: list[End]) -> DataRange:
        facets = [
            (facet, self._literal(bound)) for item in items for facet, bound in self._said(item).items()
        ]
        if not isinstance(base, DataRange) or not FACETS.issuperset(facet for facet, _ in facets):
            raise _NoExpression
        try:
            return restricted(base, tuple(facets))
        except ValueError:
            raise _NoExpression from None

    def _one_of(self, items: list[End]) -> Any:
        nodes = tuple(item for item in items if isinstance(item, int) and self._names.is_individual(item))
        if len(nodes) == len(items):
            return ex.OneOf(nodes) if nodes else NOTHING
        return ex.DataOneOf(tuple(map(self._literal, items)))

    def _literal(self, node: End) -> Literal:
        if not (isinstance(node, int) and is_literal(node)):
            raise _NoExpression
        return self._terms.literal(node)


def _junction(union: bool, operands: tuple[Any, ...]) -> Any:
    sorts = {isinstance(operand, DataRange) for operand in operands}
    if len(sorts) != 1:
        raise _NoExpression
    if True in sorts:
        return ex.DataOr(operands) if union else ex.DataAnd(operands)
    return ex.Or(operands) if union else ex.And(operands)
