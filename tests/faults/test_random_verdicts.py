"""Random problems, each solved unaided and on a much finer grid."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import read_csv
from random_cases import CONFIG, contradicts, draw_case, value


def solve(kestrel, name, settings):
    summary = kestrel.json("modes", "random.ini", "--output", name, settings=settings)
    return summary, read_csv(kestrel.folder / name / "spectrum.csv")


def count_inside(summary, spectrum):
    """The fine grid has an error of its own, which its two resolutions show."""
    finest = max(
        row["points"] for row in spectrum if len(row["points"]) == len(spectrum[-1]["points"])
    )
    inside = 0
    for mode in summary["modes"]:
        rows = [row for row in spectrum if row["parity"] == mode["parity"]]
        fine = [value(row) for row in rows if row["points"] == finest]
        other = [value(row) for row in rows if row["points"] != finest]
        nearest = min(fine, key=lambda z: abs(z - value(mode)))
        doubt = min(abs(z - nearest) for z in other)
        inside += abs(nearest - value(mode)) <= mode["error"] + 2 * doubt
    return inside


def judge(kestrel, seed):
    settings, _ = draw_case(seed)
    summary, _ = solve(kestrel, f"{seed}", settings)
    points = min(max(64, 2 * summary["refined_points"]), 104)
    fine, spectrum = solve(
        kestrel,
        f"{seed}-fine",
        {
            **settings,
            "spectral.points": points,
            "modes.refinement": 1.1,
            "modes.max_points": 2,
            "modes.count": 3,
        },
    )
    assert not contradicts(summary, fine), settings
    if summary["stability"] == "stable":
        assert all(
            m["growth_rate"] + m["error"] < 0 for m in summary["modes"] + summary["set_aside"]
        )
    return Counter(
        cases=1,
        converged=summary["converged"],
        refined=summary["refined_points"] > 24,
        modes=len(summary["modes"]),
        inside=count_inside(summary, spectrum),
    )


@pytest.mark.parametrize(
    "seeds",
    [(1, 4, 8, 14, 24), pytest.param(range(1000, 1200), marks=pytest.mark.long)],
    ids=["few", "many"],
)
def test_no_verdict_is_contradicted(kestrel, seeds):
    kestrel.write(CONFIG, "random.ini")
    with ThreadPoolExecutor(2 if len(seeds) > 10 else 1) as pool:
        total = sum(pool.map(lambda seed: judge(kestrel, seed), seeds), Counter())
    print(dict(total))
    assert total["inside"] >= 0.99 * total["modes"] > 0
    assert total["converged"] >= 0.9 * total["cases"]
