"""Faults that can be seen in one channel's raw samples, without comparing it with others."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise

import numpy as np

from arrayview.core.signal.gridding import Piece
from arrayview.core.types import Array

#: The full scale, in counts, of digitisers with 12, 16 and 24 bits.
_FULL_SCALES = (2**11, 2**15, 2**23)
_BLOCK = 16
#: A long trace is searched in parts of this many samples, which stay in the processor's cache.
_PART = 65536
#: A spike's step is this many times any other step near it, and this many times the usual largest step of a block.
_SPIKE_OVER_NEIGHBOURS, _SPIKE_OVER_USUAL = 8, 20


def sample_faults(pieces: Sequence[Piece]) -> tuple[str, ...]:
    """Return the flags that a channel's pieces of data earn.

    They are "dead" if it never changes, "clipped" if it rests at its extreme again and again, "spiky" if it has jumps
    that no ground motion makes, and "overlaps" if two pieces give different values for the same time.
    """
    parts = [p.samples[np.isfinite(p.samples)] if p.samples.dtype.kind == "f" else p.samples for p in pieces]
    samples = parts[0] if len(parts) == 1 else np.concatenate(parts or [np.empty(0)])
    if len(samples) == 0 or (low := samples.min()) == (high := samples.max()):
        return ("dead",)
    is_clipped = _is_clipped(samples, float(low), float(high))
    is_spiky = any(_has_spikes(part, float(high) - float(low)) for part in parts)
    faults = {"clipped": is_clipped, "spiky": is_spiky, "overlaps": _disagree(pieces)}
    return tuple(flag for flag, holds in faults.items() if holds)


def _disagree(pieces: Sequence[Piece]) -> bool:
    """Whether pieces give different values for the same stretch of time, as after a jump of the clock."""
    for first, second in pairwise(sorted(pieces, key=lambda piece: piece.start_s)):
        number = round(float(first.numbers_at(np.array(second.start_s - first.start_s))))
        shared = first.samples[number:][: len(second.samples)]
        if len(shared) > 2 and first.sampling_rate_hz == second.sampling_rate_hz:
            pair = np.array([shared, second.samples[: len(shared)]], dtype=float)
            pair = pair[:, np.isfinite(pair).all(axis=0)]
            if pair.size and np.abs(pair[0] - pair[1]).max() > 0.01 * np.ptp(pair):
                return True
    return False


def _is_clipped(samples: Array, low: float, high: float) -> bool:
    for full in _FULL_SCALES:
        reached = (low == -full or high == full - 1) and -full <= low and high < full
        if reached and np.count_nonzero(samples == -full) + np.count_nonzero(samples == full - 1) >= 2:
            return True
    for limit in (low, high):
        at_limit = (samples == samples.dtype.type(limit)).nonzero()[0]
        if len(at_limit) > 3 and np.count_nonzero(np.diff(at_limit) == 1) >= 3:
            # A quiet trace of few distinct counts also repeats its extremes, but its neighbours more often.
            near_limit = np.count_nonzero(np.abs(samples - limit) < 0.05 * (high - low))
            distinct_enough = len(np.unique(samples[:: max(1, len(samples) // 4096)])) > 40
            if len(at_limit) > 0.3 * near_limit and distinct_enough:
                return True
    return False


def _steps(samples: Array) -> Array:
    values = samples.astype(np.float32)
    return np.abs(values[1:] - values[:-1])


def _has_spikes(samples: Array, spread: float) -> bool:
    """Whether the trace jumps out and back within a few samples, which an anti-alias filter would not let through.

    `spread` is at least the difference between its highest and its lowest value.
    """
    blocks = (len(samples) - 1) // _BLOCK
    if blocks < 8:
        return False
    samples, stride = samples[: blocks * _BLOCK + 1], max(1, blocks // 2048)
    # A block's first step is no larger than its largest, which clears most traces at a fraction of the cost.
    firsts = np.abs(
        samples[1 :: _BLOCK * stride].astype(np.float32) - samples[: -1 : _BLOCK * stride].astype(np.float32)
    )
    usual_first = np.partition(firsts, (len(firsts) - 1) // 2)[(len(firsts) - 1) // 2]
    if _SPIKE_OVER_USUAL * usual_first >= spread:
        return False
    parts = (_steps(samples[at : at + _PART + 1]).max() for at in range(0, len(samples) - 1, _PART))
    if all(_SPIKE_OVER_USUAL * usual_first >= largest for largest in parts):
        return False
    steps = _steps(samples)
    largest = reduce(np.maximum, steps.reshape(blocks, _BLOCK).T)
    # NumPy's median and pad cost more than all the rest for the short pieces of an archive.
    ordered = np.sort(largest[::stride])
    usual = (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2
    beside = np.concatenate([largest[2:0:-1], largest, largest[-2:-4:-1]])
    quiet_side = np.minimum(beside[:-4], beside[4:])
    suspects = np.flatnonzero((largest > _SPIKE_OVER_USUAL * usual) & (largest > _SPIKE_OVER_NEIGHBOURS * quiet_side))
    for block in suspects[np.argsort(-largest[suspects])[:50]] if usual > 0 else ():
        at = block * _BLOCK + int(steps[block * _BLOCK : (block + 1) * _BLOCK].argmax())
        near = np.sort(steps[max(at - 2 * _BLOCK, 0) : at + 2 * _BLOCK])[::-1]
        # Up to four steps may belong to the spike, and two of them are about as large as each other.
        if near[1] > 0.4 * near[0] and near[0] > _SPIKE_OVER_NEIGHBOURS * near[4]:
            return True
    return False
