"""The diagnostic `probe`, and the frequency of a run."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from conftest import BUILD, EXAMPLES, mpirun, needs_mpi
from run_support import BLACK_HOLE, LINE, MULTIPOLE, PLUGINS, datasets, results, run, summary_of

PROBED = {"run.plugins": PLUGINS + ", probe", "probe.at": "0.3, 0.55, 1"}
SHORT = {"run.end_time": 0.002, "run.output_interval": 0.001}
SHELL = {
    **BLACK_HOLE,
    **SHORT,
    "run.plugins": BLACK_HOLE["run.plugins"] + ", probe",
    "domain.subdomains": 2,
    "probe.at": "3, -2, 4, 0, 0, 11.9",
}
BOX = {
    **SHORT,
    "run.plugins": "kst, minkowski, upwind, frozen-incoming, gaussian, probe",
    "domain.geometry": "box",
    "domain.range": "0, 1",
    "upwind.points": "14, 12, 13",
    "upwind.order": 5,
    "gaussian.center": "0.5, 0.4, 0.6",
    "gaussian.width": 0.6,
    "probe.at": "0.31, 0.77, 0.49",
}


def series_of(kestrel, settings):
    run(kestrel, "out", settings)
    return datasets(kestrel.folder / "out" / "series.h5")


@pytest.mark.parametrize("geometry", ["line", "multipole"])
def test_a_pulse_along_one_axis(kestrel, geometry):
    """Within subdomains, on an edge between them and at an end."""
    settings = {**MULTIPOLE, **SHELL, "domain.geometry": geometry, "domain.j": 0}
    settings.update({"spectral.points": 32, "probe.at": "4.3, 6.9, 8.123, 11.9"})
    if geometry == "line":
        settings["run.plugins"] = PROBED["run.plugins"]
    series = series_of(kestrel, settings)
    places = np.array([4.3, 6.9, 8.123, 11.9])
    values = np.array([series[f"g_zz@{x}"][0] for x in places])
    pulse = np.exp(-(((places - 7) / 2) ** 2))
    assert values / values[1] == pytest.approx(pulse / pulse[1], abs=1e-11)
    assert values[1] != 0


def test_the_members_of_a_multiplet(kestrel):
    """At a grid point the probes are the stored values, and the columns left out are zero."""
    settings = {**SHELL, **MULTIPOLE, "run.plugins": SHELL["run.plugins"], "domain.j": 3}
    series = series_of(kestrel, {**settings, "probe.at": 6.9})
    members = ["", ".cos1", ".sin1", ".cos2", ".sin2", ".cos3", ".sin3"]
    final = datasets(kestrel.folder / "out" / "final.h5")
    for path in (path for path in final if path.startswith("state/")):
        probed = [series.get(f"{path[6:]}{member}@6.9", [0])[-1] for member in members]
        assert probed == pytest.approx(final[path][23, :, 0], abs=1e-22)
    assert series["M_xxy.sin3@6.9"][-1] != 0


def test_a_black_hole_in_a_shell(kestrel):
    """In Kerr-Schild coordinates g_ij = δ_ij + 2 x_i x_j / r³, also at a pole."""
    plugins = "kst, kerr-schild, spectral, frozen-incoming, probe"
    settings = {"run.plugins": plugins, "run.equations": "nonlinear", "probe.fields": "state.g"}
    series = series_of(kestrel, {**SHELL, **settings, "spectral.points": "24, 6, 11"})
    for x in ([3, -2, 4], [0, 0, 11.9]):
        metric = np.eye(3) + 2 * np.outer(x, x) / np.linalg.norm(x) ** 3
        for i, j in zip(*np.triu_indices(3)):
            name = f"state.g_{'xyz'[i]}{'xyz'[j]}@{x[0]}_{x[1]}_{x[2]}"
            assert series[name][0] == pytest.approx(metric[i, j], abs=1e-10)


def test_a_pulse_in_a_box(kestrel):
    series = series_of(kestrel, {**BOX, "gaussian.weights": ", ".join(["1"] * 30)})
    pulse = 1e-8 * np.exp(-(0.19**2 + 0.37**2 + 0.11**2) / 0.6**2)
    # Eight points along each axis, with h/width = 0.15.
    assert series["g_xy@0.31_0.77_0.49"][0] == pytest.approx(pulse, rel=1e-5, abs=0)


@pytest.mark.parametrize("settings", [SHELL, BOX], ids=["shell", "box"])
@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=needs_mpi)])
def test_threads_and_ranks_change_no_bit(kestrel, settings, ranks):
    run(kestrel, "alone", settings)
    run(kestrel, "shared", settings, **({"launcher": mpirun(2)} if ranks > 1 else {"threads": 2}))
    assert results(kestrel.folder / "shared") == results(kestrel.folder / "alone")


def test_a_restart_changes_no_bit_and_a_probe_no_result(kestrel):
    run(kestrel, "whole", PROBED)
    run(kestrel, "parts", {**PROBED, "run.end_time": 0.4})
    run(kestrel, "parts", PROBED, "--resume")
    assert results(kestrel.folder / "parts") == results(kestrel.folder / "whole")
    run(kestrel, "plain")
    assert len({results(kestrel.folder / name)["final.h5"] for name in ("plain", "whole")}) == 1


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({**PROBED, "probe.at": "0.5, 1.01"}, "[probe] at: x = 1.01 lies outside"),
        ({**PROBED, "probe.at": "0.5, 0.5"}, "has already"),
        ({**PROBED, "probe.fields": "g, K"}, 'no field "k"; choose from g, P, M,'),
        ({"run.plugins": PROBED["run.plugins"]}, "[probe] at: is required"),
        ({**SHELL, "probe.at": 5}, "needs x, y, z"),
        ({**SHELL, "probe.at": "1, 1, 1"}, "x, y, z = 1, 1, 1 lies outside"),
        ({**SHELL, "domain.geometry": "multipole", "probe.at": -5}, "r = -5 lies outside"),
        ({**BOX, "probe.at": "0.5, 0.5, 2"}, "lies outside"),
    ],
)
def test_mistakes_are_refused(kestrel, settings, cause):
    assert cause in run(kestrel, "no", settings, code=2).stderr


def test_a_mode_rings_at_the_frequency_of_its_eigenvalue(kestrel):
    problem = {"kst.gamma": 0, "spectral.points": 32}
    modes = kestrel.json("modes", kestrel.write(LINE), "--output", "modes", settings=problem)
    index, mode = next(pair for pair in enumerate(modes["modes"]) if pair[1]["frequency"] > 0)
    assert (mode["growth_rate"], mode["frequency"]) == pytest.approx((-0.219771, 1.3183), abs=1e-5)
    plugins = PLUGINS.replace("gaussian", "mode")
    settings = {**problem, "mode.file": "modes/modes.h5", "mode.index": index, "run.end_time": 12}
    by_energy = summary_of(kestrel, "energy", {**settings, "run.plugins": plugins})
    settings.update({"run.plugins": plugins + ", probe", "probe.at": 0.5})
    probed = summary_of(kestrel, "probe", settings)
    for summary in (by_energy, probed):
        assert abs(summary["frequency"] - mode["frequency"]) < summary["frequency_error"] < 1e-4
    miss = abs(probed["growth_rate_probes"] - mode["growth_rate"])
    assert miss < probed["growth_rate_probes_error"]
    assert "frequency      1.318" in run(kestrel, "probe", settings, "--resume").stdout


def test_a_real_mode_has_no_frequency(kestrel):
    settings = {"kst.gamma": 0, "run.end_time": 20}
    assert "probe" in summary_of(kestrel, "energy", settings)["reasons"]["frequency"]
    probed = summary_of(kestrel, "probe", {**PROBED, **settings})
    assert probed["frequency"] == 0
    assert probed["growth_rate_probes"] == pytest.approx(0.994867, abs=1e-5)


@pytest.mark.parametrize("interval", [0.1, 1.1])
def test_rows_that_skip_a_period_give_no_frequency(kestrel, interval):
    """Three points on a periodic line hold one wave, of the frequency 2π."""
    settings = {
        "run.plugins": "generalized-harmonic, minkowski, spectral, periodic, gaussian, probe",
        "domain.range": "0, 1",
        "spectral.points": 3,
        "run.end_time": 100 * interval,
        "run.output_interval": interval,
        "run.time_step": 0.01,
        "probe.at": 0.2,
        "probe.fields": "Phi_xyz",
    }
    summary = summary_of(kestrel, "out", settings)
    if interval < 0.5:
        assert abs(summary["frequency"] - 2 * np.pi) < summary["frequency_error"] < 1e-4
    else:
        assert "shorter run.output_interval" in summary["reasons"]["frequency"]


@pytest.mark.long
def test_a_black_hole_rings_down(kestrel):
    """Leaver's continued fraction gives the quasinormal mode of a scalar wave at l = 1."""
    project = shutil.copytree(EXAMPLES / "plugin", kestrel.folder / "wave")
    variables = {**os.environ, "PKG_CONFIG_PATH": str(BUILD / "meson-uninstalled")}
    for words in (["meson", "setup", "build"], ["ninja", "-C", "build"]):
        subprocess.run(words, cwd=project, env=variables, check=True)
    words = (project / "ringdown.ini", "--plugin-path", project / "build", "--force", "-o", "out")

    def assert_rings(summary, tolerance):
        miss = complex(summary["frequency"] - 0.292936, summary["growth_rate_probes"] + 0.097660)
        assert abs(miss) < summary["frequency_error"] + 1e-6 < tolerance

    assert_rings(kestrel.json("run", *words), 1e-4)
    # The echo from the boundary arrives, and the window is left to the fit.
    echo = kestrel.json("run", *words, "--unset", "run.fit_window", settings={"run.end_time": 200})
    assert_rings(echo, 1e-2)
    assert any("only for a time" in warning for warning in echo["warnings"])
