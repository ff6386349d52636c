"""The picture of many hours of traces, which is ready long before their filtered samples are."""

import math
from dataclasses import dataclass

import numpy as np

from arrayview.core.signal.long_traces import filtered_extremes, suits_loops
from arrayview.core.signal.pyramid import Pyramid
from arrayview.core.spans import Window
from arrayview.core.types import Progress
from arrayview.gui.engine.shared_requests import TracesRequest

#: Fewer samples in view than this are filtered and kept in about the time that their outline takes.
_LEAST_SAMPLES = 12_000_000
#: An outline has at least so many steps in view, which is several for each pixel.
_LEAST_STEPS = 16_000


@dataclass(frozen=True, eq=False)
class Outline:
    """The minima and maxima of the filtered traces in steps from `start_s`, of which there are `rate_hz` a second.

    They are the very ones that the filtered traces are painted from, so the picture stays the same when those come.
    """

    pyramid: Pyramid
    start_s: float
    rate_hz: float


@dataclass(frozen=True)
class OutlineRequest:
    """The outline of the traces that a request will give, in steps of 4**level samples."""

    traces: TracesRequest
    level: int

    def run(self, progress: Progress) -> Outline:
        """Filter one channel after the other, and keep only the extremes."""
        near, band = self.traces.near(), self.traces.band
        assert band
        kept = near.cut(self.traces.span)
        first = round(near.position(kept.start_s))
        extremes = filtered_extremes(near, band, slice(first, first + kept.total_count), self.level, progress)
        is_flipped = np.array([name in self.traces.flipped for name in near.ids])
        extremes[:, is_flipped] = -extremes[::-1, is_flipped]
        return Outline(Pyramid.of_extremes(*extremes), kept.start_s, kept.sampling_rate_hz / 4**self.level)


def outline_request(traces: TracesRequest, view: Window) -> OutlineRequest | None:
    """The request for a view, or None if so little is in view that the traces themselves come soon enough."""
    recording = traces.recording
    count = recording.sample_count((view.overlap(traces.span) or Window(0, 1)).length_s)
    if count * len(recording.channels) < _LEAST_SAMPLES or count < 16 * _LEAST_STEPS:
        return None
    if traces.band is None or not suits_loops(recording, traces.band):
        return None
    return OutlineRequest(traces, int(math.log(count / _LEAST_STEPS, 4)))
