"""Rearrange the window in short steps, so that it keeps answering and shows nothing that is half built."""

from collections import deque
from collections.abc import Generator

from PyQt6.QtCore import QCoreApplication, QEvent, QObject, QTimer
from PyQt6.QtWidgets import QWidget

from arrayview.gui.engine.jobs import Jobs

#: Work that yields wherever the window may attend to something else.
Steps = Generator[None, None, None]


class Rebuilding(QObject):
    """Takes one step at each turn of the event loop.

    Until the last one the screen keeps its picture, and no job is launched, since a worker would slow the steps.
    """

    def __init__(self, window: QWidget, jobs: Jobs) -> None:
        super().__init__(window)  # type: ignore[arg-type]
        self._window, self._jobs = window, jobs
        self._queue: deque[Steps] = deque()
        self._is_stepping = False
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._step)
        jobs.overran.connect(self._put_off_painting)

    def add(self, steps: Steps) -> None:
        """Take these steps from the next turn on, after those that wait already."""
        self._queue.append(steps)
        self._put_off_painting()

    def _put_off_painting(self) -> None:
        if not self._timer.isActive():
            self._jobs.hold()
            self._window.installEventFilter(self)  # type: ignore[arg-type]
            self._timer.start(0)

    def finish(self) -> None:
        """Take all remaining steps at once, for work that needs the window as it will be. A step may call this too."""
        while self._timer.isActive() and not self._is_stepping:
            self._step()

    def _step(self) -> None:
        if self._is_stepping:
            return
        if not self._queue:
            self._timer.stop()
            self._window.removeEventFilter(self)  # type: ignore[arg-type]
            # Qt does not ask a second time for a painting that it has asked for.
            QCoreApplication.postEvent(self._window, QEvent(QEvent.Type.UpdateRequest))
            self._jobs.release()
            return
        self._is_stepping = True
        try:
            if next(self._queue[0], self) is self:
                self._queue.popleft()
        finally:
            self._is_stepping = False

    def eventFilter(self, a0: QObject | None, a1: QEvent | None) -> bool:
        return a1 is not None and a1.type() == QEvent.Type.UpdateRequest
