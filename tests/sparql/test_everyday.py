"""Queries as people write them, over the ontologies that come with elowl."""

import pytest

from elowl import Reasoner
from tests.reference import ONTOLOGIES, reference
from tests.sparql.graphs import rows

PEOPLE = "alice|bob|carol|dave|erin"
EXPECTED = {
    "01-spo": "alice age 52|bob age 41|bob teaches logic|carol headOf computing|carol teaches databases"
    "|databases taughtBy carol|dave advisor bob|dave age 24|dave takes logic|logic taughtBy bob",
    "02-instances": "dave|erin",
    "03-labels": "alice Alice|bob Bob|carol Carol",
    "04-by-label": "logic",
    "05-optional": "alice 52|bob 41|carol -|dave 24|erin -",
    "06-count": "5",
    "07-group-by": "logic 1",
    "08-types": "Chair|Person|Professor|Teacher|NamedIndividual|Thing",
    "09-subclass-star": "Chair|GraduateStudent|Person|Professor|Student|Teacher|Nothing",
    "10-type-subclass-star": PEOPLE,
    "11-not-exists": "carol|erin",
    "12-construct": "alice type Teacher|bob type Teacher|carol type Teacher",
    "13-filter-unselected": "alice|bob",
    "14-bind": "alice 1973|bob 1984|dave 2001",
    "15-order-limit": "alice 52",
    "16-order-unselected": "alice",
    "17-ask": "",
    "18-union": "carol|dave|erin",
    "19-values": "bob logic|carol databases",
    "20-describe": "bob age 41|bob teaches logic|bob type Person|bob type Professor|bob type Teacher"
    "|bob type NamedIndividual|bob label Bob",
    "21-list-classes": "Chair|Course|Department|GraduateCourse|GraduateStudent|Person|Professor|Student"
    "|Teacher",
    "22-select-star": "bob logic|carol databases",
    "23-anatomy-path-plus": "cell1|myocardium1",
    "24-anatomy-regex-label": "ANAT_0000005 Heart|ANAT_0000008 Heart valve|ANAT_0000014 Heart disease"
    "|heart1 heart of patient 1",
    "25-anatomy-join": "patient1|patient2",
}


@pytest.mark.slow
@pytest.mark.filterwarnings("error::elowl.QueryWarning", "error::elowl.IncompleteWarning")
@pytest.mark.parametrize("name", EXPECTED)
def test_query(name):
    query = reference(f"reports/everyday-sparql/{name}.rq").read_text(encoding="utf-8")
    with Reasoner(ONTOLOGIES / ("anatomy.owl" if "anatomy" in name else "university.ttl")) as reasoner:
        assert rows(reasoner, query) == EXPECTED[name].split("|")
        assert (
            "is an answer" in str(reasoner.explain(query, *reasoner.query(query).iris()[-1])) or "ask" in name
        )
