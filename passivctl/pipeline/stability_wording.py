"""Why a box is not stable, or was not decided, in plain words."""

from __future__ import annotations

import cmath
from collections.abc import Sequence

from flint import fmpq

from passivctl.model.problem import Problem
from passivctl.model.result import Stability, Verdict
from passivctl.pipeline.places import located
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.polynomials import Poly, fraction
from passivctl.symbolic.roots import complex_roots
from passivctl.systems.value_set.witness import Witness

CONSTRAINED = "the constraints rule out every unstable loop of the box"
UNCONFIRMED = "the search points to an unstable loop, but no witness could be confirmed"


def undecided(problem: Problem) -> Stability:
    if problem.single_port:
        reason = (
            "the box holds unstable loops, and none was found that meets the constraints, "
            "but they could not be ruled out; narrower bounds would settle it"
        )
    else:
        reason = (
            "with several ports the loop's poles are not affine in the gains, so the whole box "
            "is not decided; every controller that was tried is stable"
        )
    return Stability(Verdict.UNDECIDED, reason=reason)


def refuted(problem: Problem, plant: int, gains: Sequence[fmpq], reason: str) -> Stability:
    """The verdict no, not yet proved. `plant` counts from 0."""
    return Stability(
        Verdict.NO,
        exact_witness={p.name: fraction(g) for p, g in zip(problem.parameters, gains, strict=True)},
        reason=reason,
        plant=plant + 1 if len(problem.plants) > 1 else None,
    )


def fault(problem: Problem, pole: complex) -> str:
    """What is wrong with a loop that has this pole; infinity means that it is ill posed."""
    subject = "at these gains the loop" if problem.parameters else "the system"
    if cmath.isinf(pole):
        if problem.sampled:
            return f"{subject} is ill posed: it is not causal, or 1 + G0*C vanishes at infinity"
        return f"{subject} is ill posed: 1 + G0*C vanishes at infinity"
    return f"{subject} has a pole at {located(problem, pole)}"


def exact_fault(problem: Problem, loop: Loop, witness: Witness) -> str:
    """What is wrong with the loop at the witness."""
    if witness.end is not None:
        return (
            "a pole touches the stability boundary at one point only, which lies next to these "
            "gains and has no short exact form"
        )
    if (hidden := loop.plant.unstable_hidden) is not None:
        place = located(problem, _worst_root(hidden, loop.sampled))
        return f"the plant hides a mode at {place}, which no controller can move"
    modes = loop.characteristic(witness.gains)
    text = fault(problem, cmath.inf if modes is None else _worst_root(modes, loop.sampled))
    if witness.isolated:
        text += "; on the line of gains that was searched it is unstable at this one point only"
    return text


def _worst_root(poly: Poly, sampled: bool) -> complex:
    """The least stable root. A real part that cannot be told from 0 is 0."""
    roots = [root for root, _ in complex_roots(poly)]
    poles = [complex(0 if 0 in root.real else float(root.real), float(root.imag)) for root in roots]
    return max(poles, key=abs if sampled else lambda pole: pole.real)
