"""A plan's rules as one SQL statement: a common table expression for each part, with Q_C as conditions."""

from collections.abc import Mapping, Sequence, Set

from elowl.engines.sql.concepts import Instances, asserted_edges
from elowl.engines.sql.datalog import Pointer
from elowl.engines.sql.reserved_ids import is_implied
from elowl.engines.sql.steps import LinearRecursion, Statement, Step, Store, Upload, among, union
from elowl.helpers.grouping import grouped
from elowl.model.ids import SOMEBODY, Role
from elowl.model.plan import Call, Edge, Fork, Goal, Identified, Rule, Type, terms_of_goal, variables_of
from elowl.model.program import Automaton, Program
from elowl.model.queries import Term, ValuesAtom, Variable


def single_step(automaton: Automaton, program: Program) -> frozenset[Role] | None:
    """The roles of the edges that an automaton accepts, or None if it accepts a longer path."""
    last = [(source, letter) for source, letter, target in automaton.arcs if target in automaton.finals]
    entered = {target for _, _, target in automaton.arcs}
    if any(source in entered for source, _ in last):
        return None
    return frozenset().union(
        *(program.below[letter] for source, letter in last if source in automaton.starts)
    )


def columns(width: int) -> list[str]:
    """The columns of a part. One without any has a row when it is true."""
    return [f"x{number}" for number in range(width)] or ["holds"]


