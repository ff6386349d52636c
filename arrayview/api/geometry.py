"""The plane-wave fit and the array response."""

from collections.abc import Mapping

import numpy as np

from arrayview.api.arguments import Corners
from arrayview.core import defaults
from arrayview.core.design.response import ArrayResponse, check_frequencies, compute_response
from arrayview.core.errors import InputError, listing
from arrayview.core.estimation.maps import SlownessGrid
from arrayview.core.estimation.planefit import FitOptions, PlaneWaveFit, fit_plane
from arrayview.core.geometry import Geometry
from arrayview.core.recording import Recording
from arrayview.core.times import TimeLike, to_seconds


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
