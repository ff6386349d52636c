"""The beam and the channels, painted along the time axis."""

from dataclasses import replace

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QResizeEvent
from PyQt6.QtWidgets import QScrollBar

from arrayview.gui.engine import navigation
from arrayview.gui.engine.outline import Outline
from arrayview.gui.engine.products import Product
from arrayview.gui.engine.session import Session
from arrayview.gui.engine.shared_requests import Traces
from arrayview.gui.engine.state import SECTION
from arrayview.gui.engine.timing import marked_event
from arrayview.gui.features.traces.margins import Margins
from arrayview.gui.features.traces.marks import Marks
from arrayview.gui.features.traces.predicted import draw_phases
from arrayview.gui.features.traces.rows import BEAM_ROW, Rows
from arrayview.gui.features.traces.state import TraceState
from arrayview.gui.widgets import painting
from arrayview.gui.widgets.plot import Backdrop, Dimmer
from arrayview.gui.widgets.theme import translucent
from arrayview.gui.widgets.time_plot import TimePlot
from arrayview.gui.widgets.waveforms import DENSE_PER_PX, Columns, Lane, Scaling, are_sparse, paint_lanes

#: Until the user chooses a number of rows, none is lower than this.
_LEAST_ROW_PX = 2.5
#: At a gain of 1, a trace's peak reaches this share of its row's height from the middle, or of the overlay's.
_ROW_REACH, _OVERLAY_REACH = 0.62, 0.47


