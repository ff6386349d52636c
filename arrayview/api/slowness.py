"""The slowness in one window, in several bands, and along time."""

from collections.abc import Sequence
from dataclasses import replace

from arrayview.api.arguments import Corners, Prepared, band_of, between, length_of, prepare, window_of
from arrayview.core import defaults
from arrayview.core.components import Components
from arrayview.core.corrections import Corrections
from arrayview.core.errors import InputError
from arrayview.core.estimation.analysis import SlownessAnalysis, analyse, method_named
from arrayview.core.estimation.bands import BandAnalyses, analyse_bands
from arrayview.core.estimation.movie import Movie, form_movie
from arrayview.core.estimation.sliding import slide
from arrayview.core.estimation.track import SlownessTrack
from arrayview.core.recording import Recording
from arrayview.core.spans import Band, Window
from arrayview.core.times import TimeLike
from arrayview.core.types import Progress, no_progress


def _prepare(
    recording: Recording | Components,
    method: str,
    local_velocity_km_per_s: float | None,
    source_distance_km: float | None,
    corrections: Corrections | None,
) -> Prepared:
    data = prepare(recording, local_velocity_km_per_s, source_distance_km, corrections)
    return data if method_named(method).needs_components else replace(data, components=None)


def fk(
    recording: Recording | Components,
    *,
    start: TimeLike | None = None,
    length_s: float | None = None,
    band_hz: Corners | None = None,
    peaks: int = 1,
    method: str = "fk",
    max_slowness_s_per_km: float | None = None,
    grid_points: int | None = None,
    sources: int | None = None,
    zero_phase: bool = True,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
) -> SlownessAnalysis:
    """The slowness map of one window and its `peak`, by "fk", "beampack", "capon", "music", "cophase" or "fk3".

    The window's time is that at the centroid of the live channels; without `start` it lies on the strongest
    signal. Whatever else is left out follows from the array and its sampling rate. "fk3" needs three components.
    Up to `peaks` lobes are measured. `sources` is the number of waves for MUSIC, which else counts them.
    """
    data = _prepare(recording, method, local_velocity_km_per_s, source_distance_km, corrections)
    band = band_of(data.recording, band_hz, zero_phase)
    grid = defaults.default_grid(data.recording, band, max_slowness_s_per_km, grid_points)
    window = window_of(data.recording, band, start, length_s)
    data = data.filtered(band, window, grid.max_s_per_km)
    return analyse(data.recording, window, band, grid, method, peaks=peaks, sources=sources, components=data.components)


def fk_bands(
    recording: Recording | Components,
    bands_hz: Sequence[Corners],
    *,
    start: TimeLike | None = None,
    length_s: float | None = None,
    peaks: int = 1,
    method: str = "fk",
    max_slowness_s_per_km: float | None = None,
    grid_points: int | None = None,
    sources: int | None = None,
    zero_phase: bool = True,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
) -> BandAnalyses:
    """`fk` of one window on one grid in each band. The defaults are those of the band that spans them all."""
    data = _prepare(recording, method, local_velocity_km_per_s, source_distance_km, corrections)
    bands = [band_of(data.recording, corners, zero_phase) for corners in bands_hz]
    if not bands:
        raise InputError("No band was given.")
    whole = Band(min(band.low_hz for band in bands), max(band.high_hz for band in bands), zero_phase)
    grid = defaults.default_grid(data.recording, whole, max_slowness_s_per_km, grid_points)
    window = window_of(data.recording, whole, start, length_s)
    return analyse_bands(
        data.recording, window, bands, grid, method, peaks=peaks, sources=sources, components=data.components
    )


def sliding_fk(
    recording: Recording | Components,
    *,
    step_s: float,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    length_s: float | None = None,
    band_hz: Corners | None = None,
    method: str = "fk",
    max_slowness_s_per_km: float | None = None,
    grid_points: int | None = None,
    sources: int | None = None,
    zero_phase: bool = True,
    local_velocity_km_per_s: float | None = None,
    source_distance_km: float | None = None,
    corrections: Corrections | None = None,
    progress: Progress = no_progress,
) -> SlownessTrack:
    """`fk` in every window from `start` to `end`, a step apart. `progress` is told the fraction done."""
    data = _prepare(recording, method, local_velocity_km_per_s, source_distance_km, corrections)
    band = band_of(data.recording, band_hz, zero_phase)
    grid = defaults.default_grid(data.recording, band, max_slowness_s_per_km, grid_points)
    span, length_s = between(start, end, data.recording.span), length_of(data.recording, band, length_s)
    data = data.filtered(band, span, grid.max_s_per_km)
    return slide(
        data.recording,
        span,
        length_s,
        step_s,
        band,
        grid,
        method,
        progress,
        sources=sources,
        components=data.components,
    )


def fk_movie(recording: Recording | Components, track: SlownessTrack, progress: Progress = no_progress) -> Movie:
    """The slowness map of each window of a track that `sliding_fk` made from this recording."""
    geometry = track.geometry
    data = _prepare(recording, track.method, geometry.local_velocity_km_per_s, geometry.source_distance_km, None)
    delayed = replace(data.recording.geometry, station_delays=geometry.station_delays)
    data = replace(data, recording=replace(data.recording, geometry=delayed))
    span = Window.between(track.window(0).start_s, track.window(-1).end_s)
    data = data.filtered(track.band, span, track.grid.max_s_per_km)
    return form_movie(data.recording, track, progress, components=data.components)
