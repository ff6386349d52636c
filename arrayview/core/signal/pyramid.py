"""Minima and maxima at ever coarser steps, so that drawing costs the same at any zoom."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np

from arrayview.core.types import Array, Progress, no_progress

_FACTOR = 4
_BLOCK_VALUES = 65_536
#: Writes the minima of each whole group of one table's columns, and the maxima of another's, into the next level.
Filling = Callable[[Array, Array, Array], None]


@dataclass(frozen=True, eq=False)
class Pyramid:
    """Traces summarised for drawing. Level k holds the minimum and the maximum of every 4**k samples of each."""

    levels: tuple[tuple[Array, Array], ...]

    @classmethod
    def of(cls, samples: Array, progress: Progress = no_progress, fill: Filling | None = None) -> Self:
        """Build the levels for samples that are channels by time, until a level is at most 512 values long."""
        return cls.of_extremes(samples, samples, progress, fill)

    @classmethod
    def of_extremes(
        cls, low: Array, high: Array, progress: Progress = no_progress, fill: Filling | None = None
    ) -> Self:
        """As `of`, but from minima and maxima. Such a pyramid has no `samples` that could be drawn as a curve."""
        levels = [(low, high)]
        while levels[-1][0].shape[1] > 512:
            progress(1 - 1 / len(levels))
            levels.append(_coarser(*levels[-1], fill or _fill))
        return cls(tuple(levels))

    @property
    def samples(self) -> Array:
        """The traces themselves, which are level 0."""
        return self.levels[0][0]

    def columns(self, rows: Array, origins: Array, step: float, first: int, end: int) -> Array:
        """The minimum and maximum of some traces in each pixel column, from column `first` up to `end`.

        A column is `step` samples wide. For each of `rows`, column 0 starts at its fractional sample number in
        `origins`. Returns an array of 2 by rows by columns, with NaN where there are no data.
        """
        level = 0
        while level + 1 < len(self.levels) and _FACTOR ** (level + 1) <= step:
            level += 1
        shared = (origins == origins[0]).all()
        places = origins[: 1 if shared else None, None] + step * np.arange(first, end + 1)
        edges = np.floor(places / _FACTOR**level + 0.5 * (level == 0)).astype(np.intp)
        starts, lasts = edges[:, :-1], np.maximum(edges[:, 1:] - 1, edges[:, :-1])
        length = self.levels[level][0].shape[1]
        outside = (lasts < 0) | (starts >= length)
        starts, lasts = starts.clip(0, length - 1), lasts.clip(0, length - 1)
        out = np.full((2, len(rows), end - first), np.nan, dtype=np.float32)
        for offset in range(int((lasts - starts).max()) + 1):
            at = np.minimum(starts + offset, lasts)
            for values, extreme, into in zip(self.levels[level], (np.fmin, np.fmax), out, strict=True):
                is_all = shared and len(values) < 2 * len(rows)
                extreme(into, values[:, at[0]][rows] if is_all else values[rows[:, None], at], out=into)
        np.copyto(out, np.nan, where=outside)
        return out


def _coarser(low: Array, high: Array, fill: Filling) -> tuple[Array, Array]:
    """The next level."""
    level = np.empty((2, len(low), math.ceil(low.shape[1] / _FACTOR)), dtype=low.dtype)
    fill(low, high, level)
    if rest := low.shape[1] % _FACTOR:
        level[:, :, -1] = np.fmin.reduce(low[:, -rest:], axis=1), np.fmax.reduce(high[:, -rest:], axis=1)
    return level[0], level[1]


def _fill(low: Array, high: Array, level: Array) -> None:
    """Work in blocks that stay in the processor's cache."""
    count, whole = len(low), low.shape[1] // _FACTOR
    columns = min(whole, _BLOCK_VALUES // _FACTOR)
    height = _BLOCK_VALUES // (_FACTOR * columns)
    for top, first in product(range(0, count, height), range(0, whole, columns)):
        rows, end = slice(top, top + height), min(first + columns, whole)
        for values, extreme, out in zip((low, high), (np.fmin, np.fmax), level, strict=True):
            if extreme is np.fmin or high is not low:
                # NumPy compares whole rows several times faster than every fourth value of one.
                part = values[rows, _FACTOR * first : _FACTOR * end].reshape(-1, end - first, _FACTOR)
                phases = np.ascontiguousarray(part.transpose(2, 0, 1))
            extreme.reduce(phases, axis=0, out=out[rows, first:end])
