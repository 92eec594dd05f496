"""The plugins noise, linear-wave and error, and what the backgrounds refuse."""

import math

import h5py
import numpy as np
import pytest
from conftest import BUILD, column

FORMULATIONS = ["kst", "generalized-harmonic"]
CONFIG = """
[run]
end_time = 0.25
output_interval = 0.125
time_step = 0.005
[domain]
geometry = line
range = 0, 1
[spectral]
points = 9
"""


def run(kestrel, plugins, settings=None, name="out", **options):
    settings = {"run.plugins": f"{plugins}, spectral, periodic, error", **(settings or {})}
    kestrel("run", kestrel.write(CONFIG), "--output", name, settings=settings, **options)
    return lambda key: column(kestrel.folder / name / "series.csv", key)


@pytest.mark.sanitize
@pytest.mark.parametrize("equations", ["nonlinear", "linearized"])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_linear_wave_follows_the_travelling_wave(kestrel, formulation, equations):
    plugins = f"{formulation}, minkowski, linear-wave, constraints"
    series = run(kestrel, plugins, {"run.equations": equations})
    assert max(series("error_max")) < 1e-6 * 1e-8
    assert max(series("constraints")) < (1e-5 * 1e-8) ** 2


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_linear_wave_runs_diagonally(kestrel, formulation):
    settings = {"domain.geometry": "box", "spectral.points": 5, "linear-wave.direction": "1, -2, 1"}
    series = run(kestrel, f"{formulation}, minkowski, linear-wave", settings)
    assert max(series("error_max")) < 1e-4 * 1e-8


def test_the_error_of_a_wave_is_the_phase_error_of_the_time_step(kestrel):
    """RK4 multiplies a wave by a polynomial in place of exp(-iωh). Two components carry it."""
    settings = {
        "run.time_step": 0.0625,
        "run.equations": "linearized",
        "linear-wave.amplitude": 0.5,
    }
    series = run(kestrel, "generalized-harmonic, minkowski, linear-wave", settings)
    z = -2j * math.pi * 0.0625
    miss = 0.5 * abs(sum(z**k / math.factorial(k) for k in range(5)) ** 4 - np.exp(4 * z))
    assert series("error_metric_l2")[-1] == pytest.approx(miss, rel=1e-8)
    assert series("error_l2")[-1] == pytest.approx(miss * math.sqrt(1 + 8 * math.pi**2), rel=1e-8)
    assert 0.98 * miss < series("error_metric_max")[-1] <= miss
    assert 0.98 < series("error_max")[-1] / (2 * math.pi * miss) <= 1


def test_on_another_background_a_wave_is_only_a_perturbation(kestrel):
    series = run(kestrel, "kst, gauge-wave, linear-wave")
    assert series("error_metric_l2")[0] == pytest.approx(1e-8, rel=0.05)


def noise(kestrel, name, seed, threads=1):
    settings = {"domain.geometry": "box", "spectral.points": 8, "run.end_time": 0.005}
    settings |= {"run.equations": "linearized", "noise.seed": seed, "noise.amplitude": 2}
    settings["snapshots.fields"] = "state"
    run(kestrel, "kst, minkowski, noise, snapshots", settings, name, threads=threads)
    with h5py.File(kestrel.folder / name / "snapshots" / "000000.h5") as file:
        return np.array([component[:] for component in file["state"].values()])


@pytest.mark.sanitize
def test_noise_is_uniform_and_uncorrelated(kestrel):
    values = noise(kestrel, "out", 3)
    assert values.shape == (30, 8, 8, 8) and 1.99 < abs(values).max() <= 2
    limit = 4 / math.sqrt(values.size)
    assert abs(values.mean()) < limit and values.var() == pytest.approx(4 / 3, rel=limit)
    assert np.unique(values).size == values.size
    for axis in range(4):
        assert abs(np.mean(values * np.roll(values, 1, axis))) < limit * values.var()


def test_noise_depends_on_the_seed_alone(kestrel):
    first = noise(kestrel, "first", 1)
    assert (first == noise(kestrel, "again", 1, threads=2)).all()
    assert not np.isin(first, noise(kestrel, "other", 2)).any()


SHELL = {"domain.geometry": "shell", "domain.range": "0.4, 5"}


@pytest.mark.parametrize(
    "plugins, settings, message",
    [
        ("kst, kerr-schild", {**SHELL, "kerr-schild.spin": 0.5}, "on the ring"),
        ("kst, kerr-schild", {**SHELL, "kerr-schild.spin": "0.1, 0.2"}, "needs 1 or 3 numbers"),
        ("kst, kerr-schild", {**SHELL, "kerr-schild.spin": "0.8, 0.8, 0"}, "longer than 1"),
        ("kst, painleve-gullstrand", {"domain.geometry": "box"}, "at r = 0"),
        ("kst, harmonic-schwarzschild", {"domain.geometry": "box"}, "at r = 0"),
        ("kst, rindler", {}, "for x <= 0"),
        ("kst, gowdy", {"run.start_time": 0}, "for t <= 0"),
        ("kst, kasner", {"run.start_time": -1}, "for t <= 0"),
        ("kst, kasner", {"kasner.exponents": "-0.33, 0.67, 0.66"}, "must each sum to 1"),
        ("kst, gauge-wave", {"gauge-wave.direction": "0, 0, 0"}, "not all zero"),
        ("kst, gauge-wave", {"gauge-wave.direction": "1, 1, 0"}, "depends on y or z"),
        ("kst, minkowski, linear-wave", {"linear-wave.direction": "1, 1, 0"}, "must be along x"),
        ("kst, minkowski, linear-wave, periodic", {"linear-wave.wavelength": 0.4}, "2.5 waves"),
        (
            "kst, minkowski, linear-wave",
            {**SHELL, "domain.geometry": "multipole", "run.equations": "linearized"},
            "not one multipole",
        ),
        ("flawed-wave, minkowski, linear-wave", {}, "evolves the metric"),
    ],
)
def test_bad_input_is_refused(kestrel, plugins, settings, message):
    boundary = "" if "periodic" in plugins else ", frozen-incoming"
    settings = {"run.plugins": f"{plugins}, spectral{boundary}", "run.end_time": 2, **settings}
    path = BUILD / "tests" / "spacetimes" / "flawed"
    done = kestrel("check", kestrel.write(CONFIG), "--plugin-path", path, settings=settings, code=2)
    assert message in done.stderr
