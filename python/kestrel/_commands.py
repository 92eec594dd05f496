"""The commands, as functions."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Protocol, TypeVar

from . import _results
from ._config import Config
from ._errors import Error
from ._library import FORCE, NO_PLOTS, RESUME, call, decode, encode, library
from ._storage import need_h5py
from ._task import PathLike, Paths, Progress, Task, warn

R = TypeVar("R", bound=_results.Result, covariant=True)

_ARGUMENTS = """

config       a path, the text of a config, or a dict such as {"kst": {"gamma": -12}, ...}
set          changes to it, such as {"kst.gamma": -12}; the value None removes a key
unset        keys or sections to remove first
output       a folder to store the result and its plots in; without one, no file is left
force        replace the result in `output`
resume       continue it
threads      by default OMP_NUM_THREADS, or else every CPU
plugin_path  folders or files of your own plugins, which are read anew on each call
progress     False for none, or a function of the fraction done and the activity

The attributes of the result are the keys of the JSON summary. A failure raises kestrel.Error.
"""


class Command(Protocol[R]):
    def __call__(
        self,
        config: Config,
        set: Mapping[str, Any] | None = None,
        *,
        unset: str | Iterable[str] = (),
        output: PathLike | None = None,
        force: bool = False,
        resume: bool = False,
        threads: int | None = None,
        plugin_path: Paths = (),
        progress: Progress = True,
    ) -> R:
        ...


def _execute(task: Task, name: str, kind: type[R], output: PathLike | None, flags: int) -> R:
    """The arrays come from the result's files, so a temporary folder stands in for `output`."""
    temporary = output is None and kind is not _results.Result
    folder = task.scratch() if temporary else output
    if folder is not None:
        flags |= NO_PLOTS if temporary else 0
        library.kestrel_task_set_output(task.handle, encode(folder), flags)
    failure = None
    try:
        call(library.kestrel_task_run, task.handle)
    except Error as error:
        failure = error
    text = library.kestrel_task_json(task.handle)
    if not text:
        raise failure or Error(f"{name} gave no result")
    summary = {"command": name, **json.loads(text)}
    stored = Path(summary["output"]) if "output" in summary else None
    if temporary:
        summary.pop("output", None)
    try:
        table = decode(library.kestrel_task_table(task.handle))
        result = kind(summary, stored, table, kept=not temporary)
    except Error as unreadable:
        raise failure or unreadable from None
    if failure:
        failure.result = result
        raise failure
    return result


def _command(name: str, kind: type[R], purpose: str) -> Command[R]:
    def command(
        config: Config,
        set: Mapping[str, Any] | None = None,
        *,
        unset: str | Iterable[str] = (),
        output: PathLike | None = None,
        force: bool = False,
        resume: bool = False,
        threads: int | None = None,
        plugin_path: Paths = (),
        progress: Progress = True,
    ) -> R:
        if resume and output is None:
            raise Error("resume=True needs the folder to continue; give it as `output`")
        need_h5py()
        task = Task(name, config, set, unset, plugin_path)
        task.set_threads(threads)
        flags = (FORCE if force else 0) | (RESUME if resume else 0)
        result = task.perform(lambda: _execute(task, name, kind, output, flags), progress)
        for warning in result.summary.get("warnings", []):
            warn(warning)
        return result

    command.__name__ = command.__qualname__ = name
    command.__module__ = "kestrel"
    command.__doc__ = purpose + _ARGUMENTS
    return command


run = _command("run", _results.Run, "Evolves a perturbation, and measures its growth rate.")
check = _command("check", _results.Result, "Validates a config, and says what a run would do.")
compare = _command("compare", _results.Comparison, "Runs one problem on several grids.")
analyze = _command("analyze", _results.Result, "Gives speeds, hyperbolicity and the symmetrizer.")
estimate = _command("estimate", _results.Estimate, "Gives the algebraic estimate of the rate.")
modes = _command("modes", _results.Modes, "Finds growth rates as eigenvalues.")
sweep = _command("sweep", _results.Sweep, "Measures the growth rate over a grid of parameters.")
optimize = _command("optimize", _results.Optimization, "Finds the most stable parameters.")
verify = _command("verify", _results.Result, "Checks plugins against their own declarations.")
