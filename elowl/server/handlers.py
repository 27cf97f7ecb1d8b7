"""What a worker does with each kind of task."""

import json
import os
import re
import warnings
from collections.abc import Callable, Iterable
from http import HTTPStatus
from typing import Final, assert_never

from elowl import errors
from elowl.helpers.log import step
from elowl.model.expressions import Literal
from elowl.names.spelling import bracket
from elowl.reasoner import Reasoner
from elowl.results.answers import Answers
from elowl.results.rows import Form
from elowl.results.sheets import Entry, Named, entries
from elowl.server import exchange
from elowl.server.completion import Completer
from elowl.server.exchange import Complete, Explain, PageQuery, ProtocolQuery, Refusal, Reply, Settings, Task
from elowl.server.negotiation import GRAPH_TYPES, TABLE_TYPES, acceptable
from elowl.services.reports import relatives

_ROWS_ON_PAGE: Final = 1_000
_LONGEST_HEADER: Final = 4_000
_MISSING_IMPORT: Final = "an import is missing, so its axioms were not used"


class Handlers:
    """No reply has a path or a traceback. The operator is told what the client is not."""

    def __init__(self, reasoner: Reasoner, settings: Settings, tell: Callable[[str, str], None]) -> None:
        self._reasoner, self._session = reasoner, reasoner._session
        self._settings, self._tell = settings, tell
        self._completer: Completer | None = None

    def prepare(self) -> None:
        """Do once what every worker would need. It raises if the knowledge base is inconsistent."""
        self._reasoner.timeout = None
        with self._session.call(), step("preparing the knowledge base"):
            self._session.consistent_knowledge()
            for caveat in self._session.dataset.caveats:
                self._tell(caveat, "warning")
        self._reasoner.timeout = self._settings.timeout

    def reply(self, task: Task) -> Reply:
        try:
            with warnings.catch_warnings(action="ignore"), self._session.call():
                return self._reply(task)
        except Refusal as refusal:
            return refusal.reply
        except errors.ReasonerTimeout:
            return exchange.timed_out(self._settings).reply
        except errors.QueryError as error:
            return Refusal(HTTPStatus.BAD_REQUEST, self._public(str(error))).reply
        except errors.InconsistentOntologyError as error:
            return Refusal(HTTPStatus.INTERNAL_SERVER_ERROR, self._public(str(error))).reply
        except Exception as error:
            self._tell(str(error) if isinstance(error, errors.ElowlError) else repr(error), "error")
            message = "the server could not answer; its log has the cause"
            return Refusal(HTTPStatus.INTERNAL_SERVER_ERROR, message).reply

    def _reply(self, task: Task) -> Reply:
        match task:
            case ProtocolQuery():
                return self._protocol_result(task)
            case PageQuery():
                return _json(self._page_result(task))
            case Explain():
                return _json({"explanation": self._explanation(task)})
            case Complete(text):
                if self._completer is None or self._completer.names is not self._session.names:
                    self._completer = Completer(self._session)
                return _json(self._completer.suggestions(text))
        assert_never(task)

    def _protocol_result(self, query: ProtocolQuery) -> Reply:
        answers = self._answers(query.text, standard=True)
        headers = {
            exchange.COMPLETE_HEADER: json.dumps(answers.complete),
            exchange.SOUND_HEADER: json.dumps(answers.sound),
        }
        if not answers.complete:
            in_ascii = "; ".join(map(self._public, answers.caveats)).encode("unicode_escape").decode()
            headers[exchange.CAVEATS_HEADER] = in_ascii[:_LONGEST_HEADER].strip()
        offered = GRAPH_TYPES if answers._found.form is Form.GRAPH else TABLE_TYPES
        obstacles = []
        for media_type in acceptable(query.accept, offered):
            try:
                text = answers.serialize(offered[media_type])
            except errors.ElowlError as error:  # XML cannot hold every text.
                obstacles.append(str(error))
            else:
                return Reply(text.encode(errors="backslashreplace"), media_type, headers=headers)
        raise Refusal(HTTPStatus.NOT_ACCEPTABLE, obstacles[0])

    def _answers(self, text: str, *, standard: bool) -> Answers:
        limit = self._settings.max_rows
        answers = self._reasoner.query(text, named_only=self._settings.named_only, standard=standard)
        if len(answers) > limit:
            message = f"the result is over the server's limit of {limit:,} rows; use LIMIT and OFFSET"
            raise Refusal(HTTPStatus.BAD_REQUEST, message)
        return answers

    def _page_result(self, query: PageQuery) -> dict[str, object]:
        if query.wanted == "answers":
            answers = self._answers(query.text, standard=False)
        else:
            answers = relatives(
                self._session, query.text, above=query.wanted != "subclasses", equivalent=True
            )
        shown = entries(answers, labels=True, limit=_ROWS_ON_PAGE)
        return {
            "form": answers._found.form.name.lower(),
            "variables": answers.variables,
            "rows": [list(map(_page_cell, row)) for row in shown],
            "count": len(answers),
            "complete": answers.complete,
            "sound": answers.sound,
            "caveats": list(map(self._public, answers.caveats)),
            "notes": list(map(self._public, answers.notes)),
        }

    def _explanation(self, task: Explain) -> str:
        text = task.query.text
        match task.query.wanted, task.row:
            case "subclasses", [str(iri)]:
                return str(self._reasoner.explain(f"{bracket(iri)} SubClassOf (\n{text}\n)"))
            case "superclasses", [str(iri)]:
                return str(self._reasoner.explain(f"(\n{text}\n) SubClassOf {bracket(iri)}"))
        row = [Literal(*cell) if isinstance(cell, tuple) else cell for cell in task.row]
        return str(self._reasoner.explain(text, *row))

    def _public(self, text: str) -> str:
        """A message without the places of the server's files."""
        if text in self._session.dataset.caveats:
            return _MISSING_IMPORT
        return _without_folders(text, self._session.paths)


def _without_folders(text: str, paths: Iterable[os.PathLike[str]]) -> str:
    """The text with each of these files called by its name alone, however its path is written."""
    for name in {os.path.basename(path) for path in paths}:
        if name in text:
            text = re.sub(rf"[^\s<>'\"(]*/(?={re.escape(name)})", "", text)
    return text


def _page_cell(entry: Entry) -> dict[str, object] | None:
    if not isinstance(entry, Named):
        return None
    cell = entry.cell
    term = cell if isinstance(cell, str) else [cell.lexical, cell.datatype, cell.language]
    return {"text": entry.caption, "label": entry.label, "term": term}


def _json(document: object) -> Reply:
    return Reply(json.dumps(document).encode(), "application/json")
