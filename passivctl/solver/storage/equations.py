"""Storage matrices in floating point, from Lyapunov and Riccati equations. A proof checks them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import arb_mat, ctx, fmpq
from scipy.linalg import schur, solve_continuous_lyapunov

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.matrix import Matrix
from passivctl.symbolic.axis import Span
from passivctl.symbolic.enclosure import BITS, balls, doubles, is_definite
from passivctl.symbolic.state_space.deflation import Deflated
from passivctl.systems.grids import grid_for
from passivctl.systems.real_part import hermitian
from passivctl.systems.state_space.coordinates import state_scales
from passivctl.systems.state_space.factored_response import FactoredResponse
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import ROUNDING

_ATTEMPTS = 3
_MARGIN = 0.3  # the share of the real part's excess that makes the inequality strict
_NEWTON_STEPS = 3
_TOLERATED = 0.7  # of the loss, in the equation's residual
_QUIET_STATE = 1e-6


class StorageEquations:
    """A system on the half plane, in the state E·x. The bilinear map keeps its storage matrices."""

    def __init__(self, system: Deflated) -> None:
        a, b, c, d = map(doubles, (system.a, system.b, system.c, system.d))
        if system.e is not None:
            a, c = _divided(system.a, system.e), _divided(system.c, system.e)
        if system.sampled:
            image = Realisation(a, b, c, [d]).bilinear()
            a, b, c, d = image.a, image.b, image.c, image.d
        self._found: dict[float, Matrix | None] = {}
        self._scales = scales = state_scales(a, b, c) if len(a) else np.ones(0)
        self.system = Realisation(
            a / scales[:, None] * scales, b / scales[:, None], c * scales, [d]
        )

    def _unscaled(self, p: Reals) -> Matrix:
        return Matrix((p + p.T) / 2 / self._scales / self._scales[:, None])

    def lyapunov(self) -> Matrix | None:
        """P with AᵀP + PA ≺ 0. Each state's loss is in proportion to its rate, for stiff models."""
        a = self.system.a
        rates = np.sqrt(np.abs(a).sum(axis=0) * np.abs(a).sum(axis=1))
        p = solve_continuous_lyapunov(a.T, -np.diag(rates)) if len(a) else a
        half = (p + p.T) @ a
        return self._unscaled(p) if is_definite(-half - half.T) else None

    @cached_property
    def grid(self) -> Reals:
        return grid_for(self.system.eigen.poles, np.zeros(0), Span(fmpq(0), None))

    @cached_property
    def _factored(self) -> FactoredResponse:
        return FactoredResponse(self.system, self.system.speed)

    def real_part(self, points: Reals) -> Complexes:
        return hermitian(self._factored.response(points) + self.system.d)

    def storage(self, level: float, worst: Sequence[float] = ()) -> Matrix | None:
        """P for the system less the level, whose real part is least near the `worst` points."""
        if level not in self._found:
            self._found[level] = self._storage(level, np.append(self.grid, worst))
        return self._found[level]

    def _storage(self, level: float, points: Reals) -> Matrix | None:
        a, b, c, d = self.system.a, self.system.b, self.system.c, self.system.d
        if (self.system.eigen.poles.real >= 0).any():
            return None
        loss, shift = None, level * np.eye(len(d))
        for _ in range(_ATTEMPTS):
            excess, axes = np.linalg.eigh(2 * (self.real_part(points) - shift))
            # A real part that touches 0 has no strict inequality there, whatever its noise says.
            if not (excess > (0 if level else ROUNDING * excess.max())).all():
                return None
            if not len(a):
                return Matrix(a)
            # The Riccati equation bears a loss xᵀWx that is below the excess at every frequency.
            states = self._factored.states(points) @ (axes / np.sqrt(excess)[:, None])
            motions = (np.abs(states) ** 2).sum(axis=2)
            if loss is not None and (motions @ loss).max() < 2 * _MARGIN:
                return None  # the last attempt failed for want of digits
            peaks = motions.max(axis=0)
            weights = 1 / (peaks + (_QUIET_STATE * peaks.max() or 1))
            loss = _MARGIN * weights / ((motions @ weights).max() or 1)
            gain = np.linalg.inv(d + d.T - 2 * shift).astype(float)
            closed = a - b @ gain @ c
            top, bottom = [closed, b @ gain @ b.T], [-c.T @ gain @ c - np.diag(loss), -closed.T]
            hamiltonian = np.block([top, bottom])
            if (p := _riccati(hamiltonian, self.system, gain, loss)) is not None:
                return self._unscaled(p)
            # A dip that the grid missed lies between two of the Hamiltonian's eigenvalues.
            crossings = np.unique(np.abs(np.linalg.eigvals(hamiltonian).imag))
            points = np.append(points, (crossings[1:] + crossings[:-1]) / 2)
        return None


def _divided(matrix: arb_mat, e: arb_mat) -> Reals:
    """matrix·E⁻¹, with a step of refinement where E is not diagonal."""
    divisor = doubles(e).T
    quotient = np.linalg.solve(divisor, doubles(matrix).T).T.astype(float)
    if np.count_nonzero(divisor) > len(divisor):
        with ctx.workprec(BITS):
            residual = doubles(matrix - balls(quotient) * e)
        return np.asarray(quotient + np.linalg.solve(divisor, residual.T).T)
    return quotient


def _riccati(hamiltonian: Reals, system: Realisation, gain: Reals, loss: Reals) -> Reals | None:
    """P with AᵀP + PA + (PB − Cᵀ)·gain·(BᵀP − C) + diag(loss) = 0, to well within the loss.

    It comes from the Hamiltonian's Schur form (Laub, 1979), and then Newton's method.
    """
    a, b, c, order = system.a, system.b, system.c, len(system.a)
    try:
        _, axes, stable = schur(hamiltonian, sort="lhp")
    except np.linalg.LinAlgError:
        return None
    if stable != order:
        return None
    p: Reals = np.linalg.solve(axes[:order, :order].T, axes[order:, :order].T)
    last = np.inf
    for _ in range(_NEWTON_STEPS + 1):
        p = (p + p.T) / 2
        half, feedback = p @ a, b.T @ p - c
        residual = half + half.T + feedback.T @ gain @ feedback + np.diag(loss)
        size = np.inf
        if np.isfinite(residual).all():
            size = np.linalg.eigvalsh(residual / np.sqrt(np.outer(loss, loss)))[-1]
        if size < _TOLERATED:
            return p
        if not size < last / 2:
            break
        last = size
        p = p + solve_continuous_lyapunov((a + b @ gain @ feedback).T, -residual)
    return None
