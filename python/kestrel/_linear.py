"""The linearized equations as arrays, for an analysis of one's own."""

from __future__ import annotations

import ctypes
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._config import Config
from ._library import call, call_for_json, library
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


@dataclass(eq=False)
class Operator:
    """The matrix of ∂_t U = L U that `modes` solves, on unknowns U[point][field].

    The first points are at the x or r in `axis`, and with the boundary `open` the others are on its
    ray. `basis[sample] @ U[point]` gives the `components`, at the samples of an eigenfunction.
    """

    matrix: Array = field(repr=False)
    axis: Array = field(repr=False)
    basis: Array = field(repr=False)
    components: list[str]
    points: int
    fields: int


def operator(
    config: Config,
    set: Mapping[str, Any] | None = None,
    *,
    j: int | None = None,
    m: int | None = None,
    unset: str | Iterable[str] = (),
    plugin_path: Paths = (),
) -> Operator:
    """The linear operator of a line, of one j, or of one m, at the configured resolution."""
    task = Task("modes", config, set, unset, plugin_path)
    for key, value in (("j", j), ("m", m)):
        if value is not None:
            task.set(f"modes.{key}", value)

    def fetch() -> Operator:
        text = ctypes.c_void_p()
        entries = call(library.kestrel_task_operator, task.handle, ctypes.byref(text))
        try:
            about = json.loads(ctypes.string_at(text))
            size = about["points"] * about["fields"]
            doubles = ctypes.cast(entries, ctypes.POINTER(ctypes.c_double))
            matrix = np.ctypeslib.as_array(doubles, (size, 2 * size)).view(complex).T
            matrix = matrix.copy() if matrix.imag.any() else matrix.real.copy()
        finally:
            library.g_free(entries)
            library.g_free(text)
        shape = about["samples"], len(about["components"]), -1, about["fields"]
        parts = np.array(about["basis"], dtype=float).reshape(shape)
        basis = parts[:, :, 0] + 1j * parts[:, :, 1] if parts.shape[2] > 1 else parts[:, :, 0]
        axis = np.array(about["axis"], dtype=float)
        return Operator(matrix, axis, basis, about["components"], about["points"], about["fields"])

    return task.perform(fetch, False)
