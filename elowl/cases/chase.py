"""The chase: it applies the clauses to the facts until all are satisfied or some clash."""

from elowl.cases.axioms import Translation
from elowl.cases.budget import Budget, OutOfSteps
from elowl.cases.choices import Choices
from elowl.cases.clauses import ConceptClauses
from elowl.cases.counting import Counting
from elowl.cases.joins import Joins
from elowl.cases.structure import Fact, Structure, Task, all_held
from elowl.cases.symbols import DIFFERENT, EQUAL, IMPLIED_VALUES, Element
from elowl.cases.values import Values
from elowl.cases.verdict import Shortfall
from elowl.cases.witnesses import Witnesses
from elowl.model.ids import LITERALS, NOTHING, THING, Node, Role

_FACTS_AT_A_TIME = 200


class Chase:
    """What is certain comes first, then merges, then choices, and new elements last.

    The elements of the `border` have their needs met elsewhere: they make no choices and get no witnesses.
    """

    def __init__(
        self, translation: Translation, budget: Budget, border: frozenset[Element] = frozenset()
    ) -> None:
        clauses, terms = translation.clauses, translation.translator.terms
        self._clauses, self._budget, self._border = clauses, budget, border
        clauses.by_concept.setdefault(NOTHING, ConceptClauses())
        self.structure = structure = Structure(clauses.of_values, budget)
        self.choices = Choices(structure, clauses, translation.conflicts, terms, budget)
        self.values = Values(structure, clauses, self.choices, terms, budget)
        self.witnesses = Witnesses(structure, clauses, self.choices.unfoldings, budget)
        self.counting = Counting(structure, clauses, self.choices, self.witnesses, budget)
        self.joins = Joins(structure, clauses, self.choices, self.values, budget)
        parts = (self.joins, self.counting, self.choices, self.witnesses, self.values)
        self._agendas = [part.agenda for part in parts]

    def catch_up(self, named: bool = False) -> None:
        """Apply the clauses that were added since the last call to the facts at hand."""
        clauses, structure = self._clauses, self.structure
        if clauses.new_concepts:
            for label in structure.labels.values():
                structure.queue += [label[concept] for concept in label.keys() & clauses.new_concepts]
        if roles := {sub for role in clauses.new_roles for sub in clauses.below(role)}:
            for by_role in structure.edges.values():
                for role in by_role.keys() & roles:
                    structure.queue += by_role[role].values()
        for node in clauses.new_nodes:
            self.enter(node, named)
        self._budget.spent += len(structure.labels) // 2
        clauses.new_concepts.clear()
        clauses.new_roles.clear()
        clauses.new_nodes.clear()

    def enter(self, node: Node, named: bool = True) -> None:
        self.values.enter(node, named)
        if node in self._clauses.nominals:
            self.structure.add(node, self._clauses.nominals[node], ())

    def run(self, patience: int) -> bool:
        """Whether the structure has become a model. After a clash, it goes on for `patience` steps."""
        structure, budget = self.structure, self._budget
        stop = None
        while True:
            if structure.clashes:
                if stop is None:
                    stop = budget.spent + patience
                elif budget.spent > stop:
                    if self._has_clash():
                        return False
                    stop = None
            budget.spend(1)
            if structure.queue:
                self._propagate()
                continue
            for agenda in self._agendas:
                if agenda:
                    self._perform(agenda.popleft())
                    break
            else:
                if self._has_clash():
                    return False
                if not self.witnesses.drop_unsound_links():
                    return True

    def _has_clash(self) -> bool:
        self.structure.clashes[:] = filter(all_held, self.structure.clashes)
        return bool(self.structure.clashes)

    def _perform(self, task: Task) -> None:
        task.is_waiting = False
        try:
            task.run(task, *task.arguments)
        except OutOfSteps:
            task.schedule()
            raise

    def _propagate(self) -> None:
        structure = self.structure
        queue, merged, add = structure.queue, structure.merged, structure.add
        by_concept, joined, border = self._clauses.by_concept, self.joins.concepts, self._border
        for _ in range(_FACTS_AT_A_TIME):
            if not queue:
                return
            fact = queue.popleft()
            if not fact.held:
                continue
            element, concept = fact.element, fact.symbol
            if fact.target is not None:
                self._apply_to_edge(fact, fact.target)
            elif element in merged:
                add(merged[element].element, concept, (fact, merged[element]))
            else:
                if concept in by_concept:
                    clauses = by_concept[concept]
                    self._apply_to_member(fact, clauses.without_needs() if element in border else clauses)
                if element >= LITERALS:
                    self.values.notice(fact)
                if concept in joined:
                    self.joins.notice(fact)

    def _apply_to_member(self, fact: Fact, clauses: ConceptClauses) -> None:
        structure, element, concept = self.structure, fact.element, fact.symbol
        add, label, alone = structure.add, structure.labels[element], (fact,)
        self._budget.spent += 1
        if concept == NOTHING:
            structure.clashes.append(alone)
        for head in clauses.supers:
            add(element, head, alone)
        for group in clauses.excluded:
            structure.clashes += [(fact, label[other]) for other in label.keys() & group if other != concept]
        if clauses.conjunctions:
            for partner in label.keys() & clauses.conjunctions.keys():
                for body, heads in clauses.conjunctions[partner]:
                    if label.keys() >= body:
                        reason = tuple([label[premise] for premise in body])
                        if len(heads) == 1:
                            add(element, heads[0], reason)
                        else:
                            self.choices.require(reason, [(element, head, None) for head in heads])
        for heads in clauses.unions:
            self.choices.require(alone, [(element, head, None) for head in heads])
        if clauses.has_universals:
            by_role = self._clauses.by_role
            for role, ends in structure.edges[element].items():
                for filler in by_role[role].universals.get(concept, ()):
                    for end, edge in ends.items():
                        add(end, filler, (fact, edge))
        for role, target in clauses.edges:
            structure.add_edge(element, role, element if target is None else target, alone)
        if clauses.at_least is not None:
            self.witnesses.require(fact, clauses.at_least)
        if clauses.at_most is not None:
            self.counting.require(element, clauses.at_most)
        if clauses.is_counted:
            self.counting.notice_filler(fact)
        if clauses.individual is not None:
            structure.add_edge(element, EQUAL, clauses.individual, alone)

    def _apply_to_edge(self, edge: Fact, end: Element) -> None:
        structure, start, role = self.structure, edge.element, edge.symbol
        merged = structure.merged
        self._budget.spent += 2
        if start in merged or end in merged:
            self._forward(edge, end)
        elif role == EQUAL:
            if self.choices.cannot_be_equal(start, end):
                structure.clashes.append((edge,))
            else:
                if LITERALS <= end < IMPLIED_VALUES:
                    self._clauses.shortfall = Shortfall.DATATYPE
                merged[end] = edge
                structure.requeue(end)
        elif role == DIFFERENT:
            if start == end:
                structure.clashes.append((edge,))
        else:
            self._apply_from(start, role, end, edge)
            self._apply_from(end, -role, start, edge)

    def _forward(self, edge: Fact, end: Element) -> None:
        """Copy an edge to what one of its ends is merged into. Tasks that counted that end count again."""
        structure, start = self.structure, edge.element
        if start in structure.merged:
            equality = structure.merged[start]
            structure.add_edge(equality.element, edge.symbol, end, (edge, equality))
        elif (equality := structure.merged[end]) is not edge:
            structure.add_edge(start, edge.symbol, equality.element, (edge, equality))
        self.witnesses.notice_merge(edge)

    def _apply_from(self, start: Element, role: Role, end: Element, edge: Fact) -> None:
        structure, clauses = self.structure, self._clauses.by_role[role]
        add, label = structure.add, structure.labels[start]
        for filler in clauses.ranges:
            add(end, filler, (edge,))
        if clauses.universals:
            for premise in label.keys() & clauses.universals.keys():
                reason = (label[premise], edge)
                for filler in clauses.universals[premise]:
                    add(end, filler, reason)
        if clauses.at_most:
            for premise in {THING, *(label.keys() & clauses.at_most.keys())}:
                for restriction in clauses.at_most.get(premise, ()):
                    self.counting.require(start, restriction)
        if start == end:
            for head in clauses.loops:
                add(start, head, (edge,))
        if clauses.disjoint:
            by_role = structure.edges[start]
            for other in by_role.keys() & clauses.disjoint:
                if end in by_role[other]:
                    structure.clashes.append((edge, by_role[other][end]))
        if clauses.chains:
            by_role = structure.edges[end]
            for second in by_role.keys() & clauses.chains.keys():
                for last, step in list(by_role[second].items()):
                    for result in clauses.chains[second]:
                        structure.add_edge(start, result, last, (edge, step))
        if role in self.joins.roles:
            self.joins.notice_edge(start, role, end, edge)
