"""Role automata against the words that the inclusions derive."""

import random
from itertools import product

import pytest

from elowl.logic.roles import Roles, inverted
from elowl.model.normal import RoleInclusion

LETTERS = [1, 2, 3, 4, -1, -2, -3, -4]
LONGEST = 4


def derived_words(rules, role):
    rules = [*rules, *map(inverted, rules)]
    words, agenda = {(role,)}, [(role,)]
    while agenda:
        word = agenda.pop()
        for place, (chain, sup) in product(range(len(word)), rules):
            longer = (*word[:place], *chain, *word[place + 1 :])
            if word[place] == sup and len(longer) <= LONGEST and longer not in words:
                words.add(longer)
                agenda.append(longer)
    return words


def accepted_words(roles, role):
    automaton = roles.automaton(role)
    runs, words = {((), state) for state in automaton.starts}, set()
    for _ in range(LONGEST):
        runs = {
            ((*word, sub), target)
            for word, state in runs
            for source, letter, target in automaton.arcs
            if source == state
            for sub in roles.below(letter)
        }
        words.update(word for word, state in runs if state in automaton.finals)
    return words


@pytest.mark.parametrize("seed", range(60))
def test_an_automaton_accepts_just_what_the_regular_inclusions_derive(seed):
    chance = random.Random(seed)
    rules = {
        RoleInclusion(
            tuple(chance.choices(LETTERS, [3] * 4 + [1] * 4, k=chance.choice([1, 2, 2, 3]))),
            chance.randint(1, 4),
        )
        for _ in range(5)
    }
    roles = Roles(sorted(rules))
    regular = [rule for rule in rules if rule not in roles.irregular]
    for role in LETTERS:
        assert accepted_words(roles, role) == derived_words(regular, role)


def test_chains_that_define_each_other_are_irregular():
    first, second = RoleInclusion((1, 2), 3), RoleInclusion((3, 4), 1)
    assert Roles([first, second]).irregular == [second]
    assert Roles([first, RoleInclusion((3, 3), 3), RoleInclusion((2, 3), 3)]).irregular == []


def test_transitive_sub_roles_of_a_transitive_role_add_no_state():
    rules = [RoleInclusion(chain, sup) for n in range(1, 30) for chain, sup in [((n,), n + 1), ((n, n), n)]]
    assert len(Roles(rules).automaton(29).arcs) == 2
