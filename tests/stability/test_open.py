"""`kestrel modes` without an outer boundary: rates, quasinormal modes, and bulk or boundary."""

from collections import defaultdict

import pytest
from conftest import BUILD, DATA, EXAMPLES, read_csv
from test_modes import modes, value

OPEN = EXAMPLES / "open.ini"
PLUGINS = ["--plugin-path", BUILD / "tests" / "stability"]
SCHWARZSCHILD = complex(-0.0889623157, 0.3736716844)
LONG = pytest.mark.long
CONFORMAL = ["bssn", "z4c", "ccz4"]


def problem(formulation, background, **keys):
    """A config with the formulation's default parameters."""
    inner = 0.8 if formulation in CONFORMAL else 0.9 if background.startswith("harmonic") else 1.9
    return (
        f"[run]\nplugins = {formulation}, {background}, spectral, open\n"
        f"[domain]\ngeometry = shell\nrange = {inner}, 6\nsubdomains = 2\nspacing = logarithmic\n"
        f"[spectral]\npoints = 20\n[{formulation}]\n"
    ) + "".join(f"{key} = {given}\n" for key, given in keys.items())


def near(target):
    return {"modes.near": f"{target.real:.2f}, {target.imag:.2f}"}


def reference_cases():
    cases = defaultdict(list)
    for row in read_csv(DATA / "reference" / "open_spectra.csv"):
        cases[row["formulation"], row["parameters"], row["background"], row["j"]].append(row)
    quick = {("kst", "gamma=-16 z_hat=-1/4", "painleve-gullstrand", j) for j in "12"}
    quick.add(("bssn", "eta=2 xi=-2/3", "kerr-schild", "0"))
    return [
        pytest.param(key, rows, id=" ".join(key), marks=[] if key in quick else LONG)
        for key, rows in cases.items()
    ]


@pytest.mark.parametrize("key, rows", reference_cases())
def test_reference_spectra(kestrel, key, rows):
    formulation, parameters, background, j = key
    keys = dict(word.split("=") for word in parameters.split())
    settings = {"modes.j": j, **({"modes.count": 12} if len(rows) > 1 else {})}
    summary = modes(kestrel, kestrel.write(problem(formulation, background, **keys)), settings)
    for row in rows:
        expected = complex(float(row["growth_rate"]), float(row["frequency"]))
        own = [value(mode) for mode in summary["modes"] if mode["parity"] == row["parity"]]
        bound = 1e-6 if expected.real > 0 else 2e-5 if formulation == "kst" else 1e-4
        assert min(abs(found - expected) for found in own) < bound


@pytest.mark.parametrize(
    "settings, bound",
    [
        ({}, 1e-6),
        ({"domain.geometry": "multipole", "domain.range": "1.7, 5", "open.angle": 25}, 1e-6),
        ({"painleve-gullstrand.mass": 1000, "domain.range": "1900, 11900"}, 1e-6),
        (
            {
                "run.plugins": "kst, painleve-gullstrand, upwind, open",
                "upwind.points": 61,
                "upwind.order": 5,
                "domain.range": "1.9, 5",
            },
            1e-4,
        ),
    ],
)
def test_the_rate_belongs_to_the_equations_alone(kestrel, settings, bound):
    summary = modes(kestrel, OPEN, {"modes.j": 1, **settings})
    mass = settings.get("painleve-gullstrand.mass", 1)
    assert (summary["stability"], summary["modes"][0]["constraints"]) == ("unstable", "violating")
    assert (
        abs(summary["growth_rate"] * mass - 0.0206853) < summary["growth_rate_error"] * mass + 1e-7
    )
    assert summary["growth_rate_error"] * mass < bound
    assert summary["slowest_visible_rate"] * mass < 1e-3


def test_a_ray_that_hides_the_mode_says_so(kestrel):
    summary = modes(kestrel, OPEN, {"modes.j": 1, "open.length": 70})
    assert summary["stability"] == "marginal"
    assert summary["growth_rate"] + summary["growth_rate_error"] > 0.0207
    assert summary["slowest_visible_rate"] > 0.0207


