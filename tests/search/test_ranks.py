"""Subdomains, and work under a real mpirun on this machine."""

import os
import signal
import subprocess
from pathlib import Path

import h5py
import pytest
from conftest import BUILD, EXAMPLES, mpirun, needs_mpi
from searching import LINE, SHELL, records, running
from searching import frugal  # noqa: F401

pytestmark = pytest.mark.usefixtures("frugal")

LINE_SWEEP = LINE + "[sweep]\nmeasure = run\nkst.gamma = -1:0.01:0\n"

SPLIT = {"domain.subdomains": 3}
UPWIND = "kst, {}, upwind, {}, gaussian, energy, constraints, snapshots"
BOX = {"domain.geometry": "box", "upwind.points": "9, 7, 10", "run.end_time": 0.125}
PROBLEMS = {
    "line": (LINE, SPLIT),
    "ring": (
        LINE,
        {"run.plugins": UPWIND.format("minkowski", "periodic"), "upwind.points": 20, **SPLIT},
    ),
    "shell": (SHELL, {"run.end_time": 0.125, "run.subtract_background": True, **SPLIT}),
    "multipole": (SHELL, {"domain.geometry": "multipole", **SPLIT}),
    "box": (
        LINE,
        {"run.plugins": UPWIND.format("rindler", "frozen-incoming"), "upwind.order": 3, **BOX},
    ),
    "torus": (
        LINE,
        {"run.plugins": UPWIND.format("kasner", "periodic"), "upwind.order": 5, **BOX}
        | {"run.end_time": 1.125},
    ),
}


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


def problem(kestrel, name, **changes):
    """The config and settings of one of PROBLEMS, with snapshots of the fields."""
    text, settings = PROBLEMS[name]
    config = kestrel.write(text.replace("constraints\n", "constraints, snapshots\n"))
    return config, {**settings, **{f"run.{key}": value for key, value in changes.items()}}


def bits(folder):
    """The series, and the bytes of every stored array of numbers."""
    found = {"series.csv": (folder / "series.csv").read_bytes()}
    for path in sorted(folder.rglob("*.h5")):
        if "previous" not in path.name:
            with h5py.File(path) as file:
                names = []
                file.visit(names.append)
                for name in names:
                    if isinstance(file[name], h5py.Dataset) and file[name].dtype.kind == "f":
                        found[f"{path.relative_to(folder)}/{name}"] = file[name][()].tobytes()
    assert any("checkpoint" in name for name in found) and len(found) > 4
    return found


def ranks_of(launcher):
    """The process ids of the ranks that a running mpirun has started, by rank."""
    found = {}
    for children in Path(f"/proc/{launcher.pid}/task").glob("*/children"):
        for pid in children.read_text().split():
            for entry in Path(f"/proc/{pid}/environ").read_bytes().split(b"\0"):
                if entry.startswith(b"OMPI_COMM_WORLD_RANK="):
                    found[int(entry.split(b"=")[1])] = int(pid)
    return found


# ---- Subdomains ----


def test_three_subdomains_converge_spectrally(kestrel):
    settings = {"modes.j": 1, "domain.spacing": "logarithmic", "sweep.spectral.points.1": "8:2:12"}
    rows = kestrel.json("sweep", EXAMPLES / "subdomains.ini", settings=settings)["rows"]
    errors = [abs(row["modes"] - 0.0489045) for row in rows]
    assert errors[0] < 1e-4 and errors[1] < errors[0] / 10 and errors[2] < errors[1] / 10


def test_the_rate_against_the_outer_radius(kestrel):
    settings = {"sweep.domain.range.upper": "6.9, 11.9, 21.9, 41.9"}
    rows = kestrel.json("sweep", EXAMPLES / "outer-radius.ini", settings=settings)["rows"]
    expected = [0.040121, 0.048905, 0.034707, 0.023503]
    assert [row["modes"] for row in rows] == pytest.approx(expected, abs=1e-6)


@pytest.mark.long
@needs_mpi
def test_the_black_hole_on_three_ranks(kestrel):
    result = kestrel.json("run", EXAMPLES / "subdomains.ini", launcher=mpirun(3))
    for key in ["growth_rate", "growth_rate_constraints", "growth_rate_integral"]:
        assert result[key] == pytest.approx(0.0489, abs=5e-4)


