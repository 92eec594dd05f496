"""`kestrel verify` passes what is right, and names each seeded mistake."""

import random

import pytest
from conftest import BUILD

FLAWED = BUILD / "tests" / "spacetimes" / "flawed"
LINE = {"domain.geometry": "line", "domain.range": "0.1, 1"}
BOX = {"domain.geometry": "box", "domain.range": "0, 1"}
SHELL = {"domain.geometry": "shell", "domain.range": "1.2, 12"}

BACKGROUNDS = [
    ("minkowski", BOX, {}),
    ("rindler", LINE, {}),
    ("painleve-gullstrand", SHELL, {"mass": 0.8}),
    ("harmonic-schwarzschild", SHELL, {"mass": 1.4}),
    ("kerr-schild", SHELL, {}),
    ("kerr-schild", SHELL, {"mass": 1.1, "spin": "0.3, -0.5, 0.6"}),
    ("kerr-schild", {**BOX, "domain.range": "0.2, 0.6"}, {"spin": 0.99}),
    ("kerr-schild", {**SHELL, "domain.range": "2e-6, 1e-3"}, {"mass": 1e-6, "spin": 0.7}),
    ("kerr-schild", {**SHELL, "domain.range": "2e6, 1e9"}, {"mass": 1e6, "spin": 0.7}),
    ("gauge-wave", BOX, {"amplitude": 0.5, "direction": "1, 2, -1"}),
    ("gauge-wave", BOX, {"amplitude": 0.5, "direction": "1, 2, -1", "shifted": True}),
    ("gauge-wave", LINE, {"wavelength": 0.3}),
    ("gowdy", LINE, {}),
    ("gowdy", LINE, {"direction": "collapsing"}),
    ("kasner", BOX, {}),
    ("kasner", BOX, {"exponents": "3/7, -2/7, 6/7"}),
]


def verify(kestrel, plugins, settings, code=0):
    """The checks, by name."""
    config = kestrel.write(f"[run]\nplugins = {plugins}\n[verify]\nsamples = 3\nringing = no\n")
    summary = kestrel.json("verify", config, "--plugin-path", FLAWED, settings=settings, code=code)
    assert summary["passed"] == (code == 0)
    return {check["name"]: check for check in summary["checks"]}


def with_status(checks, status):
    return {name for name, check in checks.items() if check["status"] == status}


def section(name, values):
    return {f"{name}.{key}": value for key, value in values.items()}


@pytest.mark.parametrize("background, domain, values", BACKGROUNDS)
def test_einstein_formulations_pass_on_every_background(kestrel, background, domain, values):
    draw = random.Random(background + str(values)).uniform
    kinematical = {f"{name}_hat": draw(-0.15, 0.15) for name in "zabcde"}
    kinematical["k_hat"] = draw(0.8, 1.2)
    dynamical = {name: draw(-2, 2) for name in ["gamma", "zeta", "eta", "chi", "sigma"]}
    cases = [
        ("kst", {"family": "physical", "gamma": draw(-5, 0), "zeta": draw(-1.5, -0.2)}, True),
        ("kst", {"family": "general", **dynamical, **kinematical}, False),
        ("generalized-harmonic", {f"gamma{i}": draw(-2, 2) for i in range(3)}, True),
    ]
    for formulation, parameters, symmetric in cases:
        settings = {**domain, **section(background, values), **section(formulation, parameters)}
        checks = verify(kestrel, f"{formulation}, {background}", settings)
        expected = {"solution", "constraints", "covariance", "linearity", "linearization", "speeds"}
        if symmetric:
            expected |= {"symmetrizer", "positivity"}
        assert expected <= with_status(checks, "passed")


@pytest.mark.parametrize("gamma1", [-1, 0])
def test_harmonic_speeds_where_they_merge(kestrel, gamma1):
    settings = {**SHELL, "generalized-harmonic.gamma1": gamma1}
    checks = verify(kestrel, "generalized-harmonic, kerr-schild", settings)
    assert checks["speeds"]["status"] == "passed"


def test_complex_speeds_are_noted(kestrel):
    settings = {**LINE, "kst.family": "general", "kst.sigma": -0.5}
    checks = verify(kestrel, "kst, rindler", settings)
    assert "not strongly hyperbolic" in checks["speeds"]["note"]


@pytest.mark.sanitize
def test_plugins_without_their_flaws_pass(kestrel):
    checks = verify(kestrel, "flawed-wave, flawed-hole, flawed-differences", SHELL)
    assert with_status(checks, "skipped") == {"planar"}


@pytest.mark.parametrize(
    "flaw, failures",
    [
        ("source", {"solution"}),
        ("constraint", {"constraints"}),
        ("component", {"covariance"}),
        ("real-part", {"linearization"}),
        ("curvature", {"derivative-order"}),
        ("copy", {"vectorization"}),
        ("shift-sign", {"speeds"}),
        ("extra-speed", {"speeds"}),
        ("missing-speed", {"speeds"}),
        ("weight", {"symmetrizer"}),
        ("parts", {"symmetrizer"}),
        ("negative", {"positivity"}),
        ("singular", {"positivity"}),
        ("quadratic", {"linearity", "linearization", "symmetrizer"}),  # it has no A^k
    ],
)
def test_a_flawed_formulation_fails_the_right_check(kestrel, flaw, failures):
    checks = verify(kestrel, "flawed-wave, kerr-schild", {**SHELL, "flawed-wave.flaw": flaw}, 4)
    assert with_status(checks, "failed") == failures


