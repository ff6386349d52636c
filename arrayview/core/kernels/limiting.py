"""Keep a spike or a burst of noise on one channel from triggering the beams."""

from functools import cache
from typing import Any

import numpy as np

from arrayview.core.kernels.arrays import aligned_empty, require, require_array
from arrayview.core.kernels.compiling import compiled
from arrayview.core.kernels.steps import Steps
from arrayview.core.kernels.vectors import (
    NARROW,
    SQUARE,
    WIDE,
    fill,
    item,
    larger,
    leading,
    load,
    magnitude,
    maxima,
    put,
    smaller,
    store,
    totals,
)
from arrayview.core.types import Array

#: A row that is turned down to less than this is taken to stay noisy for a while.
_LASTING_GAIN = 0.4


@cache
def _exchanges(count: int) -> Array:
    """The pairs of rows that Batcher's sorting network compares. They do not depend on the values, so it vectorises."""
    pairs, bit = [], (top := 1 << max(count - 1, 1).bit_length() - 1)
    while bit:
        merge, wanted, apart = top, 0, bit
        while apart > 0:
            pairs += [(row, row + apart) for row in range(count - apart) if row & bit == wanted]
            apart, merge, wanted = merge - bit, merge // 2, bit
        bit //= 2
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


class Limiter:
    """Scales each channel down, in place, wherever it is far louder than the others.

    In each step a row is multiplied by min(1, `loudest` m / a). Its own size a is the highest of its levels, which
    are mean absolute values, or of a third of its peaks, in this step and the two beside it. The usual size m is the
    median over the rows of each one's highest level within `ahead` steps either side, so a wave that reaches the sites
    one after another is not limited.

    That would let the noise of a loud row through before every wave: from `ahead` steps before the wave reaches the
    median site, until it reaches the row's own, which may be half as many after. So a row that was far too loud at any
    time in the last one and a half times `ahead` steps keeps the limit that held at their start.

    `lacking` is true, as rows by steps, where a row has a gap. It has no rows if there are no gaps.
    """

    def __init__(self, count: int, steps: Steps, lacking: Array, ahead: int, loudest: float) -> None:
        require(count >= 1 and ahead >= 0, "There must be a row, and `ahead` must not be negative.")
        require_array("lacking", lacking, np.bool_, count if len(lacking) else 0, len(steps))
        self._count, self._steps, ahead = count, steps, int(ahead)
        # Added to the levels, this makes them NaN in gaps.
        gaps = np.zeros((len(lacking), len(steps) + NARROW), dtype=np.float32)
        gaps[:, : len(steps)][lacking] = np.nan
        # Which of the sorted rows is the median in each step. Without gaps it is always the same one.
        ranks = np.pad(np.maximum(count - 1 - lacking.sum(axis=0), 0) // 2, (0, WIDE)) if len(lacking) else ()
        self._arguments: tuple[Any, ...] = (
            *(steps.edges, steps.shares, steps.fit_vectors, gaps, np.array(ranks, dtype=np.int64)),
            *(_exchanges(count), ahead, float(loudest)),
            # The rest is room to work in.
            *np.zeros((2, count, len(steps) + 2 * ahead + WIDE), dtype=np.float32),
            *np.zeros((3, len(steps) + 2 + WIDE), dtype=np.float32),
            np.zeros(2 * SQUARE, dtype=np.float32),
            aligned_empty((count, WIDE), np.float32),
            np.empty(len(steps) + 1, dtype=np.int64),
        )

    def limit(self, rows: Array) -> None:
        """Turn down the loud steps of these rows, which must go on for `SQUARE` samples after the last edge."""
        require_array("rows", rows, np.float32, self._count, None, writable=True)
        self._steps.require_inside(rows)
        _limit(rows, *self._arguments)


@compiled
def _limit(
    rows: Array, edges: Array, shares: Array, fits: bool, gaps: Array, ranks: Array, exchanges: Array, ahead: int,
    loudest: float, levels: Array, peaks: Array, limits: Array, own: Array, gains: Array, parts: Array, soon: Array,
    loud: Array,
) -> None:  # fmt: skip
    """The three stages are one call, because a thread has to wait for the interpreter after each call."""
    _measure_steps(rows, edges, shares, fits, gaps, ahead, levels, peaks, parts)
    _usual_levels(levels, ahead, exchanges, ranks, loudest, soon, limits)
    _turn_down(rows, edges, ahead, levels, peaks, limits, own, gains, loud)


@compiled
def _measure_steps(
    rows: Array, edges: Array, shares: Array, fits: bool, gaps: Array, ahead: int, levels: Array, peaks: Array,
    parts: Array,
) -> None:  # fmt: skip
    """Write each row's mean and largest absolute value in each step, from the column `ahead` on.

    The levels beyond the last step stay zero, as their `shares` are.
    """
    steps = len(edges) - 1
    for row in range(len(rows)):
        start, own = row * rows.shape[1], row * levels.shape[1] + ahead
        for first in range(0, steps, NARROW):
            if fits:
                summed = topped = magnitude(load(rows, start + item(edges, first), SQUARE))
            else:
                # Each step is first reduced to one vector.
                for step in range(first, min(first + NARROW, steps)):
                    one = top = fill(0, NARROW)
                    at, stop = item(edges, step), item(edges, step + 1)
                    while at < stop:
                        part = leading(magnitude(load(rows, start + at, NARROW)), stop - at)
                        one, top, at = one + part, larger(top, part), at + NARROW
                    store(parts, (step - first) * NARROW, one)
                    store(parts, (step - first) * NARROW + SQUARE, top)
                summed, topped = load(parts, 0, SQUARE), load(parts, SQUARE, SQUARE)
            means = totals(summed) * load(shares, first, NARROW)
            store(levels, own + first, means + load(gaps, row * gaps.shape[1] + first, NARROW) if len(gaps) else means)
            store(peaks, own + first, maxima(topped))


@compiled
def _usual_levels(
    padded: Array, ahead: int, exchanges: Array, ranks: Array, factor: float, soon: Array, limits: Array
) -> None:
    count, width = padded.shape
    for first in range(0, width - 2 * ahead - WIDE, WIDE):
        for row in range(count):
            top, at = fill(0, WIDE), row * width + first
            for lag in range(2 * ahead + 1):
                top = larger(load(padded, at + lag, WIDE), top)
            # A row's own level is no higher than `top`, so this changes only a NaN. It is sorted last, as infinity.
            store(soon, row * WIDE, larger(top, smaller(load(padded, at + ahead, WIDE), fill(np.inf, WIDE))))
        for pair in range(len(exchanges)):
            low, high = item(exchanges, 2 * pair) * WIDE, item(exchanges, 2 * pair + 1) * WIDE
            one, other = load(soon, low, WIDE), load(soon, high, WIDE)
            store(soon, low, smaller(one, other))
            store(soon, high, larger(one, other))
        store(limits, first, load(soon, (count - 1) // 2 * WIDE, WIDE) * fill(factor, WIDE))
        for at in range(WIDE if len(ranks) else 0):
            put(limits, first + at, item(soon, item(ranks, first + at) * WIDE + at) * np.float32(factor))


@compiled
def _turn_down(
    rows: Array, edges: Array, ahead: int, levels: Array, peaks: Array, limits: Array, own: Array, gains: Array,
    loud: Array,
) -> None:  # fmt: skip
    steps, ones, back = len(edges) - 1, fill(1, NARROW), ahead + (ahead + 1) // 2 + 1
    for row in range(len(rows)):
        first = row * levels.shape[1] + ahead
        for step in range(steps):
            # A spike counts by a third of its peak.
            level, spike = item(levels, first + step), item(peaks, first + step) * np.float32(1 / 3)
            put(own, step + 1, (level if level > spike else spike) if level >= 0 else np.float32(0))
        for at in range(0, steps, WIDE):
            size = larger(larger(load(own, at, WIDE), load(own, at + 1, WIDE)), load(own, at + 2, WIDE))
            store(gains, at, smaller(load(limits, at, WIDE) / size, fill(1, WIDE)))
        # Listed first, as a branch on each step would be mispredicted.
        found = 0
        for step in range(steps):
            put(loud, found, step)
            found += item(gains, step) < 1
        # From the end, so that each step is judged by its own gain before an earlier one lowers it.
        end = steps
        for number in range(found - 1, -1, -1):
            step = item(loud, number)
            if (item(gains, step) < _LASTING_GAIN) & (item(gains, step) > 0):
                for later in range(max(step + 1, back), min(step + back + 1, end)):
                    size = max(item(own, later), item(own, later + 1), item(own, later + 2))
                    gain = item(limits, later - back) / size
                    if 0 < gain < item(gains, later):
                        put(loud, found, later)
                        found += item(gains, later) == 1
                        put(gains, later, gain)
                end = step + 1
        for number in range(found):
            step = item(loud, number)
            at, stop = row * rows.shape[1] + item(edges, step), row * rows.shape[1] + item(edges, step + 1)
            while at < stop:
                factors = leading(fill(item(gains, step), NARROW), stop - at) + (ones - leading(ones, stop - at))
                store(rows, at, load(rows, at, NARROW) * factors)
                at += NARROW
