"""Band-pass filters that run on each stretch of data by itself, so that gaps do not ring."""

from contextlib import closing
from dataclasses import replace
from functools import lru_cache

import numpy as np

from arrayview.core.errors import InputError
from arrayview.core.pauses import PausedRecording
from arrayview.core.recording import Recording
from arrayview.core.signal.sections import butterworth_sections, frequency_response, run_sections
from arrayview.core.spans import Band, Window
from arrayview.core.threads import in_threads
from arrayview.core.types import Array, Progress, no_progress

_BATCH_SAMPLES = 100_000
#: From so many samples on, threads save more than their start costs.
_THREADED_SAMPLES = 10_000_000


def runs(mask: Array) -> list[tuple[int, int]]:
    """Find the runs of true values in a mask. Returns each one's first index, and the index after its last."""
    if mask.all():
        return [(0, len(mask))] if len(mask) else []
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def check_band(band: Band, sampling_rate_hz: float) -> None:
    """Raise an `InputError` if the band lies above the Nyquist frequency, or is too low or narrow to filter."""
    if band.low_hz >= 0.49 * sampling_rate_hz:
        raise InputError(f"The band {band} lies above the data's Nyquist frequency of {sampling_rate_hz / 2:g} Hz.")
    if min(band.low_hz, band.high_hz - band.low_hz) < 1e-6 * sampling_rate_hz:
        raise InputError(f"The band {band} is too low or too narrow for data sampled at {sampling_rate_hz:g} Hz.")


@lru_cache(maxsize=64)
def butterworth(band: Band, sampling_rate_hz: float) -> Array:
    """The band's Butterworth filter as second-order sections. A high corner at Nyquist or above gives a high-pass."""
    check_band(band, sampling_rate_hz)
    high_hz = band.high_hz if band.high_hz < 0.999 * sampling_rate_hz / 2 else None
    return butterworth_sections(band.order, band.low_hz, high_hz, sampling_rate_hz)


def filter_gain(band: Band, sampling_rate_hz: float, frequency_hz: float) -> float:
    """The factor by which `bandpass` scales a sine of this frequency. A zero-phase filter is applied twice."""
    gain = abs(frequency_response(butterworth(band, sampling_rate_hz), np.array(frequency_hz), sampling_rate_hz))
    return float(gain**2 if band.zero_phase else gain)


def bandpass(recording: Recording, band: Band | None, progress: Progress = no_progress) -> Recording:
    """Filter a recording to a band. With None as the band, only each channel's mean is removed.

    Each stretch between gaps is filtered by itself, and the gaps stay NaN.
    """
    if isinstance(recording, PausedRecording):
        return recording.with_stretches(lambda stretch: bandpass(stretch, band))
    out = np.full(recording.samples.shape, np.nan, dtype=np.float32)
    if band is None:
        for index, row in enumerate(recording.samples):
            progress(index / len(out))
            out[index] = _without_offset(row)
        return replace(recording, samples=out)
    sections, pad = butterworth(band, recording.sampling_rate_hz), recording.sample_count(band.settling_s / 2)
    # Short channels without gaps go through together, as a call costs more than their samples do.
    size = max(_BATCH_SAMPLES // max(recording.samples.shape[1], 1), 1)

    def filter_batch(at: int) -> None:
        rows, into = recording.samples[at : at + size], out[at : at + size]
        present = ~np.isnan(rows)
        is_whole = present.all(axis=1) & present.any(axis=1)
        if is_whole.any():
            chosen = slice(None) if is_whole.all() else is_whole
            into[chosen] = _filter_runs(rows[chosen], sections, band.zero_phase, pad)
        for index in np.flatnonzero(~is_whole).tolist():
            for first, end in runs(present[index]):
                into[index, first:end] = _filter_runs(rows[index, None, first:end], sections, band.zero_phase, pad)

    progress(0)
    batches = range(0, len(out), size)
    if recording.samples.size > _THREADED_SAMPLES:
        with closing(in_threads(filter_batch, batches)) as filtered:
            for done, _ in enumerate(filtered, 1):
                progress(done / len(batches))
    else:
        for done, at in enumerate(batches, 1):
            filter_batch(at)
            progress(done / len(batches))
    return replace(recording, samples=out, unit=recording.unit_in(band))


def _without_offset(row: Array) -> Array:
    """A row less its mean. Where its offset jumps at the gaps, as at a change of gain, each stretch loses its own.

    That is so if the stretches' own means take most of the jumps away. A slow wave that runs on across a gap is
    left in one piece.
    """
    present = ~np.isnan(row)
    if not present.any():
        return row
    if not present.all() and len(stretches := runs(present)) > 1:
        firsts, ends = np.array(stretches).T
        means = np.add.reduceat(row[present], np.cumsum(ends - firsts) - (ends - firsts), dtype=float) / (ends - firsts)
        jumps = row[firsts[1:]] - row[ends[:-1] - 1]
        if np.abs(jumps - np.diff(means)).sum() < 0.5 * np.abs(jumps).sum():
            own = row.astype(float)
            own[present] -= np.repeat(means, ends - firsts)
            return own
    return row - row[present].mean(dtype=float)


def _filter_runs(rows: Array, sections: Array, zero_phase: bool, pad: int) -> Array:
    pad = min(pad, rows.shape[1] - 1)
    # Point reflection continues value and slope, so the ends start no transient.
    values = np.pad(rows.astype(float), ((0, 0), (pad, pad)), mode="reflect", reflect_type="odd")
    values -= values[:, :1].copy()
    values = run_sections(sections, values)
    if zero_phase:
        values = run_sections(sections, values[:, ::-1])[:, ::-1]
    return values[:, pad : pad + rows.shape[1]]


def bandpass_around(recording: Recording, band: Band | None, window: Window) -> Recording:
    """Filter only a window, with enough margin that its values are the same as if everything had been filtered."""
    return bandpass(recording.cut(window.padded(band.settling_s if band else 0.0)), band)


def analytic(values: Array) -> Array:
    """The analytic signal x + iH(x) along the last axis, with the Hilbert transform H. Gaps count as zeros.

    Its magnitude is the envelope, and its angle the instantaneous phase (Rost & Thomas 2002, eq. 16).
    """
    from scipy import fft

    count = values.shape[-1]
    size = fft.next_fast_len(count + min(count, 256))
    spectrum = fft.rfft(np.nan_to_num(values).astype(np.float32), size)
    spectrum[..., 1 : (size + 1) // 2] *= 2
    return fft.ifft(spectrum, size)[..., :count]


def dominant_frequency_hz(values: Array, sampling_rate_hz: float) -> float | None:
    """The mean frequency Σ f |X(f)|² / Σ |X(f)|² of a stretch of trace under a Hann taper. None if it is flat."""
    centred = np.nan_to_num(values).astype(float)
    power = np.abs(np.fft.rfft((centred - centred.mean()) * np.hanning(len(centred) + 2)[1:-1])) ** 2
    if not power[1:].sum() > 0:
        return None
    return float(power @ np.fft.rfftfreq(len(centred), 1 / sampling_rate_hz) / power.sum())


def running_mean(values: Array, count: int) -> Array:
    """The centred mean over `count` samples, an odd number, along the last axis.

    Gaps stay NaN, and count as zeros in the means beside them.
    """
    from scipy.ndimage import uniform_filter1d

    missing = np.isnan(values)
    means = uniform_filter1d(np.where(missing, 0, values), count, mode="nearest")
    means[missing] = np.nan
    return means
