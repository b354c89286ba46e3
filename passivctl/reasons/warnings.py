"""What a user should know before relying on a result."""

from __future__ import annotations

POLE = "a pole is within rounding of the stability boundary"
ZERO = "a zero of the plant is within rounding of the stability boundary"
LEVEL = "the least real part is within rounding of 0"

NEARLY_ZERO = (
    "the least real part is so near 0 that the verdict could hinge on the last digits of the data; "
    "--prove settles it exactly"
)
NO_KYP = "no KYP cross-check: it needs the whole axis, a moderate order and a solved program"
ILL_POSED = "the loop is ill posed: G is positive real, but the loop cannot be built"


def last_digits(what: str) -> str:
    return (
        f"the verdict hinges on the last digits of the data: {what}. It is exact for the numbers "
        "as given, but a lossless or marginal model that was rounded to doubles can land on either "
        "side; write it with its structure kept, or add its real damping"
    )


def taken_for_exact(what: str) -> str:
    return (
        f"{what} and was taken to lie there, so the verdict could hinge on the last digits of the "
        "data; --prove settles it exactly"
    )


def method_unused(method: str) -> str:
    return (
        f"--method {method} covers one port, the whole axis and moderate orders; "
        "frequency exchange was used"
    )


def no_decimal(name: str) -> str:
    return f"{name} has no short decimal form here; use the exact fraction that is given"
