"""Why a loop is not stable, or none in a set of gains is."""

from __future__ import annotations

import cmath
from collections.abc import Sequence

from passivctl.model.modes import Obstruction
from passivctl.model.problem import Problem
from passivctl.reasons.locations import in_own_variable, located, of_plant, subject

CONSTRAINED = "the constraints rule out every unstable loop of the box"
TOUCHES = (
    "a pole touches the stability boundary at one point only, which lies next to these gains and "
    "has no short exact form"
)
ISOLATED = "; on the line of gains that was searched it is unstable at this one point only"


def unstable_poles(problem: Problem, poles: Sequence[complex]) -> str:
    """Poles given in s, one of each conjugate pair: how many, and where the worst is."""

    def growth(pole: complex) -> float:
        return abs(in_own_variable(problem, pole)) if problem.sampled else pole.real

    worst = located(problem, max(poles, key=growth))
    growing = [pole for pole in poles if pole.real > 0 and cmath.isfinite(pole)]
    count = sum(2 if pole.imag else 1 for pole in growing)
    if count < 2:
        return (
            f"1 unstable pole at {worst}"
            if count
            else f"a pole at {worst}, on the stability boundary"
        )
    return f"{count} unstable poles, {'the worst ' * (len(set(growing)) > 1)}at {worst}"


def unstable_loop(problem: Problem, modes: Sequence[complex] | None) -> str:
    """What is wrong with a loop that has these modes; None means that it is ill posed."""
    member = "at these values the port" if problem.port else "at these gains the loop"
    loop = member if problem.parameters else "the system"
    if modes is not None:
        return f"{loop} has {unstable_poles(problem, modes)}"
    if problem.port:
        return f"{loop} is not causal" if problem.sampled else f"{loop} has no response"
    causes = ["it is not causal"] * problem.sampled + [
        "1 + G0*C vanishes at infinity" if problem.single_port else "(I + G0*C)^-1 is not proper"
    ]
    return f"{loop} is ill posed: {', or '.join(causes)}"


def hidden_mode(problem: Problem, plant: int, modes: Sequence[complex]) -> str:
    where = ", ".join(dict.fromkeys(located(problem, mode) for mode in modes[:4]))
    text = f"{subject(problem)} hides a mode that is not stable, at {where}"
    lasting = "" if problem.port else ", and no controller can move it"
    return f"{of_plant(problem, plant)}{text}: it cancels out of the transfer function{lasting}"


def never_stable(
    problem: Problem, plant: int, cause: Obstruction, modes: Sequence[complex], passive_only: bool
) -> str:
    """Why no loop is stable; or, if `passive_only`, no loop that is positive real."""
    if cause is Obstruction.HIDDEN_MODE:
        return hidden_mode(problem, plant, modes)
    loops = (
        f"{of_plant(problem, plant)}every admissible loop" + " that is positive real" * passive_only
    )
    if cause is Obstruction.SIGNS:
        return f"{loops} has a pole on or beyond the stability boundary, or is ill posed"
    if cause is Obstruction.ILL_POSED:
        return f"{loops} is ill posed (1 + G0*C vanishes at infinity)"
    why = (
        "the gains that passivity allows cannot move it"
        if passive_only
        else "a pole of the controller meets a zero of the plant there, or its gain is held at 0"
    )
    return f"{loops} has a pole at {located(problem, modes[0])}, so none is stable; {why}"


def unstable_zero(problem: Problem, plant: int) -> str:
    return (
        f"{of_plant(problem, plant)}a zero of the plant or a pole of the controller lies beyond "
        "the stability boundary, and is a zero of every stable loop; move it"
    )


def edge_of_stability(name: str) -> str:
    return f"the edge of stability, which a 0.01% change in {name} crosses"
