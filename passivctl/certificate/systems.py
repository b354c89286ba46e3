"""A plant or a controller of known numbers in JSON, and back within the limits on input."""

from __future__ import annotations

from fractions import Fraction
from math import prod

from passivctl.certificate.fields import Field, Json, numbers
from passivctl.certificate.state_space import read_state_space, write_state_space
from passivctl.model import limits
from passivctl.model.systems import Ratio, RatioMatrix, RationalPlant, Transfer
from passivctl.symbolic.polynomials import Poly, from_poly, lcm, monic, to_poly


def write_ratios(matrix: RatioMatrix) -> list[list[Json]]:
    return [
        [{"num": numbers(reversed(r.num)) or ["0"], "den": numbers(reversed(r.den))} for r in row]
        for row in matrix
    ]


def write_plant(plant: RationalPlant, version: int) -> Json:
    if isinstance(plant, Transfer):
        return {"transfer": write_ratios(plant.entries), "hidden": numbers(reversed(plant.hidden))}
    return write_state_space(plant, version)


def read_plant(field: Field) -> RationalPlant:
    if field["transfer"].absent:
        return read_state_space(field)
    field.only("transfer", "hidden")
    entries, cancelled = read_ratios(field["transfer"], *field["transfer"].shape())
    hidden = read_polynomial(field["hidden"]) * cancelled
    if not hidden:
        field["hidden"].fail("must not be zero")
    field.limit(hidden.degree(), limits.ORDER, "for an order")
    require_joint_order(field, [entries])
    return Transfer(entries, from_poly(monic(hidden)))


def require_joint_order(field: Field, matrices: list[RatioMatrix]) -> None:
    """Refuse functions whose least common denominator is past the limit on the order."""
    common = Poly([1])
    for ratio in (ratio for matrix in matrices for row in matrix for ratio in row):
        common = lcm([common, to_poly(ratio.den)])
        field.limit(common.degree(), limits.ORDER, "for an order")


def read_polynomial(field: Field) -> Poly:
    field.limit(len(field.items()) - 1, limits.ORDER, "for an order")
    coefficients: tuple[Fraction, ...] = field.numbers()[::-1]
    return to_poly(coefficients)


def read_ratios(field: Field, rows: int, columns: int) -> tuple[RatioMatrix, Poly]:
    """The matrix in lowest terms, and the product of what cancelled."""
    found = [[_ratio(entry) for entry in row.items(columns)] for row in field.items(rows)]
    cancelled = prod((common for row in found for _, common in row), start=Poly([1]))
    return tuple(tuple(ratio for ratio, _ in row) for row in found), cancelled


def _ratio(field: Field) -> tuple[Ratio, Poly]:
    num, den = read_polynomial(field.only("num", "den")["num"]), read_polynomial(field["den"])
    if not den:
        field["den"].fail("must not be zero")
    common = num.gcd(den) * den.leading_coefficient()
    return Ratio(from_poly(num // common), from_poly(den // common)), common
