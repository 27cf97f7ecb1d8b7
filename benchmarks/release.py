"""`reason` and `extract` on the Gene Ontology, from file to file, beside the OWL API with ELK."""

import subprocess
from pathlib import Path

from benchmarks.classes import _obo, java_command
from benchmarks.inputs import Inputs
from benchmarks.measuring import Bench, Finding, agree
from benchmarks.targets import ELOWL

_TERMS = ["0005730", "0005739", "0007049", "0048731", "0006915", "0045944", "0016301", "0060070"]
"""The terms of GO whose module is asked for."""
_NOT_LOGICAL = ("Annotation", "Declaration", "SubAnnotationPropertyOf", "OntologyID")


def _logical_differences(inputs: Inputs, theirs: Path, ours: Path) -> list[str]:
    """As the OWL API reads both: `- ` and each logical axiom that ours lacks, `+ ` and each that it adds."""
    command = [*java_command(inputs, "Release"), "compare", theirs, ours]
    printed = subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True).stdout
    return [line for line in printed.splitlines()[1:] if not line[2:].startswith(_NOT_LOGICAL)]


def _logical_axioms(path: Path) -> int:
    """How many an ontology in elowl's functional syntax has."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return sum(line.startswith(("Sub", "Equivalent", "Disjoint", "Transitive", "Inverse")) for line in lines)


def reason(bench: Bench, inputs: Inputs) -> None:
    """OBO in, RDF/XML out. The two outputs must have the same logical axioms."""
    source, our_file, their_file = _obo(inputs), inputs.folder / "go-elowl.owl", inputs.folder / "go-elk.owl"
    ours = bench.command("go reason elowl", [*ELOWL, "reason", source, "-o", our_file])
    theirs = bench.command("go reason elk", [*java_command(inputs, "Release"), "reason", source, their_file])
    agree("the differences between the releases", _logical_differences(inputs, their_file, our_file), [])
    group, peer = "Releasing the Gene Ontology", "the OWL API with ELK"
    bench.findings += [
        Finding(group, "`elowl reason`, from file to file", "s", ours["seconds"], peer, theirs["seconds"], 2),
        Finding(group, "its peak memory", "MB", ours["megabytes"], peer, theirs["megabytes"]),
    ]


def extract(bench: Bench, inputs: Inputs) -> None:
    """The two modules must have the same logical axioms."""
    source, our_file, their_file = _obo(inputs), inputs.folder / "part.ofn", inputs.folder / "part.owl"
    iris = [f"http://purl.obolibrary.org/obo/GO_{number}" for number in _TERMS]
    terms = [argument for iri in iris for argument in ("--term", iri)]
    ours = bench.command("go extract elowl", [*ELOWL, "extract", source, *terms, "-o", our_file])
    command = [*java_command(inputs, "Release"), "extract", source, their_file, *iris]
    theirs = bench.command("go extract owlapi", command)
    agree("the differences between the modules", _logical_differences(inputs, their_file, our_file), [])
    what = f"`elowl extract`, {_logical_axioms(our_file):,} axioms for {len(iris)} terms"
    bench.findings.append(
        Finding("Releasing the Gene Ontology", what, "s", ours["seconds"], "the OWL API", theirs["seconds"])
    )


TARGETS = {target.__name__: target for target in (reason, extract)}
