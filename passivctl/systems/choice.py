"""The one place that chooses how a problem's loops are represented.

Each is imported when it is chosen: SciPy takes longer to import than a small problem to solve.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from passivctl.model.options import Method, Options
from passivctl.model.problem import Problem
from passivctl.model.systems import RationalPlant, StateSpace
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.measured.samples import uses_data
from passivctl.systems.polynomial import PolynomialSystem
from passivctl.systems.system import System

if TYPE_CHECKING:
    from passivctl.symbolic.measured.loop import MeasuredLoop
    from passivctl.symbolic.parametric.closed_loop import ClosedLoop
    from passivctl.systems.parametric.sampler import Sampler

_SMALL_ORDER = 16
_EXACT_ORDER = 60
_EXACT_ORDER_IF_SHORT = 120
_SHORT_DIGITS_PER_STATE = 40
_EXACT_ORDER_TIMES_PORTS = 64
_PAPER_ORDER = 120
_FALLBACK_ORDER = 200


def representations(exact: ExactProblem, options: Options) -> Iterator[System]:
    """Those worth trying, the cheapest first. A later one takes what an earlier cannot settle."""
    problem = exact.problem
    if uses_data(problem):
        from passivctl.systems.measured.affine import measured_system

        yield measured_system(exact)
        return
    if problem.plant_and_controller is None:
        if exact.loops:
            yield PolynomialSystem(exact)
        elif problem.delays and not (problem.is_design or problem.is_uncertain):
            from passivctl.systems.delayed.system import DelayedSystem

            yield DelayedSystem(exact)
        return
    plants = problem.plant_and_controller[0]
    spurious = misleads_exact_methods(problem, options)
    if spurious or not prefers_polynomials(problem, options):
        yield _in_state_space(exact)
        if not spurious and (options.prove or affords_polynomials(plants)):
            yield PolynomialSystem(exact)
        return
    yield PolynomialSystem(exact)
    if problem.is_design and not problem.single_port and max(map(_order, plants)) > _SMALL_ORDER:
        # A storage function shows such a box stable far sooner than subdivision does.
        yield _in_state_space(exact)


def _in_state_space(exact: ExactProblem) -> System:
    from passivctl.systems.state_space.system import StateSpaceSystem

    return StateSpaceSystem(exact)


def sampler_of(problem: Problem, loop: ClosedLoop | MeasuredLoop) -> Sampler:
    """The same choice for one map with its parameters as symbols, as branch and bound needs it."""
    from passivctl.symbolic.measured.loop import MeasuredLoop

    if isinstance(loop, MeasuredLoop):
        from passivctl.systems.measured.sampler import MeasuredSampler

        return MeasuredSampler(loop)
    if problem.delays:
        from passivctl.systems.delayed.sampler import DelayedSampler

        return DelayedSampler(problem, loop)
    from passivctl.systems.parametric.rational import RationalSampler

    return RationalSampler(problem, loop)


def prefers_polynomials(problem: Problem, options: Options) -> bool:
    """Whether the paper's form is cheap in exact polynomials, or the options need them."""
    if problem.plant_and_controller is None:
        return False
    plants = problem.plant_and_controller[0]
    order, ports = max(map(_order, plants)), max(plants[0].shape)
    if order <= _SMALL_ORDER:
        return True
    if ports == 1 and (options.method in (Method.SOS, Method.PAPER) or options.kyp):
        return order <= _PAPER_ORDER or bool(options.prove)
    if options.prove is False and all(isinstance(plant, StateSpace) for plant in plants):
        return False
    if ports > 1:
        return order * ports <= _EXACT_ORDER_TIMES_PORTS
    return order <= (_EXACT_ORDER_IF_SHORT if all(map(_has_short_data, plants)) else _EXACT_ORDER)


def affords_cross_checks(problem: Problem, options: Options) -> bool:
    """Whether θ*, ε* and the KYP check are computed. They need the paper's form, in polynomials."""
    if problem.plant_and_controller is None:
        return False
    proving = options.prove and max(map(_order, problem.plant_and_controller[0])) <= _PAPER_ORDER
    return (bool(proving) and problem.single_port) or prefers_polynomials(problem, options)


def affords_polynomials(plants: tuple[RationalPlant, ...]) -> bool:
    """Whether exact arithmetic is worth its wait where doubles have failed."""
    return max(map(_order, plants)) <= _FALLBACK_ORDER


def misleads_exact_methods(problem: Problem, options: Options) -> bool:
    """Whether an exact answer would be about the rounding of a structured model's data."""
    plants = [p for p in problem.plants if isinstance(p, StateSpace) and (p.e or p.energy)]
    if options.prove or not plants:
        return False
    from passivctl.systems.state_space.structure import rounding_misleads

    return any(p.order <= _FALLBACK_ORDER and rounding_misleads(p, problem.sampled) for p in plants)


def _order(plant: RationalPlant) -> int:
    """The plant's order; for a transfer matrix that is plainly large, a lower bound on it."""
    if isinstance(plant, StateSpace) or plant.shape == (1, 1):
        return plant.order
    transfer = RationalMatrix.of(plant.entries)
    if transfer.degree > max(_SMALL_ORDER, _EXACT_ORDER_TIMES_PORTS // max(plant.shape)):
        return transfer.degree
    return max(transfer.degree, transfer.pole_polynomial().degree())


def _has_short_data(plant: RationalPlant) -> bool:
    """Whether A is sparse and its entries have few digits, which keeps exact numbers small."""
    if not isinstance(plant, StateSpace) or plant.order > _EXACT_ORDER_IF_SHORT:
        return False
    entries = plant.a.values[np.nonzero(plant.a.values)].tolist()
    return sum(len(repr(x)) for x in entries) <= _SHORT_DIGITS_PER_STATE * plant.order
