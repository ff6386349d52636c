"""Beaman: beam power over slowness, backazimuth and time (King et al. 1976; Rost & Thomas 2002, section 3.8)."""

import math
from dataclasses import dataclass

import numpy as np

from arrayview.core.beams.beam import sample_range
from arrayview.core.beams.many import beam_chunks
from arrayview.core.beams.stacker import Stacker
from arrayview.core.beams.stacks import Stack
from arrayview.core.components import Components
from arrayview.core.errors import InputError, require_positive
from arrayview.core.geometry import Geometry
from arrayview.core.presenting import Presentable
from arrayview.core.recording import Recording
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Window
from arrayview.core.types import Array, Progress, frozen, no_progress

MAX_BEAMS = 40_000
MAX_VALUES = 200_000_000


@dataclass(frozen=True)
class Fan:
    """A polar grid of steerings. Each axis is given as its first value, its last value and the number of values."""

    backazimuths_deg: tuple[float, float, int]
    slownesses_s_per_km: tuple[float, float, int]

    def __post_init__(self) -> None:
        for first, last, count in (self.backazimuths_deg, self.slownesses_s_per_km):
            if not (math.isfinite(first) and first < last < math.inf and count >= 2):
                raise InputError("Beaman needs finite, rising ranges of backazimuth and slowness.")
        if self.slownesses_s_per_km[0] < 0 or self.backazimuths_deg[2] * self.slownesses_s_per_km[2] > MAX_BEAMS:
            raise InputError(f"Beaman takes slownesses from zero up, and {MAX_BEAMS:,} beams at most.")

    @classmethod
    def resolving(
        cls, geometry: Geometry, high_hz: float, backazimuths_deg: tuple[float, float], s_per_km: tuple[float, float]
    ) -> "Fan":
        """A fan with about two beams across the main lobe, up to 181 backazimuths by 81 slownesses."""
        Fan((*backazimuths_deg, 2), (*s_per_km, 2))
        per_s_per_km = 2 * high_hz * geometry.aperture_km
        around = math.ceil(per_s_per_km * math.radians(backazimuths_deg[1] - backazimuths_deg[0]) * s_per_km[1])
        outward = math.ceil(per_s_per_km * (s_per_km[1] - s_per_km[0]))
        return cls((*backazimuths_deg, min(max(around, 36), 180) + 1), (*s_per_km, min(max(outward, 24), 80) + 1))


@dataclass(frozen=True, eq=False)
class Beaman(Presentable):
    """The power of a fan of beams in consecutive intervals of time.

    `power` is each beam's mean square in `unit` squared, as intervals by slownesses by backazimuths. It is NaN where
    there are no data.
    """

    power: Array
    start_s: float
    interval_s: float
    s_per_km: Array
    backazimuths_deg: Array
    stack: Stack
    channels: tuple[str, ...]
    unit: str

    @property
    def times_s(self) -> Array:
        """The middle of each interval."""
        return self.start_s + self.interval_s * (np.arange(len(self.power)) + 0.5)

    def index_at(self, time_s: float) -> int:
        """The index of the interval whose middle is nearest to a time."""
        return int(np.argmin(np.abs(self.times_s - time_s)))

    def plane_db(self, index: int) -> Array:
        """The power in one interval as slownesses by backazimuths, in dB relative to the highest of all intervals."""
        return self._decibels(self.power[index])

    def section_db(self) -> Array:
        """The power at the strongest backazimuth as slownesses by intervals, in dB relative to the highest of all."""
        return self._decibels(np.fmax.reduce(self.power, axis=2).T)

    def section_backazimuths_deg(self) -> Array:
        """The backazimuth at which each value of `section_db` was found."""
        strongest = [np.nan_to_num(row).argmax(axis=1) for row in self.power.transpose(1, 0, 2)]
        return self.backazimuths_deg[np.array(strongest)] % 360

    def strongest(self, index: int) -> Slowness:
        """The steering of the strongest beam in an interval."""
        row, column = np.unravel_index(np.argmax(np.nan_to_num(self.power[index])), self.power.shape[1:])
        return Slowness.from_polar(float(self.backazimuths_deg[column]), float(self.s_per_km[row]))

    def _decibels(self, power: Array) -> Array:
        top = np.nan_to_num(np.fmax.reduce(self.power, axis=None)) or 1.0
        return 10 * np.log10(np.maximum(power / top, 1e-12))


def beaman_intervals(recording: Recording, fan: Fan, window: Window, interval_s: float) -> tuple[int, int, int]:
    """The first sample, the number of whole intervals in the window, and the samples in each.

    Raises an `InputError` if there is no interval, or if there are too many to hold.
    """
    require_positive(interval_s, "The interval")
    first, count = sample_range(recording, window)
    size = recording.sample_count(min(interval_s, 2 * window.length_s))
    if count < size:
        raise InputError(f"The window is shorter than one interval of {interval_s:g} s.")
    if count // size * fan.backazimuths_deg[2] * fan.slownesses_s_per_km[2] > MAX_VALUES:
        raise InputError(f"This beaman would hold more than {MAX_VALUES:,} values. Use a shorter window.")
    return first, count // size, size


def form_beaman(
    recording: Recording,
    fan: Fan,
    window: Window,
    interval_s: float,
    stack: Stack | None = None,
    *,
    high_hz: float | None = None,
    components: Components | None = None,
    progress: Progress = no_progress,
) -> Beaman:
    """Form a beam for each steering of a fan, and measure its power in as many whole intervals as the window holds.

    P = mean_t b(t)² over the interval, for the time-domain beam b (King et al. 1976). It is an absolute power, not
    divided by that of the channels. `high_hz`, the top of the data's band, sets how finely delays are rounded.
    """
    first, intervals, size = beaman_intervals(recording, fan, window, interval_s)
    count = intervals * size
    backazimuths_deg, s_per_km = np.linspace(*fan.backazimuths_deg), np.linspace(*fan.slownesses_s_per_km)
    stacker = Stacker.of(stack or Stack(), recording, window, float(s_per_km[-1]), components)
    angles = np.radians(backazimuths_deg)
    east, north = (np.outer(s_per_km, part).ravel() for part in (np.sin(angles), np.cos(angles)))
    delays_s = stacker.recording.geometry.delay_table_s(east, north)
    power, done = np.empty((intervals, len(delays_s)), dtype=np.float32), 0
    for beams in beam_chunks(stacker, delays_s, first, count, high_hz, size, progress):
        parted = beams.reshape(len(beams), -1, size)
        power[done : (done := done + parted.shape[1])] = np.einsum("bit,bit->ib", parted, parted) / size
    rate_hz = recording.sampling_rate_hz
    return Beaman(
        frozen(power.reshape(-1, len(s_per_km), len(angles)), np.float32),
        recording.start_s + first / rate_hz,
        size / rate_hz,
        frozen(s_per_km),
        frozen(backazimuths_deg),
        stacker.stack,
        stacker.recording.ids,
        recording.unit,
    )
