"""The stanzas, clauses and identifiers of the OBO flat file format, versions 1.2 and 1.4."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final
from urllib.parse import quote

from elowl.loading.triples import STANDARD_PREFIXES, Malformed, Term

OBO: Final = "http://purl.obolibrary.org/obo/"
OBO_IN_OWL: Final = "http://www.geneontology.org/formats/oboInOwl#"

STANDARD_RELATIONS: Final = {
    "part_of": "BFO:0000050",
    "has_part": "BFO:0000051",
    "preceded_by": "BFO:0000062",
    "precedes": "BFO:0000063",
    "occurs_in": "BFO:0000066",
    "participates_in": "RO:0000056",
    "has_participant": "RO:0000057",
    "has_quality": "RO:0000086",
    "has_role": "RO:0000087",
    "located_in": "RO:0001025",
    "overlaps": "RO:0002131",
    "develops_from": "RO:0002202",
    "regulates": "RO:0002211",
    "negatively_regulates": "RO:0002212",
    "positively_regulates": "RO:0002213",
    "capable_of": "RO:0002215",
}
"""What the usual short names stand for in a file that gives them no xref."""

_NAMESPACES: Final = {
    **STANDARD_PREFIXES,
    "oboInOwl": OBO_IN_OWL,
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
}
_HEADING: Final = re.compile(r"\n[ \t]*\[(\w+)\][ \t]*(?:!.*)?(?=\n|\Z)")
_TAG: Final = re.compile(r"[\w.-]+")
_QUOTED: Final = r'"((?:[^"\\]++|\\.)*+)"'
_OPENING_QUOTE: Final = re.compile(_QUOTED)
_BEFORE_COMMENT: Final = re.compile(rf'(?:[^"!\\]++|\\.|{_QUOTED}|"|(?<=\S)!)*+')
_QUALIFIERS: Final = re.compile(rf'(?<!\\)\{{\s*([\w:./#-]+\s*=(?:[^"{{}}]++|{_QUOTED})*+)\}}$')
_QUALIFIER: Final = re.compile(rf"([\w:./#-]+)\s*=\s*(?:{_QUOTED}|([^\s,]*))")
_ESCAPES: Final = {"n": "\n", "t": "\t", "W": " "}


@dataclass(frozen=True)
class Stanza:
    kind: str
    """Term, Typedef or Instance, and empty for the header."""
    line: int
    body: str

    def clauses(self) -> Iterator[tuple[int, str, str]]:
        """The line, tag and raw value of each clause."""
        for line, text in enumerate(self.body.split("\n"), self.line):
            tag, colon, value = text.partition(":")
            if colon and (tag.isidentifier() or _TAG.fullmatch(tag := tag.strip())):
                yield line, tag, value.strip()
            elif text.strip() and text.lstrip()[0] not in "!#":
                raise Malformed(f"expected `tag: value`, found {text[:60]!r}", line)

    def values(self, wanted: str) -> list[str]:
        return [split_value(value)[0] for _, tag, value in self.clauses() if tag == wanted]


def stanzas(text: str) -> list[Stanza]:
    """The header, and then the other stanzas."""
    parts = _HEADING.split("\n" + text)
    found, line = [], 0
    for kind, body in zip(["", *parts[1::2]], parts[::2], strict=True):
        found.append(Stanza(kind, line, body))
        line += body.count("\n") + 1
    return found


def split_value(value: str) -> tuple[str, dict[str, str]]:
    """A value without its `! comment`, and its trailing `{qualifiers}`."""
    if "!" in value and (kept := _BEFORE_COMMENT.match(value)):
        value = kept[0].rstrip()
    if value.endswith("}") and (found := _QUALIFIERS.search(value)):
        qualifiers = {key: quoted or bare for key, quoted, bare in _QUALIFIER.findall(found[1])}
        return value[: found.start()].rstrip(), qualifiers
    return value, {}


def split_quoted(value: str) -> tuple[str, str]:
    """The text of the quotation that a value begins with, and what follows it."""
    found = _OPENING_QUOTE.match(value)
    if found is None:
        raise Malformed("a quoted text is not closed" if value[:1] == '"' else "expected a quoted text")
    return unescape(found[1]), value[found.end() :]


def unescape(text: str) -> str:
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), text) if "\\" in text else text


class Identifiers(dict[str, Term]):
    """The IRI of each identifier, as the OBO Foundry's tools give it."""

    def __init__(self, local_namespace: str, prefixes: dict[str, str]) -> None:
        self._local_namespace = local_namespace
        self._prefixes = prefixes
        self.shorthands = dict(STANDARD_RELATIONS)

    def __missing__(self, identifier: str) -> Term:
        name = unescape(self.shorthands.get(identifier, identifier))
        prefix, colon, local = name.partition(":")
        if colon and not local:
            raise Malformed(f"the identifier {name!r} is incomplete")
        if not colon:
            iri = self._local_namespace + name
        elif local.startswith("//") or prefix in ("urn", "mailto"):
            iri = name
        else:
            standard = f"{OBO}{prefix}_"
            namespace = self._prefixes.setdefault(prefix, _NAMESPACES.get(prefix, standard))
            iri = f"{OBO}{prefix}#_{local}" if "_" in local and namespace == standard else namespace + local
        term = self[identifier] = f"<{re.sub(r'[<> ]', lambda found: quote(found[0]), iri)}>"
        return term
