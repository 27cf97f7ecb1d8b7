"""The fixed modules of prolog/ as the text of one module."""

import re
from collections import Counter
from collections.abc import Iterator, Set

from elowl.engines.prolog.c_interface import modules_directory

_HEADER = re.compile(r"^:- module\(.*?\]\)\.\n", re.MULTILINE | re.DOTALL)
_OWN_IMPORT = re.compile(r"^:- use_module\((?!library\()(\w+)[^.]*\)\.\n", re.MULTILINE)
_LIBRARY_IMPORT = re.compile(r"^:- use_module\(library\([^.]*\)\.\n", re.MULTILINE)
_COMMENT = re.compile(r"/\*.*?\*/|%[^\n]*", re.DOTALL)
_CLAUSE_HEAD = re.compile(r"^[a-z]\w*", re.MULTILINE)
_INDICATOR = re.compile(r"\b([a-z]\w*)/\d")


def flattened(reserved: Set[str]) -> Iterator[tuple[str, str]]:
    """The name and text of each module that host.pl uses, and of standalone.pl.

    A private predicate whose name is `reserved`, or is used elsewhere, gets its module's name in front.
    """
    texts: dict[str, str] = {}
    agenda = _OWN_IMPORT.findall(_read("host"))
    for name in agenda:
        if name not in texts:
            texts[name] = _read(name)
            agenda += _OWN_IMPORT.findall(texts[name])
    standalone = _read("standalone")
    uses = Counter(reserved)
    for text in (*texts.values(), standalone):
        uses.update(_defined(text) | set(_INDICATOR.findall("".join(_LIBRARY_IMPORT.findall(text)))))
    for name, text in texts.items():
        exported = _INDICATOR.findall("".join(_HEADER.findall(text)))
        body = _OWN_IMPORT.sub("", _HEADER.sub("", text))
        for private in _defined(text).difference(exported):
            if uses[private] > 1:
                body = re.sub(rf"(?<![\w:]){private}(?=[(/])", f"{name}_{private}", body)
        yield name, body.replace("/** <module> ", "/** ").strip()
    yield "standalone", standalone.strip()


def _read(name: str) -> str:
    return (modules_directory() / f"{name}.pl").read_text(encoding="utf-8")


def _defined(text: str) -> set[str]:
    return set(_CLAUSE_HEAD.findall(_COMMENT.sub("", text)))
