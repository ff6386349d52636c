"""The locator's numerics, from the readings of a batch of events to their origins and errors."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arrayview.core.earth.phase_names import PHASES
from arrayview.core.earth.travel_times import BRANCHES
from arrayview.core.errors import InputError
from arrayview.core.geometry import Place
from arrayview.core.location import allowances, region, sphere, sufficiency
from arrayview.core.location.fitting import Fit, fit_without_outliers
from arrayview.core.location.observations import BACKAZIMUTH, DEPTH, MEASUREMENTS, ORIGIN, SLOWNESS, TIME, Observations
from arrayview.core.location.result import Residuals
from arrayview.core.location.search import DEEPEST_KM, Minima, search
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.types import Array

REGIONAL_DEPTH_KM, TELESEISMIC_DEPTH_KM = 0.0, 33.0
REGIONAL_DEG, _DEEP_KM = 15.0, 70.0
#: A free depth must lower the misfit by this much, three standard deviations, to overrule the default by itself.
_DEPTH_EVIDENCE = 9.0
#: Another minimum is a rival if it is at least a fifth as likely as the best.
_RIVAL_COST = 3.2
#: An ellipse that reaches farther than this is no location.
_LARGEST_KM, _TOO_LARGE = 6000.0, "The readings leave the epicentre open by over 6000 km."

#: By branch, what it says about the source's depth.
_IS_SHALLOW = np.array([PHASES[name].is_regional for name in BRANCHES]) | allowances.IS_SOUND
_IS_DEPTH_PHASE = np.array([PHASES[name].is_depth_phase for name in BRANCHES])
_IS_BODY_WAVE = np.array([PHASES[name].wave in ("P", "S") for name in BRANCHES])


class Solution(NamedTuple):
    """One event's origin and errors in plain numbers, as `Location` describes them, and what its warnings rest on.

    `nearest` is the index of the nearest reading that counts. `depth_spread_km` is how far the true depth may lie from
    a default one, and the epicentre moves by `km_per_km` of that. `rivals` are other places that fit about as well.
    """

    place: Place
    residuals: list[Residuals]
    rivals: list[Place]
    time_s: float
    depth_km: float
    is_depth_free: bool
    major_km: float
    minor_km: float
    strike_deg: float
    time_error_s: float
    depth_error_km: float
    nearest: int
    station_count: int
    chi_squared: float
    freedom: int
    spare_times: int
    has_sound: bool
    depth_spread_km: float
    km_per_km: float


def solve(observations: Observations, depths_km: Array) -> Iterator[tuple[int, Solution | InputError]]:
    """Locate events whose readings are sufficient. `depths_km` is NaN where the analyst has not fixed the depth.

    Gives each event's index with its solution, or with the reason that it has none. All numerics are done at once, and
    only the plain numbers are made as they are taken.
    """
    every, minima = _best_fit(observations, depths_km)
    refusals = sufficiency.after_fit(observations, every.used)
    events = np.array([event for event in range(len(every)) if event not in refusals], int)
    if not len(events):
        return iter(refusals.items())
    fit = every.take(events)
    has_sound = allowances.IS_SOUND[fit.misfits.branches]
    spreads_km = np.where(
        fit.trials.depths_km == TELESEISMIC_DEPTH_KM,
        allowances.TELESEISMIC_DEPTH_SPREAD_KM,
        allowances.REGIONAL_DEPTH_SPREAD_KM,
    ) * (np.isnan(depths_km[events]) & ~fit.is_depth_free & ~(has_sound & fit.used[:, TIME]).any(axis=1))
    covariances = region.whole_covariances(observations, fit, spreads_km)
    too_large = events[region.ellipses(covariances)[0] > _LARGEST_KM].tolist()
    refusals |= sufficiency.without_distance(observations, every.used, dict.fromkeys(too_large, _TOO_LARGE))
    rivals = _reach_rivals(fit, minima, covariances)
    major_km, minor_km, strikes_deg = region.ellipses(covariances)
    columns = (
        *(observations.zeros_s[events] + fit.trials.origins_s, fit.trials.depths_km, fit.is_depth_free),
        *(major_km, minor_km, strikes_deg),
        *(_time_errors_s(fit, covariances, major_km), np.sqrt(covariances[:, DEPTH, DEPTH])),
        *(fit.nearest, sufficiency.Support.of(observations, every.used).sites[events]),
        *(fit.chi_squared, fit.freedom, fit.spare_times, (has_sound & fit.is_defining).any(axis=1)),
        *(spreads_km, np.hypot(*fit.shifts(fit.slopes[..., DEPTH])[:, :DEPTH].T)),
    )

    def solutions() -> Iterator[tuple[int, Solution | InputError]]:
        places, residuals = map(sphere.place_of, fit.trials.points.tolist()), _residuals(observations, fit)
        numbers = (column.tolist() for column in columns)
        yield from refusals.items()
        for event, *values in zip(events.tolist(), places, residuals, rivals, *numbers, strict=True):
            if event not in refusals:
                yield event, Solution._make(values)

    return solutions()


def _best_fit(observations: Observations, depths_km: Array) -> tuple[Fit, Minima]:
    """The fits at the depths that the readings or the analyst choose, and the minima that they are the best of."""
    is_timed, named, is_open = observations.counts[:, TIME], observations.branches[..., 0], np.isnan(depths_km)
    is_shallow, has_depth_phase = ((each[named] & is_timed).any(axis=1) for each in (_IS_SHALLOW, _IS_DEPTH_PHASE))

    def held_km(distances_deg: Array) -> Array:
        defaults_km = np.where(
            is_shallow[:, None] | (distances_deg < REGIONAL_DEG), REGIONAL_DEPTH_KM, TELESEISMIC_DEPTH_KM
        )
        return np.where(is_open[:, None], defaults_km, np.maximum(depths_km, 0.0)[:, None])

    may_solve = is_open & ((_IS_BODY_WAVE[named] & is_timed).sum(axis=1) >= np.where(has_depth_phase, 2, 3))
    held, free = search(observations, held_km, may_solve)
    gains, best = held.costs[:, 0] - free.costs[:, 0], free.best
    nearest_km = np.where(is_timed, sphere.arcs_km(best.points, observations.stations), np.inf).min(axis=1)
    is_near = nearest_km <= np.maximum(2 * best.depths_km, 20.0)
    is_tried = (gains > _DEPTH_EVIDENCE) | ((gains > -1) & (has_depth_phase | is_near))
    fit = fit_without_outliers(observations, held.unless(is_tried, free).best, is_tried)
    if is_tried.any() and len(which := np.flatnonzero(is_tried & ~_is_resolved(fit, gains > _DEPTH_EVIDENCE))):
        fit = fit.updated(which, fit_without_outliers(observations, held.best.take(which), np.zeros(len(which), bool)))
    return fit, held.unless(fit.is_depth_free, free)


def _is_resolved(fit: Fit, overrules: Array) -> Array:
    """Whether each solved depth is worth more than the default. `overrules` says that it fits much better."""
    depths_km = fit.trials.depths_km
    errors_km = np.sqrt(region.variance_scales(fit) * fit.covariance[:, DEPTH, DEPTH])
    by_depth_phase = (_IS_DEPTH_PHASE[fit.misfits.branches] & fit.used[:, TIME]).any(axis=1)
    is_inside = (depths_km > 0.01) & (depths_km < DEEPEST_KM - 0.01)
    # With no time to spare, a shallow depth may only be absorbing an error of the crust's model or of one reading.
    is_checked = (fit.spare_times > 0) | (depths_km > _DEEP_KM)
    by_times = np.where(
        overrules,
        is_checked & (errors_km <= np.maximum(25.0, 0.3 * depths_km)),
        errors_km <= np.maximum(8.0, 0.2 * depths_km),
    )
    return np.where(by_depth_phase, errors_km <= np.maximum(25.0, 0.2 * depths_km), is_inside & by_times)


def _reach_rivals(fit: Fit, minima: Minima, covariances: Array) -> list[list[Place]]:
    """Stretch each ellipse to the other minima that fit about as well and lie well outside it. Returns their places."""
    trials, costs = minima.trials.take(fit.trials.events), minima.costs[fit.trials.events]
    major_km, minor_km, strikes_deg = (each[:, None] for each in region.ellipses(covariances))
    east_km, north_km = sphere.offsets_km(fit.trials.points, trials.points)
    turned_km = (north_km + 1j * east_km) * np.exp(-1j * np.radians(strikes_deg))
    is_outside = np.hypot(turned_km.real / major_km, turned_km.imag / minor_km) > 1.3
    is_rival = is_outside & (costs < costs[:, :1] + _RIVAL_COST)
    is_rival[:, 0] = False
    places: list[list[Place]] = [[] for _ in costs]
    for event in np.flatnonzero(is_rival.any(axis=1)):
        is_repeat = np.tril(sphere.separations_km(trials.points[event]) < major_km[event], -1).any(axis=1)
        own = event, is_rival[event] & ~is_repeat
        offsets_km = np.column_stack([east_km[own], north_km[own]])
        region.stretch(covariances[event], offsets_km, trials.origins_s[own] - fit.trials.origins_s[event])
        places[event] = [sphere.place_of(point) for point in trials.points[own]]
    return places


def _time_errors_s(fit: Fit, covariances: Array, major_km: Array) -> Array:
    """Where no time counts in the epicentre, the origin time has the error of those times and of the place."""
    s_per_km = np.abs(fit.misfits.derivatives[:, TIME, :, :DEPTH]).max(axis=(1, 2))
    spreads_s = np.hypot(
        fit.misfits.sigmas[:, TIME].min(axis=1), s_per_km * major_km / math.sqrt(region.NINETY_PERCENT)
    )
    return np.where(fit.used[:, TIME].any(axis=1), np.sqrt(covariances[:, ORIGIN, ORIGIN]), spreads_s)


#: The names of the measurements whose bits are set in each number from 0 to 7.
_NAMED = [tuple(name for at, name in enumerate(MEASUREMENTS) if bits >> at & 1) for bits in range(8)]


def _residuals(observations: Observations, fit: Fit) -> list[list[Residuals]]:
    """For each event, those of its readings."""
    misfits, left_out = fit.misfits, observations.counts[fit.trials.events] & ~fit.used
    late_s, turns_rad, s_per_km = misfits.residuals.swapaxes(0, 1)

    def listed(values: Array) -> list[float | None]:
        return [None if math.isnan(value) else value for value in values.ravel().tolist()]

    rows = zip(
        *map(listed, (late_s, np.degrees(turns_rad), s_per_km)),
        *(fit.used[:, each].ravel().tolist() for each in (TIME, BACKAZIMUTH, SLOWNESS)),
        np.where(np.isnan(late_s), "", np.take(BRANCHES, misfits.branches)).ravel().tolist(),
        listed(np.where(np.isnan(late_s), np.nan, misfits.sigmas[:, TIME])),
        [_NAMED[bits] for bits in (left_out.mT @ (1, 2, 4)).ravel().tolist()],
        *(each.ravel().tolist() for each in (misfits.distances_deg, misfits.distances_deg * KM_PER_DEG)),
        *((np.degrees(each) % 360).ravel().tolist() for each in (misfits.azimuths_rad, misfits.backazimuths_rad)),
        strict=True,
    )
    every, count = [Residuals(*row) for row in rows], late_s.shape[1]
    return [every[first : first + count] for first in range(0, len(every), count)]
