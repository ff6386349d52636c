"""The slowness map of each window of a track: the frames of an f-k movie (Rost & Thomas 2002, section 3.6)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from arrayview.core.components import Components
from arrayview.core.errors import InputError
from arrayview.core.estimation.analysis import analyse, estimator_input
from arrayview.core.estimation.fk import map_of
from arrayview.core.estimation.maps import SlownessMap
from arrayview.core.estimation.spectra import steered_spectra
from arrayview.core.estimation.track import SlownessTrack
from arrayview.core.presenting import Presentable
from arrayview.core.recording import Recording
from arrayview.core.types import Array, frozen

MAX_VALUES = 250_000_000


@dataclass(frozen=True, eq=False)
class Movie(Presentable):
    """The slowness map of every window of a track.

    `power` is frames by north by east, in half precision to save memory. A window without a result has zeros.
    """

    track: SlownessTrack
    power: Array

    def __len__(self) -> int:
        return len(self.power)

    def frame(self, index: int) -> SlownessMap:
        """The slowness map of the track's window of this index."""
        return SlownessMap(self.track.grid, frozen(self.power[index], np.float32))


def frame_of(
    filtered: Recording, track: SlownessTrack, index: int, *, components: Components | None = None
) -> SlownessMap:
    """Compute the slowness map of one window of a track, from the data that made the track.

    For f-k the track's peak is reused, so a frame needs no search and is quick enough to follow a slider.
    """
    peak, window, grid = track.peak(index), track.window(index), track.grid
    if peak is None:
        return SlownessMap(grid, frozen(np.zeros((grid.points, grid.points)), np.float32))
    if track.method != "fk" or track.channel_counts[index] < len(track.channels):
        measure = partial(analyse, sources=track.sources, components=components, levels="recorded", may_be_line=True)
        return measure(filtered, window, track.band, grid, track.method).map
    data = estimator_input(filtered, window, track.band, grid, track.method, None)
    return map_of(data, steered_spectra(data, peak.slowness), grid)


def empty_frames(track: SlownessTrack) -> Array:
    """Zeros for a movie of the track to be written into. More than `MAX_VALUES` in all raise an `InputError`."""
    points = track.grid.points
    if len(track) * points**2 > MAX_VALUES:
        raise InputError(f"A movie on this grid has {MAX_VALUES // points**2:,} frames at most. Use a longer step.")
    return np.zeros((len(track), points, points), dtype=np.float16)
