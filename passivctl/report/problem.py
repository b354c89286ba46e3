"""A problem written out from its exact data, never from the text that came with it."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from fractions import Fraction

from passivctl.model.band import Band
from passivctl.model.measured import MeasuredResponse
from passivctl.model.parameters import Affine, Constraint, Parameter
from passivctl.model.parametric import Parametric
from passivctl.model.problem import Problem
from passivctl.model.requirements import Requirement
from passivctl.model.systems import ONE, Controller, Matrix, Plant, Ratio, StateSpace
from passivctl.reasons.frequencies import band_text, hertz_text
from passivctl.report.expressions import Notation, NumberFormat, grouped, matrix_text, system_text
from passivctl.report.numbers import band_ends, exact
from passivctl.report.text import Field, counted

ENTRIES_SHOWN = 64


def ports_text(plant: Plant) -> str:
    outputs, inputs = plant.shape
    return f"{counted(inputs, 'input')}, {counted(outputs, 'output')}"


def time_text(dt: Fraction | None, number: NumberFormat = exact) -> str:
    return "continuous" if dt is None else f"sampled, dt = {number(dt)}"


def _measured_text(data: MeasuredResponse) -> str:
    kind = "measured" if data.scattering is None else "measured scattering data"
    span = band_text(float(data.frequencies[0]), float(data.frequencies[-1]))
    return f"{kind}, {ports_text(data)}, {counted(len(data.frequencies), 'sample')} over {span}"


class ProblemWriter:
    """Writes the parts of one problem as labelled lines, with numbers in the given format."""

    def __init__(self, problem: Problem, number: NumberFormat = exact) -> None:
        self._problem, self._number = problem, number
        names = [problem.variable, *(p.name for p in (*problem.parameters, *problem.uncertain))]
        lengths = (Notation(names, number).quotient(d.num, d.den) for d in problem.delays)
        delays = [f"exp(-s*{grouped(length)})" for length in lengths]
        # The brackets keep these apart from every name that a user can write.
        self._data_names = [f"data[{k + 1}]" for k in range(len(problem.measurements))]
        self._notation = Notation([*names, *delays, *self._data_names], number)

    def plant_label(self, position: int) -> str:
        noun = "port" if self._problem.port else "plant"
        return f"{noun} {position + 1}" if len(self._problem.plants) > 1 else noun

    def system(self, label: str, system: Plant) -> list[Field]:
        notation = self._notation
        if isinstance(system, MeasuredResponse):
            return [(label, _measured_text(system))]
        if isinstance(system, StateSpace):
            parts = zip("EABCD", (system.e, system.a, system.b, system.c, system.d), strict=True)
            return [(f"{label} {name}", self._matrix(matrix)) for name, matrix in parts if matrix]
        if isinstance(system, Parametric):
            rows = [[notation.quotient(entry, system.den) for entry in row] for row in system.num]
            fields = [(label, system_text(rows))]
            if sorted(system.modes) != sorted(system.den):
                fields.append((f"{label} modes", f"roots of {notation.multivariate(system.modes)}"))
            if system.removable:
                fields.append((f"{label} removable", f"{counted(system.removable, 'root')} at 0"))
            return fields
        fields = [(label, notation.transfer(system.entries))]
        if system.hidden != ONE:
            fields.append((f"{label} cancelled factor", notation.polynomial(system.hidden)))
        return fields

    def _matrix(self, matrix: Matrix) -> str:
        """The entries; or for a big matrix its size, and a digest that tells two of them apart."""
        text = matrix_text(map(self._number, row) for row in matrix.exact())
        if matrix.values.size <= ENTRIES_SHOWN:
            return text
        rows, columns = matrix.values.shape
        digest = hashlib.sha256(text.encode()).hexdigest()[:32]
        return f"{rows} x {columns} entries, digest {digest}"

    def controller(self) -> list[Field]:
        """Nothing for a port that has none."""
        controller = self._problem.controller
        if isinstance(controller, Parametric):
            return self.system("controller", controller)
        rows = [
            [self._affine_entry(controller, i, j) for j in range(len(row))]
            for i, row in enumerate(controller.offset)
        ]
        absent = self._problem.port and all(entry == "0" for row in rows for entry in row)
        fields = [] if absent else [("controller", system_text(rows))]
        if controller.poles != ONE:
            poles = self._notation.polynomial(controller.poles)
            fields.append(("controller modes", f"also the roots of {poles}"))
        return fields

    def _affine_entry(self, controller: Controller, row: int, column: int) -> str:
        def term(name: str, ratio: Ratio) -> str:
            text = self._notation.ratio(ratio)
            return name if text == "1" else f"{name}*({text})"

        offset = controller.offset[row][column]
        terms = [self._notation.ratio(offset)] if offset.num else []
        for parameter, basis in zip(self._problem.parameters, controller.basis, strict=False):
            if basis[row][column].num:
                terms.append(term(parameter.name, basis[row][column]))
        return " + ".join(terms) or "0"

    def setting(self) -> Iterator[Field]:
        """The data, parameters, constraints, time and band."""
        problem = self._problem
        yield from zip(self._data_names, map(_measured_text, problem.measurements), strict=True)
        yield from (("parameter", self._range(parameter)) for parameter in problem.parameters)
        yield from (("uncertain", self._range(parameter)) for parameter in problem.uncertain)
        yield from (("constraint", self._constraint(each)) for each in problem.constraints)
        yield "time", time_text(problem.dt, self._number)
        yield "band", self._band(problem.band)

    def _range(self, parameter: Parameter) -> str:
        low, high = self._number(parameter.low), self._number(parameter.high)
        return parameter.name + (f" in [{low}, {high}]" if parameter.free else f" = {low}")

    def _constraint(self, constraint: Constraint) -> str:
        names = ["", *(parameter.name for parameter in self._problem.parameters)]

        def affine(function: Affine) -> str:
            return self._notation.sum(zip(function, names, strict=True))

        if len(constraint.matrix) == 1:
            return f"{affine(constraint.matrix[0][0])} {'=' if constraint.equality else '>='} 0"
        matrix = matrix_text(map(affine, row) for row in constraint.matrix)
        return f"{matrix} is positive semidefinite"

    def _band(self, band: Band | None) -> str:
        if band is None:
            return "all samples" if self._problem.is_measured else "all frequencies"
        high = "inf" if band.high is None else self._number(band.high)
        return f"{self._number(band.low)} to {high} rad/s ({hertz_text(*band_ends(band))})"

    def question(self) -> Iterator[Field]:
        """The requirements and the objective, each followed by the map that it is about."""
        for requirement in self._problem.requirements:
            relation = requirement.property.relation
            level = f" {relation} {self._number(requirement.level)}" if relation else ""
            yield from self._requirement("require", requirement, level)
        if objective := self._problem.objective:
            label, quantity = "maximize" if objective.maximise else "minimize", objective.quantity
            if isinstance(quantity, Requirement):
                yield from self._requirement(label, quantity, "")
            else:
                yield label, self._notation.quotient(quantity.num, quantity.den)

    def _requirement(self, label: str, requirement: Requirement, level: str) -> Iterator[Field]:
        name = requirement.property.value + ("(map)" if requirement.maps else "")
        band = f" over {self._band(requirement.band)}" if requirement.supply_rate() else ""
        yield label, name + level + band
        for position, system in enumerate(requirement.maps, 1):
            yield from self.system(f"map {position}" if requirement.maps[1:] else "map", system)


def problem_fields(problem: Problem) -> list[Field]:
    """Everything that the answers depend on, exactly, as labelled lines."""
    writer = ProblemWriter(problem)
    plants = (writer.system(writer.plant_label(k), p) for k, p in enumerate(problem.plants))
    fields = [field for plant in plants for field in plant]
    return [*fields, *writer.controller(), *writer.setting(), *writer.question()]
