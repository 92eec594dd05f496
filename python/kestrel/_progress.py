"""A line of progress, for a terminal, a notebook or a log file."""

from __future__ import annotations

import sys
import time

DELAY = 1.0
REDRAW = 0.25
LONGEST_PAUSE = 600.0


class ProgressLine:
    """Shows nothing of work that takes under a second. A log gets lines at growing intervals."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = DELAY
        self._width = 0
        self._in_place = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())

    def __call__(self, fraction: float, activity: str) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed < self._due or not sys.stderr:
            return
        line = f"{activity}: {fraction:.0%} after {elapsed:.0f} s"
        if self._in_place:
            sys.stderr.write("\r" + line.ljust(self._width))
            self._width = max(self._width, len(line))
            self._due = elapsed + REDRAW
        else:
            sys.stderr.write(line + "\n")
            self._due = elapsed + min(elapsed, LONGEST_PAUSE)
        sys.stderr.flush()

    def clear(self) -> None:
        if self._width:
            sys.stderr.write("\r" + " " * self._width + "\r")
            sys.stderr.flush()
