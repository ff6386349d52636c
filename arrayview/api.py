"""The public Python API: checked wrappers that fill in defaults and call the core.

Times may be ISO 8601 text (UTC unless it gives an offset), POSIX seconds, a `datetime` or an ObsPy
`UTCDateTime`. Bad input raises `InputError`.
"""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from arrayview.core import defaults
from arrayview.core.beams.beam import MARGIN, Beam, form_beam
from arrayview.core.beams.stacks import Stack
from arrayview.core.beams.vespagram import Sweep, Vespagram, form_vespagram
from arrayview.core.design.response import ArrayResponse, check_frequencies, compute_response
from arrayview.core.errors import InputError, listing
from arrayview.core.estimation.analysis import SlownessAnalysis, analyse, reach_s
from arrayview.core.estimation.maps import SlownessGrid
from arrayview.core.estimation.planefit import FitOptions, PlaneWaveFit, fit_plane
from arrayview.core.estimation.sliding import SlownessTrack, slide
from arrayview.core.geometry import Geometry
from arrayview.core.recording import Recording
from arrayview.core.signal.filters import bandpass, bandpass_around
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.times import TimeLike, to_seconds
from arrayview.core.types import Progress, no_progress
from arrayview.io.dataset import Sources, open_dataset, recording_from_obspy
from arrayview.io.demos import DEFAULT_DEMO, load_demo
from arrayview.io.files import PathLike
from arrayview.io.selection import Selection
from arrayview.io.station_book import StationBook
from arrayview.io.stations import layout, read_station_files

Paths = PathLike | Iterable[PathLike]
Globs = str | Iterable[str]
Corners = tuple[float, float]


def _texts(items: Paths | None) -> tuple[str, ...]:
    if items is None:
        return ()
    return (os.fspath(items),) if isinstance(items, str | os.PathLike) else tuple(os.fspath(item) for item in items)


def _between(start: TimeLike | None, end: TimeLike | None, whole: Window) -> Window:
    return Window.between(
        whole.start_s if start is None else to_seconds(start), whole.end_s if end is None else to_seconds(end)
    )


def read(
    data: Paths,
    *,
    stations: Paths | None = None,
    select: Globs = (),
    exclude: Globs = (),
    flip: Globs = (),
    start: TimeLike | None = None,
    end: TimeLike | None = None,
) -> Recording:
    """Read waveform files or folders onto one time grid. Station files among them are used.

    `select`, `exclude` and `flip` are globs on NET.STA.LOC.CHA; the default is the vertical or pressure
    channels. What was left out, and why, is in the recording's `warnings`.
    """
    dataset = open_dataset(Sources(_texts(data), _texts(stations)))
    selection = Selection(_texts(select), _texts(exclude), _texts(flip))
    if start is None and end is None:
        return dataset.load(selection)
    stretch = dataset.stretch_at(selection, to_seconds(start) if start is not None else to_seconds(end) - 1e-3)
    return dataset.load(selection, _between(start, end, stretch))


def from_obspy(
    stream: Any, inventory: Any = None, *, select: Globs = (), exclude: Globs = (), flip: Globs = ()
) -> Recording:
    """A recording from an ObsPy `Stream`, which is left unchanged.

    Coordinates come from the `Inventory`, else from each trace's `stats.coordinates` or SAC header.
    """
    return recording_from_obspy(stream, inventory, Selection(_texts(select), _texts(exclude), _texts(flip)))


def read_stations(stations: Paths, *, select: Globs = (), exclude: Globs = ()) -> Geometry:
    """The sites in station files, about their centroid."""
    return layout(StationBook(read_station_files(_texts(stations))), _texts(select), _texts(exclude))[0]


def demo(name: str = DEFAULT_DEMO) -> Recording:
    """The synthetic recording of a demo: "regional" or "teleseism"."""
    return load_demo(name).recording


def _band(recording: Recording, band_hz: Corners | None, zero_phase: bool) -> Band:
    return replace(Band(*band_hz) if band_hz is not None else defaults.default_band(recording), zero_phase=zero_phase)


def fk(
    recording: Recording,
    *,
    start: TimeLike | None = None,
    length_s: float | None = None,
    band_hz: Corners | None = None,
    method: str = "fk",
    max_slowness_s_per_km: float | None = None,
    grid_points: int | None = None,
    zero_phase: bool = True,
) -> SlownessAnalysis:
    """The slowness map of one window and its `peak`, by "fk" or "beampack".

    The window's time is that at the centroid of the live channels; without `start` it lies on the strongest
    signal. Whatever else is left out follows from the array and its sampling rate.
    """
    recording = recording.live()
    band = _band(recording, band_hz, zero_phase)
    grid = defaults.default_grid(recording, band, max_slowness_s_per_km, grid_points)
    if length_s is None:
        length_s = min(defaults.default_length_s(band, recording.is_pressure), recording.span.length_s)
    if start is None:
        window = defaults.strongest_window(bandpass(recording, band), length_s)
    else:
        window = Window(to_seconds(start), length_s)
    recording.require_inside(window)
    filtered = bandpass_around(recording, band, window.padded(reach_s(recording, grid.max_s_per_km)))
    return analyse(filtered, window, band, grid, method)


