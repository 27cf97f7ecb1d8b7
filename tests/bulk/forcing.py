"""Forces the bulk pass on small inputs, and hands each of its models to the checker of the search's."""

from collections import defaultdict
from contextlib import contextmanager
from itertools import count
from types import SimpleNamespace
from unittest.mock import patch

from elowl.bulk.mending import Mender
from elowl.cases.symbols import IMPLIED, IMPLIED_VALUES, VALUE
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model.axioms import ClassAssertion, PropertyAssertion
from elowl.model.datatypes.members import Members
from elowl.model.ids import is_literal
from elowl.model.values import value_key
from tests.cases.checker import violations


@contextmanager
def in_bulk(check_every=1):
    """Yields a list with an entry for each model that is found. The first of `check_every` is checked."""
    mend, found = Mender.mend, []

    def mending(mender, *budget):
        mend(mender, *budget)
        model, rules = mender.model, mender.rules
        if not (model.clashes or model.unsolved or rules.clauses.shortfall):
            if check_every and len(found) % check_every == 0:
                individuals = {*model.graph.facts.individuals(), *rules.individuals()}
                false = violations(written_out(model, rules), stated(model, rules), individuals)
                assert not false, f"false in the model: {false}"
            found.append(model.states.size())

    with (
        patch.object(THRESHOLDS, "bulk_from", 0),
        patch.object(THRESHOLDS, "whole_until", 0),
        patch.object(THRESHOLDS, "assertions_per_axiom", 0),
        patch.object(Mender, "mend", mending),
    ):
        yield found


def stated(model, rules):
    facts = model.graph.facts
    return [
        *model.axioms,
        *(ClassAssertion(concept, node) for node, concept in facts.types(rules.classes())),
        *(
            PropertyAssertion(role, start, end)
            for start, role, end in facts.edges(rules.signature.properties())
        ),
    ]


def written_out(model, rules):
    """The model with a copy of its solution for each cluster, in the form of the search's own structure."""
    graph, labels, edges = model.graph, {}, defaultdict(lambda: defaultdict(dict))
    objects, values, ranges = count(IMPLIED), count(IMPLIED_VALUES), {}

    def relate(start, role, end):
        edges[start][role][end] = edges[end][-role][start] = None
        if is_literal(end):
            labels[end] = {VALUE: None}

    for node in model.individuals(lambda _: True):
        state, cluster = model.states[node], model.cluster(node)
        labels.setdefault(model.element(node), {}).update(dict.fromkeys(state.label))
        for role in graph.roles:
            for end in graph.all_ends(node, role):
                relate(model.element(node), role, model.element(end))
        if cluster[0] == node:
            solution, ids = state.solution, list(map(model.element, cluster))
            for place in range(solution.size, len(solution.labels)):
                ids.append(next(values if place in solution.ranges else objects))
                labels[ids[-1]] = dict.fromkeys(solution.labels[place])
            ranges.update((ids[place], each) for place, each in solution.ranges.items())
            for place, start in enumerate(ids):
                for role, end in solution.edges[place]:
                    relate(start, role, ids[end])
                for role, end in solution.anchors.get(place, ()):
                    relate(start, role, model.element(end))

    taken = {
        value_key(rules.terms.literal(n))
        for n in (*labels, *rules.nominals)
        if is_literal(n) and n not in ranges
    }
    literals = {}
    for value, data_range in ranges.items():
        literals[value] = next(each for each in Members(data_range) if each and value_key(each) not in taken)
        taken.add(value_key(literals[value]))
    return SimpleNamespace(
        structure=SimpleNamespace(labels=labels, edges=edges, merged={}, representative=model.element),
        translator=SimpleNamespace(terms=rules.terms),
        chase=SimpleNamespace(values=SimpleNamespace(literals=literals)),
    )
