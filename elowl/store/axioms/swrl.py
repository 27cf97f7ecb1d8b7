"""Reads a SWRL rule from its triples. One that cannot be run is read as an opaque statement."""

from collections.abc import Sequence
from typing import Final

from elowl.model import built_ins
from elowl.model.axioms import Opaque
from elowl.model.caveats import CaveatKind
from elowl.model.expressions import DataRange, Literal
from elowl.model.ids import BUILT_IN_IRIS, NOTHING, is_literal, local_name
from elowl.model.queries import ClassAtom, RoleAtom, Term, Variable
from elowl.model.swrl import (
    SWRLB,
    BuiltInAtom,
    DifferentAtom,
    RangeAtom,
    RuleAtom,
    SameAtom,
    SwrlRule,
    variables_of,
)
from elowl.model.terms import Terms
from elowl.store.axioms.rdf_expressions import ExpressionReader
from elowl.store.axioms.schema_graph import Malformed, Object
from elowl.store.triple_tables import listed

_PREDICATES: Final = ("swrl:classPredicate", "swrl:propertyPredicate", "swrl:builtin", "swrl:dataRange")
_COMPARISONS: Final = {"swrl:SameIndividualAtom": "sameAs", "swrl:DifferentIndividualsAtom": "differentFrom"}


class _Unrunnable(Exception):
    """Why a well-formed rule is set aside."""


class RuleReader:
    """Reads the rule that is written on a node of type swrl:Imp."""

    def __init__(self, reader: ExpressionReader, terms: Terms, node: int) -> None:
        self._reader, self._graph, self._terms, self._node = reader, reader.graph, terms, node
        self._variables: dict[int, Variable] = {}
        self._values: set[Term] = set()
        self._individuals: set[Term] = set()

    def read(self) -> SwrlRule | Opaque:
        body_nodes, head_nodes = self._atom_nodes("swrl:body"), self._atom_nodes("swrl:head")
        body, head = list(map(self._atom, body_nodes)), list(map(self._atom, head_nodes))
        label = self._label()
        try:
            self._check_kinds(head)
            self._check_patterns(body)
            values = frozenset(term for term in self._values if isinstance(term, Variable))
            return SwrlRule(_in_running_order(body, head), tuple(head), label, values)
        except _Unrunnable as fault:
            text = " -> ".join(", ".join(map(self._text, nodes)) for nodes in (body_nodes, head_nodes))
            needs = frozenset(filter(None, map(_name, body)))
            gives = frozenset([_name(atom) or NOTHING for atom in head] or [NOTHING])
            return Opaque(CaveatKind.SWRL_RULE, f"{label or 'a rule'} {fault}: {text}", needs, gives)

    def _atom_nodes(self, part: str) -> list[int]:
        graph = self._graph
        items = [item for atoms in graph.objects(self._node, part) for item in graph.items(atoms)]
        if any(isinstance(item, Literal) for item in items):
            raise Malformed("a literal in place of an atom")
        return [item for item in items if isinstance(item, int)]

    def _label(self) -> str:
        tables = self._graph.tables
        labels = listed(tables.reserved("rdfs:label".__eq__))
        found = map(str, tables.column(f"SELECT o FROM datas WHERE s = ? AND p IN {labels}", self._node))
        return min(found, default=self._graph.show(self._node) if self._node > 0 else "")

    def _arguments(self, atom: int) -> list[Object]:
        graph = self._graph
        others = (item for items in graph.objects(atom, "swrl:arguments") for item in graph.items(items))
        return [*graph.objects(atom, "swrl:argument1"), *graph.objects(atom, "swrl:argument2"), *others]

    def _atom(self, node: int) -> RuleAtom:
        graph, reader = self._graph, self._reader
        terms = list(map(self._term, self._arguments(node)))
        if (comparison := self._comparison(node)) is not None:
            self._individuals.update(_counted(terms, 2))
            return SameAtom(*terms) if comparison == "sameAs" else DifferentAtom(*terms)
        predicate = graph.one(node, *_PREDICATES)
        if graph.objects(node, "swrl:builtin"):
            self._values.update(terms)
            return BuiltInAtom(self._iri(predicate).removeprefix(SWRLB), tuple(terms))
        if graph.objects(node, "swrl:propertyPredicate"):
            role = reader.role(predicate)
            subject, object_ = _counted(terms, 2) if role > 0 else reversed(_counted(terms, 2))
            self._individuals.add(subject)
            if reader.declared.is_data(abs(role)) or node in graph.typed["swrl:DatavaluedPropertyAtom"]:
                self._values.add(object_)
            return RoleAtom(abs(role), subject, object_)
        filler = reader.filler(predicate, data=bool(graph.objects(node, "swrl:dataRange")))
        (term,) = _counted(terms, 1)
        (self._values if isinstance(filler, DataRange) else self._individuals).add(term)
        return RangeAtom(filler, term) if isinstance(filler, DataRange) else ClassAtom(filler, term)

    def _term(self, argument: Object) -> Term:
        if isinstance(argument, Literal):
            return self._terms.value(argument, asked=True)
        if argument not in self._graph.typed["swrl:Variable"]:
            return self._reader.individual(argument)
        if argument not in self._variables:
            name = local_name(self._iri(argument)) or "v"
            while Variable(name) in self._variables.values():
                name += "_"
            self._variables[argument] = Variable(name)
        return self._variables[argument]

    def _iri(self, node: Object) -> str:
        return "" if isinstance(node, Literal) else self._graph.tables.iris([node]).get(node, "")

    def _check_kinds(self, head: Sequence[RuleAtom]) -> None:
        if any(isinstance(atom, BuiltInAtom | RangeAtom) for atom in head):
            raise _Unrunnable("has a built-in or a data range in its head")
        if both := sorted(term for term in self._values & self._individuals if isinstance(term, Variable)):
            raise _Unrunnable(f"uses ?{both[0].name} for both an individual and a value")
        if any(isinstance(term, int) and is_literal(term) for term in self._individuals):
            raise _Unrunnable("has a value in place of an individual")
        if any(isinstance(term, int) and not is_literal(term) for term in self._values):
            raise _Unrunnable("has an individual in place of a value")

    def _check_patterns(self, body: Sequence[RuleAtom]) -> None:
        for atom in body:
            if isinstance(atom, BuiltInAtom):
                constants = [self._terms.literal(t) if isinstance(t, int) else None for t in atom.terms]
                if fault := built_ins.pattern_fault(atom.name, constants):
                    raise _Unrunnable(f"has a regular expression that cannot be run ({fault})")

    def _text(self, atom: int) -> str:
        graph = self._graph
        shown = ", ".join(
            f"?{self._variables[each].name}" if each in self._variables else graph.show(each)
            for each in self._arguments(atom)
        )
        return f"{self._comparison(atom) or graph.show(graph.one(atom, *_PREDICATES))}({shown})"

    def _comparison(self, atom: int) -> str | None:
        return next((name for type_, name in _COMPARISONS.items() if atom in self._graph.typed[type_]), None)


