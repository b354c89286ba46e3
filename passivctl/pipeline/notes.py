"""Warnings about a result: what a user should know before relying on it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from passivctl.model.options import Method, Options, Question
from passivctl.model.result import Result, Verdict
from passivctl.pipeline import reasons
from passivctl.pipeline.findings import sos_applies
from passivctl.pipeline.fragility import design_warning, fixed_warning
from passivctl.pipeline.stages import Stages
from passivctl.symbolic.decimals import is_printable
from passivctl.symbolic.polynomials import rational
from passivctl.systems.state_space.rounding_tolerance import BEYOND_DOUBLES


def notes(stages: Stages, options: Options, result: Result) -> Iterator[str]:
    model, problem = stages.model, stages.model.problem
    for plant in range(len(problem.plants)):
        with suppress(*BEYOND_DOUBLES):
            if modes := model.hidden_modes(plant):
                yield reasons.hidden_mode(problem, plant, modes)
    if options.method in (Method.SOS, Method.PAPER) and not sos_applies(model):
        yield (
            f"--method {options.method.value} covers one port, the whole axis and moderate orders; "
            "frequency exchange was used"
        )
    designs = [
        index for index in (result.ifp, result.ofp) if index and index.exact_parameters is not None
    ]
    if options.kyp and any(index.kyp is None for index in designs):
        yield "no KYP cross-check: it needs the whole axis, a moderate order and a solved program"
    free = {parameter.name for parameter in problem.parameters if parameter.free}
    for name in sorted(free):
        gains = [index.exact_parameters[name] for index in designs if index.exact_parameters]
        if not all(is_printable(rational(gain)) for gain in gains):
            yield f"{name} has no short decimal form here; use the exact fraction that is given"
    if options.questions & {Question.PASSIVITY, Question.IFP}:
        # Where doubles fail, the verdict is undecided and gives that reason itself.
        with suppress(*BEYOND_DOUBLES):
            yield from _about_passivity(stages, result)


def _about_passivity(stages: Stages, result: Result) -> Iterator[str]:
    model = stages.model
    warn = design_warning if result.design else fixed_warning
    if warning := warn(model, stages.decisive):
        yield warning
    passive = result.passivity and result.passivity.verdict is Verdict.YES
    if model.exact and passive and not result.design:
        gains = model.exact.fixed_gains
        if any(loop.characteristic(gains) is None for loop in model.exact.loops):
            yield "the loop is ill posed: G is positive real, but the loop cannot be built"
