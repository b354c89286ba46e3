"""Checking a certificate: the loop is rebuilt from its own problem, and each claim is proved."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from passivctl.certificate.claims import read_index, read_passivity, read_stability
from passivctl.certificate.fields import Field, LimitError
from passivctl.certificate.problem import read_problem
from passivctl.certificate.writing import FORMAT
from passivctl.model.audit import Audit
from passivctl.model.diagnostics import InputError
from passivctl.model.evidence import Kind
from passivctl.model.parameters import Gains
from passivctl.model.problem import Problem
from passivctl.proof.claims import (
    confirms_index,
    confirms_passivity,
    confirms_upper,
    confirms_value,
)
from passivctl.proof.stability import confirms
from passivctl.report.numbers import assignments, exact
from passivctl.strict_json import read_json
from passivctl.symbolic.exact_problem import ExactProblem

Checked = Iterator[tuple[str, bool]]
"""Sentences, each with whether it was confirmed."""

_REMEDY = "make one with `passivctl solve --certificate DIR`"


def verify(path: Path) -> Audit:
    """Raises InputError for a file that is no certificate. A claim that is malformed fails."""
    try:
        return _audit(Field(read_json(path, "certificate", _REMEDY)))
    except InputError as error:
        raise InputError(*error.diagnostics, file=str(path)) from None


def _audit(document: Field) -> Audit:
    if not isinstance(document.value, dict) or not {"format", "problem"} <= document.value.keys():
        raise InputError(f"this is no certificate, for it lacks `format` or `problem`: {_REMEDY}")
    if not isinstance(document["format"].value, float) or document["format"].value != FORMAT:
        document["format"].fail(f"must be {FORMAT}; a later format needs a later passivctl")
    problem = read_problem(document.only("format", "problem", *_SECTIONS)["problem"])
    exact_problem = ExactProblem(problem)
    if not exact_problem.region.consistent:
        document["problem"]["constraints"].fail("contradict each other")
    checked: list[tuple[str, bool]] = []
    for name, check in _SECTIONS.items():
        try:
            checked += [] if document[name].absent else check(document[name], exact_problem)
        except LimitError:
            raise
        except InputError as error:
            checked.append((f"{name}: {error}", False))
    checked = checked or [("the certificate claims nothing", False)]
    return Audit(
        problem,
        tuple(sentence for sentence, holds in checked if holds),
        tuple(sentence for sentence, holds in checked if not holds),
    )


def _loop(problem: Problem, gains: Gains | None) -> str:
    if not problem.is_design or gains is None:
        return "the system"
    names = (parameter.name for parameter in problem.parameters)
    return f"the loop at {assignments(dict(zip(names, gains, strict=True)))}"


def _over_band(problem: Problem) -> str:
    return " over the band" if problem.band else ""


def _stability(field: Field, exact_problem: ExactProblem) -> Checked:
    problem = exact_problem.problem
    claim = read_stability(field, problem)
    if claim.stable:
        sentence = (
            "every admissible loop is stable" if problem.is_design else "the system is stable"
        )
    elif claim.segment_end is None:
        sentence = f"{_loop(problem, claim.witness)} is not stable"
    else:
        ends = (_loop(problem, gains) for gains in (claim.witness, claim.segment_end))
        sentence = f"some loop between {' and '.join(ends)} is not stable"
    yield sentence, confirms(problem, exact_problem.loops, claim)


def _passivity(field: Field, exact_problem: ExactProblem) -> Checked:
    problem = exact_problem.problem
    claim = read_passivity(field, problem)
    passive = ("stable and " if problem.is_design else "") + f"positive real{_over_band(problem)}"
    if claim.passive:
        sentence = f"{_loop(problem, claim.gains)} is {passive}"
    else:
        sentence = (
            f"{'no admissible loop is' if problem.is_design else 'the system is not'} {passive}"
        )
    yield sentence, confirms_passivity(exact_problem, claim)


def _index(kind: Kind, field: Field, exact_problem: ExactProblem) -> Checked:
    problem = exact_problem.problem
    claim, index = read_index(field, problem), f"{kind.name} index{_over_band(problem)}"
    subject = "the system has no"
    if problem.is_design:
        subject = f"no admissible loop {'that is stable ' if kind is Kind.IFP else ''}has an"
    if claim.value is None:
        least = " of 0 or more" if kind is Kind.IFP and problem.is_design else ""
        yield f"{subject} {index}{least}", confirms_index(exact_problem, kind, claim)
        return
    state = f"{_loop(problem, claim.gains)} is {'stable' if claim.stable else 'not stable'}"
    achieved = f"{state} and has an {index} of at least {exact(claim.value)}"
    yield achieved, confirms_value(exact_problem, kind, claim)
    bound = f"no upper bound is claimed on the {index}"
    if claim.upper is not None:
        bound = f"{subject} {index} above {exact(claim.upper)}"
    yield bound, confirms_upper(exact_problem, kind, claim)


_SECTIONS: dict[str, Callable[[Field, ExactProblem], Checked]] = {
    "stability": _stability,
    "passivity": _passivity,
    "ifp": partial(_index, Kind.IFP),
    "ofp": partial(_index, Kind.OFP),
}
