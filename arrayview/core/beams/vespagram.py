"""Beams along a line of slownesses or a circle of backazimuths (Rost & Thomas 2002, section 3.2)."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from arrayview.core.beams.beam import MARGIN, sample_range
from arrayview.core.beams.stacks import Stack
from arrayview.core.errors import InputError, require_positive
from arrayview.core.geometry import Geometry
from arrayview.core.recording import Recording
from arrayview.core.signal.filters import analytic
from arrayview.core.signal.shifting import oversampled, vertex
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Window
from arrayview.core.types import Array, Progress, frozen, no_progress

MAX_VALUES = 500_000_000

Over = Literal["slowness", "backazimuth"]


@dataclass(frozen=True)
class Sweep:
    """The steerings of a vespagram: `over` runs from `first` to `last`, and the other stays `fixed`.

    Slownesses are in s/km and backazimuths in degrees.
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
        """Unless `count` is given, with at least four beams across the main lobe."""
        sweep = cls(over, fixed, first, last, 3 if count is None else count)
        if count is not None:
            return sweep
        path_s_per_km = last - first if over == "slowness" else math.radians(last - first) * fixed
        wanted = math.ceil(4 * high_hz * geometry.aperture_km * path_s_per_km)
        return replace(sweep, count=min(max(wanted, 120), 720) + 1)

    @property
    def max_s_per_km(self) -> float:
        return max(abs(self.first), abs(self.last)) if self.over == "slowness" else self.fixed

    @property
    def values(self) -> Array:
        return np.linspace(self.first, self.last, self.count)

    def steering(self, value: float) -> Slowness:
        if self.over == "slowness":
            return Slowness.from_polar(self.fixed, value)
        return Slowness.from_polar(value, self.fixed)

    def value_of(self, slowness: Slowness) -> float:
        """Where a slowness vector lies on the swept axis."""
        return slowness.s_per_km if self.over == "slowness" else slowness.backazimuth_deg or 0.0


@dataclass(frozen=True)
class VespagramPeak:
    time_s: float
    slowness: Slowness
    amplitude: float


@dataclass(frozen=True, eq=False)
class Vespagram:
    """One beam a row. If `pooled`, a column holds the largest absolute value of several samples."""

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
        return self.start_s + self.step_s * np.arange(self.amplitudes.shape[1])

    def envelope(self) -> Array:
        return self.amplitudes if self.pooled else np.abs(analytic(self.amplitudes))

    @property
    def peak(self) -> VespagramPeak:
        """The largest absolute amplitude, refined between beams and samples."""
        size = np.nan_to_num(np.abs(self.amplitudes))
        row, column = (int(index) for index in np.unravel_index(np.argmax(size), size.shape))
        if size[row, column] == 0:
            raise InputError("There is no signal in the vespagram's window.")
        rows = row + (vertex(*size[row - 1 : row + 2, column]) if 0 < row < len(size) - 1 else 0)
        inside = 0 < column < size.shape[1] - 1
        columns = column + (vertex(*size[row, column - 1 : column + 2]) if inside else 0)
        value = float(np.interp(rows, np.arange(self.sweep.count), self.sweep.values))
        return VespagramPeak(
            self.start_s + columns * self.step_s, self.sweep.steering(value), float(self.amplitudes[row, column])
        )


def form_vespagram(
    recording: Recording,
    sweep: Sweep,
    stack: Stack,
    window: Window | None = None,
    *,
    high_hz: float | None = None,
    max_columns: int | None = None,
    progress: Progress = no_progress,
) -> Vespagram:
    """`high_hz`, the top of the data's band, sets how finely delays are kept: to 1/64 of its period."""
    first, count = sample_range(recording, window)
    rate_hz = recording.sampling_rate_hz
    pool = 1 if max_columns is None else math.ceil(count / max_columns)
    if sweep.count * count / pool > MAX_VALUES:
        raise InputError(f"This vespagram would hold more than {MAX_VALUES:,} values. Use a shorter window.")
    steerings = [sweep.steering(value) for value in sweep.values]
    delays_s = np.array([recording.geometry.delays_s(steering) for steering in steerings])
    # On a tiny array, neighbouring beams differ by less than that and need finer steps still.
    beam_step_s = max(float(np.abs(np.diff(delays_s, axis=0)).max()), 1e-9)
    finest_s = min(1 / (32 * min(high_hz or rate_hz, rate_hz / 2)), beam_step_s)
    factor = min(math.ceil(1 / (finest_s * rate_hz)), 32)
    whole, fraction = np.divmod(np.rint(delays_s * rate_hz * factor).astype(np.int64), factor)
    chunk = math.ceil(8192 / pool) * pool
    parts = []
    for at in range(0, count, chunk):
        progress(at / count)
        beams = _stack_chunk(recording.samples, first + at, min(chunk, count - at), whole, fraction, factor, stack)
        if pool > 1:
            beams = np.fmax.reduceat(np.abs(beams), np.arange(0, beams.shape[1], pool), axis=1)
        parts.append(beams)
    start_s = recording.start_s + (first + (pool - 1) / 2) / rate_hz
    amplitudes = frozen(np.concatenate(parts, axis=1), np.float32)
    return Vespagram(amplitudes, start_s, pool / rate_hz, sweep, stack, pool > 1, recording.ids, recording.unit)


def _stack_chunk(
    samples: Array, first: int, count: int, whole: Array, fraction: Array, factor: int, stack: Stack
) -> Array:
    sums: list[Array] = []
    counts: Array | int = len(samples)
    for row, shifts, phases in zip(samples, whole.T, fraction.T, strict=True):
        lead = int(shifts.min()) - MARGIN
        fine = oversampled(row, first + lead, count + int(shifts.max()) - lead + MARGIN, factor)
        places = list(zip(phases.tolist(), (shifts - lead).tolist(), strict=True))
        terms = stack.terms(fine)
        sums = sums or [np.zeros((len(whole), count), dtype=term.dtype) for term in terms]
        for totals, term in zip(sums, terms, strict=True):
            for total, (phase, at) in zip(totals, places, strict=True):
                total += term[phase, at : at + count]
        if (missing := np.isnan(fine)).any():
            counts = counts - np.array([missing[phase, at : at + count] for phase, at in places], dtype=np.int16)
    return stack.combine(sums, counts)
