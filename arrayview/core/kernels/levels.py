"""The detector's innermost loop, which forms many beams and reduces each to its level in short steps of time."""

import numpy as np

from arrayview.core.kernels.arrays import aligned_empty, require, require_array
from arrayview.core.kernels.compiling import compiled
from arrayview.core.kernels.steps import Steps
from arrayview.core.kernels.vectors import (
    NARROW,
    REGISTER,
    SQUARE,
    copy,
    fill,
    item,
    leading,
    load,
    magnitude,
    root,
    store,
    totals,
    where_less,
)
from arrayview.core.types import Array

#: Samples that are handled at a time, so that they stay in the processor's cache.
_TILE = 960
#: Samples that are interpolated at a time. Two fractions of them take eight registers.
_RUN = 4 * REGISTER


class BeamTable:
    """Beams that are formed from the same rows, checked once so that any number of chunks can use them.

    A coherent beam is the mean of its delayed channels, and an incoherent one the mean of their absolute values.
    `sites` lists each beam's rows, filled up with -1. `delays` are those rows' delays in fractions of a sample,
    positive for later; `kernels` has an interpolation kernel for each fraction. `places` gives the row of the result
    that each beam is written to.
    """

    def __init__(self, kernels: Array, sites: Array, delays: Array, coherent: Array, places: Array) -> None:
        require_array("kernels", kernels, np.float32, None, None)
        require_array("sites", sites, np.int64, None, None)
        require_array("delays", delays, np.int64, *sites.shape)
        require_array("coherent", coherent, np.bool_, len(sites))
        require_array("places", places, np.int64, len(sites))
        require(kernels.size and kernels.shape[1] % 2 == 0, "`kernels` needs a row, and an even number of taps.")
        require(sites.size and sites.min() >= -1 and places.min() >= 0, "A row is named that is not there.")
        is_site = sites >= 0
        require(is_site[:, 0].all() and (is_site[:, :-1] >= is_site[:, 1:]).all(), "A beam's `sites` must come first.")
        whole, fraction = np.divmod(delays, len(kernels))
        self._kernels, self._sites, self._whole = kernels.copy(), sites.copy(), whole
        self._low, self._high = int(whole.min()), int(whole.max())
        self._lines = sites * len(kernels) + fraction
        self._beams = np.column_stack([is_site.sum(axis=1), coherent, places]).astype(np.int64)
        self._jobs = _interpolation_jobs(np.unique(self._lines[is_site]), len(kernels))
        self._row_count, self._place_count = int(sites.max()) + 1, int(places.max()) + 1

    def write_means(self, rows: Array, present: Array, steps: Steps, out: Array, *, squared: bool = False) -> None:
        """Write each beam's mean absolute value in each step to its row of `out`, without ever holding a whole beam.

        `present` is 1 where there are data and 0 in gaps, or has no rows if there are no gaps. The level is NaN where
        a beam has fewer than two of its channels or fewer than a third of them.

        With `squared`, the levels are powers instead: (Σ x)² / n for a coherent beam of n channels x, and Σ x² / n for
        an incoherent one. The two are equal in independent noise.
        """
        require_array("rows", rows, np.float32, None, None)
        require_array("present", present, np.float32, len(rows) if len(present) else 0, rows.shape[1])
        require_array("out", out, np.float32, None, len(steps), writable=True)
        require(self._row_count <= len(rows) and self._place_count <= len(out), "A row is named that is not there.")
        (factor, taps), low, spread = self._kernels.shape, self._low, self._high - self._low
        steps.require_inside(rows, taps // 2 - 1 - low, self._high + taps // 2)
        at_once = max(max(_TILE, 4 * spread) // steps.widest, 1)
        # A tile of each row at each fraction of a sample, of which a beam is a sum of slices.
        width = (at_once * steps.widest + spread) // SQUARE * SQUARE + 2 * SQUARE + REGISTER
        fine = aligned_empty((self._row_count * factor, width), np.float32)
        slices, gaps = self._lines * width + self._whole - low, self._sites * rows.shape[1] + self._whole
        # Each beam's sizes in a tile, or at once their sums over the steps if those fit the vectors.
        sizes = aligned_empty((len(slices), width // NARROW if steps.fit_vectors else width), np.float32)
        sums = aligned_empty((at_once * NARROW + SQUARE,), np.float32)
        _sum_beams(
            rows, present, self._kernels, self._jobs, low, spread, self._beams, slices, gaps, steps.edges, steps.shares,
            steps.fit_vectors, at_once, bool(squared), fine, sizes, sums, out,
        )  # fmt: skip


def _interpolation_jobs(lines: Array, factor: int) -> Array:
    """The rows and fractions that beams use, as a row with two fractions each. Fraction 0 is a job of its own.

    Reading the samples takes longer than multiplying them, so two fractions share each reading.
    """
    jobs: list[list[int]] = []
    for row, part in zip(*(each.tolist() for each in np.divmod(lines, factor)), strict=True):
        if jobs and jobs[-1][0] == row and 0 < jobs[-1][1] == jobs[-1][2]:
            jobs[-1][2] = part
        else:
            jobs.append([row, part, part])
    return np.array(jobs, dtype=np.int64)


@compiled
def _interpolate(rows: Array, kernels: Array, jobs: Array, start: int, count: int, fine: Array) -> None:
    """Fill `fine` with `count` values of the jobs' rows from `start` on, at the jobs' fractions of a sample."""
    (factor, taps), width = kernels.shape, fine.shape[1]
    for job in range(len(jobs)):
        row, part, second = item(jobs, 3 * job), item(jobs, 3 * job + 1), item(jobs, 3 * job + 2)
        source, line = row * rows.shape[1] + start, row * factor * width
        for at in range(0, count, _RUN):
            if part == 0:
                store(fine, line + at, load(rows, source + at, _RUN))
                continue
            one = other = fill(0, _RUN)
            for tap in range(taps):
                samples = load(rows, source + at + 1 - taps // 2 + tap, _RUN)
                one = one + fill(item(kernels, part * taps + tap), _RUN) * samples
                if second != part:
                    other = other + fill(item(kernels, second * taps + tap), _RUN) * samples
            store(fine, line + second * width + at, other)
            store(fine, line + part * width + at, one)


@compiled
def _sum_beams(
    rows: Array, present: Array, kernels: Array, jobs: Array, low: int, spread: int, beams: Array, slices: Array,
    gaps: Array, edges: Array, shares: Array, fits: bool, at_once: int, squared: bool, fine: Array, sizes: Array,
    sums: Array, out: Array,
) -> None:  # fmt: skip
    """`slices` and `gaps` give where each site of each beam starts in `fine` and in `present`."""
    steps = len(edges) - 1
    for first in range(0, steps, at_once):
        end = min(first + at_once, steps)
        start = item(edges, first)
        size = item(edges, end) - start
        _interpolate(rows, kernels, jobs, start + low, size + spread, fine)
        # All beams read about the same samples, which stay in the nearest cache if the beams are the inner loop.
        for at in range(0, size, SQUARE):
            for beam in range(len(beams)):
                count, is_signed, own = item(beams, 3 * beam), item(beams, 3 * beam + 1) != 0, beam * slices.shape[1]
                value = fill(0, SQUARE)
                if is_signed:
                    for site in range(own, own + count):
                        value = value + load(fine, item(slices, site) + at, SQUARE)
                    value = value * value if squared else magnitude(value)
                else:
                    for site in range(own, own + count):
                        sample = magnitude(load(fine, item(slices, site) + at, SQUARE))
                        value = value + (sample * sample if squared else sample)
                if len(present):
                    counted = fill(0, SQUARE)
                    for site in range(own, own + count):
                        counted = counted + load(present, item(gaps, site) + start + at, SQUARE)
                    # Scaled so that the noise keeps its level when channels come and go.
                    gain, least = fill(count, SQUARE) / counted, fill(min(count, max(2, (count + 2) // 3)), SQUARE)
                    gain = root(gain) if is_signed and not squared else gain
                    value = where_less(counted, least, fill(np.nan, SQUARE), value * gain)
                if fits:
                    store(sizes, beam * sizes.shape[1] + at // NARROW, totals(value))
                else:
                    store(sizes, beam * sizes.shape[1] + at, value)
        for beam in range(len(beams)):
            own, share = beam * sizes.shape[1], fill(1 / item(beams, 3 * beam), NARROW)
            if not fits:
                _sum_in_steps(sizes, own - start, edges, first, end, sums)
            for at in range(0, end - first, NARROW):
                total = load(sizes, own + at, NARROW) if fits else totals(load(sums, at * NARROW, SQUARE))
                store(sums, at, total * load(shares, first + at, NARROW) * share)
            copy(sums, 0, out, item(beams, 3 * beam + 2) * steps + first, end - first)


@compiled
def _sum_in_steps(sizes: Array, offset: int, edges: Array, first: int, end: int, sums: Array) -> None:
    """Reduce each step to one vector in `sums`. The value of sample number n lies in `sizes` at `offset` + n."""
    for step in range(first, end):
        at, stop, total = item(edges, step), item(edges, step + 1), fill(0, NARROW)
        while at < stop:
            total, at = total + leading(load(sizes, offset + at, NARROW), stop - at), at + NARROW
        store(sums, (step - first) * NARROW, total)
