"""What a worker does with each kind of task."""

import json
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from http import HTTPStatus
from typing import TYPE_CHECKING, Final, assert_never

from elowl import errors
from elowl.helpers.log import step
from elowl.reasoner import Reasoner
from elowl.results.answers import Answers
from elowl.server import exchange, results
from elowl.server.completion import Completer
from elowl.server.exchange import (
    Complete,
    Download,
    Explain,
    Overview,
    PageQuery,
    ProtocolQuery,
    Refusal,
    Reply,
    Settings,
    Task,
    Update,
    Validate,
)
from elowl.server.keeping import Kept
from elowl.server.negotiation import GRAPH_TYPES, TABLE_TYPES, acceptable
from elowl.server.overview import overview, problems
from elowl.session import Session
from elowl.session.querying import TooManyRows
from elowl.sparql.query import over_graphs

if TYPE_CHECKING:
    from elowl.validation.result import Validation

_LONGEST_HEADER: Final = 4_000
_BYTES_IN_PIECE: Final = 1 << 18
_WARNINGS: Final[tuple[type[Warning], ...]] = (errors.QueryWarning, errors.MappingWarning)
_MISSING_IMPORT: Final = "an import is missing, so its axioms were not used"


class Handlers:
    """No reply has a path or a traceback. The operator is told what the client is not."""

    def __init__(self, reasoner: Reasoner, settings: Settings, tell: Callable[[str, str], None]) -> None:
        self._reasoner, self._session = reasoner, reasoner._session
        self._settings, self._tell = settings, tell
        self._completer = Kept(Completer)
        self._overview = Kept(partial(overview, copied=settings.copied_files))
        self._validation = Kept(_validation)
        self._table_warnings: list[str] = []

    def prepare(self) -> None:
        """Do once what every worker would need. It raises if the knowledge base is inconsistent."""
        self._reasoner.timeout = None
        with self._call() as warned, step("preparing the knowledge base"):
            self._session.consistent_knowledge()
            caveats = self._session.dataset.caveats
        for sentence in (*caveats, *warned):
            self._tell(sentence, "warning")
        self._table_warnings = [sentence for sentence in warned if sentence not in self._session.notes]
        self._reasoner.timeout = self._settings.timeout

    def replies(self, task: Task) -> Iterator[Reply]:
        """The pieces of the reply to a task. A failure is the last piece."""
        try:
            yield from self._replies(task)
        except Exception as error:
            is_limit = isinstance(error, errors.EngineError | TooManyRows)
            yield replace(self._refusal(error).reply, cut_short=is_limit)

    def _refusal(self, error: Exception) -> Refusal:
        match error:
            case Refusal():
                return error
            case errors.ReasonerTimeout():
                return exchange.timed_out(self._settings)
            case TooManyRows():
                limit = self._settings.max_rows
                message = f"the result is over the server's limit of {limit:,} rows; use LIMIT and OFFSET"
                return exchange.bad_request(message)
            case errors.QueryError():
                return exchange.bad_request(self._public(str(error)))
            case errors.InconsistentOntologyError():
                return Refusal(HTTPStatus.INTERNAL_SERVER_ERROR, self._public(str(error)))
        self._tell(str(error) if isinstance(error, errors.ElowlError) else repr(error), "error")
        return Refusal(HTTPStatus.INTERNAL_SERVER_ERROR, "the server could not answer; its log has the cause")

    def _replies(self, task: Task) -> Iterable[Reply]:
        match task:
            case ProtocolQuery():
                return self._protocol_result(task)
            case Update():
                return [_json(self._update(task))]
            case PageQuery():
                return [_json(self._page_result(task))]
            case Download(query):
                with self._call() as warned:
                    answers = results.result(self._session, query, self._settings).answers
                return _pieces(answers.chunks("csv", labels=True), "text/csv", self._headers(answers, warned))
            case Explain():
                with self._call(errors.IncompleteWarning) as warned:
                    tree = results.explanation(self._session, task)
                return [_json({"tree": tree, "notes": list(map(self._public, warned))})]
            case Complete(text, prefixes):
                with self._call():
                    return [_json(self._completer.of(self._session).suggestions(text, prefixes))]
            case Overview():
                with self._call():
                    return [_json(self._overview.of(self._session))]
            case Validate(as_csv):
                with self._call():
                    found = self._validation.of(self._session)
                if as_csv:
                    return _pieces([found.serialize("csv")], "text/csv", {})
                return [_json({**problems(found), "caveats": list(map(self._public, found.caveats))})]
        assert_never(task)

    @contextmanager
    def _call(self, *more: type[Warning]) -> Iterator[list[str]]:
        """A call on one state of the sources. After it, the list has the warnings that are no caveats."""
        sentences: list[str] = []
        with warnings.catch_warnings(record=True, action="ignore") as caught:
            for category in (*_WARNINGS, *more):
                warnings.simplefilter("always", category)
            with self._session.call():
                yield sentences
        sentences += dict.fromkeys(str(warning.message) for warning in caught or ())

    def _protocol_result(self, query: ProtocolQuery) -> Iterator[Reply]:
        with self._call() as warned:
            parsed = self._session.parse(query.text, standard=True)
            parsed = over_graphs(parsed, self._session.names, query.default_graphs, query.named_graphs)
            offered = GRAPH_TYPES if parsed.form in ("CONSTRUCT", "DESCRIBE") else TABLE_TYPES
            media_types = acceptable(query.accept, offered)
            answers = results.limited_answers(self._session, parsed, self._settings)
        obstacles = []
        for media_type in media_types:
            if (obstacle := _obstacle(answers, offered[media_type])) is None:
                return _pieces(
                    answers.chunks(offered[media_type]), media_type, self._headers(answers, warned)
                )
            obstacles.append(obstacle)
        raise Refusal(HTTPStatus.NOT_ACCEPTABLE, obstacles[0])

    def _update(self, task: Update) -> dict[str, object]:
        from elowl.updates.running import update

        try:
            with warnings.catch_warnings(action="ignore"):  # The result has them.
                done = update(
                    self._session,
                    task.text,
                    named_only=self._settings.named_only,
                    using=task.default_graphs,
                    using_named=task.named_graphs,
                )
        except errors.InconsistentOntologyError as error:
            raise Refusal(HTTPStatus.CONFLICT, self._public(str(error))) from None
        notes, caveats = (list(map(self._public, texts)) for texts in (done.notes, done.caveats))
        return {"added": done.added, "removed": done.removed, "notes": notes, "caveats": caveats}

    def _page_result(self, query: PageQuery) -> dict[str, object]:
        with self._call() as warned:
            result = results.result(self._session, query, self._settings)
            table = results.table(self._session, result)
        notes = map(results.for_page, self._notes(result.answers, [*result.notes, *warned]))
        return {**table, "caveats": self._caveats(result.answers), "notes": list(notes)}

    def _headers(self, answers: Answers, warned: Iterable[str]) -> dict[str, str]:
        headers = {
            exchange.COMPLETE_HEADER: json.dumps(answers.complete),
            exchange.SOUND_HEADER: json.dumps(answers.sound),
            exchange.CAVEATS_HEADER: _header(self._caveats(answers)),
            exchange.NOTES_HEADER: _header(self._notes(answers, warned)),
        }
        return {name: value for name, value in headers.items() if value}

    def _caveats(self, answers: Answers) -> list[str]:
        return list(dict.fromkeys(map(self._public, answers.caveats)))

    def _notes(self, answers: Answers, warned: Iterable[str]) -> list[str]:
        """The remarks on a result. Those about mapped tables were issued at the start, and go with each."""
        return list(dict.fromkeys(map(self._public, (*answers.notes, *warned, *self._table_warnings))))

    def _public(self, text: str) -> str:
        """A message without the places of the server's files."""
        for caveat in self._session.dataset.caveats:
            text = text.replace(caveat, _MISSING_IMPORT)
        return _without_folders(text, self._session.paths)