class QueryWriter:
    """Writes the statement for a plan's rules. `steps` make the tables that it reads beyond `instances`.

    A rule with implied variables also reads element(concept, node), which is `membership` with the
    reachable constants added, and constant(node, role).
    """

    def __init__(
        self,
        program: Program,
        automata: Mapping[Role, Automaton],
        pointers: Sequence[Pointer],
        instances: Instances,
    ) -> None:
        self.steps: list[Step] = []
        self._program, self._automata, self._pointers = program, automata, pointers
        self._instances = instances
        self._tables: dict[object, str] = {}

    def statement(self, parts: Mapping[int, Sequence[Rule]], widths: Mapping[int, int]) -> Statement:
        definitions = [
            (f"part_{number}", union(map(self._rule, rules), columns(widths[number]), distinct=True))
            for number, rules in parts.items()
        ]
        return Statement((*self._instances.definitions, *definitions), f"SELECT * FROM {definitions[-1][0]}")

    def _rule(self, rule: Rule) -> str:
        bound: dict[Term, str] = {}
        joins: list[str] = []
        conditions: list[str] = []

        def value(term: Term) -> str:
            return bound[term] if isinstance(term, Variable) else str(term)

        for number, goal in enumerate(_connected_order(rule.body)):
            relation, names = self._relation(goal, rule)
            links: list[str] = []
            for term, name in zip(terms_of_goal(goal), names, strict=False):
                column = f"t{number}.{name}"
                if isinstance(term, Variable) and term not in bound:
                    bound[term] = column
                else:
                    (links if joins else conditions).append(f"{column} = {value(term)}")
            if links:
                joins.append(f"JOIN {relation} AS t{number} ON {' AND '.join(links)}")
            else:
                joins.append(f"{'CROSS JOIN' if joins else 'FROM'} {relation} AS t{number}")
        for goal in rule.body:
            match goal:
                case Identified(term, or_blank=True):
                    conditions.append(f"{value(term)} <> {SOMEBODY}")
                case Identified(term):
                    conditions.append(f"{value(term)} > 0")
                case Fork(target, (first, *others)) if target in rule.implied:
                    same = " AND ".join(f"{value(first)} = {value(other)}" for other in others)
                    conditions.append(f"(NOT {is_implied(value(target))} OR {same})")
        selected = [bound.get(term) or f"CAST({value(term)} AS BIGINT)" for term in rule.head] or ["1"]
        head = ", ".join(map("{} AS {}".format, selected, columns(len(rule.head))))
        where = f" WHERE {' AND '.join(conditions)}" if conditions else ""
        return f"SELECT {head} {' '.join(joins)}{where}"

    def _relation(self, goal: Goal, rule: Rule) -> tuple[str, list[str]]:
        match goal:
            case Type(concept, term) if term in rule.implied:
                return f"(SELECT node FROM element WHERE concept = {concept})", ["node"]
            case Type(concept, _):
                return self._instances.of(concept), ["node"]
            case Edge():
                return f"({self._edge(goal, rule)})", ["src", "dst"]
            case Call(part, terms):
                return f"part_{part}", columns(len(terms))
            case ValuesAtom(variables, rows):
                names = columns(len(variables))
                if rows not in self._tables or not rows:
                    self._tables[rows] = f"values_{len(self.steps)}"
                    self.steps.append(Upload(self._tables[rows], tuple(names), [row or (1,) for row in rows]))
                return self._tables[rows], names
        raise AssertionError(goal)

    def _edge(self, edge: Edge, rule: Rule) -> str:
        roles = single_step(self._automata[edge.role], self._program)
        if roles is None:
            return self._path(edge, rule)
        queries = self._direct(roles)
        if edge.object in rule.implied:
            # Cyc, and the paper's φ1: a variable that must match an individual never reads `element`.
            parents = "element" if edge.subject in rule.implied else "membership"
            queries.append(
                f"SELECT p.node AS src, c.node AS dst FROM {parents} AS p"
                f" JOIN constant AS c ON c.node = p.concept WHERE {among('c.role', roles)}"
            )
        return union(queries, ["src", "dst"])

    def _direct(self, roles: Set[Role]) -> list[str]:
        """Queries for the direct edges between individuals, or to a value."""
        queries, instances = asserted_edges(roles), self._instances.of
        for concept, role in self._program.loops:
            if role in roles or -role in roles:
                queries.append(f"SELECT node AS src, node AS dst FROM {instances(concept)} AS i")
        for concept, role, node in self._pointers:
            for src, dst, wanted in (("node", node, role), (node, "node", -role)):
                if wanted in roles:
                    queries.append(f"SELECT {src} AS src, {dst} AS dst FROM {instances(concept)} AS i")
        return queries

    def _path(self, edge: Edge, rule: Rule) -> str:
        """The paths of a role with chains. They are grown from the end of which more is known."""
        types = {goal.term: goal.concept for goal in rule.body if isinstance(goal, Type)}
        ends = [(edge.role, edge.subject, "src, dst"), (-edge.role, edge.object, "dst AS src, src AS dst")]
        role, start, selected = min(ends, key=lambda end: (isinstance(end[1], Variable), end[1] not in types))
        automaton = self._automata[role]
        seed = among("state", automaton.starts)
        if not isinstance(start, Variable):
            seed += f" AND src = {start}"
        elif start in types:
            seed += f" AND src IN (SELECT node FROM {self._instances.of(types[start])} AS i)"
        if (automaton.arcs, seed) not in self._tables:
            moves = self._moves(automaton)
            table = self._tables[automaton.arcs, seed] = f"path_{len(self.steps)}"
            step = (
                "SELECT p.src, m.next_state AS state, m.dst FROM {previous} AS p"
                f" JOIN {moves} AS m ON m.state = p.state AND m.src = p.dst"
            )
            self.steps.append(
                LinearRecursion(
                    table, f"SELECT src, next_state AS state, dst FROM {moves} WHERE {seed}", step
                )
            )
        table = self._tables[automaton.arcs, seed]
        return f"SELECT DISTINCT {selected} FROM {table} WHERE {among('state', automaton.finals)}"

    def _moves(self, automaton: Automaton) -> str:
        """A table of the product of an automaton and the direct edges."""
        if (Automaton, automaton.arcs) not in self._tables:
            letters = grouped(((source, target), letter) for source, letter, target in automaton.arcs)
            queries = []
            for (source, target), found in letters.items():
                roles = frozenset().union(*(self._program.below[letter] for letter in found))
                edges = union(self._direct(roles), ())
                queries.append(
                    f"SELECT {source} AS state, src, {target} AS next_state, dst FROM ({edges}) AS e"
                )
            table = self._tables[Automaton, automaton.arcs] = f"move_{len(self.steps)}"
            self.steps.append(Store(table, union(queries, ())))
        return self._tables[Automaton, automaton.arcs]


def _connected_order(body: Sequence[Goal]) -> list[Goal]:
    """The goals that are relations, each sharing as much as it can with those before it."""
    waiting: list[Goal] = [goal for goal in body if isinstance(goal, Type | Edge | Call | ValuesAtom)]
    variables = {goal: set(variables_of(goal)) for goal in waiting}
    ordered: list[Goal] = []
    bound: set[Variable] = set()
    while waiting:
        best = min(waiting, key=lambda g: (bound.isdisjoint(variables[g]), len(variables[g] - bound)))
        waiting.remove(best)
        ordered.append(best)
        bound |= variables[best]
    return ordered
