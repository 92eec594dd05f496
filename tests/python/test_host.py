"""The interpreter around the module: Ctrl-C, threads, plugins, notebooks and installation."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading

import nbclient
import nbformat
import pytest
from conftest import BUILD, EXAMPLES, ROOT
from module_support import ENVIRONMENT, call, module, output_of, start

ENDLESS = {"run.end_time": 1e7, "run.output_interval": 1e3, "kst.gamma": -16}


def shell(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def interrupt(command, settings, tmp_path, output=None):
    """Sends Ctrl-C once the work has begun. Nothing here would end by itself within the timeout."""
    program = f"""
def show(fraction, activity):
    if activity != {command!r}:
        print(activity, flush=True)
kestrel.{command}(HOLE, {settings!r}, progress=show, output={output!r})
"""
    process = start(program, TMPDIR=str(tmp_path))
    try:
        assert process.stdout.readline(), process.stderr.read()
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
    finally:
        process.kill()
    assert process.returncode == -signal.SIGINT


@pytest.mark.parametrize(
    "command, settings",
    [("run", ENDLESS), ("modes", {"modes.solver": "dense", "modes.j": 2, "spectral.points": 300})],
)
def test_ctrl_c_ends_the_work_and_leaves_no_file(tmp_path, command, settings):
    interrupt(command, settings, tmp_path)
    assert not list(tmp_path.iterdir())


def test_ctrl_c_leaves_a_stored_run_resumable(tmp_path):
    interrupt("run", ENDLESS, tmp_path, str(tmp_path / "out"))
    assert module.load(tmp_path / "out").status == "stopped"
    assert (tmp_path / "out/checkpoint.h5").exists()


def test_python_goes_on_during_the_work_and_can_stop_it():
    seen = []

    def watch(fraction, activity):
        assert threading.current_thread() is threading.main_thread()
        seen.append(fraction)
        if len(set(seen)) > 2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        call("run", ENDLESS, progress=watch)
    assert seen == sorted(seen) and 0 < seen[-1] < 1


def test_progress_goes_to_stderr(monkeypatch, capsys):
    monkeypatch.setattr(module._progress, "DELAY", 0)
    call("check", progress=False)
    assert capsys.readouterr() == ("", "")
    call("check")
    out, err = capsys.readouterr()
    assert out == "" and "% after" in err


def test_numpy_keeps_its_threads_and_the_environment_is_as_it_was():
    program = """
import ctypes, os
blas = ctypes.CDLL("libopenblas.so.0")
blas.openblas_set_num_threads(2)
kestrel.modes(HOLE)
print(blas.openblas_get_num_threads(), os.environ.get("GOMP_SPINCOUNT"))
print("matplotlib" in sys.modules)
"""
    assert output_of(program).split() == ["2", str(os.environ.get("GOMP_SPINCOUNT")), "False"]


def test_a_rebuilt_plugin_is_used(tmp_path):
    source = tmp_path / "lapse.c"
    flags = shell("pkg-config", "--cflags", "--libs", "glib-2.0").split()
    config = {
        "run.plugins": "kst, lapse",
        "domain": {"geometry": "box", "range": [0, 1]},
        "kst": {"family": "einstein-christoffel", "gamma": 0},
    }
    for lapse in (2, 3):
        source.write_text(
            f"""#include <kestrel/background.h>
static void evaluate(const void *self, const KestrelJet *event, KestrelSpacetime *spacetime) {{
    spacetime->lapse.value = {lapse};
}}
static const KestrelBackground methods = {{evaluate}};
KESTREL_PLUGIN(KESTREL_BACKGROUND, methods, .name = "lapse", .summary = "Flat");"""
        )
        plugin = tmp_path / "lapse.so"
        shell("cc", "-shared", "-fPIC", f"-I{ROOT}/core/include", source, *flags, "-o", plugin)
        speeds = module.analyze(config, plugin_path=tmp_path).coordinate_speeds
        assert max(speeds) == pytest.approx(lapse)


def test_the_notebook_runs(monkeypatch, tmp_path):
    for name in ("PYTHONPATH", "OMP_NUM_THREADS"):
        monkeypatch.setenv(name, ENVIRONMENT[name])
    monkeypatch.delenv("MPLBACKEND")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    # The kernel is this interpreter, whatever the user has registered.
    folder = tmp_path / "kernels" / "here"
    folder.mkdir(parents=True)
    words = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (folder / "kernel.json").write_text(json.dumps({"argv": words, "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    notebook = nbformat.read(EXAMPLES / "notebook.ipynb", as_version=4)
    nbclient.execute(notebook, kernel_name="here", timeout=900)
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any("<img" in data.get("text/html", "") for data in shown)
    assert sum("image/png" in data for data in shown) >= 3
    assert "zero growth" in (tmp_path / "stability-map.svg").read_text()


PROOF = """
import kestrel
result = kestrel.modes(kestrel.EXAMPLES / "schwarzschild.ini", {"modes.j": 1}, threads=1)
print(f"{result.growth_rate:.4f}", kestrel.EXAMPLES)
"""


def test_meson_installs_the_module_in_a_prefix_that_can_be_moved(tmp_path):
    shell("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", tmp_path / "first")
    root = (tmp_path / "first").rename(tmp_path / "second")
    environment = {**os.environ, "PYTHONPATH": str(next(root.rglob("py.typed")).parents[1])}
    rate, examples = shell(sys.executable, "-c", PROOF, env=environment, cwd=root).split()
    assert rate == "0.0489" and examples.startswith(str(root))
    assert module.__version__ in shell(
        sys.executable, "-m", "kestrel", "--version", env=environment
    )


@pytest.mark.long
@pytest.mark.parametrize("source", ["archive", "git"])
def test_pip_installs_a_package_that_needs_no_source(tmp_path, source):
    clone = tmp_path / "clone"
    shell("git", "clone", ROOT, clone)
    shell("git", "archive", "--prefix=kestrel/", "-o", "kestrel.tar.gz", "HEAD", cwd=clone)
    shell(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path / "v")
    python, command = tmp_path / "v/bin/python", tmp_path / "v/bin/kestrel"
    origin = f"git+file://{clone}" if source == "git" else clone / "kestrel.tar.gz"
    shell(python, "-m", "pip", "install", "--no-build-isolation", "--no-index", origin)
    shutil.rmtree(clone)
    rate, examples = shell(python, "-c", PROOF, cwd=tmp_path).split()
    assert rate == "0.0489" and examples.startswith(str(tmp_path / "v"))
    made = json.loads(shell(command, "new-plugin", "background", "mine", "--json", cwd=tmp_path))
    shell("bash", "-ec", "\n".join(made["commands"]), cwd=tmp_path)
    program = "import kestrel; kestrel.verify('example.ini', plugin_path='build', threads=1)"
    shell(python, "-c", program, cwd=tmp_path / "mine")


def test_the_examples_of_the_manual_run(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    shell(sys.executable, "-c", "\n".join(blocks), env=ENVIRONMENT, cwd=tmp_path)
    assert (tmp_path / "shape.pdf").read_bytes().startswith(b"%PDF")
