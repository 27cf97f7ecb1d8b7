"""The paper's input: a TBox in EL's four normal forms, an ABox, and queries of unary and binary atoms."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from elowl.errors import QueryError
from elowl.model import axioms as ax
from elowl.model.expressions import And, ClassExpression, DataRange, Some
from elowl.model.ids import BUILT_IN_IRIS, NOTHING, THING, Concept, Node, Role, fresh, is_literal
from elowl.model.normal import Existential, Inclusion, Restriction
from elowl.model.plan import Edge, Type
from elowl.model.queries import ClassAtom, ConjunctiveQuery, RoleAtom, Term, Variable
from elowl.names.names import Names
from elowl.rewriting.reach import flipped
from elowl.session import Session
from elowl.syntax import render

NormalAxiom = Inclusion | Restriction | Existential


@dataclass(frozen=True)
class TBox:
    """The normal axioms, in which an inclusion has one part or two, and what their fresh names mean."""

    axioms: list[NormalAxiom]
    meanings: dict[Concept, ClassExpression | DataRange]


def tbox(session: Session) -> TBox:
    """The session's TBox, or a QueryError that names the first axiom that is not in EL."""
    knowledge, names = session.knowledge, session.names
    if beyond := [axiom for axiom in knowledge.axioms if not _is_plain_axiom(axiom, names)]:
        others = f" (and {len(beyond) - 1:,} more)" if len(beyond) > 1 else ""
        raise _refusal(f"the axiom `{render(beyond[0], names)}`{others}")
    form = knowledge.normal_form
    axioms: list[NormalAxiom] = []
    meanings = dict(form.meanings)
    # What is left out is the normal form's own definition of the bottom properties.
    for parts, head in form.inclusions:
        while len(parts) > 2:
            both = fresh()
            meanings[both] = And(tuple(meanings.get(part, part) for part in parts[:2]))  # type: ignore[misc]
            axioms.append(Inclusion(parts[:2], both))
            parts = (both, *parts[2:])
        if head != NOTHING:
            axioms.append(Inclusion(parts, head))
    axioms += [rule for rule in form.restrictions if rule.role not in BUILT_IN_IRIS]
    return TBox([*axioms, *form.existentials], meanings)


def abox_edges(session: Session, roles: frozenset[Role]) -> set[tuple[Node, Role, Node]]:
    edges = set(session.knowledge.asserted_edges(roles))
    for subject, role, object_ in edges:
        if is_literal(object_):
            assertion = render(ax.PropertyAssertion(role, subject, object_), session.names)
            raise _refusal(f"the assertion `{assertion}`")
    return edges


def query_atoms(query: ConjunctiveQuery, names: Names) -> list[Type | Edge]:
    """The query's atoms over class names and properties, with class expressions written out."""
    unused = (Variable(f"#{number}") for number in count())

    def written_out(expression: object, term: Term) -> Iterator[Type | Edge]:
        match expression:
            case int() if expression != NOTHING:
                yield Type(expression, term)
            case And(operands):
                for operand in operands or (THING,):
                    yield from written_out(operand, term)
            case Some(role, filler):
                child = next(unused)
                yield edge(role, term, child)
                yield from written_out(filler, child)
            case _:
                raise _refusal(f"the query's `{render(expression, names)}`")  # type: ignore[arg-type]

    def edge(role: Role, subject: Term, object_: Term) -> Edge:
        if not _is_plain_role(abs(role), names):
            raise _refusal(f"the query's property {names.display(abs(role))}")
        return Edge(role, subject, object_) if role > 0 else flipped(Edge(role, subject, object_))

    atoms: list[Type | Edge] = []
    for atom in query.atoms:
        match atom:
            case ClassAtom(type_, term):
                atoms += written_out(type_, term)
            case RoleAtom(role, subject, object_):
                atoms.append(edge(role, subject, object_))
            case _:
                raise _refusal("the query's list of values")
    return list(dict.fromkeys(atoms))


def _refusal(what: str) -> QueryError:
    return QueryError(f"--to paper covers plain EL only, and {what} goes beyond it; use --to prolog")


def _is_plain_axiom(axiom: ax.Axiom, names: Names) -> bool:
    match axiom:
        case ax.SubClassOf(sub, sup):
            return _is_plain(And((sub, sup)), names)
        case ax.EquivalentClasses(operands):
            return _is_plain(And(operands), names)
        case ax.Domain(role, domain):
            return _is_plain(Some(role, domain), names)
        case ax.ClassAssertion(type_, _):
            return _is_plain(type_, names)
        case ax.PropertyAssertion(role, _, _):
            return _is_plain_role(abs(role), names)
    return False


def _is_plain(expression: ClassExpression | DataRange, names: Names) -> bool:
    match expression:
        case int():
            return expression != NOTHING
        case And(operands):
            return all(_is_plain(operand, names) for operand in operands)
        case Some(role, filler):
            return _is_plain_role(role, names) and _is_plain(filler, names)
    return False


def _is_plain_role(role: Role, names: Names) -> bool:
    return role > 0 and role not in BUILT_IN_IRIS and not names.takes_literals(role)
