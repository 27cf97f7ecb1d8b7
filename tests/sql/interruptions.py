"""A query that takes an SQL engine long, and the two ways of stopping it."""

import _thread
import threading

import pytest

import elowl
from tests.reference import NAMESPACE

LINKS = 60
SLOW = "q(?a) :- " + ", ".join(f"r(?{x}, ?{y})" for x in "abcdefg" for y in "abcdefg" if x < y)
QUICK = "q(?x) :- r(n0, ?x)"


def write_clique(folder):
    path = folder / "clique.nt"
    path.write_text(
        "".join(
            f"<{NAMESPACE}n{x}> <{NAMESPACE}r> <{NAMESPACE}n{y}> .\n"
            for x in range(LINKS)
            for y in range(LINKS)
        )
    )
    return path


def assert_survives_a_timeout_and_ctrl_c(reasoner, afterwards=lambda: None):
    assert len(reasoner.query(QUICK)) == LINKS
    reasoner.timeout = 1
    with pytest.raises(elowl.ReasonerTimeout):
        reasoner.query(SLOW)
    afterwards()
    reasoner.timeout = None
    assert len(reasoner.query(QUICK)) == LINKS
    reasoner.timeout = 60  # If Ctrl-C is lost, the test fails before the query fills the disk.
    ctrl_c = threading.Timer(1, _thread.interrupt_main)
    ctrl_c.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            reasoner.query(SLOW)
    finally:
        ctrl_c.cancel()
    afterwards()
    reasoner.timeout = None
    assert len(reasoner.query(QUICK)) == LINKS
