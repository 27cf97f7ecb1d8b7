"""Small RF2 packages, written from lists of rows."""

HEADERS = {
    "axioms": ("Terminology/sct2_sRefset_OWLExpression{}", "refsetId referencedComponentId owlExpression"),
    "concepts": ("Terminology/sct2_Concept_{}", "definitionStatusId"),
    "descriptions": ("Terminology/sct2_Description_{}-en", "conceptId languageCode typeId term case"),
    "languages": ("Refset/der2_cRefset_Language{}-en", "refsetId referencedComponentId acceptabilityId"),
    "associations": ("Refset/der2_cRefset_Association{}", "refsetId referencedComponentId targetComponentId"),
    "dependencies": ("Refset/der2_ssRefset_ModuleDependency{}", "refsetId referencedComponentId from to"),
}
CORE = "900000000000207008"
FULL_NAME, SYNONYM, DEFINITION = "900000000000003001", "900000000000013009", "900000000000550004"
US, GB = "900000000000509007", "900000000000508004"
PREFERRED, ACCEPTABLE = "900000000000548007", "900000000000549004"
SAME_AS = "900000000000527005"


def row(id_, *cells, time="20300131", active=1, module=CORE):
    return (id_, time, active, module, *cells)


def axiom(id_, text, **options):
    return row(id_, 733073007, 138875005, text, **options)


def term(id_, concept, text, kind=SYNONYM, language="en", **options):
    return row(id_, concept, language, kind, text, 900000000000448009, **options)


def write_package(folder, kind="Snapshot", **tables):
    for table, rows in tables.items():
        name, columns = HEADERS[table]
        path = folder / kind / f"{name.format(kind)}_INT_20300131.txt"
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = [f"id effectiveTime active moduleId {columns}".split(), *rows]
        path.write_bytes("".join("\t".join(map(str, line)) + "\r\n" for line in lines).encode())
    return folder
