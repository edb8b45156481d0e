"""A progress bar on a terminal, and silence in a pipe."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(label: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """Yield a function that moves the bar on by an amount."""
    if not sys.stderr.isatty():
        yield lambda amount: None
        return
    from rich.console import Console
    from rich.progress import Progress

    # Output goes above the bar only if it was bound for the terminal anyway.
    console, above = Console(stderr=True, soft_wrap=True), sys.stdout.isatty()
    with Progress(console=console, transient=True, redirect_stdout=above) as progress:
        task = progress.add_task(label, total=total)
        yield lambda amount: progress.advance(task, amount)
