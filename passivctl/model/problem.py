"""A question for passivctl: plants, a controller structure and the gains that it may take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from passivctl.model.band import Band
from passivctl.model.diagnostics import Diagnostic
from passivctl.model.display import Displayed
from passivctl.model.expectations import Expectations
from passivctl.model.measured import MeasuredResponse
from passivctl.model.modes import ModeClass
from passivctl.model.options import Question
from passivctl.model.parameters import Constraint, Parameter
from passivctl.model.parametric import ParameterFunction, Parametric
from passivctl.model.requirements import Objective, Property, Requirement
from passivctl.model.systems import Controller, Plant, RationalPlant


@dataclass(frozen=True, repr=False)
class Problem(Displayed):
    """The loops G = G0 / (1 + G0·C), one for each plant G0. `dt` is None in continuous time.

    All plants have one shape. `plant_texts` and `controller_text` are for display alone: an
    expression (or a bracketed matrix of them) as the user wrote it, or empty.

    A `port` is a system to judge as it stands: it is the plant, and the controller is 0. `delays`
    holds each delay's length, and `measurements` each entry of measured data that an expression
    uses. `requirements` is empty where the file has no `require`. `notes` say how data was read.
    `roundings` holds the same problem with its irrational constants rounded in other ways. If it
    `turns_on_rounding`, every rounding has a mode that the exact constants would cancel.
    """

    plants: tuple[Plant, ...]
    controller: Controller | Parametric
    parameters: tuple[Parameter, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    dt: Fraction | None = None
    band: Band | None = None
    name: str = "problem"
    description: str = ""
    file: str | None = None
    expect: Expectations = field(default_factory=Expectations)
    warnings: tuple[Diagnostic, ...] = ()
    plant_texts: tuple[str, ...] = ()
    controller_text: str = ""
    port: bool = False
    uncertain: tuple[Parameter, ...] = ()
    delays: tuple[ParameterFunction, ...] = ()
    measurements: tuple[MeasuredResponse, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    objective: Objective | None = None
    equation_texts: tuple[str, ...] = ()
    dt_unspecified: bool = False
    notes: tuple[str, ...] = ()
    roundings: tuple[Problem, ...] = field(default=(), compare=False)
    turns_on_rounding: bool = False

    @property
    def sampled(self) -> bool:
        return self.dt is not None

    @property
    def variable(self) -> str:
        return "z" if self.sampled else "s"

    @property
    def is_design(self) -> bool:
        """Whether any gain is free; otherwise the problem is one fixed system."""
        return any(parameter.free for parameter in self.parameters)

    @property
    def plant_and_controller(self) -> tuple[tuple[RationalPlant, ...], Controller] | None:
        """The paper's form: plants of known numbers, and an affine controller. None otherwise."""
        plants = tuple(plant for plant in self.plants if isinstance(plant, RationalPlant))
        if len(plants) < len(self.plants) or not isinstance(self.controller, Controller):
            return None
        return plants, self.controller

    def pinned(self, values: Sequence[Fraction]) -> Problem:
        """The problem with its parameters, and then as many uncertain ones, at these values."""
        every = [*self.parameters, *self.uncertain]
        every[: len(values)] = (
            Parameter(p.name, x, x) for p, x in zip(every, values, strict=False)
        )
        count = len(self.parameters)
        return replace(
            self,
            parameters=tuple(every[:count]),
            uncertain=tuple(every[count:]),
            constraints=(),
            roundings=tuple(other.pinned(values) for other in self.roundings),
        )

    def member(self, scenario: Sequence[Fraction]) -> Problem | None:
        """The fixed system with its uncertain parameters at these values; None if there is none."""
        if self.is_design or len(scenario) != len(self.uncertain):
            return None
        if not all(p.low <= x <= p.high for p, x in zip(self.uncertain, scenario, strict=True)):
            return None
        return self.pinned([*(p.low for p in self.parameters), *scenario])

    @property
    def has_controller(self) -> bool:
        if isinstance(self.controller, Parametric):
            return True
        parts = (self.controller.offset, *self.controller.basis)
        return any(entry.num for part in parts for row in part for entry in row)

    @property
    def is_uncertain(self) -> bool:
        """Whether some tolerance has a width."""
        return any(parameter.free for parameter in self.uncertain)

    @property
    def is_measured(self) -> bool:
        """Whether the response is known at samples alone."""
        return bool(self.measurements) or any(isinstance(p, MeasuredResponse) for p in self.plants)

    @property
    def asks_optimum(self) -> bool:
        return bool(self.requirements or self.objective)

    @property
    def asks_for_design(self) -> bool:
        """Whether the optimum chooses a design, which the other sections then describe."""
        return self.asks_optimum and self.is_design

    @property
    def passivation(self) -> tuple[Requirement, ...]:
        """What the question `passivity` asks of a design; and the default for `require`."""
        passive = Requirement(Property.PASSIVE, band=self.band, text="passive")
        return (passive,) if self.port else (passive, Requirement(Property.STABLE, text="stable"))

    @property
    def worst_passive_modes(self) -> ModeClass:
        """How bad the modes of a passive loop may be. A fixed plant's are not asked about."""
        if self.port:
            return ModeClass.MARGINAL
        return ModeClass.STABLE if self.is_design else ModeClass.ILL_POSED

    @property
    def required(self) -> tuple[Requirement, ...]:
        return self.requirements or self.passivation

    @property
    def convex_objective(self) -> Question | None:
        """The paper's question that `require` and the objective amount to, if there is one."""
        if set(self.required) != set(self.passivation) or not self.is_design:
            return None
        if self.objective is None:
            return Question.PASSIVITY
        goal = self.objective.quantity
        if not isinstance(goal, Requirement) or goal.maps or goal.band != self.band:
            return None
        return {Property.IFP: Question.IFP, Property.OFP: Question.OFP}.get(goal.property)

    @property
    def single_port(self) -> bool:
        return self.plants[0].shape == (1, 1)
