"""Parses SPARQL's four query forms, with their subqueries and modifiers."""

from collections.abc import Iterable, Set
from dataclasses import dataclass
from itertools import chain
from typing import Final

from elowl.model.queries import Term, Variable
from elowl.sparql.algebra import (
    Aggregate,
    Bind,
    Block,
    Call,
    Element,
    Exists,
    Expression,
    GraphChoice,
    Group,
    Grouping,
    InGraph,
    Operation,
    Ordering,
    RepeatedPath,
    Request,
    Select,
    Template,
    Triple,
    Union,
    Values,
    descendants,
    in_scope,
    only_variables,
    parts,
)
from elowl.sparql.class_expressions import class_places
from elowl.sparql.patterns import GroupBuilder, PatternReader
from elowl.sparql.query import SparqlQuery, sparql_query
from elowl.sparql.triples import TripleReader
from elowl.sparql.vocabulary import CONSTRUCTORS
from elowl.syntax.cells import Cell, cells
from elowl.syntax.reader import NAME_TYPES, Reader
from elowl.syntax.tokens import Token, Type

MAX_OPERATORS: Final = 1_000
"""Each makes the rows wider or takes another pass over them, and planning compares each with all others."""


@dataclass(frozen=True)
class _Selected:
    token: Token
    variable: Variable
    expression: Expression | None = None


def read_sparql(reader: Reader) -> SparqlQuery:
    reader.split_arrows()
    return sparql_query(_Parser(reader).request(), reader.names)


def read_where(reader: Reader, wanted: Set[Variable], graphs: GraphChoice | None) -> SparqlQuery:
    """The pattern of an update, as a query for those of the `wanted` variables that it can bind."""
    return sparql_query(_Parser(reader).pattern(wanted, graphs), reader.names)


