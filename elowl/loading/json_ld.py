"""The reader for JSON-LD, through pyoxigraph."""

import json
import re
from typing import Any, Final, TextIO

from pyoxigraph import Literal, NamedNode, RdfFormat, parse

from elowl.loading.iris import has_scheme
from elowl.loading.limits import MAX_NESTING, TOO_DEEP
from elowl.loading.rdf import parse_rdf
from elowl.loading.triples import Batches, Malformed

_NOT_IN_IRI: Final = re.compile(r'[\x00-\x20<>"{}|\\^`]')
_MAX_OBJECT_DEPTH: Final = 2 * MAX_NESTING + 10
"""A level of an expression is at most a node and a list."""


def read_json_ld(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    source = text.read()
    try:
        json.loads(source, object_hook=_inspect, parse_int=str)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(source.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the JSON ends too early; the file may be cut short" if cut_short else error.msg
        raise Malformed(cause, error.lineno) from None
    except RecursionError:
        raise Malformed(TOO_DEEP) from None
    is_empty = True
    # A lenient parse would make a property of every key, even of those that the context leaves out.
    for batch in parse_rdf(source, RdfFormat.JSON_LD, base, prefixes, lenient=False):
        is_empty = False
        yield batch
    _check_nothing_is_dropped(source, base)
    if is_empty:
        raise Malformed("this JSON states no triple; JSON-LD needs an @context or full IRIs as keys")


def _check_nothing_is_dropped(source: str, base: str) -> None:
    """JSON-LD drops a triple with a malformed IRI or language tag without a word. A lenient parse has it."""
    try:
        for quad in parse(source, RdfFormat.JSON_LD, base_iri=base, lenient=True):
            if has_scheme(quad.predicate.value):
                for term in (quad.subject, quad.predicate, quad.object):
                    _check_term(term)
    except SyntaxError:
        pass  # It is under a key that the context leaves out, or the strict parse would have met it.


def _check_term(term: object) -> None:
    try:
        if isinstance(term, NamedNode):
            NamedNode(text := term.value)
        elif isinstance(term, Literal) and term.language:
            Literal("", language=(text := term.language))
    except ValueError:
        kind = "IRI" if isinstance(term, NamedNode) else "language tag"
        raise Malformed(f"{text[:80]!r} is no {kind}, so JSON-LD would drop its triple") from None


class _Depth(int):
    """What is kept of a JSON object: how many objects deep it is."""


def _inspect(members: dict[str, Any]) -> _Depth:
    for key in ("@context", "@import"):
        given = members.get(key)
        for context in given if isinstance(given, list) else [given]:
            if isinstance(context, str):
                raise Malformed(f"elowl never fetches a context; put the content of <{context}> in the file")
    if isinstance(iri := members.get("@id"), str) and _NOT_IN_IRI.search(iri):
        raise Malformed(f"the @id {iri!r} is no IRI, so JSON-LD would drop all that is said of it")
    depth = 1 + _deepest(list(members.values()))
    if depth > _MAX_OBJECT_DEPTH:
        raise Malformed(TOO_DEEP)
    return _Depth(depth)


def _deepest(value: Any) -> int:
    if isinstance(value, list):
        return max(map(_deepest, value), default=0)
    return value if isinstance(value, _Depth) else 0
