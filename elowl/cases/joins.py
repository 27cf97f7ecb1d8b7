"""Rules in the chase: each new fact is joined with those at hand."""

from collections import deque
from collections.abc import Iterator, Sequence

from elowl.cases.budget import Budget
from elowl.cases.choices import Choices
from elowl.cases.clauses import Clauses
from elowl.cases.rules import Answer, Computed, Listed, Member, Pattern, Related, Rule
from elowl.cases.structure import Atom, Fact, Reason, Structure, Task, edge_atom
from elowl.cases.symbols import EQUAL, IMPLIED_VALUES, Element, node_of
from elowl.cases.values import Values
from elowl.cases.verdict import Shortfall
from elowl.model import datatypes
from elowl.model.ids import BUILT_IN, LITERALS, Concept, Role
from elowl.model.queries import Row
from elowl.model.terms import Terms

Binding = dict[int, Element]

_ROWS = BUILT_IN + (1 << 32)
"""A query's rows are elements with ids from here on, and in no concept but the query's."""
_STEPS_FOR_A_BUILT_IN = 30


class Joins:
    """The rules that are in force, indexed by the facts that can match them."""

    def __init__(
        self, structure: Structure, clauses: Clauses, choices: Choices, values: Values, budget: Budget
    ) -> None:
        self._structure, self._clauses, self._budget = structure, clauses, budget
        self._choices, self._values = choices, values
        self.agenda: deque[Task] = deque()
        self.concepts: dict[Concept, list[tuple[Rule, Member]]] = {}
        self.roles: dict[Role, list[tuple[Rule, Related]]] = {}
        """The two give the patterns that a fact can match."""
        self.rows: dict[Row, Element] = {}
        self._rules: list[Rule] = []
        self._orders: dict[tuple[Rule, Pattern | None], list[Pattern]] = {}

    def add(self, rule: Rule) -> None:
        """The rule is first matched as a whole, when the facts that are waiting have been dealt with."""
        Task(self.agenda, self._start, rule).schedule()

    def remove(self, rules: Sequence[Rule]) -> None:
        kept = [rule for rule in self._rules if rule not in rules]
        tasks = [task for task in self.agenda if task.arguments[0] not in rules]
        for index in (self.agenda, self.concepts, self.roles, self._rules, self._orders):
            index.clear()
        self.agenda += tasks
        for rule in kept:
            self._index(rule)

    def row_element(self, row: Row) -> Element:
        return self.rows.setdefault(row, _ROWS + len(self.rows))

    def notice(self, fact: Fact) -> None:
        for rule, pattern in self.concepts[fact.symbol]:
            Task(self.agenda, self._join, rule, pattern, (fact.element,), fact).schedule()

    def notice_edge(self, start: Element, role: Role, end: Element, edge: Fact) -> None:
        for rule, pattern in self.roles[role]:
            Task(self.agenda, self._join, rule, pattern, (start, end), edge).schedule()

    def _index(self, rule: Rule) -> None:
        self._rules.append(rule)
        for pattern in rule.body:
            if isinstance(pattern, Member):
                self.concepts.setdefault(pattern.concept, []).append((rule, pattern))
            elif isinstance(pattern, Related):
                for role in self._clauses.below(pattern.role):
                    self.roles.setdefault(role, []).append((rule, pattern))

    def _start(self, _: Task, rule: Rule) -> None:
        self._fire(rule, self._order(rule, None), dict(rule.constants), ())
        self._index(rule)

    def _join(self, _: Task, rule: Rule, pattern: Pattern, elements: Row, fact: Fact) -> None:
        binding = _extended(rule.constants, pattern.variables, elements)
        if fact.held and binding is not None:
            self._fire(rule, self._order(rule, pattern), binding, (fact,))

    def _order(self, rule: Rule, first: Pattern | None) -> list[Pattern]:
        """The other patterns: tests as early as possible, then what is joined to a bound variable."""
        if (rule, first) not in self._orders:
            bound = {*rule.constants, *(first.variables if first else ())}
            waiting = [pattern for pattern in rule.body if pattern is not first]
            order = self._orders[rule, first] = []
            while waiting:
                best = min(waiting, key=lambda pattern: _cost(pattern, bound))
                waiting = [pattern for pattern in waiting if pattern is not best]
                order.append(best)
                bound.update(best.variables)
        return self._orders[rule, first]

    def _fire(self, rule: Rule, order: list[Pattern], binding: Binding, reason: Reason) -> None:
        for matched, body in list(self._matches(order, binding, reason)):
            for complete in self._computed(rule.computed, matched):
                if all(complete[first] != complete[second] for first, second in rule.unless):
                    equalities = [edge_atom(complete[a], EQUAL, complete[b]) for a, b in rule.unless]
                    for head in rule.heads:
                        atom = self._atom(head, complete)
                        if atom[1] != EQUAL or atom[0] != atom[2]:
                            self._choices.require(body, [atom, *equalities])
                    if not rule.heads:
                        self._choices.require(body, equalities)

    def _atom(self, head: Member | Related | Answer, binding: Binding) -> Atom:
        elements = [binding[variable] for variable in head.variables]
        if isinstance(head, Answer):
            return self.row_element(tuple(map(node_of, elements))), head.concept, None
        if isinstance(head, Member):
            return elements[0], head.concept, None
        return edge_atom(elements[0], head.role, elements[1])

    def _matches(
        self, order: list[Pattern], binding: Binding, reason: Reason
    ) -> Iterator[tuple[Binding, Reason]]:
        stack = [(0, binding, reason)]
        while stack:
            depth, binding, reason = stack.pop()
            self._budget.spend(2)
            if depth == len(order):
                yield binding, reason
                continue
            pattern = order[depth]
            for elements, facts in self._instances(pattern, binding):
                if (extended := _extended(binding, pattern.variables, elements)) is not None:
                    stack.append((depth + 1, extended, reason + facts))

    def _instances(self, pattern: Pattern, binding: Binding) -> Iterator[tuple[Row, Reason]]:
        structure = self._structure
        known = [binding.get(variable) for variable in pattern.variables]
        if isinstance(pattern, Listed):
            if None in known:
                self._budget.spent += len(pattern.rows)
                yield from ((row, ()) for row in pattern.rows)
            elif tuple(known) in pattern.rows:
                yield tuple(binding[variable] for variable in pattern.variables), ()
        elif isinstance(pattern, Member):
            for element in self._elements(known[0]):
                if (fact := structure.labels[element].get(pattern.concept)) is not None:
                    yield (element,), (fact,)
        elif known[0] is None and known[1] is not None:
            for start, edge in structure.neighbours(known[1], self._clauses.below(-pattern.role)):
                yield (start, known[1]), (edge,)
        elif known[0] is not None and known[1] is not None:
            by_role = structure.edges[known[0]]
            for role in by_role.keys() & self._clauses.below(pattern.role):
                if known[1] in by_role[role]:
                    yield (known[0], known[1]), (by_role[role][known[1]],)
        else:
            for start in self._elements(known[0]):
                for end, edge in structure.neighbours(start, self._clauses.below(pattern.role)):
                    yield (start, end), (edge,)

    def _elements(self, known: Element | None) -> list[Element]:
        if known is not None:
            return [known]
        structure = self._structure
        self._budget.spent += len(structure.labels)
        return [
            element
            for element, label in structure.labels.items()
            if label and element not in structure.merged
        ]

    def _computed(self, atoms: Sequence[Computed], binding: Binding) -> Iterator[Binding]:
        for complete in computed(atoms, binding, self._values.terms, self._clauses, self._budget):
            for variable in complete.keys() - binding.keys():
                self._values.enter(complete[variable], named=True)
            yield complete


