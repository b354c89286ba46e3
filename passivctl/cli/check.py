"""`passivctl check`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from passivctl.batch.baseline import read_baseline
from passivctl.batch.discovery import find_files
from passivctl.batch.expectations import compare
from passivctl.batch.matching import PairedBaseline, match
from passivctl.cli import options
from passivctl.cli.exits import Exit, check_code
from passivctl.cli.output import emit, require_writable, screen_for, show_diagnostics, write_whole
from passivctl.cli.running import Run, solve_files
from passivctl.model.checks import Check, Outcome
from passivctl.model.options import Question
from passivctl.report.junit import checks_junit


def _checks(run: Run, matching: PairedBaseline | None, asked: frozenset[Question]) -> list[Check]:
    if matching is None:
        return [compare(each.result, each.expect, asked) for each in run.outputs]
    gone = [Check(file, Outcome.GONE) for file in sorted(matching.gone)]
    return [matching.check(each, asked) for each in run.outputs] + gone


@click.command()
@options.paths_argument
@click.option(
    "--baseline",
    type=options.INPUT,
    metavar="FILE",
    help="Compare with this earlier `solve --format json`, in place of each file's `expect`.",
)
@click.option("--junit", type=options.OUTPUT, help="Also write the outcome as JUnit XML.")
@options.format_option
@options.output_option
@options.solver_options
@options.batch_options
def check(
    paths: tuple[Path, ...],
    baseline: Path | None,
    junit: Path | None,
    format_name: str | None,
    output: Path | None,
    **shared: Any,
) -> Exit:
    """Compare answers with `expect` or with a baseline.

    Solves each file, shows what differs and by how much, and exits 1 if anything does. An
    undecided answer never passes.
    """
    settings = options.Settings(**shared)
    sources = find_files(paths)
    inputs = [source.path for source in sources] + ([baseline] if baseline else [])
    require_writable(output, inputs)
    require_writable(junit, inputs)
    matching = match(read_baseline(baseline), paths, sources) if baseline else None
    run = solve_files(sources, settings, expecting=matching is None)
    checks = _checks(run, matching, settings.options.questions)
    show_diagnostics(check.result for check in checks if check.result)
    chosen = options.chosen_format(format_name, output)
    emit(chosen.checks(checks, screen_for(output)), output, utf8=chosen.utf8)
    if junit:
        write_whole(junit, checks_junit(checks))
    return run.finish(map(check_code, checks))
