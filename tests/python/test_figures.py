"""What the figures show, read from Matplotlib's axes and from gnuplot's SVG."""

import re
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from conftest import DATA
from matplotlib import pyplot
from module_support import HOLE, call, module

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def lines(ax):
    return {line.get_label(): line for line in ax.lines}


def texts(path):
    return [text.strip() for text in ElementTree.parse(path).getroot().itertext()]


def test_the_history_names_its_problem_and_its_units(tmp_path):
    result = call("run", output=tmp_path)
    ax = result.plot()
    for words in ("kst (", "gamma = -2", "painleve-gullstrand (mass = 1)", "frozen-incoming"):
        assert words in ax.get_title() and words in " ".join(texts(tmp_path / "history.svg"))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time [M]", "squared norm")
    assert {"time [M]", "squared norm"} <= set(texts(tmp_path / "history.svg"))
    assert lines(ax)["energy"].get_ydata() == pytest.approx(result.series["energy"], rel=1e-11)
    other = call("run", {"kst.gamma": -3}).plot("energy", ax=ax)
    assert other is ax and ax.get_title() == ""


@pytest.mark.parametrize(
    "settings, unit",
    [
        ({"painleve-gullstrand.mass": 2, "domain.range": [3.8, 9.8]}, "2/M"),
        ({"sweep.painleve-gullstrand.mass": [1, 1.5]}, "code units"),
    ],
)
def test_the_unit_follows_the_mass(settings, unit):
    ax = call("sweep", {"estimate.points": 2, **settings}).plot("sweep-estimate")
    assert ax.get_ylabel() == f"growth rate [{unit}]" and "gamma =" not in ax.get_title()


def test_any_column_can_be_drawn(kestrel):
    kestrel("run", kestrel.write(HOLE), "-o", "out")
    result = module.load(kestrel.folder / "out")
    assert set(result.series) - {"time"} < set(result.figures)
    (flux,) = result.plot("energy_flux").lines
    assert flux.get_ydata() == pytest.approx(result.series["energy_flux"], rel=1e-11)
    with pytest.raises(module.Error, match="there are history"):
        result.plot("absent")
    kestrel("plot", "out")
    assert "History of energy_flux" in texts(kestrel.folder / "out/column-energy_flux.svg")


def test_spectra_have_whole_ticks_and_distinct_markers(tmp_path):
    result = call("modes", {"modes.j": [0, 1]}, output=tmp_path)
    assert set(result.plot("rates").get_xticks() % 1) == {0}
    assert "set xtics 1\n" in (tmp_path / "rates.gp").read_text()
    shown = [line for name, line in lines(result.plot()).items() if not name.startswith("_")]
    assert len({line.get_marker() for line in shown}) == len(shown) >= 3
    mode = result.modes[0]
    words = f"j = {mode['j']}, growth rate {mode['growth_rate']:.6g} and frequency"
    assert words in result.plot("shape").get_title()


def test_convergence_has_a_reference_slope_and_a_colour_for_each_method():
    ax = module.load(DATA / "release-1/results/compare-finished").plot("convergence")
    assert len(ax.lines) == 3 and len({line.get_color() for line in ax.lines}) == 1
    x, y = np.log(lines(ax)["slope −2, the design order"].get_data())
    assert np.diff(y) / np.diff(x) == pytest.approx(-2)


def test_a_result_of_release_1_gets_its_caption_from_its_config():
    ax = module.load(DATA / "release-1/results/sweep-finished").plot("sweep-modes")
    assert re.search("kst.*painleve-gullstrand", ax.get_title()) and ax.containers[0].has_yerr


def test_the_values_of_a_key_that_is_no_number_are_named_and_not_joined():
    subspaces = ["all", "outgoing"]
    result = call("sweep", {"sweep.estimate.subspace": subspaces, "sweep.kst.gamma": -3})
    ax = result.plot()
    assert [label.get_text() for label in ax.get_xticklabels()] == subspaces
    assert lines(ax)["estimate"].get_linestyle() == "None" and "gamma = -3" in ax.get_title()


def test_text_stays_text():
    result = call("estimate")
    result.summary["problem"]["caption"] = r"$\bad{$"
    result.summary["note"] = "<b>$x$"
    result.plot().figure.canvas.draw()
    assert "<b>" not in result._repr_html_() and "$x$" not in result._repr_html_()
