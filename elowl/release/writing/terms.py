"""IRIs and literals as N-Triples, Turtle and functional syntax spell them."""

import re
from collections.abc import Mapping
from typing import Final
from urllib.parse import quote

from elowl.loading.obo_names import OBO, OBO_IN_OWL
from elowl.loading.triples import Term, split_literal
from elowl.model.ids import STANDARD_PREFIXES, XSD

_STRING: Final = f"^^<{XSD}string>"
_NOT_IN_IRI: Final = re.compile(r'[\x00- <>"{}|^`\\]')
_NEEDS_ESCAPE: Final = re.compile(r'[\x00-\x08\x0a-\x1f"\\\x7f]')
_ESCAPES: Final = {'"': '\\"', "\\": "\\\\"}
"""A line end is written by its code, since the OWL API's own parser reads its short escape as a letter."""
_PREFIX: Final = re.compile(r"(?:[A-Za-z](?:[\w.-]*[\w-])?)?", re.ASCII)
_LOCAL_NAME: Final = re.compile(r"\w(?:[\w.-]*[\w-])?", re.ASCII)


def literal_parts(term: Term) -> tuple[str, str]:
    """A literal's text and what follows it, in the one spelling that every reader gives back."""
    text, suffix = split_literal(term)
    return text, "" if suffix in (_STRING, "@") else suffix.lower() if suffix[:1] == "@" else suffix


def plain_term(term: Term) -> str:
    """An IRI or a literal in N-Triples. A character that no IRI may hold is percent-encoded."""
    if term[0] == "<":
        if _NOT_IN_IRI.search(term, 1, len(term) - 1):
            return f"<{_NOT_IN_IRI.sub(lambda found: quote(found[0]), term[1:-1])}>"
        return term
    if term[-1] == '"' and not _NEEDS_ESCAPE.search(term, 1, len(term) - 1):
        return term
    text, suffix = literal_parts(term)
    escaped = _NEEDS_ESCAPE.sub(lambda found: _ESCAPES.get(found[0]) or f"\\u{ord(found[0]):04X}", text)
    return f'"{escaped}"' + (f"^^{plain_term(suffix[2:])}" if suffix[:1] == "^" else suffix)


def usable_prefixes(prefixes: Mapping[str, str]) -> dict[str, str]:
    """Those that every format can declare, with OWL's own, in order of name."""
    kept = {
        name: namespace
        for name, namespace in prefixes.items()
        if _PREFIX.fullmatch(name) and ":" in namespace and not _NOT_IN_IRI.search(namespace)
    }
    if any(namespace == f"{OBO}{name}_" for name, namespace in kept.items()):
        kept = {"obo": OBO, "oboInOwl": OBO_IN_OWL} | kept  # An OBO file takes these two for granted.
    return dict(sorted((kept | STANDARD_PREFIXES).items()))


class ShortNames(dict[Term, str]):
    """Each IRI as a prefixed name with the longest namespace that fits, or else in full."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._names = {namespace: name for name, namespace in sorted(prefixes.items(), reverse=True)}
        self._lengths = sorted(set(map(len, self._names)), reverse=True)

    def __missing__(self, term: Term) -> str:
        name = plain_term(term)
        iri = name[1:-1]
        for length in self._lengths:
            if iri[:length] in self._names and _LOCAL_NAME.fullmatch(iri, length):
                name = f"{self._names[iri[:length]]}:{iri[length:]}"
                break
        self[term] = name
        return name
