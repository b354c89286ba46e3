"""A large system, parted by where its poles lie, and checked against direct solves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.modes import PoleFault
from passivctl.symbolic.axis import Axis
from passivctl.symbolic.enclosure import power_of_two
from passivctl.symbolic.matrices import RationalMatrix
from passivctl.symbolic.polynomials import Poly, rational, to_float
from passivctl.systems.real_part import hermitian
from passivctl.systems.state_space.direct_solve import DirectSolve
from passivctl.systems.state_space.factored_response import (
    FactoredResponse,
    in_schur_form,
    schur_eigenvalues,
    separate,
    spread_over,
)
from passivctl.systems.state_space.origin import at_origin, exact_function, moments_of
from passivctl.systems.state_space.realisation import Realisation, static
from passivctl.systems.state_space.residues import BoundaryModes, Scales, judge
from passivctl.systems.state_space.rounding_tolerance import (
    CLUSTER,
    EPSILON,
    ROUNDING,
    SENSITIVE,
    STIFF,
    IllConditioned,
    near_axis,
)
from passivctl.systems.state_space.sensitivity import could_resonate, doubtful

_CHECKED = 1e-7
_TRUSTED = 1e-11
_RIGID_BODY = 12  # states


@dataclass(frozen=True, eq=False)
class Decomposition:
    """A system as `exact` + `rest` + `boundary`.

    `boundary` holds the modes that are not stable where the axis cares, and `poles` says what they
    are. `sizes` is each port's typical response. The constant term is out by up to `noise`.
    """

    exact: RationalMatrix
    rest: FactoredResponse
    boundary: FactoredResponse
    poles: BoundaryModes
    sizes: Reals
    noise: Reals
    reference: DirectSolve

    def at(self, point: float) -> Complexes:
        s, points = 1j * point, np.array([point])
        exact = np.array([[_horner(entry, s) for entry in row] for row in self.exact.num])
        modal = self.rest.response(points)[0] + self.boundary.response(points)[0]
        return np.asarray(modal + exact / np.complex128(s) ** self.exact.den.degree())

    def error(self, point: float, real_part: bool) -> Reals:
        """How far each entry of the value, or just of its Hermitian part, may be out.

        That is the worst case; or where the worst case is large, what a direct solve shows.
        """
        worst, trusted = self.rest.error(point), _TRUSTED * _by_entry(self.sizes)
        if (worst <= trusted).all():
            return worst
        direct, error = self.reference.at(point)
        missed = self.at(point) - direct
        measured = 2 * np.abs(hermitian(missed) if real_part else missed) + error
        return np.asarray(np.fmin(worst, np.maximum(measured, trusted)))


def decompose(system: Realisation, axis: Axis, reference: DirectSolve) -> Decomposition:
    """`reference` gives the same function from the model's own data."""
    system, apart = system.connected()
    speed = system.speed
    if plain := _plainly_stable(system, apart, reference):
        return plain
    cluster, others = at_origin(in_schur_form(system), speed)
    poles = schur_eigenvalues(others.a)
    points = spread_over(poles if len(poles) else np.array([speed or 1]), 3)
    sizes = _port_sizes(np.array([reference.at(point)[0] for point in points.tolist()]))
    units = power_of_two(np.sqrt(sizes))
    even = system.in_units(units)
    scales = Scales(
        speed, points[0], points[1], float(np.linalg.norm(even.b)), float(np.linalg.norm(even.c))
    )
    moments = moments_of(cluster.in_units(units), scales)

    chosen = _matter(poles, speed, axis)
    boundary, rest = separate(others, chosen)
    judged = judge(boundary.in_units(units), scales, axis)
    judged.hidden.extend(_not_stable(apart))
    unseen = len(cluster.a) - sum(map(np.linalg.matrix_rank, moments))
    if unseen > _RIGID_BODY and schur_eigenvalues(cluster.a).any():
        # A few very fast poles have drowned all the others.
        raise IllConditioned(STIFF)
    if unseen > 0:
        judged.hidden.append(0j)
    found = Decomposition(
        exact_function(moments, even.polynomial, scales, units),
        FactoredResponse(rest, speed),
        FactoredResponse(boundary, speed),
        judged,
        sizes,
        ROUNDING * speed * np.abs(system.polynomial[1:2] or [0 * system.d])[0],
        reference,
    )
    unstable = [pole for fault, pole in judged.faults if fault is PoleFault.UNSTABLE]
    suspects = [unstable[0].imag] if unstable else _suspects(found.rest, speed, axis)
    if any(could_resonate(others.a, speed, point) for point in suspects):
        raise IllConditioned(SENSITIVE)
    points = spread_over(np.array(unstable), 2)[:1] if unstable else points
    # Beside the poles that were moved to 0, direct solves show whether the data had them there.
    beside = 10 * np.abs(schur_eigenvalues(cluster.a)).max(initial=0)
    if beside and _has_digits(reference, float(beside)):
        _check(found, float(beside))
    for point in filter(None, points):
        _check(found, float(point))
    return found


