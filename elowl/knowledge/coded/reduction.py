"""Puts a concept in the place of each part of a query that is about the terminology."""

from collections.abc import Sequence
from dataclasses import replace

from elowl.knowledge.coded.terminology import KeptTerminology, is_code
from elowl.model.expressions import And, ClassExpression, DataRange, OneOf, Or, Some
from elowl.model.ids import BUILT_IN, Concept, Role, fresh
from elowl.model.parts import parts
from elowl.model.queries import Atom, ClassAtom, ConjunctiveQuery, NotAtom, RoleAtom, Variable, terms_of
from elowl.model.signature import Signature


class Irreducible(Exception):
    """The hierarchy alone cannot answer the query."""


class Reduction:
    """`concepts` has the concept for each class expression of the terminology that a query has asked for."""

    def __init__(self, terminology: KeptTerminology, signature: Signature) -> None:
        self._terminology, self._signature = terminology, signature
        self.concepts: dict[ClassExpression, Concept] = {}

    def query(self, query: ConjunctiveQuery, named_only: bool) -> ConjunctiveQuery:
        """A query with the same answers, and no class or property of the terminology."""
        atoms = query.atoms if named_only else self._rolled_up(query)
        anchored = {*query.head, *(t for a in atoms if not isinstance(a, ClassAtom) for t in terms_of(a))}
        # Any other variable could match an element that only the terminology implies.
        if any(isinstance(t, Variable) and t not in anchored for atom in atoms for t in terms_of(atom)):
            raise Irreducible
        return ConjunctiveQuery(query.head, tuple(map(self._atom, atoms)))

    def _rolled_up(self, query: ConjunctiveQuery) -> Sequence[Atom]:
        """The atoms, with a restriction for each existential tree along the terminology's properties."""
        atoms = list(query.atoms)
        while found := next(filter(None, (self._leaf(atom, atoms, query) for atom in atoms)), None):
            leaf, edge = found
            types = tuple(atom.type for atom in atoms if isinstance(atom, ClassAtom) and atom.term == leaf)
            atoms = [atom for atom in atoms if leaf not in terms_of(atom)]
            atoms.append(ClassAtom(Some(edge.role, And(types)), edge.subject))
        return atoms

    def _leaf(
        self, edge: Atom, atoms: list[Atom], query: ConjunctiveQuery
    ) -> tuple[Variable, RoleAtom] | None:
        """The object of a terminology's edge, with the edge, if the query says only what classes it is in."""
        if not (isinstance(edge, RoleAtom) and edge.role in self._terminology.properties):
            return None
        leaf = edge.object
        if not isinstance(leaf, Variable) or leaf in (edge.subject, *query.head):
            return None
        others = (atom for atom in atoms if atom != edge and not isinstance(atom, ClassAtom))
        return None if any(leaf in terms_of(atom) for atom in others) else (leaf, edge)

    def _atom(self, atom: Atom) -> Atom:
        if isinstance(atom, NotAtom) or (
            isinstance(atom, RoleAtom) and not self._is_asserted_only(atom.role)
        ):
            raise Irreducible
        return replace(atom, type=self._expression(atom.type)) if isinstance(atom, ClassAtom) else atom

    def _expression(self, expression: ClassExpression) -> ClassExpression:
        match expression:
            case int() if not is_code(expression):
                return expression
            case And(operands) | Or(operands):
                return type(expression)(tuple(map(self._expression, operands)))
            case Some(role, filler) if self._is_asserted_only(role):
                if isinstance(filler, DataRange | OneOf):
                    return expression
                return Some(role, self._expression(filler))
            case int() | Some() if self._is_readable(expression):
                return self.concepts.get(expression) or self.concepts.setdefault(expression, fresh())
        raise Irreducible

    def _is_readable(self, expression: ClassExpression) -> bool:
        roles = (part.role for part in parts(expression) if isinstance(part, Some))
        own, is_object_role = self._terminology.properties, self._signature.is_object_role
        is_forward = all(role < BUILT_IN and role in own and is_object_role(role) for role in roles)
        return is_forward and self._terminology.is_readable(expression)

    def _is_asserted_only(self, role: Role) -> bool:
        return abs(role) < BUILT_IN and abs(role) not in self._terminology.properties
