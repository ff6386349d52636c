"""Get the workbench ready behind the start page, so that neither the start nor the first use has to wait for it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain

from PyQt6.QtCore import QTimer

from arrayview.core.errors import Cancelled
from arrayview.core.types import Progress
from arrayview.gui.engine.libraries import import_workbench, load_travel_times
from arrayview.gui.engine.log import LOG
from arrayview.gui.engine.session import Session
from arrayview.gui.widgets.icons import icon_font
from arrayview.gui.widgets.theme import ENERGY, POWER, colour_table

_STEP_EVERY_MS = 5


class Warming:
    """Imports the modules in a thread, and then makes widgets on the GUI thread, one at each turn of the event loop.

    If the user has opened nothing by then, the travel times are loaded too. It is no job, because the user has not
    asked for it: the status bar does not show it, and nothing waits for it.
    """

    def __init__(self, session: Session) -> None:
        self._steps: Iterator[object] = iter(())
        self._session, self._is_stopped = session, False
        self._importer = threading.Thread()
        self._timer = QTimer(session)
        self._timer.timeout.connect(self._step)

    @property
    def is_active(self) -> bool:
        """Whether it has begun and is not done yet."""
        return self._timer.isActive()

    def begin(self, steps: Iterator[object]) -> None:
        """Start, unless the window has been closed. Each item that is taken from `steps` is one piece of work."""
        if not self._is_stopped:
            self._steps = chain(_fonts(), steps, self._spare_time())
            self._load_in_thread(_load_workbench)
            self._timer.start(_STEP_EVERY_MS)

    def stop(self) -> None:
        """Give up what is left, and wait for the module that is being imported."""
        self._is_stopped = True
        self._timer.stop()
        if self._importer.is_alive():
            self._importer.join()

    def _spare_time(self) -> Iterator[object]:
        if self._session.is_idle and not self._session.state.opened:
            self._load_in_thread(load_travel_times)
            yield None

    def _load_in_thread(self, load: Callable[[Progress], None]) -> None:
        self._importer = threading.Thread(target=self._load, args=(load,), name="loading modules")
        self._importer.start()

    def _load(self, load: Callable[[Progress], None]) -> None:
        try:
            with suppress(Cancelled):
                load(self._heed_stop)
        except Exception:
            # Whatever needs the module meets the same fault, and reports it to the user.
            LOG.exception("Loading the workbench failed")

    def _heed_stop(self, fraction: float) -> None:
        if self._is_stopped:
            raise Cancelled

    def _step(self) -> None:
        if not self._importer.is_alive() and next(self._steps, self) is self:
            self._timer.stop()


def _load_workbench(progress: Progress) -> None:
    import_workbench(progress)
    for name in (POWER, ENERGY):
        colour_table(name)


def _fonts() -> Iterator[object]:
    yield icon_font()
