"""The one object that panels and actions talk to. They read its state, ask it for changes, and hear `changed`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from arrayview.core.errors import InputError
from arrayview.core.types import Progress
from arrayview.gui.engine import opening as opener
from arrayview.gui.engine import records, saving, starting
from arrayview.gui.engine.jobs import Outcome
from arrayview.gui.engine.leaving import Departure
from arrayview.gui.engine.libraries import import_workbench
from arrayview.gui.engine.log import LOG
from arrayview.gui.engine.long_edits import MANY
from arrayview.gui.engine.preferences import add_recent, analyst
from arrayview.gui.engine.problems import CannotOpen
from arrayview.gui.engine.purpose import OPENING
from arrayview.gui.engine.request import OpenRequest
from arrayview.gui.engine.session_base import SessionBase
from arrayview.gui.engine.state import Opened, State
from arrayview.io.waveforms.selection import Selection
from arrayview.io.waveforms.sources import Sources
from arrayview.project import inbox, recovery
from arrayview.project import project as projects
from arrayview.project.records import Record, Setting

if TYPE_CHECKING:
    from arrayview.gui.engine.starting import Opening
    from arrayview.project.project import Project


class Session(SessionBase):
    """Holds the state, its results and the project, and keeps the three in step. For the GUI thread only.

    This class edits, opens and closes projects. Its base has the signals, the changes of state and the jobs.
    """

    #: The files and the selection that are shown in place of the project's own, with which the data do not load.
    _stand_in: OpenRequest | None = None

    # Editing the project

    def edit(self, label: str, put: Iterable[Record] = (), remove: Iterable[Record] = ()) -> bool:
        """Store and remove records as one step of undo, which the Edit menu calls `label`.

        Returns whether that could be saved. If not, the user has been told why, and the caller must not go on.
        """
        return self.edit_with(partial(self.project.edit, label, put, remove))

    def edit_with(self, edit: Callable[[], object], done: str = "") -> bool:
        """Let a function edit the project. Returns whether that could be saved, and only then says what is `done`."""
        if self.long_edits.is_saving:
            self.said.emit("Nothing was changed, because the last edit is still being saved. Try again in a moment.")
            return False
        self.project.author = analyst()
        before, saved = self.state, self.attempt(edit)
        self._show_edit(before, done if saved else "")
        return saved

    def edit_many(
        self, count: int, edit: Callable[[], object], then: Callable[[], object] = lambda: None, done: str = ""
    ) -> None:
        """As `edit_with`, for a function that changes up to `count` records. `then` is called if that was saved.

        If they are many, the function runs in a worker, so it may use the project but not the session.
        """
        project = self.project

        def ended(error: Exception | None) -> None:
            if project is self.project:
                self._show_edit(self.state, "" if error else done)
                if error:
                    self.fail(error, "Saving")
                else:
                    self.attempt(then)
                self._waiting.run_ready()

        if count >= MANY and not self.long_edits.is_saving:
            project.author = analyst()
            # The last remark, such as that all is reviewed, may be just what this edit makes untrue.
            self.said.emit("")
            self.long_edits.start(project, edit, ended)
        elif self.edit_with(edit, done):
            then()

    def _show_edit(self, before: State, done: str) -> None:
        self.read_project()
        self.edited.emit(before)
        self._say_notices(done)

    def read_project(self) -> None:
        """Show the project's records as they are now."""
        self.state = records.with_records(self.state, self.project)
        self._propagate()

    def save_as(self, path: Path) -> None:
        """Give the project a name and a place."""
        # The copy gets all that a listener has found so far, unless it is saved because the file cannot be written.
        with suppress(InputError):
            if inbox.take_in(self.project, []):
                self.read_project()
        self.project.save_as(path)
        self.mended.emit()
        self._autosave.save()
        self._add_recent()
        self._say_notices(f"Saved as {path.name}. Every edit from now on goes straight into it.")
        self.changed.emit()

    def drop_failed_choice(self, what: str) -> None:
        """Store the files and the selection that are shown, in place of those with which the data did not load."""
        if (shown := self._stand_in) is None:
            return

        def drop() -> None:
            self.project.edit(f"drop {what.removeprefix('its ')}", [_selection_setting(shown.selection)])
            self.project.refer_to(shown.sources, shown.selection)

        if self.edit_with(drop, f"The project has dropped {what}."):
            self._stand_in = None
            self._add_recent()
            self.update(notes=tuple(note for note in self.state.notes if what not in note))
            self.mended.emit()

    # Opening and closing

    def open(self, request: OpenRequest) -> None:
        """Open files, a project or a demo. What is open now stays open until the new data have loaded."""
        LOG.info("Opening %s", request.demo or ", ".join(request.sources.data))
        known, current = (self.state.opened.dataset, self.project) if self.state.opened else (None, None)
        earlier = self.request
        self.open_with(lambda progress: opener.open_request(request, current, earlier, known, progress))
        if request.edit_label:
            # An action that waits for the loading makes closing wait for the edit too.
            self.when_current(tuple, lambda: None)

    def open_with(self, work: Callable[[Progress], Opening], then: Callable[[], object] = lambda: None) -> None:
        """Open what a worker loads or makes, and call `then` once it is shown."""
        if self.state.opened:
            self.long_edits.afterwards(self._autosave.save)

        def open_and_prepare(progress: Progress) -> Opening:
            import_workbench(progress)
            opening = work(progress)
            _ = opening.to_review  # It goes through all arrivals, which would stall the window.
            saving.prepare_saving(self._blank)
            return opening

        self.jobs.submit(OPENING, open_and_prepare, partial(self._opened, then))

    def _opened(self, then: Callable[[], object], outcome: Outcome) -> None:
        opening: Opening | None = outcome.value
        if opening and opening.project is not self.project:
            if outcome.current:
                # Only now is it known that the data open, and that they belong to another project.
                show = partial(self._show, opening, then)
                self.leaving.begin(Departure("open the other data", show, opening.project.close))
            else:
                opening.project.close()
        elif opening and outcome.current:
            label = opening.request.edit_label
            if label is None or self.edit(label, [_selection_setting(opening.opened.selection)]):
                self._show(opening, then)
        elif outcome.error and outcome.current:
            if isinstance(outcome.error, CannotOpen) and outcome.error.remedy == "stations":
                self.request = outcome.error.request
                self.changed.emit()
            self.fail(outcome.error, OPENING.title)
        self._waiting.run_ready()

    def _show(self, opening: Opening, then: Callable[[], object]) -> None:
        self.switch_to(opening)
        then()

    def switch_to(self, opening: Opening) -> None:
        """Show data that have been opened, in place of the present ones."""
        is_other, before, opened = opening.project is not self.project, self.state, opening.opened
        self._reset(opening.project)
        if opened.dataset:
            self.request = OpenRequest(opened.dataset.sources.absolute(), opened.selection)
        self._stand_in = self.request if opening.failed_choice or self.request == self._stand_in else None
        self.state = starting.first_state(opening, self.state, None if is_other else before)
        left_in = self.state.layout
        self._propagate()
        if opened.dataset and not self._stand_in:
            self.attempt(partial(self.project.refer_to, opened.dataset.sources, opened.selection))
        self._add_recent()
        if left_in and is_other:
            self.layout_recalled.emit(left_in)
        elif layout := opening.layout or ("Review" if is_other and opening.to_review else None):
            self.layout_wanted.emit(layout)
        if self.state.choice:
            self.said.emit(self.state.choice.reason)
        if opening.failed_choice:
            self.fail(opening.failed_choice)

    def swap(self, opened: Opened, **changes: Any) -> None:
        """Show another recording in the same project. If its channels are the same, old results stay until replaced."""
        if opened.recording.ids != self.state.recording.ids:
            self._updater.clear(is_same_project=True)
        self.state = self.state.changed(opened=opened, **changes)
        self.read_project()

    def close_data(self) -> None:
        """Close the data and their project, once the unfinished work is done."""

        def close() -> None:
            self._reset(projects.Project.scratch())
            self._propagate()

        self.leaving.begin(Departure("close the data", close))

    def close(self) -> None:
        """Stop the jobs and let go of the project, without waiting for anything. No signal is sent afterwards."""
        self.leaving.stay()
        self.blockSignals(True)
        self._autosave.save()
        self._waiting.clear()
        self.jobs.close()
        for stop in self.at_close:
            stop()
        self.project.close()
        self.state = replace(self._blank, theme=self.state.theme)

    def _reset(self, project: Project) -> None:
        for job in self.jobs.running:
            if project is not self.project or not job.purpose.outlasts_loading:
                self.jobs.cancel(job.purpose)
        if project is not self.project:
            self._waiting.clear()
            self._autosave.save()
            self._say_notices()
            self.project.close()
            self._stand_in = None
        self.project, self.request = project, None
        self._updater.clear()
        self.state = replace(
            self._blank, theme=self.state.theme, visible=self.state.visible, workspace=self.state.workspace
        )

    def _add_recent(self) -> None:
        if self.request and not self.project.is_named and recovery.follow_data(self.project):
            add_recent(self.request)
        elif self.project.path:
            add_recent(OpenRequest(Sources((str(self.project.path),))))


def _selection_setting(selection: Selection) -> Setting:
    return Setting(id="selection", value=selection.to_json())
