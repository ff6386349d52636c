"""One beam: delay and sum (Schweitzer et al. 2002, equation 9.5)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from arrayview.core.beams.stacks import Stack
from arrayview.core.recording import Recording, obspy_trace
from arrayview.core.signal.shifting import shifted_rows
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Window
from arrayview.core.types import Array, Progress, frozen, no_progress

#: Samples kept either side of a chunk, so that instantaneous phases are right up to its edges.
MARGIN = 512


@dataclass(frozen=True, eq=False)
class Beam:
    """The stacked trace, timed at the reference point. NaN where no channel has data."""

    samples: Array
    start_s: float
    sampling_rate_hz: float
    slowness: Slowness
    stack: Stack
    channels: tuple[str, ...]
    unit: str

    @property
    def span(self) -> Window:
        return Window(self.start_s, len(self.samples) / self.sampling_rate_hz)

    def to_obspy(self) -> Any:
        """An ObsPy `Trace` of station BEAM, masked in gaps."""
        network, _, _, code = self.channels[0].split(".", 3)
        return obspy_trace(f"{network}.BEAM..{code}", self.samples, self.start_s, self.sampling_rate_hz)


def sample_range(recording: Recording, window: Window | None) -> tuple[int, int]:
    """The first sample in a window and their number, as far as the recording reaches."""
    total = recording.samples.shape[1]
    if window is None:
        return 0, total
    first = max(0, math.ceil(recording.position(window.start_s) - 1e-3))
    end = min(total, math.ceil(recording.position(window.end_s) - 1e-3))
    if end <= first:
        raise recording.outside_error(window)
    return first, end - first


def form_beam(
    recording: Recording,
    slowness: Slowness,
    stack: Stack,
    window: Window | None = None,
    progress: Progress = no_progress,
) -> Beam:
    """At each time, the stack of those channels that have data then."""
    first, count = sample_range(recording, window)
    shifts = recording.geometry.delays_s(slowness) * recording.sampling_rate_hz
    chunk = max(4096, 2**21 // len(shifts))
    out = np.empty(count, dtype=np.float32)
    for at in range(0, count, chunk):
        progress(at / count)
        size = min(chunk, count - at)
        rows = shifted_rows(recording.samples, first + at - MARGIN + shifts, size + 2 * MARGIN)
        sums = [term.sum(axis=0) for term in stack.terms(rows)]
        out[at : at + size] = stack.combine(sums, (~np.isnan(rows)).sum(axis=0))[MARGIN:-MARGIN]
    start_s = recording.start_s + first / recording.sampling_rate_hz
    return Beam(
        frozen(out, np.float32), start_s, recording.sampling_rate_hz, slowness, stack, recording.ids, recording.unit
    )
