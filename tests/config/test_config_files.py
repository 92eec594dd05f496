"""Whole configs through the command, with the real plugins."""

import json
import os
import subprocess

import pytest
from conftest import KESTREL

CLEAN = """\
[run]
plugins = kst, rindler, spectral, frozen-incoming, gaussian, energy
equations = linearized
subtract_background = false
end_time = 0.2
output_interval = 0.1
[domain]
geometry = line
range = 0.1, 1
[kst]
family = einstein-christoffel
gamma = -0.25
[spectral]
points = 24
[gaussian]
center = 0.55
width = 0.1
amplitude = 1e-8
"""

MESSY = """\
; Réglages
  [RUN]   # en-tête
\tPlugins = "KST", Rindler,   ; continued
\t    spectral, frozen-incoming,
\t    gaussian, energy,
\tEQUATIONS='Linearized'
\tsubtract_background = No
\tend_time\t=\t1/5
\toutput_interval = 1.0D-1

[Domain];
geometry = Line # flat
range =\u00a00.1,\u00a01,
[kst]
family = Einstein-Christoffel
gamma = \u20131/4
[spectral]
points = "24"
[gaussian]
center = .55
width = +0.1
amplitude = 1.0d-8
"""


def stored(folder):
    return [(folder / name).read_bytes() for name in ("config.ini", "series.csv")]


@pytest.mark.sanitize
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_messy_file_gives_the_result_of_a_clean_one(kestrel, encoding):
    kestrel("run", kestrel.write(CLEAN), "--output", "clean")
    (kestrel.folder / "messy.ini").write_bytes(MESSY.replace("\n", "\r\n").encode(encoding))
    kestrel("run", "messy.ini", "--output", "messy")
    assert stored(kestrel.folder / "messy") == stored(kestrel.folder / "clean")


def test_the_stored_config_repeats_the_run_and_keeps_unlisted_sections(kestrel):
    kestrel("run", kestrel.write(CLEAN + "[upwind]\npoints = 101\n"), "--output", "first")
    kestrel("run", "first/config.ini", "--output", "second")
    assert stored(kestrel.folder / "second") == stored(kestrel.folder / "first")
    text = (kestrel.folder / "first" / "config.ini").read_text()
    assert "[upwind]\npoints = 101\n" in text
    assert "time_step_safety = " in text
    assert "[painleve-gullstrand]" not in text


@pytest.mark.sanitize
def test_every_mistake_is_reported_before_any_work(kestrel):
    text = (
        CLEAN.replace("rindler,", "rindlr,")
        .replace("end_time = 0.2", "end_time = 0,2")
        .replace("0.1, 1", "1, 0.1")
        .replace("gamma = -0.25", "gamma = nan\nzeta = -0.5\nzhat = 0")
        .replace("points = 24", "points = 64 128")
    )
    text += "width = 0.2\n[upwind]\npoints = -5\n"
    kestrel.write(text, "bad.ini")
    lines = kestrel("run", "bad.ini", "--set", "run.equations=linear", code=2).stderr.splitlines()
    expected = [
        ("bad.ini:2: [run] plugins:", 'did you mean "rindler"?'),
        ("bad.ini:5: [run] end_time:", "decimal point"),
        ("bad.ini:9: [domain] range:", "reversed"),
        ("bad.ini:12: [kst] gamma:", "finite"),
        ("bad.ini:13: [kst] zeta:", "fixe"),
        ('bad.ini:14: [kst] has no key "zhat"', 'did you mean "z_hat"?'),
        ("bad.ini:16: [spectral] points:", "more than one number"),
        ("bad.ini:21: [gaussian] width:", "line 19"),
        ("bad.ini:23: [upwind] points:", "negative"),
        ("--set: [run] equations:", 'did you mean "linearized"?'),
    ]
    assert len(lines) == len(expected), lines
    for line, (place, cause) in zip(lines, expected):
        assert line.startswith(place) and cause in line
    assert os.listdir(kestrel.folder) == ["bad.ini"]


def test_required_keys_count_only_where_they_are_used(kestrel):
    errors = kestrel("check", kestrel.write(""), code=2).stderr
    assert "[run] plugins: is required" in errors and "[domain] geometry: is required" in errors
    assert len(errors.splitlines()) == 3


@pytest.mark.parametrize(
    "name, cause",
    [("absent.ini", "No such file"), (".", "Is a directory"), ("data.h5", "not text")],
)
def test_what_is_no_config_is_refused(kestrel, name, cause):
    (kestrel.folder / "data.h5").write_bytes(b"\x89HDF\r\n\x1a\n\0\0\0\0")
    errors = kestrel("check", name, code=2).stderr
    assert errors.startswith(f"{name}: ") and cause in errors


def test_endless_input_meets_the_size_limit(kestrel):
    assert "limit of 16 MiB" in kestrel("check", "/dev/zero", code=2).stderr


def test_a_mistake_names_its_file_by_its_own_bytes(tmp_path):
    name = os.fsencode(tmp_path) + b"/caf\xe9.ini"
    with open(name, "w") as file:
        file.write("[run]\nplugins = kst\nend_time = soon\n")
    done = subprocess.run([KESTREL, "run", name, "--json"], capture_output=True)
    assert name + b":3: [run] end_time" in os.fsencode(json.loads(done.stdout)["error"])
