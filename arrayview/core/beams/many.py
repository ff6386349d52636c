"""Many beams at once, as sums of slices of oversampled channels."""

import math
from collections.abc import Iterator

import numpy as np

from arrayview.core.beams.stacker import MARGIN, Stacker
from arrayview.core.signal.shifting import oversampled
from arrayview.core.types import Array, Progress


def beam_chunks(
    stacker: Stacker, delays_s: Array, first: int, count: int, high_hz: float | None, multiple: int, progress: Progress
) -> Iterator[Array]:
    """A beam for each row of delays, in consecutive stretches that are a multiple of so many samples long.

    `high_hz`, the top of the data's band, sets how finely delays are kept: to 1/64 of its period.
    """
    rate_hz = stacker.recording.sampling_rate_hz
    # On a tiny array, neighbouring beams differ by less than that and need finer steps still.
    beam_step_s = max(float(np.median(np.abs(np.diff(delays_s, axis=0)).max(axis=1))), 1e-9)
    finest_s = min(1 / (32 * min(high_hz or rate_hz, rate_hz / 2)), beam_step_s)
    factor = min(math.ceil(1 / (finest_s * rate_hz)), 32)
    whole, fraction = np.divmod(np.rint(delays_s * rate_hz * factor).astype(np.int64), factor)
    chunk = math.ceil(min(8192, 8_000_000 // len(delays_s)) / multiple) * multiple
    rim = stacker.setting.gate // 2
    for at in range(0, count, chunk):
        progress(at / count)
        size = min(chunk, count - at)
        yield _stack_chunk(stacker, first + at - rim, size + 2 * rim, whole, fraction, factor)[:, rim : rim + size]


def _stack_chunk(stacker: Stacker, first: int, count: int, whole: Array, fraction: Array, factor: int) -> Array:
    sums: list[Array] = []
    counts: Array | int = whole.shape[1]
    origins = [round(layer.position(stacker.recording.start_s)) + first for layer in stacker.layers]
    for channel, (shifts, phases) in enumerate(zip(whole.T, fraction.T, strict=True)):
        lead = int(shifts.min()) - MARGIN
        fine = [
            oversampled(layer.samples[channel], origin + lead, count + int(shifts.max()) - lead + MARGIN, factor)
            for layer, origin in zip(stacker.layers, origins, strict=True)
        ]
        places = list(zip(phases.tolist(), (shifts - lead).tolist(), strict=True))
        terms, missing = stacker.terms(fine, slice(channel, channel + 1))
        sums = sums or [np.zeros((len(whole), count), dtype=term.dtype) for term in terms]
        for totals, term in zip(sums, terms, strict=True):
            for total, (phase, at) in zip(totals, places, strict=True):
                total += term[phase, at : at + count]
        if missing.any():
            counts = counts - np.array([missing[phase, at : at + count] for phase, at in places], dtype=np.int16)
    return stacker.combine(sums, counts)
