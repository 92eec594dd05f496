"""Matplotlib's rendering of the figures that the library describes. What a figure shows is decided
there, so these are the figures that the command draws with gnuplot."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MultipleLocator, NullLocator

from ._storage import Array

_LAYOUT: dict[str, Any] = {"figsize": (7.6, 5.2), "layout": "constrained"}
_SHAPES = "os^Dvp"
_LINES: dict[str, dict[str, Any]] = {
    "lines": {},
    "dashes": {"linestyle": "--"},
    "dotted": {"linestyle": ":"},
    "zero-line": {"linewidth": 2.2, "solid_capstyle": "round"},
    "lines-points": {"markersize": 4},
    "points": {"linestyle": "", "markerfacecolor": "none", "markersize": 10},
    "pluses": {"linestyle": "", "marker": "+", "markersize": 7},
    "crosses": {"linestyle": "", "marker": "x", "markersize": 5.5},
}


def _plain(text: str | None) -> str:
    """Matplotlib would take what stands between dollar signs for mathematics."""
    return (text or "").encode("utf-8", "replace").decode().replace("$", r"\$")


def _columns(numbers: str) -> Array:
    """An empty line is a gap, which NaN stands for."""
    rows = [line.split() for line in numbers.splitlines()]
    return np.array([row or ["nan"] * len(rows[0]) for row in rows], dtype=float).T


def _draw_map(ax: Axes, columns: Array, figure: dict[str, Any]) -> None:
    x, y, z, *edges = columns
    stops = [(stop["place"], stop["colour"]) for stop in figure["palette"]]
    colours = {
        "norm": Normalize(*figure["axes"][2]["range"]),
        "cmap": LinearSegmentedColormap.from_list("growth", stops, 4096),
    }
    if edges:
        left, right, bottom, top = edges
        corners = np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
        shown = PolyCollection(corners.transpose(2, 0, 1), array=z, edgecolor="face", **colours)
        ax.add_collection(shown)
        ax.set(xlim=(left.min(), right.max()), ylim=(bottom.min(), top.max()))
    else:
        shown = ax.scatter(x, y, c=z, s=14, **colours)
    label = _plain(figure["axes"][2]["label"])
    ax.figure.colorbar(shown, ax=ax, label=label, extend="both" if figure["clipped"] else "neither")


def _draw_curve(ax: Axes, columns: Array, curve: dict[str, Any], colour: str | None) -> None:
    x, y, *errors = columns
    style = {"color": colour, "label": _plain(curve["title"]), **_LINES[curve["style"]]}
    if curve["style"].endswith("points"):
        style["marker"] = _SHAPES[curve["marker"] % len(_SHAPES)]
    (line,) = ax.plot(x, y, **style)
    if errors:
        ax.errorbar(x, y, errors[0], fmt="none", ecolor=line.get_color(), capsize=3)


def _set_axes(ax: Axes, figure: dict[str, Any]) -> None:
    for name, axis, zero in zip("xy", figure["axes"], (ax.axvline, ax.axhline)):
        ax.set(**{f"{name}label": _plain(axis["label"])})
        ticks = getattr(ax, f"{name}axis")
        if axis["logarithmic"]:
            ax.set(**{f"{name}scale": "log"})
            lower, upper = ticks.get_data_interval()
            if upper < 100 * lower:
                ticks.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
                ticks.set_major_formatter("{x:g}")
                ticks.set_minor_locator(NullLocator())
        if axis["whole"]:
            ticks.set_major_locator(MultipleLocator(1))
        if axis["zero"]:
            zero(0, color="#777777", linewidth=0.8, zorder=1)
    if names := figure.get("x_names"):
        ax.set_xticks(range(len(names)), [_plain(name) for name in names])
        ax.set_xlim(-0.5, len(names) - 0.5)


def draw(figure: dict[str, Any], ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(**_LAYOUT).subplots()
    # On top of other curves, the figure's own colours would repeat theirs.
    overlay = bool(ax.lines)
    for curve in figure["curves"]:
        if curve["style"] == "map":
            _draw_map(ax, _columns(curve["numbers"]), figure)
        else:
            _draw_curve(ax, _columns(curve["numbers"]), curve, None if overlay else curve["colour"])
    _set_axes(ax, figure)
    title = _plain(f"{figure['title']}\n{figure['caption']}".strip())
    # A title that names one problem would be wrong for two.
    ax.set_title(title if not overlay or ax.get_title() == title else "", fontsize="medium")
    count = len(ax.get_legend_handles_labels()[1])
    if "palette" not in figure:
        ax.grid(color="#e4e4e4")
        ax.set_axisbelow(True)
    if count:
        # Outside, so that it hides no data, and its markers are not taken for data.
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.14), "frameon": False}
        ax.legend(fontsize="small", ncol=4 if count <= 4 or count > 6 else 2, **below)
    return ax


def to_png(figure: dict[str, Any]) -> bytes:
    """Without pyplot, which would show the figure a second time."""
    canvas = Figure(**_LAYOUT)
    draw(figure, canvas.subplots())
    picture = io.BytesIO()
    canvas.savefig(picture, format="png", dpi=130)
    return picture.getvalue()
