"""Checks of a model's structure: a regular pencil, and what its form claims."""

from __future__ import annotations

import random
from typing import Any

import numpy as np
from flint import nmod, nmod_mat

from passivctl.model.matrix import Matrix
from passivctl.spec.data.forms import Claim

_ROUNDING = 1e-10
_ALWAYS_EXACT = 60
_PRIMES = (2**61 - 1, 2**62 - 57)


def is_identity(matrix: Matrix) -> bool:
    values = matrix.values
    if np.count_nonzero(values) != len(values) or (values.diagonal() != 1).any():
        return False
    return matrix.nonzeros == {(k, k): 1 for k in range(len(values))}


def is_regular(e: Matrix, a: Matrix) -> bool:
    """Whether det(sE − A) is other than zero for some s. Rounding never makes the answer no.

    A determinant that is not zero at a random s, modulo a prime, is not zero. One that is zero for
    two primes is zero, but for a chance below 1e-28 (Schwartz and Zippel).
    """
    order = a.shape[0]
    if order > _ALWAYS_EXACT and _is_plainly_regular(e.values, a.values):
        return True
    draw = random.Random(0)
    for prime in _PRIMES:
        pencil = nmod_mat(order, order, prime)
        for matrix, weight in ((e, draw.randrange(prime)), (a, -1)):
            for place, entry in matrix.nonzeros.items():
                if entry.denominator % prime == 0:
                    return True  # Left to the analysis, which then says what it finds.
                pencil[place] += nmod(weight * entry.numerator, prime) / entry.denominator
        if pencil.rank() == order:
            return True
    return False


def _is_plainly_regular(e: Any, a: Any) -> bool:
    """Whether sE − A, with its rows and columns scaled, is far from singular at one of a few s."""
    from scipy.linalg.lapack import dgecon, dgetrf

    with np.errstate(all="ignore"):
        for s in abs(a).max() / abs(e).max() * np.array([1.234, 1.234e-4, 1.234e4, 1.234e-8]):
            pencil = (s * e - a) / (abs(s * e) + abs(a)).max(axis=1, keepdims=True)
            pencil /= abs(pencil).max(axis=0)
            if not np.isfinite(pencil).all():
                return False
            if dgecon(dgetrf(pencil)[0], abs(pencil).sum(axis=0).max())[0] > 1e-13:
                return True
    return False


def broken(claim: Claim) -> str | None:
    """How the matrix fails the claim by more than rounding, in words; None if it does not."""
    values = claim.matrix.values
    if not np.isfinite(values).all() or not values.any():
        return None
    values = values / abs(values).max()
    if claim.symmetry:
        misfit = abs(values - claim.symmetry * values.T)
        if misfit.max() > _ROUNDING:
            row, column = np.argwhere(misfit == misfit.max())[0] + 1
            kind = "symmetric" if claim.symmetry > 0 else "skew-symmetric"
            return f"{claim.subject} is not {kind} (see row {row}, column {column})"
    if claim.semidefinite:
        try:
            np.linalg.cholesky(values + values.T + _ROUNDING * len(values) * np.eye(len(values)))
        except np.linalg.LinAlgError:
            return f"{claim.subject} is not positive semidefinite"
    return None
