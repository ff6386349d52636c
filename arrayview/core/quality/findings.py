"""Faults of a channel that only show beside the other channels, in a window and a band."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from arrayview.core import defaults
from arrayview.core.errors import InputError
from arrayview.core.estimation.analysis import reach_s
from arrayview.core.estimation.plausibility import STATIC_S_PER_KM
from arrayview.core.geometry import NEARLY_LINEAR
from arrayview.core.quality.likeness import Likeness, compare_with_beam
from arrayview.core.recording import Recording
from arrayview.core.signal.filters import bandpass_around
from arrayview.core.signal.long_traces import bandpass_any
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, Progress, no_progress

Kind = Literal["dead", "noisy", "weak", "gain", "reversed", "mistimed", "instrument"]
Remedy = Literal["switch off", "flip", "shift", "common response"]

#: How many times louder or quieter than the median channel is no longer a matter of the site.
_NOISY, _WEAK, _GAIN = 10.0, 20.0, 5.0
#: Polarity and timing are judged only where the median channel correlates with the beam this well.
_COHERENT = 0.8
#: The ground under a site is no slower than this, in km/s, which limits the delay that its elevation explains.
_SLOWEST_GROUND = 1.0
_UNLIKE_DEG = 45.0


@dataclass(frozen=True)
class Finding:
    """A fault of one channel, a sentence that describes it, and the remedy to offer.

    `kind` serves as the channel's flag. For the remedy "shift", `shift_s` is to be added to the channel's times.
    """

    channel_id: str
    kind: Kind
    sentence: str
    remedy: Remedy
    shift_s: float = 0.0


def check_channels(
    recording: Recording,
    window: Window,
    band: Band,
    max_s_per_km: float | None = None,
    progress: Progress = no_progress,
) -> list[Finding]:
    """At most one finding for each live channel of an unfiltered recording.

    Polarity needs four channels and timing five, and both a wave that most of them share.
    """
    recording = recording.live()
    grid = defaults.default_grid(recording, band, max_s_per_km)
    max_lag_s = max(3 / band.low_hz, 5.0)
    passage = window.padded(reach_s(recording, grid.max_s_per_km) / 1.5)
    findings = {finding.channel_id: finding for finding in _flat(recording.cut(passage))}
    recording = _without(recording, findings)
    around = passage.padded(max(30 / band.low_hz, passage.length_s))
    filtered = bandpass_around(recording, band, around).cut(around)
    levels, background = _rms(filtered.cut(passage).samples), _background(filtered, band)
    present = np.flatnonzero(levels > 0)
    filtered, levels, background = filtered.take(present), levels[present], background[present]
    if len(present) < 3:
        return list(findings.values())
    unlike = list(_unlike_instruments(filtered, band))
    likeness = None
    if len(present) >= 4:
        equal = replace(filtered, samples=filtered.samples / levels[:, None].astype(np.float32))
        try:
            likeness = compare_with_beam(equal, window, band, grid, max_lag_s, progress)
        except InputError:
            likeness = None  # The sites or the window give no slowness, but levels can still be compared.
    if likeness and np.median(likeness.at_no_lag[likeness.trusted]) < _COHERENT:
        likeness = None
    misfits = list(_misfits(filtered, likeness, window, band)) if likeness else []
    # Many mistimed channels at once speak of a wrong slowness or a curved wavefront, not of clocks.
    if sum(finding.kind == "mistimed" for finding in misfits) > max(1, len(present) / 6):
        misfits = []
    for finding in (*unlike, *misfits, *_levels(filtered, levels, background, likeness)):
        findings.setdefault(finding.channel_id, finding)
    return sorted(findings.values(), key=lambda finding: finding.channel_id)


def window_for_checks(
    recording: Recording, span: Window, band: Band, run_filter: Callable[[Recording, Band], Recording] = bandpass_any
) -> Window:
    """Choose the window of a long span in which faults show best: the one with the strongest signal."""
    part = recording.live().cut(span)
    length_s = 2 * defaults.default_length_s(band, part.is_pressure)
    # A sample of the channels finds the signal as well as all of them.
    some = part.take(range(0, len(part.channels), max(1, len(part.channels) // 5)))
    return defaults.strongest_window(run_filter(some, band), length_s)


def with_flags(recording: Recording, findings: Iterable[Finding]) -> Recording:
    """A copy of the recording with each finding's kind among its channel's flags, so that `live` drops dead ones."""
    kinds = {finding.channel_id: finding.kind for finding in findings}
    channels = tuple(
        replace(channel, flags=tuple(dict.fromkeys((*channel.flags, kinds[channel.id]))))
        if channel.id in kinds
        else channel
        for channel in recording.channels
    )
    return replace(recording, channels=channels)


def _without(recording: Recording, ids: Iterable[str]) -> Recording:
    return recording.take([row for row, name in enumerate(recording.ids) if name not in ids])


def _flat(part: Recording) -> Iterator[Finding]:
    flat = np.fmax.reduce(part.samples, axis=1) == np.fmin.reduce(part.samples, axis=1)
    for row in np.flatnonzero(flat) if flat.mean() < 0.5 else ():
        yield Finding(part.ids[row], "dead", f"{part.ids[row]} is dead in the window.", "switch off")


def _rms(samples: Array) -> Array:
    """Along the last axis; zero where there are no data."""
    return np.sqrt(
        np.nansum(np.square(samples, dtype=float), axis=-1) / np.maximum((~np.isnan(samples)).sum(axis=-1), 1)
    )


def _background(filtered: Recording, band: Band) -> Array:
    """The level in the quietest quarter of the time, which a signal does not raise."""
    size = min(filtered.sample_count(4 / band.low_hz), filtered.samples.shape[1])
    blocks = filtered.samples.shape[1] // size
    levels = _rms(filtered.samples[:, : blocks * size].reshape(-1, blocks, size))
    return np.array([np.quantile(row[row > 0], 0.25) if row.any() else 0.0 for row in levels])


def _levels(filtered: Recording, levels: Array, background: Array, likeness: Likeness | None) -> Iterator[Finding]:
    # Counts compare only among channels of one code, which are likely to have one kind of instrument.
    codes = np.array([name.rsplit(".", 1)[-1] if filtered.unit == "counts" else "" for name in filtered.ids])
    now, always = np.ones(len(codes)), np.ones(len(codes))
    for peers in (codes == code for code in set(codes)):
        if peers.sum() >= 3 and np.median(background[peers]) > 0:
            now[peers], always[peers] = (each[peers] / np.median(each[peers]) for each in (levels, background))
    for row, name in enumerate(filtered.ids):
        follows = likeness is not None and likeness.at_no_lag[row] > _COHERENT
        if follows and (min(now[row], always[row]) > _GAIN or max(now[row], always[row]) < 1 / _GAIN):
            size = float(f"{now[row]:.2g}")
            sentence = f"{name} records the same wave at {size:g} times the usual size, so its gain may be wrong."
            yield Finding(name, "gain", sentence, "switch off")
        elif not follows and now[row] > _GAIN and always[row] > _NOISY:
            yield Finding(name, "noisy", f"{name} is {always[row]:.0f} times noisier than the others.", "switch off")
        elif not follows and now[row] > _NOISY and likeness:
            yield Finding(name, "noisy", f"{name} has a burst {now[row]:.0f} times the others' size.", "switch off")
        elif not follows and now[row] < 1 / _WEAK and always[row] < 1 / 2 and (likeness or always[row] < 1 / _WEAK):
            yield Finding(name, "weak", f"{name} is nearly dead, at {now[row]:.1g} of the usual size.", "switch off")


def _misfits(filtered: Recording, likeness: Likeness, window: Window, band: Band) -> Iterator[Finding]:
    """A channel is blamed only if it matches the beam about as well as the others once it is flipped or shifted."""
    period_s, reach = likeness.period_s, float(likeness.lags_s[-1])
    if likeness.trusted.mean() < 0.6 or window.length_s * (band.high_hz - band.low_hz) < 2:
        return
    if filtered.geometry.take(np.flatnonzero(likeness.trusted)).width_ratio < NEARLY_LINEAR:
        return
    usual, lags_s = np.array(
        [likeness.peak(row, 1, period_s / 2) for row in np.flatnonzero(likeness.trusted).tolist()]
    ).T
    scatter_s = 1.48 * float(np.median(np.abs(lags_s)))
    match = max(0.8, float(np.median(usual)) - 0.1)
    allowed_s = max(6 * scatter_s, period_s / 6, STATIC_S_PER_KM * filtered.geometry.aperture_km)
    for row in np.flatnonzero(likeness.at_no_lag < match - 0.2).tolist():
        name = filtered.ids[row]
        opposite, at_s = likeness.peak(row, -1, max(2 * scatter_s, period_s / 4))
        alike, late_s = likeness.peak(row, 1, reach)
        nearby, _ = likeness.peak(row, 1, max(allowed_s, period_s))
        # An onset may be far more coherent than its coda, so a plain case need not last.
        is_plain = opposite > max(0.9, alike + 0.2)
        if opposite >= match and opposite > max(nearby + 0.03, alike) and (is_plain or likeness.lasts(row, -1, at_s)):
            sentence = f"{name} is reversed in polarity: its correlation with the beam is {-min(opposite, 1):.2f}."
            yield Finding(name, "reversed", sentence, "flip")
        elif likeness.trusted.sum() >= 4 and allowed_s < abs(late_s) < reach and alike >= match:
            rival = max(likeness.peak(row, 1, allowed_s)[0], likeness.peak(row, -1, reach)[0])
            unshifted, _ = likeness.peak(row, 1, allowed_s / 2)
            is_shifted = alike > max(rival + 0.03, unshifted + 0.15) and likeness.lasts(row, 1, late_s)
            if is_shifted and not _elevation_explains(filtered, likeness, row, late_s):
                yield Finding(name, "mistimed", _mistimed(filtered, likeness, row, late_s), "shift", round(-late_s, 4))


def _elevation_explains(filtered: Recording, likeness: Likeness, row: int, late_s: float) -> bool:
    """Whether a site is high and late, or low and early, by as much as a wave can take to climb.

    Only its height above the plane through the trusted sites counts, as a tilt is taken up by the slowness.
    """
    geometry = filtered.geometry
    if geometry.local_velocity_km_per_s is not None:
        return False  # The delays allow for elevation already.
    plan = np.column_stack([np.ones(len(geometry)), geometry.east_km, geometry.north_km])
    others = likeness.trusted & (np.arange(len(geometry)) != row)
    height_km = geometry.up_km[row] - plan[row] @ np.linalg.lstsq(plan[others], geometry.up_km[others])[0]
    # Sound may come down from above as well, and is slower than any ground.
    if filtered.is_pressure:
        return bool(abs(late_s) < abs(height_km) / 0.3)
    return bool(late_s * height_km > 0 and abs(late_s) < abs(height_km) / _SLOWEST_GROUND)


def _mistimed(filtered: Recording, likeness: Likeness, row: int, late_s: float) -> str:
    """One wave cannot tell a wrong clock from a site that is misplaced along the wave's path."""
    found = f"{filtered.ids[row]} matches the beam {abs(late_s):.3f} s {'late' if late_s > 0 else 'early'}"
    misplaced_km = abs(late_s) / max(likeness.slowness.s_per_km, 1e-9)
    if misplaced_km > 10 * filtered.geometry.aperture_km:
        return f"{found}, so it is mistimed."
    return f"{found}: it is mistimed, or its position is wrong by {float(f'{misplaced_km:.2g}'):g} km or more."


def _unlike_instruments(recording: Recording, band: Band) -> Iterator[Finding]:
    """A difference in phase acts as a delay."""
    known = Counter(c.instrument for c in recording.channels if c.instrument and c.instrument.poles)
    if len(known) < 2:
        return
    shapes = {instrument: instrument.shape(np.array([band.centre_hz]))[0] for instrument in known}
    usual = max(
        known, key=lambda one: sum(n * np.cos(np.angle(shapes[one] * np.conj(shapes[o]))) for o, n in known.items())
    )
    for channel in recording.channels:
        if channel.instrument in shapes:
            apart_deg = abs(np.angle(shapes[channel.instrument] * np.conj(shapes[usual]), deg=True))
            if apart_deg > _UNLIKE_DEG:
                sentence = (
                    f"The instrument of {channel.id} is {apart_deg:.0f}° out of phase with the others in this band."
                )
                yield Finding(channel.id, "instrument", sentence, "common response")
