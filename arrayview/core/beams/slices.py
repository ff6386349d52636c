"""The inner loops of many beams."""

from arrayview.core.signal.shifting import HALF_WIDTH
from arrayview.core.speed import compiled
from arrayview.core.types import Array
from arrayview.core.vectors import SQUARE, fill, load, store

#: Samples summed at a time, so that neighbouring beams find them in the cache.
_TILE = 4 * SQUARE


@compiled
def convolve(kernels: Array, support: Array, values: Array) -> None:
    """Fill in `values`, as rows by fractions by time, but for fraction 0. Time must be `SQUARE` long or more."""
    rows, factor, count = values.shape
    for row in range(rows):
        first = row * support.shape[1] + HALF_WIDTH - kernels.shape[1] // 2
        for block in range(0, count, SQUARE):
            at = min(block, count - SQUARE)
            for part in range(1, factor):
                total = fill(0, SQUARE)
                for tap in range(kernels.shape[1]):
                    total = total + fill(kernels[part, tap], SQUARE) * load(support, first + at + tap, SQUARE)
                store(values, (row * factor + part) * count + at, total)


@compiled
def add_slices(values: Array, starts: Array, totals: Array) -> None:
    """To each row of `totals`, add the slices of `values` that begin at that row's `starts`."""
    rows, count = totals.shape
    whole = count // SQUARE * SQUARE
    for first in range(0, whole, _TILE):
        for row in range(rows):
            for at in range(first, min(first + _TILE, whole), SQUARE):
                total = load(totals, row * count + at, SQUARE)
                for each in range(starts.shape[1]):
                    total = total + load(values, starts[row, each] + at, SQUARE)
                store(totals, row * count + at, total)
    for row in range(rows):
        rest = totals[row, whole:]
        for start in starts[row]:
            one = values[start + whole :]
            for i in range(len(rest)):
                rest[i] += one[i]
