"""`passivctl plot` and `passivctl report`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from passivctl.batch.discovery import Source, find_files
from passivctl.cli import options
from passivctl.cli.exits import Exit, result_code
from passivctl.cli.output import require_writable, show_diagnostics, write_whole
from passivctl.cli.running import Run, solve_files
from passivctl.cli.solve import solve
from passivctl.model.diagnostics import InputError
from passivctl.model.exhibit import Drawing
from passivctl.report.text import counted

_IMAGES = {".png": Drawing.PNG, ".svg": Drawing.SVG, ".pdf": Drawing.PDF}
_PAGES = (".html", ".htm")
_PLOT_OPTIONS = ("only", "at", "method", "prove", "gap", "effort", "timeout")
_REPORT_OPTIONS = (*_PLOT_OPTIONS, "sos_degree", "kyp", "jobs", "scheduler")


def _of_solve(names: Sequence[str]) -> list[click.Parameter]:
    return [option for option in solve.params if option.name in names]


def _require_suffix(output: Path, suffixes: Sequence[str]) -> None:
    if output.suffix.lower() not in suffixes:
        known = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise click.BadParameter(f"give a file name that ends in {known}", param_hint="'--output'")


def _draw_files(sources: Sequence[Source], settings: options.Settings, drawing: Drawing) -> Run:
    """Solve and draw every file, or as many as finish before Ctrl-C."""
    run = solve_files(sources, settings, drawing=drawing)
    show_diagnostics(answer.result for answer in run.answers)
    return run


@click.command(params=_of_solve(_PLOT_OPTIONS))
@click.argument("file", type=options.INPUT)
@click.option(
    "--output", "-o", type=options.OUTPUT, required=True, help="A .png, .svg or .pdf file."
)
def plot(file: Path, output: Path, **shared: Any) -> Exit:
    """Solve one problem, and draw it.

    Shows the indices against frequency, the Nyquist curves with their bounds, and the box of gains
    shaded by what its loops are.
    """
    _require_suffix(output, list(_IMAGES))
    if os.path.isdir(file):
        message = "plot takes one problem file; for a folder, use passivctl report"
        raise InputError(message, file=str(file))
    require_writable(output, [file])
    drawing = _IMAGES[output.suffix.lower()]
    run = _draw_files(find_files([file]), options.Settings(**shared), drawing)
    for answer in run.answers:
        if answer.exhibit:
            write_whole(output, answer.exhibit.pictures[0].image)
    return run.finish(result_code(answer.result) for answer in run.answers)


@click.command(params=_of_solve(_REPORT_OPTIONS))
@options.paths_argument
@click.option("--output", "-o", type=options.OUTPUT, required=True, help="An .html file.")
def report(paths: tuple[Path, ...], output: Path, **shared: Any) -> Exit:
    """Solve problem files, and write one HTML page on them.

    The page has a summary table, then each problem with its equations, answers and pictures. It
    needs no other file and no network. Folders are searched for *.yaml and *.yml.
    """
    from passivctl.report.html.page import page

    _require_suffix(output, _PAGES)
    settings, sources = options.Settings(**shared), find_files(paths)
    require_writable(output, (source.path for source in sources))
    run = _draw_files(sources, settings, Drawing.PANELS)
    remarks = [f"Gains are pinned: {settings.pinned}."] if settings.pinned else []
    if run.interrupted:
        done = f"{len(run.answers)} of {counted(run.files, 'file')}"
        remarks.append(f"The run was interrupted: this page has {done}.")
    if run.answers:
        write_whole(output, page([(each.result, each.exhibit) for each in run.answers], remarks))
    return run.finish(result_code(answer.result) for answer in run.answers)
