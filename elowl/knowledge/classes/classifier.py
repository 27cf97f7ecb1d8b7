"""The class hierarchy and the place of class expressions in it, worked out as far as a question needs."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

from elowl.helpers.allocation import collector_paused
from elowl.helpers.log import step
from elowl.helpers.thresholds import THRESHOLDS
from elowl.knowledge.classes.hierarchy import KnownHierarchy
from elowl.knowledge.classes.hypotheses import Hypotheses, consequences
from elowl.knowledge.classes.instances import context_of, needs_individuals, simplified
from elowl.knowledge.classes.nominals import may_be_isolated
from elowl.knowledge.classes.subsumees import Subsumees
from elowl.knowledge.horn import suppositions
from elowl.knowledge.horn.consistency import Clash, Conflict
from elowl.knowledge.horn.part import HornPart
from elowl.knowledge.horn.rewriter import Rewriter
from elowl.logic.saturation.contexts import Context
from elowl.logic.saturation.rules import ENTANGLED
from elowl.model.axioms import Axiom, SubClassOf
from elowl.model.changes import AxiomChanges
from elowl.model.expressions import And, ClassExpression, Some
from elowl.model.facts import Facts
from elowl.model.ids import FRESH, NOTHING, SOMEBODY, THING, Concept, Node, Role, fresh
from elowl.model.parts import symbols
from elowl.model.queries import all_types_query
from elowl.model.result import Caveat, Result
from elowl.rewriting.rewrite import Rewriting


class Classifier:
    """The class hierarchy of a Horn part. Each result is a lower bound, and exact if it has no caveat.

    `known` is what a store keeps for these axioms, or what was found before an edit and still holds.
    """

    def __init__(
        self, horn: HornPart, known: KnownHierarchy | None = None, hypotheses: Hypotheses | None = None
    ) -> None:
        self._horn, self._known = horn, known if isinstance(known, KnownHierarchy) else KnownHierarchy(known)
        self._hypotheses = hypotheses or Hypotheses(horn)
        self._subsumees = Subsumees(horn, self._hypotheses, self._known)
        self._existentials: dict[Role, Result[Mapping[Concept, Set[Concept]]]] = {}
        self._judged = 0

    @property
    def horn(self) -> HornPart:
        return self._horn

    def edited(self, horn: HornPart) -> "Classifier":
        """The classifier of the same axioms after an edit to the data. What cannot have changed is kept."""
        known = None if self._hypotheses.depends_on_data else self._known
        return Classifier(horn, known, self._hypotheses.edited(horn))

    def revised(self, axioms: Sequence[Axiom], facts: Facts, changes: AxiomChanges) -> "Classifier":
        """The classifier after an edit to the axioms, with all that it cannot affect. This one is spent."""
        old = self._horn.rewriter
        with step("normalising the edited axioms"):
            theory, revision = old.theory.revised(axioms, changes)
        horn = HornPart(Rewriter(theory, old.engine, old.signature, old.clock), facts)
        known = self._known.revised(old.theory, theory, changes, self._hypotheses.started)
        return Classifier(horn, known, self._hypotheses.revised(horn, revision))

    @cached_property
    def conflict(self) -> Conflict | None:
        """A contradiction. With no individuals, or only isolated ones, the engine is not started."""
        if self.has_individuals:
            if may_be_isolated(self._horn) and self._hypotheses.nominals.isolated is not None:
                return None
            return self._horn.conflict()
        if self._horn.theory.constrains_everything and NOTHING in self._classified([THING])[THING]:
            return Conflict(Clash.IN_NOTHING, frozenset({SOMEBODY}))
        return None

    def superclasses(self, concepts: Collection[Concept]) -> Result[Mapping[Concept, Set[Concept]]]:
        """The named classes that include each of these, and each class above them. It may hold more keys.

        A class is among its own, with owl:Thing. An unsatisfiable class has all classes.
        """
        above = self._classified(concepts)
        if len(above) < len(self._horn.classes):
            self._classified(set().union(*{above[concept] for concept in concepts}))
        return Result(above, self._caveats(concepts))

    def subsumers(self, expression: ClassExpression) -> Result[Set[Concept]]:
        """The named classes that include the expression: all of them, if it is unsatisfiable."""
        if isinstance(expression, int):
            return Result(self._classified([expression])[expression], self._caveats([expression]))
        classes = self._horn.classes
        found: Set[Concept] = classes
        caveats: list[Caveat] = []
        for case in suppositions.cases(expression):
            if (instance := self._instance(case)) is None:
                above = self._subsumers_by_engine(case)
            elif NOTHING in (concepts := instance.concepts):
                continue
            else:
                above = Result(
                    concepts, instance.classifier._hypotheses.caveats_for(classes, instance.assumed)
                )
            found &= above.value
            caveats += above.caveats
        return Result(found, tuple(caveats))

    def subsumees(self, expression: ClassExpression, candidates: Set[Concept]) -> Result[Set[Concept]]:
        """Those of the named classes that the expression includes, unsatisfiable ones among them."""
        wanted, refuted = suppositions.split(self._horn, expression)
        matching = self._subsumees.of_each([wanted], candidates)
        kept, caveats = matching.value[0], matching.caveats
        for case in suppositions.denials(refuted):
            outside, tried = fresh(), sorted(kept)
            denied = self._horn.extended([SubClassOf(outside, case)])
            outcomes = consequences(denied, [[concept, outside] for concept in tried], [])
            kept = {concept for concept, found in zip(tried, outcomes.value, strict=True) if found is None}
            caveats += outcomes.caveats
        return Result(kept, caveats)

    def is_subclass(self, sub: ClassExpression, sup: ClassExpression) -> Result[bool]:
        """Whether one class expression is included in another."""
        wanted, refuted = suppositions.split(self._horn, sup)
        for case in suppositions.cases(sub) if sub != sup else ():
            denied = ((And((case, denial)), NOTHING) for denial in suppositions.denials(refuted))
            for instance, goal in ((case, wanted), *denied):
                if not (found := self._is_in(instance, goal)).value:
                    return found
        return Result(True)

    def existentials(self, role: Role) -> Result[Mapping[Concept, Set[Concept]]]:
        """For each satisfiable named class C, the named classes D but owl:Thing with C ⊑ ∃role.D."""
        if role not in self._existentials:
            classes = self._horn.classes - {THING, NOTHING}
            fillers, satisfiable = sorted(classes), classes - self.subsumees(NOTHING, classes).value
            below = self._subsumees.of_each([Some(role, filler) for filler in fillers], satisfiable)
            found: dict[Concept, set[Concept]] = {}
            for filler, concepts in zip(fillers, below.value, strict=True):
                for concept in concepts:
                    found.setdefault(concept, set()).add(filler)
            self._existentials[role] = Result(found, below.caveats)
        return self._existentials[role]

    def dependencies(self, concepts: Set[Concept]) -> Mapping[Concept, Set[Concept]]:
        """For each of the named classes, those among them that its instances are in or have a path to."""
        return self._subsumees.dependencies(concepts)

    def types(self, nodes: Collection[Node]) -> Result[Mapping[Node, Set[Concept]]]:
        """The named classes of each individual, without owl:Thing."""
        return Result(self._horn.goals(self._all_classes, nodes), self._horn.caveats(self._all_classes))

    @cached_property
    def has_individuals(self) -> bool:
        horn = self._horn
        if any(horn.facts.used(horn.classes, horn.rewriter.signature.properties())):
            return True  # Seen without a list of them all.
        generated = frozenset(filter(FRESH.__le__, map(itemgetter(0), horn.theory.form.existentials)))
        if any(horn.facts.used(generated, frozenset())):
            return True  # A mapping's `some` asserts concepts that have no name.
        return any(node != SOMEBODY for node in horn.facts.individuals())

    @cached_property
    def _goals(self) -> list[Concept]:
        return [*sorted(self._horn.classes - {THING, NOTHING}), NOTHING]

    @cached_property
    def _all_classes(self) -> Rewriting:
        """The one program that every question about all the classes of individuals shares."""
        return self._horn.rewriter.rewriting(all_types_query(self._goals))

    @collector_paused()
    def _classified(self, concepts: Iterable[Concept]) -> dict[Concept, frozenset[Concept]]:
        """The superclasses of these classes, and of those that were asked about before."""
        classes = self._horn.classes
        above = self._known.superclasses(wanted := set(concepts), classes)
        if missing := sorted(wanted.difference(above)):
            with step("classifying"):
                outcomes = self._hypotheses.outcomes([(concept,) for concept in missing], classes)
            above.update(zip(missing, (found or classes for found in outcomes), strict=True))
        return above

    def _instance(self, expression: ClassExpression, more: Sequence[Axiom] = ()) -> "_Instance | None":
        """An instance of an expression without unions, given `more` axioms. None if it takes the engine."""
        if needs_individuals(self._horn.theory, expression):
            return None
        definitions = list(more)
        simple = simplified(expression, definitions)
        classifier = Classifier(self._horn.extended(definitions)) if definitions else self
        context = context_of(classifier._hypotheses.saturation, simple)
        concepts = classifier._hypotheses.saturated([context])[context]
        if ENTANGLED in concepts and NOTHING not in concepts:
            return None
        return _Instance(classifier, context, concepts, symbols(simple))

    def _is_in(self, expression: ClassExpression, wanted: ClassExpression) -> Result[bool]:
        """Whether an expression without unions is included in one that a query can ask for."""
        instance = self._instance(expression) if self._subsumees.is_readable(wanted) else None
        goal = wanted
        if instance is None or not instance.classifier._subsumees.is_readable(wanted):
            goal = fresh()
            instance = self._instance(expression, [SubClassOf(wanted, goal)])
        if instance is None:
            return suppositions.is_subclass(self._horn, expression, wanted)
        if NOTHING in instance.concepts:
            holds = True
        elif isinstance(goal, int):
            holds = goal in instance.concepts
        else:
            graph = instance.classifier._hypotheses.saturation.graph
            holds = instance.context in graph.instances(goal, self._horn.theory.roles)
        return Result(
            holds,
            () if holds else instance.classifier._hypotheses.caveats_for(symbols(goal), instance.assumed),
        )

    def _subsumers_by_engine(self, expression: ClassExpression) -> Result[Set[Concept]]:
        for horn, node in suppositions.examples(self._horn, expression):
            rewriting = self._all_classes
            if horn.theory is not self._horn.theory:
                rewriting = horn.rewriter.rewriting(all_types_query(self._goals))
            return Result({THING, *horn.goals(rewriting, [node])[node]}, horn.caveats(rewriting))
        return Result(self._horn.classes)

    def _caveats(self, concepts: Collection[Concept]) -> tuple[Caveat, ...]:
        """Why these classes may lack superclasses. A long run of questions gets the caveats of all."""
        self._judged += len(self._horn.classes)
        if self._judged > THRESHOLDS.classes_judged:
            return (*self._caveats_of_all, *self._hypotheses.engine_caveats)
        return self._hypotheses.caveats_for(self._horn.classes, set(concepts))

    @cached_property
    def _caveats_of_all(self) -> tuple[Caveat, ...]:
        return self._hypotheses.caveats_for(self._horn.classes, self._horn.classes)


class _Instance(NamedTuple):
    """An arbitrary instance of a class expression."""

    classifier: Classifier
    """The one whose saturation has it, with any axioms that it took to say the expression."""
    context: Context
    concepts: Set[Concept]
    assumed: Set[int]
    """The classes and properties that supposing it gives instances."""
