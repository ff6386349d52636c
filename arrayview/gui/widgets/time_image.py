"""An image along the time axis, with its colour bar: the base of vespagram, beaman and spectrogram."""

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter

from arrayview.gui.engine.pictures import Strip
from arrayview.gui.engine.session import Session
from arrayview.gui.widgets import painting
from arrayview.gui.widgets.theme import DIVERGING, ENERGY, colour_table
from arrayview.gui.widgets.time_plot import TimePlot


class TimeImage(TimePlot):
    """A plot along time that shows an image with a colour bar."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self.setMinimumHeight(90)
        self._strip: Strip | None = None
        self._image = QImage()
        self._in_view: tuple[object, QImage] = (None, QImage())

    def draw_strip(self, painter: QPainter, strip: Strip) -> QColor:
        """Leaves the painter clipped to the image. Returns an ink that shows on it."""
        area, is_signed = self.area, strip.low == -strip.high
        colours = DIVERGING if is_signed else ENERGY
        if strip is not self._strip:
            self._strip, self._image = strip, painting.indexed_image(strip.levels, colour_table(colours))
        bar = QRectF(area.right() + 5, area.top() + 5, 8, area.height() - 10)
        painting.colour_bar(painter, bar, colours, strip.low, strip.high, strip.label, self.theme)
        painter.setClipRect(area)
        self._draw_columns(painter, strip)
        ink = QColor(0, 0, 0, 170) if is_signed else QColor(255, 255, 255, 170)
        self.draw_window_edges(painter, ink)
        return ink

    def _draw_columns(self, painter: QPainter, strip: Strip) -> None:
        """Only those in view, since Qt cannot scale an image far beyond the screen."""
        area, edge_s = self.area, strip.start_s - strip.step_s / 2
        first = max(int((self.span.start_s - edge_s) / strip.step_s) - 1, 0)
        end = min(int((self.span.end_s - edge_s) / strip.step_s) + 2, self._image.width())
        if end <= first:
            return
        left, right = (self.x_of(edge_s + column * strip.step_s) for column in (first, end))
        half_row = area.height() / (self._image.height() - 1) / 2
        target = QRectF(left, area.top() - half_row, right - left, area.height() + 2 * half_row)
        pixels = round(target.width() * self.devicePixelRatioF())
        if self._in_view[0] != (part := (strip, first, end, pixels)):
            image = self._image.copy(first, 0, end - first, self._image.height())
            if end - first > pixels > 0:
                # Drawing only samples an image; scaling it first averages, so that no narrow pulse is lost.
                image = image.scaled(pixels, image.height(), transformMode=Qt.TransformationMode.SmoothTransformation)
            self._in_view = part, image
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(target, self._in_view[1])

    def share_at(self, y: float) -> float:
        """From 0 at the foot of the image to 1 at its top."""
        return min(max((self.area.bottom() - y) / self.area.height(), 0.0), 1.0)