class _Parser:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._patterns = PatternReader(reader, self._subquery)
        self._expressions = self._patterns.expressions
        self._selected: list[Token] = []
        self._graphs: GraphChoice | None = None

    def request(self) -> Request:
        reader = self._reader
        token = reader.take()
        form = token.text.upper()
        template: Template = ()
        described: tuple[Term, ...] = ()
        if form == "SELECT":
            select = self._select(outermost=True)
        elif form == "ASK":
            select = self._modified(self._where(), [], [])
        elif form == "CONSTRUCT":
            template, select = self._construct()
        elif form == "DESCRIBE":
            described, select = self._describe()
        else:
            raise reader.error(
                f"{form} begins a SPARQL Update, not a query; use `elowl update` or Reasoner.update()",
                token,
            )
        reader.finish("the end of the query")
        if not reader.standard:
            self._require_occurring(select)
        return self._request(form, select, template, described)

    def pattern(self, wanted: Set[Variable], graphs: GraphChoice | None) -> Request:
        self._graphs = graphs
        group = self._where(outermost=False).group()
        return self._request("SELECT", Select(group, tuple(sorted(in_scope(group) & wanted))), (), ())

    def _request(self, form: str, select: Select, template: Template, described: tuple[Term, ...]) -> Request:
        reader = self._reader
        if sum(map(_operators, descendants(select))) > MAX_OPERATORS:
            raise reader.error(
                f"the query has more than {MAX_OPERATORS:,} patterns, filters and arithmetic operators,"
                " which is the limit"
            )
        notes = tuple(self._expressions.notes)
        return Request(
            form,
            select,
            template,
            described,
            _structured(select),
            notes,
            reader.base,
            reader.standard,
            self._graphs,
        )

    def _require_occurring(self, select: Select) -> None:
        """A variable that nothing can bind is a misspelling."""
        binders = (each for each in descendants(select) if isinstance(each, Block | Values | Bind | InGraph))
        bindable = set().union(*map(in_scope, binders))
        for role, tokens in (("selected", self._selected), ("used", self._expressions.variables)):
            for token in tokens:
                if Variable(token.text[1:]) not in bindable:
                    raise self._reader.error(
                        f"{token.text} is {role} but does not occur in the pattern", token
                    )

    def _subquery(self) -> Select:
        self._reader.expect("select")
        return self._select(outermost=False)

    def _select(self, *, outermost: bool) -> Select:
        reader = self._reader
        distinct = reader.accept("distinct", "reduced") is not None
        aggregates: list[Aggregate] = []
        with self._expressions.collecting(aggregates):
            selected = None if reader.accept("*") else self._selection()
        return self._modified(self._where(outermost=outermost), selected, aggregates, distinct=distinct)

    def _selection(self) -> list[_Selected]:
        reader = self._reader
        selected = []
        while reader.peek().type is Type.VARIABLE or reader.at("("):
            expression = None
            if reader.accept("("):
                expression = self._expressions.expression()
                reader.expect("as", "an operator or AS")
            selected.append(_Selected(reader.peek(), reader.variable(), expression))
            if expression is not None:
                reader.expect(")")
            reader.accept(",")
        if reader.peek().type is Type.WORD and reader.peek(1).text == "(":
            raise reader.error(f"write ({reader.peek().text}(...) AS ?name) to select an expression")
        if not selected:
            raise reader.unexpected("a variable or `*`")
        return selected

    def _where(self, *, outermost: bool = True) -> GroupBuilder:
        if outermost:
            self._from()
        self._reader.accept("where")
        with self._expressions.collecting(None):
            return self._patterns.open_group()

    def _from(self) -> None:
        reader = self._reader
        default: list[str] = []
        named: list[str] = []
        while reader.accept("from"):
            listed = named if reader.accept("named") else default
            listed.append(reader.names.terms.iri(self._patterns.graph_name()) or "")
        self._graphs = GraphChoice.of(default, named) or self._graphs

    def _construct(self) -> tuple[Template, Select]:
        reader = self._reader
        self._from()
        is_short = reader.accept("where")
        start = reader.position
        template = self._template()
        tokens = self._variable_tokens(start)
        if is_short:
            reader.position = start
        selected = [_Selected(token, Variable(token.text[1:])) for token in tokens]
        return template, self._modified(self._where(), selected, [])

    def _template(self) -> Template:
        reader = self._reader
        triples = TripleReader(self._patterns.terms, template=True)
        reader.expect("{")
        template = []
        while not reader.accept("}"):
            for triple in triples.triples()[0]:
                assert isinstance(triple, Triple)
                template.append(tuple(map(self._spelt, (triple.subject, triple.predicate, triple.object))))
            if not reader.at("}"):
                reader.expect(".", "`.` or `}`")
        return tuple(template)

    def _spelt(self, term: object) -> Variable | Cell:
        if isinstance(term, Variable | str):
            return term
        assert isinstance(term, int)
        return self._patterns.terms.spellings.get(term) or cells([term], self._reader.names.terms)[term]

    def _describe(self) -> tuple[tuple[Term, ...], Select]:
        reader = self._reader
        start, everything = reader.position, reader.accept("*")
        described: list[Term] = []
        ends = ("where", "from", "group", "having", "order", "limit", "offset", "values")
        while not everything and reader.peek().type in (Type.VARIABLE, *NAME_TYPES) and not reader.at(*ends):
            described.append(self._patterns.terms.term(None))
        if not (everything or described):
            raise reader.unexpected("a name, a variable or `*`")
        selected = [_Selected(token, Variable(token.text[1:])) for token in self._variable_tokens(start)]
        self._from()
        where = self._where() if reader.at("where", "{") else GroupBuilder(reader)
        select = self._modified(where, None if everything else selected, [])
        return (select.variables if everything else tuple(described)), select

    def _modified(
        self,
        where: GroupBuilder,
        selected: list[_Selected] | None,
        aggregates: list[Aggregate],
        *,
        distinct: bool = False,
    ) -> Select:
        """A query from its pattern onwards. None selects every variable."""
        reader = self._reader
        grouped_at = reader.peek()
        keys = self._group_keys(where)
        with self._expressions.collecting(aggregates):
            having = self._having()
            order, sort_keys = self._order()
        offset, limit = self._slice()
        grouped = bool(keys or aggregates or having)
        table = self._patterns.values() if reader.accept("values") else None
        elements: list[Element] = []
        if table and not grouped and _may_precede_filters(table.values, where):
            where.join(table)
        elif table:
            elements.append(table.values)
        group = where.group()
        if grouped:
            if selected is None:
                raise reader.error("SELECT * cannot be used with GROUP BY or an aggregate", grouped_at)
            counts_rows = any(aggregate.argument is None for aggregate in aggregates)
            counted = frozenset(self._written(in_scope(group)) if counts_rows else ())
            group = Group((Grouping(group, keys, tuple(aggregates), counted),), having)
        scope = in_scope(Group((group, *elements)))
        variables = self._written(scope) if selected is None else [each.variable for each in selected]
        elements += self._bindings(selected or [], scope, grouped=grouped)
        if elements or sort_keys:
            group = Group((group, *elements, *sort_keys))
        return Select(group, tuple(dict.fromkeys(variables)), distinct, order, offset, limit)

    def _bindings(self, selected: list[_Selected], scope: set[Variable], *, grouped: bool) -> list[Bind]:
        reader, binds = self._reader, []
        for each in selected:
            if each.expression is not None and each.variable in scope:
                raise reader.error(
                    f"AS needs a new variable, and {each.token.text} is bound already", each.token
                )
            used = {each.variable} if each.expression is None else _free_variables(each.expression)
            if grouped and (loose := sorted(used - scope)):
                message = f"?{loose[0].name} is neither in GROUP BY nor inside an aggregate such as SAMPLE"
                raise reader.error(message, each.token)
            if each.expression is None:
                self._selected.append(each.token)
            else:
                binds.append(Bind(each.expression, each.variable))
                scope = scope | {each.variable}
        return binds

    def _group_keys(self, where: GroupBuilder) -> tuple[Variable, ...]:
        """The variables to group by. One that stands for an expression is bound at the end of `where`."""
        reader, expressions = self._reader, self._expressions
        if not reader.accept("group"):
            return ()
        reader.expect("by", "BY")
        keys: list[Variable] = []
        binds = []
        while not keys or reader.peek().type is Type.VARIABLE or expressions.at_constraint():
            variable = None
            with expressions.collecting(None):
                if reader.accept("("):
                    expression = expressions.expression()
                    variable = reader.variable() if reader.accept("as") else None
                    reader.expect(")", "an operator, AS or `)`")
                else:
                    expression = self._key("a variable or an expression to group by")
            if isinstance(expression, Variable) and variable in (None, expression):
                keys.append(expression)
            else:
                keys.append(variable or reader.fresh())
                binds.append(Bind(expression, keys[-1]))
        if binds:
            inner = where.group()
            if taken := sorted(in_scope(inner) & {bind.variable for bind in binds}):
                raise reader.error(f"AS needs a new variable, and ?{taken[0].name} is bound already")
            where.elements, where.filters = [inner, *binds], []
        return tuple(dict.fromkeys(keys))

    def _having(self) -> tuple[Expression, ...]:
        conditions: list[Expression] = []
        if self._reader.accept("having"):
            while not conditions or self._expressions.at_constraint():
                conditions.append(self._expressions.constraint())
        return tuple(conditions)

    def _order(self) -> tuple[tuple[Ordering, ...], list[Bind]]:
        reader = self._reader
        if not reader.accept("order"):
            return (), []
        reader.expect("by", "BY")
        order: list[Ordering] = []
        binds = []
        while not order or not reader.at("limit", "offset", "values", "}", ""):
            direction = reader.accept("asc", "desc")
            if direction and not reader.at("("):
                raise reader.error(f"write {direction.text.upper()}(?variable)", direction)
            key = self._key("a variable or an expression to sort by")
            if not isinstance(key, Variable):
                binds.append(Bind(key, reader.fresh()))
                key = binds[-1].variable
            order.append(Ordering(key, descending=direction is not None and direction.key == "desc"))
        return tuple(order), binds

    def _key(self, wanted: str) -> Expression:
        if self._reader.peek().type is not Type.VARIABLE and not self._expressions.at_constraint():
            raise self._reader.unexpected(wanted)
        return self._expressions.operand()

    def _slice(self) -> tuple[int, int | None]:
        reader = self._reader
        counts: dict[str, int] = {}
        while keyword := reader.accept(*{"limit", "offset"} - counts.keys()):
            digits = reader.peek().text
            if not (digits.isascii() and digits.isdigit() and len(digits) < 100):
                raise reader.unexpected("a whole number")
            counts[keyword.key] = int(reader.take().text)
        return counts.get("offset", 0), counts.get("limit")

    def _variable_tokens(self, start: int) -> list[Token]:
        tokens = self._reader.tokens[start : self._reader.position]
        return [token for token in tokens if token.type is Type.VARIABLE]

    def _written(self, variables: Iterable[Variable]) -> list[Variable]:
        """Those of the variables that the text has, in the order of their first use."""
        wanted = set(variables)
        written = dict.fromkeys(Variable(token.text[1:]) for token in self._variable_tokens(0))
        return [variable for variable in written if variable in wanted]


