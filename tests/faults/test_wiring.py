"""What plugins need of the core and of each other is served, or refused by name."""

import h5py
import numpy as np
import pytest
from conftest import BUILD, EXAMPLES, column

HOLE = EXAMPLES / "schwarzschild.ini"
PLUGINS = ("--plugin-path", BUILD / "tests" / "faults")
OWN = "kst, painleve-gullstrand, {}, own-boundary"
SMALL = {"domain.range": "1.9, 5.9", "spectral.points": "16, 6, 11", "run.end_time": 2}


def with_plugins(names):
    return {**SMALL, "run.plugins": f"kst, painleve-gullstrand, spectral, {names}"}


@pytest.mark.sanitize
def test_providers_run_before_their_consumers(kestrel):
    settings = with_plugins("frozen-incoming, a-consumer, b-relay, c-provider")
    schedule = kestrel.json("check", HOLE, *PLUGINS, settings=settings)["schedule"]
    assert [entry["name"] for entry in schedule[-3:]] == ["c-provider", "b-relay", "a-consumer"]
    kestrel("run", HOLE, *PLUGINS, "--output", "out", settings=settings)
    assert column(kestrel.folder / "out" / "series.csv", "a-consumer") == [0, 4, 8]


@pytest.mark.parametrize(
    "names, cause",
    [
        ("frozen-incoming, b-relay, d-circular", "b-relay, d-circular cannot be scheduled"),
        ("frozen-incoming, a-consumer", 'no listed plugin provides "doubled"'),
        ("e-volume", 'e-volume needs "perturbation", but'),
        ("frozen-incoming, f-early", 'f-early needs "perturbation_gradient", but'),
        ("frozen-incoming, g-aloof", 'g-aloof needs "coordinates", but'),
    ],
)
def test_what_cannot_be_served_is_refused(kestrel, names, cause):
    assert cause in kestrel("check", HOLE, *PLUGINS, settings=with_plugins(names), code=2).stderr


@pytest.mark.sanitize
def test_snapshots_store_the_constraints(kestrel):
    settings = {
        "run.plugins": "kst, minkowski, spectral, periodic, gaussian, snapshots, constraints",
        "run.end_time": 0.1,
        "spectral.points": 64,
        "gaussian.width": 0.1,
        "snapshots.fields": "constraint_values",
    }
    kestrel("run", EXAMPLES / "rindler.ini", "--output", "out", settings=settings)
    norms = column(kestrel.folder / "out" / "series.csv", "constraint_hamiltonian")
    paths = sorted((kestrel.folder / "out").glob("snapshots/*.h5"))
    for path, norm in zip(paths, norms, strict=True):
        with h5py.File(path) as file:
            values = file["constraint_values/hamiltonian"][:]
        assert norm > 0 and 0.9 * np.mean(values**2) == pytest.approx(norm, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "method, extra",
    [("spectral", {}), ("upwind", {"upwind.order": 5, "upwind.points": "41, 6, 11"})],
)
def test_a_boundary_gets_the_perturbation_and_its_gradient(kestrel, method, extra):
    """A run from a mode keeps its rate only if `modes` and both kinds of run serve the same."""
    settings = {
        **SMALL,
        **extra,
        "run.plugins": OWN.format(method),
        "modes.j": 1,
        "modes.max_points": 2,
    }
    rates = {}
    for damping, slope in [(0, 0), (0.1, 0), (0.1, 0.05)]:
        settings.update({"own-boundary.damping": damping, "own-boundary.slope": slope})
        mode = kestrel.json("modes", HOLE, *PLUGINS, "-o", "m", "--force", settings=settings)[
            "modes"
        ][0]
        rates[mode["growth_rate"]] = mode
    assert len(rates) == 3 and mode["frequency"] == 0
    settings.update(
        {"run.plugins": OWN.format(method) + ", mode, energy", "mode.file": "m/modes.h5"}
    )
    for equations, tolerance in [("linearized", 1e-8), ("nonlinear", 1e-4)]:
        kestrel(
            "run",
            HOLE,
            *PLUGINS,
            "-o",
            equations,
            settings={**settings, "run.equations": equations},
        )
        energy = column(kestrel.folder / equations / "series.csv", "energy")
        assert np.diff(np.log(energy)) / 2 == pytest.approx(mode["growth_rate"], abs=tolerance)


@pytest.mark.sanitize
@pytest.mark.parametrize("only", ["north", "first"])
def test_a_split_that_the_boundary_breaks_is_refused(kestrel, only):
    settings = {
        **SMALL,
        "run.plugins": OWN.format("spectral"),
        "own-boundary.damping": 0.1,
        "own-boundary.only": only,
    }
    cause = "the boundary condition differs from one direction to another"
    assert cause in kestrel("modes", HOLE, *PLUGINS, settings=settings, code=2).stderr
    kestrel("check", HOLE, *PLUGINS, settings=settings)
    multipole = {**settings, "domain.geometry": "multipole", "run.equations": "linearized"}
    assert cause in kestrel("run", HOLE, *PLUGINS, settings=multipole, code=2).stderr


def test_so_is_one_that_a_falsely_spherical_background_breaks(kestrel):
    settings = {
        "run.plugins": "kst, slipped-trumpet, spectral, frozen-incoming",
        "slipped-trumpet.tilt": 1e-3,
    }
    assert (
        "the equations on this background differ"
        in kestrel("modes", HOLE, *PLUGINS, settings=settings, code=2).stderr
    )
