"""The requests behind the trace panel's own results. They run in worker threads."""

import math
from dataclasses import dataclass

import numpy as np

from arrayview.core.earth.phases import Phase, Prediction
from arrayview.core.earth.site_times import site_times_s
from arrayview.core.geometry import Geometry
from arrayview.core.recording import Recording
from arrayview.core.signal.long_traces import filter_for
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, Progress
from arrayview.io.waveforms.dataset import Dataset
from arrayview.io.waveforms.selection import Selection

_OVERVIEW_COLUMNS, _OVERVIEW_CHANNELS = 2048, 5
_COVERAGE_BINS = 1500


@dataclass(frozen=True)
class OverviewRequest:
    """The median amplitude of a few channels, in equal steps through the whole recording."""

    recording: Recording
    band: Band | None

    def run(self, progress: Progress) -> Array:
        """Filter those channels one at a time, which needs little memory."""
        recording, band = self.recording, self.band
        count = recording.samples.shape[1]
        starts = np.linspace(0, count, min(_OVERVIEW_COLUMNS, count), endpoint=False).astype(int)
        live = [row for row, channel in enumerate(recording.channels) if "dead" not in channel.flags] or [0]
        rows = live[:: math.ceil(len(live) / _OVERVIEW_CHANNELS)]
        run_filter, sizes = filter_for(recording), []
        for done, row in enumerate(rows):
            progress(done / len(rows))
            sizes.append(np.fmax.reduceat(np.abs(run_filter(recording.take([row]), band).samples[0]), starts))
        return np.median(np.nan_to_num(sizes), axis=0)


@dataclass(frozen=True)
class SiteTimesRequest:
    """The time of each predicted phase at each site."""

    geometry: Geometry
    prediction: Prediction

    def run(self, progress: Progress) -> dict[Phase, Array]:
        """Trace the rays across the array."""
        return site_times_s(self.geometry, self.prediction)


@dataclass(frozen=True)
class CoverageRequest:
    """Channels by time: the share of each step of an archive that has data."""

    dataset: Dataset
    selection: Selection
    span: Window

    def run(self, progress: Progress) -> Array:
        """Go through the index of the files."""
        return np.array(list(self.dataset.coverage(self.selection, self.span, _COVERAGE_BINS).values()))
