"""Small knowledge bases from Turtle, and their answers in a few characters."""

import io

from elowl import Reasoner
from elowl.model.ids import local_name
from tests.syntax.knowledge import PREFIXES, T

__all__ = ["T", "opened", "rows", "some"]


def opened(turtle, **options):
    return Reasoner(io.StringIO(PREFIXES + turtle), **options)


def some(role, filler):
    return f"[ a owl:Restriction ; owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


def rows(reasoner, query, **options):
    """Each row as its short names and values, with `-` for an unbound cell and `_` for a blank node."""

    def spelt(cell):
        if cell is None:
            return "-"
        return "_" if str(cell).startswith("_:") else local_name(str(cell))

    return [" ".join(map(spelt, row)) for row in reasoner.query(query, **options).iris()]
