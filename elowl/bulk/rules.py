"""Keys and SWRL rules, applied to the individuals of the model. A head is sure if all of its body is."""

from collections.abc import Iterable, Iterator
from typing import Final

from elowl.bulk.deduction import Deduction
from elowl.bulk.elements import Element, Elements, Support
from elowl.bulk.matching import Binding, Matcher, Pattern
from elowl.bulk.model import EMPTY, Solution
from elowl.cases.budget import Budget
from elowl.cases.joins import computed
from elowl.cases.rules import Member, Related, Rule
from elowl.cases.structure import Atom
from elowl.cases.symbols import EQUAL, HAS_NAME, NAMED, VALUE, node_of
from elowl.model.ids import LITERALS, NOTHING, SOMEBODY, Node
from elowl.model.queries import ClassAtom, ConjunctiveQuery, RoleAtom, Term, Variable

_STEPS_FOR_A_HEAD: Final = 5

Seed = tuple[tuple[Term, Node], ...]


class _GroundRule:
    """A rule of the search, with its body as a query."""

    def __init__(self, rule: Rule, deduction: Deduction) -> None:
        rules = deduction.rules
        self.rule = rule
        named = (each.variables for each in rule.body if isinstance(each, Related) and each.role == HAS_NAME)
        self._constants = {variable: node_of(rule.constants[name]) for variable, name in named}
        self.atoms: list[ClassAtom | RoleAtom] = []
        stored = rules.translation.translator.paths.stored
        for each in rule.body:
            terms = list(map(self.term, each.variables))
            if isinstance(each, Member):
                self.atoms.append(ClassAtom(each.concept, terms[0]))
            elif isinstance(each, Related) and each.role != HAS_NAME:
                self.atoms.append(RoleAtom(stored.get(each.role, (each.role,))[0], *terms))
        self.numbers = sorted({n for each in rule.body for n in each.variables} - rule.constants.keys())
        required = (
            each.variables[0] for each in rule.body if isinstance(each, Member) and each.concept == NAMED
        )
        head = (*map(self.term, required), *self._constants.values())
        self.pattern = Pattern(ConjunctiveQuery(tuple(dict.fromkeys(head)), tuple(self.atoms)))
        roles = deduction.model.roles
        self.is_local = all(roles.is_simple(atom.role) for atom in self.atoms if isinstance(atom, RoleAtom))
        """Whether a new match has one of the new facts as an atom, and not merely on a path."""

    def term(self, number: int) -> Term:
        return self._constants.get(number, Variable(str(number)))


