"""Semi-naive evaluation of SWRL rules: each round joins only the rows that the last one added."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from functools import partial
from typing import Final

from elowl.helpers.grouping import grouped
from elowl.knowledge.horn.equality import Equality
from elowl.knowledge.horn.rewriter import Rewriter
from elowl.logic.flows import DIFFERENT, SAME, Predicate, predicate_of
from elowl.model import built_ins, datatypes
from elowl.model.axioms import Axiom
from elowl.model.expressions import DataRange, Literal
from elowl.model.ids import Node, is_literal
from elowl.model.joins import GrowingRelation, Matches, Relation
from elowl.model.queries import ClassAtom, RoleAtom, Row, Term
from elowl.model.swrl import (
    BuiltInAtom,
    DifferentAtom,
    RangeAtom,
    RuleAtom,
    SameAtom,
    SwrlRule,
    arguments_of,
    variables_of,
)

MAX_VALUES: Final = 100_000
MAX_VALUES_PER_FACT: Final = 20
"""A recursive rule may compute `MAX_VALUES` values, and so many more for each fact that the rules read."""
_CHARACTERS_PER_VALUE: Final = 1000
"""A long value counts as one more for each so many characters."""


class EndlessRule(Exception):
    """A rule has passed a limit on the values that it makes. `limit` completes a sentence about it."""

    def __init__(self, rule: Axiom, limit: str) -> None:
        super().__init__(rule, limit)
        self.rule, self.limit = rule, limit


class RuleRun:
    """Normalised rules, and the rows that they have been given or have derived, all about representatives.

    `undecided` holds the rules that met a differentFrom atom that was neither stated, derived nor false.
    """

    def __init__(
        self, rewriter: Rewriter, rules: Sequence[SwrlRule], equality: Equality, different: Iterable[Row]
    ) -> None:
        self._rewriter, self._rules, self._one = rewriter, rules, equality.representative
        self._terms = rewriter.theory.terms
        self._relations: defaultdict[Predicate, GrowingRelation] = defaultdict(GrowingRelation)
        self._groups = grouped((self._one(x), n) for n, group in enumerate(different) for x in group)
        self._readers = grouped(
            (predicate_of(atom), (rule, atom)) for rule in rules for atom in rule.body if predicate_of(atom)
        )
        self._may_not_end = {
            id(rule) for rule in rules if _makes_values(rule) and rewriter.rule_relevance.is_recursive(rule)
        }
        self._computed: Counter[int] = Counter()
        self._spellings: dict[Node, Literal] = {}  # Of the values that the rule at hand has computed.
        self._limit: int | None = None
        self.undecided: set[SwrlRule] = set()
        self.growing: SwrlRule | None = None
        """A recursive rule that computed a value in the last run."""

    @property
    def inputs(self) -> list[Predicate]:
        """The classes and properties that the bodies read."""
        return [each for each in self._readers if each and each.name not in (SAME, DIFFERENT)]

    def run(self, given: Mapping[Predicate, Set[Row]]) -> dict[Predicate, set[Row]]:
        """Take in more rows of the `inputs`, and return the new rows that the rules derive."""
        new = {predicate: self._relations[predicate].add(rows) for predicate, rows in given.items()}
        self.growing = None
        if self._limit is None:
            self._limit = MAX_VALUES + MAX_VALUES_PER_FACT * sum(map(len, given.values()))
            found = self._conclusions((rule, None, None) for rule in self._rules)
        else:
            found = self._following(new)
        derived: defaultdict[Predicate, set[Row]] = defaultdict(set)
        while found:
            new = {predicate: self._relations[predicate].add(rows) for predicate, rows in found.items()}
            for predicate, rows in new.items():
                if rows:
                    derived[predicate] |= rows
            found = self._following(new)
        return derived

    def _following(self, new: Mapping[Predicate, Set[Row]]) -> dict[Predicate, set[Row]]:
        """What follows from a match that has one of the new rows."""
        changes = {p: Relation(rows) for p, rows in new.items() if rows and p.name != SAME}
        return self._conclusions(
            (rule, atom, rows) for p, rows in changes.items() for rule, atom in self._readers.get(p, ())
        )

    def _conclusions(
        self, tasks: Iterable[tuple[SwrlRule, RuleAtom | None, Relation | None]]
    ) -> dict[Predicate, set[Row]]:
        found: defaultdict[Predicate, set[Row]] = defaultdict(set)
        for rule, first, rows in tasks:
            self._spellings.clear()
            matches = self._matches(rule, first, rows)
            head = [term for atom in rule.head for term in arguments_of(atom)]
            results = set(map(matches.picker(head), matches.rows))
            start = 0
            for predicate in filter(None, map(predicate_of, rule.head)):
                cells = slice(start, start := start + predicate.arity)
                made = {row[cells] for row in results if not is_literal(row[cells.start])}
                for value in self._spellings.keys() & (row[-1] for row in made) if self._spellings else ():
                    self._terms.computed[predicate.name, value] = self._spellings[value]
                found[predicate] |= (
                    made | {row[::-1] for row in made} if predicate.name == DIFFERENT else made
                )
        return found

    def _matches(self, rule: SwrlRule, first: RuleAtom | None, rows: Relation | None) -> Matches:
        """The matches of the body. With `first`, only those in which that atom has one of the rows."""
        terms = (term for atom in (*rule.body, *rule.head) for term in arguments_of(atom))
        constants: dict[Term, int] = {term: self._one(term) for term in terms if isinstance(term, int)}
        matches = Matches(constants, [tuple(constants.values())], self._rewriter.clock.check)
        waiting = list(rule.body)
        if first is not None and rows is not None:
            waiting.remove(first)
            matches.join(arguments_of(first), rows)
        while waiting:
            atom = min(waiting, key=partial(self._cost, matches, waiting))
            waiting.remove(atom)
            self._apply(matches, rule, atom)
        return matches

    def _cost(self, matches: Matches, waiting: Sequence[RuleAtom], atom: RuleAtom) -> tuple[int, int]:
        """Tests come first, then joins on a bound term, products, computed values and differentFrom."""
        bound = list(map(matches.binds, arguments_of(atom)))
        if isinstance(atom, DifferentAtom):
            return 5, 0
        if all(bound) or (isinstance(atom, SameAtom) and any(bound)):
            return 0, 0
        if isinstance(atom, ClassAtom | RoleAtom) and (predicate := predicate_of(atom)):
            return 1 if any(bound) else 2, len(self._relations[predicate].rows)
        return 3 if isinstance(atom, BuiltInAtom) else 4, waiting.index(atom)

    def _apply(self, matches: Matches, rule: SwrlRule, atom: RuleAtom) -> None:
        terms = arguments_of(atom)
        bound = list(map(matches.binds, terms))
        match atom:
            case BuiltInAtom(name):
                matches.extend(terms, partial(self._solutions, rule, name, bound))
            case RangeAtom(values):
                matches.keep(terms, partial(self._is_in, values))
            case SameAtom():
                matches.extend(terms, lambda row: [(row[0], row[0])] if row[0] == row[-1] else [])
            case DifferentAtom():
                matches.keep(terms, partial(self._differ, rule))
            case _ if predicate := predicate_of(atom):
                matches.join(terms, self._relations[predicate])

    def _is_in(self, values: DataRange, row: Row) -> bool:
        return is_literal(row[0]) and datatypes.contains(values, self._terms.literal(row[0])) is True

    def _differ(self, rule: SwrlRule, pair: Row) -> bool:
        first, second = pair
        if first == second:
            return False
        stated = not set(self._groups.get(first, ())).isdisjoint(self._groups.get(second, ()))
        if stated or pair in self._relations[Predicate(DIFFERENT, 2)].rows:
            return True
        self.undecided.add(rule)
        return False

    def _solutions(self, rule: SwrlRule, name: str, bound: Sequence[bool], known: Row) -> Collection[Row]:
        if not all(map(is_literal, known)):
            return ()
        values = map(self._terms.literal, known)
        try:
            found = built_ins.solutions(name, [next(values) if is_bound else None for is_bound in bound])
        except built_ins.TooLarge:
            raise EndlessRule(
                self._rewriter.theory.form.rules[rule], "has computed a value that is too large"
            ) from None
        if found and id(rule) in self._may_not_end and not all(bound):
            self.growing = rule
            self._computed[id(rule)] += sum(1 + len(row[0].lexical) // _CHARACTERS_PER_VALUE for row in found)
            if self._computed[id(rule)] > (self._limit or 0):
                limit = f"has computed over {self._limit:,} values"
                raise EndlessRule(self._rewriter.theory.form.rules[rule], limit)
        rows = [tuple(self._terms.value(value, asked=True) for value in row) for row in found]
        for nodes, literals in zip(rows, found, strict=True):
            self._spellings.update(
                (n, each) for n, each, given in zip(nodes, literals, bound, strict=True) if not given
            )
        return rows


def _makes_values(rule: SwrlRule) -> bool:
    """Whether the head has a value that a built-in computes."""
    read = variables_of(atom for atom in rule.body if isinstance(atom, ClassAtom | RoleAtom))
    return any(variable not in read for variable in variables_of(rule.head))
