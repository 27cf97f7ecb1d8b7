"""Evaluates axioms on an interpretation, straight from OWL 2's direct semantics.

It shares nothing with the search's clauses. From the search it takes only the elements, their named classes,
their edges and their literals.
"""

from collections import defaultdict
from itertools import combinations, count, pairwise

from elowl.cases import symbols
from elowl.helpers.graphs import reachable
from elowl.model import axioms as ax
from elowl.model import built_ins, datatypes, ids, swrl
from elowl.model import expressions as ex
from elowl.model.axioms import Trait
from elowl.model.parts import parts
from elowl.model.queries import ClassAtom, RoleAtom, Variable
from elowl.model.values import value_key

GENERATIONS = 3
"""How far an infinite model is written out. Its axioms are evaluated on the first two generations."""


class Interpretation:
    """Objects are numbers and values are the keys of their literals."""

    def __init__(self, finder, axioms):
        structure, terms = finder.structure, finder.translator.terms
        self.terms, self._structure = terms, structure
        self.types, self.literals, self._values = {}, {}, {}
        self.ends = defaultdict(lambda: defaultdict(set))
        self._members = {}
        for element, label in structure.labels.items():
            if element in structure.merged:
                continue
            if ids.THING in label:
                self.types[element] = label.keys()
            elif symbols.VALUE in label:
                is_implied = element >= symbols.IMPLIED_VALUES
                literal = finder.chase.values.literals[element] if is_implied else terms.literal(element)
                assert value_key(literal) not in self.literals, f"two elements are the value {literal}"
                self._values[element], self.literals[value_key(literal)] = value_key(literal), literal
        self.checked = set(self.types)
        self._add_edges()
        self._close(axioms)

    def denotation(self, node):
        if ids.is_literal(node):
            literal = self.terms.literal(node)
            self.literals.setdefault(value_key(literal), literal)
            return value_key(literal)
        return self._structure.representative(node)

    def successors(self, role, element):
        if abs(role) == ids.TOP_OBJECT_PROPERTY:
            return self.types.keys()
        return self.ends[role][element]

    def pairs(self, role):
        return {
            (start, end) for start in (*self.types, *self.literals) for end in self.successors(role, start)
        }

    def members(self, expression):
        if expression not in self._members:
            self._members[expression] = {each for each in self.types if self._is_in(each, expression)}
        return self._members[expression]

    def has(self, filler, element):
        if isinstance(filler, ex.DataRange):
            return (
                element in self.literals and datatypes.contains(filler, self.literals[element]) is not False
            )
        return filler == ids.THING or element in self.members(filler)

    def _is_in(self, element, expression):
        match expression:
            case int():
                return expression in self.types[element]
            case ex.And(operands):
                return all(self.has(operand, element) for operand in operands)
            case ex.Or(operands):
                return any(self.has(operand, element) for operand in operands)
            case ex.Not(operand):
                return not self.has(operand, element)
            case ex.OneOf(individuals):
                return element in map(self.denotation, individuals)
            case ex.HasSelf(role):
                return element in self.successors(role, element)
            case ex.Some(role, filler):
                return any(self.has(filler, end) for end in self.successors(role, element))
            case ex.Only(role, filler):
                return all(self.has(filler, end) for end in self.successors(role, element))
            case ex.Cardinality(role, least, most, filler):
                number = sum(self.has(filler, end) for end in self.successors(role, element))
                return least <= number and (most is None or number <= most)
        raise AssertionError(expression)

    def _relate(self, start, role, end):
        start, end = self._values.get(start, start), self._values.get(end, end)
        self.ends[role][start].add(end)
        self.ends[-role][end].add(start)

    def _add_edges(self):
        """A link's end is copied, with the implied objects around it. The last generation is folded."""
        structure, edges, links = self._structure, defaultdict(list), defaultdict(lambda: defaultdict(list))
        for start in self.types:
            for role, ends in structure.edges[start].items():
                plain = symbols.unlinked(role)
                for end in ends.keys() - structure.merged.keys():
                    if not (symbols.is_link(role) or symbols.is_own_role(role)):
                        edges[start].append((role, end))
                        self._relate(start, role, end)
                    elif role == symbols.link(plain):
                        links[start][end].append(plain)
        numbers = count(1 << 60)

        def copied(originals):
            copies = {original: next(numbers) for original in originals}
            for original, copy in copies.items():
                self.types[copy] = self.types[original]
                for role, end in edges[original]:
                    self._relate(copy, role, copies.get(end, end))
            return copies

        def implied_neighbours(element):
            return [end for _, end in edges[element] if symbols.is_implied_object(end)]

        parents = [(element, element) for element in links]
        witnesses = [witness for ends in links.values() for witness in ends]
        folded = copied(reachable(witnesses, lambda each: [*implied_neighbours(each), *links.get(each, ())]))
        for generation in range(1, GENERATIONS + 1):
            children = []
            for original, parent in parents + (list(folded.items()) if generation == GENERATIONS else []):
                for witness, roles in links.get(original, {}).items():
                    is_last = generation == GENERATIONS
                    copies = folded if is_last else copied(reachable([witness], implied_neighbours))
                    children += () if is_last else copies.items()
                    for role in roles:
                        self._relate(parent, role, copies[witness])
            if generation == 1:
                self.checked.update(copy for _, copy in children)
            parents = children

    def _close(self, axioms):
        """Each property gets the least extension that the inclusions allow."""
        inclusions = [each for axiom in axioms for each in _inclusions(axiom)]
        is_growing = True
        while is_growing:
            is_growing = False
            for chain, sup in inclusions:
                for start in (*self.types, *self.literals):
                    ends = {start}
                    for role in chain:
                        ends = {end for middle in ends for end in self.successors(role, middle)}
                    for end in ends.difference(self.successors(sup, start)):
                        self._relate(start, sup, end)
                        is_growing = True


