"""Why there is no index or no passive loop, and what would have to change."""

from __future__ import annotations

import cmath
from collections.abc import Sequence

from passivctl.model.evidence import ConstraintCut, Cut, Kind
from passivctl.model.problem import Problem
from passivctl.pipeline.models import Model
from passivctl.pipeline.places import located_on_half_plane, of_plant
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.definite import negative_direction
from passivctl.symbolic.index_program import IndexProgram
from passivctl.symbolic.obstructions import Obstruction, Unstabilisable
from passivctl.symbolic.pole_conditions import PoleCondition, PoleFault
from passivctl.symbolic.polynomials import multiplicity
from passivctl.systems.grids import unstable_roots

_ASK_FOR_BAND = "or ask for passivity over a band"

_POLE_FAULTS = {
    PoleFault.UNSTABLE: "an unstable pole at {}",
    PoleFault.MULTIPLE: "a repeated pole on the stability boundary, at {}",
    PoleFault.SKEW: "a pole at {} whose residue is not real and symmetric",
    PoleFault.NEGATIVE: "a pole at {} whose residue is negative",
    PoleFault.UNBOUNDED: (
        "a pole at {}, within the band, near which the real part falls without bound"
    ),
}
_ZERO_FAULTS = {
    PoleFault.UNSTABLE: "a {} at {}, beyond the stability boundary",
    PoleFault.MULTIPLE: "a repeated {} on the stability boundary, at {}",
    PoleFault.SKEW: "a {} at {}, where the phase passes ±90°",
    PoleFault.NEGATIVE: "a {} at {}, around which its sign is wrong",
    PoleFault.UNBOUNDED: "a {} at {}, within the band, near which Re 1/G falls without bound",
}


def no_function(problem: Problem, kind: Kind) -> str:
    outputs, inputs = problem.plants[0].shape
    if outputs != inputs:
        return (
            f"the plant is {outputs} x {inputs} (outputs x inputs), and passivity needs an output "
            "for each input; keep the pairs whose product is power"
        )
    if kind is Kind.IFP and not problem.is_design:
        return "1 + G0*C is singular at every frequency, so the loop has no transfer function"
    if problem.single_port:
        return "the plant is 0 at every frequency, so 1/G does not exist"
    return (
        "the plant is singular at every frequency, so 1/G does not exist; "
        "drop the ports that repeat others"
    )


def unmet_condition(model: Model, kind: Kind, target: IndexProgram, cuts: Sequence[Cut]) -> str:
    """The pole to blame when no admissible gains meet the target's demands."""
    cited = {cut.constraint for cut in cuts if isinstance(cut, ConstraintCut)}
    equalities = [pair for pair in target.conditions if pair[1].equalities]
    if target.region.consistent:
        rules = [rule for rule in target.region.inequalities if rule.constant]
        cited |= {rule.name for rule in rules if negative_direction(rule.terms[0])}
        signs = [
            (k, d) for k, d in target.conditions if d.inequality and d.inequality.name in cited
        ]
        suspects = signs or equalities
    else:
        suspects = equalities[-1:]
    if not suspects:
        return "the real part falls without bound for every admissible controller"
    plant, condition = suspects[0]
    pole = (
        complex(cmath.inf)
        if condition.factor is None
        else unstable_roots(condition.factor, False)[0]
    )
    in_controller = _order_in_controller(model, condition)
    if kind is Kind.IFP and not model.problem.is_design:
        return bad_pole(model.problem, kind, plant, condition.fault, pole, condition.order)
    movable = any(map(any, (form[1:] for form in condition.equalities))) or (
        condition.inequality is not None and not condition.inequality.constant
    )
    if not ((in_controller and movable) or in_controller >= condition.order):
        return bad_pole(model.problem, kind, plant, condition.fault, pole, condition.order)
    return of_plant(model.problem, plant) + _controller_pole(
        model.problem, condition, pole, in_controller
    )


def _order_in_controller(model: Model, condition: PoleCondition) -> int:
    family = AffineFamily(model.controller.terms, model.controller.den).on(model.region)
    family = family.on_half_plane(model.problem.sampled)
    if condition.factor is None:
        return family.degree - family.den.degree()
    return multiplicity(condition.factor, family.den)


