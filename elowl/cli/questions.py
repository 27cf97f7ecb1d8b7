"""The queries and the answer tuple that a command line gives."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import typer

from elowl.cli import streams
from elowl.cli.help import ORDER
from elowl.errors import ElowlError, QueryError

if TYPE_CHECKING:
    from elowl.session import Session
    from elowl.syntax import Query


@dataclass(frozen=True)
class Question:
    text: str
    file: str | None = None
    number: int | None = None
    """Its place on the command line, if there are several."""

    @property
    def name(self) -> str:
        return "the query" if self.number is None else f"query {self.number}"

    @property
    def title(self) -> str:
        return self.file or " ".join(self.text.split())

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Makes a QueryError say which query it is about."""
        try:
            yield
        except QueryError as error:
            place = self.file or (self.number and self.name)
            raise QueryError(f"{place}: {error}" if place else str(error)) from None


def questions(context: typer.Context) -> list[Question]:
    """The queries of a command with the parameters `sources`, `texts` and `files`, in the order given."""
    given = {name: list(context.params[name] or ()) for name in ("texts", "files")}
    if [*given["files"], *context.params["sources"]].count("-") > 1:
        raise ElowlError("standard input can be read only once, and - is given twice")
    order = [name for name in context.meta[ORDER] if name in given]
    found = []
    for place, name in enumerate(order, 1):
        value, number = given[name].pop(0), place if len(order) > 1 else None
        if name == "texts":
            found.append(Question(_decoded(value), None, number))
        else:
            found.append(Question(streams.read_text(value), "<stdin>" if value == "-" else value, number))
    return found


def some_questions(context: typer.Context) -> list[Question]:
    if not (found := questions(context)):
        context.fail("Give a query with -q TEXT or -f FILE.")
    return found


def optional_question(context: typer.Context) -> Question | None:
    if len(found := questions(context)) > 1:
        context.fail(f"This command takes one query, and {len(found)} are given.")
    return found[0] if found else None


def one_question(context: typer.Context) -> Question:
    return optional_question(context) or some_questions(context)[0]


def parse_all(session: Session, asked: Sequence[Question], standard: bool = False) -> None:
    """Find a mistake in any of the queries before time is spent on one of them."""
    with session.call():
        for question in asked:
            with question.blamed():
                session.parse(question.text, standard)


def is_axiom(session: Session, question: Question, standard: bool = False) -> bool:
    """Whether the question is an axiom, and not a query. It is a QueryError if it is neither."""
    from elowl.services.arguments import axiom_in

    with session.call(), question.blamed():
        return axiom_in(session, question.text, standard) is not None


def answer_values(
    session: Session, question: Question, words: Sequence[str], standard: bool = False
) -> list[object]:
    """The tuple for `check` or `explain`: a name stays text, and a data value becomes a literal."""
    with session.call():
        parse_all(session, [question], standard)
        query = session.parse(question.text, standard)
        if len(words) != len(query.variables):
            selected = ", ".join(f"?{name}" for name in query.variables) or "no variable"
            count = len(query.variables)
            raise QueryError(f"the query selects {selected}, so it needs {count} --answer, not {len(words)}")
        return [_value(session, query, column, _decoded(word)) for column, word in enumerate(words)]


def _value(session: Session, query: Query, column: int, word: str) -> object:
    """Text without quotes fits any value that is spelt so, so that a shell user needs no second pair."""
    from elowl.model.values import from_python
    from elowl.names.names import Kind
    from elowl.names.spelling import read_name
    from elowl.session.arguments import Word, holds_values
    from elowl.syntax.reader import Reader

    if not query.conjunctive:  # Then a cell may also be unbound, or hold a class or a property.
        if word == "UNDEF":
            return None
        if not word.startswith('"') and session.names.find(read_name(word), None):
            return word
    is_value = holds_values(session, query, column)
    if is_value is False or (is_value is None and session.names.means(word, Kind.INDIVIDUAL)):
        return word
    try:
        reader = Reader(word, session.names)
        literal = reader.literal()
        reader.finish()
    except QueryError as error:
        if word.startswith('"'):
            raise QueryError(f"--answer: {error}") from None
        literal = from_python(word)
    return literal if word.startswith('"') else Word(word, literal)


def _decoded(argument: str) -> str:
    """Under an ASCII locale, Python leaves the bytes of a UTF-8 argument undecoded."""
    try:
        argument.encode()
    except UnicodeEncodeError:
        try:
            return os.fsencode(argument).decode()
        except UnicodeError:
            raise QueryError(f"{argument!a} is not valid UTF-8") from None
    return argument
