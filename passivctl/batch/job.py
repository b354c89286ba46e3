"""One file of a batch, from its path to its result. No fault in a file escapes from here."""

from __future__ import annotations

import traceback
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from passivctl.batch.expectations import questions_for, require_answerable
from passivctl.model.diagnostics import Diagnostic, InputError
from passivctl.model.evidence import Claims
from passivctl.model.exhibit import Drawing, Exhibit
from passivctl.model.expectations import Expectations
from passivctl.model.options import Options, Progress, Question
from passivctl.model.problem import Problem
from passivctl.model.result import Result, Status


@dataclass(frozen=True)
class Job:
    """What to do with one file. `timeout` is in seconds, and `at` pins gains as `--at` does.

    With `expecting`, the file must have an `expect`. Unless a certificate is wanted too, only the
    questions that it needs are then asked. `drawing` asks for pictures too.
    """

    file: str
    options: Options = field(default_factory=Options)
    at: str | None = None
    timeout: float | None = None
    certify: bool = False
    expecting: bool = False
    drawing: Drawing | None = None


@dataclass(frozen=True)
class Answer:
    """A result without its bulky evidence, the file's `expect`, and what else the job asked for."""

    result: Result
    expect: Expectations = field(default_factory=Expectations)
    certificate: str | None = None
    exhibit: Exhibit | None = None


def internal_error(error: BaseException) -> Diagnostic:
    """An unexpected exception in one line, with the place that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    where = f" (at {PurePath(frames[-1].filename).name}:{frames[-1].lineno})" if frames else ""
    return Diagnostic(f"internal error: {type(error).__name__}: {error}{where}")


def unanswered(job: Job, status: Status, *errors: Diagnostic) -> Answer:
    return Answer(Result(job.file, PurePath(job.file).stem, status, errors=errors))


def _fault(job: Job, error: Exception) -> Answer:
    if isinstance(error, InputError):
        return unanswered(job, Status.INVALID, *error.diagnostics)
    return unanswered(job, Status.FAILED, internal_error(error))


def read(job: Job) -> Problem | Answer:
    """The job's problem; or, if the file is refused, the answer that says why."""
    from passivctl import spec

    try:
        problem = spec.load(job.file)
        return problem if job.at is None else spec.pin(problem, job.at)
    except Exception as error:
        return _fault(job, error)


def _options(job: Job, problem: Problem) -> Options:
    if not job.expecting:
        return job.options
    if not problem.expect.items:
        raise InputError("nothing to compare with: add an `expect` section, or give --baseline")
    needed = questions_for(problem.expect.items) & job.options.questions
    if not needed:
        raise InputError("nothing to compare with: --only leaves out all that `expect` holds")
    require_answerable(problem, needed)
    if problem.asks_optimum and needed != {Question.RANGES}:
        needed |= {Question.OPTIMUM}  # the other answers are about its design
    return job.options if job.certify else replace(job.options, questions=needed)


def _left_out(result: Result) -> tuple[Diagnostic, ...]:
    """A warning that names the answers that a certificate cannot hold, if there are any."""
    sections = {question.value: getattr(result, question.value) for question in Question}
    unproved = ", ".join(name for name, found in sections.items() if found and not found.proved)
    message = f"left out of the certificate, as not proved: {unproved}"
    return (Diagnostic(message),) if unproved else ()


def _solve(job: Job, problem: Problem, progress: Progress) -> Answer:
    from passivctl import pipeline

    result = pipeline.solve(problem, _options(job, problem), progress)
    text, warnings = None, result.warnings
    if job.certify:
        from passivctl import certificate

        text, warnings = certificate.dumps(problem, result), warnings + _left_out(result)
    result = replace(result, file=job.file, band=problem.band, warnings=warnings, claims=Claims())
    solved = Answer(result, problem.expect, text)
    return solved if job.drawing is None else _drawn(solved, problem, job.drawing, progress)


def _drawn(solved: Answer, problem: Problem, drawing: Drawing, progress: Progress) -> Answer:
    """The answer with its pictures. A fault in drawing them does not lose the result."""
    from passivctl.figures import exhibit
    from passivctl.survey import survey

    result = solved.result
    try:
        progress("drawing")
        return replace(solved, exhibit=exhibit(problem, result, survey(problem, result), drawing))
    except Exception as error:
        failed = replace(result, status=Status.FAILED, errors=(internal_error(error),))
        return replace(solved, result=failed)


def answer(job: Job, problem: Problem, progress: Progress) -> Answer:
    """Solve a problem that has been read. This opens no file."""
    try:
        return _solve(job, problem, progress)
    except Exception as error:
        result = _fault(job, error).result
        return Answer(replace(result, name=problem.name, warnings=problem.warnings))


def read_and_answer(job: Job, progress: Progress) -> Answer:
    problem = read(job)
    return answer(job, problem, progress) if isinstance(problem, Problem) else problem
