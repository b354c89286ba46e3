"""The closed loop G = (I + G0·C)⁻¹·G0, with every parameter as a symbol."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import fmpq

from passivctl.model.measured import MeasuredResponse
from passivctl.model.parametric import Parametric
from passivctl.model.problem import Problem
from passivctl.model.systems import Controller, Plant
from passivctl.symbolic.controllers import exact_controller
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.parametric.ring import (
    MPoly,
    MPolyMatrix,
    Ring,
    at_values,
    cancelled,
    degree,
    invariants,
    lifted,
    plus_diagonal,
    product,
    ring_of,
    to_mpoly,
    total,
)
from passivctl.symbolic.plants import exact_plant
from passivctl.symbolic.polynomials import Poly, lcm, to_poly

_System = tuple[MPolyMatrix, MPoly, MPoly, int]
"""A numerator, a denominator, a characteristic polynomial, and its count of removable roots."""


@dataclass(frozen=True, eq=False)
class ClosedLoop:
    """G = num/den in s or z, whose characteristic polynomial is `modes`, hidden modes included.

    A member is well posed where `den`, `modes` and `open_den` (that of plant and controller
    together) are not zero, and nothing in `proper` has a higher degree than `den`. Over `den`,
    those are the entries of (I + G0·C)⁻¹, and in sampled time of G too. `removable` counts the
    roots of `modes` at s = 0 that only clearing a hold has put there.
    """

    num: MPolyMatrix
    den: MPoly
    modes: MPoly
    open_den: MPoly
    proper: list[MPoly]
    removable: int = 0

    def mapped(self, function: Callable[[MPoly], MPoly]) -> ClosedLoop:
        """The loop with each polynomial replaced, and nothing cancelled."""
        return ClosedLoop(
            [[function(entry) for entry in row] for row in self.num],
            function(self.den),
            function(self.modes),
            function(self.open_den),
            [function(entry) for entry in self.proper],
            self.removable,
        )

    def pinned(self, values: dict[int, fmpq]) -> ClosedLoop:
        """The loop with some parameters, by their position, at these values."""
        known: dict[int | str, fmpq] = {i + 1: x for i, x in values.items()}
        return self.mapped(lambda poly: poly.subs(known)) if known else self

    @property
    def exists(self) -> bool:
        """Whether a generic member has a transfer function."""
        return bool(self.den and self.open_den)

    @property
    def well_posed(self) -> bool:
        """Whether a generic member is well posed."""
        top = degree(self.den)
        return self.exists and bool(self.modes) and all(degree(p) <= top for p in self.proper)

    def member(self, values: Sequence[fmpq]) -> tuple[RationalMatrix | None, Poly | None]:
        """G in lowest terms, or None if there is none; and the modes, or None if ill posed.

        `values` has one for each variable but s.
        """
        loop = self.pinned(dict(enumerate(values)))
        if not loop.exists:
            return None, None
        num = [[at_values(entry, ()) for entry in row] for row in loop.num]
        modes = at_values(loop.modes, ()) if loop.well_posed else None
        return RationalMatrix.lowest(num, at_values(loop.den, ())), modes


def closed_loops(problem: Problem, maps: Sequence[Plant] = ()) -> list[ClosedLoop]:
    """One loop for each plant; or each of the `maps`, as it stands.

    Fixed parameters are still symbols, so that nothing cancels when they get their values.
    """
    ring = ring_of(problem)
    controller = None if maps else controller_in_ring(problem.controller, ring)
    plants = (plant_in_ring(plant, ring, problem.sampled) for plant in maps or problem.plants)
    return [_closed(plant, controller, problem.sampled) for plant in plants]


def _closed(plant: _System, controller: _System | None, sampled: bool) -> ClosedLoop:
    num, den, modes, removable = plant
    open_den, proper = den, []
    if controller is not None:
        control, control_den, control_modes, holds = controller
        removable += holds
        modes, open_den = modes * control_modes, den * control_den
        if any(entry for row in control for entry in row):
            sums, adjugate = invariants(plus_diagonal(product(num, control), open_den))
            den, ports, columns = sums[-1], len(num), len(num[0])
            modes = cancelled([open_den**ports, modes * den])[1]
            entries = [x * control_den for row in product(adjugate, num) for x in row]
            entries += [x * open_den for row in adjugate for x in row]
            if ports > 1 and den:
                den, *entries = cancelled([den, *entries])
            num = [entries[i * columns : (i + 1) * columns] for i in range(ports)]
            proper = entries[ports * columns :]
    if sampled:
        proper += [entry for row in num for entry in row]
    return ClosedLoop(num, den, modes, open_den, proper, removable)


def _parametric(system: Parametric, ring: Ring) -> _System:
    num = [[to_mpoly(entry, ring) for entry in row] for row in system.num]
    return num, to_mpoly(system.den, ring), to_mpoly(system.modes, ring), system.removable


def plant_in_ring(plant: Plant, ring: Ring, sampled: bool) -> _System:
    if isinstance(plant, Parametric):
        return _parametric(plant, ring)
    if isinstance(plant, MeasuredResponse):
        raise TypeError("measured data enters a closed loop as a variable")
    exact = exact_plant(plant, sampled)
    num = [[lifted(entry, ring) for entry in row] for row in exact.transfer.num]
    return num, lifted(exact.transfer.den, ring), lifted(exact.modes, ring), 0


def controller_in_ring(controller: Controller | Parametric, ring: Ring) -> _System:
    if isinstance(controller, Parametric):
        return _parametric(controller, ring)
    exact = exact_controller(controller)
    weights = [ring.constant(1), *ring.gens()[1:]]
    num = [
        [
            total((w * lifted(p, ring) for w, p in zip(weights, entry, strict=False)), ring)
            for entry in zip(*rows, strict=True)
        ]
        for rows in zip(*exact.terms, strict=True)
    ]
    modes = lcm([exact.generic_modes, exact.den, to_poly(controller.poles)])
    return num, lifted(exact.den, ring), lifted(modes, ring), 0