def _operators(part: Element | Expression) -> int:
    match part:
        case Group(elements, filters):
            return len(elements) + len(filters) - 1
        case Union(alternatives):
            return len(alternatives) - 1
        case Operation(_, operators):
            return sum(operator in ("+", "-", "*", "/") for operator in operators)
    return 0


def _structured(select: Select) -> frozenset[Variable]:
    """The variables that the query treats as the blank node of a class expression, or may."""
    found: list[object] = []
    for part in descendants(select):
        if isinstance(part, Call) and part.name == "ISBLANK":
            found += part.arguments
        for statement in chain.from_iterable(part.branches) if isinstance(part, Block) else ():
            match statement:
                case Triple(subject, predicate) if predicate in CONSTRUCTORS or isinstance(
                    predicate, Variable
                ):
                    found.append(subject)
                case RepeatedPath(subject, _, object_) if not any(class_places(statement)):
                    found += (subject, object_)
    return frozenset(only_variables(found))


def _may_precede_filters(values: Values, where: GroupBuilder) -> bool:
    """Whether a VALUES after the query means the same at the end of its pattern."""
    filtered = only_variables(part for each in where.filters for part in descendants(each))
    return not any(isinstance(part, Exists) for each in where.filters for part in descendants(each)) and (
        filtered.intersection(values.variables) <= where.always_bound()
    )


def _free_variables(expression: Element | Expression) -> set[Variable]:
    """The variables of an expression, apart from those in a pattern under EXISTS."""
    if isinstance(expression, Variable):
        return {expression}
    return set() if isinstance(expression, Exists) else set().union(*map(_free_variables, parts(expression)))
