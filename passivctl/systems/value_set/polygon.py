"""The value set's polygon at and between samples, and μ, its extent along the real axis.

`ratios` holds a row of gᵢ/c for each point of a grid. A *cell* lies between two points.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals

_NOISE = 1e-9
_SPIKE = 1.01


class _Corners:
    """One of each two opposite corners, the one on the negative side, indexed [cell, corner]."""

    def __init__(self, ratios: Complexes) -> None:
        middle = ratios[1:] + ratios[:-1]
        self._flip = np.where(middle.imag < 0, -1.0, 1.0)
        angles = np.arctan2(np.abs(middle.imag), middle.real * self._flip)
        self._order = np.argsort(angles, axis=1, kind="stable")
        self._side = np.where(self._walk(middle).real > 0, -1.0, 1.0)
        self.start, self.end = self.sums(ratios[:-1]), self.sums(ratios[1:])
        self.cross = np.sign(self.start.imag) * np.sign(self.end.imag) < 0

    def _walk(self, values: Complexes) -> Complexes:
        steps = np.take_along_axis(values * self._flip, self._order, 1)
        return np.asarray(2 * steps.cumsum(axis=1) - steps.sum(axis=1, keepdims=True))

    def sums(self, values: Complexes) -> Complexes:
        """A value for each cell and generator, summed with each corner's weights."""
        return np.asarray(self._walk(values) * self._side)

    def weights(self, corners: NDArray[np.intp]) -> Reals:
        """The weights of one corner in each cell."""
        signs = np.where(np.argsort(self._order, axis=1) <= corners[:, None], 1.0, -1.0)
        return np.asarray(signs * self._flip * np.take_along_axis(self._side, corners[:, None], 1))


def _point_mu(ratios: Complexes) -> tuple[Reals, Reals]:
    """μ at each point, and its weights: a linear program that sorting solves."""
    flip = np.where(ratios.imag < 0, -1.0, 1.0)
    towards, across = -ratios.real * flip, np.abs(ratios.imag)
    order = np.argsort(np.arctan2(across, towards), axis=1, kind="stable")
    rows = np.arange(len(ratios))[:, None]
    steps = across[rows, order]
    after = np.cumsum(steps[:, ::-1], axis=1)[:, ::-1] - steps
    before = np.cumsum(steps, axis=1) - steps
    balanced = np.clip(after - before, -steps, steps) / np.where(steps > 0, steps, 1)
    weights = np.empty_like(across)
    weights[rows, order] = balanced
    weights = np.where(across > 0, weights, np.sign(towards))
    return (weights * towards).sum(axis=1), weights * flip


def cell_mu(ratios: Complexes) -> tuple[Reals, Reals, NDArray[np.bool_]]:
    """The largest μ in each cell, its weights, and whether a corner sets it.

    A thin value set sweeps across the real axis between any two samples, however close. So the
    paths of its corners are interpolated too.
    """
    heights, weights = _point_mu(ratios)
    better = np.arange(len(ratios) - 1) + (heights[1:] > heights[:-1])
    corners = _Corners(ratios)
    start, end = corners.start, corners.end
    share = start.imag / np.where(corners.cross, start.imag - end.imag, 1)
    crossings = np.where(corners.cross, -(start.real + share * (end.real - start.real)), -np.inf)
    swept = crossings.max(axis=1) > heights[better]
    return (
        np.where(swept, crossings.max(axis=1), heights[better]),
        np.where(swept[:, None], corners.weights(crossings.argmax(axis=1)), weights[better]),
        swept,
    )


def grazes(points: Reals, ratios: Complexes, floor: float) -> NDArray[np.bool_]:
    """The cells in which a corner that matters could cross the real axis and return, unseen."""
    if len(points) < 3:
        return np.zeros(max(len(points) - 1, 0), bool)
    slopes = np.diff(ratios, axis=0) / np.diff(points)[:, None]
    curvature = np.diff(slopes, axis=0) / (points[2:] - points[:-2])[:, None]
    curvature = np.pad(curvature, ((1, 1), (0, 0)), mode="edge")
    corners = _Corners(ratios)
    bends = [np.abs(corners.sums(side).imag) for side in (curvature[:-1], curvature[1:])]
    # Four times the distance by which a parabola leaves its chord.
    bulge = np.maximum(*bends) * np.diff(points)[:, None] ** 2
    gaps = np.abs([corners.start.imag, corners.end.imag])
    clearance = np.where(corners.cross, gaps.max(axis=0), gaps.min(axis=0))
    extent, mu = -np.minimum(corners.start.real, corners.end.real), _point_mu(ratios)[0]
    known = np.maximum(_SPIKE * np.maximum(mu[1:], mu[:-1]), floor / 2)[:, None]
    return np.asarray(((clearance < bulge) & (bulge > _NOISE * extent) & (extent > known)).any(1))
