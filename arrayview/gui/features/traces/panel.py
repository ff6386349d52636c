"""The trace panel: its controls, the traces and the overview strip."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PyQt6.QtGui import QAction

from arrayview.core.signal.shifting import aligned
from arrayview.core.times import format_iso
from arrayview.gui.engine import navigation
from arrayview.gui.engine.drawn import Drawn
from arrayview.gui.engine.session import Session
from arrayview.gui.engine.state import SECTION
from arrayview.gui.engine.timing import marked_event
from arrayview.gui.features.traces.coverage import Coverage
from arrayview.gui.features.traces.editor import TraceEditor
from arrayview.gui.features.traces.overview import Overview
from arrayview.gui.features.traces.products import TraceProducts
from arrayview.gui.features.traces.state import TraceState
from arrayview.gui.features.traces.tool_row import trace_tools
from arrayview.gui.widgets.panel import Actions, Panel
from arrayview.io.files.writing import Numbers

_MENU = ("pick.set", "pick.use", "pick.delete", "channel.toggle", "channel.flip", "channel.reference", "view.hide_off")


class TracePanel(Panel):
    """The beam and the channels, with the controls for picking and the strips under them."""

    methods = ("beam",)

    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__(session)
        self.figure = self.view = TraceEditor(session)
        self.overview, self.coverage = Overview(session), Coverage(session)
        self._actions = actions
        self.column.addWidget(trace_tools(session, actions))
        self.column.addWidget(self.view, 1)
        self.column.addWidget(self.overview)
        self.column.addWidget(self.coverage)

    def menu_actions(self) -> list[QAction]:
        """Those for the pick and the channel under the mouse, as far as they apply."""
        return [action for action in map(self._actions.__getitem__, _MENU) if action.isEnabled()]

    def drawn(self) -> list[Drawn]:
        """The beam over its channels, and these against distance if the panel shows a record section."""
        state, offered = self.session.state, super().drawn()
        event, s_per_km = marked_event(self.session), state.reduction_s_per_km
        if state.sort != SECTION or state.settings.beam.needs_components:
            # The view against distance can still be chosen in the dialog.
            return [replace(each, options={"event": event}) for each in offered]
        if state.align:
            # The reduction that comes nearest to the steering's delays.
            sites_km, reference_km = navigation.distances_km(self.session)
            farther_km = sites_km - reference_km
            s_per_km = float(farther_km @ navigation.delays_s(self.session) / (farther_km @ farther_km or 1))
        options = {"view": "distance", "event": event, "reduction_s_per_km": s_per_km}
        return [replace(each, options=options) for each in offered]

    def refresh(self) -> None:
        state, results = self.session.state, self.session.results
        shown, ids = self.view.source(), state.recording.ids
        self.view.dimmer.follow(shown.stale, shown.value)
        self.view.beam_dimmer.follow(results.beam.stale, results.beam.value)
        if self.differs("rows", state.opened, state.part(TraceState), state.off, state.selected_id):
            self.view.fit_scroll_bar(ids.index(state.selected_id) if state.selected_id in ids else None)
        self.view.update()
        # The strip of progress spans the archive too, and two such strips would only take room from the traces.
        has_strip = bool(state.opened and state.opened.archive) and "headway" not in state.visible
        if self.differs("coverage", state.opened, results.of(TraceProducts).coverage.stale, has_strip):
            self.coverage.setVisible(has_strip)
            self.coverage.update()
        if self.differs(
            "overview",
            results.of(TraceProducts).overview.value is None or id(results.of(TraceProducts).overview.value),
            state.view,
            state.window,
            results.phases(state),
        ):
            self.overview.update()

    def numbers(self) -> Numbers | None:
        """The beam and the channels in view, as they are filtered and shifted."""
        state, results = self.session.state, self.session.results
        traces, result = results.shown(state).value, results.beam.value
        if traces is None or result is None:
            return None
        beam, recording = result.beam, traces.recording
        shifts_s = navigation.shifts_s(self.session)

        def rows() -> Iterator[tuple[object, ...]]:
            times_s = beam.start_s + np.arange(len(beam.samples)) / beam.sampling_rate_hz
            values = zip(times_s, beam.samples, aligned(recording, beam.span, shifts_s).T, strict=True)
            yield from ((format_iso(t), b, *row) for t, b, row in values if state.view.holds(t))

        return Numbers(("time", "beam", *recording.ids), rows())
