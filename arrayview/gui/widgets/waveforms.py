"""Paint many traces quickly: one image from minima and maxima when dense, curves when not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QPainter

from arrayview.core.signal.filters import runs
from arrayview.core.signal.pyramid import Pyramid
from arrayview.core.signal.shifting import interpolated, padded_slice
from arrayview.core.spans import Window
from arrayview.core.types import Array
from arrayview.gui.widgets.painting import indexed_image, pen, polyline

_MOST_CURVE_POINTS = 90_000


@dataclass(frozen=True, eq=False)
class Lane:
    """A trace's place on screen. `start_s` is where its first sample is shown on the time axis.

    At a gain of 1 its largest value in view reaches `half_px` from the centre; `reach_px` clips it.
    """

    pyramid: Pyramid
    row: int
    start_s: float
    rate_hz: float
    centre_y: float
    half_px: float
    reach_px: float
    colour: QColor
    sets_scale: bool = True


@dataclass(frozen=True)
class Scaling:
    """With `common`, all lanes share the scale of the largest, or `fixed` if that is given."""

    gain: float = 1.0
    common: bool = False
    demean: bool = False
    fixed: float | None = None


def paint_lanes(
    painter: QPainter, area: QRectF, view: Window, lanes: Sequence[Lane], scaling: Scaling, pixel_ratio: float
) -> list[float]:
    """Returns each lane's largest absolute value in view."""
    if not lanes:
        return []
    columns = max(1, round(area.width() * pixel_ratio))
    in_view = view.length_s * lanes[0].rate_hz
    as_curves = in_view < 6 * columns and len(lanes) * in_view < _MOST_CURVE_POINTS
    # Few samples are drawn with the sinc curve between them, on which picks are placed and snapped.
    fine = max(1, min(int(area.width() / in_view / 1.5), int(_MOST_CURVE_POINTS / len(lanes) / in_view), 32))
    shapes = [_curve(lane, view, fine) if as_curves else _extremes(lane, view, columns) for lane in lanes]
    if scaling.demean:
        shapes = [shape - _level(shape) for shape in shapes]
    peaks = [float(np.nan_to_num(np.fmax.reduce(np.abs(shape), axis=None))) for shape in shapes]
    shared = scaling.fixed or max((p for p, lane in zip(peaks, lanes, strict=True) if lane.sets_scale), default=0.0)
    heights = []
    for lane, shape, peak in zip(lanes, shapes, peaks, strict=True):
        full = (shared if scaling.common else peak) or 1.0
        rise = np.clip(shape / full * (scaling.gain * lane.half_px), -lane.reach_px, lane.reach_px)
        heights.append(lane.centre_y - rise)
    if as_curves:
        _draw_curves(painter, area, view, lanes, heights, fine)
    else:
        _draw_image(painter, area, lanes, heights, pixel_ratio)
    return peaks


def _level(shape: Array) -> float:
    known = shape[~np.isnan(shape)]
    return float(known.mean()) if len(known) else 0.0


def _first_sample(lane: Lane, view: Window) -> int:
    return math.floor((view.start_s - lane.start_s) * lane.rate_hz)


def _curve(lane: Lane, view: Window, fine: int) -> Array:
    first, count = _first_sample(lane, view), math.ceil(view.length_s * lane.rate_hz) + 2
    row = lane.pyramid.samples[lane.row]
    if fine == 1:
        return padded_slice(row, first, count)
    return interpolated(row, first + np.arange((count - 1) * fine + 1) / fine)


def _extremes(lane: Lane, view: Window, columns: int) -> Array:
    position = (view.start_s - lane.start_s) * lane.rate_hz
    return np.array(lane.pyramid.columns(lane.row, position, view.length_s * lane.rate_hz / columns, columns))


def _draw_curves(
    painter: QPainter, area: QRectF, view: Window, lanes: Sequence[Lane], heights: list[Array], fine: int
) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    sample_px = area.width() / (view.length_s * lanes[0].rate_hz)
    for lane, y in zip(lanes, heights, strict=True):
        lead = _first_sample(lane, view) - (view.start_s - lane.start_s) * lane.rate_hz
        x = area.left() + (lead + np.arange(len(y)) / fine) * sample_px
        # Width 0 is one device pixel. Wider pens are over ten times slower.
        painter.setPen(pen(lane.colour, 0))
        for first, end in runs(~np.isnan(y)):
            painter.drawPolyline(polyline(x[first:end], y[first:end]))
        if sample_px >= 9:
            dots = pen(lane.colour, 3.2)
            dots.setCapStyle(Qt.PenCapStyle.RoundCap)
            painter.setPen(dots)
            known = ~np.isnan(y[::fine])
            painter.drawPoints(polyline(x[::fine][known], y[::fine][known]))
    painter.restore()


def _draw_image(
    painter: QPainter, area: QRectF, lanes: Sequence[Lane], heights: list[Array], pixel_ratio: float
) -> None:
    rows = max(1, round(area.height() * pixel_ratio))
    image = np.zeros((rows, heights[0].shape[1]), dtype=np.uint8)
    row_numbers = np.arange(rows, dtype=np.int16)[:, None]
    colours = {0: 0}
    for lane, (bottom, top) in zip(lanes, heights, strict=True):
        missing = np.isnan(top)
        if missing.all():
            continue
        # Each column reaches to its neighbour, so that steep slopes stay connected.
        top, bottom = np.fmin(top, np.append(bottom[1:], np.nan)), np.fmax(bottom, np.append(top[1:], np.nan))
        first = np.where(missing, rows, (top - area.top()) * pixel_ratio).clip(-1, rows).astype(np.int16)
        last = np.where(missing, -1, (bottom - area.top()) * pixel_ratio).clip(-1, rows).astype(np.int16)
        band = slice(max(int(first.min()), 0), int(last.max()) + 1)
        index = colours.setdefault(lane.colour.rgba(), len(colours))
        np.copyto(image[band], np.uint8(index), where=(row_numbers[band] >= first) & (row_numbers[band] <= last))
    painter.drawImage(area, indexed_image(image, list(colours)))
