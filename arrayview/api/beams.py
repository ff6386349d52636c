"""Beams, vespagrams, beaman, and what a beam gains."""

from collections.abc import Mapping
from dataclasses import replace

from arrayview.analysis.beam import BeamResult
from arrayview.analysis.beaman import BeamanResult
from arrayview.analysis.gain import GainResult, SpectraResult
from arrayview.analysis.methods import Analysis
from arrayview.analysis.vespagram import VespagramResult
from arrayview.api.arguments import Corners, Globs, Times, between, given, texts
from arrayview.api.overrides import Data, Wavefront, analysis_of, changed, in_band, over_span, steered
from arrayview.core.beams.arms import Arms
from arrayview.core.beams.stacks import Stack
from arrayview.core.corrections import Corrections
from arrayview.core.errors import InputError, listing
from arrayview.core.recording import matches
from arrayview.core.signal.spectral import Spectrogram
from arrayview.core.slowness import Slowness
from arrayview.core.times import TimeLike
from arrayview.core.types import Progress, no_progress


def _stacking(
    analysis: Analysis,
    name: str | None,
    power: float | None,
    gate_s: float | None,
    arms: tuple[Globs, Globs] | None,
    weights: Mapping[str, float] | None,
) -> Analysis:
    """A saved stack keeps its parameters unless another stack is named."""
    stack, letter = analysis.settings.beam.stack, analysis.settings.beam.component
    ids = [one if letter == "Z" else one[:-1] + letter for one in analysis.data.template.ids]
    if unknown := [one for one in weights or () if one not in ids]:
        raise InputError(f"There is a weight for {listing(unknown)}, but the channels are {listing(ids)}.")
    parameters = {
        "power": power,
        "gate_s": gate_s,
        "arms": arms and Arms(*(tuple(one for one in ids if matches(one, texts(globs))) for globs in arms)),
        "weights": tuple(weights.items()) if weights else None,
    }
    stack = stack if name is None or name == stack.name else Stack(name)
    return changed(analysis, {"beam.stack": replace(stack, **given(parameters))})


def _turning(analysis: Analysis, component: str | None, incidence_deg: float | None) -> Analysis:
    return changed(analysis, {"beam.component": component, "beam.incidence_deg": incidence_deg})


def beam(
    recording: Data,
    slowness: Slowness | None = None,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    band_hz: Corners | None = None,
    stack: str | None = None,
    power: float | None = None,
    gate_s: float | None = None,
    arms: tuple[Globs, Globs] | None = None,
    weights: Mapping[str, float] | None = None,
    component: str | None = None,
    incidence_deg: float | None = None,
    zero_phase: bool | None = None,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
    levels: str | None = None,
) -> BeamResult:
    """Delay and sum. Without a band only the mean is removed. Only a project can do without a `slowness`.

    `stack` is "linear" (the default), "root", "log", "pws", "semblance", "semblance3", "snr", "incoherent" or
    "correlator". `gate_s` is the length of its running mean, `arms` the globs of the correlator's two arms, and
    `weights` the SNR by channel id; each follows from the data unless given. Three components allow "semblance3" and a
    `component` of N, E, R, T, L or Q; the last two need `incidence_deg`.
    """
    wavefront = Wavefront(local_velocity_km_per_s, source_distance_km, corrections, levels)
    analysis = analysis_of(recording, wavefront, start, end)
    return set_for_beam(
        analysis,
        slowness,
        start,
        end,
        band_hz,
        zero_phase,
        component,
        incidence_deg,
        stack,
        power,
        gate_s,
        arms,
        weights,
    ).beam()


def set_for_beam(
    analysis: Analysis,
    slowness: Slowness | None,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    band_hz: Corners | None = None,
    zero_phase: bool | None = None,
    component: str | None = None,
    incidence_deg: float | None = None,
    stack: str | None = None,
    power: float | None = None,
    gate_s: float | None = None,
    arms: tuple[Globs, Globs] | None = None,
    weights: Mapping[str, float] | None = None,
) -> Analysis:
    """The analysis with the arguments of `beam` put into its settings."""
    analysis = in_band(over_span(analysis, start, end), band_hz, zero_phase, may_be_unfiltered=True)
    analysis = _turning(steered(analysis, slowness, required_for="A beam"), component, incidence_deg)
    return _stacking(analysis, stack, power, gate_s, arms, weights)


