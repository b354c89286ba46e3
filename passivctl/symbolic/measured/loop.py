"""A closed loop at its samples, as the fraction G = Y·U⁻¹.

With G0 = n/d and C = m/e, the loop has the output Y = n·e for the input U = d·e·I + m·n. Neither
needs an inverse, so a supply rate is defined at poles and zeros too.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Complexes, Reals
from passivctl.model.band import Band
from passivctl.model.cover import Probe
from passivctl.model.diagnostics import InputError
from passivctl.model.measured import MeasuredResponse
from passivctl.model.problem import Problem
from passivctl.model.requirements import Property, Requirement, SupplyRate
from passivctl.model.systems import Plant
from passivctl.reasons import measured
from passivctl.symbolic.measured.samples import sampled_at, up_to_nyquist, within
from passivctl.symbolic.measured.terms import Evaluator, product
from passivctl.symbolic.parametric.cells import value
from passivctl.symbolic.polynomials import rational, to_float

Samples = slice | NDArray[np.intp]

ROUNDING = 1e-13
"""A supply rate this small, beside the sizes of its signals, is taken as 0."""

_SINGULAR = 1e12


class MeasuredLoop:
    """One plant under the problem's controller; or, unless `controlled`, a map as it stands.

    `terms`, indexed [term, sample, row, input], holds Y above U for each row of `powers`.
    A `bare` loop is the data itself. *Values* list the parameters, and then the uncertain ones.
    """

    def __init__(self, problem: Problem, plant: Plant, controlled: bool = True) -> None:
        self.problem, (self.outputs, self.inputs) = problem, plant.shape
        at = Evaluator(problem, up_to_nyquist(problem, sampled_at(problem, plant)))
        self.frequencies, self.points, self._lengths = at.frequencies, at.points, at.lengths
        y, den = at.fraction(plant)
        u = {key: x * np.eye(self.inputs) for key, x in den.items()}
        if controlled := controlled and problem.has_controller:
            control, control_den = at.fraction(problem.controller)
            fed_back, u = product(control, y, np.matmul), product(u, control_den)
            u |= {key: u.get(key, 0) + x for key, x in fed_back.items()}
            y = product(y, control_den)
        keys = sorted({at.constant, *y, *u})
        self.powers = np.array(keys, int).reshape(len(keys), len(at.constant))
        shape = len(keys), len(self.points), self.outputs + self.inputs, self.inputs
        self.terms: Complexes = np.zeros(shape, complex)
        for term, key in zip(self.terms, keys, strict=True):
            term[:, : self.outputs], term[:, self.outputs :] = y.get(key, 0), u.get(key, 0)
        # With |Y|·|U| near 1, the squares of both fit a double wherever G does.
        parts = np.split(np.abs(self.terms), [self.outputs], axis=2)
        exponents = sum(np.frexp(part.max(axis=(0, 2, 3)))[1] for part in parts) // 2
        self.terms *= np.reshape(0.5**exponents, (-1, 1, 1))
        self.bare = isinstance(plant, MeasuredResponse) and not controlled
        self._scattering = getattr(plant, "scattering", None) if self.bare else None

    @property
    def is_square(self) -> bool:
        return self.inputs == self.outputs

    @property
    def cost(self) -> float:
        """The work of judging one sample at one set of values, in the units of a budget."""
        return 1e-4 if self.inputs == 1 else 5e-4 * self.inputs**2

    @cached_property
    def missing(self) -> NDArray[np.bool_]:
        """The samples without a value, as where scattering data has no impedance."""
        return np.asarray(~np.isfinite(self.terms).all(axis=(0, 2, 3)))

    @cached_property
    def scattering_gains(self) -> Reals | None:
        """The largest singular values of S, if the loop is scattering data as it stands."""
        if self._scattering is None:
            return None
        return np.asarray(np.linalg.norm(self._scattering[: len(self.points)], 2, axis=(1, 2)))

    def within(self, band: Band | None) -> slice:
        """The samples in a band. Raises InputError unless there are some, and all can be judged."""
        samples = within(self.problem, self.frequencies, band)
        if self._scattering is None and len(
            lost := self.frequencies[samples][self.missing[samples]]
        ):
            every = (*self.problem.plants, *self.problem.measurements)
            converted = any(getattr(data, "scattering", None) is not None for data in every)
            message = (measured.no_matrix if converted else measured.overflow)(lost[0])
            raise InputError(message, file=self.problem.file)
        return samples

    def lengths(self, values: Reals) -> Reals:
        """Each delay that varies, for each row of values."""
        found = np.zeros((len(values), len(self._lengths)))
        for k in np.flatnonzero(self.powers[:, values.shape[1] :].any(axis=0)):
            for row, numbers in zip(found, values.tolist(), strict=True):
                num, den = (value(poly, tuple(map(rational, numbers))) for poly in self._lengths[k])
                row[k] = to_float(num / den) if den else np.nan
        return found

    def signals(self, values: Reals, samples: Samples) -> tuple[Complexes, Complexes]:
        """Y and U for each row of values, indexed [row, sample, port, input]."""
        count, terms = values.shape[1], self.terms[:, samples]
        weights = (values[:, None] ** self.powers[:, :count]).prod(axis=2)
        if self.powers[:, count:].any():
            lags = self.lengths(values) @ self.powers[:, count:].T
            turned = weights[..., None] * np.exp(-1j * lags[..., None] * self.frequencies[samples])
            both = np.einsum("vtk,tkij->vkij", turned, terms)
        else:
            both = (weights @ terms.reshape(len(terms), -1)).reshape(len(values), *terms.shape[1:])
        return both[..., : self.outputs, :], both[..., self.outputs :, :]

    def supply(self, rate: SupplyRate, values: Reals, samples: Samples) -> tuple[Complexes, Reals]:
        """The supply rate's Hermitian matrices, and each input's size if nothing cancelled."""
        (y, u), (q, s, r) = self.signals(values, samples), map(float, (rate.q, rate.s, rate.r))
        yy, uu = _gram(y, y), _gram(u, u)
        out, into = (np.diagonal(x, axis1=-2, axis2=-1).real for x in (yy, uu))
        matrices, sizes = q * yy + r * uu, abs(q) * out + abs(r) * into
        if s:
            yu = s * _gram(y, u)
            matrices += yu + yu.conj().swapaxes(-1, -2)
            sizes += 2 * abs(s) * np.sqrt(out) * np.sqrt(into)
        return matrices, sizes

    def margins(self, requirement: Requirement, values: Reals, samples: Samples) -> Reals:
        """The least supply rate at each sample, beside its size. Negative where it fails."""
        rate, gains = requirement.supply_rate(), self.scattering_gains
        assert rate is not None
        if gains is not None and requirement.property is Property.PASSIVE:
            found = 1 - gains[samples] ** 2
        elif rate.s and not self.is_square:
            found = np.full(len(self.points[samples]), -1.0)
        else:
            found = least_eigenvalues(scaled(*self.supply(rate, values[None], samples)))[0]
        return np.where(np.abs(found) <= ROUNDING, 0, found)

    def probe(self, requirement: Requirement, values: Reals, sample: int) -> Probe | None:
        """A sample's position, and then its worst input: real and imaginary parts in turn."""
        rate, vector = requirement.supply_rate(), np.ones(1, complex)
        if rate is None or not self.powers.any() or (rate.s and not self.is_square):
            return None
        if self.inputs > 1:
            matrices, sizes = self.supply(rate, values[None], np.array([sample]))
            if not np.isfinite(matrix := scaled(matrices, sizes)[0, 0]).all():
                return None
            vector = np.linalg.eigh(matrix)[1][:, 0] * _units(sizes)[0, 0]
        return Probe("sample", tuple(map(Fraction, (sample, *vector.view(float).tolist()))))

    def response(self, values: Reals, samples: Samples, inverse: bool = False) -> Complexes:
        """G, or its inverse, at each sample. NaN where there is none."""
        (y,), (u,) = self.signals(values[None], samples)
        return quotient(u, y) if inverse else quotient(y, u)