class RuleFiring:
    """Joins the facts that are new with those at hand."""

    def __init__(self, deduction: Deduction) -> None:
        self._deduction, self._model = deduction, deduction.model
        self._rules = [_GroundRule(rule, deduction) for rule in deduction.rules.translation.rules]
        self.is_all_new = False

    def notice_nodes(self, nodes: Iterable[Node]) -> None:
        """Match the rules again at some individuals."""
        if self._deduction.news is not None:
            self._deduction.news += [(node, 0, None) for node in nodes]

    def notice_solution(self, solution: Solution, members: tuple[Node, ...]) -> None:
        """Match again the rules whose paths can pass through the implied elements of a new solution."""
        if self._rules and not self.is_all_new and len(solution.labels) > solution.size:
            self._deduction.news.append((members[0], NOTHING, None))  # type: ignore[union-attr]

    def fire(self, budget: Budget) -> bool:
        """Add the heads of the new matches. Whether there was anything to match."""
        news = self._deduction.news
        if news is None or not (news or self.is_all_new):
            return False
        facts, is_all_new = list(dict.fromkeys(news)), self.is_all_new
        news.clear()
        self.is_all_new = False
        rules = self._deduction.rules
        elements = Elements(self._model, rules.terms, rules.closed(EMPTY, frozenset({VALUE, NAMED})))
        heads: dict[Atom, tuple[Node, ...] | None] = {}
        steps = self._model.steps
        for rule in self._rules:
            matcher = Matcher(rule.pattern, elements)
            for seed in dict.fromkeys(self._seeds(rule, facts)) if rule.is_local and not is_all_new else [()]:
                for match in matcher.matches(seed):
                    self._add_heads(rule, matcher, match, heads, budget)
        if not is_all_new:
            budget.spend(self._model.steps - steps)
        for (start, symbol, end), blame in heads.items():
            if end is not None:
                self._deduction.connect(start, symbol, end, blame)
            elif blame is None:
                self._model.has_inferences = True
                self._deduction.learn(self._model.graph.one(start), frozenset({symbol}))
            else:
                self._deduction.want(self._model.graph.one(start), symbol, blame)
        return True

    def _seeds(self, rule: _GroundRule, facts: list[Atom]) -> Iterator[Seed]:
        below = self._model.roles.below
        for start, symbol, end in facts:
            if not symbol:
                yield from (((term, start),) for term in rule.pattern.terms)
            for atom in rule.atoms:
                if isinstance(atom, ClassAtom):
                    if end is None and symbol == atom.type:
                        yield ((atom.term, start),)
                elif end is not None:
                    if symbol in below(atom.role):
                        yield (atom.subject, start), (atom.object, end)
                    if -symbol in below(atom.role):
                        yield (atom.subject, end), (atom.object, start)

    def _add_heads(
        self,
        ground: _GroundRule,
        matcher: Matcher,
        match: Binding,
        heads: dict[Atom, tuple[Node, ...] | None],
        budget: Budget,
    ) -> None:
        rule, rules = ground.rule, self._deduction.rules
        known: dict[int, Element] = {number: match[ground.term(number)] for number in ground.numbers}
        support: Support | None = None
        nodes = {number: element for number, element in known.items() if isinstance(element, int)}
        for complete in computed(rule.computed, nodes, rules.terms, rules.clauses, budget):
            if any(complete[first] == complete[second] for first, second in rule.unless):
                continue
            for atom in self._atoms(rule, complete):
                if heads.get(atom, ()) is None or self._is_sure(atom):
                    continue
                budget.spend(_STEPS_FOR_A_HEAD)
                support = support or matcher.support(match)
                is_sure = support.is_sure(self._model) and all(
                    self._differ(complete[first], complete[second]) for first, second in rule.unless
                )
                heads[atom] = (
                    None if is_sure else tuple(n for n in support.nodes if n < LITERALS) or (SOMEBODY,)
                )

    def _atoms(self, rule: Rule, nodes: dict[int, Node]) -> Iterator[Atom]:
        """The heads of a match. A rule without any, or one that says the impossible, leads to owl:Nothing."""
        somebody = min(nodes.values(), default=SOMEBODY)
        impossible = (somebody if somebody < LITERALS else SOMEBODY), NOTHING, None
        for head in rule.heads:
            start, *end = (nodes[variable] for variable in head.variables)
            if isinstance(head, Related):
                if head.role == EQUAL and start == end[0]:
                    continue
                yield impossible if head.role == EQUAL and start >= LITERALS else (start, head.role, end[0])
            elif start < LITERALS:
                yield start, head.concept, None
        if not rule.heads:
            yield impossible

    def _is_sure(self, atom: Atom) -> bool:
        start, symbol, end = atom
        return (
            symbol in self._model.states[start].sure
            if end is None
            else self._model.graph.has(start, symbol, end)
        )

    def _differ(self, first: Node, second: Node) -> bool:
        """Whether two nodes differ in every model, as far as that is stated."""
        if max(first, second) >= LITERALS:
            return True
        differences, names = self._deduction.rules.differences, self._model.graph.names
        groups = [
            {g for name in names.get(node, (node,)) for g in differences.get(name, ())}
            for node in (first, second)
        ]
        return not groups[0].isdisjoint(groups[1])
