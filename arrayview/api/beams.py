"""Beams, vespagrams, beaman, and what a beam gains."""

from collections.abc import Mapping
from dataclasses import replace

from arrayview.api.arguments import Corners, Globs, Prepared, Times, band_of, between, prepare, texts
from arrayview.core import defaults
from arrayview.core.beams import gain
from arrayview.core.beams.arms import Arms
from arrayview.core.beams.beam import MARGIN, Beam, form_beam
from arrayview.core.beams.beaman import Beaman, Fan, form_beaman
from arrayview.core.beams.gain import BeamSpectra, Gain, measure_gain, noise_before
from arrayview.core.beams.stacks import STACKS, Stack
from arrayview.core.beams.vespagram import Sweep, Vespagram, form_vespagram
from arrayview.core.components import Components, ray_axes, require_components
from arrayview.core.corrections import Corrections
from arrayview.core.errors import InputError, listing
from arrayview.core.recording import Recording, matches
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.times import TimeLike
from arrayview.core.types import Progress, no_progress


def _stack(
    recording: Recording,
    name: str,
    power: float | None,
    gate_s: float | None,
    arms: tuple[Globs, Globs] | None,
    weights: Mapping[str, float] | None,
) -> Stack:
    chosen = None
    if arms is not None:
        first, second = (tuple(one for one in recording.ids if matches(one, texts(globs))) for globs in arms)
        chosen = Arms(first, second)
    if unknown := [one for one in weights or () if one not in recording.ids]:
        raise InputError(f"There is a weight for {listing(unknown)}, but the channels are {listing(recording.ids)}.")
    return Stack(name, power, gate_s, weights=tuple(weights.items()) if weights else None, arms=chosen)


def _turned(data: Prepared, component: str, backazimuth_deg: float | None, incidence_deg: float | None) -> Prepared:
    """With one component of the three as the recording."""
    if component == "Z":
        return data
    axes = ray_axes(backazimuth_deg or 0.0, incidence_deg or 0.0)
    if component not in axes:
        raise InputError(f"There is no component '{component}'. Choose from {', '.join(axes)}.")
    three = require_components(data.components, f"The {component} component")
    if component in "RTLQ" and backazimuth_deg is None:
        raise InputError(f"The {component} component needs a fixed backazimuth.")
    if component in "LQ" and incidence_deg is None:
        raise InputError(f"The {component} component needs an angle of incidence.")
    return replace(data, recording=three.along(axes[component], component))


def _for_stacking(data: Prepared, stack: Stack, window: Window, max_s_per_km: float, band: Band | None) -> Prepared:
    needed = data if STACKS[stack.name].needs_components else replace(data, components=None)
    return needed.filtered(band, window, max_s_per_km, MARGIN)


def beam(
    recording: Recording | Components,
    slowness: Slowness,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    band_hz: Corners | None = None,
    stack: str = "linear",
    power: float | None = None,
    gate_s: float | None = None,
    arms: tuple[Globs, Globs] | None = None,
    weights: Mapping[str, float] | None = None,
    component: str = "Z",
    incidence_deg: float | None = None,
    zero_phase: bool = True,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
) -> Beam:
    """Delay and sum. Without a band only the mean is removed.

    `stack` is "linear", "root", "log", "pws", "semblance", "semblance3", "snr", "incoherent" or "correlator".
    `gate_s` is the length of its running mean, `arms` the globs of the correlator's two arms, and `weights` the
    SNR by channel id; each follows from the data unless given. Three components allow "semblance3" and a
    `component` of N, E, R, T, L or Q; the last two need `incidence_deg`.
    """
    data = prepare(recording, local_velocity_km_per_s, source_distance_km, corrections)
    data = _turned(data, component, slowness.backazimuth_deg, incidence_deg)
    rule, window = _stack(data.recording, stack, power, gate_s, arms, weights), between(start, end, data.recording.span)
    band = None if band_hz is None else band_of(data.recording, band_hz, zero_phase)
    data = _for_stacking(data, rule, window, slowness.s_per_km, band)
    return form_beam(data.recording, slowness, rule, window, components=data.components)


