"""Let long loops in workers give way to the window.

Threads share the interpreter. Each time that the window calls Qt it may lose its turn to every busy worker, so a
repaint beside three of them takes ten times as long. The window therefore sends a beat while jobs run, and a worker
that finds the beat overdue stands still until it comes.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")

BEAT_MS = 4
_NICENESS = 4
_OVERDUE_S, _LONGEST_WAIT_S, _ITEMS_AT_ONCE = 0.008, 0.2, 1000


class _Beat:
    def __init__(self) -> None:
        self.time_s, self.is_over = time.monotonic(), threading.Event()


_latest = [_Beat()]
_latest[0].is_over.set()


def beat(*, goes_on: bool) -> None:
    """For the window's thread, to say that it is answering. `goes_on` promises another beat."""
    last, _latest[0] = _latest[0], _Beat()
    last.is_over.set()
    if not goes_on:
        _latest[0].is_over.set()


def give_way() -> None:
    """For a worker: wait while the window is busy. A window that stays so may be waiting for this very worker."""
    last = _latest[0]
    if time.monotonic() - last.time_s > _OVERDUE_S and threading.current_thread() is not threading.main_thread():
        last.is_over.wait(_LONGEST_WAIT_S)
        last.is_over.set()


def stand_back() -> None:
    """For a new worker: let the window have a processor first. Threads that the worker starts inherit that.

    Linux would hand the window's processor to each worker that wakes up, and the window wakes one at each call to Qt.
    """
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
            # On Linux alone, this is a property of the thread and not of the process.
            os.nice(_NICENESS)


def in_turns(items: Sequence[T]) -> Iterator[T]:
    """The items, with a chance for the window after every thousand."""
    for first in range(0, len(items), _ITEMS_AT_ONCE):
        if first:
            give_way()
        yield from items[first : first + _ITEMS_AT_ONCE]
