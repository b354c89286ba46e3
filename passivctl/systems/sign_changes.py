"""Where a function of frequency changes its sign."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Reals

_HALVINGS = 64


def sign_changes(
    curve: Callable[[Reals], Reals], points: Reals, negative: NDArray[np.bool_]
) -> Reals:
    """A point between each two neighbours of which just one is `negative`, by bisection."""
    changes = np.flatnonzero(negative[1:] != negative[:-1])
    before, after = points[changes], points[changes + 1]
    for _ in range(_HALVINGS if len(changes) else 0):
        middle = (before + after) / 2
        unchanged = (curve(middle) < 0) == negative[changes]
        before, after = np.where(unchanged, middle, before), np.where(unchanged, after, middle)
    return after
