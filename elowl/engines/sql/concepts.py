"""SQL for the instances of concepts: common table expressions where no rule recurses, or else a fixpoint.

Both read the tables class_assertion(node, concept) and role_assertion(src, role, dst).
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import permutations
from typing import Final

from elowl.engines.sql.datalog import Ask, Conjunction, Datalog, Rule, Tell, premises
from elowl.engines.sql.reserved_ids import CODED_TEXT
from elowl.engines.sql.steps import Fixpoint, Step, Store, Upload, among, union
from elowl.model import datatypes
from elowl.model.expressions import DataRange, Datatype
from elowl.model.ids import Concept, Role
from elowl.model.normal import Restriction
from elowl.model.program import Mark
from elowl.model.values import STRING

MAX_UNFOLDED: Final = 200
"""With more rules than this, one statement takes longer to plan than the fixpoint takes to run."""
_MAX_LISTED: Final = 200


@dataclass(frozen=True)
class Instances:
    """The SQL for concepts' instances: given `steps` and `definitions`, `of` has them in a column `node`."""

    steps: tuple[Step, ...]
    definitions: tuple[tuple[str, str], ...]
    materialised: bool

    def of(self, concept: Concept) -> str:
        if self.materialised:
            return f"(SELECT node FROM membership WHERE concept = {concept})"
        return f"concept_{concept}"


def asserted_edges(roles: Collection[Role]) -> list[str]:
    """Queries for the pairs (src, dst) that are asserted for any of the roles."""
    forwards, backwards = [r for r in roles if r > 0], [-r for r in roles if r < 0]
    return [
        f"SELECT {columns} FROM role_assertion WHERE {among('role', named)}"
        for columns, named in (("src, dst", forwards), ("dst AS src, src AS dst", backwards))
        if named
    ]


def strings_in(values: DataRange) -> bool | None:
    """True if every string is in a range, False if none is, and otherwise None."""
    if datatypes.subsumes(values, Datatype(STRING)):
        return True
    return False if datatypes.disjoint(values, Datatype(STRING)) else None


