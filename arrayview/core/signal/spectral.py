"""Power spectral densities and spectrograms."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from arrayview.core.errors import InputError, require_positive
from arrayview.core.types import Array, frozen


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """Frequencies by times, in the unit squared per Hz. A segment with a gap is NaN. Times are segment middles."""

    density: Array
    frequencies_hz: Array
    times_s: Array
    length_s: float

    @property
    def density_db(self) -> Array:
        return 10 * np.log10(np.maximum(self.density, 1e-300))


def _segment_densities(segments: Array, rate_hz: float) -> Array:
    """One-sided, with the mean removed and a Hann taper."""
    size = segments.shape[-1]
    taper = np.hanning(size + 2)[1:-1]
    spectra = np.fft.rfft((segments - segments.mean(axis=-1, keepdims=True)) * taper)
    density = np.abs(spectra) ** 2 / (rate_hz * np.sum(taper**2))
    density[..., 1 : (size + 1) // 2] *= 2
    return density


def power_density(rows: Array, rate_hz: float, size: int) -> Array:
    """Welch's estimate along the last axis, from segments of `size` samples that overlap by half or more."""
    spare = rows.shape[-1] - size
    firsts = np.rint(np.linspace(0, spare, math.ceil(2 * spare / size) + 1)).astype(int)
    return np.asarray(sum(_segment_densities(rows[..., at : at + size], rate_hz) for at in firsts)) / len(firsts)


def spectrogram(
    samples: Array, start_s: float, rate_hz: float, length_s: float, max_columns: int = 2000
) -> Spectrogram:
    """Segments an eighth of their length apart. Beyond `max_columns`, neighbours are averaged."""
    require_positive(length_s, "The spectrogram's segment")
    size = round(length_s * rate_hz)
    if not 8 <= size <= len(samples):
        raise InputError(f"A spectrogram's segment holds from 8 samples up to all {len(samples):,}, not {size:,}.")
    room = len(samples) - size + 1
    stride = max(size // 8, math.ceil(room / max_columns))
    pool = math.ceil(2 * stride / size)
    step = math.ceil(stride / pool)
    segments = sliding_window_view(samples, size)[::step]
    pool = min(pool, len(segments))
    columns = len(segments) // pool
    density = sum(_segment_densities(segments[at::pool][:columns].astype(float), rate_hz) for at in range(pool))
    times_s = start_s + ((np.arange(columns) * pool + (pool - 1) / 2) * step + (size - 1) / 2) / rate_hz
    frequencies_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    return Spectrogram(frozen(np.transpose(density) / pool), frozen(frequencies_hz), frozen(times_s), size / rate_hz)
