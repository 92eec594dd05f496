"""Nothing depends on the unit of length, or on the size of the metric's components."""

import pytest
from conftest import BUILD, DATA, EXAMPLES

FAULTS = DATA / "faults"
MASSES = [1e-12, 4.925e-6, 1e13]
PLUGINS = ("--plugin-path", BUILD / "tests" / "faults")


def hole(kestrel, mass, formulation, background, extra=""):
    keys = {
        "kst": "gamma = -16\nz_hat = -1/4",
        "generalized-harmonic": f"gamma0 = {1 / mass}\ngamma2 = {0.5 / mass}",
    }[formulation]
    return kestrel.write(
        f"[run]\nplugins = {formulation}, {background}, spectral, frozen-incoming, gaussian, "
        f"energy, constraints\nequations = linearized\nend_time = {3 * mass}\n"
        f"output_interval = {mass}\n"
        f"[domain]\ngeometry = multipole\nrange = {1.9 * mass}, {6.9 * mass}\n"
        f"[{formulation}]\n{keys}\n[{background}]\nmass = {mass}\n[spectral]\npoints = 20\n"
        f"[modes]\nmax_points = 34\n[verify]\nringing = no\n{extra}"
    )


def numbers(kestrel, mass, formulation, background):
    """Those that must not change, in units of the mass; and the words."""
    config = hole(kestrel, mass, formulation, background)
    found = {
        command: kestrel.json(command, config, *PLUGINS, "--output", command, "--force")
        for command in ("modes", "check", "estimate", "run", "analyze", "verify")
    }
    modes, columns = found["modes"], found["run"]["columns"]
    values = {
        "rate": modes["growth_rate"] * mass,
        "violation": modes["modes"][0]["violation"],
        "step": found["check"]["time_step"] / mass,
    }
    if background != "slipped-trumpet":  # which states no length for the norms
        values["estimate"] = found["estimate"]["growth_rate"] * mass
        values["bound"] = found["estimate"]["upper_bound"] * mass
        values["integral"] = columns["growth_rate_integral"]["last"] * mass
        values["energy"] = columns["energy"]["last"] / mass
    words = [modes["stability"], modes["points"], [mode["constraints"] for mode in modes["modes"]]]
    return values, modes["growth_rate_error"] * mass, words + [found["analyze"]["hyperbolicity"]]


@pytest.mark.parametrize(
    "formulation, background",
    [("kst", "kerr-schild"), ("generalized-harmonic", "painleve-gullstrand")],
)
def test_everything_scales_with_the_mass(kestrel, formulation, background):
    values, error, words = numbers(kestrel, 1, formulation, background)
    for mass in MASSES:
        scaled = numbers(kestrel, mass, formulation, background)
        assert scaled[0] == pytest.approx(values, rel=1e-6)
        assert scaled[1] == pytest.approx(error, rel=1e-3, abs=1e-11)
        assert scaled[2] == words


@pytest.mark.parametrize("mass", [1e-12, 1e13])
def test_a_background_that_states_no_length_scales_too(kestrel, mass):
    results = []
    for unit in (1, mass):
        config = hole(kestrel, unit, "kst", "slipped-trumpet")
        modes = kestrel.json("modes", config, *PLUGINS, "--force")
        step = kestrel.json("check", config, *PLUGINS)["time_step"]
        results.append([modes["growth_rate"] * unit, modes["modes"][0]["violation"], step / unit])
    assert results[1] == pytest.approx(results[0], rel=1e-6)


def test_a_stored_config_repeats_scaled_weights(kestrel):
    config = hole(kestrel, 1000, "kst", "kerr-schild")
    first = kestrel.json("estimate", config, "--output", "out")["growth_rate"]
    assert kestrel.json("estimate", "out/config.ini")["growth_rate"] == first
    given = {"kst.weights": "1/3000000, 1e-6, 1/3, 1"}
    assert kestrel.json("estimate", config, settings=given)["growth_rate"] == pytest.approx(first)


def test_the_reported_masses(kestrel):
    huge = kestrel.json("modes", FAULTS / "huge-mass.ini")
    assert huge["stability"] == "stable" and huge["growth_rate"] * 9.6e12 == pytest.approx(
        -0.000522, abs=1e-6
    )
    tiny = kestrel.json("modes", FAULTS / "tiny-mass.ini")
    assert tiny["growth_rate"] == pytest.approx(4.89045e7, abs=1e2)
    assert kestrel.json("check", FAULTS / "step-at-small-mass.ini")["time_step"] == pytest.approx(
        0.068e-6, abs=1e-9
    )
    run = kestrel.json("run", FAULTS / "step-at-small-mass.ini")
    assert run["growth_rate"] == pytest.approx(0.049e6, abs=1e3)


@pytest.mark.parametrize("formulation", ["kst", "generalized-harmonic"])
@pytest.mark.parametrize(
    "background, start", [("gowdy", 30), ("gowdy", 100), ("kasner", 1e-6), ("kasner", 1e-20)]
)
def test_extreme_metrics_stay_symmetric_hyperbolic(kestrel, formulation, background, start):
    settings = {
        "run.plugins": f"{formulation}, {background}, spectral, periodic",
        "run.start_time": start,
        "run.end_time": 1.0001 * start,
    }
    config = FAULTS / "late-gowdy.ini"
    summary = kestrel.json("analyze", config, settings=settings)
    assert summary["hyperbolicity"] == "symmetric" and summary["speeds"] == [-1, 0, 1]
    assert summary["symmetrizer"]["smallest_eigenvalue"] > 0
    box = {**settings, "domain.geometry": "box", "spectral.points": 5}
    assert kestrel.json("check", config, settings=box)["time_step"] > 0


@pytest.mark.parametrize("keys", [{"sigma": 0.6}, {"sigma": 0}, {"sigma": -0.1}, {"zeta": -2.5}])
def test_the_class_without_a_symmetrizer_is_that_of_flat_space(kestrel, keys):
    settings = {
        "kst.family": "general",
        "kst.gamma": -2,
        **{f"kst.{k}": v for k, v in keys.items()},
    }
    flat = kestrel.json("analyze", EXAMPLES / "rindler.ini", settings=settings)
    late = {**settings, "run.start_time": 60, "run.end_time": 61}
    gowdy = kestrel.json("analyze", FAULTS / "late-gowdy.ini", settings=late)
    assert gowdy["hyperbolicity"] == flat["hyperbolicity"]
    assert gowdy["speeds"] == pytest.approx(flat["speeds"], abs=1e-4)
