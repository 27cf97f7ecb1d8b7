"""The normal form after some axioms were added or removed, without normalising the others again.

It covers what makes up large ontologies: axioms about a named class that use only `and` and `some`. An added
one gets generated concepts of its own. A removed one loses the rules that say something about named classes.
Those that define its generated concepts stay: other axioms may share them, and alone they entail nothing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress, count
from operator import itemgetter
from typing import NamedTuple, TypeVar

from elowl.helpers.grouping import grouped
from elowl.helpers.thresholds import THRESHOLDS
from elowl.logic.normalise import normalise_each
from elowl.model import axioms as ax
from elowl.model.changes import AxiomChanges
from elowl.model.expressions import And, Some
from elowl.model.ids import BUILT_IN_IRIS, Concept, is_fresh
from elowl.model.normal import Existential, Inclusion, NormalForm
from elowl.model.swrl import SwrlRule
from elowl.model.terms import Terms

Rule = TypeVar("Rule", Inclusion, Existential)


class Revision(NamedTuple):
    """A normal form, with the rules that it has gained and lost."""

    form: NormalForm
    gained: NormalForm
    lost: NormalForm

    def named_rules(self) -> list[tuple[Concept, Concept]] | None:
        """The two classes of each rule that differs, if all are `A ⊑ B` or `A ⊑ ∃r.B` between named ones."""
        forms = self.gained, self.lost
        rules = [(*parts, head) for form in forms for parts, head in form.inclusions]
        rules += [(concept, filler) for form in forms for concept, _, filler in form.existentials]
        pairs = [(rule[0], rule[1]) for rule in rules if len(rule) == 2 and not any(map(is_fresh, rule))]
        return pairs if len(pairs) == len(rules) else None


def revised_form(form: NormalForm, changes: AxiomChanges, terms: Terms) -> Revision | None:
    """The form with the changes, or None if all axioms have to be normalised again."""
    has_swrl = form.rules or any(isinstance(axiom, SwrlRule) for axiom in form.role_inclusions.values())
    if has_swrl or not all(map(_is_plain, changes.added | changes.removed)):
        return None
    gained, removed = (normalise_each(axioms, terms) for axioms in (changes.added, changes.removed))
    on_left = {rule.head for rule in removed.inclusions} | {rule.head for rule in removed.restrictions}
    on_right = removed.meanings.keys() - on_left
    inclusions = [r for r in removed.inclusions if not is_fresh(r.head) and on_right.isdisjoint(r.parts)]
    existentials = [rule for rule in removed.existentials if rule.concept not in on_right]
    if any(len(parts) == 1 and isinstance(removed.meanings.get(parts[0]), And) for parts, _ in inclusions):
        return None  # It would look the same as a rule that defines a concept on the right.
    try:
        inclusions_left, lost_inclusions = _without(form.inclusions, inclusions, 1, form, removed)
        existentials_left, lost_existentials = _without(form.existentials, existentials, 0, form, removed)
    except (LookupError, ValueError):
        return None
    revised = replace(
        form,
        inclusions=inclusions_left + gained.inclusions,
        existentials=existentials_left + gained.existentials,
        restrictions=[*form.restrictions, *gained.restrictions],
        meanings={**form.meanings, **gained.meanings} if gained.meanings else form.meanings,
    )
    return Revision(revised, gained, NormalForm(lost_inclusions, existentials=lost_existentials))


def _without(
    rules: Sequence[Rule], unwanted: list[Rule], column: int, form: NormalForm, theirs: NormalForm
) -> tuple[list[Rule], list[Rule]]:
    """Some rules of a form without one for each `unwanted` rule of another form, and those that were taken.

    The unwanted ones have a named class in the column.
    """
    left = list(rules)
    if len(unwanted) <= THRESHOLDS.few_revised_rules and not theirs.meanings:
        return left, [left.pop(left.index(rule)) for rule in unwanted]
    named = {rule[column] for rule in unwanted}
    places = compress(count(), map(named.__contains__, map(itemgetter(column), left))) if named else ()
    found = grouped((_spelt_out(left[place], form.meanings), place) for place in places)
    chosen = sorted((found[_spelt_out(rule, theirs.meanings)].pop() for rule in unwanted), reverse=True)
    return left, [left.pop(place) for place in chosen]


def _spelt_out(rule: Inclusion | Existential, meanings: Mapping[Concept, object]) -> object:
    """A rule with the expressions that its generated concepts stand for, which differ from form to form."""
    ids = (*rule.parts, rule.head) if isinstance(rule, Inclusion) else rule
    return tuple(meanings.get(symbol, symbol) if is_fresh(symbol) else symbol for symbol in ids)


def _is_plain(axiom: ax.Axiom) -> bool:
    match axiom:
        case ax.SubClassOf(int(), other) | ax.EquivalentClasses((int(), other)):
            return _has_only_and_some(other)
        case ax.DisjointClasses((int(), other)):
            return _has_only_and_some(other)
    return False


def _has_only_and_some(expression: object) -> bool:
    match expression:
        case And(operands):
            return all(map(_has_only_and_some, operands))
        case Some(role, filler):
            return abs(role) not in BUILT_IN_IRIS and _has_only_and_some(filler)
    return isinstance(expression, int)