@LONG
def test_large_shells_and_a_run_reach_the_same_rate(kestrel):
    settings = {
        "run.plugins": "kst, painleve-gullstrand, spectral, frozen-incoming, gaussian, energy",
        "domain.geometry": "multipole",
        "domain.range": "1.9, 401.9",
        "domain.subdomains": 6,
        "domain.spacing": "logarithmic",
    }
    assert modes(kestrel, OPEN, settings)["growth_rate"] == pytest.approx(0.0206853, abs=1e-6)
    settings |= {"run.equations": "linearized", "run.end_time": 1200, "run.output_interval": 4}
    settings |= {"gaussian.center": 7, "gaussian.width": 2}
    run = kestrel.json("run", OPEN, "--output", "run", settings=settings)
    assert run["growth_rate"] == pytest.approx(0.0206853, abs=1e-5)


@pytest.mark.parametrize(
    "formulation, background",
    [
        ("kst", "painleve-gullstrand"),
        ("generalized-harmonic", "kerr-schild"),
        ("z4c", "kerr-schild"),
        pytest.param("bssn", "kerr-schild", marks=LONG),
        pytest.param("ccz4", "kerr-schild", marks=LONG),
        pytest.param("kst", "kerr-schild", marks=LONG),
        pytest.param("kst", "harmonic-schwarzschild", marks=LONG),
        pytest.param("generalized-harmonic", "painleve-gullstrand", marks=LONG),
        pytest.param("generalized-harmonic", "harmonic-schwarzschild", marks=LONG),
    ],
)
def test_every_formulation_rings_alike(kestrel, formulation, background):
    keys = {"gamma": -16, "z_hat": "-1/4"} if formulation == "kst" else {}
    config = kestrel.write(problem(formulation, background, **keys))
    first = modes(kestrel, config, {"modes.j": 2, **near(SCHWARZSCHILD)})["modes"][:2]
    assert {mode["parity"] for mode in first} == {"even", "odd"}
    for mode in first:
        assert abs(value(mode) - SCHWARZSCHILD) < 1e-6
        assert mode["constraints"] == "satisfying"


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "formulation, expected, parities",
    [
        ("scalar-wave", complex(-0.097660, 0.292936), ["even"]),
        ("maxwell", complex(-0.092488, 0.248263), ["even", "odd"]),
        ("polar-maxwell", complex(-0.092488, 0.248263), [None]),
    ],
)
def test_test_fields_ring_at_their_own_frequencies(kestrel, formulation, expected, parities):
    """The values are Leaver's for l = 1. Only a pseudo-vector B lets the parities be split."""
    config = kestrel.write(problem(formulation, "painleve-gullstrand"))
    settings = {"modes.j": 1, **near(expected)}
    summary = kestrel.json("modes", config, *PLUGINS, settings=settings)
    found = [mode for mode in summary["modes"] if abs(value(mode) - expected) < 1e-6]
    assert found == summary["modes"][: len(parities)]
    assert {mode.get("parity") for mode in found} == set(parities)
    assert {mode["constraints"] for mode in found} == {"satisfying"}
    assert (summary["stability"], summary["growth_rate"]) == ("marginal", 0)


def test_near_also_serves_a_finite_shell(kestrel):
    summary = modes(kestrel, EXAMPLES / "schwarzschild.ini", {"modes.j": 1, "modes.near": "0, 0.1"})
    assert value(summary["modes"][0]) == pytest.approx(complex(0.002193, 0.085180), abs=1e-5)
    assert summary["growth_rate"] == pytest.approx(0.048904, abs=1e-6)


def test_bulk_tells_the_equations_modes_from_the_boundarys(kestrel):
    settings = {"modes.j": "1, 2", "modes.bulk": True, "frozen-incoming.faces": "outer"}
    summary = modes(kestrel, EXAMPLES / "schwarzschild.ini", settings)
    assert [mode["survives"] for mode in summary["modes"]] == [True, False, False, False]
    assert summary["modes"][0]["open_growth_rate"] == pytest.approx(0.0206853, abs=1e-6)
    assert summary["open"]["growth_rate"] == summary["modes"][0]["open_growth_rate"]


@pytest.mark.parametrize(
    "command, settings, cause",
    [
        ("run", {"run.end_time": 1}, "To confirm a rate"),
        ("modes", {"domain.range": "2.5, 11.9"}, "fields enter through the inner face"),
        ("modes", {"modes.near": "0.1"}, "a rate and a frequency"),
        (
            "modes",
            {"run.plugins": "kst, rindler, spectral, open", "domain.geometry": "line"},
            "needs a shell or a multipole",
        ),
        ("modes", {"run.plugins": "kst, corrugated, spectral, open"}, "cannot continue"),
    ],
)
def test_what_cannot_be_continued_is_refused(kestrel, command, settings, cause):
    assert cause in kestrel(command, OPEN, *PLUGINS, settings=settings, code=2).stderr
