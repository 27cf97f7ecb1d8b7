"""Relative and prefixed IRIs made whole, as terms."""

import re
from collections.abc import Mapping
from typing import Final
from urllib.parse import urljoin

from elowl.loading.triples import STANDARD_PREFIXES, Malformed, Term

has_scheme: Final = re.compile(r"[A-Za-z][\w+.-]*:").match


def resolve(iri: str, base: str) -> Term:
    if has_scheme(iri):
        return f"<{iri}>"
    path, mark, fragment = iri.partition("#")
    try:
        return f"<{urljoin(base.partition('#')[0], path)}{mark}{fragment}>"
    except ValueError:
        raise Malformed(f"the IRI {iri!r} is malformed") from None


def expand(name: str, prefixes: Mapping[str, str]) -> Term:
    """The IRI of `prefix:local`. OWL's own prefixes need no declaration."""
    prefix, colon, local = name.partition(":")
    if not colon:
        raise Malformed(f"expected an IRI or a prefixed name, found {name[:80]!r}")
    namespace = prefixes.get(prefix) or STANDARD_PREFIXES.get(prefix)
    if namespace is None:
        raise Malformed(f"the prefix {prefix}: of {name[:80]!r} is not declared")
    return f"<{namespace}{local}>"
