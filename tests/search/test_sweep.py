"""`kestrel sweep`, as a user runs it."""

import signal

import h5py
import numpy as np
import pytest
from conftest import EXAMPLES, column, read_csv
from searching import LINE, SHELL, records, running
from searching import frugal  # noqa: F401

pytestmark = pytest.mark.usefixtures("frugal")

ESTIMATE = LINE + "[estimate]\nat = 0.5\n[sweep]\nmeasure = estimate\n"
LAST_LINE = ESTIMATE.count("\n") + 1


def test_the_optimum_of_z_hat(kestrel):
    settings = {"sweep.kst.z_hat": "-0.44:0.02:-0.40, -1/4", "modes.j": "0, 1"}
    result = kestrel.json("sweep", EXAMPLES / "search.ini", settings=settings)
    assert [row["kst.z_hat"] for row in result["rows"]] == [-0.44, -0.42, -0.4, -0.25]
    assert result["best"]["modes"]["kst.z_hat"] == -0.42
    assert result["rows"][1]["modes"] == pytest.approx(0.0038, abs=1e-4)
    assert result["rows"][3]["modes"] == pytest.approx(0.048904, abs=2e-6)


@pytest.mark.long
def test_the_whole_example(kestrel):
    result = kestrel.json("sweep", EXAMPLES / "search.ini", threads=2)
    assert [row["kst.z_hat"] for row in result["rows"]] == [k / 100 for k in range(-60, -19)]
    assert result["best"]["modes"]["kst.z_hat"] == -0.42
    assert result["best"]["modes"]["modes"] == pytest.approx(0.0038, abs=1e-4)


def test_rows_are_what_the_commands_give(kestrel):
    config = kestrel.write(LINE + "[sweep]\nmeasure = run, estimate, modes\nkst.gamma = 0, -0.1\n")
    longer = {"run.end_time": 12, "run.output_interval": 0.1, "spectral.points": 20}
    row = kestrel.json("sweep", config, settings=longer, threads=2)["rows"][1]
    for command in ["run", "estimate", "modes"]:
        alone = kestrel.json(command, config, settings={**longer, "kst.gamma": -0.1})
        assert row[command] == alone["growth_rate"] is not None


@pytest.mark.sanitize
def test_a_grid_with_singular_cases(kestrel):
    config = kestrel.write(ESTIMATE + "kst.gamma = -1:1/2:1/2\nkst.z_hat = -1/3, 0, 0.1\n")
    rows = kestrel.json("sweep", config, "--output", "out", threads=3)["rows"]
    grid = [(gamma, z_hat) for gamma in [-1, -0.5, 0, 0.5] for z_hat in [-1 / 3, 0, 0.1]]
    assert [(row["kst.gamma"], row["kst.z_hat"]) for row in rows] == grid
    for row in rows:
        singular = row["kst.gamma"] == 0.5 or row["kst.z_hat"] < 0
        assert row["status"] == ("refused" if singular else "ok")
        assert (row["estimate"] is None) == singular
        assert not singular or "[kst]" in row["reasons"]["estimate"]

    folder = kestrel.folder / "out"
    rates = [np.nan if row["estimate"] is None else row["estimate"] for row in rows]
    np.testing.assert_array_equal(column(folder / "sweep.csv", "estimate"), rates)
    assert read_csv(folder / "sweep.csv")[0]["reason"] == rows[0]["reason"]
    with h5py.File(folder / "sweep.h5") as file:
        np.testing.assert_array_equal(file["estimate"], rates)
        assert list(file["grid/shape"]) == [4, 3]
        assert file["status"].asstr()[0] == "refused"
    assert (folder / "map-estimate.gp").exists() and (folder / "sweep-estimate.gp").exists()

    kestrel("sweep", folder / "config.ini", "--output", "again")
    assert (kestrel.folder / "again/sweep.csv").read_text() == (folder / "sweep.csv").read_text()


