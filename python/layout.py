"""What the build needs to put the Python module in its place. The first argument names the job."""

import json
import os
import site
import subprocess
import sys
from pathlib import Path


def site_folder(prefix: str) -> str:
    """The folder in the prefix that this Python searches, or else the one that it would."""
    searched = [Path(folder) for folder in site.getsitepackages()]
    own = [folder for folder in searched if folder.parents[2] == Path(prefix)]
    usual = "lib/python{}.{}/site-packages".format(*sys.version_info)
    return str(own[0].relative_to(prefix)) if own else usual


def relative_path(start: str, end: str) -> str:
    """Fit to stand between quotes in JSON."""
    return json.dumps(os.path.relpath(end, start))[1:-1]


def fill_prefix(source: str, build: str, prefix: str, *options: str) -> str:
    """Builds and installs everything but the module."""
    setup = [build, source, f"--prefix={os.path.abspath(prefix)}", "--libdir=lib", *options]
    subprocess.run(["meson", "setup", *setup, "-Dtests=disabled", "-Dpython=disabled"], check=True)
    subprocess.run(["meson", "install", "-C", build], check=True)
    return ""


if __name__ == "__main__":
    jobs = {"site": site_folder, "relative": relative_path, "prefix": fill_prefix}
    sys.stdout.write(jobs[sys.argv[1]](*sys.argv[2:]))  # type: ignore[operator]
