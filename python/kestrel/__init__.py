"""Kestrel: the stability of formulations of Einstein's equations.

    import kestrel
    result = kestrel.modes(kestrel.EXAMPLES / "schwarzschild.ini", set={"kst.gamma": -12})
    result.growth_rate, result.spectrum["frequency"], result.plot()
"""

from ._commands import analyze, check, compare, estimate, modes, optimize, run, sweep, verify
from ._config import Config
from ._errors import Error, Notice
from ._library import EXAMPLES, VERSION as __version__
from ._linear import Matrices, Operator, matrices, operator
from ._results import Comparison, Estimate, Modes, Optimization, Result, Run, Sweep, load
from ._storage import Eigenfunction, Fields, Table

__all__ = [
    "EXAMPLES",
    "Comparison",
    "Config",
    "Eigenfunction",
    "Error",
    "Estimate",
    "Fields",
    "Matrices",
    "Modes",
    "Notice",
    "Operator",
    "Optimization",
    "Result",
    "Run",
    "Sweep",
    "Table",
    "__version__",
    "analyze",
    "check",
    "compare",
    "estimate",
    "load",
    "matrices",
    "modes",
    "operator",
    "optimize",
    "run",
    "sweep",
    "verify",
]