def _controller_pole(problem: Problem, condition: PoleCondition, pole: complex, order: int) -> str:
    place = located_on_half_plane(problem, pole)
    chosen = "for every admissible controller" if problem.is_design else "at these gains"
    if place == "infinity" and not problem.sampled:
        if condition.order > 1:
            fault = f"1/G = 1/G0 + C grows like s^{condition.order}"
            return f"{fault} {chosen}; a passive loop allows one derivative at most"
        fault = "is negative" if condition.fault is PoleFault.NEGATIVE else "is not symmetric"
        return f"the derivative term of 1/G = 1/G0 + C {fault} {chosen}; change the derivative gain"
    fault = _POLE_FAULTS[condition.fault].format(place)
    if condition.fault is PoleFault.NEGATIVE:
        advice = "let the gain of the controller's term with that pole be positive"
    elif order < condition.order:
        advice = "the controller's pole meets a zero of the plant there; move or drop it"
    else:
        advice = "move or drop that pole of the controller"
    return f"1/G = 1/G0 + C has {fault} {chosen}; {advice}"


def bad_pole(
    problem: Problem, kind: Kind, plant: int, fault: PoleFault, pole: complex, order: int = 1
) -> str:
    """A pole on the half plane that no gain can mend: of G for a fixed IFP index, else of 1/G0."""
    place, prefix = located_on_half_plane(problem, pole), of_plant(problem, plant)
    if kind is Kind.IFP and not problem.is_design:
        if place != "infinity":
            return f"{prefix}G has {_POLE_FAULTS[fault].format(place)}"
        if problem.sampled:
            return f"{prefix}G is not causal"
        growth = (
            f"like s^{order}" if order > 1 else "with a gain that is not positive and symmetric"
        )
        return f"{prefix}G grows at high frequency {growth}"
    if place == "infinity":
        return prefix + _high_frequency(problem, fault, order)
    zero = "zero" if problem.single_port else "transmission zero"
    text = f"{prefix}the plant has {_ZERO_FAULTS[fault].format(zero, place)}"
    if fault is PoleFault.UNBOUNDED:
        return f"{text}; leave that frequency out of the band"
    return f"{text}; feedback cannot move a zero, so change the sensor or actuator, {_ASK_FOR_BAND}"


def _high_frequency(problem: Problem, fault: PoleFault, order: int) -> str:
    if problem.sampled:
        lack = "no direct feedthrough" if problem.single_port else "a singular feedthrough D"
        return (
            f"the sampled plant has {lack} (relative degree {order}), which a passive loop needs "
            f"and feedback cannot add; add a feedthrough, {_ASK_FOR_BAND}"
        )
    if fault is PoleFault.UNBOUNDED:
        return (
            f"the plant has relative degree {order} or more, so Re 1/G falls without bound at high "
            "frequency; give the band a finite upper end"
        )
    if order > 1:
        degree = f"the plant has relative degree {order}"
        if not problem.single_port:
            degree += " in some direction (its high-frequency gain C*B is singular)"
        return (
            f"{degree}; a passive loop has 0 or 1, and feedback cannot lower it, so measure a rate "
            f"(velocity for position), {_ASK_FOR_BAND}"
        )
    gain = "the plant's high-frequency gain" + ("" if problem.single_port else " C*B")
    if fault is PoleFault.SKEW:
        return f"{gain} is not symmetric; mix the inputs or outputs to make it so, {_ASK_FOR_BAND}"
    wrong = "is negative" if problem.single_port else "is not positive definite"
    return f"{gain} {wrong}; reverse the sign of an input or an output"


def hidden_mode(problem: Problem, plant: int, modes: Sequence[complex]) -> str:
    places = ", ".join(dict.fromkeys(located_on_half_plane(problem, mode) for mode in modes[:4]))
    return (
        f"{of_plant(problem, plant)}the plant hides a mode that is not stable, at {places}: it "
        "cancels out of the transfer function, and no controller can move it"
    )


def doomed(problem: Problem, plant: int, doom: Unstabilisable, passive_only: bool) -> str:
    """Why no loop is stable; or, if `passive_only`, no loop that is positive real."""
    loops = "every admissible loop" + (" that is positive real" if passive_only else "")
    prefix = of_plant(problem, plant)
    if doom.cause is Obstruction.SIGNS:
        fault = "has a pole on or beyond the stability boundary, or is ill posed"
        return f"{prefix}{loops} {fault}; widen the box"
    if doom.modes is None:
        return f"{prefix}{loops} is ill posed (1 + G0*C vanishes at infinity); widen the box"
    modes = unstable_roots(doom.modes, problem.sampled)
    if doom.cause is Obstruction.HIDDEN_MODE:
        return hidden_mode(problem, plant, modes)
    advice = (
        "widen the box, or drop the term whose gain is held at 0"
        if passive_only
        else "a pole of the controller meets a zero of the plant there, or its gain is held at 0"
    )
    place = located_on_half_plane(problem, modes[0])
    return f"{prefix}{loops} has a pole at {place}, so none is stable; {advice}"
