"""A triple that forms no axiom stays in the profile, and is a caveat only for a query that it can affect."""

import io

import owlready2
import pytest

import elowl
from elowl.model.caveats import one_line
from tests.reference import NAMESPACE, reference
from tests.snippets import reasoner_for

pytestmark = pytest.mark.filterwarnings("ignore::elowl.errors.IncompleteWarning")

RDF = "@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . "
BASE = ":a a :A; :r :b; :d 1 . :B rdfs:subClassOf :C . :A owl:disjointWith :D . "
QUERIES = {name: name for name in "ABC"} | {name: f"q(?x, ?y) :- {name}(?x, ?y)" for name in "rs"}
EVERY = "A B C r s"


def doubted(reasoner):
    return {name for name, query in QUERIES.items() if not reasoner.query(query).complete}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stray", "affected"),
    [
        *(
            (f':A {word} "text"', "")
            for word in ("rdfs:altLabel", "rdfs:lable", "rdf:comment", "owl:versioninfo")
        ),
        *(
            (f":a {word} :B", "")
            for word in ("rdfs:seealso", "rdfs:isdefinedby", "rdf:resource", "owl:Deprecated")
        ),
        (":A a owl:Clas", ""),
        (":A rdfs:subclassOf :B", "B C"),
        (":B rdfs:subclassOf :A", ""),
        (":a rdfs:type :B", "B C"),
        (":r rdfs:subpropertyOf :s", "s"),
        (":r a owl:Transitive", "r"),
        (":a owl:sameas :b", EVERY),
        (":d a owl:AsymmetricProperty", ""),
        (":d a owl:IrreflexiveProperty, owl:TransitiveProperty", ""),
        (":e a owl:InverseFunctionalProperty", ""),
        (":d a owl:InverseFunctionalProperty", EVERY),
        (":r rdfs:range owl:Class", ""),
        (":t rdfs:subPropertyOf rdf:type", ""),
        (":t rdfs:subPropertyOf rdf:type . :a :t <http://example.org/page>", ""),
        (":t rdfs:subPropertyOf rdf:type . :a :t :B", "B C"),
        (":t rdfs:subPropertyOf rdf:type . :u rdfs:subPropertyOf :t . :a :u :C", "C"),
        (":t rdfs:subPropertyOf rdf:type . :a :t :x . :x owl:sameAs :B", "B C"),
        (":t rdfs:subPropertyOf rdf:type . :a :t :D", EVERY),
        (":t rdfs:subPropertyOf rdf:type; owl:inverseOf :u . :B :u :a . :a :t :x", EVERY),
        (":t rdfs:subPropertyOf rdfs:subClassOf . :A :t :B", "B C"),
        (":t rdfs:subPropertyOf owl:sameAs . :a :t :b", EVERY),
        (":s owl:equivalentProperty rdf:type", "s"),
        ("rdf:type owl:equivalentProperty :s . :a :s :B", "s B C"),
    ],
)
def test_what_a_stray_triple_puts_in_doubt(tmp_path, stray, affected):
    with reasoner_for(tmp_path, f"{RDF} {BASE} {stray} .") as reasoner:
        assert reasoner.profile().counts
        assert doubted(reasoner) == set(affected.split())


def test_the_doubt_follows_the_triples_of_a_sub_property_of_type():
    triples = f"""<{NAMESPACE}kind> <{owlready2.rdfs.base_iri}subPropertyOf> <{owlready2.rdf.base_iri}type> .
<{NAMESPACE}a> <{NAMESPACE}kind> <{NAMESPACE}other> .
"""
    onto = owlready2.World().get_ontology(NAMESPACE).load(fileobj=io.BytesIO(triples.encode()))
    with onto:
        concept = type("A", (owlready2.Thing,), {})
    with elowl.Reasoner(onto) as reasoner:
        assert reasoner.query("A").complete
        subject, kind = (onto._abbreviate(NAMESPACE + name) for name in ("a", "kind"))
        onto._add_obj_triple_spo(subject, kind, concept.storid)
        assert not reasoner.query("A").complete


@pytest.mark.filterwarnings("error::elowl.errors.IncompleteWarning")
def test_an_unused_sub_property_of_type_leaves_the_property_hierarchy_sure(tmp_path):
    with reasoner_for(tmp_path, f"{RDF} {BASE} :t rdfs:subPropertyOf rdf:type, :s .") as reasoner:
        assert [each.name for each in reasoner.subproperties("s")] == ["t"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["schema", "brick11"])
def test_the_stray_triples_of_real_ontologies_put_nothing_in_doubt(name):
    with elowl.Reasoner(reference(f"data/real/{name}.nt.gz")) as reasoner:
        assert "ill-formed axiom" in reasoner.profile().counts
        assert reasoner.query("Thing").complete


def test_a_warning_lists_the_caveats_that_fit_on_a_line():
    caveats = [letter * 100 for letter in "abcde"]
    assert one_line(caveats[:2]) == "; ".join(caveats[:2])
    assert one_line(caveats) == "; ".join([*caveats[:2], "and 3 more (see `elowl profile`)"])
    assert one_line(["a" * 500]) == "a" * 500


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::elowl.errors.MappingWarning")
def test_mapped_values_of_a_sub_property_of_type_put_all_in_doubt(tmp_path):
    (tmp_path / "t.csv").write_text("id,kind\na,B\n")
    lines = ['source = "t.csv"', f'subject = "{NAMESPACE}{{id}}"', f'objects.t = "{NAMESPACE}{{kind}}"']
    (tmp_path / "m.toml").write_text("\n".join(["[[map]]", *lines]))
    turtle = f"{RDF} {BASE} :t rdfs:subPropertyOf rdf:type ."
    with reasoner_for(tmp_path, turtle, mapping=tmp_path / "m.toml") as reasoner:
        assert not reasoner.query("B").complete
