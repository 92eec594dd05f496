"""The benchmark behind docs/performance.md: `./dev bench [PART...]`, on an idle machine."""

import re
import shutil
import subprocess
import sys

import ranks
from measure import BUILD, Result, baseline, command, compare, example, output_of, peer, show, step
from measure import ROOT, typical

HOLE, RINDLER, SEARCH, KERR = map(example, ("schwarzschild", "rindler", "search", "kerr-spin"))
SHELL = "spectral.points=32,8,15"
LARGE = ("spectral.points=64,20,39", "run.time_step=0.005")
LINEAR = "run.equations=linearized"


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
    """Nonlinear KST on the 32x8x15 shell"""
    own = step(HOLE, SHELL)
    result = typical(own)
    variant = result["instruction_set"]
    show_phases(result)
    show(f"multiply-add peak of one core ({variant})", result["peak_gflops"], "GFLOP/s")
    if variant != "baseline" and shutil.which("objdump"):
        # Only with e_hat does the kernel execute all of its code.
        general = typical(step(HOLE, SHELL, "kst.family=physical", "kst.e_hat=0.1"))
        flops = general["matrix_flops"] + kernel_flops(variant)
        share = flops / general["cost"] / general["peak_gflops"]
        show("share of it, with general kinematical parameters", 100 * share, "%")
    compare("faster than release 1", step(HOLE, SHELL, build=baseline()), own)
    compare("faster than without vectors", step(HOLE, SHELL, simd="baseline"), own)
    if variant == "avx512":
        compare("faster than AVX2", step(HOLE, SHELL, simd="avx2"), own)


def large() -> None:
    """The same at 64x20x39"""
    show_phases(typical(step(HOLE, *LARGE)))
    compare("faster than release 1", step(HOLE, *LARGE, build=baseline()), step(HOLE, *LARGE))


def bssn() -> None:
    """BSSN on a 64^3 box: fourth-order centered, lopsided, no dissipation, radiative boundary"""
    own = step(ROOT / "tests/bench/bssn-box.ini")
    show_phases(typical(own, 3))
    compare("cost over the peer's", own, peer(), 3)


def box() -> None:
    """Fifth-order upwind KST on a 64^3 box, nonlinear, with boundaries and diagnostics"""
    plugins = "kst,painleve-gullstrand,upwind,frozen-incoming,gaussian,energy,constraints"
    settings = [f"run.plugins={plugins}", "domain.geometry=box", "domain.range=2,10"]
    settings += ["upwind.points=64", "upwind.order=5", "run.subtract_background=false"]
    own = step(HOLE, *settings, "run.time_step=0.02")
    show_phases(typical(own, 3))
    compare("cost over the peer's", own, peer(), 3)


def line() -> None:
    """First-order upwind on Rindler, linearized, 6,401 points"""
    plugins = "run.plugins=kst,rindler,upwind,frozen-incoming,gaussian"
    show_phases(typical(step(RINDLER, plugins, "upwind.points=6401")))


def linearized() -> None:
    """The cost of a linearized run over that of the nonlinear one"""
    wave = ["run.plugins=kst,gauge-wave,spectral,periodic,gaussian", "domain.geometry=box"]
    wave += ["domain.range=0,1", "spectral.points=16", "gaussian.center=0.5"]
    wave += ["run.subtract_background=false", "run.time_step=0.002"]
    for label, config, settings in (
        ("Schwarzschild", HOLE, [SHELL]),
        ("Kerr", KERR, ["run.equations=nonlinear"]),
        ("the gauge wave, which changes", HOLE, wave),
    ):
        compare(label, step(config, *settings, LINEAR), step(config, *settings))


def transforms() -> None:
    """Cost of a derivative by FFTW, over that by a matrix product"""
    sizes = {"periodic": (32, 64, 128, 192, 256), "frozen-incoming": (33, 129, 257, 385, 513)}
    for boundary, counts in sizes.items():
        plugins = f"run.plugins=kst,minkowski,spectral,{boundary},gaussian"
        for points in counts:
            fft, matrix = (
                step(RINDLER, plugins, f"spectral.points={points}", f"spectral.transform={how}")()
                for how in ("fft", "matrix")
            )
            ratio = fft["phases"]["derivatives"] / matrix["phases"]["derivatives"]
            show(f"{'Fourier' if boundary == 'periodic' else 'Chebyshev'}, {points} points", ratio)