def _validation(session: Session) -> "Validation":
    from elowl.validation.validating import validate

    return validate(session, with_folders=False)


def _without_folders(text: str, paths: Iterable[os.PathLike[str]]) -> str:
    """The text with each of these files called by its name alone, however its path is written."""
    for name in {os.path.basename(path) for path in paths}:
        if name in text:
            text = re.sub(rf"[^\s<>'\"(]*/(?={re.escape(name)})", "", text)
    return text


def _header(sentences: Iterable[str]) -> str:
    return "; ".join(sentences).encode("unicode_escape").decode()[:_LONGEST_HEADER].strip()


def _obstacle(answers: Answers, format: str) -> str | None:
    """Why the format cannot hold the result. XML is tried out, as a reply cannot be taken back midway."""
    try:
        for _ in answers.chunks(format) if format in ("xml", "rdfxml") else ():
            pass
    except errors.ElowlError as error:
        return str(error)
    return None


def _pieces(texts: Iterable[str], media_type: str, headers: Mapping[str, str]) -> Iterator[Reply]:
    """A reply in pieces of some size, so that a short one is whole, and has its length, when it is sent."""
    body = bytearray()
    for text in texts:
        if len(body) >= _BYTES_IN_PIECE:
            yield Reply(bytes(body), media_type, headers=headers, more=True)
            body.clear()
        body += text.encode(errors="backslashreplace")
    yield Reply(bytes(body), media_type, headers=headers)


def _json(document: object) -> Reply:
    return Reply(json.dumps(document).encode(), "application/json")
