"""Writes an entity so that it means that entity wherever it stands in a query.

The name that elowl prints will not do. In SPARQL a label in quotes may be read as a string, and where the
place does not say which kind of entity is meant, a short name may be taken for another's.
"""

from collections.abc import Iterator, Mapping
from typing import Final

from elowl.model.ids import STANDARD_PREFIXES, local_name
from elowl.names import spelling
from elowl.names.names import Kind, Names
from elowl.names.spelling import Form, Name, read_name

_SPARQL_KEYWORDS: Final = frozenset(
    "a add all as asc ask base bind by clear construct copy create data default delete desc describe distinct"  # noqa: SIM905
    " drop exists false filter from graph group having in insert into limit load minus move named offset"
    " optional order prefix reduced select service silent to true undef union using values where with".split()
)


def unmistakable_name(names: Names, symbol: int, declared: Mapping[str, str], start: str = "") -> str:
    """The most readable such name, and if possible one with this `start`, such as a prefix that was typed.

    `declared` has the prefixes that the query declares itself.
    """
    iri = names.terms.iri(symbol) or ""
    words = [word for word in _words(names, symbol, iri) if _is_free(names, word)]
    for text in sorted([*words, *_curies(names, iri, declared)], key=lambda text: not text.startswith(start)):
        prefix, colon, local = text.partition(":")
        name = Name(Form.IRI, declared[prefix] + local) if colon and prefix in declared else read_name(text)
        if names.expand(name)[:1] == [iri] or _means_only(names, name, symbol):
            return text
    return spelling.bracket(iri)


def _words(names: Names, symbol: int, iri: str) -> Iterator[str]:
    """The short name, and the label with underscores for its spaces if the short name is only a code."""
    short = local_name(iri)
    if spelling.is_opaque(short) and (label := names.labels([symbol]).get(symbol)):
        yield label.replace(" ", "_")
    if not (spelling.obo_curie(iri) or iri.startswith(tuple(STANDARD_PREFIXES.values()))):
        yield short


def _curies(names: Names, iri: str, declared: Mapping[str, str]) -> Iterator[str]:
    if curie := spelling.obo_curie(iri):
        yield curie
    for table in (declared, STANDARD_PREFIXES, names.prefixes):
        for prefix, namespace in table.items():
            local = iri.removeprefix(namespace)
            if local != iri and spelling.is_word(local) and (not prefix or spelling.is_word(prefix)):
                yield f"{prefix}:{local}"


def _is_free(names: Names, word: str) -> bool:
    """Whether no syntax takes the word for a number, a keyword or a datatype."""
    if not spelling.is_plain(word) or word[0].isdigit() or word.lower() in _SPARQL_KEYWORDS:
        return False
    return names.datatype(Name(Form.SHORT, word)) is None


def _means_only(names: Names, name: Name, symbol: int) -> bool:
    return {found for kind in (*Kind, None) for found in names.find(name, kind)} == {symbol}
