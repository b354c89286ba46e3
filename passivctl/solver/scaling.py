"""A region in floating point, with its box scaled to [−1, 1] and its constraints to size 1."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.evidence import ConstraintCut
from passivctl.solver.blocks import Block
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.symbolic.region import Region
from passivctl.systems.evaluation import to_doubles

Terms = TypeVar("Terms", Reals, Complexes)

_NULL = 1e-13


@dataclass(frozen=True, eq=False)
class _Rule:
    """frameᵀ·M·frame for a constraint M ⪰ 0, in scaled variables."""

    name: str
    frame: Reals
    terms: Reals

    def cut(self, weight: float, direction: Reals) -> ConstraintCut:
        vector = self.frame @ direction
        size = np.abs(vector).max()
        entries = tuple(Fraction(repr(x)) for x in (vector / size).tolist())
        return ConstraintCut(Fraction(weight) * Fraction(size) ** 2, self.name, entries)


class ScaledRegion:
    """The variables u in [−1, 1], with coordinate = centre + radius·u."""

    def __init__(self, region: Region) -> None:
        self.centre = [(low + high) / 2 for low, high in region.box]
        self._radius = [(high - low) / 2 for low, high in region.box]
        self._map = np.diag([1, *map(to_float, self._radius)])
        self._map[0, 1:] = [to_float(x) for x in self.centre]
        self._rules = [
            self._rule(rule.name, np.array([to_doubles(term.tolist()) for term in rule.terms]))
            for rule in region.inequalities
            if not rule.constant
        ]

    def _rule(self, name: str, terms: Reals) -> _Rule:
        terms = np.nan_to_num(self.terms(terms))
        diagonal = np.abs(np.einsum("tii->ti", terms)).max(axis=0)
        frame = np.diag(np.where(diagonal > 0, diagonal, 1) ** -0.5)
        # A direction in which every term vanishes would leave the solver no interior.
        _, sizes, axes = np.linalg.svd(np.concatenate(frame @ terms @ frame), full_matrices=False)
        if 0 < (rank := np.sum(sizes > _NULL * sizes[0])) < len(frame):
            frame = frame @ axes[:rank].T
        return _Rule(name, frame, frame.T @ terms @ frame)

    def terms(self, terms: Terms, axis: int = 0) -> Terms:
        """Terms affine in the coordinates, along the axis, as terms in u."""
        mapped = np.tensordot(self._map, terms, (1, axis)).astype(terms.dtype, copy=False)
        return np.moveaxis(mapped, 0, axis)

    def free_gains(self, variables: Reals) -> list[fmpq]:
        clipped = np.clip(variables, -1, 1).tolist()
        parts = zip(self.centre, self._radius, clipped, strict=True)
        return [centre + radius * rational(u) for centre, radius, u in parts]

    def variables(self, free_gains: Sequence[fmpq]) -> Reals:
        parts = zip(free_gains, self.centre, self._radius, strict=True)
        return np.array([to_float((x - centre) / radius) for x, centre, radius in parts])

    def blocks(self, margin: float = 0) -> list[Block]:
        """The constraints and then the box, over u and one more variable t: each ≥ margin·t."""
        count = len(self.centre)
        blocks = []
        for rule in self._rules:
            size = rule.terms.shape[1]
            terms = np.concatenate([rule.terms, [-margin * np.eye(size)]])
            blocks.append(Block(terms[:, 0] if size == 1 else terms))
        sides = np.vstack([np.ones(2 * count), np.hstack([np.eye(count), -np.eye(count)])])
        return [*blocks, Block(np.vstack([sides, np.full(2 * count, -margin)]))] if count else []

    def cuts(self, multipliers: Sequence[Reals]) -> Iterator[ConstraintCut]:
        """The cuts that the multipliers of `blocks` stand for."""
        for rule, multiplier in zip(self._rules, multipliers, strict=False):
            weights, directions = np.linalg.eigh(np.atleast_2d(multiplier))
            for weight, direction in zip(weights, directions.T, strict=True):
                if weight > 0:
                    yield rule.cut(float(weight), direction)

    def violations(self, free_gains: Sequence[fmpq], allowance: float) -> list[ConstraintCut]:
        """A cut for each constraint that the gains miss by more than the allowance."""
        weights = np.append(1, self.variables(free_gains))
        found = []
        for rule in self._rules:
            values, directions = np.linalg.eigh(np.tensordot(weights, rule.terms, 1))
            if values[0] < -allowance:
                found.append(rule.cut(1.0, directions[:, 0]))
        return found
