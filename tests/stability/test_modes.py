"""`kestrel modes`, and its eigenfunctions as initial data."""

import math
import random
from collections import defaultdict

import h5py
import numpy as np
import pytest
from conftest import DATA, EXAMPLES, column, read_csv

HOLE = EXAMPLES / "search.ini"
RINDLER = EXAMPLES / "rindler.ini"
PARTS = "kst, painleve-gullstrand, {}, frozen-incoming"
UPWIND = {"run.plugins": PARTS.format("upwind")}
KINEMATICAL = {"k_hat": 0.7, "a_hat": 0.3, "b_hat": -0.2, "c_hat": 0.15, "d_hat": 0.4, "e_hat": 1.3}
FLAT = """
[run]
plugins = kst, minkowski, spectral, periodic
[domain]
geometry = line
range = 0, 1
[kst]
family = einstein-christoffel
gamma = 0
z_hat = 0
[spectral]
points = 7
"""


def modes(kestrel, config, settings, folder="modes", **options):
    return kestrel.json(
        "modes", config, "--output", folder, "--force", settings=settings, **options
    )


def leaders(summary):
    """The fastest converged mode of each j."""
    return {mode["j"]: mode for mode in reversed(summary["modes"])}


def value(mode):
    return complex(mode["growth_rate"], mode["frequency"])


def reference_cases():
    cases = defaultdict(list)
    for row in read_csv(DATA / "reference" / "spectra.csv"):
        cases[row["background"], row["gamma"], row["z_hat"]].append(row)
    quick = {("kerr-schild", "-16", "-0.25"), ("rindler", "0", "0")}
    return [
        pytest.param(key, rows, id=" ".join(key), marks=[] if key in quick else pytest.mark.long)
        for key, rows in cases.items()
    ]


@pytest.mark.parametrize("key, rows", reference_cases())
def test_reference_spectra(kestrel, key, rows):
    background, gamma, z_hat = key
    settings = {
        "run.plugins": f"kst, {background}, spectral, frozen-incoming",
        "kst.gamma": gamma,
        "kst.z_hat": z_hat,
        "spectral.points": 40,
    }
    config = RINDLER if background == "rindler" else EXAMPLES / "schwarzschild.ini"
    summary = modes(kestrel, config, settings)
    assert summary["converged"]
    for row in rows:
        expected = complex(float(row["growth_rate"]), float(row["frequency"]))
        assert abs(value(leaders(summary)[int(row["j"]) if row["j"] else None]) - expected) < 1e-5


def test_the_papers_rate_on_any_threads(kestrel):
    config = EXAMPLES / "schwarzschild.ini"
    summary = modes(kestrel, config, {})
    assert summary["growth_rate"] == pytest.approx(0.048904, abs=1e-6)
    assert (summary["stability"], summary["j"]) == ("unstable", [0, 1, 2, 3])
    assert sorted(leaders(summary)) == [0, 1, 2, 3]
    assert (summary["modes"][0]["j"], summary["modes"][0]["constraints"]) == (1, "violating")
    assert modes(kestrel, config, {}, threads=2)["modes"] == summary["modes"]


@pytest.mark.parametrize(
    "settings, largest",
    [
        ({"spectral.points": 18}, 3e-4),
        ({**UPWIND, "upwind.order": 5, "upwind.points": 81}, 3e-4),
        ({**UPWIND, "upwind.order": 3, "upwind.points": 101}, 5e-3),
    ],
)
def test_the_error_covers_the_true_rate(kestrel, settings, largest):
    summary = modes(kestrel, HOLE, {"modes.j": 1, **settings})
    assert summary["converged"]
    assert abs(summary["growth_rate"] - 0.048905) < summary["growth_rate_error"] < largest


@pytest.mark.parametrize(
    "radius, rate",
    [
        pytest.param(6.9, 0.040121, marks=pytest.mark.long),
        pytest.param(11.9, 0.048905, marks=pytest.mark.long),
        pytest.param(21.9, 0.034707, marks=pytest.mark.long),
        (41.9, 0.023503),
    ],
)
def test_outer_radius_across_subdomains(kestrel, radius, rate):
    settings = {
        "modes.j": 1,
        "domain.range": f"1.9, {radius}",
        "domain.subdomains": 3,
        "domain.spacing": "logarithmic",
        "spectral.points": 18,
    }
    assert modes(kestrel, HOLE, settings)["growth_rate"] == pytest.approx(rate, abs=1e-6)


def test_rates_scale_with_the_mass(kestrel):
    settings = {"modes.j": 1, "painleve-gullstrand.mass": 1000, "domain.range": "1900, 11900"}
    summary = modes(kestrel, HOLE, settings)
    assert summary["growth_rate"] == pytest.approx(0.048904e-3, abs=1e-9)
    assert (summary["stability"], summary["modes"][0]["constraints"]) == ("unstable", "violating")


