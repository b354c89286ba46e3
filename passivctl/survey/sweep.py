"""One plant's loops on a slice of gains, all from one frequency sweep of the inverse loop H."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.evidence import IndexKind
from passivctl.survey import sampling
from passivctl.systems.real_part import least_real_part
from passivctl.systems.system import FrequencyResponse

_REACH = 1e6
_EVEN_POINTS = 100
_PHASE_GAP = 1e-10
_LEVEL_GAP = 1e-5
_ROUNDING = 1e-13
_CHUNK = 200_000
_STRAIGHT = 1e-8


class SliceSweep:
    """Nodes are rows of weights, as `Slice.nodes` gives them. `band` is a pair of points."""

    def __init__(
        self, terms: FrequencyResponse, mixtures: Reals, marks: Reals, band: Reals, budget: int
    ) -> None:
        def sample(points: Reals) -> Complexes:
            return np.asarray(np.einsum("mt,ptij->pmij", mixtures, terms.sample(points)))

        if terms.points is None:
            # A loop resonates where H is small, which H's own poles do not show.
            sizes = sampling.sizes_of(marks)
            even = np.geomspace(sizes.min(), sizes.max(), _EVEN_POINTS) if len(sizes) else sizes
            points = sampling.first_points(terms.poles, np.concatenate([marks, band, even]), _REACH)
            points, values = sampling.refined(sample, points, budget)
        else:
            points, values = terms.points, sample(terms.points)
        self._poles = sampling.undamped(terms.poles)
        usable = np.isfinite(values).all(axis=(1, 2, 3))
        usable &= sampling.clear_of(points, self._poles, _PHASE_GAP)
        self._points, self._terms, self._band = points[usable], values[usable], band

    @property
    def cost(self) -> float:
        """Roughly the seconds that one node takes."""
        ports = self._terms.shape[-1]
        return len(self._points) * (6e-8 if ports == 1 else 5e-7 * (4 + ports**2))

    def _values(self, nodes: Reals, chosen: NDArray[np.bool_]) -> Iterator[Complexes]:
        """H at the chosen points, indexed [node, point, row, column], for a few nodes at a time."""
        terms = np.ascontiguousarray(self._terms[chosen].swapaxes(0, 1))
        for part in np.array_split(
            nodes, min(len(nodes) * terms[0].size // _CHUNK + 1, len(nodes))
        ):
            yield np.asarray(np.tensordot(part, terms, 1), complex)

    def levels(self, nodes: Reals) -> dict[IndexKind, Reals]:
        """The least real parts of G and of H over the band."""
        chosen = (self._points >= self._band[0]) & (self._points <= self._band[1])
        chosen &= sampling.clear_of(self._points, self._poles, _LEVEL_GAP)
        found: dict[IndexKind, list[Reals]] = {IndexKind.IFP: [], IndexKind.OFP: []}
        # A real part that is exactly 0, as in a lossless loop, must not be rounded below it.
        allowance = _ROUNDING * np.abs(self._terms[chosen]).max(axis=(1, 2, 3), initial=0)
        for values in self._values(nodes, chosen):
            flat, shape = values.reshape(-1, *values.shape[2:]), values.shape[:2]
            ifp, ofp = (least_real_part(flat, inverse).reshape(shape) for inverse in (True, False))
            found[IndexKind.IFP].append(ifp.min(axis=1, initial=np.inf))
            found[IndexKind.OFP].append((ofp + allowance).min(axis=1, initial=np.inf))
        return {kind: np.concatenate(parts) for kind, parts in found.items()}

    def root_counts(self, nodes: Reals) -> Reals:
        """Two whole numbers for each node, which loops with the same stability share.

        det H is the loop's characteristic polynomial over a fixed one. So, but for constants, its
        slope at infinity is the number of closed-loop poles; and that less its quarter turns
        along the axis counts the unstable ones, twice each. The row holds the count, then the
        slope. It is NaN where a pole is too near the axis for the samples to tell its side.
        """
        chosen = (self._points > 0) & np.isfinite(self._points)
        points, found = self._points[chosen], []
        if len(points) < 2:
            return np.full((len(nodes), 2), np.nan)
        # The jump across a pole of H on the axis is the same for every loop, and has no sign.
        jumps = np.diff(np.searchsorted(self._poles, points)) > 0
        for values in self._values(nodes, chosen):
            curves = values[..., 0, 0] if values.shape[-1] == 1 else _determinants(values)
            steps = np.diff(np.angle(curves), axis=1)
            steps -= 2 * math.pi * np.round(steps / (2 * math.pi))
            steps[:, jumps] = 0
            growth = np.linalg.slogdet(values[:, -2:])[1]
            slope = (growth[:, 1] - growth[:, 0]) / math.log(points[-1] / points[-2])
            counts = np.column_stack([slope - steps.sum(axis=1) / (math.pi / 2), slope])
            sure = (np.abs(counts - np.round(counts)) < 0.25).all(axis=1)
            sure[_grazing(curves, steps)] = False
            found.append(np.where(sure[:, None], np.round(counts), np.nan))
        return np.concatenate(found)


def _determinants(values: Complexes) -> Complexes:
    """Each node's determinants, over a constant that keeps them within the range of doubles."""
    signs, sizes = np.linalg.slogdet(values)
    return np.asarray(signs * np.exp(sizes - np.median(sizes, axis=1, keepdims=True)))


def _grazing(curves: Complexes, steps: Reals) -> NDArray[np.intp]:
    """The rows in which some chord passes 0 closer than the curve may bulge from that chord."""
    rows, at = np.nonzero(np.abs(steps) > math.pi / 4)
    before, start, end, after = (
        curves[rows, np.clip(at + k, 0, curves.shape[1] - 1)] for k in range(-1, 3)
    )
    chord = end - start
    bends = np.abs(np.angle([(start - before) / chord, (after - end) / chord])).max(axis=0)
    # An arc bulges by at most a quarter of its bend, in lengths of its chord.
    clear = np.abs((start / chord).imag) > bends / 2 + _STRAIGHT
    return np.asarray(rows[~clear])
