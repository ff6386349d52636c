"""A recursive filter on many pieces of trace at once.

Each output sample depends on the one before, so a recursion cannot be vectorised along time. Pieces of trace are
therefore laid side by side in lanes, and the vectors run across the lanes.
"""

import numpy as np

from arrayview.core.kernels.arrays import aligned_empty, require, require_array
from arrayview.core.kernels.compiling import compiled
from arrayview.core.kernels.vectors import (
    REGISTER,
    as_double,
    as_single,
    fill,
    fill_double,
    item,
    load,
    put,
    store,
    transpose,
)
from arrayview.core.types import Array

#: The number of pieces that are filtered side by side, and of samples that pass a filter section at a time.
#: In double precision the lanes fill four registers. With more, the filter's states would not stay in the registers.
LANES, BLOCK = 2 * REGISTER, 64
#: Where each time begins in a block that is laid out as time by lanes, and each lane in one that is lanes by time.
_TIMES, _ROWS = np.arange(BLOCK) * LANES, np.arange(LANES) * BLOCK


class Lanes:
    """Pieces of trace, interleaved once so that any number of filters can be run over them.

    `samples` holds all channels end to end. A run is a stretch of it without gaps, and a piece is part of a run.
    Each row of `pieces` gives the run's first index and length, then the piece's start within the run and its length.
    The filter settles on the `lead` samples before each piece. Each `LANES` pieces in a row form a group, which takes
    as long as its longest piece.
    """

    def __init__(self, samples: Array, pieces: Array, lead: int) -> None:
        require_array("samples", samples, np.float32, None)
        require_array("pieces", pieces, np.int64, None, 4)
        require(lead >= 0 and lead % BLOCK == 0, "`lead` must be a whole number of blocks.")
        run_starts, run_lengths, starts, lengths = pieces.T
        require(((run_starts >= 0) & (run_starts <= len(samples) - run_lengths)).all(), "A run lies outside `samples`.")
        is_inside = (lengths >= 1) & (starts >= 0) & (starts <= run_lengths - lengths)
        require(is_inside.all(), "A piece is empty or lies outside its run.")
        self._lead, self._size = int(lead), len(samples)
        # Spare lanes repeat the last piece, so that the loops need no case for them.
        filled = pieces[np.minimum(np.arange(len(pieces) + -len(pieces) % LANES), len(pieces) - 1)]
        self._starts, self._lengths = filled[:, 0] + filled[:, 2], filled[:, 3].copy()
        self._shortest = self._lengths.reshape(-1, REGISTER).min(axis=1)
        # The time at which each group begins among the lanes, and then the end of the last.
        longest = self._lengths.reshape(-1, LANES).max(axis=1)
        self._groups = np.append(0, np.cumsum(lead + longest + -longest % BLOCK))
        self._lanes = aligned_empty((int(self._groups[-1]) * LANES,), np.float32)
        self._block, self._done = aligned_empty((BLOCK, LANES), np.float64), aligned_empty((BLOCK, LANES), np.float32)
        _interleave(samples, filled, self._groups, self._lead, _ROWS, _TIMES, self._done, self._lanes)

    def filter_into(self, out: Array, sections: Array) -> None:
        """Filter causally, and write each piece to the place in `out` that it had in `samples`.

        `sections` are SciPy's second-order sections, rows of b0, b1, b2, 1, a1, a2, each of which gives
        y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2]. They must block a constant offset.
        A section with b1 = 0 and b2 = -b0 takes half the work.
        """
        require_array("out", out, np.float32, self._size, writable=True)
        require_array("sections", sections, np.float64, None, 6)
        require(len(sections), "`sections` must not be empty.")
        places = self._starts, self._lengths, self._shortest, _TIMES
        room = np.empty((len(sections), 2, LANES)), self._block, self._done
        _filter(self._lanes, self._groups, self._lead, sections, *places, *room, out)


@compiled
def _interleave(
    samples: Array, pieces: Array, groups: Array, lead: int, rows: Array, times: Array, block: Array, lanes: Array
) -> None:
    """Each lane gets its piece from `lead` samples before it on, less the first of those values, and then zeros.

    Before its start, a run is continued by point reflection. That keeps value and slope, and so makes no transient.
    """
    for group in range(len(groups) - 1):
        for time in range(item(groups, group), item(groups, group + 1), BLOCK):
            for lane in range(LANES):
                piece = 4 * (group * LANES + lane)
                run, last, start = item(pieces, piece), item(pieces, piece + 1) - 1, item(pieces, piece + 2)
                first, stop, twice = start - lead, start + item(pieces, piece + 3), 2 * item(samples, run)
                offset = item(samples, run + min(abs(first), last))
                offset, first = twice - offset if first < 0 else offset, first + time - item(groups, group)
                if (first >= 0) & (first + BLOCK <= stop):
                    store(block, lane * BLOCK, load(samples, run + first, BLOCK) - fill(offset, BLOCK))
                    continue
                for at in range(first, first + BLOCK):
                    value = item(samples, run + min(abs(at), last))
                    put(block, lane * BLOCK + at - first, ((twice - value if at < 0 else value) - offset) * (at < stop))
            for at in range(0, BLOCK, REGISTER):
                for lane in range(0, LANES, REGISTER):
                    transpose(block, (rows, lane), at, lanes, (times, at), time * LANES + lane)


@compiled
def _filter(
    lanes: Array, groups: Array, lead: int, sections: Array, starts: Array, lengths: Array, shortest: Array,
    times: Array, states: Array, block: Array, done: Array, out: Array,
) -> None:  # fmt: skip
    """A block passes the sections in turn, in float64 and the direct form II. Their b0 are applied last, together."""
    last, gain = len(sections) - 1, 1.0
    for stage in range(last + 1):
        gain *= item(sections, 6 * stage)
    for group in range(len(groups) - 1):
        for at in range(0, 2 * LANES * (last + 1), LANES):
            store(states, at, fill_double(0, LANES))
        for first in range(item(groups, group), item(groups, group + 1), BLOCK):
            for stage in range(last + 1):
                row, state = 6 * stage, 2 * LANES * stage
                b1, b2 = item(sections, row + 1) / item(sections, row), item(sections, row + 2) / item(sections, row)
                a1, a2 = fill_double(item(sections, row + 4), LANES), fill_double(item(sections, row + 5), LANES)
                near, far = load(states, state, LANES), load(states, state + LANES, LANES)
                for at in range(0, BLOCK * LANES, LANES):
                    x = load(block, at, LANES) if stage else as_double(load(lanes, first * LANES + at, LANES))
                    now = x - a2 * far - a1 * near
                    if (b1 == 0) & (b2 == -1):
                        y = now - far
                    else:
                        y = now + fill_double(b1, LANES) * near + fill_double(b2, LANES) * far
                    near, far = now, near
                    if stage == last:
                        store(done, at, as_single(y * fill_double(gain, LANES)))
                    else:
                        store(block, at, y)
                store(states, state, near)
                store(states, state + LANES, far)
            time = first - item(groups, group) - lead
            for lane in range(0, LANES if time >= 0 else 0, REGISTER):
                piece = group * LANES + lane
                if time + BLOCK <= item(shortest, piece // REGISTER):
                    for at in range(0, BLOCK, REGISTER):
                        transpose(done, (times, at), lane, out, (starts, piece), time + at)
                    continue
                for each in range(REGISTER):
                    for at in range(min(item(lengths, piece + each) - time, BLOCK)):
                        put(out, item(starts, piece + each) + time + at, item(done, at * LANES + lane + each))
