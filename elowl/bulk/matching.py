"""The matches of a conjunctive query in the model, which are an upper bound on its certain answers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from elowl.bulk.elements import Element, Elements, Support
from elowl.helpers.grouping import grouped
from elowl.model.expressions import DataOneOf, DataRange, Filler, Not, OneOf
from elowl.model.ids import FRESH, Node, Role
from elowl.model.parts import parts
from elowl.model.queries import (
    Atom,
    ClassAtom,
    ConjunctiveQuery,
    NotAtom,
    RoleAtom,
    Row,
    Term,
    ValuesAtom,
    Variable,
    edge_atom,
    terms_of,
)
from elowl.model.terms import Terms

Binding: TypeAlias = dict[Term, Element]


class _Move(NamedTuple):
    """A way to bind one more variable: along an edge from `start`, from a list, or by trying all."""

    variable: Variable
    atom: Atom | None
    start: Term | None
    role: Role
    tests: list[Atom]
    """The other atoms whose terms are all bound after it."""


class Pattern:
    """A query with its plans. With `named_only`, no variable matches an implied element."""

    def __init__(self, query: ConjunctiveQuery, named_only: bool = False) -> None:
        self.query = query
        self.terms = frozenset(term for atom in query.atoms for term in terms_of(atom)).union(query.head)
        self.constants = sorted(term for term in self.terms if not isinstance(term, Variable))
        listed = (term for atom in query.atoms if isinstance(atom, ValuesAtom) for term in atom.variables)
        self.stated = self.terms if named_only else frozenset((*query.head, *listed))
        self._moves: dict[frozenset[Term], list[_Move]] = {}
        self._tests: dict[frozenset[Term], list[Atom]] = {}

    def tests(self, bound: frozenset[Term]) -> list[Atom]:
        """The atoms whose terms are all bound."""
        if bound not in self._tests:
            self._tests[bound] = [atom for atom in self.query.atoms if bound.issuperset(terms_of(atom))]
        return self._tests[bound]

    def moves(self, bound: frozenset[Term]) -> list[_Move]:
        """The moves to choose from. Only where no atom leads on from a bound term are all elements tried."""
        if bound not in self._moves:
            moves = []
            for atom in self.query.atoms:
                if isinstance(atom, RoleAtom) and (atom.subject in bound) != (atom.object in bound):
                    ends = (atom.subject, atom.object, atom.role), (atom.object, atom.subject, -atom.role)
                    start, end, role = ends[atom.object in bound]
                    moves.append(self._move(bound, end, atom, start, role))
                elif isinstance(atom, ValuesAtom) and (free := [v for v in atom.variables if v not in bound]):
                    moves.append(self._move(bound, free[0], atom))
            self._moves[bound] = moves or [self._move(bound, min(self.terms - bound, key=self._rank), None)]
        return self._moves[bound]

    def _move(
        self,
        bound: frozenset[Term],
        variable: Term,
        atom: Atom | None,
        start: Term | None = None,
        role: Role = 0,
    ) -> _Move:
        assert isinstance(variable, Variable)
        met = (each for each in self.tests(bound | {variable}) if variable in terms_of(each))
        tests = [each for each in met if each is not atom or isinstance(each, ValuesAtom)]
        return _Move(variable, atom, start, role, sorted(tests, key=lambda each: isinstance(each, RoleAtom)))

    def _rank(self, variable: Term) -> tuple[bool, bool, bool, Term]:
        """The best variable to start from stands for an individual, and has a class."""
        types = [a.type for a in self.query.atoms if isinstance(a, ClassAtom) and a.term == variable]
        has_class = any(
            type_ < FRESH if isinstance(type_, int) else not isinstance(type_, DataRange) for type_ in types
        )
        edges = [edge_atom(a.role, a.subject, a.object) for a in self.query.atoms if isinstance(a, RoleAtom)]
        is_start, is_end = (
            any(edge.subject == variable for edge in edges),
            any(edge.object == variable for edge in edges),
        )
        return is_end and not (is_start or has_class), variable not in self.stated, not has_class, variable


class Matcher:
    """Matches a pattern in a model."""

    def __init__(self, pattern: Pattern, elements: Elements) -> None:
        self._pattern, self._elements, self._model = pattern, elements, elements.model
        self._starts: dict[Variable, list[Element]] = {}
        self._listed: dict[tuple[int, tuple[int, ...]], Mapping[Row, list[Row]]] = {}

    def refresh(self) -> None:
        """Forget what was read, after the model has changed."""
        self._starts.clear()
        self._elements.refresh()

    def lists(self, atom: ValuesAtom, cells: Mapping[Term, Node]) -> bool:
        """Whether some nodes, by these very names, are one of the rows that an atom lists."""
        places = tuple(range(len(atom.variables)))
        return tuple(map(cells.get, atom.variables)) in self._index(atom, places)

    def matches(self, given: Iterable[tuple[Term, Node]] = ()) -> Iterator[Binding]:
        """At least one match for each row of the head. Each is valid until the next is asked for."""
        binding: Binding = {}
        for term, node in (*((constant, constant) for constant in self._pattern.constants), *given):
            element = self._model.element(node)
            if binding.setdefault(term, element) != element:
                return
        bound = frozenset(binding)
        if all(self._holds(atom, binding) for atom in self._pattern.tests(bound)):
            yield from self._extended(binding, bound)

    def support(self, binding: Binding) -> Support:
        """What a match rests on."""
        support, elements = Support(), self._elements
        for element in binding.values():
            elements.add_element(element, support)
        for atom in self._pattern.query.atoms:
            if isinstance(atom, RoleAtom):
                elements.add_relation(binding[atom.subject], atom.role, binding[atom.object], support)
            elif not isinstance(atom, ValuesAtom):
                elements.add_membership(binding[atom.term], _type(atom), support)
        return support

    def _extended(self, binding: Binding, bound: frozenset[Term]) -> Iterator[Binding]:
        pattern, holds, model = self._pattern, self._holds, self._model
        if len(bound) == len(pattern.terms):
            yield binding
            return
        moves = pattern.moves(bound)
        move = moves[0] if len(moves) == 1 else min(moves, key=lambda each: self._cost(each, binding))
        variable, further = move.variable, bound | {move.variable}
        is_stated, one_is_enough = variable in pattern.stated, bound.issuperset(pattern.query.head)
        for element in self._candidates(move, binding):
            model.steps += 1
            if not model.steps & 0xFFF:
                model.clock.check()
            if is_stated and isinstance(element, tuple):
                continue
            binding[variable] = element
            for atom in move.tests:
                if not holds(atom, binding):
                    break
            else:
                for match in self._extended(binding, further):
                    yield match
                    if one_is_enough:
                        del binding[variable]
                        return
        binding.pop(variable, None)

    def _cost(self, move: _Move, binding: Binding) -> float:
        if isinstance(move.atom, ValuesAtom):
            return len(self._rows(move.atom, binding))
        assert move.start is not None
        return self._elements.degree(binding[move.start], move.role)

    def _candidates(self, move: _Move, binding: Binding) -> Iterable[Element]:
        if move.start is not None:
            return self._elements.ends(binding[move.start], move.role)
        if isinstance(move.atom, ValuesAtom):
            place = move.atom.variables.index(move.variable)
            return dict.fromkeys(self._model.element(row[place]) for row in self._rows(move.atom, binding))
        if move.variable not in self._starts:
            self._starts[move.variable] = self._all(move)
        return self._starts[move.variable]

    def _all(self, move: _Move) -> list[Element]:
        """The objects that a variable can stand for, by its named classes."""
        classes = {
            atom.type for atom in move.tests if isinstance(atom, ClassAtom) and isinstance(atom.type, int)
        }
        if move.variable in self._pattern.stated:
            nodes = self._model.individuals(lambda state: classes <= state.label)
            return [
                node for node in nodes if node not in self._model.twins or self._model.element(node) == node
            ]
        return [
            each for each in self._elements.every() if all(self._elements.may_be_in(each, c) for c in classes)
        ]

    def _rows(self, atom: ValuesAtom, binding: Binding) -> list[Row]:
        """The listed rows that agree with the variables that are bound."""
        places = tuple(place for place, variable in enumerate(atom.variables) if variable in binding)
        index = self._index(atom, places)
        names = (self._model.names(binding[atom.variables[place]]) for place in places)  # type: ignore[arg-type]
        return [row for key in product(*names) for row in index.get(key, ())] if places else index.get((), [])

    def _index(self, atom: ValuesAtom, places: tuple[int, ...]) -> Mapping[Row, list[Row]]:
        if (key := (id(atom), places)) not in self._listed:
            self._listed[key] = grouped((tuple([row[place] for place in places]), row) for row in atom.rows)
        return self._listed[key]

    def _holds(self, atom: Atom, binding: Binding) -> bool:
        if isinstance(atom, ClassAtom):
            return self._elements.may_be_in(binding[atom.term], atom.type)
        if isinstance(atom, RoleAtom):
            return self._elements.relates(binding[atom.subject], atom.role, binding[atom.object])
        if isinstance(atom, ValuesAtom):
            return bool(self._rows(atom, binding))
        return self._elements.may_be_in(binding[atom.term], _type(atom))


def _type(atom: ClassAtom | NotAtom) -> Filler:
    return Not(atom.type) if isinstance(atom, NotAtom) else atom.type


def constants_of(branches: Sequence[ConjunctiveQuery], terms: Terms) -> list[Node]:
    """The individuals and values that a query names."""
    return list(dict.fromkeys(node for branch in branches for node in _constants(branch, terms)))


def _constants(query: ConjunctiveQuery, terms: Terms) -> Iterator[Node]:
    given = (*query.head, *(term for atom in query.atoms for term in terms_of(atom)))
    yield from (term for term in given if not isinstance(term, Variable))
    for atom in query.atoms:
        if isinstance(atom, ValuesAtom):
            yield from (node for row in atom.rows for node in row)
            continue
        for part in parts(atom):
            if isinstance(part, OneOf):
                yield from part.individuals
            elif isinstance(part, DataOneOf):
                yield from (terms.value(literal, asked=True) for literal in part.values)
