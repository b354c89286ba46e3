"""A large system's terms at 0 and at infinity, as a small exact function.

A controller may have poles there too, so what they demand depends on the gains.
"""

from __future__ import annotations

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Reals
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.polynomials import Poly, X, rational
from passivctl.systems.state_space.factored_response import schur_eigenvalues, separate
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.residues import SYMMETRIC, Scales
from passivctl.systems.state_space.rounding_tolerance import (
    CLUSTER,
    HARMLESS,
    HARMLESS_SPLIT,
    OVERFLOW,
    ROUNDING,
    STIFF,
    IllConditioned,
)


def at_origin(factored: Realisation, speed: float) -> tuple[Realisation, Realisation]:
    """A system in Schur form as the modes that only rounding keeps from 0, and the others."""
    poles, floor = schur_eigenvalues(factored.a), ROUNDING * speed
    chosen = np.abs(poles) <= CLUSTER * speed
    while True:
        cluster, others = separate(factored, chosen)
        # A double pole splits by the geometric mean of the rounding and of what couples its halves.
        radius = max(floor, CLUSTER * np.sqrt(speed * cluster.speed))
        closer = chosen & (np.abs(poles) <= radius)
        if (closer == chosen).all() and abs(poles[chosen].sum()) > floor * chosen.sum():
            closer = np.abs(poles) <= floor
        if (closer == chosen).all():
            break
        chosen = closer
    slowest = np.abs(poles[~chosen]).min(initial=np.inf)
    if abs(poles[chosen].sum()) > HARMLESS * slowest:
        raise IllConditioned(STIFF)
    if np.abs(poles[chosen]).max(initial=0) > HARMLESS_SPLIT * slowest:
        raise IllConditioned(STIFF)
    return cluster, others


def moments_of(cluster: Realisation, scales: Scales) -> list[Reals]:
    """The coefficients of 1/s, 1/s², … for modes that all lie at 0."""
    moments, left, right = [], cluster.c, cluster.b
    noise, coupling = scales.noise(left, right), np.float64(cluster.speed)
    blur = ROUNDING * scales.speed * np.linalg.norm(left) * np.linalg.norm(right)
    for k in range(len(cluster.a)):
        moment = left @ right
        if not np.isfinite(moment).all():
            raise IllConditioned(OVERFLOW)
        error = noise * coupling**k + (k * blur * coupling ** (k - 1) if k else 0)
        moments.append(moment * (not scales.is_nothing(moment, error, k + 1)))
        right = cluster.a @ right
    while moments and not moments[-1].any():
        moments.pop()
    return moments


def _denoised(polynomial: list[Reals], scales: Scales) -> list[Reals]:
    """Zero for each coefficient that is only what rounding left of the next higher one."""
    kept = [p.copy() for p in polynomial]
    for k, higher in enumerate(polynomial[1:]):
        lost = np.abs(kept[k]) <= ROUNDING * scales.speed * np.abs(higher)
        if (np.abs(kept[k]) > HARMLESS * scales.middle * np.abs(higher))[lost].any():
            raise IllConditioned(STIFF)
        kept[k][lost] = 0
    return kept


def exact_function(
    moments: list[Reals], polynomial: list[Reals], scales: Scales, units: Reals
) -> RationalMatrix:
    """The sum of the terms, with each row and each column multiplied by its port's unit."""
    coefficients = [
        _residue(matrix, scales) if abs(power) == 1 else _rational(matrix)
        for power, matrix in enumerate(
            [*reversed(moments), *_denoised(polynomial, scales)], -len(moments)
        )
    ]
    factors = list(enumerate(map(rational, units.tolist())))
    num = [
        [Poly([matrix[i][j] for matrix in coefficients]) * row * column for j, column in factors]
        for i, row in factors
    ]
    return RationalMatrix.lowest(num, X ** len(moments))


def _rational(matrix: Reals) -> list[list[fmpq]]:
    return [[rational(x) for x in row] for row in matrix.tolist()]


def _residue(matrix: Reals, scales: Scales) -> list[list[fmpq]]:
    """The matrix; made exactly symmetric, and of exactly its rank, if it is so but for rounding."""
    size, skew = np.abs(matrix).max(), np.abs(matrix - matrix.T).max()
    if len(matrix) == 1:
        return _rational(matrix)
    if skew > SYMMETRIC * size:
        scales.insist_on(skew, size)
        return _rational(matrix)
    values, vectors = np.linalg.eigh(matrix + matrix.T)
    kept = np.abs(values) > ROUNDING * size
    if kept[0] and values[0] < 0:
        scales.insist_on(-values[0], size)
    weights, rows = [rational(x / 2) for x in values[kept]], _rational(vectors[:, kept])
    return [
        [sum((w * a * b for w, a, b in zip(weights, p, q, strict=True)), fmpq(0)) for q in rows]
        for p in rows
    ]
