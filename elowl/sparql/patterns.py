"""Parses a SPARQL graph pattern into a union of conjunctions of atoms."""

from collections.abc import Iterable
from itertools import pairwise, product
from typing import Final, TypeAlias

from elowl.model.ids import RDF, THING, Node, Role, is_literal
from elowl.model.queries import Atom, ClassAtom, RoleAtom, Term, ValuesAtom, Variable, terms_of
from elowl.names.names import Kind
from elowl.sparql.expressions import read_constraint
from elowl.syntax.cells import Formula
from elowl.syntax.query import MAX_BRANCHES, check_size
from elowl.syntax.reader import Reader
from elowl.syntax.tokens import Token, Type

Union: TypeAlias = list[tuple[Atom, ...]]
Path: TypeAlias = list[tuple[Role, ...]]
"""Alternative sequences of steps."""

_TYPE: Final = 0
"""The step rdf:type, which no role equals."""
_UNSUPPORTED: Final = {
    "optional": "OPTIONAL is not supported",
    "minus": "MINUS is not supported; for what is known not to be an A, a rule can say `not A(?x)`",
    "graph": "GRAPH is not supported: all the sources form one knowledge base",
    "service": "SERVICE is not supported",
    "bind": "BIND is not supported",
    "select": "a subquery (SELECT inside a pattern) is not supported",
}


