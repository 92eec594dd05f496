"""File systems, launchers and names as real machines have them."""

import errno
import fcntl
import json
import os
import re
import shutil
import socket

import pytest
from conftest import BUILD, needs_mpi
from kit_support import PULSE

SWEEP = PULSE + "[sweep]\nmeasure = run\nkst.gamma = -1, 0\n"
SLURM_STEP = {
    "SLURM_JOBID": "7",
    "SLURM_STEP_ID": "0",
    "SLURM_NODELIST": "localhost",
    "SLURM_STEP_NUM_TASKS": "4",
}


def mocked(**quirks):
    """An environment with the file system of file-system.c, and without gnuplot."""
    return {**os.environ, "LD_PRELOAD": f"{BUILD}/tests/kit/file-system.so", "PATH": "", **quirks}


@pytest.mark.parametrize("command", ["run", "sweep"])
@pytest.mark.parametrize(
    "quirks",
    [{"MOCK_SMB": "1"}, *({"MOCK_SYNC_ERRNO": str(n)} for n in (errno.EINVAL, errno.ENOTSUP))],
)
def test_results_are_stored_on_odd_file_systems(kestrel, command, quirks):
    for flag in ("--quiet", "--force", "--resume"):
        kestrel(command, kestrel.write(SWEEP), "-o", "out", flag, env=mocked(**quirks))
        assert json.loads((kestrel.folder / "out/summary.json").read_text())["command"] == command
        kestrel("new-plugin", "boundary", "b", "--force", env=mocked(**quirks))


def test_a_sync_that_really_fails_is_reported(kestrel):
    environment = mocked(MOCK_SYNC_ERRNO=str(errno.EIO))
    assert "Input/output" in kestrel("sweep", kestrel.write(SWEEP), env=environment, code=1).stderr


@pytest.mark.parametrize("name", [".kestrel-lock", "kestrel.manifest"])
def test_a_lock_of_this_or_the_first_release_is_respected_on_smb(kestrel, name):
    (kestrel.folder / "out").mkdir()
    with open(kestrel.folder / "out" / name, "w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        done = kestrel("run", kestrel.write(PULSE), "-o", "out", env=mocked(MOCK_SMB="1"), code=2)
    assert "in use" in done.stderr


@pytest.mark.parametrize("words", ["--version", "--help", "run --help", "plugins"])
def test_help_and_tools_never_start_mpi(kestrel, words):
    environment = {**os.environ, **SLURM_STEP, "LD_DEBUG": "files"}
    first = kestrel(*words.split(), env=environment)
    assert first.stdout and "libkestrel" in first.stderr and "libmpi" not in first.stderr
    assert not kestrel(*words.split(), env={**environment, "SLURM_PROCID": "1"}).stdout


@needs_mpi
def test_a_slurm_step_without_mpi_is_explained(kestrel):
    config, environment = kestrel.write(PULSE), {**os.environ, **SLURM_STEP}
    assert "KESTREL_NO_MPI=1" in kestrel.json("check", config, env=environment, code=2)["error"]
    kestrel("check", config, env={**environment, "KESTREL_NO_MPI": "1"})
    kestrel("check", config, env={**environment, "SLURM_STEP_NUM_TASKS": "1"})


@needs_mpi
@pytest.mark.parametrize("rank, on_node, code", [(0, 2, 2), (1, 1, 2), (0, 1, 0)])
def test_ranks_of_another_mpi_do_not_run_side_by_side(kestrel, rank, on_node, code):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        hydra = {"PMI_PORT": "%s:%d" % port.getsockname(), "PMI_ID": str(rank)}
        alone = {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_btl": "self"}
        environment = {**os.environ, **hydra, **alone, "MPI_LOCALNRANKS": str(on_node)}
        environment["OMPI_MCA_pml"] = "ob1"
        done = kestrel("check", kestrel.write(PULSE), env=environment, code=code)
    assert ("MPI sees one rank" in done.stderr) == (code == 2)


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "name",
    [bytes(range(1, 47)) + b'\\"\x7f', b"\xff\xc3 \xed\xa0\x80 \xf0\x9f\x92\x80 \\udc80\xe9"],
)
def test_json_names_the_folder_whatever_its_bytes(kestrel, name):
    folder = os.fsdecode(name)
    config = kestrel.write(PULSE)

    def answer(*words, **options):
        quiet = ["sh", "-c", '"$@" 2>/dev/null', "sh"]
        return kestrel.json(*words, launcher=quiet, **options)

    assert answer("run", config, "-o", folder)["output"] == folder
    assert answer("plot", folder)["output"] == folder
    assert folder in answer("run", config, "-o", folder, code=2)["error"]
    assert answer("new-plugin", "boundary", "b", "-o", folder)["output"] == folder
    plugin = shutil.copy(BUILD / "tests/kit/flat.so", kestrel.folder / folder)
    assert answer("plugins", "flat", "--plugin-path", folder)["path"] == plugin


def test_one_gnuplot_draws_every_plot_after_the_summary_is_stored(kestrel):
    script = f'#!/bin/sh\necho summary* >>../calls\nexec {shutil.which("gnuplot")} "$@"\n'
    kestrel.write(script, "gnuplot").chmod(0o755)
    environment = {**os.environ, "PATH": str(kestrel.folder)}
    kestrel("modes", kestrel.write(PULSE), "-o", "out", env=environment)
    assert (kestrel.folder / "calls").read_text() == "summary.json\n"
    scripts = list(kestrel.folder.glob("out/*.gp"))
    assert len(scripts) > 1
    for path in scripts:
        together = path.with_suffix(".png").read_bytes()
        assert os.system(f"cd {path.parent} && gnuplot --default-settings {path.name}") == 0
        assert path.with_suffix(".png").read_bytes() == together


@pytest.mark.parametrize(
    "variables, spins",
    [({}, 1000), ({"GOMP_SPINCOUNT": "7"}, 7), ({"OMP_WAIT_POLICY": "passive"}, 0)],
)
def test_threads_spin_briefly_unless_told_otherwise(kestrel, variables, spins):
    shown = kestrel("--version", env={"OMP_DISPLAY_ENV": "verbose", **variables}).stderr
    if "KMP_" in shown:
        pytest.skip("LLVM's OpenMP yields its core while it waits")
    assert int(re.search(r"GOMP_SPINCOUNT = '(\d+)'", shown)[1]) == spins
