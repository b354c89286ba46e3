"""Progress on standard error, shown on a terminal alone and erased afterwards."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from passivctl.cli.output import is_terminal, screen_of
from passivctl.model.options import Progress


@dataclass(frozen=True)
class Meter:
    """`stage` names what is under way, and `advance` counts one more file as finished."""

    stage: Progress = lambda *_: None
    advance: Callable[[], None] = lambda: None


@contextmanager
def meter(files: int) -> Iterator[Meter]:
    """A bar for a batch; for one file, its stage and the time that it has taken."""
    if not is_terminal(sys.stderr):
        yield Meter()
        return
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    screen = screen_of(sys.stderr)
    bar = (progress.BarColumn(20), progress.MofNCompleteColumn()) if files > 1 else ()
    rest = Column(no_wrap=True, overflow="crop", ratio=1)
    display = progress.Progress(
        progress.SpinnerColumn("line"),
        *bar,
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False, table_column=rest),
        console=Console(stderr=True),
        transient=True,
        expand=True,
        redirect_stdout=False,
    )
    task = display.add_task("reading", total=files)

    def stage(text: str, _so_far: object = None) -> None:
        # One file is solved in this process, where a long exact step can starve the redrawing.
        display.update(task, description=screen.shown(text), refresh=files == 1)

    with display:
        yield Meter(stage, lambda: display.advance(task))
