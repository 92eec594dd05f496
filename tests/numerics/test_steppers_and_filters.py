"""The plugins that step in time, and those that filter."""

import math

import h5py
import numpy as np
import pytest
from conftest import EXAMPLES, column, mpirun, needs_mpi

ORDERS = {"rk4": 4, "ssp-rk3": 3, "ssp-rk4": 4, "low-storage-rk4": 4, "dormand-prince": 5}
GAUGE_WAVE = EXAMPLES / "apples" / "gauge-wave-harmonic.ini"
HOLE = EXAMPLES / "schwarzschild.ini"
WAVE = "generalized-harmonic, gauge-wave, spectral, periodic, error"


def final_state(kestrel, name, config, settings, *words, **options):
    kestrel("run", config, "--output", name, *words, settings=settings, **options)
    with h5py.File(kestrel.folder / name / "final.h5") as file:
        return np.array([values[:] for values in file["state"].values()])


@pytest.mark.parametrize("stepper, order", ORDERS.items())
def test_a_stepper_has_its_order(kestrel, stepper, order):
    """On nonlinear equations that depend on time, against the exact solution."""
    errors = []
    for steps in (200, 400):
        settings = {
            "run.plugins": f"{WAVE}, {stepper}",
            "run.end_time": 0.5,
            "run.output_interval": 0.5,
            "run.time_step": 1.000001 / steps,
            "spectral.points": 31,
            "gauge-wave.amplitude": 0.1,
        }
        summary = kestrel.json("run", GAUGE_WAVE, "--output", steps, settings=settings)
        errors.append(summary["columns"]["error_l2"]["last"])
    assert summary["stepper"] == stepper
    assert math.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.15)


@pytest.mark.sanitize
@pytest.mark.parametrize("stepper", ORDERS)
def test_a_stepper_restarts_to_the_same_bits(kestrel, stepper):
    settings = {
        "run.plugins": f"kst, painleve-gullstrand, spectral, frozen-incoming, gaussian, {stepper}",
        "run.end_time": 0.5,
        "run.output_interval": 0.25,
        "spectral.points": "12, 5, 9",
    }
    whole = final_state(kestrel, "whole", HOLE, settings)
    kestrel("run", HOLE, "-o", "cut", settings={**settings, "run.wall_time_limit": 1e-9}, code=5)
    assert np.array_equal(final_state(kestrel, "cut", HOLE, settings, "--resume", threads=2), whole)


def test_low_storage_takes_a_longer_step_in_no_more_memory(kestrel):
    parts = "kst, painleve-gullstrand, spectral, frozen-incoming"
    usual, low = (
        kestrel.json("check", HOLE, settings={"run.plugins": parts + more})
        for more in ("", ", low-storage-rk4")
    )
    assert usual["stepper"] == "rk4" and low["time_step"] > 1.2 * usual["time_step"]
    assert low["memory_bytes"] <= usual["memory_bytes"]
    both = {"run.plugins": parts + ", rk4, ssp-rk3"}
    assert "keep one" in kestrel("check", HOLE, settings=both, code=2).stderr


@pytest.mark.parametrize("gamma", [-16, 0])
def test_an_elongated_stepper_takes_the_step_that_the_spectrum_allows(kestrel, gamma):
    """With γ = −16 the fastest eigenvalues are real, and with γ = 0 they are not."""
    plugins = "kst, painleve-gullstrand, spectral, frozen-incoming, ssp-rk4"
    settings = {
        "run.plugins": plugins,
        "kst.gamma": gamma,
        "modes.j": "0, 4",
        "modes.max_points": 2,
    }
    step = kestrel.json("check", HOLE, settings=settings)["time_step"]
    kestrel("modes", HOLE, "-o", "out", settings={**settings, "modes.solver": "dense"})
    table = kestrel.folder / "out" / "spectrum.csv"
    points, rate, frequency = (
        np.array(column(table, key)) for key in ("points", "growth_rate", "frequency")
    )
    values = (np.minimum(rate, 0) + 1j * frequency)[points == 24]

    def growth(length):
        five = (1 + length * values / 6) ** 5
        return max(abs(1 / 25 + 18 / 25 * five + 6 / 25 * five**2))

    assert growth(step) <= 1 + 1e-12 < growth(2 * step)


