"""State coordinates that do not depend on the units in which a model was written."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import matrix_balance

from passivctl.model.arrays import Reals
from passivctl.symbolic.enclosure import power_of_two


def reached(links: NDArray[np.bool_], start: ArrayLike) -> NDArray[np.bool_]:
    """The states that the starting ones lead to, where links[i, j] leads from j to i."""
    found, new = np.array(start, bool), np.array(start, bool)
    while new.any() and not found.all():
        new = links[:, new].any(axis=1) & ~found
        found |= new
    return found


def state_scales(a: Reals, b: Reals, c: Reals) -> Reals:
    """Scales that even out A; and B against C in each group of states that A keeps apart."""
    sizes = np.abs(a)
    # Balancing passes over a state whose row or column is empty, as an integrator's is.
    rates = np.sqrt(sizes * sizes.T).max(axis=1)
    bare = np.flatnonzero(rates == 0)
    sizes[bare, bare] = np.median(rates[rates > 0]) if rates.any() else 1
    scales: Reals = matrix_balance(sizes, permute=False, separate=True)[1][0]
    links, pending = (a != 0) | (a.T != 0), np.ones(len(a), bool)
    while pending.any():
        group = reached(links, links[pending.argmax()] | (np.arange(len(a)) == pending.argmax()))
        pending &= ~group
        driven = np.abs(b[group] / scales[group, None]).max()
        seen = np.abs(c[:, group] * scales[group]).max()
        if driven and seen:
            scales[group] *= power_of_two(np.sqrt(driven) / np.sqrt(seen))
    return scales
