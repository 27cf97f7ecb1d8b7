"""What the processes of the server share: its settings, and the tasks and replies that they exchange."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Final, TypeAlias

COMPLETE_HEADER: Final = "Elowl-Complete"
SOUND_HEADER: Final = "Elowl-Sound"
CAVEATS_HEADER: Final = "Elowl-Caveats"


@dataclass(frozen=True)
class Settings:
    """The options of `elowl serve`."""

    host: str
    port: int
    timeout: float
    """The seconds that a request may wait for a worker, and likewise that its query may take."""
    max_rows: int
    max_request_bytes: int
    max_memory: int
    """The megabytes that a worker may hold beyond the loaded sources."""
    workers: int
    named_only: bool
    allowed_hosts: tuple[str, ...]
    allowed_origins: tuple[str, ...]


@dataclass(frozen=True)
class ProtocolQuery:
    """A query of the SPARQL Protocol, with the request's Accept header."""

    text: str
    accept: str


@dataclass(frozen=True)
class PageQuery:
    """A query of the page. `wanted` is "answers", "subclasses" or "superclasses"."""

    text: str
    wanted: str


@dataclass(frozen=True)
class Explain:
    """The question why a row is in the result of a PageQuery. A cell is an IRI or a literal's three parts."""

    query: PageQuery
    row: tuple[str | tuple[str, str, str] | None, ...]


@dataclass(frozen=True)
class Complete:
    """The question which names begin with, or hold, some text."""

    text: str


Task: TypeAlias = ProtocolQuery | PageQuery | Explain | Complete


@dataclass(frozen=True)
class Reply:
    body: bytes
    media_type: str = "text/plain"
    status: int = HTTPStatus.OK
    headers: Mapping[str, str] = field(default_factory=dict)


class Refusal(Exception):
    """A request that gets no result. The message is for the client."""

    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(message)
        self.reply = Reply(f"{message}\n".encode(errors="replace"), status=status)


def timed_out(settings: Settings) -> Refusal:
    return Refusal(
        HTTPStatus.SERVICE_UNAVAILABLE, f"the query ran past the server's timeout of {settings.timeout:g} s"
    )
