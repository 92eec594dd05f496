"""Which of two builds of a plugin is loaded."""

import json
import os
import shutil
import sys

import pytest
from conftest import BUILD, KESTREL, ROOT
from kit_support import PULSE, shell

KIT = ROOT / "tests" / "kit"
# From the start time -n/64, the run takes 16 + n steps.
CONFIG = PULSE.replace("rindler", "flat").replace("0.125", "1/64\ntime_step = 1/64")
CONFIG = CONFIG.replace("points = 16", "points = 6")


def build(path, *flags):
    path.parent.mkdir(parents=True, exist_ok=True)
    glib = shell("pkg-config", "--cflags", "glib-2.0").split()
    words = ["-shared", "-fPIC", f"-I{ROOT}/core/include", *glib, KIT / "flat.c", *flags]
    shell("cc", *words, "-o", path)


def notebook(kestrel, *commands):
    kestrel.write(CONFIG)
    library = BUILD / "core" / "libkestrel.so"
    lines = shell(sys.executable, KIT / "notebook.py", library, *commands, cwd=kestrel.folder)
    return lines.splitlines()


@pytest.mark.parametrize("put", ["cp", "cp --remove-destination", "ln -sfr"])
def test_a_rebuilt_plugin_is_loaded_anew(kestrel, put):
    (kestrel.folder / "mine").mkdir()
    for n in (0, 1):
        build(kestrel.folder / f"{n}.so", f"-DSTART=-{n}/64.")
    assert notebook(kestrel, *(f"{put} {n}.so mine/flat.so" for n in "010")) == ["16", "17", "16"]


def test_a_rebuilt_plugin_that_cannot_leave_memory_is_refused(kestrel):
    build(kestrel.folder / "mine/flat.so", "-Wl,-z,nodelete")
    build(kestrel.folder / "new.so", "-DSTART=-1")
    first, again, *later = notebook(kestrel, ":", ":", "mv new.so mine/flat.so", ":")
    assert first == again == "16"
    assert ["flat.so has changed" in line for line in later] == [True, True]


def test_a_rebuilt_library_of_a_plugin_is_refused(kestrel):
    for name in ("libold.so", "new.so"):
        build(kestrel.folder / name)
    needs = ["-Wl,--no-as-needed,-rpath,$ORIGIN/..", f"-L{kestrel.folder}", "-lold"]
    build(kestrel.folder / "mine/flat.so", *needs)
    first, second = notebook(kestrel, ":", "mv new.so libold.so")
    assert first == "16" and "libold.so has changed" in second


def test_paths_start_from_the_real_working_folder(kestrel):
    real, link = kestrel.folder / "deep/work", kestrel.folder / "link"
    real.mkdir(parents=True)
    link.symlink_to(real)
    build(kestrel.folder / "deep/plugins/flat.so")
    build(kestrel.folder / "plugins/flat.so")
    for cwd, path in ((link, "../plugins"), (kestrel.folder, "link/../plugins")):
        words = (KESTREL, "plugins", "flat", "--json", "--plugin-path", path)
        found = json.loads(shell(*words, cwd=cwd, PWD=cwd))["path"]
        assert found == str(kestrel.folder / "deep/plugins/flat.so")

    program = os.path.relpath(KESTREL, real)
    words = (program, "new-plugin", "boundary", "b", "--output", "../b", "--json")
    (kestrel.folder / "b").mkdir()
    enter, *_, run = json.loads(shell(*words, cwd=link, PWD=link))["commands"]
    assert shell("sh", "-c", f"{enter} && ls b.c", cwd=link, PWD=link) == "b.c\n"
    assert run.startswith(f"{KESTREL} ")

    (kestrel.folder / "deep/gnuplot").symlink_to(shutil.which("gnuplot"))
    shell(KESTREL, "run", kestrel.write(PULSE), "-o", "out", cwd=link, PWD=link, PATH="..")
    assert (real / "out/history.png").exists()


def test_a_users_plugin_wins_over_a_built_in_one_only_if_that_is_new(kestrel):
    home = kestrel.folder / "lib"
    builtin = shutil.copytree(
        BUILD / "plugins", home / "kestrel/plugins", ignore=shutil.ignore_patterns("*.p", "*.a")
    )
    shutil.copy(BUILD / "core/libkestrel.so.1", home)
    build(builtin / "flat.so", "-DSINCE=2")
    build(kestrel.folder / "mine/flat.so", "-DSINCE=2", "-DSTART=-1/64.")
    shutil.copytree(kestrel.folder / "mine", kestrel.folder / "theirs")
    config = kestrel.write(CONFIG)

    def run(path, *words, code=0):
        variables = {"LD_LIBRARY_PATH": str(home), "KESTREL_PLUGIN_PATH": path, "PATH": ""}
        return kestrel(*words, "--json", env={**os.environ, **variables}, code=code)

    notice = 'mine/flat.so takes the place of the built-in plugin "flat"'
    for path, steps in (("", 16), ("mine", 17), (f"mine:{builtin}:mine", 17)):
        done = run(path, "run", config)
        assert json.loads(done.stdout)["steps"] == steps
        assert done.stderr.count(notice) == steps - 16
    assert notice in run("mine", "plugins").stderr
    assert "duplicate" in run("mine:theirs", "plugins", code=2).stderr
    build(builtin / "flat.so")
    assert "duplicate" in run("mine", "plugins", code=2).stderr
