"""Run work off the GUI thread: for each purpose one running job and one waiting request."""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from weakref import WeakSet

from PyQt6.QtCore import QObject, Qt, QTimer

from arrayview.core.errors import Cancelled
from arrayview.core.types import Progress
from arrayview.gui.engine.purpose import Purpose
from arrayview.gui.engine.signals import Signal
from arrayview.gui.engine.turns import BEAT_MS, beat, give_way, stand_back

#: A superseded job may finish if it is this quick, so that a drag shows results on the way.
_GRACE_S = 0.4
#: The window may wait this long for a job, which is a frame.
_MOMENT_S = 0.017
#: Once what has come from the workers has taken this long, the rest waits for the next turn of the event loop.
_TURN_S = 0.008
#: Painting is put off after a long turn at most once in this time, so that the screen keeps up.
_PUT_OFF_EVERY_S = 0.1


@dataclass(frozen=True)
class Outcome:
    """A value or an error. `current` is false if a newer request came in, or the job was cancelled."""

    value: Any
    error: Exception | None
    current: bool


@dataclass(eq=False)
class Job:
    """One piece of work, with how far it has come and whether it is still wanted."""

    purpose: Purpose
    work: Callable[[Progress], Any]
    deliver: Callable[[Outcome], None]
    started: float = 0.0
    fraction: float = 0.0
    superseded: bool = False
    cancelled: bool = False
    outcome: tuple[Any, Exception | None] = field(default=(None, None))
    is_launched: bool = False
    was_quick: bool = False
    done: threading.Event = field(default_factory=threading.Event)

    def report(self, fraction: float) -> None:
        """The work's progress callback. It waits while the window is busy, and raises `Cancelled` to stop the job."""
        self.fraction = fraction
        if not self.cancelled:
            give_way()
        if self.cancelled or (self.superseded and time.monotonic() - self.started > _GRACE_S):
            raise Cancelled


class Jobs(QObject):
    """Runs the jobs in a pool of threads.

    All methods but `post` are for the GUI thread, where outcomes are delivered.
    """

    activity = Signal()
    #: What has come from the workers has taken a frame, so the painting should have a turn of its own.
    overran = Signal()
    _posted = Signal(object)

    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(max_workers=6, thread_name_prefix="arrayview-job", initializer=stand_back)
        self._running: dict[Purpose, Job] = {}
        self._waiting: dict[Purpose, Job] = {}
        self._closed = False
        self._quick: WeakSet[Purpose] = WeakSet()
        self._launcher = QTimer(self)
        self._launcher.setSingleShot(True)
        self._launcher.timeout.connect(self._launch)
        self._beats = QTimer(self)
        self._beats.timeout.connect(self._beat)
        #: While this is true, jobs are taken but not launched.
        self.is_held = False
        self._arrived: deque[Callable[[], None]] = deque()
        self._spent_s = self._overran_s = 0.0
        self._next_turn = QTimer(self)
        self._next_turn.setSingleShot(True)
        self._next_turn.timeout.connect(self._begin_turn)
        self._posted.connect(self._take, Qt.ConnectionType.QueuedConnection)

    @property
    def running(self) -> list[Job]:
        """The jobs that have been started and not yet delivered."""
        return list(self._running.values())

    def is_busy(self, purpose: Purpose) -> bool:
        """Whether a job for this purpose is running."""
        return purpose in self._running

    def submit(self, purpose: Purpose, work: Callable[[Progress], Any], deliver: Callable[[Outcome], None]) -> None:
        """The newest request wins: it replaces the one that waits, and outdates the one that runs."""
        if self._closed:
            return
        job = Job(purpose, work, deliver)
        if purpose in self._running:
            self._running[purpose].superseded = True
            self._waiting[purpose] = job
        else:
            self._start(job)

    def hurry(self, purpose: Purpose) -> None:
        """If the last such job was quick, wait for this one, so that cause and result are painted together."""
        if (job := self._running.get(purpose)) and not (job.is_launched or self.is_held):
            self._launch(job)
            if purpose in self._quick:
                # The job must not give way to a window that waits for it.
                beat(goes_on=False)
                job.done.wait(_MOMENT_S)
                beat(goes_on=True)

    def hold(self) -> None:
        """Launch no further job until `release`, because the window needs the interpreter for itself."""
        self.is_held = True

    def release(self) -> None:
        """Launch the jobs that have been held back."""
        self.is_held = False
        self._launcher.start()
        self.activity.emit()

    def post(self, call: Callable[[], None]) -> None:
        """From a worker: run something on the GUI thread, such as showing a partial result."""
        self._posted.emit(call)

    def outdate(self, purpose: Purpose) -> None:
        """The inputs have changed, but the next request cannot be made yet."""
        self._waiting.pop(purpose, None)
        if purpose in self._running:
            self._running[purpose].superseded = True

    def cancel(self, purpose: Purpose) -> None:
        """Stop this purpose's job at its next report of progress, and drop the one that waits."""
        self._waiting.pop(purpose, None)
        if purpose in self._running:
            self._running[purpose].cancelled = True

    def close(self) -> None:
        """Cancel everything and wait for the threads. Nothing is delivered afterwards."""
        self._closed = True
        for purpose in self._running:
            self.cancel(purpose)
        self._pool.shutdown(cancel_futures=True)
        self._running.clear()
        self._arrived.clear()

    def _start(self, job: Job) -> None:
        """It is launched once the window is painted, as painting beside a worker takes twice as long."""
        job.started = time.monotonic()
        self._running[job.purpose] = job
        self._launcher.start()
        if not self._beats.isActive():
            self._beats.start(BEAT_MS)
        self.activity.emit()

    def _beat(self) -> None:
        beat(goes_on=bool(self._running))
        if not self._running:
            self._beats.stop()

    def _launch(self, *jobs: Job) -> None:
        for job in jobs or self.running:
            if not (job.is_launched or self.is_held):
                job.is_launched, job.started = True, time.monotonic()
                self._pool.submit(self._run, job)

    def _run(self, job: Job) -> None:
        start_s = time.thread_time()
        try:
            if job.cancelled:
                raise Cancelled
            job.outcome = job.work(job.report), None
        except Exception as error:
            job.outcome = None, error
        job.was_quick = time.thread_time() - start_s < _MOMENT_S
        self._posted.emit(partial(self._receive, job))
        job.done.set()

    def _take(self, call: Callable[[], None]) -> None:
        self._arrived.append(call)
        self._deliver()

    def _begin_turn(self) -> None:
        self._spent_s = 0.0
        self._deliver()

    def _deliver(self) -> None:
        """Run what has arrived, in its order, for as long as this turn allows."""
        while self._arrived and self._spent_s < _TURN_S and not self._closed:
            start_s = time.monotonic()
            try:
                self._arrived.popleft()()
            finally:
                self._spent_s += time.monotonic() - start_s
                self._next_turn.start()
            if self._spent_s > _MOMENT_S and start_s - self._overran_s > _PUT_OFF_EVERY_S and not self._closed:
                self._overran_s = time.monotonic()
                self.overran.emit()

    def _receive(self, job: Job) -> None:
        del self._running[job.purpose]
        (self._quick.add if job.was_quick else self._quick.discard)(job.purpose)
        if waiting := self._waiting.pop(job.purpose, None):
            self._start(waiting)
        try:
            job.deliver(Outcome(*job.outcome, current=not (job.superseded or job.cancelled)))
        finally:
            self.activity.emit()
