"""The tokens that rules, SPARQL and Manchester syntax share, and a cursor over them."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum
from typing import Final, NamedTuple, TypeVar

from elowl.errors import QueryError
from elowl.helpers.clock import check_running
from elowl.names.spelling import LETTER, LOCAL, WORD, printable, text_width

MAX_CHARACTERS: Final = 2_000_000
MAX_TOKENS: Final = 200_000
MAX_DEPTH: Final = 100

_EXCERPT: Final = 50
_Item = TypeVar("_Item")


class Type(Enum):
    VARIABLE = rf"[?$]{LETTER}+"
    # `<5,>` in a list of facets and `<?a&&?b>` in a filter are comparisons.
    IRI = r'<(?![-=$]|\?(?![\w=]*+>)|\+?[0-9.]++[,&|)\]])[^<>"{}|^`\x00- ]*+>'
    STRING = r'''"""(?:"{0,2}(?:[^"\\]|\\.))*+"""|"(?:[^"\\\n\r]|\\.)*+"'''
    QUOTED = r"""'''(?:'{0,2}(?:[^'\\]|\\.))*+'''|'(?:[^'\\\n\r]|\\.)*+'"""
    BLANK = rf"_:{WORD}"
    ARROW = r":-|<-(?![0-9.])|\u2190"
    NUMBER = rf"(?>(?:[0-9]+\.(?=[eE][-+]?[0-9])|[0-9]*\.?[0-9]+)(?:[eE][-+]?[0-9]+)?[fF]?)(?!{LETTER})"
    CURIE = rf"(?:{WORD})?:(?!-)(?:{LOCAL})?"
    WORD = WORD
    LANGUAGE = r"@[A-Za-z]+(?:-[A-Za-z0-9]+)*"
    MARK = r"\^\^|&&|\|\||[<>!]=|[-(){}\[\],;.^/|*+?!=<>]"
    END = r"\Z"


_TOKEN = re.compile(
    r"(?:[\s\ufeff]+|\#[^\n\r]*)*+(?:"
    + "".join(f"(?P<{type_.name}>{type_.value})|" for type_ in Type)
    + "(?P<stray>.))",
    re.DOTALL,
)


class Token(NamedTuple):
    type: Type
    text: str
    start: int

    @property
    def key(self) -> str:
        """What a mark or keyword is matched by. No name in quotes or brackets equals one."""
        return self.text.lower()


class Cursor:
    """Reads tokens in order, and makes the errors that point at one."""

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise QueryError(f"expected the text of a query, not a {type(text).__name__}")
        if len(text) > MAX_CHARACTERS:
            raise QueryError(f"the query has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}")
        self._text = text.removeprefix("\ufeff")
        self._depth = 0
        self.position = 0
        self.tokens = list(self._tokenize())

    def _tokenize(self) -> Iterator[Token]:
        if undecoded := re.search(r"[\ud800-\udfff]", self._text):
            raise self.error("this is not valid UTF-8", Token(Type.MARK, "", undecoded.start()))
        for number, found in enumerate(_TOKEN.finditer(self._text), 1):
            check_running()
            group = found.lastgroup or ""
            if group == "stray":
                raise self.error(_stray(found[group]), Token(Type.MARK, "", found.start(group)))
            if group == "END":
                yield Token(Type.END, "", found.start())
                return
            if number > MAX_TOKENS:
                raise QueryError(
                    f"the query has more than {MAX_TOKENS:,} words and marks, which is the limit"
                )
            yield Token(Type[group], found[group], found.start(group))

    def split_arrows(self) -> None:
        """Read `<-` and `:-` as two tokens each, as SPARQL does."""
        tokens = []
        for token in self.tokens:
            if token.type is Type.ARROW and len(token.text) == 2:
                tokens.append(
                    Token(Type.CURIE if token.text[0] == ":" else Type.MARK, token.text[0], token.start)
                )
                token = Token(Type.MARK, "-", token.start + 1)
            tokens.append(token)
        self.tokens = tokens

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        check_running()
        token = self.peek()
        self.position += 1
        return token

    def at(self, *keys: str) -> bool:
        return self.peek().key in keys

    def accept(self, *keys: str) -> Token | None:
        return self.take() if self.at(*keys) else None

    def expect(self, key: str, wanted: str = "") -> Token:
        if not self.at(key):
            raise self.unexpected(wanted or f"`{key}`")
        return self.take()

    def expect_type(self, type_: Type, wanted: str) -> Token:
        if self.peek().type is not type_:
            raise self.unexpected(wanted)
        return self.take()

    def separated(self, read: Callable[[], _Item], *separators: str) -> list[_Item]:
        """One item or more."""
        items = [read()]
        while self.accept(*separators):
            items.append(read())
        return items

    def arguments(self, read: Callable[[], _Item]) -> list[_Item]:
        """Any number of items, in parentheses and with commas between them."""
        self.expect("(")
        items = [] if self.at(")") else self.separated(read, ",")
        self.expect(")", "`,` or `)`")
        return items

    @contextmanager
    def nested(self) -> Iterator[None]:
        if self._depth == MAX_DEPTH:
            raise self.error(f"the query is nested more than {MAX_DEPTH} levels deep, which is the limit")
        self._depth += 1
        yield
        self._depth -= 1

    def unexpected(self, wanted: str) -> QueryError:
        token = self.peek()
        found = "the end of the text" if token.type is Type.END else f"`{printable(token.text[:_EXCERPT])}`"
        return self.error(f"expected {wanted} but found {found}")

    def error(self, message: str, token: Token | None = None) -> QueryError:
        """An error that shows the line of a token, by default the next one, with a caret under it."""
        start = (token or self.peek()).start
        *earlier, before = re.split(r"\r\n?|\n", self._text[:start])
        after = re.split(r"[\r\n]", self._text[start : start + _EXCERPT + 1])[0]
        left = _shown(before if len(before) <= _EXCERPT else "..." + before[-_EXCERPT:])
        right = _shown(after if len(after) <= _EXCERPT else after[:_EXCERPT] + "...")
        place = f"line {len(earlier) + 1}, column {len(before) + 1}"
        return QueryError(f"{place}: {message}\n  {left}{right}\n  {' ' * text_width(left)}^")


def _shown(text: str) -> str:
    return printable(text.replace("\t", " "))


def _stray(character: str) -> str:
    if character in "'\"":
        return "this quotation mark is never closed on its line"
    if character in "\u2018\u2019\u201c\u201d":
        return "this is a typographic quotation mark; use ' for a label and \" for a string"
    return f"unexpected character `{printable(character)}`"
