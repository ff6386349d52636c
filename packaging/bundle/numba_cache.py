"""Where the bundle keeps its compiled loops."""

import sys
from collections.abc import Callable
from pathlib import Path

from numba.core.caching import UserWideCacheLocator


class Locator(UserWideCacheLocator):
    """A frozen module's file name is relative, so Numba would compile again for each working folder."""

    def __init__(self, py_func: Callable[..., object], py_file: str) -> None:
        super().__init__(py_func, str(Path(sys.executable).parent / py_file))
