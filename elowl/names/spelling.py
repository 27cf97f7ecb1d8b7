"""How names and literals are spelt in query text, for reading and for printing alike."""

import re
from dataclasses import dataclass
from enum import Enum, auto
from typing import Final
from unicodedata import combining, east_asian_width

from elowl.model.expressions import Literal
from elowl.model.ids import STANDARD_PREFIXES, XSD

OBO: Final = "http://purl.obolibrary.org/obo/"

# Written as exclusions, because `\w` leaves out the combining marks that many scripts need.
LETTER: Final = r"[^\x00-/:-@\[-^`{-\xb6\u2000-\u200b\u200e-\u203e\u2190-\u22ff\u3000\ufeff]"
WORD: Final = rf"{LETTER}(?:\.*+(?:{LETTER}|-))*+"
_LOCAL_PART: Final = rf"(?:{LETTER}|:|%[0-9A-Fa-f]{{2}}|\\[-_~.!$&'()*+,;=/?\#@%])"
LOCAL: Final = rf"{_LOCAL_PART}(?:\.*+(?:{_LOCAL_PART}|-))*+"

KEYWORDS: Final = frozenset(
    {"and", "or", "not", "that", "some", "only", "value", "min", "max", "exactly", "self", "inverse"}
)
"""The words of Manchester class expressions, in any letter case. A name that is one needs quotes."""

AXIOM_KEYWORDS: Final = frozenset(
    {"SubClassOf", "EquivalentTo", "DisjointWith", "DisjointUnionOf", "HasKey", "SubPropertyOf"}
    | {"InverseOf", "Domain", "Range", "Type", "SameAs", "DifferentFrom"}
)

_WORD = re.compile(WORD)
_DIGIT = re.compile("[0-9]")
_OBO_ID = re.compile(r"([A-Za-z][A-Za-z0-9]*)(?:_([A-Za-z]*[0-9]+)|#_([A-Za-z0-9]+_[A-Za-z0-9_]+))")
_NUMBER = re.compile(r"[0-9.]+(?:[eE][0-9-]+)?[fF]?")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_NOT_IN_IRI = re.compile(r'[\x00- <>"{}|^`\\\x7f-\x9f\u2028-\u202e\u2066-\u2069]')
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.))", re.DOTALL)
_ESCAPED = {"t": "\t", "n": "\n", "r": "\r", "b": "\b", "f": "\f", '"': '"', "'": "'", "\\": "\\"}
_SHORT_ESCAPES = {"\t": r"\t", "\n": r"\n", "\r": r"\r"}
_BARE_LITERALS = {
    XSD + "integer": re.compile(r"[+-]?[0-9]+"),
    XSD + "decimal": re.compile(r"[+-]?[0-9]+\.[0-9]+"),
    XSD + "boolean": re.compile("true|false"),
}


class Form(Enum):
    """How a name is written: `heart`, `'left lung'`, `GO:0005634` or `<http://...>`."""

    SHORT = auto()
    LABEL = auto()
    CURIE = auto()
    IRI = auto()


@dataclass(frozen=True, slots=True)
class Name:
    """A name without its quotes, brackets or escapes."""

    form: Form
    text: str

    def __str__(self) -> str:
        match self.form:
            case Form.LABEL:
                return quote(self.text, "'")
            case Form.IRI:
                return bracket(self.text)
            case _:
                return printable(self.text)


def read_name(text: str) -> Name:
    """A name that stands alone, as an argument does, and so needs no quotes or brackets."""
    text = text.strip()
    try:
        if len(text) > 1 and text[0] + text[-1] in ("''", "<>"):
            return Name(Form.LABEL if text[0] == "'" else Form.IRI, unescape(text[1:-1]))
    except ValueError:
        return Name(Form.LABEL, text[1:-1])
    return Name(Form.CURIE if ":" in text else Form.SHORT, text)


def obo_curie(iri: str) -> str | None:
    """The OBO id that an IRI stands for, such as GO:0005634 or Reactome:REACT_12."""
    found = _OBO_ID.fullmatch(iri, len(OBO)) if iri.startswith(OBO) else None
    return f"{found[1]}:{found[2] or found[3]}" if found else None


def is_word(text: str) -> bool:
    return _WORD.fullmatch(text) is not None


def is_plain(name: str) -> bool:
    """Whether a short name can stand without quotes, wherever it occurs."""
    reserved = name.lower() in KEYWORDS or name in AXIOM_KEYWORDS or name in ("true", "false", "_")
    return is_word(name) and not reserved and (name.isdigit() or not _NUMBER.match(name))


def is_opaque(name: str) -> bool:
    """Whether a short name is a code that says less than a label would."""
    return _DIGIT.search(name) is not None or not is_word(name)


def printable(text: str) -> str:
    """The text with an escape for each character that would move the cursor or steer a terminal."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda found: _SHORT_ESCAPES.get(found[0]) or _code(found), text)


def text_width(text: str) -> int:
    """The columns that a text takes in a terminal."""
    if text.isascii():
        return len(text)
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def quote(text: str, mark: str = '"') -> str:
    return mark + printable(text.replace("\\", "\\\\").replace(mark, "\\" + mark)) + mark


def bracket(iri: str) -> str:
    return f"<{_NOT_IN_IRI.sub(_code, iri)}>"


def unescape(text: str) -> str:
    """Undo the escapes of a quoted text. An unknown escape is a ValueError."""
    if "\\" not in text:
        return text
    try:
        # The detour through UTF-16 joins surrogate pairs and rejects half of one.
        return _ESCAPE.sub(_character, text).encode("utf-16", "surrogatepass").decode("utf-16")
    except (UnicodeError, OverflowError):
        raise ValueError("an escape stands for no character") from None


def spell_iri(iri: str) -> str:
    """An IRI as a CURIE if it has a standard prefix, and otherwise in full."""
    for prefix, namespace in STANDARD_PREFIXES.items():
        if iri.startswith(namespace) and is_word(iri[len(namespace) :]):
            return f"{prefix}:{iri[len(namespace) :]}"
    return bracket(iri)


def spell_literal(literal: Literal, *, standalone: bool = False) -> str:
    """A literal as Manchester syntax and Turtle both write it. A `standalone` one uses no prefix."""
    if literal.language:
        return f"{quote(literal.lexical)}@{printable(literal.language)}"
    if literal.datatype == XSD + "string":
        return quote(literal.lexical)
    bare = _BARE_LITERALS.get(literal.datatype)
    if bare and bare.fullmatch(literal.lexical):
        return literal.lexical
    return f"{quote(literal.lexical)}^^{(bracket if standalone else spell_iri)(literal.datatype)}"


def _code(found: re.Match[str]) -> str:
    return f"\\u{ord(found[0]):04X}"


def _character(found: re.Match[str]) -> str:
    if found[3] is None:
        return chr(int(found[1] or found[2], 16))
    if found[3] not in _ESCAPED:
        raise ValueError(f"\\{printable(found[3])} is not an escape; write \\\\ for a backslash")
    return _ESCAPED[found[3]]
