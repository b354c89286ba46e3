"""The systems of a problem while they are in the reader's ring, and their way into the model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from passivctl.model.measured import MeasuredResponse
from passivctl.model.parameters import Parameter
from passivctl.model.problem import Problem
from passivctl.model.requirements import Objective, Requirement
from passivctl.model.systems import Controller, Plant
from passivctl.spec.algebra.rational import Rational
from passivctl.spec.algebra.system import System, parameter_function
from passivctl.spec.expressions.numbers import to_fraction
from passivctl.spec.faults import quoted
from passivctl.spec.scope import Scope
from passivctl.spec.sections.plants import ReadPlant
from passivctl.spec.sections.requirements import Asked


@dataclass
class Draft:
    """What has been read. `maps` holds, by a requirement's node, its map for each plant."""

    plants: list[ReadPlant] = field(default_factory=list)
    plant_texts: list[str] = field(default_factory=list)
    equation_texts: list[str] = field(default_factory=list)
    controller: Controller | System | None = None
    requirements: list[Asked] = field(default_factory=list)
    objective: Asked | Rational | None = None
    maximise: bool = False
    objective_text: str = ""
    maps: dict[object, list[ReadPlant]] = field(default_factory=dict)

    @property
    def asked(self) -> list[Asked]:
        return [
            *self.requirements,
            *([self.objective] if isinstance(self.objective, Asked) else []),
        ]

    def systems(self) -> Iterator[System]:
        every = (*self.plants, self.controller, *(x for maps in self.maps.values() for x in maps))
        return (system for system in every if isinstance(system, System))

    def slots(self, scope: Scope) -> set[int]:
        """The variables that are used, with the parameters of the delays among them."""
        used = {slot for system in self.systems() for slot in system.slots}
        for slot, length in zip(scope.ring.delays, scope.choices.delays, strict=False):
            used.update(length.slots if slot in used else ())
        return used.union(self.objective.slots if isinstance(self.objective, Rational) else ())

    def measurements(self, scope: Scope) -> dict[str, MeasuredResponse]:
        ring = scope.ring
        used = (
            sorted(self.slots(scope).intersection(ring.measurements)) if ring.measurements else []
        )
        return {ring.names[slot]: scope.measurements[ring.names[slot]] for slot in used}

    def problem(self, controller: Controller | System, scope: Scope) -> Problem:
        """The problem with its systems and parameters, in just the variables that they need."""
        ring, used = scope.ring, self.slots(scope)
        slots = [0, *ring.parameters, *sorted(k for k in used if k >= ring.delays.start)]

        def plant(system: ReadPlant) -> Plant:
            return system.parametric(slots) if isinstance(system, System) else system

        def requirement(asked: Asked) -> Requirement:
            return replace(asked.requirement, maps=tuple(map(plant, self.maps.get(asked.node, ()))))

        objective = None
        if isinstance(self.objective, Asked):
            objective = Objective(requirement(self.objective), self.maximise, self.objective_text)
        elif self.objective is not None:
            function = parameter_function(self.objective, slots)
            objective = Objective(function, self.maximise, self.objective_text)
        every = tuple(
            Parameter(scope.declared[name].text.strip(), to_fraction(low), to_fraction(high))
            for name, (low, high) in scope.parameters.items()
        )
        count = len(every) - len(scope.uncertain)
        lengths = zip(ring.delays, scope.choices.delays, strict=False)
        _warn_of_unused(controller, used, scope)
        return Problem(
            plants=tuple(map(plant, self.plants)),
            controller=controller.parametric(slots)
            if isinstance(controller, System)
            else controller,
            parameters=every[:count],
            uncertain=every[count:],
            delays=tuple(parameter_function(t, slots) for slot, t in lengths if slot in used),
            measurements=tuple(self.measurements(scope).values()),
            requirements=tuple(map(requirement, self.requirements)),
            objective=objective,
            plant_texts=tuple(self.plant_texts),
            equation_texts=tuple(self.equation_texts),
        )


def _warn_of_unused(controller: Controller | System, slots: set[int], scope: Scope) -> None:
    used = scope.choices.substituted | scope.constrained | {scope.ring.names[k] for k in slots}
    if isinstance(controller, Controller):
        pairs = zip(scope.parameters, controller.basis, strict=False)
        used.update(name for name, basis in pairs if any(e.num for row in basis for e in row))
    for key in (scope.declared[name] for name in scope.parameters if name not in used):
        message = f"the parameter {quoted(key.text)} is unused: the system does not depend on it"
        scope.faults.warn(message, key)
