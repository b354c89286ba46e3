"""The maps of the box of parameters: which slices, and by which method."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq

from passivctl.model.arrays import Reals
from passivctl.model.evidence import IndexKind
from passivctl.model.result import Result, Verdict
from passivctl.model.survey import DESIGNS, GainMap, Role
from passivctl.solver.interior import interior
from passivctl.survey.lattice import Slice
from passivctl.survey.maps import gain_map
from passivctl.survey.members import Values, scenarios, values_of
from passivctl.survey.sweep import SliceSweep
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.polynomials import fraction, rational
from passivctl.systems.system import AffineSystem, System

_SCENARIOS = 5


def inner_gains(exact: ExactProblem) -> dict[str, Fraction]:
    """Admissible gains well inside the constraints; nothing if the box alone bounds them."""
    problem, region = exact.problem, exact.region
    if not (problem.constraints and region.coordinates):
        return {}
    gains = region.gains(interior(region).free_gains or [low for low, _ in region.box])
    return {p.name: fraction(x) for p, x in zip(problem.parameters, gains, strict=True)}


@dataclass(frozen=True)
class BoxSurvey:
    """Maps the box through the `subjects`, and adds to `omissions` what it leaves out."""

    exact: ExactProblem
    result: Result
    subjects: Mapping[Role, Values]
    omissions: list[str]

    def maps(
        self, system: System | None, marks: Reals, band: Reals, budget: int
    ) -> dict[IndexKind, GainMap]:
        """A map for each index. `marks` and `band` are points of the axis."""
        problem, region = self.exact.problem, self.exact.region
        affine = isinstance(system, AffineSystem) and not (
            problem.asks_optimum or problem.is_uncertain
        )
        if not region.coordinates or (self.result.ranges and not affine):
            return {}
        planes = {
            kind: Slice.through(region, self._anchor(kind), problem.asks_optimum)
            for kind in IndexKind
        }
        if not all((np.diff(ticks) > 1e-300).all() for ticks in planes[IndexKind.IFP].ticks(1000)):
            self.omissions.append("The box is not drawn: doubles cannot tell its gains apart.")
            return {}
        maps: dict[tuple[fmpq, ...], GainMap] = {}
        for plane in {plane.held: plane for plane in planes.values()}.values():
            if affine and isinstance(system, AffineSystem):
                found = self._affine_map(plane, system, marks, band, budget)
            else:
                found = self._feasible_map(plane)
            if found is None:
                self.omissions.append("The box is not drawn: the model is too large to map.")
                return {}
            maps[plane.held] = found
        return {kind: maps[plane.held] for kind, plane in planes.items()}

    def _anchor(self, kind: IndexKind) -> list[fmpq]:
        """The gains that this index's map passes through."""
        problem, stability = self.exact.problem, self.result.stability
        values = self.subjects.get(DESIGNS[kind]) or next(iter(self.subjects.values()), None)
        witness = stability.exact_witness if stability else None
        values = values or values_of(problem, witness or inner_gains(self.exact))
        return [rational(x) for x in values[: len(problem.parameters)]]

    def _feasible_map(self, plane: Slice) -> GainMap | None:
        from passivctl.survey.feasible import feasible_map

        problem, optimum = self.exact.problem, self.result.optimum
        worst_case = optimum.exact_worst_case if optimum else None
        worst = [values_of(problem, worst_case), *self.subjects.values()]
        known = [values[len(problem.parameters) :] for values in worst]
        every = [*dict.fromkeys(known + scenarios(problem, _SCENARIOS))]
        return feasible_map(problem, plane, self._anchor(IndexKind.IFP), every)

    def _affine_map(
        self, plane: Slice, system: AffineSystem, marks: Reals, band: Reals, budget: int
    ) -> GainMap | None:
        inverses = list(filter(None, map(system.inverse_terms, system.plants)))
        if len(inverses) < len(system.plants):
            self.omissions.append("The plant has no inverse, so the box shows stability alone.")
            inverses = []
        passivity = self.result.passivity
        passivable = passivity is None or passivity.verdict is not Verdict.NO
        # With several ports each sample costs an eigenvalue solve at every node.
        budget = budget if self.exact.problem.single_port else budget // 25
        sweeps = [SliceSweep(terms, plane.mixtures, marks, band, budget) for terms in inverses]
        return gain_map(plane, system, sweeps, passivable)
