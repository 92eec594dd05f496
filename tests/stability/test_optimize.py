"""`kestrel optimize`."""

import signal
import subprocess
import time

import pytest
from conftest import EXAMPLES, read_csv, mpirun, needs_mpi

HOLE = """
[run]
plugins = kst, painleve-gullstrand, spectral, frozen-incoming
[domain]
geometry = shell
range = 1.9, 6.9
[kst]
family = physical
gamma = -16
zeta = -1
[spectral]
points = 14, 6, 11
[modes]
j = 0
[optimize]
starts = 2
rounds = 1
evaluations = 12
check_j = 1
kst.z_hat = -0.6, -0.36
"""

RINDLER = """
[run]
plugins = kst, rindler
[domain]
geometry = line
range = 0.1, 1
[kst]
family = physical
gamma = 0
zeta = -1
[estimate]
at = 1
[optimize]
measure = estimate
starts = 6
kst.zeta = -1.6, -0.01
kst.gamma = -3, 1
"""


def optimize(kestrel, text, settings=None, folder="out", *arguments, **options):
    config = kestrel.write(text)
    return kestrel.json(
        "optimize", config, "--output", folder, *arguments, settings=settings, **options
    )


def outcome(summary):
    return [summary[key] for key in ("growth_rate", "parameters", "evaluations")]


def assert_the_papers_minimum(summary):
    assert (2 * summary["growth_rate"]) ** 2 - 4 == pytest.approx(10.198, abs=1e-3)
    expected = {"kst.zeta": -0.135, "kst.gamma": -1.382}
    assert summary["parameters"] == pytest.approx(expected, abs=1e-3)


def test_the_papers_minimum_whatever_the_threads(kestrel):
    summary = optimize(kestrel, RINDLER)
    assert_the_papers_minimum(summary)
    assert outcome(optimize(kestrel, RINDLER, {}, "two", threads=2)) == outcome(summary)
    kestrel("run", "out/best.ini", "--output", "run", settings={"run.end_time": 0.01})


def test_one_number_of_a_list(kestrel):
    """The estimate on Rindler space grows with x, so it is least at the lower bound."""
    text = RINDLER.partition("kst.zeta")[0] + "estimate.at.1 = 0.5, 1\n"
    summary = optimize(kestrel, text, {"optimize.starts": 1})
    assert summary["parameters"] == pytest.approx({"estimate.at.1": 0.5}, abs=1e-3)
    rate = kestrel.json("estimate", "out/best.ini")["growth_rate"]
    assert rate == summary["growth_rate"] < kestrel.json("estimate", "test.ini")["growth_rate"]


def test_points_without_a_rate_are_passed_over(kestrel):
    """There is no symmetrizer, and so no estimate, outside -5/3 < zeta < 0."""
    summary = optimize(kestrel, RINDLER, {"optimize.kst.zeta": "-2, 1.5", "optimize.seed": 3})
    assert_the_papers_minimum(summary)
    assert "" in {row["growth_rate"] for row in read_csv(kestrel.folder / "out" / "history.csv")}


def test_a_higher_j_joins_the_search_and_the_result_runs(kestrel):
    """Only j = 0 is searched at first, but j = 1 leads, and has another optimum."""
    summary = optimize(kestrel, HOLE)
    assert summary["check"]["passed"] and summary["check"]["j"] == [0, 1]
    assert summary["check"]["points"] > 14
    best = kestrel.folder / "out" / "best.ini"
    settings = {"modes.j": "0, 1", "spectral.points": summary["check"]["points"]}
    found = kestrel.json("modes", best, "--output", "modes", settings=settings)
    assert (found["growth_rate"], found["modes"][0]["j"]) == (summary["growth_rate"], 1)
    assert summary["stability"] == found["stability"] == "unstable"
    for step in (-0.005, 0.005):
        settings["kst.z_hat"] = max(-0.6, summary["parameters"]["kst.z_hat"] + step)
        near = kestrel.json("modes", best, "--output", "modes", "--force", settings=settings)
        assert near["growth_rate"] >= summary["growth_rate"]
    kestrel("run", best, "--output", "run", settings={"run.end_time": 0.2})
    assert float(read_csv(kestrel.folder / "run" / "series.csv")[-1]["energy"]) > 0


