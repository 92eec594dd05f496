"""What the end-to-end tests share. KESTREL_BUILD names the build folder."""

import csv
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("KESTREL_BUILD", ROOT / "build")).resolve()
KESTREL = BUILD / "kestrel"
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"

# `meson test` points this at the build tree, whose library an installed command would then load.
os.environ["LD_LIBRARY_PATH"] = os.pathsep.join(
    folder
    for folder in os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep)
    if folder and not Path(folder).resolve().is_relative_to(BUILD)
)


MPIRUN = shutil.which("mpirun")

needs_mpi = pytest.mark.skipif(
    not (MPIRUN and (BUILD / "core/support/kestrel-mpi.so").exists()),
    reason="built without MPI",
)


def mpirun(ranks):
    """A launcher that keeps to this machine: shared memory, and loopback for its own traffic."""
    words = "--allow-run-as-root --oversubscribe --bind-to none --mca plm isolated"
    words += " --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo"
    words += " --mca odls_base_sigkill_timeout 0"
    return [MPIRUN, *words.split(), "-n", str(ranks)] if ranks > 1 else []


def read_csv(path):
    """The rows of a CSV file, as dictionaries of text."""
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(path, name):
    """One column of a CSV file, as numbers."""
    return [float(row[name] or "nan") for row in read_csv(path)]


class Kestrel:
    """Runs the command in a scratch folder, on one thread unless told otherwise."""

    def __init__(self, folder):
        self.folder = folder

    def command(self, *arguments, settings=None, threads=1):
        words = [str(KESTREL), *map(str, arguments), "--threads", str(threads)]
        for key, value in (settings or {}).items():
            words += ["--set", f"{key}={value}"]
        return words

    def __call__(self, *arguments, settings=None, threads=1, code=0, launcher=(), **options):
        """Returns the finished process, after checking its exit code."""
        words = [*launcher, *self.command(*arguments, settings=settings, threads=threads)]
        options.setdefault("timeout", 1800)
        done = subprocess.run(words, cwd=self.folder, capture_output=True, text=True, **options)
        assert done.returncode == code, done.stderr + done.stdout
        return done

    def attempt(self, words):
        """Runs the words of `command`, whatever the exit code."""
        return subprocess.run(words, cwd=self.folder, capture_output=True, text=True, timeout=1800)

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)

    def write(self, text, name="test.ini"):
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return path


@pytest.fixture
def kestrel(tmp_path):
    return Kestrel(tmp_path)
