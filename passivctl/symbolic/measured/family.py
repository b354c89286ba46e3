"""A measured loop judged over whole cells of its parameters, in doubles."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from passivctl.model.arrays import Reals
from passivctl.model.cover import Probe
from passivctl.model.requirements import Requirement, SupplyRate
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.measured.interpolation import Interpolation
from passivctl.symbolic.measured.loop import ROUNDING, MeasuredLoop, least_eigenvalues, scaled
from passivctl.symbolic.parametric.cells import Values, centre, narrowed, point_cell
from passivctl.symbolic.parametric.family import Cell, Counterexample, Inequality
from passivctl.symbolic.parametric.ring import ring_of
from passivctl.symbolic.polynomials import rational, to_float

_Indices = NDArray[np.intp]

_CHUNK = 500_000
_FINEST = 45
_ZERO, _ONE = Fraction(0), Fraction(1)


class MeasuredFamily:
    """The `Family` of a measured loop. It is numerical, and takes conditions on modes as met."""

    def __init__(self, loop: MeasuredLoop) -> None:
        self.loop, self._ring = loop, ring_of(loop.problem)
        self._grid = lru_cache(64)(partial(Interpolation, loop))

    def holds(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool | Counterexample:
        """Each part of the cell inherits only the samples that the whole left in doubt."""
        if (rate := requirement.supply_rate()) is None:
            return True
        if self.fails(requirement, point_cell(centre(cell)), budget):
            return Counterexample(centre(cell))
        every = np.arange(len(self.loop.points))[self.loop.within(requirement.band)]
        pending = [(cell, every, np.zeros(len(cell)))]
        while pending:
            part, samples, depths = pending.pop()
            grid = self._grid(part, samples[-1])
            if grid.degrees.any() and grid.usable:
                samples, least = self._doubtful(rate, grid, samples, budget)
                if least.min() < -ROUNDING:
                    member = _member(part, grid.nodes[least.argmin()])
                    if self.fails(requirement, point_cell(member), budget):
                        return Counterexample(member)
            coarsest = np.where(grid.degrees > 0, depths, np.inf)
            if not len(samples) or coarsest.min(initial=np.inf) >= _FINEST:
                continue
            if not budget.spend(0.3) or not (grid.usable or grid.turns.any()):
                return False
            i = int(coarsest.argmin() if grid.usable else grid.turns.argmax())
            middle, deeper = centre(part)[i], depths + (np.arange(len(part)) == i)
            halves = (part[i][0], middle), (middle, part[i][1])
            pending += [(narrowed(part, i, *half), samples, deeper) for half in halves]
        return True

    def _doubtful(
        self, rate: SupplyRate, grid: Interpolation, samples: _Indices, budget: Budget
    ) -> tuple[_Indices, Reals]:
        """The samples at which the rate may be negative on a cell, and each node's least margin."""
        doubtful, least = [], np.full(len(grid.nodes), np.inf)
        numbers = len(grid.nodes) * len(samples) * self.loop.inputs**2
        budget.spend(self.loop.cost * len(grid.nodes) * len(samples))
        for chunk in np.array_split(samples, min(numbers // _CHUNK + 1, len(samples))):
            matrices, sizes = self.loop.supply(rate, grid.nodes, chunk)
            slack = ROUNDING * sizes.min(axis=0) - grid.errors(sizes)
            lowest = grid.bernstein(matrices) + slack[..., None] * np.eye(self.loop.inputs)
            open_ = (least_eigenvalues(scaled(lowest, sizes.max(axis=0))) < 0).any(axis=0)
            margins = least_eigenvalues(scaled(matrices[:, open_], sizes[:, open_]))
            least = np.minimum(least, margins.min(axis=1, initial=np.inf))
            doubtful.append(chunk[open_])
        return np.concatenate(doubtful), least

    def fails(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool:
        """Whether what is worst at the centre is negative throughout."""
        if requirement.supply_rate() is None:
            return False
        if self._lacks_function(requirement):
            return True
        samples, values = self.loop.within(requirement.band), _doubles(centre(cell))
        margins = self.loop.margins(requirement, values, samples)
        budget.spend(0.1 + self.loop.cost * len(margins))
        if margins.min() >= 0:
            return False
        worst = samples.start + int(margins.argmin())
        grid = self._grid(cell, worst)
        if not grid.degrees.any() or self.lacks_index(requirement, cell, budget):
            return True
        probe, rate = self.loop.probe(requirement, values, worst), requirement.supply_rate()
        if probe is None or rate is None or not grid.usable:
            return False
        form, sizes = self._along(rate, probe, grid)
        return bool((grid.bernstein(form).real + grid.errors(sizes) < 0).all())

    def lacks_index(self, requirement: Requirement, cell: Cell, budget: Budget) -> bool:
        if requirement.supply_rate() is None:
            return False
        if self._lacks_function(requirement):
            return True
        samples, inverse = self.loop.within(requirement.band), requirement.property.is_inverse
        if not requirement.property.has_level or self._grid(cell, -1).degrees.any():
            return False
        values = self.loop.response(_doubles(centre(cell)), samples, inverse)
        return bool(self.loop.missing[samples].any() or np.isnan(values).all())

    def _lacks_function(self, requirement: Requirement) -> bool:
        """Whether no member has what is asked about: a real part, or an inverse."""
        loop = self.loop
        if requirement.property.is_gain:
            return False
        if requirement.property.is_inverse and loop.is_square:
            return not loop.terms[:, loop.within(requirement.band), : loop.outputs].any()
        return not loop.is_square

    def cut(
        self, requirement: Requirement, probe: Probe, cell: Cell, beyond: bool = False
    ) -> Inequality | None:
        rate, grid = requirement.supply_rate(), self._grid(cell, int(probe.numbers[0]))
        if rate is None or not grid.usable:
            return None
        (form, sizes), slope = self._along(rate, probe, grid), self._ring.constant(0)
        if not np.isfinite(form + sizes).all():
            return None
        if beyond:
            inverse = requirement.property.is_inverse
            weight = SupplyRate(_ONE, _ZERO, _ZERO) if inverse else SupplyRate(_ZERO, _ZERO, _ONE)
            slope = grid.polynomial(self._along(weight, probe, grid)[0], self._ring)
        # Rounding must exclude no lossless member; in one member's index it moves the last digit.
        allowance = 0.0 if beyond and not grid.degrees.any() else ROUNDING * sizes.max()
        return Inequality(grid.polynomial(form + allowance, self._ring), slope)

    def _along(self, rate: SupplyRate, probe: Probe, grid: Interpolation) -> tuple[Reals, Reals]:
        """The rate of the probe's input at each node, and its size."""
        sample, *parts = probe.numbers
        vector = np.array([float(x) for x in parts]).view(complex)
        matrices, sizes = self.loop.supply(rate, grid.nodes, np.array([int(sample)]))
        return (matrices[:, 0] @ vector @ vector.conj()).real, sizes[:, 0] @ np.abs(vector) ** 2


def _doubles(values: Values) -> Reals:
    return np.array([to_float(x) for x in values])


def _member(cell: Cell, node: Reals) -> Values:
    return tuple(min(max(rational(x), a), b) for x, (a, b) in zip(node.tolist(), cell, strict=True))
