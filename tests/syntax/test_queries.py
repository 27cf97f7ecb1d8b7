"""Query text in each syntax, against the atoms that it should give."""

import random
import re

import pytest

from elowl.errors import QueryError
from elowl.model.queries import Variable, terms_of
from elowl.names.names import Names
from elowl.session.parsing import parse_query
from elowl.store.building.dataset import open_dataset
from elowl.store.store import Store
from elowl.syntax import parse_axiom
from tests.reference import cases, reference
from tests.syntax.knowledge import T, open_names, parsed

RULES = {
    "q(?x) :- r(?x, ?y), A(?y)": "(?x) r(?x,?y) A(?y)",
    "q(?x):-A(?x).": "(?x) A(?x)",
    "ans(?x)<-A(?x)": "(?x) A(?x)",
    "q() :- r(a, b)": "() r(a,b)",
    "q:-A(?x)": "() A(?x)",
    "q(?x, a) :- A(?x)": "(?x,a) A(?x)",
    "q(?x) :- A(?x). q(?y) :- B(?y)\nq(a) :- C(c)": "(?x) A(?x) | (?y) B(?y) | (a) C(c)",
    "q(?x) :- A(?x), not B(?x)": "(?x) A(?x) not B(?x)",
    "q(?x) :- not (r some B)(?x)": "(?x) not [r some B](?x)",
    "q(?x) :- (A and r some B)(?x)": "(?x) A(?x) r(?x,?_1) B(?_1)",
    "q(?x) :- r(?x, _), r(?x, _), r(_:n, _:n)": "(?x) r(?x,?_1) r(?x,?_2) r(?_3,?_3)",
    "q(?_1) :- r(?_1, _)": "(?_1) r(?_1,?_2)",
    "q(?x) :- part_of(?x, ?y), GO:0005634(?y)": "(?x) 'part of'(?x,?y) 'nucleus'(?y)",
    "q(?x) :- r(?x, 'Alice Smith'), r(?x, 42), 22298006(42)": "(?x) r(?x,alice) r(?x,42) 22298006(42)",
    "q(?x) :- age(?x, -7), name(?x, \"a,b)\"@EN), name(?x, 'c')": (
        '(?x) age(?x,-7) name(?x,"a,b)"@en) name(?x,"c")'
    ),
    "q(?x) :- value(?x, ?y), Load(?y)": "(?x) 'value'(?x,?y) Load(?y)",
    f"PREFIX n: <{T}>\nq(?x) :- n:A(?x), <{T}B>(?x)": "(?x) A(?x) B(?x)",
    "\ufeff# who?\r\nq(?größe) :- # 'x\r\n Größe(?größe), 細胞(?größe), कोशिका(?größe)\r\n": (
        "(?größe) Größe(?größe) 細胞(?größe) कोशिका(?größe)"
    ),
}
SPARQL = {
    "SELECT ?x WHERE { ?x a :A }": "(?x) A(?x)",
    "select distinct $x{?x rdf:type :A.}": "(?x) A(?x)",
    "SELECT * { ?y :r ?x ; a :A, :B ;; . ?x :s [] }": "(?y,?x) r(?y,?x) A(?y) B(?y) s(?x,?_1)",
    "ASK { [ a :A ; :r [ :s _:n ] ] . _:n a :B }": "() A(?_1) r(?_1,?_2) s(?_2,?_3) B(?_3)",
    "ASK {}": "() owl:Thing(?_1)",
    "SELECT ?x { ?x ^:r :a }": "(?x) r(a,?x)",
    "SELECT ?x { ?x ^(:r/^:s) ?y }": "(?x) s(?x,?_1) r(?y,?_1)",
    "SELECT ?x { ?x :r/a :A }": "(?x) r(?x,?_1) A(?_1)",
    "SELECT ?x { ?x :r|:s/:r ?y }": "(?x) r(?x,?y) | (?x) s(?x,?_1) r(?_1,?y)",
    "SELECT ?x { 5 ^:age ?x }": "(?x) age(?x,5)",
    "SELECT ?x { ?x :age 5. ?x :age +6, 1.5, 1e3, true }": (
        '(?x) age(?x,5) age(?x,+6) age(?x,1.5) age(?x,"1e3"^^xsd:double) age(?x,true)'
    ),
    "SELECT ?x { ?x :name '''a\n'b''', \"\\u00e9\"^^xsd:string }": '(?x) name(?x,"a\\n\'b") name(?x,"é")',
    "SELECT ?x { ?x 'part of' [ a 'nucleus' ] ; r 'Alice Smith' }": (
        "(?x) 'part of'(?x,?_1) 'nucleus'(?_1) r(?x,alice)"
    ),
    "SELECT ?x { ?x a :C { ?x a :A } UNION { ?x a :B } }": "(?x) C(?x) A(?x) | (?x) C(?x) B(?x)",
    "SELECT ?x { VALUES ?x { :a :b :a } ?x a :A }": "(?x) ?x={a b} A(?x)",
    "SELECT ?x { VALUES ?x { } }": "(?x) ?x={}",
    "SELECT ?x { ?x :age ?y } VALUES (?x ?y) { (:a 5) (:b UNDEF) }": (
        "(?x) age(?x,?y) ?x,?y={a,5} | (?x) age(?x,?y) ?x={b}"
    ),
    "BASE <http://example.org/t> PREFIX n: <#> SELECT ?x { ?x a <#A>, n:B }": "(?x) A(?x) B(?x)",
    "PREFIX : <http://example.org/other/> SELECT ?x { ?x a :Twin }": "(?x) other:Twin(?x)",
    r"SELECT ?x { ?x a :odd\(name\) }": "(?x) 'odd(name)'(?x)",
}
MANCHESTER = {
    "A": "(?x) A(?x)",
    "Load": "(?x) Load(?x)",
    "Load and A": "(?x) Load(?x) A(?x)",
    "Thing": "(?x) owl:Thing(?x)",
    "A AND 'part of' SOME nucleus": "(?x) A(?x) 'part of'(?x,?_1) 'nucleus'(?_1)",
    "r some A and B": "(?x) r(?x,?_1) A(?_1) B(?x)",
    "r some s some Thing": "(?x) r(?x,?_1) s(?_1,?_2)",
    "A that inverse (r) value a and s Self": "(?x) A(?x) r(a,?x) s(?x,?x)",
    "A or (B or {a, b})": "(?x) A(?x) | (?x) B(?x) | (?x) ?x={a b}",
    "A and not B": "(?x) A(?x) not B(?x)",
    "A and (B or C)": "(?x) A(?x) [B or C](?x)",
    "age value 5 and age some Literal": "(?x) age(?x,5) age(?x,?_1)",
    "age some integer[<5,>1]": "(?x) [age some xsd:integer[< 5, > 1]](?x)",
    "r min 1 A": "(?x) r(?x,?_1) A(?_1)",
    "r min 2 A and r only B": "(?x) [r min 2 A](?x) [r only B](?x)",
}
QUERIES = RULES | SPARQL | MANCHESTER


