"""The paper's programs as printed: monomial Gram matrices, and bisection for the IFP index.

They hold for one port on the whole axis, and lose their digits from about plant order 4. What
they return is a proposal, to be measured like any other.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from passivctl.model.arrays import Reals
from passivctl.model.problem import Problem
from passivctl.solver import sdp
from passivctl.solver.paper.unit_box import UnitBox
from passivctl.symbolic.loop import Loop
from passivctl.symbolic.paper.forms import AffineLoop
from passivctl.symbolic.polynomials import Poly, X, to_float
from passivctl.symbolic.region import Region

_LARGEST_DEGREE = 40
_BISECTIONS = 60
_RELATIVE_WIDTH = 1e-8
_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class _Forms:
    """One loop's polynomials in ω or y. Lists hold the terms of a function affine in the gains.

    Re G is weight·product/(real² + imaginary²), and Re 1/G is product/(weight·modulus). `weight`
    is 1, or in sampled time (1 + y²)^(d_D − d_N).
    """

    product: list[Poly]
    real: list[Poly]
    imaginary: list[Poly]
    modulus: Poly
    weight: Poly

    @staticmethod
    def of(loop: AffineLoop) -> _Forms:
        (even, odd), (real, imaginary) = loop.numerator_parts(), loop.denominator_parts()
        product = [even * a + odd * b for a, b in zip(real, imaginary, strict=True)]
        excess = loop.degree - loop.p_n.degree() if loop.sampled else 0
        return _Forms(product, real, imaginary, even * even + odd * odd, (1 + X * X) ** excess)


def epsilon(problem: Problem, loops: list[Loop], region: Region) -> float | None:
    """ε* of Lemmas 3 and 4. None where the programs do not apply, or are not solved."""
    box = UnitBox(region)
    squares = [_scalar([*each.product, Poly([-1])]) for each in _forms(problem, loops, box)]
    answer = _maximise_last(box, squares)
    if answer.outcome is not sdp.Outcome.SOLVED or answer.point is None:
        return None
    return float(answer.point[-1])


def ofp_design(problem: Problem, loops: list[Loop], region: Region) -> list[float] | None:
    """The point of the region that Theorem 3 or its sampled corollary gives, if any.

    The corollary's negative power of 1 + y² is multiplied out.
    """
    box = UnitBox(region)
    squares = [
        _scalar([*each.product, -each.weight * each.modulus])
        for each in _forms(problem, loops, box)
    ]
    return _design(box, _maximise_last(box, squares).point)


def ifp_design(problem: Problem, loops: list[Loop], region: Region) -> list[float] | None:
    """The point of the region that Theorem 2 or its sampled corollary gives, by bisection on γ.

    None if the solver finds no γ feasible, not even 0.
    """
    box = UnitBox(region)
    forms = _forms(problem, loops, box)

    def feasible(gamma: float) -> Reals | None:
        point = _maximise_last(box, [_matrix(each, gamma) for each in forms]).point
        return point if point is not None and point[-1] >= -_SLACK else None

    best = feasible(0.0)
    if best is None:
        return None
    low, high = 0.0, np.inf
    for _ in range(_BISECTIONS):
        gamma = max(1.0, 4 * low) if high == np.inf else (low + high) / 2
        if (point := feasible(gamma)) is None:
            high = gamma
        else:
            low, best = gamma, point
        if high - low <= _RELATIVE_WIDTH * max(low, 0.01):
            break
    return _design(box, best)


def _forms(problem: Problem, loops: Sequence[Loop], box: UnitBox) -> list[_Forms]:
    """Each loop's forms, or none at all where the programs do not apply."""
    if not problem.single_port or problem.band is not None or not box.region.consistent:
        return []
    affine = [AffineLoop.of(loop, box.mixtures) for loop in loops]
    if any(max(loop.degree, loop.p_n.degree()) > _LARGEST_DEGREE for loop in affine):
        return []
    return [_Forms.of(loop) for loop in affine]


def _maximise_last(box: UnitBox, squares: Sequence[sdp.Squares]) -> sdp.Solution:
    """Maximise the unknown that follows the gains."""
    if not squares:
        return sdp.Solution(sdp.Outcome.FAILED)
    return sdp.solve(np.eye(box.size + 1)[-1], box.blocks(), squares)


def _design(box: UnitBox, point: Reals | None) -> list[float] | None:
    return None if point is None else [to_float(x) for x in box.point(point[:-1].tolist())]


def _coefficients(terms: Sequence[Poly], count: int) -> Reals:
    return np.array([[to_float(term[k]) for k in range(count)] for term in terms])


def _scalar(terms: Sequence[Poly]) -> sdp.Squares:
    """The condition that an even polynomial, affine in the unknowns, be a sum of squares."""
    size = max(0, *(term.degree() for term in terms)) // 2 + 1
    powers = np.add.outer(range(size), range(size))
    weights = np.array([powers == k for k in range(2 * size - 1)], dtype=float)
    return sdp.Squares(_coefficients(terms, 2 * size - 1), [weights])


def _matrix(forms: _Forms, gamma: float) -> sdp.Squares:
    """Theorem 2's 3 x 3 matrix as a sum of squares, whose Gram matrix has least eigenvalue ≥ t.

    The last unknown is t, so γ is feasible when its maximum is at least 0. The second and third
    rows take the constant monomial alone: their diagonal entries, 1, allow no other.
    """
    corner = [forms.weight * term for term in forms.product]
    degrees = [term.degree() // 2 for term in corner]
    size = max(0, *degrees, *(term.degree() for term in (*forms.real, *forms.imaginary))) + 1
    scalar = _scalar([*corner, -Poly([1, 0] * size)])
    equations = len(scalar.values[0])
    weights = np.zeros((equations + 2 * size + 3, size + 2, size + 2))
    weights[:equations, :size, :size] = scalar.weights[0]
    pinned = [(i, j) for i in (size, size + 1) for j in range(size)]
    pinned += [(size, size), (size + 1, size + 1), (size, size + 1)]
    for k, (i, j) in enumerate(pinned, equations):
        weights[k, i, j] += 0.5
        weights[k, j, i] += 0.5
    borders = [gamma * _coefficients([*p, Poly()], size) for p in (forms.real, forms.imaginary)]
    identity = np.zeros((len(scalar.values), 3))
    identity[0, :2], identity[-1, :2] = 1, -1
    return sdp.Squares(np.hstack([scalar.values, *borders, identity]), [weights])
