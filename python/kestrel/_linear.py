"""The linearized equations as arrays, for an analysis of one's own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._config import Config
from ._library import call_for_json, library
from ._storage import Array
from ._task import Paths, Task


@dataclass(eq=False)
class Matrices:
    """The system ∂_t δu + A^k ∂_k δu = F δu at one point, for the n fields in `components`.

    `A` is 3 × n × n, for x, y and z. `S` is the formulation's symmetrizer, or None with the cause
    in `reasons`. `normal` is dx or dr at the point.
    """

    time: float
    point: Array
    normal: Array
    components: list[str]
    A: Array = field(repr=False)
    F: Array = field(repr=False)
    S: Array | None = field(repr=False)
    reasons: dict[str, str]


def matrices(
    config: Config,
    set: Mapping[str, Any] | None = None,
    *,
    at: float | Sequence[float] | None = None,
    unset: str | Iterable[str] = (),
    plugin_path: Paths = (),
) -> Matrices:
    """A, F and S on the background, at run.start_time.

    `at` is x or r, or x, y, z. The default is analyze.at, or else the upper end of the domain.
    """
    task = Task("analyze", config, set, unset, plugin_path)
    if at is not None:
        task.set("analyze.at", at)
    found = task.perform(lambda: call_for_json(library.kestrel_task_matrices, task.handle), False)
    n = len(found["components"])
    return Matrices(
        float(found["time"]),
        np.array(found["point"], dtype=float),
        np.array(found["normal"], dtype=float),
        found["components"],
        np.array(found["A"], dtype=float).reshape(3, n, n),
        np.array(found["F"], dtype=float).reshape(n, n),
        None if found["S"] is None else np.array(found["S"], dtype=float).reshape(n, n),
        found.get("reasons", {}),
    )
