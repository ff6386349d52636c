"""The shared state, its results and its project. Panels read it, ask for changes and hear `changed`."""

import logging
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QObject, QTimer

from arrayview.core.errors import Cancelled, InputError
from arrayview.core.types import Progress
from arrayview.gui.jobs import Jobs, Outcome
from arrayview.gui.model.opening import NeedsStations, Opening, open_request
from arrayview.gui.model.preferences import add_recent
from arrayview.gui.model.results import NotReady, Product, Results
from arrayview.gui.model.settings import to_settings
from arrayview.gui.model.state import State
from arrayview.gui.request import OpenRequest
from arrayview.gui.signals import Signal
from arrayview.io.dataset import Sources
from arrayview.project.project import Project
from arrayview.project.records import Arrival, Pick, Record

_log = logging.getLogger("arrayview")


@dataclass(frozen=True)
class Failure:
    """`details` is the traceback of a fault in the program; bad input has none."""

    message: str
    details: str = ""
    needs_stations: bool = False


class Session(QObject):
    changed = Signal()
    #: A passing remark for the status bar, and what is under the mouse.
    said = Signal(str)
    pointed = Signal(str)
    failed = Signal(Failure)
    #: A control is done with the keyboard, which goes back to the traces.
    keyboard_freed = Signal()

    def __init__(self, parent: Any = None, theme: str = "light") -> None:
        super().__init__(parent)
        self.state = State(theme=theme)
        self.results = Results()
        self.project = Project.scratch()
        self.jobs = Jobs(self)
        #: What to open again when station or event files are added.
        self.request: OpenRequest | None = None
        self._deferred: list[tuple[Callable[[], bool], Callable[[], None]]] = []
        self._remember_timer = QTimer(self)
        self._remember_timer.setSingleShot(True)
        self._remember_timer.setInterval(1500)
        self._remember_timer.timeout.connect(self._remember)

    # State and results

    def update(self, **changes: Any) -> None:
        if any(getattr(self.state, name) != value for name, value in changes.items()):
            self.state = replace(self.state, **changes)
            self._remember_timer.start()
            self._propagate()

    @property
    def is_idle(self) -> bool:
        return not self.jobs.running and not self._deferred

    def when_current(self, products: Callable[[], Iterable[Product[Any] | None]], then: Callable[[], None]) -> None:
        """Act once these results are current, so that a quick key press never acts on an outdated one."""
        self._deferred.append((lambda: not any(product and product.stale for product in products()), then))
        self._run_deferred()

    def _propagate(self) -> None:
        if self.state.opened:
            for product in self.results.all():
                self._follow_estimate()
                self._request(product)
        self.changed.emit()
        self._run_deferred()

    def _run_deferred(self) -> None:
        while self._deferred and self._deferred[0][0]():
            self.attempt(self._deferred.pop(0)[1])

    def _follow_estimate(self) -> None:
        estimate = self.results.estimate(self.state)
        if estimate and estimate.slowness != self.state.steering:
            self.state = replace(self.state, steering=estimate.slowness)

    def _request(self, product: Product[Any]) -> None:
        try:
            request = product.make_request(self.state)
        except NotReady:
            product.stale, product.request = True, None
            self.jobs.outdate(product.title)
            return
        except InputError as error:
            request, problem = None, str(error)
        else:
            problem = ""
        if request is None:
            product.clear(problem)
            self.jobs.cancel(product.title)
        elif request != product.request:
            product.stale, product.request = True, request
            deliver = partial(self._receive, product, self.state.opened)
            self.jobs.submit(product.title, product.title, partial(request[0], *request[1:]), deliver)

    def _receive(self, product: Product[Any], opened: object, outcome: Outcome) -> None:
        if opened is not self.state.opened or not product.stale:
            return
        if outcome.error is None:
            # An outdated value is still nearer the truth than the one before. It stays marked as stale.
            product.value, product.problem, product.stale = outcome.value, "", not outcome.current
        elif outcome.current:
            product.value, product.problem, product.stale = (None, self._explain(product.title, outcome.error), False)
        self._propagate()

    def _explain(self, title: str, error: Exception) -> str:
        if not isinstance(error, InputError):
            self.fail(error, title)
            return f"{title} failed."
        return str(error)

    def cancel_jobs(self) -> None:
        """Stop whatever runs. A stopped result is computed again when one of its inputs changes."""
        self._deferred.clear()
        for job in self.jobs.running:
            self.jobs.cancel(job.purpose)
        for product in self.results.all():
            if product.stale:
                product.value, product.problem, product.stale = None, "Cancelled.", False
        self._propagate()

    # Single jobs and failures

    def run(self, title: str, work: Callable[[Progress], Any], then: Callable[[Any], None]) -> None:
        """Do some work once, in the background. Its result is dropped if other data are open by then."""
        opened = self.state.opened

        def deliver(outcome: Outcome) -> None:
            if outcome.error is not None and outcome.current:
                self.fail(outcome.error, title)
            elif outcome.current and opened is self.state.opened:
                self.attempt(partial(then, outcome.value))
            self._run_deferred()

        self.jobs.submit(title, title, work, deliver)

    def attempt(self, action: Callable[[], object]) -> None:
        """Run something for the user, and show why if it is refused."""
        try:
            action()
        except InputError as error:
            self.fail(error)

    def fail(self, error: BaseException, doing: str = "Something") -> None:
        if isinstance(error, InputError):
            self.failed.emit(Failure(str(error), needs_stations=isinstance(error, NeedsStations)))
        elif isinstance(error, MemoryError):
            self.failed.emit(Failure(f"{doing} needs more memory than there is. Choose less time or fewer channels."))
        elif not isinstance(error, Cancelled):
            _log.error("%s failed", doing, exc_info=error)
            message = f"{doing} failed ({type(error).__name__}: {error}). Your picks and arrivals are safe."
            self.failed.emit(Failure(message, "".join(traceback.format_exception(error))))

    # The project

    def open(self, request: OpenRequest) -> None:
        """What is open now stays open until the new data have loaded."""
        self._remember()
        work = partial(open_request, request, self.project, self.request)
        self.jobs.submit("open", "Opening", work, self._opened)

    def _opened(self, outcome: Outcome) -> None:
        opening: Opening | None = outcome.value
        if opening and outcome.current:
            self._switch_to(opening)
        elif opening and opening.project is not self.project:
            opening.project.close()
        elif outcome.error and outcome.current:
            if isinstance(outcome.error, NeedsStations):
                self.request = outcome.error.request
                self.changed.emit()
            self.fail(outcome.error, "Opening")

    def _switch_to(self, opening: Opening) -> None:
        self._reset(opening.project)
        opened = opening.opened
        self.state = replace(self.state, opened=opened, **opening.changes)
        if opened.dataset:
            self.attempt(partial(self.project.refer_to, opened.dataset.sources, opened.selection))
            self.request = OpenRequest(opened.dataset.sources.absolute(), opened.selection)
        self._add_recent()
        self._read_project()

    def _reset(self, project: Project) -> None:
        self._deferred.clear()
        for job in self.jobs.running:
            self.jobs.cancel(job.purpose)
        if project is not self.project:
            self._remember()
            self.project.close()
        self.project, self.request = project, None
        for product in self.results.all():
            product.clear()
        self.state = State(theme=self.state.theme, visible=self.state.visible)

    def close_data(self) -> None:
        self._reset(Project.scratch())
        self._propagate()

    def _add_recent(self) -> None:
        if self.project.is_named:
            add_recent(OpenRequest(Sources((str(self.project.path),))))
        elif self.request:
            add_recent(self.request)

    def save_as(self, path: Path) -> None:
        self._remember()
        self.project.save_as(path)
        self._add_recent()
        self.said.emit(f"Saved as {path.name}. Every edit from now on goes straight into it.")
        self.changed.emit()

    def edit(self, label: str, put: Iterable[Record] = (), remove: Iterable[Record] = ()) -> None:
        self.attempt(partial(self.project.edit, label, put, remove))
        self._read_project()

    def undo(self) -> None:
        self.said.emit(f"Undone: {self.project.undo_label}")
        self.attempt(self.project.undo)
        self._read_project()

    def redo(self) -> None:
        self.said.emit(f"Redone: {self.project.redo_label}")
        self.attempt(self.project.redo)
        self._read_project()

    def _read_project(self) -> None:
        project = self.project
        dead = {channel.id for channel in self.state.recording.channels if "dead" in channel.flags}
        self.state = replace(
            self.state,
            picks=project.all(Pick),
            arrivals=project.all(Arrival),
            off=frozenset(project.setting("off", ())) | dead,
            flipped=frozenset(project.setting("flipped", ())),
        )
        self._propagate()

    def _remember(self) -> None:
        self._remember_timer.stop()
        if self.state.opened:
            self.attempt(partial(self.project.remember, view=to_settings(self.state)))

    def close(self) -> None:
        """Stop the jobs and let go of the project. No signal is sent afterwards."""
        self.blockSignals(True)
        self._remember()
        self._deferred.clear()
        self.jobs.close()
        self.project.close()
        self.state = State(theme=self.state.theme)
