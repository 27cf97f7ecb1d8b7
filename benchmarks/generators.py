"""Seeded instance data: for the example university, and for any ontology."""

import random
from collections.abc import Iterator
from pathlib import Path

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.logic.theory import Theory
from elowl.model.ids import BUILT_IN, OWL, RDF, RDFS, Concept, Role
from elowl.store.building.dataset import open_dataset
from elowl.store.store import Store

TYPE = RDF + "type"
DATA = "http://example.org/data#"
UNIVERSITY = "http://example.org/university#"

Triple = tuple[str, str, str]


def write_triples(triples: Iterator[Triple], path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"<{s}> <{p}> <{o}> .\n" for s, p, o in triples)


def university(departments: int, seed: int = 0) -> Iterator[Triple]:
    """Data for ontologies/university.ttl: 1,250 triples a department, with a fifth of the edges missing."""
    chance = random.Random(seed)
    for number in range(departments):
        department = f"{DATA}d{number}"
        courses = [f"{department}c{n}" for n in range(40)]
        professors = [f"{department}p{n}" for n in range(20)]
        yield department, TYPE, UNIVERSITY + "Department"
        yield professors[0], UNIVERSITY + "headOf", department
        for course in courses:
            yield course, TYPE, UNIVERSITY + chance.choice(["Course", "GraduateCourse"])
        edges = [(professor, "worksFor", department) for professor in professors]
        edges += [(chance.choice(professors), "teaches", course) for course in courses]
        for professor in professors:
            yield professor, TYPE, UNIVERSITY + "Professor"
        for student in (f"{department}s{n}" for n in range(300)):
            yield student, TYPE, UNIVERSITY + chance.choice(["Person", "Person", "GraduateStudent"])
            edges += [(student, "takes", course) for course in chance.sample(courses, 3)]
            edges += [(student, "advisor", chance.choice(professors))] * (chance.random() < 0.5)
        yield from ((s, UNIVERSITY + name, o) for s, name, o in edges if chance.random() < 0.8)


def instances(ontology: Path, individuals: int, edges: int, seed: int = 0) -> Iterator[Triple]:
    """Individuals of random classes, and edges between them that the ontology foresees.

    An edge follows an existential of its subject's class or of a class above it, and ends at a member of
    the filler. Functional properties are left out, because a Datalog peer could not merge their values.
    """
    store = Store(open_dataset([ontology], ignore_missing_imports=True))
    theory = Theory(store.axioms(), store.terms)
    classes = sorted(store.signature().classes)
    iris = store.terms.iris([*classes, *store.signature().object_properties])
    classes = sorted((concept for concept in classes if concept in iris), key=iris.__getitem__)
    chance = random.Random(seed)
    types = [chance.choice(classes) for _ in range(individuals)]
    yield from ((f"{DATA}i{number}", TYPE, iris[concept]) for number, concept in enumerate(types))
    members = grouped((concept, number) for number, concept in enumerate(types))
    foreseen = _foreseen_edges(theory, iris, set(members))
    subjects = [number for number, concept in enumerate(types) if foreseen[concept]]
    for _ in range(edges if subjects else 0):
        subject = chance.choice(subjects)
        role, filler = chance.choice(foreseen[types[subject]])
        yield f"{DATA}i{subject}", iris[role], f"{DATA}i{chance.choice(members[filler])}"


def _foreseen_edges(
    theory: Theory, iris: dict[int, str], classes: set[Concept]
) -> dict[Concept, list[tuple[Role, Concept]]]:
    functional = {abs(sub) for role in theory.form.functional_roles for sub in theory.roles.below(role)}
    supers = grouped((parts[0], head) for parts, head in theory.form.inclusions if len(parts) == 1)
    stated = grouped(
        (concept, (role, filler))
        for concept, role, filler in theory.form.existentials
        if 0 < role < BUILT_IN and role not in functional and filler in classes
    )
    foreseen = {}
    for concept in classes:
        above = reachable([concept], lambda sub: supers.get(sub, ()))
        found = {edge for sup in above for edge in stated.get(sup, ())}
        foreseen[concept] = sorted(found, key=lambda edge: (iris[edge[0]], iris[edge[1]]))
    return foreseen


def branching(branches: int, seed: int = 0) -> Iterator[Triple]:
    """Data for `branching_query`: 200 roots, at which every branch matches in about fifty ways, or none."""
    chance = random.Random(seed)
    for root in range(200):
        yield f"{DATA}x{root}", DATA + "r", f"{DATA}y{root}"
        yield from ((f"{DATA}y{root}", DATA + "p", f"{DATA}z{n}") for n in chance.sample(range(500), 10))
    for source in range(1000):
        yield from ((f"{DATA}u{source}", DATA + "p", f"{DATA}z{n}") for n in chance.sample(range(500), 5))
        classes = (branch for branch in range(branches) if chance.random() < (0.5 if branch else 0.005))
        yield from ((f"{DATA}u{source}", TYPE, f"{DATA}B{branch}") for branch in classes)


def branching_query(branches: int, seed: int = 0) -> str:
    """q(x) :- r(x, y), p(y, zi), p(ui, zi), Bi(ui), with its atoms shuffled."""
    atoms = [a for i in range(branches) for a in (f"p(?y, ?z{i})", f"p(?u{i}, ?z{i})", f"B{i}(?u{i})")]
    atoms.append("r(?x, ?y)")
    random.Random(seed).shuffle(atoms)
    return f"q(?x) :- {', '.join(atoms)}"


def university_query(seed: int) -> str:
    """An acyclic query of 34 atoms and 17 variables, with its atoms shuffled."""
    atoms = ["Student(?s)", "Person(?s)"]
    for n in range(4):
        atoms += [
            f"takes(?s, ?c{n})",
            f"takes(?t{n}, ?c{n})",
            f"advisor(?t{n}, ?p{n})",
            f"worksFor(?p{n}, ?d{n})",
        ]
        atoms += [
            f"GraduateCourse(?c{n})",
            f"GraduateStudent(?t{n})",
            f"Teacher(?p{n})",
            f"Department(?d{n})",
        ]
    random.Random(seed).shuffle(atoms)
    return f"q(?s) :- {', '.join(atoms)}"


def tbox(classes: int, seed: int = 0) -> Iterator[str]:
    """Turtle for an ontology shaped like GO: a hierarchy, a transitive part-of and some definitions."""
    chance = random.Random(seed)
    yield f"@prefix : <{DATA}> . @prefix owl: <{OWL}> . @prefix rdfs: <{RDFS}> .\n"
    yield ":partOf a owl:ObjectProperty, owl:TransitiveProperty .\n"
    for number in range(1, classes):
        genus, whole = chance.randrange(number), chance.randrange(number)
        part = f"[ owl:onProperty :partOf ; owl:someValuesFrom :C{whole} ]"
        if number % 5:
            yield f":C{number} rdfs:subClassOf :C{genus}, {part} .\n"
        else:
            yield f":C{number} owl:equivalentClass [ owl:intersectionOf (:C{genus} {part}) ] .\n"
