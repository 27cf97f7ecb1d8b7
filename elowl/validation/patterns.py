"""Finds all contradictions that are like a given one, with no more reasoning.

Renaming individuals keeps a set of assertions contradictory, and minimal, unless an axiom names them. So does
exchanging a value for another that the axioms cannot tell from it.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence, Set
from functools import cache

from elowl.explanation.candidates import individuals
from elowl.helpers.grouping import grouped
from elowl.model import datatypes
from elowl.model.axioms import Axiom, ClassAssertion
from elowl.model.expressions import DataRange
from elowl.model.ids import Node, is_literal
from elowl.model.parts import parts
from elowl.model.queries import Row
from elowl.model.swrl import SwrlRule
from elowl.model.values import is_well_formed
from elowl.validation.data import Data, Predicate, split


class Matcher:
    """Matches patterns in the assertions, of which it reads and indexes each predicate's once."""

    def __init__(self, data: Data) -> None:
        self._data = data
        self._rows = cache(data.rows)
        self._index = cache(self._rows_by_place)
        self._named = individuals(tuple(data.axioms))

    def like(
        self, example: Sequence[Axiom], module: Sequence[Axiom], is_usable: Callable[[Axiom], bool]
    ) -> Iterator[frozenset[Axiom]]:
        """Each set of usable assertions that is the example under other names, at least once.

        `module` has all the axioms that can bear on the example.
        """
        stated = (*module, *(each.type for each in example if isinstance(each, ClassAssertion)))
        fixed = self._named | individuals(stated)
        kind = self._kinds(stated, fixed)
        atoms = self._in_join_order(list(map(split, example)), fixed)
        bound = {node: node for _, row in atoms for node in row if node in fixed}
        chosen: list[Axiom] = []

        def extended(place: int) -> Iterator[frozenset[Axiom]]:
            if place == len(atoms):
                yield frozenset(chosen)
                return
            self._data.whole.clock.check()
            predicate, pattern = atoms[place]
            known = next((n for n, node in enumerate(pattern) if node in bound), None)
            rows = self._rows(predicate)
            for row in (
                rows if known is None else self._index(predicate, known).get(bound[pattern[known]], ())
            ):
                added = []
                for node, image in zip(pattern, row, strict=True):
                    if node in bound:
                        if bound[node] != image:
                            break
                    elif image in fixed or image in bound.values() or (place and kind(image) != kind(node)):
                        break
                    else:
                        bound[node] = image
                        added.append(node)
                else:
                    chosen.append(rows[row])
                    if all(map(is_usable, chosen)):
                        # All rows of the first atom are tried, so its values are compared last.
                        yield from (
                            found
                            for found in extended(place + 1)
                            if place or all(kind(bound[node]) == kind(node) for node in added)
                        )
                    chosen.pop()
                for node in added:
                    del bound[node]

        return extended(0)

    def _kinds(self, stated: Sequence[object], fixed: Set[Node]) -> Callable[[Node], Hashable]:
        """What must be equal for one node to take another's place."""
        terms, pieces = self._data.session.store.terms, set(parts(tuple(stated)))
        ranges = [piece for piece in pieces if isinstance(piece, DataRange)]
        has_rules = any(isinstance(piece, SwrlRule) for piece in pieces)  # A rule may compute with any value.

        @cache
        def kind(node: Node) -> Hashable:
            if not is_literal(node):
                return None
            if has_rules or node in fixed:
                return node
            literal = terms.literal(node)
            return (
                literal.datatype,
                is_well_formed(literal),
                *(datatypes.contains(each, literal) for each in ranges),
            )

        return kind

    def _in_join_order(
        self, atoms: list[tuple[Predicate, Row]], fixed: Set[Node]
    ) -> list[tuple[Predicate, Row]]:
        """Next is always the atom that is likely to have the fewest rows for each match of those before."""
        ordered: list[tuple[Predicate, Row]] = []
        known = set(fixed)

        def rows_per_match(atom: tuple[Predicate, Row]) -> float:
            predicate, pattern = atom
            places = [place for place, node in enumerate(pattern) if node in known]
            if len(places) == len(pattern):
                return 0
            return len(self._rows(predicate)) / (len(self._index(predicate, places[0])) if places else 1)

        while atoms:
            best = min(
                atoms, key=lambda atom: (bool(ordered) and known.isdisjoint(atom[1]), rows_per_match(atom))
            )
            atoms.remove(best)
            ordered.append(best)
            known.update(best[1])
        return ordered

    def _rows_by_place(self, predicate: Predicate, place: int) -> dict[Node, list[Row]]:
        return grouped((row[place], row) for row in self._rows(predicate))
