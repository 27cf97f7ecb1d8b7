"""From a plan to everything that a database needs in order to answer it. Nothing here depends on the data."""

import operator
from collections.abc import Iterator, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Final

from elowl.engines.sql.concepts import materialise, unfold
from elowl.engines.sql.datalog import Datalog, pointers_of
from elowl.engines.sql.folding import Folding
from elowl.engines.sql.queries import QueryWriter, single_step
from elowl.engines.sql.steps import LinearRecursion, Statement, Step, Store, Upload
from elowl.engines.sql.witnesses import Witnesses
from elowl.model.ids import Concept, Node, Role, is_literal
from elowl.model.normal import Restriction
from elowl.model.plan import Call, Edge, Lift, Plan, Rule, Type, terms_of_goal
from elowl.model.program import Mark
from elowl.model.queries import ValuesAtom

_CAVEAT: Final = 'the SQL engines may miss answers that {}; the Prolog engine (engine="prolog") does not'


@dataclass(frozen=True)
class Needs:
    """The assertions to load. Of `domains`, only the start of each edge. `nodes` must keep their ids."""

    classes: frozenset[Concept] = frozenset()
    domains: frozenset[Role] = frozenset()
    roles: frozenset[Role] = frozenset()
    nodes: frozenset[Node] = frozenset()

    def __sub__(self, other: "Needs") -> "Needs":
        return Needs(*map(operator.sub, vars(self).values(), vars(other).values()))

    def __or__(self, other: "Needs") -> "Needs":
        return Needs(*map(operator.or_, vars(self).values(), vars(other).values()))


@dataclass(frozen=True)
class Recipe:
    """How to answer a plan: load `needs`, test values against `marks`, take `steps`, run `statement`."""

    needs: Needs
    marks: tuple[Mark, ...]
    steps: tuple[Step, ...]
    statement: Statement
    width: int


