"""An index's program with its constraint imposed at a few frequencies only."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.solver import cones
from passivctl.solver.blocks import Block
from passivctl.solver.exchange.program import FreeGains, Program
from passivctl.systems.local_minima import combined
from passivctl.systems.real_part import eigenpairs, hermitian

_DIRECTIONS = 3
"""With more ports than this, a sample constrains only the directions that are worst."""


@dataclass(frozen=True, eq=False)
class Samples:
    """For each sample the terms of He V*FV (`real`) and of W*FV (`image`), in scaled variables.

    V (`right`) and W (`left`) have orthonormal columns.
    """

    plants: NDArray[np.intp]
    points: Reals
    right: Complexes
    left: Complexes
    real: Complexes
    image: Complexes

    def __getitem__(self, chosen: NDArray[np.intp]) -> Samples:
        return Samples(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.points)

    @staticmethod
    def joined(parts: list[Samples]) -> Samples:
        names = (field.name for field in fields(Samples))
        return Samples(*(np.concatenate([getattr(p, name) for p in parts]) for name in names))


def worst_directions(values: Complexes, index: float | None) -> Complexes:
    """Eigenvectors, worst first, of He F; or of He F − ν·F*F, given the IFP index ν."""
    tested = hermitian(values)
    if index is not None:
        tested = tested - index * values.conj().swapaxes(-1, -2) @ values
    return eigenpairs(np.nan_to_num(tested))[1]


def sample(
    program: Program, plant: int, points: Reals, free_gains: FreeGains, level: float
) -> Samples:
    """The response at these points, in the directions that are worst at the gains and level."""
    terms = program.responses[plant].terms(points)
    usable = np.isfinite(terms).all(axis=(1, 2, 3))
    points, terms = points[usable], terms[usable]
    ports = terms.shape[-1]
    right = left = np.broadcast_to(np.eye(ports, dtype=complex), (len(points), ports, ports))
    if ports > _DIRECTIONS:
        values = combined(terms, free_gains)
        right = worst_directions(values, level if program.inverse else None)[..., :_DIRECTIONS]
        left = np.linalg.qr(values @ right)[0]
    applied = program.scaled.terms(terms, axis=1) @ right[:, None]
    real, image = (frame.conj().swapaxes(1, 2)[:, None] @ applied for frame in (right, left))
    return Samples(np.full(len(points), plant), points, right, left, hermitian(real), image)


@dataclass(frozen=True, eq=False)
class Relaxed:
    """The solver's optimum over the samples. `duals` are the multipliers of `matrices`."""

    program: Program
    samples: Samples
    free_gains: FreeGains
    level: float
    accuracy: float
    matrices: Complexes
    duals: Complexes
    row_scales: Reals
    region_duals: list[Reals]

    @property
    def importance(self) -> Reals:
        return np.asarray(np.abs(np.einsum("kii->k", self.duals)))


def relax(
    program: Program, samples: Samples, free_gains: FreeGains, level: float
) -> Relaxed | None:
    """Solve over the samples, scaled about gains and a level that are expected to be close."""
    variables = np.append(1, program.scaled.variables(free_gains))
    build = _inverse_matrices if program.inverse else _real_part_matrices
    matrices, row_scales, unit = build(samples, variables, level)
    region = program.scaled.blocks()
    objective = np.eye(len(variables))[-1]
    solution = cones.maximise(objective, [*region, *_blocks(matrices)])
    if solution is None:
        return None
    reached = solution.point[-1]
    if program.inverse:
        found = unit / -reached if reached < 0 else np.inf
        accuracy = 1e-10 * found * max(found / unit, unit / found)
    else:
        found, accuracy = unit * reached, 1e-11 * unit
    return Relaxed(
        program,
        samples,
        program.scaled.free_gains(solution.point[:-1]),
        float(found),
        float(accuracy),
        matrices,
        _duals(solution.multipliers[len(region) :], matrices.shape[-1]),
        row_scales,
        solution.multipliers[: len(region)],
    )


def _real_part_matrices(
    samples: Samples, variables: Reals, level: float
) -> tuple[Complexes, Reals, float]:
    """He F − unit·t ⪰ 0, with each sample scaled to size 1; the scales of its rows; the unit."""
    sizes = np.abs(samples.real).max(axis=(2, 3)).sum(axis=1)
    unit = max(abs(level) if np.isfinite(level) else 0, sizes.min()) or sizes.max() or 1.0
    ports = samples.real.shape[-1]
    last = np.broadcast_to(-unit * np.eye(ports), (len(samples), 1, ports, ports))
    scales = np.maximum(sizes, unit)
    matrices = np.concatenate([samples.real, last], axis=1) / scales[:, None, None, None]
    return matrices, np.repeat(scales[:, None] ** -0.5, ports, axis=1), unit


def _inverse_matrices(
    samples: Samples, variables: Reals, level: float
) -> tuple[Complexes, Reals, float]:
    """[[He H, H*], [H, −t/unit]] ⪰ 0, scaled to size 1; the scales of its rows; the unit."""
    real, image = (
        np.abs(np.tensordot(terms, variables, (1, 0))).max(axis=(1, 2))
        for terms in (samples.real, samples.image)
    )
    reach = np.abs(samples.image).max(axis=(1, 2, 3))
    unit = level if 0 < level < np.inf else 1 / (np.median(reach) or 1)
    size = np.maximum(image, np.minimum(1e-4 * reach, 1 / unit))
    scales = np.maximum(real, unit * size**2)
    count, terms, ports, _ = samples.real.shape
    matrices = np.zeros((count, terms + 1, 2 * ports, 2 * ports), complex)
    matrices[:, :-1, :ports, :ports] = samples.real
    matrices[:, :-1, ports:, :ports] = samples.image
    matrices[:, :-1, :ports, ports:] = samples.image.conj().swapaxes(2, 3)
    matrices[:, -1, ports:, ports:] = -np.eye(ports) / unit
    rows = np.column_stack([np.where(scales > 0, scales, 1) ** -0.5, np.full(count, unit**0.5)])
    rows = np.repeat(rows, ports, axis=1)
    return matrices * rows[:, None, :, None] * rows[:, None, None, :], rows, unit


def _blocks(matrices: Complexes) -> list[Block]:
    """Hermitian matrix inequalities in the cheapest real cones that hold them."""
    size = matrices.shape[-1]
    if size == 1:
        return [Block(matrices[:, :, 0, 0].real.T)]
    if size == 2:
        a, b, c = matrices[..., 0, 0].real, matrices[..., 1, 1].real, matrices[..., 1, 0]
        cone = np.stack([a + b, a - b, 2 * c.real, 2 * c.imag], axis=-1)
        return [Block(terms, second_order=True) for terms in cone]
    real, imag = matrices.real, matrices.imag
    return [Block(terms) for terms in np.block([[real, -imag], [imag, real]])]


def _duals(multipliers: list[Reals], size: int) -> Complexes:
    """The multipliers of `_blocks`, as Hermitian matrices."""
    z = np.array(multipliers)
    if size == 1:
        return z.reshape(-1, 1, 1).astype(complex)
    if size == 2:
        corner = z[:, 2] + 1j * z[:, 3]
        rows = [[z[:, 0] + z[:, 1], corner.conj()], [corner, z[:, 0] - z[:, 1]]]
        return np.array(rows).transpose(2, 0, 1)
    top, bottom = z[:, :size], z[:, size:]
    duals: Complexes = (
        top[..., :size] + bottom[..., size:] + 1j * (bottom[..., :size] - top[..., size:])
    )
    return duals
