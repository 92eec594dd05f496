"""Snapshots and their XDMF, on every geometry."""

import importlib.util
import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from run_support import BLACK_HOLE, MULTIPOLE, PLUGINS, SNAPSHOTS, datasets, run, times_in

FOLDER = 'it\'s "a" `b` $(c) <d> & é 黑'
GEOMETRIES = {
    "line": {},
    "shell": BLACK_HOLE,
    "multipole": MULTIPOLE,
    "box": {
        "run.plugins": PLUGINS.replace("rindler", "minkowski"),
        "domain.geometry": "box",
        "domain.range": "0, 1, 0, 2, 0, 3",
        "spectral.points": "6, 5, 4",
    },
}


def take_snapshots(kestrel, geometry):
    settings = {"run.plugins": PLUGINS, **GEOMETRIES[geometry]}
    settings["run.plugins"] += ", snapshots"
    settings |= {"run.end_time": 0.2, "snapshots.fields": "perturbation, volume"}
    run(kestrel, FOLDER, settings, plots=geometry == "line")
    return kestrel.folder / FOLDER


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_xdmf_points_at_the_data(kestrel, geometry):
    folder = take_snapshots(kestrel, geometry)
    for index, times in (("snapshots.xdmf", [0, 0.1, 0.2]), ("final.xdmf", [0.2])):
        tree = ElementTree.parse(folder / index)
        assert [float(time.get("Value")) for time in tree.iter("Time")] == times
        for item in tree.iter("DataItem"):
            name, path = item.text.split(":/")
            with h5py.File(folder / name) as file:
                assert file[path].shape == tuple(map(int, item.get("Dimensions").split()))
                assert np.isfinite(file[path]).all()
    last, final = datasets(folder / "snapshots/000002.h5"), datasets(folder / "final.h5")
    assert np.array_equal(last["perturbation/M_xyz"], final["state/M_xyz"])
    assert (folder / "history.png").exists() == (geometry == "line")


def volume_of(geometry, stored):
    """That of the mesh. In a shell, each wedge between two φ has a polygon for its section."""
    if geometry != "shell":
        return 1 * 2 * 3 if geometry == "box" else None
    r, theta, phi = (stored[f"axes/{axis}"] for axis in ("r", "theta", "phi"))
    section = abs(np.sin(np.diff(theta))) @ (np.sin(theta[1:]) + np.sin(theta[:-1]))
    return (r.max() ** 3 - r.min() ** 3) / 6 * section * np.sin(np.diff(phi)).sum()


@pytest.mark.skipif(
    not importlib.util.find_spec("vtkmodules")
    or not importlib.util.find_spec("vtkmodules.vtkIOXdmf2"),
    reason="VTK's XDMF readers are in the package python3-paraview",
)
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_vtk_reads_the_snapshots(kestrel, geometry):
    folder = take_snapshots(kestrel, geometry)
    words = [sys.executable, Path(__file__).parent / "read_with_vtk.py", folder / "snapshots.xdmf"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0 and "ERR" not in done.stderr, done.stderr
    stored = datasets(folder / "snapshots/000002.h5")
    points = np.stack([stored[f"coordinates/{axis}"] for axis in "xyz"], axis=-1)
    if geometry == "multipole":
        points[..., 0] = stored["axes/member"][:, None]
    for grid in json.loads(done.stdout):
        assert grid["times"] == [0, 0.1, 0.2]
        assert grid["cells"] == np.prod([max(n - 1, 1) for n in points.shape[:3]])
        assert np.allclose(grid["points"], points.reshape(-1, 3), rtol=0, atol=1e-6)
        assert grid["volume"] == pytest.approx(volume_of(geometry, stored), rel=1e-6)
        assert len(grid["arrays"]) == 31
        assert grid["arrays"]["perturbation.P_xy"] == list(stored["perturbation/P_xy"].flat)


def test_the_first_snapshot_of_a_shell_is_the_initial_data(kestrel):
    settings = {**BLACK_HOLE, "run.equations": "nonlinear", "run.end_time": 0.1}
    settings["run.plugins"] += ", snapshots"
    settings["gaussian.weights"] = ", ".join(["0"] * 30)
    run(kestrel, "out", settings)
    stored = datasets(kestrel.folder / "out/snapshots/000000.h5")
    r, theta, phi = np.meshgrid(
        *(stored[f"axes/{a}"] for a in ("r", "theta", "phi")), indexing="ij"
    )
    assert np.allclose(stored["coordinates/y"], r * np.sin(theta) * np.sin(phi))
    assert np.allclose(stored["state/g_xx"], 1) and np.allclose(stored["state/g_xy"], 0)


@pytest.mark.sanitize
def test_snapshots_between_output_times_add_no_row(kestrel):
    run(kestrel, "out", {**SNAPSHOTS, "snapshots.fields": "perturbation, coordinates"})
    assert times_in(kestrel.folder / "out") == [k / 10 for k in range(11)]
    run(kestrel, "short", {"run.end_time": 0.25})
    snapshot = datasets(kestrel.folder / "out/snapshots/000001.h5")
    final = datasets(kestrel.folder / "short/final.h5")
    assert np.array_equal(snapshot["perturbation/g_xy"], final["state/g_xy"])


@pytest.mark.parametrize(
    "key, value, message",
    [
        ("fields", "stat", "stat"),
        ("fields", "state, state", "listed twice"),
        ("interval", 1e-7, "snapshots, and the limit"),
    ],
)
def test_bad_snapshots_are_refused(kestrel, key, value, message):
    assert message in run(kestrel, "out", {**SNAPSHOTS, f"snapshots.{key}": value}, code=2).stderr
    assert not (kestrel.folder / "out").exists()
