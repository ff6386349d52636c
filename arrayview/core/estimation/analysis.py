"""Measure the slowness of a wave in one time window, by any of the methods in `METHODS`.

The window's menus and the command's flags are built from that table.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from arrayview.core.components import Components, require_components
from arrayview.core.errors import InputError, listing
from arrayview.core.estimation.beampack import beampack_map, time_domain_power
from arrayview.core.estimation.cautions import PeakStanding, check_layout, map_cautions, side_lobe_cautions, weigh_peak
from arrayview.core.estimation.cophase import cophase_map
from arrayview.core.estimation.fk import climb_to_wave, fk_map, refining_step_s_per_km
from arrayview.core.estimation.line import climb_along_line, line_caution
from arrayview.core.estimation.maps import MapSearch, SlownessGrid, SlownessMap, finest_step_s_per_km
from arrayview.core.estimation.plausibility import slowness_cautions
from arrayview.core.estimation.spectra import EstimatorInput, steered_spectra
from arrayview.core.estimation.subspace import capon_map, music_map
from arrayview.core.estimation.uncertainty import peak_error
from arrayview.core.mislocations import Mislocations, corrected_estimate
from arrayview.core.presenting import Presentable
from arrayview.core.recording import Recording
from arrayview.core.signal.levels import Levels, equalised, equalised_components
from arrayview.core.slowness import Estimate, Slowness, SlownessError
from arrayview.core.spans import Band, Window
from arrayview.core.types import Progress, frozen, no_progress

MAX_WINDOW_SAMPLES = 200_000
#: A channel is used if it lacks no more than this share of a window. So short a gap hardly changes the result.
MOST_MISSING = 0.05


def _spectral_power(data: EstimatorInput, slowness: Slowness) -> tuple[float, float]:
    spectra = steered_spectra(data, slowness)
    return spectra.relative_power, spectra.relative_power * spectra.mean_power


@dataclass(frozen=True)
class Method:
    """One way to estimate slowness from waveforms.

    `search` returns the map and its refined peak. `power` returns the beam's relative power and its mean square at one
    slowness. `map_label` names the quantity on the map. A map that `is_beam_power` peaks exactly where the beam is
    strongest; the peaks of other maps can lie beside it, which widens their errors.
    """

    title: str
    search: Callable[[EstimatorInput, SlownessGrid, Progress], MapSearch]
    power: Callable[[EstimatorInput, Slowness], tuple[float, float]] = _spectral_power
    map_label: str = "Relative power"
    is_beam_power: bool = True
    needs_components: bool = False


METHODS = {
    "fk": Method("f-k", fk_map),
    "beampack": Method("Beampacking", beampack_map, time_domain_power),
    "capon": Method("Capon", capon_map, map_label="Capon power", is_beam_power=False),
    "music": Method("MUSIC", music_map, map_label="Pseudo-spectrum", is_beam_power=False),
    "cophase": Method("Cophase", cophase_map, map_label="Cophase", is_beam_power=False),
    "fk3": Method("Three-component f-k", fk_map, needs_components=True),
}
MAX_PEAKS = 12


def method_named(name: str) -> Method:
    """Look a method up in `METHODS`. An unknown name raises an `InputError` that lists the choices."""
    if name not in METHODS:
        raise InputError(f"There is no method '{name}'. Choose from {', '.join(METHODS)}.")
    return METHODS[name]


@dataclass(frozen=True)
class Peak(Estimate):
    """A peak of a slowness map, with the power of the beam that is steered to it.

    `relative_power` is the beam's power over the mean channel's: 1 for a perfect wave, and about 1/N for noise that is
    independent on N channels. `absolute_power` is the beam's mean square, in the recording's unit squared.
    """

    relative_power: float
    absolute_power: float

    @property
    def absolute_power_db(self) -> float:
        """The beam's mean square in dB, relative to 1 in the recording's unit squared."""
        return 10 * math.log10(max(self.absolute_power, 1e-300))


@dataclass(frozen=True, eq=False)
class SlownessAnalysis(Presentable):
    """A slowness map and its peak, with the parameters that made them.

    `channels` are those that were used. `quality` runs from 1 (a clear, coherent peak) to 4 (meaningless).
    `further_peaks` are the next highest lobes, which have no errors. `sources` is the number of waves that MUSIC
    assumed, and None for other methods.
    """

    map: SlownessMap
    peak: Peak
    method: str
    window: Window
    band: Band
    channels: tuple[str, ...]
    unit: str
    quality: int
    warnings: tuple[str, ...]
    further_peaks: tuple[Peak, ...] = ()
    sources: int | None = None
    mislocations: Mislocations | None = None

    @property
    def corrected(self) -> Estimate | None:
        """The peak after the array's corrections, with errors that include theirs. None if no correction applies."""
        return corrected_estimate(self.peak, self.mislocations)

    @property
    def peaks(self) -> tuple[Peak, ...]:
        """The main peak, followed by the further ones."""
        return (self.peak, *self.further_peaks)


