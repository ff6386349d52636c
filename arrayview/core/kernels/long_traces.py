"""The loops that get hours of traces ready to be drawn: their band-pass, and their minima and maxima.

As in `filtering`, pieces of trace lie side by side in lanes. Here they pass one filter, forward or both ways, and are
read straight from the recording.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from arrayview.core.kernels.arrays import aligned_empty, require, require_array
from arrayview.core.kernels.compiling import compiled
from arrayview.core.kernels.vectors import (
    REGISTER,
    as_double,
    as_single,
    copy,
    fill_double,
    item,
    load,
    put,
    store,
    transpose,
)
from arrayview.core.types import Array

#: The number of pieces that are filtered side by side, and of samples that go into or out of a lane at a time.
LANES, _BLOCK = 2 * REGISTER, 64
#: Where each time begins in a block of time by lanes, and each lane in a block of lanes by time.
_TIMES, _SPACED = np.arange(_BLOCK) * LANES, np.arange(LANES) * _BLOCK
#: The loops take a piece as so many flat indices, in this order.
_COLUMNS = 6
_RUN_FIRST, _RUN_END, _FIRST, _END, _KEPT_FIRST, _KEPT_END = range(_COLUMNS)


def filter_pieces(samples: Array, pieces: Array, sections: Array, is_both_ways: bool, out: Array) -> None:
    """Filter pieces of the rows of `samples`, each from rest, and write a part of each to the same place in `out`.

    A row of `pieces` has the row in `samples` and three pairs of a first column and the one after the last: those of
    the run without gaps, of the piece, and of the part that is written. Beyond its run, a piece is the run's point
    reflection. `sections` are rows of b0, b1, b2, 1, a1, a2, and must block a constant offset.
    """
    flat, stride = _flat(samples)
    require_array("out", out, np.float32, *samples.shape, writable=True)
    require_array("pieces", pieces, np.int64, None, 7)
    require_array("sections", sections, np.float64, None, 6)
    row, run_first, run_end, first, end, kept_first, kept_end = pieces.T
    require(len(pieces) and ((row >= 0) & (row < len(samples))).all(), "A piece lies outside the rows.")
    in_order = 0 * row, run_first, kept_first, kept_end, run_end, 0 * row + samples.shape[1]
    require((np.diff(in_order, axis=0) >= 0).all(), "A part lies outside its run, or a run outside the columns.")
    require(
        ((first <= kept_first) & (kept_first < kept_end) & (kept_end <= end)).all(), "A part lies outside its piece."
    )
    reach = np.maximum(run_first - first, end - run_end)
    require((reach < run_end - run_first).all(), "A piece reaches beyond its run's reflection.")
    if len(flat) < _BLOCK:
        flat = _flat(np.resize(flat, (1, _BLOCK)))[0]
    sources, targets = (np.ascontiguousarray(pieces[:, 1:] + step * pieces[:, :1]) for step in (stride, out.shape[1]))
    lengths = end - first
    sizes = -(-np.maximum.reduceat(lengths, np.arange(0, len(pieces), LANES)) // _BLOCK) * _BLOCK * LANES
    room, (block, rows) = aligned_empty((sizes.max(),), np.float64), aligned_empty((2, _BLOCK * LANES), np.float32)
    starts, offsets, sections = np.zeros(LANES, dtype=np.int64), np.zeros(LANES), sections.copy()
    for at, size in zip(range(0, len(pieces), LANES), sizes.tolist(), strict=True):
        group, lanes = slice(at, at + LANES), room[:size]
        _read(flat, sources[group], _TIMES, starts, block, offsets, lanes)
        _run_sections(sections, 0, LANES, lanes)
        if is_both_ways:
            # The way back starts from rest at each piece's own end.
            shortest = int(lengths[group].min())
            ends = lanes.reshape(-1, LANES)[shortest:, : len(lengths[group])]
            ends[np.arange(shortest, size // LANES)[:, None] >= lengths[group]] = 0
            _run_sections(sections, size - LANES, -LANES, lanes)
        _write(lanes, targets[group], _TIMES, _SPACED, block, rows, out)


def extremes_of_fours(low: Array, high: Array, out: Array) -> None:
    """Write the minimum of every four columns of `low` into `out[0]`, and the maximum of `high` into `out[1]`.

    NaN is ignored unless all four are NaN. Columns that are left over at the end are not read.
    """
    require(low.shape == high.shape, "`low` and `high` must have one shape.")
    require(len(out) == 2 and out.ndim == 3 and out.shape[2] >= low.shape[1] // 4, "`out` has too few columns.")
    for values, sign, into in zip((low, high), (1, -1), out, strict=True):
        require_array("out", into, np.float32, len(low), None, writable=True)
        _least_of_fours(*_flat(values), low.shape[1] // 4, np.float32(sign), into)


def _flat(samples: Array) -> tuple[Array, int]:
    """The memory from a table's first value to its last, and the step from row to row. A cut needs no copy for it."""
    require(samples.dtype == np.float32 and samples.ndim == 2 and samples.size, "Expected a table of float32.")
    if samples.strides[1] != 4 or samples.strides[0] <= 0 or not samples.flags.aligned:
        samples = samples.copy()
    stride = samples.strides[0] // 4
    return as_strided(samples, ((len(samples) - 1) * stride + samples.shape[1],), (4,), writeable=False), stride


