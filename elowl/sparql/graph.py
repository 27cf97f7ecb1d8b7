"""The graph that patterns are matched in: what the sources state, and what follows from it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from typing import Any, Final, Protocol, TypeAlias, TypeVar

from elowl.helpers.thresholds import THRESHOLDS
from elowl.knowledge import KnowledgeBase
from elowl.model import ids
from elowl.model.datatypes import ANY_VALUE
from elowl.model.expressions import Literal, Not, OneOf, Some
from elowl.model.ids import NOTHING, OWL, RDF, RDFS, THING, Concept, Node, Role, is_literal
from elowl.model.queries import ClassAtom, ConjunctiveQuery, NotAtom, Row, X
from elowl.model.result import Caveat, Result
from elowl.model.values import STRING, value_key
from elowl.names.names import Kind, Names
from elowl.sparql import vocabulary as word
from elowl.sparql.algebra import Predicate
from elowl.sparql.goals import Planner

T = TypeVar("T")
Ends: TypeAlias = Set[Any] | None
"""The nodes, or class expressions, that one end of a triple may be. None is any."""
Pairs: TypeAlias = Iterable[tuple[Any, Any]]

_TOPS: Final = (THING, ids.TOP_OBJECT_PROPERTY, ids.TOP_DATA_PROPERTY)
_BOTTOMS: Final = (NOTHING, ids.BOTTOM_OBJECT_PROPERTY, ids.BOTTOM_DATA_PROPERTY)


class Labels(Protocol):
    """The labels that mapped tables give."""

    def labelled(
        self, nodes: Collection[Node] | None = None, texts: Collection[str] | None = None
    ) -> Set[tuple[Node, str]]: ...


class Graph:
    """The entailed triples of one knowledge base. `caveats` gathers those of all that has been asked."""

    def __init__(
        self, knowledge: KnowledgeBase, names: Names, labels: Labels | None, *, named_only: bool
    ) -> None:
        self.knowledge, self.names, self.terms, self.named_only = knowledge, names, names.terms, named_only
        self._labels = labels
        self.caveats: list[Caveat] = []
        self._entailed: Mapping[str, Callable[[Ends, Ends], Pairs]] = {
            word.TYPE: self._types,
            word.SUBCLASS: self._subclasses,
            word.EQUIVALENT_CLASS: self._equivalent_classes,
            word.DISJOINT: _symmetric(self._disjoint_classes),
            word.SUBPROPERTY: self._subproperties,
            word.EQUIVALENT_PROPERTY: _symmetric(self._equivalent_properties),
            word.INVERSE: _symmetric(self._inverses),
            word.DOMAIN: self._domains,
            word.RANGE: self._ranges,
            word.SAME: _symmetric(self._same),
            word.DIFFERENT: _symmetric(self._different),
            word.LABEL: self._mapped_labels,
        }

    @cached_property
    def planner(self) -> Planner:
        return Planner(self.names)

    def take(self, result: Result[T]) -> T:
        """A result's value. Its caveats are kept."""
        self.caveats += result.caveats
        return result.value

    def answers(
        self, queries: Sequence[ConjunctiveQuery], knowledge: KnowledgeBase | None = None
    ) -> Set[Row]:
        """The certain answers, with the data's blank nodes."""
        found = (knowledge or self.knowledge).answers(queries, named_only=self.named_only, blanks=True)
        self.planner.answered.append(found.value)
        return self.take(found)

    def has_assertions(self, enough: int, names: Set[int] | None = None) -> bool:
        """Whether about so many assertions, or more, use some classes and properties, or any."""
        classes, roles = self.knowledge.classes, self.knowledge.properties
        if names is not None:
            classes, roles = classes & names, roles & names
        return self.knowledge.has_assertions(classes, roles, enough)

    def is_entailed(self, predicate: object) -> bool:
        """Whether a predicate that is no property has more triples than are stated."""
        return predicate in self._entailed and predicate != word.LABEL

    def predicates(self, wanted: Set[Node] | None) -> list[tuple[Node, Predicate]]:
        """The predicates that a variable can match, with their ids, in the order of their IRIs."""
        found = {*self.planner.stated.predicates, *self.knowledge.properties}
        found.update(map(self.terms.intern, (word.TYPE, word.LABEL, *word.ORDERS)))
        iris = self.terms.iris(found if wanted is None else found & wanted)
        properties = self.knowledge.properties
        return [(n, n if n in properties else iris[n]) for n in sorted(iris, key=iris.__getitem__)]

    def stated(self, predicate: str, subjects: Ends, objects: Ends) -> set[tuple[Any, Any]]:
        """The stated subjects and objects of a predicate: all that are asked for, and perhaps more."""
        symbol = self.terms.find(predicate)
        return self.planner.stated.pairs(symbol, _nodes(subjects), _nodes(objects)) if symbol else set()

    def entailed(self, predicate: str, subjects: Ends, objects: Ends, *, trivial: bool) -> Pairs:
        """Likewise those that follow. Without `trivial`, it has only what a variable predicate matches."""
        if predicate not in (self._entailed if trivial else (word.TYPE, word.LABEL, *word.ORDERS)):
            return ()
        if predicate != word.LABEL and objects and all(isinstance(o, int) and is_literal(o) for o in objects):
            return ()
        pairs = self._entailed[predicate](subjects, objects)
        if trivial or predicate == word.LABEL:
            return pairs
        if predicate == word.TYPE:
            return (pair for pair in pairs if pair[1] != THING)
        return ((s, o) for s, o in pairs if s != o and s not in _BOTTOMS and o not in _TOPS)

    def declared(self, type_: Node, subjects: Ends) -> Set[Node]:
        """The names that are used as what a type such as owl:Class declares."""
        is_data, properties = self.names.is_data_property, self.knowledge.properties
        iri = self.terms.iri(type_)
        if iri in (OWL + "Class", RDFS + "Class"):
            return self.knowledge.classes - {THING, NOTHING}
        if iri == OWL + "NamedIndividual":
            return {node for node in self._individuals(subjects) if node > 0}
        if iri in (OWL + "ObjectProperty", OWL + "DatatypeProperty"):
            return {role for role in properties if is_data(role) == (iri == OWL + "DatatypeProperty")}
        if iri == OWL + "AnnotationProperty":
            return self.names.stored.annotation_properties
        return properties | self.names.stored.annotation_properties if iri == RDF + "Property" else set()

    def existentials(self, role: Role, subjects: Ends) -> Iterator[tuple[Concept, Concept]]:
        """The named classes C and D with C ⊑ ∃role.D: all with C among the subjects, and perhaps more."""
        knowledge, below = self.knowledge, self._classes(subjects)
        for concept, fillers in self.take(knowledge.existentials(role, below)).items():
            yield from ((concept, filler) for filler in fillers)
        yield from ((c, THING) for c in self.take(knowledge.subsumees(Some(role, THING), below)))
        for empty in self.take(knowledge.unsatisfiable(below)) | {NOTHING}:
            yield from ((empty, filler) for filler in knowledge.classes)

    def members(self, subjects: Ends, widest: Any, labels: Mapping[Any, T]) -> Iterator[tuple[Node, T]]:
        """Each individual with the label of each class expression that it is in. All are within `widest`."""
        if subjects is None:
            nodes = {node for (node,) in self.answers([ConjunctiveQuery((X,), (ClassAtom(widest, X),))])}
        else:
            nodes = self._individuals(subjects)
        found = self.take(self.knowledge.memberships(list(labels), nodes)) if nodes and labels else {}
        return ((node, labels[each]) for node, types in found.items() for each in types if each in labels)

    def nodes(self) -> set[Node]:
        """Every subject and object."""
        found = self.planner.stated.nodes() | self._individuals(None)
        if self._labels is not None:  # There are mapped tables.
            found.update(end for _, _, end in self.knowledge.asserted_edges(self.knowledge.properties))
        return found

    # Individuals

    def _individuals(self, nodes: Ends) -> set[Node]:
        if nodes is None:
            return self.knowledge.individuals(blanks=True)
        return {
            node for node in _nodes(nodes) or () if not is_literal(node) and self.planner.is_individual(node)
        }

    def _types(self, subjects: Ends, objects: Ends) -> Pairs:
        classes = self._classes(objects)
        if subjects is None and objects is not None and len(classes) <= THRESHOLDS.few_classes:
            queries = {concept: ConjunctiveQuery((X,), (ClassAtom(concept, X),)) for concept in classes}
            return [(node, c) for c, query in queries.items() for (node,) in self.answers([query])]
        nodes = self._individuals(subjects) if classes else set()
        if objects is not None:
            things = [(node, THING) for node in nodes if THING in classes]
            return [*things, *self.members(nodes, THING, {each: each for each in sorted(classes - {THING})})]
        types = self.take(self.knowledge.types(nodes)) if nodes else {}
        return ((node, concept) for node in nodes for concept in (THING, *types[node]))

    def _same(self, subjects: Ends, objects: Ends) -> Pairs:
        for node in self._individuals(subjects):
            self.knowledge.clock.check()
            yield from ((node, other) for other in self.take(self.knowledge.equal(node)) - {ids.SOMEBODY})

    def _different(self, subjects: Ends, objects: Ends) -> Pairs:
        others = None if objects is None else self._individuals(objects)
        for node in self._individuals(subjects):
            query = [ConjunctiveQuery((X,), (NotAtom(OneOf((node,)), X),))]
            if others is None:
                yield from ((node, other) for (other,) in self.answers(query))
            else:
                yield from (
                    (node, each) for each in others if self.take(self.knowledge.holds(query, (each,)))
                )

    def _mapped_labels(self, subjects: Ends, objects: Ends) -> Pairs:
        if self._labels is None:
            return ()
        if objects is not None and (subjects is None or len(objects) < len(subjects)):
            keys = (value_key(self.terms.literal(node)) for node in objects if is_literal(node))
            found = self._labels.labelled(texts={key for key in keys if isinstance(key, str)})
        else:
            found = self._labels.labelled(_nodes(subjects))
        return [(node, self.terms.value(Literal(text, STRING))) for node, text in found]

    # Classes

    def _classes(self, ends: Ends) -> Set[Concept]:
        return self.knowledge.classes if ends is None else self.knowledge.classes & ends

    def _subclasses(self, subjects: Ends, objects: Ends) -> Pairs:
        knowledge = self.knowledge
        below, above = self._classes(subjects), self._classes(objects)
        asked = _expressions(objects)
        if subjects is None and objects is not None and len(above) <= THRESHOLDS.few_classes:
            asked += above
        elif below and above:
            found = self.take(knowledge.superclasses(below))
            yield from ((sub, sup) for sub in below for sup in found[sub] if sup in above)
        for sup in asked if below else ():
            yield from ((sub, sup) for sub in self.take(knowledge.subsumees(sup, below)))
        for sub in _expressions(subjects):
            yield from ((sub, sup) for sup in (self.take(knowledge.subsumers(sub)) if above else ()))
            yield from ((sub, e) for e in _expressions(objects) if self.take(knowledge.is_subclass(sub, e)))

    def _equivalent_classes(self, subjects: Ends, objects: Ends) -> Pairs:
        if subjects is None and objects is not None:
            return [(s, o) for o, s in self._equivalent_classes(objects, None)]
        upwards = set(self._subclasses(subjects, objects))
        downwards = self._subclasses({sup for _, sup in upwards}, {sub for sub, _ in upwards})
        return upwards.intersection((sup, sub) for sub, sup in downwards)

    def _disjoint_classes(self, subjects: Ends, objects: Ends) -> Pairs:
        for first in (*self._classes(subjects), *_expressions(subjects)):
            yield from ((first, second) for second, _ in self._subclasses(objects, {Not(first)}))

    # Properties

    def _properties(self, ends: Ends) -> Set[Role]:
        if ends is None:
            return self.knowledge.properties
        return {node for node in _nodes(ends) or () if self.names.is_a(node, Kind.PROPERTY)}

    def _above(self, role: Role) -> Mapping[Role, Set[Role]]:
        return self.take(self.knowledge.superproperties(role))

    def _subproperties(self, subjects: Ends, objects: Ends) -> Pairs:
        if objects is not None and not self._properties(objects):
            return
        roles = self._properties(subjects) | (
            self._properties(set(_TOPS + _BOTTOMS)) if subjects is None else set()
        )
        yield from ((role, sup) for role in roles for sup in self._above(role)[role] if sup > 0)

    def _equivalent_properties(self, subjects: Ends, objects: Ends) -> Pairs:
        return ((role, other) for role in self._properties(subjects) for other in self._equivalents(role))

    def _inverses(self, subjects: Ends, objects: Ends) -> Pairs:
        roles = (role for role in self._properties(subjects) if not self.names.is_data_property(role))
        return ((role, other) for role in roles for other in self._equivalents(-role))

    def _equivalents(self, role: Role) -> list[Role]:
        above = self._above(role)
        return [other for other in above[role] if other > 0 and role in above[other]]

    def _domains(self, subjects: Ends, objects: Ends) -> Pairs:
        for role in self._properties(subjects):
            having = Some(role, ANY_VALUE if self.names.is_data_property(role) else THING)
            yield from ((role, sup) for _, sup in self._subclasses({having}, objects))

    def _ranges(self, subjects: Ends, objects: Ends) -> Pairs:
        """A data property has the ranges that are stated for it or for one above it."""
        for role in self._properties(subjects):
            if not self.names.is_data_property(role):
                yield from ((role, sup) for _, sup in self._subclasses({Some(-role, THING)}, objects))
            else:
                stated = self.stated(word.RANGE, self._above(role)[role], None)
                yield from ((role, values) for _, values in stated)


def _symmetric(pairs: Callable[[Ends, Ends], Pairs]) -> Callable[[Ends, Ends], Pairs]:
    """A symmetric relation, asked from whichever end is known."""

    def either_way(subjects: Ends, objects: Ends) -> Pairs:
        if subjects is None and objects is not None:
            return ((subject, object_) for object_, subject in pairs(objects, None))
        return pairs(subjects, objects)

    return either_way


def _nodes(ends: Ends) -> list[Node] | None:
    return None if ends is None else [end for end in ends if isinstance(end, int)]


def _expressions(ends: Ends) -> list[Any]:
    return [end for end in ends or () if not isinstance(end, int)]
