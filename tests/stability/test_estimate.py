"""kestrel estimate, against the reference values and the paper's closed form on Rindler."""

import os
import xml.etree.ElementTree

import kst_symbol
import numpy as np
import pytest
from conftest import DATA, EXAMPLES, column, read_csv

DOMAINS = {"rindler": ("line", "0.1, 1"), "gauge-wave": ("line", "-0.4, 0.43")}


def write(kestrel, background, kst, family="physical", **estimate):
    geometry, ends = DOMAINS.get(background, ("shell", "1.9, 11.9"))
    sections = {
        "run": {"plugins": f"kst, {background}"},
        "domain": {"geometry": geometry, "range": ends},
        "kst": {"family": family, **kst},
        "estimate": estimate,
    }
    return kestrel.write(
        "".join(
            f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
            for name, keys in sections.items()
        )
    )


def estimate(kestrel, *config, settings=None, **keys):
    return kestrel.json("estimate", write(kestrel, *config, **keys), settings=settings)


def test_reference_values(kestrel):
    for row in read_csv(DATA / "reference" / "estimates.csv"):
        kst = {key: row[key] for key in ("gamma", "z_hat")}
        keys = {key: row[key] for key in ("at", "subspace", "wavenumber")}
        result = estimate(kestrel, row["background"], kst, "einstein-christoffel", **keys)
        for key in ("growth_rate", "upper_bound", "at"):
            assert result[key] == pytest.approx(float(row[key]), rel=1e-6), row


def rindler_form(gamma, zeta, x):
    """The matrix of the paper's quadratic form on Rindler, for the fields g, K, D."""
    q1 = 2 * gamma * (5 + 3 * gamma) + 10 * (1 - zeta) / (3 * zeta + 5)
    q2 = 6 * gamma * (2 + gamma) + 8 * (zeta + 5) / (3 * zeta + 5)

    def bilinear(k, g, d):
        inner, outer = np.einsum("kaa->k", d), np.einsum("aak->k", d)
        value = 2 * np.sum(k * ((zeta + 3) * d[:, 0] - 2 * d[0] - 2 * x * g))
        value += k[0] @ ((q1 - 2) * inner - (q1 + 2 * (zeta - gamma)) * outer)
        return value + np.trace(k) * ((q1 + 2) * outer[0] - q2 * inner[0])

    units = [kst_symbol.unpack(unit) for unit in np.eye(30)]
    form = np.array([[bilinear(k, g, d) for g, _, d in units] for _, k, _ in units])
    return (form + form.T) / 2


@pytest.mark.parametrize("gamma, zeta, x", [(-2, -0.5, 1), (0.3, -1.4, 0.4), (-7, -0.1, 0.1)])
def test_rindler_form(kestrel, gamma, zeta, x):
    result = estimate(kestrel, "rindler", {"gamma": gamma, "zeta": zeta}, at=x)
    rows = kestrel.json("analyze", "test.ini")["symmetrizer"]["matrix"]
    s = np.array([[rows[a].get(b, 0) for b in kst_symbol.NAMES] for a in kst_symbol.NAMES])
    largest = np.linalg.eigvals(np.linalg.solve(s, rindler_form(gamma, zeta, x))).real.max()
    assert result["growth_rate"] == pytest.approx(largest / 2, rel=1e-8)


def test_rindler_minimum(kestrel):
    def f(zeta, gamma):
        profile = estimate(kestrel, "rindler", {"gamma": gamma, "zeta": zeta}, points=3)["profile"]
        values = [4 * row["growth_rate"] ** 2 - 4 * row["at"] ** 2 for row in profile]
        assert values == pytest.approx([values[0]] * 3)
        return values[0]

    least = f(-0.135, -1.382)
    assert least == pytest.approx(10.198, abs=0.01)
    for angle in np.arange(8) * np.pi / 4:
        assert f(-0.135 + 0.03 * np.cos(angle), -1.382 + 0.03 * np.sin(angle)) > least


@pytest.mark.parametrize("gamma, zeta, wavenumber", [(-1, -1, 0), (3, -0.2, -4), (-9, -1.6, 2)])
def test_non_propagating_rindler_estimate_is_zero(kestrel, gamma, zeta, wavenumber):
    kst = {"gamma": gamma, "zeta": zeta}
    result = estimate(kestrel, "rindler", kst, subspace="non-propagating", wavenumber=wavenumber)
    assert result["dimension"] == 18
    assert abs(result["growth_rate"]) < 1e-12
    assert result["upper_bound"] > 1


@pytest.mark.parametrize("subspace", ["all", "outgoing", "outgoing-and-metric"])
def test_kinematical_parameters(kestrel, subspace):
    """Rindler's rates depend on none of them, and Schwarzschild's on z_hat alone."""

    def rates(background, at, **kinematical):
        kst = {"gamma": -3, "zeta": -0.7, **kinematical}
        result = estimate(kestrel, background, kst, at=at, subspace=subspace, wavenumber=-1)
        return result["growth_rate"], result["upper_bound"]

    others = dict(zip(kst_symbol.KINEMATICAL[1:], [1.3, 0.4, -0.2, 0.7, -0.6, 0.25]))
    assert rates("rindler", 0.7, z_hat=0.6, **others) == pytest.approx(rates("rindler", 0.7))
    hole = rates("painleve-gullstrand", 3, z_hat=-0.2)
    assert rates("painleve-gullstrand", 3, z_hat=-0.2, **others) == pytest.approx(hole)
    assert rates("painleve-gullstrand", 3, z_hat=-0.6)[0] != pytest.approx(hole[0], rel=1e-3)