def test_a_flaw_that_the_background_hides_is_found_on_random_fields(kestrel):
    settings = {**BOX, "flawed-wave.flaw": "shift-sign"}
    checks = verify(kestrel, "flawed-wave, minkowski", settings, 4)
    assert "on random fields" in checks["speeds"]["worst"]


@pytest.mark.parametrize("formulation", ["kst", "generalized-harmonic"])
def test_a_background_that_is_no_solution_fails(kestrel, formulation):
    settings = {**SHELL, "flawed-hole.flaw": "power"}
    checks = verify(kestrel, f"{formulation}, flawed-hole", settings, 4)
    assert with_status(checks, "failed") == {"solution", "constraints"}


@pytest.mark.parametrize(
    "flaw, failure",
    [
        ("off-centre", "spherical"),
        ("clock", "stationary"),
        ("planar", "planar"),
        ("bare-value", "derivatives"),
        ("backward", "signature"),
    ],
)
def test_a_flawed_background_fails_the_right_check(kestrel, flaw, failure):
    checks = verify(kestrel, "flawed-wave, flawed-hole", {**SHELL, "flawed-hole.flaw": flaw}, 4)
    assert with_status(checks, "failed") == {failure}


@pytest.mark.parametrize(
    "flaw, failure",
    [
        ("centres", "nodes"),
        ("one-sided", "derivative"),
        ("end-rows", "closure"),
        ("end-weights", "quadrature"),
        ("nearest", "interpolation"),
        ("jump-sign", "dissipation"),
        ("transform", "transform"),
    ],
)
def test_a_flawed_discretization_fails_the_right_check(kestrel, flaw, failure):
    settings = {**LINE, "flawed-differences.flaw": flaw}
    checks = verify(kestrel, "flawed-wave, minkowski, flawed-differences", settings, 4)
    also = {"quadrature", "interpolation"} if flaw == "centres" else set()
    assert with_status(checks, "failed") == {failure} | also


@pytest.mark.parametrize("boundary", ["periodic", "frozen-incoming"])
@pytest.mark.parametrize(
    "method, values",
    [("spectral", {"points": n}) for n in (24, 1024)]
    + [("upwind", {"points": 40, "order": order}) for order in (1, 3, 5)],
)
def test_the_discretizations_pass(kestrel, boundary, method, values):
    plugins = f"flawed-wave, minkowski, {method}, {boundary}"
    checks = verify(kestrel, plugins, {**LINE, **section(method, values)})
    assert {"nodes", "derivative", "quadrature", "interpolation"} <= with_status(checks, "passed")


def test_checks_that_do_not_apply_give_their_reason(kestrel):
    checks = verify(kestrel, "bare-wave, rindler", {**LINE, "verify.ringing": True})
    skipped = with_status(checks, "skipped")
    assert skipped == set(
        "spherical constraints vectorization speeds symmetrizer positivity ringing".split()
    )
    for name in skipped:
        assert checks[name]["residual"] is None and checks[name]["reasons"]["residual"]


@pytest.mark.sanitize
def test_a_failure_shows_the_table_and_the_place(kestrel):
    config = kestrel.write("[run]\nplugins = flawed-wave, rindler\n[flawed-wave]\nflaw = source\n")
    done = kestrel("verify", config, "--plugin-path", FLAWED, settings=LINE, code=4)
    assert any(line.split()[1:3] == ["solution", "failed"] for line in done.stdout.splitlines())
    assert '"solution": the time derivative of Pi, at t = 0' in done.stderr


def test_the_seed_repeats_the_samples(kestrel):
    plugins = "flawed-wave, kerr-schild"
    results = [verify(kestrel, plugins, {**SHELL, "verify.seed": seed}) for seed in (5, 5, 6)]
    assert results[0] == results[1] != results[2]


@pytest.mark.parametrize("formulation", ["kst", "generalized-harmonic", "bssn", "z4c", "ccz4"])
def test_einstein_formulations_ring(kestrel, formulation):
    checks = verify(kestrel, f"{formulation}, minkowski", {**BOX, "verify.ringing": True})
    assert checks["ringing"]["status"] == "passed"


@pytest.mark.parametrize(
    "keys",
    [
        {"gauge": "damped-harmonic", "gauge_width": 6},
        {"gamma0": 0.1, "gamma0_amplitudes": 1, "gamma0_widths": 3, "rho": -0.5},
        {"gamma2_amplitudes": 1, "gamma2_widths": 4},
    ],
)
def test_ringing_depends_on_neither_gauge_nor_damping(kestrel, keys):
    settings = {**SHELL, **section("generalized-harmonic", keys), "verify.ringing": True}
    checks = verify(kestrel, "generalized-harmonic, kerr-schild", settings)
    assert checks["ringing"]["status"] == "passed"


def test_ringing_takes_the_length_in_which_parameters_are_given(kestrel):
    hole = {"domain.geometry": "shell", "domain.range": "2e-6, 1e-5", "kerr-schild.mass": 1e-6}
    damping = {"generalized-harmonic.gamma0": 1e6, "generalized-harmonic.gamma2": 0.9e6}
    settings = {**hole, **damping, "verify.ringing": True}
    checks = verify(kestrel, "generalized-harmonic, kerr-schild", settings)
    assert checks["ringing"]["status"] == "passed"


def test_a_term_that_is_right_on_every_background_fails_to_ring(kestrel):
    checks = verify(
        kestrel,
        "frozen-lapse, kerr-schild",
        {**SHELL, "kerr-schild.spin": 0.5, "verify.ringing": True},
        4,
    )
    assert with_status(checks, "failed") == {"ringing"}
