"""A system less its lossless poles at real points of the boundary, in ball arithmetic.

Such a pole leaves no storage function whose inequality is strict. Taking out the one at infinity
from 1/G is what imposing PB = Cᵀ does for a strictly proper G.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

from flint import arb_mat, ctx, fmpq, fmpq_mat

from passivctl.symbolic.definite import negative_direction
from passivctl.symbolic.enclosure import BITS, doubles
from passivctl.symbolic.linear_algebra import identity, kernel
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.state_space.descriptor import Descriptor


@dataclass(frozen=True, eq=False)
class Deflated:
    """E, A, B, C and D of what is left, where E is regular, or None for I.

    It has the same Hermitian part on the boundary, and is positive real exactly when the system
    is. `poles` are the finite ones that were taken out; `hides` says that a mode there cancelled.
    """

    e: arb_mat | None
    a: arb_mat
    b: arb_mat
    c: arb_mat
    d: arb_mat
    sampled: bool
    poles: tuple[int, ...] = ()
    hides: bool = False


@dataclass(frozen=True)
class ActivePole:
    """A pole that leaves no index, at this `place` or at infinity."""

    place: int | None


def real_boundary(sampled: bool) -> tuple[int, ...]:
    return (1, -1) if sampled else (0,)


def in_balls(system: Descriptor, sampled: bool) -> Deflated:
    """A system whose E is regular, with nothing taken out."""
    with ctx.workprec(BITS):
        e = None if system.e == identity(system.order) else arb_mat(system.e)
        a, b, c, d = map(arb_mat, (system.a, system.b, system.c, system.d))
    return Deflated(e, a, b, c, d, sampled)


@lru_cache(maxsize=4)
def deflated(system: Descriptor, sampled: bool) -> Deflated | ActivePole | None:
    """None where the index is above 2, or a mode on the boundary is defective."""
    if system.split is None:
        return None
    proper, slope = system.split
    if any(slope.entries()) and (sampled or not _is_lossless(slope)):
        return ActivePole(None)
    found = in_balls(proper, sampled)
    for place in real_boundary(sampled):
        pencil = proper.a - proper.e * place
        right = kernel(pencil)[0]
        if not right.ncols():
            continue
        left = kernel(pencil.transpose())[0].transpose()
        mass = left * proper.e * right
        if mass.rank() < mass.nrows():
            return None
        left = mass.solve(left)
        residue = proper.c * right * (left * proper.b)
        if not _is_lossless(residue * (place or 1)):
            return ActivePole(place)
        # The modes lose their input, and move to a stable place: z = 0, or s = −(a typical rate).
        step = fmpq(place) if sampled else _rate(proper)
        with ctx.workprec(BITS):
            onto = arb_mat(proper.e * right)
            found = replace(
                found,
                a=found.a - onto * arb_mat(left * proper.e * step),
                b=found.b - onto * arb_mat(left * proper.b),
                # R/(z − 1) is the lossless R·(z + 1)/(z − 1)/2, less R/2; and likewise at −1.
                d=found.d - arb_mat(residue * fmpq(place, 2)),
                poles=(*found.poles, place),
                hides=found.hides or residue.rank() < mass.nrows(),
            )
    return found


def _is_lossless(residue: fmpq_mat) -> bool:
    return residue == residue.transpose() and negative_direction(residue) is None


def _rate(system: Descriptor) -> fmpq:
    """Any number above 0 would do; one among the system's own rates keeps it well scaled."""
    a, e = (abs(doubles(matrix)) for matrix in (system.a, system.e))
    rate = float((a * a.T).sum() / ((e * e.T).sum() or 1)) ** 0.5
    return rational(rate if 0 < rate < 1e300 else 1.0)
