"""Checkpoints, signals, kills and --resume."""

import hashlib
import json
import random
import shutil
import signal
import time

import h5py
import pytest
from conftest import DATA, column
from run_support import (
    BLACK_HOLE,
    ENDLESS,
    SNAPSHOTS,
    datasets,
    fingerprint,
    results,
    rows_in,
    run,
    running,
    summary_of,
    times_in,
    wait_for,
)

# The limit has passed by the end of the first step.
ONE_STEP = {"run.wall_time_limit": 1e-9}


def attribute(path, name):
    with h5py.File(path) as file:
        return file.attrs[name]


def assert_same_as_undisturbed(kestrel, settings):
    run(kestrel, "undisturbed", settings)
    assert results(kestrel.folder / "out") == results(kestrel.folder / "undisturbed")


@pytest.mark.sanitize
def test_checkpoints_by_simulation_time_change_no_bit(kestrel):
    summary = summary_of(kestrel, "out", {"run.checkpoint_interval": 0.37})
    assert attribute(kestrel.folder / "out/checkpoint.h5", "time") == 1
    previous = attribute(kestrel.folder / "out/checkpoint-previous.h5", "time")
    assert 0.74 <= previous < 0.74 + summary["time_step"]
    assert_same_as_undisturbed(kestrel, {})


def test_checkpoints_by_wall_time(kestrel):
    summary = summary_of(
        kestrel, "out", {"run.checkpoint_wall_interval": 1e-9, "run.end_time": 0.1}
    )
    assert attribute(kestrel.folder / "out/checkpoint-previous.h5", "steps") == summary["steps"] - 1


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "problem", [SNAPSHOTS, {**BLACK_HOLE, "run.equations": "nonlinear", "run.output_interval": 0.5}]
)
def test_wall_time_limit_stops_between_output_times(kestrel, problem):
    for steps in (1, 2):
        summary = summary_of(kestrel, "out", {**problem, **ONE_STEP}, "--resume", code=5)
        assert (summary["status"], summary["steps"]) == ("stopped", steps)
    assert times_in(kestrel.folder / "out") == [0]
    assert "resuming from" in run(kestrel, "out", problem, "--resume", threads=2).stderr
    assert_same_as_undisturbed(kestrel, problem)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_leaves_a_checkpoint(kestrel, number):
    with running(kestrel, "out", ENDLESS, "--json") as process:
        wait_for(lambda: rows_in(kestrel.folder / "out") > 3, process)
        process.send_signal(number)
        output, errors = process.communicate()
    assert process.returncode == 5 and "--resume" in errors
    reached = json.loads(output)["final_time"]
    assert attribute(kestrel.folder / "out/checkpoint.h5", "time") == reached
    settings = {"run.end_time": int(reached) + 1}
    run(kestrel, "out", settings, "--resume")
    assert_same_as_undisturbed(kestrel, settings)


def kill_once(kestrel, settings, delay, during_write):
    """Resumes, and kills after the delay. Returns the exit code."""
    with running(kestrel, "out", settings, "--resume") as process:
        time.sleep(delay)
        while during_write and process.poll() is None and not half_written(kestrel):
            pass
    return process.returncode


def half_written(kestrel):
    return any((kestrel.folder / "out").rglob(".*.kestrel-part"))


@pytest.mark.parametrize("wanted", [12, pytest.param(200, marks=pytest.mark.long)])
def test_kills_lose_nothing(kestrel, wanted):
    settings = {**SNAPSHOTS, "run.end_time": 2, "run.checkpoint_interval": 0.07}
    began = time.monotonic()
    expected_summary = summary_of(kestrel, "undisturbed", settings, plots=True)
    duration = time.monotonic() - began
    expected = results(kestrel.folder / "undisturbed")
    folder = kestrel.folder / "out"
    seeded = random.Random(6)
    kills = during_writes = 0
    while kills < wanted or during_writes < wanted // 6:
        for _ in range(4):
            code = kill_once(kestrel, settings, seeded.uniform(0, 0.5) * duration, kills % 2)
            assert code in (0, -signal.SIGKILL)
            kills += code != 0
            during_writes += code != 0 and half_written(kestrel)
        done = run(kestrel, "out", settings, "--resume", "--json")
        assert "damaged" not in done.stderr
        summary = {**json.loads(done.stdout), "output": "undisturbed"}
        summary.pop("unchanged", None)
        assert summary == expected_summary
        assert results(folder) == expected
        shutil.rmtree(folder)
    print(f"{kills} kills, {during_writes} with a file half written")


