"""Prints results in the format that the command line asks for."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import chain
from typing import TYPE_CHECKING

import typer

from elowl.cli import streams
from elowl.cli.opening import warnings_caught
from elowl.cli.questions import Question
from elowl.helpers.log import step

if TYPE_CHECKING:
    from elowl.results.answers import Answers

    Pages = Generator[Answers, None, None]


def text_of(context: typer.Context, result: Answers) -> str:
    """What `result.serialize` gives for the command's --format and --labels. A table fits the terminal."""
    from elowl.results.tables import terminal_width

    format, labels = context.params["format"], context.params["labels"]
    with step("writing the result"):
        return result.serialize(format, labels=labels, width=terminal_width())


def print_each(
    context: typer.Context, asked: Sequence[Question], answer: Callable[[str], Answers | Pages]
) -> None:
    """Print the result of each question as its pages are found, and then the notes and warnings of all."""
    from elowl.names.spelling import printable

    format = context.params["format"]
    if len(asked) > 1 and format in ("xml", "rdfxml"):
        context.fail("An XML document holds one result: give one query, or use --format json.")
    remarks = _Remarks()
    documents = []
    is_list = len(asked) > 1 and format in ("json", "jsonld")
    try:
        for question in asked:
            with closing(remarks.following(question, answer)) as pages:
                pieces = _pieces(context, pages)
                if is_list:
                    documents.append("".join(pieces).rstrip())
                    continue
                gap = "" if question is asked[0] else "\r\n" if format == "csv" else "\n"
                is_titled = len(asked) > 1 and format in (None, "table")
                _write(gap + (f"# {printable(question.title)}\n" if is_titled else ""), pieces)
        if documents:
            streams.write("[\n" + ",\n".join(documents) + "\n]")
    finally:
        remarks.tell()


def _write(start: str, pieces: Iterator[str]) -> None:
    """Print the lines of a text as they are completed."""
    for piece in pieces:
        lines, end, start = (start + piece).rpartition("\n")
        streams.write(lines + end)
    streams.write(start)


def _pieces(context: typer.Context, pages: Iterator[Answers]) -> Iterator[str]:
    """The text of a result. With --labels it must be one page, since all its cells decide its columns."""
    from elowl.results.answers import serialized
    from elowl.results.tables import terminal_width

    format, first = context.params["format"], next(pages)
    with step("writing the result"):
        if context.params["labels"]:
            yield from first.chunks(format, labels=True, width=terminal_width())
        else:
            yield from serialized(chain([first], pages), format, terminal_width())


class _Remarks:
    """What standard error says of some results. Queries that run the same risk share one warning."""

    def __init__(self) -> None:
        self._messages: list[tuple[str, str]] = []
        self._doubted: dict[str, dict[Question, tuple[str, ...]]] = {}

    def following(self, question: Question, answer: Callable[[str], Answers | Pages]) -> Pages:
        """The pages of a question's result, with their remarks noted. A result of one page is done first."""
        with ExitStack() as stack:
            with warnings_caught() as caught, question.blamed(), step(f"answering {question.name}"):
                found = answer(question.text)
                pages = stack.enter_context(closing(found)) if isinstance(found, Generator) else iter([found])
                page, following = next(pages), next(pages, None)
            while True:
                self._add(question, page, [str(warning.message) for warning in caught])
                yield page
                if following is None:
                    return
                with warnings_caught() as caught, question.blamed():
                    page, following = following, next(pages, None)

    def _add(self, question: Question, answers: Answers, warnings: Sequence[str]) -> None:
        """`warnings` are those that the question raised. They may repeat its caveats and notes."""
        place = "" if question.number is None else f"{question.name}: "
        for text in warnings:
            if answers.complete or answers.caveats[0] not in text:
                self._messages.append((place + text, "warning"))
        self._messages += ((place + note, "note") for note in answers.notes if note not in warnings)
        if not answers.complete:
            risk = "missing" if answers.sound else "wrong as well as missing"
            doubted = self._doubted.setdefault(risk, {})
            doubted[question] = tuple(dict.fromkeys((*doubted.get(question, ()), *answers.caveats)))

    def tell(self) -> None:
        from elowl.model.caveats import one_line

        for text, kind in dict.fromkeys(self._messages):
            streams.tell(text, kind)
        for risk, doubted in self._doubted.items():
            caveats = dict.fromkeys(chain.from_iterable(doubted.values()))
            numbers = [str(question.number) for question in doubted if question.number]
            which = (
                f" to {'query' if len(numbers) == 1 else 'queries'} {', '.join(numbers)}" if numbers else ""
            )
            streams.tell(f"answers{which} may be {risk}: {one_line(list(caveats))}", "warning")
