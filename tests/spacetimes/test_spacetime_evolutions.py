"""Evolutions and spectra on the backgrounds, against theory and across methods."""

import math
from pathlib import Path

import numpy as np
import pytest
from conftest import DATA, EXAMPLES, column, read_csv

FORMULATIONS = ["kst", "generalized-harmonic"]
APPLES = EXAMPLES / "apples"


@pytest.mark.parametrize("gamma0, gamma2", [(0.6, 1), (1.7, 0.35), (9, 2)])
def test_harmonic_damping_rates_on_flat_space(kestrel, gamma0, gamma2):
    """Gauge constraints obey s² + γ₀s + k² = 0, or the same with 2γ₀. The others decay at γ₂."""
    settings = {"generalized-harmonic.gamma0": gamma0, "generalized-harmonic.gamma2": gamma2}
    modes = kestrel.json("modes", EXAMPLES / "harmonic-damping.ini", settings=settings)["modes"]
    found = np.array([complex(mode["growth_rate"], mode["frequency"]) for mode in modes])
    expected = [-gamma2]
    for k in (0, 2 * math.pi):
        for damping in (0, gamma0, 2 * gamma0):
            expected += [s for s in np.roots([1, damping, k * k]) if s.imag >= 0]
    gaps = abs(found[:, None] - np.array(expected))
    assert gaps.min(axis=0).max() < 1e-6 and gaps.min(axis=1).max() < 1e-6


def test_the_kerr_schild_reference_spectrum(kestrel):
    settings = {"run.plugins": "kst, kerr-schild, spectral, frozen-incoming", "spectral.points": 40}
    modes = kestrel.json("modes", EXAMPLES / "harmonic-against-kst.ini", settings=settings)["modes"]
    rows = read_csv(DATA / "reference" / "spectra.csv")
    rows = [row for row in rows if row["background"] == "kerr-schild"]
    assert len(rows) == 4
    for row in rows:
        leading = next(mode for mode in modes if mode["j"] == int(row["j"]))
        for key in ("growth_rate", "frequency"):
            assert leading[key] == pytest.approx(float(row[key]), abs=1e-5)


@pytest.mark.long
def test_harmonic_ranks_above_kst(kestrel):
    rows = kestrel.json("sweep", EXAMPLES / "harmonic-against-kst.ini")["rows"]
    rates = [row["modes"] for row in rows]
    assert rates[1] < rates[0] / 100 and rates[3] < rates[2] / 4


CHANGING = """
[run]
start_time = 1
end_time = 1.05
output_interval = 0.005
time_step = 0.00025
[domain]
geometry = line
range = 0, 1
[spectral]
points = 65
[gaussian]
center = 0.5
width = 0.1
amplitude = 1e-6
[gauge-wave]
shifted = true
amplitude = 0.3
"""


@pytest.mark.parametrize(
    "background, equations",
    [("gauge-wave", "nonlinear"), ("gowdy", "linearized"), ("kasner", "nonlinear")],
)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_energy_identity_on_a_changing_background(kestrel, formulation, background, equations):
    plugins = f"{formulation}, {background}, spectral, periodic, gaussian, energy"
    settings = {"run.plugins": plugins, "run.equations": equations}
    kestrel("run", kestrel.write(CHANGING), "--output", "out", settings=settings)
    series = kestrel.folder / "out" / "series.csv"
    slope = np.convolve(np.log(column(series, "energy")) / 2, [-1, 8, 0, -8, 1], "valid") / 0.06
    rate = np.array(column(series, "growth_rate_integral")[2:-2])
    assert abs(rate).max() > 0.05 and abs(slope - rate).max() < 1e-4


@pytest.mark.parametrize("formulation", ["kst", "harmonic"])
@pytest.mark.parametrize("test", ["shifted-gauge-wave", "gowdy-expanding", "gowdy-collapsing"])
def test_both_methods_converge_to_a_changing_background(kestrel, test, formulation):
    span = 5 if test == "gowdy-collapsing" else 0.1  # there light moves at a speed of 0.02
    settings = {"run.start_time": 1, "run.end_time": 1 + span, "run.time_step": span / 100}
    settings |= {"compare.upwind": "40, 60, 90", "compare.spectral": "9, 17, 33"}
    summary = kestrel.json("compare", APPLES / f"{test}-{formulation}.ini", settings=settings)
    assert summary["agree"] and summary["orders"]["upwind"][-1] == pytest.approx(5, abs=0.3)


def test_the_time_step_follows_damping_that_grows_with_the_lapse(kestrel):
    """The speeds on Gowdy stay 1, while γ₀ N reaches 600."""
    settings = {"run.end_time": 14, "run.time_step_safety": 0.5}
    summary = kestrel.json("run", APPLES / "gowdy-expanding-harmonic.ini", settings=settings)
    assert summary["status"] == "finished"


def check_design_order(kestrel, name, order, settings):
    summary = kestrel.json(
        "compare", Path(__file__).with_name(name), settings={"upwind.order": order, **settings}
    )
    assert summary["agree"]
    assert summary["orders"]["upwind"][-1] == pytest.approx(order, abs=0.3)
    finest = {run["method"]: run["difference"] for run in summary["runs"]}
    assert finest["spectral"] < finest["upwind"]


@pytest.mark.long
@pytest.mark.parametrize("order", [1, 3, 5])
def test_methods_agree_on_the_nonlinear_black_hole(kestrel, order):
    check_design_order(kestrel, "strong-perturbation.ini", order, {})


@pytest.mark.parametrize(
    "formulation, order",
    [("kst", 5)]
    + [
        pytest.param(*case, marks=pytest.mark.long)
        for case in [("kst", 1), ("kst", 3), ("generalized-harmonic", 5)]
    ],
)
def test_methods_agree_on_a_diagonal_gauge_wave(kestrel, formulation, order):
    settings = {"run.plugins": f"{formulation}, gauge-wave, spectral, periodic, energy"}
    check_design_order(kestrel, "diagonal-gauge-wave.ini", order, settings)


@pytest.mark.long
def test_the_rate_of_a_spinning_hole_converges(kestrel):
    rates = []
    for points in ("22, 10, 19", "26, 12, 23"):
        settings = {"spectral.points": points}
        summary = kestrel.json(
            "run", EXAMPLES / "kerr-spin.ini", "--output", points[:2], settings=settings
        )
        assert summary["growth_rate_error"] < 2e-4
        rates += [summary[f"growth_rate{kind}"] for kind in ("", "_integral", "_constraints")]
    assert min(rates) > 0.05 and max(rates) - min(rates) < 1e-4
