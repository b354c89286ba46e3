"""The problem that a certificate holds. It is read back as strictly as a problem file."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import replace

from passivctl.certificate.fields import Field, Json, numbers
from passivctl.certificate.parametric import (
    read_delay,
    read_parametric,
    write_function,
    write_parametric,
)
from passivctl.certificate.requirements import (
    read_band,
    read_objective,
    read_requirement,
    read_system,
    write_band,
    write_objective,
    write_requirement,
    write_system,
)
from passivctl.certificate.systems import (
    read_polynomial,
    read_ratios,
    require_joint_order,
    write_ratios,
)
from passivctl.model import limits
from passivctl.model.parameters import Constraint, Parameter
from passivctl.model.parametric import ParameterFunction, Parametric
from passivctl.model.problem import Problem
from passivctl.model.systems import ONE, Controller, StateSpace
from passivctl.report.numbers import exact
from passivctl.symbolic.polynomials import from_poly, monic

_KEYS = ["name", "dt", "band", "plants", "parameters", "constraints"]
_KEYS += ["port", "uncertain", "delays", "require", "objective"]
_NAME = re.compile(r"[^\W\d]\w*")


def fits_format_1(problem: Problem) -> bool:
    if problem.plant_and_controller is None or problem.port or problem.asks_optimum:
        return False
    plants, controller = problem.plant_and_controller
    descriptor = any(isinstance(plant, StateSpace) and plant.e for plant in plants)
    return controller.poles == ONE and not (descriptor or problem.uncertain)


def write_problem(problem: Problem, version: int) -> Json:
    controller = problem.controller
    document: Json = {
        "name": problem.name,
        "dt": None if problem.dt is None else exact(problem.dt),
        "band": write_band(problem.band),
        "plants": [write_system(plant, version) for plant in problem.plants],
        "parameters": [write_parameter(parameter) for parameter in problem.parameters],
    }
    if isinstance(controller, Controller):
        for entry, basis in zip(document["parameters"], controller.basis, strict=True):
            entry["basis"] = write_ratios(basis)
        document["offset"] = write_ratios(controller.offset)
        document |= {"poles": numbers(reversed(controller.poles))} if version > 1 else {}
    else:
        document["controller"] = write_parametric(controller)
    document["constraints"] = [
        {"zero" if c.equality else "psd": [[numbers(x) for x in row] for row in c.matrix]}
        for c in problem.constraints
    ]
    optional = {
        "port": problem.port,
        "uncertain": [write_parameter(parameter) for parameter in problem.uncertain],
        "delays": [write_function(length) for length in problem.delays],
        "require": [write_requirement(requirement) for requirement in problem.requirements],
        "objective": None if problem.objective is None else write_objective(problem.objective),
    }
    return document | {key: value for key, value in optional.items() if value}


def read_problem(field: Field) -> Problem:
    affine = field["controller"].absent
    field.only(*_KEYS, *(("offset", "poles") if affine else ("controller",)))
    problem, listed = _variables(field, affine), field["plants"]
    listed.limit(len(listed.items()), limits.PLANTS, "plants")
    plants = tuple(read_system(item, problem) for item in listed.items())
    if len({plant.shape for plant in plants}) != 1:
        listed.fail("must hold one or more plants of one shape")
    controller = (
        _controller(field, *plants[0].shape)
        if affine
        else read_parametric(field["controller"], problem)
    )
    if isinstance(controller, Parametric) and controller.shape != plants[0].shape[::-1]:
        field["controller"].fail("must have a row for each input, and a column for each output")
    port = not field["port"].absent and field["port"].flag()
    if port and not _is_zero(controller):
        field["port"].fail("takes no controller")
    count, required = len(problem.parameters), _listed(field["require"])
    field["require"].limit(len(required), limits.REQUIREMENTS, "requirements")
    problem = replace(problem, plants=plants, controller=controller, port=port)
    return replace(
        problem,
        constraints=tuple(_constraint(item, count) for item in field["constraints"].items()),
        band=read_band(field["band"], problem),
        requirements=tuple(read_requirement(item, problem) for item in required),
        objective=None
        if field["objective"].absent
        else read_objective(field["objective"], problem),
    )


def _listed(field: Field) -> list[Field]:
    return [] if field.absent else field.items()


def _variables(field: Field, affine: bool) -> Problem:
    """The problem without its systems: all that it takes to read a polynomial."""
    gains, tolerances, delays = (
        field["parameters"].items(),
        _listed(field["uncertain"]),
        _listed(field["delays"]),
    )
    field["parameters"].limit(len(gains) + len(tolerances), limits.PARAMETERS, "parameters")
    field["delays"].limit(len(delays), limits.DELAYS, "delays")
    keys = ("name", "low", "high")
    parameters = tuple(read_parameter(gain.only(*keys, *["basis"] * affine)) for gain in gains)
    uncertain = tuple(read_parameter(item.only(*keys)) for item in tolerances)
    names = [unicodedata.normalize("NFKC", p.name) for p in (*parameters, *uncertain)]
    if len(set(names)) < len(names):
        field["parameters"].fail("has two of one name")
    dt = None if field["dt"].absent else field["dt"].number()
    if dt is not None and dt <= 0:
        field["dt"].fail("must be above 0, or null")
    if dt is not None and delays:
        field["delays"].fail("need continuous time")
    unread = (ParameterFunction((), ()),) * len(delays)
    problem = Problem(
        (),
        Controller(()),
        parameters,
        dt=dt,
        name=field["name"].text(),
        uncertain=uncertain,
        delays=unread,
    )
    return replace(problem, delays=tuple(read_delay(item, problem) for item in delays))


def _is_zero(controller: Controller | Parametric) -> bool:
    if isinstance(controller, Parametric) or controller.poles != ONE:
        return False
    return not any(
        r.num for part in (controller.offset, *controller.basis) for row in part for r in row
    )


def _controller(field: Field, outputs: int, inputs: int) -> Controller:
    parts = (field["offset"], *(gain["basis"] for gain in field["parameters"].items()))
    offset, *basis = (read_ratios(part, inputs, outputs)[0] for part in parts)
    require_joint_order(field["offset"], [offset, *basis])
    if field["poles"].absent:
        return Controller(offset, tuple(basis))
    if not (poles := read_polynomial(field["poles"])):
        field["poles"].fail("must not be zero")
    return Controller(offset, tuple(basis), from_poly(monic(poles)))


def write_parameter(parameter: Parameter) -> Json:
    return {"name": parameter.name, "low": exact(parameter.low), "high": exact(parameter.high)}


def read_parameter(field: Field) -> Parameter:
    parameter = Parameter(field["name"].text(), field["low"].number(), field["high"].number())
    if parameter.name in ("s", "z") or not _NAME.fullmatch(parameter.name):
        field["name"].fail("is no name for a parameter")
    if parameter.low > parameter.high:
        field.fail("has its bounds reversed")
    return parameter


def _constraint(field: Field, parameters: int) -> Constraint:
    equality = not field["zero"].absent
    key = "zero" if equality else "psd"
    rows = field.only(key)[key].items(1 if equality else None)
    matrix = tuple(tuple(x.numbers(parameters + 1) for x in row.items(len(rows))) for row in rows)
    if not matrix or matrix != tuple(zip(*matrix, strict=True)):
        field.fail("must be a symmetric matrix")
    return Constraint(matrix, equality)
