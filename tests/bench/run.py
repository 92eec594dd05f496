"""The benchmark behind docs/performance.md: `./dev bench [PART...]`, on an idle machine.

The machine's noise comes in bursts, so a ratio is the median over rounds that time both of its
sides back to back.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any, Callable

import ranks

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("KESTREL_BUILD", ROOT / "build")).resolve()
KESTREL = BUILD / "kestrel"
HOLE, RINDLER, SEARCH = (
    ROOT / "examples" / f"{name}.ini" for name in ("schwarzschild", "rindler", "search")
)
SHELL = "spectral.points=32,8,15"
ROUNDS = 7

Result = dict[str, Any]


def output_of(*words: object, **variables: str) -> Result:
    environment = {**os.environ, **variables}
    done = subprocess.run(list(map(str, words)), env=environment, capture_output=True, check=True)
    result: Result = json.loads(done.stdout)
    return result


def step(config: Path, *settings: str, threads: int = 1, simd: str = "") -> Result:
    program = BUILD / "tests/bench/bench-step"
    return output_of(program, config, threads, 0.6, *settings, KESTREL_SIMD=simd)


def typical(measure: Callable[[], Result], rounds: int = ROUNDS) -> Result:
    return sorted((measure() for _ in range(rounds)), key=lambda r: float(r["cost"]))[rounds // 2]


def command(
    name: str, config: Path, *settings: str, threads: int = 1, plots: bool = True
) -> Result:
    """The summary of a command, with its wall time as "cost"."""
    options = [word for setting in settings for word in ("--set", setting)]
    with tempfile.TemporaryDirectory() as folder:
        if name != "check":
            options += ["--output", f"{folder}/out"]
        start = time.perf_counter()
        words = [KESTREL, name, config, "--json", "--threads", threads, *options]
        result = output_of(*words, PATH=os.environ["PATH"] if plots else folder)
        return {**result, "cost": time.perf_counter() - start}


def show(label: str, value: float, unit: str = "") -> None:
    print(f"  {label:58}{value:10.4g} {unit}", flush=True)


def compare(label: str, first: Callable[[], Result], second: Callable[[], Result]) -> None:
    show(label, median(first()["cost"] / second()["cost"] for _ in range(ROUNDS)), "times")


def show_phases(result: Result) -> None:
    show("cost per point and stage", result["cost"], "ns")
    for phase, cost in result["phases"].items():
        show("  " + phase.replace("_", " "), cost, "ns")
    show("memory per point", result["memory_bytes"] / result["points"] / 1e3, "kB")


def kernel_flops(variant: str) -> int:
    """Counted in the machine code of KST's right side, which has no loop."""
    archive = BUILD / "plugins" / f"libkst-{variant}.a"
    code = subprocess.run(
        ["objdump", "--disassemble=rhs", str(archive)], capture_output=True, text=True, check=True
    ).stdout
    fused = re.findall(r"\bvfn?m(?:add|sub)\d+pd\b", code)
    return 2 * len(fused) + len(re.findall(r"\bv(?:add|sub|mul)pd\b", code))


def shell() -> None:
    """The nonlinear 32x8x15 shell"""
    result = typical(lambda: step(HOLE, SHELL))
    variant = result["instruction_set"]
    show_phases(result)
    show("memory", result["memory_bytes"] / 1e6, "MB")
    show("simulated time per second", result["time_per_second"], "M")
    show(f"multiply-add peak of one core ({variant})", result["peak_gflops"], "GFLOP/s")
    show("cost in peak-flop times", result["cost"] * result["peak_gflops"])
    if variant != "baseline" and shutil.which("objdump"):
        # Only with e_hat does the kernel execute all of its code.
        general = typical(lambda: step(HOLE, SHELL, "kst.family=physical", "kst.e_hat=0.1"))
        flops = general["matrix_flops"] + kernel_flops(variant)
        show("cost with general kinematical parameters", general["cost"], "ns")
        show("  operations per point and stage", flops)
        show("  share of the peak", 100 * flops / general["cost"] / general["peak_gflops"], "%")

    def base() -> Result:
        return step(HOLE, SHELL)

    compare("faster than without vectors", lambda: step(HOLE, SHELL, simd="baseline"), base)
    if variant == "avx512":
        compare("faster than AVX2", lambda: step(HOLE, SHELL, simd="avx2"), base)
    compare("two threads faster than one", base, lambda: step(HOLE, SHELL, threads=2))
    compare("cost when linearized", lambda: step(HOLE, SHELL, "run.equations=linearized"), base)
    large = ("spectral.points=64,20,39", "run.time_step=0.005")
    compare("cost per point at 64x20x39", lambda: step(HOLE, *large), base)
    show("memory at 64x20x39", step(HOLE, *large)["memory_bytes"] / 1e6, "MB")