def sliding_fk(
    recording: Recording,
    *,
    step_s: float,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    length_s: float | None = None,
    band_hz: Corners | None = None,
    method: str = "fk",
    max_slowness_s_per_km: float | None = None,
    grid_points: int | None = None,
    zero_phase: bool = True,
    progress: Progress = no_progress,
) -> SlownessTrack:
    """`fk` in every window from `start` to `end`, a step apart. `progress` is told the fraction done."""
    recording = recording.live()
    band = _band(recording, band_hz, zero_phase)
    grid = defaults.default_grid(recording, band, max_slowness_s_per_km, grid_points)
    span = _between(start, end, recording.span)
    if length_s is None:
        length_s = defaults.default_length_s(band, recording.is_pressure)
    filtered = bandpass_around(recording, band, span.padded(reach_s(recording, grid.max_s_per_km)))
    return slide(filtered, span, length_s, step_s, band, grid, method, progress)


def _for_stacking(
    recording: Recording, window: Window, max_s_per_km: float, band_hz: Corners | None, zero_phase: bool
) -> Recording:
    if recording.span.overlap(window) is None:
        raise recording.outside_error(window)
    band = None if band_hz is None else _band(recording, band_hz, zero_phase)
    margin_s = reach_s(recording, max_s_per_km) + MARGIN / recording.sampling_rate_hz
    return bandpass_around(recording, band, window.padded(margin_s))


def beam(
    recording: Recording,
    slowness: Slowness,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    band_hz: Corners | None = None,
    stack: str = "linear",
    power: float | None = None,
    zero_phase: bool = True,
) -> Beam:
    """Delay and sum, as a "linear", "root" or "pws" stack. Without a band only the mean is removed."""
    recording = recording.live()
    window = _between(start, end, recording.span)
    filtered = _for_stacking(recording, window, slowness.s_per_km, band_hz, zero_phase)
    return form_beam(filtered, slowness, Stack(stack, power), window)


def vespagram(
    recording: Recording,
    *,
    backazimuth_deg: float | None = None,
    slowness_s_per_km: float | None = None,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    band_hz: Corners | None = None,
    stack: str = "linear",
    power: float | None = None,
    slowness_range_s_per_km: tuple[float, float] | None = None,
    beams: int | None = None,
    zero_phase: bool = True,
    progress: Progress = no_progress,
) -> Vespagram:
    """Beams over slowness at a given backazimuth, or over backazimuth at a given slowness."""
    recording = recording.live()
    band = _band(recording, band_hz, zero_phase)
    if backazimuth_deg is not None and slowness_s_per_km is None:
        low, high = slowness_range_s_per_km or (0.0, defaults.default_grid(recording, band).max_s_per_km)
        sweep = Sweep.resolving(recording.geometry, band.high_hz, "slowness", backazimuth_deg, low, high, beams)
    elif slowness_s_per_km is not None and backazimuth_deg is None:
        sweep = Sweep.resolving(recording.geometry, band.high_hz, "backazimuth", slowness_s_per_km, 0, 360, beams)
    else:
        raise InputError("A vespagram needs either a backazimuth or a slowness to hold fixed.")
    window = _between(start, end, recording.span)
    filtered = _for_stacking(recording, window, sweep.max_s_per_km, band_hz, zero_phase)
    high_hz = None if band_hz is None else band.high_hz
    return form_vespagram(filtered, sweep, Stack(stack, power), window, high_hz=high_hz, progress=progress)


def _geometry(array: Recording | Geometry) -> Geometry:
    return array.live().geometry if isinstance(array, Recording) else array


def fit_plane_wave(
    array: Recording | Geometry,
    times: Mapping[str, TimeLike],
    *,
    uncertainties_s: Mapping[str, float] | None = None,
    elevation: bool = False,
    local_velocity_km_per_s: float | None = None,
    drop_below: float = 0.0,
    robust: bool = False,
) -> PlaneWaveFit:
    """Fit a plane wave to arrival times, keyed by site code.

    `elevation` also solves for the local velocity; `drop_below` drops singular values under that share
    of the largest; `robust` leaves out, and names, picks that do not belong.
    """
    geometry = _geometry(array)
    codes = geometry.codes
    if unknown := [code for code in times if code not in codes]:
        raise InputError(f"There is no site {listing(unknown)}. There are {listing(geometry.codes)}.")
    if uncertainties_s is not None and (without := [code for code in times if code not in uncertainties_s]):
        raise InputError(f"There is no uncertainty for {listing(without)}.")
    return fit_plane(
        geometry.take([codes.index(code) for code in times]),
        np.array([to_seconds(time) for time in times.values()]),
        None if uncertainties_s is None else np.array([uncertainties_s[code] for code in times]),
        FitOptions(elevation, local_velocity_km_per_s, drop_below, robust),
    )


def array_response(
    array: Recording | Geometry,
    *,
    band_hz: Corners,
    max_slowness_s_per_km: float | None = None,
    grid_points: int | None = None,
) -> ArrayResponse:
    """The response averaged over a band; give the same corner twice for a single frequency."""
    geometry = _geometry(array)
    low_hz, high_hz = band_hz
    check_frequencies(low_hz, high_hz)
    if max_slowness_s_per_km is None:
        pressure = isinstance(array, Recording) and array.is_pressure
        max_slowness_s_per_km = defaults.default_response_slowness_s_per_km(geometry, low_hz, high_hz, pressure)
    grid = SlownessGrid.resolving(geometry, high_hz, max_slowness_s_per_km, grid_points)
    return compute_response(geometry, low_hz, high_hz, grid)
