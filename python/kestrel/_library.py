"""libkestrel, and the part of <kestrel/kestrel.h> that the module calls."""

from __future__ import annotations

import ctypes
import json
import os
from ctypes import POINTER, c_char_p, c_double, c_int, c_uint, c_void_p
from pathlib import Path
from typing import Any

from ._errors import Error

FORCE, RESUME, NO_PLOTS = 1, 2, 8

# The build writes where the other parts lie, as seen from this folder.
_HERE = Path(__file__).parent
_PLACES = json.loads((_HERE / "places.json").read_text(encoding="utf-8"))
_LIBRARY, COMMAND, EXAMPLES = (
    Path(os.path.normpath(_HERE.resolve() / _PLACES[part]))
    for part in ("library", "command", "examples")
)


class _GError(ctypes.Structure):
    _fields_ = [("domain", ctypes.c_uint32), ("code", c_int), ("message", c_char_p)]


ProgressFunc = ctypes.CFUNCTYPE(None, c_void_p, c_double, c_char_p)
NoticeFunc = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)

_ERROR = POINTER(POINTER(_GError))
# The type of the result, and then those of the arguments.
_SIGNATURES: dict[str, list[Any]] = {
    "g_error_free": [None, POINTER(_GError)],
    "g_free": [None, c_void_p],
    "kestrel_version": [c_char_p],
    "kestrel_task_new_from_text": [c_void_p, c_char_p, c_char_p, c_char_p],
    "kestrel_task_new": [c_void_p, c_char_p, c_char_p],
    "kestrel_task_free": [None, c_void_p],
    "kestrel_task_set": [None, c_void_p, c_char_p],
    "kestrel_task_unset": [None, c_void_p, c_char_p],
    "kestrel_task_add_plugin_path": [None, c_void_p, c_char_p],
    "kestrel_task_set_threads": [None, c_void_p, c_int],
    "kestrel_task_set_output": [None, c_void_p, c_char_p, c_uint],
    "kestrel_task_on_progress": [None, c_void_p, ProgressFunc, c_void_p],
    "kestrel_task_on_notice": [None, c_void_p, NoticeFunc, c_void_p],
    "kestrel_task_stop": [None, c_void_p],
    "kestrel_task_run": [c_int, c_void_p, _ERROR],
    "kestrel_task_json": [c_char_p, c_void_p],
    "kestrel_task_matrices": [c_void_p, c_void_p, _ERROR],
    "kestrel_task_operator": [c_void_p, c_void_p, POINTER(c_void_p), _ERROR],
    "kestrel_task_table": [c_char_p, c_void_p],
    "kestrel_result_figures": [c_void_p, c_char_p, _ERROR],
}


def _open() -> ctypes.CDLL:
    # OpenMP reads this once, as it is loaded. By default its threads spin for milliseconds at a
    # barrier, on a core that the thread they wait for may need. The command spins as briefly.
    brief = not {"GOMP_SPINCOUNT", "OMP_WAIT_POLICY"} & set(os.environ)
    if brief:
        os.environ["GOMP_SPINCOUNT"] = "1000"
    try:
        opened = ctypes.CDLL(str(_LIBRARY))
    except OSError as cause:
        raise ImportError(f"Kestrel's library cannot be loaded: {cause}") from None
    finally:
        if brief:
            del os.environ["GOMP_SPINCOUNT"]
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(opened, name)
        function.restype, function.argtypes = result, arguments
    return opened


library = _open()
VERSION: str = library.kestrel_version().decode()


def encode(text: str | os.PathLike[str]) -> bytes:
    """For C, which would silently end the text at a zero byte."""
    encoded = os.fspath(text).encode("utf-8", "surrogateescape")
    if b"\0" in encoded:
        raise Error(f"{os.fspath(text)[:60]!r} holds a zero byte")
    return encoded


def decode(text: bytes) -> str:
    return text.decode("utf-8", "replace")


def call(function: Any, *arguments: Any) -> Any:
    """Calls a function whose last argument is a GError, and raises that."""
    error = POINTER(_GError)()
    value = function(*arguments, ctypes.byref(error))
    if error:
        failure = Error(os.fsdecode(error.contents.message), error.contents.code)
        library.g_error_free(error)
        raise failure
    return value


def call_for_json(function: Any, *arguments: Any) -> dict[str, Any]:
    """The same for a function that gives its caller a JSON object."""
    text = call(function, *arguments)
    try:
        return dict(json.loads(ctypes.string_at(text)))
    finally:
        library.g_free(text)
