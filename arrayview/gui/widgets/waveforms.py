"""Paint many traces quickly: one image from minima and maxima when dense, curves when not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPen

from arrayview.core.signal.filters import runs
from arrayview.core.signal.pyramid import Pyramid
from arrayview.core.signal.shifting import interpolated, padded_slice
from arrayview.core.spans import Window
from arrayview.core.types import Array
from arrayview.gui.widgets.magnification import magnification
from arrayview.gui.widgets.painting import indexed_image, pen, polyline
from arrayview.gui.widgets.raster import Placing, Raster

#: With so many samples in a column of pixels, traces are always drawn from their minima and maxima.
DENSE_PER_PX = 6
_MOST_CURVE_POINTS = 90_000
#: In projector mode, a dense trace keeps at least so many of the image's pixels on either side of its centre.
_LEAST_HALF_PX = 7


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


class _Table:
    """What the lanes are, as arrays."""

    def __init__(self, lanes: Sequence[Lane]) -> None:
        self.lanes = lanes
        self.places = np.array([(a.centre_y, a.half_px, a.reach_px, a.sets_scale) for a in lanes]).T
        numbers = {0: 0}
        self.inks = np.array([numbers.setdefault(lane.colour.rgba(), len(numbers)) for lane in lanes], dtype=np.uint8)
        self.colours = list(numbers)
        #: For neighbours with the same samples: those, their rate, and each lane's row and start.
        self.groups = [
            (*shared, *np.array([(lane.row, lane.start_s) for lane in alike]).T)
            for shared, alike in groupby(lanes, lambda lane: (lane.pyramid, lane.rate_hz))
        ]


class Columns:
    """The lanes' extremes in each column of pixels. They lie still in time, so a pan computes only the new ones."""

    def __init__(self) -> None:
        self._key: object = None
        #: Minima, maxima and sizes from column `_origin` on, with room to pan in. Those of the last view are valid.
        self._origin, self._first, self._values = 0, 0, np.empty((3, 0, 0), dtype=np.float32)
        self._table = _Table(())
        self._raster = Raster()
        #: The last image that was made of them: its inputs, itself and the lanes' peaks.
        self.painted: tuple[object, QImage, list[float]] = (None, QImage(), [])

    def table(self, lanes: Sequence[Lane]) -> _Table:
        if self._table.lanes is not lanes:
            self._table = _Table(lanes)
        return self._table

    def picture(self, extremes: Array, placing: Placing, height: int, key: object) -> QImage:
        """Of the last columns. `key` is whatever else they depend on."""
        indices = self._raster.draw((self._key, key), self._first, extremes, placing, self._table.inks, height)
        return indexed_image(indices, self._table.colours)

    def of(self, lanes: Sequence[Lane], view: Window, count: int) -> tuple[Array, Array]:
        """The minima and maxima, and each lane's largest absolute value."""
        zero_s, column_s = lanes[0].start_s, view.length_s / count
        first = round((view.start_s - zero_s) / column_s)

        def held(start: int, end: int) -> Array:
            return self._values[..., start - self._origin : end - self._origin]

        def compute(start: int, end: int) -> None:
            into, done = held(start, end), 0
            for pyramid, rate_hz, rows, starts_s in self.table(lanes).groups:
                origins = (zero_s - starts_s) * rate_hz
                part = pyramid.columns(rows.astype(int), origins, column_s * rate_hz, start, end)
                into[:2, done : (done := done + len(rows))] = part
            into[2] = np.fmax(np.fmax(-into[0], into[1]), 0)

        start, end = max(first, self._first), min(first, self._first) + count
        if self._key != (lanes, column_s, count) or start >= end:
            self._origin, self._values = first - count // 2, np.empty((3, len(lanes), 2 * count), dtype=np.float32)
            start = end = first
        elif not 0 <= first - self._origin <= count:
            kept, self._origin = held(start, end).copy(), first - count // 2
            held(start, end)[:] = kept
        for new in ((first, start), (end, first + count)):
            if new[0] < new[1]:
                compute(*new)
        self._key, self._first, shown = (lanes, column_s, count), first, held(first, first + count)
        return shown[:2], shown[2].max(axis=1).astype(float)


def _peaks(shapes: Array) -> Array:
    return np.nan_to_num(np.fmax(-np.fmin.reduce(shapes[0], axis=1), np.fmax.reduce(shapes[-1], axis=1))).astype(float)


def are_sparse(area: QRectF, view: Window, lanes: Sequence[Lane], pixel_ratio: float) -> bool:
    """Whether they are drawn as curves."""
    in_view = view.length_s * lanes[0].rate_hz if lanes else 0
    return in_view < DENSE_PER_PX * area.width() * pixel_ratio and len(lanes) * in_view < _MOST_CURVE_POINTS


