"""What the tests of sweeps, comparisons and ranks share."""

import json
import subprocess
import time
from contextlib import contextmanager

import pytest

LINE = """\
[run]
plugins = kst, rindler, spectral, frozen-incoming, gaussian, energy, constraints
equations = linearized
end_time = 0.5
output_interval = 0.125
[domain]
geometry = line
range = 0.1, 1
[kst]
family = einstein-christoffel
gamma = 1/3
z_hat = 0
[spectral]
points = 16
[gaussian]
center = 0.55
width = 0.1
amplitude = 1e-8
"""

SHELL = """\
[run]
plugins = kst, painleve-gullstrand, spectral, frozen-incoming, gaussian, energy, constraints
equations = linearized
end_time = 0.5
output_interval = 0.25
[domain]
geometry = shell
range = 1.9, 11.9
[kst]
family = einstein-christoffel
gamma = -16
z_hat = -1/4
[spectral]
points = 8, 6, 11
[gaussian]
center = 7
width = 2
amplitude = 1e-8
"""


@pytest.fixture
def frugal(monkeypatch, tmp_path):
    """No gnuplot, which takes longer than most of these cases, and no threads that spin."""
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")
    monkeypatch.setenv("PATH", str(tmp_path))


def records(folder):
    """The whole records of a journal, as (round, case)."""
    path = folder / "cases.jsonl"
    lines = path.read_text().split("\n")[1:-1] if path.exists() else []
    return [(record["round"], record["case"]) for record in map(json.loads, lines)]


@contextmanager
def running(kestrel, words, until):
    """Starts a command, and gives its process once `until()` holds."""
    process = subprocess.Popen(
        words, cwd=kestrel.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )
    try:
        while not until():
            assert process.poll() is None, process.communicate()
            time.sleep(0.002)
        yield process
    finally:
        if process.poll() is None:
            process.terminate()
        process.communicate(timeout=120)
