"""A progress bar on a terminal, for a check that is large or turns out slow."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# A check of fewer draws is mostly over before a bar could be read, so its bar waits.
_AT_ONCE_FROM_DRAWS = 2_000_000
_WAIT_SECONDS = 1.0


@contextmanager
def progress(total: int) -> Iterator[Callable[[int], None] | None]:
    """Gives a function to tell how many draws have just been made."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True)
    task, done, began = bar.add_task("Drawing", total=total), 0, time.monotonic()

    def advance(count: int) -> None:
        nonlocal done
        done += count
        if done > total:  # a retest, whose length is not known beforehand
            bar.update(task, description="Retesting", total=done + total / 4)
        bar.update(task, completed=done)
        if total >= _AT_ONCE_FROM_DRAWS or time.monotonic() - began > _WAIT_SECONDS:
            bar.start()

    try:
        advance(0)
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