def test_a_half_written_snapshot_past_the_new_end_is_removed(kestrel):
    run(kestrel, "out", {**SNAPSHOTS, "run.end_time": 1.5})
    folder = kestrel.folder / "out"
    (folder / "snapshots/000006.h5").rename(folder / "snapshots/.000006.h5.kestrel-part")
    for name in ("summary.json", "checkpoint.h5"):
        (folder / name).unlink()
    run(kestrel, "out", SNAPSHOTS, "--resume")
    assert_same_as_undisturbed(kestrel, SNAPSHOTS)


def test_without_a_checkpoint_it_starts_over(kestrel):
    with running(kestrel, "out", {**SNAPSHOTS, **ENDLESS}) as process:
        wait_for(lambda: rows_in(kestrel.folder / "out") > 15, process)
    assert "starting over" in run(kestrel, "out", SNAPSHOTS, "--resume").stderr
    assert_same_as_undisturbed(kestrel, SNAPSHOTS)


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "one bit": lambda data: data[:-999] + bytes([data[-999] ^ 1]) + data[-998:],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_checkpoint_falls_back(kestrel, damage):
    run(kestrel, "out", {**SNAPSHOTS, "run.checkpoint_interval": 0.6})
    latest = kestrel.folder / "out/checkpoint.h5"
    previous = (kestrel.folder / "out/checkpoint-previous.h5").read_bytes()
    latest.write_bytes(DAMAGE[damage](latest.read_bytes()))
    settings = {**SNAPSHOTS, "run.end_time": 1.2}
    errors = run(kestrel, "out", settings, "--resume").stderr
    assert "checkpoint.h5 is damaged" in errors and "checkpoint at t = 0.6" in errors
    assert (kestrel.folder / "out/checkpoint-previous.h5").read_bytes() == previous
    assert_same_as_undisturbed(kestrel, settings)


@pytest.mark.sanitize
def test_two_damaged_checkpoints_start_over(kestrel):
    run(kestrel, "out", {"run.checkpoint_interval": 0.3, "run.end_time": 0.5})
    for path in (kestrel.folder / "out").glob("checkpoint*"):
        path.write_text("not HDF5")
    errors = run(kestrel, "out", {}, "--resume").stderr
    assert errors.count("is damaged") == 2 and "starting over" in errors
    assert_same_as_undisturbed(kestrel, {})


def test_new_end_time_and_intervals_take_effect(kestrel):
    run(kestrel, "out", {**SNAPSHOTS, "run.end_time": 0.35})
    assert times_in(kestrel.folder / "out") == [0, 0.1, 0.2, 0.3, 0.35]
    changed = {"run.end_time": 1.5, "run.output_interval": 0.5, "snapshots.interval": 0.6}
    run(kestrel, "out", {**SNAPSHOTS, **changed}, "--resume")
    assert times_in(kestrel.folder / "out") == [0, 0.1, 0.2, 0.3, 0.5, 1, 1.5]
    snapshots = sorted((kestrel.folder / "out/snapshots").iterdir())
    assert [attribute(path, "time") for path in snapshots] == [0, 0.25, 0.6, 1.2]
    assert "end_time = 1.5" in (kestrel.folder / "out/config.ini").read_text()


def test_a_stopped_run_can_end_where_it_is(kestrel):
    reached = summary_of(kestrel, "out", ONE_STEP, code=5)["final_time"]
    run(kestrel, "out", {"run.end_time": repr(reached)}, "--resume")
    assert times_in(kestrel.folder / "out") == [0, reached]