def _plainly_stable(
    system: Realisation, apart: Realisation, reference: DirectSolve
) -> Decomposition | None:
    """The usual case, which needs no Schur form: proper, with every pole far from doubt."""
    if len(system.polynomial) > 1 or not len(system.a):
        return None
    if not (-system.eigen.poles.real > CLUSTER * system.speed * system.eigen.conditions).all():
        return None
    modes = FactoredResponse(system, system.speed)
    if not modes.diagonal:
        return None
    constant = [[Poly([rational(x)]) for x in row] for row in system.d.tolist()]
    return Decomposition(
        RationalMatrix(constant, Poly([1])),
        modes,
        FactoredResponse(static(system.d), system.speed),
        BoundaryModes([], _not_stable(apart), []),
        _port_sizes(modes.response(spread_over(modes.poles, 3)) + system.d),
        0 * system.d,
        reference,
    )


def _port_sizes(values: Complexes) -> Reals:
    """For each port, the median size of its response at three points."""
    sizes = np.sort(np.where(np.isfinite(values), np.abs(values), 0), axis=0)[1]
    return np.asarray(np.where(sizes.diagonal() > 0, sizes.diagonal(), sizes.max(axis=1)))


def _nearest(poles: Complexes, axis: Axis) -> Reals:
    """For each pole, the nearest point on the part of the axis that counts."""
    high = np.inf if axis.outer.high is None else to_float(axis.outer.high)
    return np.asarray(np.clip(np.abs(poles.imag), to_float(axis.outer.low), high))


def _matter(poles: Complexes, speed: float, axis: Axis) -> NDArray[np.bool_]:
    """The poles on the part of the axis that counts; and on the whole axis, those beyond it."""
    chosen = near_axis(poles, speed) & (_nearest(poles, axis) == np.abs(poles.imag))
    return np.asarray(chosen | (poles.real > 0) if axis.whole else chosen)


def _suspects(rest: FactoredResponse, speed: float, axis: Axis) -> list[float]:
    """The points to which rounding is likeliest to carry one of the other poles."""
    margins = np.abs(rest.poles - 1j * _nearest(rest.poles, axis)) / rest.conditions
    return list(set(_nearest(doubtful(rest.poles, margins, speed), axis).tolist()))


def _not_stable(system: Realisation) -> list[complex]:
    if not len(system.a):
        return []
    poles = np.linalg.eigvals(system.a).astype(complex)
    poles.real[near_axis(poles, system.speed)] = 0
    return sorted({complex(p) for p in poles if p.real >= 0 and p.imag >= 0}, key=lambda p: -p.real)


def _has_digits(reference: DirectSolve, point: float) -> bool:
    """Whether the value there is more than the rounding of the data."""
    value, error = reference.at(point)
    return not (np.isfinite(error) & (error > np.abs(value))).all()


def _check(found: Decomposition, point: float) -> None:
    direct, error = found.reference.at(point)
    units = _by_entry(power_of_two(found.sizes))
    size = (np.abs(direct) / units).max() * units
    undamped = np.minimum(found.boundary.error(point), _TRUSTED * units)
    allowed = _CHECKED * size + found.rest.error(point) + undamped + error * ROUNDING / EPSILON
    if (np.abs(found.at(point) - direct) > allowed).any():
        raise IllConditioned("the model is too ill conditioned for floating point")


def _by_entry(sizes: Reals) -> Reals:
    return np.outer(np.sqrt(sizes), np.sqrt(sizes))


def _horner(poly: Poly, s: complex) -> complex:
    return complex(np.polyval([to_float(c) for c in reversed(poly.coeffs())], s))