def test_unconverged_modes_are_marked(kestrel):
    config = kestrel.write(LINE + "[sweep]\nkst.gamma = 0, 0.55\nspectral.points = 24\n")
    result = kestrel.json("sweep", config)
    assert [row["status"] for row in result["rows"]] == ["ok", "unconverged"]
    assert "converged" in result["rows"][1]["reasons"]["modes"]
    assert result["marked"] == 1


@pytest.mark.parametrize(
    "measure, key, values",
    [
        ("modes", "gaussian.width", "0.1, 0.2"),
        ("modes", "run.end_time", "1, 2"),
        ("estimate", "spectral.points", "12, 16"),
        ("run", "gaussian.amplitude", "1e-8, 3e-7"),
    ],
)
def test_a_key_without_effect_is_named_and_has_no_lowest(kestrel, measure, key, values):
    config = kestrel.write(LINE + f"[sweep]\nmeasure = {measure}\n{key} = {values}\n")
    settings = {"kst.gamma": 0, "run.end_time": 12, "run.output_interval": 0.1}
    alone = kestrel.json("sweep", config, settings=settings)
    assert alone["marked"] == 0 and alone["best"][measure] is None
    assert sum(warning.startswith(f"{key} has no effect") for warning in alone["warnings"]) == 1

    both = kestrel.json("sweep", config, settings={**settings, "sweep.kst.gamma": "0, -0.3"})
    assert both["best"][measure][key] is None and both["best"][measure]["kst.gamma"] is not None
    assert [w.split()[0] for w in both["warnings"] if "no effect" in w] == [key]


def test_a_key_may_matter_to_one_measure_only(kestrel):
    config = kestrel.write(LINE + "[sweep]\nmeasure = estimate, modes\nestimate.at = 0.5, 1\n")
    table = kestrel("sweep", config, settings={"kst.gamma": 0}).stdout
    assert "at estimate.at = 0.5" in table
    assert "Lowest by modes: none, as no varied key has an effect" in table


def test_warnings_of_the_cases_are_given_once(kestrel):
    config = kestrel.write(LINE + "[sweep]\nmeasure = run\nspectral.points = 8, 40, 44, 48\n")
    warnings = kestrel.json("sweep", config, settings={"run.time_step": 0.05})["warnings"]
    [unstable] = [warning for warning in warnings if "stability limit" in warning]
    assert unstable.startswith("run at spectral.points = 40, and likewise 2 more: ")


def test_a_blow_up_is_a_row(kestrel):
    config = kestrel.write(LINE + "[sweep]\nmeasure = run\ngaussian.amplitude = 1e-8, 100\n")
    rows = kestrel.json("sweep", config, settings={"run.equations": "nonlinear"})["rows"]
    assert rows[0]["status"] != "blow-up" == rows[1]["status"]


def test_items_words_and_whole_lists(kestrel):
    base = SHELL + "[sweep]\nmeasure = estimate\nestimate.subspace = all, Outgoing\n"
    items = kestrel.write(base + "domain.range.lower = 2, 3\ndomain.range.2 = 7\n", "items.ini")
    lists = kestrel.write(base + 'domain.range = "2, 7", "3, 7"\n', "lists.ini")
    rows = kestrel.json("sweep", items)["rows"]
    assert [row["estimate.subspace"] for row in rows] == ["all", "all", "outgoing", "outgoing"]
    rates = [row["estimate"] for row in rows]
    assert rates == [row["estimate"] for row in kestrel.json("sweep", lists)["rows"]]
    alone = {"domain.range": "3, 7", "estimate.subspace": "all"}
    assert rates[0] != rates[1] == kestrel.json("estimate", items, settings=alone)["growth_rate"]


