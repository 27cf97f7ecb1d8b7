"""What a store keeps of its TBox: the normal form, the class hierarchy and the graph of the saturation."""

from collections.abc import Collection, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import fields
from functools import cached_property
from typing import Final, TypeVar

from elowl.helpers.allocation import collector_paused
from elowl.helpers.clock import Clock
from elowl.helpers.deferred import DeferredDict
from elowl.helpers.graphs import reachable
from elowl.knowledge.classes.kept_terminology import HEIRS, LINKS, keep_terminology
from elowl.logic.hierarchy import Hierarchy
from elowl.logic.saturation.contexts import Saturation, TooManyContexts
from elowl.logic.saturation.graph import ClassGraph
from elowl.logic.saturation.rules import ENTANGLED
from elowl.logic.saturation.tbox import TBox
from elowl.logic.theory import Theory
from elowl.model.axioms import Axiom
from elowl.model.ids import NOTHING, THING, Concept
from elowl.model.normal import Existential, Inclusion, NormalForm, Restriction
from elowl.model.terms import Terms
from elowl.store.kept.encoding import lasting
from elowl.store.kept.tables import KeptTables, Unusable

T = TypeVar("T")

_INCLUSIONS: Final = ("inclusions", ("first", "second", "head"))
"""`second` is 0 if there is one part. With more than two, `first` is 0, and `conjunctions` has the parts."""
_RESTRICTIONS: Final = ("restrictions", Restriction._fields)
_EXISTENTIALS: Final = ("existentials", Existential._fields)
_PARENTS: Final = ("parents", ("class", "parent"))
_APART: Final = ("inclusions", "restrictions", "existentials", "meanings")

_MEETS_PER_RULE: Final = 5
"""Inverse roles can make a saturation exponential. Past this size, writing a store does not wait for it."""


@collector_paused()
def keep_tbox(kept: KeptTables, axioms: Sequence[Axiom], terms: Terms, classes: frozenset[Concept]) -> None:
    """Write the normal form and, if the data cannot bear on it, the classification."""
    theory = Theory(axioms, terms)
    form = theory.form
    conjunctions = [parts for parts, _ in form.inclusions if len(parts) > 2]
    rows = ((*((*parts, 0)[:2] if len(parts) <= 2 else (0, 0)), head) for parts, head in form.inclusions)
    kept.write_table(*_INCLUSIONS, rows)
    kept.write_value("conjunctions", [list(parts) for parts in conjunctions])
    kept.write_table(*_RESTRICTIONS, form.restrictions)
    kept.write_table(*_EXISTENTIALS, form.existentials)
    kept.write_value("meanings", form.meanings)
    kept.write_value("rules", {f.name: getattr(form, f.name) for f in fields(form) if f.name not in _APART})
    rules = TBox(theory).rules
    if not rules.individuals:
        saturation = Saturation(rules, Clock())
        saturation.max_meets = _MEETS_PER_RULE * (len(rules.inclusions) + len(rules.existentials))
        with suppress(TooManyContexts):
            saturation.saturate(sorted(classes))
            if saturation.graph.below([ENTANGLED]).isdisjoint(classes):
                _keep_classification(kept, saturation, classes)
                keep_terminology(kept, theory, saturation.graph.below([NOTHING]) & classes)


def _keep_classification(kept: KeptTables, saturation: Saturation, classes: frozenset[Concept]) -> None:
    sets, graph = saturation.concepts, saturation.graph
    empty = {concept for concept in classes if NOTHING in sets[concept]}
    above = {concept: classes.intersection(sets[concept]) for concept in classes - empty}
    top_down = sorted(above, key=lambda concept: len(above[concept]))
    parents = [*((concept, NOTHING) for concept in empty), *Hierarchy(above).neighbours(top_down)]
    kept.write_value("classes", classes)
    kept.write_table(*_PARENTS, parents)
    contexts, children = sorted(graph.heirs, key=lasting), sorted(graph.links, key=lasting)
    kept.write_table(*HEIRS, ((context, heir) for context in contexts for heir in graph.heirs[context]))
    kept.write_table(*LINKS, ((child, *link) for child in children for link in graph.links[child]))


@collector_paused()
def kept_form(kept: KeptTables) -> NormalForm | None:
    """The normal form of the store's axioms, unless a part of it is damaged."""
    try:
        conjunctions = map(tuple, kept.value("conjunctions"))
        firsts, seconds, heads = kept.columns(*_INCLUSIONS)
        parts = (
            (first, second) if second else (first,) if first else next(conjunctions)
            for first, second in zip(firsts, seconds, strict=True)
        )
        return NormalForm(
            inclusions=list(map(Inclusion, parts, heads)),
            restrictions=list(map(Restriction, *kept.columns(*_RESTRICTIONS))),
            existentials=list(map(Existential, *kept.columns(*_EXISTENTIALS))),
            meanings=DeferredDict(kept.deferred("meanings")),
            **kept.value("rules"),
        )
    except Unusable:
        return None


class KeptClassification:
    """The result of saturating all classes of a store. What is damaged counts as not kept."""

    def __init__(self, kept: KeptTables) -> None:
        self._kept = kept

    @cached_property
    def classes(self) -> frozenset[Concept]:
        """The classes that it is about: none, if the store keeps no classification."""
        with suppress(Unusable):
            return frozenset(self._kept.value("classes"))
        return frozenset()

    @cached_property
    def graph(self) -> ClassGraph | None:
        with suppress(Unusable):
            children, roles, links = self._kept.columns(*LINKS)
            return ClassGraph(
                _runs(*self._kept.columns(*HEIRS)), _runs(children, list(zip(roles, links, strict=True)))
            )
        return None

    def add_superclasses(
        self,
        concepts: Collection[Concept],
        above: dict[Concept, frozenset[Concept]],
        valid: Set[Concept],
        classes: frozenset[Concept],
    ) -> None:
        """Add to `above` the superclasses of these classes and of those above them, if they are kept.

        They are among the `valid` ones, which no edit has affected. An unsatisfiable one gets all `classes`.
        """
        if (parents := self._parents) is None:
            return
        wanted = valid
        if len(concepts) < len(wanted) // 2:
            wanted = reachable(concepts, lambda concept: () if concept in above else parents.get(concept, ()))
        if THING not in parents:
            above[THING] = frozenset({THING})
        for concept in sorted(wanted - above.keys(), key=self._ranks.__getitem__):
            if NOTHING in (own := parents[concept]):
                above[concept] = classes
            else:
                # A parent comes earlier. An equivalent class may not, but it has the same parents.
                above[concept] = frozenset((concept, *own)).union(*filter(None, map(above.get, own)))

    @cached_property
    def _parents(self) -> Mapping[Concept, list[Concept]] | None:
        """Each class with its direct superclasses and its equivalents, from the top down."""
        with suppress(Unusable):
            return _runs(*self._kept.columns(*_PARENTS))
        return None

    @cached_property
    def _ranks(self) -> Mapping[Concept, int]:
        return {concept: rank for rank, concept in enumerate(self._parents or ())}


def _runs(keys: list[int], values: list[T]) -> dict[int, list[T]]:
    """Each key with its values, where equal keys stand together. Unlike `grouped`, it loops in C."""
    ends = dict(zip(keys, range(1, len(keys) + 1), strict=True))
    slices = map(slice, [0, *ends.values()], ends.values())
    return dict(zip(ends, map(values.__getitem__, slices), strict=True))
