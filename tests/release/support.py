"""Small ontologies in functional syntax, and what a written one says."""

import re

import elowl
from elowl.release.ontology import OntologyFile
from elowl.release.sources import first_source
from tests.reference import NAMESPACE

FORMATS = {"rdfxml": "owl", "turtle": "ttl", "ntriples": "nt", "functional": "ofn"}


def ontology(path, axioms, header=""):
    path.write_text(f"Prefix(:=<{NAMESPACE}>)\nOntology({header}\n{axioms}\n)", encoding="utf-8")
    return path


def as_read(source):
    """The source as an OntologyFile, with no reasoning."""
    with elowl.Reasoner(source) as reasoner, reasoner._session.call():
        return OntologyFile(reasoner._session, first_source(reasoner._session), "", ())


def lines(result, declarations=False):
    """The statements of an OntologyFile, with the tests' own names written `:A`."""
    text = re.sub(rf"<{NAMESPACE}(\w+)>", r":\1", result.serialize("functional"))
    skipped = ("Prefix(", "Ontology(", ")", *(() if declarations else ["Declaration("]))
    return {line for line in text.split("\n") if line and not line.startswith(skipped)}
