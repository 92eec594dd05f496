"""What `kestrel run` measures, and what it refuses."""

import json
import math

import h5py
import numpy as np
import pytest
from conftest import DATA, EXAMPLES, column, read_csv
from run_support import MULTIPOLE, datasets, run, summary_of, times_in

RINDLER = (EXAMPLES / "rindler.ini").read_text().split("[compare]")[0]
RATES = ["growth_rate", "growth_rate_integral", "growth_rate_constraints"]


def eigenvalue(background, gamma, z_hat="0", j=""):
    for row in read_csv(DATA / "reference/spectra.csv"):
        if list(row.values())[:4] == [background, gamma, z_hat, j]:
            return float(row["growth_rate"])
    raise KeyError(gamma)


def assert_rates(summary, expected, largest_error, keys=RATES):
    """1e-5 allows for the resolution, which the error of a fit knows nothing of."""
    for key in keys:
        assert abs(summary[key] - expected) <= summary[key + "_error"] + 1e-5, key
        assert summary[key + "_error"] < largest_error, key


@pytest.mark.sanitize
def test_summary_table_and_plot(kestrel):
    settings = {"kst.gamma": 0, "run.end_time": 20}
    table = run(kestrel, "out", settings, plots=True).stdout
    summary = json.loads((kestrel.folder / "out/summary.json").read_text())
    assert (summary["status"], summary["final_time"], summary["warnings"]) == ("finished", 20, [])
    assert summary["steps"] * summary["time_step"] == pytest.approx(20)
    assert_rates(summary, eigenvalue("rindler", "0"), 0.01, RATES[:2])
    assert "energy       0.99" in table
    (kestrel.folder / "out/history.svg").unlink()
    kestrel("plot", "out")
    assert "fit: growth rate 0.99" in (kestrel.folder / "out/history.svg").read_text()


@pytest.mark.parametrize("gamma, z_hat, j", [("-16", "-0.25", "1"), ("-4", "-0.25", "0")])
def test_multipole_rates_are_the_eigenvalues(kestrel, gamma, z_hat, j):
    settings = {**MULTIPOLE, "kst.gamma": gamma, "kst.z_hat": z_hat, "domain.j": j}
    summary = summary_of(
        kestrel, "out", {**settings, "run.end_time": 300, "run.output_interval": 1}
    )
    assert_rates(summary, eigenvalue("painleve-gullstrand", gamma, z_hat, j), 5e-4)


def test_an_oscillating_mode_has_the_rate_of_its_eigenvalue(kestrel):
    settings = {**MULTIPOLE, "kst.gamma": -4, "domain.j": 2, "spectral.points": 20}
    summary = summary_of(
        kestrel, "out", {**settings, "run.end_time": 1500, "run.output_interval": 2}
    )
    modes = kestrel.json("modes", "out/config.ini")
    assert modes["modes"][0]["frequency"] > 0.1
    assert_rates(summary, modes["growth_rate"], 2e-4)


def test_on_a_plateau_the_integral_shows_no_growth(kestrel):
    """The stationary remainder has a steady integral, which is all truncation error."""
    settings = {**MULTIPOLE, "kst.family": "physical", "kst.gamma": -3.65, "kst.zeta": -0.17}
    settings.update({"kst.z_hat": -0.39, "domain.j": 2, "spectral.points": 16})
    summary = summary_of(
        kestrel, "out", {**settings, "run.end_time": 2000, "run.output_interval": 10}
    )
    assert "constant" in summary["warnings"][-1]
    assert abs(summary["growth_rate_integral"]) > 10 * summary["growth_rate_error"]
    for key in RATES[:2]:
        assert abs(summary[key]) <= summary[key + "_error"] < 1e-3


def test_the_error_covers_the_time_step_of_fast_growth(kestrel):
    """At γ = 5 the amplitude gains an e-fold in each automatic step."""
    settings = {**MULTIPOLE, "kst.gamma": 5, "kst.z_hat": -0.4}
    settings.update({"run.end_time": 30, "run.output_interval": 0.5})
    automatic = summary_of(kestrel, "automatic", settings)
    short = summary_of(kestrel, "short", {**settings, "run.time_step": 0.02})
    assert abs(automatic["growth_rate"] - short["growth_rate"]) > 0.01
    assert_rates(automatic, short["growth_rate"], 0.1, RATES[::2])


def test_a_power_law_has_no_rate(kestrel):
    summary = summary_of(kestrel, "out", {"kst.gamma": -1, "run.end_time": 60})
    assert (
        summary["growth_rate"] is summary["growth_rate_integral"] is summary["fit_window"] is None
    )
    assert "power of time" in summary["reasons"]["growth_rate"]


def test_a_barely_excited_mode_is_not_guessed_at(kestrel):
    settings = {"spectral.points": 48, "gaussian.width": 0.1}
    summary = kestrel.json("run", kestrel.write(RINDLER), settings=settings)
    assert summary["growth_rate"] is None and "too short" in summary["reasons"]["growth_rate"]
    settings["run.end_time"] = 16
    summary = kestrel.json("run", kestrel.write(RINDLER), "--force", settings=settings)
    assert_rates(summary, 1.5, 0.02, RATES[:2])
    assert summary["fit_window"][0] > 9


