"""Prints results in the format that the command line asks for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain
from typing import TYPE_CHECKING

import typer

from elowl.cli import streams
from elowl.cli.opening import warnings_caught
from elowl.cli.questions import Question
from elowl.helpers.log import step

if TYPE_CHECKING:
    from elowl.results.answers import Answers


def text_of(context: typer.Context, result: Answers) -> str:
    """What `result.serialize` gives for the command's --format and --labels. A table fits the terminal."""
    from elowl.results.tables import terminal_width

    format, labels = context.params["format"], context.params["labels"]
    with step("writing the result"):
        return result.serialize(format, labels=labels, width=terminal_width())


def print_each(context: typer.Context, asked: Sequence[Question], answer: Callable[[str], Answers]) -> None:
    """Print the result of each question as soon as it is there, and then the notes and warnings of all."""
    from elowl.names.spelling import printable

    format = context.params["format"]
    if len(asked) > 1 and format in ("xml", "rdfxml"):
        context.fail("An XML document holds one result: give one query, or use --format json.")
    remarks = _Remarks()
    documents = []
    try:
        for question in asked:
            with warnings_caught() as caught, question.blamed(), step(f"answering {question.name}"):
                answers = answer(question.text)
            remarks.add(question, answers, [str(warning.message) for warning in caught])
            text = text_of(context, answers)
            if len(asked) == 1:
                streams.write(text)
            elif format in ("json", "jsonld"):
                documents.append(text.rstrip())
            else:
                gap = "" if question is asked[0] else "\r\n" if format == "csv" else "\n"
                title = f"# {printable(question.title)}\n" if format in (None, "table") else ""
                streams.write(gap + title + text)
        if documents:
            streams.write("[\n" + ",\n".join(documents) + "\n]")
    finally:
        remarks.tell()


class _Remarks:
    """What standard error says of some results. Queries that run the same risk share one warning."""

    def __init__(self) -> None:
        self._messages: list[tuple[str, str]] = []
        self._doubted: dict[str, dict[Question, tuple[str, ...]]] = {}

    def add(self, question: Question, answers: Answers, warnings: Sequence[str]) -> None:
        """`warnings` are those that the question raised. They may repeat its caveats and notes."""
        place = "" if question.number is None else f"{question.name}: "
        for text in warnings:
            if answers.complete or answers.caveats[0] not in text:
                self._messages.append((place + text, "warning"))
        self._messages += ((place + note, "note") for note in answers.notes if note not in warnings)
        if not answers.complete:
            risk = "missing" if answers.sound else "wrong as well as missing"
            self._doubted.setdefault(risk, {})[question] = answers.caveats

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
