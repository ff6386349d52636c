"""Search the coda of a strong P for an S that rises too little above it to trigger the detector.

S shows in two ways. The beam that is steered to it stops decaying and steps up, and it gains on the beam that is
steered to P. Both steps are measured between the times before and after each trial onset, in units of how much the
coda fluctuates, and averaged over the recipe's bands.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from arrayview.core.errors import InputError
from arrayview.core.estimation.analysis import SlownessAnalysis, analyse, estimator_input, reach_s
from arrayview.core.estimation.cautions import chance_level
from arrayview.core.estimation.fk import coarse_map
from arrayview.core.estimation.spectra import steered_spectra
from arrayview.core.monitoring.arrival import EMERGENT, Arrival, analysis_fields
from arrayview.core.monitoring.attributes import amplitude_fields, search_grid
from arrayview.core.monitoring.beam_levels import beam_powers
from arrayview.core.monitoring.corrected import AnyCorrections, as_corrected
from arrayview.core.monitoring.naming.labels import densities, likeliest_name
from arrayview.core.monitoring.naming.readings import CODA_BEAM, Reading
from arrayview.core.monitoring.recipe import Recipe
from arrayview.core.recording import Recording
from arrayview.core.signal.levels import equalised
from arrayview.core.slowness import Slowness, angle_difference_deg
from arrayview.core.source import Source
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, no_progress

#: After a weaker P, the LTA stays low enough for S to trigger by itself.
STRONG_SNR, _LEAST_CHANCE_OF_REGIONAL = 15.0, 0.1
#: Sn, Lg and Sg are slower than their P by 0.10 to 0.16 s/km. Steering relative to P removes the array's bias.
_SLOWER_S_PER_KM, _LEAST_SLOWER_S_PER_KM = 0.13, 0.06
#: In STA lengths: the earliest and the latest S, and the shortest comparison.
_EARLIEST, _LATEST, _SHORTEST = 8, 240, 4
#: The farther S has come, the longer it takes to build up, so the times compared are this share of S-P.
_SHARE = 0.12
#: In standard deviations: both steps together, and each by itself.
_LEAST_STEP, _LEAST_PART = 3.0, 1.0
_MOST_BANDS = 4


def hides_an_s(arrival: Arrival, recipe: Recipe, corrections: AnyCorrections | None) -> bool:
    """Whether a detection is a strong P that may be regional. A recipe with fixed limits has no such search."""
    if not coda_length_s(arrival, recipe):
        return False
    found = densities(Reading.of(as_corrected(arrival, corrections)))
    return bool(arrival.backazimuth_deg is not None) and (
        found["Pn"] + found["Pg"] >= _LEAST_CHANCE_OF_REGIONAL * sum(found.values())
    )


def coda_length_s(arrival: Arrival, recipe: Recipe) -> float:
    """How much of a detection's coda is read at most. Zero if it is not searched, whatever the corrections are."""
    if recipe.events.limits or not arrival.phase.startswith("P") or (arrival.snr or 0) < STRONG_SNR:
        return 0.0
    return min(_LATEST * recipe.averages.sta_s, recipe.events.max_s_minus_p_s) * (1 + _SHARE)


