"""The module of the build folder, and small problems for it."""

import importlib
import os
import subprocess
import sys

from conftest import BUILD

sys.path.insert(0, str(BUILD / "python"))
os.environ["MPLBACKEND"] = "agg"
module = importlib.import_module("kestrel")
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(BUILD / "python"), "OMP_NUM_THREADS": "1"}

HOLE = """\
[run]
plugins = kst, painleve-gullstrand, spectral, frozen-incoming, gaussian, energy, constraints
equations = linearized
end_time = 30
output_interval = 0.5
[domain]
geometry = multipole
range = 1.9, 4.9
j = 0
[kst]
family = einstein-christoffel
gamma = -2
[spectral]
points = 16
[gaussian]
center = 3.4
width = 0.7
"""

SEARCHES = {
    "sweep": {"sweep.measure": "estimate", "sweep.kst.gamma": [-3, -2.5, -2]},
    "optimize": {"optimize.measure": "estimate", "optimize.kst.gamma": (-3, -1), "estimate.at": 2},
    "compare": {"compare.spectral": [20, 24, 28], "run.end_time": 1},
}


def call(command, settings=None, config=HOLE, **options):
    settings = {**SEARCHES.get(command, {}), **(settings or {})}
    return getattr(module, command)(config, set=settings, **{"threads": 1, **options})


def start(program, *arguments, **variables):
    """Another interpreter, in which HOLE and the module are at hand."""
    return subprocess.Popen(
        [sys.executable, "-c", f"import kestrel, sys\nHOLE = {HOLE!r}\n{program}", *arguments],
        env={**ENVIRONMENT, **variables},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def output_of(program, *arguments, **variables):
    process = start(program, *arguments, **variables)
    out, err = process.communicate(timeout=600)
    assert process.returncode == 0, err
    return out