# ---- Starting ----


def test_a_plain_run_does_not_load_mpi(kestrel):
    environment = {**os.environ, "LD_DEBUG": "files", "SLURM_NTASKS": "8", "PMI_SIZE": "1"}
    loaded = kestrel("check", kestrel.write(LINE), env=environment).stderr
    assert "libkestrel" in loaded and "libmpi" not in loaded


@pytest.mark.parametrize("variable", ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"])
def test_without_the_mpi_module_a_launcher_is_refused(kestrel, variable):
    library = BUILD / "core/libkestrel.so.1"
    (kestrel.folder / library.name).write_bytes(library.read_bytes())
    environment = {**os.environ, "LD_LIBRARY_PATH": str(kestrel.folder), variable: "2"}
    (kestrel.folder / "kestrel").mkdir()
    (kestrel.folder / "kestrel/plugins").symlink_to(BUILD / "plugins")
    config = kestrel.write(LINE)
    assert "no MPI support" in kestrel("check", config, env=environment, code=2).stderr
    kestrel("check", config, env={**environment, "KESTREL_NO_MPI": "1"})


@needs_mpi
def test_ranks_share_cores_cases_and_memory():
    def shares(ranks, memory):
        environment = {key: value for key, value in os.environ.items() if key != "OMP_NUM_THREADS"}
        words = [*mpirun(ranks), BUILD / "tests/search/shares", str(memory)]
        done = subprocess.run(words, capture_output=True, check=True, env=environment, timeout=300)
        threads, *owners = map(int, done.stdout.split())
        return threads, set(owners)

    cores = len(os.sched_getaffinity(0))
    assert shares(1, 0) == (cores, {0})
    assert shares(2, 0) == (max(1, cores // 2), {0, 1})
    assert shares(2, 0.6)[1] == {0}


# ---- Distributed runs ----


@needs_mpi
@pytest.mark.parametrize(
    "name, equations",
    [(name, kind) for name in ["line", "shell", "box"] for kind in ["nonlinear", "linearized"]]
    + [("torus", "nonlinear"), long("ring", "nonlinear"), long("multipole", "linearized")],
)
def test_no_bit_depends_on_the_ranks(kestrel, name, equations):
    config, settings = problem(kestrel, name, equations=equations)
    for ranks in [1, 2, 3]:
        kestrel("run", config, "--output", ranks, settings=settings, launcher=mpirun(ranks))
    assert bits(kestrel.folder / "1") == bits(kestrel.folder / "2") == bits(kestrel.folder / "3")


@needs_mpi
@pytest.mark.parametrize(
    "name, interval", [("line", 0.125), long("shell", 0.125), long("box", 0.0625)]
)
def test_a_run_resumes_on_other_ranks(kestrel, name, interval):
    config, settings = problem(kestrel, name, output_interval=interval, end_time=3 * interval)
    kestrel("run", config, "--output", "whole", settings=settings)
    for part, (ranks, threads) in enumerate([(3, 1), (1, 1), (2, 2)], 1):
        settings["run.end_time"] = part * interval
        words = ["run", config, "--output", "parts", "--resume"]
        kestrel(*words, settings=settings, launcher=mpirun(ranks), threads=threads)
    assert bits(kestrel.folder / "parts") == bits(kestrel.folder / "whole")


def test_a_box_is_stored_in_the_planes_that_ranks_own(kestrel):
    config, settings = problem(kestrel, "box")
    kestrel("run", config, "--output", "out", settings=settings)
    with h5py.File(kestrel.folder / "out/checkpoint.h5") as file:
        assert {dataset.chunks for dataset in file["state"].values()} == {(9, 7, 1)}


@needs_mpi
def test_a_blow_up_on_one_rank_is_told_once(kestrel):
    config, settings = problem(kestrel, "line", equations="nonlinear")
    settings |= {"gaussian.center": 0.9, "gaussian.width": 0.03, "gaussian.amplitude": 100}
    alone = kestrel("run", config, "--quiet", settings=settings, code=3).stderr
    shared = kestrel("run", config, "--quiet", settings=settings, code=3, launcher=mpirun(3))
    assert alone.strip() and shared.stderr.count(alone.splitlines()[-1]) == 1


@needs_mpi
def test_an_error_on_one_rank_is_told_once(kestrel):
    config, settings = problem(kestrel, "line")
    first = kestrel.command("run", config, settings=settings)
    last = kestrel.command("run", "absent.ini", settings=settings)
    words = [*mpirun(2), *first, ":", "-n", "1", *last]
    done = subprocess.run(words, cwd=kestrel.folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 2 and done.stderr.count("absent.ini") == 1

    folder = kestrel.write("", "file") / "out"
    done = kestrel("run", config, "--output", folder, settings=settings, code=1, launcher=mpirun(2))
    assert done.stderr.count("Not a directory") == 1


@needs_mpi
def test_more_ranks_than_pieces(kestrel):
    config = kestrel.write(LINE + "[sweep]\nmeasure = run\nkst.gamma = 0\n")
    refused = kestrel("run", config, code=2, launcher=mpirun(2))
    assert refused.stderr.count("2 ranks are more than the 1 piece") == 1
    assert kestrel("sweep", config, launcher=mpirun(2)).stderr.count("more ranks (2)") == 1


@needs_mpi
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM])
def test_a_run_survives_the_end_of_one_rank(kestrel, stop):
    config, settings = problem(kestrel, "line", end_time=8, output_interval=0.5)
    settings["run.checkpoint_interval"] = 0.5
    folder = kestrel.folder / "out"
    words = mpirun(2) + kestrel.command("run", config, "--output", folder, settings=settings)
    with running(kestrel, words, until=lambda: any(folder.glob("checkpoint*.h5"))) as launcher:
        os.kill(ranks_of(launcher)[1], stop)
        assert launcher.wait(timeout=300) == (5 if stop == signal.SIGTERM else 128 + stop)
    kestrel("run", config, "--output", folder, "--resume", settings=settings)
    kestrel("run", config, "--output", "whole", settings=settings)
    assert bits(folder) == bits(kestrel.folder / "whole")


# ---- Distributed searches ----


@needs_mpi
@pytest.mark.parametrize(
    "command, section",
    [
        ("sweep", "measure = run, estimate\nkst.gamma = -0.5:0.1:0.5"),
        ("compare", "spectral = 24, 32, 40\nupwind = 41, 61, 101"),
        ("optimize", "measure = estimate\nstarts = 4\nkst.gamma = -3, -0.5\n[estimate]\nat = 0.5"),
    ],
)
def test_searches_do_not_depend_on_the_ranks(kestrel, command, section):
    config = kestrel.write(LINE + f"[{command}]\n{section}\n")
    results = [
        kestrel.json(command, config, "--output", "out", "--force", launcher=mpirun(n), threads=t)
        for n, t in [(1, 1), (3, 2)]
    ]
    assert results[0] == results[1]


@needs_mpi
def test_a_failed_comparison_is_told_once(kestrel):
    config = kestrel.write(LINE + "[compare]\nspectral = 8\nupwind = 11\n")
    assert kestrel("compare", config, code=4, launcher=mpirun(2)).stderr.count("too few") == 1


@needs_mpi
@pytest.mark.parametrize(
    "rank, stop", [long(0, signal.SIGTERM), (2, signal.SIGTERM), long(1, signal.SIGKILL)]
)
def test_a_sweep_survives_the_end_of_one_rank(kestrel, rank, stop):
    config = kestrel.write(LINE_SWEEP)
    folder = kestrel.folder / "out"
    words = mpirun(3) + kestrel.command("sweep", config, "--output", folder)
    with running(kestrel, words, until=lambda: len(records(folder)) >= 3) as launcher:
        os.kill(ranks_of(launcher)[rank], stop)
        assert launcher.wait(timeout=300) == (5 if stop == signal.SIGTERM else 128 + stop)
    kestrel("sweep", config, "--output", folder, "--resume", launcher=mpirun(2))
    assert sorted(records(folder)) == [("sweep", index) for index in range(101)]
