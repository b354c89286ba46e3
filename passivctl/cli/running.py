"""Solving the files of a command line, with progress, certificates and Ctrl-C."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from passivctl.batch.discovery import Source, certificate_names
from passivctl.batch.job import Job, JobResult, cut_short
from passivctl.batch.run import run_batch
from passivctl.cli.exits import Exit, most_severe
from passivctl.cli.options import Settings
from passivctl.cli.output import make_folder, show_error, write_whole
from passivctl.cli.progress import progress_display
from passivctl.model.diagnostics import Diagnostic, InputError
from passivctl.model.pictures import PictureFormat
from passivctl.model.result import Result, Status
from passivctl.report.text import counted


@dataclass(frozen=True)
class Run:
    """The results of a batch, sorted by path.

    After an interrupt, `interruption` says how many files had finished. Each other file then has
    what it had reached, or is absent.
    """

    outputs: list[JobResult]
    interruption: str | None = None

    @property
    def results(self) -> list[Result]:
        return [output.result for output in self.outputs]

    def finish(self, codes: Iterable[Exit]) -> Exit:
        """The command's exit code, given each file's. An interrupt is reported here."""
        if self.interruption is None:
            return most_severe(codes)
        show_error(Diagnostic(f"interrupted: {self.interruption}"), "passivctl")
        return Exit.INTERRUPTED


def _certificate_paths(sources: Sequence[Source], folder: Path | None) -> dict[str, Path]:
    if folder is None:
        return {}
    names = certificate_names(sources)
    make_folder(folder)
    return {file: folder / name for file, name in names.items()}


def _saved(solved: JobResult, paths: dict[str, Path]) -> JobResult:
    """The result without its certificate, which is now on disk."""
    result = solved.result
    if solved.certificate is not None and result.file is not None:
        try:
            make_folder(paths[result.file].parent)
            write_whole(paths[result.file], solved.certificate)
        except InputError as error:
            result = replace(result, status=Status.INVALID, errors=(Diagnostic(str(error)),))
    return replace(solved, result=result, certificate=None)


def solve_files(
    sources: Sequence[Source],
    settings: Settings,
    expecting: bool = False,
    drawing: PictureFormat | None = None,
) -> Run:
    """Solve every file, or as many as finish before Ctrl-C. See `Job` for the options."""
    paths = _certificate_paths(sources, settings.certificate)
    options, certify = settings.options, bool(paths)
    jobs = [
        Job(source.file, options, settings.pinned, settings.timeout, certify, expecting, drawing)
        for source in sources
    ]
    done: dict[str | None, JobResult] = {}
    latest: dict[str | None, JobResult] = {}
    interruption = None
    try:
        with progress_display(len(jobs)) as shown:

            def progress(stage: str, so_far: JobResult | None = None) -> None:
                if so_far:
                    latest[so_far.result.file] = so_far
                shown.stage(stage)

            def finished(solved: JobResult) -> None:
                done[solved.result.file] = _saved(solved, paths)
                latest.pop(solved.result.file, None)
                shown.advance()

            run_batch(jobs, finished, progress, settings.jobs, settings.scheduler)
    except KeyboardInterrupt:
        interruption = f"{len(done)} of {counted(len(jobs), 'file')} finished"
        cause = "interrupted; these are the answers so far"
        done = {file: cut_short(so_far, cause) for file, so_far in latest.items()} | done
    return Run([done[file] for file in sorted(done, key=str)], interruption)
