"""Globally optimal, proved passivation with fixed-structure controllers.

    >>> import passivctl
    >>> loop = passivctl.problem(plant="1/(s-1)", controller="k", parameters={"k": (0, 3)})
    >>> passivctl.solve(loop).ofp.value
    2.0

The names in `__all__` are the public interface. Nothing here prints or exits.
"""

from passivctl.api import load, problem, solve
from passivctl.model.diagnostics import Diagnostic, InputError
from passivctl.model.problem import Problem
from passivctl.model.result import (
    Index,
    Limit,
    Optimum,
    Passivity,
    RangeEnd,
    Ranges,
    Result,
    Stability,
    Status,
    Verdict,
    Violation,
    Violations,
)
from passivctl.model.systems import DesignedController
from passivctl.version import __version__

__all__ = [
    "DesignedController",
    "Diagnostic",
    "Index",
    "InputError",
    "Limit",
    "Optimum",
    "Passivity",
    "Problem",
    "RangeEnd",
    "Ranges",
    "Result",
    "Stability",
    "Status",
    "Verdict",
    "Violation",
    "Violations",
    "__version__",
    "load",
    "problem",
    "solve",
]