def search_coda(source: Source, p: Arrival, recipe: Recipe, corrections: AnyCorrections | None) -> Arrival | None:
    """The S in the coda of this P, or None. Its time is good to a few per cent of S-P, as its `time_error_s` says.

    A step counts only if f-k then finds a slower wave from the direction of P.
    """
    sta_s, template = recipe.averages.sta_s, source.template
    latest = min(_LATEST, recipe.events.max_s_minus_p_s / sta_s)
    count = int(min(latest * (1 + _SHARE), (source.span.end_s - p.time_s) / sta_s))
    bands = _bands(recipe, p, template)
    if count < _EARLIEST + _SHORTEST or not bands or p.slowness is None:
        return None
    span = Window(p.time_s, count * sta_s)
    margin_s = max(band.settling_s + reach_s(template, search_grid(template, band).max_s_per_km) for band in bands)
    recording = source.read(span.padded(margin_s).overlap(source.span) or span)
    slower = Slowness.from_polar(p.backazimuth_deg or 0.0, p.slowness.s_per_km + _SLOWER_S_PER_KM)
    in_bands, steps = {}, []
    for band, causal in zip(bands, _filtered(recording, bands), strict=True):
        filtered = equalised(causal, span)[0]
        as_p, as_s = _log_powers(filtered, band, [p.slowness, slower], span, count)
        in_bands[band] = filtered, as_s
        steps.append([_steps(as_s), _steps(as_s - as_p)])
    level, contrast = np.mean(steps, axis=0)[:, : int(latest) + 1]
    both = np.where(np.minimum(level, contrast) >= _LEAST_PART, (level + contrast) / math.sqrt(2), 0)
    if both[at := int(both.argmax())] < _LEAST_STEP:
        return None
    length = int(_compared(np.array(at)))
    window = Window(p.time_s + at * sta_s, length * sta_s).kept_inside(recording.span)
    found = [
        (each, band) for band, (filtered, _) in in_bands.items() if (each := _s_wave(filtered, window, band, p, recipe))
    ]
    if not found:
        return None
    analysis, band = min(found, key=lambda pair: pair[0].peak.slowness_error_s_per_km or math.inf)
    filtered, powers = in_bands[band]
    arrival = Arrival(
        time_s=window.start_s,
        time_error_s=window.length_s / 2,
        time_method="step in the coda",
        onset=EMERGENT,
        phase="S",
        array=p.array,
        aperture_km=p.aperture_km,
        beam=CODA_BEAM,
        snr=math.exp((np.nanmean(powers[at : at + length]) - np.nanmean(powers[at - length : at])) / 2),
        **analysis_fields(analysis, recording.geometry.reference),
        **amplitude_fields(filtered, band, analysis.peak.slowness, window),
    )
    name = likeliest_name(as_corrected(arrival, corrections))
    return replace(arrival, phase=name if name[0] in "SL" else "Sn")


def _bands(recipe: Recipe, p: Arrival, template: Recording) -> list[Band]:
    """The causal bands of the recipe's coherent beams that lie nearest to the one in which P was measured."""
    corners = {
        each.band_hz for each in recipe.beam_sets if each.coherent and each.band_hz[1] < template.sampling_rate_hz / 2
    }
    bands = [Band(*each, zero_phase=False, order=3) for each in sorted(corners)]
    centre_hz = p.band.centre_hz if p.band else 1.0
    return sorted(bands, key=lambda band: abs(math.log(band.centre_hz / centre_hz)))[:_MOST_BANDS]


def _filtered(recording: Recording, bands: list[Band]) -> Iterator[Recording]:
    """The recording in each of these causal bands, by the detector's own filter."""
    from arrayview.core.monitoring.filter_bank import FilterBank  # It imports Numba, which would slow the start.

    lead = recording.sample_count(max(band.settling_s for band in bands))
    bank = FilterBank(recording.samples, recording.sampling_rate_hz, lead)
    for band in bands:
        samples = bank(band).copy() if bank.present is None else np.where(bank.present, bank(band), np.float32(np.nan))
        yield replace(recording, samples=samples, unit=recording.unit_in(band))


def _log_powers(filtered: Recording, band: Band, steerings: list[Slowness], span: Window, count: int) -> Array:
    """The logarithm of each beam's power in each of `count` equal parts of the span, or NaN in a gap."""
    powers = beam_powers(filtered, band, steerings, np.linspace(span.start_s, span.end_s, count + 1))
    return np.log(np.where(powers > 0, powers, np.nan), dtype=float)


def _compared(onsets: Array) -> Array:
    """How many STA lengths are compared on each side of these trial onsets."""
    return np.asarray(np.maximum((_SHARE * onsets).astype(int), _SHORTEST))


