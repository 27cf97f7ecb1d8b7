"""Reads what all three syntaxes have: prefix declarations, names, literals and variables."""

from itertools import count
from typing import Final

from elowl.errors import QueryError
from elowl.model.expressions import Literal
from elowl.model.ids import XSD, Node, Role
from elowl.model.queries import Term, Variable
from elowl.model.values import LANG_STRING, STRING, is_well_formed
from elowl.model.xsd.uris import resolved
from elowl.names.names import Kind, Names
from elowl.names.spelling import Form, Name, spell_iri, unescape
from elowl.syntax.tokens import Cursor, Token, Type

NAME_TYPES: Final = (Type.WORD, Type.CURIE, Type.IRI, Type.QUOTED, Type.NUMBER)
"""Numbers are among them because some ontologies' short names are numbers."""


class Reader(Cursor):
    """A cursor that resolves names. A `standard` one takes what other SPARQL stores take."""

    def __init__(self, text: str, names: Names, *, standard: bool = False) -> None:
        super().__init__(text)
        self.names, self.standard = names, standard
        self._prefixes: dict[str, str] = {}
        self.base = ""
        self._blanks: dict[str, Variable] = {}
        used = {token.text[1:] for token in self.tokens if token.type is Type.VARIABLE}
        self._fresh = (Variable(f"_{number}") for number in count(1) if f"_{number}" not in used)
        self._prologue()

    def _prologue(self) -> None:
        while True:
            if self.at("prefix", "prefix:", "@prefix") and self.peek(1).text.endswith(":"):
                self.take()
                prefix = self.take().text[:-1]
                if ":" in prefix:
                    raise self.error("a prefix is one word and a colon", self.peek(-1))
                self._prefixes[prefix] = self._iri(self.expect_type(Type.IRI, "an IRI in angle brackets"))
            elif self.at("base", "@base") and self.peek(1).type is Type.IRI:
                self.take()
                self.base = self._iri(self.take())
            else:
                return
            self.accept(".")

    def _iri(self, token: Token) -> str:
        iri = self._unquote(token)
        return resolved(iri, self.base) if self.base else iri

    def _unquote(self, token: Token) -> str:
        marks = 3 if token.text[:3] in ('"""', "'''") else 1
        try:
            return unescape(token.text[marks:-marks])
        except ValueError as error:
            raise self.error(str(error), token) from None

    def name_of(self, token: Token) -> Name:
        """The name that a token spells, with the text's own prefixes expanded."""
        match token.type:
            case Type.IRI:
                return Name(Form.IRI, self._iri(token))
            case Type.QUOTED:
                return Name(Form.LABEL, self._unquote(token))
            case Type.CURIE | Type.BLANK:
                prefix, _, local = token.text.replace("\\", "").partition(":")
                if prefix in self._prefixes:
                    return Name(Form.IRI, self._prefixes[prefix] + local)
                return Name(Form.CURIE, f"{prefix}:{local}")
            case _:
                return Name(Form.SHORT, token.text)

    def entity(self, kind: Kind) -> int:
        if self.peek().type not in (*NAME_TYPES, Type.BLANK):
            hint = " (a label takes single quotes)" if self.peek().type is Type.STRING else ""
            raise self.unexpected(kind.with_article + hint)
        token = self.take()
        name = self.name_of(token)
        try:
            return self.names.resolve(name, kind)
        except QueryError as error:
            raise self.error(str(error), token) from None

    def is_entity(self, token: Token, kind: Kind) -> bool:
        return token.type in NAME_TYPES and bool(self.names.find(self.name_of(token), kind))

    def datatype_of(self, token: Token) -> str | None:
        return self.names.datatype(self.name_of(token)) if token.type in NAME_TYPES else None

    def datatype(self) -> str:
        iri = self.datatype_of(self.peek())
        if iri is None:
            raise self.unexpected("a datatype such as xsd:integer")
        self.take()
        return iri

    def at_literal(self) -> bool:
        token = self.peek()
        if token.type is Type.QUOTED:
            return self.peek(1).type is Type.LANGUAGE or self.peek(1).text == "^^"
        return token.type in (Type.STRING, Type.NUMBER) or token.text in ("true", "false", "+", "-")

    def at_quoted_text(self, role: Role) -> bool:
        """Whether single quotes, as a value of the role, hold a string and not an individual's label."""
        takes, token = self.names.takes_literals(role), self.peek()
        if token.type is not Type.QUOTED or takes is False:
            return False
        return takes or not self.is_entity(token, Kind.INDIVIDUAL)

    def literal(self) -> Literal:
        start = self.peek()
        if start.key in ("true", "false"):
            return Literal(self.take().key, XSD + "boolean")
        if start.type not in (Type.STRING, Type.QUOTED):
            return self._number()
        text = self._unquote(self.take())
        if self.peek().type is Type.LANGUAGE:
            return Literal(text, LANG_STRING, self.take().key[1:])
        literal = Literal(text, self.datatype() if self.accept("^^") else STRING)
        if not (self.standard or is_well_formed(literal)):
            raise self.error(f"this is not a valid {spell_iri(literal.datatype)}", start)
        return literal

    def _number(self) -> Literal:
        sign = self.accept("+", "-")
        token = self.expect_type(Type.NUMBER, 'a literal such as 42 or "text"')
        text = (sign.text if sign else "") + token.text
        if token.key.endswith("f"):
            return Literal(text[:-1], XSD + "float")
        return Literal(
            text, XSD + ("double" if "e" in token.key else "decimal" if "." in text else "integer")
        )

    def constant(self, role: Role | None = None) -> Node:
        """An individual or a literal. As the object of `role`, it must be of the sort that that takes."""
        token = self.peek()
        takes = None if role is None else self.names.takes_literals(role)
        if takes is False and token.type is Type.NUMBER and self.is_entity(token, Kind.INDIVIDUAL):
            return self.entity(Kind.INDIVIDUAL)
        literal = self.at_literal() or (role is not None and self.at_quoted_text(role))
        if role is not None and takes is (not literal) and token.type in (*NAME_TYPES, Type.STRING):
            takes_what = 'literals such as 42 or "text"' if takes else "individuals, not literals"
            raise self.error(f"the values of {self.names.display(abs(role))} are {takes_what}")
        return self.names.terms.value(self.literal(), asked=True) if literal else self.entity(Kind.INDIVIDUAL)

    def term(self, role: Role | None = None) -> Term:
        """A variable or a blank node, or else a constant that is the object of `role`."""
        token = self.peek()
        if token.type is Type.VARIABLE:
            return self.variable()
        if token.type is Type.BLANK:
            if self.take().text not in self._blanks:
                self._blanks[token.text] = self.fresh()
            return self._blanks[token.text]
        if self.accept("_"):
            return self.fresh()
        if token.type not in NAME_TYPES and not self.at_literal():
            raise self.unexpected("a variable, an individual or a literal")
        return self.constant(role)

    def subject(self) -> Term:
        """A term that is no literal."""
        if self.peek().type is Type.NUMBER:
            return self.entity(Kind.INDIVIDUAL)
        if self.at_literal():
            raise self.unexpected("a variable or an individual")
        return self.term()

    def variable(self) -> Variable:
        return Variable(self.expect_type(Type.VARIABLE, "a variable such as ?x").text[1:])

    def fresh(self) -> Variable:
        """A variable that the text does not use."""
        return next(self._fresh)

    def finish(self, wanted: str = "the end of the text") -> None:
        self.expect_type(Type.END, wanted)
