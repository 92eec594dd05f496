"""Finding plugins, describing them, and saying what is wrong with one."""

import os
import shutil

import pytest
from conftest import BUILD
from kit_support import PULSE

pytestmark = pytest.mark.sanitize


def place(kestrel, fault):
    """Puts one of the faulty plugins in a folder of its own."""
    (kestrel.folder / "mine").mkdir(exist_ok=True)
    path = kestrel.folder / "mine" / f"{fault}.so"
    shutil.copy(BUILD / "tests" / "kit" / f"faulty-{fault}.so", path)
    return path


@pytest.mark.parametrize(
    "fault, cause",
    [
        ("abi", "built for plugin ABI 99"),
        ("descriptor", "symbol kestrel_plugin is missing"),
        ("symbol", "undefined symbol: kestrel_function_that_is_nowhere"),
        ("method", "is missing the method `evaluate`"),
        ("duplicate", f'duplicate plugin name "rindler": {BUILD}/plugins/rindler.so'),
        ("section", '"domain" is that of a section'),
        ("default", 'parameter "mass": its default: "-1" is negative'),
    ],
)
def test_a_faulty_plugin_gets_its_path_and_cause(kestrel, fault, cause):
    path = place(kestrel, fault)
    errors = kestrel("check", kestrel.write(PULSE), "--plugin-path", "mine", code=2).stderr
    assert errors.startswith(f"{path}: ") and cause in errors


@pytest.mark.parametrize("kept, cause", [(0, "ELF header"), (5000, "truncated")])
def test_a_corrupt_plugin_is_named_along_with_other_faults(kestrel, kept, cause):
    path = place(kestrel, "older")
    path.write_bytes(path.read_bytes()[:kept])
    place(kestrel, "abi")
    first, second = kestrel("plugins", "--plugin-path", "mine", code=2).stderr.splitlines()
    assert "ABI" in first
    assert second.startswith(f"{path}: is corrupt") and cause in second


def test_a_member_that_an_older_plugin_lacks_reads_as_zero(kestrel):
    place(kestrel, "older")
    config = kestrel.write(PULSE.replace("rindler", "faulty"))
    # Its table goes on with start_time = 7, beyond the size that it declares.
    assert kestrel.json("run", config, "--plugin-path", "mine")["final_time"] == 0.25


def test_one_file_found_by_several_paths_is_no_duplicate(kestrel):
    path = place(kestrel, "older")
    (kestrel.folder / "link").symlink_to("mine")
    environment = {**os.environ, "KESTREL_PLUGIN_PATH": f"absent::link:{BUILD}/plugins"}
    assert kestrel.json("plugins", "faulty", env=environment)["kind"] == "background"
    found = kestrel.json("plugins", "faulty", "--plugin-path", path, env=environment)
    assert found["path"] == str(path)


def test_plugins_and_sections_are_described(kestrel):
    plugins = {plugin["name"]: plugin for plugin in kestrel.json("plugins")["plugins"]}
    assert len(plugins) == len(list((BUILD / "plugins").glob("*.so")))
    assert all(name in kestrel("plugins").stdout for name in ("kst", "rindler", "diagnostic"))
    assert kestrel.json("plugins", "KST") == plugins["kst"]
    assert "mass = 1  (real in (0, inf))" in kestrel("plugins", "painleve-gullstrand").stdout
    assert "end_time" in kestrel("run", "--help").stdout
