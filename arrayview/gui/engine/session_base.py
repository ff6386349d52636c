"""The part of the session that changes the state, keeps its results current, and runs work in the background."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from operator import is_
from typing import TYPE_CHECKING, Any

from PyQt6.QtCore import QObject

from arrayview.core.errors import InputError
from arrayview.core.spans import Band
from arrayview.core.types import Progress
from arrayview.gui.engine import results as all_results
from arrayview.gui.engine import updater
from arrayview.gui.engine.autosave import Autosave
from arrayview.gui.engine.choices import Choice
from arrayview.gui.engine.failures import Failure, log_failure
from arrayview.gui.engine.jobs import Jobs, Outcome
from arrayview.gui.engine.leaving import Leaving
from arrayview.gui.engine.long_edits import LongEdits
from arrayview.gui.engine.parts import Part
from arrayview.gui.engine.preferences import store_preferences
from arrayview.gui.engine.problems import Mendable
from arrayview.gui.engine.purpose import Purpose
from arrayview.gui.engine.request import OpenRequest
from arrayview.gui.engine.signals import Signal
from arrayview.gui.engine.state import State, StateField
from arrayview.gui.engine.waiting import Needed, WaitingActions
from arrayview.project import project as projects
from arrayview.project import storage

if TYPE_CHECKING:
    from arrayview.gui.engine.results import FeatureProducts, Results
    from arrayview.project.project import Project


class SessionBase(QObject):
    """Holds the state, its results and the jobs, and keeps them in step. `Session` adds editing and opening.

    `parts` are the classes of the features' own states, and each of `products` loads the class of a feature's products.
    """

    changed = Signal()
    #: The project has been edited, but not by undo or redo. It carries the state from before the edit.
    edited = Signal(object)
    #: A passing remark for the status bar, and what is under the mouse.
    said = Signal(str)
    pointed = Signal(str)
    failed = Signal(Failure)
    #: A control is done with the keyboard, which goes back to the traces.
    keyboard_freed = Signal()
    layout_wanted = Signal(str)
    #: A project has been opened that was left in this layout.
    layout_recalled = Signal(str)
    #: A line or two on what to look at in the demo that has just been opened.
    guided = Signal(str)
    #: What the last failure was about has been put right.
    mended = Signal()

    def __init__(
        self,
        parent: Any,
        theme: str,
        parts: Iterable[type[Part]],
        products: Iterable[Callable[[], type[FeatureProducts]]],
    ) -> None:
        super().__init__(parent)
        self.state = self._blank = State(theme=theme, parts={kind: kind() for kind in parts})
        self._products = products
        #: What to open again when station or event files are added.
        self.request: OpenRequest | None = None
        #: What is called when the session ends, to stop work that is no job.
        self.at_close: list[Callable[[], None]] = []
        #: A lesson switches off the actions whose ids begin with any of these.
        self.withheld: tuple[str, ...] = ()
        #: True while `changed` tells of nothing but a move of the view, which menus and controls need not follow.
        self.has_only_panned = False
        self._traces_band: Band | None = None
        self.jobs = Jobs(self)
        self._waiting = WaitingActions(self.jobs, self.attempt)
        self.long_edits = LongEdits(self, self.jobs)
        self._autosave = Autosave(self, lambda: (self.state, self.project), self.long_edits.afterwards, self.fail)
        self._autosave.timeout.connect(self._say_notices)
        self.leaving = Leaving(self, self.jobs, self._waiting, lambda: self.project)

    # The start page needs none of these three, which bring in all the methods and readers.

    @cached_property
    def results(self) -> Results:
        """The results that are kept current."""
        return all_results.Results(self._products)

    @cached_property
    def project(self) -> Project:
        """The open data's project. Without data it is an empty one, which has no file."""
        return projects.Project.scratch()

    @cached_property
    def _updater(self) -> updater.Updater:
        return updater.Updater(self.results, self.jobs, self._propagate, self.fail)

    # Changing the state

    def update(self, **changes: Any) -> None:
        """Give the shared state new values, named as for `State.value`. Results and panels follow."""
        if any(self.state.value(name) != value for name, value in changes.items()):
            self.state = self.state.changed(**changes)
            self._autosave.start()
            self._propagate(is_pan=changes.keys() == {"view"})

    def configure(self, changes: Mapping[str, Any]) -> None:
        """Give analysis settings new values by their paths, as in {"vespagram.negative": True}."""
        self.update(**changes)

    def update_part(self, kind: type[Part], /, **changes: Any) -> None:
        """Give fields of a feature's own state new values."""
        self.update(parts={**self.state.parts, kind: replace(self.state.part(kind), **changes)})

    def set(self, field: StateField, value: Any) -> None:
        """Give one field a new value, wherever in the state it lies."""
        self.update(**field.changes(self.state, value))

    def choose(self, choice: Choice, value: str) -> None:
        """Take the user's choice from a menu or a drop-down box."""
        if choice.is_preference:
            store_preferences(**{choice.id: value})
        self.set(choice.field, value)

    def _propagate(self, *, is_pan: bool = False) -> None:
        asked = [product.request for product in self.results.all()] if is_pan else []
        self.state = self._updater.follow(self.state)
        self.has_only_panned = is_pan and all(map(is_, asked, (product.request for product in self.results.all())))
        try:
            self.changed.emit()
        finally:
            self.has_only_panned = False
        self._waiting.run_ready()
        self._updater.ahead.follow(self.state)
        self._hurry()

    def _hurry(self) -> None:
        """Wait a moment for the results that should be painted together with their cause."""
        results, was_in = self.results, self._traces_band
        self._traces_band = results.filtered.value.band if results.filtered.value else None
        # Traces in another band come first, and do not wait for their map.
        if was_in is None or was_in == self._traces_band == self.state.band:
            self.jobs.hurry(results.map)
        elif self._traces_band != self.state.band and results.outline.request is None:
            self.jobs.hurry(results.filtered)
        self.jobs.hurry(results.queue)
        self.jobs.hurry(results.location)

    # Work and failures

    @property
    def is_idle(self) -> bool:
        """Whether no job runs, the window is not being rearranged, and no action or departure waits."""
        return not (self.jobs.running or self.jobs.is_held or self._waiting or self.leaving.is_waiting)

    @property
    def has_waiting_actions(self) -> bool:
        """Whether a key that has been pressed still waits for a result."""
        return bool(self._waiting)

    def when_current(self, products: Needed, then: Callable[[], object]) -> None:
        """Act once these results are current, and after the actions that already wait."""
        self._waiting.add(products, then)

    def run(self, purpose: Purpose | str, work: Callable[[Progress], Any], then: Callable[[Any], None]) -> None:
        """Do some work once, in the background, and hand its value to `then` unless other data are open by then.

        A title in place of a purpose makes a job that no later one replaces, and that goes on while another recording
        is loaded, as suits the writing of a file. Closing waits for either kind.
        """
        own = Purpose(purpose, outlasts_loading=True) if isinstance(purpose, str) else purpose
        era = self._updater.era
        self.leaving.wait_for(own)

        def deliver(outcome: Outcome) -> None:
            if outcome.error is not None and outcome.current:
                self.fail(outcome.error, own.title)
            elif outcome.current and (era == self._updater.era or own.outlasts_loading):
                self.attempt(partial(then, outcome.value))
            self._waiting.run_ready()

        self.jobs.submit(own, work, deliver)

    def cancel_jobs(self) -> None:
        """Stop whatever runs or waits."""
        self._waiting.clear()
        for job in self.jobs.running:
            self.jobs.cancel(job.purpose)
        self._updater.mark_cancelled()
        self._propagate()

    def attempt(self, action: Callable[[], object]) -> bool:
        """Run something for the user, and show why if it is refused. Returns whether it was done."""
        try:
            action()
        except InputError as error:
            self.fail(error)
            return False
        return True

    def fail(self, error: BaseException, doing: str = "Something") -> None:
        """Log an error and show it to the user. `doing` names the work, as in "Opening"."""
        path = self.project.path
        if path and type(error) in (InputError, storage.ReadOnly) and str(error).startswith(f"{path}: "):
            # Whatever keeps the project's own file from being written, a copy elsewhere gets round it.
            error = Mendable(str(error), "save as")
        if failure := log_failure(error, doing):
            self.failed.emit(failure)
            self.leaving.heed_failure()

    def _say_notices(self, then: str = "") -> None:
        """Tell what has been done to the project's file unasked, such as writing it again after it was deleted."""
        if sentences := " ".join([*self.project.take_notices(), then]).strip():
            self.said.emit(sentences)
