"""The timed jobs of `benchmarks.classes`, and the comparison of hierarchies. Each has a process of its own.

A hierarchy is passed on as a file with a class and one of its superclasses on each line.
"""

import hashlib
import statistics
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import Mock
from xml.etree import ElementTree

from benchmarks.jobs import Figures, timed
from elowl.helpers.grouping import grouped
from elowl.model.ids import NOTHING, OWL, THING

_ENDS = {OWL + "Thing", OWL + "Nothing"}


def _session(source: str) -> Any:
    """The session of a Reasoner without the search by cases, which no peer for EL does."""
    import elowl

    warnings.simplefilter("ignore", elowl.IncompleteWarning)
    return elowl.Reasoner(source, effort=0, ignore_missing_imports=True, obo_references=False)._session


def classify(source: str, output: str | None = None) -> Figures:
    """`seconds` are from the axioms in memory to the table of direct superclasses."""
    from elowl.services.reports import classification

    session = _session(source)
    with session.call():
        session.store.axioms()
        testing, _ = timed(session.consistent_knowledge)
        classifying, table = timed(lambda: classification(session))
    if output:
        _write(output, table.iris())
    return {"seconds": testing + classifying}


def terminology(size: int, source: str, output: str) -> Figures:
    """From generated axioms to the direct superclasses. It writes the axioms to `source`, for a peer."""
    from benchmarks.terminology import NAMESPACE, ROLES, Terminology
    from elowl.engines import open_engine
    from elowl.helpers.allocation import collector_paused
    from elowl.helpers.clock import Clock
    from elowl.knowledge import KnowledgeBase
    from elowl.logic.hierarchy import Hierarchy
    from elowl.model.memory_facts import MemoryFacts
    from elowl.model.terms import Terms

    generated, terms = Terminology(size), Terms(Mock())
    with open(source, "w", encoding="utf-8") as file:
        file.writelines(generated.functional_syntax())
    signature = Mock(
        classes=lambda: frozenset((*generated.classes, THING, NOTHING)), properties=lambda: frozenset(ROLES)
    )

    @collector_paused()
    def work() -> list[tuple[int, int]]:
        engine = open_engine("prolog", terms)
        knowledge = KnowledgeBase.open(generated.axioms, terms, MemoryFacts(), signature, engine, Clock())
        assert knowledge.known_conflict() is None
        found = knowledge.superclasses(knowledge.classes)
        assert not found.caveats
        return list(Hierarchy(found.value).neighbours(generated.classes))

    seconds, pairs = timed(work)
    _write(output, ((f"{NAMESPACE}n{sub}", f"{NAMESPACE}n{sup}") for sub, sup in pairs if sup != THING))
    return {"seconds": seconds}


def subclasses(store: str, expressions: list[str]) -> Figures:
    from elowl.services.reports import relatives

    session = _session(store)
    runs = [timed(partial(relatives, session, expression)) for expression in expressions]
    return {"later": statistics.mean(t for t, _ in runs[1:]), "counts": [len(table) for _, table in runs]}


def store(source: str, path: str) -> Figures:
    from elowl.services.saving import keep
    from elowl.store.building.dataset import save_store

    return {"seconds": timed(lambda: save_store([source], path, keep=keep))[0]}


def rustdl(source: str, output: str) -> Figures:
    """From the file to the printed hierarchy. Its parsing cannot be timed apart."""
    import rustdl as peer

    def work() -> None:
        found = peer.classify(source)
        above = ((c, (*found.direct_subsumers(c), *found.equivalent_classes(c))) for c in found.classes)
        _write(output, ((sub, sup) for sub, sups in above for sup in sups))

    return {"seconds": timed(work)[0]}


def whelk(source: str, output: str) -> Figures:
    """Saturation only: parsing is off the clock, and so is reading out the hierarchy."""
    import pyhornedowl
    import pywhelk

    ontology = pyhornedowl.open_ontology(source, "ofn")
    seconds, reasoner = timed(lambda: pywhelk.create_reasoner(ontology))
    _write(output, ((str(axiom.sub.first), str(axiom.sup.first)) for axiom in reasoner.inferred_axioms()))
    return {"seconds": seconds}


def subsumptions(path: str) -> Figures:
    """The number and a digest of the subsumptions between distinct classes that a hierarchy implies."""
    pairs = _owl_xml_pairs(path) if path.endswith(".owx") else _pairs(path)
    parents = grouped(pair for pair in pairs if _ENDS.isdisjoint(pair))
    count, digest = 0, hashlib.sha256()
    for name in sorted(parents):
        above, level = {name}, {name}
        while level := {parent for each in level for parent in parents.get(each, ())} - above:
            above |= level
        count += len(above) - 1
        if len(above) > 1:
            digest.update(" ".join([name, *sorted(above), ""]).encode())
    return {"subsumptions": count, "digest": digest.hexdigest()[:16]}


def _write(path: str, pairs: Iterable[tuple[str, ...]]) -> None:
    with open(path, "w", encoding="utf-8") as file:
        file.writelines("\t".join(pair) + "\n" for pair in pairs)


def _pairs(path: str) -> Iterator[tuple[str, str]]:
    """The pairs of a file, which may be the TSV that `elowl classify` prints."""
    for line in Path(path).read_text(encoding="utf-8").splitlines():
        if not line.startswith("?"):
            sub, sup = line.split("\t")
            yield sub.strip("<>"), sup.strip("<>")


def _owl_xml_pairs(path: str) -> Iterator[tuple[str, str]]:
    for axiom in ElementTree.parse(path).getroot():
        names = [each.attrib["IRI"] for each in axiom if "IRI" in each.attrib]
        if axiom.tag.endswith("}SubClassOf") and len(names) == 2:
            yield names[0], names[1]
        elif axiom.tag.endswith("}EquivalentClasses"):
            yield from ((first, second) for first in names for second in names)
