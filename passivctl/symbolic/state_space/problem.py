"""A problem's loops as exact descriptor systems, shared by the search for storage and its proof."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from flint import fmpq

from passivctl.model.evidence import IndexKind
from passivctl.model.problem import Problem
from passivctl.model.systems import RationalPlant
from passivctl.symbolic.affine_family import AffineFamily
from passivctl.symbolic.axis import Axis, axis_of
from passivctl.symbolic.controllers import ExactController, exact_controller
from passivctl.symbolic.region import Region, admissible_region
from passivctl.symbolic.state_space.descriptor import Descriptor
from passivctl.symbolic.state_space.loop import DescriptorLoop, plant_descriptor

MOST_BOX_GAINS = 8
"""A box is shown stable at each of its corners."""


@dataclass(frozen=True, eq=False)
class DescriptorProblem:
    problem: Problem
    plants: tuple[RationalPlant, ...]
    controller: ExactController
    region: Region
    axis: Axis
    _loops: dict[tuple[int, tuple[fmpq, ...]], DescriptorLoop] = field(default_factory=dict)

    @property
    def sampled(self) -> bool:
        return self.problem.sampled

    @property
    def is_square(self) -> bool:
        return len(set(self.plants[0].shape)) == 1

    @cached_property
    def family(self) -> AffineFamily:
        """The controller on the half plane."""
        return AffineFamily(self.controller.terms, self.controller.den).on_half_plane(self.sampled)

    @cached_property
    def _descriptors(self) -> list[Descriptor]:
        return [plant_descriptor(plant) for plant in self.plants]

    def loop(self, plant: int, gains: Sequence[fmpq]) -> DescriptorLoop:
        if (key := (plant, tuple(gains))) not in self._loops:
            controller = self.controller.at(gains)
            self._loops[key] = DescriptorLoop(self._descriptors[plant], controller, self.sampled)
        return self._loops[key]

    def plant_inverse(self, plant: int) -> Descriptor:
        return self._descriptors[plant].reduced.inverse

    def has_high_relative_degree(self, plant: int) -> bool:
        """True only if the plant has one port and falls off as 1/s² or faster, or as 1/z²."""
        split, inverse = self._descriptors[plant].split, self.plant_inverse(plant)
        proper = split is not None and not any(split[1].entries())
        return self.problem.single_port and proper and inverse.split is None and inverse.is_regular

    def tested(self, plant: int, kind: IndexKind) -> Descriptor:
        """What an index is read from: a fixed system's G or 1/G, or a design's 1/G0."""
        if self.problem.is_design:
            return self.plant_inverse(plant)
        loop = self.loop(plant, self.region.gains([]))
        return loop.closed if kind is IndexKind.IFP else loop.inverse

    def corners(self) -> Iterator[list[fmpq]]:
        """The gains at each corner of a box that holds the region."""
        return map(self.region.gains, product(*self.region.box))


_latest: list[DescriptorProblem] = []


def descriptor_problem(problem: Problem) -> DescriptorProblem | None:
    """None unless the plants are of known numbers and the controller is affine.

    The last one is kept, since each question's search and proof ask for it in turn.
    """
    if _latest and (latest := _latest[0]).problem is problem:
        return latest
    form, region = problem.plant_and_controller, admissible_region(problem)
    if form is None or problem.uncertain or not region.consistent:
        return None
    posed = DescriptorProblem(problem, form[0], exact_controller(form[1]), region, axis_of(problem))
    _latest[:] = [posed]
    return posed