class Compiler:
    """Turns one plan into a `recipe`, and into `caveats` for the answers that SQL may miss.

    A plan without parts asks for the rows (individual, goal) of every goal of its program.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        program = self._program = plan.program
        self._witnesses = Witnesses(program)
        self._constants_are_fixed = program.two_way.isdisjoint(program.visible)
        self._parts: dict[int, list[Rule]] = {}
        self._numbers = count(len(plan.parts))
        for number, part in enumerate(plan.parts):
            self._parts[number] = [new for rule in part for new in self._rewritten(rule)]
        self._widths = self._measure()
        self._folding = Folding(program, self._witnesses.extension)
        possible = program.concepts.union(*self._folding.inclusions.supers.values())
        for rules in self._parts.values():
            rules[:] = (r for r in rules if all(g.concept in possible for g in r.body if isinstance(g, Type)))
        self._rules = [rule for rules in self._parts.values() for rule in rules]
        self._goals = [goal for rule in self._rules for goal in rule.body]
        self._pointers = [p for constant in self._folding.constants for p in pointers_of(program, constant)]

    def _rewritten(self, rule: Rule) -> list[Rule]:
        """The rule itself, where Fork= and Cyc are exact over constants that no parent can change."""
        filtered = self._constants_are_fixed and not any(isinstance(goal, Lift) for goal in rule.body)
        return [rule] if filtered or not rule.implied else self._witnesses.rewrite(rule, self._add_part)

    def _add_part(self, rules: list[Rule]) -> int:
        number = next(self._numbers)
        self._parts[number] = rules
        return number

    @cached_property
    def caveats(self) -> tuple[str, ...]:
        return tuple(map(_CAVEAT.format, self._missable()))

    def _missable(self) -> Iterator[str]:
        program = self._program
        rules = [rule for part in self._plan.parts for rule in part]
        edges = [(goal, rule) for rule in rules for goal in rule.body if isinstance(goal, Edge)]
        paths = [self._crossed(edge.role) for edge, _ in edges if not program.automata[edge.role].is_one_step]
        inner = [self._crossed(e.role) for e, rule in edges if rule.implied & {e.subject, e.object}]
        if not self._folding.finished:
            yield "depend on this many interactions between inverse properties and implied elements"
        if not self._witnesses.finished:
            yield "come from one of the very many ways in which this query can match implied elements"
        if any(roles & program.visible and {-r for r in roles} & program.visible for roles in paths):
            yield "follow a transitive property or a chain down to an implied element and back up"
        if any({loop.role, -loop.role} & roles for loop in program.loops for roles in inner):
            yield "need an implied element to be related to itself"
        if self._hides_nominals(frozenset().union(*paths, *inner)):
            yield "need an implied element to be related to a particular individual or value"

    def _hides_nominals(self, crossed: Set[Role]) -> bool:
        """Whether a child can be a nominal in a way other than always, and as an individual's own child."""
        constants, nominals = self._folding.constants, self._program.nominals.keys()
        if any(nominals & (constant.possible - constant.concepts) for constant in constants):
            return True
        named = {pointer.concept for pointer in self._pointers}
        telling = {p.concept for p in self._pointers if not is_literal(p.node) or {p.role, -p.role} & crossed}
        return any(telling & constant.possible for constant in constants if constant.id not in named)

    def _crossed(self, role: Role) -> frozenset[Role]:
        letters = self._witnesses.automata[role].letters
        return frozenset().union(*(self._program.below[letter] for letter in letters))

    @cached_property
    def recipe(self) -> Recipe:
        program, automata = self._program, self._witnesses.automata
        roles = {goal.role for goal in self._goals if isinstance(goal, Edge)}
        crossed = {abs(sub) for role in roles for sub in self._crossed(role)}
        pointers = [pointer for pointer in self._pointers if abs(pointer.role) in crossed]
        types = {goal.concept for goal in self._goals if isinstance(goal, Type)}
        folded = any(rule.implied for rule in self._rules)
        wanted = types if self._parts else set(program.goals)
        wanted |= {pointer.concept for pointer in pointers} | {loop.concept for loop in program.loops}
        wanted |= {c.id for c in self._folding.constants if folded and c.role in program.visible}
        datalog = Datalog(program, self._folding, wanted)
        paths = any(single_step(automata[role], program) is None for role in roles)
        instances = (None if folded or paths or not self._parts else unfold(datalog)) or materialise(datalog)
        steps = [*instances.steps, *(self._implied_elements(wanted) if folded else ())]
        if self._parts:
            writer = QueryWriter(program, automata, pointers, instances)
            statement = writer.statement(self._parts, self._widths)
            width = self._widths[len(self._plan.parts) - 1]
            steps += writer.steps
        else:
            steps.append(Upload("goal", ("concept",), [(concept,) for concept in program.goals]))
            select = "SELECT node AS x0, concept AS x1 FROM membership WHERE concept IN (SELECT * FROM goal)"
            statement, width = Statement((), select), 2
        return Recipe(self._needs(datalog, crossed), tuple(datalog.marks), tuple(steps), statement, width)

    def _measure(self) -> dict[int, int]:
        """The number of columns of each part, even of one without rules."""
        goals = (goal for rules in self._parts.values() for rule in rules for goal in rule.body)
        called = {goal.part: len(goal.terms) for goal in goals if isinstance(goal, Call)}
        return {n: len(rules[0].head) if rules else called.get(n, 0) for n, rules in self._parts.items()}

    def _implied_elements(self, wanted: Set[Concept]) -> list[Step]:
        """The constants that some individual reaches, with their concepts."""
        constants = [constant for constant in self._folding.constants if constant.id in wanted]
        types = [(concept, c.id) for c in constants for concept in c.concepts if concept in wanted]
        return [
            Upload("constant", ("node", "role"), [(constant.id, constant.role) for constant in constants]),
            Upload("constant_membership", ("concept", "node"), types),
            LinearRecursion(
                "reached",
                "SELECT node FROM constant WHERE node IN (SELECT concept FROM membership)",
                "SELECT c.node FROM {previous} AS p JOIN constant_membership AS m ON m.node = p.node"
                " JOIN constant AS c ON c.node = m.concept",
            ),
            Store(
                "element",
                "SELECT concept, node FROM membership UNION ALL"
                " SELECT concept, node FROM constant_membership WHERE node IN (SELECT node FROM reached)",
            ),
        ]

    def _needs(self, datalog: Datalog, crossed: Set[Role]) -> Needs:
        read = [self._program.below[rule.role] for rule in datalog.rules if isinstance(rule, Restriction)]
        roles = frozenset(crossed).union(*read, *(mark.roles for mark in datalog.marks))
        terms = [term for rule in self._rules for term in rule.head]
        terms += (term for goal in self._goals for term in terms_of_goal(goal))
        terms += (node for g in self._goals if isinstance(g, ValuesAtom) for row in g.rows for node in row)
        terms += (pointer.node for pointer in self._pointers)
        return Needs(
            self._program.concepts & datalog.concepts,
            frozenset(datalog.domains),
            frozenset(map(abs, roles)),
            frozenset(term for term in terms if isinstance(term, int)),
        )