def vespagram(
    recording: Recording | Components,
    *,
    backazimuth_deg: float | None = None,
    slowness_s_per_km: float | None = None,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    band_hz: Corners | None = None,
    slowness_range_s_per_km: tuple[float, float] | None = None,
    beams: int | None = None,
    stack: str = "linear",
    power: float | None = None,
    gate_s: float | None = None,
    arms: tuple[Globs, Globs] | None = None,
    weights: Mapping[str, float] | None = None,
    component: str = "Z",
    incidence_deg: float | None = None,
    zero_phase: bool = True,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
    progress: Progress = no_progress,
) -> Vespagram:
    """Beams over slowness at a given backazimuth, or over backazimuth at a given slowness. Stacks are as in `beam`."""
    data = _turned(
        prepare(recording, local_velocity_km_per_s, source_distance_km, corrections),
        component,
        backazimuth_deg,
        incidence_deg,
    )
    band, geometry = band_of(data.recording, band_hz, zero_phase), data.recording.geometry
    if backazimuth_deg is not None and slowness_s_per_km is None:
        low, high = slowness_range_s_per_km or (0.0, defaults.default_grid(data.recording, band).max_s_per_km)
        sweep = Sweep.resolving(geometry, band.high_hz, "slowness", backazimuth_deg, low, high, beams)
    elif slowness_s_per_km is not None and backazimuth_deg is None:
        sweep = Sweep.resolving(geometry, band.high_hz, "backazimuth", slowness_s_per_km, 0, 360, beams)
    else:
        raise InputError("A vespagram needs either a backazimuth or a slowness to hold fixed.")
    rule, window = _stack(data.recording, stack, power, gate_s, arms, weights), between(start, end, data.recording.span)
    data = _for_stacking(data, rule, window, sweep.max_s_per_km, None if band_hz is None else band)
    high_hz = None if band_hz is None else band.high_hz
    return form_vespagram(
        data.recording, sweep, rule, window, high_hz=high_hz, progress=progress, components=data.components
    )


def beaman(
    recording: Recording,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    interval_s: float | None = None,
    band_hz: Corners | None = None,
    backazimuth_range_deg: tuple[float, float] = (0.0, 360.0),
    slowness_range_s_per_km: tuple[float, float] | None = None,
    zero_phase: bool = True,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
    progress: Progress = no_progress,
) -> Beaman:
    """Beam power over slowness and backazimuth in each interval, by default of two periods of the band's centre."""
    data = prepare(recording, local_velocity_km_per_s, source_distance_km, corrections)
    band, window = band_of(data.recording, band_hz, zero_phase), between(start, end, data.recording.span)
    slownesses = slowness_range_s_per_km or (0.0, defaults.default_grid(data.recording, band).max_s_per_km)
    fan = Fan.resolving(data.recording.geometry, band.high_hz, backazimuth_range_deg, slownesses)
    filtered = data.filtered(band, window, slownesses[1]).recording
    interval_s = 2 / band.centre_hz if interval_s is None else interval_s
    return form_beaman(filtered, fan, window, interval_s, high_hz=band.high_hz, progress=progress)


def _signal_and_noise(data: Prepared, slowness: Slowness, signal: Times, noise: Times | None) -> tuple[Window, Window]:
    span = data.recording.span
    loud = between(*signal, span)
    if noise is not None:
        return loud, between(*noise, span)
    lead_s = max(-float(data.recording.geometry.delays_s(slowness).min()), 0.0)
    return loud, noise_before(loud, replace(span, start_s=span.start_s + lead_s))


def beam_spectra(
    recording: Recording,
    slowness: Slowness,
    *,
    signal: Times,
    noise: Times | None = None,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
) -> BeamSpectra:
    """Spectra of the beam and the channels in two windows, each a start and an end. The noise is before the signal."""
    data = prepare(recording, local_velocity_km_per_s, source_distance_km, corrections)
    return gain.beam_spectra(data.recording, slowness, *_signal_and_noise(data, slowness, signal, noise))


def beam_gain(
    recording: Recording,
    slowness: Slowness,
    *,
    signal: Times,
    noise: Times | None = None,
    band_hz: Corners | None = None,
    zero_phase: bool = True,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
) -> Gain:
    """The linear beam's measured `gain` in SNR, beside `ideal_gain`. Windows are as in `beam_spectra`."""
    data = prepare(recording, local_velocity_km_per_s, source_distance_km, corrections)
    loud, quiet = _signal_and_noise(data, slowness, signal, noise)
    both = Window.between(min(loud.start_s, quiet.start_s), max(loud.end_s, quiet.end_s))
    filtered = data.filtered(band_of(data.recording, band_hz, zero_phase), both, slowness.s_per_km).recording
    return measure_gain(filtered, slowness, loud, quiet)
