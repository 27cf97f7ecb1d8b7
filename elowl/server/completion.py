"""Suggests names for what is being typed in the page's editor."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import Final

from elowl.model.ids import is_blank, local_name
from elowl.names.names import Kind
from elowl.names.spelling import obo_curie, printable
from elowl.session import Session

_SUGGESTIONS: Final = 12
_MOST_INDIVIDUALS: Final = 500_000
"""A mapped database may have more than are worth holding in memory."""
_VOCABULARY: Final = {
    Kind.PROPERTY: (
        *("rdf:type", "rdfs:label", "rdfs:comment", "rdfs:subClassOf", "rdfs:subPropertyOf"),
        *("owl:equivalentClass", "owl:sameAs", "owl:onProperty", "owl:someValuesFrom"),
    ),
    Kind.CLASS: ("owl:Class", "owl:ObjectProperty", "owl:DatatypeProperty", "owl:NamedIndividual"),
}
"""The built-in names that SPARQL patterns use most."""


class Completer:
    """The names and labels of one state of a session's sources, as one text that is searched."""

    def __init__(self, session: Session) -> None:
        self.names = session.names
        knowledge = session.knowledge
        individuals = islice(knowledge.facts.individuals(), _MOST_INDIVIDUALS)
        self._kinds = {
            **{node: Kind.INDIVIDUAL for node in individuals if not is_blank(node)},
            **dict.fromkeys(knowledge.properties, Kind.PROPERTY),
            **dict.fromkeys(knowledge.classes, Kind.CLASS),
        }
        iris = session.store.terms.iris(self._kinds)
        self._labels = self.names.labels(iris)
        keys = [(obo_curie(iri) or local_name(iri), symbol) for symbol, iri in iris.items()]
        keys += ((label, symbol) for symbol, label in self._labels.items())
        keys.sort(key=lambda key: (self._kinds[key[1]] is Kind.INDIVIDUAL, len(key[0]), key[0]))
        lines = [f"\n{_folded(key)}" for key, _ in keys]
        self._symbols = [symbol for _, symbol in keys]
        self._text = "".join(lines)
        self._ends = list(accumulate(map(len, lines)))

    def suggestions(self, typed: str) -> list[dict[str, str]]:
        """What to write for each entity whose name or label begins with the text, or else holds it."""
        built_in = [
            {"name": name, "kind": kind.value, "detail": ""}
            for kind, names in _VOCABULARY.items()
            for name in names
            if ":" in typed and name.casefold().startswith(typed.casefold())
        ]
        if built_in:
            return built_in
        # A prefix, as in `ex:Tea`, is no part of a short name, but is one of an OBO id.
        wanted = [text for text in dict.fromkeys(map(_folded, (typed, typed.rpartition(":")[2]))) if text]
        found: dict[int, None] = {}
        for pattern in (f"{before}{text}" for text in wanted for before in ("\n", " ", "")):
            for symbol in self._holding(pattern):
                found[symbol] = None
                if len(found) == _SUGGESTIONS:
                    return list(map(self._suggestion, found))
        return list(map(self._suggestion, found))

    def _holding(self, pattern: str) -> Iterator[int]:
        """Classes and properties come before individuals, and short names before long ones."""
        start = 0
        while (place := self._text.find(pattern, start)) >= 0:
            line = bisect_right(self._ends, place)
            yield self._symbols[line]
            start = self._ends[line]

    def _suggestion(self, symbol: int) -> dict[str, str]:
        name, label = self.names.display(symbol), self._labels.get(symbol, "")
        iri = self.names.terms.iri(symbol) or ""
        other = (obo_curie(iri) or local_name(iri)) if label in name else label
        return {"name": name, "kind": self._kinds[symbol].value, "detail": "" if other in name else other}


def _folded(text: str) -> str:
    return printable(text).casefold().replace("_", " ")
