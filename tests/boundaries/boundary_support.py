"""Small problems for the tests of boundaries."""

from conftest import BUILD, column

GH = "generalized-harmonic"
CP = "constraint-preserving"
PLUGIN_PATHS = [
    *("--plugin-path", BUILD / "tests" / "boundaries"),
    *("--plugin-path", BUILD / "tests" / "faults" / "own-boundary.so"),
]

CONFIG = """
[run]
plugins = {plugins}
end_time = 1
output_interval = 1
[domain]
geometry = shell
range = 1.8, 7.8
[kst]
family = einstein-christoffel
gamma = -16
z_hat = -1/4
[spectral]
points = 12, 6, 11
"""


def config(kestrel, plugins):
    """A shell that starts inside the horizon of a black hole of unit mass."""
    return kestrel.write(CONFIG.format(plugins=plugins))


def prefixed(section, **values):
    return {f"{section}.{key}": value for key, value in values.items()}


def evolve(kestrel, plugins, settings, **options):
    """Runs, and returns a function from the name of a column to its values."""
    path = config(kestrel, plugins)
    kestrel("run", path, "-o", "out", "--force", *PLUGIN_PATHS, settings=settings, **options)
    series = (kestrel.folder / "out" / "series.csv").read_text(encoding="utf-8")
    kept = kestrel.write(series, f"series-{len(list(kestrel.folder.iterdir()))}.csv")
    return lambda name: column(kept, name)


def refusal(kestrel, plugins, settings, command="check", code=2):
    path = config(kestrel, plugins)
    return kestrel(command, path, *PLUGIN_PATHS, settings=settings, code=code).stderr


def modes(kestrel, plugins, settings):
    return kestrel.json("modes", config(kestrel, plugins), "--force", settings=settings)
