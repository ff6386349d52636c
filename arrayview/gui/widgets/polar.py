"""The one polar widget: a map of the slowness plane, north up, with the peak toward the source."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import (
    QBrush,
    QColor,
    QFont,
    QFontMetrics,
    QImage,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QTransform,
    QWheelEvent,
)

from arrayview.core.estimation.analysis import SlownessAnalysis
from arrayview.core.slowness import Estimate, Slowness, SlownessError
from arrayview.core.types import Array
from arrayview.gui.engine.pictures import MapPicture
from arrayview.gui.engine.session import Session
from arrayview.gui.engine.signals import Signal
from arrayview.gui.engine.units import estimate_text, rings
from arrayview.gui.widgets import painting
from arrayview.gui.widgets.magnification import magnification
from arrayview.gui.widgets.painting import LEFT, LabelSpace, haloed_path, haloed_text, pen, polyline, text_at
from arrayview.gui.widgets.plot import Plot
from arrayview.gui.widgets.theme import POWER, colour_table

#: Error ellipses hold the truth 95 times in 100.
ELLIPSE_SIGMAS = 2.448


@dataclass(frozen=True)
class Marker:
    """A sign at one slowness on the map."""

    slowness: Slowness
    shape: Literal["cross", "ring", "diamond", "square", "dot"]
    colour: str = "#ffffff"
    label: str = ""
    error: SlownessError | None = None


@dataclass(frozen=True)
class Overlay:
    """Another map's isolines, centred on a slowness."""

    picture: MapPicture
    centre: Slowness


def peak_markers(analysis: SlownessAnalysis) -> list[Marker]:
    """Numbered where there are several."""
    several = bool(analysis.further_peaks)
    return [
        Marker(peak.slowness, "cross", label=str(number) * several, error=peak.error)
        for number, peak in enumerate(analysis.peaks, 1)
    ]


