"""`KnowledgeBase`, the one public class of this package."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence, Set
from copy import copy
from functools import cached_property, lru_cache
from itertools import chain
from typing import TYPE_CHECKING, TypeVar, assert_never, cast

from elowl.engines import Engine
from elowl.helpers.clock import Clock
from elowl.helpers.log import step
from elowl.helpers.thresholds import THRESHOLDS
from elowl.knowledge.classes.classifier import Classifier
from elowl.knowledge.classes.hierarchy import KnownHierarchy
from elowl.knowledge.classes.kept import KeptClassification, kept_form
from elowl.knowledge.classes.subproperties import superproperties
from elowl.knowledge.horn import suppositions
from elowl.knowledge.horn.consistency import ClashSite, Conflict
from elowl.knowledge.horn.part import HornPart
from elowl.knowledge.horn.rewriter import Rewriter
from elowl.knowledge.questions import entailment, negation
from elowl.knowledge.questions.fillers import fillers
from elowl.knowledge.questions.relations import inferred_pairs
from elowl.knowledge.questions.support import Support, degree, support
from elowl.knowledge.questions.whole_plan import WholePlan, whole_plan
from elowl.knowledge.search.settling import AnySearch, Settler
from elowl.knowledge.search.terminology import Terminology
from elowl.logic.theory import Theory
from elowl.model.axioms import Axiom, ClassAssertion, PropertyAssertion, SameIndividual, SubClassOf
from elowl.model.changes import AxiomChanges, Changes
from elowl.model.counterexample import Counterexample
from elowl.model.expressions import Cardinality, ClassExpression, DataRange, HasSelf, Only, Some
from elowl.model.facts import Facts
from elowl.model.ids import (
    NOTHING,
    SOMEBODY,
    THING,
    TOP_OBJECT_PROPERTY,
    Concept,
    Node,
    Role,
    fresh,
    is_blank,
    top_and_bottom,
)
from elowl.model.normal import AxiomCaveat, NormalForm, RoleInclusion
from elowl.model.parts import parts
from elowl.model.plan import Edge
from elowl.model.queries import ConjunctiveQuery, Row, Term, ValuesAtom, all_types_query, without_blanks
from elowl.model.result import Result
from elowl.model.signature import Signature
from elowl.model.terms import Terms
from elowl.rewriting.reach import named_terms, reach
from elowl.store.kept.tables import KeptTables

if TYPE_CHECKING:
    from elowl.cases import Verdict

T = TypeVar("T")


class KnowledgeBase:
    """Axioms and assertions at one moment, and what follows from them.

    A method takes the user's own ids and returns its value with its caveats. Representatives of equal
    individuals, the top property and the choice of rewriting stay inside. The engine answers first, and what
    it may have missed is searched for by cases, within a budget that `effort` multiplies.

    Apart from the two tests for a conflict, every method takes it that the knowledge base is consistent, and
    raises `Inconsistent` if the search shows otherwise.
    """

    def __init__(self, horn: HornPart, settler: Settler, classifier: Classifier | None = None) -> None:
        self._horn, self._settler = horn, settler
        self._classifier = classifier or Classifier(horn)
        self._terminology = Terminology(horn, self._classifier, settler)
        self._supports: dict[tuple[ConjunctiveQuery, bool], Support | None] = {}
        self._property_hierarchies: dict[frozenset[Role], Result[Mapping[Role, Set[Role]]]] = {}
        self._facts: Facts = horn.facts
        self.terms, self.clock = horn.theory.terms, horn.rewriter.clock

    @classmethod
    def open(
        cls,
        axioms: Sequence[Axiom],
        terms: Terms,
        facts: Facts,
        signature: Signature,
        engine: Engine,
        clock: Clock,
        effort: float = 0,
        kept: KeptTables | None = None,
        since: AxiomChanges | None = None,
        *,
        is_mapped: bool = False,
    ) -> "KnowledgeBase":
        """The knowledge base of some axioms and of the assertions that are not among them.

        `kept` is what a store keeps for these axioms, or for those before the changes `since`. It saves
        reading them until one is needed. Its model of the data does not serve if tables are mapped too.
        """
        with step("reading the kept rules" if kept else "normalising the axioms"):
            form = kept_form(kept) if kept else None
            horn = HornPart(Rewriter(Theory(axioms, terms, form), engine, signature, clock), facts)
        if not (kept and form):
            return cls(horn, Settler(horn, effort))
        settler = Settler(horn, effort, kept=None if is_mapped or since else kept)
        opened = cls(horn, settler, Classifier(horn, KnownHierarchy(KeptClassification(kept))))
        return opened.revised(axioms, facts, since) if since else opened

    # Other knowledge bases that are made from this one

    def edited(self, facts: Facts, changes: Changes | None) -> "KnowledgeBase":
        """The same axioms over other assertions. `changes` says how they differ, if that is known."""
        horn = self._horn.edited(facts, changes)
        return KnowledgeBase(horn, self._settler.edited(horn, changes), self._classifier.edited(horn))

    def revised(self, axioms: Sequence[Axiom], facts: Facts, changes: AxiomChanges) -> "KnowledgeBase":
        """Axioms that differ by `changes`, over any assertions. The result takes over what still holds."""
        if not changes:
            return self.edited(facts, None)
        classifier = self._classifier.revised(axioms, facts, changes)
        return KnowledgeBase(classifier.horn, Settler(classifier.horn, self._settler.effort), classifier)

    def assuming(
        self, types: Iterable[tuple[Node, Concept]] = (), edges: Iterable[tuple[Node, Role, Node]] = ()
    ) -> "KnowledgeBase":
        """This knowledge base with some more assertions."""
        return self._of(self._horn.assuming(types, edges), supposed=True)

    def extended(self, axioms: Sequence[Axiom]) -> "KnowledgeBase":
        """This knowledge base with some more axioms."""
        return self._of(self._horn.extended(axioms), supposed=True)

    def over(self, axioms: Sequence[Axiom], facts: Facts, engine: Engine | None = None) -> "KnowledgeBase":
        """Other axioms and assertions about the same names."""
        return self._of(HornPart(self._horn.rewriter.over(axioms, engine), facts), supposed=False)

    def without_search(self) -> "KnowledgeBase":
        """This knowledge base as the engine alone sees it."""
        plain = copy(self)
        plain._settler, plain._property_hierarchies = Settler(self._horn, 0), {}
        plain._terminology = Terminology(self._horn, self._classifier, plain._settler)
        plain._supports = {}
        return plain

    # Names

    @property
    def classes(self) -> frozenset[Concept]:
        """Every named class, with owl:Thing and owl:Nothing."""
        return self._horn.classes

    @cached_property
    def properties(self) -> frozenset[Role]:
        """Every named object and data property, without the top and bottom ones."""
        return self._horn.rewriter.signature.properties()

    @property
    def has_individuals(self) -> bool:
        """Whether there is any individual, named or blank. It reads no list of them."""
        return self._classifier.has_individuals

    def individuals(self, *, blanks: bool = False) -> set[Node]:
        """Every named individual, and with `blanks` the data's blank nodes too."""
        nodes = set(self._facts.individuals()) - {SOMEBODY}
        return nodes if blanks else {node for node in nodes if not is_blank(node)}

    # What is stated

    @property
    def axioms(self) -> Sequence[Axiom]:
        """All but the assertions of named classes and of properties."""
        return self._horn.theory.axioms

    def asserted_types(
        self, classes: frozenset[Concept], node: Node | None = None
    ) -> Iterable[tuple[Node, Concept]]:
        """The assertions of some classes: all, or those about one individual."""
        return self._facts.types(classes, node)

    def asserted_edges(
        self, roles: frozenset[Role], node: Node | None = None
    ) -> Iterable[tuple[Node, Role, Node]]:
        """The assertions of some properties or their inverses: all, or those that start at one node."""
        return self._facts.edges(roles, node)

    def has_assertions(self, classes: frozenset[Concept], roles: frozenset[Role], count: int) -> bool:
        """Whether these names have roughly so many assertions or more. It counts no further."""
        return self._facts.size(classes, roles, count) >= count

    def stated_subproperties(self, role: Role) -> frozenset[Role]:
        """The role, and those that the inclusions among properties put below it."""
        return self._horn.theory.roles.below(role)

    # What the engine makes of the axioms

    @property
    def normal_form(self) -> NormalForm:
        """The rules that the axioms come to, with the parts of axioms that have none."""
        return self._horn.theory.form

    def axiom_caveats(self) -> Sequence[AxiomCaveat]:
        """Every part of an axiom that the engine may not use in full, whatever the data and the query."""
        return self._horn.rewriter.completeness.caveats

    def irregular_chains(self) -> Sequence[RoleInclusion]:
        """The chains that the engine applies between individuals only."""
        return self._horn.theory.roles.irregular

    def implies_elements(self) -> bool:
        """Whether an axiom can call for an element that has no name."""
        return bool(self._horn.theory.generating)

    def stays_named(self, role: Role) -> bool:
        """Whether a role can lead from an individual to nothing but individuals and values."""
        return reach(self._horn.theory, role).stays_named

    def named_terms(self, edges: Sequence[Edge], named: Iterable[Term]) -> Set[Term]:
        """Those terms of a query's edges that cannot match an implied element, given that `named` cannot."""
        return named_terms(self._horn.theory, edges, named)

    # Consistency

    def known_conflict(self) -> Conflict | None:
        """A contradiction that the quicker test finds. None does not claim that there is no other."""
        found = self._settler.bulk_conflict
        return self._classifier.conflict if found is None else found.value

    def conflict(self) -> Result[Conflict | None]:
        """A contradiction, or None if the knowledge base has a model."""
        if (found := self.known_conflict()) is not None:
            return Result(found)
        return self._settler.conflict(self._horn.conflict_caveats())

    def clashes(self) -> Result[list[ClashSite]]:
        """Every place where the knowledge base is contradictory, found in one pass over all its data."""
        return self._settler.clashes()

    def keep_verdict(self, kept: KeptTables) -> None:
        """Write to a store what spares later processes the consistency test of its data, if that is large."""
        self.conflict()
        self._settler.keep(kept, is_consistent=self.known_conflict() is None)

    # Individuals

    def answers(
        self, branches: Sequence[ConjunctiveQuery], *, named_only: bool = False, blanks: bool = False
    ) -> Result[Set[Row]]:
        """The certain answers to a union of queries, under every name of each individual.

        With `named_only`, no variable matches an implied element. With `blanks`, rows may hold the data's
        blank nodes.
        """

        def settled(found: Result[Set[Row]]) -> Result[Set[Row]]:
            if () in found.value:
                return Result(found.value)
            known = found.value if blanks else without_blanks(found.value)
            if blanks and SOMEBODY in chain.from_iterable(known):
                known = {row for row in known if SOMEBODY not in row}
            return self._settler.settled(
                Result(known, found.caveats),
                lambda search: search.answers(branches, known, named_only=named_only, blanks=blanks),
            )

        return self._matched(branches, named_only, None, settled)

    def holds(
        self, branches: Sequence[ConjunctiveQuery], row: Row = (), *, named_only: bool = False
    ) -> Result[bool]:
        """Whether one row is a certain answer. It reads only the facts that it needs."""

        def settled(found: Result[Set[Row]]) -> Result[bool]:
            return self._decided(
                Result(bool(found.value), found.caveats),
                lambda search: search.holds(branches, row, named_only=named_only),
            )

        if not self._horn.has_unread_axioms and self._settler.refutes(branches, row, named_only):
            return Result(False)
        return self._matched(branches, named_only, row, settled)

    def support(self, query: ConjunctiveQuery, *, named_only: bool = False) -> Support | None:
        """The assertions that each first cell of a query's answers has one of, if that can be told."""
        if (query, named_only) not in self._supports:
            found = (
                None if _reads_top_property(query) else support(self._horn, self._settler, query, named_only)
            )
            self._supports[query, named_only] = found
        return self._supports[query, named_only]

    def degree(self, role: Role, node: Node, limit: int) -> int:
        """Roughly how many asserted edges of a role start at a node, for planning. It stops at the limit."""
        return degree(self._horn, role, node, limit)

    def types(self, nodes: Collection[Node]) -> Result[Mapping[Node, Set[Concept]]]:
        """The named classes of each individual, without owl:Thing."""
        found: Result[Mapping[Node, Set[ClassExpression | DataRange]]]
        if self._horn.has_unread_axioms or (bound := self._settler.possible_types(nodes)) is None:
            found = self._classifier.types(nodes)
        else:
            classes = sorted((bound & self.classes) - {THING})
            found = self._one_by_one(classes, nodes) or self._horn.types(classes or [NOTHING], nodes)
        found = self._settler.settled(
            found, lambda search: search.memberships(sorted(self.classes - {THING, NOTHING}), found.value)
        )
        return cast("Result[Mapping[Node, Set[Concept]]]", found)  # Only named classes were asked about.

    def memberships(
        self, expressions: Sequence[ClassExpression], nodes: Collection[Node]
    ) -> Result[Mapping[Node, Set[ClassExpression | DataRange]]]:
        """For each individual, those of the class expressions that it is in."""
        if (checked := self._one_by_one(expressions, nodes)) is not None:
            return checked
        found = self._for(tuple(expressions))._horn.types(expressions, nodes)
        return self._settler.settled(found, lambda search: search.memberships(expressions, found.value))

    def fillers(
        self, role: Role, classes: Set[Concept], nodes: Collection[Node] | None
    ) -> Mapping[Node, Set[Concept]] | None:
        """`memberships` for `role some C` with each of the classes, or None if that takes rules."""
        return fillers(self._horn, role, classes, nodes) if role in self.properties else None

    def is_instance(self, node: Node, expression: ClassExpression) -> Result[bool]:
        """Whether an individual is in a class expression of any form."""
        query = all_types_query([expression])
        if self._settler.has_model() and not (found := self.holds([query], (node,))).caveats:
            return found
        found = suppositions.is_instance(self._for(expression)._horn, node, expression)
        return self._decided(found, lambda search: search.holds([query], (node,)))

    def equal(self, node: Node) -> Result[Set[Node]]:
        """The individual and all that are equal to it, blank ones included."""
        known = set(self._horn.closures.state_for(()).equality.members(node))
        return self._settler.settled(
            Result(known, self._horn.conflict_caveats()), lambda search: search.equal(node, known)
        )

    def inferred_pairs(self, roles: Sequence[Role]) -> Result[Mapping[Role, Set[Row]]]:
        """For each property, the pairs of names and values that it relates and that are not asserted."""
        found = inferred_pairs(self._horn, roles)
        return self._settler.settled(found, lambda search: search.pairs(found.value))

    # Classes

    def superclasses(self, concepts: Collection[Concept]) -> Result[Mapping[Concept, Set[Concept]]]:
        """The named classes that include each of these, and each class above them. It may hold more keys.

        A class is among its own, with owl:Thing. An unsatisfiable class has all classes.
        """
        return self._terminology.superclasses(concepts)

    def unsatisfiable(self, candidates: Set[Concept]) -> Result[Set[Concept]]:
        """Those of the named classes that can have no instance."""
        return self.subsumees(NOTHING, candidates)

    def subsumers(self, expression: ClassExpression) -> Result[Set[Concept]]:
        """The named classes that include the expression: all of them, if it is unsatisfiable."""
        found = self._for(expression)._classifier.subsumers(expression)
        return self._terminology.subsumers(expression, found)

    def subsumees(self, expression: ClassExpression, candidates: Set[Concept]) -> Result[Set[Concept]]:
        """Those of the named classes that the expression includes, unsatisfiable ones among them."""
        found = self._for(expression)._classifier.subsumees(expression, candidates)
        return self._terminology.subsumees(expression, candidates, found)

    def is_subclass(self, sub: ClassExpression, sup: ClassExpression) -> Result[bool]:
        """Whether one class expression is included in another."""
        found = self._for((sub, sup))._classifier.is_subclass(sub, sup)
        return self._terminology.is_subclass(sub, sup, found)

    def existentials(
        self, role: Role, concepts: Set[Concept] | None = None
    ) -> Result[Mapping[Concept, Set[Concept]]]:
        """For each satisfiable named class C that has any, the named classes D with C ⊑ ∃role.D.

        owl:Thing is neither. With `concepts`, the result may lack the classes that are not among them.
        """
        found = self._for(Some(role, THING))._classifier.existentials(role)
        return self._terminology.existentials(role, self.classes if concepts is None else concepts, found)

    def dependencies(self, concepts: Set[Concept]) -> Mapping[Concept, Set[Concept]]:
        """For each of the named classes, those among them that its instances are in or have a path to."""
        return self._classifier.dependencies(concepts)

    # Properties

    def superproperties(self, role: Role) -> Result[Mapping[Role, Set[Role]]]:
        """The hierarchy of the role, which may be an inverse, and of all properties of its kind.

        Each has those that include it, itself and the top property among them. An empty one has all.
        """
        is_data = self._horn.rewriter.signature.is_data_role
        data = is_data(role)
        ends = top_and_bottom(data)
        roles = frozenset({role, *ends, *(other for other in self.properties if is_data(other) == data)})
        if roles not in self._property_hierarchies:
            found = superproperties(self._horn, roles)
            self._property_hierarchies[roles] = self._terminology.superproperties(found)
        return self._property_hierarchies[roles]

    # Axioms

    def entails(self, axiom: Axiom) -> Result[bool]:
        """Whether an axiom follows. A stated one does, even where reasoning could not show it."""
        if axiom in self._horn.theory.axioms:
            return Result(True)
        results = map(self._follows, entailment.questions(self._horn, axiom))
        return next((result for result in results if not result.value), Result(True))

    def _follows(self, question: entailment.Question) -> Result[bool]:
        match question:
            case SubClassOf(sub, sup):
                return self.is_subclass(sub, sup)
            case ClassAssertion(type_, individual):
                return self.is_instance(individual, type_)
            case PropertyAssertion(role, subject, object_):
                return self.holds([entailment.edge_query(role)], (subject, object_))
            case SameIndividual(individuals):
                found = self.equal(individuals[0])
                return Result(True) if found.value >= set(individuals) else Result(False, found.caveats)
            case Counterexample():
                return self._terminology.rules_out(question, entailment.rules_out(self._horn, question))
            case _:
                assert_never(question)

    # Programs

    def prepare(
        self, branches: Sequence[ConjunctiveQuery] | None, *, named_only: bool = False
    ) -> Result[WholePlan]:
        """One plan for a union of queries, or with None for all names, to be run without elowl."""
        return whole_plan(self._for(tuple(branches or ()))._horn, branches, named_only)

    def _of(self, horn: HornPart, *, supposed: bool) -> "KnowledgeBase":
        return KnowledgeBase(horn, Settler(horn, self._settler.effort, supposed=supposed))

    def _matched(
        self,
        branches: Sequence[ConjunctiveQuery],
        named_only: bool,
        row: Row | None,
        settled: Callable[[Result[Set[Row]]], Result[T]],
    ) -> Result[T]:
        """The engine's rows, settled. It tests a negation row by row, so there the search goes first."""
        # VALUES are left out, or the cache behind `_for` would hold every page of a large result.
        atoms = (atom for branch in branches for atom in branch.atoms if not isinstance(atom, ValuesAtom))
        horn = self._for(tuple(atoms))._horn
        if self._settler.effort and not horn.has_unread_axioms and any(map(negation.negates, branches)):
            positive = [branch for branch in branches if not negation.negates(branch)]
            rows = negation.matches(horn, positive, named_only, row).value
            if not (searched := settled(Result(rows, (negation.UNTESTED,)))).caveats:
                return searched
        return settled(negation.matches(horn, branches, named_only, row))

    def _one_by_one(
        self, expressions: Sequence[ClassExpression], nodes: Collection[Node]
    ) -> Result[Mapping[Node, Set[ClassExpression | DataRange]]] | None:
        """The memberships of one individual in large data, each by a check. None if that leaves a doubt.

        The model settles each no, and a yes reads only its own rules. One program for all the expressions
        would read all that the individual is connected to, and again after each edit.
        """
        if len(nodes) != 1 or len(expressions) > THRESHOLDS.most_checks or not self._settler.has_model():
            return None
        (node,), held = nodes, set[ClassExpression | DataRange]()
        for expression in expressions:
            if (found := self.holds([all_types_query([expression])], (node,))).caveats:
                return None
            held.update([expression] if found.value else ())
        return Result({node: held})

    def _decided(self, found: Result[bool], ask: "Callable[[AnySearch], Verdict[bool]]") -> Result[bool]:
        """A yes has no caveat, and one from the engine starts no search."""
        if not found.value:
            found = self._settler.settled(found, ask)
        return Result(True) if found.value else found

    def _for(self, question: Hashable) -> "KnowledgeBase":
        """This knowledge base, with the edges of owl:topObjectProperty if the question reads them."""
        if _reads_top_property(question):
            return self if SOMEBODY in self._horn.theory.form.nominals.values() else self._with_top_property
        return self

    @cached_property
    def _with_top_property(self) -> "KnowledgeBase":
        """The top property costs every individual an edge, so a theory has it only if an axiom reads it."""
        return self.extended([SubClassOf(Some(TOP_OBJECT_PROPERTY, THING), fresh())])


@lru_cache(maxsize=64)
def _reads_top_property(question: Hashable) -> bool:
    restrictions = (p for p in parts(question) if isinstance(p, Some | Only | HasSelf | Cardinality))
    return any(abs(restriction.role) == TOP_OBJECT_PROPERTY for restriction in restrictions)
