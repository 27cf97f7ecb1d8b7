"""A query that takes an SQL engine long, and the two ways of stopping it."""

import _thread
import threading

import pytest

import elowl
from tests.reference import NAMESPACE

LINKS = 60
SLOW = "q(?a) :- " + ", ".join(f"r(?{x}, ?{y})" for x in "abcdefg" for y in "abcdefg" if x < y)
QUICK = "q(?x) :- r(n0, ?x)"
PATIENCE = 60
"""Seconds after which a test fails, rather than hang or fill the disk with a query that did not stop."""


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


def assert_survives_a_timeout_and_ctrl_c(reasoner, afterwards=lambda: None, seconds=1):
    reasoner.timeout = PATIENCE
    assert len(reasoner.query(QUICK)) == LINKS
    reasoner.timeout = seconds
    with pytest.raises(elowl.ReasonerTimeout):
        reasoner.query(SLOW)
    afterwards()
    reasoner.timeout = PATIENCE
    assert len(reasoner.query(QUICK)) == LINKS
    ctrl_c = threading.Timer(seconds, _thread.interrupt_main)
    ctrl_c.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            reasoner.query(SLOW)
    finally:
        ctrl_c.cancel()
    afterwards()
    assert len(reasoner.query(QUICK)) == LINKS
