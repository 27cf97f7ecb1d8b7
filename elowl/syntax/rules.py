"""Parses rule syntax: `q(?x) :- teaches(?x, ?c), Course(?c)`."""

from elowl.model.queries import (
    Atom,
    ClassAtom,
    ConjunctiveQuery,
    NotAtom,
    RoleAtom,
    Term,
    Variable,
    terms_of,
)
from elowl.names.names import Kind
from elowl.syntax.class_queries import atoms_of
from elowl.syntax.manchester import read_primary
from elowl.syntax.query import Query, check_size
from elowl.syntax.reader import NAME_TYPES, Reader
from elowl.syntax.tokens import Token, Type


def read_rules(reader: Reader) -> Query:
    """One rule, or several with the same head, which are a union."""
    name = reader.peek()
    rules = [_rule(reader)]
    while reader.peek().type is not Type.END:
        start = reader.peek()
        if start.text != name.text:
            ended = reader.peek(-1).text == "."
            raise reader.unexpected(
                f"another rule for {name.text}" if ended else "`,` or the end of the rule"
            )
        rules.append(_rule(reader))
        if len(rules[-1].head) != len(rules[0].head):
            raise reader.error(f"every rule for {name.text} must have the same number of arguments", start)
        check_size(reader, [len(rule.atoms) for rule in rules])
    return Query(_column_names(rules), tuple(rules))


def _rule(reader: Reader) -> ConjunctiveQuery:
    if not any(token.type is Type.ARROW for token in reader.tokens):
        raise reader.error("a query with variables starts with SELECT, ASK or a head such as `q(?x) :-`")
    reader.expect_type(Type.WORD, "the head of a rule, such as q(?x)")
    head = reader.arguments(lambda: (reader.peek(), reader.term())) if reader.at("(") else []
    reader.expect_type(Type.ARROW, "`:-`")
    atoms: list[Atom] = []
    while not atoms or reader.accept(","):
        atoms += _atoms(reader)
        check_size(reader, [len(atoms)])
    if reader.peek().type is not Type.END and not reader.accept(".") and reader.peek().type is not Type.WORD:
        raise reader.unexpected("`,` or the end of the rule")
    _check_head(reader, head, atoms)
    return ConjunctiveQuery(tuple(term for _, term in head), tuple(dict.fromkeys(atoms)))


def _check_head(reader: Reader, head: list[tuple[Token, Term]], atoms: list[Atom]) -> None:
    used = {term for atom in atoms for term in terms_of(atom)}
    for token, term in head:
        if isinstance(term, Variable) and term not in used:
            raise reader.error(f"{token.text} is in the head of the rule but not in its body", token)


def _atoms(reader: Reader) -> list[Atom]:
    negation = reader.accept("not")
    token = reader.peek()
    if token.type is Type.VARIABLE:
        if reader.peek(1).text == "(":
            raise reader.error("a variable in place of a class or property is not supported")
        raise reader.error("expected an atom such as A(?x); to compare values, use SPARQL's FILTER")
    if token.type not in NAME_TYPES and token.text != "(":
        raise reader.unexpected("an atom such as A(?x) or r(?x, ?y)")
    if token.text != "(" and _arity(reader) == 2:
        if negation:
            raise reader.error("`not` applies to a class, not to a property", negation)
        return [_role_atom(reader)]
    expression = read_primary(reader)
    reader.expect("(")
    term = reader.subject()
    reader.expect(")")
    return (
        [NotAtom(expression, term)]
        if negation
        else atoms_of(expression, term, reader) or [ClassAtom(expression, term)]
    )


def _arity(reader: Reader) -> int:
    """The number of arguments after the name at the cursor, which tells a class from a property."""
    if reader.peek(1).text != "(":
        reader.take()
        raise reader.unexpected("`(`")
    ahead, commas = 2, 0
    while reader.peek(ahead).text not in ("(", ")", ""):
        commas += reader.peek(ahead).text == ","
        ahead += 1
    if reader.peek(ahead).text != ")":
        return 2 if commas and not reader.is_entity(reader.peek(), Kind.CLASS) else 1
    if commas > 1 or ahead == 2:
        raise reader.error("a class takes one argument and a property takes two")
    return commas + 1


def _role_atom(reader: Reader) -> RoleAtom:
    role = reader.entity(Kind.PROPERTY)
    reader.expect("(")
    subject = reader.subject()
    reader.expect(",")
    atom = RoleAtom(role, subject, reader.term(role))
    reader.expect(")")
    return atom


def _column_names(rules: list[ConjunctiveQuery]) -> tuple[str, ...]:
    """Each column takes the first variable that a head has there, made unique."""
    names: list[str] = []
    for place, column in enumerate(zip(*(rule.head for rule in rules), strict=True), 1):
        name = next((term.name for term in column if isinstance(term, Variable)), f"column{place}")
        while name in names:
            name += f"_{place}"
        names.append(name)
    return tuple(names)
