"""The best weights for some cuts: a matrix game, solved by the simplex method.

Thousands are solved for one problem, each with a few columns, so a call to a library's solver
would cost more than all the rest.
"""

from __future__ import annotations

import numpy as np

from passivctl.model.arrays import Reals

_TOLERANCE = 1e-13
_PIVOT = 1e-11


def solve_game(matrix: Reals) -> tuple[Reals, Reals]:
    """Weights on the columns that make the largest entry of their sum least; and the weights on
    the rows that show it. Entries lie between −1 and 1, and each set of weights sums to 1.
    """
    rows, columns = matrix.shape
    if columns == 1:
        return np.ones(1), (np.arange(rows) == matrix.argmax()).astype(float)
    table = np.zeros((columns + 1, rows + columns + 1))
    table[:-1, :rows], table[:-1, rows:-1] = 2 - matrix.T, np.eye(columns)
    table[:-1, -1], table[-1, :rows] = 1, -1
    basis = np.arange(rows, rows + columns)
    for _ in range(20 * columns):
        entering = table[-1, :-1].argmin()
        column = table[:, entering].copy()
        *pivots, cost = column.tolist()
        pairs = enumerate(zip(table[:-1, -1].tolist(), pivots, strict=True))
        ratios = [(value / pivot, k) for k, (value, pivot) in pairs if pivot > _PIVOT]
        if cost > -_TOLERANCE or not ratios:
            break
        _, leaving = min(ratios)
        row = table[leaving] / column[leaving]
        table -= column[:, None] * row
        table[leaving], basis[leaving] = row, entering
    weights, mixture = table[-1, rows:-1].clip(0), np.zeros(rows + columns)
    mixture[basis] = table[:-1, -1].clip(0)
    return weights / (weights.sum() or 1), mixture[:rows] / (mixture[:rows].sum() or 1)
