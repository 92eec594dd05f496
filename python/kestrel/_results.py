"""The results of the commands."""

from __future__ import annotations

import base64
import importlib.util
import json
import re
import tempfile
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from ._errors import Error
from ._html import escape, html_table
from ._library import call_for_json, encode, library
from ._storage import Array, Eigenfunction, Fields, Snapshots, Table
from ._storage import check_format, parse_table, read_eigenfunctions, read_fields
from ._task import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BOOKKEEPING = {"format_version", "program_version"}


def _own_files(folder: Path) -> Iterator[Path]:
    """Those that a result keeps in memory. The manifest tells them from the user's."""
    manifest = folder / "kestrel.manifest"
    listed = manifest.read_bytes().splitlines() if manifest.exists() else None
    for path in folder.iterdir():
        wanted = path.name.isascii() and path.suffix in (".csv", ".jsonl", ".ini")
        if wanted and (listed is None or f'"{path.name}"'.encode() in listed):
            yield path


class Result:
    """What a command found. Each key of `summary` is an attribute too, and null is None.

    `folder` is where it is stored, or None. A result holds its numbers itself, so it can be pickled
    and outlives the folder.
    """

    def __init__(
        self, summary: dict[str, Any], folder: Path | None, text: str | None, kept: bool = True
    ) -> None:
        self.summary = summary
        self.folder = folder if kept else None
        self._files: dict[str, bytes] = {}
        self._text = text
        if folder:
            try:
                self._files = {path.name: path.read_bytes() for path in _own_files(folder)}
            except OSError as cause:
                raise Error(f"{folder} cannot be read: {cause}") from None
            self._read(folder)

    def _read(self, folder: Path) -> None:
        """Reads the HDF5 files."""

    def _table(self, name: str, texts: Sequence[str] = ()) -> Table:
        return parse_table(name, self._files.get(name, b""), texts)

    def __getattr__(self, name: str) -> Any:
        summary = vars(self).get("summary", {})
        if name in summary:
            return summary[name]
        if name == "warnings":
            return []
        raise AttributeError(f"the result has no {name!r}; its summary has {', '.join(summary)}")

    def __getitem__(self, key: str) -> Any:
        return self.summary[key]

    def __contains__(self, key: str) -> bool:
        return key in self.summary

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.summary})

    @property
    def config_text(self) -> str:
        """The config with its defaults filled in, which any command takes."""
        return self._files.get("config.ini", b"").decode("utf-8", "surrogateescape")

    @cached_property
    def journal(self) -> list[dict[str, Any]]:
        """The cases that a sweep, search or comparison has finished, even if it was stopped."""
        lines = self._files.get("cases.jsonl", b"").split(b"\n")[1:-1]
        try:
            return [json.loads(line) for line in lines]
        except ValueError as cause:
            raise Error(f"cases.jsonl is damaged: {cause}") from None

    @cached_property
    def _figures(self) -> dict[str, dict[str, Any]]:
        if type(self) is Result or not self._files or "format_version" not in self.summary:
            return {}
        with tempfile.TemporaryDirectory(prefix="kestrel-") as folder:
            Path(folder, "summary.json").write_text(json.dumps(self.summary))
            for name, content in self._files.items():
                Path(folder, name).write_bytes(content)
            described = call_for_json(library.kestrel_result_figures, encode(folder))
        figures: dict[str, dict[str, Any]] = {}
        for figure in described.get("figures", []):
            column = unquote(figure["name"].removeprefix("column-"))
            figures[figure["name"] if column in figures else column] = figure
        return figures

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes. The first is its default."""
        return list(self._figures)

    def plot(self, name: str | None = None, ax: Axes | None = None) -> Axes:
        """Draws one of `figures` on new Matplotlib axes, or on `ax`, and returns the axes."""
        figures = self._figures
        if not figures:
            raise Error(f"this result of {self.summary['command']} has nothing to draw")
        if name is not None and name not in figures:
            raise Error(f"there is no figure {name!r}; there are {', '.join(figures)}")
        from ._figures import draw

        return draw(figures[name or next(iter(figures))], ax)

    def __repr__(self) -> str:
        """The table that the command prints, or the main numbers of a result that was loaded."""
        lines = [f"{key}: {value}" for key, value in self._headlines()]
        return self._text.rstrip() if self._text else "\n".join(lines)

    def _headlines(self) -> list[tuple[str, object]]:
        reasons = self.summary.get("reasons", {})
        return [
            (key, reasons.get(key) if value is None else value)
            for key, value in self.summary.items()
            if not isinstance(value, (list, dict)) and key not in _BOOKKEEPING
        ] + [("warning", warning) for warning in self.warnings]

    def _repr_html_(self) -> str:
        page = html_table([], self._headlines())
        if hasattr(type(self), "table"):
            page += self.table._repr_html_()
        if type(self) is Result and self._text:
            page = f"<pre>{escape(self._text)}</pre>"
        if importlib.util.find_spec("matplotlib") and self.figures:
            from ._figures import to_png

            figure = self._figures[self.figures[0]]
            picture = base64.b64encode(to_png(figure)).decode()
            page += f'<img width="680" alt="figure" src="data:image/png;base64,{picture}">'
        return page


class Run(Result):
    """`fields` has the state at the end, or None if the run did not get there. `snapshots` has the
    fields of the plugin of that name."""

    fields: Fields | None = None
    snapshots: Sequence[Fields] = ()

    def _read(self, folder: Path) -> None:
        if (folder / "final.h5").exists():
            self.fields = read_fields(folder / "final.h5")
        paths = sorted(folder.glob(f"snapshots/{'[0-9]' * 6}.h5"))
        self.snapshots = Snapshots(paths) if self.folder else list(Snapshots(paths))

    @cached_property
    def series(self) -> Table:
        """`time`, and each column of the diagnostics."""
        return self._table("series.csv")


class Modes(Result):
    """`eigenfunctions` has one for each entry of `modes`, in the same order."""

    eigenfunctions: Sequence[Eigenfunction] = ()

    def _read(self, folder: Path) -> None:
        if (folder / "modes.h5").exists():
            self.eigenfunctions = read_eigenfunctions(folder / "modes.h5")

    @cached_property
    def table(self) -> Table:
        """The listed modes, and then the eigenvalues that were set aside."""
        return self._table("modes.csv", ["constraints"])

    @cached_property
    def spectrum(self) -> Table:
        """Every eigenvalue that was found, at each resolution, converged or not."""
        return self._table("spectrum.csv")


class Estimate(Result):
    @cached_property
    def table(self) -> Table:
        """The estimate and the bound along x or r."""
        return self._table("profile.csv")


class Comparison(Result):
    @cached_property
    def table(self) -> Table:
        """A row for each run."""
        return self._table("compare.csv")

    @cached_property
    def series(self) -> Table:
        """The energy of all runs, which the column `run` tells apart."""
        return self._table("series.csv")


class Sweep(Result):
    @cached_property
    def table(self) -> Table:
        """A row for each case."""
        axes = self.summary.get("axes", [])
        return self._table("sweep.csv", [axis["key"] for axis in axes if not axis["numeric"]])

    def grid(self, column: str) -> Array:
        """A column of `table`, with one dimension for each entry of `axes`."""
        return self.table[column].reshape([len(axis["values"]) for axis in self.summary["axes"]])


class Optimization(Result):
    @cached_property
    def table(self) -> Table:
        """Where each local search ended."""
        return self._table("searches.csv")

    @cached_property
    def history(self) -> Table:
        """The growth rate along each descent."""
        return self._table("history.csv")

    @property
    def best_config(self) -> str:
        """The text of a config with the best parameters, which any command takes."""
        return self._files.get("best.ini", b"").decode("utf-8", "surrogateescape")


_KINDS: dict[str, type[Result]] = {
    "run": Run,
    "modes": Modes,
    "estimate": Estimate,
    "compare": Comparison,
    "sweep": Sweep,
    "optimize": Optimization,
}


def _read_summary(folder: Path) -> dict[str, Any]:
    path, record = folder / "summary.json", folder / ".kestrel-config"
    if not path.exists():
        heading = record.exists() and re.match(rb"# kestrel (\w+)\n", record.read_bytes())
        if not heading:
            raise Error(f"{folder} holds no result of Kestrel")
        return {"command": heading[1].decode(), "status": "unfinished"}
    summary = json.loads(path.read_bytes())
    check_format(path, summary.get("format_version") if isinstance(summary, dict) else None)
    return dict(summary)


def load(folder: PathLike) -> Result:
    """Reads a stored result of any command, and changes nothing in its folder.

    Work without a summary has the `status` "unfinished", and its `series` or `journal` so far.
    """
    path = Path(folder)
    try:
        summary = _read_summary(path)
    except (OSError, ValueError) as cause:
        raise Error(f"{path / 'summary.json'} cannot be read: {cause}") from None
    summary["output"] = str(path)
    return _KINDS.get(str(summary.get("command")), Result)(summary, path, None)
