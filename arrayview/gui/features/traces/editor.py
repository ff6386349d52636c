"""What the mouse does on the traces: select, pick, drag picks, and switch or flip channels."""

from dataclasses import replace

import numpy as np
from PyQt6.QtCore import QEvent, QPointF, Qt
from PyQt6.QtGui import QContextMenuEvent, QHelpEvent, QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import QToolTip

from arrayview.core.earth.site_times import distance_unit
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.quality.findings import Finding
from arrayview.core.signal.shifting import interpolated
from arrayview.core.spans import Window
from arrayview.gui.engine import channels, navigation, picks
from arrayview.gui.engine.arrivals import edits as arrival_edits
from arrayview.gui.engine.health import REMEDY_HELP
from arrayview.gui.engine.session import Session
from arrayview.gui.engine.state import SECTION
from arrayview.gui.features.traces.amplitude import BRACKET_PX, amplitude_span
from arrayview.gui.features.traces.margins import MARK_PX, SIGN_PX, SWITCH_PX, remedy_buttons
from arrayview.gui.features.traces.rows import BEAM_ROW
from arrayview.gui.features.traces.state import TraceState
from arrayview.gui.features.traces.view import TraceView
from arrayview.gui.widgets.controls import plain_tip
from arrayview.gui.widgets.time_plot import Drag
from arrayview.project.records import BEAM, Pick

_PICK_GRIP_PX = 5


