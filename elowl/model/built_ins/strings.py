"""The built-ins for strings and URIs, after the XPath functions of the same names."""

from collections.abc import Callable
from typing import Final
from urllib.parse import urlsplit

from elowl.model.built_ins.definition import ANY_NUMBER, BuiltIn, function, known_value, test
from elowl.model.expressions import Literal
from elowl.model.ids import XSD
from elowl.model.values import Space, from_python, value_of
from elowl.model.xsd import patterns, strings
from elowl.model.xsd.uris import resolved

PATTERN_PLACES: Final = {"matches": (1, 2), "replace": (2, 4), "tokenize": (2, 3)}
"""Which arguments of a built-in are a regular expression and its flags."""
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


def _substring(text: Literal, *positions: Literal) -> Literal:
    return from_python(strings.substring(_text(text), *map(known_value, positions)))


def _tokens(*literals: Literal) -> list[Literal]:
    return list(map(from_python, patterns.tokenize(*map(_text, literals))))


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
    "normalizeSpace": _of_texts(strings.normalize_space, 2),
    "upperCase": _of_texts(str.upper, 2),
    "lowerCase": _of_texts(str.lower, 2),
    "translate": _of_texts(strings.translate, 4),
    "contains": _about_texts(str.__contains__),
    "containsIgnoreCase": _about_texts(lambda text, part: part.casefold() in text.casefold()),
    "startsWith": _about_texts(str.startswith),
    "endsWith": _about_texts(str.endswith),
    "substringBefore": _of_texts(strings.before, 3),
    "substringAfter": _of_texts(strings.after, 3),
    "matches": _about_texts(patterns.matches, 2, 3),
    "replace": _of_texts(patterns.replace, 4, 5),
    "tokenize": BuiltIn(range(3, 5), results=_tokens),
    "resolveURI": function(lambda uri, base: Literal(resolved(_text(uri), _text(base)), _URI), 3),
    "anyURI": function(_uri, 7, parts=_uri_parts),
}
