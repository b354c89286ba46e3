"""`passivctl derive`."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import click

from passivctl.cli import options
from passivctl.cli.output import emit, require_writable, show_warnings
from passivctl.model.diagnostics import InputError


@click.command()
@click.argument("file", type=options.INPUT)
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["text", "latex", "json"], case_sensitive=False),
    default="text",
    show_default=True,
)
@options.output_option
def derive(file: Path, format_name: Literal["text", "latex", "json"], output: Path | None) -> None:
    """Show the transfer function, with the parameters as symbols.

    For a plant with one port and an affine controller: p_N and p_D, their even-odd forms (circle
    forms in sampled time), and the first column of the modified Routh or Jury table. For anything
    else: the transfer function and the characteristic polynomial.
    """
    from passivctl import spec
    from passivctl.report.derivation import render
    from passivctl.symbolic.paper.derive import derive as derivation_of

    require_writable(output, [file])
    try:
        problem = spec.load(file)
        show_warnings(problem.warnings, str(file))
        derivation = derivation_of(problem)
    except InputError as error:
        raise InputError(*error.diagnostics, file=str(file)) from None
    emit(render(derivation, format_name).rstrip("\n") + "\n", output, utf8=format_name != "text")