def _in_running_order(body: Sequence[RuleAtom], head: Sequence[RuleAtom]) -> tuple[RuleAtom, ...]:
    """The body with its built-ins last, each after those that compute its arguments."""
    ordered: list[RuleAtom] = [atom for atom in body if not isinstance(atom, BuiltInAtom)]
    waiting = [atom for atom in body if isinstance(atom, BuiltInAtom)]
    for atom in waiting:
        if not built_ins.is_known(atom.name, len(atom.terms)):
            raise _Unrunnable(f"has the unknown built-in {local_name(atom.name)}/{len(atom.terms)}")
    bound = set(variables_of(atom for atom in ordered if not isinstance(atom, RangeAtom)))

    def is_ready(atom: BuiltInAtom) -> bool:
        return built_ins.can_evaluate(atom.name, [isinstance(t, int) or t in bound for t in atom.terms])

    while (ready := next(filter(is_ready, waiting), None)) is not None:
        waiting.remove(ready)
        ordered.append(ready)
        bound.update(variables_of([ready]))
    if unbound := [variable for variable in variables_of((*body, *head)) if variable not in bound]:
        raise _Unrunnable(f"is unsafe, since no atom of its body gives ?{unbound[0].name} a value")
    return tuple(ordered)


def _counted(terms: list[Term], count: int) -> list[Term]:
    if len(terms) != count:
        raise Malformed(f"an atom with {len(terms)} arguments in place of {count}")
    return terms


def _name(atom: RuleAtom) -> int | None:
    """The atom's predicate, if that is an ordinary class or property."""
    match atom:
        case ClassAtom(int(name)) | RoleAtom(name) if name not in BUILT_IN_IRIS:
            return name
    return None
