"""Files that a config names: a resume does without them, and their names stay text."""

import shutil

import pytest
from conftest import BUILD, DATA, Kestrel, column, read_csv

RESUME = DATA / "faults/resume-elsewhere.ini"
FORMULA = DATA / "faults/csv-formula.ini"
SEARCHES = {
    "sweep": "[sweep]\nmeasure = run\nmode.file = m/modes.h5, second.h5\n",
    "compare": "[compare]\nspectral = 16, 20, 24\n",
    "optimize": "[optimize]\nmeasure = run\nkst.gamma = -16, -15.9\nstarts = 1\nevaluations = 2\n",
}


@pytest.fixture(scope="module")
def modes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("modes")
    settings = {"run.plugins": "kst, painleve-gullstrand, spectral, frozen-incoming"}
    Kestrel(folder)("modes", RESUME, "--unset", "mode", "--output", "m", settings=settings)
    return folder / "m/modes.h5"


@pytest.fixture
def elsewhere(kestrel, modes, monkeypatch):
    """Puts m/modes.h5 in place, hides gnuplot, and gives the command in another folder."""
    monkeypatch.setenv("PATH", str(kestrel.folder))
    for name in ["m", "job"]:
        (kestrel.folder / name).mkdir()
    shutil.copy(modes, kestrel.folder / "m")
    return Kestrel(kestrel.folder / "job")


def resume(kestrel, command="run", settings=None, **options):
    words = [command, "../r/config.ini", "--output", "../r", "--resume"]
    return kestrel(*words, settings=settings, **options)


@pytest.mark.parametrize(
    "lost, settings",
    [
        ([], {"mode.file": "../m/modes.h5"}),
        (["m/*"], {}),
        (["m/*", "r/checkpoint*"], {}),
        (["m/*", "r/inputs/*"], {}),
    ],
)
def test_a_run_resumes_from_its_own_folder(kestrel, elsewhere, lost, settings):
    same_rows = {"run.output_interval": 1}
    kestrel("run", RESUME, "--output", "whole", settings={**same_rows, "run.end_time": 20})
    kestrel("run", RESUME, "--output", "r", settings=same_rows)
    for path in [path for pattern in lost for path in kestrel.folder.glob(pattern)]:
        path.unlink()
    resume(elsewhere, settings={**settings, "run.end_time": 20})
    assert read_csv(kestrel.folder / "r/series.csv") == read_csv(
        kestrel.folder / "whole/series.csv"
    )


def test_a_run_does_not_start_over_without_its_initial_data(kestrel, elsewhere):
    kestrel("run", RESUME, "--output", "r")
    for path in [*kestrel.folder.glob("r/inputs/*"), *kestrel.folder.glob("r/checkpoint*")]:
        path.unlink()
    assert "there is no file" in resume(elsewhere, settings={"run.end_time": 20}, code=2).stderr


def test_an_exact_solution_from_a_file_outlives_the_file(kestrel, elsewhere, monkeypatch):
    monkeypatch.setenv("KESTREL_PLUGIN_PATH", str(BUILD / "tests/config"))
    config = kestrel.write(
        "[run]\nplugins = kst, minkowski, spectral, periodic, height-from-file, error\n"
        "equations = linearized\nend_time = 0.1\n[domain]\ngeometry = line\nrange = 0, 1\n"
        "[spectral]\npoints = 8\n[height-from-file]\nfile = height\n"
    )
    height = kestrel.write("0.5", "height")
    kestrel("run", config, "--output", "r")
    height.unlink()
    resume(elsewhere, settings={"run.end_time": 0.2})
    last = read_csv(kestrel.folder / "r/series.csv")[-1]
    assert float(last["time"]) == 0.2
    errors = [float(last[name]) for name in last if name != "time"]
    assert max(errors) < 1e-12
    shutil.rmtree(kestrel.folder / "r/inputs")
    assert "cannot be read" in resume(elsewhere, settings={"run.end_time": 1}, code=2).stderr


def test_another_file_is_a_change(kestrel, elsewhere, modes):
    kestrel("run", RESUME, "--output", "r")
    (elsewhere.folder / "other.h5").write_bytes(modes.read_bytes() + b"\0")
    settings = {"run.end_time": 20, "mode.file": "other.h5"}
    assert "cannot resume: mode.file" in resume(elsewhere, settings=settings, code=2).stderr


@pytest.mark.parametrize("command", SEARCHES)
def test_cases_resume_with_the_files_that_they_began_with(kestrel, elsewhere, modes, command):
    shutil.copy(modes, kestrel.folder / "second.h5")
    config = kestrel.write(RESUME.read_text() + SEARCHES[command])
    kestrel(command, config, "--output", "r", settings={"run.fit_window": "1, 10"})
    journal = kestrel.folder / "r/cases.jsonl"
    whole = journal.read_text()
    journal.write_text(whole.partition("\n")[0] + "\n")
    (kestrel.folder / "r/summary.json").unlink()
    (elsewhere.folder / "m").mkdir()
    (elsewhere.folder / "m/modes.h5").write_text("something else")
    assert "is not the file that this work began with" in resume(elsewhere, command).stderr
    assert journal.read_text() == whole


def test_text_is_no_formula_and_still_selects_rows(kestrel, elsewhere, modes):
    names = ["=1+1.h5", "+a.h5", "-1+1", "@b.h5", " =c.h5"]
    for name in [*names, "-2"]:
        shutil.copy(modes, kestrel.folder / name)
    files = ", ".join(f'"{name}"' for name in [*names, "-2"])
    settings = {"sweep.mode.file": files, "sweep.kst.gamma": "-16, -15.99"}
    rows = kestrel.json("sweep", FORMULA, "--output", "r", settings=settings)["rows"]
    assert [row["mode.file"] for row in rows[::2]] == [*names, "-2"]
    table = kestrel.folder / "r/sweep.csv"
    assert [row["mode.file"] for row in read_csv(table)[::2]] == ["'" + n for n in names] + ["-2"]
    assert column(table, "kst.gamma")[:2] == [-16, -15.99]
    script = (kestrel.folder / "r/sweep-run.gp").read_text()
    assert script.count('title "mode.file = ') == len(names) + 1


@pytest.mark.parametrize("value", ['"a\n  b.h5"', 'x.h5, "a,\n  b.h5"'])
def test_a_line_break_in_a_quoted_sweep_value_is_refused(kestrel, value):
    config = kestrel.write(RESUME.read_text() + f"[sweep]\nmode.file = {value}\n")
    assert "more than one line" in kestrel("sweep", config, code=2).stderr
    done = kestrel("sweep", RESUME, settings={"sweep.mode.file": value}, code=2)
    assert "more than one line" in done.stderr


def test_quoted_sweep_values_may_stand_on_several_lines(kestrel):
    config = kestrel.write(RESUME.read_text() + '[sweep]\nmode.file = "a",\n  "b"\n')
    rows = kestrel.json("sweep", config, settings={"sweep.measure": "estimate"})["rows"]
    assert [row["mode.file"] for row in rows] == ["a", "b"]
