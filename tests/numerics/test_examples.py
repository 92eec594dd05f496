"""Every example runs, shortened, with the first command of its header."""

import configparser
import re

import pytest
from conftest import EXAMPLES

# The tutorial's config needs its plugin, and is run where that is built.
CONFIGS = sorted(path for path in EXAMPLES.rglob("*.ini") if path.parent.name != "plugin")


def first_of(values):
    """The first item of a list or range. Quoted lists stay, as one alone would lose its quotes."""
    return " ".join(values.split()) if '"' in values else re.split("[,:]", values)[0]


def shortened(kestrel, path, command):
    """Settings that leave a few steps, cases or evaluations."""
    config = configparser.ConfigParser(inline_comment_prefixes="#", interpolation=None)
    config.read(path)
    if "open" in re.split(r"[,\s]+", config["run"]["plugins"]):
        settings = {"modes.j": 0}
    else:
        resolved = kestrel.json("check", path)
        span = 3 * resolved["time_step"]
        settings = {"run.end_time": resolved["start_time"] + span, "run.output_interval": span}
    if command == "sweep":
        varied = {key: values for key, values in config["sweep"].items() if "." in key}
        settings.update({f"sweep.{key}": first_of(values) for key, values in varied.items()})
    if command == "optimize":
        brief = {"starts": 1, "rounds": 1, "evaluations": 2, "check_j": 0}
        settings.update({f"optimize.{key}": value for key, value in brief.items()})
    return settings, ["--unset", "run.fit_window"] if "fit_window" in config["run"] else []


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: str(path.relative_to(EXAMPLES)))
def test_example_runs(kestrel, path):
    command = re.search(
        r"^#\s+(?:mpirun.* )?kestrel (\w+) \S*\.ini", path.read_text(), re.MULTILINE
    )[1]
    settings, words = shortened(kestrel, path, command)
    summary = kestrel.json(command, path, *words, "--output", "out", settings=settings)
    assert summary["command"] == command
    assert (kestrel.folder / "out" / "summary.json").exists()