def vespagram(
    recording: Data,
    *,
    backazimuth_deg: float | None = None,
    slowness_s_per_km: float | None = None,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    band_hz: Corners | None = None,
    slowness_range_s_per_km: tuple[float, float] | None = None,
    backazimuth_range_deg: tuple[float, float] | None = None,
    beams: int | None = None,
    reference_amplitude: float | None = None,
    stack: str | None = None,
    power: float | None = None,
    gate_s: float | None = None,
    arms: tuple[Globs, Globs] | None = None,
    weights: Mapping[str, float] | None = None,
    component: str | None = None,
    incidence_deg: float | None = None,
    zero_phase: bool | None = None,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
    levels: str | None = None,
    progress: Progress = no_progress,
) -> VespagramResult:
    """Beams over slowness at a given backazimuth, or over backazimuth at a given slowness. Stacks are as in `beam`.

    A project needs neither: it holds the one or the other of its steering fixed. A range of backazimuths runs
    clockwise, so (330, 30) crosses north. The figure's 0 dB is `reference_amplitude`, or else the peak that it shows.
    """
    wavefront = Wavefront(local_velocity_km_per_s, source_distance_km, corrections, levels)
    analysis = over_span(analysis_of(recording, wavefront, start, end), start, end)
    fixed = given({"slowness": backazimuth_deg, "backazimuth": slowness_s_per_km})
    if len(fixed) == 2 or not (fixed or analysis.is_steered):
        raise InputError("A vespagram needs either a backazimuth or a slowness to hold fixed.")
    changes: dict[str, object] = {"vespagram.over": next(iter(fixed), None), "vespagram.beams": beams}
    changes |= {"vespagram.backazimuth_range_deg": backazimuth_range_deg}
    changes |= {"vespagram.reference_amplitude": reference_amplitude}
    if (
        backazimuth_range_deg is not None
        and (changes["vespagram.over"] or analysis.settings.vespagram.over) == "slowness"
    ):
        raise InputError("A range of backazimuths is swept at a fixed slowness, so give that and no backazimuth.")
    if slowness_range_s_per_km is not None:
        low, high = slowness_range_s_per_km
        changes |= {"vespagram.min_s_per_km": low, "vespagram.max_s_per_km": high, "vespagram.negative": False}
    analysis = changed(in_band(analysis, band_hz, zero_phase, may_be_unfiltered=True), changes)
    analysis = _stacking(_turning(analysis, component, incidence_deg), stack, power, gate_s, arms, weights)
    return analysis.vespagram(progress, next(iter(fixed.values()), None))


def beaman(
    recording: Data,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    interval_s: float | None = None,
    band_hz: Corners | None = None,
    backazimuth_range_deg: tuple[float, float] | None = None,
    slowness_range_s_per_km: tuple[float, float] | None = None,
    stack: str | None = None,
    power: float | None = None,
    gate_s: float | None = None,
    arms: tuple[Globs, Globs] | None = None,
    weights: Mapping[str, float] | None = None,
    zero_phase: bool | None = None,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
    levels: str | None = None,
    progress: Progress = no_progress,
) -> BeamanResult:
    """Beam power over slowness and backazimuth in each interval, by default of two periods of the band's centre.

    The beams go all round unless a range of backazimuths is given. Stacks are as in `beam`.
    """
    wavefront = Wavefront(local_velocity_km_per_s, source_distance_km, corrections, levels)
    analysis = over_span(analysis_of(recording, wavefront, start, end), start, end)
    changes = {
        "beaman.interval_s": interval_s,
        "beaman.backazimuth_range_deg": backazimuth_range_deg,
        "beaman.about_steering": None if backazimuth_range_deg is None else False,
        "beaman.slowness_range_s_per_km": slowness_range_s_per_km,
    }
    analysis = changed(in_band(analysis, band_hz, zero_phase), changes)
    return _stacking(analysis, stack, power, gate_s, arms, weights).beaman(progress)


def spectrogram(
    recording: Data,
    slowness: Slowness | None = None,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    length_s: float | None = None,
    most_columns: int | None = None,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
    levels: str | None = None,
    progress: Progress = no_progress,
) -> Spectrogram:
    """The power density of the unfiltered linear beam, in segments of `length_s`: by default an f-k window's.

    The segments overlap less where there would be more than `most_columns` (2000) of them.
    """
    wavefront = Wavefront(local_velocity_km_per_s, source_distance_km, corrections, levels)
    analysis = over_span(analysis_of(recording, wavefront, start, end), start, end)
    analysis = steered(analysis, slowness, required_for="A spectrogram")
    return changed(analysis, {"spectrogram.length_s": length_s, "spectrogram.most_columns": most_columns}).spectrogram(
        progress
    )


def _signal_and_noise(
    recording: Data, wavefront: Wavefront, slowness: Slowness | None, signal: Times | None, noise: Times | None
) -> Analysis:
    analysis = analysis_of(recording, wavefront, signal[0] if signal else None)
    analysis, span = steered(analysis, slowness, required_for="The gain"), analysis.data.span
    if signal is None and analysis.settings.window is None:
        raise InputError("The gain needs the signal's start and end, or a project that has a window.")
    return changed(
        analysis, {"window": signal and between(*signal, span), "gain.noise": noise and between(*noise, span)}
    )


def beam_spectra(
    recording: Data,
    slowness: Slowness | None = None,
    *,
    signal: Times | None = None,
    noise: Times | None = None,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
    levels: str | None = None,
) -> SpectraResult:
    """Spectra of the beam and the channels in two windows, each a start and an end.

    The noise is by default that just before the signal. A project's signal is by default its window.
    """
    wavefront = Wavefront(local_velocity_km_per_s, source_distance_km, corrections, levels)
    return _signal_and_noise(recording, wavefront, slowness, signal, noise).beam_spectra()


def beam_gain(
    recording: Data,
    slowness: Slowness | None = None,
    *,
    signal: Times | None = None,
    noise: Times | None = None,
    band_hz: Corners | None = None,
    zero_phase: bool | None = None,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
    levels: str | None = None,
) -> GainResult:
    """The linear beam's measured `gain` in SNR, beside `ideal_gain`. Windows are as in `beam_spectra`."""
    wavefront = Wavefront(local_velocity_km_per_s, source_distance_km, corrections, levels)
    return in_band(_signal_and_noise(recording, wavefront, slowness, signal, noise), band_hz, zero_phase).beam_gain()
