"""Parses a SPARQL Update request, one operation at a time."""

from collections.abc import Callable
from functools import cached_property
from itertools import count
from typing import Final

from elowl.loading.iris import has_scheme
from elowl.loading.triples import is_absolute_iri
from elowl.model.queries import Variable
from elowl.names.names import Kind, Names
from elowl.names.spelling import Form
from elowl.sparql.algebra import GraphChoice
from elowl.sparql.parser import read_where
from elowl.sparql.terms import TermReader
from elowl.sparql.vocabulary import FIRST, NIL, REST, TYPE
from elowl.syntax.reader import NAME_TYPES, Reader
from elowl.syntax.tokens import Token, Type
from elowl.updates.operations import Clear, Create, Graphs, Modify, Operation, QuadPattern, Slot, Transfer

_QUERY_FORMS: Final = ("select", "ask", "construct", "describe")


class UpdateReader(Reader):
    """Reads as other SPARQL stores do: an IRI need not be known, and single quotes make a string.

    `using` stands in for the USING clauses of every pattern, as the SPARQL protocol allows.
    """

    def __init__(self, text: str, names: Names, using: GraphChoice | None = None) -> None:
        super().__init__(text, names, standard=True)
        self.split_arrows()
        self._using = using
        self._numbers = count()
        self._data_labels: set[str] = set()

    def operation(self, names: Names) -> Operation | None:
        """The next operation, or None at the end. `names` are those that the earlier ones have left."""
        self.names = names
        vars(self).pop("_terms", None)
        self._prologue()
        if self.peek().type is Type.END:
            return None
        operation = self._operation()
        if not self.accept(";") and self.peek().type is not Type.END:
            raise self.unexpected("`;` or the end of the update")
        return operation

    @cached_property
    def _terms(self) -> TermReader:
        return TermReader(self)

    def _operation(self) -> Operation:
        if self.at("with", "insert", "delete"):
            return self._modify()
        if self.at("load"):
            raise self.error(
                "LOAD is not supported: elowl fetches nothing; `elowl load --append` adds a file"
            )
        if self.at(*_QUERY_FORMS):
            raise self.error(f"{self.peek().text.upper()} begins a query, and an update is expected here")
        verb = self.accept("create", "clear", "drop", "add", "copy", "move")
        if verb is None:
            raise self.unexpected("INSERT, DELETE, WITH, CREATE, CLEAR, DROP, ADD, COPY or MOVE")
        silent = self.accept("silent") is not None
        if verb.key == "create":
            self.expect("graph", "GRAPH")
            return Create(self.iri(), silent)
        if verb.key in ("clear", "drop"):
            if several := self.accept(*(each.value for each in Graphs)):
                return Clear(Graphs(several.key), silent, drop=verb.key == "drop")
            self.expect("graph", "GRAPH, DEFAULT, NAMED or ALL")
            return Clear(self.iri(), silent, drop=verb.key == "drop")
        source = self._graph_or_default()
        self.expect("to", "TO")
        return Transfer(verb.key, source, self._graph_or_default(), silent)

    def _graph_or_default(self) -> str | None:
        if self.accept("default"):
            return None
        self.accept("graph")
        return self.iri()

    def _modify(self) -> Modify:
        start = self.peek()
        if self.at("insert", "delete") and self.peek(1).key == "data":
            return self._data()
        graph = self.iri() if self.accept("with") else None
        delete = insert = _Quads(self, graph)
        if graph is None and self.at("delete") and self.peek(1).key == "where":
            self.position += 2
            pattern = self.position
            delete = _Quads(self, None).read("DELETE WHERE", blanks=False)
            self.position = pattern
        else:
            if not self.at("delete", "insert"):
                raise self.unexpected("DELETE or INSERT")
            if self.accept("delete"):
                delete = _Quads(self, graph).read("DELETE", blanks=False)
            if self.accept("insert"):
                insert = _Quads(self, graph).read("INSERT")
        choice = self._graph_choice(start, graph)
        if self.peek(-1).key != "where":
            self.expect("where", "WHERE (for triples without variables, write INSERT DATA or DELETE DATA)")
        where = read_where(self, delete.variables | insert.variables, choice)
        return Modify(tuple(delete.quads), tuple(insert.quads), where)

    def _data(self) -> Modify:
        inserts = self.take().key == "insert"
        self.take()
        block = _Quads(self, None).read(
            f"{'INSERT' if inserts else 'DELETE'} DATA", variables=False, blanks=inserts
        )
        for label, (token, _) in block.labels.items():
            if label in self._data_labels:
                raise self.error(f"{label} is already used in an earlier operation", token)
        self._data_labels.update(block.labels)
        return Modify((), tuple(block.quads)) if inserts else Modify(tuple(block.quads), ())

    def _graph_choice(self, start: Token, graph: str | None) -> GraphChoice | None:
        """The graphs that a pattern reads: those after USING, or else the one after WITH."""
        default: list[str] = []
        named: list[str] = []
        while self.accept("using"):
            (named if self.accept("named") else default).append(self.iri())
        if self._using is not None and (default or named or graph is not None):
            raise self.error("the request names its graphs already, so it cannot have WITH or USING", start)
        if default or named:
            return GraphChoice(tuple(default), tuple(named))
        return self._using if graph is None else GraphChoice((graph,), None)

    def iri(self, kind: Kind | None = None) -> str:
        """An IRI, new or known. A short name or a label must be known, and is first taken for a `kind`."""
        token = self.peek()
        if token.type not in NAME_TYPES:
            raise self.unexpected("an IRI")
        name = self.name_of(token)
        if name.form is Form.IRI:
            self.take()
            iri = name.text
        else:
            iri = self.names.terms.iri(self._terms.resource(kind, new=True)) or ""
        if not has_scheme(iri):
            raise self.error("this IRI is relative; write it in full, or begin the update with BASE", token)
        if not is_absolute_iri(iri):
            raise self.error("this IRI has a space or another character that no IRI may have", token)
        return iri

    def new_blank(self) -> str:
        return f"_:new{next(self._numbers)}"


