"""The script that makes the paper's figures."""

import os
import subprocess
import xml.etree.ElementTree

from conftest import EXAMPLES, KESTREL


def make(folder, *figures):
    environment = {**os.environ, "KESTREL": str(KESTREL), "THREADS": "1"}
    words = [EXAMPLES / "paper" / "make", folder, *figures]
    return subprocess.run(words, env=environment, capture_output=True, text=True)


def test_one_figure(tmp_path):
    folder = tmp_path / "it's `a` $b é"
    done = make(folder, "2")
    assert done.returncode == 0, done.stderr
    assert "sum" in xml.etree.ElementTree.parse(folder / "figure-2.svg").getroot().itertext()
    assert (folder / "figure-2.png").read_bytes().startswith(b"\x89PNG")


def test_unknown_figure(tmp_path):
    done = make(tmp_path / "out", "9")
    assert done.returncode == 2 and "no figure" in done.stderr
    assert not (tmp_path / "out").exists()
