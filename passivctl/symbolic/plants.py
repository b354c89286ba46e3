"""A plant's exact transfer matrix, and the modes that it leaves out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flint import fmpq_mat

from passivctl.model.diagnostics import InputError
from passivctl.model.systems import RationalPlant, Transfer
from passivctl.symbolic.matrices import PolyMatrix, RationalMatrix
from passivctl.symbolic.polynomials import Poly, monic, to_poly
from passivctl.symbolic.roots import is_stable
from passivctl.symbolic.state_space.descriptor import Descriptor, exact_descriptor


@dataclass(frozen=True, eq=False)
class ExactPlant:
    """`modes` is the characteristic polynomial of the plant as written, hidden modes included.

    A descriptor system's modes are its finite eigenvalues.
    """

    transfer: RationalMatrix
    modes: Poly
    sampled: bool

    @cached_property
    def inverse(self) -> RationalMatrix | None:
        return self.transfer.inverse()

    @cached_property
    def unstable_hidden(self) -> Poly | None:
        """The cancelled modes, if any of them is not stable."""
        if is_stable(self.modes // self.transfer.den, self.sampled):
            return None
        hidden = self.modes // self.transfer.pole_polynomial()
        return None if is_stable(hidden, self.sampled) else hidden


def exact_plant(plant: RationalPlant, sampled: bool) -> ExactPlant:
    if isinstance(plant, Transfer):
        transfer = RationalMatrix.of(plant.entries)
        return ExactPlant(transfer, transfer.pole_polynomial() * to_poly(plant.hidden), sampled)
    system = exact_descriptor(plant)
    num, modes = _by_markov_parameters(system) if plant.e is None else _by_interpolation(system)
    return ExactPlant(RationalMatrix.lowest(num, modes), monic(modes), sampled)


def _by_markov_parameters(system: Descriptor) -> tuple[PolyMatrix, Poly]:
    """The numerator and det(sI − A), where E is I."""
    modes, d = system.a.charpoly(), system.d
    markov, reached = [], system.b
    for _ in range(system.order):
        markov.append(system.c * reached)
        reached = system.a * reached
    # The numerator is the polynomial part of modes(s) · (D + Σ C·A^k·B / s^(k+1)).
    num = [
        [
            (modes * Poly([m[i, j] for m in (*reversed(markov), d)])).right_shift(system.order)
            for j in range(d.ncols())
        ]
        for i in range(d.nrows())
    ]
    return num, modes


def _by_interpolation(system: Descriptor) -> tuple[PolyMatrix, Poly]:
    """The numerator and det(sE − A), from their values. The rank of E bounds their degrees."""
    count, inputs = system.e.rank() + 1, system.d.ncols()
    powers, values = [], []
    for point in sorted(range(-count, count), key=abs):
        pencil = system.e * point - system.a
        if determinant := pencil.det():
            response = system.c * pencil.solve(system.b) + system.d
            powers.append([point**k for k in range(count)])
            values.append([determinant, *(response * determinant).entries()])
        if len(values) == count:
            modes, *num = map(Poly, fmpq_mat(powers).solve(fmpq_mat(values)).transpose().tolist())
            return [num[k : k + inputs] for k in range(0, len(num), inputs)], modes
    raise InputError("the pencil is singular: det(sE - A) is 0 at every s")
