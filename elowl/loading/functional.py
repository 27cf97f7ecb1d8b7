"""The reader for OWL 2 functional syntax."""

import re
from collections.abc import Iterator
from typing import Final, TextIO

from elowl.loading.axioms import Tree, TripleMaker
from elowl.loading.iris import expand, resolve
from elowl.loading.limits import MAX_SYNTAX_DEPTH, TOO_DEEP
from elowl.loading.triples import BATCH, Batches, Malformed, Term, literal

_NAME: Final = r"""(?:[^\s()<>"=^@\#\\]|\\.)(?:[^\s()<>"=^\\]|\\.)*+"""
_TOKEN: Final = re.compile(
    rf"""(?:\s++|\#.*+)*+(?:
        (?P<keyword>[A-Za-z]*+)\s*+\(
      | (?P<close>\))
      | (?P<iri><[^<>\n]*+>)
      | "(?P<text>(?:[^"\\]++|\\[\s\S])*+)"
        (?:\s*+@(?P<language>[\w-]++)|\s*+\^\^\s*+(?P<datatype><[^<>\n]*+>|{_NAME}))?
      | (?P<prefix>[^\s()<>"=:]*+):\s*+=
      | (?P<name>{_NAME})
      | (?P<other>\S)
      | \Z)""",
    re.VERBOSE,
)
_ESCAPE: Final = re.compile(r'\\(["\\])')


def read_functional(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    maker = TripleMaker()
    for _ in FunctionalParser(text.read(), base, prefixes).add_to(maker):
        if len(maker.triples) > BATCH:
            yield maker.take()
    yield maker.take()


class FunctionalParser:
    def __init__(self, text: str, base: str, prefixes: dict[str, str]) -> None:
        self._text = text
        self._base = base
        self._prefixes = prefixes
        self._position = 0

    def add_to(self, maker: TripleMaker, ontology: Term | None = None) -> Iterator[None]:
        """Hand over each statement in turn. They belong to `ontology`, if that is given."""
        try:
            for header, statement in self._statements():
                ontology = ontology or maker.ontology(header)
                if statement:
                    maker.statement(statement, ontology)
                yield
        except Malformed as fault:
            raise Malformed(fault.cause, self._text.count("\n", 0, self._position) + 1) from None

    def _statements(self) -> Iterator[tuple[list[Term], list[Tree]]]:
        """Each statement with the ontology's IRIs, and an empty one at the ontology's end."""
        stack: list[list[Tree]] = []
        header: list[Term] = []
        start = 0
        is_closed = False
        for token in _TOKEN.finditer(self._text):
            kind = token.lastgroup
            if kind is None:
                break
            self._position = token.start("text" if token["text"] is not None else kind)
            if not stack and (is_closed or token["keyword"] not in ("Prefix", "Ontology")):
                expected = "nothing after the ontology" if is_closed else "Prefix( or Ontology("
                raise Malformed(f"expected {expected}, found {token[kind][:40]!r}")
            if kind == "keyword":
                if len(stack) == 1:
                    start = self._position
                if len(stack) > MAX_SYNTAX_DEPTH:
                    raise Malformed(TOO_DEEP)
                stack.append([token[kind]])
            elif kind != "close":
                term = self._term(token, stack[-1])
                if len(stack) > 1 or stack[0][0] == "Prefix":
                    stack[-1].append(term)
                elif term[0] == "<" and len(header) < 2 and not start:
                    header.append(term)
                else:
                    raise Malformed(f"expected an axiom, found {term[:80]!r}")
            elif len(stack) > 2:
                tree = _regular(stack.pop())
                stack[-1].append(tree)
            elif len(stack) == 2:
                self._position = start
                if stack[0][0] == "Prefix":
                    raise Malformed("a Prefix lacks its closing bracket")
                yield header, _regular(stack.pop())
            elif stack[0][0] == "Prefix":
                self._declare(stack.pop())
            else:
                stack.pop()
                is_closed = True
                yield header, []
        if not is_closed:
            raise Malformed("the ontology ends too early; a ) is missing or the file is cut short")

    def _declare(self, tree: list[Tree]) -> None:
        match tree:
            case [_, str(name), str(iri)] if name[0] == "=" and iri[0] == "<":
                self._prefixes[name[1:]] = iri[1:-1]
            case _:
                raise Malformed("expected Prefix(name:=<IRI>)")

    def _term(self, token: re.Match[str], parent: list[Tree]) -> Term:
        match token.lastgroup:
            case "name" | "iri" as kind:
                return self._name(token[kind])
            case "prefix" if parent[0] == "Prefix":
                return "=" + token["prefix"]
            case "text" | "language" | "datatype":
                text = _ESCAPE.sub(r"\1", token["text"])
                if token["language"]:
                    return f"{literal(text)}@{token['language']}"
                return literal(text, token["datatype"] and self._name(token["datatype"]))
        found = token[token.lastgroup or 0]
        unclosed = {'"': "a quoted text", "<": "an IRI"}.get(found)
        raise Malformed(f"{unclosed} is not closed" if unclosed else f"unexpected {found!r}")

    def _name(self, name: str) -> Term:
        if name[0] == "<":
            return resolve(name[1:-1], self._base)
        if name.startswith("_:") or (name.isascii() and name.isdigit()):
            return name
        return expand(re.sub(r"\\(.)", r"\1", name) if "\\" in name else name, self._prefixes)


def _regular(tree: list[Tree]) -> list[Tree]:
    """The tree with the two constructs whose brackets are irregular shaped as in OWL/XML."""
    match tree:
        case ["HasKey", *before, ["", *objects], ["", *data]]:
            keys: list[Tree] = [["ObjectProperty", key] if isinstance(key, str) else key for key in objects]
            keys += [["DataProperty", key] for key in data]
            return ["HasKey", *before, *keys]
        case ["DatatypeRestriction", datatype, *facets]:
            pairs = (["FacetRestriction", *facets[i : i + 2]] for i in range(0, len(facets), 2))
            return ["DatatypeRestriction", datatype, *pairs]
    return tree
