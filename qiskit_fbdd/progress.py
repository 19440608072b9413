"""A progress line for the command line, shown only on a terminal."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

_QUIET_SECONDS = 0.5


@contextmanager
def stage(description: str) -> Iterator[None]:
    """Show what is being done, and for how long, once it has taken more than a moment."""
    if not sys.stderr.isatty():
        yield
        return
    done = threading.Event()

    def tick() -> None:
        if not done.wait(_QUIET_SECONDS):
            with tqdm(desc=description, bar_format="{desc} [{elapsed}]", leave=False) as line:
                while not done.wait(0.25):
                    line.refresh()

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
