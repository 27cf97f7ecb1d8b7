"""A naive restricted chase: it repairs violated axioms, one level of new elements at a time.

Every fact it derives follows from the axioms, so every match in it is certain at any depth.
"""

import random
from collections import defaultdict
from itertools import combinations

from tests.oracle.syntax import (
    BLANK,
    BOTTOM_DATA_ROLE,
    BOTTOM_ROLE,
    DATATYPES,
    INDIVIDUALS,
    LITERAL,
    NOTHING,
    THING,
    TOP_ROLE,
    VALUES,
    inverse,
)

DATATYPE_AXIOMS = (
    ("subclass", "xsd:nonNegativeInteger", "xsd:integer"),
    ("subclass", "xsd:integer", "xsd:decimal"),
    ("disjoint", "xsd:decimal", "xsd:string"),
)


class Chase:
    """A finite part of a universal model. Elements are integers.

    With `fold`, all that need the same existential share one witness. That model has too many matches,
    which makes it a source of queries that a folding reasoner gets wrong without its filter.
    """

    def __init__(self, axioms, fold=False):
        self.axioms = (*axioms, *DATATYPE_AXIOMS)
        self.shared_witnesses = {} if fold else None
        self.required = defaultdict(set)  # concept -> the elements that must be in it
        self.edges = defaultdict(lambda: defaultdict(set))  # role or inverse -> element -> successors
        self.equalities = []
        self.clash = False
        self.created = self._before_last_level = 0
        self.denotes = {name: self._create(THING) for name in (*INDIVIDUALS, BLANK)}
        elements = {value: self._create(LITERAL) for value in dict.fromkeys(VALUES.values())}
        self.denotes |= {literal: elements[value] for literal, value in VALUES.items()}
        for datatype, values in DATATYPES.items():
            self.required[datatype] |= {elements[value] for value in values}
        self._saturate()

    def successors(self, role, element):
        if role in (TOP_ROLE, inverse(TOP_ROLE)):
            return self.required[THING] if element in self.required[THING] else set()
        return self.edges[role].get(element, set())

    def image(self, role, elements):
        return set().union(*(self.successors(role, element) for element in elements))

    def members(self, concept):
        """The elements that are in a positive concept now."""
        match concept:
            case str():
                return set(self.required[concept])
            case ("and", *parts):
                return set.intersection(*map(self.members, parts))
            case ("some", role, filler):
                return self.image(inverse(role), self.members(filler))
            case ("value", role, term):
                return self.members(("some", role, ("one", term)))
            case ("one", term):
                return {self.denotes[term]}
            case ("self", role):
                return {x for x in self.required[THING] if x in self.successors(role, x)}
        raise ValueError(f"{concept} is not a positive concept")

    def edge_count(self):
        return sum(len(targets) for relation in self.edges.values() for targets in relation.values())

    def grow(self, most=None):
        """Gives every unmet existential a witness, or `most` of the newest. False if there was none."""
        unmet = [
            (concept, element)
            for concept, elements in list(self.required.items())
            if concept[0] == "some"
            for element in sorted(elements - self._satisfied(concept))
        ]
        if most is not None:
            newest = [need for need in unmet if need[1] > self._before_last_level] or unmet
            unmet = random.Random(self.created).sample(newest, min(most, len(newest)))
        self._before_last_level = self.created
        for concept, element in unmet:
            _, role, filler = concept
            witnesses = {} if self.shared_witnesses is None else self.shared_witnesses
            if concept not in witnesses:
                witnesses[concept] = self._create(LITERAL if filler in DATATYPES else THING)
            self.required[filler].add(witnesses[concept])
            self._link(role, element, {witnesses[concept]})
        self._saturate()
        return bool(unmet)

    def _satisfied(self, concept):
        """The elements that are in a concept or are already required to be."""
        match concept:
            case ("and", *parts):
                found = set.intersection(*map(self._satisfied, parts))
            case ("some", role, filler):
                return self.image(inverse(role), self.required[filler] | self._satisfied(filler))
            case ("all", _, _) | ("not", _):
                found = set()
            case _:
                found = self.members(concept)
        return found | self.required[concept]

    def _create(self, sort):
        self.created += 1
        self.required[sort].add(self.created)
        return self.created

    def _link(self, role, source, targets):
        for target in targets - self.successors(role, source):
            self.edges[role][source].add(target)
            self.edges[inverse(role)][target].add(source)

    def _sources(self, role):
        return self.image(inverse(role), self.required[THING] | self.required[LITERAL])

    def _saturate(self):
        """Applies every rule that creates no element, until none changes anything."""
        before = None
        while before != (size := (sum(map(len, self.required.values())), self.edge_count())):
            before = size
            for axiom in self.axioms:
                self._apply(axiom)
            for concept, elements in list(self.required.items()):
                self._require(concept, set(elements))
            if self._merge():
                before = None
        self.clash |= bool(self.required[NOTHING] or self.edges[BOTTOM_ROLE] or self.edges[BOTTOM_DATA_ROLE])
        self.clash |= len({self.denotes[literal] for literal in VALUES}) < len(DATATYPES[LITERAL])
        self.clash |= any(
            self.denotes[literal] in self.required[datatype] and value not in values
            for datatype, values in DATATYPES.items()
            for literal, value in VALUES.items()
        )

    def _apply(self, axiom):
        denotes = self.denotes
        match axiom:
            case ("subclass", left, right):
                self.required[right] |= self.members(left)
            case ("equivalent", left, right):
                self._apply(("subclass", left, right))
                self._apply(("subclass", right, left))
            case ("disjoint", left, right):
                self._apply(("subclass", ("and", left, right), NOTHING))
            case ("domain", role, concept):
                self.required[concept] |= self._sources(role)
            case ("range", role, concept):
                self._apply(("domain", inverse(role), concept))
            case ("chain", (first, *rest), super_role):
                for source in self._sources(first):
                    targets = self.successors(first, source)
                    for role in rest:
                        targets = self.image(role, targets)
                    self._link(super_role, source, targets)
            case ("subproperty", role, super_role):
                self._apply(("chain", (role,), super_role))
            case ("equivalent-properties", left, right):
                self._apply(("subproperty", left, right))
                self._apply(("subproperty", right, left))
            case ("inverse", left, right):
                self._apply(("equivalent-properties", left, inverse(right)))
            case ("symmetric", role):
                self._apply(("subproperty", role, inverse(role)))
            case ("transitive", role):
                self._apply(("chain", (role, role), role))
            case ("reflexive", role):
                self._apply(("subclass", THING, ("self", role)))
            case ("irreflexive", role):
                self._apply(("subclass", ("self", role), NOTHING))
            case ("asymmetric", role):
                self._apply(("disjoint-properties", role, inverse(role)))
            case ("disjoint-properties", left, right):
                self.clash |= any(
                    self.successors(left, x) & self.successors(right, x) for x in self._sources(left)
                )
            case ("functional", role):
                self.equalities += [set(self.successors(role, x)) for x in self._sources(role)]
            case ("inverse-functional", role):
                self._apply(("functional", inverse(role)))
            case ("key", concept, roles):
                named = {denotes[name] for name in INDIVIDUALS}
                values = named | self.required[LITERAL]
                self.equalities += [
                    {x, y}
                    for x, y in combinations(named & self.members(concept), 2)
                    if all(self.successors(role, x) & self.successors(role, y) & values for role in roles)
                ]
            case ("type", term, concept):
                self.required[concept].add(denotes[term])
            case ("edge", subject, role, object_):
                self._link(role, denotes[subject], {denotes[object_]})
            case ("no-edge", subject, role, object_):
                self.clash |= denotes[object_] in self.successors(role, denotes[subject])
            case ("same", left, right):
                self.equalities.append({denotes[left], denotes[right]})
            case ("different", left, right):
                self.clash |= denotes[left] == denotes[right]
            case _:
                raise ValueError(f"the chase has no rule for {axiom}")

    def _require(self, concept, elements):
        match concept:
            case str() | ("some", _, _):
                pass
            case ("and", *parts):
                for part in parts:
                    self.required[part] |= elements
            case ("all", role, filler):
                self.required[filler] |= self.image(role, elements)
            case ("not", negated):
                self.required[NOTHING] |= elements & self.members(negated)
            case ("one", term):
                self.equalities.append({self.denotes[term], *elements})
            case ("value", role, term):
                self._link(inverse(role), self.denotes[term], elements)
            case ("self", role):
                for element in elements:
                    self._link(role, element, {element})
            case _:
                raise ValueError(f"the chase has no rule for {concept}")

    def _merge(self):
        """Replaces each set of equal elements by its oldest. False if there was nothing to merge."""
        older = {}

        def oldest(element):
            while element in older:
                element = older[element]
            return element

        for group in self.equalities:
            roots = set(map(oldest, group))
            older |= dict.fromkeys(roots - {min(roots)}, min(roots))
        self.equalities = []
        if not older:
            return False
        for mapping in (self.denotes, self.shared_witnesses or {}):
            mapping.update({key: oldest(element) for key, element in mapping.items()})
        for concept, elements in self.required.items():
            self.required[concept] = set(map(oldest, elements))
        for role, relation in self.edges.items():
            self.edges[role] = defaultdict(set)
            for source, targets in relation.items():
                self.edges[role][oldest(source)] |= set(map(oldest, targets))
        return True
