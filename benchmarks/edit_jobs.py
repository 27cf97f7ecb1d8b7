"""The timed jobs of `benchmarks.edits`. Each has a process of its own."""

import random
import statistics
import warnings
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.jobs import Figures, timed
from elowl.helpers.grouping import grouped
from elowl.model.ids import RDF, RDFS

_DATA = "http://example.org/d/"
_GIST = "https://w3id.org/semanticarts/ns/ontology/gist/"
_SOSA = "http://www.w3.org/ns/sosa/"
_OBO = "http://purl.obolibrary.org/obo/"
_ROUNDS = 5
_POINT_QUERIES = {
    "gist": f"SELECT ?a ?c {{ ?a <{_GIST}hasParticipant> <{_DATA}org3> . ?c <{_GIST}isPartOf> ?a }}",
    "sosa": f"SELECT ?s {{ <{_DATA}obs7> <{_SOSA}madeBySensor> ?s . ?s a <{_SOSA}Sensor> }}",
}
_DESCRIPTIONS = {
    name: f"SELECT ?p ?o {{ <{_DATA}{node}> ?p ?o }}" for name, node in (("gist", "org3"), ("sosa", "obs7"))
}
_FACTS = {
    "gist": {
        "a class": (_DATA + "new{}", RDF + "type", _GIST + "Person"),
        "an edge that the query reads": (_DATA + "org1{}_a0", _GIST + "hasParty", _DATA + "org3"),
    },
    "sosa": {
        "a class": (_DATA + "new{}", RDF + "type", _SOSA + "Sensor"),
        "an edge that the query reads": (_DATA + "seen{}", _SOSA + "madeBySensor", _DATA + "st0_temp"),
    },
}
"""The triples that are added and then removed. `{}` stands for the round."""
Triple = tuple[str, str, str]


def _editor(reasoner: Any, route: str) -> Callable[[dict[str, Triple]], None]:
    """A function that inserts or deletes triples: by one SPARQL update, or in the owlready2 World."""

    def update(edits: dict[str, Triple]) -> None:
        operations = ("{} DATA {{ <{}> <{}> <{}> }}".format(verb, *triple) for verb, triple in edits.items())
        reasoner.update(" ; ".join(operations))

    if route == "update":
        return update
    world = reasoner.world
    ontology = world.get_ontology("http://example.org/edits")

    def edit(edits: dict[str, Triple]) -> None:
        for verb, triple in edits.items():
            change = ontology._add_obj_triple_spo if verb == "INSERT" else world._del_obj_triple_spo
            change(*map(world._abbreviate, triple))

    return edit


def facts(dataset: str, sources: list[str], route: str, describe: bool = False) -> Figures:
    """The time to start, that of a point query, and that of each kind of edit with the query after it."""
    import elowl

    warnings.simplefilter("ignore", elowl.IncompleteWarning)
    loading, reasoner = timed(lambda: elowl.Reasoner(*sources, ignore_missing_imports=True))
    ask = partial(reasoner.query, (_DESCRIPTIONS if describe else _POINT_QUERIES)[dataset])
    first, expected = timed(ask)
    figures = {"start": loading + first, "query": statistics.median(timed(ask)[0] for _ in range(_ROUNDS))}
    edit, complete = _editor(reasoner, route), expected.complete

    def edit_and_ask(verb: str, triple: Triple) -> Any:
        edit({verb: triple})
        return ask()

    annotation = {"an annotation": (_DATA + "noted{}", RDFS + "seeAlso", _DATA + "notes")}
    for kind, (subject, *rest) in (_FACTS[dataset] | annotation).items():
        times: dict[str, list[float]] = {"INSERT": [], "DELETE": []}
        for number in range(_ROUNDS):
            for verb, own in times.items():
                seconds, found = timed(partial(edit_and_ask, verb, (subject.format(number), *rest)))
                own.append(seconds)
                complete &= found.complete
            if found.iris() != expected.iris():
                raise SystemExit(f"{dataset}: adding and removing {kind} has changed the answers")
        figures |= {f"adding {kind}": statistics.median(times["INSERT"])}
        figures |= {f"removing {kind}": statistics.median(times["DELETE"])}
    return {**figures, "complete": complete}


def moves(source: str, number: int) -> Figures:
    """Some terms of an OBO file, chosen at random, each with a parent and with an uncle to take its place."""
    parents: dict[str, list[str]] = defaultdict(list)
    with open(source, encoding="utf-8") as file:
        for line in file:
            tag, _, rest = line.partition(": ")
            if tag == "id":
                term = rest.strip()
            elif tag == "is_a" and rest.startswith("GO:"):
                parents[term].append(rest.split()[0])
    children = grouped((parent, term) for term, own in parents.items() for parent in own)
    chosen, found = random.Random(1), list[list[str]]()
    while len(found) < number:
        term = chosen.choice(sorted(parents))
        old = parents[term][0]
        uncles = [each for parent in parents.get(old, ()) for each in children[parent]]
        if uncles := [each for each in uncles if each not in (term, *parents[term])]:
            found.append([_OBO + each.replace(":", "_") for each in (term, old, chosen.choice(uncles))])
    return {"moves": found}


def is_a(source: str, route: str, moves: list[Triple]) -> Figures:
    """Give each term a new parent in place of an old one, and list the subclasses of the new one."""
    import elowl

    warnings.simplefilter("ignore", elowl.QueryWarning)  # Some of the old parents still follow.
    reasoner = elowl.Reasoner(source, ignore_missing_imports=True)
    reasoner.subclasses(f"<{moves[0][2]}>")
    edit = _editor(reasoner, route)

    def move(term: str, old: str, new: str) -> int:
        edit({"DELETE": (term, RDFS + "subClassOf", old), "INSERT": (term, RDFS + "subClassOf", new)})
        return len(reasoner.subclasses(f"<{new}>")) - 1  # Without owl:Nothing.

    times, counts = zip(*(timed(partial(move, *each)) for each in moves), strict=True)
    return {"first": times[0], "median": statistics.median(times), "counts": counts, "times": times}
