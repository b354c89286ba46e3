"""Few terms with the same sum as many (Carathéodory), so that certificates stay short."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from passivctl.systems.arrays import Reals


def thinned(rows: Reals) -> Reals:
    """Weights of 0 or more, no more of them nonzero than `rows` has columns, that keep its sum."""
    count, width = rows.shape
    sizes = np.linalg.norm(rows, axis=1)
    units = rows / np.where(sizes > 0, sizes, 1)[:, None]
    weights = sizes.copy()
    kept: NDArray[np.intp] = np.zeros(0, np.intp)
    order = np.argsort(-sizes)
    for start in range(0, count, width):
        kept = np.append(kept, order[start : start + width])
        # Moving the weights along any of these leaves the sum as it is.
        moves = np.linalg.svd(units[kept])[0][:, width:].T
        for k, move in enumerate(moves):
            move = move * np.sign(move[np.abs(move).argmax()])
            falling = move > 1e-14 * move.max()
            room = np.divide(weights[kept], move, out=np.full(len(kept), np.inf), where=falling)
            spent = room.argmin()
            weights[kept] = np.maximum(weights[kept] - room[spent] * move, 0)
            weights[kept[spent]] = 0
            moves[k + 1 :] -= np.outer(moves[k + 1 :, spent], move / move[spent])
            moves[k + 1 :, spent] = 0
        kept = kept[weights[kept] > 0]
    return np.asarray(weights / np.where(sizes > 0, sizes, 1))
