"""The built-ins for strings and URIs, after the XPath functions of the same names."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Final
from urllib.parse import urljoin, urlsplit

from elowl.model.built_ins.definition import ANY_NUMBER, BuiltIn, function, test
from elowl.model.built_ins.numbers import exact
from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import Space, from_python, value_of

_FLAGS: Final = {"i": re.IGNORECASE, "m": re.MULTILINE, "s": re.DOTALL, "x": re.VERBOSE}
_URI: Final = XSD + "anyURI"


def _text(literal: Literal) -> str:
    match value_of(literal):
        case (Space.TEXT, value):
            return str(value.text)
        case (Space.URI, uri):
            return str(uri)
    raise ValueError(literal)


def _of_texts(compute: Callable[..., object], least: int, most: int | None = None) -> BuiltIn:
    return function(lambda *literals: from_python(compute(*map(_text, literals))), least, most)


def _about_texts(holds: Callable[..., bool], least: int = 2, most: int | None = None) -> BuiltIn:
    return test(lambda *literals: holds(*map(_text, literals)), least, most)


def _substring(text: Literal, start: Literal, length: Literal | None = None) -> Literal:
    """Positions count from 1, and are rounded."""
    half = Fraction(1, 2)
    first = math.floor(exact(start) + half) - 1
    end = None if length is None else max(first + math.floor(exact(length) + half), 0)
    return from_python(_text(text)[max(first, 0) : end])


def _translate(text: str, old: str, new: str) -> str:
    table: dict[int, str] = {}
    for place, character in enumerate(old):
        table.setdefault(ord(character), new[place : place + 1])
    return text.translate(table)


def _pattern(pattern: str, flags: str) -> re.Pattern[str]:
    if not set(flags) <= _FLAGS.keys():
        raise ValueError(flags)
    return re.compile(pattern, sum(_FLAGS[flag] for flag in set(flags)))


def _replace(text: str, pattern: str, replacement: str, flags: str = "") -> str:
    """In the replacement, $1 is a group and a backslash escapes the next character."""

    def filled(match: re.Match[str]) -> str:
        def piece(escape: re.Match[str]) -> str:
            if escape[1] is not None:
                return escape[1]
            return (match[int(escape[2])] or "") if int(escape[2]) <= match.re.groups else ""

        return re.sub(r"\\(.)|\$([0-9])", piece, replacement)

    return _pattern(pattern, flags).sub(filled, text)


def _tokens(*literals: Literal) -> list[Literal]:
    text, pattern, *flags = map(_text, literals)
    separators = _pattern(pattern, "".join(flags))
    return [from_python(token) for token in separators.split(text)[:: separators.groups + 1] if text]


def _uri(*literals: Literal) -> Literal:
    scheme, host, port, path, query, fragment = (literal.lexical for literal in literals)
    marked = (("//", host), (":", port), ("", path), ("?", query), ("#", fragment))
    rest = "".join(mark + part for mark, part in marked if part)
    return Literal(f"{scheme}:{rest}" if scheme else rest, _URI)


def _uri_parts(literal: Literal) -> list[Literal]:
    uri = urlsplit(_text(literal))
    port = "" if uri.port is None else str(uri.port)
    return list(map(from_python, (uri.scheme, uri.hostname or "", port, uri.path, uri.query, uri.fragment)))


BUILT_INS: Final = {
    "stringEqualIgnoreCase": _about_texts(lambda first, second: first.casefold() == second.casefold()),
    "stringConcat": function(lambda *parts: from_python("".join(p.lexical for p in parts)), 2, ANY_NUMBER),
    "substring": function(_substring, 3, 4),
    "stringLength": _of_texts(len, 2),
    "normalizeSpace": _of_texts(lambda text: re.sub("[ \t\r\n]+", " ", text).strip(" "), 2),
    "upperCase": _of_texts(str.upper, 2),
    "lowerCase": _of_texts(str.lower, 2),
    "translate": _of_texts(_translate, 4),
    "contains": _about_texts(str.__contains__),
    "containsIgnoreCase": _about_texts(lambda text, part: part.casefold() in text.casefold()),
    "startsWith": _about_texts(str.startswith),
    "endsWith": _about_texts(str.endswith),
    "substringBefore": _of_texts(lambda text, part: text[: max(text.find(part), 0)], 3),
    "substringAfter": _of_texts(lambda text, part: text.partition(part)[2] if part else text, 3),
    "matches": _about_texts(
        lambda text, pattern, flags="": bool(_pattern(pattern, flags).search(text)), 2, 3
    ),
    "replace": _of_texts(_replace, 4, 5),
    "tokenize": BuiltIn(range(3, 5), results=_tokens),
    "resolveURI": function(lambda uri, base: Literal(urljoin(_text(base), _text(uri)), _URI), 3),
    "anyURI": function(_uri, 7, parts=_uri_parts),
}
