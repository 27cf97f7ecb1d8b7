"""Prints axioms and expressions in Manchester syntax, one to a line, with labels for opaque names."""

from collections.abc import Iterable
from typing import Final, assert_never

from elowl.loading.manchester_grammar import FACETS
from elowl.model import axioms as ax
from elowl.model import expressions as ex
from elowl.model.datatypes import ANY_VALUE
from elowl.model.ids import NOTHING, THING, Role
from elowl.model.queries import ClassAtom, RoleAtom
from elowl.model.swrl import BuiltInAtom, DifferentAtom, RangeAtom, RuleAtom, SameAtom, SwrlRule, arguments_of
from elowl.names.names import Kind, Names
from elowl.names.spelling import printable, spell_iri, spell_literal

_FACET_NAMES: Final = {iri: name for name, iri in FACETS.items()}


def render(item: ax.Axiom | ex.ClassExpression | ex.DataRange, names: Names) -> str:
    """The Manchester text of an axiom, a class expression or a data range."""
    renderer = _Renderer(names)
    return renderer.axiom(item) if isinstance(item, ax.Axiom) else renderer.expression(item)


class _Renderer:
    def __init__(self, names: Names) -> None:
        self._names = names
        self._name = names.display

    def axiom(self, axiom: ax.Axiom) -> str:
        expression, role, name = self.expression, self._role, self._name
        match axiom:
            case ax.SubClassOf(sub, sup):
                return f"{expression(sub)} SubClassOf {expression(sup)}"
            case ax.EquivalentClasses(operands):
                return _relate(map(expression, operands), "EquivalentTo", "EquivalentClasses")
            case ax.DisjointClasses(operands):
                return _relate(map(expression, operands), "DisjointWith", "DisjointClasses")
            case ax.DisjointUnion(whole, operands):
                return f"{name(whole)} DisjointUnionOf {', '.join(map(expression, operands))}"
            case ax.SubPropertyOf(chain, sup):
                return f"{' o '.join(map(role, chain))} SubPropertyOf {role(sup)}"
            case ax.EquivalentProperties(roles):
                return _relate(
                    map(role, roles), self._unless_class(roles, "EquivalentTo"), "EquivalentProperties"
                )
            case ax.DisjointProperties(roles):
                return _relate(
                    map(role, roles), self._unless_class(roles, "DisjointWith"), "DisjointProperties"
                )
            case ax.InverseProperties(first, second):
                return f"{role(first)} InverseOf {role(second)}"
            case ax.Domain(subject, domain):
                return f"{role(subject)} Domain {expression(domain)}"
            case ax.Range(subject, range_):
                return f"{role(subject)} Range {expression(range_)}"
            case ax.Characteristic(trait, subject):
                return f"{trait.value}: {role(subject)}"
            case ax.HasKey(owner, roles):
                return f"{expression(owner)} HasKey {', '.join(map(role, roles))}"
            case ax.ClassAssertion(type_, individual):
                return f"{name(individual)} Type {expression(type_)}"
            case ax.PropertyAssertion(edge, subject, object_):
                return f"{name(subject)} {role(edge)} {name(object_)}"
            case ax.NegativePropertyAssertion(edge, subject, object_):
                return f"not ({name(subject)} {role(edge)} {name(object_)})"
            case ax.SameIndividual(individuals):
                return _relate(map(name, individuals), "SameAs", "SameIndividual")
            case ax.DifferentIndividuals(individuals):
                return _relate(map(name, individuals), "DifferentFrom", "DifferentIndividuals")
            case SwrlRule(body, head, label):
                sides = " -> ".join(", ".join(map(self._atom, atoms)) for atoms in (body, head)).strip()
                return f"Rule {printable(label)}: {sides}" if label else f"Rule: {sides}"
            case ax.Opaque(_, text):
                return printable(text)
            case _:
                assert_never(axiom)

    def expression(self, expression: ex.Filler) -> str:
        operand, role = self._operand, self._role
        match expression:
            case int():
                return self._name(expression)
            case ex.Datatype(iri):
                return spell_iri(iri)
            case ex.And(()):
                return self._name(THING)
            case ex.Or(()) | ex.OneOf(()):
                return self._name(NOTHING)
            case ex.And() | ex.DataAnd():
                return " and ".join(map(operand, expression.operands))
            case ex.Or() | ex.DataOr():
                return " or ".join(map(operand, expression.operands))
            case ex.Not() | ex.DataNot():
                return f"not {operand(expression.operand)}"
            case ex.OneOf(individuals):
                return f"{{{', '.join(map(self._name, individuals))}}}"
            case ex.DataOneOf(values):
                return f"{{{', '.join(map(spell_literal, values))}}}"
            case ex.Facets(base, facets):
                bounds = (f"{_FACET_NAMES.get(f) or spell_iri(f)} {spell_literal(v)}" for f, v in facets)
                return f"{spell_iri(base.iri)}[{', '.join(bounds)}]"
            case ex.Some(edge, ex.OneOf((individual,))):
                return f"{role(edge)} value {self._name(individual)}"
            case ex.Some(edge, ex.DataOneOf((value,))):
                return f"{role(edge)} value {spell_literal(value)}"
            case ex.Some(edge, filler):
                return f"{role(edge)} some {operand(filler)}"
            case ex.Only(edge, filler):
                return f"{role(edge)} only {operand(filler)}"
            case ex.HasSelf(edge):
                return f"{role(edge)} Self"
            case ex.Cardinality():
                return self._cardinality(expression)

    def _atom(self, atom: RuleAtom) -> str:
        match atom:
            case ClassAtom(predicate) | RangeAtom(predicate):
                name = self._operand(predicate)
            case RoleAtom(role):
                name = self._role(role)
            case SameAtom() | DifferentAtom():
                name = "sameAs" if isinstance(atom, SameAtom) else "differentFrom"
            case BuiltInAtom(name):
                name = f"swrlb:{name}"
        terms = (self._name(t) if isinstance(t, int) else f"?{printable(t.name)}" for t in arguments_of(atom))
        return f"{name}({', '.join(terms)})"

    def _cardinality(self, restriction: ex.Cardinality) -> str:
        least, most, filler = restriction.least, restriction.most, restriction.filler
        role = self._role(restriction.role)
        rest = "" if filler in (THING, ANY_VALUE) else f" {self._operand(filler)}"
        if most is None:
            return f"{role} min {least}{rest}"
        if least in (most, 0):
            return f"{role} {'exactly' if least else 'max'} {most}{rest}"
        return f"({role} min {least}{rest}) and ({role} max {most}{rest})"

    def _operand(self, expression: ex.Filler) -> str:
        text = self.expression(expression)
        return (
            text
            if isinstance(expression, int | ex.OneOf | ex.Datatype | ex.DataOneOf | ex.Facets)
            else f"({text})"
        )

    def _role(self, role: Role) -> str:
        return self._name(role) if role > 0 else f"inverse {self._name(-role)}"

    def _unless_class(self, roles: tuple[Role, ...], keyword: str) -> str:
        """The keyword, if it would not be read as relating two classes."""
        return "" if any(self._names.means(self._role(role), Kind.CLASS) for role in roles[:1]) else keyword


def _relate(operands: Iterable[str], keyword: str, heading: str) -> str:
    texts = list(operands)
    return f" {keyword} ".join(texts) if keyword and len(texts) == 2 else f"{heading}: {', '.join(texts)}"
