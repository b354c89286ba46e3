"""The cells of a cover, in the coordinates of the admissible region, and the cuts on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from flint import fmpq

from passivctl.model.cover import CellCut, Probe, Source
from passivctl.symbolic.cover.task import Task
from passivctl.symbolic.parametric.bernstein import LARGEST, bernstein, size
from passivctl.symbolic.parametric.cells import fixed, narrowed, point_cell
from passivctl.symbolic.parametric.family import Cell, Inequality
from passivctl.symbolic.parametric.ring import MPoly, ring_of, total
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.region import Form, Region

OBJECTIVE = CellCut(None, Probe("objective"))
_HIGHEST_DEGREE = 200

_Faces = tuple[tuple[int, fmpq, int], ...]
"""For each, the position of a parameter, its value there, and the sign of the way inward."""


@dataclass(frozen=True, eq=False)
class Piece:
    """A box with an interval for each of a region's coordinates, less the faces `left_out`."""

    region: Region
    box: Cell
    left_out: _Faces = ()

    @staticmethod
    def whole(region: Region) -> Piece:
        return Piece(region, tuple(region.box))

    def split(self, parameter: int, at: fmpq) -> tuple[Piece, Piece] | None:
        """Two pieces that hold all of this one; None unless the value is in its range."""
        if parameter not in self.region.coordinates:
            return None
        axis = self.region.coordinates.index(parameter)
        low, high = self.box[axis]
        if low == high or not low <= at <= high:
            return None

        def part(start: fmpq, end: fmpq) -> Piece:
            faces = [*self.left_out]
            if start < end and at in (low, high):
                faces.append((parameter, at, 1 if at == low else -1))
            touching = (
                f for f in faces if f[0] != parameter or (start < end and f[1] in (start, end))
            )
            return Piece(self.region, narrowed(self.box, axis, start, end), tuple(touching))

        return part(low, at), part(at, high)

    @cached_property
    def cell(self) -> Cell:
        """An interval for every parameter, which holds each admissible design of the piece."""
        if len(self.box) == len(self.region.parameters):
            return self.box
        found = []
        for (constant, *slopes), parameter in zip(
            self.region.gain_forms, self.region.parameters, strict=True
        ):
            terms = [(c * a, c * b) for c, (a, b) in zip(slopes, self.box, strict=True) if c]
            ends = (sum(map(pick, terms), constant) for pick in (min, max))
            low, high = (
                min(max(x, rational(parameter.low)), rational(parameter.high)) for x in ends
            )
            found.append((low, high))
        return tuple(found)

    @cached_property
    def variables(self) -> dict[int, tuple[fmpq, fmpq]]:
        """The intervals that are no points, by their variable in the ring."""
        pairs = zip(self.region.coordinates, self.box, strict=True)
        return {i + 1: (low, high) for i, (low, high) in pairs if low < high}

    @cached_property
    def pins(self) -> tuple[tuple[int, fmpq], ...]:
        """The coordinates that are points, by the position of their parameter."""
        return tuple((self.region.coordinates[i], x) for i, x in fixed(self.box).items())


def scenario_cell(task: Task, source: Source, piece: Piece) -> Cell | None:
    """The piece at a source's scenario; None if the task has no such condition or scenario."""
    scenario, bounds = [rational(x) for x in source.scenario], task.model.tolerances
    if not 0 <= source.condition < len(task.conditions) or len(scenario) != len(bounds):
        return None
    if not all(low <= x <= high for x, (low, high) in zip(scenario, bounds, strict=True)):
        return None
    return (*piece.cell, *point_cell(scenario))


def is_scored(task: Task, cut: CellCut) -> bool:
    """Whether the cut holds only for designs that beat a level."""
    return cut == OBJECTIVE if cut.source is None else task.conditions[cut.source.condition].scored


