"""Reading one tree as often as it takes: until its choices settle, and with other roundings."""

from __future__ import annotations

from dataclasses import replace

from passivctl.model.diagnostics import InputError
from passivctl.model.problem import Problem
from passivctl.spec.algebra.near_factors import NearRoot
from passivctl.spec.expressions.rounding import FINE_DIGITS, Rounding
from passivctl.spec.faults import Faults, Reread
from passivctl.spec.reader import read_once
from passivctl.spec.scope import Choices, Scope
from passivctl.spec.tree.nodes import Node

_OTHER_ROUNDINGS = (Rounding(shift=1), Rounding(shift=-1), Rounding(FINE_DIGITS))


def read_problem(root: Node | None, start: Scope, name: str) -> Problem:
    """The problem, called `name` unless it names itself. Raises InputError.

    If an irrational value was rounded, `roundings` holds each other reading that is not refused.
    """
    problem, scope = _settled(root, start, name, Choices(), Rounding())
    if not scope.rounding.used:
        return problem
    others = []
    for rounding in _OTHER_ROUNDINGS:
        choices = replace(scope.choices, substituted=set(scope.choices.substituted), delays=[])
        try:
            others.append(_settled(root, start, name, choices, rounding)[0])
        except NearRoot:
            return replace(problem, turns_on_rounding=True)
        except InputError:
            continue
    return replace(problem, roundings=tuple(others))


def _settled(
    root: Node | None, start: Scope, name: str, choices: Choices, rounding: Rounding
) -> tuple[Problem, Scope]:
    while True:
        faults = Faults(start.faults.source, warnings=list(start.faults.warnings))
        scope = Scope(faults, start.folder, start.clock.copy(), list(start.notes), start.files)
        scope.choices, scope.rounding = choices, Rounding(rounding.digits, rounding.shift)
        substituted = set(choices.substituted)
        try:
            return read_once(root, scope, name), scope
        except Reread:
            if choices.substituted != substituted:
                choices.delays.clear()
