"""Finds the reference material, which lives outside the repository."""

import json
import os
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
ONTOLOGIES = ROOT / "ontologies"
REFERENCE = Path(os.environ.get("ELOWL_REFERENCE_DIR", ROOT.parent / "shared"))
NAMESPACE = "http://example.org/t#"


def reference(relative):
    """The path of a reference file. Without one the test is skipped, or fails under CI."""
    path = REFERENCE / relative
    if not path.exists():
        reason = f"{path} is missing; set ELOWL_REFERENCE_DIR to the reference material"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return path


@cache
def cases(logic):
    """The knowledge bases of cases/<logic>.jsonl."""
    lines = reference(f"cases/{logic}.jsonl").read_text(encoding="utf-8").splitlines()
    return [json.loads(line) for line in lines]


def local_names(answers):
    """An Answers object's rows in the form that the case files use."""
    return sorted([str(term).removeprefix(NAMESPACE) for term in row] for row in answers.iris())


def w3c_files(wanted):
    """Test parameters: each W3C case with the name of each of its files for which `wanted(case, name)`."""
    index = REFERENCE / "data/w3c-el/index.json"
    if not index.exists():
        return [pytest.param(None, None, id="no-reference-material")]
    return [
        pytest.param(case, name, id=f"{case['dir']}/{name}")
        for case in json.loads(index.read_text(encoding="utf-8"))
        for name in case["files"]
        if wanted(case, name)
    ]
