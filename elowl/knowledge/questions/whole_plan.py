"""One plan for a whole query. The Reasoner itself takes a branch at a time and spells out equal names."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import reduce
from operator import or_

from elowl.knowledge.horn.part import HornPart
from elowl.logic.relevance import Demand, relevant_program
from elowl.model.facts import Facts
from elowl.model.ids import BUILT_IN_IRIS, is_blank
from elowl.model.normal import NormalForm
from elowl.model.plan import Call, Identified, Plan, Rule
from elowl.model.queries import ConjunctiveQuery, ValuesAtom, Variable
from elowl.model.result import Result
from elowl.rewriting.rewrite import Rewriting

Parts = list[tuple[Rule, ...]]


@dataclass(frozen=True)
class WholePlan:
    """A plan with its assertions. Without a query it has no parts, and its program serves every name."""

    plan: Plan
    facts: Facts
    equal_names: tuple[tuple[int, int], ...]
    """Each representative with each of its other names."""


def whole_plan(
    horn: HornPart, query: Sequence[ConjunctiveQuery] | None, named_only: bool
) -> Result[WholePlan]:
    state = horn.closures.whole()
    one = state.equality.representative
    individuals = set(horn.facts.individuals()) if state.equality else set()
    equal_names = tuple(sorted((one(x), x) for x in individuals if one(x) != x and not is_blank(x)))
    parts: Parts = []
    if query is None:
        classes, properties = horn.classes.difference(BUILT_IN_IRIS), horn.rewriter.signature.properties()
        rewriting = _for_demand(horn, Demand(classes, roles=properties), NormalForm())
    else:
        branches = [state.rewriting(branch, named_only) for branch in query]
        rewriting = branches[0] if len(branches) == 1 else _merged(horn, branches)
        parts = _union([branch.plan for branch in branches])
        _add_equal_names(parts, len(query[0].head), equal_names)
    plan, facts = state.prepared(rewriting)
    not_ours = horn.rewriter.engine.caveats(rewriting.plan)
    caveats = tuple(caveat for caveat in horn.caveats(rewriting) if caveat not in not_ours)
    return Result(WholePlan(Plan(plan.program, tuple(parts)), facts, equal_names), caveats)


def _for_demand(horn: HornPart, demand: Demand, form: NormalForm) -> Rewriting:
    """A rewriting that only has its program."""
    program = relevant_program(horn.theory, demand, form)
    return Rewriting(Plan(program, ((Rule((), ()),),)), form, demand)


def _merged(horn: HornPart, branches: Sequence[Rewriting]) -> Rewriting:
    """One program for all the branches, as it would be for the pieces of a disconnected query."""
    form = NormalForm()
    for branch in branches:
        for field in fields(NormalForm):
            rules = getattr(form, field.name)
            (rules.update if isinstance(rules, dict) else rules.extend)(getattr(branch.form, field.name))
    wanted = (reduce(or_, (getattr(b.demand, field.name) for b in branches)) for field in fields(Demand))
    return _for_demand(horn, Demand(*wanted), form)


def _union(plans: Sequence[Plan]) -> Parts:
    """The plans' parts, and a last one with all their answers that hold no blank node."""
    parts: Parts = []
    answers: list[Rule] = []
    for plan in plans:
        *inner, last = [tuple(_shifted(rule, len(parts)) for rule in part) for part in plan.parts]
        parts += inner
        for rule in last:
            tests = (Identified(term) for term in dict.fromkeys(rule.head) if isinstance(term, Variable))
            answers.append(replace(rule, body=(*rule.body, *tests)))
    return [*parts, tuple(answers)]


def _shifted(rule: Rule, offset: int) -> Rule:
    body = (Call(goal.part + offset, goal.terms) if isinstance(goal, Call) else goal for goal in rule.body)
    return replace(rule, body=tuple(body))


def _add_equal_names(parts: Parts, width: int, pairs: tuple[tuple[int, int], ...]) -> None:
    """A part for each column, in which a representative may give way to another of its names."""
    row, other = tuple(Variable(f"x{column}") for column in range(width)), Variable("other")
    for column in range(width if pairs else 0):
        before = Call(len(parts) - 1, row)
        renamed = (*row[:column], other, *row[column + 1 :])
        parts.append((Rule(row, (before,)), Rule(renamed, (before, ValuesAtom((row[column], other), pairs)))))
