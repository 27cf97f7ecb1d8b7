"""Reads a file of expected results as axioms over IRIs."""

from contextlib import contextmanager

import elowl
from elowl.model.ids import is_literal
from elowl.names.names import Names
from elowl.syntax import render


class FullNames(Names):
    """Spells every name as its IRI, which means the same in another Reasoner."""

    def display(self, symbol):
        return super().display(symbol) if is_literal(symbol) else f"<{self.terms.iri(symbol)}>"


class Expected:
    def __init__(self, store):
        self.axioms = [*store.axioms(), *store.assertions()]
        self.iri = store.terms.iri
        self._store, self._names = store, FullNames(store)

    def text(self, item):
        return render(item, self._names)

    def declarations(self):
        """Turtle that declares the names, for a Reasoner whose own sources may not mention them."""
        signature = self._store.signature()
        kinds = {
            "Class": signature.classes,
            "ObjectProperty": signature.object_properties,
            "DatatypeProperty": signature.data_properties,
            "NamedIndividual": [node for node in self._store.facts.individuals() if node > 0],
        }
        lines = [f"<{self.iri(name)}> a owl:{kind} ." for kind, names in kinds.items() for name in names]
        header = "@prefix owl: <http://www.w3.org/2002/07/owl#> .\n<urn:declarations> a owl:Ontology .\n"
        return header + "\n".join(lines)


@contextmanager
def expected(path):
    with elowl.Reasoner(path, ignore_missing_imports=True) as reasoner, reasoner._session.call():
        yield Expected(reasoner._session.store)


def iris(entities):
    return {entity.iri for entity in entities}


def names(entities):
    """The short names, sorted, with a blank between them."""
    return " ".join(sorted(entity.name for entity in entities))
