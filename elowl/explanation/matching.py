"""Finds what each variable of a query matches: an individual, a value or an implied element."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from elowl.explanation.trials import holds
from elowl.helpers.graphs import Partition
from elowl.helpers.grouping import grouped
from elowl.knowledge import KnowledgeBase
from elowl.model.ids import THING, Concept, Node
from elowl.model.queries import (
    Atom,
    ClassAtom,
    ConjunctiveQuery,
    NotAtom,
    Row,
    Term,
    ValuesAtom,
    Variable,
    terms_of,
)


@dataclass(frozen=True)
class Match:
    atoms: tuple[Atom, ...]
    bound: Mapping[Variable, Node]
    implied: Mapping[Variable, Sequence[Concept]]
    """The most specific classes that each of the other variables' elements is known to be in."""

    def parts(self) -> list[list[Atom]]:
        """The atoms, apart unless an implied element joins them. Each part holds whatever the others do."""
        return pieces([atom for atom in self.atoms if not isinstance(atom, ValuesAtom)], self.bound)

    def pinned(self, atoms: Sequence[Atom]) -> list[Atom]:
        """The atoms, and more that give their bound variables their values."""
        return [*atoms, *_pins({v: self.bound[v] for v in variables(atoms) if v in self.bound})]


def find_match(
    knowledge: KnowledgeBase, query: ConjunctiveQuery, row: Row, classes: Sequence[Concept]
) -> Match:
    """A match that gives the row, in which no implied element could be replaced by an individual."""
    bound = selected(query, row)
    for variable in variables(query.atoms):
        if variable not in bound:
            atoms = [*query.atoms, *_pins(bound)]
            for node in values(knowledge, atoms, variable):
                if holds(knowledge, [*atoms, *_pins({variable: node})]):
                    bound[variable] = node
                    break
    atoms = [*query.atoms, *_pins(bound)]
    free = [variable for variable in variables(query.atoms) if variable not in bound]
    implied: dict[Variable, list[Concept]] = {variable: [] for variable in free}
    if free and classes:
        above = knowledge.superclasses(classes).value
        for piece in pieces(query.atoms, bound):
            atoms = Match(query.atoms, bound, {}).pinned(piece)
            for variable in (v for v in variables(piece) if v in implied):
                kept = implied[variable]
                for concept in sorted(classes, key=lambda concept: -len(above[concept])):
                    is_new = concept != THING and not any(concept in above[other] for other in kept)
                    if is_new and holds(knowledge, [*atoms, ClassAtom(concept, variable)]):
                        atoms.append(ClassAtom(concept, variable))
                        kept.append(concept)
    return Match(query.atoms, bound, implied)


def selected(query: ConjunctiveQuery, row: Row) -> dict[Variable, Node]:
    return {term: node for term, node in zip(query.head, row, strict=True) if isinstance(term, Variable)}


def values(knowledge: KnowledgeBase, atoms: Iterable[Atom], variable: Variable) -> list[Node]:
    """What the variable matches when negated atoms are left out, named things first."""
    positive = [ClassAtom(THING, atom.term) if isinstance(atom, NotAtom) else atom for atom in atoms]
    rows = knowledge.answers([ConjunctiveQuery((variable,), tuple(positive))], blanks=True).value
    return sorted((node for (node,) in rows), key=lambda node: (node < 0, node))


def variables(atoms: Iterable[Atom]) -> list[Variable]:
    return list(dict.fromkeys(t for atom in atoms for t in terms_of(atom) if isinstance(t, Variable)))


def pieces(atoms: Sequence[Atom], bound: Mapping[Variable, Node]) -> list[list[Atom]]:
    """The atoms, grouped by the unbound variables that connect them."""
    connected: Partition[Term | Atom] = Partition()
    for atom in atoms:
        for variable in variables([atom]):
            if variable not in bound:
                connected.merge(variable, atom)
    return list(grouped((connected.find(atom), atom) for atom in dict.fromkeys(atoms)).values())


def _pins(bound: Mapping[Variable, Node]) -> list[Atom]:
    return [ValuesAtom((variable,), ((node,),)) for variable, node in bound.items()]
