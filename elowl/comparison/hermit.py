"""Runs HermiT, the reasoner that ships in owlready2, on a copy of a store in a temporary folder."""

import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Final

from elowl.errors import EngineError, ReasonerTimeout
from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.axioms import Axiom
from elowl.model.expressions import ClassExpression
from elowl.model.ids import OWL, RDF, THING, Concept, Node, Role
from elowl.names.names import Names
from elowl.names.spelling import bracket, printable
from elowl.store.store import Store
from elowl.store.triple_tables import TripleTables
from elowl.syntax.functional import FunctionalWriter, typed

_PROBE: Final = "urn:elowl:probe:"
_COPY: Final = "urn:elowl:copy"
_STATEMENT: Final = re.compile(
    r"^(Type|Sub|Equivalent)(?:Class|ObjectPropert|)(?:Of|yOf|es|ies|)\((.*)", re.M
)
_PROPERTY: Final = re.compile(r"^(<[^>]+>) \(known instances:(.*?)\| *possible instances:", re.M)
_NAME: Final = re.compile(r"(ObjectInverseOf\( *)?(?:<([^>]+)>|owl:(\w+))")
_LONGEST_MESSAGE: Final = 400


@dataclass(frozen=True)
class Inferences:
    """The classes and object property values of named individuals."""

    types: set[tuple[Node, Concept]]
    edges: set[tuple[Node, Role, Node]]


def run_hermit(
    store: Store,
    names: Names,
    individuals: Collection[Node],
    more: Iterable[Axiom],
    probes: Mapping[Concept, ClassExpression],
    deadline: float | None,
) -> Inferences | None:
    """What owlready2's `sync_reasoner` would infer, or None if it finds the ontology inconsistent.

    `more` are axioms that the store lacks, and `probes` defines further classes to report on.
    """
    import owlready2
    from owlready2 import reasoning

    java = shutil.which(owlready2.JAVA_EXE)
    if java is None:
        raise EngineError(
            f"HermiT needs Java, and `{owlready2.JAVA_EXE}` was not found. Install a Java runtime (such as "
            "default-jre-headless or openjdk), or compare without HermiT."
        )
    writer = FunctionalWriter(names)
    statements = [f"Declaration(Class(<{_PROBE}{probe}>))" for probe in probes]
    statements += [f"EquivalentClasses(<{_PROBE}{p}> {writer.expression(probes[p])})" for p in probes]
    statements += map(writer.axiom, more)
    for node in individuals:
        writer.node(node)  # HermiT reports only on those that the outer ontology declares.
    with tempfile.TemporaryDirectory(prefix="elowl-") as folder:
        copy, top = Path(folder, "copy.nt"), Path(folder, "top.ofn")
        with copy.open("w", encoding="utf-8") as file:
            file.writelines(f"{s} {p} {o} .\n" for s, p, o in _triples(store))
        top.write_text(writer.document([f"Import(<{copy.as_uri()}>)", *statements]), encoding="utf-8")
        command = [java, f"-Xmx{reasoning.JAVA_MEMORY}M", "-Dfile.encoding=UTF-8", "-Dstdout.encoding=UTF-8"]
        command += ["-cp", reasoning._HERMIT_CLASSPATH, "org.semanticweb.HermiT.cli.CommandLine"]
        command += ["-c", "-O", "-D", "-I", "-Y", top.as_uri()]
        output = _run(command, deadline)
    return None if output is None else _read(output, store, individuals)


def _triples(store: Store) -> Iterator[tuple[str, str, str]]:
    """The store without its imports and annotations, and with the declarations that HermiT needs."""
    tables, signature = TripleTables(store.dataset.db, store.dataset.contexts), store.signature()
    iris = {storid: bracket(iri) for storid, iri in tables.db.execute("SELECT storid, iri FROM resources")}

    def spelt(node: int) -> str:
        return iris.get(node) or f"_:b{abs(node)}"

    kinds = {
        "Class": signature.classes,
        "ObjectProperty": signature.object_properties,
        "DatatypeProperty": signature.data_properties,
        "NamedIndividual": {node for node in store.facts.individuals() if node > 0},
    }
    yield f"<{_COPY}>", f"<{RDF}type>", f"<{OWL}Ontology>"
    for kind, members in kinds.items():
        yield from ((spelt(member), f"<{RDF}type>", f"<{OWL}{kind}>") for member in members)
    skipped = {
        *signature.annotation_properties,
        tables.find(OWL + "imports"),
        tables.find(OWL + "versionIRI"),
    }
    skipped -= signature.object_properties | signature.data_properties
    header = tables.find(OWL + "Ontology")
    for s, p, o in tables.db.execute(f"SELECT s, p, o FROM objs WHERE 1{tables.scope}"):
        if p not in skipped and o != header:
            yield spelt(s), spelt(p), spelt(o)
    for s, p, o, d in tables.db.execute(f"SELECT s, p, o, d FROM datas WHERE 1{tables.scope}"):
        if p not in skipped:
            yield spelt(s), spelt(p), typed(tables.literal(o, d)).replace("\n", r"\n").replace("\r", r"\r")


def _run(command: list[str], deadline: float | None) -> str | None:
    timeout = None if deadline is None else max(deadline - time.monotonic(), 0)
    try:
        run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=timeout)
    except subprocess.TimeoutExpired:
        raise ReasonerTimeout("HermiT ran past the timeout") from None
    except OSError as error:
        raise EngineError(f"Java could not be started for HermiT: {error.strerror}") from None
    output, complaint = (stream.decode(errors="replace") for stream in (run.stdout, run.stderr))
    if "InconsistentOntologyException" in complaint:
        return None
    if run.returncode or "It all went pear-shaped" in complaint:
        cause = " ".join((complaint or output).partition("\n\tat ")[0].split())
        raise EngineError(f"HermiT failed: {printable(cause[:_LONGEST_MESSAGE])}")
    return output.replace("\r", "")


def _read(output: str, store: Store, individuals: Iterable[Node]) -> Inferences:
    """HermiT prints the hierarchies, and only the most specific classes and properties of individuals."""

    @cache
    def find(iri: str) -> int:
        return int(iri.removeprefix(_PROBE)) if iri.startswith(_PROBE) else store.terms.find(iri) or 0

    def ids(text: str) -> list[int]:
        return [
            find(iri or OWL + word) * (-1 if inverse else 1) for inverse, iri, word in _NAME.findall(text)
        ]

    direct = [(THING, node) for node in individuals]
    links = []
    for relation, operands in _STATEMENT.findall(output):
        first, *others = ids(operands)
        if relation == "Type":
            direct.append((others[0], first))
        else:
            links += [(first, other) for other in others]
            links += [(other, first) for other in others if relation == "Equivalent"]
    supers = grouped((sign * sub, sign * sup) for sub, sup in links if sub and sup for sign in (1, -1))

    def above(symbol: int) -> set[int]:
        return reachable([symbol], lambda sub: supers.get(sub, ()))

    types = {(n, sup) for concept, nodes in grouped(direct).items() for sup in above(concept) for n in nodes}
    edges = set()
    for name, listed in _PROPERTY.findall(output):
        ends = ids(listed)
        pairs = list(zip(ends[::2], ends[1::2], strict=True))
        for role in above(*ids(name)):
            edges |= {(s, role, o) if role > 0 else (o, -role, s) for s, o in pairs}
    return Inferences({row for row in types if all(row)}, {edge for edge in edges if all(edge)})