def test_only_z_hat_of_the_kinematical_parameters_matters_on_a_black_hole(kestrel):
    """In coordinates whose slices are flat, so that the background's D vanishes."""
    plain = {"modes.j": 1, "spectral.points": 20}
    changed = {**plain, **{f"kst.{key}": number for key, number in KINEMATICAL.items()}}
    first, second = (modes(kestrel, HOLE, settings)["modes"][:2] for settings in (plain, changed))
    assert [value(mode) for mode in second] == pytest.approx([value(m) for m in first], abs=1e-8)
    assert modes(kestrel, HOLE, {**changed, "kst.z_hat": -0.42})["growth_rate"] < 0.005


def test_no_kinematical_parameter_matters_on_rindler(kestrel):
    settings = {"kst.family": "physical", "kst.zeta": -1, "kst.gamma": 0, "spectral.points": 24}
    plain = modes(kestrel, RINDLER, settings)
    changes = {f"kst.{key}": number for key, number in {**KINEMATICAL, "z_hat": 0.6}.items()}
    changed = modes(kestrel, RINDLER, {**settings, **changes})
    for kind in ("modes", "set_aside"):
        assert value(changed[kind][0]) == pytest.approx(value(plain[kind][0]), abs=1e-8)
    assert plain["converged"] and plain["growth_rate"] == pytest.approx(0.994867, abs=1e-5)
    drifting = plain["set_aside"][0]
    assert drifting["growth_rate"] == pytest.approx(0.241, abs=1e-3)
    assert drifting["other_growth_rate"] < 0.2


@pytest.mark.parametrize("gamma", [-1, -2])
def test_a_defective_zero_is_marginal(kestrel, gamma):
    summary = modes(kestrel, RINDLER, {"kst.gamma": gamma, "spectral.points": 24})
    assert (summary["converged"], summary["stability"]) == (True, "marginal")
    assert abs(summary["growth_rate"]) < 1e-9


def test_a_runaway_eigenvalue_is_never_stable(kestrel):
    settings = {"kst.gamma": 0.55, "spectral.points": 24}
    summary = modes(kestrel, RINDLER, settings)
    assert not summary["converged"] and summary["stability"] == "unresolved"
    assert summary["growth_rate"] == summary["set_aside"][0]["growth_rate"] > 1
    text = kestrel("modes", RINDLER, "--output", "text", settings=settings).stdout
    assert "NOT CONVERGED" in text and "Set aside" in text


def test_a_crowd_of_drifting_eigenvalues_finds_no_partners(kestrel):
    settings = {
        "run.plugins": "kst, rindler, upwind, frozen-incoming",
        "upwind.points": 41,
        "kst.gamma": 0,
    }
    summary = modes(kestrel, RINDLER, settings)
    growing = [mode for mode in summary["modes"] if mode["growth_rate"] > 1e-6]
    assert len(growing) == 1 and len(summary["set_aside"]) > 30
    assert abs(growing[0]["growth_rate"] - 0.994867) < growing[0]["error"]


@pytest.mark.sanitize
def test_flat_space_keeps_its_zero_and_its_waves(kestrel):
    summary = modes(kestrel, kestrel.write(FLAT), {"modes.count": 12})
    assert (summary["converged"], summary["stability"]) == (True, "marginal")
    assert max(abs(mode["growth_rate"]) for mode in summary["modes"]) < 1e-9
    waves = {round(mode["frequency"] / (2 * math.pi), 8) for mode in summary["modes"]}
    assert waves == {0, 1, 2, 3}


def test_damping_tells_violating_modes_from_satisfying_ones(kestrel):
    """Generalized harmonic damps what violates the constraints, and leaves true waves alone."""
    settings = {
        "run.plugins": "generalized-harmonic, minkowski, spectral, periodic",
        "generalized-harmonic.gamma0": 1,
        "generalized-harmonic.gamma2": 1.5,
        "spectral.points": 5,
        "modes.count": 100,
    }
    waves = [
        m for m in modes(kestrel, kestrel.write(FLAT), settings)["modes"] if m["frequency"] > 1
    ]
    found = {(mode["growth_rate"] < -1e-6, mode["constraints"]) for mode in waves}
    assert found == {(True, "violating"), (False, "satisfying")}