def paint_lanes(
    painter: QPainter,
    area: QRectF,
    view: Window,
    lanes: Sequence[Lane],
    scaling: Scaling,
    pixel_ratio: float,
    columns: Columns | None = None,
) -> list[float]:
    """Returns each lane's largest absolute value in view. `columns` may be kept from one call to the next."""
    if not lanes:
        return []
    columns, inputs = columns or Columns(), (lanes, area, view, scaling, pixel_ratio, magnification())
    if columns.painted[0] == inputs:
        painter.drawImage(area, columns.painted[1])
        return columns.painted[2]
    as_curves = are_sparse(area, view, lanes, pixel_ratio)
    if not as_curves:
        # An image's lines are one of its pixels wide, so a coarser image has thicker ones. Crowded lanes need it fine.
        pixel_ratio /= max(1, min(round(magnification()), int(lanes[0].half_px / _LEAST_HALF_PX)))
    count, in_view = max(1, round(area.width() * pixel_ratio)), view.length_s * lanes[0].rate_hz
    # Few samples are drawn with the sinc curve between them, on which picks are placed and snapped.
    fine = max(1, min(int(area.width() / in_view / 1.5), int(_MOST_CURVE_POINTS / len(lanes) / in_view), 32))
    if as_curves:
        peaks = _peaks(shapes := np.array([[_curve(lane, view, fine) for lane in lanes]]))
    else:
        shapes, peaks = columns.of(lanes, view, count)
    if scaling.demean:
        known = np.maximum(np.count_nonzero(~np.isnan(shapes), axis=(0, 2)), 1)
        shapes = shapes - (np.nansum(shapes, axis=(0, 2), dtype=float) / known).astype(np.float32)[:, None]
        peaks = _peaks(shapes)
    centres, halves, reaches, counts = columns.table(lanes).places
    fulls = np.full(len(lanes), scaling.fixed or (peaks * counts).max()) if scaling.common else peaks
    ratio, top = (1.0, 0.0) if as_curves else (pixel_ratio, area.top())
    gains = np.minimum(ratio * scaling.gain * halves / np.where(fulls > 0, fulls, 1), 1e37)
    placing = Placing(ratio * (centres - top), gains, peaks * gains, ratio * reaches)
    if as_curves:
        _draw_curves(painter, area, view, lanes, placing.heights(shapes)[0], fine, pixel_ratio)
    else:
        height = max(1, round(area.height() * pixel_ratio))
        # The mean that is taken off is that of the view, so then no column outlasts a pan.
        image = columns.picture(shapes, placing, height, (top, ratio, view if scaling.demean else None))
        columns.painted = inputs, image, peaks.tolist()
        painter.drawImage(area, image)
    return peaks.tolist()


def _first_sample(lane: Lane, view: Window) -> int:
    return math.floor((view.start_s - lane.start_s) * lane.rate_hz)


def _curve(lane: Lane, view: Window, fine: int) -> Array:
    first, count = _first_sample(lane, view), math.ceil(view.length_s * lane.rate_hz) + 2
    row = lane.pyramid.samples[lane.row]
    if fine == 1:
        return padded_slice(row, first, count)
    return interpolated(row, first + np.arange((count - 1) * fine + 1) / fine)


def _draw_curves(
    painter: QPainter, area: QRectF, view: Window, lanes: Sequence[Lane], heights: Array, fine: int, pixel_ratio: float
) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    sample_px = area.width() / (view.length_s * lanes[0].rate_hz)
    # Width 0 is one device pixel. Wider pens are over ten times slower, so a fine screen gets that line several times.
    steps = np.arange(1, round(0.8 * pixel_ratio * magnification())) / pixel_ratio
    nudges = np.array([(0, 0), *((step, 0) for step in steps), *((0, step) for step in steps)])
    nudges = nudges - nudges.mean(axis=0)
    for lane, y in zip(lanes, heights, strict=True):
        lead = _first_sample(lane, view) - (view.start_s - lane.start_s) * lane.rate_hz
        x = area.left() + (lead + np.arange(len(y)) / fine) * sample_px
        painter.setPen(QPen(lane.colour, 0))
        for first, end in runs(~np.isnan(y)):
            line = polyline(x[first:end], y[first:end])
            for right, down in nudges.tolist():
                painter.drawPolyline(line.translated(right, down))
        if sample_px >= 9:
            dots = pen(lane.colour, 3.2)
            dots.setCapStyle(Qt.PenCapStyle.RoundCap)
            painter.setPen(dots)
            known = ~np.isnan(y[::fine])
            painter.drawPoints(polyline(x[::fine][known], y[::fine][known]))
    painter.restore()