def test_estimate_exceeds_the_bound_by_less_than_the_flux(kestrel):
    """On Rindler C = C-bar + S A^x / x, whose eigenvalues are 0 and 1 and -1."""
    result = estimate(kestrel, "rindler", {"gamma": 1, "zeta": -1})
    assert result["at"] == 1
    assert 0 < result["growth_rate"] - result["upper_bound"] < 0.5
    assert "exceeds the bound" in kestrel("estimate", "test.ini").stdout


def test_maximum_between_samples(kestrel):
    config = ("gauge-wave", {"gamma": -2, "zeta": -1})
    coarse, fine = estimate(kestrel, *config, points=9), estimate(kestrel, *config, points=200)
    assert -0.4 < coarse["at"] < 0.43 and coarse["time"] == 0
    for key in ("growth_rate", "upper_bound"):
        sampled = max(row[key] for row in fine["profile"])
        assert max(row[key] for row in coarse["profile"]) < sampled <= coarse[key] * (1 + 1e-9)
        assert coarse[key] == pytest.approx(sampled, rel=1e-3)


def test_maximum_over_directions_ignores_the_axis_of_spin(kestrel):
    def on_sphere(spin, at=2.5):
        config = ("kerr-schild", {"gamma": -4, "zeta": -1})
        settings = {"kerr-schild.spin": spin}
        return estimate(kestrel, *config, settings=settings, at=at, subspace="outgoing")

    upright, tilted = on_sphere("0, 0, 0.6"), on_sphere("0.4, -0.4, 0.2")
    for key in ("growth_rate", "upper_bound"):
        assert tilted[key] == pytest.approx(upright[key], rel=1e-7)
    there = on_sphere("0.4, -0.4, 0.2", ", ".join(map(repr, tilted["point"])))
    assert there["growth_rate"] == pytest.approx(tilted["growth_rate"], rel=1e-10)
    elsewhere = on_sphere("0.4, -0.4, 0.2", "0, 0, 2.5")
    assert elsewhere["growth_rate"] < 0.9999 * tilted["growth_rate"]


def test_box_finds_its_place_nearest_the_hole(kestrel):
    config = ("painleve-gullstrand", {"gamma": -4, "zeta": -1})
    path = write(kestrel, *config, points=3, transverse_points=3)
    settings = {"domain.geometry": "box", "domain.range": "3, 5, -1, 2, -0.3, 1"}
    box = kestrel.json("estimate", path, settings=settings)
    assert kestrel.json("estimate", path, settings=settings, threads=2) == box
    assert box["point"] == pytest.approx([3, 0, 0], abs=1e-3)
    shell = estimate(kestrel, *config, at=3)
    for key in ("growth_rate", "upper_bound"):
        assert box[key] == pytest.approx(shell[key], rel=1e-7)


@pytest.mark.sanitize
def test_profile_and_plot(kestrel):
    folder = kestrel.folder / 'it\'s `a` "b" é'
    result = kestrel.json("estimate", EXAMPLES / "schwarzschild.ini", "--output", folder)
    assert (result["at"], result["domain_maximum"]["at"]) == (2, 1.9)
    assert result["growth_rate"] == pytest.approx(0.63447, abs=1e-5)
    radii, rates = (column(folder / "profile.csv", name) for name in ("r", "growth_rate"))
    assert (radii[0], radii[-1]) == (1.9, 11.9)
    assert max(rates) == pytest.approx(result["domain_maximum"]["growth_rate"])
    (folder / "profile.svg").unlink()
    kestrel("plot", folder)
    assert "upper bound" in xml.etree.ElementTree.parse(folder / "profile.svg").getroot().itertext()


def test_without_gnuplot(kestrel):
    environment = {**os.environ, "PATH": str(kestrel.folder)}
    done = kestrel("estimate", EXAMPLES / "schwarzschild.ini", "--output", "out", env=environment)
    assert "gnuplot" in done.stderr
    assert (kestrel.folder / "out" / "profile.gp").exists()


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "zeta, at, cause",
    [(0.5, 1, "needs a symmetrizer"), (-1, 2, "x = 2 lies outside"), (-1, "0,5", "not a comma")],
)
def test_refusals(kestrel, zeta, at, cause):
    config = write(kestrel, "rindler", {"gamma": -2, "zeta": zeta}, at=at)
    done = kestrel("estimate", config, "--output", "out", code=2)
    assert cause in done.stderr and "test.ini:" in done.stderr
    assert not (kestrel.folder / "out").exists()


def test_sweep_on_threads_gives_the_same_estimates(kestrel):
    path = write(kestrel, "rindler", {"gamma": 0, "zeta": -1}, points=3)
    settings = {"sweep.measure": "estimate", "sweep.kst.gamma": "-3:0.25:0"}
    one, two = (
        kestrel.json("sweep", path, "--output", f"on-{n}", settings=settings, threads=n)["rows"]
        for n in (1, 2)
    )
    assert one == two
    assert [one[0]["estimate"], one[-1]["estimate"]] == pytest.approx([3.215513, 3.674235])
