"""Systems of second order in space, through the commands."""

import math


import numpy as np
import pytest
from conftest import EXAMPLES, column, mpirun, needs_mpi, read_csv

SYSTEMS = ["bssn", "z4c", "ccz4"]
BACKGROUNDS = (
    "gauge-wave gowdy harmonic-schwarzschild kasner kerr-schild minkowski painleve-gullstrand "
    "rindler trumpet"
).split()
HOLE = {"domain.geometry": "shell", "domain.range": "0.8, 10.8"}
CUBE = {"domain.geometry": "box", "domain.range": "0, 1"}
DENSE = {"modes.solver": "dense"}
LINE = {"domain.geometry": "line", "domain.range": "0, 1"}


def call(kestrel, command, plugins, *settings, **options):
    """Returns the summary, or the error's text if `code` is given. The output is in "out"."""
    merged = {"run.plugins": plugins, **{k: v for part in settings for k, v in part.items()}}
    words = (command, kestrel.write("[run]\n"), "--output", "out", "--force")
    if "code" in options:
        return kestrel(*words, settings=merged, **options).stderr
    return kestrel.json(*words, settings=merged, **options)


def series(kestrel, name):
    return column(kestrel.folder / "out" / "series.csv", name)


@pytest.mark.parametrize("background", BACKGROUNDS)
@pytest.mark.parametrize("system", SYSTEMS)
def test_every_background_verifies(kestrel, system, background):
    place = {"domain.geometry": "box", "domain.range": "1.5, 2.5", "run.end_time": 3}
    summary = call(kestrel, "verify", f"{system}, {background}", place, {"verify.samples": 2})
    status = {check["name"]: check["status"] for check in summary["checks"]}
    assert {status[name] for name in ("solution", "linearity", "speeds", "enforcement")} == {
        "passed"
    }


@pytest.mark.parametrize(
    "keys",
    [
        {"lapse": "harmonic", "shift": "fixed"},
        {"lapse": "fixed", "advect_shift": "false"},
        {"advect_lapse": "false", "mu": 1},
    ],
)
def test_every_gauge_keeps_the_background(kestrel, keys):
    gauge = {f"ccz4.{key}": value for key, value in keys.items()}
    more = {"kerr-schild.spin": 0.5, "verify.samples": 2, "centered.order": 8}
    plugins = "ccz4, kerr-schild, centered, sommerfeld"
    assert call(kestrel, "verify", plugins, HOLE, gauge, more)["passed"]


def test_without_its_source_the_gauge_leaves_the_background(kestrel):
    text = call(
        kestrel, "verify", "bssn, kerr-schild", HOLE, {"bssn.gauge_source": "false"}, code=4
    )
    assert '"solution"' in text


@pytest.mark.parametrize("system", SYSTEMS)
def test_gauge_speeds(kestrel, system):
    """On the trumpet at r = M, α = W = 1/2. The lapse moves at √(2/α), and the shift at √mu/(αW)
    across the direction and √(4 mu/3)/(αW) along it."""
    summary = call(kestrel, "analyze", f"{system}, trumpet", HOLE, {"analyze.at": 1})
    speeds = [1, 2, math.sqrt(12), 4]
    assert summary["speeds"] == pytest.approx(sorted([0, *speeds, *(-v for v in speeds)]))
    assert summary["enforced"] == 2


@pytest.mark.parametrize(
    "system, keys, expected",
    [
        ("bssn", {}, "strong"),
        ("bssn", {"lapse": "harmonic", "shift": "fixed"}, "strong"),
        ("bssn", {"lapse": "fixed", "shift": "fixed"}, "weak"),
        ("bssn", {"mu": 1.5}, "weak"),  # the shift is as fast as the lapse
        ("z4c", {}, "weak"),  # it is as fast as Theta
        ("z4c", {"mu": 1}, "strong"),
    ],
)
def test_hyperbolicity_on_flat_space(kestrel, system, keys, expected):
    gauge = {f"{system}.{key}": value for key, value in keys.items()}
    summary = call(kestrel, "analyze", f"{system}, minkowski", LINE, gauge)
    assert summary["hyperbolicity"] == expected


