"""The regular expressions of XML Schema and XPath, and that they can be stopped."""

import signal

import pytest

import elowl
from elowl.model.xsd import patterns
from elowl.model.xsd.patterns import compiled, matches, replace, satisfies_facet, tokenize
from elowl.model.xsd.spaces import TooLarge


@pytest.mark.parametrize(
    ("pattern", "inside", "outside"),
    [
        (r"\p{Lu}\p{Ll}+", ["Émile"], ["émile", "E1"]),
        (r"\P{L}", ["1"], ["a"]),
        (r"\p{IsBasicLatin}+\p{IsGreek}", ["ab\u03b1"], ["é\u03b1", "aa"]),
        (r"\w", ["a", "+", "é"], ["_", "-", " "]),
        (r"\W", ["_"], ["+"]),
        (r"\s", [" ", "\t"], ["\xa0", "\f"]),
        (r"\d", ["7", "\u0663"], ["\xb2"]),
        (r"\i\c*", ["_a-1", ":"], ["1a", "a b"]),
        (r"[^\W\d]", ["a"], ["1", "_"]),
        (r"[\S-[a]]", ["b"], ["a", " "]),
        ("[a-z-[aeiou]]", ["b"], ["a", "-", "B"]),
        ("[a-z-[a-f-[c]]]", ["c", "g"], ["b"]),
        ("[^a-c-[x]]", ["d", "\n"], ["a", "x"]),
        (r"[+\-a-]", ["+", "-", "a"], [","]),
        (r"[\^\]\\&&~]", ["^", "]", "\\", "&", "~"], ["a"]),
        (r"[\w-.]", ["-", "."], [","]),
        (r"\\b", ["\\b"], ["b"]),
        (".", ["a", "\U0001f600"], ["\n", "\r"]),
        ("a|b{2,3}|", ["a", "bbb", ""], ["ab", "b", "a\n"]),
        ("(ab)?#c d", ["#c d"], ["ab"]),
    ],
)
def test_both_dialects(pattern, inside, outside):
    for text in (*inside, *outside):
        assert satisfies_facet(text, pattern) == matches(text, f"^({pattern})$") == (text in inside), text


def test_a_facet_has_no_anchors_and_no_extensions():
    assert satisfies_facet("^a$", "^a$") and not satisfies_facet("a", "^a$")
    for pattern in (r"\ba", "(?i)a", r"(a)\1"):
        with pytest.raises(ValueError):
            satisfies_facet("a", pattern)


@pytest.mark.parametrize(
    ("text", "pattern", "flags", "expected"),
    [
        ("abc\n", "c$", "", False),
        ("abc\nd", "c$", "m", True),
        ("a\nb", "^b", "", False),
        ("a\n", "^$", "m", False),
        ("a\nb", "a.b", "s", True),
        ("ÉMILE", "émile", "i", True),
        ("a", r"\p{Lu}", "i", False),
        ("a", r"[\p{Lu}1]", "i", False),
        ("Q", "[^q]", "i", False),
        ("E", "[a-z-[e]]", "i", False),
        ("helloworld", "hello world", "x", True),
        ("a b#", "a[ ]b #", "x", True),
        ("a.b", "A.B", "qi", True),
        ("axb", "a.b", "q", False),
        ("aa0", r"^(a)\10$", "", True),
        ("b", r"^(a)?\1b$", "", True),
        ("abb", r"^(?:a)(b)\1$", "", True),
        ("a" * 30, r"^\w{1,30}$", "", True),
        # What XPath leaves as an error has Perl's meaning.
        ("the Heart", r"(?i)\bheart\b", "", True),
        ("ab", "a(?!b)", "", False),
        ("A/é", r"\x41\/\u00e9", "", True),
    ],
)
def test_matches(text, pattern, flags, expected):
    assert matches(text, pattern, flags) is expected


@pytest.mark.parametrize(
    "pattern", ["(", "a)", "[a", "[]", "*a", "a***", "[z-a]", r"\y", "\\", r"\p{Nope}", r"\2", "(" * 5000]
)
def test_a_malformed_pattern(pattern):
    with pytest.raises(ValueError):
        compiled(pattern)


def test_a_pattern_that_would_fill_the_memory_is_refused():
    with pytest.raises(TooLarge):
        compiled("((a{1000}){1000}){1000}")
    assert matches("a", "a{1,1000000000}")


def test_replace_and_tokenize():
    assert replace("2020-05", "([0-9]+)-([0-9]+)", "$2_$1") == "05_2020"
    assert replace("abcd", "(ab)|(a)", r"[$1|$2|$3|$0|$12|\$\\]") == "[ab|||ab|ab2|$\\]cd"
    assert replace("AAAA", "A+?", "b") == "bbbb"
    assert replace("a.b", ".", "$", "q") == "a$b"
    assert tokenize("1,15,,24,", "(,)") == ["1", "15", "", "24", ""]
    for pattern, replacement in ((".*?", "x"), ("a", "$"), ("a", r"\n")):
        with pytest.raises(ValueError):
            replace("a", pattern, replacement)
    assert replace("a b", r"\s*", "", lenient=True) == "ab"


ENDLESS = "(a|aa|a?a)+(a|b)+c"
LONG = "a" * 200 + "!c"
USES = {
    "facet": (
        "EquivalentClasses(:A DataSomeValuesFrom(:v"
        f' DatatypeRestriction(xsd:string xsd:pattern "{ENDLESS}")))',
        "A",
    ),
    "rule": (
        "DLSafeRule(Body(DataPropertyAtom(:v Variable(:x) Variable(:v))"
        f' BuiltInAtom(<http://www.w3.org/2003/11/swrlb#matches> Variable(:v) "^{ENDLESS}"))'
        " Head(ClassAtom(:A Variable(:x))))",
        "A",
    ),
    "REGEX": ("", f'SELECT ?x {{ ?x :v ?v FILTER REGEX(?v, "^{ENDLESS}") }}'),
    "REPLACE": ("", f'SELECT (REPLACE(?v, "^{ENDLESS}", "") AS ?r) {{ ?x :v ?v }}'),
}


@pytest.fixture(params=USES)
def endless(request, tmp_path):
    """A file, and a query over it whose pattern takes exponential time."""
    axiom, query = USES[request.param]
    path = tmp_path / "endless.ofn"
    path.write_text(f'Prefix(:=<urn:t#>) Ontology(DataPropertyAssertion(:v :a "{LONG}") {axiom})')
    return path, query


@pytest.mark.slow
def test_a_pattern_stops_at_the_timeout(endless):
    with elowl.Reasoner(endless[0], timeout=0.5) as reasoner, pytest.raises(elowl.ReasonerTimeout):
        reasoner.query(endless[1])


@pytest.mark.slow
def test_a_pattern_stops_at_an_interrupt(endless):
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with elowl.Reasoner(endless[0]) as reasoner:
            reasoner.query("SELECT ?x { ?x rdfs:label ?l }")
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.5)
                reasoner.query(endless[1])
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@pytest.mark.slow
def test_a_match_that_prolog_hands_to_its_caller_has_its_result(tmp_path, monkeypatch):
    monkeypatch.setattr(patterns, "_SECONDS_BEFORE_HANDING_OVER", 0)
    path = tmp_path / "short.ofn"
    facts = f'DataPropertyAssertion(:v :a "{"a" * 12}!c") DataPropertyAssertion(:v :b "aabc")'
    path.write_text(f"Prefix(:=<urn:t#>) Ontology({facts} {USES['facet'][0]})")
    with elowl.Reasoner(path) as reasoner:
        assert reasoner.query("A").iris() == [("urn:t#b",)]
