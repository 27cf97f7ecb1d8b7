"""Data values in a model. An implied value is given a literal of its own, or else equals a known one."""

from collections import deque
from collections.abc import Hashable

from elowl.cases.budget import Budget
from elowl.cases.choices import Choices
from elowl.cases.clauses import Clauses
from elowl.cases.samples import Samples
from elowl.cases.structure import Fact, Structure, Task, edge_atom
from elowl.cases.symbols import EQUAL, HAS_NAME, IMPLIED_VALUES, NAMED, STATED, VALUE, Element, name_of
from elowl.cases.verdict import Shortfall
from elowl.model import datatypes
from elowl.model.expressions import Datatype, Literal
from elowl.model.ids import NOTHING, THING, Concept, Node, is_blank, is_literal
from elowl.model.terms import Terms
from elowl.model.values import value_key

_STEPS_FOR_A_TEST = 8


class Values:
    """The literals of a model, and the tests of data ranges on them."""

    def __init__(
        self, structure: Structure, clauses: Clauses, choices: Choices, terms: Terms, budget: Budget
    ) -> None:
        self._structure, self._clauses, self._choices, self._budget = structure, clauses, choices, budget
        self.terms = terms
        self.agenda: deque[Task] = deque()
        self.literals: dict[Element, Literal] = {}
        """The literal of each implied value that is merged with no other."""
        self.ran_out = False
        """Whether some ranges have had no value left that was not in use."""
        self._owners: dict[Hashable, Element] = {}
        self._samples: dict[frozenset[Concept], Samples] = {}
        self._chosen_for: dict[Element, frozenset[Concept]] = {}

    def enter(self, node: Node, named: bool) -> None:
        """Make an individual or a literal an element. One that only a question mentions is not `named`."""
        structure = self._structure
        if STATED not in structure.labels[node]:
            structure.make_sure(node, VALUE if is_literal(node) else THING)
            structure.make_sure(node, STATED)
            structure.add_edge(node, HAS_NAME, name_of(node), ())
            if is_literal(node):
                self._claim(node)
        if named and not is_blank(node):
            structure.make_sure(node, NAMED)

    def notice(self, fact: Fact) -> None:
        """A value has come into a concept."""
        clauses, element, concept = self._clauses, fact.element, fact.symbol
        if concept in clauses.tests:
            self._test(fact, *clauses.tests[concept])
        elif element >= IMPLIED_VALUES:
            if concept == VALUE or concept in clauses.ranges:
                Task(self.agenda, self._pick_literal, element).schedule()
        elif concept in clauses.ranges:
            verdict = self._contains(concept, element)
            if verdict is None:
                self._admit(element)
            elif not verdict:
                self._structure.clashes.append((fact,))

    def _admit(self, node: Node) -> None:
        """A literal that cannot be tested against one datatype can be in it. Anything more is in doubt."""
        concepts = self._structure.labels[node].keys() & self._clauses.ranges.keys()
        untested = [self._clauses.ranges[each] for each in concepts if self._contains(each, node) is None]
        if len(untested) > 1 or not isinstance(untested[0], Datatype):
            self._clauses.shortfall = Shortfall.DATATYPE

    def _claim(self, node: Node) -> None:
        key = value_key(self.terms.literal(node))
        if (owner := self._owners.get(key)) is not None and owner != node:
            self._chosen_for.pop(owner, None)
            Task(self.agenda, self._pick_literal, owner).schedule()
        self._owners[key] = node

    def _contains(self, concept: Concept, node: Node) -> bool | None:
        if concept in (THING, NOTHING):
            return concept == THING
        self._budget.spent += _STEPS_FOR_A_TEST
        return datatypes.contains(self._clauses.ranges[concept], self.terms.literal(node))

    def _test(self, fact: Fact, inside: Concept, outside: Concept) -> None:
        element = fact.element
        if element < IMPLIED_VALUES:
            if (verdict := self._contains(inside, element)) is not None:
                self._structure.add(element, inside if verdict else outside, ())
                return
            self._clauses.shortfall = Shortfall.DATATYPE
        if THING not in (inside, outside):
            self._choices.require((fact,), [(element, outside, None), (element, inside, None)])

    def _pick_literal(self, task: Task, element: Element) -> None:
        """If the ranges have no value left that is not in use, the element equals one of theirs."""
        structure, ranges = self._structure, self._clauses.ranges
        label = structure.labels[element]
        concepts = frozenset(label.keys() & ranges.keys())
        if VALUE not in label or element in structure.merged:
            return
        if element in self._chosen_for and concepts <= self._chosen_for[element]:
            return
        if concepts not in self._samples:
            self._samples[concepts] = Samples([ranges[concept] for concept in sorted(concepts)], self._budget)
        samples = self._samples[concepts]
        while (literal := samples.next()) is not None:
            if self._owners.setdefault(value_key(literal), element) == element:
                self.literals[element], self._chosen_for[element] = literal, concepts
                return
        self.ran_out = True
        body = tuple(label[concept] for concept in (VALUE, *sorted(concepts)))
        if not samples.is_exhaustive:
            self._clauses.shortfall = Shortfall.DATATYPE
            return
        nodes = [self.terms.value(literal, asked=True) for literal in samples.given]
        for node in nodes:
            self.enter(node, named=False)
        self._choices.choose(task, body, [edge_atom(node, EQUAL, element) for node in nodes])
