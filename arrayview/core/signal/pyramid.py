"""Minima and maxima at ever coarser steps, so that drawing costs the same at any zoom."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from arrayview.core.types import Array, Progress, no_progress

_FACTOR = 4


@dataclass(frozen=True, eq=False)
class Pyramid:
    """Level k holds the minima and maxima of every 4**k samples; level 0 is the samples themselves."""

    levels: tuple[tuple[Array, Array], ...]

    @classmethod
    def of(cls, samples: Array, progress: Progress = no_progress) -> Self:
        levels = [(samples, samples)]
        while levels[-1][0].shape[1] > 512:
            progress(1 - 1 / len(levels))
            low, high = levels[-1]
            levels.append((_coarser(low, np.fmin), _coarser(high, np.fmax)))
        return cls(tuple(levels))

    @property
    def samples(self) -> Array:
        return self.levels[0][0]

    def columns(self, row: int, position: float, step: float, count: int) -> tuple[Array, Array]:
        """One channel's extremes in `count` columns, each `step` samples wide. NaN where there is no data."""
        level = 0
        while level + 1 < len(self.levels) and _FACTOR ** (level + 1) <= step:
            level += 1
        low, high = self.levels[level][0][row], self.levels[level][1][row]
        edges = np.floor((position + step * np.arange(count + 1)) / _FACTOR**level + 0.5 * (level == 0))
        edges = edges.astype(np.intp)
        first = max(0, int(np.searchsorted(edges, 0, "right")) - 1)
        end = min(count, int(np.searchsorted(edges, len(low))))
        out = np.full((2, count), np.nan, dtype=np.float32)
        if end > first:
            starts = np.maximum(edges[first:end], 0)
            stop = max(edges[end], starts[-1] + 1)
            out[0, first:end] = np.fmin.reduceat(low[:stop], starts)
            out[1, first:end] = np.fmax.reduceat(high[:stop], starts)
        return out[0], out[1]


def _coarser(values: Array, extreme: np.ufunc) -> Array:
    out = values[:, ::_FACTOR].copy()
    for offset in range(1, _FACTOR):
        part = values[:, offset::_FACTOR]
        extreme(out[:, : part.shape[1]], part, out=out[:, : part.shape[1]])
    return out