def test_speeds_that_meet_are_a_warning(kestrel):
    summary = call(
        kestrel, "run", "z4c, minkowski, centered, periodic", LINE, {"run.end_time": 0.1}
    )
    assert any("weakly hyperbolic" in warning for warning in summary["warnings"])


@pytest.mark.parametrize(
    "command, plugins, settings, cause",
    [
        ("run", "upwind, frozen-incoming", {}, "list centered or spectral"),
        ("run", "spectral, sommerfeld", {}, "unstable with a spectral method"),
        ("run", "centered, sommerfeld", {"sommerfeld.fields": "incoming"}, "must be all"),
        ("run", "centered, constraint-preserving", {}, "has none"),
        ("run", "centered, frozen-incoming", {"centered.order": 3}, "2, 4, 6 or 8"),
        (
            "run",
            "spectral, frozen-incoming",
            {"bssn.lapse": "fixed", "bssn.shift": "fixed"},
            "not strongly",
        ),
        ("estimate", "spectral, frozen-incoming", {}, "second order"),
    ],
)
def test_what_has_no_meaning_is_refused(kestrel, command, plugins, settings, cause):
    plugins = f"bssn, kerr-schild, {plugins}"
    assert cause in call(kestrel, command, plugins, HOLE, settings, {"run.end_time": 1}, code=2)


def gauge_wave_error(kestrel, plugins, *settings):
    wave = {"gauge-wave.amplitude": 0.3, "run.end_time": 0.25, "run.output_interval": 0.25}
    call(kestrel, "run", f"{plugins}, gauge-wave, error", LINE, wave, *settings)
    return series(kestrel, "error_max")[-1]


def test_enforcement_keeps_the_order_in_time(kestrel):
    errors = [
        gauge_wave_error(
            kestrel, "bssn, spectral, periodic", {"spectral.points": 45, "run.time_step": step}
        )
        for step in (1 / 160, 1 / 320)
    ]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("system", ["bssn", "kst"])
@pytest.mark.parametrize("order", [2, 4, 6, 8])
def test_compare_shows_the_order_of_centered(kestrel, system, order):
    settings = {
        "gauge-wave.amplitude": 0.01,
        "run.end_time": 0.05,
        "run.output_interval": 0.025,
        "run.time_step_safety": 0.05,
        "centered.order": order,
        "compare.centered": "18, 24, 32",
        "compare.spectral": "9, 13, 17",
    }
    plugins = f"{system}, gauge-wave, spectral, periodic, energy"
    summary = call(kestrel, "compare", plugins, LINE, settings)
    assert summary["agree"]
    assert summary["orders"]["centered"] == pytest.approx([order] * 2, abs=0.5)


def test_boundaries_and_subdomains_converge_on_a_changing_background(kestrel):
    errors = [
        gauge_wave_error(
            kestrel,
            "ccz4, spectral, exact-incoming",
            {"spectral.points": points, "domain.subdomains": 2, "gauge-wave.amplitude": 0.1},
            {"ccz4.lapse": "harmonic", "ccz4.shift": "fixed", "run.end_time": 0.1},
            {"run.time_step_safety": 0.3},
        )
        for points in (8, 16)
    ]
    assert errors[1] < 1e-3 * errors[0]


def test_algebraic_constraints_hold_in_a_strong_perturbation(kestrel):
    settings = {"gaussian.amplitude": 0.1, "run.end_time": 0.2, "centered.points": 32}
    call(
        kestrel, "run", "bssn, minkowski, centered, periodic, gaussian, constraints", LINE, settings
    )
    assert min(series(kestrel, "constraint_hamiltonian")) > 1e-3
    assert (
        max(series(kestrel, "constraint_determinant") + series(kestrel, "constraint_trace")) < 1e-28
    )


def eigenvalues(summary):
    return np.array([complex(m["growth_rate"], m["frequency"]) for m in summary["modes"]])


