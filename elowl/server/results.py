"""The result of a query within the server's limits, and its table and explanations as the page shows them."""

from collections.abc import Iterable, Set
from dataclasses import asdict, dataclass
from typing import Final

from elowl.explanation.explaining import explain, explain_axiom
from elowl.model.axioms import SubClassOf
from elowl.model.expressions import Literal
from elowl.model.ids import NOTHING
from elowl.names.names import Kind
from elowl.names.spelling import Form, Name
from elowl.results.answers import Answers
from elowl.results.sheets import Entry, Named, entries
from elowl.server.exchange import Explain, PageQuery, Settings
from elowl.server.products import is_large_product
from elowl.services.arguments import as_class
from elowl.services.reports import relatives
from elowl.session import Session, querying
from elowl.session.parsing import is_class_expression
from elowl.syntax import Query

_ROWS_ON_PAGE: Final = 1_000
_ADVICE_FOR_PROGRAMS: Final = ("; `elowl subclasses`", "; standard=True")
"""How those ends of the library's notes begin that speak of commands and keywords."""


@dataclass(frozen=True)
class PageResult:
    """What the page gets for a query. `wanted` says what was answered, which the notes explain."""

    answers: Answers
    wanted: str
    form: str = "SELECT"
    is_class: bool = True
    """Whether the query is a class expression."""
    notes: tuple[str, ...] = ()


def limited_answers(session: Session, query: Query, settings: Settings) -> Answers:
    """The answers, or TooManyRows."""
    if session.mapping is not None and query.conjunctive:
        session.mapping.check_query(query.branches)  # Parsing warns only of a text that is new.
    if is_large_product(session, query, settings.max_rows, named_only=settings.named_only):
        raise querying.TooManyRows(settings.max_rows)
    return querying.answers(session, query, settings.named_only, most=settings.max_rows)


def result(session: Session, query: PageQuery, settings: Settings) -> PageResult:
    """What the menu asks for, or else the one thing that it makes sense to ask of this query."""
    wanted, notes = query.wanted, []
    is_class = is_class_expression(query.text, session.names)
    if wanted != "answers" and not is_class:
        notes.append(f"only a class expression has {wanted}, so these are the query's answers")
        wanted = "answers"
    elif wanted == "answers" and is_class and not session.knowledge.has_individuals:
        notes.append("the sources have no individuals, so these are the subclasses of the expression")
        wanted = "subclasses"
    if wanted == "answers":
        parsed = session.parse(query.text)
        answers = limited_answers(session, parsed, settings)
        return PageResult(answers, wanted, parsed.form, is_class, tuple(notes))
    answers = relatives(session, query.text, above=wanted == "superclasses", equivalent=True)
    if session.knowledge.is_subclass(as_class(session, query.text), NOTHING).value:
        notes.append("the expression is unsatisfiable: it can have no member, and so is below every class")
    return PageResult(answers, wanted, notes=tuple(notes))


def table(session: Session, found: PageResult) -> dict[str, object]:
    """The first rows, with what the page says about them."""
    answers = found.answers
    rows = entries(answers, labels=True, limit=_ROWS_ON_PAGE)
    iris = {e.cell for row in rows for e in row if isinstance(e, Named) and isinstance(e.cell, str)}
    is_about_individuals = found.is_class and found.wanted == "answers"
    unsatisfiable = set() if is_about_individuals else _unsatisfiable(session, iris)
    return {
        "wanted": found.wanted,
        "form": found.form,
        "isClass": found.is_class,
        "variables": answers.variables,
        "rows": [[_cell(entry, unsatisfiable) for entry in row] for row in rows],
        "count": len(answers),
        "undecided": None if answers.possible is None else len(answers.possible),
        "complete": answers.complete,
        "sound": answers.sound,
    }


def explanation(session: Session, task: Explain) -> dict[str, object]:
    """Why a row is in the result, as a tree of `text` and the trees `below` it."""
    match task.query.wanted, task.row:
        case "subclasses" | "superclasses" as wanted, [str(iri)]:
            asked = as_class(session, task.query.text)
            listed = session.names.resolve(Name(Form.IRI, iri), Kind.CLASS)
            if wanted == "superclasses":
                axiom = SubClassOf(asked, listed)
            else:
                axiom = SubClassOf(listed, NOTHING if _unsatisfiable(session, [iri]) else asked)
            found = explain_axiom(session, axiom)
        case _:
            row = [Literal(*cell) if isinstance(cell, tuple) else cell for cell in task.row]
            found = explain(session, task.query.text, row)
    return asdict(found._tree)


def for_page(note: str) -> str:
    """A note of the library's without advice that cannot be followed on the page."""
    for advice in _ADVICE_FOR_PROGRAMS:
        note = note.partition(advice)[0]
    return note


def _unsatisfiable(session: Session, iris: Iterable[str]) -> set[str]:
    """Those of the IRIs that name a class which is known to be unsatisfiable."""
    knowledge, terms = session.knowledge, session.store.terms
    classes = knowledge.classes.intersection(map(terms.find, iris)) - {NOTHING}
    return set(terms.iris(knowledge.unsatisfiable(classes).value).values()) if classes else set()


def _cell(entry: Entry, unsatisfiable: Set[str]) -> dict[str, object] | None:
    if not isinstance(entry, Named):
        return None
    cell = entry.cell
    term = cell if isinstance(cell, str) else [cell.lexical, cell.datatype, cell.language]
    return {"text": entry.caption, "label": entry.label, "term": term, "unsatisfiable": cell in unsatisfiable}
