"""Beams along a line of slownesses or a circle of backazimuths (Rost & Thomas 2002, section 3.2)."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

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
from arrayview.core.signal.filters import analytic, running_mean
from arrayview.core.signal.shifting import vertex
from arrayview.core.slowness import Slowness, angle_difference_deg
from arrayview.core.spans import Window
from arrayview.core.types import Array, Progress, frozen, no_progress

MAX_VALUES = 500_000_000
#: Values worked on at a time, so that no step needs several copies of a whole vespagram.
_BLOCK_VALUES = 250_000

Over = Literal["slowness", "backazimuth"]


@dataclass(frozen=True)
class Sweep:
    """The steerings of a vespagram: `count` values of one quantity from `first` to `last`, with the other `fixed`.

    `over` says whether slowness or backazimuth is swept. Slownesses are in s/km and backazimuths in degrees. A sweep
    across north counts on beyond 360°.
    """

    over: Over
    fixed: float
    first: float
    last: float
    count: int

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, (self.fixed, self.first, self.last))) or self.last <= self.first:
            raise InputError("A vespagram needs a finite, rising range of steerings.")
        if self.over == "backazimuth":
            require_positive(self.fixed, "The slowness of a backazimuth vespagram")
        # Sound in air has 3 s/km. Far beyond that, the moveout alone would fill the memory.
        if self.max_s_per_km > 1000:
            raise InputError(f"A vespagram reaches 1000 s/km at most, not {self.max_s_per_km:g}.")
        if not 3 <= self.count <= 4001:
            raise InputError(f"A vespagram has 3 to 4001 beams, not {self.count}.")

    @classmethod
    def resolving(
        cls,
        geometry: Geometry,
        high_hz: float,
        over: Over,
        fixed: float,
        first: float,
        last: float,
        count: int | None = None,
    ) -> Self:
        """A sweep of 121 to 721 beams, with about four across the main lobe if that allows, unless `count` is given."""
        sweep = cls(over, fixed, first, last, 3 if count is None else count)
        if count is not None:
            return sweep
        path_s_per_km = last - first if over == "slowness" else math.radians(last - first) * fixed
        wanted = math.ceil(4 * high_hz * geometry.aperture_km * path_s_per_km)
        return replace(sweep, count=min(max(wanted, 120), 720) + 1)

    @property
    def max_s_per_km(self) -> float:
        """The largest absolute slowness of any beam."""
        return max(abs(self.first), abs(self.last)) if self.over == "slowness" else self.fixed

    @property
    def values(self) -> Array:
        """The swept slowness or backazimuth of each beam, rising."""
        return np.linspace(self.first, self.last, self.count)

    def steering(self, value: float) -> Slowness:
        """The slowness vector for a value on the swept axis."""
        if self.over == "slowness":
            return Slowness.from_polar(self.fixed, value)
        return Slowness.from_polar(value, self.fixed)

    def value_of(self, slowness: Slowness) -> float:
        """Where a slowness vector lies on the swept axis.

        In a sweep that includes negative slownesses, a wave from the side opposite the fixed backazimuth is negative.
        """
        backazimuth_deg = slowness.direction_deg
        if self.over == "backazimuth":
            return self.first + (backazimuth_deg - self.first) % 360
        behind = self.first < 0 and abs(angle_difference_deg(backazimuth_deg, self.fixed)) > 90
        return -slowness.s_per_km if behind else slowness.s_per_km

    def delays_s(self, geometry: Geometry) -> Array:
        """The delays as beams by sites. A negative slowness is a wave that has come the long way round the Earth."""
        values, is_far = self.values, (self.values < 0) & (self.over == "slowness")
        angles, sizes = (self.fixed, values) if self.over == "slowness" else (values, self.fixed)
        east, north = sizes * np.sin(np.radians(angles)), sizes * np.cos(np.radians(angles))
        delays_s = geometry.delay_table_s(east, north)
        if is_far.any():
            delays_s[is_far] = geometry.the_long_way().delay_table_s(east[is_far], north[is_far])
        return delays_s


@dataclass(frozen=True)
class VespagramPeak:
    """A vespagram's largest amplitude, with its sign, and the time and the steering at which it occurs."""

    time_s: float
    slowness: Slowness
    amplitude: float


