"""The members of a problem that are drawn: which they are, and their frequency responses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

import numpy as np
from flint import fmpq

from passivctl.model.evidence import IndexKind
from passivctl.model.options import Options
from passivctl.model.problem import Problem
from passivctl.model.result import Result
from passivctl.model.survey import DESIGNS, Role
from passivctl.model.systems import Controller, Plant, Ratio
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.polynomials import rational
from passivctl.systems.choice import representations
from passivctl.systems.system import FrequencyResponse, System

Values = tuple[Fraction, ...]
"""A value for each parameter, and then for each uncertain one."""

Pair = tuple[FrequencyResponse, FrequencyResponse | None]
"""G, and 1/G if there is one."""

_MOST_CORNERS = 16
_STEPS = 1000


@dataclass(frozen=True, eq=False)
class Member:
    """A system at some gains. None stands for the plant alone."""

    system: System
    gains: list[fmpq] | None

    def pairs(self) -> list[Pair]:
        """One for each plant; or none, if a loop has no transfer function."""
        system, gains = self.system, self.gains
        each = [(system.response(k, gains), k) for k in system.plants]
        found = [(forward, system.inverse(k, gains)) for forward, k in each if forward]
        return found if len(found) == len(each) else []


def member_at(
    problem: Problem, system: System | None, values: Values, maps: Sequence[Plant] = ()
) -> Member | None:
    """The problem's loops, or its `maps`, at these values. `system` serves if it has them all."""
    gains = [rational(x) for x in values[: len(problem.parameters)]]
    if system and not (maps or problem.is_uncertain):
        return Member(system, gains)
    pinned = replace(problem, roundings=()).pinned(values)
    if maps:
        outputs, inputs = maps[0].shape
        zero = ((Ratio(),) * outputs,) * inputs
        none = Controller(zero, (zero,) * len(gains))
        pinned = replace(pinned, plants=tuple(maps), controller=none, port=True)
    exact = ExactProblem(pinned)
    found = next(representations(exact, Options(prove=False)), None)
    return Member(found, gains) if found else None


def values_of(problem: Problem, *named: Mapping[str, Fraction] | None) -> Values:
    """The values that are named, the last holding; and the middle of every other range."""
    known = {name: x for values in named for name, x in (values or {}).items()}
    every = (*problem.parameters, *problem.uncertain)
    return tuple(known.get(p.name, (p.low + p.high) / 2) for p in every)


def subjects(problem: Problem, result: Result) -> dict[Role, Values]:
    """The designs to draw, each at its worst case; or the one fixed system."""
    indices = {IndexKind.IFP: result.ifp, IndexKind.OFP: result.ofp}
    if problem.is_design and result.optimum is None:
        return {
            DESIGNS[kind]: values_of(problem, index.exact_parameters, index.exact_worst_case)
            for kind, index in indices.items()
            if index and index.exact_parameters
        }
    design = result.optimum.exact_parameters if result.optimum else None
    if problem.is_design and not design:
        return {}
    witnesses = [s.exact_witness for s in (result.stability, result.passivity) if s]
    cases = [s.exact_worst_case for s in (result.optimum, result.violations, result.ifp) if s]
    worst = values_of(problem, *witnesses, *cases, design)
    if result.ofp and result.ofp.value is not None and result.ofp.exact_worst_case:
        other = values_of(problem, result.ofp.exact_worst_case, design)
        if other != worst:
            return {Role.LOOP: worst, Role.OFP_WORST: other}
    return {Role.LOOP: worst}


def scenarios(problem: Problem, count: int) -> list[Values]:
    """Uncertain values: the middle, the corners if they are few, and others up to `count`."""
    varying = [p for p in problem.uncertain if p.free]
    shares = [[_STEPS // 2] * len(varying)]
    if 2 ** len(varying) <= _MOST_CORNERS:
        shares += map(list, product((0, _STEPS), repeat=len(varying)))
    # A Kronecker sequence spreads evenly, and is the same on every run.
    strides = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]).take(
        range(len(varying)), mode="wrap"
    )
    rest = np.outer(np.arange(1, count - len(shares) + 1), strides) % 1
    shares += (rest * _STEPS).astype(int).tolist()
    named = (
        {p.name: p.low + (p.high - p.low) * k / _STEPS for p, k in zip(varying, row, strict=True)}
        for row in shares
    )
    return list(
        dict.fromkeys(values_of(problem, each)[len(problem.parameters) :] for each in named)
    )