def test_dissipation_has_the_rate_of_kreiss_and_oliger(kestrel):
    """Flat space has modes at rest, and on them the wave k decays at ε sin(kh/2)^(p+2)/h."""
    settings = {"centered.points": 6, "centered.dissipation": 0.3, "modes.max_points": 8}
    call(kestrel, "modes", "kst, minkowski, centered, periodic", LINE, settings, DENSE)
    rows = [
        row for row in read_csv(kestrel.folder / "out" / "spectrum.csv") if row["points"] == "6"
    ]
    found = np.array([complex(float(row["growth_rate"]), float(row["frequency"])) for row in rows])
    for wave in (1, 2, 3):
        assert min(abs(found + 0.3 * 6 * math.sin(math.pi * wave / 6) ** 6)) < 1e-7


@pytest.mark.parametrize("kappa2", [0, -0.5, 0.8])
@pytest.mark.parametrize("system, share", [("ccz4", 1), ("z4c", 2)])
def test_damping_rates_of_flat_space(kestrel, system, share, kappa2):
    """Z decays at d = share κ₁ and Theta at a = (2 + κ₂) κ₁. Then s² + d s + k² = 0 across k, and
    ((s + a)(s + d) + k²)(s² + k²) = 2 (1 + κ₂) κ₁ d k² along it."""
    kappa1, k = 0.6, 2 * math.pi
    keys = {f"{system}.kappa1": kappa1, f"{system}.kappa2": kappa2, f"{system}.mu": 1}
    settings = {"spectral.points": 3, "modes.max_points": 5, "modes.count": 60}
    plugins = f"{system}, minkowski, spectral, periodic"
    found = eigenvalues(call(kestrel, "modes", plugins, LINE, keys, settings, DENSE))
    a, d = (2 + kappa2) * kappa1, share * kappa1
    along = np.polymul([1, a + d, a * d + k**2], [1, 0, k**2])
    along[-1] -= 2 * (1 + kappa2) * kappa1 * d * k**2
    for root in [-a, -d, *np.roots([1, d, k**2]), *np.roots(along)]:
        assert min(abs(found - complex(root.real, abs(root.imag)))) < 1e-6


