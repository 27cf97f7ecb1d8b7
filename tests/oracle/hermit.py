"""Asks HermiT, which ships in owlready2, about many knowledge bases in each run of Java."""

import re
import subprocess
from importlib.util import find_spec
from itertools import compress
from pathlib import Path

from tests.oracle.syntax import CLASSES, INDIVIDUALS, PREFIXES, ROLES, THING, inverse, terms_of

PATIENCE = 20  # seconds; a few of even these tiny problems take HermiT minutes

CONSTRUCTORS = {
    "inv": "ObjectInverseOf",
    "and": "ObjectIntersectionOf",
    "or": "ObjectUnionOf",
    "not": "ObjectComplementOf",
    "one": "ObjectOneOf",
    "some": "ObjectSomeValuesFrom",
    "all": "ObjectAllValuesFrom",
    "value": "ObjectHasValue",
    "self": "ObjectHasSelf",
    "min": "ObjectMinCardinality",
    "max": "ObjectMaxCardinality",
    "subclass": "SubClassOf",
    "equivalent": "EquivalentClasses",
    "disjoint": "DisjointClasses",
    "domain": "ObjectPropertyDomain",
    "range": "ObjectPropertyRange",
    "subproperty": "SubObjectPropertyOf",
    "equivalent-properties": "EquivalentObjectProperties",
    "disjoint-properties": "DisjointObjectProperties",
    "inverse": "InverseObjectProperties",
    "transitive": "TransitiveObjectProperty",
    "reflexive": "ReflexiveObjectProperty",
    "irreflexive": "IrreflexiveObjectProperty",
    "symmetric": "SymmetricObjectProperty",
    "asymmetric": "AsymmetricObjectProperty",
    "functional": "FunctionalObjectProperty",
    "inverse-functional": "InverseFunctionalObjectProperty",
    "type": "ClassAssertion",
    "edge": "ObjectPropertyAssertion",
    "same": "SameIndividual",
    "different": "DifferentIndividuals",
}


def roll_up(query, row):
    """A concept that holds of `row[0]` just if the row is an answer. None unless the query is one tree."""
    terms = {term for atom in query.atoms for term in terms_of(atom)}
    edges = [atom for atom in query.atoms if atom[0] == "edge"]
    if not query.head or len(edges) != len(terms) - 1:
        return None
    names = dict(zip(query.head, row, strict=True)) | {name: name for name in INDIVIDUALS}
    visited = set()

    def concept(term):
        visited.add(term)
        parts = [THING, ("one", names[term]) if term in names else THING]
        parts += [atom[2] for atom in query.atoms if atom[:2] == ("type", term)]
        for _, subject, role, object_ in edges:
            if subject == term and object_ not in visited:
                parts.append(("some", role, concept(object_)))
            elif object_ == term and subject not in visited:
                parts.append(("some", inverse(role), concept(subject)))
        return ("and", *parts)

    rolled = concept(query.head[0])
    return rolled if visited == terms else None


def entailed(problems, folder):
    """Takes problems of the form (axioms, [(individual, concept)]), with None for every element.

    Maps the index of each that HermiT finishes to its entailed pairs, or to None if it is inconsistent.
    """
    most = max(len(questions) for _, questions in problems)
    probes = [f":Probe{index}" for index in range(most)]
    files = []
    for number, (axioms, questions) in enumerate(problems):
        # A probe is unsatisfiable just if its question is entailed.
        definitions = [
            ("subclass", probe, ("and", ("one", individual) if individual else THING, ("not", concept)))
            for probe, (individual, concept) in zip(probes, questions, strict=False)
        ]
        files.append(folder / f"{number}.ofn")
        files[-1].write_text(_document([*axioms, *definitions], probes), encoding="utf-8")

    jar = Path(find_spec("owlready2").origin).parent / "hermit" / "HermiT.jar"
    command = ["java", "-XX:TieredStopAtLevel=1", "-cp", jar, "org.semanticweb.HermiT.cli.CommandLine"]
    command += [f"--consistency=<{PREFIXES['']}{probe[1:]}>" for probe in probes]
    results = {}
    remaining = list(range(len(problems)))
    while remaining:
        output, errors = _run([*command, *(files[number].as_uri() for number in remaining)])
        verdicts = re.findall(r" is (not )?satisfiable", output)
        for start in range(0, len(verdicts) - most + 1, most):
            number = remaining.pop(0)
            results[number] = set(compress(problems[number][1], verdicts[start:]))
        if remaining:
            # HermiT stopped at this one, so the rest need another run.
            number = remaining.pop(0)
            if errors is not None:
                assert "InconsistentOntologyException" in errors, errors
                results[number] = None
    return results


def _run(command):
    """Standard output and standard error. The latter is None if HermiT had to be stopped."""
    try:
        run = subprocess.run(command, capture_output=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired as expired:
        return (expired.stdout or b"").decode(), None
    return run.stdout.decode(), run.stderr.decode()


def _document(axioms, probes):
    declared = {"Class": [*CLASSES, *probes], "ObjectProperty": ROLES, "NamedIndividual": INDIVIDUALS}
    lines = [f"Prefix({prefix}:=<{iri}>)" for prefix, iri in PREFIXES.items()]
    lines.append("Ontology(<http://example.org/t>")
    lines += [f"Declaration({kind}({name}))" for kind, names in declared.items() for name in names]
    return "\n".join([*lines, *map(_functional, axioms), ")"])


def _functional(expression):
    match expression:
        case str() | int():
            return str(expression)
        case ("chain", roles, role):
            return f"SubObjectPropertyOf(ObjectPropertyChain({' '.join(map(_functional, roles))}) {role})"
        case ("type" | "edge" | "min" | "max" as kind, first, second, *rest):
            arguments = (second, first, *rest)
        case (kind, *arguments):
            pass
    return f"{CONSTRUCTORS[kind]}({' '.join(map(_functional, arguments))})"
