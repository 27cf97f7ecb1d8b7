"""Parses SPARQL's triples and property paths into a union of conjunctions."""

from collections.abc import Callable, Sequence
from itertools import pairwise, product
from typing import Final, TypeAlias, TypeVar

from elowl.model.ids import is_literal
from elowl.model.queries import Term, Variable
from elowl.names.names import Kind
from elowl.sparql.algebra import End, Path, Predicate, Repeat, RepeatedPath, Statement, Step, Triple
from elowl.sparql.terms import TermReader
from elowl.sparql.vocabulary import ENDS, FIRST, NIL, REST, SUBCLASS, TYPE
from elowl.syntax.query import MAX_BRANCHES, check_size
from elowl.syntax.reader import NAME_TYPES, Reader
from elowl.syntax.tokens import Type

Branches: TypeAlias = list[tuple[Statement, ...]]
_Item = TypeVar("_Item")

AFTER_TRIPLES: Final = (".", "}", "{", "filter", "values", "optional", "minus", "bind", "graph", "service")
_REPEATS: Final = {"*": (True, True), "+": (False, True), "?": (True, False)}
_ANY_SUPERCLASS: Final = Step(Repeat(((Step(SUBCLASS),),), zero=True, many=True))


def multiplied(
    reader: Reader, left: Sequence[tuple[_Item, ...]], right: Sequence[tuple[_Item, ...]]
) -> list[tuple[_Item, ...]]:
    """Each alternative on the left followed by each on the right, within the limits on a query's size."""
    if len(left) * len(right) > MAX_BRANCHES:
        check_size(reader, range(MAX_BRANCHES + 1))
    check_size(reader, [len(first) + len(second) for first in left for second in right])
    return [first + second for first, second in product(left, right)]


def walk(start: End, steps: Sequence[Step], end: End, fresh: Callable[[], Variable]) -> tuple[Statement, ...]:
    """The statements that lead from one term to another by a sequence of steps."""
    stops = [start, *(fresh() for _ in steps[1:]), end]
    statements: list[Statement] = []
    for step, ends in zip(steps, pairwise(stops), strict=True):
        subject, object_ = reversed(ends) if step.backwards else ends
        if isinstance(step.link, Repeat):
            statements.append(RepeatedPath(subject, step.link, object_))
        elif isinstance(step.link, frozenset):
            statements.append(Triple(subject, fresh(), object_, step.link))
        else:
            statements.append(Triple(subject, step.link, object_))
    return tuple(statements)


