"""The assertions that a mapping's rules make, behind the Facts protocol."""

from collections.abc import Callable, Iterable, Sequence, Set
from itertools import chain
from typing import Final

from elowl.mapping.codes import has_one_class_each
from elowl.mapping.reader import Cells, Reader
from elowl.mapping.rules import ClassColumn, FixedClass, Individual, Rule
from elowl.mapping.sources.files import Remote
from elowl.mapping.sources.postgresql import PostgreSQL
from elowl.mapping.sources.spreadsheets import Spreadsheet
from elowl.mapping.statements import Statements
from elowl.mapping.templates import IriColumn, Template
from elowl.model.ids import BUILT_IN, Concept, Node, Role, local_name

_COUNTS_BY_CLASS: Final = 100_000
"""From this limit on, a class column's rows are counted for each class, which takes one scan of it."""


class MappedFacts:
    """It must be read inside the Mapping's snapshot."""

    def __init__(self, rules: list[Rule], reader: Reader) -> None:
        self.rules = rules
        self.reader = reader
        self.is_on_a_server = any(isinstance(rule.table.source, PostgreSQL) for rule in rules)
        statements = Statements(self)
        self.read, self.in_order, self.within = statements.read, statements.in_order, statements.within

    def class_rules(self, classes: Set[Concept]) -> list[Rule]:
        """The rules that can assert one of `classes`."""
        return [
            rule
            for rule in self.rules
            if (isinstance(rule.object, ClassColumn) and classes)
            or (isinstance(rule.object, FixedClass) and rule.object.concept in classes)
        ]

    def role_rules(self, roles: Set[Role]) -> list[tuple[Rule, Role]]:
        """The rules that assert one of `roles` or its inverse, each with the member that it serves."""
        return [
            (rule, role)
            for rule in self.rules
            if rule.role
            for role in (rule.role, -rule.role)
            if role in roles
        ]

    def types(self, classes: frozenset[Concept], node: Node | None = None) -> Iterable[tuple[Node, Concept]]:
        rules = self.class_rules(classes)
        if node is None:
            return [pair for rule in rules for pair in self.reader.members(rule, classes)]
        pairs = chain.from_iterable(self.reader.pairs(rule, False, node) for rule in rules)
        return [pair for pair in pairs if pair[1] in classes]

    def edges(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role, Node]]:
        return [
            (start, role, end)
            for rule, role in self.role_rules(roles)
            for start, end in self.reader.pairs(rule, role != rule.role, node)
        ]

    def types_of(self, classes: frozenset[Concept], nodes: Sequence[Node]) -> Iterable[tuple[Node, Concept]]:
        pairs = (self.reader.pairs_of_all(rule, False, nodes) for rule in self.class_rules(classes))
        return [pair for pair in chain.from_iterable(pairs) if pair[1] in classes]

    def edges_of(self, roles: frozenset[Role], nodes: Sequence[Node]) -> Iterable[tuple[Node, Role, Node]]:
        return [
            (start, role, end)
            for rule, role in self.role_rules(roles)
            for start, end in self.reader.pairs_of_all(rule, role != rule.role, nodes)
        ]

    def starts(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role]]:
        return {
            (start, role)
            for rule, role in self.role_rules(roles)
            for start, _ in self.reader.pairs(rule, role != rule.role, node, first=True)
        }

    def individuals(self) -> Iterable[Node]:
        found: set[Node] = set()
        for rule in self.rules:
            width = 2 if isinstance(rule.object, Template | IriColumn) else 1
            found.update(node for pair in self.reader.pairs(rule, False) for node in pair[:width])
        return found

    def size(self, classes: frozenset[Concept], roles: frozenset[Role], limit: int) -> int:
        total = 0
        for rule in self.class_rules(classes) + [rule for rule, _ in self.role_rules(roles)]:
            if total >= limit or isinstance(rule.table.source, Remote):
                return max(total, limit)
            if _lists_classes(rule) or (limit >= _COUNTS_BY_CLASS and isinstance(rule.object, ClassColumn)):
                counts = self.reader.classes(rule)
                total += sum(counts[concept] for concept in counts.keys() & classes)
            else:
                total += self.reader.count(rule, limit)
        return total

    def used(self, classes: frozenset[Concept], roles: frozenset[Role]) -> tuple[Set[Concept], Set[Role]]:
        found: set[Concept] = set()
        for rule in self.class_rules(classes):
            if isinstance(rule.object, FixedClass):
                found.add(rule.object.concept)
            elif _lists_classes(rule):
                found |= self.reader.classes(rule).keys() & classes
            elif isinstance(rule.object, ClassColumn) and rule.object.some:
                found |= self.reader.vocabulary.definitions.keys() & classes
            else:  # Finding out would scan the table.
                found.update(concept for concept in classes if concept < BUILT_IN)
        return found, {role for _, role in self.role_rules(roles)}

    def has_one_class_each(self, counts: Callable[[Concept], bool]) -> bool:
        """True only if no individual has two of the classes that count."""
        return has_one_class_each(self.rules, counts)

    def iris_named(self, name: str) -> set[str]:
        """The IRIs of the individuals in the tables that have this IRI or this short name."""
        found: set[str] = set()
        for rule in self.rules:
            for backwards, maker in ((False, rule.subject), (True, rule.object)):
                if isinstance(maker, Template | IriColumn):
                    iris = self._candidates(rule, maker, name) - found
                    found.update(iri for iri in iris if self._occurs(rule, backwards, maker.invert(iri)))
        return found

    def _candidates(self, rule: Rule, maker: Individual, name: str) -> set[str]:
        if ":" in name:
            return {name}
        if isinstance(maker, Template):
            iris = [maker.pieces[0].removesuffix(local_name(maker.pieces[0])) + name]
        else:
            iris = [] if isinstance(rule.table.source, Remote) else self.reader.iris_ending(rule, maker, name)
        return {iri for iri in iris if local_name(iri) == name}

    def _occurs(self, rule: Rule, backwards: bool, spellings: list[Cells]) -> bool:
        # A cluster's files cannot be asked from here, so every IRI of the right shape passes.
        remote = isinstance(rule.table.source, Remote)
        return any(remote or self.reader.rows_with(rule, backwards, cells, True) for cells in spellings)


def _lists_classes(rule: Rule) -> bool:
    """Whether the classes of a class column are at hand: its whole table is read in any case."""
    maker, source = rule.object, rule.table.source
    if not isinstance(maker, ClassColumn) or isinstance(source, Remote):
        return False
    return maker.some is not None or isinstance(source, Spreadsheet)