def reach_s(recording: Recording, max_s_per_km: float) -> float:
    """How far before and after a window the data are read, when it follows any wavefront up to this slowness.

    This is 1.5 times the moveout to the farthest site, which covers the corners of a square grid, plus the largest
    station or elevation delay and the samples that interpolation needs.
    """
    geometry = recording.geometry
    return 1.5 * max_s_per_km * geometry.radius_km + geometry.longest_static_s + 16 / recording.sampling_rate_hz


def analyse(
    filtered: Recording,
    window: Window,
    band: Band,
    grid: SlownessGrid,
    method: str = "fk",
    progress: Progress = no_progress,
    *,
    peaks: int = 1,
    sources: int | None = None,
    components: Components | None = None,
    levels: Levels = "auto",
    may_be_line: bool = False,
) -> SlownessAnalysis:
    """Measure the slowness of the most coherent wave in a window, with its errors, quality and warnings.

    The recording must already be filtered to `band`. The window's time is that at the reference point. A channel that
    is flat, or lacks more than `MOST_MISSING` of its window where the wave passes, is left out and named in the
    warnings; the search is then repeated without it.

    Up to `peaks` lobes are measured. `sources` is the number of waves that MUSIC assumes; None lets it count them.
    `components`, filtered alike, are needed by three-component f-k, which uses them at the sites of `filtered`.
    The channels are first scaled as `levels` says. Sites on a straight line are refused unless `may_be_line`; the peak
    is then a `LineSlowness`, and no further peaks are measured.
    """
    if not 1 <= peaks <= MAX_PEAKS:
        raise InputError(f"1 to {MAX_PEAKS} peaks can be measured on a map, not {peaks}.")
    method_named(method)
    data = replace(estimator_input(filtered, window, band, grid, method, components), sources=sources)
    return _assess(_find_peak(data, grid, method, progress, levels=levels, may_be_line=may_be_line), peaks)


@dataclass(frozen=True, eq=False)
class _FoundPeak:
    """A map and its peak, not yet assessed. `data` are the channels that were used, as they were scaled."""

    data: EstimatorInput
    grid: SlownessGrid
    method: str
    search: MapSearch
    channel_warnings: tuple[str, ...]
    level_warnings: tuple[str, ...]


def _find_peak(
    data: EstimatorInput, grid: SlownessGrid, method: str, progress: Progress, *, levels: Levels, may_be_line: bool
) -> _FoundPeak:
    """Search the map, and again without any channels that lack data where the wave passes them."""
    chosen = method_named(method)
    data, scaled = _equalised(data, levels)
    left_out: list[str] = []
    while True:
        layout_cautions = check_layout(data.recording.geometry, "data in the window", may_be_line=may_be_line)
        found = chosen.search(data, grid, progress)
        if data.recording.geometry.is_line:
            found = replace(found, peak=climb_along_line(data, found.peak, refining_step_s_per_km(data, grid)))
            layout_cautions = [line_caution(data.recording.geometry, found.peak)]
        rows = data.rows(found.peak)
        usable = (np.isnan(rows).mean(axis=2) <= MOST_MISSING).all(axis=0) & np.nan_to_num(rows).any(axis=(0, 2))
        if usable.all():
            break
        left_out += [data.recording.ids[i] for i in np.flatnonzero(~usable)]
        data = data.each(partial(Recording.take, indices=np.flatnonzero(usable)))
    warnings = [f"Left out for a gap or a flat trace in the window: {listing(left_out)}."] if left_out else []
    if short := [data.recording.ids[i] for i in np.flatnonzero(np.isnan(rows).any(axis=(0, 2)))]:
        warnings.append(f"A short gap in the window counts as zeros: {listing(short)}.")
    return _FoundPeak(data, grid, method, found, (*warnings, *layout_cautions), scaled)


