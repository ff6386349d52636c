"""An array's channels on one time grid."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any, Self

import numpy as np

from arrayview.core.channel_codes import is_pressure
from arrayview.core.errors import InputError, listing
from arrayview.core.geometry import Geometry
from arrayview.core.instrument import Instrument, plain_unit, unit_in_band
from arrayview.core.presenting import Presentable
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, frozen

#: The flags that say what was done to a channel, not what is wrong with it.
NOTES = frozenset({"resampled", "flipped", "shifted"})


@dataclass(frozen=True)
class Channel:
    """One row of a recording.

    Attributes:
        id: NET.STA.LOC.CHA.
        flags: Single words: faults such as "dead", "clipped" or "gaps", or the `NOTES`.
        instrument: The response that the samples have, if it is known.
        later_instruments: Where the sensor was exchanged within the recording, each time with the new response.
        is_turned: The reader has turned it over, because its metadata say that it is positive down or reversed.
    """

    id: str
    flags: tuple[str, ...] = ()
    instrument: Instrument | None = None
    later_instruments: tuple[tuple[float, Instrument | None], ...] = field(default=(), repr=False)
    is_turned: bool = field(default=False, repr=False, compare=False)

    @property
    def is_pressure(self) -> bool:
        """Whether its code is that of a barometer, microphone or hydrophone."""
        return is_pressure(self.id)

    def instrument_at(self, time_s: float) -> Instrument | None:
        """The response at a time."""
        return next((each for start_s, each in reversed(self.later_instruments) if start_s <= time_s), self.instrument)


def matches(channel_id: str, patterns: Collection[str]) -> bool:
    """Whether a glob fits NET.STA.LOC.CHA, in any letter case. A glob without dots may name the station."""
    if not patterns:
        return False
    name = channel_id.upper()
    station = name.split(".")[1] if "." in name else name
    return any(
        fnmatchcase(name, glob) or ("." not in glob and fnmatchcase(station, glob)) for glob in map(str.upper, patterns)
    )


@dataclass(frozen=True, eq=False)
class Recording(Presentable):
    """Samples as float32, one row a channel and NaN in gaps. Row i was recorded at `geometry.sites[i]`.

    `unit` is "counts", "nm", "nm/s", "nm/s²" or "Pa". Where only the gain was removed and the response is far from
    flat in the band of the samples (the array's default band, until they are filtered), it names the one frequency
    at which it is true, as in "nm/s at 1 Hz". `warnings` say what was left out, assumed or overruled in reading.
    """

    samples: Array
    start_s: float
    sampling_rate_hz: float
    channels: tuple[Channel, ...]
    geometry: Geometry
    unit: str = "counts"
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", frozen(self.samples, np.float32))
        if not len(self.samples) == len(self.channels) == len(self.geometry):
            raise ValueError("A recording needs one row of samples and one site for each channel.")

    def __repr__(self) -> str:
        return f"<Recording of {len(self.channels)} channels at {self.sampling_rate_hz:g} Hz, {self.span}>"

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """NET.STA.LOC.CHA of each row."""
        return tuple(channel.id for channel in self.channels)

    @property
    def total_count(self) -> int:
        """The number of samples of each channel."""
        return int(self.samples.shape[1])

    @property
    def span(self) -> Window:
        """From the first sample to one interval after the last."""
        return Window(self.start_s, self.total_count / self.sampling_rate_hz)

    @property
    def stretches(self) -> "tuple[Recording, ...]":
        """The parts between pauses that are too long to hold in memory. Without any, it is the whole recording."""
        return (self,)

    @property
    def is_pressure(self) -> bool:
        """Whether the channels record pressure, by their unit or else by their codes."""
        return plain_unit(self.unit) == "Pa" or all(channel.is_pressure for channel in self.channels)

    @cached_property
    def _instruments(self) -> frozenset[Instrument | None]:
        live = [channel for channel in self.channels if "dead" not in channel.flags]
        later = (instrument for channel in live for _, instrument in channel.later_instruments)
        return frozenset([*(channel.instrument for channel in live), *later])

    def unit_in(self, band: Band | None) -> str:
        """The unit to show beside amplitudes in a band. Without a band, it is `unit`."""
        if band is None or self.unit == "counts":
            return self.unit
        high_hz = min(band.high_hz, 0.4 * self.sampling_rate_hz)
        return unit_in_band(self.unit, self._instruments, min(band.low_hz, high_hz), high_hz)

    def position(self, time_s: float) -> float:
        """A time as a fractional sample number."""
        return (time_s - self.start_s) * self.sampling_rate_hz

    def sample_count(self, length_s: float) -> int:
        """How many samples a length of time holds; at least one."""
        return max(1, round(length_s * self.sampling_rate_hz))

    def take(self, indices: Sequence[int] | Array) -> Self:
        """Some of the channels, about the same reference point."""
        chosen = [int(i) for i in indices]
        if chosen == list(range(len(self.channels))):
            return self
        channels, geometry = tuple(self.channels[i] for i in chosen), self.geometry.take(chosen)
        return self._with_rows(lambda samples: samples[chosen], channels=channels, geometry=geometry)

    def _with_rows(self, change: Callable[[Array], Array], **changes: Any) -> Self:
        return replace(self, samples=change(self.samples), **changes)

    def select(self, *patterns: str) -> Self:
        """The channels that fit any of the globs, about their own centroid."""
        indices = [i for i, channel in enumerate(self.channels) if matches(channel.id, patterns)]
        if not indices:
            raise InputError(f"No channel fits {' or '.join(patterns)}. There are {listing(self.ids)}.")
        return self._recentred(indices)

    def live(self) -> Self:
        """The channels that are not dead, about their own centroid."""
        indices = [i for i, channel in enumerate(self.channels) if "dead" not in channel.flags]
        if not indices:
            raise InputError(f"All channels are dead: {listing(self.ids)}.")
        return self if len(indices) == len(self.channels) else self._recentred(indices)

    def about(self, code: str) -> Self:
        """The live channels, with one of their sites as the reference point."""
        live = self.live()
        sites = live.geometry.sites
        if not (chosen := [site for site in sites if site.code == code]):
            raise InputError(f"There is no live site {code}. There are {listing(live.geometry.codes)}.")
        return replace(live, geometry=Geometry.of(sites, chosen[:1]))

    def _recentred(self, indices: Sequence[int]) -> Self:
        chosen = self.take(indices)
        return replace(chosen, geometry=Geometry.of(chosen.geometry.sites))

    def flipped(self, ids: Collection[str]) -> Self:
        """With the polarity of these channels reversed."""
        if not ids:
            return self
        signs = np.array([-1 if channel.id in ids else 1 for channel in self.channels], dtype=np.float32)
        return self._with_rows(lambda samples: samples * signs[:, None])

    def flip_warnings(self, ids: Collection[str]) -> tuple[str, ...]:
        """A warning if the user flips any of these channels although the reader has turned it over already."""
        twice = [channel.id for channel in self.channels if channel.is_turned and channel.id in ids]
        cause = "Turned over twice, by their metadata and by a flip. Remove the flip, unless the metadata are wrong"
        return (f"{cause}: {listing(twice)}.",) if twice else ()

    def cut(self, window: Window) -> "Recording":
        """The samples that cover a window, as far as the recording does. Nothing is copied."""
        first, end = self._covering(window)
        return replace(self, samples=self.samples[:, first:end], start_s=self.start_s + first / self.sampling_rate_hz)

    def _covering(self, window: Window) -> tuple[int, int]:
        first = max(0, math.floor(self.position(window.start_s)))
        end = min(self.total_count, math.ceil(self.position(window.end_s)) + 1)
        if end <= first:
            raise self.outside_error(window)
        return first, end

    def require_inside(self, window: Window) -> None:
        """Refuse a window that sticks out by more than its taper would hide."""
        if self.span.overlap(window) is None:
            raise self.outside_error(window)
        if not self.span.padded(0.05 * window.length_s).covers(window):
            raise InputError(f"The window {window} reaches beyond the recording, which runs from {self.span}.")

    def outside_error(self, window: Window) -> InputError:
        """The error to raise for a window that lies outside the recording."""
        return InputError(f"The window {window} lies outside the recording, which runs from {self.span}.")

    def to_obspy(self) -> Any:
        """An ObsPy `Stream`, split at the gaps."""
        from obspy import Stream

        stream = Stream()
        stretches = self.stretches
        for row, name in enumerate(self.ids):
            for stretch in stretches:
                stream += obspy_trace(name, stretch.samples[row], stretch.start_s, self.sampling_rate_hz).split()
        return stream


def obspy_trace(channel_id: str, samples: Array, start_s: float, sampling_rate_hz: float) -> Any:
    """An ObsPy `Trace`, masked where the samples are NaN."""
    from obspy import Trace, UTCDateTime

    header = dict(zip(("network", "station", "location", "channel"), channel_id.split(".", 3), strict=True))
    data = np.ma.masked_invalid(samples) if np.isnan(samples).any() else samples.copy()
    return Trace(data, {**header, "starttime": UTCDateTime(start_s), "sampling_rate": sampling_rate_hz})
