"""The paper's cross-check: a closed loop's passivity index from the KYP inequality."""

from __future__ import annotations

import math

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Reals
from passivctl.model.evidence import IndexKind
from passivctl.solver import sdp
from passivctl.solver.blocks import Block
from passivctl.solver.paper.balanced import BalancedRealisation, balanced
from passivctl.symbolic.matrices import RationalMatrix, each, entries
from passivctl.symbolic.pole_conditions import unstable_factors
from passivctl.symbolic.polynomials import Poly, paraconjugate, rational, to_float
from passivctl.symbolic.roots import is_hurwitz

_LARGEST_ORDER = 44


def kyp_index(closed: RationalMatrix, sampled: bool, kind: IndexKind) -> float | None:
    """The IFP or OFP index of G, numerically, by a route that the designs do not share.

    The OFP index is the IFP index of 1/G. None where the poles leave no index, where the order
    is past the budget, and where the solver fails.
    """
    if len(closed.num) != len(closed.num[0]) or closed.degree > _LARGEST_ORDER:
        return None
    function = closed if kind is IndexKind.IFP else closed.inverse()
    if function is None or function.degree > _LARGEST_ORDER:
        return None
    stable = _without_lossless_part(function.on_half_plane(sampled))
    system = None if stable is None else balanced(stable)
    if system is None or len(system.a) > _LARGEST_ORDER:
        return None
    terms = _inequality(system)
    answer = sdp.solve(np.eye(1, len(terms) - 1)[0], [Block(terms)])
    if answer.outcome is not sdp.Outcome.SOLVED or answer.point is None:
        return None
    scaled = float(answer.point[0])
    index = to_float(rational(scaled) * system.gain) if abs(scaled) > answer.tolerance else 0.0
    return index if math.isfinite(index) else None


def _without_lossless_part(function: RationalMatrix) -> RationalMatrix | None:
    """The stable, proper part; None unless the rest is lossless and so leaves the index alone.

    Poles on the boundary would leave the inequality no interior for the solver to start from.
    """
    boundary = Poly([1])
    for factor, power in unstable_factors(function.den):
        boundary *= factor**power
    den = function.den // boundary
    _, inverse, _ = boundary.xgcd(den)
    stable = each(lambda p: p * inverse % den + den * (p // function.den)[0], function.num)
    rest = function + RationalMatrix(each(lambda p: -p, stable), den)
    return RationalMatrix.lowest(stable, den) if _is_lossless(rest) else None


def _is_lossless(function: RationalMatrix) -> bool:
    """Whether F(s) + F(−s)ᵀ = 0 and (I + F)⁻¹ is stable: positive real, with no real part."""
    transposed = [list(column) for column in zip(*function.num, strict=True)]
    pairs = zip(entries(function.num), entries(transposed), strict=True)
    if any(p * paraconjugate(function.den) + paraconjugate(q) * function.den for p, q in pairs):
        return False
    scattered = function.shifted(fmpq(1)).inverse()
    return scattered is not None and is_hurwitz(scattered.den)


def _inequality(system: BalancedRealisation) -> Reals:
    """The terms of [[−AᵀP − PA, Cᵀ − PB], [C − BᵀP, D + Dᵀ − 2ν]] ⪰ 0, in ν and then in P.

    A is stable, so P ⪰ 0 follows.
    """
    states, ports = system.b.shape
    rows, columns = np.triu_indices(states)
    # Each term is built as M, to be M + Mᵀ.
    halves = np.zeros((len(rows) + 2, states + ports, states + ports))
    halves[0, states:] = np.hstack([system.c, system.d])
    halves[1, states:, states:] = -np.eye(ports)
    dynamics, unknowns = np.hstack([system.a, system.b]), np.arange(len(rows)) + 2
    halves[unknowns, rows] = -dynamics[columns]
    halves[unknowns, columns] = -dynamics[rows]
    # Fast and slow states get rows of one size, and so does each entry of P.
    speeds = np.concatenate([np.linalg.norm(system.a, axis=1), np.ones(ports)])
    terms: Reals = (halves + halves.transpose(0, 2, 1)) / np.sqrt(np.outer(speeds, speeds))
    terms[2:] /= np.linalg.norm(terms[2:], axis=(1, 2), keepdims=True)
    return terms
