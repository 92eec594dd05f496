"""Timing of steps and of whole commands, in this build, in release 1 and in a peer.

The machine's noise comes in bursts, so a ratio is the median over rounds that time both of its
sides back to back. Its cores differ in speed and consecutive programs tend to alternate between
them, so both sides run on the same core.
"""

import functools
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any, Callable

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("KESTREL_BUILD", ROOT / "build")).resolve()
RELEASE = "16df0f9"
ROUNDS = 5

Result = dict[str, Any]
Measure = Callable[[], Result]


def example(name: str) -> Path:
    return ROOT / "examples" / f"{name}.ini"


@functools.cache
def baseline() -> Path:
    """The build folder of release 1, which is made from the git history the first time."""
    source = BUILD / "release-1"
    if not (source / "meson.build").exists():
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        source.mkdir(exist_ok=True)
        subprocess.run(["tar", "x", "-C", source], input=archive, check=True)
    programs = ["kestrel", "tests/bench/bench-step"]
    if not all((source / "build" / program).exists() for program in programs):
        for words in (["meson", "setup", "build", "-Dtests=enabled"], ["ninja", "-C", "build"]):
            subprocess.run(words, cwd=source, stdout=subprocess.DEVNULL, check=True)
    return source / "build"


def on_cores(count: int) -> Callable[[], None]:
    return lambda: os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-count:])


def output_of(*words: object, threads: int = 1, **variables: str) -> Result:
    environment = {**os.environ, **variables}
    result: Result = json.loads(
        subprocess.check_output(
            list(map(str, words)),
            env=environment,
            stderr=subprocess.PIPE,
            preexec_fn=on_cores(threads),
        )
    )
    return result


def step(
    config: Path, *settings: str, threads: int = 1, simd: str = "", build: Path = BUILD
) -> Measure:
    """Its "cost" is in ns per point and stage."""
    program = build / "tests/bench/bench-step"
    return lambda: output_of(
        program, config, threads, 0.6, *settings, threads=threads, KESTREL_SIMD=simd
    )


def command(
    name: str,
    config: Path,
    *settings: str,
    threads: int = 1,
    plots: bool = False,
    build: Path = BUILD,
) -> Measure:
    """The summary of a command, with its wall time as "cost" and its "memory_bytes"."""

    def measure() -> Result:
        words = [build / "kestrel", name, config, "--json", "--quiet", "--threads", threads]
        words += [word for setting in settings for word in ("--set", setting)]
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
            words += [] if name == "check" else ["--output", f"{folder}/out"]
            environment = {**os.environ, "PATH": os.environ["PATH"] if plots else folder}
            start = time.perf_counter()
            process = subprocess.Popen(
                list(map(str, words)),
                env=environment,
                stdout=output,
                stderr=subprocess.DEVNULL,
                preexec_fn=on_cores(threads),
            )
            _, status, usage = os.wait4(process.pid, 0)
            cost = time.perf_counter() - start
            output.seek(0)
            summary = json.load(output)
        if status != 0:
            raise RuntimeError(summary["error"])
        return {**summary, "cost": cost, "memory_bytes": 1024 * usage.ru_maxrss}

    return measure


def peer() -> Measure | None:
    """KESTREL_PEER is a command that ends each line with the cost of one of its steps."""
    line = os.environ.get("KESTREL_PEER")

    def measure() -> Result:
        words = ["sh", "-c", str(line)]
        rows = subprocess.check_output(words, text=True, preexec_fn=on_cores(1)).splitlines()
        return {"cost": median(float(row.split()[-1]) for row in rows if row.strip())}

    return measure if line else None


def typical(measure: Measure, rounds: int = ROUNDS) -> Result:
    return sorted((measure() for _ in range(rounds)), key=lambda r: float(r["cost"]))[rounds // 2]


def show(label: str, value: float, unit: str = "") -> None:
    print(f"  {label:58}{value:10.4g} {unit}", flush=True)


def compare(
    label: str, first: Measure | None, second: Measure | None, rounds: int = ROUNDS
) -> None:
    """Shows the first cost over the second. None stands for a peer that is not there."""
    if first and second:
        show(label, median(first()["cost"] / second()["cost"] for _ in range(rounds)), "times")
    else:
        print(f"  {label:58}not measured: KESTREL_PEER is not set", flush=True)
