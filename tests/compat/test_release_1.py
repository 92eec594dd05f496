"""Plugins, programs and stored results of release 1 work with today's library."""

import json
import os
import platform
import shutil
import subprocess

import numpy as np
import pytest
from conftest import BUILD, DATA, column

RELEASE = DATA / "release-1"
RESULTS = RELEASE / "results"
KERNEL_FLAGS = "-fno-math-errno -fno-trapping-math -fno-signed-zeros -ffp-contract=fast"
VARIANTS = {"baseline": "-DKESTREL_WIDTH=1"}
if platform.machine() == "x86_64":
    VARIANTS["avx2"] = "-DKESTREL_WIDTH=4 -mavx2 -mfma"
    VARIANTS["avx512"] = "-DKESTREL_WIDTH=8 -mavx512f -mavx512dq -mavx512vl -mfma"
# What each command stores, and the columns that hold its results.
TABLES = {
    "run": ("series.csv", ["time", "energy", "delta_rms", "delta_largest"]),
    "sweep": ("sweep.csv", ["kst.gamma", "estimate", "modes"]),
    "compare": ("compare.csv", ["points", "difference", "energy"]),
    "optimize": ("searches.csv", ["growth_rate"]),
}


def output_of(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A folder with the plugins and the program, compiled against the old headers alone."""
    folder = tmp_path_factory.mktemp("release-1")
    compiler = ["cc", "-std=gnu11", "-O1", "-fPIC", "-fvisibility=hidden", f"-I{RELEASE}/include"]
    compiler += KERNEL_FLAGS.split() + output_of("pkg-config", "--cflags", "glib-2.0").split()
    library = next(BUILD.rglob("libkestrel.so")).parent
    libraries = [f"-L{library}", f"-Wl,-rpath,{library}", "-Wl,-z,now", "-lkestrel", "-lm"]
    libraries += output_of("pkg-config", "--libs", "glib-2.0").split()
    formulation = RELEASE / "sources/old-formulation.c"
    for name, flags in VARIANTS.items():
        words = [*flags.split(), f"-DKESTREL_VARIANT={name}", "-c", formulation, "-o", f"{name}.o"]
        output_of(*compiler, *words, cwd=folder)
    for source in RELEASE.glob("sources/old-*.c"):
        copies = [f"{name}.o" for name in VARIANTS if source == formulation]
        words = ["-shared", source, *copies, *libraries, "-o", f"{source.stem}.so"]
        output_of(*compiler, *words, cwd=folder)
    output_of(*compiler, RELEASE / "sources/host.c", *libraries, "-o", "host", cwd=folder)
    return folder


@pytest.fixture
def old(kestrel, built):
    """Gives the summary of a command that finds the old plugins, and no gnuplot to wait for."""

    def summary(*arguments, settings=None, **variables):
        environment = {**os.environ, "PATH": str(kestrel.folder), **variables}
        return kestrel.json(*arguments, "--plugin-path", built, settings=settings, env=environment)

    return summary


def assert_as_released(command, folder):
    """Instruction sets and libraries differ by rounding, which differences of runs magnify."""
    table, names = TABLES[command]
    for name in names:
        released = column(RESULTS / f"{command}-finished" / table, name)
        assert column(folder / table, name) == pytest.approx(released, rel=1e-6, abs=0), name


@pytest.mark.parametrize("variant", VARIANTS)
def test_plugins_of_every_kind_give_the_numbers_that_they_gave(kestrel, old, variant):
    with open("/proc/cpuinfo", encoding="utf-8") as processor:
        if variant != "baseline" and variant not in processor.read():
            pytest.skip(f"the processor lacks {variant}")
    old("run", RESULTS / "run-finished/config.ini", "--output", "out", KESTREL_SIMD=variant)
    assert_as_released("run", kestrel.folder / "out")


def test_the_plugins_solve_the_wave_equation(kestrel, old):
    """In flat space, Π = Φ_x = f(x − t), ψ = f(x) − ∫ Π dt, and Φ_y = Φ_z = f(x)."""
    config = kestrel.write(
        "[run]\nplugins = old-formulation, minkowski, old-discretization, old-boundary, "
        "old-initial-data, old-diagnostic\nend_time = 2\n"
        "[domain]\ngeometry = line\nrange = -5, 7\n[old-discretization]\npoints = 1201\n"
        "[old-initial-data]\namplitude = 1\ncenter = 0\nwidth = 1\nwavelength = 6\n"
    )
    summary = old("run", config, "--output", "out")

    def packet(x):
        return np.exp(-(x**2)) * np.cos(2 * np.pi * x / 6)

    x = np.linspace(-5, 7, 1200, endpoint=False)
    psi = packet(x) - 2 * packet(x[:, None] - (np.arange(400) + 0.5) / 200).mean(axis=1)
    rms = np.sqrt(np.mean(psi**2 + 2 * packet(x - 2) ** 2 + 2 * packet(x) ** 2))
    # The differences are of second order, with a spacing of 0.01.
    assert summary["columns"]["delta_rms"]["last"] == pytest.approx(rms, rel=1e-4)


def test_a_program_on_the_c_api_stops_resumes_and_reads_its_result(tmp_path, built):
    words = [built / "host", RESULTS / "run-finished/config.ini", built, "out"]
    said = json.loads(output_of(*words, cwd=tmp_path, env={**os.environ, "PATH": str(tmp_path)}))
    assert (said["folder"], said["final_time"], said["refusal"]) == ("out", 2, 2)
    assert said["version"] and said["notices"] > 0 and said["summary"]["status"] == "finished"
    assert_as_released("run", tmp_path / "out")


@pytest.mark.parametrize("state", ["stopped", "finished"])
@pytest.mark.parametrize("command", TABLES)
def test_stored_results_resume(kestrel, old, command, state):
    folder = shutil.copytree(RESULTS / f"{command}-{state}", kestrel.folder / "out")
    progress = folder / ("series.csv" if command == "run" else "cases.jsonl")
    before = progress.read_text()
    settings = {"run.wall_time_limit": 1000}
    summary = old(command, "out/config.ini", "--output", "out", "--resume", settings=settings)
    assert summary.get("unchanged", False) == (state == "finished")
    assert progress.read_text().startswith(before)
    whole = (RESULTS / f"{command}-finished" / progress.name).read_text()
    assert progress.read_text().count("\n") == whole.count("\n")
    assert_as_released(command, folder)
    released = json.loads((RESULTS / f"{command}-finished/summary.json").read_text())
    assert set(released) - {"command", "format_version", "program_version"} <= set(summary)


@pytest.mark.skipif(not shutil.which("gnuplot"), reason="needs gnuplot")
@pytest.mark.parametrize("command", [*TABLES, "modes"])
def test_stored_results_are_drawn(kestrel, command):
    folder = shutil.copytree(RESULTS / f"{command}-finished", kestrel.folder / "out")
    kestrel("plot", "out")
    assert any("<path" in picture.read_text() for picture in folder.glob("*.svg"))


def test_a_stored_mode_grows_at_its_stored_rate(old):
    folder = RESULTS / "modes-finished"
    rate = json.loads((folder / "summary.json").read_text())["growth_rate"]
    assert old("modes", folder / "config.ini")["growth_rate"] == pytest.approx(rate, rel=1e-6)
    settings = {"mode.file": folder / "modes.h5", "run.end_time": 2, "run.fit_window": "0, 2"}
    settings["run.plugins"] = "kst, painleve-gullstrand, spectral, frozen-incoming, mode, energy"
    evolved = old("run", folder / "config.ini", settings=settings)
    assert evolved["growth_rate"] == pytest.approx(rate, rel=1e-6)
