"""Knowledge bases with rules that are written as people say them: `A(?x), r(?x, ?y) -> B(?y)`."""

import re

import elowl
from tests.reference import NAMESPACE, local_names

ATOM = re.compile(r"(\[.*?\]|[\w:]+)\(([^()]*)\)")
DECLARED = {"Class": "ABCD", "ObjectProperty": "rst", "DataProperty": "vw"}


def term(text):
    if text.startswith("?"):
        return f"Variable(<urn:var#{text[1:]}>)"
    if re.fullmatch(r"-?\d+", text):
        return f'"{text}"^^xsd:integer'
    return text if text.startswith('"') else f":{text}"


def atom(found):
    """A predicate in square brackets is a class expression or a data range, in functional syntax."""
    name, terms = found[1], " ".join(term(text.strip()) for text in found[2].split(","))
    if name.startswith("["):
        kind = "DataRange" if name.startswith(("[xsd", "[Datatype")) else "Class"
        return f"{kind}Atom({name[1:-1]} {terms})"
    if name in ("sameAs", "differentFrom"):
        return f"{'SameIndividual' if name == 'sameAs' else 'DifferentIndividuals'}Atom({terms})"
    kind = next(
        (kind for kind, letters in DECLARED.items() if re.fullmatch(f"[{letters}][0-9]*", name)), None
    )
    if kind is None:
        return f"BuiltInAtom(<http://www.w3.org/2003/11/swrlb#{name}> {terms})"
    return f"{kind}Atom(:{name} {terms})"


def statement(line):
    """A rule, a list of facts that ends in a full stop, or else an axiom in functional syntax."""
    if "->" in line:
        body, head = (" ".join(map(atom, ATOM.finditer(side))) for side in line.split("->"))
        return f"DLSafeRule(Body({body}) Head({head}))"
    if line.endswith("."):
        return " ".join(map(atom, ATOM.finditer(line))).replace("Atom(", "Assertion(")
    return line


def document(lines, suffixes=("",)):
    declarations = (
        f"Declaration({kind}(:{letter}{suffix}))"
        for kind, letters in DECLARED.items()
        for letter in letters
        for suffix in suffixes
    )
    return "\n".join([f"Prefix(:=<{NAMESPACE}>) Ontology(", *declarations, *map(statement, lines), ")"])


def reasoner_for(folder, *lines, **options):
    path = folder / "rules.ofn"
    path.write_text(document(lines), encoding="utf-8")
    return elowl.Reasoner(path, **options)


def answers(reasoner, query):
    """The rows as "a b", from a result that is complete."""
    found = reasoner.query(query)
    assert found.complete
    return {" ".join(row) for row in local_names(found)}
