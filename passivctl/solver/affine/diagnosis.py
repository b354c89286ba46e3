"""Which pole is to blame where there is no index, and which change to the plant would mend it."""

from __future__ import annotations

import cmath
from collections.abc import Sequence

import numpy as np

from passivctl.model.evidence import ConstraintCut, Cut, IndexKind
from passivctl.model.modes import PoleFault
from passivctl.reasons import passivity
from passivctl.reasons.locations import of_plant
from passivctl.solver.exchange.bracket import BracketSearch
from passivctl.solver.exchange.program import Program
from passivctl.solver.interior import interior
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.definite import negative_direction
from passivctl.symbolic.index_program import IndexProgram, real_part_program
from passivctl.symbolic.matrices import RationalMatrix, entries
from passivctl.symbolic.pole_conditions import PoleCondition
from passivctl.symbolic.polynomials import Poly, X, multiplicity
from passivctl.systems.response import PolynomialResponse
from passivctl.systems.roots import unstable_roots
from passivctl.systems.system import AffineSystem


def fixed_poles(
    system: AffineSystem, kind: IndexKind, faults: Sequence[tuple[int, PoleFault, complex]]
) -> str:
    """The reason that these poles give, which no gain moves."""
    plant, fault, _ = faults[0]
    poles = [pole for k, each, pole in faults if (k, each) == (plant, fault)]
    return _of_system(system, kind, plant, fault, poles, 1)


def unmet_condition(
    system: AffineSystem, kind: IndexKind, posed: IndexProgram, cuts: Sequence[Cut]
) -> str:
    """The reason why no admissible gains meet the program's conditions, as the cuts show."""
    if (blamed := _blamed(posed, cuts)) is None:
        return passivity.UNBOUNDED_BELOW
    (plant, condition), problem = blamed, system.problem
    factor, fault, order = condition.factor, condition.fault, condition.order
    poles = [complex(cmath.inf)] if factor is None else unstable_roots(factor, False)
    own = _controller(system, plant).on(system.region)
    share = own.degree - own.den.degree() if factor is None else multiplicity(factor, own.den)
    movable = any(any(form[1:]) for form in condition.equalities) or (
        condition.inequality is not None and not condition.inequality.constant
    )
    of_controller = (kind is IndexKind.OFP or problem.is_design) and problem.plant_and_controller
    if of_controller and ((share and movable) or share >= order):
        reason = passivity.pole_of_controller(problem, fault, poles[0], order, share < order)
        return of_plant(problem, plant) + reason
    if fault is PoleFault.UNSTABLE:
        den = posed.functions[plant].den
        if kind is IndexKind.OFP or problem.is_design:
            den = den // den.gcd(own.den) if of_controller else den
        poles = [pole for pole in unstable_roots(den, False) if pole.real > 0] or poles
    return _of_system(system, kind, plant, fault, poles, order)


def _blamed(posed: IndexProgram, cuts: Sequence[Cut]) -> tuple[int, PoleCondition] | None:
    equalities = [pair for pair in posed.conditions if pair[1].equalities]
    if not posed.region.consistent:
        return next(reversed(equalities), None)
    cited = {cut.constraint for cut in cuts if isinstance(cut, ConstraintCut)}
    rules = [rule for rule in posed.region.inequalities if rule.constant]
    cited |= {rule.name for rule in rules if negative_direction(rule.terms[0])}
    signs = [(k, c) for k, c in posed.conditions if c.inequality and c.inequality.name in cited]
    return next(iter(signs or equalities), None)


def _controller(system: AffineSystem, plant: int) -> AffineFamily:
    controller = system.controller(plant)
    return AffineFamily(controller.terms, controller.den).on_half_plane(system.problem.sampled)


def _of_system(
    system: AffineSystem,
    kind: IndexKind,
    plant: int,
    fault: PoleFault,
    poles: list[complex],
    order: int,
) -> str:
    """Poles of G for a fixed system's IFP index, and otherwise zeros of the plant."""
    problem = system.problem
    if kind is IndexKind.IFP and not problem.is_design:
        return of_plant(problem, plant) + passivity.pole_of_loop(problem, fault, poles, order)
    if len(poles) > 1 and (response := system.response(plant, None)):
        sizes = np.abs(response.poles)
        dynamics = np.log(sizes[(sizes > 0) & np.isfinite(sizes)])
        poles = sorted(poles, key=lambda s: np.abs(dynamics - np.log(abs(s))).min(initial=np.inf))
    # A zero at z = ∞ is a lack of feedthrough, which no other zero should hide.
    lacking = [s for s in poles if problem.sampled and s == 1]
    reason = passivity.zero_of_plant(
        problem, fault, lacking or poles, len(lacking) or order, _remedy(system)
    )
    return of_plant(problem, plant) + reason


def _remedy(system: AffineSystem) -> str | None:
    """A change to the outputs after which some loop is positive real, found by trying each."""
    problem = system.problem
    inverses = [inverse for k in system.plants if (inverse := system.rational_inverse(k))]
    if len(inverses) < len(system.plants) or not problem.plant_and_controller:
        return None
    changes = [(Poly([-1]), passivity.reverse_sign)]
    # An integrator in the controller would cancel against the zero that a rate brings.
    integrates = not any(entry(0) for inverse in inverses for entry in entries(inverse.num))
    if not problem.sampled and (integrates or system.controller(0).den(0)):
        changes.append((X, passivity.measure_a_rate))
    ports = len(inverses[0].num)
    for factor, advice in changes:
        for output in (*range(ports if ports > 1 else 0), None):
            families = [
                AffineFamily.of(_with_output(inverse, output, factor), len(problem.parameters))
                + _controller(system, plant)
                for plant, inverse in enumerate(inverses)
            ]
            if _reaches_zero(real_part_program(families, system.region, system.axis)):
                return advice(output, ports)
    return None


def _reaches_zero(posed: IndexProgram) -> bool:
    start = None if posed.impossible else interior(posed.region).free_gains
    if start is None:
        return False
    responses = [PolynomialResponse(posed, plant) for plant in range(len(posed.functions))]
    search = BracketSearch(Program(posed.region, responses), [start], lambda _: True)
    design = search.run(None, sos_first=False, thorough=False).design
    return design is not None and design.value >= 0


def _with_output(inverse: RationalMatrix, output: int | None, factor: Poly) -> RationalMatrix:
    """The plant's inverse, after one of its outputs, or each, is multiplied by the factor."""
    num = [
        [e if output in (None, j) else e * factor for j, e in enumerate(row)] for row in inverse.num
    ]
    return RationalMatrix.lowest(num, inverse.den * factor)
