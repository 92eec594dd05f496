"""Whole runs against the separate implementation, and against identities."""

import numpy as np
import pytest
from conftest import DATA, EXAMPLES, column

SCHWARZSCHILD = EXAMPLES / "schwarzschild.ini"
RATES = ["growth_rate", "growth_rate_constraints", "growth_rate_integral"]


def series(kestrel, name, folder="out"):
    return np.array(column(kestrel.folder / folder / "series.csv", name))


def assert_history(kestrel, reference, tolerance, rows):
    path = DATA / "reference" / reference
    times, energies = series(kestrel, "time"), series(kestrel, "energy")
    expected = [(t, e) for t, e in zip(column(path, "time"), column(path, "energy"))]
    expected = [(t, e) for t, e in expected if t <= times[-1] + 1e-9]
    assert len(expected) == rows
    for time, energy in expected:
        assert energies[np.argmin(abs(times - time))] == pytest.approx(energy, rel=tolerance, abs=0)


@pytest.mark.parametrize("points, tolerance", [(192, 1e-6), (128, 2e-3)])
def test_rindler_history(kestrel, points, tolerance):
    """The reference has 192 points. The config's 128 leave a truncation error, which peaks at
    1.4e-3 when the narrowed pulse leaves the domain at t = 1.7, and is otherwise below 1e-4."""
    settings = {"spectral.points": points}
    kestrel("run", EXAMPLES / "rindler.ini", "--output", "out", settings=settings)
    assert_history(kestrel, "rindler_energy.csv", tolerance, 41)
    parts = sum(series(kestrel, f"energy_{part}") for part in "1234")
    np.testing.assert_allclose(parts, series(kestrel, "energy"), rtol=1e-12)


def test_black_hole_as_shipped(kestrel):
    summary = kestrel.json("run", SCHWARZSCHILD, "--output", "out")
    for rate in RATES:
        assert summary[rate] == pytest.approx(0.0489, abs=0.0005)
    assert_history(kestrel, "schwarzschild_nonlinear_energy.csv", 1e-2, 21)


@pytest.mark.parametrize("end", [20, pytest.param(200, marks=pytest.mark.long)])
def test_linearized_black_hole(kestrel, end):
    settings = {"run.equations": "linearized", "run.end_time": end}
    summary = kestrel.json("run", SCHWARZSCHILD, "--output", "out", settings=settings)
    assert_history(kestrel, "schwarzschild_linear_energy.csv", 1e-3, end // 10 + 1)
    for rate in RATES if end == 200 else []:
        assert summary[rate] == pytest.approx(0.0489, abs=0.0005)


@pytest.mark.parametrize("end", [5, pytest.param(200, marks=pytest.mark.long)])
def test_truncation_error_falls_spectrally(kestrel, end):
    """Unsubtracted, the background's truncation error is a perturbation of its own."""
    errors = []
    for points in (18, 24, 32):
        settings = {"run.subtract_background": "false", "spectral.points": f"{points}, 8, 15"}
        quiet = {**settings, "gaussian.amplitude": 0, "run.end_time": 5}
        kestrel("run", SCHWARZSCHILD, "--output", points, settings=quiet)
        errors.append(np.sqrt(series(kestrel, "energy", str(points))[-1]))
    per_point = -np.diff(np.log(errors)) / np.diff([18, 24, 32])
    # The singularity at r = 0 lets Chebyshev series on this shell gain 0.85 e-folds a point.
    assert per_point == pytest.approx([0.85, 0.85], abs=0.15)
    if end == 200:
        summary = kestrel.json("run", SCHWARZSCHILD, settings=settings)
        for rate in RATES:
            assert summary[rate] == pytest.approx(0.0489, abs=0.0005)


IDENTITY = """
[run]
plugins = kst, {background}, spectral, frozen-incoming, gaussian, energy
equations = linearized
end_time = 0.01
output_interval = 0.002
[domain]
geometry = {geometry}
range = {range}
[kst]
family = physical
gamma = -2
zeta = -0.6
z_hat = 0.1
b_hat = 0.2
e_hat = 0.1
weights = 0.5, 2, 1, 3
[spectral]
points = {points}
[gaussian]
width = 1
center = {center}
"""


@pytest.mark.parametrize(
    "background, geometry, extent, points, center",
    [
        ("rindler", "line", "0.5, 12", "64", 6),
        ("kerr-schild", "multipole", "1.5, 9", "40", 2),
        ("kerr-schild", "shell", "1.5, 8", "32, 7, 13", 2),
    ],
)
def test_integral_is_the_slope_of_the_energy(kestrel, background, geometry, extent, points, center):
    """On the black hole, the pulse flows out through the inner boundary."""
    text = IDENTITY.format(
        background=background, geometry=geometry, range=extent, points=points, center=center
    )
    kestrel("run", kestrel.write(text), "--output", "out")
    logarithm = np.log(series(kestrel, "energy"))
    slope = np.dot([1, -8, 0, 8, -1], logarithm[:5]) / (12 * 0.002)
    assert abs(slope) > 0.01
    assert series(kestrel, "growth_rate_integral")[2] == pytest.approx(slope / 2, rel=1e-5)


@pytest.mark.sanitize
def test_plain_norm_is_labelled(kestrel):
    settings = {"kst.family": "physical", "kst.zeta": 0.5, "run.end_time": 0.2}
    settings["spectral.points"] = 24
    done = kestrel("run", EXAMPLES / "rindler.ini", "--output", "out", settings=settings)
    assert "plain norm" in done.stdout + done.stderr
    assert np.isnan(series(kestrel, "growth_rate_integral")).all()
    assert "plain norm" in (kestrel.folder / "out" / "summary.json").read_text()


def test_order_of_plugins_changes_nothing(kestrel):
    plugins = "constraints, energy, gaussian, frozen-incoming, spectral, rindler, kst"
    for name, settings in {"listed": {}, "reversed": {"run.plugins": plugins}}.items():
        settings.update({"run.end_time": 0.2, "spectral.points": 24})
        kestrel("run", EXAMPLES / "rindler.ini", "--output", name, settings=settings)
    texts = [(kestrel.folder / name / "series.csv").read_text() for name in ("listed", "reversed")]
    assert texts[0] == texts[1]
    assert texts[0].startswith("time,energy,")


@pytest.mark.parametrize("gamma, warned", [(0.4, True), (0, False)])
def test_growth_on_the_scale_of_the_grid_is_flagged(kestrel, gamma, warned):
    """At γ = 0.4 the history is a clean exponential, whose rate changes with the resolution."""
    settings = {"kst.gamma": gamma, "gaussian.width": 0.1, "run.end_time": 14}
    summary = kestrel.json(
        "run", EXAMPLES / "rindler.ini", settings={**settings, "spectral.points": 32}
    )
    assert summary["growth_rate"] > 0.9
    assert any("wavelength" in warning for warning in summary["warnings"]) == warned