@compiled
def _read(flat: Array, pieces: Array, times: Array, starts: Array, block: Array, offsets: Array, lanes: Array) -> None:
    """Put each piece into its lane, less its first value. The lane holds anything after the piece's end."""
    for lane in range(len(pieces)):
        put(offsets, lane, _continued(flat, pieces, lane, item(pieces, _COLUMNS * lane + _FIRST)))
    for time in range(0, len(lanes) // LANES, _BLOCK):
        for lane in range(len(pieces)):
            put(starts, lane, min(max(item(pieces, _COLUMNS * lane + _FIRST) + time, 0), len(flat) - _BLOCK))
        for at in range(0, _BLOCK, REGISTER):
            for lane in range(0, LANES, REGISTER):
                transpose(flat, (starts, lane), at, block, (times, at), lane)
        for at in range(0, _BLOCK * LANES, LANES):
            store(lanes, time * LANES + at, as_double(load(block, at, LANES)) - load(offsets, 0, LANES))
        for lane in range(len(pieces)):
            row = _COLUMNS * lane
            first = item(pieces, row + _FIRST) + time
            if first < item(pieces, row + _RUN_FIRST) or first + _BLOCK > item(pieces, row + _RUN_END):
                for at in range(min(_BLOCK, item(pieces, row + _END) - first)):
                    value = _continued(flat, pieces, lane, first + at) - item(offsets, lane)
                    put(lanes, (time + at) * LANES + lane, value)


@compiled
def _continued(flat: Array, pieces: Array, lane: int, at: int) -> float:
    """A sample of a piece's run, or beyond the run's ends of its point reflection."""
    edge = min(max(at, item(pieces, _COLUMNS * lane + _RUN_FIRST)), item(pieces, _COLUMNS * lane + _RUN_END) - 1)
    return 2.0 * item(flat, edge) - item(flat, 2 * edge - at)


@compiled
def _run_sections(sections: Array, first: int, step: int, lanes: Array) -> None:
    """Filter all lanes in place, in the transposed direct form II, going from the index `first` by `step`."""
    for row in range(0, 6 * len(sections), 6):
        b0, b1 = fill_double(item(sections, row), LANES), fill_double(item(sections, row + 1), LANES)
        b2, a1 = fill_double(item(sections, row + 2), LANES), fill_double(item(sections, row + 4), LANES)
        a2, near, far = fill_double(item(sections, row + 5), LANES), fill_double(0.0, LANES), fill_double(0.0, LANES)
        for time in range(len(lanes) // LANES):
            x = load(lanes, first + time * step, LANES)
            y = b0 * x + near
            near, far = b1 * x + far - a1 * y, b2 * x - a2 * y
            store(lanes, first + time * step, y)


@compiled
def _write(lanes: Array, pieces: Array, times: Array, spaced: Array, block: Array, rows: Array, out: Array) -> None:
    """Copy the part of each piece that is kept from its lane into `out`."""
    for time in range(0, len(lanes) // LANES, _BLOCK):
        for at in range(0, _BLOCK * LANES, LANES):
            store(block, at, as_single(load(lanes, time * LANES + at, LANES)))
        for at in range(0, _BLOCK, REGISTER):
            for lane in range(0, LANES, REGISTER):
                transpose(block, (times, at), lane, rows, (spaced, lane), at)
        for lane in range(len(pieces)):
            start = item(pieces, _COLUMNS * lane + _FIRST) + time
            first = max(start, item(pieces, _COLUMNS * lane + _KEPT_FIRST))
            end = min(start + _BLOCK, item(pieces, _COLUMNS * lane + _KEPT_END))
            if first < end:
                copy(rows, lane * _BLOCK + first - start, out, first, end - first)


@compiled
def _least_of_fours(flat: Array, stride: int, count: int, sign: np.float32, out: Array) -> None:
    """With a `sign` of -1 it finds the greatest."""
    for row in range(len(out)):
        for column in range(count):
            least = sign * item(flat, row * stride + 4 * column)
            for step in range(1, 4):
                value = sign * item(flat, row * stride + 4 * column + step)
                least = value if (value < least) | (least != least) else least
            put(out, row * out.shape[1] + column, sign * least)
