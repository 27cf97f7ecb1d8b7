"""The timeout covers the reading of a query."""

import io

import pytest

import elowl
from elowl.names.finder import Finder


@pytest.mark.parametrize(
    "query",
    ["SELECT ?x { VALUES ?x { :a :b :c } ?x a :A }", "{a, b, c}", "q(?x) :- r(?x, a), r(?x, b), r(?x, c)"],
)
def test_no_name_is_resolved_once_the_time_is_up(query, monkeypatch):
    text = "@prefix : <http://example.org/> . :a a :A ; :r :b, :c ."
    asked, find = [], Finder.find

    def slow_find(self, name, kind, **options):
        asked.append(name.text[-1])
        if asked[-1] == "a":
            reasoner._session.clock.deadline = 0
        return find(self, name, kind, **options)

    monkeypatch.setattr(Finder, "find", slow_find)
    with elowl.Reasoner(io.StringIO(text), timeout=600) as reasoner, pytest.raises(elowl.ReasonerTimeout):
        reasoner.query(query)
    assert "a" in asked and "c" not in asked
