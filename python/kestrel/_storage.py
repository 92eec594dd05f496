"""The files of a result, as arrays."""

from __future__ import annotations

import contextlib
import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Dict, overload

import numpy as np
from numpy.typing import NDArray

from ._errors import Error
from ._html import html_table

FORMAT_VERSION = 1
Array = NDArray[Any]


def check_format(source: Path, version: object) -> None:
    if not isinstance(version, (int, float)):
        raise Error(f"{source} is not a result of Kestrel: it has no format_version")
    if version > FORMAT_VERSION:
        raise Error(
            f"{source} has format version {version}, but this Kestrel reads only up to "
            f"{FORMAT_VERSION}; use a newer Kestrel"
        )


class Table(Dict[str, Array]):
    """Columns by name, which pandas.DataFrame takes as they are. A missing number is NaN."""

    def __missing__(self, name: str) -> Array:
        raise KeyError(f"{name}; the columns are {', '.join(self) or 'none'}")

    def _repr_html_(self) -> str:
        return html_table(list(self), list(zip(*self.values())))


_TEXT_COLUMN = re.compile(r"(.*_)?(status|stability)|reason|parity|method|stage|tensor")


def _unguard(cell: str) -> str:
    """Kestrel puts an apostrophe before what a spreadsheet would take for a formula."""
    return cell[1:] if re.match(r"'\s*[=+\-@]", cell) else cell


def _column(cells: Sequence[str], is_text: bool) -> Array:
    if not is_text:
        with contextlib.suppress(ValueError):
            return np.array([float(cell or "nan") for cell in cells])
    return np.array([_unguard(cell) for cell in cells], dtype=str)


def parse_table(name: str, content: bytes, texts: Sequence[str] = ()) -> Table:
    """`texts` are columns that stay text, even if they look like numbers."""
    # Work that is under way, or was killed, may have left part of a row.
    text = content[: content.rfind(b"\n") + 1].decode("utf-8", "surrogateescape")
    try:
        header, *rows = list(csv.reader(io.StringIO(text, newline=""))) or [[]]
    except csv.Error as cause:
        raise Error(f"{name} is damaged: {cause}") from None
    for number, row in enumerate(rows, 2):
        if len(row) != len(header):
            raise Error(f"{name}:{number}: the row has {len(row)} cells, not {len(header)}")
    table = Table()
    for k, title in enumerate(map(_unguard, header)):
        is_text = title in texts or (name != "series.csv" and bool(_TEXT_COLUMN.fullmatch(title)))
        table[title] = _column([row[k] for row in rows], is_text)
    return table


def _attributes(node: Any) -> dict[str, Any]:
    return {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in node.attrs.items()
    }


def need_h5py() -> Any:
    try:
        import h5py
    except ImportError:
        raise Error("results are read with the Python package h5py; install it") from None
    return h5py


@contextlib.contextmanager
def _open(path: Path) -> Iterator[Any]:
    try:
        with need_h5py().File(path, "r") as file:
            check_format(path, _attributes(file).get("format_version"))
            yield file
    except (OSError, KeyError, RuntimeError) as cause:
        raise Error(f"{path} cannot be read: {cause}") from None


class Fields(Dict[str, Array]):
    """The components of a field by name, such as "g_xx", each with the shape of the grid.

    `axes` has the grid's coordinates along each axis, and `coordinates` x, y and z at every point.
    `others` has the other fields of the same time, such as "perturbation" in a nonlinear run.
    """

    time: float
    axes: Table
    coordinates: Table
    others: dict[str, Table]

    def __missing__(self, name: str) -> Array:
        raise KeyError(f"{name}; the components are {', '.join(self) or 'none'}")

    def __repr__(self) -> str:
        return f"<fields at t = {self.time:g}: {', '.join(self)}>"


def read_fields(path: Path) -> Fields:
    """Of final.h5 or a snapshot. The main field is the state, or else the first that was stored."""
    with _open(path) as file:
        groups = {
            name: Table((key, file[name][key][()]) for key in names.asstr()[()])
            for name, names in file["components"].items()
        }
        coordinates = groups.pop("coordinates")
        fields = Fields(groups.pop("state" if "state" in groups else next(iter(groups), ""), {}))
        fields.time = float(file.attrs["time"])
        fields.axes = Table((name, axis[()]) for name, axis in file["axes"].items())
        fields.coordinates = coordinates
        fields.others = groups
    return fields


class Snapshots(Sequence[Fields]):
    """Reads each snapshot when it is asked for, since together they may not fit in memory."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._files = [(path.absolute(), path.stat().st_mtime_ns) for path in paths]

    def __len__(self) -> int:
        return len(self._files)

    @overload
    def __getitem__(self, index: int) -> Fields:
        ...

    @overload
    def __getitem__(self, index: slice) -> list[Fields]:
        ...

    def __getitem__(self, index: int | slice) -> Fields | list[Fields]:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        path, written = self._files[index]
        if not path.exists() or path.stat().st_mtime_ns != written:
            raise Error(f"{path} is no longer that of this result; load the folder again")
        return read_fields(path)


@dataclass(eq=False)
class Eigenfunction:
    """A mode, which goes as values · exp((growth_rate − i frequency) t).

    `values` is complex, as [component, point, member of the multiplet or angle], and `mode["g_xx"]`
    is one component. `coordinate` has x or r at the points, and `axes` any other axis. `labels` has
    what else is known of the mode, such as "j", "m", "parity" and "constraints".
    """

    growth_rate: float
    frequency: float
    error: float
    labels: dict[str, Any]
    components: list[str] = field(repr=False)
    coordinate: Array = field(repr=False)
    axes: Table = field(repr=False)
    values: NDArray[np.complex128] = field(repr=False)

    def __getitem__(self, component: str) -> Array:
        if component not in self.components:
            raise KeyError(f"{component}; the components are {', '.join(self.components)}")
        return np.asarray(self.values[self.components.index(component)])


def read_eigenfunctions(path: Path) -> list[Eigenfunction]:
    found = []
    with _open(path) as file:
        components = list(file["components"].asstr()[()])
        axes = Table(
            (name, node[()])
            for name, node in file.items()
            if name != "components" and hasattr(node, "shape")
        )
        coordinate = axes.pop("coordinate")
        for index in range(int(file.attrs["count"])):
            group = file[f"modes/{index}"]
            labels = _attributes(group)
            rate, frequency, error = map(labels.pop, ("growth_rate", "frequency", "error"))
            values = group["real"][()] + 1j * group["imaginary"][()]
            found.append(
                Eigenfunction(rate, frequency, error, labels, components, coordinate, axes, values)
            )
    return found