@pytest.mark.slow
@pytest.mark.parametrize("text", QUERIES)
def test_atoms(text, names):
    assert parsed(text, names) == QUERIES[text]


def test_columns_have_distinct_names(names):
    assert parse_query("q(?x, a, ?x) :- A(?x)", names).variables == ("x", "column2", "x_3")
    assert parse_query("q(a) :- A(a). q(?y) :- B(?y)", names).variables == ("y",)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "the query is empty"),
        ("A(?x)", "a head such as"),
        ("A(a)", "q() :-"),
        ("q(?x) :- A(?y)", "?x is in the head of the rule but not in its body"),
        ("q(x) :- A(x)", "a variable is written ?x"),
        ("q(?x) :- A(?x) B(?x)", "expected `,` or the end of the rule but found `B`"),
        ("q(?x) :- A(?x). p(?x) :- B(?x)", "another rule for q"),
        ("q(?x) :- A(?x). q() :- B(?x)", "same number of arguments"),
        ("q(?x) :- r(?x)", "r is a property, not a class"),
        ("q(?x) :- A(?x, ?y)", "A is a class, not a property"),
        ("q(?x) :- r(?x, ?y, ?z)", "a property takes two"),
        ("q(?x) :- not r(?x, a)", "`not` applies to a class"),
        ('q(?x) :- r(?x, "a")', "the values of r are individuals"),
        ("q(?x) :- age(?x, a)", "the values of age are literals"),
        ('q(?x) :- age(?x, "x"^^xsd:integer)', "not a valid xsd:integer"),
        ('q(?x) :- age(?x, "1"^^xsd:interger)', "expected a datatype"),
        (r'q(?x) :- name(?x, "\q")', "not an escape"),
        (r'q(?x) :- name(?x, "\uD800")', "stands for no character"),
        ("q(?x) :- 'part of(?x, ?y)", "never closed"),
        ("\u2018part of\u2019 some A", "typographic"),
        ("A\udcff", "not valid UTF-8"),
        ('"part of" some A', "a label takes single quotes"),
        ("A and", "expected a class but found the end"),
        ("SELECT ?x { ?x a :A", "expected `.` or `}`"),
        ("SELECT ?z { ?x a :A }", "?z is selected but does not occur"),
        ("SELECT ?x { GRAPH { ?x a :A } }", "expected the IRI of a graph"),
        ("SELECT ?x { SERVICE <urn:s> { ?x a :A } }", "SERVICE is not supported"),
        ("SELECT ?x FROM ?g { ?x a :A }", "expected the IRI of a graph"),
        ("INSERT DATA { :a a :B }", "INSERT begins a SPARQL Update"),
        ("q(?x) :- note(?x, ?n)", "note is an annotation property"),
        ("SELECT ?x { 5 :r ?x }", "literal cannot be the subject"),
        ("SELECT ?x { VALUES ?x { :nobody } }", "unknown individual :nobody"),
        ("SELECT ?x { ?x a :A FILTER(MD6(?x)) }", "MD6 is not supported"),
        ("SELECT ?x { ?x a :A FILTER(?y = :a) }", "?y is used but does not occur"),
        ("SELECT ?x { ?x a :A FILTER(?x != :nobody) }", "unknown individual :nobody"),
        ("SELECT ?x { ?x a :A BIND(1 AS ?x) }", "BIND needs a new variable"),
        ("SELECT ?x (COUNT(?y) AS ?n) { ?x :r ?y }", "?x is neither in GROUP BY nor inside an aggregate"),
        ("SELECT * { ?x :r ?y } GROUP BY ?x", "SELECT * cannot be used with GROUP BY"),
        ("SELECT COUNT(?x) { ?x a :A }", "write (COUNT(...) AS ?name)"),
        ("SELECT ?x { ?x a :A FILTER(COUNT(?x) > 1) }", "COUNT can only be used in SELECT, HAVING"),
        ("SELECT ?x { ?x rdfs:subClassOf :Coarse }", "did you mean Course?"),
        ("SELECT ?l { :Coarse rdfs:label ?l }", "did you mean Course?"),
        ("q(?x) :- rdfs:label(?x, ?l)", "rdfs:label is an annotation property"),
        ("SELECT ?x { ?x a :A FILTER(STR(?x, 1)) }", "STR takes 1 argument, not 2"),
        ("SELECT ?x { ?x a :A FILTER REGEX(?x, '(') }", "not a regular expression"),
        ("SELECT ?x { ?x a :A } LIMIT -1", "a whole number"),
    ],
)
def test_refusals(text, message, names):
    with pytest.raises(QueryError, match=re.escape(message)):
        parse_query(text, names)


