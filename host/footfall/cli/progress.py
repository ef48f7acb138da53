"""A progress bar for long recordings."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

PATIENCE_S = 1.0  # shorter work gets no bar, nor pays for importing one


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done. It draws on stderr, if that is a terminal."""
    due_s, bar = time.monotonic() + PATIENCE_S, None
    with ExitStack() as stack:

        def show(share: float) -> None:
            nonlocal bar
            if bar is None and time.monotonic() > due_s and sys.stderr.isatty():
                from rich.console import Console
                from rich.progress import Progress

                bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
                bar.add_task(label, total=1.0)
            if bar is not None:
                bar.update(bar.task_ids[0], completed=share)

        yield show
