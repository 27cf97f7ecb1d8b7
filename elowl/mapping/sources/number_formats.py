"""The number formats by which a workbook shows an id: with leading zeros, as in `00000` or `"HP:"0000000`."""

import operator
import re
from typing import Final

_TOKEN: Final = re.compile(r'"[^"]*"|\[[^]]*\]|[\\_*].|.', re.DOTALL)
_CONDITION: Final = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+(?:\.\d+)?)\]")
_COMPARISONS: Final = {
    **{"<": operator.lt, "<=": operator.le, "=": operator.eq},
    **{">": operator.gt, ">=": operator.ge, "<>": operator.ne},
}
_DIGITS: Final = ("0", "#", "?")
_NOT_IN_IDS: Final = frozenset({",", "%", "/", "E", "e", "@"})
"""They mark thousands, a percentage, a fraction, an exponent and text."""


def padded(number: float, number_format: str) -> str | None:
    """The number as its format shows it, if that has leading zeros and hides no digit. Otherwise None.

    Text before the digits and among them is kept. Text after them, such as a unit, is not.
    """
    tokens = _section(number, number_format) if "00" in number_format and number >= 0 else []
    places = [n for n, token in enumerate(tokens) if token in _DIGITS]
    if not places or not _NOT_IN_IDS.isdisjoint(tokens):
        return None
    tokens = tokens[: places[-1] + 1]
    point = tokens.index(".") if "." in tokens else len(tokens)
    pattern, decimals = tokens[:point], tokens[point + 1 :]
    text = f"{number:.{len(decimals)}f}" if decimals else str(int(number))
    if pattern.count("0") < 2 or set(decimals) - {"0"} or (float(text) != number and text != str(number)):
        return None
    whole, mark, fraction = text.partition(".")
    digits, shown = list(whole), []
    for place, token in reversed(list(enumerate(pattern))):
        if token not in _DIGITS:
            shown.append(_literal(token))
        elif digits:  # The first placeholder takes all the digits that are left.
            shown.append("".join(digits) if place == places[0] else digits.pop())
        elif token == "0":
            shown.append("0")
    return "".join(reversed(shown)).strip() + mark + fraction


def _section(number: float, number_format: str) -> list[str]:
    """The tokens of the format's first section that has no condition, or one that the number meets."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    for section in sections:
        conditions = filter(None, map(_CONDITION.fullmatch, section))
        if all(_COMPARISONS[found[1]](number, float(found[2])) for found in conditions):
            return section
    return []


def _literal(token: str) -> str:
    """The text that a token shows. A colour, a condition, a locale or padding shows none."""
    if len(token) == 1:
        return token
    return token[1:-1] if token[0] == '"' else token[1] if token[0] == "\\" else ""
