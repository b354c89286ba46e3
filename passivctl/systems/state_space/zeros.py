"""A plant's unstable zeros, found without its inverse, whose fastest poles can drown the rest."""

from __future__ import annotations

import numpy as np

from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import CLUSTER

_PLAINLY_RIGHT = 1e-2  # the real part, beside the zero's size
_BESIDE = 1e-3
_SINGULAR = 1e-4  # the determinant at a zero, beside that at a point so far from it
_TRIES = 3


def plain_unstable_zero(system: Realisation) -> complex | None:
    """A zero of moderate size, well inside the right half plane, that direct solves bear out."""
    sizes = np.abs(system.eigen.poles)
    sizes = sizes[sizes > CLUSTER * system.speed]
    if len(system.polynomial) > 1 or len(set(system.d.shape)) > 1 or not len(sizes):
        return None
    # These are the zeros' inverse distances from the shift, whatever the feedthrough.
    shift = 1.137 * float(np.exp(np.log(sizes).mean()))
    resolvent = np.linalg.inv(shift * np.eye(len(system.a)) - system.a)
    left, right = system.c @ resolvent, resolvent @ system.b
    values = np.linalg.eigvals(
        resolvent - right @ np.linalg.solve(system.d + left @ system.b, left)
    )
    zeros = shift - 1 / values[(values != 0) & (values.imag >= 0)].astype(complex)
    moderate = (np.abs(zeros) > sizes.min()) & (np.abs(zeros) < 10 * system.speed)
    zeros = zeros[moderate & (zeros.real > _PLAINLY_RIGHT * np.abs(zeros))]
    for zero in zeros[np.argsort(np.abs(zeros))[:_TRIES]].tolist():
        at, beside = (abs(np.linalg.det(system.at(s))) for s in (zero, zero * (1 + _BESIDE)))
        if at < _SINGULAR * beside:
            return complex(zero)
    return None
