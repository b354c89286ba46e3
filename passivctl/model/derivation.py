"""The polynomials of one problem, as text that is ready to show."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Formula:
    """One exact expression, in Python syntax and in LaTeX."""

    python: str
    latex: str


@dataclass(frozen=True)
class LoopDerivation:
    """One plant's loop in the paper's class. `degrees` are the paper's d_N and d_D.

    `parts` holds pNe, pNo, pDe and pDo, or p1 to p4. `first_column` is None where the table is
    too large, and then one of `notes` says so.
    """

    p_n: Formula
    p_d: Formula
    degrees: tuple[int, int]
    parts: Mapping[str, Formula]
    first_column: tuple[Formula, ...] | None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class TransferDerivation:
    """Any port or loop, G = p_N/p_D, and its characteristic polynomial, hidden modes included.

    `p_n` has a row for each output and a column for each input.
    """

    p_n: tuple[tuple[Formula, ...], ...]
    p_d: Formula
    characteristic: Formula
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Derivation:
    """One loop for each plant.

    `variable` is that of the parts: w or y, unless a gain has it. Without parts, it is s or z.
    """

    name: str
    sampled: bool
    variable: Formula
    loops: tuple[LoopDerivation | TransferDerivation, ...]
