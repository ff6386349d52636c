"""Relative arrival times by adaptive stacking or cross-correlation."""

from dataclasses import replace

import numpy as np

from arrayview.api.arguments import Corners, band_of, prepare, window_of
from arrayview.api.slowness import fk
from arrayview.core import defaults
from arrayview.core.alignment import aligning
from arrayview.core.alignment.aligning import Alignment, AlignOptions
from arrayview.core.alignment.calibration import Calibration, calibrate
from arrayview.core.alignment.moveout import Moveout, model_moveout, plane_moveout
from arrayview.core.corrections import Corrections
from arrayview.core.earth.events import Event
from arrayview.core.errors import InputError
from arrayview.core.recording import Recording
from arrayview.core.signal.filters import bandpass, bandpass_around
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Window
from arrayview.core.times import TimeLike, to_seconds
from arrayview.core.types import Progress, no_progress


def align(
    recording: Recording,
    expected: Event | Moveout | None = None,
    *,
    phase: str = "P",
    model: str = "ak135",
    time: TimeLike | None = None,
    slowness: Slowness | None = None,
    window_s: tuple[float, float] | None = None,
    band_hz: Corners | None = None,
    method: str = "adaptive",
    max_shift_s: float | None = None,
    norm: float = 3.0,
    epsilon: float = 1.25,
    floor_samples: float = 0.75,
    max_iterations: int = 10,
    zero_phase: bool = True,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
    progress: Progress = no_progress,
) -> Alignment:
    """Each channel's residual from a first alignment, by "adaptive" stacking or "mccc".

    The first alignment is the model's `phase` of an event, or that of `read_astack`. Without either it is the
    wavefront of `slowness` (else f-k's) that passes the centroid at `time` (else with the strongest signal).
    `window_s` counts from that time, as in (-5, 15). Without a band, astack's data stay as they are.
    """
    band = (
        band_of(recording, band_hz, zero_phase)
        if band_hz
        else replace(defaults.default_alignment_band(recording), zero_phase=zero_phase)
    )
    window_s = window_s or defaults.default_alignment_window_s(band, from_model=expected is not None)
    options = AlignOptions(method, window_s, max_shift_s, norm, epsilon, floor_samples, max_iterations)
    if isinstance(expected, Moveout):
        if len(expected.delays_s) != len(recording.channels):
            raise InputError("The first alignment was made for other channels than the recording has.")
        return aligning.align(bandpass(recording, band if band_hz else None), expected, options, progress)
    recording = prepare(recording, local_velocity_km_per_s, source_distance_km, corrections).recording
    if expected is not None:
        moveout = model_moveout(recording.geometry, expected, phase, model)
    else:
        start = None if time is None else to_seconds(time) + window_s[0]
        window = window_of(recording, band, start, window_s[1] - window_s[0])
        corners = band.low_hz, band.high_hz
        slowness = (
            slowness
            or fk(
                recording, start=window.start_s, length_s=window.length_s, band_hz=corners, zero_phase=zero_phase
            ).peak.slowness
        )
        moveout = plane_moveout(recording.geometry, window.start_s - window_s[0], slowness)
    window = Window(moveout.time_s + window_s[0], window_s[1] - window_s[0])
    needed = window.padded(float(np.abs(moveout.delays_s).max()) + 5 * window.length_s)
    if recording.span.overlap(window) is None:
        raise recording.outside_error(window)
    return aligning.align(bandpass_around(recording, band, needed), moveout, options, progress)


def calibrate_alignment(alignment: Alignment, *, sigma_s: float | None = None, seed: int = 0) -> Calibration:
    """Impose shifts on an adaptive stack and recover them. Pass the resulting `epsilon` to `align`."""
    return calibrate(alignment, sigma_s, seed)
