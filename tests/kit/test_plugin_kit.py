"""The installed package, new plugins, and the tutorial."""

import json
import math
import re
import shutil

import pytest
from conftest import BUILD, EXAMPLES, KESTREL, ROOT, column
from kit_support import KINDS, PULSE, build_project, compile_host, shell


def package_folder(prefix):
    return next(prefix.rglob("kestrel.pc")).parent


def check_installation(prefix, work):
    """Uses the command, and the library from C, with nothing but what is in the prefix."""
    (work / "pulse.ini").write_text(PULSE)
    program = prefix / "bin" / "kestrel"
    plugins = json.loads(shell(program, "plugins", "--json", cwd=work))["plugins"]
    assert plugins and all(plugin["path"].startswith(f"{prefix}/") for plugin in plugins)
    shell(program, "run", "pulse.ini", "--output", "command", cwd=work)
    host = compile_host(ROOT / "tests" / "kit" / "host.c", work / "host", package_folder(prefix))
    shell(host, "run", "pulse.ini", "library", cwd=work)
    assert (work / "library/series.csv").read_text() == (work / "command/series.csv").read_text()
    for name in ("man/man1/kestrel.1", "bash-completion/completions/kestrel"):
        assert (prefix / "share" / name).is_file()


def install_and_move(build, folder):
    shell("meson", "install", "-C", build, "--no-rebuild", "--destdir", folder / "staged")
    return next(folder.glob("staged/**/bin/kestrel")).parent.parent.rename(folder / "moved")


def test_the_tutorial_against_a_moved_installation(tmp_path):
    prefix = install_and_move(BUILD, tmp_path)
    check_installation(prefix, tmp_path)
    project = shutil.copytree(prefix / "share/kestrel/examples/plugin", tmp_path / "wave")
    symbols = shell("nm", "-D", build_project(project, package_folder(prefix)) / "scalar-wave.so")
    assert "kestrel_kernels_baseline" in symbols and "kestrel_kernels_complex" in symbols

    def kestrel(command, *words):
        words = (command, "example.ini", "--plugin-path", "build", "--threads", 1, "--json", *words)
        return json.loads(shell(prefix / "bin" / "kestrel", *words, cwd=project))

    def series(name, *settings):
        options = [word for setting in settings for word in ("--set", setting)]
        kestrel("run", "--output", "out", "--force", *options)
        return column(project / "out" / "series.csv", name)

    kestrel("verify")
    assert kestrel("compare")["agree"]

    # In flat space the constraint obeys ∂_t C = −γ C, so its square falls as exp(−2 γ t).
    flat = "run.plugins=scalar-wave, minkowski, spectral, periodic, gaussian, constraints"
    norms = series("constraints", flat, "domain.geometry=line", "run.time_step=0.005")
    assert norms[-1] / norms[0] == pytest.approx(math.exp(-8), rel=1e-7)

    # The static dipole stays as it is only if every term of the curved background is right.
    shutil.copy(BUILD / "tests" / "kit" / "static-dipole.so", project / "build")
    for hole in ("painleve-gullstrand", "kerr-schild"):
        plugins = f"scalar-wave, {hole}, spectral, frozen-incoming, static-dipole, energy"
        shell_grid = ("domain.geometry=shell", "spectral.points=32, 6, 11")
        energy = series("energy", f"run.plugins={plugins}", *shell_grid)
        assert energy[0] > 0 and energy == pytest.approx([energy[0]] * 21, rel=1e-9)


def test_the_tutorial_quotes_its_source():
    source = "".join(path.read_text() for path in (EXAMPLES / "plugin").glob("*.c"))
    quoted = re.findall(r"```c\n(.*?)```", (ROOT / "docs" / "plugins.md").read_text(), re.DOTALL)
    assert quoted and all(code in source for code in quoted)


def check_new_plugin(program, kind, folder):
    """Follows the commands that new-plugin prints."""
    words = ("new-plugin", kind, "my_own-2", "--output", folder / "it's new", "--json")
    commands = json.loads(shell(program, *words))["commands"]
    shell("sh", "-ec", "\n".join(commands), CFLAGS="-Wall -Werror", OMP_NUM_THREADS=1)
    project = folder / "it's new"
    assert all(
        0 < e < math.inf for e in column(project / "results/example-run/series.csv", "energy")
    )
    for command in re.findall(r"^#   kestrel (\w+)", (project / "example.ini").read_text(), re.M)[
        1:
    ]:
        shell(
            program, command, "example.ini", "--plugin-path", "build", "--threads", 1, cwd=project
        )
    return project


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plugin_builds_against_the_build_tree_and_runs(tmp_path, kind):
    project = check_new_plugin(KESTREL, kind, tmp_path)
    described = shell(KESTREL, "plugins", "my_own-2", "--plugin-path", project / "build", "--json")
    assert json.loads(described)["kind"] == kind.replace("second-order", "formulation")


@pytest.mark.sanitize
def test_new_plugin_refuses_bad_names_and_keeps_existing_work(kestrel):
    assert '"boundary"' in kestrel("new-plugin", "boundry", "x", code=2).stderr
    assert "lower-case" in kestrel("new-plugin", "boundary", "../x'", code=2).stderr
    assert "taken" in kestrel("new-plugin", "boundary", "kst", code=2).stderr
    assert "taken" in kestrel("new-plugin", "boundary", "run", code=2).stderr
    assert not list(kestrel.folder.iterdir())
    kestrel("new-plugin", "initial_data", "x")
    source = kestrel.write("my work", "x/x.c")
    assert "--force" in kestrel("new-plugin", "initial-data", "x", code=2).stderr
    assert source.read_text() == "my work"
    kestrel("new-plugin", "initial-data", "x", "--force")
    assert '.name = "x"' in source.read_text()


@pytest.mark.long
def test_a_release_archive_works_from_a_moved_prefix_without_its_source(tmp_path):
    clone = tmp_path / "clone"
    shell("git", "clone", ROOT, clone)
    shell("meson", "setup", "build", cwd=clone)
    shell("meson", "dist", "-C", "build", "--no-tests", cwd=clone)
    shutil.unpack_archive(next(clone.glob("build/meson-dist/*.tar.xz")), tmp_path / "archive")
    source = next((tmp_path / "archive").iterdir())
    shell("meson", "setup", "build", "-Dtests=disabled", f"--prefix={tmp_path}/first", cwd=source)
    shell("ninja", "-C", "build", "-j2", "install", cwd=source)
    shutil.rmtree(clone)
    shutil.rmtree(source)
    prefix = (tmp_path / "first").rename(tmp_path / "second")
    check_installation(prefix, tmp_path)
    for kind in KINDS:
        check_new_plugin(prefix / "bin" / "kestrel", kind, tmp_path / kind)
