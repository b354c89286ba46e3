"""From the solver's multipliers to weighted cuts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.evidence import Cut
from passivctl.solver import cones
from passivctl.solver.blocks import Block
from passivctl.solver.exchange.program import frequency_cut
from passivctl.solver.exchange.samples import Relaxed
from passivctl.solver.exchange.thinning import thinned

_SPARES = 12
_TILTS = (3e-3, 1e-4)


@dataclass(frozen=True, eq=False)
class _Rays:
    """Vectors v, each of which says v*Mv ≥ 0 of the matrix M of the sample that owns it."""

    relaxed: Relaxed
    owners: NDArray[np.intp]
    vectors: Complexes

    @property
    def rows(self) -> Reals:
        matrices = self.relaxed.matrices[self.owners]
        return np.asarray(
            np.einsum("ki,ktij,kj->kt", self.vectors.conj(), matrices, self.vectors).real
        )

    def cuts(self, weights: Reals) -> Iterator[Cut]:
        """The cuts whose weights are above 0, and that are finite."""
        program, samples = self.relaxed.program, self.relaxed.samples
        size = samples.right.shape[2]
        for ray in np.flatnonzero(weights > 0):
            k = self.owners[ray]
            vector, plant = self.relaxed.row_scales[k] * self.vectors[ray], int(samples.plants[k])
            # Scaled so that the direction's largest entry is 1, as it is for one port.
            direction = samples.right[k] @ vector[:size]
            lead = direction[np.abs(direction).argmax()]
            image = -samples.left[k] @ vector[size:] / lead if program.inverse else None
            weight = weights[ray] * abs(lead) ** 2
            if 0 < weight < np.inf and (image is None or np.isfinite(image).all()):
                point = program.responses[plant].span.nearest(samples.points[k])
                yield frequency_cut(weight, plant, point, direction / lead, image)

    def thin(self, weights: Reals) -> Reals:
        return weights * thinned(weights[:, None] * self.rows)


def _rays(relaxed: Relaxed) -> tuple[_Rays, Reals]:
    """The multipliers' eigenvectors, and their weights."""
    weights, vectors = np.linalg.eigh(relaxed.duals)
    owners, which = np.nonzero(weights > 1e-12 * np.abs(weights[:, -1:]))
    return _Rays(relaxed, owners, vectors[owners, :, which]), weights[owners, which]


def dual_cuts(relaxed: Relaxed) -> tuple[list[Cut], Iterator[Cut]]:
    """A few weighted cuts with the sum of the solver's dual; and some more to spare."""
    rays, weights = _rays(relaxed)
    chief = rays.thin(weights)
    spare = np.where(chief > 0, 0, weights)
    spare[np.argsort(-spare)[_SPARES:]] = 0
    of_region = relaxed.program.scaled.cuts(relaxed.region_duals)
    return [*of_region, *rays.cuts(chief)], rays.cuts(spare)


def sharpened_cuts(relaxed: Relaxed) -> list[Cut]:
    """Better weights than the solver's, whose duals on curved cones have some seven digits.

    A linear program, which it solves to eleven, chooses among slightly tilted copies of the rays.
    """
    rays, weights = _rays(relaxed)
    size = rays.vectors.shape[1]
    axes = np.concatenate([turn * np.eye(size) for turn in (1, -1, 1j, -1j)])
    tilts = np.concatenate([np.zeros((1, size)), *(tilt * axes for tilt in _TILTS)])
    chief = np.flatnonzero(rays.thin(weights) > 0)
    tilted = _Rays(
        relaxed,
        np.append(rays.owners, np.repeat(rays.owners[chief], len(tilts))),
        np.vstack([rays.vectors, (rays.vectors[chief, None] + tilts).reshape(-1, size)]),
    )
    scaled, rows = relaxed.program.scaled, tilted.rows
    solution = cones.maximise(np.eye(rows.shape[1] - 1)[-1], [*scaled.blocks(), Block(rows.T)])
    if solution is None:
        return []
    *of_region, weights = solution.multipliers
    return [*scaled.cuts(of_region), *tilted.cuts(tilted.thin(np.maximum(weights, 0)))]
