"""kestrel analyze, against the paper's formulas and a search for symmetrizers in NumPy."""

import json

import kst_symbol
import numpy as np
import pytest
from conftest import BUILD, EXAMPLES

CONFIG = """
[run]
plugins = kst, {background}
[domain]
geometry = {geometry}
range = {range}
[kst]
"""
FLAT = CONFIG.format(background="minkowski", geometry="line", range="0, 1")
HOLE = CONFIG.format(background="kerr-schild", geometry="shell", range="1.9, 6")


def analyze(kestrel, parameters, family="general", config=FLAT, **settings):
    text = config + "".join(f"{key} = {value!r}\n" for key, value in parameters.items())
    return kestrel.json("analyze", kestrel.write(f"{text}family = {family}\n"), settings=settings)


def random_kinematics(random):
    values = random.uniform(-0.15, 0.15, 7) + [0, 1, 0, 0, 0, 0, 0]
    return dict(zip(kst_symbol.KINEMATICAL, map(float, values)))


def as_row(field):
    assert set(field) <= set(kst_symbol.NAMES)
    return [field.get(name, 0) for name in kst_symbol.NAMES]


@pytest.mark.sanitize
def test_black_hole(kestrel):
    result = kestrel.json("analyze", EXAMPLES / "schwarzschild.ini", "--output", "out")
    assert result["hyperbolicity"] == "symmetric"
    assert result["speeds"] == [-1, 0, 1]
    assert result["multiplicities"] == [6, 18, 6]
    shift = (2 / 11.9) ** 0.5
    assert result["coordinate_speeds"] == pytest.approx([-1 - shift, -shift, 1 - shift])
    assert result["parameters"]["eta"] == pytest.approx(4 / 33)
    assert result["symmetrizer"]["residual"] < 1e-10
    assert result["symmetrizer"]["smallest_eigenvalue"] > 0
    stored = json.loads((kestrel.folder / "out" / "summary.json").read_text())
    assert stored["speeds"] == result["speeds"]

    table = kestrel("analyze", EXAMPLES / "schwarzschild.ini").stdout
    assert "hyperbolicity: symmetric" in table and "gamma = -16" in table
    assert all(f"\n{group}\n" in table for group in result["derived"])


def test_observed_speeds_are_the_same_everywhere(kestrel):
    settings = {"kerr-schild.spin": "0.3, 0, 0.4", "analyze.at": "1, 2, -2"}
    settings["analyze.direction"] = "3, 0, 4"
    result = analyze(kestrel, {"gamma": -3, "zeta": -0.5}, "physical", HOLE, **settings)
    assert (result["hyperbolicity"], result["speeds"]) == ("symmetric", [-1, 0, 1])
    assert result["point"] == pytest.approx([1, 2, -2])
    assert result["direction"] == pytest.approx([0.6, 0, 0.8])


def test_coordinate_speeds_of_light_in_kerr_schild(kestrel):
    result = analyze(kestrel, {"gamma": -3, "zeta": -0.5}, "physical", HOLE, **{"analyze.at": 3})
    assert result["coordinate_speeds"] == pytest.approx([-1, -2 / 5, 1 / 5])


@pytest.mark.parametrize("gamma", [-16, 0.7])
def test_symmetric_exactly_between_the_limits_of_zeta(kestrel, gamma):
    random = np.random.default_rng(1)
    for zeta in [-3, -1.6668, -5 / 3, -1.6666, -1, -0.3, -1e-4, 0, 1e-4, 1]:
        parameters = {"gamma": gamma, "zeta": zeta, **random_kinematics(random)}
        result = analyze(kestrel, parameters, "physical")
        inside = -5 / 3 < zeta < 0
        assert result["hyperbolicity"] == ("symmetric" if inside else "strong"), parameters
        assert result["speeds"] == pytest.approx([-1, 0, 1], abs=1e-9)
        assert inside == (result["symmetrizer"] is not None)
        assert inside or result["reasons"]["symmetrizer"]


@pytest.mark.parametrize("zeta, expected", [(-0.5, "symmetric"), (0.5, "strong")])
def test_speeds_fields_and_symmetrizer_fit_the_papers_matrices(kestrel, zeta, expected):
    squares = np.array([0.64, 1.21, 2.25])
    p = kst_symbol.with_speeds(-2, zeta, squares) | random_kinematics(np.random.default_rng(2))
    normal = np.array([0.6, -0.64, 0.48])
    result = analyze(kestrel, p, **{"analyze.direction": "0.6, -0.64, 0.48"})
    assert result["hyperbolicity"] == expected
    assert result["speeds"] == pytest.approx([-1.5, -1.1, -1, -0.8, 0, 0.8, 1, 1.1, 1.5])
    assert result["multiplicities"] == [1, 2, 2, 1, 18, 1, 2, 2, 1]

    t = kst_symbol.transformation(p)
    a = t @ kst_symbol.principal(p, normal) @ np.linalg.inv(t)
    left = np.array([as_row(field) for c in result["characteristics"] for field in c["fields"]])
    speeds = np.repeat(result["speeds"], result["multiplicities"])
    assert np.linalg.matrix_rank(left) == 30
    assert abs(left @ a - speeds[:, None] * left).max() < 1e-9 * abs(left).max()
    if expected == "symmetric":
        s = np.array([as_row(result["symmetrizer"]["matrix"][name]) for name in kst_symbol.NAMES])
        assert abs(s @ a - (s @ a).T).max() < 1e-9 * abs(s).max()
        smallest = result["symmetrizer"]["smallest_eigenvalue"]
        assert smallest == pytest.approx(np.linalg.eigvalsh(s)[0])


