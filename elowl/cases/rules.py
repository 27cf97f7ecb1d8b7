"""Keys, SWRL rules and conjunctive queries, each as a rule of the chase.

A variable is a number. A constant is a variable that must have the constant's name, so it follows merges.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple, TypeAlias, assert_never

from elowl.cases.expressions import Translator
from elowl.cases.symbols import DIFFERENT, EQUAL, HAS_NAME, NAMED, STATED, VALUE, Element, name_of
from elowl.helpers.graphs import Partition
from elowl.model.axioms import HasKey
from elowl.model.datatypes import ANY_VALUE
from elowl.model.expressions import And, DataAnd, DataRange, Filler, Not, Some
from elowl.model.ids import THING, Concept, Node, Role
from elowl.model.queries import (
    ClassAtom,
    ConjunctiveQuery,
    NotAtom,
    RoleAtom,
    Term,
    ValuesAtom,
    Variable,
    terms_of,
)
from elowl.model.swrl import BuiltInAtom, DifferentAtom, RangeAtom, SameAtom, SwrlRule, arguments_of


class Member(NamedTuple):
    concept: Concept
    variables: tuple[int]


class Related(NamedTuple):
    role: Role
    variables: tuple[int, int]


class Listed(NamedTuple):
    """The variables, which stand for names, take one of the rows."""

    rows: frozenset[tuple[Element, ...]]
    variables: tuple[int, ...]


class Computed(NamedTuple):
    """A built-in's name, or a data range, that holds of literals."""

    relation: str | DataRange
    variables: tuple[int, ...]


class Answer(NamedTuple):
    """The row of names is in the concept."""

    concept: Concept
    variables: tuple[int, ...]


Pattern: TypeAlias = Member | Related | Listed


@dataclass(eq=False)
class Rule:
    """Wherever the body matches, every head holds or else the two variables of some `unless` are equal."""

    body: list[Pattern] = field(default_factory=list)
    computed: list[Computed] = field(default_factory=list)
    """In an order in which they can be evaluated once the body has matched."""
    heads: list[Member | Related | Answer] = field(default_factory=list)
    unless: list[tuple[int, int]] = field(default_factory=list)
    constants: dict[int, Element] = field(default_factory=dict)


class _Builder:
    def __init__(self, translator: Translator) -> None:
        self.rule = Rule()
        self.same: Partition[Term] = Partition()
        self._translator = translator
        self._numbers = count()
        self._variables: dict[Term, int] = {}
        self._names: dict[Term, int] = {}

    def variable(self, term: Term) -> int:
        term = self.same.find(term)
        if term not in self._variables:
            self._variables[term] = next(self._numbers)
            if not isinstance(term, Variable):
                self.name(term)
        return self._variables[term]

    def name(self, term: Term) -> int:
        """A variable for a name of the term's element: any for a variable, and its own for a constant."""
        if term not in self._names:
            self._names[term] = name = next(self._numbers)
            self.rule.body.append(Related(HAS_NAME, (self.variable(term), name)))
            if not isinstance(term, Variable):
                self.rule.constants[name] = name_of(term)
                self._translator.clauses.new_nodes.append(term)
        return self._names[term]

    def require(self, concept: Concept, term: Term) -> None:
        self.rule.body.append(Member(concept, (self.variable(term),)))

    def relate(self, atom: RoleAtom, stated: Set[Term]) -> None:
        """Paths are followed from the end that has the fewest elements to start from."""
        translator = self._translator

        def start(term: Term) -> tuple[int, Concept]:
            if not isinstance(term, Variable):
                return 0, translator.clauses.nominal(term)
            return (1, STATED) if term in stated else (2, THING)

        role, subject, object_ = atom.role, atom.subject, atom.object
        if not translator.clauses.roles.is_simple(role) and start(object_)[0] < start(subject)[0]:
            role, subject, object_ = -role, object_, subject
        role = translator.paths.role(role, start(subject)[1])
        self.rule.body.append(Related(role, (self.variable(subject), self.variable(object_))))


def of_key(key: HasKey, translator: Translator) -> Rule:
    """A key applies to named individuals, with named individuals or any data values as its values."""
    builder = _Builder(translator)
    owners = Variable("first"), Variable("second")
    for owner in owners:
        builder.require(translator.left(key.owner), owner)
        builder.require(NAMED, owner)
    usable = translator.clauses.symbol()
    translator.clauses.of_values.add(usable)
    for concept in (NAMED, VALUE):
        translator.clauses.add([concept], [usable])
    for place, role in enumerate(key.roles):
        value = Variable(str(place))
        builder.require(usable, value)
        for owner in owners:
            builder.relate(RoleAtom(role, owner, value), set(owners))
    builder.rule.heads.append(Related(EQUAL, (builder.variable(owners[0]), builder.variable(owners[1]))))
    return builder.rule