def _assess(peak: _FoundPeak, peaks: int = 1) -> SlownessAnalysis:
    """The peak's power, errors, quality and warnings, and any further peaks."""
    data, grid, found, chosen = peak.data, peak.grid, peak.search, METHODS[peak.method]
    geometry, spectra = data.recording.geometry, steered_spectra(data, found.peak)
    doubts = weigh_peak(data, found.map, spectra)
    warnings = [*peak.channel_warnings, *map_cautions(data, grid, spectra, doubts), *peak.level_warnings]

    def measured(slowness: Slowness, error: SlownessError | None) -> Peak:
        relative, absolute = chosen.power(data, slowness)
        return Peak(slowness, error, min(relative, 1.0), absolute)

    is_beams_peak = chosen.is_beam_power or geometry.is_line
    error = peak_error(spectra, geometry) if is_beams_peak else _error_beside_beam(data, grid, found.peak)
    error = error and _allowing_for_rival(error, found.peak, doubts)
    if doubts.quality < 4:  # A peak that means nothing has its warning already.
        warnings += slowness_cautions(Estimate(found.peak, error), geometry.aperture_km, data.recording.is_pressure)
    others = _further_peaks(data, found, 0 if geometry.is_line else peaks - 1)
    further = tuple(measured(slowness, None) for slowness in others)
    warnings += side_lobe_cautions(data, spectra, doubts, [(each.slowness, each.relative_power) for each in further])
    return SlownessAnalysis(
        replace(found.map, power=frozen(found.map.power, np.float32)),
        measured(found.peak, error),
        peak.method,
        data.window,
        data.band,
        data.recording.ids,
        data.recording.unit,
        doubts.quality,
        tuple(warnings),
        further,
        found.sources,
        geometry.mislocations,
    )


def estimator_input(
    filtered: Recording, window: Window, band: Band, grid: SlownessGrid, method: str, components: Components | None
) -> EstimatorInput:
    """Check a window, and cut out the data that a method reads to analyse it on this grid."""
    filtered.require_inside(window)
    check_length(filtered, window.length_s)
    reach = window.padded(reach_s(filtered, grid.max_s_per_km))
    if not METHODS[method].needs_components:
        return EstimatorInput(filtered.cut(reach), window, band)
    up, north, east = require_components(components, METHODS[method].title).cut(reach).at_sites_of(filtered)
    return EstimatorInput(up, window, band, (north, east))


def _equalised(data: EstimatorInput, levels: Levels) -> tuple[EstimatorInput, tuple[str, ...]]:
    if not data.horizontals:
        recording, warnings = equalised(data.recording, data.window, levels)
        return replace(data, recording=recording), warnings
    three, warnings = equalised_components(Components(data.recording, *data.horizontals), data.window, levels)
    return replace(data, recording=three.up, horizontals=(three.north, three.east)), warnings


def check_length(recording: Recording, length_s: float) -> None:
    """Raise an `InputError` if a window of this length has too few or too many samples to analyse."""
    count = recording.sample_count(length_s)
    if not 4 <= count <= MAX_WINDOW_SAMPLES:
        raise InputError(f"A window holds 4 to {MAX_WINDOW_SAMPLES:,} samples, and this one has {count:,}.")


def _error_beside_beam(data: EstimatorInput, grid: SlownessGrid, peak: Slowness) -> SlownessError | None:
    """The error of the nearest beam-power peak, widened by how far the method's own peak strays from it."""
    spectra = climb_to_wave(data, grid, peak)
    error = peak_error(spectra, data.recording.geometry)
    if error is None:
        return None
    east = peak.east_s_per_km - spectra.steering.east_s_per_km
    north = peak.north_s_per_km - spectra.steering.north_s_per_km
    return SlownessError(
        error.east_variance + east**2, error.north_variance + north**2, error.covariance + east * north
    )


def _allowing_for_rival(error: SlownessError, peak: Slowness, standing: PeakStanding) -> SlownessError:
    """The error, widened where a neighbouring lobe is nearly as high and so as likely to be the wave.

    A few outlying sites split a main lobe into fringes, among which their statics choose. A distant rival is a side
    lobe or another wave, and is only warned of.
    """
    rival = standing.rival
    if rival is None or standing.rival_below_db >= 1 or rival.distance_s_per_km(peak) > 0.3 * peak.s_per_km:
        return error
    apart = np.array([rival.east_s_per_km - peak.east_s_per_km, rival.north_s_per_km - peak.north_s_per_km])
    return SlownessError.from_matrix(error.matrix + np.outer(apart, apart) / 2)


def _further_peaks(data: EstimatorInput, found: MapSearch, most: int) -> list[Slowness]:
    kept = [found.peak]
    apart = min(finest_step_s_per_km(data.recording.geometry, data.band.high_hz) / 4, found.map.grid.step_s_per_km)
    for start, _ in found.map.lobes(most + 3) if most else ():
        top = found.refine(start)
        if all(top.distance_s_per_km(other) > apart for other in kept):
            kept.append(top)
    return kept[1 : most + 1]
