"""Rigorous bounds from floating point: on a definite matrix, and on the solution of a system.

Each takes any approximate factor, and bounds its residual with every rounding allowed for
(Rump, "Verification methods", Acta Numerica 19, 2010).
"""

from __future__ import annotations

import numpy as np
from flint import arb_mat, fmpq, fmpq_mat
from numpy.typing import NDArray

from passivctl.symbolic.linear_algebra import identity, joined, part
from passivctl.symbolic.polynomials import rational

Doubles = NDArray[np.float64]

BITS = 128
"""The working precision of balls."""
_EPSILON = 2.0**-52
_UNDERFLOW = 1e-300
_REFINEMENTS = 4
_SHARP = 1e-20  # an error this small beside the solution is refined no further
_POWER_STEPS = 3
_LEAST_WEIGHT = 1e-3


def doubles(matrix: fmpq_mat | arb_mat) -> Doubles:
    """The entries, or their midpoints, each to its last digit."""
    numbers = np.array(arb_mat(matrix).entries(), float)
    return numbers.reshape(matrix.nrows(), matrix.ncols())


def balls(values: Doubles) -> arb_mat:
    rows, columns = values.shape
    return arb_mat(rows, columns, values.ravel().tolist())


def rationals(values: Doubles) -> fmpq_mat:
    """The doubles, exactly."""
    rows, columns = values.shape
    return fmpq_mat(rows, columns, list(map(rational, values.ravel().tolist())))


def power_of_two(sizes: Doubles) -> Doubles:
    """The nearest powers of two, by which scaling is exact; 1 for a size that is 0 or no number."""
    usable = np.isfinite(sizes) & (sizes > 0)
    return np.asarray(np.ldexp(1.0, np.round(np.log2(np.where(usable, sizes, 1))).astype(int)))


def equilibration(sizes: Doubles) -> tuple[Doubles, Doubles]:
    """Factors for the rows and the columns, after which each has a largest entry near 1."""
    rows, columns = np.ones(len(sizes)), np.ones(sizes.shape[1])
    for _ in range(8):
        even = rows[:, None] * sizes * columns
        down, across = (power_of_two(np.sqrt(even.max(axis=k, initial=0))) for k in (1, 0))
        rows, columns = rows / down, columns / across
        if (down == 1).all() and (across == 1).all():
            break
    return rows, columns


def is_definite(middle: Doubles, radius: Doubles | float = 0.0) -> bool:
    """True only if every symmetric matrix within the radius and rounding of `middle` is ≻ 0."""
    size = len(middle)
    if not (np.diag(middle) > 0).all():
        return False
    scales = 1 / power_of_two(np.sqrt(np.diag(middle)))
    even = scales[:, None] * middle * scales
    blur = np.linalg.norm(scales[:, None] * (np.abs(radius) + _UNDERFLOW) * scales)
    shift = 4 * ((size + 4) * _EPSILON * 2 * size + blur)
    try:
        factor = np.linalg.cholesky(even - shift * np.eye(size))
    except np.linalg.LinAlgError:
        return False
    residual = even - shift * np.eye(size) - factor @ factor.T
    rounding = (size + 4) * _EPSILON * ((factor**2).sum() + np.linalg.norm(even) / size + shift)
    return not size or bool(1.5 * (np.linalg.norm(residual) + rounding + blur) < shift)


def balls_are_definite(matrix: arb_mat, retry: bool = True) -> bool:
    """True only if every symmetric matrix in the balls is positive definite."""
    middle = doubles(matrix)
    radius = np.array([entry.rad() for entry in matrix.entries()], float).reshape(middle.shape)
    if is_definite(middle, radius):
        return True
    if not (retry and (np.diag(middle) > 0).all() and np.isfinite(middle).all()):
        return False
    # A congruence that nearly gives I shows eigenvalues that are too small for doubles to prove.
    scales = 1 / np.sqrt(np.diag(middle))
    values, vectors = np.linalg.eigh(scales[:, None] * middle * scales)
    if values[0] < -len(values) * _EPSILON * values[-1]:
        return False
    turn = balls(scales[:, None] * vectors / np.sqrt(np.abs(values) + _EPSILON))
    return balls_are_definite(turn.transpose() * matrix * turn, retry=False)


def enclose_solution(
    real: fmpq_mat, imag: fmpq_mat, right: fmpq_mat
) -> tuple[fmpq_mat, fmpq_mat, fmpq] | None:
    """The real and imaginary parts of (real + j·imag)⁻¹·right, and how far an entry may be out.

    None if doubles cannot show that the matrix is regular.
    """
    first, second = doubles(real), doubles(imag)
    middle = np.block([[first, -second], [second, first]])
    rows, columns = equilibration(np.abs(middle))
    even, size = rows[:, None] * middle * columns, len(middle)
    try:
        inverse = np.linalg.inv(even)
    except np.linalg.LinAlgError:
        return None
    rounding = (size + 4) * _EPSILON * np.abs(even) + _UNDERFLOW * np.outer(rows, columns)
    defect = np.abs(np.eye(size) - inverse @ even) + np.abs(inverse) @ rounding
    # The error is at most left_over + defect·error. Any weights that the defect shrinks bound it.
    weights = np.ones(size)
    for _ in range(_POWER_STEPS):
        weights = defect @ weights + _LEAST_WEIGHT * weights.max(initial=0)
    if not (defect @ weights < 0.4 * weights).all():
        return None
    # The real and the imaginary parts stand side by side, so that each matrix is applied once.
    count, zero = right.ncols(), right * 0
    target, unit = joined([right, zero]), identity(count)
    times_j, solution = joined([None, unit], [-unit, None]), target * 0
    residual = np.vstack(np.hsplit(doubles(target), 2))
    for _ in range(_REFINEMENTS):
        step = columns[:, None] * (inverse @ (rows[:, None] * residual))
        if not np.isfinite(step).all():
            return None
        solution += rationals(np.hstack(np.vsplit(step, 2)))
        missed = target - real * solution - imag * solution * times_j
        residual = np.vstack(np.hsplit(doubles(missed), 2))
        left_over = np.abs(inverse) @ (rows[:, None] * (np.abs(residual) + _UNDERFLOW))
        share = (left_over / weights[:, None]).max(initial=0)
        error = 2 * share * (columns * weights).max(initial=0) + _UNDERFLOW
        if error < _SHARP * np.abs(doubles(solution)).max(initial=0):
            break
    x, y = (part(solution, range(size // 2), range(k, k + count)) for k in (0, count))
    return (x, y, rational(error)) if np.isfinite(error) else None
