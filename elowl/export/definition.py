"""Q_C as Definition 1 of Stefanoni, Motik and Horrocks has it, with ~, Fork=, Fork≠ and Cyc."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, count

from elowl.export.layout import comment, directive
from elowl.helpers.graphs import Partition
from elowl.helpers.grouping import grouped
from elowl.model.ids import SOMEBODY, Node
from elowl.model.plan import Edge, Type, terms_of_goal, variables_of
from elowl.model.queries import Term, Variable
from elowl.rewriting.fork_and_cyc import cyc, fork_equal, similarity


def fork_unequal(edges: Sequence[Edge], related: Partition[Term]) -> set[Term]:
    """Fork≠: the terms into whose class of ~ there are edges of two roles."""
    roles = grouped({(related.find(edge.object), edge.role) for edge in edges})
    return {edge.object for edge in edges if len(roles[related.find(edge.object)]) > 1}


def definition(
    head: Sequence[Term],
    atoms: Sequence[Type | Edge],
    predicate: Callable[[Type | Edge], str],
    constant: Callable[[Node], str],
    *,
    stem: str,
    named_only: bool,
) -> Iterator[str]:
    """Rules (1) to (4) as blocks of text. The fresh predicates are `stem` and a number."""
    answer_variables = [term for term in dict.fromkeys(head) if isinstance(term, Variable)]
    quantified = [variable for variable in variables_of(*atoms) if variable not in answer_variables]
    variables = _spelt([*answer_variables, *quantified])

    def show(term: Term) -> str:
        return variables[term] if isinstance(term, Variable) else constant(term)

    def listed(terms: Iterable[Term]) -> str:
        return "{" + ", ".join(map(show, terms)) + "}"

    edges = [atom for atom in atoms if isinstance(atom, Edge)]
    related = similarity(edges, by_role=True)
    forks = [(fork.predecessors, fork.target) for fork in fork_equal(edges, related, by_role=True)]
    unequal = list(filter(fork_unequal(edges, related).__contains__, quantified))
    cyclic = list(filter(cyc(edges, related).__contains__, quantified))
    terms = dict.fromkeys(term for atom in atoms for term in terms_of_goal(atom))
    classes = grouped((related.find(term), term) for term in terms)
    yield comment(
        f"Classes of ~: {', '.join(map(listed, classes.values()))}",
        f"Fork= = {{{', '.join(f'⟨{listed(terms)}, {show(target)}⟩' for terms, target in forks)}}}",
        f"Fork≠ = {listed(unequal)}",
        f"Cyc = {listed(cyclic)}",
    )

    p = [call(f"{stem}{i}", variables.values()) for i in range(len(forks) + 1)]
    yield directive("table", (f"{stem}{i}/{len(variables)}" for i in range(len(p))))
    body = [call(predicate(atom), map(show, terms_of_goal(atom))) for atom in atoms]
    body += [f"named({show(v)})" for v in dict.fromkeys((*answer_variables, *unequal, *cyclic))]
    if named_only:
        body += [f"named({show(v)}), {show(v)} \\== {constant(SOMEBODY)}" for v in quantified]
    yield f"% (1)\n{p[0]} :-\n    " + ",\n    ".join(body or ["true"]) + "."
    for i, (equal, target) in enumerate(forks, 1):
        equations = ", ".join(f"{show(first)} = {show(second)}" for first, second in combinations(equal, 2))
        yield f"% (2), (3)\n{p[i]} :- {p[i - 1]}, named({show(target)}).\n{p[i]} :- {p[i - 1]}, {equations}."
    last = call(f"{stem}{len(forks)}", (*map(show, answer_variables), *("_" for _ in quantified)))
    yield f"% (4)\n{call('q', map(show, head))} :- {last}."


def call(predicate: str, arguments: Iterable[str]) -> str:
    text = ", ".join(arguments)
    return f"{predicate}({text})" if text else predicate


def _spelt(variables: Sequence[Variable]) -> dict[Variable, str]:
    """The query's own names, where Prolog can take them."""
    spelt: dict[Variable, str] = {}
    spare = (f"V_{number}" for number in count(1))
    for variable in variables:
        name = variable.name[:1].upper() + variable.name[1:]
        usable = re.fullmatch("[A-Z][A-Za-z0-9]*", name) and name not in spelt.values()
        spelt[variable] = name if usable else next(spare)
    return spelt
