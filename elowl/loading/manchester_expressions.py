"""The class expressions, data ranges and rule atoms of Manchester syntax, as trees."""

from typing import Any, Final

from elowl.loading.axioms import Tree
from elowl.loading.manchester_grammar import BOUNDS, CONNECTIVES, FACETS, QUANTIFIERS, Grammar
from elowl.loading.manchester_tokens import Tokens
from elowl.loading.triples import Term, literal, owl, rdf, rdfs
from elowl.model.ids import XSD
from elowl.model.swrl import SWRLB

_BUILT_IN_NAMESPACES: Final = (
    f"<{SWRLB}",
    "<http://swrl.stanford.edu/ontologies/built-ins/",
    "<http://sqwrl.stanford.edu/ontologies/built-ins/",
)
_VARIABLES: Final = "urn:swrl:var#"
_DATATYPES: Final = frozenset(
    {rdfs("Literal"), owl("real"), owl("rational"), *map(rdf, ("PlainLiteral", "XMLLiteral", "langString"))}
)
_DATA_PROPERTIES: Final = frozenset({owl("topDataProperty"), owl("bottomDataProperty")})
_FACETS: Final = FACETS | {name: XSD + name for name in ("totalDigits", "fractionDigits")}
_FACETS["langPattern"] = FACETS["langRange"]
_COMPARISONS: Final = {"sameas": "SameIndividualAtom", "differentfrom": "DifferentIndividualsAtom"}


class ExpressionParser(Grammar):
    """The syntax is the same for objects and for data, so the frames of the document tell them apart.

    Where a name has no frame, as when it comes from an import, the operands tell.
    """

    def __init__(self, tokens: Tokens) -> None:
        super().__init__(tokens)
        self._tokens = tokens
        self._kinds: dict[Term, set[str]] = {}
        for kind, iri in tokens.frames():
            self._kinds.setdefault(iri, set()).add(kind)

    def is_data_property(self, tree: Tree) -> bool:
        kinds = self._kinds_of(tree)
        return tree in tuple(_DATA_PROPERTIES) or ("DataProperty" in kinds and "ObjectProperty" not in kinds)

    def any_property(self, tree: Tree) -> Tree:
        """A property in a place that does not tell its kind, which must then not be declared."""
        return ["Property", tree] if isinstance(tree, str) else tree

    def atom(self) -> Tree:
        """An atom of a SWRL rule."""
        tokens = self._tokens
        word = tokens.peek()
        predicate: Tree
        if word.startswith("swrlb:"):  # The prefix is seldom declared.
            predicate = f"<{SWRLB}{tokens.take().removeprefix('swrlb:')}>"
        else:
            predicate = self.property() if self._at_inverse() else self.primary()
        tokens.expect("(")
        arguments = tokens.separated(self._argument)
        tokens.expect(")")
        if not self._kinds_of(predicate):
            if word.lower() in _COMPARISONS:
                return [_COMPARISONS[word.lower()], *arguments]
            from elowl.model import built_ins

            if built_ins.is_known(word, len(arguments)):
                predicate = f"<{SWRLB}{word}>"
            if (
                isinstance(predicate, str)
                and (
                    predicate.startswith(_BUILT_IN_NAMESPACES)
                    or len(arguments) > 2
                    or _is_literal(arguments[0])
                )
                and not self._is_range(predicate)
            ):
                return ["BuiltInAtom", predicate, *arguments]
        if len(arguments) == 1:
            return ["DataRangeAtom" if self._is_range(predicate) else "ClassAtom", predicate, *arguments]
        is_data = self.is_data_property(predicate) or _is_literal(arguments[1])
        keyword = "DataPropertyAtom" if is_data else "ObjectPropertyAtom"
        return [keyword, self.any_property(predicate), *arguments]

    def _argument(self) -> Tree:
        tokens = self._tokens
        if len(tokens.peek()) < 2 or tokens.peek()[0] != "?":
            return tokens.value()
        name = tokens.take()[1:]
        return ["Variable", tokens.spelt(name) if name[0] == "<" else f"<{_VARIABLES}{name}>"]

    def _at_inverse(self) -> bool:
        tokens = self._tokens
        return tokens.peek() == "inverse" and not self._kinds_of(tokens.spelt("inverse"))

    def _at_restriction(self, data: bool) -> bool:
        length = (4 if self._tokens.peek(1) == "(" else 2) if self._at_inverse() else 1
        return self._tokens.peek(length) in (*QUANTIFIERS, *BOUNDS, self.SELF)

    def _named(self, data: bool) -> Any:
        name = self.property()
        return ["DatatypeRestriction", name, *facets] if (facets := self._facets()) else name

    def _build(self, keyword: str, operands: list[Tree], data: bool) -> Tree:
        if keyword in ("OneOf", "HasValue"):
            data = _is_literal(operands[keyword == "HasValue"])
        elif f"Object{keyword}" in _CONNECTED:
            data = data or any(map(self._is_range, operands))
            operands = list(map(_as_range, operands)) if data else operands
        elif keyword in BOUNDS.values() and len(operands) == 2:
            data, operands = self.is_data_property(operands[1]), [operands[0], self.any_property(operands[1])]
        elif keyword != "HasSelf":
            data = data or self._is_range(operands[-1])
        return [("Data" if data else "Object") + keyword, *operands]

    def _property(self, *, inverse: bool) -> Tree:
        return ["ObjectInverseOf", self._tokens.iri()] if inverse else self._tokens.iri()

    def _member(self, data: bool) -> Tree:
        return self._tokens.value()

    def _value(self, property_: Tree) -> Tree:
        return self._tokens.literal() if self.is_data_property(property_) else self._tokens.value()

    def _count(self) -> Tree:
        if not (self._tokens.peek().isascii() and self._tokens.peek().isdigit()):
            raise self._tokens.unexpected("a number")
        return self._tokens.take()

    def _facet(self) -> Tree:
        tokens = self._tokens
        facet = f"<{_FACETS[tokens.take()]}>" if tokens.peek() in _FACETS else tokens.iri()
        # Like a bare number, a bare date gets the restricted datatype when the axiom is read.
        is_date = tokens.peek()[:1].isdigit() and not tokens.at_literal()
        return ["FacetRestriction", facet, literal(tokens.take()) if is_date else tokens.literal()]

    def _at_filler(self) -> bool:
        return self._tokens.at("(", "{") or (self._tokens.at_name() and not self._tokens.at(*CONNECTIVES))

    def _has_data_filler(self, property_: Tree) -> bool:
        return self.is_data_property(property_)

    def _is_range(self, tree: Tree) -> bool:
        if not isinstance(tree, str):
            return tree[0] in _RANGES
        kinds = self._kinds_of(tree)
        is_standard = tree.startswith(f"<{XSD}") or tree in _DATATYPES
        return is_standard or ("Datatype" in kinds and "Class" not in kinds)

    def _kinds_of(self, tree: Tree) -> set[str]:
        return self._kinds.get(tree, set()) if isinstance(tree, str) else set()


_CONNECTED: Final = {f"Object{name}": f"Data{name}" for name in ("UnionOf", "IntersectionOf", "ComplementOf")}
_RANGES: Final = ("DatatypeRestriction", "DataOneOf", *_CONNECTED.values())


def _as_range(tree: Tree) -> Tree:
    """The expression as a data range, in case its datatypes have no frames and were taken for classes."""
    if isinstance(tree, str) or tree[0] not in _CONNECTED:
        return tree
    return [_CONNECTED[str(tree[0])], *map(_as_range, tree[1:])]


def _is_literal(tree: Tree) -> bool:
    return isinstance(tree, str) and tree[0] == '"'
