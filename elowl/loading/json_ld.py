"""The reader for JSON-LD, through pyoxigraph."""

import json
import re
from typing import Any, Final, TextIO

from pyoxigraph import RdfFormat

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
    for batch in parse_rdf(source, RdfFormat.JSON_LD, base, prefixes):
        is_empty = False
        yield batch
    if is_empty:
        raise Malformed("this JSON states no triple; JSON-LD needs an @context or full IRIs as keys")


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
