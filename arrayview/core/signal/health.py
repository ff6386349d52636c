"""Faults that a channel's raw samples give away."""

from collections.abc import Sequence

import numpy as np

from arrayview.core.signal.gridding import Piece


def sample_faults(pieces: Sequence[Piece]) -> tuple[str, ...]:
    """The flags "dead" (never changes) or "clipped" (rests at its extreme value again and again)."""
    samples = np.concatenate([piece.samples[np.isfinite(piece.samples)] for piece in pieces] or [np.empty(0)])
    if len(samples) == 0 or samples.min() == samples.max():
        return ("dead",)
    low, high = float(samples.min()), float(samples.max())
    for limit in (low, high):
        at_limit = samples == limit
        flat_tops = np.count_nonzero(at_limit[1:] & at_limit[:-1])
        # A quiet trace of few distinct counts also repeats its extremes, but its neighbours more often.
        near_limit = np.count_nonzero(np.abs(samples - limit) < 0.05 * (high - low))
        distinct_enough = len(np.unique(samples[:: max(1, len(samples) // 4096)])) > 40
        if flat_tops >= 3 and np.count_nonzero(at_limit) > 0.3 * near_limit and distinct_enough:
            return ("clipped",)
    return ()
