"""Choose the band, the window and the slowness range from the signal as well as from the layout.

The layout's usual band is kept wherever it shows the signal, so that results at one array stay comparable. Another
band is taken if the signal stands out far better in it, and a trial f-k says whether it is coherent there.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from arrayview.core import defaults
from arrayview.core.errors import InputError
from arrayview.core.estimation.analysis import SlownessAnalysis, analyse, reach_s
from arrayview.core.recording import Recording
from arrayview.core.signal.filters import bandpass, bandpass_around
from arrayview.core.signal.standing_out import STANDS_OUT, BandPower, band_powers
from arrayview.core.spans import Band, Window

#: A weaker signal stands out too if it has this SNR over so many windows together.
_STANDS_OUT_FOR_LONG, _LONG = 1.7, 10
#: From this SNR on a band is tried for a coherent wave; from the second if the recording has other signals in it.
_FAINT, _FAINTEST = 2.3, 1.5
#: With this SNR in the usual band, no other is looked at.
_AMPLE = 15.0
#: A band that is to replace one in which the signal stands out too must have this many times its SNR.
_FAR_BETTER = 2.0
#: So many channels are enough to find the signal, and to try its coherence. No more samples are transformed.
_LEVEL_CHANNELS, _TRIAL_CHANNELS, _MOST_SAMPLES = 9, 24, 4_000_000
_MOST_TRIALS = 3
#: No wave stays coherent across so many km times Hz, about 25 wavelengths of Pn, and a trial would take long.
_MOST_COHERENT_KM_HZ = 200.0
#: The noise is measured over at most this many seconds or samples either side of a given time.
AROUND_S, _AROUND_SAMPLES = 600.0, 60_000
#: Waves cross the ground at up to this slowness in s/km if they are body or crustal waves, and if they are sound.
_CRUSTAL, _ACOUSTIC = 0.5, 4.0


@dataclass(frozen=True)
class SignalChoice:
    """What was chosen for a signal, and a sentence that says why.

    `snr` is the median channel's in the band, or None if it could not be measured. `max_s_per_km` is None where the
    usual range for the layout and the band serves. `window` is None if the usual band was kept, in which the window
    has the usual length and lies at the given start or on the strongest signal.
    """

    band: Band
    reason: str
    snr: float | None = None
    window: Window | None = None
    max_s_per_km: float | None = None


@dataclass(frozen=True)
class _Candidate:
    """A band with its best window. `clarity` is the SNR over that which noise can reach."""

    band: Band
    window: Window
    snr: float
    clarity: float
    is_worth_trying: bool

    @property
    def is_faint(self) -> bool:
        """Whether noise could be this loud, so that the band counts only if it proves coherent."""
        return self.clarity < 1


def choose(
    recording: Recording, start_s: float | None = None, length_s: float | None = None, within: Window | None = None
) -> SignalChoice:
    """Choose for the signal at `start_s` of an unfiltered recording, or else for the strongest one `within` a time.

    A start and a length that are given are kept.
    """
    usual = defaults.default_band(recording)
    kept = SignalChoice(usual, f"Kept the layout's usual {usual}, as the data are too few to judge.")
    found = _candidates(recording, usual, start_s, length_s, within) if len(recording.channels) >= 3 else []
    if not found:
        return kept
    first, *others = found
    least_snr = _FAR_BETTER * first.snr if first.is_worth_trying else 0.0
    better = sorted((one for one in others if one.is_worth_trying and one.snr > least_snr), key=lambda c: -c.clarity)
    is_seen = not first.is_faint
    seen = f"where the signal stands out (SNR {first.snr:.3g})" if is_seen else "as no other band shows a clearer wave"
    kept = SignalChoice(usual, f"Kept the layout's usual {usual}, {seen}.", first.snr)
    if not better and not (is_seen and len(_ranges(recording, first)) > 1):
        return kept
    usual_trial = _trial(recording, first)
    if first.is_worth_trying and usual_trial and _is_coherent(usual_trial):
        return _with_range(kept, recording, usual_trial)
    trials = [(one, _trial(recording, one)) for one in better[:_MOST_TRIALS]]
    if coherent := [(one, trial) for one, trial in trials if trial and _is_coherent(trial)]:
        best, trial = max(coherent, key=lambda pair: pair[0].snr * pair[1].peak.relative_power)
        return _with_range(_instead_of(first, best, "and coherent"), recording, trial)
    # An incoherent signal is still worth seeing where there is no other. On microphones it is wind.
    plain = [one for one in better if one.clarity >= 0.7 * better[0].clarity and not one.is_faint]
    if plain and not is_seen and not recording.is_pressure and not (usual_trial and _is_coherent(usual_trial)):
        lowest = min(plain, key=lambda one: one.band.low_hz)
        # Its energy arrives in no one short pulse, so the window is made long enough to show it.
        longer_s = length_s or max(lowest.window.length_s, min(first.window.length_s, _LONG * lowest.window.length_s))
        window = Window(lowest.window.middle_s - longer_s / 2, longer_s) if start_s is None else lowest.window
        return _instead_of(first, replace(lowest, window=window), "but not coherent")
    return kept


def _instead_of(usual: _Candidate, chosen: _Candidate, coherence: str) -> SignalChoice:
    reason = (
        f"Chose {chosen.band}: SNR {chosen.snr:.3g} {coherence}, against {usual.snr:.2g} in the usual {usual.band}."
    )
    return SignalChoice(chosen.band, reason, chosen.snr, chosen.window)


def _with_range(choice: SignalChoice, recording: Recording, trial: SlownessAnalysis) -> SignalChoice:
    radius = trial.map.grid.max_s_per_km
    if radius == defaults.default_grid(recording, choice.band).max_s_per_km:
        return choice
    reason = f"{choice.reason} The map reaches {radius:g} s/km."
    return replace(choice, reason=reason, max_s_per_km=radius)


def _spread(recording: Recording, most: int) -> Recording:
    """At most so many channels, evenly from the list."""
    count = len(recording.channels)
    return recording.take(np.unique(np.linspace(0, count - 1, min(most, count)).round().astype(int)))


def _surroundings(recording: Recording, usual: Band, start_s: float | None, within: Window | None) -> Recording:
    """A few channels, in the time that is searched and in which their noise is measured."""
    around_s = min(AROUND_S, _AROUND_SAMPLES / recording.sampling_rate_hz)
    if start_s is not None:
        return _spread(recording.cut(Window(start_s - around_s, 2 * around_s)), _LEVEL_CHANNELS)
    part = recording.cut(within.padded(around_s)) if within else recording
    affordable = _MOST_SAMPLES // part.total_count
    if affordable >= 3:
        return _spread(part, min(affordable, _LEVEL_CHANNELS))
    few = _spread(recording.cut(within) if within else recording, 3)
    loudest = defaults.strongest_window(bandpass(few, usual), defaults.default_length_s(usual, few.is_pressure))
    return _spread(recording.cut(loudest.padded(4 * around_s)), _LEVEL_CHANNELS)


def _candidates(
    recording: Recording, usual: Band, start_s: float | None, length_s: float | None, within: Window | None
) -> list[_Candidate]:
    """The usual band, and then each other that the recording is long enough for and the array large enough."""
    few, pressure = _surroundings(recording, usual, start_s, within), recording.is_pressure
    reach_cycles = recording.geometry.aperture_km * defaults.default_grid(recording, usual).max_s_per_km
    others = [
        band
        for band in defaults.band_ladder(recording.sampling_rate_hz)
        if band != usual and band.high_hz * reach_cycles >= 1 and (length_s or math.inf) * band.low_hz >= 1
    ]
    lengths_s = {band: defaults.default_length_s(band, pressure) for band in (usual, *others)}
    bands = [band for band, band_s in lengths_s.items() if 2 * band_s <= few.span.length_s]
    if usual not in bands or few.samples.shape[1] < 64:
        return []
    # A body wave takes about this long from the middle of the array to its rim.
    moveout_s = (3.0 if pressure else 0.1) * recording.geometry.radius_km
    found = []
    for power in band_powers(few, bands, [lengths_s[band] for band in bands]):
        band_s = lengths_s[power.band]
        if start_s is None:
            found.append(_anywhere(power, length_s or band_s, within, moveout_s))
        else:
            found.append(_at(power, start_s, length_s, band_s, lengths_s[usual], moveout_s))
        if found[0].snr >= _AMPLE:
            break
    # At longer periods the noise is itself a coherent wave, so a trial proves nothing about a faint signal there.
    return [one for one in found if one.band.low_hz >= usual.low_hz or not one.is_faint]


def _anywhere(power: BandPower, length_s: float, within: Window | None, moveout_s: float) -> _Candidate:
    window, snr = power.strongest(length_s, within, moveout_s)
    clarity = max(snr / STANDS_OUT, power.strongest(_LONG * length_s, within)[1] / _STANDS_OUT_FOR_LONG)
    return _Candidate(power.band, window, snr, clarity, is_worth_trying=clarity >= 1 or snr >= _FAINT)


def _at(
    power: BandPower, start_s: float, length_s: float | None, band_s: float, usual_s: float, moveout_s: float
) -> _Candidate:
    """A window that is far shorter than the usual one may end before the signal, so it grows to hold that."""
    searched = Window(start_s, length_s or min(max(usual_s, band_s), 3 * band_s))
    best, snr = power.strongest(min(band_s, searched.length_s), searched, moveout_s)
    window = Window(start_s, length_s or max(band_s, float(f"{best.end_s - start_s:.2g}")))
    is_signals_band = power.strongest(band_s, None, moveout_s)[1] >= STANDS_OUT
    return _Candidate(power.band, window, snr, snr / STANDS_OUT, snr >= (_FAINTEST if is_signals_band else _FAINT))


def _ranges(recording: Recording, candidate: _Candidate) -> list[float]:
    """The largest slownesses to try, rising."""
    band, usual = candidate.band, defaults.default_band(recording)
    radius = defaults.default_grid(recording, band).max_s_per_km
    if recording.is_pressure:
        return [radius]
    # Far above the usual band, the usual range is full of side lobes, and slow waves have died out.
    narrow = max(float(f"{radius * usual.high_hz / band.high_hz:.1g}"), _CRUSTAL)
    wide = _CRUSTAL if radius < 0.4 else _ACOUSTIC
    is_affordable = wide * recording.geometry.radius_km <= 3 * candidate.window.length_s
    return [narrow] * (narrow <= radius / 2) + [radius] + [wide] * (wide > radius and is_affordable)


def _trial(recording: Recording, candidate: _Candidate) -> SlownessAnalysis | None:
    """f-k in the narrowest range that holds a clear wave. None if no slowness can be measured."""
    band, window, best = candidate.band, candidate.window.kept_inside(recording.span), None
    if band.low_hz * recording.geometry.aperture_km > _MOST_COHERENT_KM_HZ:
        return None
    for radius in _ranges(recording, candidate):
        try:
            few = _spread(recording.cut(window.padded(reach_s(recording, radius) + band.settling_s)), _TRIAL_CHANNELS)
            filtered = bandpass_around(few, band, window.padded(reach_s(few, radius)))
            found = analyse(filtered, window, band, defaults.default_grid(few, band, radius), may_be_line=True)
        except InputError:
            return best
        # A wider search reaches more power by chance, so it must be clearly better.
        if best is None or (_is_coherent(found) and found.peak.relative_power > 1.3 * best.peak.relative_power):
            best = found
        if _is_coherent(best) and best.peak.relative_power > 0.7:
            break
    return best


def _is_coherent(trial: SlownessAnalysis) -> bool:
    """A clear peak, unless it is that of an electrical spike: at high frequency, and on all channels at once."""
    is_electrical = trial.band.low_hz >= 4 and trial.peak.slowness.s_per_km < 0.005
    return trial.quality <= 2 and not is_electrical
