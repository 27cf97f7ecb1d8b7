"""Reads class expressions, data ranges and roles from their triples, noting the names that they use."""

from collections.abc import Iterator, Set
from typing import Any, Final, TypeAlias

from elowl.errors import LoadError
from elowl.loading.limits import MAX_NESTING
from elowl.model import expressions as ex
from elowl.model import ids
from elowl.model.cardinalities import natural_number
from elowl.model.datatypes import ANY_VALUE
from elowl.model.expressions import ClassExpression, DataRange, Literal
from elowl.model.facets import restricted
from elowl.model.ids import Node, Role
from elowl.store.axioms.declarations import Declarations
from elowl.store.axioms.schema_graph import Malformed, Object, SchemaGraph
from elowl.store.vocabulary import BUILT_IN_PROPERTIES, is_annotation

Filler: TypeAlias = ClassExpression | DataRange

MAX_SIZE: Final = 1_000_000
"""The most parts that an expression may have when the blank nodes that it shares are written out."""
_STACK_DEPTH: Final = 20

_CARDINALITIES: Final = {
    "owl:cardinality": (True, True),
    "owl:minCardinality": (True, False),
    "owl:maxCardinality": (False, True),
    "owl:qualifiedCardinality": (True, True),
    "owl:minQualifiedCardinality": (True, False),
    "owl:maxQualifiedCardinality": (False, True),
}
"""Whether each sets a lower bound and an upper bound."""
CONSTRUCTORS: Final = (
    *("owl:someValuesFrom", "owl:allValuesFrom", "owl:hasValue", "owl:hasSelf"),
    *_CARDINALITIES,
    *("owl:intersectionOf", "owl:unionOf", "owl:oneOf", "owl:complementOf"),
    *("owl:datatypeComplementOf", "owl:onDatatype"),
)


class _Deep(Exception):
    """A node, given as the arguments of `filler`, lies too deep to be read by recursion."""


def invert(role: Role) -> Role:
    """The top and bottom properties are their own inverses."""
    return role if role in ids.BUILT_IN_IRIS else -role


