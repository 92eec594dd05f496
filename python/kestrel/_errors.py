"""What Kestrel raises and warns with."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Result

SYSTEM = 1
INPUT = 2


class Error(Exception):
    """A failure. `exit_code` is that of the command: 1 the system, 2 bad input, 3 a blow-up, 4 a
    failed comparison or verification, 5 stopped early. `result` holds any work that was done."""

    def __init__(self, message: str, exit_code: int = INPUT, result: Result | None = None) -> None:
        super().__init__(message)
        self.exit_code = exit_code
        self.result = result


class Notice(UserWarning):
    """What the command would print as a notice, or list among the warnings of its result."""


Error.__module__ = Notice.__module__ = "kestrel"