def _steps(values: Array) -> Array:
    """At each index, the mean of the values after it less that of those before, in standard deviations."""
    # Neighbours share a wave packet, so the scatter is taken from values two apart.
    changes = np.abs(values[2:] - values[:-2])
    changes, steps = changes[np.isfinite(changes)], np.zeros(len(values))
    scatter = 1.48 * float(np.median(changes)) / math.sqrt(2) if len(changes) else 0.0
    if scatter:
        onsets = np.arange(_EARLIEST, len(values) - _SHORTEST + 1)
        lengths = np.minimum(_compared(onsets), len(values) - onsets)
        sums, gaps = (np.concatenate([[0], np.cumsum(each)]) for each in (np.nan_to_num(values), np.isnan(values)))
        rises = sums[onsets + lengths] - 2 * sums[onsets] + sums[onsets - lengths]
        is_whole = gaps[onsets + lengths] == gaps[onsets - lengths]
        steps[onsets] = is_whole * rises / (scatter * np.sqrt(2 * lengths))
    return steps


def _s_wave(filtered: Recording, window: Window, band: Band, p: Arrival, recipe: Recipe) -> SlownessAnalysis | None:
    """The f-k analysis of the window, if it shows a wave that is slower than P and comes from its direction."""
    with contextlib.suppress(InputError):
        grid = search_grid(filtered, band)
        data = estimator_input(filtered, window, band, grid, "fk", None)
        # The window was chosen as the best of many, so a peak that passes chance only once it is refined is no proof.
        summits = coarse_map(data, grid, no_progress).summits(1)
        if not any(power >= chance_level(data, grid, steered_spectra(data, at)) for at, power in summits):
            return None
        analysis = analyse(filtered, window, band, grid)
        slowness = analysis.peak.slowness
        turn_deg = abs(angle_difference_deg(slowness.backazimuth_deg or 0.0, p.backazimuth_deg or 0.0))
        is_slower = slowness.s_per_km >= (p.slowness_s_per_km or 0.0) + _LEAST_SLOWER_S_PER_KM
        if is_slower and turn_deg <= recipe.events.max_turn_deg and analysis.quality < 4:
            return analysis
    return None


class CodaSearch:
    """Searches the coda of each strong P as the detector reports it, and holds what it finds until its time has come.

    A find is dropped if the detector itself has reported an S, or an incoherent signal that may be one, by then.
    """

    def __init__(self, recipe: Recipe, corrections: AnyCorrections | None) -> None:
        self._recipe, self._corrections = recipe, corrections
        self._waiting: list[Arrival] = []
        self._searched: Arrival | None = None

    @property
    def earliest_waiting_s(self) -> float:
        """The time of the first find that has not been handed out. The search is not complete beyond it."""
        return min((each.time_s for each in self._waiting), default=math.inf)

    def joined(self, arrivals: list[Arrival], until_s: float, source: Source) -> list[Arrival]:
        """The detector's next arrivals, which are all that it has before `until_s`, with the finds that are due."""
        due, sta_s = [], self._recipe.averages.sta_s
        for arrival in arrivals:
            due += self._due(arrival.time_s)
            self._waiting = [each for each in self._waiting if not self._replaces(arrival, each)]
            last = self._searched
            is_in_coda = (
                last and arrival.time_s - last.time_s < _LATEST * sta_s and (arrival.snr or 0) < (last.snr or 0)
            )
            if not is_in_coda and hides_an_s(arrival, self._recipe, self._corrections):
                self._searched, found = arrival, search_coda(source, arrival, self._recipe, self._corrections)
                # What was found after a weaker P may be this one's coda.
                self._waiting = [found] if found else []
        return sorted(arrivals + due + self._due(until_s), key=lambda each: each.time_s)

    def _due(self, now_s: float) -> list[Arrival]:
        due = [each for each in self._waiting if _latest_s(each) < now_s]
        self._waiting = [each for each in self._waiting if _latest_s(each) >= now_s]
        return due

    def _replaces(self, arrival: Arrival, found: Arrival) -> bool:
        """Whether a detection from before the end of the find's window is the same wave, or an earlier S."""
        turn_deg = abs(angle_difference_deg(arrival.backazimuth_deg or 0.0, found.backazimuth_deg or 0.0))
        is_s = arrival.phase[0] in "SL" and turn_deg <= self._recipe.events.max_turn_deg
        return is_s or abs(arrival.time_s - found.time_s) <= (found.time_error_s or 0.0)


def _latest_s(found: Arrival) -> float:
    """The end of the window in which the step was seen. A sharp onset anywhere in it makes the same step."""
    return found.time_s + 2 * (found.time_error_s or 0.0)
