"""`kestrel modes` with a split by m."""

import math

import pytest
from conftest import DATA, EXAMPLES, column, read_csv
from test_modes import modes, value

KERR = EXAMPLES / "kerr-spin.ini"
RINGING = read_csv(DATA / "reference" / "quasinormal.csv")
LONG = pytest.mark.long


def test_without_spin_each_m_has_the_modes_of_its_j(kestrel):
    settings = {"kerr-schild.spin": 0, "modes.j": 1}
    by_j = modes(kestrel, KERR, {**settings, "spectral.points": 36})["modes"][0]
    summary = modes(kestrel, KERR, {**settings, "modes.m": -1})
    mode = summary["modes"][0]
    assert (summary["m"], mode["m"], mode["dominant_j"], mode["parity"]) == ([-1], -1, 1, "even")
    assert abs(value(mode) - value(by_j)) < mode["error"] + by_j["error"] < 2e-4


@pytest.mark.parametrize("m", [1, pytest.param(0, marks=LONG)])
def test_an_eigenfunction_grows_at_its_rate_in_3d(kestrel, m):
    mode = modes(kestrel, KERR, {"modes.m": m, "modes.j": 1})["modes"][0]
    settings = {
        "run.plugins": "kst, kerr-schild, spectral, frozen-incoming, mode, energy",
        "mode.file": "modes/modes.h5",
        "mode.m": m,
        "run.end_time": 4,
        "run.output_interval": 2,
    }
    kestrel("run", KERR, "--output", "run", settings=settings)
    energy = column(kestrel.folder / "run" / "series.csv", "energy")
    # The run keeps j <= 5 on 22 points, which limits the agreement.
    for before, after in zip(energy, energy[1:]):
        assert math.log(after / before) / 4 == pytest.approx(mode["growth_rate"], abs=1e-3)


@LONG
def test_the_rate_of_the_3d_run(kestrel):
    summary = modes(kestrel, KERR, {"modes.m": 0})
    assert summary["growth_rate"] == pytest.approx(0.0618, abs=1e-4)
    assert summary["growth_rate_error"] < 1e-4


@LONG
@pytest.mark.parametrize(
    "formulation, row",
    [("kst", row) for row in RINGING] + [("bssn", RINGING[1])],
    ids=lambda item: item if isinstance(item, str) else f"spin {item['spin']} m {item['m']}",
)
def test_quasinormal_modes(kestrel, formulation, row):
    expected = complex(float(row["growth_rate"]), float(row["frequency"]))
    settings = {
        "run.plugins": f"{formulation}, kerr-schild, spectral, open, frozen-incoming",
        "frozen-incoming.faces": "inner",
        "kerr-schild.spin": row["spin"],
        "domain.range": "1.6, 6",
        "modes.m": row["m"],
        "modes.j": 2,
        "modes.near": f"{expected.real:.2f}, {expected.imag:.2f}",
    }
    first = modes(kestrel, KERR, settings)["modes"][:2]
    assert {mode["parity"] for mode in first} == {"even", "odd"}
    for mode in first:
        assert abs(value(mode) - expected) < min(1e-4, mode["error"])
        assert mode["dominant_j"] == 2
        # At the highest spin, the violation waits for more j than the finest resolution has.
        labels = {"satisfying"} if float(row["spin"]) <= 0.5 else {"satisfying", "undecided"}
        assert mode["constraints"] in labels
