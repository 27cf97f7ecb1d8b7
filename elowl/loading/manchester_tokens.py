"""The tokens of a document in Manchester syntax, and the names and literals that they spell."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from typing import Final

from elowl.loading.axioms import Tree
from elowl.loading.iris import expand, resolve
from elowl.loading.triples import Malformed, Term, literal
from elowl.model.ids import XSD

FRAMES: Final = {
    "Class:": "Class",
    "ObjectProperty:": "ObjectProperty",
    "DataProperty:": "DataProperty",
    "AnnotationProperty:": "AnnotationProperty",
    "Individual:": "NamedIndividual",
    "Datatype:": "Datatype",
}
"""The kind of entity that each frame is about."""
_OTHER_KEYWORDS: Final = """
    Prefix Ontology Import Annotations Rule SubClassOf SuperClassOf EquivalentTo DisjointWith DisjointUnionOf
    HasKey Individuals Domain Range Characteristics SubPropertyOf SuperPropertyOf InverseOf Inverses
    SubPropertyChain Types Facts SameAs DifferentFrom EquivalentClasses DisjointClasses EquivalentProperties
    DisjointProperties SameIndividual DifferentIndividuals"""
KEYWORDS: Final = frozenset({*FRAMES, *(f"{word}:" for word in _OTHER_KEYWORDS.split())})

_TOKEN: Final = re.compile(
    r"""\#.*+
      | "(?:[^"\\]++|\\[\s\S])*+"(?:@[\w-]++)?
      | \??<(?![\s="\d+-])[^<>\n]*+>
      | \^\^ | -> | [<>]=?
      | (?:[^\s\0(),"<>\[\]{}^\\-]++|-(?!>)|\\.)++
      | \S""",
    re.VERBOSE,
)
_NOT_IN_NAME: Final = '(),"<>[]{}^?\\\0'
_DIGITS: Final = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_BARE_LITERAL: Final = re.compile(
    rf"(?P<integer>[+-]?[0-9]+)|(?P<decimal>{_DIGITS})|(?P<double>{_DIGITS}[eE][+-]?[0-9]+)"
    rf"|(?P<float>{_DIGITS}(?:[eE][+-]?[0-9]+)?|-?INF|NaN)[fF]|(?P<boolean>true|false)"
)
_BARE_DATATYPES: Final = frozenset({"integer", "decimal", "float", "string"})
_ESCAPE: Final = re.compile(r'\\(["\\])')


class Tokens:
    """A cursor over the tokens. Past the last one, each token is the empty string."""

    nested = nullcontext  # A file's depth is limited on its triples, as in every format.

    def __init__(self, text: str, base: str, prefixes: dict[str, str]) -> None:
        self._text = text
        self._base = base
        self._prefixes = prefixes
        self._tokens: list[str] = []
        self._offsets: list[int] = []
        self._position = 0
        self._default_namespace = resolve("#", base)[1:-1]
        self._frame_names: set[str] = set()
        for offset, token in _tokenise(text):
            if self._tokens and self._tokens[-1] in FRAMES:
                self._frame_names.add(token)
            self._tokens.append(token)
            self._offsets.append(offset)

    def peek(self, ahead: int = 0) -> str:
        index = self._position + ahead
        return self._tokens[index] if index < len(self._tokens) else ""

    def take(self) -> str:
        if not (token := self.peek()):
            raise self.unexpected()
        self._position += 1
        return token

    def at(self, *wanted: str) -> bool:
        return self.peek() in wanted

    def accept(self, *wanted: str) -> bool:
        """Move past the next token if it is one of these."""
        if self.peek() not in wanted:
            return False
        self._position += 1
        return True

    def expect(self, wanted: str, _others: str = "") -> None:
        if not self.accept(wanted):
            raise self.unexpected(wanted)

    def separated(self, read: Callable[[], Tree], separator: str = ",") -> list[Tree]:
        """One item or more."""
        items = [read()]
        while self.accept(separator):
            items.append(read())
        return items

    def unexpected(self, wanted: str = "") -> Malformed:
        """The fault to raise for the next token."""
        if not self.peek():
            return Malformed("the file ends too early; it may be cut short")
        if self.peek() == '"':
            return Malformed("a quoted text is not closed")
        return Malformed(f"unexpected {self.peek()[:60]!r}" + (f"; expected {wanted}" if wanted else ""))

    def line(self) -> int:
        offset = self._offsets[min(self._position, len(self._offsets) - 1)]
        return self._text.count("\n", 0, offset) + 1

    def begins_line_with(self, wanted: str) -> bool:
        """Whether the next token is the first of a line that holds `wanted`."""
        if not self.peek():
            return False
        start = self._offsets[self._position]
        if "\n" not in self._text[self._offsets[self._position - 1] : start]:
            return False
        end = self._text.find("\n", start)
        return wanted in self._tokens[self._position : bisect_left(self._offsets, end) if end >= 0 else None]

    def at_keyword(self) -> bool:
        return not self.peek() or self.peek() in KEYWORDS

    def declare_prefix(self) -> None:
        if not self.peek().endswith(":") or not self.peek(1).startswith("<"):
            raise self.unexpected("a prefix and its IRI")
        name = self.take()[:-1]
        self._prefixes[name] = self.iri()[1:-1]

    def set_ontology(self, iri: Term) -> None:
        """Names without a prefix belong to the ontology, unless the prefix `:` is declared."""
        self._default_namespace = resolve("#", iri[1:-1])[1:-1]

    def frames(self) -> Iterator[tuple[str, Term]]:
        """The kind and IRI of each entity that has a frame. The cursor ends where it was."""
        start = self._position
        for index in range(start, len(self._tokens) - 1):
            if kind := FRAMES.get(self._tokens[index]):
                self._position = index + 1
                if self.at_name() and (not self.peek(1) or self.peek(1) in KEYWORDS):
                    yield kind, self.iri()
        self._position = start

    def at_name(self) -> bool:
        token = self.peek()
        is_iri = token.startswith("<") and token.endswith(">")
        return is_iri or not (self.at_keyword() or token[0] in _NOT_IN_NAME or token == "->")

    def iri(self) -> Term:
        """The next name as an IRI, or as a blank node."""
        if not self.at_name():
            raise self.unexpected("a name")
        term = self.spelt(self.peek())
        self._position += 1
        return term

    def spelt(self, name: str) -> Term:
        """The term that a name stands for."""
        if name[0] == "<":
            return resolve(name[1:-1], self._base)
        if name.startswith("_:"):
            return name
        if name in _BARE_DATATYPES and name not in self._frame_names:
            return f"<{XSD}{name}>"
        name = re.sub(r"\\(.)", r"\1", name) if "\\" in name else name
        if ":" in name[1:] and name[0] != ":":
            return expand(name, self._prefixes)
        return f"<{self._prefixes.get('', self._default_namespace)}{name.removeprefix(':')}>"

    def at_literal(self) -> bool:
        token = self.peek()
        if token.startswith('"'):
            return len(token) > 1
        return token not in self._frame_names and bool(_BARE_LITERAL.fullmatch(token))

    def literal(self) -> Term:
        token = self.peek()
        if bare := _BARE_LITERAL.fullmatch(token):
            self._position += 1
            return literal(bare[bare.lastgroup or 0], f"<{XSD}{bare.lastgroup}>")
        if not self.at_literal():
            raise self.unexpected("a literal")
        self._position += 1
        quoted, _, language = token[1:].rpartition('"')
        text = _ESCAPE.sub(r"\1", quoted)
        return literal(text, self.iri()) if not language and self.accept("^^") else literal(text) + language

    def value(self) -> Term:
        """A literal or a name."""
        return self.literal() if self.at_literal() else self.iri()


def _tokenise(text: str) -> Iterator[tuple[int, str]]:
    """The offset and text of each token. A keyword needs no space after it, unless it is also a prefix."""
    prefixes = set()
    previous = ""
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token[0] == "#":
            continue
        word, colon, rest = token.partition(":")
        if previous == "Prefix:":
            prefixes.add(word)
        if rest and word + colon in KEYWORDS and word not in prefixes:
            yield found.start(), word + colon
            token = rest
        yield found.start(), token
        previous = token
