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
    r"""\#.*|"(?:[^"\\]|\\[\s\S])*+"|<(?![\s=\d+-])[^<>\n]*>|[(),]|[^\s(),"<>\[\]{}^]+""",
)
_PREFIX: Final = re.compile(r"^\s*Prefix:\s*([^\s:]*):\s*<([^<>]*)>", re.MULTILINE)
_ONTOLOGY: Final = re.compile(r"^\s*Ontology:\s*<([^<>]*)>", re.MULTILINE)
_FLOAT: Final = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?[fF]")
_NESTING: Final = frozenset({"some", "only", "not", "min", "max", "exactly", "inverse", "Annotations:"})
_DATATYPES: Final = frozenset({"integer", "decimal", "float", "string"})


def read_manchester(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    source = text.read()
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


class _Preparer:
    """Respells what py-horned-owl refuses or misreads, and stops nesting that would overflow its stack."""

    def __init__(self, source: str, base: str) -> None:
        self._source = source
        self._base = base
        self._depths = [0]
        """The levels entered within each open bracket."""
        self._declared = set(
            re.findall(rf"(?:Class|Property|Individual):\s*({'|'.join(_DATATYPES)})\b", source)
        )

    def prepare(self) -> str:
        return _TOKEN.sub(self._respell, self._source)

    def _respell(self, found: re.Match[str]) -> str:
        token = found[0]
        if token[0] == "#":
            return ""
        self._count(token)
        if sum(self._depths) > MAX_NESTING or len(self._depths) > 2 * MAX_NESTING:
            raise Malformed(TOO_DEEP, self._source.count("\n", 0, found.start()) + 1)
        if token[0] == "<":
            return resolve(token[1:-1], self._base)
        if token == "that":
            return "and"
        if token in _DATATYPES and token not in self._declared:
            return f"<{XSD}{token}>"
        if _FLOAT.fullmatch(token):
            return f'"{token[:-1]}"^^<{XSD}float>'
        return token

    def _count(self, token: str) -> None:
        if token == "(":
            self._depths.append(0)
        elif token == ")" and len(self._depths) > 1:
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
