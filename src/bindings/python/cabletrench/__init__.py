"""An exact solver for the generalized cable-trench problem.

It gives every site its own cable to a central facility, through shared trenches, at the least total cost, and proves it.

>>> import cabletrench as ct
>>> site = ct.Site.from_edges([("hut", "A", 4), ("A", "B", 9), ("hut", "B", 12)], root="hut")
>>> result = ct.solve(site, trench_cost=10)
>>> result.status, result.cost
('optimal', 147.0)

Keywords are the options of the `cabletrench` command, with underscores.
"""

from . import _native
from ._commands import compare, convert, evaluate, frontier, generate, rollout, solve, sweep, verify, view
from ._errors import (
    Error,
    FileError,
    InfeasibleError,
    InputError,
    InputWarning,
    InternalError,
    RejectedError,
    StoppedError,
)
from ._jobs import Progress
from ._planning import Comparison, Rollout
from ._reports import Trace, Verdict
from ._result import Result, Trench
from ._site import Site
from ._studies import Frontier, FrontierLayout, Sweep, SweepScenario

__version__: str = _native.VERSION
__all__ = [
    "Comparison",
    "Error",
    "FileError",
    "Frontier",
    "FrontierLayout",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "InternalError",
    "Progress",
    "RejectedError",
    "Result",
    "Rollout",
    "Site",
    "StoppedError",
    "Sweep",
    "SweepScenario",
    "Trace",
    "Trench",
    "Verdict",
    "compare",
    "convert",
    "evaluate",
    "frontier",
    "generate",
    "rollout",
    "solve",
    "sweep",
    "verify",
    "view",
]

# Pickles and tracebacks name the package, so that its private modules are free to change.
for _name in __all__:
    globals()[_name].__module__ = __name__
