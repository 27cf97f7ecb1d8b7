"""Tells a document's format from its content, since `.owl` can be any of them."""

import re
from enum import Enum
from typing import Final, TextIO

from elowl.loading.triples import Malformed
from elowl.model.ids import RDF


class Format(Enum):
    RDF_XML = "RDF/XML"
    OWL_XML = "OWL/XML"
    TURTLE = "Turtle"
    """With TriG, which contains it."""
    LINES = "N-Triples"
    """With N-Quads, and Turtle that merely begins like them."""
    JSON_LD = "JSON-LD"
    FUNCTIONAL = "functional syntax"
    MANCHESTER = "Manchester syntax"
    OBO = "OBO"


_HEAD: Final = 1 << 18
_PREAMBLE: Final = re.compile(r"\A(?:\s++|[#!].*+\n)*+")
"""White space and whole lines of comment."""
_XML_NAME: Final = r"[^\W\d][\w.-]*"
_XML_ROOT: Final = re.compile(
    rf"""(?:\s+|<\?.*?\?>|<!--.*?-->|<!(?:"[^"]*"|'[^']*'|[^"'>\[])*+[>\[]|%[\w.-]+;|\]\s*>)*+
    <(?:{_XML_NAME}:)?({_XML_NAME})""",
    re.DOTALL | re.VERBOSE,
)
_HTML: Final = re.compile(r"<(!doctype\s+html|html|head|body|h1|title|div|script|meta)[\s>]", re.IGNORECASE)
_XML: Final = re.compile(rf"<[?!]|<[\w.:-]+\s+[\w.:-]+\s*=|<({_XML_NAME}:)?(RDF|Ontology)\s*/?>")
_FRAMES: Final = "Prefix|Ontology|Import|Class|Individual|Datatype|(Object|Data|Annotation)Property"
_OPENINGS: Final = {
    Format.FUNCTIONAL: r"(Prefix|Ontology)\s*\(",
    Format.MANCHESTER: rf"({_FRAMES}):(\s|<|$)",
    Format.OBO: r"\[(Term|Typedef|Instance)\]|[a-z][\w-]*:[ \t]|(format-version|ontology):\w",
    Format.JSON_LD: r'(\[\s*)?\{\s*["}]',
    Format.LINES: r"(<[^<>]*>|_:\S+)\s*<",
    Format.TURTLE: r"@|(?i:prefix|base|graph|version)[\s<]|[<\[({]|[\w.-]*:",
}


def sniff(text: TextIO) -> Format:
    """The format of a text, which is left at its start."""
    head = ""
    while len(head) < _HEAD and (more := text.read(_HEAD)):
        head = _PREAMBLE.sub("", head + more, count=1)
    head = _PREAMBLE.sub("", head + "\n", count=1)
    text.seek(0)
    if not head:
        raise Malformed("the file is empty")
    root = _XML_ROOT.match(head)
    if _HTML.match(head) or (_XML.match(head) and root and root[1].lower() == "html"):
        raise Malformed("this is a web page (HTML), not an ontology; the download may have failed")
    if head.startswith("version https://git-lfs"):
        raise Malformed("this is a Git LFS pointer, not the ontology; run `git lfs pull`")
    if _XML.match(head):
        is_owl = (
            root
            and root[1] == "Ontology"
            and not re.match(r"[^>]*\s[\w.-]+:(about|ID|nodeID)\b", head[root.end() :])
        )
        if root and not is_owl and root[1] != "RDF" and RDF not in head:
            raise Malformed(f"this XML has the root <{root[1]}>, and is neither RDF/XML nor OWL/XML")
        return Format.OWL_XML if is_owl else Format.RDF_XML
    for candidate, opening in _OPENINGS.items():
        if re.match(opening, head):
            return candidate
    known = ", ".join(candidate.value for candidate in Format)
    raise Malformed(f"it begins with {head.splitlines()[0][:40]!r}, which is none of {known}")
