"""`Reasoner.classify` and `realize`, and the pictures of classes."""

import pytest

import elowl
from tests.reference import NAMESPACE
from tests.release.support import ontology

AXIOMS = """SubClassOf(:B :A) SubClassOf(:C :A) EquivalentClasses(:C :C2) SubClassOf(:D :B) SubClassOf(:D :C)
    SubClassOf(:E :D) SubClassOf(:Bad owl:Nothing) AnnotationAssertion(rdfs:label :C2 "<b>two\x1b")
    ClassAssertion(:D :d)"""
TREE = """\
owl:Thing
└── A
    ├── C2 '<b>two\\u001B' = C
    │   └── D
    │       └── E
    └── B
        └── D (as above)
owl:Nothing
└── Bad
"""


@pytest.fixture
def path(tmp_path):
    return ontology(tmp_path / "x.ofn", AXIOMS)


@pytest.fixture
def hierarchy(path):
    with elowl.Reasoner(path) as reasoner:
        return reasoner.classify()


def names(nodes):
    return {node.name for node in nodes}


def test_neighbours(hierarchy):
    node = hierarchy["D"]
    assert (names(node.parents), names(node.children)) == ({"B", "C", "C2"}, {"E"})
    assert names(node.ancestors) == {"A", "B", "C", "C2", "owl:Thing"}
    assert names(hierarchy[NAMESPACE + "C"].equivalents) == {"C2"}
    assert hierarchy["C2"].label == "<b>two\x1b"
    assert names(hierarchy.top.descendants) == names(hierarchy) - names(hierarchy.unsatisfiable)
    assert (len(hierarchy), "Bad" in hierarchy, "d" in hierarchy) == (7, True, False)
    assert (hierarchy.complete, len(hierarchy.possible)) == (True, 0)
    assert list(hierarchy.to_pandas().columns) == ["class", "class_label", "superclass", "superclass_label"]
    with pytest.raises(elowl.QueryError):
        hierarchy["Unknown"]


def test_trees(hierarchy):
    assert hierarchy.tree() == TREE
    assert hierarchy.tree("B", depth=1) == "B\n└── D (+1)\n"
    assert repr(hierarchy) == TREE + "(7 classes, 1 unsatisfiable)"
    html = hierarchy._repr_html_()
    assert ("<b>" in html, html.count("<details"), html.count("</details>")) == (False, 6, 6)


def test_a_deep_or_wide_hierarchy_has_a_short_repr(tmp_path):
    for is_deep in (True, False):
        axioms = " ".join(f"SubClassOf(:C{n} :C{n - 1 if is_deep else 0})" for n in range(1, 1200))
        with elowl.Reasoner(ontology(tmp_path / "x.ofn", axioms)) as reasoner:
            hierarchy = reasoner.classify()
        assert (repr(hierarchy).count("\n") <= 41, hierarchy.tree().count("\n")) == (True, 1201)


def test_a_picture_has_what_is_above_and_the_children(hierarchy):
    dot = hierarchy.picture("B").to_dot()
    assert ['label="' + name + '"' in dot for name in "ABDE"] == [True, True, True, False]
    assert dot.count("->") == 3


def test_the_command(command, path, tmp_path):
    assert command("classify", path, "--tree").out == TREE
    assert command("classify", path, "--picture", tmp_path / "x.dot", "-t", "B").status == 0
    assert 'label="B"' in (tmp_path / "x.dot").read_text(encoding="utf-8")
    assert (
        command("classify", path, "--tree", "--all").status
        == command("classify", path, "-t", "B").status
        == 2
    )


def test_what_stayed_open_bounds_what_is_missing(tmp_path, command):
    holes = " ".join(f":h{n}" for n in range(7))
    pigeons = f"ObjectMinCardinality(8 :r ObjectOneOf({holes}))"
    path = ontology(tmp_path / "x.ofn", f"SubClassOf(:A ObjectUnionOf(:B {pigeons})) ClassAssertion(:A :a)")
    with elowl.Reasoner(path, effort=0.01) as reasoner, pytest.warns(elowl.IncompleteWarning):
        hierarchy, types = reasoner.classify(), reasoner.realize()
    assert hierarchy.possible.iris() == [(NAMESPACE + "A", NAMESPACE + "B")]
    assert types.possible.iris() == [(NAMESPACE + "a", NAMESPACE + "B")]
    assert "stayed open: 1" in command("classify", path, "--effort", "0.01").err
    assert command("realize", path, "--effort", "0.01", "--possible").out.split()[-2:] == ["a", "B"]
    assert "not known" in command("classify", path, "--effort", "0", "--possible").err


@pytest.mark.parametrize(
    ("axioms", "goal", "edges"),
    [
        ("SubClassOf(:A :B) SubClassOf(:B :C)", "A SubClassOf C", {"A SubClassOf B", "B SubClassOf C"}),
        (
            "SubClassOf(:A ObjectSomeValuesFrom(:r :B)) SubClassOf(:B :C) SubClassOf(:D :E)"
            " EquivalentClasses(:D ObjectSomeValuesFrom(:r :C))",
            "A SubClassOf E",
            {"A r some B", "B SubClassOf C", "D r some C", "D SubClassOf E", "A SubClassOf D?"},
        ),
        (
            "SubClassOf(:A :B) SubClassOf(:A :C) DisjointClasses(:B :C)",
            "A SubClassOf owl:Nothing",
            {"A SubClassOf B", "A SubClassOf C", "B DisjointWith C", "A SubClassOf owl:Nothing?"},
        ),
        ("SubClassOf(:A :B) SubClassOf(:B :A)", "A and B SubClassOf B or A", {"A and B SubClassOf B or A?"}),
    ],
)
def test_the_picture_of_a_subsumption_is_a_chain(tmp_path, axioms, goal, edges):
    with elowl.Reasoner(ontology(tmp_path / "x.ofn", axioms)) as reasoner:
        picture = reasoner.explain(goal)._picture
    name = {key: element.lines[0] for key, element in picture.elements.items()}
    assert {
        f"{name[a]} {kind} {name[b]}{'?' * (not stated)}" for (a, kind, b), stated in picture.edges.items()
    } == edges