@pytest.mark.parametrize(
    "line, cause",
    [
        ("kst.gama = 1, 2", 'did you mean "gamma"'),
        ("kts.gamma = 1, 2", 'did you mean "kst"'),
        ("gamma = 1, 2", "section.key"),
        ("kst.gamma = 1, two", "two"),
        ("kst.gamma = 1:0.1:0", "reversed"),
        ("kst.gamma = 0:1e-7:1", "limit"),
        ("kst.gamma.upper = 1", "not a list"),
        ("domain.range.3 = 1", "items are 1 to 2"),
        ("spectral.points = 16:0.5:17", "16.5"),
        ("gaussian.width = 1, -1", "-1"),
        ("estimate.subspace = all, outgoin", "outgoing"),
        ("upwind.order = 1, 3", "no effect"),
        ("modes.j = 1, 2", "no effect"),
        ("kst.zeta = -1.2, -0.5", "no case is valid"),
    ],
)
def test_bad_input_is_refused_before_any_work(kestrel, line, cause):
    done = kestrel("sweep", kestrel.write(ESTIMATE + line), "--output", "out", code=2)
    assert f"test.ini:{LAST_LINE}:" in done.stderr and cause in done.stderr
    assert not (kestrel.folder / "out").exists()


def test_bad_grids_are_refused(kestrel):
    large = kestrel.write(ESTIMATE + "kst.gamma = 1:1:2000\nkst.z_hat = 1:1:2000\n")
    assert "4000000 cases" in kestrel("check", large, code=2).stderr
    twice = kestrel.write(ESTIMATE + "domain.range.2 = 2\ndomain.range.upper = 3\n")
    assert "varied already" in kestrel("sweep", twice, code=2).stderr
    assert "no key to vary" in kestrel("sweep", kestrel.write(LINE), code=2).stderr
    unmeasured = {"sweep.measure": "run"}
    done = kestrel("sweep", EXAMPLES / "search.ini", settings=unmeasured, code=2)
    assert "measures the energy" in done.stderr
    outside = kestrel.write(ESTIMATE + "estimate.at = -2, -1\n")
    assert "every case is refused" in kestrel("sweep", outside, code=2).stderr


@pytest.mark.parametrize("stop, code", [(signal.SIGTERM, 5), (signal.SIGKILL, -9)])
def test_resume_redoes_no_case(kestrel, stop, code):
    config = kestrel.write(LINE + "[sweep]\nmeasure = run\nkst.gamma = -1:0.01:0\n")
    folder = kestrel.folder / "out"
    words = kestrel.command("sweep", config, "--output", folder, threads=2)
    with running(kestrel, words, until=lambda: len(records(folder)) >= 3) as process:
        process.send_signal(stop)
        assert process.wait() == code
    done = len(records(folder))
    assert f"{done} of 101" in kestrel("sweep", config, "--output", folder, "--resume").stderr
    assert sorted(records(folder)) == [("sweep", index) for index in range(101)]
    kestrel("sweep", config, "--output", "whole")
    assert (folder / "sweep.csv").read_text() == (kestrel.folder / "whole/sweep.csv").read_text()

    times = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    assert "finished" in kestrel("sweep", config, "--output", folder, "--resume").stderr
    assert times == {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    changed = {"sweep.kst.gamma": "-2:0.01:-1"}
    refused = kestrel("sweep", config, "--output", folder, "--resume", settings=changed, code=2)
    assert "kst.gamma" in refused.stderr


def test_the_wall_time_limit_stops_a_sweep(kestrel):
    config = kestrel.write(ESTIMATE + "kst.gamma = -1, 0\n")
    kestrel("sweep", config, "--output", "out", settings={"run.wall_time_limit": 1e-9}, code=5)
    assert len(kestrel.json("sweep", config, "--output", "out", "--resume")["rows"]) == 2


def test_cases_that_are_as_low_as_the_lowest_are_counted(kestrel):
    """On flat space constraint damping leaves the rate at 0, unless it has the wrong sign."""
    settings = {"sweep.generalized-harmonic.gamma2": "-1, 1, 2"}
    words = ("sweep", EXAMPLES / "harmonic-damping.ini", "--output", "out", "--force")
    assert kestrel.json(*words, settings=settings)["ties"] == {"modes": 1}
    assert "as low within their errors: 1" in kestrel(*words, settings=settings).stdout
