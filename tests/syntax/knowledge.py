"""A small knowledge base with awkward names, and a compact spelling of parsed queries."""

from elowl.model.queries import ClassAtom, NotAtom, RoleAtom, ValuesAtom, Variable
from elowl.names.names import Names
from elowl.session.parsing import parse_query
from elowl.store.building.dataset import open_dataset
from elowl.store.store import Store
from elowl.syntax import render

T = "http://example.org/t#"
PREFIXES = f"""
@prefix : <{T}> .
@prefix other: <http://example.org/other/> .
@prefix obo: <http://purl.obolibrary.org/obo/> .
@prefix oio: <http://www.geneontology.org/formats/oboInOwl#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
TURTLE = r"""
:A a owl:Class . :B a owl:Class . :C a owl:Class . :Course a owl:Class ; rdfs:label "a course" .
:Twin a owl:Class . other:Twin a owl:Class . :Load a owl:Class . :Type a owl:Class .
:Größe a owl:Class . :細胞 a owl:Class . :कोशिका a owl:Class . :22298006 a owl:Class .
<http://example.org/t#odd(name)> a owl:Class . <http://example.org/slash/> a owl:Class .
obo:GO_0005634 a owl:Class ; rdfs:label "Zellkern"@de, "nucleus"@en .
obo:GO_0000001 a owl:Class ; rdfs:label "5' end\n\\" .
obo:GO_0000002 a owl:Class ; rdfs:label "cell" . obo:CL_0000000 a owl:Class ; rdfs:label "cell" .
:r a owl:ObjectProperty . :s a owl:ObjectProperty . :value a owl:ObjectProperty . :o a owl:ObjectProperty .
:type a owl:ObjectProperty . :Pun a owl:ObjectProperty, owl:Class .
obo:BFO_0000050 a owl:ObjectProperty ; rdfs:label "part of" .
obo:RO_0002131 a owl:ObjectProperty ; rdfs:label "spatially overlaps" ; oio:shorthand "overlaps" .
:age a owl:DatatypeProperty . :name a owl:DatatypeProperty . :note a owl:AnnotationProperty .
:a a :A ; :age 5 . :b a :B . :c a :C . :alice a :A ; rdfs:label "Alice Smith" .
:p001 a :A ; rdfs:label "first <b>\u001B[31m" . :twin a :A . other:twin a :A . :42 a :A .
"""


def open_store(folder, turtle=TURTLE):
    path = folder / "kb.ttl"
    path.write_text(PREFIXES + turtle, encoding="utf-8")
    return Store(open_dataset([path]))


def open_names(folder, turtle=TURTLE):
    return Names(open_store(folder, turtle))


def parsed(text, names):
    """The query as rules, with `|` between the branches."""

    def terms(items):
        return ",".join(f"?{t.name}" if isinstance(t, Variable) else names.display(t) for t in items)

    def spelt(atom):
        match atom:
            case ClassAtom(int() as concept, term):
                return f"{render(concept, names)}({terms([term])})"
            case ClassAtom(expression, term):
                return f"[{render(expression, names)}]({terms([term])})"
            case NotAtom(expression, term):
                return f"not {spelt(ClassAtom(expression, term))}"
            case RoleAtom(role, subject, object_):
                return f"{names.display(role)}({terms([subject, object_])})"
            case ValuesAtom(variables, rows):
                return f"{terms(variables)}={{{' '.join(map(terms, rows))}}}"

    branches = parse_query(text, names).branches
    return " | ".join(f"({terms(b.head)}) {' '.join(map(spelt, b.atoms))}" for b in branches)
