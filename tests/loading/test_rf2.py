"""SNOMED CT releases in RF2 as sources."""

import shutil

import pytest

import elowl
from elowl.loading.rf2 import reader
from elowl.services.saving import keep
from elowl.store.building.dataset import save_store
from tests.loading import rf2
from tests.loading.rf2 import axiom, row, term, write_package
from tests.reference import reference

SCT = "http://snomed.info/id/"
FINDING, HEART_DISEASE, CARDITIS, RETIRED = "404684003", "56265001", "399617002", "194000006"
SITE, HEART, LOCAL = "363698007", "80891009", "999000011000000103"
AXIOMS = [
    row("p", 762103008, 734146004, f"Prefix(:=<{SCT}>)"),
    row("o", 762103008, 734147008, f"Ontology(<http://snomed.info/sct/{rf2.CORE}>)"),
    axiom(
        "a1",
        f"EquivalentClasses(:{HEART_DISEASE} ObjectIntersectionOf(:{FINDING} "
        f"ObjectSomeValuesFrom(:{SITE} :{HEART})))",
    ),
    axiom("a2", f"SubClassOf(:{CARDITIS} :{FINDING})"),
    axiom("a3", f"SubClassOf(:{CARDITIS} ObjectSomeValuesFrom(:{SITE} :{HEART}))"),
    axiom("a4", f"SubClassOf(:{RETIRED} :{HEART_DISEASE})", active=0),
    axiom("a5", f'SubClassOf(:{HEART} DataHasValue(:1142139005 "4"^^xsd:integer))'),
]
TABLES = {
    "axioms": AXIOMS,
    "concepts": [row(FINDING, 0), row(CARDITIS, 0), row(RETIRED, 0, active=0)],
    "descriptions": [
        term(1, HEART_DISEASE, "Heart disease (disorder)", rf2.FULL_NAME),
        term(2, HEART_DISEASE, "Cardiopathy"),
        term(3, HEART_DISEASE, "Heart disease"),
        term(4, HEART_DISEASE, "Cardiac disorder"),
        term(5, HEART_DISEASE, "A bad term", active=0),
        term(6, HEART_DISEASE, 'A "heart" \\ disease', rf2.DEFINITION),
        term(7, HEART_DISEASE, "cardiopatía", language="es"),
        term(8, CARDITIS, "Carditis (disorder)", rf2.FULL_NAME),
        term(9, RETIRED, "Heart disease"),
    ],
    "languages": [
        row("l1", rf2.US, 1, rf2.PREFERRED),
        row("l2", rf2.US, 2, rf2.ACCEPTABLE),
        row("l3", rf2.US, 3, rf2.PREFERRED),
        row("l4", rf2.GB, 4, rf2.PREFERRED),
        row("l5", rf2.US, 2, rf2.PREFERRED, active=0),
    ],
    "associations": [row("h1", rf2.SAME_AS, RETIRED, CARDITIS)],
}


@pytest.fixture
def edition(tmp_path):
    return write_package(tmp_path / "edition", **TABLES)


def below(*sources, name=HEART_DISEASE, **options):
    with elowl.Reasoner(*sources, **options) as reasoner:
        return sorted(each.name for each in reasoner.subclasses(name) if each.name != "Nothing")


def above(reasoner, concept):
    return reasoner.query(f"SELECT ?c {{ :{concept} rdfs:subClassOf ?c }}").serialize("table")


def test_a_folder_its_zip_and_its_store_give_the_active_axioms(edition, tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "_AXIOMS_AT_ONCE", 3)
    archive = shutil.make_archive(tmp_path / "release", "zip", tmp_path, "edition")
    save_store([archive], tmp_path / "store", keep=keep)
    (axioms,) = edition.rglob("*OWL*")
    for source in (edition, edition / "Snapshot", archive, tmp_path / "store", axioms):
        assert below(source) == [CARDITIS]


@pytest.mark.parametrize(
    "name",
    [
        f"sct:{HEART_DISEASE}",
        f":{HEART_DISEASE}",
        "'Heart disease'",
        "'Heart disease (disorder)'",
        "Cardiopathy",
        "cardiopatía",
        f"{FINDING} and {SITE} some {HEART}",
    ],
)
def test_a_concept_goes_by_its_id_and_by_each_term(edition, name):
    assert CARDITIS in below(edition, name=name)


def test_the_preferred_term_is_the_label(edition):
    skos = "http://www.w3.org/2004/02/skos/core#"
    with elowl.Reasoner(edition) as reasoner:

        def texts(concept, predicate):
            found = reasoner.query(f"SELECT (STR(?t) AS ?s) {{ :{concept} {predicate} ?t }}")
            return sorted(text for (text,) in found.iris())

        assert texts(HEART_DISEASE, "rdfs:label") == ["Heart disease", "cardiopatía"]
        synonyms = ["Cardiac disorder", "Cardiopathy", "Heart disease (disorder)"]
        assert texts(HEART_DISEASE, f"<{skos}altLabel>") == synonyms
        assert texts(HEART_DISEASE, f"<{skos}definition>") == ['A "heart" \\ disease']
        assert texts(CARDITIS, "rdfs:label") == ["Carditis (disorder)"]
        assert "56265001 'Heart disease'" in above(reasoner, CARDITIS)


