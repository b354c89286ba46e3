"""What doubles can settle, and what may be taken for zero."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes

Value = TypeVar("Value")

EPSILON = float(np.finfo(float).eps)
ROUNDING = 500 * EPSILON
"""A result this small beside the numbers that made it cannot be told from zero."""
CLUSTER = 3e-7
"""Rounding splits a double pole by about the square root of that."""
HARMLESS = 1e-9
"""Nothing is taken for zero unless it is also this small beside the model's slow behaviour.

In a stiff or badly scaled model, rounding is large enough to swallow what decides the verdict.
"""
HARMLESS_SPLIT = 1e-3
"""The same for the distance between the two halves of a double pole."""

SENSITIVE = "the model's poles or zeros are too sensitive for floating point"
STIFF = "the model's time scales are too far apart for floating point"
HIDDEN_SIGN = "rounding hides the sign of the real part"
OVERFLOW = "the model's numbers overflow a double"


class IllConditioned(Exception):
    """Doubles cannot settle the question. The message says why."""


BEYOND_DOUBLES = (IllConditioned, np.linalg.LinAlgError)


def near_axis(poles: Complexes, speed: float) -> NDArray[np.bool_]:
    """The poles that cannot be told from the axis, where A is made of numbers of this size."""
    return np.asarray(np.abs(poles.real) <= ROUNDING * speed)


def once(compute: Callable[[], Value]) -> Callable[[], Value]:
    """A computation that keeps its result, or its failure: each question would meet it again."""
    outcome: list[Value | Exception] = []

    def recall() -> Value:
        if not outcome:
            try:
                outcome.append(compute())
            except BEYOND_DOUBLES as error:
                outcome.append(error)
        if isinstance(known := outcome[0], Exception):
            raise known
        return known

    return recall
