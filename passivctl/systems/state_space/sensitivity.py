"""Which side of the axis poles are on, where rounding may have carried them across it.

`speed` is the size of the numbers that A was made from.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.linalg import get_lapack_funcs

from passivctl.model.arrays import Complexes, Reals
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import (
    EPSILON,
    ROUNDING,
    SENSITIVE,
    IllConditioned,
    near_axis,
)

_SUSPECTS = 3
_BACKWARD_ERROR = 10 * EPSILON  # of an eigenvalue solve, beside the size of A


def could_resonate(a: Reals, speed: float, frequency: float) -> bool:
    """Whether rounding could put a pole at this point of the axis."""
    shifted = (1j * frequency or 0.0) * np.eye(len(a)) - a
    factorise, estimate = get_lapack_funcs(("getrf", "gecon"), (shifted,))
    return not estimate(factorise(shifted)[0], speed)[0] > _BACKWARD_ERROR


def doubtful(poles: Complexes, margins: Reals, speed: float) -> Complexes:
    """The few poles that rounding is likeliest to have carried across the axis, if any.

    A pole's margin is its distance from there over its condition number.
    """
    chosen = (margins <= ROUNDING * speed) & (poles.imag >= 0)
    ranked = poles[chosen][np.argsort(margins[chosen])]
    return np.asarray(np.unique(np.append(ranked[:_SUSPECTS], np.sort(ranked)[-1:])))


def rightmost_unstable(system: Realisation, is_marginal: Callable[[], bool]) -> complex | None:
    """A pole that is not stable, the rightmost where doubles can tell; None if all are stable.

    A pole within rounding of the axis is put on it only if `is_marginal` finds that the exact
    data has one there. Otherwise this raises IllConditioned.
    """
    pole, certain = _rightmost(system, 0.0)
    if certain:
        return pole
    if is_marginal():
        return complex(0, pole.imag if pole and abs(pole.imag) > ROUNDING * system.speed else 0)
    # Fast poles drown slow ones in A, and are drowned by them in its inverse.
    inverse = np.linalg.inv(system.a).astype(float)
    spread = np.abs(inverse) @ system.sizes @ np.abs(inverse)
    slow = Realisation(inverse, system.b, system.c, system.polynomial, spread).balanced()
    border = float(np.sqrt(system.speed / slow.speed))
    views = (system, border), (slow, 1 / border)
    (fast_pole, fast_certain), (slow_pole, slow_certain) = (_rightmost(*view) for view in views)
    if fast_pole and fast_certain:
        return fast_pole
    if slow_pole and slow_certain:
        return 1 / slow_pole.conjugate()
    seen = sum(int((np.abs(part.eigen.poles) >= least).sum()) for part, least in views)
    if fast_certain and slow_certain and seen == len(inverse):
        return None
    near = pole is not None and near_axis(np.array([pole]), system.speed).all()
    raise IllConditioned("a pole is within rounding of the boundary" if near else SENSITIVE)


def _rightmost(system: Realisation, least: float) -> tuple[complex | None, bool]:
    """Of the poles of at least this size, one that is not surely stable; and if it surely grows.

    Where there is none, that is certain.
    """
    eigen, speed = system.eigen, system.speed
    kept = (np.abs(eigen.poles) >= least) & (eigen.poles.imag >= 0)
    poles, margins = eigen.poles[kept], (np.abs(eigen.poles.real) / eigen.conditions)[kept]
    if not len(poles):
        return None, True
    first, near = poles.real.argmax(), near_axis(poles, speed)
    if near[first]:
        return complex(poles[first]), False
    growing = poles[first].real > 0
    judged = [first] if growing else slice(None)
    for pole in doubtful(poles[judged], margins[judged], speed):
        # Beside a pole on the axis, the sharper test is whether this one could come halfway there.
        halfway = pole.real / 2 * np.eye(len(system.a)) if growing and near.any() else 0
        if could_resonate(system.a - halfway, speed, pole.imag):
            return complex(pole), False
    return complex(poles[first]) if growing else None, True
