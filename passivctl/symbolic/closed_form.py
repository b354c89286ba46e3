"""Loops in the paper's class, however they were written: as a port, as equations, or otherwise.

A loop is in that class if it is fixed; or if it has one port, G = N/D, where no free parameter is
in N and D is affine in them. Then 1/G = D/N is affine, as 1/G0 + C is.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from passivctl.model.problem import Problem
from passivctl.model.systems import Controller, DesignedController
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.controllers import ExactController, exact_controller
from passivctl.symbolic.loop import Loop, LoopPolynomials
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.parametric.closed_loop import ClosedLoop, closed_loops
from passivctl.symbolic.parametric.ring import MPoly, at_values
from passivctl.symbolic.plants import ExactPlant
from passivctl.symbolic.polynomials import Poly, rational
from passivctl.symbolic.region import Region


@dataclass(frozen=True, eq=False)
class ClosedFormLoop(Loop):
    """Its plant and controller only give 1/G. The modes are those of the polynomials `given`."""

    given: LoopPolynomials | None = None
    well_posed: bool = True

    @cached_property
    def polynomials(self) -> LoopPolynomials:
        return self.given or super().polynomials

    def characteristic(self, gains: Sequence[fmpq]) -> Poly | None:
        return super().characteristic(gains) if self.well_posed else None


def closed_form_loops(problem: Problem) -> list[Loop]:
    """One loop for each plant; none unless all are rational, known, and in the paper's class."""
    if problem.delays or problem.is_measured or problem.is_uncertain:
        return []
    every = (*problem.parameters, *problem.uncertain)
    fixed = {i: rational(p.low) for i, p in enumerate(every) if not p.free}
    build = _affine_loop if problem.is_design else _fixed_loop
    loops = [build(closed.pinned(fixed), problem) for closed in closed_loops(problem)]
    return [loop for loop in loops if loop] if all(loops) else []


def _fixed_loop(closed: ClosedLoop, problem: Problem) -> Loop | None:
    transfer, modes = closed.member([])
    if transfer is None:
        return None
    zero = [[Poly()] * len(transfer.num) for _ in transfer.num[0]]
    plant = ExactPlant(transfer, modes or transfer.pole_polynomial(), problem.sampled)
    controller = ExactController([zero] * (len(problem.parameters) + 1), Poly([1]))
    return ClosedFormLoop(plant, controller, well_posed=modes is not None)


def _affine_loop(closed: ClosedLoop, problem: Problem) -> Loop | None:
    if not (problem.single_port and closed.well_posed):
        return None
    box, (hidden, remainder) = Region(problem.parameters), divmod(closed.modes, closed.den)
    if remainder or any(any(poly.degrees()[1:]) for poly in (closed.num[0][0], hidden)):
        return None
    p_n, p_d = at_values(closed.num[0][0], ()), _affine_terms(closed.den, box)
    if not p_n or p_d is None:
        return None
    posed = _sure_degree(p_d, box)
    for poly in closed.proper:
        terms = _affine_terms(poly, box)
        if terms is None or _sure_degree(terms, box) < int(poly.degrees()[0]):
            return None
        posed = max(posed, int(poly.degrees()[0]))
    base = p_d[0] or next(term for term in p_d if term)
    transfer = RationalMatrix.lowest([[p_n]], base)
    rest = AffineFamily([[[term]] for term in (p_d[0] - base, *p_d[1:])], p_n).lowest()
    return ClosedFormLoop(
        ExactPlant(transfer, transfer.den * at_values(hidden, ()), problem.sampled),
        ExactController(rest.terms, rest.den),
        given=LoopPolynomials(p_n, p_d, max(posed, 0)),
    )


def _affine_terms(poly: MPoly, box: Region) -> list[Poly] | None:
    """The polynomials in s that multiply 1 and each parameter; None unless it is affine."""
    if any(sum(monomial[1:]) > 1 for monomial in poly.monoms()):
        return None
    count, zeros = len(box.parameters), [fmpq(0)] * (poly.context().nvars() - 1)
    return [at_values(term, zeros) for term in (poly, *map(poly.derivative, range(1, count + 1)))]


def _sure_degree(terms: Sequence[Poly], box: Region) -> int:
    """The highest power whose coefficient is 0 nowhere in the box; or −1."""
    powers = range(max(map(len, terms)))
    sure = (k for k in powers for sign in (1, -1) if box.maximum([sign * t[k] for t in terms]) < 0)
    return max(sure, default=-1)


def designed_controller(problem: Problem, gains: Sequence[fmpq]) -> DesignedController | None:
    """The problem's controller at these gains; None for a port, and unless it is rational."""
    structure = problem.controller
    if problem.port:
        return None
    if isinstance(structure, Controller):
        function: RationalMatrix | None = exact_controller(structure).at(gains)
    else:
        nominal = [rational((p.low + p.high) / 2) for p in problem.uncertain]
        closed = closed_loops(problem, [structure])[0].pinned(dict(enumerate([*gains, *nominal])))
        rational_in_s = not any(
            any(p.degrees()[1:]) for row in closed.num for p in (closed.den, *row) if p
        )
        function = closed.member([])[0] if rational_in_s else None
    if function is None:
        return None
    return DesignedController(function.ratios(), problem.dt, problem.dt_unspecified)
