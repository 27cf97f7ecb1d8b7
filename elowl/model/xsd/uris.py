"""Relative IRIs made absolute."""

import re
from typing import Final

has_scheme: Final = re.compile(r"[A-Za-z][\w+.-]*:").match
_PARTS: Final = re.compile(r"([^:/?#]*:)?(//[^/?#]*)?([^?#]*)(.*)", re.DOTALL)
"""The scheme, authority, path and the rest of an IRI."""


def resolved(iri: str, base: str) -> str:
    """The IRI made absolute as RFC 3986 says. Python's `urljoin` does so only for the schemes it knows."""
    if has_scheme(iri):
        return iri
    if iri[:1] in ("#", ""):
        return base.partition("#")[0] + iri
    if iri[0].isspace():
        return resolved(iri.strip(), base)
    scheme, base_authority, base_path, _ = _PARTS.findall(base)[0]
    _, authority, path, rest = _PARTS.findall(":" + iri)[0]
    if not authority and not path.startswith("/"):
        folder = base_path[: base_path.rfind("/") + 1] or ("/" if base_authority else "")
        path = folder + path if path else base_path
    return f"{scheme}{authority or base_authority}{_without_dots(path)}{rest}"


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
