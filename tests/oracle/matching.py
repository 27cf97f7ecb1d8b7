"""Finds the answers to a query in one finite model, by trying every tuple of names."""

from collections import Counter
from itertools import product

from tests.oracle.syntax import INDIVIDUALS, LITERAL, THING, VALUES, inverse, is_variable, terms_of


def answers(model, query, named_only=False, known_not=None):
    """The rows of individuals' names and Python values. `known_not(name, concept)` decides negated atoms."""
    names = {name: model.denotes[name] for name in INDIVIDUALS}
    names |= {value: model.denotes[literal] for literal, value in VALUES.items()}
    universe = set(model.denotes.values()) if named_only else model.members(THING) | model.members(LITERAL)
    domains = {
        term: universe if is_variable(term) else {model.denotes[term]}
        for atom in query.atoms
        for term in terms_of(atom)
    }
    edges = []
    for atom in query.atoms:
        match atom:
            case ("type", term, concept):
                allowed = model.members(concept)
            case ("known-not", term, concept):
                allowed = {names[name] for name in INDIVIDUALS if known_not(name, concept)}
            case ("edge", term, role, other) if term == other:
                allowed = model.members(("self", role))
            case ("edge", subject, role, object_):
                edges.append((subject, role, object_))
                continue
        domains[term] = domains[term] & allowed

    domains = _narrow(model, edges, domains)
    if domains is None:
        return set()
    candidates = [[name for name in names if names[name] in domains[variable]] for variable in query.head]
    return {
        row
        for row in product(*candidates)
        if _has_match(model, edges, domains | {v: {names[n]} for v, n in zip(query.head, row, strict=True)})
    }


def _narrow(model, edges, domains):
    """Drops the values that some edge cannot support. None if a term has none left."""
    domains, before = dict(domains), None
    while domains != before:
        before = dict(domains)
        for subject, role, object_ in edges:
            domains[object_] = domains[object_] & model.image(role, domains[subject])
            domains[subject] = domains[subject] & model.image(inverse(role), domains[object_])
    return domains if all(domains.values()) else None


def _has_match(model, edges, domains):
    domains = _narrow(model, edges, domains)
    if domains is None:
        return False
    # Narrowing decides a forest, so only a variable on a cycle of undecided ones needs a guess.
    links = [(s, o) for s, _, o in edges if len(domains[s]) > 1 and len(domains[o]) > 1]
    while links:
        degree = Counter(term for link in links for term in link)
        if min(degree.values()) > 1:
            variable = min(degree, key=lambda term: len(domains[term]))
            return any(_has_match(model, edges, domains | {variable: {x}}) for x in domains[variable])
        links = [(s, o) for s, o in links if degree[s] > 1 and degree[o] > 1]
    return True
