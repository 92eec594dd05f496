"""A KestrelTask, which works on a thread of its own so that the caller's can be interrupted."""

from __future__ import annotations

import atexit
import operator
import os
import shutil
import sys
import tempfile
import threading
import warnings
import weakref
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, Union

from . import _config
from ._errors import SYSTEM, Error, Notice
from ._library import NoticeFunc, ProgressFunc, decode, encode, library
from ._progress import ProgressLine

T = TypeVar("T")
PathLike = Union[str, "os.PathLike[str]"]
Paths = Union[PathLike, Iterable[PathLike]]
Progress = Union[bool, Callable[[float, str], object]]

POLL = 0.05
# How long an interrupted caller waits. A dense eigenvalue problem cannot be stopped part way.
PATIENCE = 0.5

_working: set[Task] = set()


def warn(message: str) -> None:
    """Blames the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Notice, stacklevel=level)


def _new_handle(command: str, config: _config.Config) -> int:
    if isinstance(config, Mapping):
        name, text = "<dict>", _config.to_text(config)
    elif isinstance(config, str) and _config.is_text(config):
        name, text = "<text>", config
    elif isinstance(config, (str, os.PathLike)):
        return int(library.kestrel_task_new(encode(command), encode(config)))
    else:
        raise Error(f"a config is a path, a text or a dict, not {config!r}")
    return int(library.kestrel_task_new_from_text(encode(command), encode(name), encode(text)))


class Task:
    def __init__(
        self,
        command: str,
        config: _config.Config,
        settings: Mapping[str, Any] | None,
        unset: str | Iterable[str],
        plugin_path: Paths,
    ) -> None:
        self.handle = _new_handle(command, config)
        weakref.finalize(self, library.kestrel_task_free, self.handle).atexit = False
        self.notices: list[str] = []
        self._state = (0.0, command)
        self._scratch: Path | None = None
        self._done = threading.Event()
        for name in [unset] if isinstance(unset, str) else unset:
            library.kestrel_task_unset(self.handle, encode(name))
        for name, value in _config.flatten({} if settings is None else settings):
            self.set(name, value)
        for path in [plugin_path] if isinstance(plugin_path, (str, os.PathLike)) else plugin_path:
            library.kestrel_task_add_plugin_path(self.handle, encode(path))

    def set(self, name: str, value: object) -> None:
        if value is None:
            library.kestrel_task_unset(self.handle, encode(name))
        else:
            text = _config.format_value(name, value)
            library.kestrel_task_set(self.handle, encode(f"{name}={text}"))

    def set_threads(self, threads: int | None) -> None:
        # The library refuses what is out of range, which must not wrap around on its way there.
        count = 0 if threads is None else min(max(operator.index(threads), 0), 1 << 30) or -1
        library.kestrel_task_set_threads(self.handle, count)

    def scratch(self) -> Path:
        """A folder that lasts until the work ends."""
        try:
            self._scratch = Path(tempfile.mkdtemp(prefix="kestrel-"))
        except OSError as cause:
            raise Error(f"cannot make a temporary folder: {cause}; set TMPDIR", SYSTEM) from None
        return self._scratch

    def _remove_scratch(self) -> None:
        if self._scratch:
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _keep_progress(self, _: int, fraction: float, activity: bytes) -> None:
        self._state = (fraction, decode(activity or b""))

    def _work(self, work: Callable[[], T], watched: bool, outcome: list[Any]) -> None:
        on_progress = ProgressFunc(self._keep_progress)
        on_notice = NoticeFunc(lambda _, message: self.notices.append(decode(message)))
        if watched:
            library.kestrel_task_on_progress(self.handle, on_progress, None)
        library.kestrel_task_on_notice(self.handle, on_notice, None)
        try:
            outcome.append(work())
        except BaseException as failure:
            outcome.append(failure)
        finally:
            self._remove_scratch()
            _working.discard(self)
            self._done.set()

    def perform(self, work: Callable[[], T], progress: Progress) -> T:
        """Returns or raises what `work` does. Progress and notices reach the caller's thread."""
        line = ProgressLine()
        show = progress if callable(progress) else line if progress else None
        outcome: list[Any] = []
        arguments = (work, show is not None, outcome)
        _working.add(self)
        try:
            threading.Thread(target=self._work, args=arguments, daemon=True).start()
            done = False
            while not done:
                done = self._done.wait(POLL)
                if show:
                    show(*self._state)
                while self.notices:
                    warn(self.notices.pop(0))
        except BaseException:
            library.kestrel_task_stop(self.handle)
            self._done.wait(PATIENCE)
            raise
        finally:
            line.clear()
        if isinstance(outcome[0], BaseException):
            raise outcome.pop()
        result: T = outcome[0]
        return result


@atexit.register
def _end_work() -> None:
    """Libraries must not be unloaded under a task. After an uncaught Ctrl-C they are not, since
    Python ends by the signal; then only a result that is to be kept is worth the wait."""
    by_signal = isinstance(getattr(sys, "last_value", None), KeyboardInterrupt)
    for task in list(_working):
        library.kestrel_task_stop(task.handle)
        if by_signal and task._scratch and not hasattr(sys, "ps1"):
            task._remove_scratch()
        else:
            task._done.wait()


os.register_at_fork(after_in_child=_working.clear)