class PolarPlot(Plot):
    """A map of the slowness plane with north up, its rings, isolines, markers and colour bar."""

    #: A click or drag on the disc, a double click, and turns of the wheel.
    chosen = Signal(Slowness)
    released = Signal()
    wheeled = Signal(float)

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self.setMinimumSize(190, 130)
        self._picture: MapPicture | None = None
        self._image = QImage()
        self._markers: Sequence[Marker] = ()
        self._overlay: Overlay | None = None
        self._message = ""
        self._dragging = False
        self.has_bar = self.names_unit = True

    def show_map(
        self,
        picture: MapPicture | None,
        markers: Sequence[Marker] = (),
        overlay: Overlay | None = None,
        message: str = "",
    ) -> None:
        """Show a map with its markers, or without one the message."""
        if picture is not None and picture is not self._picture:
            self._image = painting.indexed_image(picture.levels, colour_table(POWER))
        self._picture, self._markers, self._overlay, self._message = picture, markers, overlay, message
        self.update()

    @property
    def max_s_per_km(self) -> float:
        """The slowness at the rim."""
        return self._picture.map.grid.max_s_per_km if self._picture else 1.0

    @property
    def ring_unit(self) -> str:
        """The unit of the rings' labels."""
        return self.session.state.unit

    @property
    def disc(self) -> QRectF:
        """The square about the map."""
        return QRectF(_disc(self.width(), self.height(), self.font(), self.has_bar))

    def point_of(self, slowness: Slowness) -> QPointF:
        """Where a slowness lies on screen."""
        disc, offset = self.disc, QPointF(slowness.east_s_per_km, -slowness.north_s_per_km)
        return disc.center() + offset * (disc.width() / 2 / self.max_s_per_km)

    def slowness_at(self, point: QPointF) -> Slowness:
        """The slowness at a point on screen."""
        offset = (point - self.disc.center()) * (2 * self.max_s_per_km / self.disc.width())
        return Slowness(offset.x(), -offset.y())

    def draw(self, painter: QPainter) -> None:
        if self._picture is None:
            painting.message(painter, QRectF(self.rect()), self._message, self.theme)
            return
        disc = self.disc
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        outline = QPainterPath()
        outline.addEllipse(disc)
        painter.save()
        self._draw_image(painter, outline)
        painter.setClipPath(outline)
        for level, lines in self._picture.isolines.items():
            painter.setPen(pen(QColor(20, 20, 30, 150) if level >= -3 else QColor(255, 255, 255, 80), self.hairline))
            self._draw_lines(painter, lines, Slowness())
        if self._overlay:
            painter.setPen(pen("#ff7a45", 1.3))
            for level in (-3, -7):
                self._draw_lines(painter, self._overlay.picture.isolines.get(level, []), self._overlay.centre)
        space = self._draw_graticule(painter)
        self._draw_markers(painter)
        painter.restore()
        self._draw_surround(painter, space)
        self._draw_names(painter, space)
        if self.dimmer.dimmed:
            painting.veil(painter, QRectF(self.rect()), self.theme)

    def _draw_image(self, painter: QPainter, outline: QPainterPath) -> None:
        # Grid points are the centres of the image's pixels, so it reaches half a step beyond the disc.
        disc = self.disc
        pixel = disc.width() / (self._image.width() - 1)
        target = disc.adjusted(-pixel / 2, -pixel / 2, pixel / 2, pixel / 2)
        # Unlike a clip, a brush gives the disc a smooth edge.
        brush = QBrush(self._image)
        brush.setTransform(QTransform(pixel, 0, 0, pixel, target.left(), target.top()))
        painter.fillPath(outline, brush)

    def _draw_lines(self, painter: QPainter, lines: Sequence[Array], centre: Slowness) -> None:
        origin, scale = self.point_of(centre), self.disc.width() / 2 / self.max_s_per_km
        for line in lines:
            painter.drawPolyline(polyline(origin.x() + line[:, 0] * scale, origin.y() - line[:, 1] * scale))

    def _draw_graticule(self, painter: QPainter) -> LabelSpace:
        centre, radius = self.disc.center(), self.disc.width() / 2
        painter.setPen(pen(QColor(255, 255, 255, 55), self.hairline))
        for azimuth_deg in range(0, 180, 30):
            spoke = QPointF(math.sin(math.radians(azimuth_deg)), math.cos(math.radians(azimuth_deg))) * radius
            painter.drawLine(QLineF(centre - spoke, centre + spoke))
        marks = rings(self.max_s_per_km, self.session.state.unit)
        painter.setPen(pen(QColor(255, 255, 255, 85), self.hairline))
        for s_per_km, _ in marks:
            size = s_per_km / self.max_s_per_km * radius
            painter.drawEllipse(centre, size, size)
        # The rings' labels keep to the half that the first marker is not in.
        north = not self._markers or self._markers[0].slowness.north_s_per_km < 0
        space = LabelSpace(painter)
        for s_per_km, label in marks:
            at = self.point_of(Slowness(0, s_per_km if north else -s_per_km))
            if space.claim(at.x() + 2, at.y(), label):
                haloed_text(painter, at.x() + 2, at.y(), label)
        return space

    def _draw_markers(self, painter: QPainter) -> None:
        scale = self.disc.width() / 2 / self.max_s_per_km
        for marker in reversed(self._markers):
            at = self.point_of(marker.slowness)
            if marker.error:
                outline = (marker.error.ellipse(ELLIPSE_SIGMAS) * scale).clip(-1e4, 1e4)
                path = QPainterPath()
                path.addPolygon(polyline(at.x() + outline[:, 0], at.y() - outline[:, 1]))
                haloed_path(painter, path, marker.colour, 1.0)
            haloed_path(painter, _symbol(marker.shape, at), marker.colour)

    def _draw_names(self, painter: QPainter, space: LabelSpace) -> None:
        shown = [marker for marker in self._markers if marker.slowness.s_per_km <= self.max_s_per_km]
        for marker in shown:
            space.block(_symbol("diamond", self.point_of(marker.slowness)).boundingRect())
        for marker in (marker for marker in shown if marker.label):
            if start := painting.name_beside(painter, self.point_of(marker.slowness), marker.label, space, self.disc):
                haloed_text(painter, start.x(), start.y(), marker.label, colour=marker.colour)

    def _draw_surround(self, painter: QPainter, space: LabelSpace) -> None:
        disc, theme, line = self.disc, self.theme, self.fontMetrics().height()
        painter.setPen(QColor(theme.muted))
        metrics, foot = painter.fontMetrics(), disc.bottom() + line / 2 - 1
        rings_text = f"Rings: {self.ring_unit}"
        # It keeps clear of the S under the disc.
        left = min(max(disc.left() - 2.5 * line, 5), disc.center().x() - line - metrics.horizontalAdvance(rings_text))
        if self.names_unit and left >= 0 and space.claim(left, foot, rings_text):
            text_at(painter, left, foot, rings_text, LEFT)
        right = disc.right() + line + 2 if self.has_bar else self.width()
        for azimuth_deg in range(0, 360, 30 if disc.width() > 10 * line else 90):
            label = {0: "N", 90: "E", 180: "S", 270: "W"}.get(azimuth_deg, f"{azimuth_deg}°")
            east, north = math.sin(math.radians(azimuth_deg)), math.cos(math.radians(azimuth_deg))
            width = metrics.horizontalAdvance(label)
            x = disc.center().x() + east * (disc.width() / 2 + 4 + width / 2) - width / 2
            y = disc.center().y() - north * (disc.width() / 2 + line / 2 + 1)
            if 0 <= x <= right - width - 3 * (len(label) > 1) and space.claim(x, y, label):
                text_at(painter, x, y, label, LEFT)
        if not (self.has_bar and self._picture):
            return
        bar = QRectF(disc.right() + line + 2, disc.top() + 0.1 * disc.height(), 8, 0.8 * disc.height())
        painting.colour_bar(painter, bar, POWER, *self._picture.bar, theme)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and self._picture and event.button() == Qt.MouseButton.LeftButton:
            self._dragging = self.slowness_at(event.position()).s_per_km <= self.max_s_per_km
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is None or self._picture is None:
            return
        slowness = self.slowness_at(event.position())
        inside = slowness.s_per_km <= self.max_s_per_km
        if self._dragging:
            self.chosen.emit(slowness if inside else Slowness.from_polar(slowness.direction_deg, self.max_s_per_km))
        where = estimate_text(Estimate(slowness, None), self.session.state.unit)
        self.session.pointed.emit(
            f"{where}   {self.value_text(slowness, self._picture.map.power_at(slowness))}" if inside else ""
        )

    def value_text(self, slowness: Slowness, value: float) -> str:
        assert self._picture
        below_db = 10 * math.log10(max(value, 1e-10) / max(self._picture.top_power, 1e-10))
        return f"{below_db:.1f} dB" + (
            f"   relative power {value:.2f}" if self._picture.bar[2].startswith("Power") else ""
        )

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        self._dragging = False

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        self.released.emit()

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event and self.session.state.opened:
            self.wheeled.emit(event.angleDelta().y() / 120)


@lru_cache(maxsize=32)
def _disc(width: int, height: int, font: QFont, has_bar: bool) -> QRectF:
    rim, bar = QFontMetrics(font).height(), (12 + painting.colour_bar_px(QFontMetrics(painting.small(font)))) * has_bar
    size = max(min(width - bar - 2 * rim, height - 2 * rim), 20)
    return QRectF((width - bar - size) / 2, (height - size) / 2, size, size)


def _symbol(shape: str, at: QPointF) -> QPainterPath:
    if shape == "diamond":
        return painting.diamond(at, 3.6)
    path, scale = QPainterPath(), magnification()
    if shape == "cross":
        for step in (QPointF(6 * scale, 0), QPointF(0, 6 * scale)):
            path.moveTo(at - step)
            path.lineTo(at + step)
    elif shape == "square":
        path.addRect(at.x() - 3 * scale, at.y() - 3 * scale, 6 * scale, 6 * scale)
    else:
        size = scale * (7.0 if shape == "ring" else 1.2)
        path.addEllipse(at, size, size)
    return path
