"""Few terms with the same sum as many (Carathéodory), so that certificates stay short."""

from __future__ import annotations

import numpy as np

from passivctl.model.arrays import Reals


def thinned(rows: Reals) -> Reals:
    """Weights of 0 or more, no more of them nonzero than `rows` has columns, that keep its sum.

    Each round thins the sums of a few groups of rows, and so drops half of the rows that are left.
    """
    sizes, width = np.linalg.norm(rows, axis=1), rows.shape[1]
    weights, kept = np.sign(sizes), np.argsort(-sizes)
    while len(kept := kept[weights[kept] > 0]) > width:
        count = min(len(kept), 2 * width)
        groups = np.arange(len(kept)) * count // len(kept)
        members = groups == np.arange(count)[:, None]
        weights[kept] *= _eliminated((members * weights[kept]) @ rows[kept])[groups]
    return np.asarray(weights)


def _eliminated(rows: Reals) -> Reals:
    """The same, one row at a time."""
    weights = np.linalg.norm(rows, axis=1)
    sizes = np.where(weights > 0, weights, 1)
    # Moving the weights along any of these leaves the sum as it is.
    moves = np.linalg.svd(rows / sizes[:, None])[0][:, rows.shape[1] :].T
    for k, move in enumerate(moves):
        move = move / move[np.abs(move).argmax()]
        falling = (move > 1e-14).nonzero()[0]
        spent = falling[(weights[falling] / move[falling]).argmin()]
        move /= move[spent]
        weights = np.maximum(weights - weights[spent] * move, 0)
        moves[k + 1 :] -= moves[k + 1 :, spent, None] * move
    return np.asarray(weights / sizes)
