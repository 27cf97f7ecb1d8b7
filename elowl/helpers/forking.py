"""Tells the objects that hold a connection or a thread when they have been copied into a forked child."""

import ctypes
import os
from typing import Protocol
from weakref import WeakSet


class Forkable(Protocol):
    def forked(self) -> None:
        """Called in the child. Let go of all that the parent still uses, without ending it."""


_watched: WeakSet[Forkable] = WeakSet()


def watch_forks(holder: Forkable) -> None:
    _watched.add(holder)


def abandon(handle: object) -> None:
    """Keep an object from ever being finalised, even at exit.

    The destructor of an inherited connection would wait for threads that only the parent has, or end the
    parent's session.
    """
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(handle))


def _after_fork() -> None:
    for holder in list(_watched):
        holder.forked()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