def commands() -> None:
    """Whole commands"""
    for config in (HOLE, RINDLER):
        show(f"check {config.name}", typical(command("check", config))["cost"], "s")
        show(f"run {config.name}", typical(command("run", config), 3)["cost"], "s")
    plugins = "kst,painleve-gullstrand,spectral,frozen-incoming,gaussian,energy,constraints,ssp-rk4"
    faster = command("run", HOLE, f"run.plugins={plugins}")
    compare(
        "with ssp-rk4, faster than release 1", command("run", HOLE, build=baseline()), faster, 3
    )
    found = command("optimize", SEARCH, threads=2)()
    show(f"optimize search.ini finds {found['growth_rate']:+.5f} in", found["cost"], "s")


def spectra() -> None:
    """Growth rates without evolving"""
    show("modes schwarzschild.ini", typical(command("modes", HOLE))["cost"], "s")
    show("  with its plots", typical(command("modes", HOLE, plots=True))["cost"], "s")
    times = output_of(BUILD / "tests/bench/bench-modes", SEARCH)
    show("  faster than dense dgeev", times["ratio"], "times")
    own = command("modes", RINDLER)
    show("modes rindler.ini", own()["cost"], "s")
    compare("  faster than release 1", command("modes", RINDLER, build=baseline()), own, 3)
    for name, config, plugins in (
        ("KST", example("open"), "kst,painleve-gullstrand,spectral,open"),
        ("BSSN", example("formulations"), "bssn,kerr-schild,spectral,open,frozen-incoming"),
    ):
        own = command("modes", config, f"run.plugins={plugins}", "modes.j=0,1,2,3")
        compare(f"open, j <= 3, {name}, over run schwarzschild.ini", own, command("run", HOLE), 3)
    one = command("modes", KERR, "modes.m=0")()
    show("m = 0 of kerr-spin.ini", one["cost"], "s")
    show("  over its run", one["cost"] / command("run", KERR)()["cost"], "times")
    show("  memory", one["memory_bytes"] / 1e6, "MB")


def subdomains() -> None:
    """modes for j <= 12 on logarithmic subdomains out to 402M"""
    far = ["domain.range=1.9,401.9", "domain.spacing=logarithmic"]
    five = [*far, "domain.subdomains=5", f"modes.j={','.join(map(str, range(13)))}"]
    own = command("modes", HOLE, *five)()["cost"]
    show("five subdomains", own, "s")
    old = command("modes", HOLE, *five, build=baseline())()["cost"]
    show("  faster than release 1", old / own, "times")
    for count in (5, 10, 20):
        result = command("modes", HOLE, *far, f"domain.subdomains={count}", "modes.j=1")()
        show(f"j = 1 on {count}", result["cost"], "s")
        show("  memory", result["memory_bytes"] / 1e6, "MB")


def parallel() -> None:
    """Two threads or ranks against one"""
    for points in ("32,8,15", "8,12,23"):
        grid = f"spectral.points={points}"
        compare(f"threads on {points}", step(HOLE, grid), step(HOLE, grid, threads=2))
    for name, speed_up in ranks.measure(BUILD / "kestrel").items():
        show(name, speed_up, "times")


def sharing() -> None:
    """The cost of the default threads against one thread"""
    for name, ratio in ranks.sharing(BUILD / "kestrel").items():
        show(name, ratio, "times")


def main() -> None:
    functions = (shell, large, bssn, box, line, linearized, transforms, commands, spectra)
    parts = {p.__name__: p for p in (*functions, subdomains, parallel, sharing)}
    names = sys.argv[1:] or list(parts)
    if not set(names) <= set(parts):
        sys.exit(f"the parts are: {', '.join(parts)}")
    for name in names:
        print(parts[name].__doc__, flush=True)
        parts[name]()


if __name__ == "__main__":
    main()