def quotient(above: Complexes, below: Complexes) -> Complexes:
    """above·below⁻¹ at each sample; NaN where `below` is singular to within rounding."""
    if below.shape[-2:] == (1, 1):
        return np.asarray(above / np.where(below == 0, np.nan, below))
    inverse = np.full(below.swapaxes(-1, -2).shape, complex(np.nan, np.nan))
    if below.shape[-1] == below.shape[-2]:
        usable = np.isfinite(np.linalg.slogdet(below)[1])
        inverse[usable] = np.linalg.inv(below[usable])
    # This condition number does not depend on the units of the ports.
    inverse[np.abs(inverse * below.swapaxes(-1, -2)).sum(axis=(-2, -1)) > _SINGULAR] = np.nan
    return np.asarray(above @ inverse)


def _gram(left: Complexes, right: Complexes) -> Complexes:
    return np.asarray(np.einsum("...ki,...kj->...ij", left.conj(), right))


def _units(sizes: Reals) -> Reals:
    return np.asarray(np.where(sizes > 0, sizes, 1) ** -0.5)


def scaled(matrices: Complexes, sizes: Reals) -> Complexes:
    """Each matrix with every input in units of its own size, which keeps the eigenvalues' signs."""
    units = _units(sizes)
    return matrices * units[..., :, None] * units[..., None, :]


def least_eigenvalues(matrices: Complexes) -> Reals:
    """Of Hermitian matrices; −1 for one that is not a number."""
    if matrices.shape[-1] == 1:
        found = matrices[..., 0, 0].real
    else:
        found = np.linalg.eigvalsh(np.nan_to_num(matrices, posinf=0, neginf=0))[..., 0]
    return np.where(np.isfinite(matrices).all(axis=(-2, -1)), found, -1.0)


def measured_loops(problem: Problem, maps: Sequence[Plant] = ()) -> list[MeasuredLoop]:
    """One loop for each plant; or each of the `maps`, as it stands."""
    return [MeasuredLoop(problem, plant, controlled=not maps) for plant in maps or problem.plants]
