"""Commands, configs, arrays and stored results, from Python."""

import json
import pickle
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import h5py
import numpy as np
import pytest
from conftest import DATA, column
from module_support import HOLE, SEARCHES, call, module

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RELEASED = DATA / "release-1" / "results"
COMMANDS = "run check compare analyze estimate modes sweep optimize verify".split()


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """The working and temporary folder."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_gives_its_summary_and_leaves_no_file(kestrel, scratch, command):
    result = call(command)
    typed = {key: str(value).strip("[()]") for key, value in SEARCHES.get(command, {}).items()}
    printed = kestrel.json(command, kestrel.write(HOLE), "-o", "out", settings=typed)
    assert len(printed) > 3
    for key in set(printed) - {"output", "config", "format_version", "program_version"}:
        assert getattr(result, key) == result[key] == printed[key], key
    assert result.folder is None and "output" not in result
    assert result._repr_html_().count("<img") == (command not in ("check", "analyze", "verify"))
    assert pickle.loads(pickle.dumps(result)).summary == result.summary
    assert not list(scratch.iterdir())


def test_a_path_a_text_and_a_dict_are_the_same_config(tmp_path):
    path = tmp_path / "é [1].ini"
    path.write_text(HOLE)
    config = {
        "run": {"plugins": ("kst", "painleve-gullstrand", "spectral", "frozen-incoming")},
        "domain": {"geometry": "multipole", "range": np.array([1.9, 4.9]), "j": np.int64(0)},
        "kst": {"family": "einstein-christoffel", "gamma": Fraction(-4, 2), "z_hat": None},
        "spectral.points": 16,
        "run.subtract_background": np.False_,
    }
    results = [call("modes", config=form) for form in (path, str(path), HOLE, config)]
    assert len({result.growth_rate for result in results}) == 1
    assert call("modes", config=results[3].config_text).growth_rate == results[0].growth_rate


def test_settings_keep_their_bits_and_can_remove_keys():
    gamma = np.nextafter(-1 / 3, 0)
    assert call("analyze", {"kst": {"gamma": gamma}}).parameters["gamma"] == gamma
    assert "j = 1\n" in call("estimate", {"domain.j": None}).config_text
    assert "j = 1\n" in call("estimate", unset="domain.j").config_text


def test_a_sweep_takes_arrays_and_lists_of_lists():
    settings = {"sweep.kst.gamma": np.linspace(-3, -2, 3), "estimate.at": 2}
    settings["sweep.kst.weights"] = [[1, 1, 1, 1], [1, 2, 1, 1]]
    result = call("sweep", settings)
    assert result.grid("estimate").shape == (3, 2)
    assert result.grid("kst.gamma")[:, 1].tolist() == [-3, -2.5, -2]
    assert result.table["status"].tolist() == ["ok"] * 6
    alone = call("estimate", {"kst.gamma": -2.5, "kst.weights": [1, 2, 1, 1], "estimate.at": 2})
    assert result.grid("estimate")[1, 1] == alone.growth_rate


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"config": "absent.ini"}, "absent.ini"),
        ({"config": 7}, "a path, a text or a dict"),
        ({"config": {"gamma": 1}}, "in no section"),
        ({"config": {"kst]\n[run": {"a": 1}}}, "not the name of a section or key"),
        ({"config": HOLE + "\0[kst]"}, "zero byte"),
        ({"set": {"kst.gama": 1}}, 'did you mean "gamma"'),
        ({"set": {"kst.gamma": float("nan")}}, "gamma"),
        ({"set": {"kst.gamma": 1j}}, "kst.gamma: 1j is not a number"),
        ({"set": ["kst.gamma=1"]}, "settings are a dict"),
        ({"threads": 0}, "threads must number"),
        ({"threads": 2**32 + 1}, "threads must number"),
        ({"resume": True}, "needs the folder"),
        ({"output": ""}, "empty"),
    ],
)
def test_bad_input_is_named(scratch, arguments, message):
    with pytest.raises(module.Error, match=message) as caught:
        module.run(**{"config": HOLE, **arguments})
    assert pickle.loads(pickle.dumps(caught.value)).exit_code == 2
    assert caught.value.result is None and not list(scratch.iterdir())


def test_a_blow_up_raises_and_keeps_its_history():
    with pytest.raises(module.Error) as caught:
        call("run", {"run.equations": "nonlinear", "gaussian.amplitude": 0.3, **SHELL})
    assert caught.value.exit_code == 3 and caught.value.result.status == "blew-up"
    assert caught.value.result.series["energy"][0] > 0


SHELL = {"domain.geometry": "shell", "domain.j": None, "spectral.points": [12, 6, 11]}


def test_notices_are_warnings_of_the_callers_line():
    with pytest.warns(module.Notice, match="no effect") as caught:
        call("check", {"upwind.points": 41})
    assert caught[0].filename.endswith("module_support.py")


def test_the_arrays_of_a_run_are_those_that_the_command_stores(kestrel):
    plugins = "kst, painleve-gullstrand, spectral, frozen-incoming, gaussian, energy, snapshots"
    settings = {"run.plugins": plugins, "snapshots.interval": 15, "snapshots.fields": "state"}
    kestrel("run", kestrel.write(HOLE), "-o", "out", settings=settings)
    folder = kestrel.folder / "out"
    for result in (call("run", settings), module.load(folder)):
        assert result.series["energy"].tolist() == column(folder / "series.csv", "energy")
        with h5py.File(folder / "final.h5") as final:
            assert np.array_equal(result.fields["M_zzz"], final["state/M_zzz"])
            assert np.array_equal(result.fields.axes["r"], final["axes/r"])
        assert [snapshot.time for snapshot in result.snapshots] == [0, 15, 30]
        assert np.array_equal(result.snapshots[-1]["g_xx"], result.fields["g_xx"])
    call("run", {**settings, "kst.gamma": -3}, output=folder, force=True)
    with pytest.raises(module.Error, match="load the folder again"):
        result.snapshots[0]


def test_a_run_ends_in_the_leading_eigenfunction():
    modes, run = call("modes"), call("run", {"run.end_time": 80})
    mode = modes.eigenfunctions[0]
    assert mode.growth_rate == modes.table["growth_rate"][0] == modes.growth_rate
    assert modes.growth_rate in modes.spectrum["growth_rate"]
    assert mode.labels["j"] == 0 and mode.values.dtype == complex
    # The grids differ, but share their ends. The next mode is smaller by exp(-0.26 * 80).
    shapes = [np.array([x[key][0].flat[0] for key in mode.components]) for x in (mode, run.fields)]
    assert shapes[0] / shapes[0][0] == pytest.approx(shapes[1] / shapes[1][0], abs=1e-4)


def test_a_stored_result_is_kept_drawn_and_resumed(scratch):
    whole = call("run")
    first = call("run", {"run.end_time": 10}, output="out")
    assert first.folder.name == "out" and (scratch / "out/history.pdf").exists()
    with pytest.raises(module.Error, match="already holds a result"):
        call("run", output="out")
    resumed = call("run", output="out", resume=True)
    assert np.array_equal(resumed.series["energy"], whole.series["energy"])
    assert call("run", output="out", resume=True).unchanged


@pytest.mark.parametrize(
    "folder", [DATA / "formats" / "1", *sorted(RELEASED.iterdir())], ids=lambda path: path.name
)
def test_results_of_release_1_load_and_stay_as_they_are(folder):
    before = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    result = module.load(folder)
    assert "[run]" in result.config_text and "<table>" in result._repr_html_()
    if (folder / "summary.json").exists():
        assert json.loads((folder / "summary.json").read_text()).items() <= result.summary.items()
        table = result.series if result.command == "run" else result.table
        assert len(next(iter(table.values()))) > 1 and result.figures
    else:
        assert result.status == "unfinished" and "result" in result.journal[0]
    assert {path: path.stat().st_mtime_ns for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    "name, content, message",
    [
        ("summary.json", '{"format_version": 99}', "use a newer Kestrel"),
        ("summary.json", "[]", "no format_version"),
        ("summary.json", "{", "summary.json cannot be read"),
        ("final.h5", "cut", "final.h5 cannot be read"),
        ("series.csv", "time,energy\n0\n", "series.csv:2"),
    ],
)
def test_a_damaged_result_is_refused(scratch, name, content, message):
    shutil.copytree(RELEASED / "run-finished", "out")
    (scratch / "out" / name).write_text(content)
    with pytest.raises(module.Error, match=message):
        module.load("out").series
    with pytest.raises(module.Error, match="holds no result"):
        module.load("absent")


def test_threads_of_python_can_each_run_a_command():
    def rate(gamma):
        return call("modes", {"kst.gamma": gamma}).eigenfunctions[0].growth_rate

    gammas = [-3, -2.5, -2, -1.5]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(rate, gammas)) == list(map(rate, gammas))


def test_the_matrices_have_the_speeds_and_the_symmetry_of_the_theory():
    point = np.array([1, 2, 2])
    found = module.matrices(HOLE, at=point)
    assert found.point == pytest.approx(point) and found.normal == pytest.approx(point / 3)
    # In Painlevé–Gullstrand coordinates light moves at ±1, against the shift sqrt(2M/r).
    speeds = np.sort(np.linalg.eigvals(np.tensordot(found.normal, found.A, 1)).real)
    along_y = module.matrices(HOLE, at=point, direction=(0, 5, 0))
    assert np.array_equal(along_y.symbol, found.A[1])
    assert speeds + np.sqrt(2 / 3) == pytest.approx([-1] * 6 + [0] * 18 + [1] * 6, abs=1e-7)
    for product in found.S @ found.A:
        assert product == pytest.approx(product.T, abs=1e-12)
    assert np.linalg.eigvalsh(found.S).min() > 0
    # ∂_t g_ij = -2 N K_ij + ..., which tells rows from columns.
    index = found.components.index
    assert found.F[index("g_xy"), index("P_xy")] == pytest.approx(-2)
    assert module.matrices(HOLE).point == pytest.approx([0, 0, 4.9])
    with pytest.raises(module.Error, match="outside the domain"):
        module.matrices(HOLE, at=1)


def test_the_operator_has_the_eigenvalue_and_eigenfunction_of_modes():
    settings = {"modes.max_points": 2, "spectral.points": 16}
    found = module.operator(HOLE, settings, j=1)
    modes = module.modes(HOLE, {**settings, "modes.j": 1})
    values, vectors = np.linalg.eig(found.matrix)
    nearest = np.argmin(abs(values - modes.growth_rate))
    assert values[nearest] == pytest.approx(modes.growth_rate, abs=1e-9)
    unknowns = vectors[:, nearest].reshape(found.points, found.fields)
    shape = found.basis[0, found.components.index("g_zz")] @ unknowns.T
    stored = modes.eigenfunctions[0]["g_zz"][:, 0]
    assert shape / shape[0] == pytest.approx(stored / stored[0], abs=1e-6)


def test_the_parts_of_a_line_hold_every_eigenvalue_of_its_operator():
    rindler = module.EXAMPLES / "rindler.ini"
    settings = {"modes.max_points": 2, "spectral.points": 12, "modes.solver": "dense"}
    found = module.operator(rindler, settings)
    assert np.linalg.cond(found.basis[0]) < 10
    whole = np.linalg.eigvals(found.matrix)
    whole = whole[(whole.imag >= 0) & (abs(whole) > 0.01)]
    table = module.modes(rindler, settings).spectrum
    parts = (table["growth_rate"] + 1j * table["frequency"])[table["points"] == 12]
    parts = parts[abs(parts) > 0.01]
    distance = abs(whole[:, None] - parts) / abs(parts)
    # Rounding splits a triple eigenvalue by its cube root.
    assert max(distance.min(axis=0).max(), distance.min(axis=1).max()) < 1e-4
    assert len(parts) < 0.7 * len(whole), "those of a spin above 0 come twice, and are solved once"


def test_a_missing_h5py_is_named_before_any_work(monkeypatch, scratch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(module.Error, match="the Python package h5py"):
        module.modes(HOLE, output="out")
    assert not (scratch / "out").exists()
