"""Prints results in the format that the command line asks for."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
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
    """Print the result of each question as soon as it is there, and then one warning for all caveats."""
    from elowl.names.spelling import printable

    format = context.params["format"]
    if len(asked) > 1 and format in ("xml", "rdfxml"):
        context.fail("An XML document holds one result: give one query, or use --format json.")
    doubted: dict[Question, tuple[str, ...]] = {}
    documents = []
    try:
        for question in asked:
            answers = _answered(question, answer)
            doubted[question] = answers.caveats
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
        _warn(doubted, several=len(asked) > 1)


def _answered(question: Question, answer: Callable[[str], Answers]) -> Answers:
    """The result. The warning that repeats its caveats is held back, and any other is passed on."""
    number = "the query" if question.number is None else f"query {question.number}"
    with warnings_caught() as caught, question.blamed(), step(f"answering {number}"):
        answers = answer(question.text)
    for warning in caught:
        if answers.complete or not all(caveat in str(warning.message) for caveat in answers.caveats):
            warnings.warn(warning.message, stacklevel=1)
    return answers


def _warn(doubted: Mapping[Question, Sequence[str]], several: bool) -> None:
    if caveats := dict.fromkeys(caveat for caveats in doubted.values() for caveat in caveats):
        numbers = [str(question.number) for question, caveats in doubted.items() if caveats]
        which = f" to {'query' if len(numbers) == 1 else 'queries'} {', '.join(numbers)}" if several else ""
        streams.tell(f"answers{which} may be missing: {'; '.join(caveats)}", "warning")
