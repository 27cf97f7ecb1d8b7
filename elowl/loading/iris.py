"""Relative and prefixed IRIs made whole, as terms."""

import re
from collections.abc import Mapping
from typing import Final

from elowl.loading.triples import Malformed, Term
from elowl.model.ids import STANDARD_PREFIXES

has_scheme: Final = re.compile(r"[A-Za-z][\w+.-]*:").match
_PARTS: Final = re.compile(r"([^:/?#]*:)?(//[^/?#]*)?([^?#]*)(.*)", re.DOTALL)
"""The scheme, authority, path and the rest of an IRI."""


def resolve(iri: str, base: str) -> Term:
    """The IRI made absolute as RFC 3986 says. Python's `urljoin` does so only for the schemes it knows."""
    if has_scheme(iri):
        return f"<{iri}>"
    if iri[:1] in ("#", ""):
        return f"<{base.partition('#')[0]}{iri}>"
    if iri[0].isspace():
        return resolve(iri.strip(), base)
    scheme, base_authority, base_path, _ = _PARTS.findall(base)[0]
    _, authority, path, rest = _PARTS.findall(":" + iri)[0]
    if not authority and not path.startswith("/"):
        folder = base_path[: base_path.rfind("/") + 1] or ("/" if base_authority else "")
        path = folder + path if path else base_path
    return f"<{scheme}{authority or base_authority}{_without_dots(path)}{rest}>"


def _without_dots(path: str) -> str:
    """The path with its `.` and `..` segments carried out."""
    root = "/" if path.startswith("/") else ""
    segments = path.removeprefix(root).split("/")
    kept: list[str] = []
    for segment in segments:
        if segment == "..":
            del kept[-1:]
        elif segment != ".":
            kept.append(segment)
    if segments[-1] in (".", ".."):
        kept.append("")
    return root + "/".join(kept)


def expand(name: str, prefixes: Mapping[str, str]) -> Term:
    """The IRI of `prefix:local`. OWL's own prefixes need no declaration."""
    prefix, colon, local = name.partition(":")
    if not colon:
        raise Malformed(f"expected an IRI or a prefixed name, found {name[:80]!r}")
    namespace = prefixes.get(prefix) or STANDARD_PREFIXES.get(prefix)
    if namespace is None:
        raise Malformed(f"the prefix {prefix}: of {name[:80]!r} is not declared")
    return f"<{namespace}{local}>"
