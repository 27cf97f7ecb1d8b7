"""The commands `query` and `check`."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence

import typer

from elowl.cli import options, streams
from elowl.cli.opening import opened, with_settings
from elowl.cli.options import Format
from elowl.cli.questions import Question, answer_values, one_question, parse_all, some_questions
from elowl.cli.streams import Status
from elowl.errors import IncompleteWarning


@with_settings
def query(
    context: typer.Context,
    sources: options.Sources,
    texts: options.QueryTexts = None,
    files: options.QueryFiles = None,
    format: options.OutputFormat = Format.TABLE,
    named_only: options.NamedOnly = False,
) -> None:
    """Print the certain answers to queries.

    Repeat -q and -f to ask several queries of one load. A variable that is not selected may match
    something that is only implied to exist, in SPARQL too; --named-only turns that off.
    """
    from elowl.names.spelling import printable

    asked = some_questions(context)
    doubted: dict[Question, tuple[str, ...]] = {}
    documents = []
    with opened(context) as (reasoner, session):
        warnings.simplefilter("ignore", IncompleteWarning)
        parse_all(session, asked)
        try:
            for question in asked:
                with question.blamed():
                    answers = reasoner.query(question.text, named_only=named_only)
                doubted[question] = answers.caveats
                text = answers.serialize(format)
                if len(asked) == 1:
                    streams.write(text)
                elif format is Format.JSON:
                    documents.append(text.rstrip())
                else:
                    gap = "" if question is asked[0] else "\r\n" if format is Format.CSV else "\n"
                    title = f"# {printable(question.title)}\n" if format is Format.TABLE else ""
                    streams.write(gap + title + text)
            if documents:
                streams.write("[\n" + ",\n".join(documents) + "\n]")
        finally:
            _warn(doubted, several=len(asked) > 1)


def _warn(doubted: Mapping[Question, Sequence[str]], several: bool) -> None:
    """One warning, however many queries there are."""
    if caveats := dict.fromkeys(caveat for caveats in doubted.values() for caveat in caveats):
        numbers = [str(question.number) for question, caveats in doubted.items() if caveats]
        which = f" to {'query' if len(numbers) == 1 else 'queries'} {', '.join(numbers)}" if several else ""
        streams.tell(f"answers{which} may be missing: {'; '.join(caveats)}", "warning")


@with_settings
def check(
    context: typer.Context,
    sources: options.Sources,
    texts: options.QueryTexts = None,
    files: options.QueryFiles = None,
    answer: options.Answer = None,
    named_only: options.NamedOnly = False,
) -> None:
    """Say whether one tuple is a certain answer.

    Prints yes (exit status 0) or no (exit status 1), and reads only the facts that it needs.
    A yes-or-no query takes no --answer.
    """
    question = one_question(context)
    with opened(context) as (reasoner, session):
        values = answer_values(session, question, answer or ())
        holds = reasoner.check(question.text, *values, named_only=named_only)
        streams.write("yes" if holds else "no")
    raise typer.Exit(Status.SUCCESS if holds else Status.NO)
