"""Settings that follow from sampling rate, aperture and channel type. `signal_choice` weighs them against the data."""

import math

import numpy as np

from arrayview.core.estimation.maps import SlownessGrid
from arrayview.core.geometry import Geometry
from arrayview.core.recording import Recording
from arrayview.core.spans import Band, Window

#: Up to this aperture in km: the band in Hz in which signals stay coherent, and the largest slowness
#: in s/km worth a search. Tiny arrays see slow surface waves; wide ones only stay coherent for body waves.
_SEISMIC = (
    (0.12, (4.0, 16.0), 8.0),
    (0.25, (4.0, 16.0), 1.5),
    (1.5, (2.0, 6.0), 0.5),
    (6.0, (2.0, 5.0), 0.4),
    (15.0, (1.5, 4.0), 0.4),
    (40.0, (0.5, 2.0), 0.4),
    (150.0, (0.5, 2.0), 0.2),
    (math.inf, (0.3, 1.0), 0.15),
)
_PRESSURE = ((0.5, (1.0, 5.0), 4.5), (math.inf, (0.5, 2.0), 4.5))

_PRESETS_HZ = (
    (0.02, 0.1), (0.05, 0.2), (0.1, 0.5), (0.3, 1.0), (0.5, 2.0), (1.0, 3.0), (1.0, 5.0), (1.5, 4.0),
    (2.0, 5.0), (2.0, 6.0), (3.0, 6.0), (4.0, 8.0), (4.0, 16.0), (6.0, 12.0), (8.0, 16.0), (16.0, 40.0),
    (30.0, 90.0), (50.0, 150.0), (100.0, 300.0),
)  # fmt: skip
#: The corners of one decade of `band_ladder`.
_LADDER = ((1, 3), (2, 6), (3, 9), (5, 15))


def _row(geometry: Geometry, pressure: bool) -> tuple[float, tuple[float, float], float]:
    return next(row for row in (_PRESSURE if pressure else _SEISMIC) if geometry.aperture_km <= row[0])


def default_band(recording: Recording) -> Band:
    """The band in which signals usually stay coherent across an array of this aperture and type of sensor.

    If it would reach above 0.4 times the sampling rate, both corners are lowered by the same factor.
    """
    low_hz, high_hz = _row(recording.geometry, recording.is_pressure)[1]
    top_hz = 0.4 * recording.sampling_rate_hz
    return Band(low_hz, high_hz) if high_hz <= top_hz else Band(top_hz * low_hz / high_hz, top_hz)


def default_max_slowness_s_per_km(geometry: Geometry, high_hz: float, pressure: bool = False) -> float:
    """The largest slowness worth searching, for an array of this aperture and a band that ends at `high_hz`."""
    # At long periods even a wide array is coherent for surface waves.
    long_periods = high_hz * geometry.aperture_km <= 100
    return max(_row(geometry, pressure)[2], 0.4 if long_periods else 0.0)


def default_response_slowness_s_per_km(
    geometry: Geometry, low_hz: float, high_hz: float, pressure: bool = False
) -> float:
    """The largest slowness of a response map: that of a slowness map, or more if the main lobe would fill it."""
    lobe_s_per_km = 2 / ((low_hz + high_hz) * max(geometry.aperture_km, 1e-6))
    wide_enough = min(float(f"{3 * lobe_s_per_km:.1g}"), 100.0)
    return max(default_max_slowness_s_per_km(geometry, high_hz, pressure), wide_enough)


def default_grid(
    recording: Recording, band: Band, max_s_per_km: float | None = None, points: int | None = None
) -> SlownessGrid:
    """A slowness grid that resolves the recording's main lobe in this band. A range or a size that is given is kept."""
    high_hz = min(band.high_hz, recording.sampling_rate_hz / 2)
    if max_s_per_km is None:
        max_s_per_km = default_max_slowness_s_per_km(recording.geometry, high_hz, recording.is_pressure)
    return SlownessGrid.resolving(recording.geometry, high_hz, max_s_per_km, points)


def default_length_s(band: Band, pressure: bool = False) -> float:
    """The length of an analysis window, in periods of the band's low corner.

    It is four periods up to 1 Hz, six above (the customary 3 s at 2 Hz), and ten for pressure sensors.
    """
    periods = 10 if pressure else 4 if band.low_hz <= 1 else 6
    return float(f"{periods / band.low_hz:.2g}")


def default_alignment_band(recording: Recording) -> Band:
    """The band for aligning channels: the default band, but raised to 0.5-2 Hz if that ends below 2 Hz.

    Channels are timed one by one, so a wide array need not keep to the long periods at which it is coherent.
    """
    band = default_band(recording)
    return band if band.high_hz >= 2 or recording.sampling_rate_hz < 5 else Band(0.5, 2.0)


def default_alignment_window_s(band: Band, from_model: bool) -> tuple[float, float]:
    """The start and end of the alignment window, in seconds after the predicted time.

    It runs from 3 periods before to 7 after. A model's time can be off by seconds however short the periods are, so
    with `from_model` it runs from 5 periods before to 10 after, and the period is taken as 1 s at least.
    """
    period_s = float(f"{1 / band.centre_hz:.1g}")
    if from_model:
        return -5 * max(period_s, 1), 10 * max(period_s, 1)
    return round(-3 * period_s, 6), round(7 * period_s, 6)


def band_presets(sampling_rate_hz: float) -> tuple[Band, ...]:
    """The usual pass bands that fit this sampling rate, for the filter menu."""
    return tuple(Band(low, high) for low, high in _PRESETS_HZ if high <= 0.4 * sampling_rate_hz)


def band_ladder(sampling_rate_hz: float) -> list[Band]:
    """Overlapping bands from 0.01 Hz up to 0.4 times the sampling rate, in which a signal is looked for."""
    top_hz = 0.4 * sampling_rate_hz
    corners = ((low * 10.0**decade, high * 10.0**decade) for decade in range(-2, 5) for low, high in _LADDER)
    return [Band(round(low, 6), round(min(high, top_hz), 6)) for low, high in corners if 1.5 * low <= top_hz]


def strongest_window(filtered: Recording, length_s: float) -> Window:
    """The window of this length in which the median channel is loudest: a first guess where no event is known."""
    loudest = max((_loudest(stretch, length_s) for stretch in filtered.stretches), key=lambda each: each[1])
    return Window(loudest[0], length_s).kept_inside(filtered.span)


def _loudest(filtered: Recording, length_s: float) -> tuple[float, float]:
    """The start of the loudest window, and its level. That is zero if the recording is too short to choose."""
    step = max(1, filtered.sample_count(length_s) // 4)
    blocks = filtered.samples.shape[1] // step
    if blocks < 8:
        return filtered.span.middle_s - length_s / 2, 0.0
    levels = [np.abs(row[: blocks * step]).reshape(blocks, step).mean(axis=1) for row in filtered.samples]
    # The median over channels ignores a spike on one.
    level = np.convolve(np.median(np.nan_to_num(levels), axis=0), np.ones(4), "valid")
    # A filter starts up with a swing at each end of the data and of a gap, so a window there must be far louder.
    is_missing = np.pad(np.mean(np.isnan(levels), axis=0) > 0.5, 2, constant_values=True)
    level = np.where(np.convolve(is_missing, np.ones(8), "valid") > 0, level / 3, level)
    return filtered.start_s + int(np.argmax(level)) * step / filtered.sampling_rate_hz, float(level.max())
