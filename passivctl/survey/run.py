"""Everything that the pictures of one solved problem need."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np
from flint import fmpq

from passivctl.model.evidence import Kind
from passivctl.model.options import Options
from passivctl.model.problem import Problem
from passivctl.model.result import Result, Verdict
from passivctl.model.survey import DESIGNS, GainMap, Response, Role, Survey
from passivctl.solver.interior import interior
from passivctl.survey.lattice import Slice
from passivctl.survey.maps import gain_map
from passivctl.survey.sampling import to_points
from passivctl.survey.sweep import SliceSweep
from passivctl.survey.traces import Pair, trace_of, window_for
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.polynomials import rational, to_float
from passivctl.systems.arrays import Reals
from passivctl.systems.choice import representations
from passivctl.systems.state_space.rounding_tolerance import BEYOND_DOUBLES
from passivctl.systems.system import AffineSystem, System

_POINTS, _LEAST_POINTS = 12_000, 800


def survey(problem: Problem, result: Result) -> Survey:
    """The responses of the plant and of the result's designs, and maps of the box."""
    exact = ExactProblem(problem)
    if problem.dt is not None and not 1e-300 < problem.dt < 1e300:
        return Survey(omissions=("Nothing is drawn: the sample time does not fit a double.",))
    omission = "there is no response to draw"
    # Poles and overflow give infinities and NaNs by design.
    with np.errstate(all="ignore"):
        for system in representations(exact, Options(prove=False)):
            try:
                return _Surveyor(exact, result, system).survey()
            except BEYOND_DOUBLES as error:
                omission = str(error)
    return Survey(omissions=(f"Nothing is drawn: {omission}.",))


class _Surveyor:
    def __init__(self, exact: ExactProblem, result: Result, system: System) -> None:
        self._exact, self._problem, self._result, self._system = (
            exact,
            exact.problem,
            result,
            system,
        )
        self._omissions: list[str] = []
        self._budget = max(_POINTS // len(system.plants), _LEAST_POINTS)
        indices = {Kind.IFP: result.ifp, Kind.OFP: result.ofp}
        self._designs = {
            kind: self._gains(index.exact_parameters)
            for kind, index in indices.items()
            if result.design and index and index.exact_parameters
        }
        critical = [i.frequency for i in indices.values() if i and i.frequency is not None]
        self._marks = to_points(np.array(critical, float), self._problem.dt)

    def _gains(self, named: Mapping[str, Fraction]) -> list[fmpq]:
        return [rational(named.get(p.name, p.low)) for p in self._problem.parameters]

    @property
    def _band(self) -> Reals:
        span = self._exact.axis.inner
        return np.array(
            [to_float(span.low), math.inf if span.high is None else to_float(span.high)]
        )

    def survey(self) -> Survey:
        subjects, dt = self._subjects(), self._problem.dt
        systems: dict[Role, list[Pair]] = {}
        for role, gains in subjects.items():
            each = ((self._system.response(k, gains), k) for k in self._system.plants)
            found = [(forward, self._system.inverse(k, gains)) for forward, k in each if forward]
            if len(found) == len(self._system.plants):
                systems[role] = found
            else:
                self._omissions.append("A loop that is ill posed has no curve.")
        every = [system for found in systems.values() for system in found]
        window = window_for(every, self._marks, self._band, dt)
        marks, self._window = np.append(self._marks, self._band), to_points(np.array(window), dt)
        if not 1e-300 < window[0] < window[1] < 1e300:
            return Survey(omissions=("Nothing is drawn: the frequencies do not fit a double.",))
        responses = {
            role: Response(
                tuple(trace_of(system, marks, window, dt, self._budget) for system in found),
                self._system.is_stable(subjects[role]) is not False,
            )
            for role, found in systems.items()
        }
        maps = self._maps() if self._exact.region.coordinates else {}
        return Survey(responses, window, maps, tuple(dict.fromkeys(self._omissions)))

    def _subjects(self) -> dict[Role, list[fmpq] | None]:
        """The gains of each system to trace."""
        problem = self._problem
        outputs, inputs = problem.plants[0].shape
        if outputs != inputs:
            self._omissions.append("The plant is not square, so it has no real part to draw.")
            return {}
        subjects: dict[Role, list[fmpq] | None] = {Role.PLANT: None}
        if not problem.is_design and problem.has_controller:
            subjects[Role.LOOP] = self._exact.fixed_gains
        return subjects | {DESIGNS[kind]: gains for kind, gains in self._designs.items()}

    def _anchor(self, kind: Kind) -> list[fmpq]:
        """The gains that this index's map passes through."""
        if self._designs:
            return self._designs.get(kind) or next(iter(self._designs.values()))
        if self._result.stability and self._result.stability.exact_witness:
            return self._gains(self._result.stability.exact_witness)
        region = self._exact.region
        return region.gains(interior(region).free_gains or [low for low, _ in region.box])

    def _maps(self) -> dict[Kind, GainMap]:
        planes = {kind: Slice.through(self._exact.region, self._anchor(kind)) for kind in Kind}
        if not all((np.diff(ticks) > 1e-300).all() for ticks in planes[Kind.IFP].ticks(1000)):
            self._omissions.append("The box is not drawn: doubles cannot tell its gains apart.")
            return {}
        system = self._system
        each = map(system.inverse_terms, system.plants) if isinstance(system, AffineSystem) else ()
        inverses = list(filter(None, each))
        if len(inverses) < len(system.plants):
            self._omissions.append("The plant has no inverse, so the box shows stability alone.")
            inverses = []
        passivity = self._result.passivity
        passivable = not (passivity and passivity.verdict is Verdict.NO)
        # With several ports each sample costs an eigenvalue solve at every node.
        budget = self._budget if self._problem.single_port else self._budget // 25
        maps: dict[tuple[fmpq, ...], GainMap] = {}
        for plane in {plane.held: plane for plane in planes.values()}.values():
            sweeps = [
                SliceSweep(
                    terms, plane.mixtures, np.append(self._marks, self._window), self._band, budget
                )
                for terms in inverses
            ]
            found = gain_map(plane, system, sweeps, passivable)
            if found is None:
                self._omissions.append("The box is not drawn: the model is too large to map.")
                return {}
            maps[plane.held] = found
        return {kind: maps[plane.held] for kind, plane in planes.items()}
