"""Tables for a notebook."""

from __future__ import annotations

import html
from collections.abc import Sequence

MOST_ROWS = 24


def escape(value: object) -> str:
    text = ("" if value != value else f"{value:.6g}") if isinstance(value, float) else str(value)
    # Jupyter would typeset what stands between dollar signs in one element.
    return html.escape(text).replace("$", "<span>$</span>")


def html_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """The middle of a long table is left out."""
    if len(rows) > MOST_ROWS:
        rows = [*rows[: MOST_ROWS // 2], ["…"] * len(rows[0]), *rows[-MOST_ROWS // 2 :]]
    lines = [
        "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
        for tag, cells in [("th", header), *(("td", row) for row in rows)]
        if cells
    ]
    return "<table>" + "".join(lines) + "</table>"
