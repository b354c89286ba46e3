"""The Python interface. Each function imports the stage that it needs when it is called."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from numbers import Real
from typing import Any, TypeVar, cast

from passivctl.model.diagnostics import InputError
from passivctl.model.display import Displayed, Views
from passivctl.model.options import Method, Options, Question
from passivctl.model.problem import Problem
from passivctl.model.result import Result

Choice = TypeVar("Choice", bound=Enum)


class _Views:
    """`report.views`, imported when a value is first shown."""

    def __getattr__(self, name: str) -> Any:
        from passivctl.report import views

        return getattr(views, name)


Displayed.views = cast(Views, _Views())


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in a YAML file. Raises InputError, with every fault and its place."""
    from passivctl import spec

    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load takes the path of a file, not {path!r}")
    return spec.load(path)


def problem(
    plant: Any = None,
    controller: Any = None,
    parameters: Mapping[Any, Any] | None = None,
    *,
    plants: Sequence[Any] | None = None,
    constants: Mapping[Any, Any] | None = None,
    constraints: Sequence[Any] | None = None,
    dt: Any = None,
    band: Sequence[Any] | None = None,
    name: str | None = None,
    description: str | None = None,
    port: Any = None,
    equations: Any = None,
    uncertain: Any = None,
    require: Any = None,
    maximize: Any = None,
    minimize: Any = None,
    maximise: Any = None,
    minimise: Any = None,
) -> Problem:
    """A problem from Python values, under the keys of a problem file. Raises InputError.

    A plant or a port may also be a python-control or SciPy system, or a SymPy expression.
    """
    from passivctl import spec

    return spec.problem(
        plant,
        plants=plants,
        controller=controller,
        parameters=parameters,
        constants=constants,
        constraints=constraints,
        dt=dt,
        band=band,
        name=name,
        description=description,
        port=port,
        equations=equations,
        uncertain=uncertain,
        require=require,
        maximize=maximize,
        minimize=minimize,
        maximise=maximise,
        minimise=minimise,
    )


def solve(
    problem: Problem,
    *,
    only: str | Iterable[str] | None = None,
    at: Mapping[str, Any] | str | None = None,
    method: str = "auto",
    sos_degree: int | None = None,
    kyp: bool = False,
    prove: bool | None = None,
    gap: float | None = None,
    effort: float = 1,
) -> Result:
    """Answer a problem. The arguments are the options of `passivctl solve`.

    Raises InputError for a bad argument, or where no gains meet the constraints. A question that
    cannot be settled is no error: it is marked undecided in the result, with the reason.
    """
    from passivctl import pipeline, spec

    if not isinstance(problem, Problem):
        raise InputError("solve takes a problem, from passivctl.load or passivctl.problem")
    if sos_degree is not None and not (isinstance(sos_degree, int) and sos_degree >= 0):
        raise InputError(f"sos_degree must be a whole number, 0 or more, not {sos_degree!r}")
    if gap is not None and not (isinstance(gap, Real) and 0 < gap < 1):
        raise InputError(f"gap must be a number between 0 and 1, not {gap!r}")
    if not (isinstance(effort, Real) and 0 < effort < math.inf):
        raise InputError(f"effort must be a number above 0, not {effort!r}")
    if isinstance(only, str) or not isinstance(only, Iterable | None):
        only = [only]
    questions = frozenset(_choice(Question, "only", question) for question in only or Question)
    options = Options(
        questions, _choice(Method, "method", method), sos_degree, kyp, prove, gap, effort
    )
    return pipeline.solve(problem if at is None else spec.pin(problem, at), options)


def _choice(choices: type[Choice], argument: str, value: object) -> Choice:
    try:
        return choices(value)
    except ValueError:
        known = ", ".join(choice.value for choice in choices)
        raise InputError(f"{argument} must be one of {known}, not {value!r}") from None
