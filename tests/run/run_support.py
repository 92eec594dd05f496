"""A small problem, and ways to watch and compare runs of it."""

import contextlib
import hashlib
import json
import os
import signal
import subprocess
import time

import h5py
import numpy as np
from conftest import column

PLUGINS = "kst, rindler, spectral, frozen-incoming, gaussian, energy, constraints"
LINE = f"""
[run]
plugins = {PLUGINS}
equations = linearized
end_time = 1
output_interval = 0.1
[domain]
geometry = line
range = 0.1, 1
[kst]
family = einstein-christoffel
gamma = -2
z_hat = 0
[spectral]
points = 24
[gaussian]
center = 0.55
width = 0.15
amplitude = 1e-8
seed = 1
"""
SNAPSHOTS = {"run.plugins": PLUGINS + ", snapshots", "snapshots.interval": 0.25}
# A run that goes on until the test ends it.
ENDLESS = {"run.end_time": 20000}
BLACK_HOLE = {
    "run.plugins": PLUGINS.replace("rindler", "painleve-gullstrand"),
    "domain.geometry": "shell",
    "domain.range": "1.9, 11.9",
    "kst.gamma": -16,
    "kst.z_hat": -0.25,
    "spectral.points": "10, 6, 11",
    "gaussian.center": 7,
    "gaussian.width": 2,
}
MULTIPOLE = {**BLACK_HOLE, "domain.geometry": "multipole", "domain.j": 1, "spectral.points": 24}


def arguments(kestrel, output, flags):
    config = kestrel.folder / "line.ini"
    if not config.exists():
        config.write_text(LINE)
    return ["run", config, "--output", output, *flags]


def run(kestrel, output, settings=None, *flags, plots=False, **options):
    """Runs LINE with these settings, and returns the finished process. gnuplot would take longer
    than the run, so it is hidden unless the test wants plots."""
    if not plots and "launcher" not in options:
        options["env"] = {**os.environ, "PATH": str(kestrel.folder)}
    return kestrel(*arguments(kestrel, output, flags), settings=settings, **options)


def summary_of(kestrel, output, settings=None, *flags, **options):
    return json.loads(run(kestrel, output, settings, *flags, "--json", **options).stdout)


@contextlib.contextmanager
def running(kestrel, output, settings, *flags):
    """A run in the background, which is killed, with its gnuplot, at the end of the block."""
    words = kestrel.command(*arguments(kestrel, output, [*flags, "--quiet"]), settings=settings)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, cwd=kestrel.folder, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, process.communicate()
        time.sleep(0.002)


def rows_in(folder):
    path = folder / "series.csv"
    return path.read_bytes().count(b"\n") - 1 if path.exists() else 0


def times_in(folder):
    return column(folder / "series.csv", "time")


def datasets(path):
    """Every dataset of numbers in an HDF5 file."""
    found = {}
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        for name in names:
            if isinstance(file[name], h5py.Dataset) and file[name].dtype == np.float64:
                found[name] = file[name][()]
    return found


def results(folder):
    """A digest of each result in a folder. The configs within HDF5 files are left out."""
    digests = {}
    for path in [*folder.glob("series.csv"), *folder.glob("*.xdmf")]:
        digests[path.name] = hashlib.sha1(path.read_bytes()).hexdigest()
    for path in [folder / "series.h5", folder / "final.h5", *folder.glob("snapshots/*")]:
        data = b"".join(values.tobytes() for values in datasets(path).values())
        digests[str(path.relative_to(folder))] = hashlib.sha1(data).hexdigest()
    return digests


def fingerprint(folder):
    """Changes if any file is written, even with the same bytes."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}
