"""Triples as the readers hand them on, and the fault that a reader raises.

A term is a string in N-Triples notation: `<iri>`, `_:label`, `"text"`, `"text"@lang` or
`"text"^^<datatype>`. An IRI holds no escapes. The text of a literal has JSON's escapes if it has a
backslash, and otherwise stands as it is, quotes and line ends included.
"""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Final, TypeAlias

from elowl.model.ids import OWL, RDF, RDFS

Term: TypeAlias = str
Triple: TypeAlias = tuple[Term, Term, Term]
Batches: TypeAlias = Iterator[list[Triple]]

BATCH: Final = 2000
"""Roughly how many triples a reader hands on at a time."""


_quote = json.JSONEncoder(ensure_ascii=False).encode
_unquote = json.JSONDecoder(strict=False).decode


class GraphBatch(list[Triple]):
    """Triples of one named graph. Any other batch is of the default graph."""

    def __init__(self, graph: str, triples: Iterable[Triple]) -> None:
        super().__init__(triples)
        self.graph = graph


class Malformed(Exception):
    """What is wrong with a file and, where known, on which line. The caller adds the file's name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line

    def message(self, name: str) -> str:
        return f"{name}, line {self.line}: {self.cause}" if self.line else f"{name}: {self.cause}"


def owl(name: str) -> Term:
    return f"<{OWL}{name}>"


def rdf(name: str) -> Term:
    return f"<{RDF}{name}>"


def rdfs(name: str) -> Term:
    return f"<{RDFS}{name}>"


TYPE: Final = rdf("type")
FIRST: Final = rdf("first")
REST: Final = rdf("rest")
NIL: Final = rdf("nil")


def is_absolute_iri(text: str) -> bool:
    """Whether it has a scheme, and no character that Turtle cannot write between angle brackets."""
    return bool(re.match(r"[A-Za-z][A-Za-z0-9+.-]*:", text)) and not re.search(
        r'[\x00-\x20<>"{}|\\^`\ud800-\udfff]', text
    )


def literal(text: str, datatype: Term | None = None) -> Term:
    quoted = _quote(text) if "\\" in text else f'"{text}"'
    return f"{quoted}^^{datatype}" if datatype else quoted


def split_literal(term: Term) -> tuple[str, str]:
    """A literal's text, and what follows it: nothing, `@lang` or `^^<datatype>`."""
    end = term.rindex('"')
    text = term[1:end]
    return _unquote(term[: end + 1]) if "\\" in text else text, term[end + 1 :]
