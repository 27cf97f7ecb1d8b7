"""Writes axioms as an ontology in OWL 2 functional syntax."""

from collections.abc import Iterable, Sequence
from typing import assert_never

from elowl.errors import ElowlError
from elowl.model import axioms as ax
from elowl.model import expressions as ex
from elowl.model.ids import BUILT_IN_IRIS, RDFS, Node, Role, is_literal
from elowl.model.queries import ClassAtom, RoleAtom
from elowl.model.swrl import (
    SWRLB,
    BuiltInAtom,
    DifferentAtom,
    RangeAtom,
    RuleAtom,
    SameAtom,
    SwrlRule,
    arguments_of,
)
from elowl.names.names import Names
from elowl.names.spelling import bracket


class FunctionalWriter:
    """Declares every name that it has written, or that was passed to `expression`, `role` or `node`."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._declared: dict[tuple[str, int], str] = {}

    def document(self, statements: Sequence[str]) -> str:
        declarations = sorted(f"Declaration({kind}({iri}))" for (kind, _), iri in self._declared.items())
        iris = {symbol: iri for (_, symbol), iri in self._declared.items()}
        labels = sorted(
            f"AnnotationAssertion(<{RDFS}label> {iris[symbol]} {_quoted(label)})"
            for symbol, label in self._names.labels(iris).items()
        )
        return "\n".join(["Ontology(", *statements, *declarations, *labels, ")\n"])

    def axiom(self, axiom: ax.Axiom) -> str:
        expression, role, node, kind = self.expression, self.role, self.node, self._kind
        match axiom:
            case ax.SubClassOf(sub, sup):
                return _call("SubClassOf", expression(sub), expression(sup))
            case ax.EquivalentClasses(operands) | ax.DisjointClasses(operands):
                return _call(type(axiom).__name__, *map(expression, operands))
            case ax.DisjointUnion(whole, operands):
                return _call("DisjointUnion", *map(expression, (whole, *operands)))
            case ax.SubPropertyOf((sub,), sup):
                return _call(f"Sub{kind(sub)}PropertyOf", role(sub), role(sup))
            case ax.SubPropertyOf(chain, sup):
                links = _call("ObjectPropertyChain", *map(role, chain))
                return _call("SubObjectPropertyOf", links, role(sup))
            case ax.EquivalentProperties(roles) | ax.DisjointProperties(roles):
                relation = type(axiom).__name__.removesuffix("Properties")
                return _call(f"{relation}{kind(roles[0])}Properties", *map(role, roles))
            case ax.InverseProperties(first, second):
                return _call("InverseObjectProperties", role(first), role(second))
            case ax.Domain(subject, domain):
                return _call(f"{kind(subject)}PropertyDomain", role(subject), expression(domain))
            case ax.Range(subject, range_):
                return self._about("{}PropertyRange", subject, range_)
            case ax.Characteristic(trait, subject):
                return _call(f"{trait.value}{kind(subject)}Property", role(subject))
            case ax.HasKey(owner, roles):
                keys = ([role(r) for r in roles if kind(r) == each] for each in ("Object", "Data"))
                return _call("HasKey", expression(owner), *(_call("", *key) for key in keys))
            case ax.ClassAssertion(type_, individual):
                return _call("ClassAssertion", expression(type_), node(individual))
            case ax.PropertyAssertion(edge, s, o) | ax.NegativePropertyAssertion(edge, s, o):
                sort = "Data" if is_literal(o) else "Object"
                name = type(axiom).__name__.replace("Property", f"{sort}Property")
                return _call(name, role(edge, sort), node(s), node(o))
            case ax.SameIndividual(individuals) | ax.DifferentIndividuals(individuals):
                return _call(type(axiom).__name__, *map(node, individuals))
            case SwrlRule(body, head, label):
                sides = (
                    _call(side, *(self._atom(atom, axiom) for atom in atoms))
                    for side, atoms in (("Body", body), ("Head", head))
                )
                notes = [_call("Annotation", f"<{RDFS}label>", _quoted(label))] if label else []
                return _call("DLSafeRule", *notes, *sides)
            case ax.Opaque(reason):
                raise ElowlError(f"this is no OWL 2 axiom ({reason.value}), so it cannot be written as one")
            case _:
                assert_never(axiom)

    def expression(self, expression: ex.Filler) -> str:
        sort = "Data" if isinstance(expression, ex.DataRange) else "Object"
        match expression:
            case int():
                return self._name("Class", expression)
            case ex.Datatype(iri):
                return bracket(iri)
            case ex.And(()):
                return "owl:Thing"
            case ex.Or(()) | ex.OneOf(()):
                return "owl:Nothing"
            case ex.And() | ex.DataAnd():
                return self._joined(f"{sort}IntersectionOf", expression.operands)
            case ex.Or() | ex.DataOr():
                return self._joined(f"{sort}UnionOf", expression.operands)
            case ex.Not() | ex.DataNot():
                return _call(f"{sort}ComplementOf", self.expression(expression.operand))
            case ex.OneOf(individuals):
                return _call("ObjectOneOf", *map(self.node, individuals))
            case ex.DataOneOf(values):
                return _call("DataOneOf", *map(typed, values))
            case ex.Facets(base, facets):
                bounds = (f"{bracket(facet)} {typed(bound)}" for facet, bound in facets)
                return _call("DatatypeRestriction", bracket(base.iri), *bounds)
            case ex.Some(role, filler):
                return self._about("{}SomeValuesFrom", role, filler)
            case ex.Only(role, filler):
                return self._about("{}AllValuesFrom", role, filler)
            case ex.HasSelf(role):
                return _call("ObjectHasSelf", self.role(role))
            case ex.Cardinality(role, least, most, filler):
                limits = [("Min", least)] if least or most is None else []
                limits += [] if most is None else [("Max", most)]
                texts = [self._about(f"{{}}{side}Cardinality", role, filler, str(n)) for side, n in limits]
                return texts[0] if len(texts) == 1 else _call("ObjectIntersectionOf", *texts)

    def role(self, role: Role, sort: str | None = None) -> str:
        name = self._name(f"{sort or self._kind(abs(role))}Property", abs(role))
        return name if role > 0 else _call("ObjectInverseOf", name)

    def node(self, node: Node) -> str:
        if is_literal(node):
            return typed(self._names.terms.literal(node))
        return f"_:b{-node}" if node < 0 else self._name("NamedIndividual", node)

    def _atom(self, atom: RuleAtom, rule: SwrlRule) -> str:
        terms = [
            self.node(term)
            if isinstance(term, int)
            else _call("Variable", bracket(f"urn:swrl:var#{term.name}"))
            for term in arguments_of(atom)
        ]
        match atom:
            case ClassAtom(type_):
                return _call("ClassAtom", self.expression(type_), *terms)
            case RangeAtom(values):
                return _call("DataRangeAtom", self.expression(values), *terms)
            case RoleAtom(role, _, end):
                is_data = is_literal(end) if isinstance(end, int) else end in rule.values
                sort = "Data" if is_data else self._kind(role)
                return _call(f"{sort}PropertyAtom", self.role(role, sort), *terms)
            case SameAtom():
                return _call("SameIndividualAtom", *terms)
            case DifferentAtom():
                return _call("DifferentIndividualsAtom", *terms)
            case BuiltInAtom(name):
                return _call("BuiltInAtom", bracket(SWRLB + name), *terms)

    def _joined(self, name: str, operands: Iterable[ex.Filler]) -> str:
        texts = list(map(self.expression, operands))
        return texts[0] if len(texts) == 1 else _call(name, *texts)

    def _about(self, name: str, role: Role, filler: ex.Filler, *first: str) -> str:
        sort = "Data" if isinstance(filler, ex.DataRange) else "Object"
        return _call(name.format(sort), *first, self.role(role, sort), self.expression(filler))

    def _kind(self, role: Role) -> str:
        is_data = self._names.takes_literals(role) or ("DataProperty", role) in self._declared
        return "Data" if is_data else "Object"

    def _name(self, kind: str, symbol: int) -> str:
        iri = bracket(self._names.terms.iri(symbol) or f"urn:elowl:{symbol}")
        if symbol not in BUILT_IN_IRIS:
            self._declared[kind, symbol] = iri
        return iri


def typed(literal: ex.Literal) -> str:
    """A literal with its language tag or its datatype."""
    suffix = f"@{literal.language}" if literal.language else f"^^{bracket(literal.datatype)}"
    return _quoted(literal.lexical) + suffix


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _call(name: str, *arguments: str) -> str:
    return f"{name}({' '.join(arguments)})"
