"""What the processes of the server share: its settings, and the tasks and replies that they exchange."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path
from typing import Final, TypeAlias

COMPLETE_HEADER: Final = "Elowl-Complete"
SOUND_HEADER: Final = "Elowl-Sound"
CAVEATS_HEADER: Final = "Elowl-Caveats"
NOTES_HEADER: Final = "Elowl-Notes"
OWN_HEADERS: Final = (COMPLETE_HEADER, SOUND_HEADER, CAVEATS_HEADER, NOTES_HEADER)


@dataclass(frozen=True)
class Settings:
    """The options of `elowl serve`."""

    host: str
    port: int
    timeout: float
    """The seconds that a client may stall, that a request may wait for a worker, and that it may run."""
    max_rows: int
    max_request_bytes: int
    max_memory: int
    """The megabytes that a worker may hold beyond the loaded sources."""
    workers: int
    named_only: bool
    allowed_hosts: tuple[str, ...]
    allowed_origins: tuple[str, ...]
    update_token: str | None = field(default=None, repr=False)
    """The secret that an update must bring. Without one, the endpoint is read-only."""
    copied_files: tuple[Path, ...] = ()
    """The files that the served store is a temporary copy of, if it is."""


@dataclass(frozen=True)
class ProtocolQuery:
    """A query of the SPARQL Protocol, with the request's Accept header and the graphs that it names."""

    text: str
    accept: str
    default_graphs: tuple[str, ...] = ()
    named_graphs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Update:
    """An update of the SPARQL Protocol, with the graphs that the request names for its WHERE."""

    text: str
    default_graphs: tuple[str, ...] = ()
    named_graphs: tuple[str, ...] = ()


@dataclass(frozen=True)
class PageQuery:
    """A query of the page. `wanted` is "answers", "subclasses" or "superclasses"."""

    text: str
    wanted: str


@dataclass(frozen=True)
class Download:
    """The question for the whole result of a PageQuery, as CSV."""

    query: PageQuery


@dataclass(frozen=True)
class Explain:
    """The question why a row is in the result of a PageQuery. A cell is an IRI or a literal's three parts."""

    query: PageQuery
    row: tuple[str | tuple[str, str, str] | None, ...]


@dataclass(frozen=True)
class Complete:
    """The question which names begin with, or hold, some text, in a query that declares these prefixes."""

    text: str
    prefixes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Overview:
    """The question what the sources are, and which queries to try on them."""


@dataclass(frozen=True)
class Validate:
    """The question what `validate` finds: the groups for the page, or with `as_csv` every problem."""

    as_csv: bool = False


Task: TypeAlias = ProtocolQuery | Update | PageQuery | Download | Explain | Complete | Overview | Validate


@dataclass(frozen=True)
class Reply:
    """A response, or a piece of a long one. Of a later piece, only the body and a failing status count."""

    body: bytes
    media_type: str = "text/plain"
    status: int = HTTPStatus.OK
    headers: Mapping[str, str] = field(default_factory=dict)
    more: bool = False
    """Whether another piece follows."""
    cut_short: bool = False
    """Whether a limit stopped the work midway."""


class Refusal(Exception):
    """A request that gets no result. The message is for the client."""

    def __init__(self, status: HTTPStatus, message: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.reply = Reply(f"{message}\n".encode(errors="replace"), status=status, headers=headers or {})


def bad_request(message: str) -> Refusal:
    return Refusal(HTTPStatus.BAD_REQUEST, message)


def timed_out(settings: Settings) -> Refusal:
    return Refusal(
        HTTPStatus.SERVICE_UNAVAILABLE, f"the query ran past the server's timeout of {settings.timeout:g} s"
    )