@pytest.mark.parametrize("points", [21, 31, 41, 51])
def test_the_filter_keeps_the_gauge_wave_alive(kestrel, points):
    settings = {"run.end_time": 30, "run.output_interval": 30, "spectral.points": points}
    kestrel("run", GAUGE_WAVE, settings={**settings, "run.plugins": WAVE}, code=3)
    filtered = {**settings, "run.plugins": WAVE + ", exponential-filter"}
    summary = kestrel.json("run", GAUGE_WAVE, "--output", "filtered", settings=filtered)
    assert summary["columns"]["error_metric_max"]["last"] < 0.05  # a tenth of the amplitude


def test_modes_see_the_damping_of_each_wave(kestrel):
    settings = {
        "run.plugins": "kst, minkowski, spectral, periodic, exponential-filter",
        "domain.range": "0, 2",
        "spectral.points": 7,
        "exponential-filter.strength": 0.5,
        "exponential-filter.order": 4,
        "modes.solver": "dense",
        "modes.max_points": 2,
    }
    kestrel("modes", EXAMPLES / "rindler.ini", "--output", "out", settings=settings)
    table = kestrel.folder / "out" / "spectrum.csv"
    rows = zip(*(column(table, name) for name in ("points", "growth_rate", "frequency")))
    waves = [(rate, frequency / math.pi) for n, rate, frequency in rows if n == 7 and frequency > 1]
    assert {round(k) for _, k in waves} == {1, 2, 3}
    for rate, k in waves:
        assert rate == pytest.approx(-0.5 * 3.5 * (round(k) / 3) ** 4, abs=1e-6)


def test_a_filtered_shell_grows_at_the_rate_of_its_filtered_mode(kestrel):
    parts = "kst, painleve-gullstrand, spectral, frozen-incoming, exponential-filter"
    settings = {
        "run.plugins": parts,
        "spectral.points": "20, 7, 13",
        "exponential-filter.order": 12,
    }
    settings.update({"spherical-filter.max_j": 1, "modes.max_points": 2})
    summary = kestrel.json("modes", HOLE, "--output", "m", settings=settings)
    assert summary["j"] == [0, 1] and 1e-6 < abs(summary["growth_rate"] - 0.0489045) < 1e-3
    settings.update({"run.plugins": parts + ", mode, energy", "mode.file": "m/modes.h5"})
    kestrel(
        "run",
        HOLE,
        "-o",
        "r",
        settings={**settings, "run.equations": "linearized", "run.end_time": 1},
    )
    first, last = column(kestrel.folder / "r" / "series.csv", "energy")
    assert math.log(last / first) / 2 == pytest.approx(summary["growth_rate"], abs=1e-8)


@needs_mpi
def test_a_filter_reaches_across_ranks_along_every_axis(kestrel):
    def state(name, points, direction, ranks=1):
        settings = {
            "run.plugins": "kst, gauge-wave, upwind, periodic, exponential-filter",
            "run.end_time": 0.05,
            "domain.geometry": "box",
            "upwind.points": points,
            "gauge-wave.direction": direction,
            "exponential-filter.order": 2,
        }
        return final_state(kestrel, name, GAUGE_WAVE, settings, launcher=mpirun(ranks))

    along_z = state("z", "8, 1, 16", "0, 0, 1")
    assert np.array_equal(state("ranks", "8, 1, 16", "0, 0, 1", ranks=2), along_z)
    along_y = state("y", "1, 16, 8", "0, 1, 0")
    assert np.sum(along_y**2) == pytest.approx(np.sum(along_z**2), rel=1e-12)


@pytest.mark.parametrize(
    "settings, cause",
    [
        (
            {
                "run.plugins": "kst, painleve-gullstrand, upwind, frozen-incoming, "
                "exponential-filter"
            },
            "needs Chebyshev",
        ),
        ({"spherical-filter.max_j": 4}, "resolve only j from 0 to 3"),
    ],
)
def test_a_filter_that_does_not_fit_is_refused(kestrel, settings, cause):
    assert cause in kestrel("check", HOLE, settings=settings, code=2).stderr
