"""Run the detector from the window, with its detections appearing as they are found."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from arrayview.analysis.network import NetworkData, NetworkSearch, members_of, network_search
from arrayview.analysis.searched import Basis
from arrayview.analysis.searching import Pass
from arrayview.core.errors import Cancelled
from arrayview.core.gathers.running import Run
from arrayview.core.monitoring.detector import DetectionChunk
from arrayview.core.spans import Window
from arrayview.core.types import Progress
from arrayview.gui.engine.jobs import Outcome
from arrayview.gui.engine.purpose import Purpose
from arrayview.gui.engine.session import Session
from arrayview.gui.engine.state import State
from arrayview.io.resources.demos import load_demo
from arrayview.project.corrections import CORRECTIONS, stored_corrections
from arrayview.project.detector_runs import DetectorRun

DETECTING = Purpose("Detecting", outlasts_loading=True)


class _Run:
    """The worker finds; the GUI thread alone writes to the project."""

    def __init__(self, session: Session) -> None:
        self._session, self._project = session, session.project
        self._run = DetectorRun(session.project)
        self._warnings: dict[str, None] = {}
        self._left_out: list[str] = []
        self._array_count = 1

    def work(self, state: State, within: Window | None, is_alone: bool, progress: Progress) -> None:
        search = _search(state, within, is_alone, self._left_out)
        self._array_count = len(search.arrays)
        self._post(partial(self._run.expect, search.arrays))
        for each in search.passes(Run(progress=progress)):
            for found in each.chunks:
                self._post(partial(self._store, each, each.basis, found))

    def _post(self, change: Callable[[], object]) -> None:
        self._session.jobs.post(partial(self._session.long_edits.afterwards, change))

    def _store(self, each: Pass, basis: Basis | None, found: DetectionChunk) -> None:
        if self._session.project is not self._project:
            return
        self._warnings |= dict.fromkeys(found.warnings)
        add = partial(self._run.add, found, each.recipe, each.array, basis)
        if not found.arrivals:
            add()  # It only notes the time as searched, which no panel needs to follow.
        elif not self._session.edit_with(add):
            self._session.jobs.cancel(DETECTING)

    def finish(self, outcome: Outcome) -> None:
        self._session.long_edits.afterwards(partial(self._finish, outcome))

    def _finish(self, outcome: Outcome) -> None:
        session, run = self._session, self._run
        if session.project is not self._project:
            return
        if outcome.current and not outcome.error and not session.edit_with(run.finish):
            return
        if outcome.error and not isinstance(outcome.error, Cancelled):
            session.fail(outcome.error, "Detecting")
            return
        added, skipped = len(run.added), run.skipped
        where = f" at {self._array_count} arrays" if self._array_count > 1 else ""
        notes = [f"{'Found' if outcome.current else 'Stopped after'} {added:,} detections{where}."]
        notes += ["N steps through them."] * bool(added)
        notes += ["The earlier detections and events stand as they were."] if run.waiting else []
        notes += [f"{skipped:,} reviewed ones stand as they were."] if skipped else []
        notes += [warning for warning in self._warnings if warning.startswith("Beams")]
        session.said.emit(" ".join(notes + self._left_out))


def _search(state: State, within: Window | None, is_alone: bool, warnings: list[str]) -> NetworkSearch:
    """Of every array in the data. With `is_alone`, or with channels of the user's own choice, of those loaded."""
    assert state.opened
    opened, selection = state.opened, state.opened.selection
    data: NetworkData = opened.dataset or [state.recording]
    if opened.demo and opened.arrays and not is_alone:
        data = load_demo(opened.demo).recordings
    loaded = set((opened.unrotated or opened).recording.ids)
    if (
        len(opened.arrays) > 1
        and not is_alone
        and any(
            loaded <= set(array.channels) and (selection.select == array.select or loaded == set(array.channels))
            for array in opened.arrays
        )
    ):
        selection = replace(selection, select=())
    array = replace(state.settings.array, corrections=stored_corrections(state.stored.get(CORRECTIONS)))
    if len(state.array_list.with_waveforms) < 2:
        array = state.settings.array
    members = members_of(data, selection, warnings, state.arrays)
    return network_search(members, within, array, state.settings.detection, warnings)


def detect(session: Session, within: Window | None = None, *, is_alone: bool = False) -> None:
    """In all the data that are open, loaded or not, with the channels as they are switched and flipped.

    With `is_alone`, only the array in view is searched.
    """
    run = _Run(session)
    session.jobs.submit(DETECTING, partial(run.work, session.state, within, is_alone), run.finish)
    session.layout_wanted.emit("Review")
