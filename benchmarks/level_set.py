"""The IFP index by the Hamiltonian level-set iteration, in plain NumPy: the peer to beat.

Boyd and Balakrishnan, and Bruinsma and Steinbuch, Systems & Control Letters 15 and 14 (1990), with
the least real part in place of the largest gain. It takes the model to be stable.
"""

from __future__ import annotations

import numpy as np

_TOLERANCE = 1e-7


def ifp_index(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> float:
    order, identity = len(a), np.eye(len(a))

    def least(frequencies: np.ndarray) -> float:
        g = c @ np.linalg.solve(1j * frequencies[:, None, None] * identity - a, b) + d
        return float(np.linalg.eigvalsh(g + g.conj().swapaxes(1, 2)).min() / 2)

    # The start is the least of 0, infinity and the sharpest resonance.
    poles = np.linalg.eigvals(a)
    sharpest = np.abs(poles[np.argmax(np.abs(poles.imag / poles.real / poles))])
    best = min(least(np.array([0, sharpest])), np.linalg.eigvalsh(d + d.T)[0] / 2)
    blocks = np.zeros((2 * order, 2 * order))
    blocks[:order, :order], blocks[order:, order:] = a, -a.T
    columns, rows = np.vstack([b, -c.T]), np.hstack([c, b.T])
    while True:
        level = best - _TOLERANCE * abs(best)
        hamiltonian = blocks - columns @ np.linalg.solve(d + d.T - 2 * level * np.eye(len(d)), rows)
        zeros = np.linalg.eigvals(hamiltonian)
        crossings = np.sort(
            zeros.imag[(np.abs(zeros.real) < 1e-7 * np.abs(zeros)) & (zeros.imag > 0)]
        )
        if len(crossings) < 2 or (lower := least((crossings[1:] + crossings[:-1]) / 2)) >= level:
            return best
        best = lower
