"""Everything that the pictures of one solved problem need."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import numpy as np

from passivctl.model.evidence import IndexKind
from passivctl.model.options import Options
from passivctl.model.problem import Problem
from passivctl.model.requirements import Property, Requirement
from passivctl.model.result import Result
from passivctl.model.survey import DESIGNS, Envelope, Response, Role, Survey
from passivctl.model.systems import Plant
from passivctl.survey.boxes import BoxSurvey, inner_gains
from passivctl.survey.envelopes import envelope_of
from passivctl.survey.members import Member, Pair, Values, member_at, scenarios, subjects, values_of
from passivctl.survey.sampling import to_points
from passivctl.survey.traces import trace_of, window_for
from passivctl.symbolic.axis import as_float
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.systems.choice import representations
from passivctl.systems.state_space.rounding_tolerance import BEYOND_DOUBLES
from passivctl.systems.system import System

_POINTS, _LEAST_POINTS = 12_000, 800
_SCENARIOS = 48
_MOST_REQUIREMENTS = 4
_BEYOND_A_BAND = 3


def survey(problem: Problem, result: Result) -> Survey:
    """The responses of the plant and of the result's designs, and maps of the box."""
    exact = ExactProblem(problem)
    if problem.dt is not None and not 1e-300 < problem.dt < 1e300:
        return Survey(omissions=("Nothing is drawn: the sample time does not fit a double.",))
    # Poles and overflow give infinities and NaNs by design.
    with np.errstate(all="ignore"):
        systems = representations(exact, Options(prove=False))
        # Where no one system holds every member, each member has its own.
        for system in chain([next(systems, None)], systems):
            try:
                return _Surveyor(exact, result, system).survey()
            except BEYOND_DOUBLES as error:
                omission = str(error)
    return Survey(omissions=(f"Nothing is drawn: {omission}.",))


