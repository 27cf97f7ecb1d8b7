"""Suggests names for what is being typed in the page's editor."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from itertools import accumulate, chain, islice
from typing import Final

from elowl.model.facts import Facts
from elowl.model.ids import Node, is_blank, local_name
from elowl.names.spelling import obo_curie, printable, spell_iri
from elowl.names.vocabulary import RESERVED
from elowl.server.naming import unmistakable_name
from elowl.session import Session

_SUGGESTIONS: Final = 12
MOST_INDIVIDUALS: Final = 500_000
"""A mapped database may have more than are worth holding in memory."""
_INDIVIDUAL: Final = "individual"
_VOCABULARY: Final = sorted(
    {*map(spell_iri, RESERVED), "owl:Thing", "owl:Nothing"}, key=lambda n: (len(n), n)
)


def assertions(session: Session) -> list[Facts]:
    """Those of the mapped tables, if there are any, and those of the store."""
    return [session.mapping.facts, session.store.facts] if session.mapping else [session.store.facts]


def some_individuals(session: Session) -> set[Node]:
    """The named individuals of the store and of the mapped tables, or MOST_INDIVIDUALS of them."""
    found: set[Node] = set()
    for node in chain.from_iterable(source.individuals() for source in assertions(session)):
        if len(found) == MOST_INDIVIDUALS:
            break
        if not is_blank(node):
            found.add(node)
    return found


class Completer:
    """The names and labels of one state of a session's sources, as one text that is searched."""

    def __init__(self, session: Session) -> None:
        self._names = session.names
        knowledge, mapping = session.knowledge, session.mapping
        self._kinds = {
            **dict.fromkeys(some_individuals(session), _INDIVIDUAL),
            **dict.fromkeys(session.store.signature().annotation_properties, "annotation"),
            **dict.fromkeys(knowledge.properties, "property"),
            **dict.fromkeys(knowledge.classes, "class"),
        }
        self._iris = iris = session.store.terms.iris(self._kinds)
        mapped = sorted(mapping.labelled(), reverse=True) if mapping else []
        self._labels = {node: text for node, text in mapped if node in iris} | self._names.index.labels(iris)
        keys = [(obo_curie(iri) or local_name(iri), symbol) for symbol, iri in iris.items()]
        keys += ((label, symbol) for symbol, label in self._labels.items())
        keys.sort(key=lambda key: (self._kinds[key[1]] == _INDIVIDUAL, len(key[0]), key[0]))
        lines = [f"\n{_folded(key)}" for key, _ in keys]
        self._symbols = [symbol for _, symbol in keys]
        self._text = "".join(lines) + "\n"
        self._ends = list(accumulate(map(len, lines)))

    def suggestions(self, typed: str, prefixes: Mapping[str, str]) -> list[dict[str, str]]:
        """What to write for each entity whose name or label is the text, begins with it, or else holds it."""
        start = typed.casefold()
        if built_in := [name for name in _VOCABULARY if ":" in typed and name.casefold().startswith(start)]:
            return [{"name": name, "kind": "built in", "detail": ""} for name in built_in[:_SUGGESTIONS]]
        prefix, colon, local = typed.partition(":")
        symbols = []
        if colon and (namespace := prefixes.get(prefix) or self._names.prefixes.get(prefix)):
            inside = (symbol for symbol in self._matches(local) if self._iris[symbol].startswith(namespace))
            symbols = list(islice(inside, _SUGGESTIONS))
        # An OBO id has a colon of its own, and any other prefix may be mistyped.
        for text in filter(None, (typed, local)):
            symbols = symbols or list(islice(self._matches(text), _SUGGESTIONS))
        found = [self._suggestion(symbol, prefixes, prefix + colon if colon else "") for symbol in symbols]
        return sorted(found, key=lambda suggestion: suggestion["name"] != typed)

    def _matches(self, typed: str) -> Iterator[int]:
        """Classes and properties come before individuals, and short names before long ones."""
        text, seen = _folded(typed), set()
        for pattern in (f"\n{text}\n", f"\n{text}", f" {text}", text) if text else ("\n",):
            start = 0
            while (place := self._text.find(pattern, start)) in range(len(self._text) - 1):
                line = bisect_right(self._ends, place)
                start = self._ends[line]
                if (symbol := self._symbols[line]) not in seen:
                    seen.add(symbol)
                    yield symbol

    def _suggestion(self, symbol: int, prefixes: Mapping[str, str], start: str) -> dict[str, str]:
        """The detail is the label or the short name, whichever the name does not show."""
        name, iri = unmistakable_name(self._names, symbol, prefixes, start), self._iris[symbol]
        others = (self._labels.get(symbol, ""), obo_curie(iri) or local_name(iri))
        detail = next((other for other in others if _folded(other) not in _folded(name)), "")
        return {"name": name, "kind": self._kinds[symbol], "detail": detail}


def _folded(text: str) -> str:
    return printable(text).casefold().replace("_", " ")
