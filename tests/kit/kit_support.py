"""What the tests of the command and the plugin kit share."""

import os
import subprocess

PULSE = """\
[run]
plugins = kst, rindler, spectral, frozen-incoming, gaussian, energy
equations = linearized
end_time = 0.25
output_interval = 0.125
[domain]
geometry = line
range = 0.1, 1
[kst]
family = einstein-christoffel
gamma = 1/3
[spectral]
points = 16
[gaussian]
center = 0.55
width = 0.1
"""

KINDS = [
    "formulation",
    "background",
    "discretization",
    "boundary",
    "initial-data",
    "diagnostic",
    "stepper",
    "filter",
    "second-order",
]


def shell(*words, cwd=None, code=0, **variables):
    """Runs a program with more variables in its environment, and returns its stdout."""
    environment = {**os.environ, **{key: str(value) for key, value in variables.items()}}
    done = subprocess.run(
        list(map(str, words)), cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout


def build_project(folder, package_folder, *options):
    """Builds a plugin's meson project against the Kestrel whose pkg-config file is given."""
    shell("meson", "setup", "build", *options, cwd=folder, PKG_CONFIG_PATH=package_folder)
    shell("ninja", "-C", "build", cwd=folder)
    return folder / "build"


def compile_host(source, program, package_folder):
    """Compiles a program with nothing but the flags that pkg-config gives."""
    query = ["pkg-config", "kestrel"]
    flags = shell(*query, "--cflags", "--libs", PKG_CONFIG_PATH=package_folder).split()
    library = shell(*query, "--variable=libdir", PKG_CONFIG_PATH=package_folder).strip()
    shell("cc", source, *flags, f"-Wl,-rpath,{library}", "-o", program)
    return program
