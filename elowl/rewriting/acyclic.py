"""Acyclic queries in polynomial time: one part per subtree (Bienvenu, Ortiz, Šimkus and Xiao).

A subtree's root matches an individual or an implied element. In the second case Fork= leaves no
choice: ~ collapses everything below that level into one tree, which is a concept, and every
variable at the level above is the one parent. So the rules made here join individuals only.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from elowl.helpers.graphs import Partition
from elowl.helpers.grouping import grouped
from elowl.logic.theory import Theory
from elowl.model.expressions import And, ClassExpression, Or, Some
from elowl.model.plan import Call, Edge, Goal, Rule, Type, renamed, variables_of
from elowl.model.queries import Term, ValuesAtom, Variable
from elowl.rewriting.fork_and_cyc import similarity
from elowl.rewriting.rollup import Concepts


def is_acyclic(goals: Collection[Goal]) -> bool:
    """Whether the variables form a forest. Constants join nothing, and parallel edges count once."""
    links = {frozenset(variables): goal for goal in goals if len(variables := variables_of(goal)) > 1}
    trees: Partition[Variable] = Partition()
    return all(isinstance(goal, Edge) for goal in goals if len(variables_of(goal)) > 1) and all(
        trees.merge(*ends) for ends in links
    )


class Tree:
    """A connected acyclic query. Edges that touch an `implied` variable run from parent to child."""

    def __init__(
        self,
        goals: Collection[Goal],
        head: Collection[Variable],
        implied: Collection[Variable],
        theory: Theory,
        concepts: Concepts,
        parts: list[tuple[Rule, ...]],
    ) -> None:
        self._head, self._implied = head, implied
        self._theory, self._concepts, self._parts = theory, concepts, parts
        self._local: dict[Variable, list[Goal]] = {}
        self._links: dict[Variable, dict[Variable, list[Edge]]] = {}
        self._calls: dict[Variable, Call] = {}
        for goal in _without_constants_beside(implied, goals):
            first, *rest = variables_of(goal)
            for variable in (first, *rest):
                self._local.setdefault(variable, [])
                self._links.setdefault(variable, {})
            if rest and isinstance(goal, Edge):
                self._links[first].setdefault(rest[0], []).append(goal)
                self._links[rest[0]].setdefault(first, []).append(goal)
            else:
                self._local[first].append(goal)

    def goals(self) -> list[Goal]:
        """Goals over the head's variables that say the same as the query. They call new parts."""
        variables = list(self._local)
        root = min(variables, key=lambda variable: (variable not in self._head, variable in self._implied))
        if root in self._head:
            return self._body(root, None)
        rules = []
        if root in self._implied and (levels := self._levels(root, None, len(variables))):
            # If a topmost variable matches an implied element, the whole query lies below it.
            root = min(levels, key=levels.__getitem__)
            if (whole := self._collapsed(levels, root)) is not None:
                rules.append(Rule((), (Type(self._concepts.somewhere(whole), root),)))
        return [self._add_part((), [Rule((), tuple(self._body(root, None))), *rules])]

    def _body(self, variable: Variable, parent: Variable | None) -> list[Goal]:
        """The subtree of a variable that matches an individual."""
        body = list(self._local[variable])
        for child, edges in self._links[variable].items():
            if child == parent:
                continue
            if child in self._head:
                body += [*edges, *self._body(child, variable)]
            else:
                body.append(self._call(variable, child))
        return body

    def _call(self, parent: Variable, child: Variable) -> Call:
        if child not in self._calls:
            body = (*self._links[parent][child], *self._body(child, parent))
            selected = [v for v in variables_of(*body) if v in self._head and v != parent]
            head = (parent, *selected)
            self._calls[child] = self._add_part(head, [Rule(head, body), *self._beneath(parent, child, head)])
        return self._calls[child]

    def _beneath(self, parent: Variable, child: Variable, head: tuple[Variable, ...]) -> Iterator[Rule]:
        """The rule for a child that matches an implied element, if it can."""
        if any(edge.subject != parent for edge in self._links[parent][child]):
            return
        levels = self._levels(child, parent, 1)
        concept = self._collapsed(levels, child) if levels else None
        if levels and concept is not None:
            above = [(v, next(w for w in self._links[v] if levels.get(w))) for v in levels if not levels[v]]
            same: dict[Term, Variable] = {variable: parent for variable, _ in above}
            rest = [renamed(goal, same) for variable, via in above for goal in self._body(variable, via)]
            yield Rule(
                tuple(same.get(variable, variable) for variable in head),
                tuple(dict.fromkeys([Type(self._concepts.name(concept), parent), *rest])),
            )

    def _levels(self, start: Variable, parent: Variable | None, level: int) -> dict[Variable, int] | None:
        """Depths in a tree of implied elements, going no further than level 0, which is an individual."""
        levels = {start: level}
        agenda = [start]
        while agenda:
            variable = agenda.pop()
            if variable not in self._implied:
                return None
            for other, edges in self._links[variable].items():
                if other != parent and other not in levels:
                    if len({edge.subject for edge in edges}) > 1:
                        return None
                    levels[other] = levels[variable] + (1 if edges[0].subject == variable else -1)
                    if levels[other]:
                        agenda.append(other)
        return levels

    def _collapsed(self, levels: dict[Variable, int], top: Variable) -> ClassExpression | None:
        """The tree that ~ makes of the variables below level 0, seen from the parent of `top`, if any."""
        inside = [variable for variable, level in levels.items() if level]
        edges = [e for v in inside for found in self._links[v].values() for e in found if e.object == v]
        related = similarity(edges)
        entering = grouped((related.find(edge.object), edge) for edge in edges)
        parts: dict[Term, list[ClassExpression]] = {}
        for variable in inside:
            types = (goal.concept for goal in self._local[variable] if isinstance(goal, Type))
            parts.setdefault(related.find(variable), []).extend(types)
        theory = self._theory
        for node in sorted(parts, key=lambda term: -levels.get(term, 0) if isinstance(term, Variable) else 0):
            expression: ClassExpression = self._concepts.name(And(tuple(parts[node])))
            if node in entering:
                roles = {edge.role for edge in entering[node]}
                through = theory.generating.intersection(*map(theory.roles.below, roles))
                if not through:
                    return None
                expression = Or(tuple(Some(role, expression) for role in sorted(through)))
            if node == related.find(top):
                return expression
            parts[related.find(entering[node][0].subject)].append(expression)
        return None

    def _add_part(self, head: tuple[Variable, ...], rules: list[Rule]) -> Call:
        self._parts.append(tuple(rules))
        return Call(len(self._parts) - 1, head)


def _without_constants_beside(implied: Collection[Variable], goals: Collection[Goal]) -> Iterator[Goal]:
    """Give each constant that has an edge to an implied variable a variable of its own."""
    for number, goal in enumerate(goals):
        if isinstance(goal, Edge) and isinstance(goal.subject, int) and goal.object in implied:
            stand_in = Variable(f"constant {number}")
            yield ValuesAtom((stand_in,), ((goal.subject,),))
            yield replace(goal, subject=stand_in)
        else:
            yield goal
