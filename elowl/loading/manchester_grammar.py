"""The grammar of Manchester syntax's expressions, for files and for queries alike.

A subclass reads the names and literals, and builds each expression from its keyword in functional syntax.
"""

from abc import ABC, abstractmethod
from contextlib import nullcontext
from typing import Any, Final

from elowl.model.ids import RDF, XSD

FACETS: Final = {
    ">=": XSD + "minInclusive",
    ">": XSD + "minExclusive",
    "<=": XSD + "maxInclusive",
    "<": XSD + "maxExclusive",
    **{name: XSD + name for name in ("length", "minLength", "maxLength", "pattern")},
    "langRange": RDF + "langRange",
}
CONNECTIVES: Final = ("and", "that", "or")
QUANTIFIERS: Final = {"some": "SomeValuesFrom", "only": "AllValuesFrom", "value": "HasValue"}
BOUNDS: Final = {"min": "MinCardinality", "max": "MaxCardinality", "exactly": "ExactCardinality"}


class Grammar(ABC):
    """`tokens` is the cursor of a file or of a query. With `data`, only a data range can come next."""

    SELF = "Self"

    def __init__(self, tokens: Any) -> None:
        self._cursor = tokens

    def expression(self, data: bool = False) -> Any:
        """Operands joined by `and`, which binds tighter, and by `or`."""
        groups = [[self.primary(data)]]
        while self._cursor.at(*CONNECTIVES):
            if self._cursor.at("or"):
                groups.append([])
            self._cursor.take()
            groups[-1].append(self.primary(data))
        options = [
            each[0] if len(each) == 1 else self._build("IntersectionOf", each, data) for each in groups
        ]
        return options[0] if len(options) == 1 else self._build("UnionOf", options, data)

    def primary(self, data: bool = False) -> Any:
        """An expression with no `and` or `or` outside parentheses."""
        cursor = self._cursor
        if cursor.accept("not"):
            with cursor.nested():
                return self._build("ComplementOf", [self.primary(data)], data)
        if cursor.accept("("):
            with cursor.nested():
                inner = self.expression(data)
            cursor.expect(")", "`and`, `or` or `)`")
            return inner
        if cursor.accept("{"):
            members = cursor.separated(lambda: self._member(data), ",")
            cursor.expect("}", "`,` or `}`")
            return self._build("OneOf", members, data)
        return self._restriction() if self._at_restriction(data) else self._named(data)

    def property(self) -> Any:
        """A property, or the inverse of one."""
        if not self._at_inverse():
            return self._property(inverse=False)
        self._cursor.take()
        bracketed = self._cursor.accept("(")
        inverse = self._property(inverse=True)
        if bracketed:
            self._cursor.expect(")")
        return inverse

    def _restriction(self) -> Any:
        property_ = self.property()
        word = next(filter(self._cursor.accept, (*QUANTIFIERS, *BOUNDS, self.SELF)), None)
        if word is None:
            raise self._cursor.unexpected("some, only, value, Self, min, max or exactly")
        if word == self.SELF or (word == "some" and self._cursor.accept(self.SELF)):
            return self._build("HasSelf", [property_], False)
        if word == "value":
            return self._build("HasValue", [property_, self._value(property_)], False)
        operands = [self._count(), property_] if word in BOUNDS else [property_]
        if word in BOUNDS and not self._at_filler():
            return self._build(BOUNDS[word], operands, False)
        data = self._has_data_filler(property_)
        with nullcontext() if self._cursor.at("(") else self._cursor.nested():  # A bracket counts itself.
            return self._build((QUANTIFIERS | BOUNDS)[word], [*operands, self.primary(data)], data)

    def _facets(self) -> list[Any]:
        """The facets in square brackets, if any come next."""
        if not self._cursor.accept("["):
            return []
        facets: list[Any] = self._cursor.separated(self._facet, ",")
        self._cursor.expect("]", "`,` or `]`")
        return facets

    @abstractmethod
    def _build(self, keyword: str, operands: list[Any], data: bool) -> Any: ...
    @abstractmethod
    def _named(self, data: bool) -> Any: ...
    @abstractmethod
    def _property(self, *, inverse: bool) -> Any: ...
    @abstractmethod
    def _member(self, data: bool) -> Any: ...
    @abstractmethod
    def _value(self, property_: Any) -> Any: ...
    @abstractmethod
    def _count(self) -> Any: ...
    @abstractmethod
    def _facet(self) -> Any: ...
    @abstractmethod
    def _at_inverse(self) -> bool: ...
    @abstractmethod
    def _at_restriction(self, data: bool) -> bool: ...
    @abstractmethod
    def _at_filler(self) -> bool: ...
    @abstractmethod
    def _has_data_filler(self, property_: Any) -> bool: ...
