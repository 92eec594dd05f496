"""What ./dev installs and counts, seen through stand-ins for the system's tools."""

import os
import re
import shutil

import pytest
from conftest import ROOT
from kit_support import shell

LOG = 'echo "${0##*/} $*" >>"$LOG"'
TOOLS = {
    "dpkg-query": 'for p; do :; done; case " $MISSING " in *" $p "*) exit 1;; esac; echo installed',
    "sudo": 'exec "$@"',
    "apt-get": LOG,
    "meson": LOG,
    "ninja": LOG,
}


def install(folder, tools):
    """Returns a PATH that starts with these stand-ins."""
    for name, body in tools.items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    return f"{folder}:{os.environ['PATH']}"


def calls(folder, command, missing):
    log = folder / "log"
    log.write_text("")
    path = install(folder, TOOLS)
    shell(ROOT / "dev", command, cwd=folder, PATH=path, LOG=log, MISSING=missing)
    return log.read_text().splitlines()


def test_only_what_is_missing_and_needed_is_installed(tmp_path):
    assert calls(tmp_path, "setup", "") == []
    update, install, meson, _ = calls(tmp_path, "build", "libnlopt-dev clang-tidy gnuplot-nox")
    assert update.startswith("apt-get update")
    assert install.endswith("--no-install-recommends libnlopt-dev gnuplot-nox")
    assert "-Dmpi=enabled" in meson
    assert calls(tmp_path, "setup", "clang-tidy")[1].endswith("recommends clang-tidy")


def count(folder, pytest_stand_in, *words, code):
    """The last line of a copy of the scripts, with stand-ins for the tools."""
    tools = {**TOOLS, "xargs": "cat >/dev/null", "python": pytest_stand_in}
    tools[
        "meson"
    ] = 'echo "  Test: a ...passed" >build/meson-logs/testlog.txt; cp -r build/. build-sanitize'
    (folder / "build/meson-logs").mkdir(parents=True)
    shutil.copytree(ROOT / ".ci", folder / ".ci")
    script = (ROOT / "dev").read_text().replace("/usr/bin/python3", "python")
    (folder / "dev").write_text(re.sub(r"SOURCE_FOLDERS=.*", "SOURCE_FOLDERS=(.ci)", script))
    (folder / "dev").chmod(0o755)
    path = install(folder, tools)
    return shell(*words, cwd=folder, PATH=path, LOG=folder / "log", code=code).splitlines()[-1]


@pytest.mark.parametrize(
    "stand_in, words, line",
    [
        ("echo 5 passed, 2 skipped in 1s", "./dev test", "7 passed, 0 failed, 2 skipped"),
        (
            "echo 1 failed, 5 passed, 2 errors; exit 1",
            "./dev test",
            "7 passed, 3 failed, 0 skipped",
        ),
        ("echo No module named pytest >&2; exit 1", "./dev test", "2 passed, 1 failed, 0 skipped"),
        ("echo 5 passed, 2 skipped in 1s", ".ci/run", "22 passed, 0 failed, 4 skipped"),
        ("exit 1", ".ci/run", "11 passed, 3 failed, 0 skipped"),
    ],
)
def test_the_last_line_counts_every_outcome(tmp_path, stand_in, words, line):
    assert count(tmp_path, stand_in, *words.split(), code=int(" 0 failed" not in line)) == line
