"""A question about a problem as conditions and an objective, shared by the search and the proof."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property, lru_cache, partial

from flint import fmpq

from passivctl.model.options import Question
from passivctl.model.problem import Problem
from passivctl.model.requirements import Objective, Property, Requirement
from passivctl.symbolic.budget import Budget
from passivctl.symbolic.choice import families
from passivctl.symbolic.measured.loop import MeasuredLoop
from passivctl.symbolic.parametric.cells import Values, point_cell, value
from passivctl.symbolic.parametric.closed_loop import ClosedLoop
from passivctl.symbolic.parametric.family import Cell, Counterexample, Family
from passivctl.symbolic.parametric.ring import MPoly, ring_of, to_mpoly
from passivctl.symbolic.polynomials import rational
from passivctl.symbolic.region import Region, admissible_region

STABLE = Requirement(Property.STABLE, text="stable")


@dataclass(frozen=True)
class Condition:
    """A part of the requirement `origin`, for one plant. If it is `scored`, the objective sets its
    level.
    """

    requirement: Requirement
    origin: Requirement = field(compare=False)
    plant: int
    loop: ClosedLoop | MeasuredLoop = field(compare=False)
    family: Family
    scored: bool = False

    def at(self, level: Fraction | None) -> Requirement:
        """The requirement, given the objective's level."""
        if self.scored and level is not None:
            return replace(self.requirement, level=level)
        return self.requirement

    def fails(self, level: Fraction | None, cell: Cell, budget: Budget) -> bool:
        """True only if no member meets it at the objective's level; or, without one, at any."""
        test = self.family.lacks_index if self.scored and level is None else self.family.fails
        return test(self.at(level), cell, budget)


@dataclass(frozen=True, eq=False)
class Task:
    """Meet the conditions for every uncertain value, and do best by the objective."""

    model: ParametricProblem
    conditions: tuple[Condition, ...]
    objective: Objective | None = None

    @property
    def sign(self) -> int:
        """The objective times this is to be made large."""
        return -1 if self.objective and not self.objective.maximise else 1

    @cached_property
    def maximises_decay(self) -> bool:
        return any(c.scored and c.requirement.property.is_decay for c in self.conditions)

    @cached_property
    def function(self) -> tuple[MPoly, MPoly] | None:
        """The objective's numerator and denominator, unless it is a level."""
        if self.objective is None or isinstance(self.objective.quantity, Requirement):
            return None
        ring, quantity = ring_of(self.model.problem), self.objective.quantity
        return to_mpoly(quantity.num, ring), to_mpoly(quantity.den, ring)

    def function_value(self, gains: Sequence[fmpq]) -> fmpq | None:
        """None where it has no value."""
        if self.function is None:
            return None
        num, den = (value(poly, tuple(gains)) for poly in self.function)
        return num / den if den else None

    def holds(self, cell: Cell, level: Fraction | None, budget: Budget) -> bool | Counterexample:
        """As `Family.holds`, for all the conditions, on a cell of the parameters alone."""
        outcome = True
        for condition in self.conditions:
            found = self.model.holds(condition, level, (*cell, *self.model.tolerances), budget)
            if isinstance(found, Counterexample):
                return found
            outcome &= found
        return outcome

    def fails(self, values: Values, budget: Budget) -> Condition | None:
        """A condition that one member certainly fails."""
        cell = point_cell(values)
        return next(
            (c for c in self.conditions if c.family.fails(c.requirement, cell, budget)), None
        )


class ParametricProblem:
    """A problem with what follows from it by exact algebra, built on first use."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.region: Region = admissible_region(problem)
        self.tolerances: Cell = tuple(
            (rational(p.low), rational(p.high)) for p in problem.uncertain
        )
        self._families = cache(partial(families, problem))
        self._range_tasks: tuple[Task, Task, Task] | None = None
        self._shown: set[tuple[Family, Requirement, Cell]] = set()

    def holds(
        self, condition: Condition, level: Fraction | None, cell: Cell, budget: Budget
    ) -> bool | Counterexample:
        """What has been shown exactly once need not be shown again."""
        key = condition.family, condition.at(level), cell
        found = key in self._shown or condition.family.holds(key[1], cell, budget)
        if found is True:
            self._shown.add(key)
        return found

    def task(
        self,
        requirements: Sequence[Requirement],
        objective: Objective | None = None,
        modes: bool = True,
    ) -> Task:
        """Without `modes`, passivity and the indices are those of the transfer function alone."""
        asked = [(requirement, False) for requirement in requirements]
        if objective is not None and isinstance(objective.quantity, Requirement):
            asked.append((replace(objective.quantity, text=objective.text), True))
        found: dict[tuple[Requirement, int, bool], Condition] = {}
        for origin, scored in sorted(
            asked, key=lambda pair: pair[0].property is not Property.STABLE
        ):
            for part, has_level in _parts(origin, modes):
                for plant, (loop, family) in enumerate(self._families(origin.maps)):
                    key = part, plant, scored and has_level
                    stable = replace(STABLE, maps=origin.maps), plant, False
                    if key[2] or part != _closed(origin) or stable not in found:
                        found.setdefault(key, Condition(part, origin, plant, loop, family, key[2]))
        return Task(self, tuple(found.values()), objective)

    def task_for(self, question: Question) -> Task:
        """What a question asks of a design; or of a system without free parameters."""
        problem = self.problem
        if question is Question.STABILITY:
            return self.task([STABLE])
        if question in (Question.OPTIMUM, Question.RANGES):
            return self.task(
                problem.required, problem.objective if question is Question.OPTIMUM else None
            )
        passive = problem.passivation if problem.is_design else problem.passivation[:1]
        if question is Question.PASSIVITY:
            return self.task(passive, modes=problem.is_design or problem.port)
        index = Objective(
            Requirement(Property(question.value), band=problem.band), True, question.value
        )
        if problem.is_design and question is Question.IFP:
            return self.task(passive, index)
        if problem.is_design and problem.band is not None:
            return self.task(passive[1:], index)
        return self.task([], index, modes=False)

    def range_tasks(self) -> tuple[Task, Task, Task]:
        """For `stable`, `passive` and `require`."""
        problem = self.problem
        if self._range_tasks is None:
            asked = ((STABLE,), problem.passivation[:1], problem.required)
            tasks = {each: self.task(each) for each in asked}
            self._range_tasks = tasks[asked[0]], tasks[asked[1]], tasks[asked[2]]
        return self._range_tasks


def _closed(origin: Requirement) -> Requirement:
    """That no mode is outside the closed stable region."""
    return Requirement(Property.DECAY, maps=origin.maps)


def _parts(origin: Requirement, modes: bool) -> Iterator[tuple[Requirement, bool]]:
    """What a requirement asks of the modes and of the response; and which part has the level."""
    if origin.supply_rate() is None:
        yield replace(origin, band=None), True
        return
    if modes:
        strict = not origin.allows_boundary_modes()
        yield replace(STABLE, maps=origin.maps) if strict else _closed(origin), False
    yield origin, True


class _Identity:
    """A problem as a key that is equal to itself alone, and so is quick to look up."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def __hash__(self) -> int:
        return id(self.problem)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.problem is self.problem


@lru_cache(maxsize=2)
def _model(key: _Identity) -> ParametricProblem:
    return ParametricProblem(key.problem)


def parametric_problem(problem: Problem) -> ParametricProblem:
    """The same model for the same problem, so that a proof repeats no exact work of a search."""
    return _model(_Identity(problem))
