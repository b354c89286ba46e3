"""Which side of the axis poles are on, where rounding may have carried them across it.

`speed` is the size of the numbers that A was made from.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import eig, get_lapack_funcs

from passivctl.systems.arrays import Complexes, Reals
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import (
    CLUSTER,
    EPSILON,
    HARMLESS,
    HARMLESS_SPLIT,
    ROUNDING,
    SENSITIVE,
    STIFF,
    IllConditioned,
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


def rightmost_unstable(system: Realisation) -> complex | None:
    """The rightmost pole unless it is stable. One within rounding of the axis is put on it."""
    if not len(system.a):
        return None
    poles, left, right = eig(system.a, left=True)
    first, sizes = poles.real.argmax(), np.abs(poles)
    near = np.abs(poles.real) <= ROUNDING * system.speed
    # A pole's distance from the axis is weighed against its frequency; one at 0 has none.
    slowest = sizes <= HARMLESS_SPLIT * np.median(sizes)
    scales = np.where(slowest, sizes[~slowest].min(initial=np.inf), np.abs(poles.imag))
    marginal = poles[near & (np.abs(poles.real) <= HARMLESS * scales)]
    if near[first] and not len(marginal):
        raise IllConditioned(STIFF)
    if near[first]:
        return complex(0, marginal[marginal.real.argmax()].imag)
    growing = poles[first].real > 0
    if growing and len(marginal):
        return complex(poles[first])
    margins = np.abs(poles.real * (left.conj() * right).sum(axis=0))
    judged = [first] if growing else slice(None)
    for pole in doubtful(poles[judged], margins[judged], system.speed):
        if could_resonate(system.a, system.speed, pole.imag):
            # The halves of a double pole on the axis lie to either side of it.
            halves = poles[np.abs(poles - pole) <= 10 * abs(pole.real)]
            centred = abs(halves.real.mean()) <= HARMLESS * scales[poles == pole][0]
            if not (centred and abs(pole.real) <= CLUSTER * system.speed):
                raise IllConditioned(SENSITIVE)
            return complex(0, halves.imag.mean())
    return complex(poles[first]) if growing else None