@dataclass(frozen=True, eq=False)
class Vespagram(Presentable):
    """Beams for a sweep of steerings. `amplitudes` has a row for each beam and a column every `step_s`.

    If `pooled`, the vespagram was reduced for display, and a column holds the largest absolute value of several
    samples.
    """

    amplitudes: Array
    start_s: float
    step_s: float
    sweep: Sweep
    stack: Stack
    pooled: bool
    channels: tuple[str, ...]
    unit: str

    @property
    def times_s(self) -> Array:
        """The time of each column, at the array's reference point."""
        return self.start_s + self.step_s * np.arange(self.amplitudes.shape[1])

    def envelope(self) -> Array:
        """Each beam's envelope |b + iH(b)|, with the Hilbert transform H. Pooled beams and levels are their own."""
        if self.pooled:
            return self.amplitudes
        if self.stack.is_level:
            return np.maximum(self.amplitudes, 0)
        envelope = np.empty(self.amplitudes.shape, dtype=np.float32)
        for rows in self._blocks():
            envelope[rows] = np.abs(analytic(self.amplitudes[rows]))
        return envelope

    def _blocks(self) -> list[slice]:
        beams, columns = self.amplitudes.shape
        size = max(_BLOCK_VALUES // columns, 1)
        return [slice(at, at + size) for at in range(0, beams, size)]

    def energy_db(self, smoothing_s: float = 0.0, reference_amplitude: float | None = None) -> Array:
        """The squared envelope, averaged over `smoothing_s`, in dB relative to an amplitude or else to its highest."""
        levels = self.envelope().copy() if self.pooled else self.envelope()
        largest, count = np.fmax.reduce(levels, axis=None, initial=0) or 1, 2 * int(smoothing_s / self.step_s / 2) + 1
        for rows in self._blocks():
            levels[rows] = running_mean(np.nan_to_num(levels[rows] / largest) ** 2, count)
        levels /= (reference_amplitude / largest) ** 2 if reference_amplitude else levels.max() or 1
        np.log10(np.maximum(levels, 1e-12, out=levels), out=levels)
        levels *= 10
        return levels

    @property
    def peak(self) -> VespagramPeak:
        """The largest absolute amplitude. Its time and steering are refined between samples and beams by parabolas.

        Beams are compared by their crests and not by their samples. A wave's ridge is tilted unless the reference
        point is the array's centre, and its largest sample lies wherever the ridge happens to cross a sample time.
        """
        crests = [_crest(sizes, int(sizes.argmax())) for sizes in map(self._sizes, range(len(self.amplitudes)))]
        row = max(range(len(crests)), key=lambda at: crests[at][1])
        (column, height), sample = crests[row], int(self._sizes(row).argmax())
        if height == 0:
            raise InputError("There is no signal in the vespagram's window.")
        offset = 0.0
        if 0 < row < len(crests) - 1:
            before, after = (_crest(self._sizes(at), sample) for at in (row - 1, row + 1))
            offset = vertex(before[1], height, after[1])
            column += offset * (after[0] - before[0]) / 2
        value = float(np.interp(row + offset, np.arange(self.sweep.count), self.sweep.values))
        amplitude = float(self.amplitudes[row, sample])
        return VespagramPeak(self.start_s + column * self.step_s, self.sweep.steering(value), amplitude)

    def _sizes(self, row: int) -> Array:
        """One beam's absolute amplitude, with zeros in gaps. Where a level is negative, it counts as none."""
        beam = self.amplitudes[row]
        return np.fmax(beam if self.stack.is_level else np.abs(beam), 0)


def _crest(sizes: Array, near: int) -> tuple[float, float]:
    """The position, in samples, and the height of the crest that is reached by climbing from a sample."""
    at = int(near)
    for step in (-1, 1):
        while 0 <= at + step < len(sizes) and sizes[at + step] > sizes[at]:
            at += step
    if not 0 < at < len(sizes) - 1:
        return at, float(sizes[at])
    before, top, after = map(float, sizes[at - 1 : at + 2])
    # A cosine through the three samples gives the height of a filtered wave far better than a parabola does.
    cosine = (before + after) / (2 * top) if top else 1.0
    height = math.hypot(top, (after - before) / (2 * math.sqrt(1 - cosine**2))) if cosine < 1 else top
    return at + vertex(before, top, after), height


def check_vespagram_size(sweep: Sweep, columns: float) -> None:
    """Raise an `InputError` if a vespagram of so many columns is too large to hold."""
    if sweep.count * columns > MAX_VALUES:
        raise InputError(f"This vespagram would hold more than {MAX_VALUES:,} values. Use a shorter window.")


def form_vespagram(
    recording: Recording,
    sweep: Sweep,
    stack: Stack,
    window: Window | None = None,
    *,
    high_hz: float | None = None,
    max_columns: int | None = None,
    progress: Progress = no_progress,
    components: Components | None = None,
) -> Vespagram:
    """Form a beam for each steering of a sweep, over a window or else over the whole recording.

    v(s, t) = mean_j x_j(t + τ_j(s)) for the linear stack, with the delays τ_j positive for later (Davies et al. 1971;
    Rost & Thomas 2002, eq. 9). Delays are rounded so that they err by at most 1/64 of the period of `high_hz`, the top
    of the data's band. With `max_columns`, neighbouring samples are pooled so that there are no more columns than that.
    """
    first, count = sample_range(recording, window)
    rate_hz = recording.sampling_rate_hz
    pool = 1 if max_columns is None else math.ceil(count / max_columns)
    check_vespagram_size(sweep, count / pool)
    stacker = Stacker.of(stack, recording, window or recording.span, sweep.max_s_per_km, components)
    amplitudes, done = np.empty((sweep.count, math.ceil(count / pool)), dtype=np.float32), 0
    for beams in beam_chunks(
        stacker, sweep.delays_s(stacker.recording.geometry), first, count, high_hz, pool, progress
    ):
        if pool > 1:
            sizes = np.maximum(beams, 0) if stack.is_level else np.abs(beams)
            beams = np.fmax.reduceat(sizes, np.arange(0, beams.shape[1], pool), axis=1)
        amplitudes[:, done : (done := done + beams.shape[1])] = beams
    start_s = recording.start_s + (first + (pool - 1) / 2) / rate_hz
    amplitudes, ids = frozen(amplitudes, np.float32), stacker.recording.ids
    return Vespagram(amplitudes, start_s, pool / rate_hz, sweep, stacker.stack, pool > 1, ids, recording.unit)
