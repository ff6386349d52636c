"""The one door to ObsPy's readers and writers."""

import glob
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from arrayview.core.errors import Cancelled, InputError

# Two threads reading damaged miniSEED crash the process.
_LOCK = threading.RLock()


def literal(path: Path) -> str:
    """A name that ObsPy takes neither for a glob nor for a URL."""
    return glob.escape(str(path.absolute()))


@contextmanager
def obspy_guard(name: str, doing: str) -> Iterator[list[warnings.WarningMessage]]:
    """Hold the lock, collect ObsPy's warnings, and turn whatever it raises into an `InputError`."""
    with _LOCK, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield caught
        except (InputError, Cancelled, MemoryError):
            raise
        except Exception as error:
            cause = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
            cause = " ".join(cause.split())[:200].rstrip(".") or type(error).__name__
            raise InputError(f"{name}: cannot be {doing}: {cause}.") from error
