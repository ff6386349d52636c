"""The base of every plot along the shared time axis: panning, zooming and dragging the window."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PyQt6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QWheelEvent

from arrayview.core.signal.filters import runs
from arrayview.core.spans import Window
from arrayview.core.ticks import elapsed_ticks, time_ticks
from arrayview.core.times import format_time
from arrayview.core.types import Array
from arrayview.gui.engine import navigation
from arrayview.gui.engine.session import Session
from arrayview.gui.engine.timing import time_text, time_zero, zero_name
from arrayview.gui.widgets.painting import LEFT, pen, polyline, text_at, tick_text, ticks, upright_text
from arrayview.gui.widgets.painting import RIGHT as FLUSH_RIGHT
from arrayview.gui.widgets.plot import Plot

_GRIP_PX = 5
_Modifier = Qt.KeyboardModifier


@dataclass(frozen=True)
class Drag:
    """`move` gets each mouse position. `finish` runs on release, if the mouse moved."""

    move: Callable[[QPointF], None]
    finish: Callable[[], None] = lambda: None
    shape: Qt.CursorShape = Qt.CursorShape.ArrowCursor


class TimePlot(Plot):
    """All have the same side margins, so that their time axes line up when they are stacked."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self._pressed_at: QPointF | None = None
        self._drag: Drag | None = None
        self._moved = False
        self._zero: object = None
        session.changed.connect(self._follow_zero)

    def _follow_zero(self) -> None:
        if (zero := time_zero(self.session)) != self._zero:
            self._zero = zero
            self.update()

    @cached_property
    def _type_px(self) -> tuple[int, int]:
        """The height of a line and the width of a digit, which each mark needs."""
        return self.fontMetrics().height(), self.fontMetrics().horizontalAdvance("0")

    def changeEvent(self, a0: QEvent | None) -> None:
        vars(self).pop("_type_px", None)
        super().changeEvent(a0)

    @property
    def line_px(self) -> int:
        """The height of a line of text."""
        return self._type_px[0]

    @property
    def area(self) -> QRectF:
        """The rectangle in which data are drawn."""
        line, digit = self._type_px
        left, right = 36 + 9 * digit, 20 + 6 * digit
        return QRectF(left, 3, max(self.width() - left - right, 10), max(self.height() - line - 9, 10))

    @property
    def span(self) -> Window:
        """The time from the left edge to the right. It is the shared view unless a plot has its own."""
        return self.session.state.view

    def x_of(self, time_s: float) -> float:
        """Where a time lies on screen."""
        area, span = self.area, self.span
        x = area.left() + (time_s - span.start_s) / span.length_s * area.width()
        # Qt's integer coordinates overflow far off screen.
        return min(max(x, -1e5), 1e5)

    def time_at(self, x: float) -> float:
        """The time at a position on screen."""
        area = self.area
        return self.span.start_s + (x - area.left()) / area.width() * self.span.length_s

    def time_text(self, time_s: float, decimals: int = 3) -> str:
        """A time for the read-out, counted as on the axis."""
        return time_text(self.session, time_s, decimals)

    # Painting

    def draw_time_axis(self, painter: QPainter, *, grid: bool = False) -> None:
        """Draw the ticks and their date or zero under the area, and with `grid` a line up from each tick."""
        area, theme = self.area, self.theme
        y = area.bottom() + 4 + self.line_px / 2
        span, zero = self.span, time_zero(self.session)
        room = painter.fontMetrics().horizontalAdvance("00:00:00.00" if span.length_s < 5 else "00:00:00") + 26
        most = int(area.width() // room)
        if zero is None:
            caption, labelled = f"{format_time(span.start_s)[:10]} UTC", time_ticks(span, most)
        else:
            caption, labelled = f"s after {zero_name(zero)}", elapsed_ticks(span, zero.time_s, most)
        caption_end = 4 + painter.fontMetrics().horizontalAdvance(caption)
        left, px_per_s = area.left(), area.width() / span.length_s
        marks = [(round(left + (at_s - span.start_s) * px_per_s), label) for at_s, label in labelled]
        painter.setPen(pen(theme.grid))
        width = max(1, round(painter.pen().widthF()))
        for x, _ in marks if grid else ():
            # Filling takes half the time of drawing a line.
            painter.fillRect(x, round(area.top()), width, round(area.height()), painter.pen().color())
        painter.setPen(pen(theme.muted))
        for x, label in marks:
            painter.drawLine(QLineF(x, area.bottom(), x, area.bottom() + 3))
            if x - painter.fontMetrics().horizontalAdvance(label) / 2 > caption_end + 6:
                text_at(painter, x, y, label)
        text_at(painter, 4, y, caption, LEFT)
        painter.setPen(pen(theme.border))
        painter.drawLine(area.bottomLeft(), area.bottomRight())

    def draw_value_axis(
        self,
        painter: QPainter,
        box: QRectF,
        low: float,
        high: float,
        label: str,
        values: list[float] | dict[float, str] | None = None,
    ) -> None:
        """A linear axis to the left of a box."""
        painter.setPen(pen(self.theme.muted))
        for value in values or ticks(low, high, max(2, int(box.height() // 26))):
            y = box.bottom() - (value - low) / (high - low) * box.height()
            painter.drawLine(QLineF(box.left() - 3, y, box.left(), y))
            inside = min(max(y, box.top() + self.line_px / 3), box.bottom() - self.line_px / 3)
            text_at(
                painter,
                box.left() - 6,
                inside,
                values[value] if isinstance(values, dict) else tick_text(value),
                FLUSH_RIGHT,
            )
        for row, line in enumerate(reversed(label.split("\n"))):
            upright_text(painter, box.left() - (3 + row) * self.line_px, box.center().y(), line)

    def pixels(self, box: QRectF, times_s: Array, values: Array, low: float, high: float) -> tuple[Array, Array]:
        """Where values lie in a box whose axis runs from `low` to `high`."""
        x = box.left() + (times_s - self.span.start_s) / self.span.length_s * box.width()
        return x, box.bottom() - np.clip((values - low) / (high - low), -0.02, 1.02) * box.height()

    def draw_curve(
        self,
        painter: QPainter,
        box: QRectF,
        times_s: Array,
        values: Array,
        low: float,
        high: float,
        colour: str | QColor,
    ) -> None:
        """Broken at NaN. Where there are more values than pixels, the extremes are kept."""
        first, end = np.searchsorted(times_s, [self.span.start_s, self.span.end_s])
        times_s, values = (each[max(first - 1, 0) : end + 1] for each in (times_s, values))
        if len(values) > 4 * box.width():
            starts = np.arange(0, len(values), int(len(values) / box.width()))
            times_s, values = (
                np.repeat(times_s[starts], 2),
                np.column_stack([f.reduceat(values, starts) for f in (np.fmin, np.fmax)]).ravel(),
            )
        x, y = self.pixels(box, times_s, values, low, high)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(colour, 1.3 if len(x) < 600 else 0))
        for start, stop in runs(~np.isnan(y)):
            painter.drawPolyline(polyline(x[start:stop], y[start:stop]))

    def draw_window_edges(self, painter: QPainter, colour: str | QColor) -> None:
        """Draw a line at each end of the analysis window."""
        area, window = self.area, self.session.state.window
        painter.setPen(pen(colour))
        for x in (self.x_of(window.start_s), self.x_of(window.end_s)):
            painter.drawLine(QLineF(x, area.top(), x, area.bottom()))

    # The mouse

    def drag_from(self, at: QPointF, modifiers: Qt.KeyboardModifier) -> Drag | None:
        """What a left drag from here would do."""
        session, window, grabbed_s = self.session, self.session.state.window, self.time_at(at.x())
        if not self.area.left() <= at.x() <= self.area.right():
            return None

        def stretch_from(fixed_s: float) -> Drag:
            def move(to: QPointF) -> None:
                time_s = self.time_at(to.x())
                navigation.set_window(session, Window(min(fixed_s, time_s), abs(time_s - fixed_s) + 1e-6))

            return Drag(move, shape=Qt.CursorShape.SizeHorCursor)

        def slide(to: QPointF) -> None:
            navigation.set_window(session, Window(window.start_s + self.time_at(to.x()) - grabbed_s, window.length_s))

        left, right = self.x_of(window.start_s), self.x_of(window.end_s)
        if modifiers & _Modifier.ShiftModifier:
            return stretch_from(grabbed_s)
        if right - left > 3 * _GRIP_PX and min(abs(at.x() - left), abs(at.x() - right)) <= _GRIP_PX:
            return stretch_from(window.end_s if abs(at.x() - left) <= _GRIP_PX else window.start_s)
        if left - _GRIP_PX <= at.x() <= right + _GRIP_PX and not window.covers(self.span):
            return Drag(slide, shape=Qt.CursorShape.OpenHandCursor)
        return self._pan_from(at)

    def _pan_from(self, at: QPointF) -> Drag:
        view, width = self.span, self.area.width()

        def move(to: QPointF) -> None:
            navigation.set_view(
                self.session, Window(view.start_s - (to.x() - at.x()) / width * view.length_s, view.length_s)
            )

        return Drag(move)

    def clicked(self, at: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        """A left click without a drag."""

    def describe(self, at: QPointF) -> str:
        """The read-out for the mouse position."""
        return self.time_text(self.time_at(at.x()))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event is None or not self.session.state.opened:
            return
        if event.button() == Qt.MouseButton.LeftButton:
            self._drag = self.drag_from(event.position(), event.modifiers())
        elif event.button() == Qt.MouseButton.MiddleButton:
            self._drag = self._pan_from(event.position())
        else:
            return
        self._pressed_at, self._moved = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is None or not self.session.state.opened:
            return
        at = event.position()
        if self._pressed_at is None:
            would = self.drag_from(at, event.modifiers())
            self.setCursor(would.shape if would else Qt.CursorShape.ArrowCursor)
        elif self._drag and (self._moved or (at - self._pressed_at).manhattanLength() > 3):
            self._moved = True
            self._drag.move(at)
        self.session.pointed.emit(self.describe(at))

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        pressed_at, drag, self._pressed_at, self._drag = self._pressed_at, self._drag, None, None
        if event is None or pressed_at is None or not self.session.state.opened:
            return
        if self._moved and drag:
            drag.finish()
        elif event.button() == Qt.MouseButton.LeftButton:
            self.clicked(pressed_at, event.modifiers())

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event is None or not self.session.state.opened:
            return
        sideways, notches = event.angleDelta().x() / 120, event.angleDelta().y() / 120
        if event.modifiers() & _Modifier.ControlModifier:
            navigation.change_gain(self.session, 1.25**notches)
        elif event.modifiers() & _Modifier.ShiftModifier or abs(sideways) > abs(notches):
            navigation.pan(self.session, -0.1 * (sideways or notches))
        else:
            navigation.zoom(self.session, 0.8**notches, self.time_at(event.position().x()))