def compare_solvers(kestrel, seed, points):
    draw = random.Random(seed)
    settings = {
        "kst.gamma": -math.exp(draw.uniform(0, 3.5)),
        "kst.zeta": draw.uniform(-1.6, -0.05),
        "kst.z_hat": draw.choice([draw.uniform(-0.6, -0.35), draw.uniform(-0.3, 0.5)]),
        "modes.j": draw.choice([0, 1, 1, 2, 3, 6, 12]),
        "domain.range": f"1.9, {draw.uniform(6, 16)}",
        "spectral.points": points,
    }
    fast = modes(kestrel, HOLE, settings)
    dense = modes(kestrel, HOLE, {**settings, "modes.solver": "dense"})
    assert fast["growth_rate"] == pytest.approx(dense["growth_rate"], abs=1e-7), settings
    assert (fast["converged"], fast["stability"]) == (dense["converged"], dense["stability"])
    if dense["converged"]:
        assert value(fast["modes"][0]) == pytest.approx(value(dense["modes"][0]), abs=1e-7)


@pytest.mark.parametrize("seed", [1, 2])
def test_iteration_agrees_with_the_whole_spectrum(kestrel, seed):
    compare_solvers(kestrel, seed, 16)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(100, 160))
def test_iteration_agrees_with_the_whole_spectrum_widely(kestrel, seed):
    compare_solvers(kestrel, seed, 24)


def rates_of_run(kestrel, config, settings):
    """The growth rate of the energy over each output interval."""
    kestrel("run", config, "--output", "run", "--force", settings=settings)
    series = kestrel.folder / "run" / "series.csv"
    return np.diff(np.log(column(series, "energy"))) / (2 * np.diff(column(series, "time")))


def run_settings(method, extra):
    return {
        "run.plugins": PARTS.format(method) + ", mode, energy",
        "run.equations": "linearized",
        "run.end_time": 2,
        "run.output_interval": 0.5,
        "mode.file": "modes/modes.h5",
        **extra,
    }


def test_a_run_from_a_mode_grows_at_its_rate(kestrel):
    listed = modes(kestrel, HOLE, {"modes.j": "1, 2"})["modes"]
    odd = next(i for i, mode in enumerate(listed) if mode["parity"] == "odd")
    multipole = {"domain.geometry": "multipole", "domain.j": 1}
    cases = [
        (0, "spectral", {**multipole, "spectral.points": 20, "domain.subdomains": 2}, 1e-5),
        (0, "upwind", {**multipole, "upwind.order": 5, "upwind.points": 201}, 1e-5),
        (0, "spectral", {"spectral.points": "28, 6, 11", "mode.j": 1}, 1e-5),
        (1, "spectral", {"spectral.points": "24, 7, 13", "mode.j": 2}, 1e-8),
        (odd, "spectral", {"spectral.points": "24, 6, 11", "mode.index": odd}, 1e-8),
    ]
    for index, method, extra, tolerance in cases:
        rates = rates_of_run(kestrel, HOLE, run_settings(method, extra))
        assert rates == pytest.approx(listed[index]["growth_rate"], abs=tolerance), extra


@pytest.mark.sanitize
def test_an_oscillating_mode_on_a_line(kestrel):
    """The energies of the two phases add up to a pure exponential."""
    listed = modes(kestrel, RINDLER, {"kst.gamma": 0, "spectral.points": 20})["modes"]
    index = next(i for i, mode in enumerate(listed) if mode["frequency"] > 1)
    total = 0
    for phase in (0, math.pi / 2):
        settings = {
            "run.plugins": "kst, rindler, spectral, frozen-incoming, mode, energy",
            "kst.gamma": 0,
            "spectral.points": 24,
            "run.end_time": 0.3,
            "mode.file": "modes/modes.h5",
            "mode.index": index,
            "mode.phase": phase,
        }
        rates_of_run(kestrel, RINDLER, settings)
        total += np.array(column(kestrel.folder / "run" / "series.csv", "energy"))
    assert np.diff(np.log(total)) / 0.2 == pytest.approx(listed[index]["growth_rate"], abs=1e-4)


def test_a_stored_wave_fits_any_periodic_grid(kestrel):
    """The file holds a wave of one period on 6 points, so its energy is the same on finer ones."""
    energies = []
    for grid in (
        {"spectral.points": 6},
        {"spectral.points": 11},
        {"spectral.points": "8, 4, 4", "domain.geometry": "box"},
    ):
        settings = {
            "run.plugins": "kst, minkowski, spectral, periodic, mode, energy",
            "run.equations": "linearized",
            "run.end_time": 0.01,
            "mode.file": DATA / "modes-format-1.h5",
            "mode.index": 1,
            "mode.amplitude": 1,
        }
        rates_of_run(kestrel, kestrel.write(FLAT), {**settings, **grid})
        energies.append(column(kestrel.folder / "run" / "series.csv", "energy")[0])
    assert energies[0] > 0.1 and energies == pytest.approx([energies[0]] * 3, rel=1e-12)


