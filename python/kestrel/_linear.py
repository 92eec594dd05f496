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

    `A` is 3 × n × n, for x, y and z, `S` is the formulation's symmetrizer, and `symbol` is
    normal_k A^k. What cannot be had is None, with its cause in `reasons`. A system of second order
    has only the symbol, which acts on the normal derivatives of its leading fields.
    """

    time: float
    point: Array
    normal: Array
    components: list[str]
    symbol: Array = field(repr=False)
    A: Array | None = field(repr=False)
    F: Array | None = field(repr=False)
    S: Array | None = field(repr=False)
    reasons: dict[str, str]


def matrices(
    config: Config,
    set: Mapping[str, Any] | None = None,
    *,
    at: float | Sequence[float] | None = None,
    direction: Sequence[float] | None = None,
    unset: str | Iterable[str] = (),
    plugin_path: Paths = (),
) -> Matrices:
    """A, F and S on the background, at run.start_time.

    `at` is x or r, or x, y, z. `direction` is the one-form of the symbol. Their defaults are those
    of [analyze]: the upper end of the domain, and dx or dr.
    """
    task = Task("analyze", config, set, unset, plugin_path)
    for key, value in (("at", at), ("direction", direction)):
        if value is not None:
            task.set(f"analyze.{key}", value)
    found = task.perform(lambda: call_for_json(library.kestrel_task_matrices, task.handle), False)
    n = len(found["components"])

    def array(key: str, *shape: int) -> Any:
        return None if found[key] is None else np.array(found[key], dtype=float).reshape(shape)

    return Matrices(
        float(found["time"]),
        array("point", 3),
        array("normal", 3),
        found["components"],
        array("symbol", n, n),
        array("A", 3, n, n),
        array("F", n, n),
        array("S", n, n),
        found.get("reasons", {}),
    )