class _Surveyor:
    def __init__(self, exact: ExactProblem, result: Result, system: System | None) -> None:
        self._exact, self._problem, self._result = exact, exact.problem, result
        self._system = system
        self._omissions: list[str] = []
        self._budget = max(_POINTS // len(self._problem.plants), _LEAST_POINTS)
        self._subjects = subjects(self._problem, result)
        self._band = np.array([as_float(exact.axis.inner.low), as_float(exact.axis.inner.high)])
        limits = result.optimum.limited_by if result.optimum else ()
        first = result.violations.bands[:1] if result.violations else ()
        critical = [each.frequency for each in (result.ifp, result.ofp, *limits, *first) if each]
        known = [frequency for frequency in critical if frequency is not None]
        self._marks = to_points(np.array(known, float), self._problem.dt)

    def survey(self) -> Survey:
        problem, dt = self._problem, self._problem.dt
        members = self._members()
        pairs = {role: found for role, m in members.items() if m and (found := m.pairs())}
        if len(pairs) < len(members):
            self._omissions.append("A loop that is ill posed has no curve.")
        window = self._window([pair for found in pairs.values() for pair in found])
        if not 1e-300 < window[0] < window[1] < 1e300:
            return Survey(omissions=("Nothing is drawn: the frequencies do not fit a double.",))
        outputs, inputs = problem.plants[0].shape
        if outputs != inputs:
            self._omissions.append("The system is not square, so it has no real part to draw.")
        marks = np.append(self._marks, self._band)
        responses = {
            role: Response(
                tuple(trace_of(pair, marks, window, dt, self._budget) for pair in pairs[role]),
                member.system.is_stable(member.gains) is not False,
            )
            for role, member in members.items()
            if member and role in pairs and outputs == inputs
        }
        box = BoxSurvey(self._exact, self._result, self._subjects, self._omissions)
        ends = np.append(self._marks, to_points(np.array(window), dt))
        maps = box.maps(self._system, ends, self._band, self._budget)
        envelopes = self._envelopes(window) if responses and problem.is_uncertain else {}
        requirements = self._requirements(window)
        omissions = tuple(dict.fromkeys(self._omissions))
        return Survey(responses, window, maps, omissions, envelopes, requirements)

    def _members(self) -> dict[Role, Member | None]:
        """The plant, if it has no parameters of its own; and the designs, or some loop."""
        problem, system, drawn = self._problem, self._system, dict(self._subjects)
        members: dict[Role, Member | None] = {}
        known = problem.plant_and_controller or problem.is_measured
        if system and known and not (problem.port or problem.is_uncertain):
            members[Role.PLANT] = Member(system, None)
            if not (problem.is_design or problem.has_controller):
                return members
        elif not drawn:
            drawn[Role.MIDDLE] = self._values(IndexKind.IFP)
        return members | {role: member_at(problem, system, x) for role, x in drawn.items()}

    def _values(self, kind: IndexKind) -> Values:
        """The member that has this index, or else the next best to show."""
        roles = (DESIGNS[kind], *[Role.OFP_WORST] * (kind is IndexKind.OFP), *Role)
        known = (self._subjects[role] for role in roles if role in self._subjects)
        return next(known, None) or values_of(self._problem, inner_gains(self._exact))

    def _window(self, pairs: Sequence[Pair]) -> tuple[float, float]:
        problem, violations = self._problem, self._result.violations
        bands = (r.band for r in problem.requirements if r.band)
        edges = [float(x) for band in bands for x in (band.low, band.high) if x and x < 1e300]
        points = np.append(self._band, to_points(np.array(edges, float), problem.dt))
        low, high = window_for(pairs, self._marks, points, problem.dt)
        # A delay's ripple goes on for ever, and would crowd out what was asked about.
        if problem.delays and not problem.is_measured:
            high = min(high, _BEYOND_A_BAND * max([self._band[1], *edges]))
        if violations and violations.bands and not violations.complete:
            high = min(high, violations.bands[-1].high)
        return min(low, high / 100) if not problem.is_measured else low, float(high)

    def _envelope(
        self,
        values: Values,
        quantity: Property,
        window: tuple[float, float],
        maps: Sequence[Plant] = (),
    ) -> Envelope | None:
        problem, count = self._problem, len(self._problem.parameters)
        nominal, *others = scenarios(problem, _SCENARIOS // len(problem.plants))
        every = dict.fromkeys([nominal, values[count:], *others])
        members = (member_at(problem, self._system, values[:count] + x, maps) for x in every)
        found = [pairs for member in members if member and (pairs := member.pairs())]
        return envelope_of(found, quantity, self._marks, window, problem.dt) if found else None

    def _envelopes(self, window: tuple[float, float]) -> dict[IndexKind, Envelope]:
        each = ((k, self._envelope(self._values(k), Property(k.value), window)) for k in IndexKind)
        return {kind: envelope for kind, envelope in each if envelope}

    def _requirements(
        self, window: tuple[float, float]
    ) -> tuple[tuple[Requirement, Envelope], ...]:
        """Each bound on a gain, and each requirement on another map, at the optimum's design."""
        problem, optimum = self._problem, self._result.optimum
        asked = list(problem.requirements)
        objective = problem.objective
        if (
            objective
            and isinstance(objective.quantity, Requirement)
            and optimum
            and optimum.value is not None
        ):
            asked.append(
                replace(objective.quantity, level=Fraction(optimum.value), text=objective.text)
            )
        count = len(problem.parameters)
        worst = values_of(problem, optimum.exact_worst_case if optimum else None)
        values = self._values(IndexKind.IFP)[:count] + worst[count:]
        shown = [
            r
            for r in asked
            if r.property.is_gain or (r.maps and r.supply_rate() and len(set(r.maps[0].shape)) == 1)
        ]
        if shown[_MOST_REQUIREMENTS:]:
            self._omissions.append(f"Only the first {_MOST_REQUIREMENTS} requirements are drawn.")
        each = (
            (r, self._envelope(values, r.property, window, r.maps))
            for r in shown[:_MOST_REQUIREMENTS]
        )
        return tuple((requirement, envelope) for requirement, envelope in each if envelope)