def _inclusions(axiom):
    match axiom:
        case ax.SubPropertyOf(chain, sup):
            return [(chain, sup)]
        case ax.EquivalentProperties(roles):
            return [((first,), second) for first in roles for second in roles]
        case ax.InverseProperties(first, second):
            return [((first,), -second), ((-second,), first)]
        case ax.Characteristic(Trait.TRANSITIVE, role):
            return [((role, role), role)]
        case ax.Characteristic(Trait.SYMMETRIC, role):
            return [((role,), -role)]
    return []


def violations(finder, axioms, individuals):
    """The axioms, assertions among them, that are false in the finder's structure."""
    model = Interpretation(finder, axioms)
    mentioned = {part for axiom in axioms for part in parts(axiom) if isinstance(part, int)}
    named = {model.denotation(node) for node in individuals if not ids.is_blank(node)}
    values = {model.denotation(node) for node in mentioned if ids.is_literal(node)}
    bottoms = [
        ax.DisjointProperties((role, role)) for role in (ids.BOTTOM_OBJECT_PROPERTY, ids.BOTTOM_DATA_PROPERTY)
    ]
    everything = [*axioms, *bottoms, ax.DisjointClasses((ids.NOTHING, ids.THING))]
    return [axiom for axiom in everything if not _holds(axiom, model, named, values)]


def _holds(axiom, model, named, values):
    of = model.denotation

    def members(expression):
        return model.members(expression) & model.checked

    match axiom:
        case ax.SubClassOf(sub, sup):
            return members(sub) <= members(sup)
        case ax.EquivalentClasses(operands):
            return all(members(first) == members(second) for first, second in pairwise(operands))
        case ax.DisjointClasses(operands):
            return not any(members(first) & members(second) for first, second in combinations(operands, 2))
        case ax.DisjointUnion(whole, operands):
            both = ax.EquivalentClasses((whole, ex.Or(operands))), ax.DisjointClasses(operands)
            return all(_holds(each, model, named, values) for each in both)
        case ax.DisjointProperties(roles):
            return not any(
                model.pairs(first) & model.pairs(second) for first, second in combinations(roles, 2)
            )
        case ax.Domain(role, domain):
            return members(ex.Some(role, ids.THING)) <= members(domain)
        case ax.Range(role, range_):
            return all(
                model.has(range_, end)
                for _, end in model.pairs(role)
                if end in model.checked or end in model.literals
            )
        case ax.Characteristic(Trait.FUNCTIONAL | Trait.INVERSE_FUNCTIONAL as trait, role):
            role = role if trait is Trait.FUNCTIONAL else -role
            return all(len(model.successors(role, start)) <= 1 for start in (*model.checked, *model.literals))
        case ax.Characteristic(Trait.ASYMMETRIC, role):
            return not model.pairs(role) & model.pairs(-role)
        case ax.Characteristic(Trait.REFLEXIVE, role):
            return members(ex.HasSelf(role)) == model.checked
        case ax.Characteristic(Trait.IRREFLEXIVE, role):
            return not members(ex.HasSelf(role))
        case ax.HasKey(owner, roles):
            usable = named | model.literals.keys()
            return not any(
                all(usable & model.successors(role, first) & model.successors(role, second) for role in roles)
                for first, second in combinations(members(owner) & named, 2)
            )
        case ax.ClassAssertion(type_, individual):
            return of(individual) in members(type_)
        case ax.PropertyAssertion(role, start, end):
            return of(end) in model.successors(role, of(start))
        case ax.NegativePropertyAssertion(role, start, end):
            return of(end) not in model.successors(role, of(start))
        case ax.SameIndividual(individuals):
            return len(set(map(of, individuals))) == 1
        case ax.DifferentIndividuals(individuals):
            return len(set(map(of, individuals))) == len(individuals)
        case swrl.SwrlRule(body, head):
            return all(
                head and all(any(_matches([atom], binding, model, ())) for atom in head)
                for (binding,) in _matches(body, {}, model, named | values)
            )
    assert isinstance(axiom, ax.Opaque) or _inclusions(axiom), axiom
    return True


def _matches(atoms, binding, model, domain):
    """Each way to give the atoms' variables members of the domain, or values that built-ins compute."""
    if not atoms:
        yield (binding,)
        return
    atom, terms = atoms[0], swrl.arguments_of(atoms[0])
    known = [binding.get(term) if isinstance(term, Variable) else model.denotation(term) for term in terms]
    if isinstance(atom, swrl.BuiltInAtom):
        if all(each is None or each in model.literals for each in known):
            for solution in built_ins.solutions(atom.name, [model.literals.get(each) for each in known]):
                model.literals.update((value_key(literal), literal) for literal in solution)
                computed = dict(zip(terms, map(value_key, solution), strict=True))
                yield from _matches(atoms[1:], computed | binding, model, domain)
    elif None in known:
        for element in domain:
            yield from _matches(atoms, {**binding, terms[known.index(None)]: element}, model, domain)
    elif _is_true(atom, known, model):
        yield from _matches(atoms[1:], binding, model, domain)


def _is_true(atom, elements, model):
    match atom:
        case ClassAtom(type_):
            return elements[0] in model.members(type_)
        case swrl.RangeAtom(range_):
            return model.has(range_, elements[0])
        case RoleAtom(role):
            return elements[1] in model.successors(role, elements[0])
    return (elements[0] == elements[1]) == isinstance(atom, swrl.SameAtom)
