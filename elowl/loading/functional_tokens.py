"""Takes functional syntax apart into its terms and its skeleton, a large piece of text at a time.

The skeleton is the text without comments, and with each term cut down to its first character: `<` for an
IRI, `"` for a literal and `_` for a blank node. `SubClassOf(:A :B)` has the skeleton `SubClassOf(< <)`.
"""

import re
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter
from typing import Final, TextIO

from elowl.loading.inputs import chunks
from elowl.loading.iris import expand, resolve
from elowl.loading.triples import Malformed, Term

_SPACE: Final = r"(?:\s++|\#.*+)*+"
_IRI: Final = r"<[^<>\n]*+>"
_NAME: Final = r"""(?:[^\s()<>"=^@\#\\]|\\.)[^\s()<>"=^\\]*+(?:\\.[^\s()<>"=^\\]*+)*+"""
_TEXT: Final = r'"[^"\\]*+(?:\\[\s\S][^"\\]*+)*+"'
_LITERAL: Final = re.compile(rf"({_TEXT})(?:\s*+(@[\w-]++)|\s*+\^\^\s*+({_IRI}|{_NAME}))?")
_SYNTAX_AND_TERM: Final = re.compile(
    rf"""([\s()]*+(?:(?:[A-Za-z]++\s*+\(|\#.*+|[0-9]++(?![^\s)<]))[\s()]*+)*+)
    ({_IRI}|{_TEXT}(?:\s*+(?:@[\w-]++|\^\^\s*+(?:{_IRI}|{_NAME})))?|{_NAME}|\S|\Z)""",
    re.VERBOSE,
)
_PREFIX: Final = re.compile(
    rf"""{_SPACE}Prefix\s*\({_SPACE}([^\s()<>"=:]*+):\s*={_SPACE}({_IRI}){_SPACE}\)"""
)
_OPENING: Final = re.compile(rf"{_SPACE}(Ontology\s*\(|\S{{0,40}})")
_COMMENT: Final = re.compile(r"\#.*")
_BACKSLASH: Final = re.compile(r'(\\["\\])|\\')


def skeletons(text: TextIO, base: str, prefixes: dict[str, str]) -> Iterator[tuple[str, list[Term]]]:
    """The skeleton and the terms of each piece of the text, from inside `Ontology(` on.

    Lines stay in their places, but for the line ends that are inside literals.
    """
    pieces = chunks(text, goes_on=lambda line: not line.rstrip().endswith(")"))
    piece = _after_opening(pieces, prefixes)
    spelt = _Terms(base, prefixes)
    line = 1
    while piece:
        parts = _SYNTAX_AND_TERM.split(piece)  # Nothing, syntax and a term, again and again.
        tokens = list(filter(None, parts[2::3]))
        if '"' in tokens and (more := "".join(islice(pieces, 1 + len(piece) // 100_000))):
            piece += more  # It ended inside a literal.
            continue
        try:
            terms = list(map(spelt.__getitem__, tokens))
        except Malformed as fault:
            before = "".join(parts[: parts.index(spelt.latest)])
            raise Malformed(fault.cause, line + before.count("\n")) from None
        parts[2 : 3 * len(terms) : 3] = map(itemgetter(0), terms)
        yield _COMMENT.sub("", "".join(parts)), terms
        line += piece.count("\n")
        piece = next(pieces, "")


def _after_opening(pieces: Iterator[str], prefixes: dict[str, str]) -> str:
    """Read the prefixes. Return the text after `Ontology(`, behind as many line ends as came before it."""
    text, position = "", 0
    while True:
        while found := _PREFIX.match(text, position):
            prefixes[found[1]], position = found[2][1:-1], found.end()
        opening = _OPENING.match(text, position)
        assert opening is not None
        if opening[1] or not (more := next(pieces, "")):
            break
        text += more
    line_ends = text.count("\n", 0, opening.end())
    if opening[1].startswith("Ontology") and opening[1].endswith("("):
        return "\n" * line_ends + text[opening.end() :] + " "
    if not opening[1]:
        raise Malformed("the file ends too early, before Ontology(", line_ends + 1)
    raise Malformed(f"expected Prefix(name:=<IRI>) or Ontology(, found {opening[1]!r}", line_ends + 1)


class _Terms(dict[str, Term]):
    """The term for each token. Those of names are remembered."""

    def __init__(self, base: str, prefixes: dict[str, str]) -> None:
        self._base = base
        self._prefixes = prefixes
        self.latest = ""
        """The last token that could have been at fault."""

    def __missing__(self, token: str) -> Term:
        if token[0] == '"' == token[-1] and "\\" not in token and len(token) > 1:
            return token
        self.latest = token
        if parts := _LITERAL.fullmatch(token):
            text, language, datatype = parts.groups("")
            if "\\" in text:  # A backslash that escapes nothing stands for itself.
                text = _BACKSLASH.sub(lambda found: found[1] or "\\\\", text)
            return f"{text}^^{self.get(datatype) or self._name(datatype)}" if datatype else text + language
        return self._name(token)

    def _name(self, token: str) -> Term:
        if len(token) == 1 and token in '<>"=^@\\':
            unclosed = {'"': "a quoted text", "<": "an IRI"}.get(token)
            raise Malformed(f"{unclosed} is not closed" if unclosed else f"unexpected {token!r}")
        if token[0] == "<":
            term = resolve(token[1:-1], self._base)
        elif token.startswith("_:"):
            term = token
        else:
            term = expand(re.sub(r"\\(.)", r"\1", token) if "\\" in token else token, self._prefixes)
        self[token] = term
        return term
