"""Why a question was left open."""

from __future__ import annotations

NO_METHOD = "no method applies to this question at this size"
NOT_CONFIRMED = "the exact check did not bear out the search"
ROUNDING = (
    "the answer turns on the rounding of an irrational constant: with other last digits it "
    "changes. Write terms that should cancel so that they do, as 2 for sqrt(2)^2, or leave a margin"
)
NEAR_ROOT = (
    "the answer turns on the rounding of an irrational constant: a root that is not stable cancels "
    "against a delay with the exact constant alone"
)
NO_DESIGN = "no design was found whose index could be measured in a double"
NO_INVERSE = "the plant has no inverse"
NO_DOUBLE = "the index does not fit a double; choose other units"
IRRATIONAL_GAINS = (
    "only irrational gains could cancel a pole of the controller that is not stable; "
    "move that pole, or give it a term of its own"
)
THIN_SET = "the gains that the poles allow form too thin a set to find one of them"
STALLED = "the search stalled before its bounds met; the optimum lies between them"
BLURRED = "doubles cannot resolve this index to six digits; --prove solves it exactly"
SIGN_OF_OFP = "the best OFP index is too close to 0 to tell its sign"
SIGN_OF_REAL_PART = "the real part of G is too close to 0 to tell its sign"
MODES = "doubles cannot tell on which side of the boundary a mode lies; --prove solves it exactly"
NONE_STABLE_FOUND = (
    "the best design meets the condition on the real part but is not stable, and no stable one "
    "that meets it was found"
)
BEST_NOT_STABLE = (
    "the loop at these gains is not stable, and no stable one with this index was found"
)
PAPER_FAILED = "the paper's program, as printed, gave no design; try --method sos"

NO_WITNESS = "the search points to an unstable loop, but no witness could be confirmed"
CONSTRAINED_BOX = (
    "the box holds unstable loops, and none was found that meets the constraints, "
    "but they could not be ruled out; narrower bounds would settle it"
)
MULTI_PORT_BOX = (
    "with several ports the loop's poles are not affine in the gains, and the model is too large "
    "to decide the whole box; every controller that was tried is stable"
)


def beyond_doubles(error: Exception) -> str:
    return f"{error}; --prove solves it in exact arithmetic"


def because_of_passivity(reason: str | None) -> str:
    return f"passivity is undecided: {reason}"


def best_stable_found(unstable: bool, whole_axis: bool) -> str:
    cause = "the best design for the band is not stable" if unstable else "the search stalled"
    if unstable and whole_axis:
        cause = "the best design is on or next to the stability boundary"
    return f"{cause}; this is the best stable one found, and the optimum lies between the bounds"


def paper_falls_short(optimum: float | None) -> str:
    reason = "the paper's program, as printed, falls short of the optimum"
    return (
        reason if optimum is None else f"{reason}, which is about {optimum:.7g}; try --method sos"
    )


def no_admissible_gains(certain: bool) -> str:
    if certain:
        return "no gains in the box meet every constraint"
    return "the constraints leave too thin a set to find gains in; write it as an equality"
