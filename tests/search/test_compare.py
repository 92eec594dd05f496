"""`kestrel compare`: true where the methods converge to one answer, and false where they do not."""

import json
import signal

import h5py
import pytest
from conftest import BUILD, EXAMPLES, column
from searching import LINE, SHELL, records, running
from searching import frugal  # noqa: F401

pytestmark = pytest.mark.usefixtures("frugal")

FLAWED = ["--plugin-path", BUILD / "tests/search"]

# The pulse goes round a periodic line.
RING = """\
[run]
plugins = kst, minkowski, spectral, periodic, gaussian, energy
equations = linearized
end_time = 1
output_interval = 0.25
[domain]
geometry = line
range = -1, 1
[kst]
family = einstein-christoffel
gamma = 0
z_hat = 0
[spectral]
points = 32
[gaussian]
center = 0
width = 0.2
amplitude = 1e-8
[compare]
spectral = 24, 32, 40
"""

WAVE = """\
[run]
plugins = kst, gauge-wave, spectral, periodic, energy
end_time = 0.25
output_interval = 0.125
[domain]
geometry = line
range = 0, 1
[kst]
family = einstein-christoffel
gamma = 0
z_hat = 0
[spectral]
points = 16
[upwind]
order = 3
[compare]
spectral = 8, 12, 16
upwind = 20, 30, 50
"""


def of(result, method, key="difference"):
    return [run[key] for run in result["runs"] if run["method"] == method]


def falls(values):
    return all(a > b for a, b in zip(values, values[1:]))


@pytest.mark.long
def test_the_rindler_example_agrees(kestrel):
    result = kestrel.json("compare", EXAMPLES / "rindler.ini", threads=2)
    assert result["agree"] and result["reference"] == "spectral at 128 points"
    assert falls(of(result, "upwind")) and falls(of(result, "spectral"))
    assert all(0.5 < order < 1 for order in result["orders"]["upwind"])


@pytest.mark.sanitize
def test_upwind_approaches_spectral_at_first_order(kestrel):
    config = kestrel.write(LINE + "[compare]\nspectral = 24, 32, 40\nupwind = 401, 101, 161\n")
    result = kestrel.json("compare", config, "--output", "out", threads=2)
    assert result["agree"] and of(result, "upwind", "points") == [101, 161, 401]
    assert result["orders"]["upwind"][-1] == pytest.approx(1, abs=0.2)
    assert falls(of(result, "upwind", "energy_difference"))
    # The estimate knows nothing of the spectral result.
    estimate = result["methods"]["upwind"]["error"]
    assert estimate == pytest.approx(of(result, "upwind")[-1], rel=0.4)

    folder = kestrel.folder / "out"
    assert column(folder / "compare.csv", "difference") == [r["difference"] for r in result["runs"]]
    assert (folder / "convergence.gp").exists() and (folder / "history.gp").exists()
    kestrel("run", config, "--output", "alone", settings={"spectral.points": 32})
    with h5py.File(folder / "compare.h5") as file:
        alone = column(kestrel.folder / "alone/series.csv", "energy")
        assert list(file["spectral/32/energy"]) == alone


@pytest.mark.parametrize("fourth_order, points", [(True, "64, 96, 160"), (False, "100, 160, 256")])
def test_a_derivative_that_is_off_by_one_percent_is_found(kestrel, fourth_order, points):
    config = kestrel.write(RING + f"flawed = {points}\n[flawed]\nfourth_order = {fourth_order}\n")
    short_steps = {"run.time_step_safety": 0.3 if fourth_order else 0.9}
    sound = kestrel.json("compare", config, *FLAWED, settings=short_steps)
    assert sound["agree"]
    assert sound["orders"]["flawed"][-1] == pytest.approx(4 if fourth_order else 2, abs=0.2)
    for factor in [1.01, 0.99]:
        wrong = {"flawed.derivative_factor": factor}
        result = kestrel.json("compare", config, *FLAWED, settings=wrong, code=4)
        assert not result["agree"] and "differ by" in result["objections"][0]
        assert result["methods"]["flawed"]["converges"]


def test_wrong_quadrature_is_found(kestrel):
    config = kestrel.write(RING + "flawed = 80, 120, 200\n[flawed]\nweight_factor = 1.01\n")
    assert "energies differ" in kestrel("compare", config, *FLAWED, code=4).stderr


@pytest.mark.parametrize(
    "spectral, upwind", [("8, 12, 16", "11, 21, 41"), ("8, 10", "11, 21"), ("12", "21")]
)
def test_unresolved_runs_do_not_agree(kestrel, spectral, upwind):
    settings = {"compare.spectral": spectral, "compare.upwind": upwind, "run.end_time": 1}
    assert not kestrel.json("compare", EXAMPLES / "rindler.ini", settings=settings, code=4)["agree"]


def test_a_blow_up_is_a_disagreement(kestrel):
    config = kestrel.write(LINE + "[compare]\nspectral = 8, 12, 48\n")
    settings = {"run.time_step": 0.05, "run.equations": "nonlinear", "run.end_time": 2}
    result = kestrel.json("compare", config, settings=settings, code=4)
    assert not result["agree"] and result["runs"][-1]["status"] == "blow-up"
    assert result["runs"][-1]["difference"] is None and result["runs"][-1]["reasons"]["difference"]


def test_the_gauge_wave_is_its_own_reference(kestrel):
    result = kestrel.json("compare", kestrel.write(WAVE))
    assert result["agree"] and result["reference"] == "the exact solution"
    assert result["orders"]["upwind"] == pytest.approx([3, 3], abs=0.2)
    wrong = WAVE.split("[compare]")[0] + "[compare]\nflawed = 20, 30, 50\n"
    settings = {"flawed.derivative_factor": 1.01}
    done = kestrel("compare", kestrel.write(wrong), *FLAWED, settings=settings, code=4)
    assert "exact solution" in done.stderr


