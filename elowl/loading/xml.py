"""XML through expat, which alone decodes the text, with clear faults and nothing read from outside."""

import re
from collections.abc import Callable, Iterator
from typing import Any, Final, TextIO
from xml.parsers import expat

from elowl.loading.inputs import chunks
from elowl.loading.limits import MAX_NESTED_ENTITIES
from elowl.loading.triples import Malformed

_REFERENCE: Final = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|&([^\s#&;<>\"']+);", re.DOTALL
)
_PREDEFINED: Final = ("amp", "lt", "gt", "quot", "apos")
_CAUSES: Final = {
    expat.errors.codes[error]: cause
    for error, cause in {
        expat.errors.XML_ERROR_RECURSIVE_ENTITY_REF: "an entity contains itself or one that does",
        expat.errors.XML_ERROR_AMPLIFICATION_LIMIT_BREACH: (
            "the XML expands to more than its limit: entities may make it at most 100 times as long"
        ),
    }.items()
}


class XmlParser:
    """Calls its handlers for each start tag, end tag and text. Names come as they are written."""

    def __init__(
        self,
        start: Callable[[str, dict[str, str]], object],
        end: Callable[[str], object],
        text: Callable[[str], object],
    ) -> None:
        self.expat = expat.ParserCreate("utf-8")
        self.expat.buffer_text = True
        self.expat.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        self.expat.StartElementHandler = start
        self.expat.EndElementHandler = end
        self.expat.CharacterDataHandler = text
        self.expat.EntityDeclHandler = self._declare
        self.expat.ExternalEntityRefHandler = self._external
        self.expat.SkippedEntityHandler = self._skipped
        self._entities: dict[str, str | None] = dict.fromkeys(_PREDEFINED)
        """The address of each entity that is external, and None for the others."""
        self._nested_entities = 0
        self._is_dtd_open = False
        """Whether the DTD has parts that may declare anything. expat then skips an unknown entity."""
        self._blank_lines = 0

    @property
    def line(self) -> int:
        return self.expat.CurrentLineNumber + self._blank_lines

    def read(self, text: TextIO) -> Iterator[None]:
        """Parse a piece of the text at each step. A handler's `Malformed` gets the line."""
        has_begun = False
        try:
            for chunk in chunks(text):
                if not has_begun:  # expat allows no white space before the XML declaration.
                    self._blank_lines += chunk.count("\n", 0, len(chunk) - len(chunk.lstrip()))
                    chunk = chunk.lstrip()
                    has_begun = bool(chunk)
                line = self.line
                self.expat.Parse(chunk, False)
                if self._is_dtd_open:
                    self._check_references(chunk, line)
                yield
            self._finish()
            yield
        except Malformed as fault:
            raise Malformed(fault.cause, fault.line or self.line) from None
        except expat.ExpatError as error:
            cause = _CAUSES.get(error.code, f"the XML is not well formed: {expat.ErrorString(error.code)}")
            raise Malformed(cause, error.lineno + self._blank_lines) from None

    def _finish(self) -> None:
        try:
            self.expat.Parse("", True)
        except expat.ExpatError:
            raise Malformed("the XML ends too early; the file may be cut short") from None

    def _declare(self, name: str, is_parameter: bool, value: str | None, *source: Any) -> None:
        if is_parameter:
            self._is_dtd_open = True
        else:
            self._entities.setdefault(name, source[1])
        self._nested_entities += bool(value and re.search("[&%][^#;]+;", value))
        if self._nested_entities > MAX_NESTED_ENTITIES:
            raise Malformed(f"more than {MAX_NESTED_ENTITIES:,} entities refer to other entities")

    def _external(self, context: str | None, _base: object, address: str | None, _public: object) -> int:
        if context is None:  # A part of the DTD, which a parser may leave unread.
            self._is_dtd_open = True
            return 1
        name = next(name for name, known in self._entities.items() if known == address)
        raise Malformed(f"the entity &{name}; is external, and elowl reads no external entity")

    def _skipped(self, name: str, is_parameter: bool) -> None:
        if not is_parameter:
            raise _undefined(name)
        self._is_dtd_open = True

    def _check_references(self, chunk: str, line: int) -> None:
        """In an attribute, expat drops an unknown entity without a word."""
        for found in _REFERENCE.finditer(chunk):
            if found[1] and found[1] not in self._entities:
                raise _undefined(found[1], line + chunk.count("\n", 0, found.start()))


def _undefined(name: str, line: int | None = None) -> Malformed:
    return Malformed(f"&{name}; is an undefined entity, and elowl reads no external DTD", line)
