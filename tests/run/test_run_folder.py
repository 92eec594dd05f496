"""The output folder: its files, other readers and writers, and a system that fails."""

import json
import os
import re
import resource
import signal
import subprocess

import h5py
import pytest
from conftest import ROOT, column, read_csv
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


@pytest.mark.sanitize
def test_results_describe_themselves_and_repeat(kestrel):
    summary = summary_of(kestrel, "out", SNAPSHOTS)
    folder = kestrel.folder / "out"
    version = kestrel("--version").stdout.split()[-1]
    stored = json.loads((folder / "summary.json").read_text())
    assert (stored["format_version"], stored["program_version"]) == (1, version)
    assert {**stored, "output": "out"} == summary
    for path in folder.rglob("*.h5"):
        with h5py.File(path) as file:
            assert (file.attrs["format_version"], file.attrs["program_version"]) == (1, version)
            assert file.attrs["config"] == (folder / "config.ini").read_text()
    for name, values in datasets(folder / "series.h5").items():
        assert list(values) == column(folder / "series.csv", name)
    with h5py.File(folder / "final.h5") as file:
        assert list(file["components/state"].asstr()[5:8]) == ["g_zz", "P_xx", "P_xy"]
        assert list(file["axes/x"]) == list(file["coordinates/x"][:, 0, 0])
    kestrel("run", folder / "config.ini", "--output", "again")
    assert results(kestrel.folder / "again") == results(folder)


def test_the_example_in_the_manual_runs(kestrel, monkeypatch, capsys):
    run(kestrel, "results/rindler-run")
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/results.md").read_text(), re.S)[1]
    monkeypatch.chdir(kestrel.folder)
    exec(code, {})
    assert "[kst]" in capsys.readouterr().out


def test_output_times_are_exact_multiples(kestrel):
    run(kestrel, "long", {"run.end_time": 30, "run.output_interval": 0.01, "spectral.points": 8})
    assert times_in(kestrel.folder / "long") == [k / 100 for k in range(3001)]
    run(kestrel, "offset", {"run.start_time": -0.4, "run.output_interval": "1/3"})
    assert times_in(kestrel.folder / "offset") == [-0.4, -1 / 3, 0, 1 / 3, 2 / 3, 1]


def test_readers_do_not_harm_a_run(kestrel):
    folder = kestrel.folder / "out"
    settings = {**SNAPSHOTS, "run.checkpoint_interval": 0.2}
    with running(kestrel, "out", {**settings, **ENDLESS}, "--json") as process:
        wait_for((folder / "checkpoint-previous.h5").exists, process)
        names = ["series.h5", "checkpoint-previous.h5", "snapshots/000000.h5"]
        held = [h5py.File(folder / name) for name in names]
        for name in names:
            subprocess.run(["h5dump", folder / name], check=True, stdout=subprocess.DEVNULL)
        rows = rows_in(folder)
        wait_for(lambda: rows_in(folder) > rows + 5, process)
        process.send_signal(signal.SIGTERM)
        reached = json.loads(process.communicate()[0])["final_time"]
    assert process.returncode == 5
    settings["run.end_time"] = int(reached) + 1
    run(kestrel, "out", settings, "--resume")
    resumed = results(folder)
    run(kestrel, "out", settings, "--force")
    assert results(folder) == resumed
    assert held[0]["time"][0] == 0 and held[1]["state/g_xx"][()].any()


def test_a_second_run_is_refused_while_the_first_lives(kestrel):
    with running(kestrel, "out", ENDLESS) as process:
        wait_for(lambda: rows_in(kestrel.folder / "out") > 1, process)
        for flags in ([], ["--force"], ["--resume"]):
            assert "in use" in run(kestrel, "out", ENDLESS, *flags, code=2).stderr
        assert process.poll() is None
    run(kestrel, "out", {}, "--force")