class TraceView(TimePlot):
    """Paints the beam and the channels. `TraceEditor` adds the mouse."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "Traces")
        self.setMinimumSize(320, 160)
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self.scroll_bar.valueChanged.connect(lambda _: self.update())
        self.scroll_bar.hide()
        self.beam_dimmer = Dimmer(self)
        # The channels are painted once for each view, so that dragging the window costs next to nothing.
        self._backdrop = Backdrop(self)
        self._peaks: dict[int, float] = {}
        self._columns, self._gutter = Columns(), Backdrop(self)
        self._beam: tuple[object, list[Lane]] = (None, [])
        self._beam_columns = Columns()
        self._rows: Rows | None = None
        self._rows_key: object = None
        self._steering: object = None
        #: The rows as they were when a trace last moved. A new steering alone need not move any.
        self._placing: Rows | None = None
        self._lanes: tuple[object, list[int], list[Lane]] = (None, [], [])

    def _boxes(self) -> tuple[QRectF, QRectF]:
        area = self.area
        beam_px = round(min(max(0.17 * area.height(), 2.6 * self.line_px), 130))
        state = self.session.state
        if (own := state.part(TraceState)).scale == "common":
            # The beam is drawn to the channels' scale, so beside a few tall rows it needs as much room as they have.
            count = min(own.rows or self._listed_count(), self._listed_count())
            share = 0.5 if own.overlay else 2 * _ROW_REACH / (count + 2 * _ROW_REACH)
            beam_px = max(beam_px, round(share * area.height()))
        return QRectF(area.left(), area.top(), area.width(), beam_px), area.adjusted(0, beam_px + 1, 0, 0)

    def _listed_count(self) -> int:
        state = self.session.state
        hidden = state.off.intersection(state.recording.ids) if state.part(TraceState).hide_off else ()
        return len(state.recording.channels) - len(hidden) or len(state.recording.channels)

    def row_count(self) -> int:
        """How many channels are shown at once."""
        wanted = self.session.state.part(TraceState).rows
        return min(self._listed_count(), wanted or max(1, int(self._boxes()[1].height() / _LEAST_ROW_PX)))

    def rows(self) -> Rows:
        """Which channel lies where, as the view is sorted and scrolled now."""
        session, state, first = self.session, self.session.state, self.scroll_bar.value()
        is_steered = state.align or state.sort == "delay"
        key = (
            *(navigation.geometry_of(session), marked_event(session), state.off, state.part(TraceState)),
            *(state.align, state.sort, state.reduction_s_per_km, is_steered and state.steering),
            *(self.area, self.line_px, first),
        )
        if self._rows is None or key != self._rows_key:
            order = tuple(navigation.trace_order(session))
            if self._listed_count() < len(order):
                order = tuple(channel for channel in order if state.recording.ids[channel] not in state.off)
            shown = order[first : first + self.row_count()] or order[:1]
            distances_km = navigation.distances_km(session)[0] if state.sort == SECTION else None
            times_s = navigation.delays_s(session), navigation.shifts_s(session)
            self._rows = self._placing = Rows(*self._boxes(), order, shown, *times_s, distances_km, self.line_px)
        elif state.steering != self._steering:
            self._rows = replace(self._rows, delays_s=navigation.delays_s(session))
        self._rows_key, self._steering = key, state.steering
        return self._rows

    def fit_scroll_bar(self, reveal: int | None = None) -> None:
        """Give the bar its range, and scroll to a channel if it is out of sight."""
        count, body = self.row_count(), self._boxes()[1]
        hidden = self._listed_count() - count
        self.scroll_bar.setRange(0, hidden)
        self.scroll_bar.setPageStep(count)
        self.scroll_bar.setGeometry(self.width() - 12, int(body.top()), 12, int(body.height()))
        self.scroll_bar.setVisible(hidden > 0)
        if hidden and reveal in (order := self.rows().order):
            slot = order.index(reveal)
            self.scroll_bar.setValue(min(max(self.scroll_bar.value(), slot - count + 1), slot))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        if self.session.state.opened:
            self.fit_scroll_bar()

    def source(self) -> Product[Traces] | Product[Outline]:
        """What the channels are painted from: the traces, or while these are being filtered, their outline."""
        state, results = self.session.state, self.session.results
        outline = results.outline.value
        if outline and outline.rate_hz * state.view.length_s >= DENSE_PER_PX * self.area.width() * self.pixel_ratio:
            return results.outline
        return results.shown(state)

    def draw(self, painter: QPainter) -> None:
        state, rows, area, shown = self.session.state, self.rows(), self.area, self.source()
        marks = Marks(self, painter, rows)
        marks.selection()
        self.draw_time_axis(painter, grid=True)
        painter.fillRect(QRectF(0, rows.beam.bottom(), self.width(), 1), QColor(self.theme.border))
        painter.save()
        painter.setClipRect(area)
        marks.window()
        if shown.value is None:
            self._peaks = {}
            painting.message(painter, rows.body, shown.problem or "Filtering…", self.theme)
        else:
            self._draw_channels(painter, rows, shown.value)
        peaks = self._peaks | self._draw_beam(painter, rows)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        # In this order they get room for their labels on the beam.
        for draw in (marks.arrivals, marks.amplitude, marks.wavefront, marks.picks, marks.cursor):
            draw()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        draw_phases(self, painter, rows, marks.on_beam)
        marks.on_beam.write(self.theme)
        painter.restore()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        findings = frozenset(self.session.results.findings(state))
        names = state.recording, state.off, state.flipped, findings, rows.body, rows.shown, rows.centres.tobytes()
        self._gutter.draw(painter, lambda own: Margins(self, own, rows).names(), *names, width=area.left())
        Margins(self, painter, rows).scales(peaks)

    def _scaling(self) -> Scaling:
        state = self.session.state
        return Scaling(state.gain, state.part(TraceState).scale == "common", demean=not state.filter_on)

    def _draw_channels(self, painter: QPainter, rows: Rows, traces: Traces | Outline) -> None:
        state, ratio = self.session.state, self.pixel_ratio
        selected = state.selected_id if state.part(TraceState).overlay else None
        layout = traces, state.theme, self._placing, selected
        if layout != self._lanes[0]:
            self._lanes = layout, *self._laid_out(traces, rows)

        def paint(own: QPainter) -> None:
            _, channels, lanes = self._lanes
            own.setClipRect(rows.body)
            peaks = paint_lanes(own, rows.body, state.view, lanes, self._scaling(), ratio, self._columns)
            self._peaks = dict(zip(channels, peaks, strict=True))

        painter.setOpacity(0.4 if self.dimmer.dimmed else 1.0)
        if are_sparse(rows.body, state.view, self._lanes[2], ratio):
            self._backdrop.draw(painter, paint, layout, state.view, self._scaling())
        else:
            self._backdrop.forget()
            painter.save()
            paint(painter)
            painter.restore()
        painter.setOpacity(1.0)

    def _half_px(self, rows: Rows) -> float:
        is_overlay = self.session.state.part(TraceState).overlay
        return _OVERLAY_REACH * rows.body.height() if is_overlay else _ROW_REACH * rows.height

    def _laid_out(self, traces: Traces | Outline, rows: Rows) -> tuple[list[int], list[Lane]]:
        state, theme = self.session.state, self.theme
        ids, rate_hz = state.recording.ids, traces.rate_hz
        channels = list(rows.shown)
        if state.part(TraceState).overlay:
            channels = sorted(
                (c for c in rows.order if ids[c] not in state.off), key=lambda c: ids[c] == state.selected_id
            )
        lanes, half_px = [], self._half_px(rows)
        for channel in channels:
            box, on = rows.body if state.part(TraceState).overlay else rows.box(channel), ids[channel] not in state.off
            colour = QColor(theme.trace if on else theme.faint)
            if on and box.height() < 7:
                # Crowded traces would otherwise merge into a block of ink.
                colour = translucent(theme.trace, 0.6)
            if state.part(TraceState).overlay:
                is_selected = ids[channel] == state.selected_id
                colour = QColor(theme.pick) if is_selected else translucent(theme.trace, 0.45)
            start_s = traces.start_s - rows.shift_s(channel)
            lanes.append(
                Lane(traces.pyramid, channel, start_s, rate_hz, box.center().y(), half_px, 4 * half_px, colour, on)
            )
        return channels, lanes

    def _draw_beam(self, painter: QPainter, rows: Rows) -> dict[int, float]:
        result, state, box = self.session.results.beam.value, self.session.state, rows.beam
        if result is None:
            return {}
        colour = QColor(self.theme.faint if self.beam_dimmer.dimmed else self.theme.beam)
        is_common = state.part(TraceState).scale == "common"
        beam, half_px = result.beam, self._half_px(rows) if is_common else 0.45 * box.height()
        if self._beam[0] != (layout := (result, box, colour, half_px)):
            place = box.center().y(), half_px, box.height() / 2
            self._beam = layout, [Lane(result.pyramid, 0, beam.start_s, beam.sampling_rate_hz, *place, colour)]
        # On the common scale a unit is as tall on the beam as on a channel, so that its gain and any loss show truly.
        ids = state.recording.ids
        largest = max((peak for c, peak in self._peaks.items() if ids[c] not in state.off), default=None)
        scaling = Scaling(state.gain, is_common, not state.filter_on, largest)
        ratio = self.pixel_ratio
        return {BEAM_ROW: paint_lanes(painter, box, state.view, self._beam[1], scaling, ratio, self._beam_columns)[0]}
