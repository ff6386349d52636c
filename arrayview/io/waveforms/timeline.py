"""Look up extents by time and channel without going through all of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from arrayview.core.intervals import Interval, merged
from arrayview.core.pauses import PAUSE_S
from arrayview.core.spans import Window
from arrayview.core.types import Array
from arrayview.io.waveforms.headers import Extent


def by_channel(extents: Iterable[Extent]) -> dict[str, list[Extent]]:
    """Each channel's extents, in the order given."""
    grouped: dict[str, list[Extent]] = defaultdict(list)
    for extent in extents:
        grouped[extent.channel_id].append(extent)
    return dict(grouped)


def coverage_of(extents: list[Extent]) -> dict[str, list[Interval]]:
    """By channel, the times at which it has samples."""
    return {
        name: merged(((e.start_s, e.end_s + 1 / e.sampling_rate_hz) for e in own), 0.5 / own[0].sampling_rate_hz)
        for name, own in by_channel(extents).items()
    }


class Timeline:
    """Extents in order of time. `ids` are their channels, and `rates_hz` each channel's first sampling rate."""

    def __init__(self, extents: Iterable[Extent]) -> None:
        self._extents = sorted(extents, key=lambda extent: extent.start_s)
        self._starts_s = np.array([extent.start_s for extent in self._extents])
        self._ends_s = np.array([extent.end_s for extent in self._extents])
        self._reached_s = np.maximum.accumulate(self._ends_s)
        channels = by_channel(self._extents)
        self.ids = sorted(channels)
        self.rates_hz = {name: own[0].sampling_rate_hz for name, own in channels.items()}
        self._runs_s = {
            name: _merged(
                np.array([(extent.start_s, extent.end_s + 1 / extent.sampling_rate_hz) for extent in own]),
                0.5 / self.rates_hz[name],
            )
            for name, own in channels.items()
        }
        self._stretches: dict[tuple[str, ...], list[Window]] = {}

    def within(self, window: Window) -> list[Extent]:
        """The extents that reach into a window, in order of their starts."""
        first = int(np.searchsorted(self._reached_s, window.start_s))
        end = int(np.searchsorted(self._starts_s, window.end_s, "right"))
        return [self._extents[first + at] for at in np.flatnonzero(self._ends_s[first:end] >= window.start_s)]

    def stretches(self, ids: Sequence[str]) -> list[Window]:
        """The times in which any of these channels has data, parted wherever all pause for `PAUSE_S`."""
        if (key := tuple(ids)) not in self._stretches:
            runs_s = np.concatenate([self._runs_s[name] for name in ids])
            spans_s = _merged(runs_s[np.argsort(runs_s[:, 0])], PAUSE_S)
            self._stretches[key] = [Window.between(start_s, end_s) for start_s, end_s in spans_s.tolist()]
        return list(self._stretches[key])

    def coverage(self, channel_id: str, window: Window, bins: int) -> Array:
        """The share of each of `bins` equal parts of a window in which a channel has data."""
        runs_s = self._runs_s[channel_id] - window.start_s
        lengths_s = runs_s[:, 1] - runs_s[:, 0]
        after_s = np.cumsum(lengths_s)
        so_far_s = np.column_stack([after_s - lengths_s, after_s])
        at_edges_s = np.interp(np.linspace(0, window.length_s, bins + 1), runs_s.ravel(), so_far_s.ravel())
        return np.clip(np.round(np.diff(at_edges_s) * bins / window.length_s, 6), 0, 1)


def _merged(spans_s: Array, pause_s: float) -> Array:
    """Rows of start and end, in order of their starts, joined across any pause up to this long."""
    reached_s = np.maximum.accumulate(spans_s[:, 1])
    breaks = np.flatnonzero(spans_s[1:, 0] - reached_s[:-1] > pause_s)
    return np.column_stack([spans_s[np.append(0, breaks + 1), 0], reached_s[np.append(breaks, -1)]])