def inequality(task: Task, cut: CellCut, piece: Piece, level: Fraction | None) -> Inequality | None:
    """A cut in the piece's variables, for designs that beat the level; None if it is invalid."""
    if cut.source is not None:
        cell = scenario_cell(task, cut.source, piece)
        if cell is None:
            return None
        condition = task.conditions[cut.source.condition]
        if condition.scored and level is None:
            return None
        found = condition.family.cut(condition.at(level), cut.probe, cell, condition.scored)
    elif cut == OBJECTIVE:
        found = None if level is None else _objective_cut(task, level)
    else:
        found = _constraint_cut(task, cut.probe)
    return None if found is None else _restricted(found, piece.region, piece.pins, piece.left_out)


@lru_cache(maxsize=16)
def _objective_cut(task: Task, level: Fraction) -> Inequality | None:
    """Times the denominator, where that may change its sign in the box."""
    if task.function is None:
        return None
    num, den = task.function
    box = {
        i: (rational(p.low), rational(p.high))
        for i, p in enumerate(task.model.problem.parameters, 1)
    }
    tensor = bernstein(den, box) if size(den) <= LARGEST else np.array([-1, 1])
    factor = 1 if np.all(tensor >= 0) else -1 if np.all(tensor <= 0) else den
    return Inequality((num - den * rational(level)) * factor * task.sign, den * factor)


@lru_cache(maxsize=1024)
def _constraint_cut(task: Task, probe: Probe) -> Inequality | None:
    region = task.model.region
    for rule in region.inequalities:
        if rule.name == probe.test and rule.size == len(probe.numbers):
            form = rule.along([rational(x) for x in probe.numbers])
            zero = ring_of(task.model.problem).constant(0)
            return Inequality(_affine(form, region, zero), zero)
    return None


def _affine(form: Form, region: Region, like: MPoly) -> MPoly:
    ring = like.context()
    slopes = zip(region.coordinates, form[1:], strict=True)
    return total((ring.gen(i + 1) * c for i, c in slopes), ring) + form[0]


@lru_cache(maxsize=4096)
def _restricted(
    cut: Inequality, region: Region, pins: tuple[tuple[int, fmpq], ...], left_out: _Faces
) -> Inequality:
    """In the coordinates, and divided by the factors that are zero only on the faces left out."""
    polys, ring = [cut.form, cut.slope], cut.form.context()
    if len(region.coordinates) < len(region.parameters):
        s, *rest = ring.gens()
        gains = [_affine(form, region, s) for form in region.gain_forms]
        polys = [poly.compose(s, *gains, *rest[len(gains) :]) for poly in polys]
    if pins:
        polys = [poly.subs({i + 1: x for i, x in pins}) for poly in polys]
    for parameter, at, inward in left_out:
        distance = (ring.gen(parameter + 1) - at) * inward
        while any(polys) and not any(poly % distance for poly in polys):
            polys = [poly / distance for poly in polys]
    return Inequality(*polys)


def excludes(
    weighted: Sequence[tuple[Fraction, Inequality]], degrees: Sequence[int], piece: Piece
) -> bool:
    """Whether the sum, less any multiple of its slope, is negative throughout the piece."""
    if not weighted or any(weight <= 0 for weight, _ in weighted):
        return False
    ring, box = weighted[0][1].form.context(), piece.variables
    form = total((cut.form * rational(weight) for weight, cut in weighted), ring)
    slope = total((cut.slope * rational(weight) for weight, cut in weighted), ring)
    if len(degrees) != len(box) or min(degrees, default=0) < 0:
        return False
    allowed = dict(zip(box, degrees, strict=True))
    if any(d > allowed.get(i, 0) for poly in (form, slope) for i, d in enumerate(poly.degrees())):
        return False
    if np.prod([d + 1.0 for d in degrees]) > LARGEST or max(degrees, default=0) > _HIGHEST_DEGREE:
        return False
    tensor = bernstein(form, box, degrees)
    if np.all(tensor < 0):
        return True
    return bool(np.all(tensor <= 0) and np.all(bernstein(form - slope, box, degrees) < 0))
