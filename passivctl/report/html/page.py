"""The report: one page that holds everything it shows, with no script."""

from __future__ import annotations

import posixpath
from collections.abc import Sequence

from passivctl.model.pictures import Illustration
from passivctl.model.result import Result
from passivctl.report.html.rendering import rendered
from passivctl.version import __version__


def page(entries: Sequence[tuple[Result, Illustration | None]], remarks: Sequence[str] = ()) -> str:
    """A summary and then each problem. `remarks` say what a reader must know of the whole run."""
    results = [result for result, _ in entries]
    shared = posixpath.commonprefix([result.file or "" for result in results])
    return rendered(
        "page.html",
        entries=entries,
        results=results,
        folder=shared[: shared.rfind("/") + 1],
        remarks=remarks,
        version=__version__,
    )
