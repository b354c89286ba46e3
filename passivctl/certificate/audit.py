"""Checking a certificate: the loop is rebuilt from its own problem, and each claim is proved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from passivctl import proof
from passivctl.certificate.evidence import CODECS
from passivctl.certificate.fields import Field, LimitError
from passivctl.certificate.problem import fits_format_1, read_problem
from passivctl.certificate.sections import SECTIONS
from passivctl.certificate.statements import statements
from passivctl.certificate.writing import FORMATS
from passivctl.model.audit import Audit
from passivctl.model.diagnostics import InputError
from passivctl.model.evidence import Argument, Claim, Evidence, IndexClaim, OptimumClaim
from passivctl.model.options import Question
from passivctl.model.parameters import Gains
from passivctl.strict_json import read_json
from passivctl.symbolic.exact_problem import ExactProblem
from passivctl.symbolic.feasibility import feasibility
from passivctl.symbolic.polynomials import rational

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
    version = document["format"].value
    if not isinstance(version, float) or version not in FORMATS:
        document["format"].fail("must be 1 or 2; a later format needs a later passivctl")
    known = (question.value for question, layout in SECTIONS.items() if layout.format <= version)
    exact = ExactProblem(read_problem(document.only("format", "problem", *known)["problem"]))
    if version == 1 and not fits_format_1(exact.problem):
        document["format"].fail("must be 2 for this problem")
    # Every claim about all admissible gains would hold, and mean nothing.
    if not exact.region.consistent or feasibility(exact.region).empty is not None:
        document["problem"]["constraints"].fail("leave no gains in the box")
    checked = list(_checked(document, exact)) or [("the certificate claims nothing", False)]
    return Audit(
        exact.problem,
        tuple(sentence for sentence, holds in checked if holds),
        tuple(sentence for sentence, holds in checked if not holds),
    )


def _checked(document: Field, whole: ExactProblem) -> Iterator[tuple[str, bool]]:
    """Each sentence of each section, with whether it was confirmed."""
    described = None if whole.problem.asks_for_design else whole
    for question, layout in SECTIONS.items():
        field = document[question.value]
        exact = whole if question in (Question.OPTIMUM, Question.RANGES) else described
        if field.absent:
            continue
        try:
            if exact is None:
                field.fail("describes a design, and `optimum` gives no admissible one")
            claim = layout.read(field, exact.problem)
        except LimitError:
            raise
        except InputError as error:
            yield f"{question.value}: {error}", False
            continue
        if isinstance(claim, OptimumClaim) and described is None:
            described = _design(whole, claim.gains)
        lead = "" if exact is whole else "with those parameters, "
        sentences = [lead + each for each in statements(exact.problem, question, claim)]
        yield from zip(sentences, _outcomes(exact, question, claim, len(sentences)), strict=True)


def _design(whole: ExactProblem, gains: Gains | None) -> ExactProblem | None:
    """The problem at these gains. Outside its box it could be one that no file can state."""
    if gains is None or not whole.region.contains([rational(x) for x in gains]):
        return None
    return ExactProblem(whole.problem.pinned(gains))


def _outcomes(exact: ExactProblem, question: Question, claim: Claim, count: int) -> list[bool]:
    """Whether each of the claim's sentences holds. Cuts can show which half of an index fails."""
    if proof.confirms(exact, question, claim):
        return [True] * count
    if (
        not isinstance(claim, IndexClaim)
        or claim.value is None
        or claim.evidence.argument in CODECS
    ):
        return [False] * count
    value_alone = replace(claim, upper=None, evidence=Evidence(Argument.UNBOUNDED))
    achieved = proof.confirms(exact, question, value_alone)
    bound_alone = IndexClaim(claim.evidence, upper=claim.upper)
    bounded = (
        not achieved and claim.upper is not None and proof.confirms(exact, question, bound_alone)
    )
    return [achieved, bounded]