def test_the_worst_of_two_cases_is_least_where_they_cross(kestrel):
    """Each case has its own best gamma. A scan of both gives the answer."""
    text = RINDLER.replace("kst.zeta = -1.6, -0.01", "case.kst.zeta = -0.09, -0.3")
    text += "case.estimate.at = 1\n"
    summary = optimize(kestrel, text, {"optimize.starts": 2})
    first, second = (case["growth_rate"] for case in summary["cases"])
    assert summary["cases"][1]["settings"] == "kst.zeta = -0.3; estimate.at = 1"
    assert summary["growth_rate"] == max(first, second) == pytest.approx(min(first, second))
    scans = []
    for zeta in (-0.09, -0.3):
        settings = {"kst.zeta": zeta, "sweep.measure": "estimate"}
        settings["sweep.kst.gamma"] = "-3:0.05:-0.9"
        scan = kestrel.json("sweep", "out/best.ini", "--output", f"at{zeta}", settings=settings)
        scans.append([row["estimate"] for row in scan["rows"]])
    worst = list(map(max, *scans))
    assert summary["growth_rate"] <= min(worst)
    gamma = -3 + 0.05 * worst.index(min(worst))
    assert summary["parameters"]["kst.gamma"] == pytest.approx(gamma, abs=0.05)


CASES = {
    "optimize.starts": 1,
    "optimize.evaluations": 4,
    "optimize.case.domain.range.upper": "4.9, 6.9",
    "optimize.case.run.plugins": '"kst, kerr-schild, spectral, frozen-incoming", '
    '"kst, painleve-gullstrand, spectral, frozen-incoming"',
}


def test_cases_with_their_own_radius_and_background(kestrel):
    summary = optimize(kestrel, HOLE, CASES)
    for case, hole, radius in zip(
        summary["cases"], ("kerr-schild", "painleve-gullstrand"), (4.9, 6.9), strict=True
    ):
        settings = {"modes.j": "0, 1", "spectral.points": case["points"], "domain.range.2": radius}
        settings["run.plugins"] = f"kst, {hole}, spectral, frozen-incoming"
        found = kestrel.json("modes", "out/best.ini", "--output", hole, settings=settings)
        assert (found["growth_rate"], found["stability"]) == (
            case["growth_rate"],
            case["stability"],
        )
    assert summary["growth_rate"] == max(case["growth_rate"] for case in summary["cases"])
    journal = kestrel.folder / "out" / "cases.jsonl"
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:-1]))
    again = optimize(kestrel, HOLE, CASES, "out", "--resume")
    assert (outcome(again), again["cases"]) == (outcome(summary), summary["cases"])
    table = kestrel("optimize", "test.ini", "--output", "out", "--resume", settings=CASES).stdout
    assert "domain.range.upper = 4.9; run.plugins = kst, kerr-schild" in table


def test_a_case_that_fails_its_check_fails_the_winner(kestrel):
    settings = {"optimize.starts": 1, "optimize.evaluations": 2, "optimize.check_j": -1}
    settings.update({"optimize.case.modes.tolerance": "1e-2, 1e-15", "modes.max_points": 14})
    summary = optimize(kestrel, HOLE, settings, code=4)
    assert [case["passed"] for case in summary["cases"]] == [True, False]
    assert summary["check"]["reason"].startswith("in case 2, ")


@pytest.mark.sanitize
def test_a_winner_that_has_not_converged_fails(kestrel):
    settings = {"spectral.points": 6, "modes.tolerance": 1e-9, "optimize.evaluations": 3}
    settings |= {"optimize.check_j": -1, "modes.max_points": 12}
    summary = optimize(kestrel, HOLE, settings, code=4)
    assert not summary["check"]["passed"] and "has not converged" in summary["check"]["reason"]
    assert "winner" not in {row["stage"] for row in read_csv(kestrel.folder / "out/searches.csv")}


@pytest.mark.parametrize("text", [HOLE, RINDLER], ids=["modes", "estimate"])
def test_a_key_without_effect_is_named_and_has_no_best_value(kestrel, text):
    settings = {"optimize.run.end_time": "1, 2", "optimize.starts": 1, "optimize.check_j": -1}
    summary = optimize(kestrel, text, settings)
    assert summary["no_effect"] == ["run.end_time"] and "run.end_time" not in summary["at_bounds"]
    assert sum("run.end_time has no effect" in warning for warning in summary["warnings"]) == 1
    table = kestrel("optimize", "test.ini", "--output", "out", "--resume", settings=settings).stdout
    assert ["run.end_time", "has", "no", "effect"] in [line.split() for line in table.split("\n")]