@pytest.mark.sanitize
def test_systems_that_are_not_strongly_hyperbolic(kestrel):
    adm = {"gamma": 0, "zeta": 0, "eta": 0, "chi": 0}
    weak = analyze(kestrel, {**adm, "sigma": 0})
    assert weak["hyperbolicity"] == "weak" and weak["speeds"] == [-1, 0, 1]
    assert weak["characteristics"][0]["fields"] is None

    none = analyze(kestrel, kst_symbol.with_speeds(-2, -1, np.array([-4, 1, 1])))
    assert none["hyperbolicity"] == "none" and none["symmetrizer"] is None
    assert sorted(c["imaginary"] for c in none["characteristics"])[::4] == pytest.approx([-2, 2])
    assert none["speeds"] == pytest.approx([-1, 0, 1])
    assert "2i" in kestrel("analyze", "test.ini").stdout


def closed_form(zeta, squares):
    """The region of docs/analysis.md."""
    first, second, third = squares
    w = (4 * second - 1) / 3
    if not (0 < min(first, third) < w < max(first, third) or 0 < first == w == third):
        return False
    return max(-3, -5 * first * third / (3 * (first + third - w))) < zeta < 0


def unphysical_cases(count):
    yield from [(-2.9, (2, 2.5, 4)), (-3.1, (2, 2.5, 4))]  # the limit of -3
    yield from [(-0.8, (0.5, 0.625, 0.5)), (-0.9, (0.5, 0.625, 0.5))]  # all equal
    yield from [(-1, (1, 1, 1.2)), (-1, (1, 1.1, 1)), (-1, (1, 1.1, 1.2))]  # near the physical
    random = np.random.default_rng(3)
    for _ in range(count):
        first, third = random.uniform(0.1, 3, 2)
        w = first + random.uniform(-0.3, 1.3) * (third - first)
        yield random.uniform(-3.2, 0.3), (first, (3 * w + 1) / 4, third)


@pytest.mark.parametrize("count", [16, pytest.param(400, marks=pytest.mark.long)])
def test_symmetrizer_at_unphysical_speeds(kestrel, count):
    random = np.random.default_rng(4)
    verdicts = []
    for zeta, squares in unphysical_cases(count):
        p = kst_symbol.with_speeds(random.uniform(-5, 2), zeta, np.array(squares, dtype=float))
        exists = kst_symbol.has_symmetrizer(p)
        assert exists == closed_form(zeta, squares), p
        result = analyze(kestrel, p | random_kinematics(random))
        assert (result["hyperbolicity"] == "symmetric") == exists, p
        assert (result["symmetrizer"] is not None) == exists, p
        verdicts.append(exists)
    assert count / 5 < sum(verdicts) < count * 4 / 5


def test_another_formulation(kestrel):
    config = "[run]\nplugins = generalized-harmonic, minkowski\n"
    result = kestrel.json("analyze", kestrel.write(config + "[domain]\ngeometry=line\nrange=0,1"))
    assert result["hyperbolicity"] == "symmetric"
    assert (result["speeds"], result["multiplicities"]) == ([-1, 0, 1], [10, 30, 10])
    assert "gamma2" in result["parameters"]


@pytest.mark.parametrize(
    "key, value, cause",
    [
        ("at", "20", "r = 20 lies outside"),
        ("at", "2,5", "one number"),
        ("direction", "0, 0, 0", "not all zero"),
        ("direction", "1", "three numbers"),
    ],
)
def test_refusals(kestrel, key, value, cause):
    settings = {f"analyze.{key}": value}
    done = kestrel("analyze", EXAMPLES / "schwarzschild.ini", settings=settings, code=2)
    assert key in done.stderr and cause in done.stderr


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "plugin, flaw, cause",
    [
        ("flawed-wave", "none", None),
        ("flawed-wave", "weight", "does not make A^k symmetric"),
        ("flawed-wave", "negative", "positive definite"),
        ("flawed-wave", "singular", "positive definite"),
        ("bare-wave", "none", "supplies none"),
    ],
)
def test_a_declared_symmetrizer_is_not_taken_on_trust(kestrel, plugin, flaw, cause):
    text = HOLE.replace("kst", plugin) + f"flaw = {flaw}\n"
    words = [kestrel.write(text), "--plugin-path", BUILD / "tests" / "spacetimes" / "flawed"]
    result = kestrel.json("analyze", *words)
    assert result["speeds"] == [-1, 0, 1]
    assert result["hyperbolicity"] == ("strong" if cause else "symmetric")
    if cause:
        assert cause in result["reason"]
        assert cause in kestrel("estimate", *words, code=2).stderr
    else:
        settings = {"estimate.subspace": "outgoing-and-metric"}
        assert "as the metric" in kestrel("estimate", *words, settings=settings, code=2).stderr
