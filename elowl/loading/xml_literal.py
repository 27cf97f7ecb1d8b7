"""The text of an rdf:XMLLiteral: its elements in Exclusive XML Canonicalization, with comments."""

from collections.abc import Mapping
from typing import Final

_IN_TEXT: Final = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#xD;"})
_IN_ATTRIBUTE: Final = str.maketrans(
    {"&": "&amp;", "<": "&lt;", '"': "&quot;", "\t": "&#x9;", "\n": "&#xA;", "\r": "&#xD;"}
)


class XmlLiteral:
    """Takes the events of an XML parser, given the namespaces that are in scope around them."""

    def __init__(self, namespaces: Mapping[str, str]) -> None:
        self._parts: list[str] = []
        self._open: list[tuple[Mapping[str, str], Mapping[str, str]]] = [(namespaces, {})]
        """For each open element, the namespaces in scope and those that the literal has declared."""

    @property
    def is_in_element(self) -> bool:
        return len(self._open) > 1

    def __str__(self) -> str:
        return "".join(self._parts)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        namespaces, declared = self._open[-1]
        namespaces = {**namespaces, **declarations(attributes)}
        keys = [key for key in attributes if key.partition(":")[0] != "xmlns"]
        used = {_prefix(name), *filter(None, map(_prefix, keys))} - {"xml"}
        new = {
            prefix: namespaces.get(prefix, "")
            for prefix in sorted(used)
            if namespaces.get(prefix, "") != declared.get(prefix, "")
        }
        keys.sort(key=lambda key: (_prefix(key) and namespaces.get(_prefix(key), ""), key.rpartition(":")[2]))
        pairs = [(f"xmlns:{prefix}".rstrip(":"), iri) for prefix, iri in new.items()]
        pairs += [(key, attributes[key]) for key in keys]
        written = "".join(f' {key}="{value.translate(_IN_ATTRIBUTE)}"' for key, value in pairs)
        self._parts.append(f"<{name}{written}>")
        self._open.append((namespaces, {**declared, **new}))

    def end(self, name: str) -> None:
        self._parts.append(f"</{name}>")
        self._open.pop()

    def text(self, text: str) -> None:
        self._parts.append(text.translate(_IN_TEXT))

    def comment(self, text: str) -> None:
        self._parts.append(f"<!--{text}-->")

    def instruction(self, target: str, data: str) -> None:
        self._parts.append(f"<?{target} {data}?>" if data else f"<?{target}?>")


def declarations(attributes: dict[str, str]) -> dict[str, str]:
    """The namespaces that an element declares, by prefix. The default one has the empty prefix."""
    return {key[6:]: iri for key, iri in attributes.items() if key.partition(":")[0] == "xmlns"}


def _prefix(name: str) -> str:
    return name.partition(":")[0] if ":" in name else ""
