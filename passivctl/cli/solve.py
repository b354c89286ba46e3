"""`passivctl solve`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from passivctl.batch.discovery import find_files
from passivctl.cli import options
from passivctl.cli.exits import Exit, result_code
from passivctl.cli.output import emit, require_writable, screen_for, show_diagnostics
from passivctl.cli.running import solve_files


@click.command()
@options.paths_argument
@options.format_option
@options.output_option
@options.solver_options
@options.batch_options
def solve(
    paths: tuple[Path, ...], format_name: str | None, output: Path | None, **shared: Any
) -> Exit:
    """Solve problem files, or folders of them.

    Decides stability and passivity, finds the best IFP and OFP indices, and says where passivity
    fails. Also finds the best design for a file's `require`, `maximize` or `minimize`, and the
    ranges of a single free parameter. Folders are searched for *.yaml and *.yml.
    """
    settings = options.Settings(**shared)
    sources = find_files(paths)
    require_writable(output, (source.path for source in sources))
    run = solve_files(sources, settings)
    results = run.results
    show_diagnostics(results)
    chosen = options.chosen_format(format_name, output)
    emit(chosen.results(results, screen_for(output)), output, utf8=chosen.utf8)
    return run.finish(map(result_code, results))
