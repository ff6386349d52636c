"""Dense traces as one image, worked out for all lanes at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from arrayview.core.types import Array

_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Placing:
    """For each lane, in pixels: its centre, a unit of its values, its largest value, and where it is clipped."""

    centres: Array
    gains: Array
    peaks: Array
    limits: Array

    def heights(self, values: Array, lanes: Array | slice = _ALL) -> Array:
        with np.errstate(over="ignore"):
            heights = values * -self.gains[lanes].astype(np.float32)[:, None]
        if (self.peaks > self.limits)[lanes].any():
            limits = self.limits[lanes].astype(np.float32)[:, None]
            np.clip(heights, -limits, limits, out=heights)
        heights += self.centres[lanes].astype(np.float32)[:, None]
        return heights

    def rows(self, height: int) -> Array:
        """For each lane, the first row that it may ink and the one after the last."""
        reach = np.minimum(self.peaks, self.limits) + 1
        return np.clip([self.centres - reach, self.centres + reach + 1], 0, height).astype(int)


class Raster:
    """Keeps its picture, so that a pan draws only the new columns and the lanes whose scale has changed."""

    def __init__(self) -> None:
        self._last: tuple[object, int, Placing, Array] | None = None

    def draw(self, key: object, first: int, extremes: Array, placing: Placing, inks: Array, height: int) -> Array:
        """Colour indices. `extremes` are minima and maxima from column `first` on, and `key` is all that they show."""
        count = extremes.shape[2]

        def part(ys: Array, lanes: Array | slice = _ALL, columns: Array | slice = _ALL) -> Array:
            return _rasterised(placing.heights(extremes[:, lanes][..., columns], lanes), inks[lanes], ys)

        was_key, was_first, was, image = self._last or (object(), first, placing, extremes)
        moved = first - was_first
        is_same = was_key == key and image.shape == (height, count) and 2 * abs(moved) < count
        if is_same and (changed := placing.gains != was.gains).mean() < 0.25:
            image = np.roll(image, -moved, axis=1)
            # A column reaches to the next, so those at the seam and at the end change too.
            columns = np.r_[count - moved - 1 : count] if moved >= 0 else np.r_[: 1 - moved, count - 1]
            whole = columns != -moved if moved < 0 else _ALL
            image[:, columns[whole]] = part(np.arange(height), columns=columns)[:, whole]
            ys, lanes = _touched(placing.rows(height), was.rows(height), changed, height)
            image[ys] = part(ys, lanes) if len(lanes) else 0
        else:
            image = part(np.arange(height))
        self._last = key, first, placing, image
        return image


def _touched(now: Array, before: Array, changed: Array, height: int) -> tuple[Array, Array]:
    """The rows of pixels that the changed lanes reach or reached, and all lanes that reach those."""
    is_stale = np.zeros(height, dtype=bool)
    for top, end in np.hstack([now[:, changed], before[:, changed]]).T:
        is_stale[top:end] = True
    above = np.r_[0, np.cumsum(is_stale)]
    return np.flatnonzero(is_stale), np.flatnonzero(above[now[1]] > above[now[0]])


def _rasterised(heights: Array, inks: Array, ys: Array) -> Array:
    """These rows of the picture of lanes whose columns run between two heights, NaN in gaps. The higher ink wins."""
    (bottoms, tops), height = heights, int(ys[-1]) + 1
    has_gaps = np.isnan(tops.max())
    missing = np.isnan(tops) if has_gaps else None
    if missing is not None:
        tops, bottoms = np.where(missing, height, tops), np.where(missing, -1, bottoms)
    first, last = tops.astype(np.int16), bottoms.astype(np.int16)
    # Each column reaches to its neighbour, so that steep slopes stay connected.
    up, down = np.minimum(first[:, :-1], last[:, 1:]), np.maximum(last[:, :-1], first[:, 1:])
    joined = True if missing is None else ~(missing[:, :-1] | missing[:, 1:])
    np.copyto(first[:, :-1], up, where=joined)
    np.copyto(last[:, :-1], down, where=joined)
    sizes = np.maximum(last - first + 1, 0).view(np.uint16)
    image = np.zeros((len(ys), tops.shape[1]), dtype=np.uint8)
    for owners in _layers(first.min(axis=1), last.max(axis=1), ys):
        if not len(rows := np.flatnonzero(owners >= 0)):
            continue
        band, lanes = slice(rows[0], rows[-1] + 1), owners[rows[0] : rows[-1] + 1]
        y = ys[band, None].astype(np.int16)
        # Without a sign, the rows above a column's first are far beyond its last.
        below = first[lanes]
        inked = (np.subtract(y, below, out=below).view(np.uint16) < sizes[lanes]).view(np.uint8)
        inked *= np.where(lanes >= 0, inks[lanes], 0)[:, None]
        np.maximum(image[band], inked, out=image[band])
    return image


def _layers(highest: Array, lowest: Array, y: Array) -> Iterator[Array]:
    """Sets of lanes that share no row of pixels, each as the lane that owns each of the rows `y`, or -1."""
    order = np.argsort(highest)
    order = order[np.maximum(highest[order], 0) <= np.minimum(lowest[order], y[-1])]
    tops, bottoms = highest[order], lowest[order]
    count = int(np.max(np.searchsorted(tops, bottoms, "right") - np.arange(len(order)), initial=0))
    for layer in range(count):
        at = layer + count * (np.searchsorted(tops[layer::count], y, "right") - 1)
        yield np.where((at >= 0) & (y <= bottoms[at]), order[at], -1)
