"""Semidefinite programs, through picos and cvxopt: the one module that imports them."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
import picos

from passivctl.model.arrays import Complexes, Reals
from passivctl.solver.blocks import Block

_ITERATIONS = 60
# Tolerances, each with its factorisation. cvxopt wanders off when it cannot meet a tolerance, so
# a looser one follows. QR is the more accurate; LDL copes with redundant equations and unknowns.
_ATTEMPTS = ((1e-9, "qr"), (1e-7, "qr"), (1e-7, "ldl"))


class Outcome(Enum):
    """What the solver says of its own work. It is never a verdict."""

    SOLVED = auto()
    INEXACT = auto()  # it stopped short of its tolerances, and the point is its last one
    NO_OPTIMUM = auto()  # infeasible or unbounded
    FAILED = auto()


_OUTCOMES = {
    picos.modeling.solution.PS_FEASIBLE: Outcome.SOLVED,
    picos.modeling.solution.PS_UNKNOWN: Outcome.INEXACT,
    picos.modeling.solution.PS_INFEASIBLE: Outcome.NO_OPTIMUM,
    picos.modeling.solution.PS_UNBOUNDED: Outcome.NO_OPTIMUM,
}


@dataclass(frozen=True, eq=False)
class Solution:
    """`point` is finite, and present when the outcome is SOLVED (to `tolerance`) or INEXACT."""

    outcome: Outcome
    point: Reals | None = None
    tolerance: float = np.inf


@dataclass(frozen=True, eq=False)
class Squares:
    """A sum of squares as equations on Gram matrices Q_b ⪰ 0, one for each of `weights`.

    For each k, values[0, k] + Σ xᵢ·values[i + 1, k] = Σ_b trace(weights[b][k]·Q_b).
    Each weights[b][k] is symmetric.
    """

    values: Reals
    weights: Sequence[Reals]


@dataclass(frozen=True, eq=False)
class Gram:
    """A sum of squares matched at nodes, where row k of `basis` is φ_k.

    Some real Q ⪰ 0 has values[0, k] + Σ xᵢ·values[i + 1, k] = Re φ_k*·Q·φ_k at every node. With
    `border` c and `corner` μ, affine in x in the same way, [[Q, c], [cᵀ, μ]] ⪰ 0 as well.
    """

    basis: Complexes
    values: Reals
    border: Reals | None = None
    corner: Reals | None = None

    def squares(self) -> Squares:
        nodes, size = self.basis.shape
        products = np.einsum("ki,kj->kij", self.basis.conj(), self.basis).real
        if self.border is None or self.corner is None:
            return Squares(self.values, [products])
        weights = np.zeros((nodes + size + 1, size + 1, size + 1))
        weights[:nodes, :size, :size] = products
        weights[nodes:, size, :] += np.eye(size + 1) / 2
        weights[nodes:, :, size] += np.eye(size + 1) / 2
        return Squares(np.column_stack([self.values, self.border, self.corner]), [weights])


def maximise(
    objective: Reals, blocks: Sequence[Block], grams: Sequence[Gram | Squares] = ()
) -> Reals | None:
    """The solver's best x for objective·x, exact or not. None if it offers no finite point."""
    return solve(objective, blocks, grams).point


def solve(
    objective: Reals, blocks: Sequence[Block], grams: Sequence[Gram | Squares] = ()
) -> Solution:
    """Maximise objective·x. Prints nothing, and turns the solver's exceptions into FAILED."""
    squares = [gram.squares() if isinstance(gram, Gram) else gram for gram in grams]
    data = [objective, *(block.terms for block in blocks)]
    data += [array for each in squares for array in (each.values, *each.weights)]
    if not all(np.isfinite(array).all() for array in data):
        return Solution(Outcome.FAILED)
    best = Solution(Outcome.FAILED)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        for tolerance, factorisation in _ATTEMPTS:
            answer = _attempt(objective, blocks, squares, tolerance, factorisation)
            if answer.outcome in (Outcome.SOLVED, Outcome.NO_OPTIMUM):
                return answer
            if best.outcome is Outcome.FAILED:
                best = answer
    return best


def _attempt(
    objective: Reals,
    blocks: Sequence[Block],
    squares: Sequence[Squares],
    tolerance: float,
    factorisation: str,
) -> Solution:
    program, holder = _dual(objective, blocks, squares) if squares else _primal(objective, blocks)
    try:
        solution = program.solve(
            solver="cvxopt",
            primals=None,
            verbosity=-1,
            max_iterations=_ITERATIONS,
            cvxopt_kktsolver=factorisation,
            **{"*_tol": tolerance},
        )
    except (ArithmeticError, ValueError):
        return Solution(Outcome.FAILED)
    outcome = _OUTCOMES.get(solution.problemStatus, Outcome.FAILED)
    if outcome not in (Outcome.SOLVED, Outcome.INEXACT):
        return Solution(outcome)
    point = np.array(holder.dual if squares else holder.value, dtype=float).ravel()
    if not np.isfinite(point).all():
        return Solution(Outcome.FAILED)
    return Solution(outcome, point, tolerance if outcome is Outcome.SOLVED else np.inf)


def _columns(terms: Reals) -> Any:
    """A matrix with each term flattened into a column."""
    return picos.Constant(np.ascontiguousarray(terms.reshape(len(terms), -1).T, dtype=float))


def _in_cone(entries: Any, shape: tuple[int, ...], second_order: bool = False) -> Any:
    if len(shape) == 2 and shape[0] > 1:
        return entries.reshaped(shape) >> 0
    return abs(entries[1:]) <= entries[0] if second_order else entries >= 0


def _primal(objective: Reals, blocks: Sequence[Block]) -> tuple[Any, Any]:
    """The program as it stands, and its unknown."""
    program, x = picos.Problem(), picos.RealVariable("x", len(objective))
    for block in blocks:
        entries = _columns(block.terms[:1]) + _columns(block.terms[1:]) * x
        program.add_constraint(_in_cone(entries, block.terms.shape[1:], block.second_order))
    program.set_objective("max", _columns(objective) * x)
    return program, x


def _dual(objective: Reals, blocks: Sequence[Block], squares: Sequence[Squares]) -> tuple[Any, Any]:
    """The dual program, and the equation whose multiplier is x.

    It has one unknown for each equation, where the primal has one for each entry of each Gram
    matrix. picos's own `dualize` would keep those entries as unknowns.
    """
    program, parts = picos.Problem(), []
    for k, each in enumerate(squares):
        moments = picos.RealVariable(f"y{k}", each.values.shape[1])
        for weights in each.weights:
            program.add_constraint(_in_cone(_columns(weights) * moments, weights.shape[1:]))
        parts.append(_columns(each.values).T * moments)
    for k, block in enumerate(blocks):
        shape = block.terms.shape[1:]
        variable = picos.SymmetricVariable if len(shape) == 2 else picos.RealVariable
        multiplier = variable(f"z{k}", shape).vec
        program.add_constraint(_in_cone(multiplier, shape, block.second_order))
        parts.append(_columns(block.terms).T * multiplier)
    lagrangian = picos.sum(parts)
    program.set_objective("min", lagrangian[0])
    return program, program.add_constraint(-lagrangian[1:] == _columns(objective).T)
