"""Poles on or beyond the boundary that no gain moves, judged by their residues."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.modes import PoleFault
from passivctl.symbolic.axis import Axis
from passivctl.symbolic.polynomials import to_float
from passivctl.systems.real_part import least_real_part
from passivctl.systems.state_space.realisation import Realisation
from passivctl.systems.state_space.rounding_tolerance import (
    HARMLESS,
    HARMLESS_SPLIT,
    ROUNDING,
    STIFF,
    IllConditioned,
    near_axis,
)

SYMMETRIC = 1e-9
_NEGLIGIBLE = 1e-12
_PLAIN_FLAW = 1e-4


@dataclass(frozen=True)
class Scales:
    """The sizes in a system whose ports are scaled to a typical response of 1.

    `slowest` and `middle` are those of its poles that are not at 0.
    """

    speed: float
    slowest: float
    middle: float
    inputs: float
    outputs: float

    def noise(self, left: Reals | Complexes, right: Reals | Complexes) -> float:
        """What rounding can leave of the residue left·right of modes that are really hidden."""
        through = np.linalg.norm(left) * self.inputs + self.outputs * np.linalg.norm(right)
        return _NEGLIGIBLE * float(through)

    def insist_on(self, flaw: float, size: float) -> None:
        """Raises IllConditioned if rounding could have made this flaw in a residue."""
        if flaw <= min(ROUNDING * self.speed / self.slowest, _PLAIN_FLAW) * size:
            raise IllConditioned("rounding hides whether an undamped mode is passive")

    def is_nothing(self, coefficient: Reals | Complexes, error: float, order: int = 1) -> bool:
        """Whether a pole's term of this order is rounding. IllConditioned if it could matter."""
        size = np.abs(coefficient).max()
        if size > error:
            return False
        share = HARMLESS if order == 1 else HARMLESS_SPLIT**2
        if size > share * self.middle * np.float64(self.slowest) ** (order - 1):
            raise IllConditioned("the model is too badly scaled for floating point")
        return True


@dataclass(frozen=True, eq=False)
class BoundaryModes:
    """`lossless` poles add nothing to the real part; `faults` leave no index."""

    lossless: list[float]
    hidden: list[complex]
    faults: list[tuple[PoleFault, complex]]


def judge(boundary: Realisation, scales: Scales, axis: Axis) -> BoundaryModes:
    """Raises IllConditioned if doubles cannot judge some pole, and no other is plainly unstable."""
    eigen = boundary.eigen
    poles, left, right = eigen.poles, boundary.c @ eigen.vectors, eigen.inverse @ boundary.b
    found, floor = BoundaryModes([], [], []), ROUNDING * scales.speed
    pending, doubt = poles.imag >= 0, None
    edges = [to_float(edge) for edge in (axis.outer.low, axis.outer.high) if edge]
    for pole in poles[np.argsort(-poles.real)]:
        together = pending & (np.abs(poles - pole) <= min(100 * floor, 100 * HARMLESS * abs(pole)))
        if not together.any():
            continue
        pending &= ~together
        residue: Complexes = (left[:, together] @ right[together]).astype(complex)
        size, noise = np.abs(residue).max(), scales.noise(left[:, together], right[together])
        repeat = np.abs(left[:, together] * (poles[together] - pole) @ right[together]).max()
        skew, least = residue - residue.conj().T, least_real_part(residue[None])[0]
        faint = size <= noise and repeat <= noise * scales.speed
        beyond = pole.real > 0 and not near_axis(pole, scales.speed)
        if beyond and not faint:
            found.faults.append((PoleFault.UNSTABLE, complex(pole)))
        elif beyond:
            doubt = "doubles cannot tell whether a mode beyond the stability boundary cancels"
        elif abs(pole.real) > HARMLESS * abs(pole):
            doubt = STIFF
        elif faint and scales.is_nothing(residue, noise):
            found.hidden.append(complex(pole))
        elif not repeat <= max(SYMMETRIC * abs(pole), 100 * floor) * size:
            found.faults.append((PoleFault.MULTIPLE, 1j * pole.imag))
            doubt = doubt if axis.whole else "a repeated pole or zero lies in the band"
        elif np.abs(skew).max() > SYMMETRIC * size and not scales.is_nothing(skew, noise):
            scales.insist_on(np.abs(skew).max(), size)
            found.faults.append(
                (PoleFault.SKEW if axis.whole else PoleFault.UNBOUNDED, 1j * pole.imag)
            )
            if any(abs(pole.imag - edge) <= HARMLESS * edge for edge in edges):
                doubt = "an undamped pole or zero lies on an edge of the band"
        elif axis.whole and least < -SYMMETRIC * size:
            scales.insist_on(-least, size)
            found.faults.append((PoleFault.NEGATIVE, 1j * pole.imag))
        else:
            found.lossless.append(float(pole.imag))
    if doubt and not any(fault is PoleFault.UNSTABLE for fault, _ in found.faults):
        raise IllConditioned(doubt)
    return found