class _Quads:
    """The triples in the braces after INSERT or DELETE. Unlike a pattern, they may be any number."""

    def __init__(self, reader: UpdateReader, graph: Slot | None) -> None:
        self._reader, self._graph = reader, graph
        self._refusals: dict[str, str] = {}
        self.quads: list[QuadPattern] = []
        self.variables: set[Variable] = set()
        self.labels: dict[str, tuple[Token, str]] = {}

    def read(self, clause: str, *, variables: bool = True, blanks: bool = True) -> "_Quads":
        reader, outer = self._reader, self._graph
        if not variables:
            self._refusals["variable"] = f"{clause} takes no variable; leave out DATA, and add WHERE"
        if not blanks:
            self._refusals["blank"] = f"{clause} takes no blank node; match it with a variable"
        reader.expect("{")
        while not reader.accept("}"):
            if reader.accept("graph"):
                self._graph = self._variable() if reader.peek().type is Type.VARIABLE else reader.iri()
                reader.expect("{")
                while not reader.accept("}"):
                    if reader.at("graph"):
                        raise reader.error("GRAPH cannot stand inside GRAPH here")
                    self._triples()
                self._graph = outer
                reader.accept(".")
            else:
                self._triples()
        return self

    def _triples(self) -> None:
        reader = self._reader
        start, before = reader.peek(), len(self.quads)
        subject = self._node(None)
        if not isinstance(subject, Variable | str):
            raise reader.error("a literal cannot be the subject of a triple", start)
        if len(self.quads) == before or not reader.at(".", "}", "graph"):
            self._properties(subject)
        if not reader.at("}", "graph"):
            reader.expect(".", "`.` or `}`")

    def _properties(self, subject: Slot) -> None:
        reader = self._reader
        while True:
            predicate = self._predicate()
            for object_ in reader.separated(self._object_reader(predicate), ","):
                self.quads.append((self._graph, subject, predicate, object_))
            if not reader.at(";"):
                return
            while reader.accept(";"):
                pass
            if reader.at("]", ".", "}", "graph"):
                return

    def _object_reader(self, predicate: Slot) -> Callable[[], Slot]:
        return lambda: self._node(Kind.CLASS if predicate == TYPE else None)

    def _predicate(self) -> Slot:
        reader = self._reader
        if reader.peek().type is Type.VARIABLE:
            return self._variable()
        if reader.peek().text == "a":
            reader.take()
            return TYPE
        if reader.peek().type not in NAME_TYPES or reader.at_literal():
            raise reader.unexpected("a predicate")
        return reader.iri(Kind.PROPERTY)

    def _node(self, kind: Kind | None) -> Slot:
        reader = self._reader
        token = reader.peek()
        if token.type is Type.VARIABLE:
            return self._variable()
        if reader.at_literal() or token.type is Type.QUOTED:
            return reader.literal()
        if token.type is Type.BLANK:
            if token.text not in self.labels:
                self.labels[token.text] = token, self._blank()
            return self.labels[reader.take().text][1]
        if token.text == "[":
            blank = self._blank()
            reader.take()
            with reader.nested():
                if not reader.at("]"):
                    self._properties(blank)
            reader.expect("]", "`;` or `]`")
            return blank
        if reader.accept("("):
            with reader.nested():
                return self._collection()
        if token.type not in NAME_TYPES:
            raise reader.unexpected("an IRI, a literal or a blank node")
        return reader.iri(kind)

    def _collection(self) -> str:
        reader = self._reader
        head = cell = NIL if reader.at(")") else self._blank()
        while not reader.accept(")"):
            member = self._node(None)
            rest = NIL if reader.at(")") else self._blank()
            self.quads += (self._graph, cell, FIRST, member), (self._graph, cell, REST, rest)
            cell = rest
        return head

    def _variable(self) -> Variable:
        if "variable" in self._refusals:
            raise self._reader.error(self._refusals["variable"])
        self.variables.add(variable := self._reader.variable())
        return variable

    def _blank(self) -> str:
        if "blank" in self._refusals:
            raise self._reader.error(self._refusals["blank"])
        return self._reader.new_blank()
