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
    if command in ("modes", "optimize") and re.search(r"^plugins.* open\b", path.read_text(), re.M):
        quick = {"optimize.starts": 1, "optimize.rounds": 1, "optimize.evaluations": 2}
        return {
            "modes.j": 0,
            **(quick | {"optimize.check_j": 0} if command == "optimize" else {}),
        }, []
    resolved = kestrel.json("check", path)
    config = configparser.ConfigParser(inline_comment_prefixes="#", interpolation=None)
    config.read_string(resolved["config"])
    start = resolved["start_time"]
    span = 3 * resolved["time_step"]
    settings = {"run.end_time": start + span, "run.output_interval": span}
    unset = ["run.fit_window"] if config.has_option("run", "fit_window") else []
    if command == "sweep":
        varied = {key: values for key, values in config["sweep"].items() if "." in key}
        settings.update({f"sweep.{key}": first_of(values) for key, values in varied.items()})
    return settings, [word for key in unset for word in ("--unset", key)]


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: str(path.relative_to(EXAMPLES)))
def test_example_runs(kestrel, path):
    command = re.search(
        r"^#\s+(?:mpirun.* )?kestrel (\w+) \S*\.ini", path.read_text(), re.MULTILINE
    )[1]
    settings, words = shortened(kestrel, path, command)
    summary = kestrel.json(command, path, *words, "--output", "out", settings=settings)
    assert summary["command"] == command
    assert (kestrel.folder / "out" / "summary.json").exists()
