"""The `passivctl` command, and the one place where an exception becomes an exit code.

Commands import the numerical libraries inside their bodies, so that `--help` loads none.
"""

from __future__ import annotations

import os
import signal
from collections.abc import Sequence

import click

from passivctl.batch.job import internal_error
from passivctl.batch.pool import ONE_BLAS_THREAD
from passivctl.cli import check, derive, pictures, solve, templates, verify
from passivctl.cli.exits import Exit
from passivctl.cli.output import show_error, show_refusal
from passivctl.model.diagnostics import InputError
from passivctl.version import __version__

COMMANDS = (
    solve.solve,
    check.check,
    derive.derive,
    verify.verify,
    pictures.plot,
    pictures.report,
    templates.init,
    templates.schema,
)


@click.group(commands=COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="passivctl", message="%(prog)s %(version)s")
def passivctl() -> None:
    """Decide stability and passivity of linear systems, find the best designs, and prove it.

    \b
    To begin:
      passivctl init > loop.yaml
      passivctl solve loop.yaml

    \b
    Exit codes: 0 answered, 1 a check or a certificate failed, 2 bad input,
    3 undecided or out of time, 4 internal error, 130 interrupted.
    """


def _run(arguments: Sequence[str] | None) -> int:
    try:
        return passivctl.main(arguments, "passivctl", standalone_mode=False) or Exit.ANSWERED
    except (click.Abort, KeyboardInterrupt):
        return Exit.INTERRUPTED
    except click.ClickException as error:
        error.show()
        return Exit.BAD_INPUT
    except InputError as error:
        show_refusal(error)
        return Exit.BAD_INPUT
    except Exception as error:
        show_error(internal_error(error), "passivctl")
        return Exit.INTERNAL_ERROR


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    # The matrices are mostly small, and one thread gives the same digits as a worker does.
    if not ONE_BLAS_THREAD.keys() & os.environ.keys():
        os.environ.update(ONE_BLAS_THREAD)
    # A cancelled CI job stops as cleanly as Ctrl-C does.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return int(_run(arguments))
    finally:
        signal.signal(signal.SIGTERM, previous)
