"""The stanzas, clauses and values of the OBO flat file format, versions 1.0 to 1.4."""

import re
from collections.abc import Iterator
from typing import Final, NamedTuple, TextIO

from elowl.loading.inputs import chunks
from elowl.loading.triples import Malformed

_HEADING: Final = re.compile(r"\n[ \t]*\[[ \t]*([\w -]*?)[ \t]*\][ \t]*(?:!.*)?(?=\n|\Z)")
_ID_CLAUSE: Final = re.compile(r"\n[ \t]*id[ \t]*:[ \t]*((?:[^!{\\\n]++|\\.)*+)")
_TAG: Final = re.compile(r"\s*((?:[^\s:\\!]|\\.)+)\s*:")
_QUOTED: Final = r'"((?:[^"\\]++|\\.)*+)"'
_BEFORE_COMMENT: Final = re.compile(rf'(?:[^"!\\]++|\\.|{_QUOTED}|")*+')
_BEFORE_SPACED_COMMENT: Final = re.compile(rf'(?:[^"!\\]++|\\.|{_QUOTED}|"|(?<=\S)!)*+(?=!)')
"""Where a line has a comment after a space, the author means an earlier `!` as text."""
_CONTINUED: Final = re.compile(rf'(?:[^"!\\]++|\\.|{_QUOTED})*+(?:(?P<open>")(?:[^"\\]++|\\.)*+)?\\')
"""A line that ends in a backslash which is neither escaped nor in a comment."""
_IDENTIFIERS: Final = re.compile(r"(?:[^!{\\]++|\\.)*+")
_WORD: Final = re.compile(r"(?:[^\s\\]|\\.)+")
_QUALIFIERS: Final = re.compile(rf'(?<!\\)\{{\s*[\w:./#-]+\s*=(?:[^"{{}}]++|{_QUOTED})*+\}}$')
_QUALIFIER: Final = re.compile(rf"(?<![\w:./#-])([\w:./#-]++)\s*=\s*(?:{_QUOTED}|([^\s,}}]*))")
_AFTER_QUOTATION: Final = r'((?:\s*+[^\s"\[{!]++){0,2})\s*+(?:[\[{!]|$)'
_QUOTATION: Final = re.compile(rf'"((?:[^"\\]++|\\.|"(?!{_AFTER_QUOTATION}))*+)"{_AFTER_QUOTATION}')
"""A quoted text and up to two words. Quotes that the author forgot to escape are part of the text."""
_REFERENCES: Final = re.compile(r"(?<!\\)\[[^\[]*\]$")
_LISTED: Final = re.compile(rf'\s*\[((?:[^\]"\\]++|\\.|{_QUOTED})*+)\]')
_REFERENCE: Final = re.compile(rf'(?:[^,"\\{{]++|\\.|{_QUOTED}|\{{(?:[^"}}]++|{_QUOTED})*+\}}|\{{)++')
_DESCRIBED: Final = re.compile(rf"(.*?)\s+{_QUOTED}")
_ESCAPE: Final = re.compile(r"\\(.)")
_ESCAPED: Final = {"n": "\n", "t": "\t", "W": " "}


class Stanza(NamedTuple):
    kind: str
    """What its heading says, such as Term. It is empty for the header."""
    line: int
    body: str
    """The text after the heading, from the heading's line end on."""

    def identifier(self) -> str:
        found = _ID_CLAUSE.search(self.body)
        if found and (name := found[1].strip()):
            return name
        raise Malformed(f"this [{self.kind}] has no id", self.line)

    def values(self, tag: str) -> list[str]:
        """The values of the clauses that have a tag, without their comments and qualifiers."""
        found = re.findall(rf"\n[ \t]*{re.escape(tag)}[ \t]*:(.*)", self.body)
        return [plain_value(value) for value in found]

    def is_marked(self, tag: str) -> bool:
        return any(value.lower() == "true" for value in self.values(tag))


def pieces(text: TextIO) -> Iterator[tuple[int, str]]:
    """The text in pieces of whole stanzas, each with the number of the line before it.

    A piece begins with a line end. Lines that a backslash continues are joined.
    """
    line, held = 0, ["\n"]
    for chunk in chunks(text, goes_on=lambda line: line.endswith("\\\n")):
        if "\\\n" in chunk:
            chunk = _joined(chunk)
        cut = chunk.rfind("\n[")
        if cut >= 0 and _HEADING.match(chunk, cut):
            piece = "".join([*held, chunk[:cut]])
            yield line, piece
            line, held, chunk = line + piece.count("\n"), [], chunk[cut:]
        held.append(chunk)
    yield line, "".join(held)


