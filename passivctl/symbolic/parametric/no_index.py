"""Whether a pole leaves every member of a cell without an index, or without a finite gain."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from passivctl.model.cover import Probe
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Axis
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.index_program import real_part_program
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.parametric.cells import Values, value
from passivctl.symbolic.parametric.family import Cell
from passivctl.symbolic.parametric.guards import Finding, Guard, anchor, extends
from passivctl.symbolic.parametric.half_plane import factors, on_axis, paraconjugate
from passivctl.symbolic.parametric.ring import MPoly, at_values, coefficients, degree
from passivctl.symbolic.parametric.root_location import crossing_guards, stays_right
from passivctl.symbolic.parametric.supply import Supply
from passivctl.symbolic.parametric.supply_cuts import supply_cut
from passivctl.symbolic.region import Region
from passivctl.symbolic.roots import is_left, separating_points

_Cause = tuple[list[Guard], Callable[[Values], bool]]
"""What must not vanish in the cell, and a test of one member."""

_RAYS = [(0, 1), (1, 0), (1, 2), (1, 1), (2, 1), (5, 1), (20, 1), (1, 10)]


def member_lacks_index(supply: Supply, axis: Axis) -> bool:
    """For a response without parameters."""
    response = supply.response
    num = [[at_values(x, ()) for x in row] for row in response.num]
    function = RationalMatrix.lowest(num, at_values(response.den, ()))
    tested = function.inverse() if supply.inverted else function
    if tested is None:
        return True
    program = real_part_program([AffineFamily.of(tested)], Region(()), axis)
    return program.certain and program.impossible


def lacks_index(
    supply: Supply, cell: Cell, budget: Budget, on_part: Callable[[Cell], Finding]
) -> bool:
    """For one port. One cause must last throughout the cell, but for parts left to `on_part`."""
    for guards, test in _causes(supply, cell):
        start = anchor(guards, cell)
        if start is None or not test(start):
            continue
        if extends(guards, start, cell, budget, on_part) is True:
            return True
    return False


def _causes(supply: Supply, cell: Cell) -> Iterator[_Cause]:
    yield from _unbounded_ends(supply)
    above, below = supply.response.num[0][0], supply.response.den
    if supply.inverted:
        above, below = below, above
    for factor, count in factors(below):
        if degree(factor) < 1 or not (supply.whole or factor == paraconjugate(factor)):
            continue
        uncancelled = Guard(factor.resultant(above, 0))
        if supply.whole and stays_right(factor, cell):
            yield [uncancelled], lambda _: True
        guards = [uncancelled, *crossing_guards(factor, True), Guard(coefficients(factor)[-1])]
        if supply.whole:
            yield guards, partial(_has_right_root, factor)
        if factor == paraconjugate(factor):
            yield from _axis_poles(supply, on_axis(factor)[0], count, guards)


def _unbounded_ends(supply: Supply) -> Iterator[_Cause]:
    """Toward 0 or infinity along some ray, the supply rate is negative whatever the level."""
    for test in ("infinity", "origin"):
        for ray in _RAYS:
            cut = supply_cut(supply, Probe(test, tuple(map(Fraction, ray))), beyond=True)
            if cut is not None and cut.form and not cut.slope:
                yield [Guard(cut.form)], partial(_is_negative, cut.form)


def _has_right_root(poly: MPoly, member: Values) -> bool:
    return not is_left(at_values(poly, member), False)


def _is_negative(poly: MPoly, member: Values) -> bool:
    return value(poly, member) < 0


def _axis_poles(supply: Supply, poles: MPoly, count: int, guards: list[Guard]) -> Iterator[_Cause]:
    """Poles in the band that are multiple, or whose residue is not real. `poles` is in ω²."""
    low, high = supply.squares
    guards = guards + [Guard(poles.subs({0: edge})) for edge in (low, high) if edge]
    if not supply.requirement.property.is_gain and (count == 1 or not supply.whole):
        if count > 1:
            return
        passive = replace(supply, requirement=replace(supply.requirement, level=Fraction(0)))
        guards.append(Guard(poles.resultant(passive.forms[0] / poles, 0)))

    def has_one(start: Values) -> bool:
        poly = at_values(poles, start)
        return len({poly(x) > 0 for x in separating_points(poly, low, high)}) > 1

    if high is None or low < high:
        yield guards, has_one
