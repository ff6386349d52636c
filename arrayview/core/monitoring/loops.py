"""The detector's inner loops, which see every sample of every band."""

import numpy as np

from arrayview.core.signal.filters import butterworth, runs
from arrayview.core.signal.shifting import HALF_WIDTH
from arrayview.core.spans import Band
from arrayview.core.speed import compiled
from arrayview.core.types import Array

#: Pieces of trace that are filtered side by side, as a recursion cannot be hurried along time.
_LANES, _BLOCK = 32, 64
_TILE = 1024


class CausalFilter:
    """`bandpass` for many causal bands of the same samples, several times faster. Gaps come out as zeros."""

    def __init__(self, samples: Array, rate_hz: float) -> None:
        self._samples, self._rate_hz = np.array(samples), rate_hz
        self.present = ~np.isnan(samples)
        self._runs = [(row, *run) for row, present in enumerate(self.present) for run in runs(present)]

    def __call__(self, band: Band) -> Array:
        out = np.zeros_like(self._samples)
        lead, width = round(band.settling_s * self._rate_hz), out.shape[1]
        # A piece from within a run gets a lead-in, in which the filter settles.
        longest = max(4 * lead, -(-width // max(_LANES // len(out), 1)))
        pieces = [
            (row * width + first, end - first, at, min(at + longest, end - first))
            for row, first, end in self._runs
            for at in range(0, end - first, longest)
        ]
        if pieces:
            sections = butterworth(band, self._rate_hz)
            _filter_pieces(self._samples.ravel(), np.array(pieces), min(lead, 2 * width), sections, out.ravel())
        return out


@compiled
def _filter_pieces(samples: Array, pieces: Array, lead: int, sections: Array, out: Array) -> None:
    """A piece is its run's first sample and length, and its own start and end within the run."""
    for group in range(0, len(pieces), _LANES):
        lanes = pieces[group : group + _LANES]
        # For each stage of the filter, two samples of history and then a block, with the lanes interleaved.
        stages = np.zeros((len(sections) + 1, (_BLOCK + 2) * _LANES))
        taken, given, offsets = stages[0, 2 * _LANES :], stages[-1, 2 * _LANES :], np.zeros(_LANES)
        for block in range(-lead, (lanes[:, 3] - lanes[:, 2]).max(), _BLOCK):
            for lane in range(len(lanes)):
                first, length, at = lanes[lane, 0], lanes[lane, 1], lanes[lane, 2] + block
                into, offset = taken[lane:], offsets[lane]
                if block > -lead and 0 <= at <= length - _BLOCK:
                    source = samples[first + at :]
                    for i in range(_BLOCK):
                        into[i * _LANES] = source[i] - offset
                    continue
                for i in range(_BLOCK):
                    value = np.float64(
                        samples[first + min(at + i if at + i >= 0 else min(-at - i, lead // 2), length - 1)]
                    )
                    value = value if at + i >= 0 else 2.0 * samples[first] - value
                    offset = offsets[lane] = value if block + i == -lead else offset
                    into[i * _LANES] = value - offset
            for stage in range(len(sections)):
                b0, b1, b2, _, a1, a2 = sections[stage]
                x, y = stages[stage], stages[stage + 1]
                for i in range(_BLOCK * _LANES):
                    fed = b0 * x[i + 2 * _LANES] + b1 * x[i + _LANES] + b2 * x[i]
                    y[i + 2 * _LANES] = fed - a2 * y[i] - a1 * y[i + _LANES]
            for stage in range(len(stages)):
                for i in range(2 * _LANES):
                    stages[stage, i] = stages[stage, _BLOCK * _LANES + i]
            for lane in range(len(lanes)):
                first, start, end = lanes[lane, 0], lanes[lane, 2], lanes[lane, 3]
                skip = max(-block, 0)
                if skip < _BLOCK:
                    target, source = out[first + start + block + skip :], given[lane + skip * _LANES :]
                    for i in range(min(_BLOCK, end - start - block) - skip):
                        target[i] = source[i * _LANES]


@compiled
def step_means(rows: Array, edges: Array) -> Array:
    """Each row's mean absolute value between successive edges."""
    means = np.empty((len(rows), len(edges) - 1), dtype=np.float32)
    for row in range(len(rows)):
        values, at = rows[row], np.uint64(edges[0])
        for step in range(len(edges) - 1):
            total, end = np.float32(0), np.uint64(edges[step + 1])
            while at < end:
                total += abs(values[at])
                at += np.uint64(1)
            means[row, step] = total / np.float32(edges[step + 1] - edges[step])
    return means


@compiled
def tame(rows: Array, edges: Array, levels: Array, ahead: int, loudest: float) -> None:
    """Turn each row down in the steps where it stands more than `loudest` times above the median row.

    `levels` are NaN in gaps. The median is taken of each row's highest level within `ahead` steps either side.
    """
    count, steps = levels.shape
    soon, padded = np.zeros((count, steps), dtype=np.float32), np.zeros(steps + 2 * ahead, dtype=np.float32)
    present = np.zeros(steps, dtype=np.int32)
    for row in range(count):
        level, highest = levels[row], soon[row]
        for i in range(steps):
            padded[ahead + i] = level[i] if level[i] >= 0 else 0
            present[i] += level[i] >= 0
        for lag in range(2 * ahead + 1):
            later = padded[lag:]
            for i in range(steps):
                highest[i] = later[i] if later[i] > highest[i] else highest[i]
        for i in range(steps):
            highest[i] = highest[i] if level[i] >= 0 else np.inf
    # Batcher's merge exchange sorts all steps at once.
    top = 1
    while 2 * top < count:
        top *= 2
    bit = top
    while bit > 0:
        merge, wanted, apart = top, 0, bit
        while apart > 0:
            for row in range(count - apart):
                if row & bit == wanted:
                    low, high = soon[row], soon[row + apart]
                    for i in range(steps):
                        one, other = low[i], high[i]
                        low[i], high[i] = (one if one < other else other), (other if one < other else one)
            apart, merge, wanted = merge - bit, merge // 2, bit
        bit //= 2
    limits = np.empty(steps, dtype=np.float32)
    for i in range(steps):
        limits[i] = loudest * soon[max(present[i] - 1, 0) // 2, i]
    own = np.zeros(steps + 2, dtype=np.float32)
    for row in range(count):
        values, level = rows[row], levels[row]
        for step in range(steps):
            own[step + 1] = level[step] if level[step] >= 0 else 0
            # A spike counts by a third of its peak, which can matter only if the step's whole sum would.
            limit = min(limits[max(step - 1, 0)], limits[step], limits[min(step + 1, steps - 1)])
            if level[step] * (edges[step + 1] - edges[step]) > 3 * limit:
                for at in range(edges[step], edges[step + 1]):
                    own[step + 1] = max(own[step + 1], abs(values[at]) / np.float32(3))
        for step in range(steps):
            size = max(own[step], own[step + 1], own[step + 2])
            if size > limits[step]:
                for at in range(edges[step], edges[step + 1]):
                    values[at] *= limits[step] / size


@compiled
def beam_means(
    rows: Array, present: Array, kernels: Array, sites: Array, delays: Array, coherent: Array, edges: Array
) -> Array:
    """The mean absolute value of beams between successive edges, without ever holding a whole beam.

    `sites` are each beam's rows, filled up with -1. `delays` count fractions of a sample, of which each has a row in
    `kernels`. `present` is 1 where there are data, and empty if there are no gaps.
    """
    factor, steps = len(kernels), len(edges) - 1
    whole, fraction = delays // factor, delays % factor
    low, spread, used = whole.min(), whole.max() - whole.min(), np.zeros((len(rows), factor), dtype=np.bool_)
    for beam in range(len(sites)):
        for site in range(np.count_nonzero(sites[beam] >= 0)):
            used[sites[beam, site], fraction[beam, site]] = True
    widest = (edges[1:] - edges[:-1]).max()
    at_once = max(max(_TILE, 4 * spread) // widest, 1)
    fine = np.empty((len(rows) * factor, at_once * widest + spread), dtype=np.float32)
    total, counted = np.empty(at_once * widest, dtype=np.float32), np.empty(at_once * widest, dtype=np.float32)
    means = np.empty((len(sites), steps), dtype=np.float32)
    for first in range(0, steps, at_once):
        end = min(first + at_once, steps)
        start, size = edges[first], edges[end] - edges[first]
        for row in range(len(rows)):
            support = rows[row, start + low + 1 - HALF_WIDTH :]
            for part in range(factor):
                shifted, weights = fine[row * factor + part], kernels[part]
                if part == 0:
                    for i in range(size + spread):
                        shifted[i] = support[i + HALF_WIDTH - 1]
                elif used[row, part]:
                    for i in range(size + spread):
                        value = np.float32(0)
                        for tap in range(2 * HALF_WIDTH):
                            value += weights[tap] * support[i + tap]
                        shifted[i] = value
        for beam in range(len(sites)):
            site, own, lag, part = 0, sites[beam], whole[beam], fraction[beam]
            total[:size] = 0
            while coherent[beam] and site + 2 < len(own) and own[site + 2] >= 0:
                one = fine[own[site] * factor + part[site], lag[site] - low :]
                two = fine[own[site + 1] * factor + part[site + 1], lag[site + 1] - low :]
                three = fine[own[site + 2] * factor + part[site + 2], lag[site + 2] - low :]
                for i in range(size):
                    total[i] += one[i] + two[i] + three[i]
                site += 3
            while site < len(own) and own[site] >= 0:
                one, is_signed = fine[own[site] * factor + part[site], lag[site] - low :], coherent[beam]
                for i in range(size):
                    total[i] += one[i] if is_signed else abs(one[i])
                site += 1
            sites_f = np.float32(site)
            if len(present):
                counted[:size] = 0
                for each in range(site):
                    one = present[own[each], start + lag[each] :]
                    for i in range(size):
                        counted[i] += one[i]
                least, is_signed = min(sites_f, max(np.float32(2), sites_f / np.float32(3))), coherent[beam]
                for i in range(size):
                    # Scaled so that the noise keeps its level when channels come and go.
                    gain = np.sqrt(sites_f / counted[i]) if is_signed else sites_f / counted[i]
                    total[i] *= gain if counted[i] >= least else np.float32(np.nan)
            at = np.uint64(0)
            for step in range(first, end):
                level, stop = np.float32(0), np.uint64(edges[step + 1] - start)
                while at < stop:
                    level += abs(total[at])
                    at += np.uint64(1)
                means[beam, step] = level / (sites_f * np.float32(edges[step + 1] - edges[step]))
    return means
