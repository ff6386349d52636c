"""`bandpass` for many causal bands of the same samples, several times faster."""

import numpy as np

from arrayview.core.signal.filters import butterworth, runs
from arrayview.core.spans import Band
from arrayview.core.speed import aligned_zeros, compiled
from arrayview.core.types import Array
from arrayview.core.vectors import NARROW, store, transposed

#: Pieces of trace that are filtered side by side, as a recursion cannot be hurried along time; and samples at a time.
_LANES, _BLOCK = 32, 16


class FilterBank:
    """No band may ring for longer than `lead` samples. Gaps come out as zeros."""

    def __init__(self, samples: Array, rate_hz: float, lead: int) -> None:
        self._rate_hz, width = rate_hz, samples.shape[1]
        self._lead = -(-min(lead, 2 * width) // _BLOCK) * _BLOCK
        self.present = ~np.isnan(samples)
        self._out = np.zeros(samples.shape, dtype=np.float32)
        # A piece from within a run gets a lead-in, in which the filter settles.
        longest = max(4 * self._lead, -(-width // max(2 * _LANES // len(samples), 1)))
        pieces = [
            (row * width + first, end - first, at, min(longest, end - first - at))
            for row, present in enumerate(self.present)
            for first, end in runs(present)
            for at in range(0, end - first, longest)
        ]
        pieces.sort(key=lambda piece: -piece[3])
        flat = np.array(samples).ravel()
        groups = (np.array(pieces[at : at + _LANES]) for at in range(0, len(pieces), _LANES))
        self._groups = [(group, _interleaved(flat, group, self._lead)) for group in groups]

    def __call__(self, band: Band) -> Array:
        """The same array each time, filled anew."""
        sections = butterworth(band, self._rate_hz).copy()
        gain = float(sections[:, 0].prod())
        sections[:, :3] /= sections[:, :1].copy()
        stages = aligned_zeros((len(sections) + 1, (_BLOCK + 2) * _LANES), np.float64)
        for pieces, lanes in self._groups:
            stages[:] = 0
            _filter(lanes, pieces, self._lead, gain, sections, stages, self._out.ravel())
        return self._out


@compiled
def _interleaved(samples: Array, pieces: Array, lead: int) -> Array:
    """Time by lanes. A piece is its run's first sample and length, and its own start in the run and length."""
    lanes = np.zeros((lead + -(-pieces[0, 3] // _BLOCK) * _BLOCK, _LANES), dtype=np.float32)
    for block in range(0, len(lanes), 256):
        for lane in range(len(pieces)):
            run, start = samples[pieces[lane, 0] : pieces[lane, 0] + pieces[lane, 1]], pieces[lane, 2] - lead
            # Point reflection continues value and slope, so the start of a run makes no transient.
            offset = run[start] if start >= 0 else np.float32(2) * run[0] - run[min(-start, len(run) - 1)]
            for row in range(block, min(block + 256, lead + pieces[lane, 3])):
                at = start + row
                lanes[row, lane] = (
                    run[at] if at >= 0 else np.float32(2) * run[0] - run[min(-at, len(run) - 1)]
                ) - offset
    return lanes.ravel()


@compiled
def _filter(lanes: Array, pieces: Array, lead: int, gain: float, sections: Array, stages: Array, out: Array) -> None:
    """Each stage of the filter holds two samples of history and then a block. The sections' b0 are in `gain`."""
    taken, given = stages[0, 2 * _LANES :], stages[-1, 2 * _LANES :]
    done = np.empty(4 * _BLOCK * _LANES, dtype=np.float32)
    starts, lengths = np.zeros(_LANES, dtype=np.int64), np.zeros(_LANES, dtype=np.int64)
    for lane in range(len(pieces)):
        starts[lane], lengths[lane] = pieces[lane, 0] + pieces[lane, 2], pieces[lane, 3]
    count, filled = len(lanes) // _LANES, 0
    for block in range(0, count, _BLOCK):
        source = lanes[block * _LANES :]
        for i in range(_BLOCK * _LANES):
            taken[i] = gain * source[i]
        for stage in range(len(sections)):
            b1, b2, a1, a2 = sections[stage, 1], sections[stage, 2], sections[stage, 4], sections[stage, 5]
            x, y = stages[stage], stages[stage + 1]
            for i in range(_BLOCK * _LANES):
                fed = x[i + 2 * _LANES] + b1 * x[i + _LANES] + b2 * x[i]
                y[i + 2 * _LANES] = fed - a2 * y[i] - a1 * y[i + _LANES]
        for stage in range(len(stages)):
            x = stages[stage]
            for i in range(2 * _LANES):
                x[i] = x[i + _BLOCK * _LANES]
        if block < lead:
            continue
        target = done[filled * _LANES :]
        for i in range(_BLOCK * _LANES):
            target[i] = given[i]
        filled += _BLOCK
        if filled * _LANES == len(done) or block + _BLOCK == count:
            at = block + _BLOCK - filled - lead
            for first in range(0, len(pieces), NARROW):
                for time in range(0, filled, NARROW):
                    columns = transposed(done, time * _LANES + first, _LANES)
                    for offset in range(NARROW):
                        lane = first + offset
                        if at + time + NARROW <= lengths[lane]:
                            store(out, starts[lane] + at + time, columns[offset])
            for lane in range(len(pieces)):
                # What is left at the end of a piece.
                for i in range(max(lengths[lane] // NARROW * NARROW, at), min(lengths[lane], at + filled)):
                    out[starts[lane] + i] = done[(i - at) * _LANES + lane]
            filled = 0