def of_swrl(swrl: SwrlRule, translator: Translator) -> Rule:
    builder = _Builder(translator)
    rule, variable = builder.rule, builder.variable
    for atom in swrl.body:
        if isinstance(atom, SameAtom):
            builder.same.merge(atom.first, atom.second)
    matching = (atom for atom in swrl.body if not isinstance(atom, RangeAtom | BuiltInAtom))
    matched = [term for atom in matching for term in arguments_of(atom)]
    for term in dict.fromkeys(matched):
        if isinstance(term, Variable):
            builder.require(NAMED, term)
        else:
            builder.name(term)
    for atom in swrl.body:
        match atom:
            case ClassAtom(type_, term):
                builder.require(translator.left(type_), term)
            case RoleAtom():
                builder.relate(atom, set(matched))
            case RangeAtom(range_, term):
                rule.computed.append(Computed(range_, (variable(term),)))
            case BuiltInAtom(name, terms):
                rule.computed.append(Computed(name, tuple(map(variable, terms))))
            case DifferentAtom(first, second):
                rule.unless.append((variable(first), variable(second)))
            case SameAtom():
                pass
            case _:
                assert_never(atom)
    for atom in swrl.head:
        if isinstance(atom, ClassAtom):
            rule.heads.append(Member(translator.right(atom.type), (variable(atom.term),)))
        elif isinstance(atom, RoleAtom):
            rule.heads.append(Related(atom.role, (variable(atom.subject), variable(atom.object))))
        elif isinstance(atom, SameAtom | DifferentAtom):
            role = EQUAL if isinstance(atom, SameAtom) else DIFFERENT
            rule.heads.append(Related(role, (variable(atom.first), variable(atom.second))))
    return rule


def of_query(
    query: ConjunctiveQuery,
    answer: Concept,
    named_only: bool,
    row: Sequence[Node] | None,
    translator: Translator,
) -> Rule:
    """A rule that puts the query's rows in `answer`. With `row`, the empty row if that is one."""
    builder = _Builder(translator)
    stated: set[Term] = set(query.head)
    for atom in query.atoms:
        if named_only or isinstance(atom, ValuesAtom):
            stated.update(terms_of(atom))
    types, edges = _rolled_up(query, stated, translator)
    for term, node in zip(query.head, row or (), strict=False):
        builder.same.merge(node, term)
    for term, node in zip(query.head, row or (), strict=False):
        builder.name(node)
        if not isinstance(term, Variable):
            builder.name(term)
    for atom in query.atoms:
        if isinstance(atom, ValuesAtom):
            rows = frozenset(tuple(map(name_of, listed)) for listed in atom.rows)
            translator.clauses.new_nodes += [node for listed in atom.rows for node in listed]
            builder.rule.body.append(Listed(rows, tuple(map(builder.name, atom.variables))))
    for edge in edges:
        ends = map(builder.same.find, (edge.subject, edge.object))
        builder.relate(RoleAtom(edge.role, *ends), stated)
    for term, fillers in types.items():
        for filler in _conjoined(fillers):
            builder.require(_detected(filler, term, edges, translator), term)
        if named_only:
            builder.require(STATED, term)
    builder.rule.heads.append(Answer(answer, tuple(map(builder.name, query.head)) if row is None else ()))
    return builder.rule


def _rolled_up(
    query: ConjunctiveQuery, stated: Set[Term], translator: Translator
) -> tuple[dict[Term, list[Filler]], list[RoleAtom]]:
    """The types of each term and the edges, with tree-shaped parts turned into existential restrictions."""
    types: defaultdict[Term, list[Filler]] = defaultdict(list)
    edges = [atom for atom in query.atoms if isinstance(atom, RoleAtom)]
    for atom in query.atoms:
        if isinstance(atom, ClassAtom):
            types[atom.term].append(atom.type)
        elif isinstance(atom, NotAtom):
            types[atom.term].append(Not(atom.type))
    while True:
        degrees = Counter(term for edge in edges for term in terms_of(edge))
        for edge in edges:
            ends = [(edge.subject, edge.role, edge.object), (edge.object, -edge.role, edge.subject)]
            ends = [
                (parent, role, leaf)
                for parent, role, leaf in ends
                if isinstance(leaf, Variable) and leaf not in stated and degrees[leaf] == 1
                if role > 0 or translator.signature.is_object_role(-role)
            ]
            if ends and len(_conjoined(types[ends[0][2]])) <= 1:
                parent, role, leaf = ends[0]
                types[parent].append(Some(role, next(iter(_conjoined(types.pop(leaf))), THING)))
                edges.remove(edge)
                break
        else:
            return {**{term: [] for term in degrees}, **types}, edges


def _conjoined(fillers: Iterable[Filler]) -> list[Filler]:
    """The classes as one expression and the data ranges as another."""
    ranges = tuple(filler for filler in fillers if isinstance(filler, DataRange))
    classes = tuple(filler for filler in fillers if not isinstance(filler, DataRange))
    both: list[Filler] = []
    if classes:
        both.append(And(classes) if len(classes) > 1 else classes[0])
    if ranges:
        both.append(DataAnd(ranges) if len(ranges) > 1 else ranges[0])
    return both


def _detected(filler: Filler, term: Term, edges: Sequence[RoleAtom], translator: Translator) -> Concept:
    """A concept that has the members of the filler among what the term can match."""
    if not isinstance(filler, DataRange):
        return translator.left(filler)
    if filler == ANY_VALUE:
        return VALUE
    for edge in edges:
        if term in (edge.subject, edge.object):
            return translator.left_filler(edge.role if term == edge.object else -edge.role, filler)
    translator.clauses.add([VALUE], [translator.range_test(filler)])
    return translator.right(filler)