class TraceEditor(TraceView):
    """The traces, with all that the mouse does on them."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def _under(self, at: QPointF) -> tuple[str, float] | None:
        """The trace at a point, and the time at which that point was recorded."""
        rows, state = self.rows(), self.session.state
        channel, ids = rows.channel_at(at.y(), by_name=at.x() < self.area.left()), state.recording.ids
        if channel not in (None, BEAM_ROW) and state.part(TraceState).overlay and at.x() >= self.area.left():
            channel = ids.index(state.selected_id) if state.selected_id in ids else BEAM_ROW
        if channel is None:
            return None
        return BEAM if channel == BEAM_ROW else ids[channel], self.time_at(at.x()) + rows.shift_s(channel)

    def _pick_at(self, at: QPointF) -> Pick | None:
        under = self._under(at)
        if under is None or at.x() < self.area.left():
            return None
        near_s = _PICK_GRIP_PX * self.span.length_s / self.area.width()
        near = [
            p for p in self.session.state.shown_picks if p.channel_id == under[0] and abs(p.time_s - under[1]) <= near_s
        ]
        return min(near, key=lambda pick: abs(pick.time_s - under[1]), default=None)

    def _remedy_at(self, at: QPointF) -> Finding | None:
        buttons = remedy_buttons(self, self.rows()) if at.x() > self.area.right() - MARK_PX else []
        return next((finding for box, finding in reversed(buttons) if box.contains(at)), None)

    def _arrival_at(self, at: QPointF) -> Arrival | None:
        """By its flag, or the selected one by its line on the beam."""
        state, queue, beam = self.session.state, self.session.results.queue.value, self.rows().beam
        if queue is None or state.picking or not beam.contains(at):
            return None
        near = Window.between(self.time_at(at.x() - _PICK_GRIP_PX), self.time_at(at.x() + _PICK_GRIP_PX))
        if state.arrival and state.array_list.shows(state.arrival) and near.holds(state.arrival.time_s):
            return state.arrival
        return next(filter(state.array_list.shows, queue.within(near)), None) if at.y() > beam.bottom() - 12 else None

    def _drag_arrival(self, arrival: Arrival) -> Drag:
        session, latest_s = self.session, arrival.time_s

        def move(to: QPointF) -> None:
            nonlocal latest_s
            latest_s = self.time_at(to.x())
            session.update(arrival=replace(arrival, time_s=latest_s), marked=frozenset({arrival.id}), cursor_s=latest_s)

        return Drag(
            move,
            lambda: arrival_edits.retime_to(session, arrival, picks.snapped_s(session, BEAM, latest_s)),
            Qt.CursorShape.SplitHCursor,
        )

    def _drag_amplitude(self, at: QPointF) -> Drag | None:
        """By its bracket at the top of the beam. Where it is let go, the amplitude is measured again."""
        session, arrival, span = self.session, self.session.state.arrival, amplitude_span(self.session)
        if (
            arrival is None
            or span is None
            or session.state.picking
            or not 0 <= at.y() - self.rows().beam.top() <= 2 * BRACKET_PX
        ):
            return None
        if not self.x_of(span.start_s) - _PICK_GRIP_PX <= at.x() <= self.x_of(span.end_s) + _PICK_GRIP_PX:
            return None
        latest = span

        def move(to: QPointF) -> None:
            nonlocal latest
            latest = replace(span, start_s=span.start_s + self.time_at(to.x()) - self.time_at(at.x()))
            zero_phase = session.state.band.zero_phase
            session.update(
                arrival=replace(arrival, peak_s=latest.start_s, trough_s=latest.end_s, zero_phase=zero_phase)
            )

        def finish() -> None:
            session.update(arrival=arrival)
            arrival_edits.measure_amplitude_at(session, arrival, latest.middle_s)

        return Drag(move, finish, Qt.CursorShape.OpenHandCursor)

    def drag_from(self, at: QPointF, modifiers: Qt.KeyboardModifier) -> Drag | None:
        session, pick = self.session, self._pick_at(at)
        if modifiers == Qt.KeyboardModifier.NoModifier and (drag := self._drag_amplitude(at)):
            return drag
        if pick is None and modifiers == Qt.KeyboardModifier.NoModifier and (arrival := self._arrival_at(at)):
            return self._drag_arrival(arrival)
        if pick is None or modifiers & Qt.KeyboardModifier.ShiftModifier:
            drag = super().drag_from(at, modifiers)
            if drag and session.state.picking and drag.shape != Qt.CursorShape.SizeHorCursor:
                return replace(drag, shape=Qt.CursorShape.CrossCursor)
            return drag
        offset_s, latest_s = pick.time_s - self.time_at(at.x()), pick.time_s

        def move(to: QPointF) -> None:
            nonlocal latest_s
            latest_s = self.time_at(to.x()) + offset_s
            picks.preview(session, pick, latest_s)

        def finish() -> None:
            session.update(selected_id=pick.channel_id)
            picks.move(session, pick, picks.snapped_s(session, pick.channel_id, latest_s))

        return Drag(move, finish, Qt.CursorShape.SplitHCursor)

    def clicked(self, at: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        session, under, left = self.session, self._under(at), self.area.left()
        if under is None:
            return
        name, time_s = under
        if finding := self._remedy_at(at):
            channels.correct_faults(session, [finding])
        elif at.x() < SWITCH_PX and name != BEAM:
            self._switch(name, run=bool(modifiers & Qt.KeyboardModifier.ShiftModifier))
        elif left - SIGN_PX <= at.x() < left:
            channels.flip(session, name)
        elif not left <= at.x() <= self.area.right():
            session.update(selected_id=name)
        elif session.state.picking or modifiers & Qt.KeyboardModifier.ControlModifier:
            picks.place(session, name, time_s)
        elif (arrival := self._arrival_at(at)) and arrival != session.state.arrival:
            arrival_edits.recall(session, arrival)
        else:
            pick = self._pick_at(at)
            cursor_s = time_s - navigation.delay_s(session, name)
            session.update(selected_id=name, cursor_s=cursor_s, phase=pick.phase if pick else session.state.phase)

    def _switch(self, name: str, *, run: bool) -> None:
        """With `run`, all channels from the selected one to this one."""
        state = self.session.state
        order = [state.recording.ids[channel] for channel in self.rows().order]
        anchor = state.selected_id if run and state.selected_id in order else name
        first, last = sorted((order.index(anchor), order.index(name)))
        channels.switch(self.session, order[first : last + 1], on=name in state.off)
        self.session.update(selected_id=name)

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        state = self.session.state
        if event is None or not state.opened:
            return
        if state.picking or not self.area.contains(event.position()):
            self.mousePressEvent(event)
        else:
            length_s = state.window.length_s
            navigation.set_window(self.session, Window(self.time_at(event.position().x()) - length_s / 2, length_s))

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event and not self.area.left() <= event.position().x() <= self.area.right():
            bar = self.scroll_bar
            bar.setValue(bar.value() - round(event.angleDelta().y() / 120 * max(1, bar.pageStep() / 8)))
        else:
            super().wheelEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent | None) -> None:
        """Select what is under the mouse, and leave the menu to the panel."""
        if event is None:
            return
        if self.session.state.opened and (under := self._under(QPointF(event.pos()))):
            self.session.update(selected_id=under[0])
            if event.pos().x() >= self.area.left():
                self.session.update(cursor_s=under[1] - navigation.delay_s(self.session, under[0]))
        event.ignore()

    def describe(self, at: QPointF) -> str:
        under = self._under(at)
        if finding := self._remedy_at(at):
            return f"{finding.sentence} Click to {REMEDY_HELP[finding.remedy]}."
        if under is None or at.x() > self.area.right():
            return ""
        name, time_s = under
        if at.x() < self.area.left():
            return self._channel_text(name, at.x())
        state, results = self.session.state, self.session.results
        traces, beam = results.shown(state).value, results.beam.value
        if name == BEAM and beam:
            row, start_s = beam.beam.samples, beam.beam.start_s
        elif name != BEAM and traces and not results.shown(state).stale:
            row, start_s = traces.recording.samples[state.recording.ids.index(name)], traces.recording.start_s
        else:
            return self.time_text(time_s)
        value = float(interpolated(row, np.array([(time_s - start_s) * state.recording.sampling_rate_hz]))[0])
        unit = state.recording.unit_in(state.band if state.filter_on else None)
        if state.sort == SECTION and name != BEAM:
            distances_km = navigation.distances_km(self.session)[0]
            distance_in, per_km = distance_unit(distances_km)
            name += f" at {per_km * distances_km[state.recording.ids.index(name)]:.4g} {distance_in}".replace(" °", "°")
        return f"{self.time_text(time_s)}   {name}   " + ("no data" if np.isnan(value) else f"{value:.4g} {unit}")

    def _channel_text(self, name: str, x: float) -> str:
        if name == BEAM:
            return ""
        recording = self.session.state.recording
        flags = recording.channels[recording.ids.index(name)].flags
        text = name + (f" ({', '.join(flags)})" if flags else "")
        if finding := self.session.results.findings(self.session.state).get(name):
            text = finding.sentence.rstrip(".")
        if x < SWITCH_PX:
            return f"{text}: click to switch it on or off; with Shift, all from the selected trace"
        return f"{text}: click to reverse its polarity" if x >= self.area.left() - SIGN_PX else text

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and self.session.state.opened:
            on_labels = not self.area.left() <= event.pos().x() <= self.area.right()
            QToolTip.showText(
                event.globalPos(), plain_tip(self.describe(QPointF(event.pos())) if on_labels else ""), self
            )
            return True
        return super().event(event)