@pytest.mark.sanitize
def test_changes_are_refused_by_name_and_touch_nothing(kestrel):
    run(kestrel, "out")
    before = fingerprint(kestrel.folder / "out")
    changes = {"kst.gamma": -3, "spectral.points": 25, "run.time_step": 0.001, "gaussian.seed": 2}
    errors = run(kestrel, "out", changes, "--resume", code=2).stderr
    assert all(key in errors for key in changes) and "is -3, but was -2" in errors
    errors = run(kestrel, "out", {"run.end_time": 0.5}, "--resume", code=2).stderr
    assert "end_time" in errors and "already reached t = 1" in errors
    assert fingerprint(kestrel.folder / "out") == before


def test_an_edit_of_the_stored_config_is_noticed(kestrel):
    run(kestrel, "out")
    stored = kestrel.folder / "out/config.ini"
    stored.write_text(stored.read_text().replace("gamma = -2", "gamma = -3"))
    for _ in ("with a checkpoint", "without"):
        assert "kst.gamma" in kestrel("run", stored, "--output", "out", "--resume", code=2).stderr
        (kestrel.folder / "out/checkpoint.h5").unlink(missing_ok=True)


def test_what_the_run_does_not_use_may_change(kestrel):
    run(kestrel, "out", {"run.end_time": 0.5})
    reordered = "energy, constraints, kst, rindler, spectral, frozen-incoming, gaussian"
    run(kestrel, "out", {"upwind.points": 50, "run.plugins": reordered}, "--resume")
    run(kestrel, "undisturbed")
    for name in ("energy", "constraints"):
        paths = [kestrel.folder / folder / "series.csv" for folder in ("out", "undisturbed")]
        assert column(paths[0], name) == column(paths[1], name)


def remove_field(file):
    del file["state/P_xy"]


def raise_version(file):
    file.attrs["format_version"] = 99


@pytest.mark.parametrize("edit, message", [(remove_field, "P_xy"), (raise_version, "version 99")])
def test_a_sound_checkpoint_that_does_not_fit_is_refused(kestrel, edit, message):
    run(kestrel, "out", ONE_STEP, code=5)
    path = kestrel.folder / "out/checkpoint.h5"
    with h5py.File(path, "r+") as file:
        edit(file)
    body = path.read_bytes()[512:]
    seal = f"kestrel md5 {hashlib.md5(body).hexdigest()}\n".encode()
    path.write_bytes(seal.ljust(512, b"\0") + body)
    assert message in run(kestrel, "out", {}, "--resume", code=2).stderr


@pytest.mark.sanitize
def test_resuming_a_finished_run_rewrites_nothing(kestrel):
    first = summary_of(kestrel, "out")
    before = fingerprint(kestrel.folder / "out")
    done = run(kestrel, "out", {"run.wall_time_limit": 60}, "--resume", "--json")
    assert "already finished" in done.stderr
    assert json.loads(done.stdout) == {**first, "unchanged": True}
    assert fingerprint(kestrel.folder / "out") == before


def test_a_new_fit_window_needs_no_new_steps(kestrel):
    first = summary_of(kestrel, "out")
    before = results(kestrel.folder / "out")
    again = summary_of(kestrel, "out", {"run.fit_window": "0.2, 1"}, "--resume")
    assert (again["fit_window"], again["steps"]) == ([0.2, 1], first["steps"])
    assert results(kestrel.folder / "out") == before


@pytest.mark.parametrize("version", sorted(path.name for path in DATA.glob("formats/*/")))
def test_every_stored_format_is_read_and_resumed(kestrel, version):
    folder = shutil.copytree(DATA / "formats" / version, kestrel.folder / "out")
    stored = {path.name: datasets(path) for path in folder.rglob("*.h5")}
    assert list(stored["series.h5"]["energy"]) == column(folder / "series.csv", "energy")
    assert "unchanged" in kestrel.json("run", "out/config.ini", "--output", "out", "--resume")
    longer = {"run.end_time": 0.4}
    done = kestrel("run", "out/config.ini", "--output", "out", "--resume", settings=longer)
    assert "resuming from the checkpoint at t = 0.2" in done.stderr
    kestrel("run", "out/config.ini", "--output", "fresh")
    fresh = column(kestrel.folder / "fresh/series.csv", "energy")
    assert column(folder / "series.csv", "energy") == pytest.approx(fresh, rel=1e-8, abs=0)
