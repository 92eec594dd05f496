"""Runs, comparisons and searches give the same in units of M, whatever M is."""

import pytest
from searching import frugal  # noqa: F401

pytestmark = [
    pytest.mark.usefixtures("frugal"),
    pytest.mark.parametrize("mass", [1.3e-12, 9.6e12]),
]

HOLE = """\
[run]
plugins = kst, painleve-gullstrand, spectral, frozen-incoming, gaussian, energy, constraints
equations = linearized
[domain]
geometry = multipole
j = 0
[kst]
gamma = -2
z_hat = 0
[spectral]
points = 16
"""


def summaries(kestrel, command, mass, duration, settings):
    """For M = 1, and for this mass."""
    for m in [1, mass]:
        lengths = {"painleve-gullstrand.mass": m, "domain.range": f"{1.9 * m}, {4.9 * m}"}
        times = {"run.end_time": duration * m, "run.output_interval": duration * m / 100}
        yield kestrel.json(command, kestrel.write(HOLE), settings={**lengths, **times, **settings})


def close(expected):
    return pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("data", ["gaussian", "noise"])
def test_run(kestrel, mass, data):
    plugins = f"kst, painleve-gullstrand, spectral, frozen-incoming, {data}, energy, constraints"
    unit, scaled = summaries(kestrel, "run", mass, 60, {"run.plugins": plugins})
    for rate in ["growth_rate", "growth_rate_integral", "growth_rate_constraints"]:
        assert scaled[rate] * mass == close(unit[rate])
    assert scaled["growth_rate_error"] * mass == close(unit["growth_rate_error"])
    assert [time / mass for time in scaled["fit_window"]] == close(unit["fit_window"])
    assert scaled["roughness"] == close(unit["roughness"])
    assert (scaled["steps"], scaled["warnings"]) == (unit["steps"], unit["warnings"])


def test_compare(kestrel, mass):
    settings = {"domain.geometry": "shell", "spectral.points": "16, 6, 11"}
    settings |= {"run.equations": "nonlinear", "compare.spectral": "10, 14, 18"}
    unit, scaled = summaries(kestrel, "compare", mass, 0.2, settings)
    assert scaled["agree"] and scaled["rounding"] == close(unit["rounding"])
    assert scaled["runs"][0]["difference"] == close(unit["runs"][0]["difference"])


def test_optimize(kestrel, mass):
    settings = {
        "optimize.kst.gamma": "-3, -1",
        "optimize.starts": 1,
        "optimize.measure": "estimate",
    }
    unit, scaled = summaries(kestrel, "optimize", mass, 1, settings)
    assert scaled["growth_rate"] * mass == close(unit["growth_rate"])
    assert scaled["parameters"] == close(unit["parameters"]) and not scaled["no_effect"]
