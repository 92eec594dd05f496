"""The long evolutions that the manual reports."""

import re

import pytest
from conftest import EXAMPLES, ROOT, column

pytestmark = pytest.mark.long

TESTS = {
    "Robust": "robust-stability",
    "Linear": "linear-wave",
    "Gauge": "gauge-wave",
    "Shifted": "shifted-gauge-wave",
    "Gowdy, expanding": "gowdy-expanding",
    "Gowdy, collapsing": "gowdy-collapsing",
}


def table_rows():
    """The config, and the cells for t = 10 and t = 1000, of each row in the manual."""
    text = (ROOT / "docs" / "apples.md").read_text().split("## Results")[1].split("\n## ")[0]
    for line in [line for line in text.splitlines() if line.startswith("|")][2:]:
        cells = [cell.strip(" *") for cell in line.split("|")[1:-1]]
        if cells[0]:
            test = next(name for start, name in TESTS.items() if cells[0].startswith(start))
        yield pytest.param(
            f"{test}-{cells[1].lower()}.ini", cells[2], cells[5], id=f"{test}-{cells[1]}"
        )


@pytest.mark.parametrize("name, early, late", list(table_rows()))
def test_the_table_of_apples_with_apples(kestrel, name, early, late):
    blow_up = re.search(r"Blows up at t = ([\d.]+)", early + late)
    config = EXAMPLES / "apples" / name
    summary = kestrel.json("run", config, "--output", "out", code=3 if blow_up else 0)
    series = kestrel.folder / "out" / "series.csv"
    errors = dict(zip(column(series, "time"), column(series, "error_metric_max")))
    if blow_up:
        assert summary["final_time"] == pytest.approx(float(blow_up[1]), rel=0.05)
    for time, cell in ((10, early), (1000, late)):
        if re.fullmatch(r"[\d.e+-]+", cell):  # It has two digits.
            assert errors[time] == pytest.approx(float(cell), rel=0.05, abs=0)


def test_the_stable_black_hole_lasts(kestrel):
    summary = kestrel.json("run", EXAMPLES / "stable.ini", "--output", "out", timeout=7200)
    energy = column(kestrel.folder / "out" / "series.csv", "energy")
    assert summary["final_time"] == 20000
    assert max(energy[len(energy) // 2 :]) <= max(energy[: len(energy) // 10])
