"""The reference knowledge bases outside EL: nothing wrong, nothing missing in silence, nearly all settled."""

import os
import warnings

import pytest

import elowl
from elowl.services.reports import classification
from tests.cases.watching import checking_models
from tests.reference import NAMESPACE, cases, local_names

EVERY = 1 if os.environ.get("ELOWL_ALL_CASES") else 6
SETTLED = 0.97


def results(reasoner, case):
    """For each question of a case: its text, what elowl finds, what is certain, and whether elowl warned."""

    def watched(ask):
        with warnings.catch_warnings(record=True, action="always") as caught:
            return ask(), bool(caught)

    consistent, warned = watched(reasoner.is_consistent)
    clash = {("clash",)}
    yield "consistency", set() if consistent else clash, set() if case["consistent"] else clash, warned
    if not (consistent and case["consistent"]):
        return
    for query in case["queries"]:
        answers, warned = watched(lambda text=query["sparql"]: reasoner.query(text))
        assert answers.complete != warned
        yield (
            query["sparql"],
            set(map(tuple, local_names(answers))),
            set(map(tuple, query["answers"])),
            warned,
        )
    if case["superclasses"]:
        table, warned = watched(lambda: classification(reasoner._session, direct=False))
        names = (
            [iri.partition("#")[2] for iri in row] for row in table.iris() if row[0].startswith(NAMESPACE)
        )
        found = {(sub, sup) for sub, sup in names if sup != "Thing"}
        certain = {(sub, sup) for sub, sups in case["superclasses"].items() for sup in sups}
        if warned:
            found -= {(sub, sup) for sub, sup in found if sup != "Nothing" and (sub, "Nothing") in certain}
        yield "superclasses", found, certain, warned


@pytest.mark.slow
@pytest.mark.parametrize("logic", ["unions", "counting", "closed", "ranges", "rules"])
def test_reference_cases(logic, tmp_path):
    chosen, faults, unsettled = cases(f"dl/{logic}")[::EVERY], [], set()
    for case in chosen:
        path = tmp_path / f"{case['name']}.ofn"
        path.write_text(case["ofn"], encoding="utf-8")
        with elowl.Reasoner(path) as reasoner, checking_models(every=3):
            for question, found, certain, warned in results(reasoner, case):
                if not (found <= certain if warned else found == certain):
                    faults.append(f"{case['name']}: {question}: {sorted(found)}, not {sorted(certain)}")
                if warned:
                    unsettled.add(case["name"])
    assert not faults, "\n".join(faults)
    assert len(unsettled) <= (1 - SETTLED) * len(chosen), sorted(unsettled)
