"""The commands `query` and `check`."""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING, Annotated

import typer

from elowl.cli import options, streams
from elowl.cli.opening import opened, with_settings
from elowl.cli.printing import print_each
from elowl.cli.questions import answer_values, is_axiom, one_question, parse_all, some_questions
from elowl.cli.streams import Status
from elowl.helpers.log import step

if TYPE_CHECKING:
    from elowl.results.answers import Answers


@with_settings
def query(
    context: typer.Context,
    sources: options.Sources,
    texts: options.QueryTexts = None,
    files: options.QueryFiles = None,
    format: Annotated[
        options.QueryFormat | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="table (default), csv, tsv, json or xml. "
            "For CONSTRUCT and DESCRIBE also turtle (default), ntriples, rdfxml or jsonld.",
        ),
    ] = None,
    labels: options.Labels = False,
    named_only: options.NamedOnly = False,
    standard: options.Standard = False,
) -> None:
    """Print the certain answers to queries.

    Repeat -q and -f to ask several queries of one load. A variable that is not selected may match
    something that is only implied to exist, in SPARQL too; --named-only turns that off.
    """
    asked = some_questions(context)
    with opened(context) as (reasoner, session):

        def answer(text: str) -> Generator[Answers, None, None]:
            from elowl.session.querying import pages

            # All cells decide the columns of labels. A mapped table's IRIs are held in any case.
            if labels or session.mapping is not None:
                yield reasoner.query(text, named_only=named_only, standard=standard)
                return
            with session.call():
                yield from pages(session, session.parse(text, standard), named_only)

        parse_all(session, asked, standard)
        print_each(context, asked, answer)


@with_settings
def check(
    context: typer.Context,
    sources: options.Sources,
    texts: options.QueryTexts = None,
    files: options.QueryFiles = None,
    answer: options.Answer = None,
    named_only: options.NamedOnly = False,
    standard: options.Standard = False,
) -> None:
    """Say whether one tuple is a certain answer, or an axiom follows.

    Prints yes (exit status 0) or no (exit status 1), and reads only the facts that it needs.
    A yes-or-no query takes no --answer, and nor does an axiom such as 'A SubClassOf B'.
    """
    question = one_question(context)
    with opened(context) as (reasoner, session):
        if not answer and is_axiom(session, question, standard):
            with step("checking the axiom"):
                holds = reasoner.is_entailed(question.text)
        else:
            values = answer_values(session, question, answer or (), standard)
            with step("checking the answer"):
                holds = reasoner.check(question.text, *values, named_only=named_only, standard=standard)
        streams.write("yes" if holds else "no")
    raise typer.Exit(Status.SUCCESS if holds else Status.NO)