def computed(
    atoms: Sequence[Computed], binding: Binding, terms: Terms, clauses: Clauses, budget: Budget
) -> Iterator[Binding]:
    """The binding with the values that the built-ins compute, in each way that passes all the atoms."""
    if not atoms:
        yield binding
        return
    from elowl.model import built_ins

    relation, variables = atoms[0]
    known = [binding.get(variable) for variable in variables]
    if any(element is not None and not LITERALS <= element < IMPLIED_VALUES for element in known):
        return
    budget.spend(_STEPS_FOR_A_BUILT_IN)
    arguments = [None if element is None else terms.literal(element) for element in known]
    if not isinstance(relation, str):
        verdict = None if arguments[0] is None else datatypes.contains(relation, arguments[0])
        if verdict is None:
            clauses.shortfall = Shortfall.DATATYPE
        elif verdict:
            yield from computed(atoms[1:], binding, terms, clauses, budget)
        return
    try:
        solutions = built_ins.solutions(relation, arguments)
    except built_ins.TooLarge:
        clauses.shortfall = Shortfall.BUILT_IN
        return
    for solution in solutions:
        budget.spent += sum(len(literal.lexical) for literal in solution) // 10
        if (extended := _extended(binding, variables, tuple(map(terms.value, solution)))) is not None:
            yield from computed(atoms[1:], extended, terms, clauses, budget)


def _extended(binding: Binding, variables: Sequence[int], elements: Sequence[Element]) -> Binding | None:
    extended = dict(binding)
    for variable, element in zip(variables, elements, strict=True):
        if extended.setdefault(variable, element) != element:
            return None
    return extended


def _cost(pattern: Pattern, bound: set[int]) -> int:
    if bound.issuperset(pattern.variables):
        return 0
    if isinstance(pattern, Related):
        return 3 if bound.isdisjoint(pattern.variables) else 1
    return 2 if isinstance(pattern, Listed) else 4
