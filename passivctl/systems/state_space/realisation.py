"""State-space algebra in floating point, for systems that need not be proper."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.systems.state_space.coordinates import reached, state_scales
from passivctl.systems.state_space.rounding_tolerance import (
    OVERFLOW,
    ROUNDING,
    IllConditioned,
)


@dataclass(frozen=True, eq=False)
class Eigen:
    """A = V·diag(poles)·V⁻¹, with each pole's condition number: infinite if V is singular."""

    poles: Complexes
    vectors: Complexes
    inverse: Complexes
    conditions: Reals


@dataclass(frozen=True, eq=False)
class Realisation:
    """C·(sI − A)⁻¹·B + Σ s^k·polynomial[k].

    Where A is a difference, `cancelled` holds the sizes of the terms that it was made from.
    """

    a: Reals
    b: Reals
    c: Reals
    polynomial: list[Reals]
    cancelled: Reals | None = None

    @property
    def d(self) -> Reals:
        return self.polynomial[0]

    @cached_property
    def speed(self) -> float:
        """The size of A, against which rounding in its eigenvalues is measured."""
        return float(self.sizes.sum(axis=0).max(initial=0))

    @property
    def sizes(self) -> Reals:
        return np.abs(self.a) if self.cancelled is None else self.cancelled

    @cached_property
    def eigen(self) -> Eigen:
        poles, vectors = np.linalg.eig(self.a)
        try:
            inverse = np.linalg.inv(vectors)
        except np.linalg.LinAlgError:
            inverse = np.full_like(vectors, np.inf)
        conditions = np.linalg.norm(inverse, axis=1)
        conditions[np.isnan(conditions)] = np.inf
        return Eigen(poles.astype(complex), vectors, inverse, conditions)

    def at(self, s: complex) -> Complexes:
        """The value, by a direct solve."""
        dynamic = self.c @ np.linalg.solve(s * np.eye(len(self.a)) - self.a, self.b)
        return np.asarray(dynamic + sum(p * s**k for k, p in enumerate(self.polynomial)))

    def balanced(self) -> Realisation:
        """The same system, with its states scaled by powers of two to even it out."""
        if not len(self.a):
            return self
        if not all(np.isfinite(m).all() for m in (self.a, self.b, self.c, *self.polynomial)):
            raise IllConditioned(OVERFLOW)
        scales = state_scales(self.a, self.b, self.c)
        a, sizes = (m / scales[:, None] * scales for m in (self.a, self.sizes))
        return Realisation(a, self.b / scales[:, None], self.c * scales, self.polynomial, sizes)

    def connected(self) -> tuple[Realisation, Realisation]:
        """The states on some path from an input to an output, and those that are plainly hidden."""
        if self.b.all() and self.c.all():
            return self, static(self.d)
        links = self.a != 0
        kept = reached(links, self.b.any(axis=1)) & reached(links.T, self.c.any(axis=0))
        return self if kept.all() else self._part(kept).balanced(), self._part(~kept)

    def _part(self, states: NDArray[np.bool_]) -> Realisation:
        a, sizes = (m[np.ix_(states, states)] for m in (self.a, self.sizes))
        return Realisation(a, self.b[states], self.c[:, states], self.polynomial, sizes)

    def in_units(self, units: Reals) -> Realisation:
        """The system with each row and each column divided by its port's unit."""
        polynomial = [p / units / units[:, None] for p in self.polynomial]
        return Realisation(self.a, self.b / units, self.c / units[:, None], polynomial)

    def __add__(self, other: Realisation) -> Realisation:
        if not len(other.a):
            return replace(self, polynomial=_sum(self.polynomial, other.polynomial))
        return Realisation(
            block_diag(self.a, other.a),
            np.vstack([self.b, other.b]),
            np.hstack([self.c, other.c]),
            _sum(self.polynomial, other.polynomial),
            block_diag(self.sizes, other.sizes),
        )

    def series(self, other: Realisation) -> Realisation:
        """other · self, with this system's states first."""
        a = block_diag(self.a, other.a)
        a[len(self.a) :, : len(self.a)] = other.b @ self.c
        # s·C·(sI − A)⁻¹·B is C·A·(sI − A)⁻¹·B + C·B, and likewise on the other side.
        c, polynomial = np.zeros((len(other.c), len(self.a))), [other.d @ self.d * 0]
        power, lower = self.c, self.polynomial
        for coefficient in other.polynomial:
            c += coefficient @ power
            polynomial = _sum(polynomial, [coefficient @ p for p in lower])
            power, lower = power @ self.a, [power @ self.b, *lower]
        b = np.zeros((len(other.a), self.b.shape[1]))
        power, lower = other.b, []
        for coefficient in self.polynomial:
            b += power @ coefficient
            polynomial = _sum(polynomial, [p @ coefficient for p in lower])
            power, lower = other.a @ power, [other.c @ power, *lower]
        sizes = np.maximum(block_diag(self.sizes, other.sizes), np.abs(a))
        return Realisation(a, np.vstack([self.b, b]), np.hstack([c, other.c]), polynomial, sizes)

    def bilinear(self) -> Realisation:
        """A system in z, carried to s by z = (1 + s)/(1 − s). It grows no faster than z."""
        identity = np.eye(len(self.a))
        try:
            inverse = np.linalg.inv(identity + self.a)
        except np.linalg.LinAlgError:
            inverse = np.full_like(self.a, np.inf)
        if np.abs(inverse).max(initial=0) > 1e8:
            raise IllConditioned("the model has a pole at z = -1")
        left, right = self.c @ inverse, inverse @ self.b
        d = self.d - left @ self.b
        d[np.abs(d) <= ROUNDING * (np.abs(self.d) + np.abs(left) @ np.abs(self.b))] = 0
        a = inverse @ (self.a - identity)
        # Near z = 1 the last digits of A are the first of its image.
        sizes = np.maximum(np.abs(a), np.abs(inverse) @ self.sizes @ np.abs(inverse) / 8)
        image = Realisation(a, np.sqrt(2) * right, np.sqrt(2) * left, [d], sizes)
        for slope in self.polynomial[1:]:
            u, values, vt = np.linalg.svd(slope)
            rank = int((values > ROUNDING * values[0]).sum())
            image += Realisation(
                np.eye(rank), vt[:rank], -2 * (u[:, :rank] * values[:rank]), [-slope]
            )
        return image

    def inverse(self) -> Realisation | None:
        """None if the system is not square, or is singular at every frequency.

        Outputs without feedthrough are multiplied by s + α until D can be inverted, and the
        same factors are then applied to the inverse's inputs. That adds only stable modes, at −α.
        """
        ports = len(self.d)
        if self.d.shape[1] != ports:
            return None
        rate = float(np.linalg.norm(self.a) / np.sqrt(max(len(self.a), 1))) or 1.0
        identity = np.eye(ports)
        if len(self.polynomial) > 1:
            lag = Realisation(-rate * identity, rate * identity, identity, [0 * identity])
            inverse = self.series(lag).inverse()
            return inverse.series(lag) if inverse else None
        c, d, factors = self.c, self.d, []
        sizes = np.abs(d).max(axis=1)
        for _ in range(len(self.a) + 1):
            weights = 1 / np.where(sizes > 0, sizes, 1)
            axes, values, _ = np.linalg.svd(weights[:, None] * d)
            lacking = values <= ROUNDING
            if not lacking.any():
                break
            mixing = axes.T * weights if not lacking.all() else identity
            c, d = mixing @ c, mixing @ d
            sizes = np.where(lacking, (np.abs(c) @ np.abs(self.b)).max(axis=1) / rate, values)
            d[lacking] = c[lacking] @ self.b / rate
            c[lacking] += c[lacking] @ self.a / rate
            factors.append(static(mixing, lacking[:, None] * mixing / rate))
        else:
            return None
        gain = np.linalg.inv(d).astype(float)
        inverse = Realisation(self.a - self.b @ gain @ c, self.b @ gain, -gain @ c, [gain])
        for factor in reversed(factors):
            inverse = factor.series(inverse)
        return replace(inverse, cancelled=np.maximum(self.sizes, np.abs(inverse.a))).balanced()

    def feedback(self, controller: Realisation) -> Realisation | None:
        """G0 / (1 + G0·C), with every mode of both. None if it is ill posed to within rounding."""
        if not len(controller.a) and not any(term.any() for term in controller.polynomial):
            return self
        loop = self.series(controller)
        difference, proper = np.eye(len(loop.d)) + loop.d, len(loop.polynomial) == 1
        if proper and np.linalg.svd(difference)[1][-1] <= ROUNDING * (1 + np.abs(loop.d).max()):
            return None
        if not proper or len(self.polynomial) > 1:
            inverse = self.inverse()
            if inverse is None:
                raise IllConditioned("the plant has no inverse, and the loop is improper")
            return (inverse + controller).inverse()
        gain = np.linalg.inv(difference)
        c = np.hstack([self.c, np.zeros((len(self.c), len(controller.a)))])
        closed = loop.a - loop.b @ gain @ loop.c, loop.b @ gain, c - self.d @ gain @ loop.c
        return Realisation(
            *closed, [self.d @ gain], np.maximum(loop.sizes, np.abs(closed[0]))
        ).balanced()

    def strictly_proper(self) -> Realisation:
        return replace(self, polynomial=[np.zeros_like(self.d)])


def static(*polynomial: Reals) -> Realisation:
    """A system without states."""
    outputs, inputs = polynomial[0].shape
    return Realisation(
        np.zeros((0, 0)), np.zeros((0, inputs)), np.zeros((outputs, 0)), list(polynomial)
    )


def block_diag(first: Reals, second: Reals) -> Reals:
    """Of two square matrices; SciPy's takes longer than a small model's eigenvalues."""
    both = np.zeros((len(first) + len(second),) * 2)
    both[: len(first), : len(first)], both[len(first) :, len(first) :] = first, second
    return both


def _sum(left: list[Reals], right: list[Reals]) -> list[Reals]:
    """The sum of two matrix polynomials, less highest terms that are zero."""
    short, long = sorted((left, right), key=len)
    total = [a + b for a, b in zip(short, long, strict=False)] + long[len(short) :]
    while len(total) > 1 and not total[-1].any():
        total.pop()
    return total
