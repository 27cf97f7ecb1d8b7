"""Relative and prefixed IRIs made whole, as terms."""

from collections.abc import Mapping

from elowl.loading.triples import Malformed, Term
from elowl.model.ids import STANDARD_PREFIXES
from elowl.model.xsd.uris import has_scheme, resolved

__all__ = ["expand", "has_scheme", "resolve"]


def resolve(iri: str, base: str) -> Term:
    """The IRI made absolute."""
    return f"<{resolved(iri, base)}>"


def expand(name: str, prefixes: Mapping[str, str]) -> Term:
    """The IRI of `prefix:local`. OWL's own prefixes need no declaration."""
    prefix, colon, local = name.partition(":")
    if not colon:
        raise Malformed(f"expected an IRI or a prefixed name, found {name[:80]!r}")
    namespace = prefixes.get(prefix) or STANDARD_PREFIXES.get(prefix)
    if namespace is None:
        raise Malformed(f"the prefix {prefix}: of {name[:80]!r} is not declared")
    return f"<{namespace}{local}>"