def _joined(chunk: str) -> str:
    """The text with each continued clause on its first line. Empty lines keep the others in their places."""
    lines: list[str] = []
    parts: list[str] = []
    open_quote = ""
    for line in chunk.split("\n"):
        if line.endswith("\\") and (found := _CONTINUED.fullmatch(open_quote + line)):
            parts.append(line[:-1])
            open_quote = found["open"] or ""
        else:
            lines += ["".join([*parts, line]), *[""] * len(parts)]
            parts, open_quote = [], ""
    return "\n".join([*lines, "".join(parts)] if parts else lines)


def stanzas(piece: str, line: int) -> Iterator[Stanza]:
    """The stanzas of a piece. The first piece begins with the header."""
    before, *parts = _HEADING.split(piece)
    if line == 0:
        yield Stanza("", line, before)
    line += before.count("\n") + 1
    for kind, body in zip(parts[::2], parts[1::2], strict=True):
        yield Stanza(kind.capitalize(), line, body)
        line += body.count("\n") + 1


def split_clause(line: str) -> tuple[str, str]:
    """The tag and the value of a line, however it is spaced. Both are empty for a blank or a comment."""
    if line.lstrip()[:1] in ("", "!", "#"):
        return "", ""
    found = _TAG.match(line)
    if found is None:
        raise Malformed(f"expected `tag: value`, found {line[:60]!r}")
    return unescape(found[1]), line[found.end() :].strip()


def plain_value(value: str) -> str:
    """A value without its `! comment` and its `{qualifiers}`. It still has its escapes."""
    return _split_qualifiers(value)[0]


def qualifiers_of(value: str) -> list[tuple[str, str]]:
    """The name and the value of each qualifier of a clause. A name may come several times."""
    return [(key, quoted or bare) for key, quoted, bare in _QUALIFIER.findall(_split_qualifiers(value)[1])]


def _split_qualifiers(value: str) -> tuple[str, str]:
    if "!" in value and (kept := _BEFORE_SPACED_COMMENT.match(value) or _BEFORE_COMMENT.match(value)):
        value = kept[0]
    value = value.strip()
    if value.endswith("}") and (found := _QUALIFIERS.search(value)):
        return value[: found.start()].rstrip(), found[0]
    return value, ""


def references_of(value: str) -> list[tuple[str, str]]:
    """The name and the description of each reference in the square brackets after a quoted text."""
    if value.endswith(" []"):
        return []
    if value.count('"') == 2 and value[-1] == "]" and "\\" not in value and "{" not in value:
        words, _, listed = value.rpartition('"')[2].partition("[")
        if "!" not in words and "!" not in listed:
            return [(name, "") for name in map(str.strip, listed[:-1].split(",")) if name]
    value = plain_value(value)
    if text := _QUOTATION.match(value):
        found = _LISTED.match(value, text.end(3))
    else:
        found = _LISTED.match(value, last.start()) if (last := _REFERENCES.search(value)) else None
    items = (plain_value(item[0]) for item in _REFERENCE.finditer(found[1] if found else ""))
    return [described(item) for item in items if item]


def described(reference: str) -> tuple[str, str]:
    """The name of a reference, and the quoted description that may follow it."""
    found = _DESCRIBED.match(reference)
    return (unescape(found[1]), unescape(found[2])) if found else (unescape(reference), "")


def identifiers(value: str) -> tuple[list[str], dict[str, str]]:
    """The words of a value that consists of identifiers, and its qualifiers."""
    if "{" not in value and "\\" not in value:
        return value.partition("!")[0].split(), {}
    words, rest = _IDENTIFIERS.match(value), ""
    assert words is not None
    if uncommented := _BEFORE_COMMENT.match(value, words.end()):
        rest = uncommented[0].rstrip()
    if rest and not rest.endswith("}"):
        raise Malformed(f"expected qualifiers in braces, found {rest[:60]!r}")
    return _WORD.findall(words[0]), {key: quoted or bare for key, quoted, bare in _QUALIFIER.findall(rest)}


def quotation(value: str) -> tuple[str, str]:
    """The quoted text that a value begins with, and what stands between it and the references.

    A value without quotes is the text.
    """
    parts = value.split('"')
    if len(parts) == 3 and not parts[0] and "\\" not in value:
        return parts[1], parts[2].partition("[")[0]
    value = value.lstrip()
    if found := _QUOTATION.match(value):
        return unescape(found[1]), found[3]
    if not value.startswith('"'):
        return unescape(_REFERENCES.sub("", plain_value(value)).rstrip()), ""
    if found := re.match(_QUOTED, value):
        return unescape(found[1]), value[found.end() :].partition("[")[0]
    raise Malformed("a quoted text is not closed")


def unescape(text: str) -> str:
    return _ESCAPE.sub(lambda found: _ESCAPED.get(found[1], found[1]), text) if "\\" in text else text