class ExpressionReader:
    """A reader of expressions. Its five sets gather the names that it has met so far."""

    def __init__(self, graph: SchemaGraph, declared: Declarations) -> None:
        self.graph = graph
        self.declared = declared
        self.classes: set[int] = set()
        self.properties: set[int] = set()
        self.data_properties: set[int] = set()
        self.object_properties: set[int] = set()
        self.individuals: set[int] = set()
        self._constructors = [(word, graph.links[word]) for word in CONSTRUCTORS if graph.links[word]]
        self._done: dict[tuple[int, bool], tuple[Filler, int, int]] = {}
        self._open: list[list[int]] = []  # The height and size so far of each expression being read.
        self.plain: dict[Object, ClassExpression] = {}
        """The declared classes and `r some A` over declared names, which make up most large ontologies."""
        self._read_plain()

    def _read_plain(self) -> None:
        graph, declared, plain = self.graph, self.declared, self.plain
        named = declared.classes - declared.datatypes - graph.words.keys()
        plain.update(zip(named, named, strict=True))
        roles = {role for role in declared.objects - declared.data if role > 0} - graph.words.keys()
        others = (table for word, table in self._constructors if word != "owl:someValuesFrom")
        odd, on_property = declared.datatypes.union(*others), graph.links["owl:onProperty"]
        shared: dict[tuple[Object, ...], ex.Some] = {}
        for node, fillers in graph.links["owl:someValuesFrom"].items():
            if node < 0 and node not in odd and len(fillers) == 1:
                key = fillers + on_property.get(node, ())
                if key in shared:
                    plain[node] = shared[key]
                elif len(key) == 2 and key[0] in named and key[1] in roles:
                    plain[node] = shared[key] = ex.Some(key[1], key[0])

    def described(self) -> Set[int]:
        """The nodes that a constructor is written on."""
        return {node for _, table in self._constructors for node in table}

    def constructors(self, node: int) -> list[tuple[str, Object]]:
        return [(word, o) for word, table in self._constructors if node in table for o in table[node]]

    def concept(self, node: Object) -> ClassExpression:
        return self.plain.get(node) or self.as_class(self.filler(node, data=False))

    def role(self, node: Object) -> Role:
        inverse = False
        for _ in range(MAX_NESTING):
            if isinstance(node, Literal):
                raise Malformed("a literal in place of a property")
            if node > 0:
                break
            node, inverse = self.inverted(node), not inverse
        else:
            raise LoadError("an owl:inverseOf expression is cyclic")
        word = self.graph.words.get(node)
        if word and word not in BUILT_IN_PROPERTIES and not is_annotation(word):
            raise Malformed(f"{word} in place of a property")
        role = self.graph.tables.symbols.get(node, node)
        self.properties.add(role)
        return invert(role) if inverse else role

    def inverted(self, blank: int) -> Object:
        """The property that a blank node is defined as the inverse of."""
        objects = self.graph.objects(blank, "owl:inverseOf")
        if not objects:
            raise Malformed("a blank node in place of a property")
        return min(objects, key=lambda o: isinstance(o, Literal) or o < 0)

    def individual(self, node: Object) -> Node:
        if isinstance(node, Literal):
            raise Malformed("a literal in place of an individual")
        self.individuals.add(node)
        return node

    def values_of(self, role: Role, node: Object) -> Filler:
        """The filler of a restriction on `role`, or its range."""
        filler = self.filler(node, self.declared.takes_data_ranges(role))
        if filler == ids.THING:
            return ANY_VALUE if self.declared.is_data(role) else filler
        return self._noting_kind(role, filler)

    def _noting_kind(self, role: Role, filler: Filler) -> Filler:
        (self.data_properties if isinstance(filler, DataRange) else self.object_properties).add(abs(role))
        return filler

    def filler(self, node: Object, data: bool) -> Filler:
        """`data` says that a data range is expected, which decides what an undeclared name is."""
        if node in self.plain:
            return self.plain[node]
        if isinstance(node, Literal):
            raise Malformed("a literal in place of a class")
        if node > 0:
            if not (node in self.declared.datatypes or (data and node not in self.declared.classes)):
                return self._named_class(node)
            if self.graph.words.get(node) in ("owl:Thing", "rdfs:Resource"):
                return ANY_VALUE
            if node in self.graph.words or not (node in self.declared.aliases or self.constructors(node)):
                return ex.Datatype(self.graph.tables.datatypes[node])
        data = data or node in self.declared.datatypes
        if (node, data) not in self._done:
            if self._open:
                self._read(node, data)
            else:
                self._read_outermost(node, data)
        filler, height, size = self._done[node, data]
        if self._open:
            measures = self._open[-1]
            measures[:] = max(measures[0], height), measures[1] + size
        return filler

    def _read_outermost(self, node: int, data: bool) -> None:
        """Read the deep parts of an expression first, so that Python's stack stays shallow."""
        waiting = [(node, data)]
        while waiting:
            try:
                self._read(*waiting[-1])
                waiting.pop()
            except _Deep as deep:
                if deep.args in waiting:
                    raise self._refusal(node, "is cyclic: it contains itself") from None
                waiting.append(deep.args)
        _, height, size = self._done[node, data]
        if height > MAX_NESTING:
            raise self._refusal(node, f"is nested over {MAX_NESTING} deep")
        if size > MAX_SIZE:
            raise self._refusal(node, f"has over {MAX_SIZE:,} parts")

    def _read(self, node: int, data: bool) -> None:
        if len(self._open) >= _STACK_DEPTH:
            raise _Deep(node, data)
        measures = [0, 0]
        self._open.append(measures)
        try:
            self._done[node, data] = (self._define(node, data), measures[0] + 1, measures[1] + 1)
        finally:
            self._open.pop()

    def _refusal(self, node: int, fault: str) -> LoadError:
        return LoadError(f"the expression {self.graph.show(node)} {fault}")

    def _named_class(self, node: int) -> int:
        match self.graph.words.get(node):
            case None:
                self.classes.add(node)
                return node
            case "owl:Thing" | "rdfs:Resource":
                return ids.THING
            case "owl:Nothing":
                return ids.NOTHING
            case word:
                raise Malformed(f"{word} in place of a class")

    def _define(self, node: int, data: bool) -> Filler:
        constructors = self.constructors(node)
        if len(constructors) == 1:
            return self.construct(node, *constructors[0], data)
        if not constructors and node in self.declared.aliases:
            return self.filler(self.declared.aliases[node], data)
        if constructors and all(word in _CARDINALITIES for word, _ in constructors):
            return ex.And(tuple(self.as_class(self.construct(node, *each, data)) for each in constructors))
        raise Malformed(f"an expression with {'several definitions' if constructors else 'no definition'}")

    def construct(self, node: int, word: str, argument: Object, data: bool) -> Filler:
        """The expression that one constructor, written on `node`, stands for."""
        match word:
            case "owl:intersectionOf" | "owl:unionOf":
                operands = [self.filler(item, data) for item in self.graph.items(argument)]
                return junction(word == "owl:unionOf", operands, data)
            case "owl:complementOf" | "owl:datatypeComplementOf":
                operand = self.filler(argument, data or word == "owl:datatypeComplementOf")
                return ex.DataNot(operand) if isinstance(operand, DataRange) else ex.Not(operand)
            case "owl:oneOf":
                return self._one_of(self.graph.items(argument), data)
            case "owl:onDatatype":
                base = self.filler(argument, data=True)
                if not isinstance(base, DataRange):
                    raise Malformed("a class in place of a datatype")
                try:
                    return restricted(base, tuple(self._facets(node)))
                except ValueError as error:
                    raise Malformed(str(error)) from None
        role = self.role(self.graph.one(node, "owl:onProperty"))
        match word:
            case "owl:someValuesFrom":
                return ex.Some(role, self.values_of(role, argument))
            case "owl:allValuesFrom":
                return ex.Only(role, self.values_of(role, argument))
            case "owl:hasValue":
                return ex.Some(role, self._noting_kind(role, self._one_of([argument], data=False)))
            case "owl:hasSelf":
                if not (isinstance(argument, Literal) and argument.lexical.strip().lower() in ("true", "1")):
                    raise Malformed("an owl:hasSelf that is not true")
                return ex.HasSelf(role)
        return self._cardinality(node, role, word, argument)

    def _cardinality(self, node: int, role: Role, word: str, bound: Object) -> ex.Cardinality:
        number = natural_number(bound) if isinstance(bound, Literal) else None
        if number is None:
            raise Malformed("a cardinality that is not a natural number")
        filler: Filler = ANY_VALUE if self.declared.is_data(role) else ids.THING
        if self.graph.objects(node, "owl:onClass") or self.graph.objects(node, "owl:onDataRange"):
            filler = self.values_of(role, self.graph.one(node, "owl:onClass", "owl:onDataRange"))
        lower, upper = _CARDINALITIES[word]
        return ex.Cardinality(role, number if lower else 0, number if upper else None, filler)

    def _one_of(self, items: list[Object], data: bool) -> Filler:
        literals = tuple(item for item in items if isinstance(item, Literal))
        if len(literals) == len(items) and (items or data):
            return ex.DataOneOf(literals)
        return ex.OneOf(tuple(map(self.individual, items))) if items else ids.NOTHING

    def _facets(self, node: int) -> Iterator[tuple[str, Literal]]:
        names = [word for word in self.graph.links if word.startswith("xsd:") or word == "rdf:langRange"]
        for item in self.graph.items(self.graph.one(node, "owl:withRestrictions")):
            found = [(w, o) for w in names if isinstance(item, int) for o in self.graph.objects(item, w)]
            if not found:
                raise Malformed("a datatype restriction without a facet")
            for word, bound in found:
                if not isinstance(bound, Literal):
                    raise Malformed("a facet whose bound is not a literal")
                yield word.replace("xsd:", ids.XSD).replace("rdf:", ids.RDF), bound

    @staticmethod
    def as_class(filler: Filler) -> ClassExpression:
        if isinstance(filler, DataRange):
            raise Malformed("a datatype in place of a class")
        return filler


def junction(union: bool, operands: list[Any], data: bool) -> Filler:
    kinds = {isinstance(operand, DataRange) for operand in operands} or {data}
    if len(kinds) > 1:
        raise Malformed("classes and datatypes in one list")
    if len(operands) == 1:
        return operands[0]  # type: ignore[no-any-return]
    if True in kinds:
        return ex.DataOr(tuple(operands)) if union else ex.DataAnd(tuple(operands))
    if not operands:
        return ids.NOTHING if union else ids.THING
    return ex.Or(tuple(operands)) if union else ex.And(tuple(operands))
