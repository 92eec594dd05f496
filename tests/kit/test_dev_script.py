"""What ./dev installs, seen through stand-ins for the system's tools."""

import os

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


def calls(folder, command, missing):
    for name, body in TOOLS.items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    log = folder / "log"
    log.write_text("")
    path = f"{folder}:{os.environ['PATH']}"
    shell(ROOT / "dev", command, cwd=folder, PATH=path, LOG=log, MISSING=missing)
    return log.read_text().splitlines()


def test_only_what_is_missing_and_needed_is_installed(tmp_path):
    assert calls(tmp_path, "setup", "") == []
    update, install, meson, _ = calls(tmp_path, "build", "libnlopt-dev clang-tidy gnuplot-nox")
    assert update.startswith("apt-get update")
    assert install.endswith("--no-install-recommends libnlopt-dev gnuplot-nox")
    assert "-Dmpi=enabled" in meson
    assert calls(tmp_path, "setup", "clang-tidy")[1].endswith("recommends clang-tidy")
