"""The files of a run under MPI: rank 0 writes them, and its failures end every rank."""

import pytest
from conftest import mpirun, needs_mpi
from run_support import SNAPSHOTS, results, run

pytestmark = needs_mpi

PIECES = {**SNAPSHOTS, "domain.subdomains": 3, "spectral.points": 10, "run.end_time": 0.5}


def on_ranks(kestrel, ranks, settings, *flags, **options):
    return run(kestrel, "out", settings, *flags, launcher=mpirun(ranks), timeout=300, **options)


def test_a_checkpoint_moves_between_numbers_of_ranks(kestrel):
    on_ranks(kestrel, 3, {**PIECES, "run.wall_time_limit": 1e-9}, code=5)
    assert on_ranks(kestrel, 2, PIECES, "--resume").stderr.count("resuming from") == 1
    assert on_ranks(kestrel, 2, PIECES, "--resume").stderr.count("already finished") == 1
    run(kestrel, "alone", PIECES)
    assert results(kestrel.folder / "out") == results(kestrel.folder / "alone")


@pytest.mark.parametrize("name", ["snapshots/.000001.h5", ".checkpoint.h5"])
def test_a_failed_write_ends_every_rank(kestrel, name):
    (kestrel.folder / "out" / f"{name}.kestrel-part").mkdir(parents=True)
    assert on_ranks(kestrel, 2, PIECES, code=1).stderr.count("cannot write") == 1
