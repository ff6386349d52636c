"""Load what is too slow to load before the window shows. It is done in a worker, so that the window keeps answering."""

import pkgutil
import threading
from collections.abc import Iterable
from importlib import import_module

from arrayview.core.types import Progress

_LIBRARIES = (
    "scipy.fft",
    "scipy.linalg",
    "scipy.special",
    "scipy.ndimage",
    "obspy",
    "numba",
    "cattrs",
    "qtawesome",
    "pyqtgraph",
)
#: Two threads that import parts of one library at once see it half made.
_IMPORTING = threading.Lock()


def import_libraries(progress: Progress) -> None:
    """Import the libraries that showing data needs. A worker calls this before it uses any of them."""
    _import_each(_LIBRARIES, progress)


def import_workbench(progress: Progress) -> None:
    """Import the libraries and every module of the window, so that no panel or dialog is slow the first time."""
    import_libraries(progress)
    package = import_module("arrayview.gui")
    _import_each((found.name for found in pkgutil.walk_packages(package.__path__, "arrayview.gui.")), progress)


def load_travel_times(progress: Progress) -> None:
    """Load what the first prediction and the first location need. Beside a busy window that would stall it."""
    from arrayview.core.earth.travel_times import travel_time_table

    # TauP imports the first two. One at a time, they keep an opening or a closing waiting less long.
    _import_each(("matplotlib", "matplotlib.pyplot", "obspy.taup"), progress)
    travel_time_table()


def _import_each(names: Iterable[str], progress: Progress) -> None:
    for name in names:
        with _IMPORTING:
            import_module(name)
        progress(0.0)
