"""Problems that have no meaning are refused before any work, with the place and the cause."""

import re

import pytest
from conftest import EXAMPLES, read_csv

pytestmark = pytest.mark.sanitize


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"gamma = -16": "gamma = 1/2"}, ["gamma", "singular"]),
        ({"z_hat = -1/4": "z_hat = -1/3"}, ["z_hat", "singular"]),
        ({"= einstein-christoffel": "= physical\nk_hat = 1\ne_hat = 2"}, ["k_hat", "delta = 0"]),
        ({"= einstein-christoffel": "= physical\na_hat = -1/3"}, ["a_hat", "delta = 0"]),
        ({"gamma = -16": "zeta = -1"}, ["zeta", "fixes"]),
        ({"= einstein-christoffel": "= general\nsigma = -1"}, ["not strongly", "complex"]),
        ({"= einstein-christoffel": "= general\nsigma = 0"}, ["not strongly", "eigenvectors"]),
        ({"range = 1.9, 11.9": "range = 0, 11.9"}, ["range", "singular"]),
        ({"= shell": "= box", "1.9, 11.9": "-1, 1"}, ["range", "singularity", "r = 0"]),
        ({"kst, painleve-gullstrand": "kst, rindler"}, ["range", "singularity"]),
        ({"= shell": "= line"}, ["geometry", "depends on y or z"]),
        ({"= shell": "= multipole"}, ["equations", "linearized"]),
        ({"= shell": "= shell\nedges = 5, 3"}, ["edges", "out of place"]),
        ({"kst, painleve": "painleve"}, ["provides", "formulation", "kst"]),
        ({"frozen-incoming, ": ""}, ["provides", "boundary", "frozen-incoming"]),
        ({"spectral, ": "spectral, upwind, "}, ["both spectral and upwind"]),
        ({"gaussian, ": "gaussian, exact-incoming, "}, ["both", "boundary"]),
        ({"frozen-incoming, ": "periodic, "}, ["periodic", "line or a box"]),
        ({"24, 8, 15": "24, 8, 14"}, ["points", "15"]),
        ({"24, 8, 15": "24, 4, 15"}, ["points", "filter"]),
        ({"24, 8, 15": "24, 8"}, ["points", "1 or 3"]),
        ({"weights = 0.25, ": "weights = "}, ["weights", "29", "30"]),
    ],
)
def test_refused(kestrel, changes, words):
    text = (EXAMPLES / "schwarzschild.ini").read_text()
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    message = kestrel("run", kestrel.write(text), "--output", "out", code=2).stderr
    assert re.search(r"test\.ini:\d+: ", message)
    for word in words:
        assert word in message
    assert not (kestrel.folder / "out").exists()


def test_periodic_domain_needs_a_periodic_background(kestrel):
    settings = {"run.plugins": "kst, rindler, spectral, periodic"}
    done = kestrel("check", EXAMPLES / "rindler.ini", settings=settings, code=2)
    assert "does not repeat" in done.stderr


def test_blow_up_names_time_field_and_place(kestrel):
    settings = {"run.equations": "nonlinear", "gaussian.amplitude": 0.3, "spectral.points": 48}
    done = kestrel("run", EXAMPLES / "rindler.ini", "--output", "out", settings=settings, code=3)
    found = re.search(r"between t = ([\d.]+) .* field [gPM]_[xyz]+ at x = ([\d.]+)", done.stderr)
    assert found
    assert 0.1 <= float(found[2]) <= 1
    last = float(read_csv(kestrel.folder / "out" / "series.csv")[-1]["time"])
    assert last <= float(found[1]) < last + 0.1


def test_check_reports_the_plan(kestrel):
    summary = kestrel.json("check", EXAMPLES / "schwarzschild.ini")
    assert summary["parameters"]["eta"] == pytest.approx(4 / 33)
    assert [entry["name"] for entry in summary["schedule"]][:2] == ["kst", "painleve-gullstrand"]
    # The separate implementation finds RK4 stable up to about 0.065 on this grid.
    assert 0.05 < summary["time_step"] < 0.065
    assert 1e6 < summary["memory_bytes"] < 1e8
