"""Some texts that match a pattern of XML Schema."""

import re
import string
from collections import deque
from functools import lru_cache
from itertools import islice, product, zip_longest

from elowl.model.xsd.patterns import satisfies_facet
from elowl.model.xsd.spaces import TooLarge

_TOKEN = re.compile(r"(?s)\[(?:\\.|[^\]\\])*\]+|\\[pP]\{[^}]*\}|\\.|\{\d+(?:,\d*)?\}|.")
_REPEATS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_MAX_TEXTS = 200
_MAX_REPEATS = 1000
_MORE_REPEATS = (0, 1, 2, 3, 5, 8, 16)


@lru_cache(maxsize=256)
def matching_texts(pattern: str) -> list[str]:
    """A few hundred at most. The caller tests them, so a construct that is misread only loses some."""
    try:
        return _branches(deque(_TOKEN.findall(pattern)))
    except (ValueError, TooLarge, RecursionError):
        return []


def _branches(tokens: deque[str]) -> list[str]:
    """Reads up to the closing parenthesis."""
    branches: list[list[list[str]]] = [[]]
    while tokens and (token := tokens.popleft()) != ")":
        pieces = branches[-1]
        if token == "|":
            branches.append([])
        elif token == "(":
            pieces.append(_branches(tokens))
        elif pieces and (token in _REPEATS or (token[0] == "{" and len(token) > 1)):
            pieces[-1] = _repeated(pieces[-1], token)
        else:
            characters = dict.fromkeys(string.ascii_letters + string.printable + token)
            pieces.append([c for c in characters if satisfies_facet(c, token)])
    return _interleaved([_joined(pieces) for pieces in branches])


def _repeated(texts: list[str], quantifier: str) -> list[str]:
    if quantifier in _REPEATS:
        least, most = _REPEATS[quantifier]
    else:
        bounds = quantifier[1:-1].split(",")
        least, most = int(bounds[0]), int(bounds[-1]) if bounds[-1] else None
    times = [
        least + more for more in _MORE_REPEATS if least + more <= min(most or _MAX_REPEATS, _MAX_REPEATS)
    ]
    return _interleaved([_joined([texts] * number) for number in times])


def _joined(pieces: list[list[str]]) -> list[str]:
    return ["".join(texts) for texts in islice(product(*pieces), _MAX_TEXTS)]


def _interleaved(lists: list[list[str]]) -> list[str]:
    texts = (text for row in zip_longest(*lists) for text in row if text is not None)
    return list(dict.fromkeys(texts))[:_MAX_TEXTS]