def test_differences_at_rounding_level_agree(kestrel):
    settings = {"run.equations": "nonlinear", "compare.spectral": "64, 80, 96"}
    assert kestrel.json("compare", kestrel.write(RING), settings=settings)["agree"]


@pytest.mark.parametrize(
    "settings",
    [
        {"gaussian.center": 5.5},
        {"gaussian.center": 2},
        {"gaussian.center": 5.5, "run.equations": "nonlinear"},
        {"gaussian.amplitude": 0},
        {"gaussian.amplitude": 1e-14, "run.equations": "nonlinear"},
        {"gaussian.center": 0.5123, "gaussian.width": 1e-4},
        {"run.plugins": "kst, rindler, spectral, frozen-incoming, energy"},
        {"run.plugins": "kst, minkowski, spectral, periodic", "run.equations": "nonlinear"},
    ],
)
def test_nothing_to_compare_is_no_agreement(kestrel, settings):
    config = kestrel.write(LINE + "[compare]\nspectral = 12, 16, 24\nupwind = 21, 41, 81\n")
    done = kestrel("compare", config, "--output", "out", settings=settings, code=4)
    assert "Nothing was compared" in done.stdout and "nothing was compared: " in done.stderr
    assert json.loads((kestrel.folder / "out/summary.json").read_text())["agree"] is False


def test_warnings_of_the_runs_are_given_once(kestrel):
    config = kestrel.write(LINE + "[compare]\nspectral = 8, 40, 48\n")
    warnings = kestrel.json("compare", config, settings={"run.time_step": 0.05}, code=4)["warnings"]
    [unstable] = [warning for warning in warnings if "stability limit" in warning]
    assert unstable.startswith("spectral at 40 points, and likewise 1 more: ")


def test_an_error_that_the_time_step_hides_is_counted(kestrel):
    settings = {"compare.spectral": "64, 80, 96", "run.time_step": 0.0125}
    config = kestrel.write(RING)
    result = kestrel.json("compare", config, "--output", "out", settings=settings)
    kestrel("compare", config, "--output", "fine", settings={**settings, "run.time_step": 0.002})
    with h5py.File(kestrel.folder / "out/compare.h5") as out:
        with h5py.File(kestrel.folder / "fine/compare.h5") as fine:
            error = out["spectral/96/samples"][:] - fine["spectral/96/samples"][:]
    actual = abs(error).mean() / result["scale"]
    assert result["agree"] and max(of(result, "spectral")) < actual / 100
    assert result["methods"]["spectral"]["error"] == pytest.approx(actual, rel=0.1)


def test_a_box_is_scaled_in_proportion(kestrel):
    settings = {"domain.geometry": "box", "spectral.points": "16, 1, 12", "run.end_time": 0.125}
    settings |= {"gauge-wave.direction": "1, 0, 1", "compare.upwind": "12, 16, 24"}
    result = kestrel.json("compare", kestrel.write(WAVE), settings=settings)
    assert of(result, "upwind", "shape") == [[12, 1, 9], [16, 1, 12], [24, 1, 18]]
    assert result["agree"] and result["orders"]["upwind"][-1] == pytest.approx(3, abs=0.3)


def test_a_shell_keeps_its_angular_grid(kestrel):
    config = kestrel.write(SHELL + "[upwind]\norder = 3\n[compare]\nspectral = 12, 16\n")
    settings = {"compare.upwind": "16, 24", "run.end_time": 0.125}
    result = kestrel.json("compare", config, settings=settings)
    assert result["agree"] and of(result, "upwind", "shape") == [[16, 6, 11], [24, 6, 11]]


def test_defaults_bracket_the_points_of_the_config(kestrel):
    config = kestrel.write(LINE + "[upwind]\npoints = 60\norder = 3\n")
    result = kestrel.json("compare", config, settings={"spectral.points": 24})
    assert result["agree"]
    assert [run["points"] for run in result["runs"]] == [16, 24, 36, 40, 60, 90]


@pytest.mark.parametrize(
    "line, cause",
    [
        ("upwnd = 10, 20", 'did you mean "upwind"'),
        ("upwind = 10, 20, 10", "twice"),
        ("upwind = 10, -20", "-20"),
        ("upwind = 10, 20.5", "20.5"),
        ("spectral = 24x8x15", "along x or r"),
        ("spectral = 2, 8, 16", "cannot run at 2"),
    ],
)
def test_bad_input_is_refused_before_any_work(kestrel, line, cause):
    text = LINE + "[compare]\n" + line
    done = kestrel("compare", kestrel.write(text), "--output", "out", code=2)
    assert f"test.ini:{len(text.splitlines())}:" in done.stderr and cause in done.stderr
    assert not (kestrel.folder / "out").exists()


def test_resume_redoes_no_run(kestrel):
    config = kestrel.write(LINE + "[compare]\nupwind = 101:20:181\n")
    folder = kestrel.folder / "out"
    words = kestrel.command("compare", config, "--output", folder)
    with running(kestrel, words, until=lambda: records(folder)) as process:
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 5
    kestrel("compare", config, "--output", folder, "--resume", threads=2)
    assert len(records(folder)) == len(set(records(folder)))
    kestrel("compare", config, "--output", "whole")
    for name in ["compare.csv", "series.csv"]:
        assert (folder / name).read_text() == (kestrel.folder / "whole" / name).read_text()
