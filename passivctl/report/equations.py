"""A problem's equations for a reader: short, in decimals, and quick to write at any size."""

from __future__ import annotations

from passivctl.model.measured import MeasuredResponse
from passivctl.model.parametric import Parametric
from passivctl.model.problem import Problem
from passivctl.model.systems import Plant, StateSpace
from passivctl.report.numbers import decimal
from passivctl.report.problem import ENTRIES_SHOWN, ProblemWriter, ports_text
from passivctl.report.text import Field, counted

_ORDER_SHOWN = 16
_TERMS_SHOWN = 200
_LONGEST = 1200


def equations(problem: Problem) -> tuple[Field, ...]:
    """Labelled lines, each with the user's own spelling where that differs.

    A big plant is given by its size alone, and a very long line is cut, with a mark.
    """
    writer = ProblemWriter(problem, decimal)
    fields = [("equation", text) for text in problem.equation_texts]
    for k, plant in enumerate(problem.plants):
        label, size = writer.plant_label(k), _size_if_big(plant)
        written = problem.plant_texts[k] if k < len(problem.plant_texts) else ""
        fields += _as_written(written, [(label, size)] if size else writer.system(label, plant))
    fields += _as_written(problem.controller_text, writer.controller())
    fields += [*writer.setting(), *(_question_as_written(problem) or writer.question())]
    return tuple((label, _cut(text)) for label, text in fields)


def _question_as_written(problem: Problem) -> list[Field] | None:
    fields = [("require", requirement.text) for requirement in problem.requirements]
    if objective := problem.objective:
        fields.append(("maximize" if objective.maximise else "minimize", objective.text))
    return fields if all(text for _, text in fields) else None


def _size_if_big(plant: Plant) -> str | None:
    if isinstance(plant, StateSpace):
        kind = "descriptor system" if plant.e else "state space"
        big = any(m.values.size > ENTRIES_SHOWN for m in (plant.a, plant.b, plant.c, plant.d))
        return f"{kind}, {counted(plant.order, 'state')}, {ports_text(plant)}" if big else None
    if isinstance(plant, Parametric):
        big = sum(len(entry) + len(plant.den) for row in plant.num for entry in row) > _TERMS_SHOWN
    else:
        big = not isinstance(plant, MeasuredResponse) and plant.order > _ORDER_SHOWN
    if not big:
        return None
    if plant.shape == (1, 1):
        return f"transfer function of order {plant.order}"
    return f"transfer matrix, {ports_text(plant)}"


def _as_written(written: str, expanded: list[Field]) -> list[Field]:
    """The written form; then the expanded one, with its constants filled in, if that differs."""

    def bare(text: str) -> str:
        return "".join(c for c in text.replace("*(1/", "/") if c not in " *()")

    if not written or not expanded:
        return expanded
    (label, text), *rest = expanded
    return [(label, written), *[("that is", text)] * (bare(written) != bare(text)), *rest]


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}… ({len(text)} characters in all)"
