"""Constraints as plain arrays, which is how the solver adapters take them."""

from __future__ import annotations

from dataclasses import dataclass

from passivctl.model.arrays import Reals


@dataclass(frozen=True, eq=False)
class Block:
    """terms[0] + Σ xᵢ·terms[i + 1] lies in a cone.

    Vector terms: every entry is at least 0; or, with `second_order`, the first entry is at least
    the length of the rest. Symmetric matrix terms: the sum is positive semidefinite.
    """

    terms: Reals
    second_order: bool = False