def unfold(datalog: Datalog) -> Instances | None:
    """Rule (5) of Bienvenu et al. for every concept, which stores nothing. DL-Lite always allows it."""
    rules: dict[Concept, list[Rule]] = {}
    agenda = sorted(datalog.wanted)
    size = 0
    for concept in agenda:
        if concept not in rules:
            rules[concept] = datalog.rules_for(concept)
            agenda += (premise for rule in rules[concept] for premise in premises(rule))
            size += 1 + len(rules[concept])
            if size > 2 * MAX_UNFOLDED or any(isinstance(rule, Ask | Tell) for rule in rules[concept]):
                return None
    needs = {concept: [p for rule in found for p in premises(rule)] for concept, found in rules.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError:
        return None
    definitions, long_lists = [], []
    for concept in order:
        below = datalog.below[concept]
        told = [sub for sub in below if datalog.can_be_told(sub)]
        if len(told) > _MAX_LISTED:
            long_lists += [(sub, concept) for sub in told]
            condition = f"concept IN (SELECT sub FROM inclusion WHERE sup = {concept})"
        else:
            condition = among("concept", told)
        queries = [f"SELECT node FROM class_assertion WHERE {condition}"] if told else []
        queries += (_marked(n, mark, "") for n, mark in enumerate(datalog.marks) if mark.concept in below)
        queries += (_applied(rule, datalog) for rule in rules[concept])
        definitions.append((f"concept_{concept}", union(queries, ["node"], distinct=True)))
    steps = (Upload("inclusion", ("sub", "sup"), long_lists),) if long_lists else ()
    return Instances(steps, tuple(definitions), materialised=False)


def _applied(rule: Rule, datalog: Datalog) -> str:
    if isinstance(rule, Conjunction):
        return f"SELECT node FROM concept_{rule.first} WHERE node IN (SELECT node FROM concept_{rule.second})"
    assert isinstance(rule, Restriction)
    edges = union(asserted_edges(datalog.program.below[rule.role]), ())
    return f"SELECT src AS node FROM ({edges}) AS e WHERE dst IN (SELECT node FROM concept_{rule.filler})"


def _marked(number: int, mark: Mark, label: str) -> str:
    """A query for the nodes that get a mark. passed_value(mark, node) has the values in its data range."""
    if mark.values is None:
        test = "src = dst"
    else:
        test = f"dst IN (SELECT node FROM passed_value WHERE mark = {number})"
        test += f" OR dst >= {CODED_TEXT}" if strings_in(mark.values) else ""
    return f"SELECT {label}src AS node FROM ({union(asserted_edges(mark.roles), ())}) AS e WHERE {test}"


_CLOSED: Final = """
    SELECT DISTINCT i.sup AS concept, d.node FROM ({derived}) AS d JOIN inclusion AS i ON i.sub = d.concept"""
_CONJOINED: Final = """
    SELECT c.head AS concept, a.node FROM {one} AS a JOIN conjunction AS c ON c.rare = a.concept
    WHERE EXISTS (SELECT 1 FROM {other} AS b WHERE b.concept = c.common AND b.node = a.node)"""
_RESTRICTED: Final = """
    SELECT r.head AS concept, e.src AS node FROM {previous} AS d JOIN readable AS e ON e.dst = d.node
    JOIN restriction AS r ON r.role = e.role AND r.filler = d.concept"""
_READABLE: Final = """
    SELECT src, role, dst FROM role_assertion WHERE role IN (SELECT role FROM restriction) UNION ALL
    SELECT dst, -role, src FROM role_assertion WHERE -role IN (SELECT role FROM restriction)"""
_TOLD: Final = "SELECT head AS concept, node FROM tell WHERE concept IN (SELECT concept FROM delta)"
_ASKED: Final = """
    SELECT a.head AS concept, m.node FROM ask AS a JOIN membership AS m ON m.concept = a.concept
    WHERE EXISTS (SELECT 1 FROM membership AS f WHERE f.concept = a.filler AND f.node = a.node)"""


def materialise(datalog: Datalog) -> Instances:
    """Semi-naive evaluation into membership(concept, node). `delta` holds the last round's new rows."""
    supers = _supers(datalog)
    rules = [rule for rule in datalog.rules if supers.get(rule.head)]
    marked = (_marked(n, mark, f"{mark.concept} AS concept, ") for n, mark in enumerate(datalog.marks))
    told = union(["SELECT concept, node FROM class_assertion", *marked], ())
    tables = [(upload, queries) for upload, queries in _rule_tables(rules, datalog) if upload.rows]
    steps: list[Step] = [
        Upload("inclusion", ("sub", "sup"), [(sub, sup) for sub in supers for sup in supers[sub]]),
        *(upload for upload, _ in tables),
        Store("membership", _CLOSED.format(derived=told)),
    ]
    if tables:
        derived = _CLOSED.format(
            derived=union((q for _, queries in tables for q in queries), (), distinct=True)
        )
        follows_edges = any(isinstance(rule, Restriction) for rule in rules)
        if follows_edges:
            steps.append(Store("readable", _READABLE))
        steps.append(Fixpoint(derived, _CLOSED.format(derived=_RESTRICTED) if follows_edges else None))
    return Instances(tuple(steps), (), materialised=True)


def _supers(datalog: Datalog) -> dict[Concept, set[Concept]]:
    """For each concept that can be told or concluded, the stored concepts that then get a row."""
    above = defaultdict(set)
    for sup, below in datalog.below.items():
        for sub in below:
            above[sub].add(sup)
    heads = {rule.head for rule in datalog.rules} | {mark.concept for mark in datalog.marks}
    supers = {sub: sups for sub, sups in above.items() if sub in heads or datalog.can_be_told(sub)}
    for rule in datalog.rules:
        if isinstance(rule, Conjunction):  # What is above a part has its row already.
            supers[rule.head] = above[rule.head] - above[rule.first] - above[rule.second]
    return supers


def _rule_tables(rules: list[Rule], datalog: Datalog) -> Iterator[tuple[Upload, list[str]]]:
    """A table for each kind of rule, and the queries that apply those rules."""
    conjunctions = [rule for rule in rules if isinstance(rule, Conjunction)]
    uses = Counter(part for rule in conjunctions for part in premises(rule))
    # A join starts from the part that fewer conjunctions share, so that a genus does not fan out.
    oriented = [(*sorted(premises(rule), key=uses.__getitem__), rule.head) for rule in conjunctions]
    joins = [_CONJOINED.format(one=one, other=other) for one, other in permutations(["delta", "membership"])]
    yield Upload("conjunction", ("rare", "common", "head"), oriented), joins
    restrictions = [
        (role, rule.filler, rule.head)
        for rule in rules
        if isinstance(rule, Restriction)
        for role in datalog.program.below[rule.role]
    ]
    yield (
        Upload("restriction", ("role", "filler", "head"), restrictions),
        [_RESTRICTED.format(previous="delta")],
    )
    yield Upload("tell", Tell._fields, [rule for rule in rules if isinstance(rule, Tell)]), [_TOLD]
    yield Upload("ask", Ask._fields, [rule for rule in rules if isinstance(rule, Ask)]), [_ASKED]
