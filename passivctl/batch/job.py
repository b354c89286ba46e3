"""Reading and solving one file of a batch. Any error becomes part of that file's result."""

from __future__ import annotations

import traceback
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Protocol

from passivctl.batch.expectations import questions_for, require_answerable
from passivctl.model import limits
from passivctl.model.diagnostics import Diagnostic, InputError
from passivctl.model.evidence import Claims
from passivctl.model.expectations import Expectations
from passivctl.model.options import Options, Question
from passivctl.model.pictures import Illustration, PictureFormat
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
    drawing: PictureFormat | None = None


@dataclass(frozen=True)
class JobResult:
    """A result without its bulky evidence, the file's `expect`, and what else the job asked for."""

    result: Result
    expect: Expectations = field(default_factory=Expectations)
    certificate: str | None = None
    illustration: Illustration | None = None


class JobProgress(Protocol):
    """Told of each stage of a job, and of what to report if the job is then cut off."""

    def __call__(self, stage: str, so_far: JobResult | None = None, /) -> None: ...


def internal_error(error: BaseException) -> Diagnostic:
    """An unexpected exception in one line, with the place that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    where = f" (at {PurePath(frames[-1].filename).name}:{frames[-1].lineno})" if frames else ""
    return Diagnostic(f"internal error: {type(error).__name__}: {error}{where}")


def unanswered(job: Job, status: Status, *errors: Diagnostic) -> JobResult:
    return JobResult(Result(job.file, PurePath(job.file).stem, status, errors=errors))


def cut_short(so_far: JobResult, cause: str) -> JobResult:
    """What a job had reached, as its final result: undecided, with the cause as its error."""
    result = replace(so_far.result, status=Status.UNDECIDED, errors=(Diagnostic(cause),))
    return replace(so_far, result=result)


def _fault(job: Job, error: Exception) -> JobResult:
    if isinstance(error, InputError):
        return unanswered(job, Status.INVALID, *error.diagnostics)
    return unanswered(job, Status.FAILED, internal_error(error))


def read(job: Job) -> Problem | JobResult:
    """The job's problem; or, if the file is refused, the result that says why."""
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
    return job.options if job.certify else replace(job.options, questions=needed)


def _left_out(result: Result) -> tuple[Diagnostic, ...]:
    """A warning that names the answers that a certificate cannot hold, if there are any."""
    sections = {question.value: getattr(result, question.value) for question in Question}
    unproved = ", ".join(name for name, found in sections.items() if found and not found.proved)
    message = f"left out of the certificate, as not proved: {unproved}"
    return (Diagnostic(message),) if unproved else ()


def _too_large(certificate: str) -> tuple[Diagnostic, ...]:
    """A warning if `verify` would refuse the certificate for its size."""
    fits = len(certificate) <= limits.FILE_BYTES and certificate.count(",") <= limits.NODES
    message = (
        f"`verify` will refuse this certificate, which is past the limit of "
        f"{limits.FILE_BYTES >> 20} MB or {limits.NODES:,} nodes; one question at a time, "
        "with --only, makes smaller ones"
    )
    return () if fits else (Diagnostic(message),)


def _packed(job: Job, problem: Problem, result: Result) -> JobResult:
    result = replace(result, file=job.file, claims=Claims())
    return JobResult(result, problem.expect)


def _solve(job: Job, problem: Problem, progress: JobProgress) -> JobResult:
    from passivctl import pipeline

    def report(stage: str, so_far: Result | None = None) -> None:
        progress(stage, _packed(job, problem, so_far) if so_far else None)

    result = pipeline.solve(problem, _options(job, problem), report)
    solved = _packed(job, problem, result)
    if job.certify and result.measured:
        warning = Diagnostic("no certificate is written: answers on measured data are not proved")
        solved = replace(
            solved, result=replace(solved.result, warnings=(*result.warnings, warning))
        )
    elif job.certify:
        from passivctl import certificate

        progress("writing the certificate", solved)
        text = certificate.dumps(problem, result)
        warnings = result.warnings + _left_out(result) + _too_large(text)
        solved = replace(solved, result=replace(solved.result, warnings=warnings), certificate=text)
    if job.drawing is None:
        return solved
    progress("drawing", solved)
    return _illustrated(solved, problem, job.drawing)


def _illustrated(solved: JobResult, problem: Problem, drawing: PictureFormat) -> JobResult:
    """The result with its pictures. An error in drawing them does not lose the answers."""
    from passivctl.figures import illustrate
    from passivctl.survey import survey

    result = solved.result
    try:
        illustration = illustrate(problem, result, survey(problem, result), drawing)
        return replace(solved, illustration=illustration)
    except Exception as error:
        failed = replace(result, status=Status.FAILED, errors=(internal_error(error),))
        return replace(solved, result=failed)


def solve_job(job: Job, problem: Problem, progress: JobProgress) -> JobResult:
    """Solve a problem that has been read. This opens no file."""
    try:
        return _solve(job, problem, progress)
    except Exception as error:
        result = _fault(job, error).result
        return JobResult(replace(result, name=problem.name, warnings=problem.warnings))


def read_and_solve(job: Job, progress: JobProgress) -> JobResult:
    problem = read(job)
    return solve_job(job, problem, progress) if isinstance(problem, Problem) else problem
