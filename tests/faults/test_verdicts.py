"""What `modes` says around a rate. The right values come from a separate implementation."""

import h5py
import pytest
from conftest import BUILD, DATA, EXAMPLES, column

FAULTS = DATA / "faults"
HOLE = EXAMPLES / "schwarzschild.ini"
PLUGINS = ("--plugin-path", BUILD / "tests" / "faults")
TRUMPET = {
    "run.plugins": "kst, slipped-trumpet, spectral, frozen-incoming",
    "domain.range": "0.9, 10.9",
    "modes.j": 1,
}


def modes(kestrel, config, settings=None, *words):
    return kestrel.json("modes", config, "--output", "out", "--force", *words, settings=settings)


def test_a_slow_growth_is_found_by_refining(kestrel):
    summary = modes(kestrel, FAULTS / "stable-but-growing.ini")
    assert (summary["stability"], summary["converged"]) == ("unstable", True)
    assert abs(summary["growth_rate"] - 0.00091758) < summary["growth_rate_error"] < 1e-5
    assert summary["configured_points"] == 24 < summary["points"][0] <= summary["max_points"]


def test_the_limit_holds_and_the_verdict_stays_open(kestrel):
    summary = modes(kestrel, FAULTS / "stable-but-growing.ini", {"modes.max_points": 30})
    assert (summary["stability"], summary["converged"]) == ("unresolved", False)
    assert summary["points"] == [24, 30]


def test_a_chance_agreement_is_not_listed(kestrel):
    listed = modes(kestrel, FAULTS / "chance-agreement.ini")["modes"]
    near = [m for m in listed if m["frequency"] == 0 and abs(m["growth_rate"] - 0.097) < 0.01]
    assert len(near) == 1
    assert abs(near[0]["growth_rate"] - 0.0947158) < near[0]["error"] + 1e-7


def test_a_grid_of_low_j_is_named_and_warned_of(kestrel):
    text = kestrel("modes", FAULTS / "only-j0.ini").stdout
    assert "Verdict: stable; every mode with j = 0 decays" in text
    assert "warning: the angular grid keeps only j <= 0" in text
    assert "only j <= 0" in kestrel.json("check", FAULTS / "only-j0.ini")["warnings"][0]
    text = kestrel("modes", HOLE, "-o", "list", settings={"modes.j": "0, 1, 2, 4"}).stdout
    assert "a mode with j = 0 to 2, 4 grows" in text and "warning" not in text


def test_a_rate_that_rises_with_j_is_pointed_out(kestrel):
    summary = modes(kestrel, HOLE, {"modes.j": "0, 1"})
    assert summary["rising_with_j"] and "ill-posed" in summary["warnings"][0]
    assert not modes(kestrel, HOLE, {"modes.j": "1, 2"})["rising_with_j"]


def test_a_violation_that_levels_off_is_not_satisfying(kestrel):
    coarse = modes(kestrel, HOLE, TRUMPET, *PLUGINS)
    assert abs(coarse["growth_rate"] - 0.0566904) < coarse["growth_rate_error"]
    assert coarse["modes"][0]["constraints"] in ("violating", "undecided")
    fine = modes(kestrel, HOLE, {**TRUMPET, "spectral.points": 48}, *PLUGINS)
    assert fine["modes"][0]["constraints"] == "violating" and "warnings" not in fine


def test_modes_of_coarser_j_start_runs_from_the_common_grid(kestrel):
    summary = modes(kestrel, HOLE, {"modes.j": "1, 2", "spectral.points": 12})
    coarse = min(summary["modes"], key=lambda mode: mode["points"])
    with h5py.File(kestrel.folder / "out" / "modes.h5") as file:
        assert len(file["coordinate"]) == summary["refined_points"] > coarse["points"]
    settings = {
        "run.plugins": "kst, painleve-gullstrand, spectral, frozen-incoming, mode, energy",
        "run.equations": "linearized",
        "run.end_time": 1,
        "domain.geometry": "multipole",
        "domain.j": coarse["j"],
        "spectral.points": coarse["points"],
        "mode.file": "out/modes.h5",
        "mode.index": summary["modes"].index(coarse),
    }
    kestrel("run", HOLE, "--output", "run", settings=settings)
    first, last = column(kestrel.folder / "run" / "series.csv", "energy")
    assert coarse["frequency"] == 0
    assert last / first == pytest.approx(2.718281828459045 ** (2 * coarse["growth_rate"]), rel=1e-7)


def test_a_sweep_over_j_gives_each_its_rate(kestrel):
    kestrel("sweep", FAULTS / "sweep-over-j.ini", "--output", "out")
    rates = column(kestrel.folder / "out" / "sweep.csv", "modes")
    assert rates == pytest.approx([-0.00189, 0.04890, 0.00826], abs=1e-5)


@pytest.mark.parametrize(
    "command", ["run", "check", "analyze", "estimate", "modes", "sweep", "compare", "optimize"]
)
def test_every_command_warns_of_a_background_that_solves_nothing(kestrel, command):
    settings = {
        **TRUMPET,
        "run.plugins": TRUMPET["run.plugins"] + ", gaussian, energy",
        "run.equations": "linearized",
        "run.end_time": 0.1,
        "domain.geometry": "multipole",
        "slipped-trumpet.slip": 1e-3,
        **{
            "sweep": {"sweep.measure": "estimate", "sweep.kst.gamma": "-16, -8"},
            "compare": {"compare.spectral": "40, 48, 56"},
            "optimize": {
                "optimize.measure": "estimate",
                "optimize.kst.gamma": "-16, -8",
                "optimize.starts": 1,
            },
        }.get(command, {}),
    }
    words = kestrel.command(command, HOLE, *PLUGINS, "--output", "out", settings=settings)
    text = kestrel.attempt(words).stdout
    assert text.count("does not solve the equations") == 1 and "relative residual is" in text


def test_a_swept_background_is_checked_case_by_case(kestrel):
    settings = {**TRUMPET, "sweep.measure": "estimate", "sweep.slipped-trumpet.slip": "0, 0.01"}
    warnings = kestrel.json("sweep", HOLE, *PLUGINS, settings=settings)["warnings"]
    assert ["0.01" in w.split(":")[0] for w in warnings if "does not solve" in w] == [True]
