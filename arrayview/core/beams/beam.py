"""Form one beam: delay each channel for a slowness, and stack them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from arrayview.core.beams.stacker import MARGIN, Stacker
from arrayview.core.beams.stacks import STACKS, Stack
from arrayview.core.components import Components
from arrayview.core.geometry import Place
from arrayview.core.presenting import Presentable
from arrayview.core.recording import Recording, obspy_trace
from arrayview.core.signal.filters import analytic
from arrayview.core.signal.shifting import shifted_rows
from arrayview.core.signal.spectral import Spectrogram, spectrogram
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Window
from arrayview.core.types import Array, Progress, frozen, no_progress

_SAC_IDEP = {"nm": 6, "nm/s": 7, "nm/s²": 8}


@dataclass(frozen=True, eq=False)
class Beam(Presentable):
    """A stacked trace, timed at the array's reference point. Its samples are NaN where no channel has data.

    `reference` is that point, or None for an array on a local grid.
    """

    samples: Array
    start_s: float
    sampling_rate_hz: float
    slowness: Slowness
    stack: Stack
    channels: tuple[str, ...]
    unit: str
    reference: Place | None = None

    @property
    def span(self) -> Window:
        """The time that the samples cover."""
        return Window(self.start_s, len(self.samples) / self.sampling_rate_hz)

    def spectrogram(self, length_s: float, max_columns: int = 2000) -> Spectrogram:
        """The beam's power density along time, from segments of `length_s`, in at most about `max_columns` columns."""
        return spectrogram(self.samples, self.start_s, self.sampling_rate_hz, length_s, max_columns)

    def to_obspy(self) -> Any:
        """An ObsPy `Trace` of station BEAM, masked in gaps.

        Its SAC header has the reference point (`stla`, `stlo`), the backazimuth (`baz` and `user0`), the slowness in
        s/km (`user1`), the number of channels (`user2`), and the unit (`idep`) where SAC has a code for it.
        """
        network, _, _, code = self.channels[0].split(".", 3)
        trace = obspy_trace(f"{network}.BEAM..{code}", self.samples, self.start_s, self.sampling_rate_hz)
        backazimuth_deg = self.slowness.backazimuth_deg
        # With `lcalda`, SAC would overwrite the backazimuth as soon as an event is added.
        header: dict[str, Any] = {"baz": backazimuth_deg, "lcalda": False}
        header |= {"user0": backazimuth_deg, "user1": self.slowness.s_per_km, "user2": len(self.channels)}
        header |= {"kuser0": "baz_deg", "kuser1": "s_per_km", "kuser2": "channels"}
        if self.reference:
            header |= {"stla": self.reference.latitude, "stlo": self.reference.longitude}
        if self.unit in _SAC_IDEP:
            header["idep"] = _SAC_IDEP[self.unit]
        trace.stats.sac = header
        return trace


def sample_range(recording: Recording, window: Window | None) -> tuple[int, int]:
    """The index of a window's first sample and the number of its samples, cut to the recording. None means all."""
    total = recording.total_count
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
    *,
    components: Components | None = None,
) -> Beam:
    """Steer a recording to a slowness and stack its channels, over a window or else over the whole recording.

    The linear beam is b(t) = mean_j x_j(t + τ_j), where the delay τ_j is positive for a site that the wave reaches
    after the reference point (Schweitzer et al. 2002, eq. 9.5). Other stacks replace the mean, as `Stack` describes. At
    each time, only the channels that have data count.

    `components`, filtered alike, are needed by three-component stacks. The result's stack has its defaults filled in.
    """
    first, count = sample_range(recording, window)
    stacker = Stacker.of(stack, recording, window or recording.span, slowness.s_per_km, components)
    recording, rate_hz = stacker.recording, recording.sampling_rate_hz
    shifts = recording.geometry.delays_s(slowness) * rate_hz
    chunk = max(4096, 2**21 // len(shifts))
    rule = STACKS[stack.name]
    margin = MARGIN if rule.needs_quadrature or "gate_s" in rule.uses else 0
    out = np.empty(count, dtype=np.float32)
    for at in range(0, count, chunk):
        progress(at / count)
        size = min(chunk, count - at)
        positions = first + at - margin + shifts
        traces = [
            shifted_rows(layer.samples, layer.position(recording.start_s) + positions, size + 2 * margin)
            for layer in stacker.layers
        ]
        if rule.needs_quadrature:
            traces.append(analytic(traces[0]).imag)
        terms, missing = stacker.terms(traces, slice(None))
        counts = (~missing).sum(axis=0) if missing.any() else len(missing)
        out[at : at + size] = stacker.combine([term.sum(axis=0) for term in terms], counts)[margin : margin + size]
    start_s = recording.start_s + first / rate_hz
    samples, reference = frozen(out, np.float32), recording.geometry.reference
    return Beam(samples, start_s, rate_hz, slowness, stacker.stack, recording.ids, recording.unit, reference)
