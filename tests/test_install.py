"""Installed in a new environment, elowl answers a query away from the checkout. See `make test-install`."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.reference import ONTOLOGIES, ROOT

pytestmark = pytest.mark.install


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    # `build` makes the wheel from the source distribution, so this tests both.
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", ROOT, cwd=folder)
    (path,) = (folder / "dist").glob("*.whl")
    return path


def git_url(_folder):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_the_installed_command_answers_a_query(package, tmp_path):
    scripts = tmp_path / "environment" / "bin"
    run(sys.executable, "-m", "venv", scripts.parent, cwd=tmp_path)
    run(scripts / "python", "-m", "pip", "install", package(tmp_path), cwd=tmp_path)
    shutil.copy(ONTOLOGIES / "university.ttl", tmp_path)

    query = "q(?x) :- teaches(?x, ?c), Course(?c)"
    output = run(scripts / "elowl", "query", "university.ttl", "-q", query, "--format", "csv", cwd=tmp_path)

    teachers = [f"http://example.org/university#{name}" for name in ("alice", "bob", "carol")]
    assert output.split() == ["x", *teachers]
