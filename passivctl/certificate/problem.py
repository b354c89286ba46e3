"""The problem that a certificate holds. It is read back as strictly as a problem file."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import replace

from passivctl.certificate.fields import Field, Json, numbers, or_infinity
from passivctl.certificate.systems import (
    read_plant,
    read_polynomial,
    read_ratios,
    require_joint_order,
    write_plant,
    write_ratios,
)
from passivctl.model import limits
from passivctl.model.band import Band
from passivctl.model.parameters import Constraint, Parameter
from passivctl.model.problem import Problem
from passivctl.model.systems import ONE, Controller, StateSpace
from passivctl.report.numbers import exact
from passivctl.symbolic.axis import axis_of
from passivctl.symbolic.polynomials import from_poly, monic

_KEYS = ("name", "dt", "band", "plants", "parameters", "offset", "constraints", "poles")
_NAME = re.compile(r"[^\W\d]\w*")


def fits_format_1(problem: Problem) -> bool:
    if problem.plant_and_controller is None or problem.port or problem.asks_optimum:
        return False
    plants, controller = problem.plant_and_controller
    descriptor = any(isinstance(plant, StateSpace) and plant.e for plant in plants)
    return controller.poles == ONE and not (descriptor or problem.uncertain)


def write_problem(problem: Problem, version: int) -> Json:
    assert problem.plant_and_controller
    plants, controller = problem.plant_and_controller
    document = {
        "name": problem.name,
        "dt": problem.dt and exact(problem.dt),
        "band": write_band(problem.band),
        "plants": [write_plant(plant, version) for plant in plants],
        "parameters": [
            write_parameter(p) | {"basis": write_ratios(basis)}
            for p, basis in zip(problem.parameters, controller.basis, strict=True)
        ],
        "offset": write_ratios(controller.offset),
        "constraints": [
            {"zero" if c.equality else "psd": [[numbers(x) for x in row] for row in c.matrix]}
            for c in problem.constraints
        ],
    }
    return document | ({"poles": numbers(reversed(controller.poles))} if version > 1 else {})


def read_problem(field: Field) -> Problem:
    listed, gains = field.only(*_KEYS)["plants"], field["parameters"].items()
    listed.limit(len(listed.items()), limits.PLANTS, "plants")
    field["parameters"].limit(len(gains), limits.PARAMETERS, "parameters")
    plants = tuple(map(read_plant, listed.items()))
    if len({plant.shape for plant in plants}) != 1:
        listed.fail("must hold one or more plants of one shape")
    parameters = tuple(read_parameter(gain.only("name", "low", "high", "basis")) for gain in gains)
    if len({unicodedata.normalize("NFKC", p.name) for p in parameters}) < len(parameters):
        field["parameters"].fail("has two of one name")
    dt = None if field["dt"].absent else field["dt"].number()
    if dt is not None and dt <= 0:
        field["dt"].fail("must be above 0, or null")
    problem = Problem(
        plants,
        _controller(field, *plants[0].shape),
        parameters,
        tuple(_constraint(item, len(parameters)) for item in field["constraints"].items()),
        dt,
        name=field["name"].text(),
    )
    return replace(problem, band=read_band(field["band"], problem))


def _controller(field: Field, outputs: int, inputs: int) -> Controller:
    parts = (field["offset"], *(gain["basis"] for gain in field["parameters"].items()))
    offset, *basis = (read_ratios(part, inputs, outputs)[0] for part in parts)
    require_joint_order(field["offset"], [offset, *basis])
    if field["poles"].absent:
        return Controller(offset, tuple(basis))
    if not (poles := read_polynomial(field["poles"])):
        field["poles"].fail("must not be zero")
    return Controller(offset, tuple(basis), from_poly(monic(poles)))


def write_band(band: Band | None) -> list[str] | None:
    return None if band is None else [exact(band.low), or_infinity(band.high)]


def read_band(field: Field, problem: Problem) -> Band | None:
    if field.absent:
        return None
    low, high = field.items(2)
    band = Band(low.number(), high.number_or_infinity())
    if band.low < 0 or (band.high is not None and band.high <= band.low):
        field.fail("must run upwards from 0 or above")
    try:
        axis_of(replace(problem, band=band))
    except ValueError:
        field.fail("starts past the Nyquist frequency")
    return band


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
