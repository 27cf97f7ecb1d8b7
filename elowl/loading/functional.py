"""The reader for OWL 2 functional syntax.

A large ontology has few shapes of axiom. Each shape is parsed and mapped to triples once, with placeholders
for its terms, and that template then serves every axiom of the shape.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter
from typing import Final, NamedTuple, TextIO

from elowl.loading.axioms import Tree, TripleMaker
from elowl.loading.functional_tokens import skeletons
from elowl.loading.limits import MAX_SYNTAX_DEPTH, TOO_DEEP
from elowl.loading.triples import Batches, Malformed, Term

_TOKEN: Final = re.compile(r"([A-Za-z]*)\s*\(|[0-9]+|\S")
_BRACKET: Final = re.compile(r"[()]")
_HEADER: Final = re.compile(r"\A\s*<?\s*<?")
_MOST_TEMPLATES: Final = 10_000


def read_functional(text: TextIO, base: str, prefixes: dict[str, str]) -> Batches:
    maker = TripleMaker()
    for _ in add_functional(text, base, prefixes, maker):
        yield maker.take()


def add_functional(
    text: TextIO, base: str, prefixes: dict[str, str], maker: TripleMaker, ontology: Term | None = None
) -> Iterator[None]:
    """Give `maker` the triples of a piece of the text at each step. They may belong to a given `ontology`."""
    reader = None
    for skeleton, terms in skeletons(text, base, prefixes):
        if reader is None:
            header = _HEADER.findall(skeleton)[0]
            iris = [terms.pop(0) for _ in range(header.count("<"))]
            reader = _Reader(maker, ontology or maker.ontology(iris))
            skeleton = skeleton.replace("<", "", len(iris))
        reader.read(skeleton, terms)
        yield
    assert reader is not None
    reader.finish()


def read_statements(text: TextIO, base: str) -> tuple[list[Term], list[Tree]]:
    """The IRIs of a well-formed ontology, and its statements as they are written.

    Triples say less: they split an equivalence of three classes, and declare every name that is used.
    """
    pieces = list(skeletons(text, base, {}))
    skeleton = "".join(piece for piece, _ in pieces)
    [ontology] = _trees(f"Ontology({skeleton}", [term for _, terms in pieces for term in terms])
    iris = [part for part in ontology[1:3] if isinstance(part, str)]
    return iris, list(ontology[1 + len(iris) :])


class _Template(NamedTuple):
    """How a statement's triples are picked from its row: its terms, the constants, and new blank nodes."""

    terms: int
    constants: list[Term]
    blanks: int
    triples: Callable[[list[Term]], Sequence[Term]]
    declarations: Callable[[list[Term]], Sequence[Term]]


