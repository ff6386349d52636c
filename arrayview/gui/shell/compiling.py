"""Have the numerical loops compiled while the window is idle, and explain the wait if an analysis needs them sooner."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import arrayview
from arrayview.analysis.compiling import LOG

NOTICE = (
    "Compiling numerical loops for this computer. This is done once after installing, and takes about half a minute."
)


class _Notice(logging.Handler):
    def __init__(self, say: Callable[[str], None]) -> None:
        super().__init__()
        self._say = say

    def emit(self, record: logging.LogRecord) -> None:
        self._say(NOTICE)


@contextmanager
def announcing(say: Callable[[str], None]) -> Iterator[None]:
    """Meanwhile, `say` is given the notice for each loop that this process compiles, in the thread that compiles it."""
    notice = _Notice(say)
    LOG.setLevel(logging.INFO)
    LOG.addHandler(notice)
    try:
        yield
    finally:
        LOG.removeHandler(notice)


def compile_in_background() -> threading.Thread:
    """Run `arrayview compile` at the lowest priority. It ends at once if there is nothing to compile.

    It is a process of its own, since a thread that compiles would hold up the event loop. It may outlast the window.
    If it fails, each loop is compiled when it is first needed. Returns the thread that waits for it.
    """
    thread = threading.Thread(target=_compile, name="arrayview-compile", daemon=True)
    thread.start()
    return thread


def _compile() -> None:
    command = [sys.executable, *([] if getattr(sys, "frozen", False) else ["-m", "arrayview"]), "compile"]
    flags = getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) | getattr(subprocess, "CREATE_NO_WINDOW", 0)
    # Python looks for modules in the working folder first, so there it finds this very installation.
    folder, silent = Path(arrayview.__file__).parents[1], subprocess.DEVNULL
    with suppress(OSError):
        process = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, cwd=folder, creationflags=flags)
        if sys.platform != "win32":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, process.pid, 19)
        process.wait()
