"""The problem that a certificate holds, checked as strictly as a problem file."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import prod

import numpy as np

from passivctl.certificate.fields import Field
from passivctl.model import limits
from passivctl.model.band import Band
from passivctl.model.parameters import Constraint, Parameter
from passivctl.model.problem import Problem
from passivctl.model.systems import (
    Controller,
    Matrix,
    Plant,
    Ratio,
    RatioMatrix,
    StateSpace,
    Transfer,
)
from passivctl.symbolic.axis import axis_of
from passivctl.symbolic.polynomials import Poly, from_poly, monic, rational, to_float, to_poly


def read_problem(field: Field) -> Problem:
    field.only("name", "dt", "band", "plants", "parameters", "offset", "constraints")
    listed, gains = field["plants"], field["parameters"].items()
    listed.limit(len(listed.items()), limits.PLANTS, "plants")
    field["parameters"].limit(len(gains), limits.PARAMETERS, "parameters")
    plants = tuple(map(_plant, listed.items()))
    if len({plant.shape for plant in plants}) != 1:
        listed.fail("must hold one or more plants of one shape")
    outputs, inputs = plants[0].shape
    parameters = tuple(map(_parameter, gains))
    if len({parameter.name for parameter in parameters}) < len(parameters):
        field["parameters"].fail("has two of one name")
    offset, *basis = (
        _ratios(part, inputs, outputs)[0]
        for part in (field["offset"], *(g["basis"] for g in gains))
    )
    dt = None if field["dt"].absent else field["dt"].number()
    if dt is not None and dt <= 0:
        field["dt"].fail("must be above 0, or null")
    problem = Problem(
        plants,
        Controller(offset, tuple(basis)),
        parameters,
        tuple(_constraint(item, len(parameters)) for item in field["constraints"].items()),
        dt,
        name=field["name"].text(),
    )
    return problem if field["band"].absent else _with_band(problem, field["band"])


def _with_band(problem: Problem, field: Field) -> Problem:
    low, high = field.items(2)
    band = Band(low.number(), high.number_or_infinity())
    if band.low < 0 or (band.high is not None and band.high < band.low):
        field.fail("must run upwards from 0 or above")
    problem = replace(problem, band=band)
    try:
        axis_of(problem)
    except ValueError:
        field.fail("starts past the Nyquist frequency")
    return problem


def _parameter(field: Field) -> Parameter:
    field.only("name", "low", "high", "basis")
    parameter = Parameter(field["name"].text(), field["low"].number(), field["high"].number())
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


def _shape(field: Field) -> tuple[int, int]:
    """That of a matrix with a row for each output."""
    rows = field.items()
    columns = len(rows[0].items()) if rows else 0
    field.limit(max(len(rows), columns), limits.PORTS, "ports")
    if not columns:
        field.fail("must not be empty")
    return len(rows), columns


def _plant(field: Field) -> Plant:
    if not field["transfer"].absent:
        field.only("transfer", "hidden")
        entries, cancelled = _ratios(field["transfer"], *_shape(field["transfer"]))
        hidden = _polynomial(field["hidden"]) * cancelled
        if not hidden:
            field["hidden"].fail("must not be zero")
        return Transfer(entries, from_poly(monic(hidden)))
    outputs, inputs = _shape(field.only("A", "B", "C", "D")["D"])
    order = len(field["A"].items())
    field["A"].limit(order, limits.ORDER, "states")
    return StateSpace(
        _matrix(field["A"], order, order),
        _matrix(field["B"], order, inputs),
        _matrix(field["C"], outputs, order),
        _matrix(field["D"], outputs, inputs),
    )


def _matrix(field: Field, rows: int, columns: int) -> Matrix:
    written = tuple(row.numbers(columns) for row in field.items(rows))
    values = np.array([[to_float(rational(x)) for x in row] for row in written])
    return Matrix(values.reshape(rows, columns), written)


def _polynomial(field: Field) -> Poly:
    field.limit(len(field.items()) - 1, limits.ORDER, "for an order")
    coefficients: tuple[Fraction, ...] = field.numbers()[::-1]
    return to_poly(coefficients)


def _ratios(field: Field, rows: int, columns: int) -> tuple[RatioMatrix, Poly]:
    """The matrix in lowest terms, and the product of what cancelled."""
    found = [[_ratio(entry) for entry in row.items(columns)] for row in field.items(rows)]
    cancelled = prod((common for row in found for _, common in row), start=Poly([1]))
    return tuple(tuple(ratio for ratio, _ in row) for row in found), cancelled


def _ratio(field: Field) -> tuple[Ratio, Poly]:
    num, den = _polynomial(field.only("num", "den")["num"]), _polynomial(field["den"])
    if not den:
        field["den"].fail("must not be zero")
    common = num.gcd(den) * den.leading_coefficient()
    return Ratio(from_poly(num // common), from_poly(den // common)), common