@pytest.mark.sanitize
def test_force_removes_only_its_own_files(kestrel):
    run(kestrel, "out", SNAPSHOTS, plots=True)
    folder = kestrel.folder / "out"
    mine = [folder / name for name in ("notes.txt", "mine.h5", "mine.png", "snapshots/000099.h5")]
    for path in mine:
        path.write_text("mine")
    before = fingerprint(folder)
    assert "--force" in run(kestrel, "out", code=2).stderr
    run(kestrel, "out", {"run.end_time": -1}, "--force", code=2)
    assert fingerprint(folder) == before
    run(kestrel, "out", {}, "--force")
    assert all(path.read_text() == "mine" for path in mine)
    assert list(folder.glob("snapshots*")) == [folder / "snapshots"]
    assert list((folder / "snapshots").iterdir()) == mine[-1:]


@pytest.mark.parametrize("name", ["config.ini", "series.csv", "final.h5", "checkpoint.h5"])
def test_a_users_file_is_never_taken_over(kestrel, name):
    path = kestrel.folder / "out" / name
    path.parent.mkdir()
    path.write_text("mine")
    assert f"{name} is in the way" in run(kestrel, "out", {}, "--force", code=2).stderr
    assert path.read_text() == "mine"


def capped(kind, amount):
    return lambda: resource.setrlimit(kind, (amount, amount))


def assert_readable(folder):
    for path in folder.rglob("*.h5"):
        assert datasets(path)
    if (folder / "series.csv").exists():
        assert (folder / "series.csv").read_text().endswith("\n")
        assert all(None not in row.values() for row in read_csv(folder / "series.csv"))
    assert not list(folder.rglob("*.kestrel-part"))


@pytest.mark.parametrize("limit", [0, 300, 3000, 20000, 50000])
def test_a_limit_on_file_size_is_reported(kestrel, limit):
    """As the limit grows, the failure moves from the config to the series and the checkpoints."""
    settings = {"run.end_time": 3, "run.output_interval": 0.01, "run.checkpoint_interval": 1}
    done = run(kestrel, "out", settings, code=1, preexec_fn=capped(resource.RLIMIT_FSIZE, limit))
    assert "File too large" in done.stderr and "HDF5-DIAG" not in done.stderr
    assert_readable(kestrel.folder / "out")
    run(kestrel, "out", settings, "--resume")
    assert len(times_in(kestrel.folder / "out")) == 301


@pytest.mark.parametrize("kilobytes", [40, 150, 300])
def test_a_full_disk_is_reported_and_resumable(kestrel, kilobytes):
    (kestrel.folder / "disk").mkdir()
    mount = f"mount -t tmpfs -o size={kilobytes}k tmpfs disk"
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if subprocess.run([*private, mount], cwd=kestrel.folder, capture_output=True).returncode:
        pytest.skip("this user cannot mount a private tmpfs")
    launcher = [*private, f'{mount} && "$@"; code=$?; cp -a disk/out out; exit $code', "sh"]
    settings = {**SNAPSHOTS, "run.end_time": 3, "run.checkpoint_interval": 0.3}
    done = run(kestrel, "disk/out", settings, launcher=launcher, code=1)
    assert "No space left on device" in done.stderr
    assert_readable(kestrel.folder / "out")
    run(kestrel, "out", settings, "--resume")
    run(kestrel, "undisturbed", settings)
    assert results(kestrel.folder / "out") == results(kestrel.folder / "undisturbed")


def test_an_unwritable_folder_is_reported(kestrel):
    (kestrel.folder / "out").mkdir(mode=0o555)
    launcher = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    for output in ("out", "out/below"):
        assert "Permission denied" in run(kestrel, output, launcher=launcher, code=1).stderr
    assert "Not a directory" in run(kestrel, "line.ini/out", code=1).stderr


@pytest.mark.parametrize(
    "settings",
    [
        {**BLACK_HOLE, "run.equations": "nonlinear", "spectral.points": "256, 40, 79"},
        {"run.end_time": 9e5},
    ],
)
def test_a_run_beyond_the_memory_cap_is_refused_at_once(kestrel, settings):
    cap = capped(resource.RLIMIT_AS, 800_000_000)
    errors = run(kestrel, "out", settings, code=1, preexec_fn=cap).stderr
    needed, available = map(int, re.search(r"needs (\d+) MB.* only (\d+) MB", errors).groups())
    assert needed > 800 > available
    assert not (kestrel.folder / "out").exists()
    run(kestrel, "out", preexec_fn=cap)
