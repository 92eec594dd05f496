"""Which boundary acts on which face, and what `verify` says of boundaries."""

import pytest
from boundary_support import CP, GH, PLUGIN_PATHS, config, evolve, prefixed, refusal

HOLE = f"{GH}, kerr-schild, spectral"
FLAT = f"{GH}, minkowski, spectral"
LINE = {"domain.geometry": "line", "domain.range": "0, 1", "spectral.points": 32}
BOX = {"domain.geometry": "box", "domain.range": "0, 1", "spectral.points": 5}
CHECKS = {"incoming-only", "normal-derivative", "covariance", "stationarity", "linearization"}


@pytest.mark.parametrize(
    "plugins, settings, words",
    [
        (f"{HOLE}, {CP}", {f"{CP}.faces": "inner"}, "enter through the outer face"),
        (f"{FLAT}, {CP}", {f"{CP}.faces": "outer"}, "enter through the inner face"),
        (f"{FLAT}, sommerfeld", {**BOX, "sommerfeld.faces": "lower, x-upper, z-upper"}, "y-upper"),
        (HOLE, {}, "the outer face needs; add one of"),
        (f"{HOLE}, {CP}, frozen-incoming", {}, "give each its own `faces`"),
        (
            f"{HOLE}, {CP}, sommerfeld",
            {f"{CP}.faces": "all", "sommerfeld.faces": "outer"},
            f'both {CP} and sommerfeld provide "boundary" on the outer face',
        ),
        (f"{HOLE}, {CP}", {f"{CP}.faces": "x-upper"}, "it has inner, outer"),
        (f"{FLAT}, {CP}", {**LINE, f"{CP}.faces": "outer"}, "it has x-lower, x-upper"),
        (f"{FLAT}, {CP}, periodic", {**LINE, f"{CP}.faces": "upper"}, "it has none"),
        (f"{HOLE}, open", {"open.faces": "inner"}, "can only be outer"),
        (f"kst, kerr-schild, spectral, {CP}", {}, '"kst" has none'),
        (f"{HOLE}, sommerfeld", {"sommerfeld.speed": "1, 2"}, "one for each of psi, Pi, Phi"),
    ],
)
def test_refusals(kestrel, plugins, settings, words):
    assert words in refusal(kestrel, plugins, settings)


def test_a_face_without_inflow_needs_no_boundary(kestrel):
    plugins = f"{HOLE}, {CP}, gaussian, energy"
    both = evolve(kestrel, plugins, {})
    outer = evolve(kestrel, plugins, {f"{CP}.faces": "outer"})
    assert outer("energy") == both("energy")


def test_inflow_that_begins_later_ends_the_run(kestrel):
    """On the horizon one speed is zero, until the perturbation moves it."""
    settings = {
        "domain.range": "2, 8",
        f"{CP}.faces": "outer",
        **prefixed("gaussian", center=3, width=0.5, amplitude=-1e-3),
    }
    message = refusal(kestrel, f"{HOLE}, {CP}, gaussian", settings, "run", code=4)
    assert "began to enter through the inner face" in message


@pytest.mark.parametrize("near, far", [("x-lower", "x-upper"), ("upper", "lower")])
def test_each_end_takes_its_own_plugin(kestrel, near, far):
    """Half of the pulse is at one end, and nothing reaches the other in time. The damping of
    own-boundary, which knows nothing of faces, shows only if it has the first."""
    settings = {
        **LINE,
        **prefixed("run", end_time=0.2, equations="linearized", time_step=0.001),
        **prefixed("gaussian", center=0 if "lower" in near else 1, width=0.12),
        "own-boundary.damping": 20,
    }

    def energy(boundaries, **faces):
        plugins = f"{FLAT}, {boundaries}, gaussian, energy"
        return evolve(kestrel, plugins, settings | prefixed("own-boundary", **faces))("energy")[-1]

    frozen, damped = energy("frozen-incoming"), energy("own-boundary")
    assert abs(damped / frozen - 1) > 0.1
    mixed = "frozen-incoming, own-boundary"
    assert energy(mixed, faces=near) == pytest.approx(damped, rel=1e-6, abs=0)
    assert energy(mixed, faces=far) == pytest.approx(frozen, rel=1e-6, abs=0)


def test_a_plugin_keeps_a_key_of_its_own_named_faces(kestrel):
    summary = kestrel.json("check", config(kestrel, f"{HOLE}, own-faces"), *PLUGIN_PATHS)
    assert "faces = inner" in summary["config"]


@pytest.mark.parametrize("boundary", [CP, "sommerfeld"])
@pytest.mark.parametrize("method", ["spectral", "upwind"])
def test_a_spinning_black_hole_stays_as_it_is(kestrel, boundary, method):
    settings = {
        "run.subtract_background": True,
        "kerr-schild.spin": "0.2, 0, 0.4",
        f"{GH}.gauge": "damped-harmonic",
        "upwind.points": "12, 6, 11",
    }
    series = evolve(kestrel, f"{GH}, kerr-schild, {method}, {boundary}, error", settings)
    assert max(series("error_max")) == 0


def verify(kestrel, plugins, settings, name, code=0):
    """The status of each check of one plugin."""
    settings = {"verify.samples": 2, **settings}
    path = config(kestrel, plugins)
    summary = kestrel.json("verify", path, *PLUGIN_PATHS, settings=settings, code=code)
    return {c["name"]: c["status"] for c in summary["checks"] if c["plugin"] == name}


@pytest.mark.parametrize(
    "name, settings",
    [
        ("frozen-incoming", {}),
        ("exact-incoming", {}),
        ("sommerfeld", prefixed("sommerfeld", speed="1, 1.5, 0.7", falloff="1, 2, 2")),
        (CP, {}),
        (CP, {f"{GH}.gamma1": 0.5, f"{CP}.physical": False}),
        # Inside the horizon, every field enters through the outer face.
        (CP, {"domain.range": "1, 1.6", f"{GH}.gamma1": 0, f"{GH}.gauge": "damped-harmonic"}),
    ],
)
def test_verify_passes_the_built_in_boundaries(kestrel, name, settings):
    assert verify(kestrel, f"{HOLE}, {name}", settings, name) == dict.fromkeys(CHECKS, "passed")


@pytest.mark.parametrize(
    "name, key, value, check",
    [
        ("flawed-boundary", "flaw", "outgoing", "incoming-only"),
        ("flawed-boundary", "flaw", "drift", "stationarity"),
        ("flawed-boundary", "flaw", "sign", "linearization"),
        ("own-boundary", "slope", 0.1, "normal-derivative"),
        ("own-boundary", "only", "north", "covariance"),
    ],
)
def test_verify_names_the_flaw_of_a_boundary(kestrel, name, key, value, check):
    settings = {"own-boundary.damping": 1, f"{name}.{key}": value}
    statuses = verify(kestrel, f"{HOLE}, {name}", settings, name, code=4)
    assert statuses == dict.fromkeys(CHECKS, "passed") | {check: "failed"}