class TripleReader:
    """Reads triples. Those of a `template` have no paths, and may use new IRIs."""

    def __init__(self, terms: TermReader, *, template: bool = False) -> None:
        self._terms, self._reader, self._template = terms, terms.reader, template
        self.reasons = True
        """False inside GRAPH, where only stated triples match."""

    def triples(self) -> Branches:
        """A subject with all that is said of it."""
        reader = self._reader
        if reader.at("[", "("):
            empty = reader.peek(1).text in ("]", ")")
            subject, branches = self._node(lambda: self._terms.term(None, text=True, new=self._template))
            if reader.at(*AFTER_TRIPLES) and not empty:
                return branches
            return multiplied(reader, branches, self._properties(subject))
        start = reader.position
        if reader.peek().type not in NAME_TYPES or reader.at_literal():
            return self._properties(self._terms.term(None, new=self._template))
        reader.take()  # What a name stands for depends on the predicate, which comes next.
        verb = self._verb() if not reader.at(*AFTER_TRIPLES, "") else None
        reader.position = start
        return self._properties(self._end(verb, at_object=False))

    def _properties(self, subject: Term) -> Branches:
        reader = self._reader
        branches: Branches = [()]
        while True:
            start = reader.peek()
            verb = self._verb()
            if _starts_forwards(verb) and _is_value(subject) and not reader.standard:
                raise reader.error("a literal cannot be the subject of a triple", start)
            branches = multiplied(reader, branches, self._object(subject, verb))
            while reader.accept(","):
                branches = multiplied(reader, branches, self._object(subject, verb))
            if not reader.at(";"):
                return branches
            while reader.accept(";"):
                pass
            if reader.at("]", *AFTER_TRIPLES):
                return branches

    def _object(self, subject: Term, verb: Path | Variable) -> Branches:
        reader = self._reader
        end, described = self._node(lambda: self._end(verb, at_object=True))
        if isinstance(verb, Variable):
            return multiplied(reader, [(Triple(subject, verb, end),)], described)
        return multiplied(reader, [walk(subject, steps, end, reader.fresh) for steps in verb], described)

    def _node(self, read_term: Callable[[], Term]) -> tuple[Term, Branches]:
        """A term, and what its brackets say of it."""
        reader = self._reader
        if reader.accept("("):
            with reader.nested():
                return self._collection(read_term)
        if not reader.accept("["):
            return read_term(), [()]
        blank = reader.fresh()
        with reader.nested():
            branches: Branches = [()] if reader.at("]") else self._properties(blank)
        reader.expect("]", "`;` or `]`")
        return blank, branches

    def _collection(self, read_term: Callable[[], Term]) -> tuple[Term, Branches]:
        reader = self._reader
        nil = reader.names.terms.intern(NIL)
        head = cell = nil if reader.at(")") else reader.fresh()
        branches: Branches = [()]
        while not reader.accept(")"):
            member, described = self._node(read_term)
            rest = nil if reader.at(")") else reader.fresh()
            links: Branches = [(Triple(cell, FIRST, member), Triple(cell, REST, rest))]
            branches = multiplied(reader, multiplied(reader, branches, links), described)
            cell = rest
        return head, branches

    def _end(self, verb: Path | Variable | None, *, at_object: bool) -> Term:
        """The term at one end of a path, read as what the predicates there relate."""
        terms = self._terms
        ends = set() if verb is None or isinstance(verb, Variable) else _ends(verb, at_object)
        roles = {link if is_object else -link for link, is_object in ends if isinstance(link, int)}
        if ends and len(roles) == len(ends) and not self._template:
            sorts = {self._reader.names.takes_literals(role) for role in roles}
            role = min(roles) if min(roles) > 0 and len(sorts) == 1 else None
            return terms.end_of_property(role, annotates=any(terms.annotates(abs(each)) for each in roles))
        kinds = {self._kind(link, is_object) for link, is_object in ends}
        kind = kinds.pop() if len(kinds) == 1 else None
        return terms.term(kind, text=at_object and kind is None, new=self._template)

    def _kind(self, link: Predicate | None, is_object: bool) -> Kind | None:
        if isinstance(link, int):
            return None if is_object and self._reader.names.takes_literals(link) else Kind.INDIVIDUAL
        return ENDS.get(link or "", (None, None))[is_object]

    def _verb(self) -> Path | Variable:
        reader = self._reader
        if reader.peek().type is Type.VARIABLE:
            return reader.variable()
        if not self._template:
            return self._path()
        if reader.peek().type in (Type.IRI, Type.CURIE):
            iri = reader.names.terms.iri(self._terms.resource(Kind.PROPERTY, new=True))
            return ((Step(iri or ""),),)
        return ((Step(self._terms.predicate()),),)

    def _path(self) -> Path:
        reader = self._reader
        path: list[tuple[Step, ...]] = []
        while not path or reader.accept("|"):
            sequences = list(self._step())
            while reader.accept("/"):
                following = self._step()
                # A type's superclasses are types already.
                is_climb = following == ((_ANY_SUPERCLASS,),) and all(s[-1] == Step(TYPE) for s in sequences)
                if not (is_climb and self.reasons):
                    sequences = multiplied(reader, sequences, following)
            path += sequences
            check_size(reader, [len(steps) for steps in path])
        return tuple(path)

    def _step(self) -> Path:
        reader = self._reader
        inverse = reader.accept("^")
        if reader.accept("!"):
            path = self._negated()
        elif reader.accept("("):
            with reader.nested():
                path = self._path()
            reader.expect(")", "`/`, `|` or `)`")
        else:
            path = ((Step(self._terms.predicate()),),)
        after, following = reader.peek(), reader.peek(1)
        is_sign = after.text == "+" and following.type is Type.NUMBER and following.start == after.start + 1
        if after.text in _REPEATS and not is_sign:
            zero, many = _REPEATS[reader.take().text]
            path = ((Step(Repeat(path, zero, many)),),)
        return inverted(path) if inverse else path

    def _negated(self) -> Path:
        reader = self._reader

        def member() -> tuple[bool, Predicate]:
            return reader.accept("^") is not None, self._terms.predicate()

        if reader.accept("("):
            members = [] if reader.at(")") else reader.separated(member, "|")
            reader.expect(")", "`|` or `)`")
        else:
            members = [member()]
        directions = sorted({backwards for backwards, _ in members}) or [False]
        return tuple(
            (Step(frozenset(link for each, link in members if each == backwards), backwards),)
            for backwards in directions
        )


def inverted(path: Path) -> Path:
    """The path from its end to its start."""
    return tuple(tuple(Step(step.link, not step.backwards) for step in reversed(steps)) for steps in path)


def _ends(path: Path, at_object: bool) -> set[tuple[Predicate | None, bool]]:
    """The predicates at one end of a path, each with whether that end is its object. None is any."""
    found: set[tuple[Predicate | None, bool]] = set()
    for steps in path:
        step = steps[-1] if at_object else steps[0]
        is_object = at_object != step.backwards
        if isinstance(step.link, Repeat):
            found |= _ends(step.link.path, is_object)
        else:
            found.add((None if isinstance(step.link, frozenset) else step.link, is_object))
    return found


def _starts_forwards(verb: Path | Variable) -> bool:
    return isinstance(verb, Variable) or not all(is_object for _, is_object in _ends(verb, at_object=False))


def _is_value(term: Term) -> bool:
    return not isinstance(term, Variable) and is_literal(term)
