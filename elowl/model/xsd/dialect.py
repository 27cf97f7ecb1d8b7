"""Translates the regular expressions of XML Schema and XPath for the package `regex`.

XPath adds anchors, back-references, lazy repeats and flags to XML Schema's. Where XPath has an error, the
usual meaning from Perl is taken, as for `\\b`, look-arounds and `(?i)`. elementpath has a translator too, but
it gives `\\w`, `\\s` and `[^\\W\\d]` other characters than XML Schema does.
"""

import re
from typing import Final

from elowl.model.xsd.spaces import TooLarge
from elowl.model.xsd.strings import BLANKS, NAME_REST, NAME_START

_MOST_COPIES: Final = 200_000
"""The longest pattern with its least repeats written out, as `regex` does: 0.4 s to compile a million."""

_SETS: Final = {
    "s": r" \t\n\r",
    "i": ":" + NAME_START,
    "c": ":" + NAME_REST,
    "d": r"\p{Nd}",
    "w": r"\p{L}\p{M}\p{N}\p{S}",
}
"""The escapes for sets of characters, each as the inside of a class. A capital letter is the complement."""
_CONTROLS: Final = {"n": "\n", "r": "\r", "t": "\t"}
_PERL_CONTROLS: Final = {"f": "\f", "v": "\v", "a": "\a"}
_PERL_ANCHORS: Final = {"b": r"\b", "B": r"\B", "A": r"\A", "z": r"\Z", "Z": r"\Z"}
_ANCHORS: Final = {"^": r"\A", "$": r"\Z"}
_LINE_ANCHORS: Final = {"^": r"(?:\A|(?<=\n)(?!\Z))", "$": r"(?:(?=\n)|\Z(?<!\n))"}


def translated(pattern: str, flags: str, *, is_facet: bool) -> str:
    """The pattern of a facet or of an XPath function in the dialect of `regex`, or ValueError."""
    if not set(flags) <= set("ismxq"):
        raise ValueError("its flags are not among i, s, m, x and q")
    if "q" in flags:
        body = re.escape(pattern)
    else:
        if not is_facet and (inline := re.match(r"\(\?([ismx]+)\)", pattern)):
            pattern, flags = pattern[inline.end() :], flags + inline[1]
        body = _Translator(_without_blanks(pattern) if "x" in flags else pattern, flags, is_facet).whole()
    return f"(?i){body}" if "i" in flags else body


def _without_blanks(pattern: str) -> str:
    """The pattern without the white space that is outside its classes."""
    kept, depth, escaped = [], 0, False
    for character in pattern:
        if depth or character not in BLANKS:
            kept.append(character)
            depth = depth if escaped else max(depth + (character == "[") - (character == "]"), 0)
            escaped = character == "\\" and not escaped
    return "".join(kept)


