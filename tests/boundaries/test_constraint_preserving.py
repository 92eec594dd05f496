"""Constraint-preserving boundaries, and generalized harmonic with its damping and gauge."""

import math

import numpy
import pytest
from boundary_support import CP, GH, config, evolve, modes, prefixed, refusal
from conftest import EXAMPLES, column, mpirun, needs_mpi

HOLE = f"{GH}, kerr-schild, spectral"
PROFILE = prefixed(GH, gamma0=0.1, gamma0_amplitudes=1, gamma0_widths=3)
DAMPED = prefixed(GH, gauge="damped-harmonic", gauge_width=6)


def violation(series, row):
    """The size of the constraints over that of the initial perturbation."""
    return math.sqrt(series("constraints")[row] / series("energy")[0])


@pytest.mark.parametrize(
    "plugins, settings",
    [
        (f"{GH}, kerr-schild", {**DAMPED, "kerr-schild.spin": 0.01}),
        ("kst, kerr-schild", {}),
        (f"{GH}, gowdy", {"domain.geometry": "line", "spectral.points": 160}),
        (f"{GH}, minkowski", {"domain.range": "4, 10"}),
        ("kst, minkowski", {"domain.range": "4, 10"}),
    ],
)
def test_the_initial_data_satisfy_the_constraints(kestrel, plugins, settings):
    data = "teukolsky-wave" if "minkowski" in plugins else "gauge-pulse"
    settings = {
        "spectral.points": "32, 9, 17",
        "run.end_time": 1.0001 if "gowdy" in plugins else 0.0001,
        f"{data}.width": 1.2,
        f"{data}.amplitude": 1e-7,
        **settings,
    }
    listed = f"{plugins}, spectral, exact-incoming, {data}, energy, constraints"
    assert violation(evolve(kestrel, listed, settings), 0) < 1e-5


@pytest.mark.parametrize(
    "plugins, settings, words",
    [
        ("kerr-schild, teukolsky-wave", {}, "needs a shell in Minkowski space"),
        ("kerr-schild, gauge-pulse", {"gauge-pulse.vector": "1, 2"}, "needs 4 numbers"),
        ("kerr-schild, gauge-pulse", {"gauge-pulse.center": "1, 2"}, "but has 2"),
        ("kerr-schild", {f"{GH}.gamma0_amplitudes": "1, 2"}, "gamma0_widths: needs one number"),
        ("kerr-schild", {**PROFILE, f"{GH}.gamma0_centers": 1}, "needs three numbers"),
        ("kerr-schild", {f"{GH}.gauge_exponents": 2}, "needs 3 numbers"),
        (
            "minkowski",
            {**PROFILE, "domain.geometry": "line", "spectral.points": 8},
            "vary in space, and lack the symmetry that a line needs",
        ),
    ],
)
def test_refusals(kestrel, plugins, settings, words):
    assert words in refusal(kestrel, f"{GH}, spectral, {CP}, {plugins}", settings)


def test_a_gaussian_off_centre_is_not_split_by_j(kestrel):
    """It is too narrow to show on either face."""
    settings = {
        **prefixed(GH, gamma0_amplitudes=1, gamma0_widths=0.3, gamma0_centers="0, 0, 5"),
        **prefixed("domain", geometry="multipole", j=1),
        "run.equations": "linearized",
        "spectral.points": 12,
    }
    assert "lack the symmetry" in refusal(kestrel, f"{HOLE}, {CP}", settings, "modes")


def leave(kestrel, boundary, points):
    """The largest violation once a gauge pulse has begun to leave a black hole's shell."""
    settings = {
        "spectral.points": f"{points}, 6, 11",
        **prefixed("run", end_time=5, output_interval=1, subtract_background=True),
        **prefixed("gauge-pulse", center=4.5, width=0.8),
    }
    series = evolve(kestrel, f"{HOLE}, {boundary}, gauge-pulse, energy, constraints", settings)
    return max(violation(series, row) for row in (4, 5))


def test_the_constraints_converge_only_if_the_boundary_preserves_them(kestrel):
    preserved = [leave(kestrel, CP, points) for points in (16, 24, 32)]
    frozen = [leave(kestrel, "frozen-incoming", points) for points in (24, 32)]
    assert preserved[2] < preserved[1] / 10 < preserved[0] / 100
    assert frozen[1] == pytest.approx(frozen[0], rel=0.01)
    assert frozen[1] > 1000 * preserved[2]


def test_a_gravitational_wave_leaves_best_with_the_physical_condition(kestrel):
    """The error is the reflected wave, since Teukolsky's is an exact solution."""
    settings = {
        "domain.range": "8, 18",
        "spectral.points": "32, 8, 15",
        **prefixed("run", end_time=10, output_interval=10),
        **prefixed("teukolsky-wave", center=13, width=1.25),
    }
    plugins = f"{GH}, minkowski, spectral, {CP}, teukolsky-wave, error"
    errors = [
        evolve(kestrel, plugins, {**settings, f"{CP}.physical": physical})("error_l2")[-1]
        for physical in (True, False)
    ]
    assert errors[0] < errors[1] / 10


@pytest.mark.parametrize("method", ["spectral", "upwind"])
def test_linearized_and_nonlinear_runs_agree(kestrel, method):
    """They differ by the square of the amplitude. Both meet the boundary at once."""
    settings = {
        **PROFILE,
        **DAMPED,
        **prefixed("run", time_step=0.02, end_time=0.4, subtract_background=True),
        **prefixed("gaussian", center=7.5, width=1.5, amplitude=1e-7),
        "spectral.points": "16, 6, 11",
        "upwind.points": "16, 6, 11",
    }
    plugins = f"{GH}, painleve-gullstrand, {method}, {CP}, gaussian, energy"
    energies = [
        evolve(kestrel, plugins, {**settings, "run.equations": equations})("energy")[-1]
        for equations in ("linearized", "nonlinear")
    ]
    assert energies[0] == pytest.approx(energies[1], rel=1e-4, abs=0)


