"""XML's classes of characters, and those of XPath's functions on strings that Python's str lacks."""

import math
import re
from typing import Final

from elowl.model.xsd.numbers import double, round_half_up
from elowl.model.xsd.spaces import Value

BLANKS: Final = " \t\n\r"
NAME_START: Final = (
    "A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
"""The characters that may begin an XML name without a colon, as the inside of a character class."""
NAME_REST: Final = NAME_START + "\\-.0-9\u00b7\u0300-\u036f\u203f\u2040"


def substring(text: str, start: Value, length: Value | None = None) -> str:
    """Positions count from 1, and are rounded."""
    first = double(round_half_up(start)[1])
    end = math.inf if length is None else first + double(round_half_up(length)[1])
    first, end = max(first, 1), min(end, len(text) + 1)
    return text[int(first) - 1 : int(end) - 1] if first < end else ""


def before(text: str, part: str) -> str:
    """The text before the first occurrence of a part, which is empty if there is none."""
    return text[: max(text.find(part), 0)]


def after(text: str, part: str) -> str:
    """The text after the first occurrence of a part, which is empty if there is none."""
    return text.partition(part)[2] if part else text


def normalize_space(text: str) -> str:
    return re.sub(f"[{BLANKS}]+", " ", text).strip(" ")


def translate(text: str, old: str, new: str) -> str:
    """The text with each character of `old` replaced by that of `new` in the same place, or else removed."""
    table: dict[int, str] = {}
    for place, character in enumerate(old):
        table.setdefault(ord(character), new[place : place + 1])
    return text.translate(table)


def language_matches(tag: str, language_range: str) -> bool:
    """Basic filtering, as in RFC 4647: en matches en and en-GB, and * matches any tag."""
    if language_range == "*":
        return bool(tag)
    return f"{tag.lower()}-".startswith(f"{language_range.lower()}-")
