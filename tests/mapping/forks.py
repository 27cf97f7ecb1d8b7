"""Uses one Reasoner over the clinic in forked children, and then in their parent again."""

import multiprocessing
import os
import subprocess
import sys

import elowl
from tests.mapping.clinic import ANSWERS, ONTOLOGY, short
from tests.reference import ROOT

PATIENCE = 180
"""Seconds after which a child counts as hung."""


def ask(reasoner, number):
    query, expected = list(ANSWERS.items())[number]
    answers = reasoner.query(query)
    assert (short(answers), answers.complete) == (expected, True), query


def use_in_children(reasoner, children=2):
    def work(number):
        ask(reasoner, number)
        reasoner.close()

    ask(reasoner, 0)
    fork = multiprocessing.get_context("fork")
    workers = [fork.Process(target=work, args=[2 + number]) for number in range(children)]
    workers.append(fork.Process(target=reasoner.close))
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join(PATIENCE)
        worker.kill()
    assert [worker.exitcode for worker in workers] == [0] * len(workers)
    ask(reasoner, 0)
    ask(reasoner, 4)


def assert_children_work(mapping, engine):
    """In a process of its own, so that one child can end as a script does, with its finalisers run."""
    scratch = mapping.parent / "scratch"
    scratch.mkdir()
    command = [sys.executable, "-m", __name__, mapping, engine]
    environment = os.environ | {"TMPDIR": str(scratch)}
    done = subprocess.run(
        command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=PATIENCE
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert not list(scratch.iterdir())


def main(mapping, engine):
    reasoner = elowl.Reasoner(ONTOLOGY, mapping=mapping, engine=engine)
    use_in_children(reasoner)
    if not (child := os.fork()):
        ask(reasoner, 1)
        return
    assert os.waitpid(child, 0)[1] == 0
    ask(reasoner, 5)
    reasoner.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
