"""Parses one axiom, in the one-line Manchester forms that `render` prints."""

from collections.abc import Callable
from typing import Final, TypeVar

from elowl.model import axioms as ax
from elowl.model.ids import Node
from elowl.names.names import Kind
from elowl.names.spelling import AXIOM_KEYWORDS
from elowl.syntax.manchester import at_data_range, read_data_range, read_expression, read_role
from elowl.syntax.reader import Reader
from elowl.syntax.tokens import Type

_Item = TypeVar("_Item")
_TRAITS: Final = {trait.value.lower() + ":": trait for trait in ax.Trait}
_KEYWORDS: Final = {keyword.lower(): keyword for keyword in AXIOM_KEYWORDS} | {"types": "Type"}


def read_axiom(reader: Reader) -> ax.Axiom:
    if axiom := _headed(reader):
        return axiom
    if place := _keyword_place(reader):
        # The left side ends at the keyword, which could otherwise be read as a cardinality's filler.
        keyword = reader.tokens[place]
        reader.tokens[place] = keyword._replace(type=Type.MARK)
        return _infix(reader, _KEYWORDS[keyword.key.removesuffix(":")], keyword.key)
    if reader.accept("not"):
        reader.expect("(")
        denied = _assertion(reader)
        reader.expect(")")
        return ax.NegativePropertyAssertion(denied.role, denied.subject, denied.object)
    if (
        reader.peek(2).type is Type.END
        or reader.at("(")
        or reader.is_entity(reader.peek(), Kind.CLASS) > (reader.is_entity(reader.peek(), Kind.INDIVIDUAL))
    ):
        raise reader.error("expected an axiom such as `A SubClassOf B`, `a Type A` or `a r b`")
    return _assertion(reader)


def _keyword_place(reader: Reader) -> int | None:
    """Where the keyword between the two sides is. Its usual spelling wins over a name like `type`."""
    inner = range(reader.position + 1, len(reader.tokens) - 2)
    words = {place: reader.tokens[place].text.removesuffix(":") for place in inner}
    usual = [place for place, word in words.items() if word in AXIOM_KEYWORDS]
    other = [
        place
        for place, word in words.items()
        if word.lower() in _KEYWORDS
        and not any(reader.is_entity(reader.tokens[place], kind) for kind in Kind)
    ]
    return next(iter(usual + other), None)


def _headed(reader: Reader) -> ax.Axiom | None:
    """An axiom that begins with its keyword."""
    heading = reader.take().key
    match heading:
        case "equivalentclasses:":
            return ax.EquivalentClasses(_listed(reader, read_expression))
        case "disjointclasses:":
            return ax.DisjointClasses(_listed(reader, read_expression))
        case "equivalentproperties:":
            return ax.EquivalentProperties(_listed(reader, read_role))
        case "disjointproperties:":
            return ax.DisjointProperties(_listed(reader, read_role))
        case "sameindividual:":
            return ax.SameIndividual(_listed(reader, _individual))
        case "differentindividuals:":
            return ax.DifferentIndividuals(_listed(reader, _individual))
        case _ if heading in _TRAITS:
            token, role = reader.peek(), read_role(reader)
            data = reader.names.takes_literals(role) is True
            if data and _TRAITS[heading] is not ax.Trait.FUNCTIONAL:
                raise reader.error("a data property can only be Functional", token)
            return ax.Characteristic(_TRAITS[heading], role, data)
    reader.position -= 1
    return None


def _infix(reader: Reader, keyword: str, written: str) -> ax.Axiom:
    def left(read: Callable[[Reader], _Item]) -> _Item:
        side = read(reader)
        reader.expect(written, keyword)
        return side

    match keyword:
        case "SubClassOf":
            return ax.SubClassOf(left(read_expression), read_expression(reader))
        case "EquivalentTo" | "DisjointWith" if _at_property(reader, written):
            of_roles = ax.EquivalentProperties if keyword == "EquivalentTo" else ax.DisjointProperties
            return of_roles((left(read_role), read_role(reader)))
        case "EquivalentTo" | "DisjointWith":
            of_classes = ax.EquivalentClasses if keyword == "EquivalentTo" else ax.DisjointClasses
            return of_classes((left(read_expression), read_expression(reader)))
        case "DisjointUnionOf":
            return ax.DisjointUnion(
                left(lambda _: reader.entity(Kind.CLASS)), _listed(reader, read_expression)
            )
        case "HasKey":
            return ax.HasKey(left(read_expression), _listed(reader, read_role))
        case "SubPropertyOf":
            return ax.SubPropertyOf(left(lambda _: _listed(reader, read_role, "o")), read_role(reader))
        case "InverseOf":
            return ax.InverseProperties(left(read_role), read_role(reader))
        case "Domain":
            return ax.Domain(left(read_role), read_expression(reader))
        case "Range":
            role = left(read_role)
            return ax.Range(
                role, read_data_range(reader) if at_data_range(reader, role) else read_expression(reader)
            )
        case "Type":
            individual = left(_individual)
            return ax.ClassAssertion(read_expression(reader), individual)
        case _:
            of_individuals = ax.SameIndividual if keyword == "SameAs" else ax.DifferentIndividuals
            return of_individuals((left(_individual), _individual(reader)))


def _at_property(reader: Reader, keyword: str) -> bool:
    """Whether all that stands before the keyword is a property. A name that is both is a class."""
    if reader.at("inverse"):
        return reader.peek(4 if reader.peek(1).text == "(" else 2).key == keyword
    token = reader.peek()
    is_property = reader.is_entity(token, Kind.PROPERTY) and not reader.is_entity(token, Kind.CLASS)
    return reader.peek(1).key == keyword and is_property


def _listed(reader: Reader, read: Callable[[Reader], _Item], separator: str = ",") -> tuple[_Item, ...]:
    return tuple(reader.separated(lambda: read(reader), separator))


def _individual(reader: Reader) -> Node:
    return reader.entity(Kind.INDIVIDUAL)


def _assertion(reader: Reader) -> ax.PropertyAssertion:
    subject, role = _individual(reader), read_role(reader)
    return ax.PropertyAssertion(role, subject, reader.constant(role))
