"""The options, output and exit codes of the command itself."""

import json
import os
import pty
import re
import signal
import subprocess

import pytest
from conftest import BUILD, KESTREL, ROOT, mpirun, needs_mpi
from kit_support import PULSE, shell

ENDLESS = {"run.end_time": 1e6, "run.output_interval": 10, "run.time_step": 1e-4}
TINY_SEARCH = {
    "optimize.kst.gamma": "-1, 0",
    "optimize.measure": "estimate",
    "optimize.starts": 1,
    "estimate.at": 1,
}


@pytest.fixture
def pulse(kestrel):
    return kestrel.write(PULSE, "pulse.ini").name


@pytest.mark.sanitize
@pytest.mark.parametrize(
    "words, message",
    [
        ([], "no command"),
        (["rnu", "pulse.ini"], 'did you mean "run"?'),
        (["run"], "kestrel run CONFIG"),
        (["run", "pulse.ini", "more.ini"], '"more.ini"'),
        (["run", "pulse.ini", "--ouptut", "x"], "did you mean --output?"),
        (["run", "pulse.ini", "--set", "gamma=1"], "section.key=value"),
        (["run", "pulse.ini", "--set", "kst.gamma="], "has no value"),
        (["run", "pulse.ini", "--unset", "kst.gama"], 'does not set "kst.gama"'),
        (["run", "pulse.ini", "--force", "--resume"], "only one"),
        (["run", "pulse.ini", "--plugin-path", "nowhere"], "nowhere"),
        (["check", "pulse.ini", "--resume"], "nothing to resume"),
        (["plugins", "spectrl"], 'did you mean "spectral"?'),
        (["plugins", "--set", "a.b=1"], "--set has no meaning"),
        (["plot", "nowhere"], "nowhere"),
    ],
)
def test_bad_usage_gives_one_json_object_and_code_2(kestrel, pulse, words, message):
    done = kestrel(*words, "--json", code=2)
    assert json.loads(done.stdout) == {
        "status": "error",
        "error": done.stderr.strip(),
        "exit_code": 2,
    }
    assert message in done.stderr
    assert os.listdir(kestrel.folder) == [pulse]


@pytest.mark.sanitize
@pytest.mark.parametrize("tail", [["--threads", "0"], ["--threads", "2", "--set", "a.b=1", "-o"]])
def test_a_bad_option_is_refused_in_json_too(tail):
    assert json.loads(shell(KESTREL, "run", "x.ini", "--json", *tail, code=2))["exit_code"] == 2


def test_json_stays_valid_for_a_name_that_is_not_utf8():
    done = subprocess.run([KESTREL, "run", b"caf\xe9.ini", "--json"], capture_output=True)
    assert json.loads(done.stdout)["error"].startswith("caf")


@pytest.mark.sanitize
@pytest.mark.sanitize
def test_set_takes_one_number_of_a_list(kestrel, pulse):
    items = {"domain.range": "0.2, 3", "Domain.Range.upper": "3/2", "spectral.points.1": 12}
    whole = {"domain.range": "0.2, 1.5", "spectral.points": 12}
    assert kestrel.json("check", pulse, settings=items) == kestrel.json(
        "check", pulse, settings=whole
    )
    wrong = {"domain.range.3": 2, "domain.range.2": "2, 3", "kst.gamma.1": 0, "kst.gama": 0}
    assert len(kestrel("check", pulse, settings=wrong, code=2).stderr.splitlines()) == len(wrong)


@pytest.mark.parametrize(
    "command, settings, idle",
    [
        ("check", {"kerr-schild.spin": 0.5, "kst.gamma": 0, "domain.j": 2}, 2),
        ("compare", {"upwind.points": 60, "upwind.order": 3}, 0),
        ("sweep", {"sweep.kst.gamma": 0, "sweep.measure": "estimate", "kst.gamma": 1}, 1),
        ("optimize", {**TINY_SEARCH, "kst.gamma": 1, "gaussian.seed": 2}, 1),
    ],
)
def test_a_set_without_effect_gets_a_notice(kestrel, pulse, command, settings, idle):
    assert kestrel(command, pulse, settings=settings).stderr.count("has no effect") == idle


def test_results_get_numbered_folders(kestrel, pulse):
    def folder(*options):
        return kestrel.json("run", pulse, *options)["output"]

    assert [folder(), folder()] == ["results/pulse-run", "results/pulse-run-2"]
    assert "results/pulse-run-3" in kestrel("run", pulse).stdout
    assert folder("--force") == "results/pulse-run"
    latest = kestrel.folder / "results" / "pulse-run-3"
    before = {path: path.stat().st_mtime_ns for path in latest.iterdir()}
    assert folder("--resume") == "results/pulse-run-3"
    assert {path: path.stat().st_mtime_ns for path in latest.iterdir()} == before


def test_jobs_that_start_together_get_their_own_folders(kestrel, pulse):
    words = kestrel.command("run", pulse, "--json")
    jobs = [subprocess.Popen(words, cwd=kestrel.folder, stdout=subprocess.PIPE) for _ in range(4)]
    assert len({json.loads(job.communicate()[0])["output"] for job in jobs}) == 4


def test_a_refusal_after_validation_leaves_no_folder(kestrel, pulse):
    kestrel("run", pulse, settings={"domain.range": "-1, 1"}, code=2)
    assert os.listdir(kestrel.folder) == [pulse]


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_a_failed_write_to_stdout_is_code_1(kestrel, pulse, redirection):
    launcher = ["sh", "-c", f'"$@" {redirection}', "sh"]
    done = kestrel("run", pulse, "--output", "out", launcher=launcher, code=1)
    assert "standard output" in done.stderr
    assert json.loads((kestrel.folder / "out" / "summary.json").read_text())["command"] == "run"


