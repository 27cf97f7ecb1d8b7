"""The C interface of SWI-Prolog, reached through pyswip. No other module imports pyswip.

pyswip finds, loads and starts the library. Its query layer is not used: it converts a term at a
time, and it neither escapes text nor survives an abandoned query.
"""

import atexit
import ctypes
import locale
import os
import shutil
import sys
from collections.abc import Callable
from ctypes import CFUNCTYPE, POINTER, byref, c_bool, c_char_p, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

from elowl.errors import EngineError

_STRING, _UTF8, _ATOM_TEXT, _STRING_TEXT = 6, 0x100000, 1, 2
_QUIET_QUERY, _SYNCHRONOUS = 0x4 | 0x8, 0x4
_TERM = c_size_t
_TRUTH = c_bool
"""These results are `int` up to version 9, and `bool` in version 10, which sets only the lowest byte."""
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "PL_thread_self": (c_int,),
    "PL_thread_attach_engine": (c_int, c_void_p),
    "PL_thread_raise": (_TRUTH, c_int, c_int),
    "PL_sigaction": (c_int, c_int, c_void_p, c_void_p),
    "PL_open_foreign_frame": (c_size_t,),
    "PL_discard_foreign_frame": (None, c_size_t),
    "PL_new_term_refs": (_TERM, c_size_t),
    "PL_predicate": (c_void_p, c_char_p, c_int, c_char_p),
    "PL_call_predicate": (_TRUTH, c_void_p, c_int, c_void_p, _TERM),
    "PL_put_chars": (_TRUTH, _TERM, c_int, c_size_t, c_char_p),
    "PL_get_chars": (_TRUTH, _TERM, POINTER(c_char_p), c_int),
    "PL_put_term_from_chars": (_TRUTH, _TERM, c_int, c_size_t, c_char_p),
    "PL_put_nil": (_TRUTH, _TERM),
    "PL_unify": (_TRUTH, _TERM, _TERM),
    "PL_register_foreign_in_module": (_TRUTH, c_char_p, c_char_p, c_int, c_void_p, c_int),
}


class _SignalAction(ctypes.Structure):
    _fields_ = (("function", c_void_p), ("predicate", c_void_p), ("flags", c_int), ("reserved", c_void_p * 2))


def modules_directory() -> Path:
    """Where the .pl files are: inside the package once installed, at the top of a checkout."""
    here = Path(__file__).resolve().parent
    return here / "modules" if (here / "modules").is_dir() else here.parents[2] / "prolog"


def install_advice() -> str:
    if sys.platform == "darwin":
        return "brew install swi-prolog"
    if sys.platform == "win32":
        return "winget install SWI-Prolog.SWI-Prolog"
    others = {"dnf": "sudo dnf install pl", "pacman": "sudo pacman -S swi-prolog"}
    found = (command for tool, command in others.items() if shutil.which(tool))
    return next(found, "sudo apt-get install swi-prolog-nox")


def _import_library() -> Any:
    home = os.environ.get("SWI_HOME_DIR")
    if home and not any(Path(home).glob("boot*.prc")):  # SWI-Prolog would abort the process.
        raise EngineError(f"SWI_HOME_DIR is {home}, which is not SWI-Prolog's home. Correct or unset it.")
    ours, exit_, excepthook = "pyswip" not in sys.modules, sys.exit, sys.excepthook
    arguments, sys.argv = sys.argv, []  # pyswip encodes them, and fails on any that is not UTF-8.
    host_locale = locale.setlocale(locale.LC_ALL)  # Starting Prolog sets it from the environment.
    try:
        from pyswip import core
    except Exception as error:
        raise EngineError(
            f"SWI-Prolog could not be started ({error}). Install it with `{install_advice()}`, "
            'or use engine="duckdb", which does not need it.'
        ) from None
    finally:
        sys.argv = arguments
        locale.setlocale(locale.LC_ALL, host_locale)
    if ours:
        # pyswip hooks the interpreter's exit to halt Prolog, which is unsafe from another thread.
        sys.exit, sys.excepthook = exit_, excepthook
        atexit.unregister(core.cleanupProlog)
    return core._lib


class CInterface:
    """Calls into prolog/host.pl. Only `interrupt` may come from a thread other than `attach`'s."""

    def __init__(self, fetch: Callable[[str], str | None], cancelled: Callable[[], bool]) -> None:
        library = _import_library()
        # Prototypes of our own leave those that pyswip declares on the same functions untouched.
        self._c = {name: CFUNCTYPE(*types)((name, library)) for name, types in _SIGNATURES.items()}
        self._fetch = fetch
        self.attach()
        self._callbacks = {
            (b"host_fetch", 2): CFUNCTYPE(c_size_t, _TERM, _TERM)(self._host_fetch),
            (b"host_cancelled", 0): CFUNCTYPE(c_size_t)(cancelled),
        }
        for (name, arity), callback in self._callbacks.items():
            self._c["PL_register_foreign_in_module"](b"elowl_host", name, arity, callback, 0)
        host = modules_directory() / "host.pl"
        if self._call(self._c["PL_predicate"](b"use_module", 2, b"system"), str(host), load=True) is None:
            raise EngineError(f"SWI-Prolog could not load {host}. elowl needs version 9 or later.")
        self._serve = self._c["PL_predicate"](b"serve", 2, b"elowl_host")
        action = _SignalAction(None, self._c["PL_predicate"](b"interrupted", 1, b"elowl_host"), _SYNCHRONOUS)
        self._signal = self._c["PL_sigaction"](0, byref(action), None)

    def attach(self) -> None:
        """Give the calling thread a Prolog engine."""
        if self._c["PL_thread_self"]() < 0 and self._c["PL_thread_attach_engine"](None) < 0:
            raise EngineError("SWI-Prolog was built without threads, and elowl needs them.")
        self._thread = self._c["PL_thread_self"]()

    def serve(self, request: str) -> str:
        return self._call(self._serve, request) or "!cancelled"

    def interrupt(self) -> None:
        self._c["PL_thread_raise"](self._thread, self._signal)

    def _call(self, predicate: int, text: str, *, load: bool = False) -> str | None:
        c = self._c
        frame = c["PL_open_foreign_frame"]()
        try:
            first = c["PL_new_term_refs"](2)
            data = text.encode()
            c["PL_put_chars"](first, _STRING | _UTF8, len(data), data)
            if load:
                c["PL_put_nil"](first + 1)
            if not c["PL_call_predicate"](None, _QUIET_QUERY, predicate, first):
                return None
            return "" if load else self._text(first + 1)
        finally:
            c["PL_discard_foreign_frame"](frame)

    def _text(self, term: int) -> str:
        text = c_char_p()
        self._c["PL_get_chars"](term, byref(text), _ATOM_TEXT | _STRING_TEXT | _UTF8)
        return (text.value or b"").decode()

    def _host_fetch(self, request: int, reply: int) -> bool:
        c = self._c
        text = self._fetch(self._text(request))
        if text is None:
            return False
        term = c["PL_new_term_refs"](1)
        data = text.encode()
        return bool(c["PL_put_term_from_chars"](term, 0, len(data), data) and c["PL_unify"](reply, term))