def test_the_measure_run(kestrel):
    text = (EXAMPLES / "rindler.ini").read_text() + "[optimize]\nkst.gamma = -0.5, 0\n"
    settings = {
        "spectral.points": 12,
        "gaussian.width": 0.3,
        "run.end_time": 12,
        "run.fit_window": "9, 12",
        "optimize.measure": "run",
        "optimize.starts": 1,
        "optimize.evaluations": 6,
    }
    summary = optimize(kestrel, text, settings)
    assert summary["at_bounds"] == ["kst.gamma"] and summary["parameters"]["kst.gamma"] == -0.5
    assert summary["growth_rate"] == pytest.approx(0.559464, abs=0.02)


def test_resume_repeats_no_case_and_changes_no_bit(kestrel):
    settings = {"optimize.starts": 8, "optimize.rounds": 1}
    whole = optimize(kestrel, RINDLER, settings, "whole")
    journal = kestrel.folder / "out" / "cases.jsonl"
    words = kestrel.command("optimize", "test.ini", "--output", "out", "--quiet", settings=settings)
    with subprocess.Popen(words, cwd=kestrel.folder, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (journal.exists() and "point" in journal.read_text()):
            time.sleep(0.002)
        process.send_signal(signal.SIGTERM)
    assert process.returncode == 5
    kept = journal.read_text()
    assert outcome(optimize(kestrel, RINDLER, settings, "out", "--resume")) == outcome(whole)
    assert journal.read_text().startswith(kept)
    lines = (kestrel.folder / "whole" / "cases.jsonl").read_text().splitlines()
    assert sorted(journal.read_text().splitlines()) == sorted(lines)


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"optimize.kst.gama": "0, 1"}, 'did you mean "gamma"'),
        ({"optimize.start": 3}, 'did you mean "starts"'),
        ({"optimize.kst.gamma": "1, 0"}, "kst.gamma"),
        ({"optimize.spectral.points": "8, 20"}, "one real number"),
        ({"optimize.domain.range": "5, 9"}, "domain.range.1"),
        ({"optimize.domain.range.2": "5, 9", "optimize.domain.range.upper": "5, 9"}, "already"),
        ({"optimize.measure": "run"}, "measures the energy"),
        ({"optimize.kerr-schild.mass": "1, 2"}, "has no effect"),
        ({"optimize.kst.eta": "1, 2"}, "eta"),
        ({"optimize.run_plugins": "gausian"}, 'no plugin "gausian"'),
        ({"optimize.case.kst.z_hat": "-0.5, -0.4"}, "varied already"),
        ({"optimize.case.gamma": "1, 2"}, "case.section.key"),
        ({"optimize.case.kst.gama": "1, 2"}, 'did you mean "gamma"'),
        ({"optimize.case.kerr-schild.mass": "1, 2"}, "has no effect"),
        ({"optimize.case.kst.gamma": "-1:-1:-99"}, "limit is 64"),
        ({"optimize.case.domain.range.2": "5, 1"}, "in case 2, with domain.range.2 = 1"),
        ({**CASES, "optimize.case.kst.gamma": "-3, -2, -1"}, "one value for each case"),
        ({"domain.geometry": "box"}, "not in a box"),
    ],
)
def test_mistakes_are_refused(kestrel, settings, cause):
    config = kestrel.write(HOLE)
    assert cause in kestrel("optimize", config, "--output", "no", settings=settings, code=2).stderr
    assert not (kestrel.folder / "no").exists()


@pytest.mark.long
@needs_mpi
@pytest.mark.parametrize("settings", [{}, {**CASES, "optimize.starts": 3}], ids=["one", "cases"])
def test_ranks_change_no_bit(kestrel, settings):
    alone = optimize(kestrel, HOLE, settings)
    shared = optimize(kestrel, HOLE, settings, "ranks", launcher=mpirun(3))
    assert (outcome(shared), shared.get("cases")) == (outcome(alone), alone.get("cases"))


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5])
def test_stable_parameters_are_found(kestrel, seed):
    text = (EXAMPLES / "search.ini").read_text()
    summary = optimize(kestrel, text, {"optimize.seed": seed}, threads=2)
    assert summary["growth_rate"] < 0 and summary["check"]["j"] == list(range(13))
    settings = {"modes.j": "0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12"}
    found = kestrel.json("modes", "out/best.ini", "--output", "modes", settings=settings)
    assert found["stability"] == "stable"


def test_the_stable_example_is_stable(kestrel):
    summary = kestrel.json("modes", EXAMPLES / "stable.ini", "--output", "modes")
    assert (summary["stability"], summary["j"]) == ("stable", list(range(13)))
    assert summary["growth_rate"] == pytest.approx(-0.00052, abs=1e-5)
