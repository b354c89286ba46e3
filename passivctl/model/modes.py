"""Where a loop's modes lie, and what is wrong with a pole."""

from __future__ import annotations

from enum import Enum, IntEnum, auto


class ModeClass(IntEnum):
    """The worst place that any mode of a loop is in. A larger value is worse."""

    STABLE = auto()
    MARGINAL = auto()  # on the stability boundary
    UNSTABLE = auto()  # beyond it
    ILL_POSED = auto()  # at infinity


class PoleFault(Enum):
    """Why a pole keeps a function from being positive real."""

    UNSTABLE = "in the open right half plane"
    MULTIPLE = "repeated on the boundary"
    SKEW = "on the boundary, with a residue that is not Hermitian"
    NEGATIVE = "on the boundary, with a negative residue"
    UNBOUNDED = "within the band, where the real part falls without bound"


class Obstruction(Enum):
    """Why no loop in a set of gains is stable."""

    HIDDEN_MODE = "the plant hides a mode that is not stable"
    ILL_POSED = "the loop is ill posed"
    FIXED_MODE = "the loop has a mode that is not stable, and that no gain moves"
    SIGNS = "the coefficients of p_D on the half plane never share one sign"