def test_without_gnuplot_the_result_is_kept_and_can_be_drawn_later(kestrel, pulse):
    bare = {**os.environ, "PATH": str(kestrel.folder)}
    assert "gnuplot-nox" in kestrel("run", pulse, "--output", "out", env=bare).stderr
    assert not list(kestrel.folder.glob("out/*.png"))
    assert "gnuplot-nox" in kestrel("plot", "out", env=bare, code=1).stderr
    kestrel("plot", "out")
    assert list(kestrel.folder.glob("out/*.png"))


def test_a_failed_plot_does_not_fail_the_command(kestrel, pulse):
    kestrel.write("#!/bin/sh\nexit 1\n", "gnuplot").chmod(0o755)
    done = kestrel("run", pulse, env={**os.environ, "PATH": str(kestrel.folder)})
    assert "the plots failed" in done.stderr


@pytest.mark.parametrize("stop, terminal", [(signal.SIGTERM, False), (signal.SIGINT, True)])
def test_progress_shows_time_remaining_and_a_signal_stops_the_run(kestrel, pulse, stop, terminal):
    reader, writer = pty.openpty() if terminal else os.pipe()
    job = subprocess.Popen(
        kestrel.command("run", pulse, "--json", settings=ENDLESS),
        cwd=kestrel.folder,
        env={**os.environ, "TERM": "xterm"},
        stdout=subprocess.PIPE,
        stderr=writer,
    )
    os.close(writer)
    try:
        progress = os.read(reader, 1000).decode()
        threads = len(os.listdir(f"/proc/{job.pid}/task"))
    finally:
        job.send_signal(stop)
        answer = json.loads(job.communicate()[0])
        os.close(reader)
    assert re.search(r"\d+%.* remaining", progress)
    assert progress.startswith("\r") == terminal
    assert threads == 1, "OpenBLAS must start no pool"
    assert job.returncode == answer["exit_code"] == 5


def test_a_tight_memory_cap_is_refused_or_lowers_the_threads(kestrel, pulse):
    def capped(kilobytes, code):
        launcher = ["sh", "-c", f'ulimit -d {kilobytes}; exec "$@"', "sh"]
        return kestrel("modes", pulse, threads=2, launcher=launcher, code=code, timeout=60).stderr

    # OpenBLAS never returns if it cannot map its work space.
    assert "needs 135 MB" in capped(100_000, code=1)
    assert "room for 1 of 2 threads" in capped(250_000, code=0)


@needs_mpi
def test_ranks_print_once_and_agree_on_the_code(kestrel, pulse):
    launcher = mpirun(2)
    launcher += ["sh", "-c", '"$@"; echo "code $?" >&2', "sh"]
    done = kestrel("check", pulse, "--json", settings={"kst.gama": 1}, launcher=launcher)
    assert json.loads(done.stdout)["exit_code"] == 2
    assert done.stderr.count("gama") == 1 and done.stderr.count("code 2") == 2


def test_no_result_depends_on_the_locale(kestrel, pulse):
    shell("localedef", "-i", "tr_TR", "-f", "ISO-8859-9", kestrel.folder / "tr_TR")
    kestrel.write(PULSE.upper() + "[sweep]\nmeasure = run\nkst.gamma = -0.5:0.25:0\n", pulse)
    for command in ("run", "sweep"):
        tables = [
            shell(
                *(BUILD / "tests" / "kit" / "host", command, pulse, f"{command}-{locale}"),
                cwd=kestrel.folder,
                LOCPATH=kestrel.folder,
                LC_ALL=locale,
            )
            for locale in ("C", "tr_TR")
        ]
        if command == "run":
            # The host's own last line shows that its locale is in force, and is left so.
            assert [table.split()[-1] for table in tables] == ["0.2", "0,2"]
        assert not re.search(r"\d,\d", tables[1].rsplit("\n", 2)[0])
        plain = kestrel.folder / f"{command}-C"
        for path in [plain / "config.ini", *plain.glob("*.csv"), *plain.glob("*.gp")]:
            other = kestrel.folder / f"{command}-tr_TR" / path.name
            assert other.read_text() == path.read_text()


def complete(*words):
    script = (
        'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
        '_kestrel "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"'
    )
    completion = ROOT / "kit" / "kestrel.bash"
    return shell("bash", "-c", script, "bash", completion, KESTREL, *words, cwd=ROOT).split()


def test_completion():
    assert complete("pl") == ["plot", "plugins"]
    assert complete("run", "--o") == ["--output"]
    assert complete("plugins", "rind") == ["rindler"]
    assert complete("run", "--set", "kst.gam") == ["kst.gamma="]
    assert complete("run", "examples/rindler.") == ["examples/rindler.ini"]


def test_the_manuals_name_every_command_and_option():
    names = complete("") + complete("run", "--")
    assert {"run", "new-plugin", "--set", "--quiet"} <= set(names)
    page = (ROOT / "kit" / "kestrel.1").read_text().replace("\\-", "-")
    manual = (ROOT / "docs" / "commands.md").read_text()
    for name in names:
        assert re.search(rf"^\.B.* {name}\b", page, re.MULTILINE), name
        assert re.search(rf"`(kestrel )?{name}\b", manual), name


def test_the_reference_is_current():
    generated = shell(KESTREL, "reference", KESTREL_PLUGIN_PATH="")
    assert generated == (ROOT / "docs" / "reference.md").read_text(), "run ./dev docs"
