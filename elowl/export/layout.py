"""The frame that both Prolog outputs share: a heading, titled sections and `main`."""

import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

from elowl import __version__
from elowl.names.spelling import printable

MODULE = "kb"


def comment(*lines: str) -> str:
    """A Prolog comment, in which each line stays one line whatever it holds."""
    return "\n".join(f"% {printable(line)}".rstrip() for line in lines)


def section(title: str, *blocks: str) -> str:
    return "\n\n".join((f"\n{comment('=' * 78, title, '=' * 78)}", *filter(None, blocks)))


def directive(name: str, predicates: Iterable[str]) -> str:
    return f":- {name}\n    " + ",\n    ".join(predicates) + "."


def whole_file(
    summary: str, query: str | None, caveats: Sequence[str], sections: Iterable[str], columns: int
) -> str:
    """A program with its heading and `main`. The sections must define answer(-Row)."""
    asked = ["No query was given, so the answers are each individual with each of its classes."]
    if query is not None:
        asked = ["The query:", *(f"    {line}" for line in query.strip().expandtabs(4).splitlines())]
    heading = comment(
        *textwrap.wrap(f"{summary} Written by elowl {__version__}.", 78),
        "",
        *asked,
        "",
        "`swipl FILE` prints the answers. After consulting the file, ask answer(Row).",
        *(f"Warning: answers may be missing: {caveat}" for caveat in caveats),
    )
    main = Path(__file__).with_name("main.pl").read_text(encoding="utf-8")
    opening = f":- encoding(utf8).\n:- module({MODULE}, [answer/1, main/0])."
    return "\n\n".join((opening, heading, *sections, section("Printing", f"columns({columns}).", main)))