class Patterns:
    """Reads the patterns of one query, and collects their filters with the variables that they use."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self.filters: list[tuple[Token, Formula, list[Token]]] = []

    def group(self) -> Union:
        reader = self._reader
        reader.expect("{")
        union: Union = [()]
        mentioned: list[Token] = []
        with reader.nested():
            while not reader.accept("}"):
                if keyword := reader.accept("filter"):
                    if not (reader.at("(", "not", "exists") or reader.peek(1).text == "("):
                        raise reader.unexpected("a condition in parentheses")
                    self.filters.append((keyword, *read_constraint(reader)))
                    mentioned += self.filters[-1][2]
                else:
                    union = self.join(union, self._element())
                reader.accept(".")
        self.require_bound(union, mentioned, "is used by a FILTER")
        return union

    def require_bound(self, union: Union, variables: Iterable[Token], role: str) -> None:
        bound = [{term for atom in atoms for term in terms_of(atom)} for atoms in union]
        for token in {token.text[1:]: token for token in variables}.values():
            missing = sum(Variable(token.text[1:]) not in terms for terms in bound)
            if missing == len(bound):
                raise self._reader.error(f"{token.text} {role} but does not occur in the pattern", token)
            if missing:
                raise self._reader.error(
                    f"{token.text} {role} but one alternative (of UNION or UNDEF) leaves it unbound,"
                    " which is not supported",
                    token,
                )

    def join(self, left: Union, right: Union) -> Union:
        self._check_product(left, right)
        return [first + second for first, second in product(left, right)]

    def _check_product(self, left: Union | Path, right: Union | Path) -> None:
        if len(left) * len(right) > MAX_BRANCHES:
            check_size(self._reader, range(MAX_BRANCHES + 1))
        check_size(self._reader, [len(first) + len(second) for first in left for second in right])

    def _element(self) -> Union:
        reader = self._reader
        if reader.peek().key in _UNSUPPORTED:
            raise reader.error(_UNSUPPORTED[reader.peek().key])
        if reader.peek().type is Type.END:
            raise reader.unexpected("`}`")
        if reader.accept("values"):
            return self.values()
        if reader.at("{"):
            return self._union()
        union = self._triples()
        if not reader.at(".", "}", "{", "filter", "values", *_UNSUPPORTED):
            raise reader.unexpected("`.` or `}`")
        return union

    def _union(self) -> Union:
        earlier = len(self.filters)
        union = self.group()
        while self._reader.accept("union"):
            union += self.group()
            check_size(self._reader, [len(atoms) for atoms in union])
            if len(self.filters) > earlier:
                message = "FILTER inside one branch of a UNION is not supported; put it after the UNION"
                raise self._reader.error(message, self.filters[earlier][0])
        return union

    def values(self) -> Union:
        """The table after VALUES. Rows that are UNDEF in different columns are different branches."""
        reader = self._reader
        listed = reader.accept("(")
        variables = [reader.variable()]
        while listed and not reader.accept(")"):
            if reader.peek().text[1:] in (variable.name for variable in variables):
                raise reader.error("VALUES lists this variable twice")
            variables.append(reader.variable())
        reader.expect("{")
        tables: dict[tuple[Variable, ...], dict[tuple[Node, ...], None]] = {}
        while not reader.accept("}"):
            if listed:
                reader.expect("(", "`(` or `}`")
            row = {variable: node for variable in variables if (node := self._value()) is not None}
            if listed:
                reader.expect(")", f"`)` after {len(variables)} values")
            tables.setdefault(tuple(row), {})[tuple(row.values())] = None
        tables = tables or {tuple(variables): {}}
        return [(ValuesAtom(columns, tuple(rows)),) if columns else () for columns, rows in tables.items()]

    def _value(self) -> Node | None:
        reader = self._reader
        if reader.accept("undef"):
            return None
        if reader.peek().type is Type.QUOTED and not reader.is_entity(reader.peek(), Kind.INDIVIDUAL):
            return reader.names.terms.value(reader.literal(), asked=True)
        return reader.constant()

    def _triples(self) -> Union:
        reader = self._reader
        described = reader.at("[") and reader.peek(1).text != "]"
        subject, union = self._node(None)
        if described and reader.at(".", "}"):
            return union
        return self.join(union, self._properties(subject))

    def _node(self, role: Role | None) -> tuple[Term, Union]:
        """A term, and what its brackets say of it."""
        reader = self._reader
        if reader.at("("):
            raise reader.error("an RDF collection `( ... )` is not supported")
        if not reader.accept("["):
            return reader.term(role), [()]
        blank = reader.fresh()
        with reader.nested():
            union: Union = [()] if reader.at("]") else self._properties(blank)
        reader.expect("]", "`;` or `]`")
        return blank, union

    def _properties(self, subject: Term) -> Union:
        reader = self._reader
        union: Union = [()]
        while True:
            start = reader.peek()
            path = self._path()
            union = self.join(union, self._object(subject, path, start))
            while reader.accept(","):
                union = self.join(union, self._object(subject, path, start))
            if not reader.at(";"):
                return union
            while reader.accept(";"):
                pass
            if reader.at(".", "}", "]", "{", "filter", "values", *_UNSUPPORTED):
                return union

    def _object(self, subject: Term, path: Path, start: Token) -> Union:
        reader = self._reader
        ends = {steps[-1] for steps in path}
        if any(_TYPE in steps[:-1] for steps in path) or (_TYPE in ends and len(ends) > 1):
            raise reader.error("rdf:type is supported only as the last step of a path", start)
        if not isinstance(subject, Variable) and is_literal(subject) and any(s[0] >= 0 for s in path):
            raise reader.error("a literal cannot be the subject of a triple", start)
        if _TYPE not in ends:
            one_sort = min(ends) > 0 and len({reader.names.takes_literals(role) for role in ends}) == 1
            end, described = self._node(min(ends) if one_sort else None)
            return self.join([self._walk(subject, steps, end) for steps in path], described)
        if reader.peek().type is Type.VARIABLE:
            raise reader.error("a variable in class position is not supported; `realize` lists types")
        if reader.at("[") or reader.peek().type is Type.BLANK:
            raise reader.error("a blank node in class position is not supported; use Manchester syntax")
        concept = reader.entity(Kind.CLASS)
        union: Union = []
        for *steps, _ in path:
            end = reader.fresh() if steps else subject
            union.append((*self._walk(subject, tuple(steps), end), ClassAtom(concept, end)))
        return union

    def _walk(self, start: Term, steps: tuple[Role, ...], end: Term) -> tuple[Atom, ...]:
        stops = [start, *(self._reader.fresh() for _ in steps[1:]), end]
        return tuple(
            RoleAtom(role, here, there) if role > 0 else RoleAtom(-role, there, here)
            for role, (here, there) in zip(steps, pairwise(stops), strict=False)
        )

    def _path(self) -> Path:
        path: Path = []
        while not path or self._reader.accept("|"):
            sequences = self._step()
            while self._reader.accept("/"):
                following = self._step()
                self._check_product(sequences, following)
                sequences = [first + second for first, second in product(sequences, following)]
            path += sequences
            check_size(self._reader, [len(steps) for steps in path])
        return path

    def _step(self) -> Path:
        reader = self._reader
        inverse = reader.accept("^")
        token = reader.peek()
        if token.type is Type.VARIABLE:
            raise reader.error("a variable in property position is not supported")
        if token.text == "!":
            raise reader.error("a negated property set `!` is not supported")
        if reader.accept("("):
            with reader.nested():
                path = self._path()
            reader.expect(")", "`/`, `|` or `)`")
        elif token.text == "a" or self._is_rdf_type(token):
            reader.take()
            path = [(_TYPE,)]
        else:
            path = [(reader.entity(Kind.PROPERTY),)]
        after, following = reader.peek(), reader.peek(1)
        signed_number = (
            after.text == "+" and following.type is Type.NUMBER and following.start == after.start + 1
        )
        if after.text in ("*", "+", "?") and not signed_number:
            raise reader.error(
                f"the path operator `{after.text}` is not supported; a transitive property needs none"
            )
        if inverse and any(_TYPE in steps for steps in path):
            raise reader.error("the inverse of rdf:type is not supported", inverse)
        return [tuple(-role for role in reversed(steps)) for steps in path] if inverse else path

    def _is_rdf_type(self, token: Token) -> bool:
        reader = self._reader
        return token.type in (Type.CURIE, Type.IRI) and RDF + "type" in reader.names.expand(
            reader.name_of(token)
        )


def anything(reader: Reader) -> tuple[Atom, ...]:
    """A body that always holds, for the empty pattern."""
    return (ClassAtom(THING, reader.fresh()),)
