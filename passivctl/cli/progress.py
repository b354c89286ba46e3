"""Progress on standard error, shown on a terminal alone and erased afterwards."""

from __future__ import annotations

import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from passivctl.cli.output import is_terminal, screen_of

_REDRAWS_A_SECOND = 20


@dataclass(frozen=True)
class ProgressDisplay:
    """`stage` names what is under way, and `advance` counts one more file as finished."""

    stage: Callable[[str], None] = lambda _stage: None
    advance: Callable[[], None] = lambda: None


@contextmanager
def progress_display(files: int) -> Iterator[ProgressDisplay]:
    """A bar for a batch; for one file, its stage and the time that it has taken."""
    if not is_terminal(sys.stderr):
        yield ProgressDisplay()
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

    redraws: deque[float] = deque(maxlen=_REDRAWS_A_SECOND)

    def stage(text: str) -> None:
        # One file is solved in this process, where a long exact step can starve the thread that
        # redraws. So redraw at once, unless a search is reporting faster than anyone can read.
        now = time.monotonic()
        if at_once := files == 1 and (len(redraws) < _REDRAWS_A_SECOND or now - redraws[0] > 1):
            redraws.append(now)
        display.update(task, description=screen.shown(text), refresh=at_once)

    with display:
        yield ProgressDisplay(stage, lambda: display.advance(task))
