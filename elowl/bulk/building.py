"""The pass over all assertions that gives each individual its sure concepts."""

from elowl.bulk.labels import LabelRules
from elowl.bulk.mending import Mender
from elowl.bulk.model import EMPTY, Label, Model, State
from elowl.cases.symbols import EQUAL
from elowl.helpers.memo import Memo
from elowl.model.facts import Facts
from elowl.model.ids import Concept, Node, Role


def start_model(rules: LabelRules, facts: Facts, properties: frozenset[Role], model: Model) -> Mender:
    """Fill an empty model with what is sure without any search. It leaves every individual dirty."""
    mender, graph = Mender(model, rules), model.graph
    deduction = mender.deduction
    graph.read_from(facts, properties)
    by_role = rules.clauses.by_role
    watched = mender.solver.neighbourhoods.watched(graph.roles).tested
    graph.load(
        {
            *watched,
            *(
                role
                for role in graph.roles
                if by_role[role].universals or rules.joins_ends(role) or rules.watch(role).wished
            ),
        }
    )
    state_of = Memo[Label, State](lambda label: State(label, EMPTY, label))
    model.states.update((node, state_of[label]) for node, label in _stated_labels(rules, model).items())
    deduction.is_starting = True
    deduction.soil(model.states)
    for node in model.states:
        deduction.send_all(node)
    for start, role, end in sorted(rules.translation.edges, key=lambda edge: edge[1] == EQUAL):
        deduction.connect(start, role, end, None)
    deduction.propagate()
    for role in sorted(graph.asserted):
        if role > 0 and _may_tie(rules, model, role):
            for start in sorted(graph.starts(role)):
                model.clock.check()
                for end in graph.ends(start, role):
                    if tied := deduction.ties(start, role, end):
                        deduction.join(tied)
    deduction.is_starting = False
    mender.firing.is_all_new = True
    return mender


def _stated_labels(rules: LabelRules, model: Model) -> dict[Node, Label]:
    """Each individual with its classes and the domains of its edges. Those that axioms name come first."""
    translation, graph, closed = rules.translation, model.graph, rules.closed
    facts = graph.facts
    labels = {node: rules.start(node) for node in rules.individuals()}
    named, blank = rules.start(0), rules.start(0, named=False)
    for node in sorted(facts.individuals()):
        labels.setdefault(node, named if node > 0 else blank)
    model.clock.check()
    alone = Memo[Concept, Label](lambda concept: frozenset({concept}))
    for source in (translation.types, facts.types(rules.classes())):
        for node, concept in source:
            labels[node] = closed(labels[node], alone[concept])
    model.clock.check()
    domains = {role: rules.passed(EMPTY, -role) for role in graph.asserted}
    leading = {
        role for role in domains if domains[role] and (role > 0 or not rules.signature.is_data_role(-role))
    }
    for node, role in graph.all_starts(leading):
        labels[node] = closed(labels[node], domains[role])
    return labels


def _may_tie(rules: LabelRules, model: Model, role: Role) -> bool:
    clauses = rules.clauses.by_role[role]
    is_key = bool(rules.clauses.by_role[-role].at_most) and not rules.signature.is_object_role(role)
    return is_key or role in rules.tied or bool(clauses.loops or clauses.disjoint & model.graph.roles)
