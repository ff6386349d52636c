"""The detector's inner loops, which see every sample of every band."""

import numpy as np

from arrayview.core.signal.shifting import HALF_WIDTH
from arrayview.core.speed import compiled
from arrayview.core.types import Array

#: Samples at a time, to stay in the cache; and in whole vectors, as a remainder is done one by one.
_TILE, _VECTOR = 1024, 16


def halvings(edges: Array) -> int:
    """How often neighbouring samples can be joined in pairs without crossing an edge, which is far quicker."""
    common = int(np.gcd.reduce(np.diff(edges)))
    return (common & -common).bit_length() - 1


@compiled
def step_sizes(rows: Array, edges: Array, halvings: int) -> Array:
    """Each row's mean and largest absolute value between successive edges."""
    sizes = np.empty((2, len(rows), len(edges) - 1), dtype=np.float32)
    places, shares = (edges - edges[0]) >> halvings, (1 / np.diff(edges)).astype(np.float32)
    work = np.empty((2, 2, edges[-1] - edges[0]), dtype=np.float32)
    for row in range(len(rows)):
        sums = peaks = rows[row, edges[0] : edges[-1]]
        for turn in range(halvings):
            half = len(sums) // 2
            pair_sums, pair_peaks = work[0, turn % 2, :half], work[1, turn % 2, :half]
            for i in range(half):
                pair_sums[i] = abs(sums[2 * i]) + abs(sums[2 * i + 1])
            for i in range(half):
                one, other = abs(peaks[2 * i]), abs(peaks[2 * i + 1])
                pair_peaks[i] = one if one > other else other
            sums, peaks = pair_sums, pair_peaks
        means, highest = sizes[0, row], sizes[1, row]
        if len(sums) == len(means):
            for i in range(len(means)):
                means[i], highest[i] = abs(sums[i]) * shares[i], abs(peaks[i])
            continue
        for step in range(len(means)):
            total = peak = np.float32(0)
            for at in range(np.uint64(places[step]), np.uint64(places[step + 1])):
                total, peak = total + abs(sums[at]), max(peak, abs(peaks[at]))
            means[step], highest[step] = total * shares[step], peak
    return sizes


@compiled
def tame(rows: Array, edges: Array, levels: Array, peaks: Array, ahead: int, loudest: float) -> None:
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
        peak = peaks[row]
        for i in range(steps):
            # A spike counts by a third of its peak.
            spike = peak[i] * np.float32(1 / 3)
            own[i + 1] = (level[i] if level[i] > spike else spike) if level[i] >= 0 else 0
        for step in range(steps):
            size = max(own[step], own[step + 1], own[step + 2])
            if size > limits[step]:
                for at in range(edges[step], edges[step + 1]):
                    values[at] *= limits[step] / size


@compiled
def beam_means(
    rows: Array,
    present: Array,
    kernels: Array,
    sites: Array,
    delays: Array,
    coherent: Array,
    edges: Array,
    halvings: int,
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
    fine = np.empty((len(rows) * factor, at_once * widest + spread + _VECTOR), dtype=np.float32)
    total, counted = np.empty(at_once * widest, dtype=np.float32), np.empty(at_once * widest, dtype=np.float32)
    halves, shares = np.empty((2, len(total)), dtype=np.float32), (1 / np.diff(edges)).astype(np.float32)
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
                    for i in range(min(-(-(size + spread) // _VECTOR) * _VECTOR, len(support) - 2 * HALF_WIDTH)):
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
            sums = total[:size]
            for turn in range(halvings):
                pairs = halves[turn % 2, : len(sums) // 2]
                for i in range(len(pairs)):
                    pairs[i] = abs(sums[2 * i]) + abs(sums[2 * i + 1])
                sums = pairs
            levels, share = means[beam, first:end], shares[first:end]
            if len(sums) == len(levels):
                for i in range(len(levels)):
                    levels[i] = abs(sums[i]) * share[i] / sites_f
                continue
            at = np.uint64(0)
            for step in range(len(levels)):
                level, stop = np.float32(0), np.uint64((edges[first + step + 1] - start) >> halvings)
                while at < stop:
                    level += abs(sums[at])
                    at += np.uint64(1)
                levels[step] = level * share[step] / sites_f
    return means