@pytest.mark.parametrize("kind", ["Snapshot", "Delta"])
@pytest.mark.parametrize("order", [1, -1])
def test_the_latest_row_counts_in_any_order(edition, tmp_path, kind, order):
    changes = [
        axiom("a3", AXIOMS[4][-1], time="20310131", active=0),
        axiom("a4", f"SubClassOf(:{RETIRED} :{HEART_DISEASE})", time="20290131"),
        axiom("e1", f"SubClassOf(:{LOCAL} :{FINDING})", time="20310131"),
        axiom("e1", f"SubClassOf(:{LOCAL} :{HEART_DISEASE})", time=""),
    ]
    languages = [row("l3", rf2.US, 3, rf2.ACCEPTABLE, time="20310131")]
    extension = write_package(tmp_path / "extension", kind, axioms=changes, languages=languages)
    assert below(*[edition, extension][::order]) == below(tmp_path) == [LOCAL]
    with elowl.Reasoner(*[edition, extension][::order]) as reasoner:
        assert "'Cardiac disorder'" in above(reasoner, LOCAL)


def test_a_full_file_is_read_only_without_its_snapshot(edition, tmp_path):
    history = [*AXIOMS, axiom("a3", AXIOMS[4][-1], time="20200131", active=0)]
    assert below(write_package(tmp_path / "Full release", "Full", axioms=history)) == [CARDITIS]
    assert below(write_package(edition, "Full", axioms=[("not", "read")])) == [CARDITIS]


def test_ontologies_beside_a_release_are_read_too(edition):
    (edition / "mine.ofn").write_text(f"Prefix(:=<{SCT}>) Ontology(SubClassOf(:{LOCAL} :{CARDITIS}))")
    assert below(edition) == [CARDITIS, LOCAL]


@pytest.mark.parametrize(
    "query",
    [
        HEART_DISEASE,
        f"q(?x) :- {HEART_DISEASE}(?x)",
        f"SELECT ?x {{ ?x a {HEART_DISEASE} }}",
        f"SELECT ?x {{ ?x {SITE} [ a {HEART} ] }}",
        f"q(?x) :- {SITE}(?x, ?y), {HEART}(?y)",
    ],
)
def test_bare_ids_are_names_in_queries_and_cells(edition, tmp_path, query):
    (tmp_path / "t.csv").write_text(f"id,code\n1,{CARDITIS}\n2,{FINDING}\n3,{RETIRED}\n")
    (tmp_path / "m.toml").write_text('[[map]]\nsource = "t.csv"\nsubject = "urn:f{id}"\nclass = "{code}"')
    with pytest.warns(elowl.MappingWarning, match=f"{RETIRED} as 'Carditis"):
        assert elowl.Reasoner(edition, mapping=tmp_path / "m.toml").query(query).iris() == [
            ("urn:f1",),
            ("urn:f3",),
        ]


def test_an_extension_needs_the_modules_that_it_depends_on(edition, tmp_path):
    extension = write_package(
        tmp_path / "extension",
        axioms=[axiom("e1", f"SubClassOf(:{LOCAL} :{CARDITIS})", module=LOCAL)],
        dependencies=[row("d1", 900000000000534007, rf2.CORE, 20300131, 20300131, module=LOCAL)],
    )
    with pytest.raises(elowl.LoadError, match=f"imports <http://snomed.info/sct/{rf2.CORE}>, which was not"):
        below(extension)
    assert below(extension, edition) == [CARDITIS, LOCAL]


@pytest.mark.parametrize(
    ("kind", "tables", "message"),
    [
        ("Delta", TABLES, "this is an RF2 Delta"),
        ("Snapshot", {"concepts": TABLES["concepts"]}, "has no OWL axioms"),
        ("Snapshot", {"axioms": AXIOMS[:2]}, "has no OWL axioms"),
        ("Snapshot", {"axioms": [AXIOMS[3], axiom(1, "SubClassOf(:1 :2"), AXIOMS[4]]}, r"line 3: .*a \) is"),
        ("Snapshot", {"axioms": [AXIOMS[3], axiom(1, "SubClassOf(:1)")]}, "line 3: SubClassOf cannot have"),
        ("Snapshot", {"axioms": [axiom(1, "")]}, "line 2: the row is active, but its owlExpression is empty"),
        ("Snapshot", {"axioms": [AXIOMS[3][:-1]]}, "line 2: the row has 6 cells but the header has 7"),
        ("Snapshot", {"axioms": [axiom(1, "", active="TRUE")]}, "line 2: active must be 0 or 1"),
        ("Snapshot", {"axioms": [axiom(1, "", time="31.1.2030")]}, "line 2: effectiveTime must be a date"),
        ("Snapshot", {**TABLES, "concepts": [row("9.00E+17", 0)]}, "line 2: '9.00E.17' is not the id of"),
    ],
)
def test_refusals(tmp_path, kind, tables, message):
    with pytest.raises(elowl.LoadError, match=message):
        elowl.Reasoner(write_package(tmp_path, kind, **tables))


def test_a_zip_that_is_cut_short_is_refused(edition, tmp_path):
    shutil.make_archive(tmp_path / "release", "zip", edition)
    archive = tmp_path / "release.zip"
    archive.write_bytes(archive.read_bytes()[:-200])
    with pytest.raises(elowl.LoadError, match=r"release\.zip: the zip archive is damaged or cut short"):
        elowl.Reasoner(archive)


def test_the_samples_of_the_owl_toolkit():
    folder = reference("data/rf2")
    assert below(folder, name="609096000 some (363698007 some 'Endocrine system')") == ["362969004"]
