"""How much faster two ranks are than one, for a shell, a box and a sweep, with one thread each;
and how runs with the default threads fare, alone and side by side.

Usage: ranks.py PATH/TO/kestrel
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from conftest import mpirun  # noqa: E402

REPEATS = 3

KST = """
[kst]
family = einstein-christoffel
gamma = -16
z_hat = -1/4
"""

SHELL = """
[run]
plugins = kst, painleve-gullstrand, spectral, frozen-incoming, gaussian, energy
subtract_background = true
end_time = 150
output_interval = 5
[domain]
geometry = shell
range = 1.9, 21.9
subdomains = 2
[spectral]
points = 24, 8, 15
[gaussian]
center = 7
width = 2
amplitude = 1e-8
"""

BOX = """
[run]
plugins = kst, minkowski, upwind, periodic, gaussian, energy
end_time = 4
output_interval = 1
[domain]
geometry = box
range = -1, 1
[upwind]
points = 32, 32, 64
order = 5
[gaussian]
center = 0
width = 0.3
amplitude = 1e-8
"""

SWEEP = """
[run]
plugins = kst, painleve-gullstrand, spectral, frozen-incoming
[domain]
geometry = shell
range = 1.9, 11.9
[spectral]
points = 24, 8, 15
[modes]
j = 0, 1, 2, 3
[sweep]
measure = modes
kst.z_hat = -0.6:0.005:-0.36
"""

CASES = {"shell": ("run", SHELL), "box": ("run", BOX), "sweep": ("sweep", SWEEP)}


def seconds(words: list[str], folder: str) -> float:
    """The wall time of a whole command, start-up included. An empty PATH leaves out gnuplot."""
    start = time.perf_counter()
    environment = {**os.environ, "PATH": folder}
    subprocess.run(words, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def side_by_side(words: list[str], folder: str) -> float:
    """The wall time of two independent copies of a command, which shows what the machine allows."""
    copies = [[*words, "--output", f"copy-{i}"] for i in range(2)]
    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(lambda copy: seconds(copy, folder), copies))


def measure(kestrel: Path) -> dict[str, float]:
    """The best time on one rank over the best on two, for each of CASES."""
    speed_ups = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, (command, config) in CASES.items():
            (Path(folder) / "case.ini").write_text(config + KST)
            one = [str(kestrel.resolve()), command, "case.ini", "--threads", "1"]
            alone = [*one, "--force", "--quiet"]
            one = [*alone, "--output", name]
            two = [*mpirun(2), *one]
            times = [(seconds(one, folder), seconds(two, folder)) for _ in range(REPEATS)]
            speed_ups[name] = min(t[0] for t in times) / min(t[1] for t in times)
            if name == "shell":
                apart = min(side_by_side(alone, folder) for _ in range(REPEATS))
                speed_ups["two independent shells"] = 2 * min(t[0] for t in times) / apart
    return speed_ups


def sharing(kestrel: Path) -> dict[str, float]:
    """The cost of the shell with the default threads over that with one thread."""

    def cost(timer: Callable[[list[str], str], float], *flags: str) -> tuple[float, float]:
        words = [str(kestrel.resolve()), "run", "case.ini", "--force", "--quiet", *flags]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        wall = timer([*words, "--set", "run.end_time=30"], folder)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    ratios = {}
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "case.ini").write_text(SHELL + KST)
        for name, timer in (("alone", seconds), ("two side by side", side_by_side)):
            pairs = [(cost(timer), cost(timer, "--threads", "1")) for _ in range(REPEATS)]
            for i, clock in enumerate(("wall", "CPU")):
                ratio = min(p[0][i] for p in pairs) / min(p[1][i] for p in pairs)
                ratios[f"{name}, {clock} time"] = ratio
    return ratios


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for case, speed_up in measure(Path(sys.argv[1])).items():
        print(f"{case:<6} {speed_up:.2f} times as fast on two ranks")
    for case, ratio in sharing(Path(sys.argv[1])).items():
        print(f"{case}: {ratio:.2f} times that of one thread")