@pytest.mark.long
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"domain.geometry": "multipole", "run.equations": "linearized"},
        {
            "domain.geometry": "multipole",
            "run.equations": "linearized",
            "run.plugins": PARTS.format("upwind") + ", gaussian, energy",
            "upwind.order": 5,
            "upwind.points": 101,
        },
    ],
)
def test_runs_from_a_gaussian_agree_with_modes(kestrel, settings):
    config = EXAMPLES / "schwarzschild.ini"
    rate = modes(kestrel, config, {"modes.j": 1})["growth_rate"]
    run = kestrel.json("run", config, "--output", "run", settings=settings)
    assert run["growth_rate"] == pytest.approx(rate, abs=2e-4)


@pytest.mark.sanitize
def test_files_and_the_choice_of_a_mode(kestrel):
    summary = modes(kestrel, HOLE, {"modes.j": "0, 1", "spectral.points": 20})
    folder = kestrel.folder / "modes"
    rows = [row for row in read_csv(folder / "modes.csv") if row["status"] == "converged"]
    assert [float(row["growth_rate"]) for row in rows] == [
        mode["growth_rate"] for mode in summary["modes"]
    ]
    with h5py.File(folder / "modes.h5") as file:
        assert file["modes/0"].attrs["growth_rate"] == summary["growth_rate"]
        assert file["modes/0/real"].shape == (30, 20, 3)
        assert np.abs(file["modes/0/real"]).max() == pytest.approx(1)
        assert file["coordinate"][[0, -1]] == pytest.approx([1.9, 11.9])
    assert all((folder / f"{name}.gp").exists() for name in ("spectrum", "rates", "shape"))

    for change, cause in [
        ({"mode.index": 99}, "counted from 0"),
        ({"mode.j": 3}, "holds 0 converged modes of this j"),
        ({"mode.file": "absent.h5"}, "there is no file"),
        ({"mode.file": "modes/modes.csv"}, "is not the modes.h5"),
        ({"domain.range": "1.9, 8"}, "range 1.9, 11.9"),
        ({"spectral.points": "12, 5, 9"}, "keeps only j <= 0"),
        ({"domain.geometry": "multipole", "domain.j": 2}, "domain.j = 2"),
        (
            {"run.plugins": "generalized-harmonic, kerr-schild, spectral, frozen-incoming, mode"},
            "another formulation",
        ),
    ]:
        settings = run_settings("spectral", {"spectral.points": "8, 6, 11", **change})
        assert cause in kestrel("run", HOLE, "--output", "run", settings=settings, code=2).stderr


@pytest.mark.parametrize(
    "config, settings, cause",
    [
        (RINDLER, {"run.plugins": "kst, gauge-wave, spectral, frozen-incoming"}, "depends on time"),
        (RINDLER, {"domain.geometry": "box"}, "not in a box"),
        (RINDLER, {"modes.j": 1}, "needs spherical symmetry"),
        (RINDLER, {"run.plugins": "kst, rindler, frozen-incoming"}, "needs a discretization"),
        (RINDLER, {"run.plugins": "kst, rindler, spectral"}, "boundary"),
        (HOLE, {**UPWIND, "upwind.points": 200000}, "the matrix of `modes`"),
        (
            HOLE,
            {
                "run.plugins": "kst, kerr-schild, spectral, frozen-incoming",
                "kerr-schild.spin": "0.1, 0, 0.5",
            },
            "need symmetry about the z axis",
        ),
    ],
)
def test_what_has_no_meaning_is_refused(kestrel, config, settings, cause):
    code = 1 if "matrix" in cause else 2
    assert cause in kestrel("modes", config, "--output", "no", settings=settings, code=code).stderr
    assert not (kestrel.folder / "no").exists()


@pytest.mark.sanitize
def test_a_periodic_line_of_one_point_is_refused(kestrel):
    settings = {"run.plugins": "kst, minkowski, spectral, periodic", "spectral.points": 1}
    done = kestrel("modes", EXAMPLES / "rindler.ini", settings=settings, code=2)
    assert "more than one point" in done.stderr


@pytest.mark.long
def test_many_subdomains_are_solved_by_iteration(kestrel):
    """The QR algorithm would list thousands of eigenvalues."""
    far = {"domain.range": "1.9, 401.9", "domain.subdomains": 10, "domain.spacing": "logarithmic"}
    summary = modes(kestrel, HOLE, {**far, "modes.j": 1})
    assert summary["growth_rate"] == pytest.approx(0.020685, abs=1e-6)
    assert len(read_csv(kestrel.folder / "modes" / "spectrum.csv")) < 400
