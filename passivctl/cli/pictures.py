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
from passivctl.model.pictures import PictureFormat

_IMAGES = {".png": PictureFormat.PNG, ".svg": PictureFormat.SVG, ".pdf": PictureFormat.PDF}
_PAGES = (".html", ".htm")
_PLOT_OPTIONS = ("only", "at", "method", "prove", "gap", "effort", "timeout")
_REPORT_OPTIONS = (*_PLOT_OPTIONS, "sos_degree", "kyp", "jobs", "scheduler")


def _of_solve(names: Sequence[str]) -> list[click.Parameter]:
    return [option for option in solve.params if option.name in names]


def _require_suffix(output: Path, suffixes: Sequence[str]) -> None:
    if output.suffix.lower() not in suffixes:
        known = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise click.BadParameter(f"give a file name that ends in {known}", param_hint="'--output'")


def _draw_files(
    sources: Sequence[Source], settings: options.Settings, drawing: PictureFormat
) -> Run:
    """Solve and draw every file, or as many as finish before Ctrl-C."""
    run = solve_files(sources, settings, drawing=drawing)
    show_diagnostics(run.results)
    return run


@click.command(params=_of_solve(_PLOT_OPTIONS))
@click.argument("file", type=options.INPUT)
@click.option(
    "--output", "-o", type=options.OUTPUT, required=True, help="A .png, .svg or .pdf file."
)
def plot(file: Path, output: Path, **shared: Any) -> Exit:
    """Solve one problem, and draw it.

    Shows the ranges or the region that meets the requirements, the indices against frequency with
    their violations and tolerances, and the Nyquist curves.
    """
    _require_suffix(output, list(_IMAGES))
    if os.path.isdir(file):
        message = "plot takes one problem file; for a folder, use passivctl report"
        raise InputError(message, file=str(file))
    require_writable(output, [file])
    drawing = _IMAGES[output.suffix.lower()]
    run = _draw_files(find_files([file]), options.Settings(**shared), drawing)
    for solved in run.outputs:
        if solved.illustration:
            write_whole(output, solved.illustration.pictures[0].image)
    return run.finish(map(result_code, run.results))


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
    run = _draw_files(sources, settings, PictureFormat.PANELS)
    remarks = [f"Parameters are pinned: {settings.pinned}."] if settings.pinned else []
    if run.interruption:
        remarks.append(f"The run was interrupted: {run.interruption}.")
    if run.outputs:
        write_whole(
            output, page([(each.result, each.illustration) for each in run.outputs], remarks)
        )
    return run.finish(map(result_code, run.results))
