"""`passivctl verify`."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from passivctl.batch.discovery import CERTIFICATE_SUFFIX, find_files
from passivctl.batch.job import internal_error
from passivctl.cli import options
from passivctl.cli.exits import Exit, most_severe
from passivctl.cli.output import emit, screen_of, show_error, show_refusal
from passivctl.cli.progress import progress_display
from passivctl.model.diagnostics import InputError


def _verify_one(file: str, gap: str) -> Exit:
    from passivctl import certificate
    from passivctl.report.audit import audit_text

    try:
        with progress_display(1) as shown:
            shown.stage(f"verifying {file}")
            audit = certificate.verify(Path(file))
        emit(gap + audit_text(audit, file, screen_of(sys.stdout)))
    except InputError as error:
        show_refusal(error, file)
        return Exit.BAD_INPUT
    except Exception as error:
        show_error(internal_error(error), file)
        return Exit.INTERNAL_ERROR
    return Exit.CHECK_FAILED if audit.failed else Exit.ANSWERED


@click.command()
@click.argument("paths", nargs=-1, required=True, type=options.INPUT, metavar="CERTIFICATE...")
def verify(paths: tuple[Path, ...]) -> Exit:
    """Check certificates in exact and ball arithmetic, with no solver.

    Prints the problem that each certificate holds and the claims that were confirmed. Read the
    problem: the claims are about it, and nothing else. Folders are searched for *.cert.json.
    """
    sources = find_files(paths, (CERTIFICATE_SUFFIX,))
    return most_severe([_verify_one(s.file, "\n" if k else "") for k, s in enumerate(sources)])
