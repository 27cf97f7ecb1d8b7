"""Holds an SQL engine against the reference cases."""

import elowl
from tests.reference import NAMESPACE, local_names


def assert_agrees(some_cases, folder, engine, *, exact, thorough=True):
    """Every answer is certain, and a complete result lacks none. With `exact`, all are complete."""
    assert some_cases
    found = [
        f"{case['name']}: {fault}"
        for case in some_cases
        for fault in _faults(case, folder, engine, exact, thorough)
    ]
    assert not found, "\n".join(found)


def _faults(case, folder, engine, exact, thorough):
    path = folder / f"{case['name']}.ttl"
    path.write_text(case["turtle"], encoding="utf-8")
    with elowl.Reasoner(path, engine=engine, effort=0) as reasoner:
        if not reasoner.is_consistent():
            yield from ["wrongly inconsistent"] * case["consistent"]
            return
        if not case["consistent"]:
            if exact or reasoner.query("q(?x) :- owl:Thing(?x)").complete:
                yield "missed inconsistency"
            return
        for query in case["queries"]:
            for key in ("named_only", "answers") if thorough and "named_only" in query else ("answers",):
                result = reasoner.query(query["sparql"], named_only=key == "named_only")
                rows, expected = local_names(result), sorted(query[key])
                if rows != expected and (result.complete or any(row not in expected for row in rows)):
                    yield f"{query['sparql']}: {key} should be {expected}, not {rows}"
                if exact and not result.complete:
                    yield f"{query['sparql']}: {key} should be complete, but: {result.caveats}"
            if thorough and "named_only" in query:
                for row in (*rows[:1], ["a"] * len(result.variables)):
                    if reasoner.check(query["sparql"], *(NAMESPACE + name for name in row)) != (row in rows):
                        yield f"{query['sparql']}: check{row} differs from the query"
