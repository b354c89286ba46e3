"""Results built by hand, for tests of what is done with them."""

import math
from dataclasses import replace
from fractions import Fraction

from passivctl.model.result import (
    Index,
    Limit,
    Optimum,
    Passivity,
    RangeEnd,
    Ranges,
    Result,
    Stability,
    Status,
    Verdict,
    Violation,
    Violations,
)
from passivctl.model.systems import DesignedController, Ratio

HALF = Fraction(1, 2)

INDEX = Index(
    value=0.65840989,
    upper=0.65840991,
    exact_parameters={"kp": Fraction("0.516009123456"), "ki": HALF},
    frequency=2.5,
    stable=True,
    proved=True,
    method="sos",
    controller=DesignedController(
        ((Ratio((HALF, Fraction(2)), (Fraction(1), Fraction(1))),),), None
    ),
)

DESIGN = Result(
    file="loops/motor.yaml",
    name="motor",
    status=Status.SOLVED,
    design=True,
    stability=Stability(Verdict.NO, True, exact_witness={"kp": Fraction(0), "ki": HALF}),
    passivity=Passivity(Verdict.YES, True, epsilon=84.0),
    ifp=INDEX,
    ofp=replace(INDEX, value=-0.25, upper=-0.2499999),
)

DIPS = Result(
    file="loops/dips.yaml",
    name="dips",
    status=Status.SOLVED,
    port=True,
    stability=Stability(Verdict.YES, True),
    passivity=Passivity(Verdict.NO, True),
    violations=Violations(
        (
            Violation(100 * math.pi, 120 * math.pi, -0.0021, 110 * math.pi),
            Violation(4000 * math.pi, math.inf, -math.inf, 4000 * math.pi),
        ),
        proved=True,
    ),
)

SPRING = Result(
    file="loops/spring.yaml",
    name="spring",
    status=Status.SOLVED,
    design=True,
    port=True,
    stability=Stability(Verdict.YES, True),
    passivity=Passivity(Verdict.YES, True),
    violations=Violations(proved=True),
    optimum=Optimum(
        Verdict.YES,
        69.5156,
        69.51561,
        {"Kd": Fraction("69.5156")},
        (Limit("passive", 41.3),),
        proved=True,
        objective="Kd",
    ),
    ranges=Ranges(
        "Kd",
        stable=(),
        passive=((1.0, 69.5156),),
        required=((0.0, 2.0), (5.0, 5.0)),
        proved=True,
        ends=(RangeEnd("passive", 69.5156, "the real part turns negative", 41.3, True),),
    ),
)


def with_optimum(**fields):
    """`SPRING`, with these fields of its optimum changed."""
    return replace(SPRING, optimum=replace(SPRING.optimum, **fields))


def with_index(**fields):
    """`DESIGN`, with these fields of its IFP index changed."""
    return replace(DESIGN, ifp=replace(INDEX, **fields))