class _Translator:
    def __init__(self, pattern: str, flags: str, is_facet: bool) -> None:
        self._pattern, self._flags, self._is_xpath = pattern, flags, not is_facet
        self._place = self._groups = 0

    def whole(self) -> str:
        text, size = self._branches()
        if self._place < len(self._pattern):
            raise ValueError("a `)` closes nothing")
        if size > _MOST_COPIES:
            raise TooLarge(f"a regular expression repeats to over {_MOST_COPIES:,} characters")
        return text

    def _accept(self, expected: str) -> re.Match[str] | None:
        if found := re.compile(expected, re.DOTALL).match(self._pattern, self._place):
            self._place = found.end()
        return found

    def _accept_in_xpath(self, expected: str) -> re.Match[str] | None:
        return self._accept(expected) if self._is_xpath else None

    def _branches(self) -> tuple[str, int]:
        """What comes before the closing parenthesis, and its size with the least repeats written out."""
        texts, total = [], 0
        while not self._accept(r"(?=\))|\Z"):
            text, size = self._atom()
            if repeat := self._accept(r"(?:[?*+]|\{([0-9]+)(?:,[0-9]*)?\}|\{,[0-9]+\})[?+]?"):
                text, size = text + repeat[0], size * max(int(repeat[1] or 1), 1)
            texts.append(text)
            total += size
        return "".join(texts), total

    def _atom(self) -> tuple[str, int]:
        if not self._accept(r"\("):
            return self._single(), 1
        if self._accept_in_xpath(r"\?P?<\w+>") or self._accept(r"(?!\?)"):
            self._groups += 1
            kind = ""
        elif switch := self._accept_in_xpath(r"\?-?i\)"):
            return "(" + switch[0], 0
        elif found := self._accept_in_xpath(r"\?(?:[:=!>]|<[=!]|-?i:)"):
            kind = found[0]
        else:
            raise ValueError("it has an unknown kind of group")
        text, size = self._branches()
        if not self._accept(r"\)"):
            raise ValueError("a `(` is not closed")
        return f"({kind}{text})", size

    def _single(self) -> str:
        """An atom that is no group, or the bar between two branches."""
        if self._accept(r"\|"):
            return "|"
        if self._accept(r"\."):
            return "(?s:.)" if "s" in self._flags else r"[^\n\r]"
        if self._accept(r"\["):
            return self._class()
        if found := self._accept(r"[?*+]|\{[0-9]+(?:,[0-9]*)?\}"):
            raise ValueError(f"`{found[0]}` has nothing to repeat")
        if found := self._accept_in_xpath(r"[$^]"):
            return f"(?:{(_LINE_ANCHORS if 'm' in self._flags else _ANCHORS)[found[0]]})"
        if found := self._accept_in_xpath(r"\\([bBAzZ])"):
            return _PERL_ANCHORS[found[1]]
        if found := self._accept_in_xpath(r"\\([1-9][0-9]*)"):
            digits = found[1]
            while len(digits) > 1 and int(digits) > self._groups:
                digits, self._place = digits[:-1], self._place - 1
            return rf"(?({digits})\g<{digits}>|)"  # A group that took no part has matched the empty text.
        return self._set() or re.escape(self._character())

    def _class(self) -> str:
        """What follows a `[`, such as `a-z-[aeiou]]`."""
        negated = self._accept(r"\^")
        characters = subtracted = ""
        options: list[str] = []
        while not ((characters or options) and self._accept(r"\]")):
            if (characters or options) and self._accept(r"-\["):
                subtracted = f"(?!{self._class()})"
                if not self._accept(r"(?=\])"):
                    raise ValueError("a subtraction must end its class")
            elif found := self._set():
                options.append(found)
            elif posix := self._accept_in_xpath(r"\[:\^?[a-z]+:\]"):
                options.append(f"[{posix[0]}]")
            else:
                characters += re.escape(self._character())
                if self._accept(r"-(?![\[\]]|\\[sSiIcCdDwWpP])"):
                    characters += "-" + re.escape(self._character())
        if not options:
            text = f"[{'^' if negated else ''}{characters}]"
        else:
            text = f"(?>{'|'.join([f'[{characters}]', *options] if characters else options)})"
            text = f"(?:(?!{text})(?s:.))" if negated else text
        return f"(?:{subtracted}{text})" if subtracted else text

    def _set(self) -> str | None:
        """An escape for a set of characters, if one is next. The flag i has no effect on it."""
        if found := self._accept(r"\\([sSiIcCdDwW])"):
            inside = _SETS[found[1].lower()]
        elif found := self._accept(r"\\([pP])(?:\{([\w=-]+)\}|([A-Z]))"):
            inside = rf"\p{{{re.sub('^Is', 'Block=', found[2] or found[3])}}}"
        else:
            return None
        return f"(?-i:[{'^' * found[1].isupper()}{inside}])"

    def _character(self) -> str:
        if found := self._accept(r"[^\\]|\\[^A-Za-z0-9]"):
            return found[0][-1]
        if found := self._accept(r"\\([nrt])") or self._accept_in_xpath(r"\\([fva])"):
            return (_CONTROLS | _PERL_CONTROLS)[found[1]]
        if found := self._accept_in_xpath(r"\\(?:x(\w\w)|u(\w{4})|U(\w{8})|[xu]\{(\w{1,6})\})"):
            return chr(int(next(filter(None, found.groups())), 16))
        rest = self._pattern[self._place : self._place + 2]
        raise ValueError(f"`{rest}` is no escape" if rest else "a `[` is not closed")
