"""Polarisation in sliding windows and bands (Rost & Thomas 2002, section 3.10)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from arrayview.core.components import Components
from arrayview.core.errors import InputError
from arrayview.core.estimation.analysis import check_length, reach_s
from arrayview.core.estimation.polarisation import ellipsoid_measures, mean_covariance, steered_motion
from arrayview.core.estimation.sliding import window_starts_s
from arrayview.core.presenting import Presentable
from arrayview.core.signal.filters import bandpass_around
from arrayview.core.signal.levels import Levels, equalised_components
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, Progress, frozen, no_progress


@dataclass(frozen=True, eq=False)
class PolarisationTrack(Presentable):
    """Polarisation along time and frequency.

    The fields of `Polarisation` are arrays of bands by windows, with NaN where no site has data. `amplitude` is the rms
    length of the motion's vector, in `unit`.
    """

    starts_s: Array
    length_s: float
    bands: tuple[Band, ...]
    backazimuth_deg: Array
    incidence_deg: Array
    rectilinearity: Array
    planarity: Array
    amplitude: Array
    sites: Array
    steering: Slowness
    unit: str
    warnings: tuple[str, ...] = ()

    @property
    def times_s(self) -> Array:
        """The middle of each window."""
        return self.starts_s + self.length_s / 2

    def followed_by(self, later: Sequence["PolarisationTrack"]) -> "PolarisationTrack":
        """With the windows and the warnings of later tracks that were made alike."""
        tracks = [self, *later]
        joined: dict[str, Any] = {"warnings": tuple(dict.fromkeys(text for each in tracks for text in each.warnings))}
        for name, values in vars(self).items():
            if isinstance(values, np.ndarray):
                joined[name] = frozen(np.concatenate([getattr(each, name) for each in tracks], axis=-1), values.dtype)
        return replace(self, **joined)


def slide_polarisation(
    unfiltered: Components,
    span: Window,
    length_s: float,
    step_s: float,
    bands: Sequence[Band],
    steering: Slowness,
    progress: Progress = no_progress,
    *,
    levels: Levels = "auto",
) -> PolarisationTrack:
    """Filter the components to each band, and measure the polarisation in windows that start `step_s` apart.

    Each window follows the steering's wavefront. Its start is rounded to a whole number of samples into the span.
    In each band, the channels are first scaled as `levels` says.
    """
    up = unfiltered.up
    if not bands:
        raise InputError("No band was given.")
    starts_s = window_starts_s(span, length_s, step_s)
    check_length(up, length_s)
    count, rate_hz = up.sample_count(length_s), up.sampling_rate_hz
    firsts = np.rint((starts_s - span.start_s) * rate_hz).astype(int)
    size = max(1, 2_000_000 // (len(up.channels) * max(count, up.sample_count(step_s))))
    columns = np.full((5, len(bands), len(firsts)), np.nan)
    sites = np.zeros(columns.shape[1:], dtype=int)
    warnings: list[str] = []
    for row, band in enumerate(bands):
        needed = span.padded(reach_s(up, steering.s_per_km))
        filtered = unfiltered.each(partial(bandpass_around, band=band, window=needed))
        filtered, scaled = equalised_components(filtered.cut(needed), span, levels)
        warnings += [f"{band}: {sentence}" if len(bands) > 1 else sentence for sentence in scaled]
        for at in range(0, len(firsts), size):
            progress((row + at / len(firsts)) / len(bands))
            part = firsts[at : at + size]
            stretch = Window(span.start_s + part[0] / rate_hz, (part[-1] - part[0] + count) / rate_hz)
            covariances = _covariances(steered_motion(filtered, stretch, steering), part - part[0], count)
            present = sites[row, at : at + size] = np.isfinite(covariances[..., 0, 0]).sum(axis=0)
            if present.any():
                mean = mean_covariance(covariances[:, present > 0])
                amplitude = np.sqrt(np.trace(mean, axis1=1, axis2=2))
                columns[:, row, at + np.flatnonzero(present)] = *ellipsoid_measures(mean), amplitude
    if not sites.any():
        raise InputError(f"No site has all three components in a window from {span}.")
    backazimuth, incidence, rectilinearity, planarity, amplitude = map(frozen, columns)
    measures = backazimuth, incidence, rectilinearity, planarity, amplitude, frozen(sites, int)
    return PolarisationTrack(frozen(starts_s), length_s, tuple(bands), *measures, steering, up.unit, tuple(warnings))


def _covariances(motion: Array, firsts: Array, count: int) -> Array:
    """Sites by windows by 3 by 3; NaN where a component has a gap or is flat."""
    windows = np.lib.stride_tricks.sliding_window_view(motion, count, axis=2)[:, :, firsts].swapaxes(1, 2)
    centred = windows - windows.mean(axis=3, keepdims=True, dtype=float)
    covariances = centred @ centred.mT / count
    covariances[~(np.diagonal(covariances, axis1=2, axis2=3) > 0).all(axis=2)] = np.nan
    return covariances