def line() -> None:
    """First-order upwind on Rindler, linearized, 6,401 points"""
    plugins = "run.plugins=kst,rindler,upwind,frozen-incoming,gaussian"
    show_phases(typical(lambda: step(RINDLER, plugins, "upwind.points=6401")))


def box() -> None:
    """Fifth-order upwind KST on a 64^3 box, nonlinear, with boundaries and diagnostics"""
    plugins = "kst,painleve-gullstrand,upwind,frozen-incoming,gaussian,energy,constraints"
    settings = [f"run.plugins={plugins}", "domain.geometry=box", "domain.range=2,10"]
    settings += ["upwind.points=64", "upwind.order=5", "run.subtract_background=false"]
    show_phases(typical(lambda: step(HOLE, *settings, "run.time_step=0.02"), 3))


def transforms() -> None:
    """Cost of a derivative by FFTW, over that by a matrix product"""
    sizes = {"periodic": (32, 64, 128, 192, 256), "frozen-incoming": (33, 129, 257, 385, 513)}
    for boundary, counts in sizes.items():
        plugins = f"run.plugins=kst,minkowski,spectral,{boundary},gaussian"
        for points in counts:
            fft, matrix = (
                step(RINDLER, plugins, f"spectral.points={points}", f"spectral.transform={how}")
                for how in ("fft", "matrix")
            )
            ratio = fft["phases"]["derivatives"] / matrix["phases"]["derivatives"]
            show(f"{'Fourier' if boundary == 'periodic' else 'Chebyshev'}, {points} points", ratio)


def commands() -> None:
    """Whole commands"""
    for config in (HOLE, RINDLER):
        check = typical(lambda: command("check", config))
        show(f"check {config.name}", check["cost"], "s")
        run = typical(lambda: command("run", config), 3)
        show(f"run {config.name}", run["cost"], "s")
        # The same number of output times, with a single step between them.
        rows = round(run["final_time"] / run["output_interval"])
        brief = (
            f"run.output_interval={run['time_step']}",
            f"run.end_time={rows * run['time_step']}",
        )
        stepping = rows * run["time_step"] / step(config)["time_per_second"]
        drawn = typical(lambda: command("run", config, *brief))["cost"]
        undrawn = typical(lambda: command("run", config, *brief, plots=False))["cost"]
        show(
            "  diagnostics and output",
            100 * (undrawn - check["cost"] - stepping) / run["cost"],
            "%",
        )
        show("  plots", 100 * (drawn - undrawn) / run["cost"], "%")


def stability() -> None:
    """Growth rates without evolving"""
    times = output_of(BUILD / "tests/bench/bench-modes", SEARCH)
    show("modes faster than dense dgeev", times["ratio"], "times")
    for plots in (False, True):
        modes = typical(lambda: command("modes", SEARCH, plots=plots))["cost"]
        show(f"modes search.ini, {'with' if plots else 'without'} its three plots", modes, "s")
        show("  faster than the 3D run", command("run", HOLE, plots=plots)["cost"] / modes, "times")
    for seed in range(1, 6):
        found = command("optimize", SEARCH, f"optimize.seed={seed}", threads=2)
        label = f"optimize search.ini, seed {seed}, finds {found['growth_rate']:+.5f} in"
        show(label, found["cost"], "s")


def parallel() -> None:
    """Two ranks against one"""
    for name, speed_up in ranks.measure(KESTREL).items():
        show(name, speed_up, "times")


def sharing() -> None:
    """The cost of the default threads against one thread"""
    for name, ratio in ranks.sharing(KESTREL).items():
        show(name, ratio, "times")


def main() -> None:
    functions = (shell, line, box, transforms, commands, stability, parallel, sharing)
    parts = {p.__name__: p for p in functions}
    names = sys.argv[1:] or list(parts)
    if not set(names) <= set(parts):
        sys.exit(f"the parts are: {', '.join(parts)}")
    for name in names:
        print(parts[name].__doc__, flush=True)
        parts[name]()


if __name__ == "__main__":
    main()
