"""The report: one page that holds everything it shows, with no script."""

from __future__ import annotations

from collections.abc import Sequence

from passivctl.model.pictures import Illustration
from passivctl.model.result import Result
from passivctl.report.html.rendering import rendered
from passivctl.report.summary import shared_folder
from passivctl.version import __version__


def page(entries: Sequence[tuple[Result, Illustration | None]], remarks: Sequence[str] = ()) -> str:
    """A summary and then each problem. `remarks` say what a reader must know of the whole run."""
    results = [result for result, _ in entries]
    return rendered(
        "page.html",
        entries=entries,
        results=results,
        folder=shared_folder(results),
        remarks=remarks,
        version=__version__,
    )