def test_a_changing_background_stays_a_solution(kestrel):
    settings = {
        **prefixed("domain", geometry="line", range="0, 0.5"),
        **prefixed("gauge-wave", amplitude=0.1, shifted=True),
        "spectral.points": 24,
        "run.time_step": 0.0005,
        "run.end_time": 0.3,
    }
    series = evolve(kestrel, f"{GH}, gauge-wave, spectral, {CP}, error", settings)
    assert max(series("error_max")) < 1e-8


@needs_mpi
def test_threads_and_ranks_change_no_bit(kestrel):
    settings = {"domain.subdomains": 2, "run.end_time": 0.2, f"{CP}.faces": "outer"}
    plugins = f"{GH}, minkowski, spectral, {CP}, sommerfeld, gaussian, energy"
    alone = evolve(kestrel, plugins, settings)("energy")
    assert evolve(kestrel, plugins, settings, threads=2)("energy") == alone
    assert evolve(kestrel, plugins, settings, launcher=mpirun(2))("energy") == alone


def test_the_energy_identity_holds_with_profiles(kestrel):
    """γ₁ and γ₂ enter S A^k, so the source holds their gradients."""
    settings = {
        **prefixed(GH, gamma1_amplitudes=1, gamma1_widths=5, gamma2_amplitudes=2, gamma2_widths=4),
        **prefixed("run", equations="linearized", end_time=0.002, output_interval=0.001),
        **prefixed("domain", geometry="multipole", j=2),
        "spectral.points": 48,
    }
    series = evolve(kestrel, f"{HOLE}, {CP}, gaussian, energy", settings)
    energy = series("energy")
    slope = math.log(energy[2] / energy[0]) / (2 * 0.002)
    assert series("growth_rate_integral")[1] == pytest.approx(slope, abs=1e-4)


@pytest.mark.parametrize("rho", [-0.5, 1.5])
def test_rho_gives_the_damping_rates_of_flat_space(kestrel, rho):
    """(s² + (2 + ρ) γ₀ s + k²)(s² + γ₀ s + k²) = ρ γ₀² k², with γ₀ = 0.6 and k = 0 or 2π."""
    summary = kestrel.json("modes", EXAMPLES / "harmonic-damping.ini", settings={f"{GH}.rho": rho})
    found = [complex(mode["growth_rate"], mode["frequency"]) for mode in summary["modes"]]
    for k in (0, 2 * math.pi):
        product = numpy.polymul([1, (2 + rho) * 0.6, k**2], [1, 0.6, k**2])
        for root in numpy.roots(numpy.polysub(product, [rho * (0.6 * k) ** 2])):
            assert min(abs(value - complex(root.real, abs(root.imag))) for value in found) < 1e-6


def leader(kestrel, j, points, settings=None):
    settings = {"modes.j": j, "spectral.points": points, **(settings or {})}
    return modes(kestrel, f"{HOLE}, {CP}", settings)["modes"][0]


def test_the_growing_mode_satisfies_the_constraints_and_a_run_finds_its_rate(kestrel):
    coarse, fine = leader(kestrel, 1, 16), leader(kestrel, 1, 24)
    assert fine["constraints"] == "satisfying"
    assert fine["violation"] < coarse["violation"] / 30
    # So it cannot depend on how they are damped.
    other = leader(kestrel, 1, 24, {**PROFILE, f"{GH}.rho": -0.5})
    assert other["growth_rate"] == pytest.approx(fine["growth_rate"], abs=1e-5)
    settings = {
        **prefixed("run", equations="linearized", end_time=400, output_interval=20),
        **prefixed("domain", geometry="multipole", j=1),
        "spectral.points": 24,
    }
    energy = evolve(kestrel, f"{HOLE}, {CP}, gaussian, energy", settings)("energy")
    assert math.log(energy[-1] / energy[-2]) / 40 == pytest.approx(fine["growth_rate"], abs=1e-4)


@pytest.mark.long
def test_rates_do_not_rise_with_j(kestrel):
    rates = [leader(kestrel, j, 40)["growth_rate"] for j in (2, 4, 8, 16, 24)]
    assert max(rates[1:]) < rates[0] < 0


def test_a_sweep_varies_the_numbers_of_a_profile(kestrel):
    """So wide a Gaussian is a constant, which can be set directly as well."""
    settings = {"modes.j": 0, "spectral.points": 16, f"{GH}.gamma0": 0.25}
    plugins = f"{HOLE}, frozen-incoming"
    sweep = {
        **prefixed(GH, gamma0_amplitudes=0, gamma0_widths=1e6),
        "sweep.measure": "modes",
        f"sweep.{GH}.gamma0_amplitudes.1": "0.25, 1",
    }
    kestrel("sweep", config(kestrel, plugins), "-o", "out", settings=settings | sweep)
    rates = column(kestrel.folder / "out" / "sweep.csv", "modes")
    direct = [
        modes(kestrel, plugins, {**settings, f"{GH}.gamma0": gamma0})["growth_rate"]
        for gamma0 in (0.5, 1.25)
    ]
    assert rates == pytest.approx(direct, abs=1e-8)
    assert abs(rates[0] - rates[1]) > 1e-4
