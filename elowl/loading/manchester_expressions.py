"""The class expressions, data ranges and rule atoms of Manchester syntax, as trees."""

from typing import Final

from elowl.loading.axioms import Tree
from elowl.loading.limits import MAX_NESTING, TOO_DEEP
from elowl.loading.manchester_tokens import Tokens
from elowl.loading.triples import Malformed, Term, literal, owl, rdf, rdfs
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
_QUANTIFIERS: Final = {"some": "SomeValuesFrom", "only": "AllValuesFrom"}
_BOUNDS: Final = {"min": "MinCardinality", "max": "MaxCardinality", "exactly": "ExactCardinality"}
_RESTRICTIONS: Final = frozenset({*_QUANTIFIERS, *_BOUNDS, "value", "Self"})
_CONNECTIVES: Final = frozenset({"and", "or", "that"})
_FACETS: Final = {
    "<": f"<{XSD}maxExclusive>",
    "<=": f"<{XSD}maxInclusive>",
    ">": f"<{XSD}minExclusive>",
    ">=": f"<{XSD}minInclusive>",
    "langRange": rdf("langRange"),
    "langPattern": rdf("langRange"),
    **{
        name: f"<{XSD}{name}>"
        for name in ("length", "minLength", "maxLength", "pattern", "totalDigits", "fractionDigits")
    },
}
_COMPARISONS: Final = {"sameas": "SameIndividualAtom", "differentfrom": "DifferentIndividualsAtom"}


class ExpressionParser:
    """The syntax is the same for objects and for data, so the frames of the document tell them apart.

    Where a name has no frame, as when it comes from an import, the operands tell.
    """

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._depth = 0
        self._kinds: dict[Term, set[str]] = {}
        for kind, iri in tokens.frames():
            self._kinds.setdefault(iri, set()).add(kind)

    def expression(self) -> Tree:
        """A class expression or a data range."""
        tokens = self._tokens
        conjunctions = [[self._primary()]]
        while tokens.peek() in _CONNECTIVES:
            if tokens.take() == "or":
                conjunctions.append([])
            conjunctions[-1].append(self._primary())
        return self._joined("UnionOf", [self._joined("IntersectionOf", parts) for parts in conjunctions])

    def property(self) -> Tree:
        """A property, or the inverse of one."""
        tokens = self._tokens
        if not self._at_inverse():
            return tokens.iri()
        tokens.take()
        bracketed = tokens.accept("(")
        inverse: Tree = ["ObjectInverseOf", tokens.iri()]
        if bracketed:
            tokens.expect(")")
        return inverse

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
            predicate = self.property() if self._at_inverse() else self._primary()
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

    def _primary(self) -> Tree:
        tokens = self._tokens
        self._depth += 1
        if self._depth > 2 * MAX_NESTING + 1:  # A level is at most a restriction and a pair of brackets.
            raise Malformed(TOO_DEEP)
        tree: Tree
        if tokens.accept("not"):
            operand = self._primary()
            tree = [f"{self._family(operand)}ComplementOf", operand]
        elif tokens.accept("("):
            tree = self.expression()
            tokens.expect(")")
        elif tokens.accept("{"):
            tree = self._enumeration()
        else:
            tree = self.property()
            if tokens.peek() in _RESTRICTIONS:
                tree = self._restriction(tree, tokens.take())
            elif tokens.accept("["):
                tree = self._facets(tree)
        self._depth -= 1
        return tree

    def _restriction(self, property_: Tree, word: str) -> Tree:
        tokens = self._tokens
        if word == "Self" or (word == "some" and tokens.accept("Self")):
            return ["ObjectHasSelf", property_]
        if word == "value":
            value = tokens.literal() if self.is_data_property(property_) else tokens.value()
            return ["DataHasValue" if _is_literal(value) else "ObjectHasValue", property_, value]
        number: list[Tree] = []
        if word in _BOUNDS:
            if not (tokens.peek().isascii() and tokens.peek().isdigit()):
                raise tokens.unexpected("a number")
            number = [tokens.take()]
        has_filler = tokens.peek() in ("(", "{") or (tokens.at_name() and tokens.peek() not in _CONNECTIVES)
        if number and not has_filler:
            family = "Data" if self.is_data_property(property_) else "Object"
            return [family + _BOUNDS[word], *number, self.any_property(property_)]
        filler = self._primary()
        if self.is_data_property(property_):
            filler = _as_range(filler)
        family = "Data" if self.is_data_property(property_) else self._family(filler)
        return [family + (_BOUNDS.get(word) or _QUANTIFIERS[word]), *number, property_, filler]

    def data_range(self) -> Tree:
        """An expression in a place where only a data range can be."""
        return _as_range(self.expression())

    def _enumeration(self) -> Tree:
        tokens = self._tokens
        members = tokens.separated(tokens.value)
        tokens.expect("}")
        return ["DataOneOf" if _is_literal(members[0]) else "ObjectOneOf", *members]

    def _facets(self, datatype: Tree) -> Tree:
        tokens = self._tokens
        tree: list[Tree] = ["DatatypeRestriction", datatype]
        while len(tree) == 2 or tokens.accept(","):
            facet = _FACETS[tokens.take()] if tokens.peek() in _FACETS else tokens.iri()
            # Like a bare number, a bare date gets the restricted datatype when the axiom is read.
            is_date = tokens.peek()[:1].isdigit() and not tokens.at_literal()
            tree.append(["FacetRestriction", facet, literal(tokens.take()) if is_date else tokens.literal()])
        tokens.expect("]")
        return tree

    def _joined(self, connective: str, operands: list[Tree]) -> Tree:
        if len(operands) == 1:
            return operands[0]
        if any(map(self._is_range, operands)):
            return [f"Data{connective}", *map(_as_range, operands)]
        return [f"Object{connective}", *operands]

    def _family(self, tree: Tree) -> str:
        return "Data" if self._is_range(tree) else "Object"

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
