"""A result, a problem or a controller at a prompt: `brief` is its repr, and `plain` its str."""

from __future__ import annotations

from passivctl.model.problem import Problem
from passivctl.model.result import Result
from passivctl.model.systems import DesignedController
from passivctl.report.equations import equations
from passivctl.report.expressions import controller_text
from passivctl.report.numbers import decimal
from passivctl.report.problem import time_text
from passivctl.report.screen import Screen
from passivctl.report.text import Field, counted, printable
from passivctl.report.wording import section_texts

Value = Result | Problem | DesignedController


def _fields(value: Problem | DesignedController) -> tuple[Field, ...]:
    if isinstance(value, Problem):
        return equations(value)
    return ("controller", controller_text(value, decimal)), ("time", time_text(value.dt))


def brief(value: Value) -> str:
    """One line."""
    if isinstance(value, DesignedController):
        return f"<DesignedController {controller_text(value, decimal)}, {time_text(value.dt)}>"
    if isinstance(value, Result):
        parts = [
            f"{f.title} {f.answer}" + (f" ({f.evidence})" if f.evidence else "")
            for f in section_texts(value)
        ]
        return f"<Result {value.name!r}: {', '.join(parts) or value.status}>"
    uncertain = sum(parameter.free for parameter in value.uncertain)
    parts = [
        counted(len(value.plants), "port" if value.port else "plant")
        + " of {} x {}".format(*value.plants[0].shape),
        counted(sum(parameter.free for parameter in value.parameters), "free parameter"),
        *[f"{uncertain} uncertain"] * bool(uncertain),
        time_text(value.dt),
    ]
    return f"<Problem {value.name!r}: {', '.join(parts)}>"


def plain(value: Value) -> str:
    """A result as `passivctl solve` shows it; a controller as a problem file takes it."""
    if isinstance(value, DesignedController):
        return controller_text(value)
    if isinstance(value, Result):
        from passivctl.report.diagnostics import diagnostics_text
        from passivctl.report.table import results_table

        return (diagnostics_text(value, Screen()) + results_table([value], Screen())).rstrip()
    lines = [value.name, *(f"  {label}: {text}" for label, text in equations(value))]
    return "\n".join(map(printable, lines))


def html(value: Value) -> str:
    """A fragment that takes its colours and fonts from the notebook."""
    from passivctl.report.html.rendering import rendered

    if isinstance(value, Result):
        return rendered("result.html", result=value)
    name = value.name if isinstance(value, Problem) else None
    return rendered("fields.html", name=name, fields=_fields(value))