def test_the_users_window(kestrel):
    settings = {"kst.gamma": 0, "run.end_time": 12, "run.fit_window": "6, 10"}
    summary = summary_of(kestrel, "out", settings)
    assert summary["fit_window"] == summary["fit_window_constraints"] == [6, 10]
    energy = column(kestrel.folder / "out/series.csv", "energy")
    slope = math.log(energy[100] / energy[60]) / 8
    assert summary["growth_rate"] == pytest.approx(slope, abs=summary["growth_rate_error"])


@pytest.mark.parametrize(
    "settings, reason",
    [
        ({"gaussian.amplitude": 0}, "zero"),
        ({"run.end_time": 0.3}, "too short"),
        ({"run.plugins": "kst, rindler, spectral, frozen-incoming, gaussian"}, "no diagnostic"),
    ],
)
def test_a_missing_rate_has_its_reason(kestrel, settings, reason):
    summary = summary_of(kestrel, "out", settings)
    for key in RATES:
        assert summary[key] is None and reason in summary["reasons"][key]


def test_the_default_output_interval(kestrel):
    text = RINDLER.replace("output_interval = 0.1", "")
    settings = {"spectral.points": 16, "run.end_time": 7}
    kestrel("run", kestrel.write(text), "--output", "out", settings=settings)
    assert times_in(kestrel.folder / "out") == [k / 50 for k in range(351)]


def test_steps_are_equal_and_no_longer_than_asked(kestrel):
    summary = summary_of(kestrel, "out", {"run.time_step": 0.003})
    assert summary["steps"] == 340 and summary["time_step"] == pytest.approx(0.1 / 34)


@pytest.mark.sanitize
def test_a_blow_up_keeps_its_output_and_the_rate_before_it(kestrel):
    settings = {"run.equations": "nonlinear", "run.subtract_background": True, "kst.gamma": 0}
    done = run(kestrel, "out", {**settings, "run.end_time": 60}, "--json", code=3, plots=True)
    summary = json.loads(done.stdout)
    assert summary["status"] == "blew-up" and summary["message"] in done.stderr
    assert_rates(summary, eigenvalue("rindler", "0"), 0.03, RATES[:2])
    assert summary["fit_window"][1] < summary["final_time"] < 60
    folder = kestrel.folder / "out"
    assert 0 <= summary["final_time"] - times_in(folder)[-1] < 0.1
    assert list(datasets(folder / "series.h5")["time"]) == times_in(folder)
    assert np.isfinite(datasets(folder / "final.h5")["state/g_xx"]).all()
    with h5py.File(folder / "final.h5") as file:
        assert file.attrs["time"] == summary["final_time"]
    assert (folder / "history.png").exists()


def test_growth_from_an_unstable_step_is_no_rate(kestrel):
    stable = summary_of(kestrel, "stable", {"run.output_interval": 1})["time_step"]
    step = 1.3 * stable
    settings = {"run.time_step": step, "run.output_interval": step, "run.end_time": 150 * step}
    done = run(kestrel, "out", settings, "--json")
    assert "exceeds the stability limit" in done.stderr
    summary = json.loads(done.stdout)
    assert summary["growth_rate"] is None and "time_step" in summary["reasons"]["growth_rate"]
    assert "stability" not in run(kestrel, "short", {"run.time_step": stable}).stderr


def test_a_plain_norm_is_labelled(kestrel):
    text = RINDLER
    text = text.replace("einstein-christoffel", "physical\nzeta = 0.5").replace("1/3", "-2")
    settings = {"spectral.points": 16, "run.end_time": 0.5}
    table = kestrel("run", kestrel.write(text), "--output", "out", settings=settings).stdout
    summary = json.loads((kestrel.folder / "out/summary.json").read_text())
    note = summary["columns"]["energy"]["note"]
    assert "plain" in note and note in table


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"run.end_time": 0}, "end_time: it must be later than the start time, 0"),
        ({"run.start_time": 2}, "later than the start time, 2"),
        ({"run.output_interval": 1e-9}, "rows, and the limit is 10000000"),
        ({"run.time_step": 1e-13}, "time_step: the run would take 1e+13 steps"),
        ({"run.end_time": 1e300, "run.output_interval": 1e299}, "end_time: the run would take"),
        ({"run.start_time": 1e15, "run.end_time": 1e15 + 1}, "too close"),
        ({"run.fit_window": "5, 6"}, "fit_window: it lies outside the run"),
    ],
)
def test_bad_times_are_refused_before_any_work(kestrel, settings, message):
    assert message in run(kestrel, "out", settings, code=2).stderr
    assert not (kestrel.folder / "out").exists()


@pytest.mark.long
@pytest.mark.parametrize(
    "settings, code",
    [
        ({}, 0),
        ({"run.equations": "linearized"}, 0),
        ({"run.subtract_background": False, "spectral.points": "32, 8, 15"}, 0),
        ({"run.end_time": 400}, 3),
    ],
)
def test_the_black_hole_has_the_papers_rate(kestrel, settings, code):
    summary = kestrel.json("run", EXAMPLES / "schwarzschild.ini", settings=settings, code=code)
    assert [summary[key] for key in RATES] == pytest.approx([0.0489] * 3, abs=5e-4)
    assert_rates(summary, 0.048905, 5e-4, RATES[:1])
    # The integral is that of the linear system, so it feels the onset of a blow-up first.
    assert_rates(summary, 0.048905, 5e-3 if code else 1e-3, RATES[1:])
    print({key: (summary[key], summary[key + "_error"]) for key in RATES}, summary["fit_window"])