class _Reader:
    """Reads the statements inside `Ontology(`."""

    def __init__(self, maker: TripleMaker, ontology: Term) -> None:
        self._maker = maker
        self._ontology = ontology
        self._templates: dict[str, _Template] = {}
        self._unused_terms: list[Term] = []
        self._unfinished: list[str] = []
        """The lines of a statement whose end is still to come."""
        self._depth = 0
        """The brackets that are open inside the ontology's own. After its end this is -1."""
        self._line = 1

    def read(self, skeleton: str, terms: list[Term]) -> None:
        terms = self._unused_terms + terms
        templates, new_blanks = self._templates, self._maker.blanks
        triples: list[Term] = []
        declarations: list[Term] = []
        used = 0
        try:
            for statement in self._statements(skeleton):
                template = templates.get(statement) or self._template(statement, terms, used)
                count, constants, blanks, pick_triples, pick_declarations = template
                row = terms[used : used + count] + constants
                if blanks:
                    row += islice(new_blanks, blanks)
                triples += pick_triples(row)
                declarations += pick_declarations(row)
                used += count
        except Malformed as fault:
            line = (fault.line or self._line) + "".join(terms[:used]).count("\n")
            raise Malformed(fault.cause, line) from None
        self._line += "".join(terms[:used]).count("\n")
        self._unused_terms = terms[used:]
        self._maker.declare_all(zip(declarations[::2], declarations[1::2], strict=True))
        self._maker.triples += zip(triples[::3], triples[1::3], triples[2::3], strict=True)

    def finish(self) -> None:
        if self._depth >= 0:
            cause = "the ontology ends too early; a ) is missing or the file is cut short"
            raise Malformed(cause, self._line - len(self._unfinished))

    def _statements(self, skeleton: str) -> Iterator[str]:
        self._line -= 1
        for line in skeleton.split("\n"):
            self._line += 1
            if self._depth == 0 and line in self._templates and not self._unfinished:
                yield line
            elif line:
                yield from self._split(line)
            elif self._depth > 0:
                self._unfinished.append("")

    def _split(self, line: str) -> Iterator[str]:
        """The statements that end in a line."""
        start = 0
        for bracket in _BRACKET.finditer(line) if self._depth >= 0 else ():
            self._depth += 1 if bracket[0] == "(" else -1
            if self._depth > MAX_SYNTAX_DEPTH:
                raise Malformed(TOO_DEEP)
            if self._depth <= 0:
                end = bracket.end() if self._depth == 0 else bracket.start()
                statement = "\n".join([*self._unfinished, line[start:end]])
                self._unfinished, start = [], bracket.end()
                yield statement
            if self._depth < 0:
                break
        if rest := line[start:].strip():
            if self._depth < 0:
                raise Malformed(f"expected nothing after the ontology, found {rest[:40]!r}")
            self._unfinished.append(line[start:])

    def _template(self, statement: str, terms: list[Term], start: int) -> _Template:
        """The template for a statement whose terms begin at `start`."""
        placeholders = [f"{mark}\0{number}" for number, mark in enumerate(re.findall('[<"_]', statement))]
        recorder = _Recorder()
        try:
            for tree in _trees(statement, placeholders):
                recorder.statement(tree, self._ontology)
        except Malformed:
            try:  # Again with the real terms, for the message.
                for tree in _trees(statement, terms[start:]):
                    TripleMaker().statement(tree, self._ontology)
            except Malformed as fault:
                raise Malformed(fault.cause, self._line - statement.count("\n")) from None
            raise
        if len(self._templates) >= _MOST_TEMPLATES:
            self._templates.clear()
        template = self._templates[statement] = recorder.template(placeholders)
        return template


class _Recorder(TripleMaker):
    """Makes a template of the triples of one statement."""

    def __init__(self) -> None:
        super().__init__()
        self.blanks = (f"_\0new {blank}" for blank in self.blanks)
        self._declarations: list[Term] = []

    def declare(self, entity: Term, kind: Term) -> None:
        self._declarations += entity, kind

    def template(self, placeholders: list[Term]) -> _Template:
        triples = list(chain.from_iterable(self.triples))
        others = dict.fromkeys(triples + self._declarations).keys() - set(placeholders)
        blanks = sorted(term for term in others if term.startswith("_\0"))
        constants = list(others.difference(blanks))
        places = {term: place for place, term in enumerate(placeholders + constants + blanks)}

        def picker(wanted: list[Term]) -> Callable[[list[Term]], Sequence[Term]]:
            return itemgetter(*map(places.__getitem__, wanted)) if wanted else itemgetter(slice(0))

        return _Template(
            len(placeholders), constants, len(blanks), picker(triples), picker(self._declarations)
        )


def _trees(statement: str, terms: list[Term]) -> list[Tree]:
    """What a skeleton with balanced brackets says, with the terms in their places."""
    unused = iter(terms)
    stack: list[list[Tree]] = [[]]
    for token in _TOKEN.finditer(statement):
        if token[1] is not None:
            stack.append([token[1]])
        elif token[0] == ")":
            tree = _regular(stack.pop())
            stack[-1].append(tree)
        else:
            stack[-1].append(token[0] if token[0].isdigit() else next(unused))
    return stack[0]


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
