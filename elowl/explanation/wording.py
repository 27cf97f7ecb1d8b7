"""Puts a match into words."""

import re
from collections import Counter, deque
from collections.abc import Set
from typing import Final

from elowl.explanation.matching import Match
from elowl.model.ids import Role
from elowl.model.queries import Atom, ClassAtom, NotAtom, RoleAtom, Term, Variable
from elowl.names.names import Names
from elowl.syntax import render

_WORDS: Final = re.compile(r"[A-Z]?[^\WA-Z_]+|[A-Z]+")
_PREPOSITIONS: Final = frozenset({"of", "in", "by", "to", "on", "at", "for", "from", "with", "into"})


class Wording:
    """`written` has the variables that the query's text names. Any other goes by its class, as [Course]."""

    def __init__(self, match: Match, names: Names, written: Set[str]) -> None:
        self._match, self._names = match, names
        self.labels = {v: f"?{v.name}" for v in (*match.bound, *match.implied) if v.name in written}
        uses: Counter[str] = Counter()
        for variable in match.implied:
            if variable not in self.labels:
                noun = self.kind(variable).removeprefix("some ")
                uses[noun] += 1
                self.labels[variable] = f"[{noun}]" if uses[noun] == 1 else f"[{noun} {uses[noun]}]"

    def term(self, term: Term) -> str:
        """The name of what a term matches, or the variable itself for an implied element."""
        if isinstance(term, Variable):
            if term not in self._match.bound:
                return self.labels[term]
            term = self._match.bound[term]
        return self._names.display(term)

    def atom(self, atom: Atom) -> str:
        match atom:
            case RoleAtom(role, subject, object_):
                ends = (subject, object_) if role > 0 else (object_, subject)
                return f"{self._names.display(abs(role))}({', '.join(map(self.term, ends))})"
            case ClassAtom(type_, term) | NotAtom(type_, term):
                name = render(type_, self._names)
                text = f"{name if isinstance(type_, int) else f'({name})'}({self.term(term)})"
                return f"not {text}" if isinstance(atom, NotAtom) else text
        raise ValueError(atom)

    def kind(self, variable: Variable) -> str:
        """Such as "some Course"."""
        if classes := self._match.implied[variable]:
            return "some " + " and ".join(map(self._names.display, classes))
        is_value = any(
            far == variable and self._names.takes_literals(role) for _, role, far in self._edges() if role > 0
        )
        return "some value" if is_value else "something"

    def implied(self) -> dict[Variable, str]:
        """Each implied element, by an edge from an individual or from one described before it."""
        implied, edges = self._match.implied, self._edges()
        texts: dict[Variable, str] = {}
        agenda = deque(edge for edge in edges if edge[0] not in implied)
        while len(texts) < len(implied):
            if agenda:
                near, role, far = agenda.popleft()
                clause = f" that {self._clause(near, role)}"
            else:
                far, clause = next(variable for variable in implied if variable not in texts), ""
            if isinstance(far, Variable) and far in implied and far not in texts:
                texts[far] = self.kind(far) + clause
                agenda += (edge for edge in edges if edge[0] == far)
        return texts

    def _edges(self) -> list[tuple[Term, Role, Term]]:
        """The role atoms both ways, those along their property first."""
        atoms = [atom for atom in self._match.atoms if isinstance(atom, RoleAtom)]
        edges = [e for a in atoms for e in ((a.subject, a.role, a.object), (a.object, -a.role, a.subject))]
        return sorted(edges, key=lambda edge: edge[1] < 0)

    def _clause(self, near: Term, role: Role) -> str:
        """A property's name is a verb (teaches), a complement (part of) or a noun (advisor, hasMother)."""
        name, other = self._names.display(abs(role)), self.term(near)
        words = [word.lower() for word in _WORDS.findall(name)] or [name]
        if words[0] == "has" and words[1:] and words[-1] not in _PREPOSITIONS:
            noun = " ".join(words[1:])
        elif re.search(r"[^su]s$", words[0]) or words[1:2] == ["s"]:
            return f"{other} {name}" if role > 0 else f"{name} {other}"
        elif words[-1] in _PREPOSITIONS:
            return f"{other} is {name}" if role > 0 else f"is {name} {other}"
        else:
            noun = name
        return f"{other} has as {noun}" if role > 0 else f"has {other} as {noun}"