@pytest.mark.parametrize("boundary", ["periodic", "frozen-incoming"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_subdomains_add_no_growth_to_flat_space(kestrel, system, boundary):
    """Rounding splits the repeated eigenvalue 0 by its square root."""
    settings = {
        "domain.subdomains": 2,
        "spectral.points": 6,
        "modes.max_points": 8,
        f"{system}.mu": 1,
    }
    call(kestrel, "modes", f"{system}, minkowski, spectral, {boundary}", LINE, settings, DENSE)
    assert max(column(kestrel.folder / "out" / "spectrum.csv", "growth_rate")) < 1e-4


@pytest.mark.parametrize("kappa1", [0.1, 1])
def test_stiff_damping_adds_no_growth_to_the_ray(kestrel, kappa1):
    settings = {"domain.range": "0.8, 6", "modes.j": 2, "z4c.kappa1": kappa1}
    summary = call(kestrel, "modes", "z4c, kerr-schild, spectral, open", HOLE, settings)
    assert (summary["stability"], summary["set_aside"]) == ("marginal", [])


def test_a_grid_that_lacks_the_mode_is_refined_or_says_so(kestrel):
    """An edge at 1.6M lies just outside the horizon of the shift's waves, which takes many points.
    On 18 and 24 no eigenvalue grows. The rate is that of a domain that holds that horizon."""
    plugins = "ccz4, kerr-schild, spectral, open, frozen-incoming"
    settings = {"frozen-incoming.faces": "inner", "modes.j": 0, "spectral.points": 18}
    deep = {"domain.range": "0.8, 6", "domain.subdomains": 2, "domain.spacing": "logarithmic"}
    expected = call(kestrel, "modes", plugins, HOLE, settings, deep)
    settings["domain.range"] = "1.6, 6"
    found = call(kestrel, "modes", plugins, HOLE, settings)
    errors = found["growth_rate_error"] + expected["growth_rate_error"]
    assert abs(found["growth_rate"] - expected["growth_rate"]) < errors < found["growth_rate"] / 100
    limited = call(kestrel, "modes", plugins, HOLE, settings, {"modes.max_points": 24})
    assert (limited["stability"], limited["converged"]) == ("unresolved", False)
    assert "too few to show every mode" in limited["reasons"]["converged"]


GROWING = (EXAMPLES / "bssn.ini", "--set", "bssn.xi=-2/3", "--output", "out", "--force")


@pytest.mark.long
def test_a_spectral_run_grows_at_the_rate_of_modes(kestrel):
    modes, run = kestrel.json("modes", *GROWING), kestrel.json("run", *GROWING)
    errors = run["growth_rate_error"] + modes["growth_rate_error"]
    assert abs(run["growth_rate"] - modes["growth_rate"]) < errors < 0.05 * modes["growth_rate"]


@pytest.mark.long
def test_centered_runs_converge_to_the_rate_of_modes(kestrel):
    """With its closures the method is of third order. On these grids a j = 1 eigenvalue that
    falls with the spacing outgrows the hole's mode, so the pulse is in K, and excites only j = 0.
    """
    expected = kestrel.json("modes", *GROWING, settings={"modes.j": 0})["growth_rate"]
    settings = {
        "run.plugins": "bssn, kerr-schild, centered, frozen-incoming, gaussian, energy",
        "gaussian.weights": ", ".join(str(int(component == 11)) for component in range(24)),
        "gaussian.amplitude": 1e-7,
    }
    coarse, fine = (
        kestrel.json(
            "run", *GROWING, settings={**settings, "centered.points.1": n, "run.end_time": end}
        )
        for n, end in ((48, 220), (72, 260))
    )
    grid = abs(fine["growth_rate"] - coarse["growth_rate"]) / (1.5**3 - 1)
    assert abs(fine["growth_rate"] - expected) < grid + fine["growth_rate_error"] < 0.02 * expected


SHORT = {"run.end_time": 0.2, "run.output_interval": 0.1, "gaussian.amplitude": 1e-3}
SPLIT = [
    (
        "minkowski, centered, sommerfeld",
        {**CUBE, "domain.range": "-3, 3", "centered.points": "11, 9, 10"},
    ),
    (
        "kerr-schild, spectral, frozen-incoming",
        {**HOLE, "domain.edges": 3, "spectral.points": "10, 5, 9"},
    ),
]


@pytest.mark.parametrize("how", ["threads", "restart", pytest.param("ranks", marks=needs_mpi)])
@pytest.mark.parametrize("plugins, grid", SPLIT, ids=["box", "shell"])
def test_the_bits_do_not_depend_on_how_work_is_cut(kestrel, plugins, grid, how):
    plugins = f"z4c, {plugins}, gaussian, energy, constraints"
    call(kestrel, "run", plugins, SHORT, grid)
    expected = series(kestrel, "energy"), series(kestrel, "constraints")
    if how == "restart":
        call(kestrel, "run", plugins, SHORT, grid, {"run.end_time": 0.1})
        settings = {"run.plugins": plugins, **SHORT, **grid}
        kestrel("run", "test.ini", "--output", "out", "--resume", settings=settings)
    else:
        options = {"threads": 2} if how == "threads" else {"launcher": mpirun(2)}
        call(kestrel, "run", plugins, SHORT, grid, **options)
    assert (series(kestrel, "energy"), series(kestrel, "constraints")) == expected


@pytest.mark.parametrize("plugins, grid", SPLIT, ids=["box", "shell"])
def test_linearized_runs_are_the_limit_of_nonlinear_ones(kestrel, plugins, grid):
    """They differ by the amplitude, and by rounding over the amplitude."""
    energies = []
    for equations in ("linearized", "nonlinear"):
        settings = {
            "run.equations": equations,
            "run.subtract_background": "true",
            "run.time_step": 0.02,
        }
        more = {"gaussian.amplitude": 1e-7, "centered.lopsided": "false"}
        call(kestrel, "run", f"bssn, {plugins}, gaussian, energy", SHORT, grid, settings, more)
        energies.append(series(kestrel, "energy")[-1])
    assert energies[0] == pytest.approx(energies[1], rel=1e-5, abs=0)
