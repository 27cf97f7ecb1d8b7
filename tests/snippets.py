"""Knowledge bases of a line or two of Turtle, in which `some(r, C)` and `only(r, C)` are restrictions."""

import re

import elowl
from tests.reference import NAMESPACE

HEADER = f"""@prefix : <{NAMESPACE}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:A a owl:Class . :B a owl:Class . :C a owl:Class . :D a owl:Class .
:r a owl:ObjectProperty . :s a owl:ObjectProperty . :t a owl:ObjectProperty .
:d a owl:DatatypeProperty . :e a owl:DatatypeProperty .
"""
_RESTRICTION = re.compile(r"(some|only)\((\S+), ([^()]+)\)")


def expanded(turtle):
    def spelt(found):
        kind = "some" if found[1] == "some" else "all"
        return f"[ a owl:Restriction ; owl:onProperty {found[2]} ; owl:{kind}ValuesFrom {found[3]} ]"

    return _RESTRICTION.sub(spelt, turtle)


def write(folder, turtle):
    path = folder / "snippet.ttl"
    path.write_text(HEADER + expanded(turtle), encoding="utf-8")
    return path


def reasoner_for(folder, turtle, **options):
    return elowl.Reasoner(write(folder, turtle), **options)
