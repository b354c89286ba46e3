"""Why there is no index or no passive loop, and what would have to change. Poles are given in s."""

from __future__ import annotations

from collections.abc import Sequence

from passivctl.model.evidence import IndexKind
from passivctl.model.modes import PoleFault
from passivctl.model.problem import Problem
from passivctl.reasons.locations import at_frequency, located, of_plant, subject
from passivctl.reasons.stability import unstable_poles

UNBOUNDED_BELOW = "the real part falls without bound for every admissible controller"
UNBOUNDED_INDEX = "the index grows without bound as the gains approach those at which 1 + G0*C = 0"
NEGATIVE_SOMEWHERE = "the real part of G is negative at some frequency"
ALWAYS_SHORT = "the real part of 1/G is negative somewhere for every admissible controller"

_ASK_FOR_BAND = "ask for passivity over a band"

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


def no_function(problem: Problem, kind: IndexKind) -> str:
    outputs, inputs = problem.plants[0].shape
    if outputs != inputs:
        return (
            f"the plant is {outputs} x {inputs} (outputs x inputs), and passivity needs an output "
            "for each input; keep the pairs whose product is power"
        )
    if kind is IndexKind.IFP and not problem.is_design:
        return "1 + G0*C is singular at every frequency, so the loop has no transfer function"
    if problem.single_port:
        return "the plant is 0 at every frequency, so 1/G does not exist"
    return (
        "the plant is singular at every frequency, so 1/G does not exist; "
        "drop the ports that repeat others"
    )


def _outputs(output: int | None, ports: int) -> str:
    """One output, counted from 0, or all."""
    if ports == 1:
        return "the output"
    return "every output" if output is None else f"output {output + 1}"


def measure_a_rate(output: int | None, ports: int) -> str:
    return f"measure a rate (velocity for position) at {_outputs(output, ports)}"


def reverse_sign(output: int | None, ports: int) -> str:
    return f"reverse the sign of {_outputs(output, ports)}"


def pole_of_loop(problem: Problem, fault: PoleFault, poles: Sequence[complex], order: int) -> str:
    """Poles of a fixed system that leave it no IFP index."""
    where = located(problem, poles[0])
    if where != "infinity":
        if fault is PoleFault.UNSTABLE:
            return f"G has {unstable_poles(problem, poles)}"
        return f"G has {_POLE_FAULTS[fault].format(where)}"
    if problem.sampled:
        return "G is not causal"
    growth = f"like s^{order}" if order > 1 else "with a gain that is not positive and symmetric"
    return f"G grows at high frequency {growth}"


def pole_of_controller(
    problem: Problem, fault: PoleFault, pole: complex, order: int, meets_zero: bool
) -> str:
    """A pole of 1/G that comes from the controller, and that no admissible gains mend."""
    where = located(problem, pole)
    chosen = "for every admissible controller" if problem.is_design else "at these gains"
    if where == "infinity" and not problem.sampled:
        if order > 1:
            text = f"1/G = 1/G0 + C grows like s^{order}"
            return f"{text} {chosen}; a passive loop allows one derivative at most"
        text = "is negative" if fault is PoleFault.NEGATIVE else "is not symmetric"
        return f"the derivative term of 1/G = 1/G0 + C {text} {chosen}; change the derivative gain"
    if fault is PoleFault.NEGATIVE:
        advice = "let the gain of the controller's term with that pole be positive"
    elif meets_zero:
        advice = "the controller's pole meets a zero of the plant there; move or drop it"
    else:
        advice = "move or drop that pole of the controller"
    return f"1/G = 1/G0 + C has {_POLE_FAULTS[fault].format(where)} {chosen}; {advice}"


def zero_of_plant(
    problem: Problem, fault: PoleFault, zeros: Sequence[complex], order: int, remedy: str | None
) -> str:
    """Zeros that no gain can mend, with the one to name first. A `remedy` has been tried."""
    where = located(problem, zeros[0])
    if where == "infinity":
        text = _high_frequency(problem, fault, order)
    else:
        zero = "zero" if problem.single_port else "transmission zero"
        text = f"{subject(problem)} has {_ZERO_FAULTS[fault].format(zero, where)}"
        if len(zeros) > 1:
            count = sum(2 if each.imag else 1 for each in zeros)
            text += f" (of {count} such zeros, the nearest to its own dynamics)"
    if fault is PoleFault.UNBOUNDED:
        if where == "infinity":
            return f"{text}; give the band a finite upper end"
        return f"{text}; leave that frequency out of the band"
    if where != "infinity" and not problem.port:
        text += "; feedback cannot move a zero"
        remedy = remedy or "change the sensor or actuator"
    return f"{text}; {f'{remedy}, or ' if remedy else ''}{_ASK_FOR_BAND}"


def _high_frequency(problem: Problem, fault: PoleFault, order: int) -> str:
    plant = subject(problem)
    if problem.sampled:
        lack = "no direct feedthrough" if problem.single_port else "a singular feedthrough D"
        text = f"{plant} has {lack} (relative degree {order}), which a passive sampled system needs"
        return text + " and feedback cannot add" * (not problem.port)
    if fault is PoleFault.UNBOUNDED:
        return (
            f"{plant} has relative degree {order} or more, so Re 1/G falls without bound at high "
            "frequency"
        )
    if order > 1:
        text = f"{plant} has relative degree {order}" + " in some direction" * (
            not problem.single_port
        )
        return f"{text}, where a passive system has 0 or 1" + ", and feedback cannot lower it" * (
            not problem.port
        )
    gain = f"{plant}'s high-frequency gain"
    if fault is PoleFault.SKEW:
        return f"{gain} is not symmetric"
    return f"{gain} is {'negative' if problem.single_port else 'not positive definite'}"


def negative_real_part(problem: Problem, plant: int, level: float, frequency: float) -> str:
    where = at_frequency(frequency)
    return f"{of_plant(problem, plant)}the real part of G falls to {level:.6g} {where}"


def shortage(
    problem: Problem, plant: int, level: float, frequency: float, limits: Sequence[str] | None
) -> str:
    """`limits` hold the design back; None means that no bound or constraint plays any part."""
    text = (
        f"{of_plant(problem, plant)}even the best gains fall short by {-level:.6g} in the real "
        f"part of 1/G, {at_frequency(frequency)}"
    )
    if limits is None:
        return f"{text}; wider bounds will not help, so add a term with a positive real part there"
    return f"{text}; they are held back by {' and '.join(limits)}" if limits else text


def bound(name: str, upper: bool) -> str:
    return f"the {'upper' if upper else 'lower'} bound of {name}"


def no_design_passivates(reason: str | None) -> str:
    return f"no controller passivates: {reason}"


def zero_ifp(problem: Problem, frequency: float, derivative: bool) -> str:
    cause = "every stable loop " + ("is zero" if problem.single_port else "is singular")
    if derivative:
        cause = "every passivating controller has a derivative term, which makes the loop vanish"
    return f"{cause} {at_frequency(frequency)}, so no IFP index is above 0"
