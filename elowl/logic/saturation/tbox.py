"""The rules that the saturation runs for a theory, and what it must know about the theory's individuals."""

from collections.abc import Set
from functools import cached_property

from elowl.helpers.allocation import collector_paused
from elowl.helpers.graphs import reachable
from elowl.helpers.thresholds import THRESHOLDS
from elowl.logic.derivations import Derivations
from elowl.logic.revision import Revision
from elowl.logic.saturation.entanglement import add_entanglement
from elowl.logic.saturation.rules import ENTANGLED, RuleIndex
from elowl.logic.theory import Premises, Theory
from elowl.model.ids import THING, Concept, fresh, is_literal
from elowl.model.normal import Existential, Inclusion, NormalForm


class TBox:
    """A theory, compiled for the saturation. It depends on no assertion."""

    @collector_paused()
    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.derivations = Derivations(theory, Premises(NormalForm()))
        """It names the states of automata, so the engine must be asked through it."""
        form = theory.form
        inclusions, restrictions = self.derivations.unfolded()
        inclusions += form.inclusions
        # A filler {a} becomes the individual itself. Anything else that comes to be in {a} is entangled.
        stand_ins = {nominal: fresh() for nominal, node in form.nominals.items() if not is_literal(node)}
        for nominal, stand_in in stand_ins.items():
            inclusions += [Inclusion((nominal,), stand_in), Inclusion((nominal,), ENTANGLED)]
        existentials = form.existentials
        if stand_ins:
            existentials = [Existential(c, role, stand_ins.get(f, f)) for c, role, f in existentials]
        self.rules = RuleIndex(
            inclusions,
            restrictions,
            existentials,
            theory.roles.below,
            self.derivations.domains,
            self.derivations.withheld,
            values=form.implied_ranges.keys(),
            individuals={stand_in: form.nominals[nominal] for nominal, stand_in in stand_ins.items()},
        )
        add_entanglement(theory, self.rules)

    def revised(self, theory: Theory, revision: Revision) -> "TBox | None":
        """The TBox of a revised theory, if only a few `A ⊑ B` and `A ⊑ ∃r.B` between named classes differ."""
        old, rules = self.theory, revision.named_rules()
        if (
            rules is None
            or len(rules) > THRESHOLDS.most_revised_rules
            or self.rules.individuals
            or old.form.disjoint_roles
            or old.not_passed_down != theory.not_passed_down
            or old.chained_domains != theory.chained_domains
        ):
            return None
        tbox = TBox.__new__(TBox)
        tbox.theory, tbox.derivations = theory, self.derivations
        tbox.rules = self.rules.revised(*map(self._with_domains, (revision.gained, revision.lost)))
        return tbox

    def _with_domains(self, form: NormalForm) -> NormalForm:
        """Some rules, with the inclusions that say that their existentials give a role a subject."""
        domains = self.rules.domains
        implied = [Inclusion((c,), domains[role]) for c, role, _ in form.existentials if role in domains]
        return NormalForm([*form.inclusions, *implied], existentials=form.existentials)

    @cached_property
    def active(self) -> Set[Concept]:
        """The concepts that can give an individual more than their told superconcepts."""
        return self.rules.premises.union(self.rules.successors, self.theory.equating) - {THING}

    @cached_property
    def asked_of_individuals(self) -> Set[Concept]:
        """The concepts that an edge to an individual reads, and those that it may tell the individual."""
        rules = self.rules
        roles = {rule.role for rule in rules.existentials if rule.filler in rules.individuals}
        edges = [rules.edge(role) for role in roles]
        told = {head for edge in edges for heads in edge.down.values() for head in heads}
        told.update(rules.domains.get(-role, THING) for role in roles)
        implied = reachable(told, lambda concept: rules.supers.get(concept, ()))
        return (implied & rules.premises).union(*(edge.up for edge in edges)) - {THING, *rules.upward}
