"""The reader for Manchester syntax: py-horned-owl turns it into functional syntax."""

import re
from typing import Final, TextIO

import pyhornedowl

from elowl.loading.axioms import TripleMaker
from elowl.loading.functional import FunctionalParser
from elowl.loading.iris import resolve
from elowl.loading.limits import MAX_NESTING, TOO_DEEP
from elowl.loading.triples import STANDARD_PREFIXES, Batches, Malformed
from elowl.model.ids import XSD

_TOKEN: Final = re.compile(
    r"""\#.*|"(?:[^"\\]|\\[\s\S])*+"|<(?![\s="\d+-])[^<>\n]*>|[()\[\]{},]|[^\s(),"<>\[\]{}^]+""",
)
_PREFIX: Final = re.compile(r"^\s*Prefix:\s*([^\s:]*):\s*<([^<>]*)>", re.MULTILINE)
_ONTOLOGY: Final = re.compile(r"^\s*Ontology:\s*<([^<>]*)>", re.MULTILINE)
_FLOAT: Final = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?[fF]")
_NESTING: Final = frozenset({"some", "only", "not", "min", "max", "exactly", "inverse", "Annotations:"})
_WORDS: Final = {
    "that": "and",
    **{name: f"<{XSD}{name}>" for name in ("integer", "decimal", "float", "string")},
    **{name: f'"{name}"^^<{XSD}boolean>' for name in ("true", "false")},
}
_TURNED_ROUND: Final = {"Individuals:": ("Individual:", "Types:"), "SuperClassOf:": ("Class:", "SubClassOf:")}
"""Sections that Protégé adds to a class's frame, and the frame and section that say the same of an item."""
_REPEATED_RULES: Final = re.compile(r"^[ \t]+Rule:\s*\n(?:[ \t].* -> .*\n)+", re.MULTILINE)
"""Protégé repeats the rules that mention an entity in its frame."""
_FRAME: Final = re.compile(r"(?:Class|Property|Individual):\s*(\w+)(?!\S)")


def read_manchester(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    source = text.read()
    if "\nRule:" in source:
        source = _REPEATED_RULES.sub(lambda found: _unless_stated(found[0], source), source)
    prefixes.update((name, resolve(iri, base)[1:-1]) for name, iri in _PREFIX.findall(source))
    named = _ONTOLOGY.search(source)
    absent = {"": resolve("#", named[1] if named else base)[1:-1], **STANDARD_PREFIXES}
    opening = "".join(f"Prefix: {name}: <{iri}> " for name, iri in absent.items() if name not in prefixes)
    prepared = opening + _Preparer(source, base).prepare()
    try:
        functional = pyhornedowl.open_ontology_from_string(prepared, "omn").save_to_string("ofn")
    except ValueError as error:
        raise _explain(str(error), prepared) from None
    maker = TripleMaker()
    try:
        for _ in FunctionalParser(functional, base, {}).add_to(maker):
            pass
    except Malformed as fault:
        raise Malformed(fault.cause) from None  # Its line is not one of the user's.
    yield maker.take()


def _unless_stated(section: str, source: str) -> str:
    """Only the line ends of a section whose rules are all stated by themselves as well."""
    rules = [line.strip(" \t,") for line in section.splitlines() if " -> " in line]
    is_repeat = all(re.search(rf"\nRule:\s*{re.escape(rule)}", source) for rule in rules)
    return "\n" * section.count("\n") if is_repeat else section


class _Preparer:
    """Respells what py-horned-owl refuses or misreads, and stops nesting that would overflow its stack."""

    def __init__(self, source: str, base: str) -> None:
        self._source = source
        self._base = base
        self._depths = [0]
        """The levels entered within each open bracket."""
        self._blanks: dict[str, str] = {}
        self._frame: list[str] = []
        """The tokens that head the current frame."""
        self._in_heading = False
        self._turning: tuple[str, str] | None = None
        declared = set(_FRAME.findall(source))
        self._words = {word: spelling for word, spelling in _WORDS.items() if word not in declared}

    def prepare(self) -> str:
        return _TOKEN.sub(self._replace, self._source) + self._end_item()

    def _replace(self, found: re.Match[str]) -> str:
        token = found[0]
        if token[0] == "#":
            return ""
        self._count(token)
        if sum(self._depths) > MAX_NESTING or len(self._depths) > 2 * MAX_NESTING:
            raise Malformed(TOO_DEEP, self._source.count("\n", 0, found.start()) + 1)
        return self._turn_round(self._respell(token))

    def _respell(self, token: str) -> str:
        if token[0] == "<":
            return resolve(token[1:-1], self._base)
        if token.startswith("_:"):
            return self._blanks.setdefault(token, f"_:b{len(self._blanks)}")
        if _FLOAT.fullmatch(token):
            return f'"{token[:-1]}"^^<{XSD}float>'
        return self._words.get(token, token)

    def _turn_round(self, token: str) -> str:
        """Make a frame of each item in a section that only Protégé has, and then resume the class."""
        is_keyword = token.endswith(":")
        before = ""
        if self._turning and is_keyword:
            before, self._turning = f"{self._end_item()} Class: {self._frame[1]} ", None
        elif self._turning and token == "," and len(self._depths) == 1:
            return f"{self._end_item()} {self._turning[0]} "
        if token.endswith(("Class:", "Property:", "Individual:", "Datatype:")):
            self._frame, self._in_heading = [token], True
        elif self._in_heading and not is_keyword:
            self._frame.append(token)
        else:
            self._in_heading = False
        if token in _TURNED_ROUND and len(self._frame) == 2 and self._frame[0] == "Class:":
            self._turning = _TURNED_ROUND[token]
            token = self._turning[0]
        return before + token

    def _end_item(self) -> str:
        return f" {self._turning[1]} {self._frame[1]}" if self._turning else ""

    def _count(self, token: str) -> None:
        if token in ("(", "[", "{"):
            self._depths.append(0)
        elif token in (")", "]", "}") and len(self._depths) > 1:
            self._depths.pop()
        elif token in _NESTING:
            self._depths[-1] += 1
        elif token in ("and", "or", "that", ",") or token.endswith(":"):
            self._depths[-1] = 0


def _explain(error: str, prepared: str) -> Malformed:
    """A readable form of py-horned-owl's message, which is a dump of its error value."""
    data = prepared.encode()
    place = re.search(r"Byte(?:Position|Span)\((\d+)", error[-60:])
    start = int(place[1]) if place else len(data)
    line = data.count(b"\n", 0, start) + 1 if place else None
    word = next(iter(data[start : start + 60].decode(errors="ignore").split()), None)
    if reason := re.search(r'ValidityError\("(.*?)", ', error):
        return Malformed(f"{reason[1]} at {word!r}" if word else reason[1], line)
    if not place:
        return Malformed(error)
    return Malformed(f"unexpected {word!r}" if word else "the file ends too early; it may be cut short", line)
