"""The saturation as a graph, from which the classes below an expression are read without further rules."""

from collections import defaultdict
from collections.abc import Iterable, Set
from dataclasses import dataclass
from itertools import chain, filterfalse, repeat

from elowl.helpers.grouping import grouped
from elowl.logic.roles import Roles
from elowl.model.expressions import And, ClassExpression, Or, Some
from elowl.model.ids import THING, Role


@dataclass(frozen=True)
class ClassGraph:
    """Contexts (see `contexts`) and their edges, each kept under the context that it leads to.

    A context is below a named class if and only if it inherits from it, directly or not.
    """

    heirs: dict[int, list[int]]
    """For each context, those that inherit from it directly."""
    links: dict[int, list[tuple[Role, int]]]
    """For each context, the role and the id of each link that has it as its child."""

    def below(self, contexts: Iterable[int], seen: Set[int] = frozenset()) -> set[int]:
        """The contexts and all that inherit from them, short of those already `seen` and their heirs."""
        found: set[int] = set()
        level = set(contexts) - seen
        while level:
            found |= level
            level = set(chain.from_iterable(map(self.heirs.get, level, repeat(())))) - found - seen
        return found

    def depending_on(self, contexts: Iterable[int]) -> set[int]:
        """The contexts and all that inherit from them or have a link to them, directly or not."""
        found: set[int] = set()
        while level := self.below(contexts, found):
            found |= level
            contexts = [link for _, link in chain.from_iterable(map(self.links.get, level, repeat(())))]
        return found

    def remove(self, contexts: Set[int]) -> None:
        """Take out some contexts, among which are all that depend on them."""
        for context in contexts:
            self.heirs.pop(context, None)
            self.links.pop(context, None)
        for heirs in filterfalse(contexts.isdisjoint, self.heirs.values()) if contexts else ():
            heirs[:] = filterfalse(contexts.__contains__, heirs)

    def absorb(self, other: "ClassGraph") -> None:
        """Add the edges of another saturation of the same axioms."""
        for context, heirs in other.heirs.items():
            self.heirs[context] = list(dict.fromkeys([*self.heirs.get(context, ()), *heirs]))
        for child, links in other.links.items():
            self.links[child] = list(dict.fromkeys([*self.links.get(child, ()), *links]))

    def instances(self, expression: ClassExpression, roles: Roles) -> set[int]:
        """The contexts that are in an expression of names, `and`, `or` and `some`.

        Only paths from parents to children are followed: see `is_readable`.
        """
        match expression:
            case int():
                return self.below([expression])
            case And(operands):
                return set.intersection(*(self.instances(each, roles) for each in operands or (THING,)))
            case Or(operands):
                return set().union(*(self.instances(each, roles) for each in operands))
            case Some(role, int() | And() | Or() | Some() as filler):
                return self.leading_to(self.instances(filler, roles), role, roles)
        raise ValueError(f"{expression} cannot be read off the graph")

    def leading_to(self, ends: Set[int], role: Role, roles: Roles) -> set[int]:
        """The contexts with a path to one of `ends` that the role's automaton accepts."""
        automaton = roles.automaton(role)
        entering = grouped(
            (target, (source, roles.below(letter))) for source, letter, target in automaton.arcs
        )
        at: defaultdict[int, set[int]] = defaultdict(set)
        agenda = [(state, ends) for state in automaton.finals]
        while agenda:
            state, contexts = agenda.pop()
            links = list(chain.from_iterable(map(self.links.get, contexts, repeat(()))))
            for source, crossing in entering.get(state, ()):
                if more := self.below((link for given, link in links if given in crossing), at[source]):
                    at[source] |= more
                    agenda.append((source, more))
        return set().union(*(at[state] for state in automaton.starts))


def is_readable(expression: ClassExpression, roles: Roles, generating: Set[Role], hidden: Set[Role]) -> bool:
    """Whether `ClassGraph.instances` finds every class below the expression.

    It does unless a path can cross one of the `hidden` roles, whose edges are loops or end in individuals,
    or can go down to a child through a `generating` role and come back up.
    """
    crossed: set[Role] = set()
    stack: list[object] = [expression]
    while stack:
        match stack.pop():
            case int():
                pass
            case And(operands) | Or(operands):
                stack += operands
            case Some(role, filler):
                crossed |= roles.crossed(role)
                stack.append(filler)
            case _:
                return False
    return crossed.isdisjoint(hidden) and not any(-role in crossed for role in crossed & generating)