def test_an_error_points_at_its_place(names):
    with pytest.raises(QueryError) as raised:
        parse_query("q(?x) :-\r\n\t細胞(?x), Coarse(?x)\r\n", names)
    assert str(raised.value).splitlines() == [
        "line 2, column 10: unknown class Coarse; did you mean Course?",
        "   細胞(?x), Coarse(?x)",
        "             ^",
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "build",
    [
        lambda n: "(" * n + "A" + ")" * n,
        lambda n: "r some " * n + "A",
        lambda n: "r some (" * n + "A" + ")" * n,
        lambda n: "not " * n + "A",
        lambda n: "ASK " + "{" * n + "}" * n,
        lambda n: "ASK { ?x :r " + "[ :r " * n + "?y" + "]" * n + "}",
        lambda n: "ASK { ?x " + "(" * n + ":r" + ")" * n + " ?y }",
        lambda n: "ASK { FILTER" + "(" * n + "1" + ")" * n + "}",
        lambda n: "ASK { FILTER " + "STR(" * (n // 2) + "1" + ")" * (n // 2) + "}",
        lambda n: "q() :- " + ",".join(f"r(?x{i}, ?x{i + 1})" for i in range(10 * n)),
        lambda n: "ASK {" + "".join(f"?x{i} :r ?x{i + 1} ." for i in range(10 * n)) + "}",
        lambda n: "ASK {" + "{ ?x a :A } UNION { ?x a :B }" * (n // 10) + "}",
        lambda n: "ASK { ?x " + "/".join(["(:r|:s)"] * (n // 10)) + " ?y }",
        lambda n: "ASK { ?x a :A " + ";" * (n * n * 3) + "}",
        lambda n: "A" + " " * 20_000 * n,
    ],
)
def test_limits(build, names):
    assert parse_query(build(98), names).branches
    with pytest.raises(QueryError, match="limit"):
        parse_query(build(300), names)


@pytest.mark.slow
def test_damaged_text_is_a_query_or_a_query_error(names):
    chance = random.Random(1)
    texts = [*QUERIES, "SELECT ?x { ?x :age ?n FILTER(?x IN (1, -?x) || REGEX(?x, 'a')) } ORDER BY DESC(?x)"]
    texts += ["A SubClassOf r min 1 B", "r o s SubPropertyOf r", "not (a r b)", "Transitive: r"]
    pieces = [re.findall(r"[?\w]+|.", text) for text in texts]
    everything = [piece for text in pieces for piece in text]
    outcomes = set()
    for _ in range(2000):
        text = list(chance.choice(pieces))
        place = chance.randrange(len(text))
        text[place : place + chance.choice([0, 1, 2, 99])] = chance.sample(everything, chance.randrange(2))
        try:
            parse_axiom("".join(text), names)
        except QueryError as error:
            assert str(error).startswith("line ")
        try:
            query = parse_query("".join(text), names)
        except QueryError as error:
            assert str(error).startswith("line ")
            outcomes.add("refused")
            continue
        outcomes.add("read")
        for branch in query.branches:
            used = {term for atom in branch.atoms for term in terms_of(atom)}
            assert len(branch.head) == len(query.variables)
            assert {term for term in branch.head if isinstance(term, Variable)} <= used
    assert outcomes == {"read", "refused"}


@pytest.mark.slow
def test_edge_case_queries_parse(tmp_path):
    for case in cases("edge"):
        names = open_names(tmp_path, case["turtle"])
        for query in case["queries"]:
            width = len(parse_query(query["sparql"], names).variables)
            assert all(len(row) == width for row in query["answers"])


def test_lubm_queries_parse():
    folder = reference("data/lubm")
    sources = [folder / "univ-bench.owl", min((folder / "lubm1").glob("*0_0.owl*"))]
    names = Names(Store(open_dataset(sources, ignore_missing_imports=True)))
    texts = [(folder / f"queries/query-{number}.rq").read_text() for number in range(1, 15)]
    sizes = [len(parse_query(text, names).branches[0].atoms) for text in texts]
    assert sizes == [2, 6, 2, 5, 2, 1, 4, 5, 6, 2, 2, 4, 2, 1]
