"""Data past any size that the search could take whole."""

import io
import re
from unittest.mock import patch

import pytest

import elowl
from elowl.bulk.deduction import Deduction
from elowl.knowledge.search import settling
from tests.bulk.forcing import in_bulk
from tests.cases.generator import document
from tests.reference import NAMESPACE, cases, local_names, reference

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::elowl.IncompleteWarning")]
PREFIXES = f"@prefix : <{NAMESPACE}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .\n"
PETS = ["SubClassOf(:Pet ObjectUnionOf(:Cat :Dog))", "SubClassOf(:Cat :Mammal)", "SubClassOf(:Dog :Mammal)"]


def opened(axioms, lines, **options):
    return elowl.Reasoner(io.StringIO(document(axioms)), io.StringIO(PREFIXES + "\n".join(lines)), **options)


@pytest.mark.parametrize("unrelated", [0, 100_000])
def test_every_pet_is_a_mammal(unrelated):
    others = [f"SubClassOf(:X{n} :X{n // 2})" for n in range(1, unrelated + 1)]
    with opened([*PETS, *others], (f":p{n} a :Pet ." for n in range(100_000))) as reasoner:
        assert len(reasoner.query(":Mammal")) == 100_000
        assert not reasoner.check(":Cat", ":p7")


@pytest.mark.parametrize("logic", ["unions", "counting", "ranges", "rules"])
def test_copies_of_a_reference_case_each_have_its_answers(logic):
    def suits(case):
        needs_search = any(query["answers"] for query in case["queries"])
        return (
            case["consistent"] and needs_search and not re.search("ObjectOneOf|ObjectHasValue", case["ofn"])
        )

    case = next(filter(suits, cases(f"dl/{logic}")))
    lines = case["ofn"].splitlines()[:-1]
    assertions = [line for line in lines if re.match(r"\w+Assertion|Different|Same", line)]
    copies = range(100_000 // len(assertions) + 1)
    renamed = (re.sub(r"(?<=[ (]):([a-e])\b", rf":\1_{n}", line) for n in copies for line in assertions)
    with elowl.Reasoner(io.StringIO("\n".join([*lines, *renamed, ")"]))) as reasoner:
        for query in case["queries"]:
            if not re.search(r" :[a-e]\b", query["sparql"]):
                ends = ("", *(f"_{n}" for n in copies))
                wanted = {tuple(name + end for name in row) for row in query["answers"] for end in ends}
                assert set(map(tuple, local_names(reasoner.query(query["sparql"])))) == wanted, case["name"]


def test_a_query_with_an_existential_variable_can_hold_by_cases():
    """In each model one of the two neighbours is a match, but neither is one in all."""
    axioms = ["SubClassOf(owl:Thing ObjectUnionOf(:A :B))"]
    lines = (f":x{n} :r :y{n}, :z{n} . :y{n} :s :z{n} ; a :A . :z{n} :s [ a :B ] ." for n in range(5_000))
    with opened(axioms, lines) as reasoner:
        assert len(reasoner.query("q(?x) :- :r(?x, ?y), :A(?y), :s(?y, ?z), :B(?z)")) == 5_000


@pytest.mark.parametrize("count", [1_000, 4_500])
def test_the_bulk_pass_takes_over_where_the_search_of_the_whole_runs_out_of_steps(count):
    with opened(PETS, (f":p{n} a :Pet ." for n in range(count)), effort=0.2) as reasoner:
        assert len(reasoner.query(":Mammal")) == count


def test_a_proof_by_cases_runs_along_a_chain():
    axioms = [*PETS, "SubClassOf(:Mammal ObjectAllValuesFrom(:r :Pet))"]
    with opened(axioms, [":x0 a :Pet .", *(f":x{n} :r :x{n + 1} ." for n in range(6_000))]) as reasoner:
        assert len(reasoner.query(":Pet")) == 6_001


def test_one_choice_flips_a_whole_path():
    axioms = ["DisjointUnion(:A :B :C)", "SymmetricObjectProperty(:r)"]
    axioms += ["SubClassOf(:B ObjectAllValuesFrom(:r :C))", "SubClassOf(:C ObjectAllValuesFrom(:r :B))"]
    with opened(axioms, (f":x{n} a :A ; :r :x{n + 1} ." for n in range(6_000))) as reasoner:
        assert not reasoner.query(":B")


def test_data_on_a_server_keeps_a_caveat_past_its_limit(monkeypatch):
    monkeypatch.setattr(settling, "is_on_a_server", lambda facts: True)
    monkeypatch.setattr(settling, "MOST_FROM_A_SERVER", 10)
    lines = [f":p{n} a :Pet ." for n in range(15)]
    with opened(PETS, lines) as reasoner, pytest.warns(elowl.IncompleteWarning, match="too large.*--effort"):
        assert not reasoner.query(":Mammal")
    with opened(PETS, lines, effort=2) as reasoner:
        assert len(reasoner.query(":Mammal")) == 15


def test_two_values_under_max_1_are_found_among_many_rows():
    axioms = ["SubClassOf(:A DataMaxCardinality(1 :m))"]
    with opened(axioms, [*(f":x{n} a :A ; :m {n} ." for n in range(45_000)), ":x9 :m 10 ."]) as reasoner:
        with pytest.raises(elowl.InconsistentOntologyError) as error:
            reasoner.query(":A")
        assert error.value.individuals == (f"{NAMESPACE}x9",)


def test_keys_and_rules_follow_a_proof_by_cases():
    rule = "DLSafeRule(Body(ClassAtom(:Mammal Variable(:x)) DataPropertyAtom(:m Variable(:x) Variable(:v))"
    rule += ' BuiltInAtom(<http://www.w3.org/2003/11/swrlb#lessThan> Variable(:v) "5"^^xsd:integer))'
    axioms = [*PETS, "HasKey(:Mammal () (:m))", rule + " Head(ClassAtom(:A Variable(:x))))"]
    with opened(axioms, (f":p{n} a :Pet ; :m {n // 2} ." for n in range(11_000))) as reasoner:
        assert len(reasoner.query(":A")) == 10
        assert local_names(reasoner.query("SELECT ?x { :p20 owl:sameAs ?x FILTER(?x != :p20) }")) == [["p21"]]


def test_the_timeout_stops_the_pass_and_the_next_call_starts_it_again():
    with opened(PETS, (f":p{n} a :Pet ." for n in range(100_000)), timeout=0.05) as reasoner:
        with pytest.raises(elowl.ReasonerTimeout):
            reasoner.check(":Mammal", ":p7")
        reasoner.timeout = None
        assert reasoner.check(":Mammal", ":p7")


def test_the_checker_rejects_a_model_whose_choices_are_not_passed_on():
    axioms = [
        "SubClassOf(:A ObjectUnionOf(ObjectAllValuesFrom(:r :B) ObjectAllValuesFrom(:r :C)))",
        "DisjointClasses(:B :C)",
    ]
    with (
        in_bulk(),
        patch.object(Deduction, "send_choices"),
        opened(axioms, [":a a :A ; :r :b ."]) as reasoner,
        pytest.raises(AssertionError, match="false in the model"),
    ):
        reasoner.query(":B")


def test_uobm():
    folder = reference("data/uobm")
    with elowl.Reasoner(folder / "univ-bench-dl.owl", folder / "uobm1.nt.gz") as reasoner:
        for number in range(1, 21):
            answers = reasoner.query((folder / f"queries/query-{number}.rq").read_text())
            wanted = {
                line.strip("<>") for line in (folder / f"answers/query-{number}.txt").read_text().split()
            }
            assert {iri for (iri,) in answers.iris()} == wanted, number
