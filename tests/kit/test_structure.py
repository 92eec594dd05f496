"""What the library exports, what the core knows, and the check of its layers."""

import re
import subprocess
import sys

import pytest
from conftest import BUILD, ROOT
from kit_support import shell


def test_the_library_exports_what_the_headers_declare():
    headers = "".join(path.read_text() for path in (ROOT / "core/include/kestrel").glob("*.h"))
    declared = set(re.findall(r"^KESTREL_EXPORT [^;(]*?\b(kestrel_\w+)\(", headers, re.MULTILINE))
    symbols = shell("nm", "-D", "--defined-only", BUILD / "core" / "libkestrel.so").split()[2::3]
    assert set(symbols) == declared and "kestrel_task_run" in declared


def test_the_core_names_no_plugin(kestrel):
    # These are also the names of things that the core has.
    plain = {"energy", "constraints", "error", "periodic", "snapshots", "mode", "open", "probe"}
    names = {plugin["name"] for plugin in kestrel.json("plugins")["plugins"]} - plain
    for path in (ROOT / "core").rglob("*.[ch]"):
        code = re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.DOTALL)
        for text in re.findall(r'"((?:[^"\\\n]|\\.)*)"', code):
            assert not names & set(text.split(", ")), path


@pytest.mark.parametrize(
    "includes, fault",
    [
        ({"io/a": "support/b", "support/b": "support/b"}, ""),
        ({"io/a": "commands/b"}, "not in this layer or one before it"),
        ({"io/a": "io/b", "io/b": "io/c", "io/c": "io/a"}, "include each other"),
        ({"stray/a": "io/b"}, "lies in no layer"),
    ],
)
def test_the_check_of_layers(tmp_path, includes, fault):
    for folder, other in includes.items():
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "x.h").write_text(f'#include "{other}/x.h"\n')
    words = [sys.executable, ROOT / ".ci" / "layers.py", tmp_path]
    done = subprocess.run(words, capture_output=True, text=True)
    assert fault in done.stderr and done.returncode == bool(fault)
