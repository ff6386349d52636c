"""Trial events for association: which of many arrivals one origin explains, and how much better than chance."""

import math
from dataclasses import dataclass

import numpy as np

from arrayview.core.location import allowances, sphere
from arrayview.core.location.observations import BACKAZIMUTH, DEPTH, SLOWNESS, TIME, Observations, Trials
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.types import Array

_RINGS_KM = KM_PER_DEG * np.concatenate([np.geomspace(0.02, 20, 25), np.arange(25.0, 178, 6)])
_FARTHEST_SOUND_KM = 8000.0
_SHALLOW_KM, _DISTANT_DEPTH_KM, _DISTANT_KM = 5.0, 33.0, 15 * KM_PER_DEG
_ZOOM = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), -1).reshape(-1, 2)
#: An arrival does not match if its time is off by more standard deviations than this.
_MOST_SIGMAS = 3.0
#: The most that a wrong bearing or slowness counts against an arrival, as the logarithm of a probability.
_WORST = -6.0


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """The arrivals that an origin explains, by index, and the branch that each is taken for.

    `gain` is the logarithm of how much likelier they are as phases of one event than as unrelated detections.
    `is_secondary` marks those that fit only as a later branch of their name, beside another that fits as the first.
    """

    gain: float
    members: Array
    branches: Array
    distances_deg: Array
    is_secondary: Array


def through_first(observations: Observations, intervals_s: Array) -> Hypothesis:
    """The best origin among those that explain the first of the observations exactly in time.

    The arrivals are laid out as the readings of one event. `intervals_s` holds, for each arrival, the mean time between
    detections at its station.
    """
    first, bearing_rad = observations.take(np.array([0])), observations.values[0, BACKAZIMUTH, 0]
    azimuths = bearing_rad + np.radians(np.arange(-20, 21, 10))
    is_sound = allowances.IS_SOUND[first.branches[0, 0, 0]]
    if not observations.counts[0, BACKAZIMUTH, 0] or (not is_sound and first.bias_s_per_km[0, 0] > 0.015):
        azimuths = np.radians(np.arange(0, 360, 15))
    rings_km = _RINGS_KM[_RINGS_KM < _FARTHEST_SOUND_KM] if is_sound else _RINGS_KM
    radii_km, turns = np.repeat(rings_km, len(azimuths)), np.tile(azimuths, len(rings_km))
    points = sphere.moved(first.stations[0, 0], radii_km * np.sin(turns), radii_km * np.cos(turns))
    cells_km = np.minimum(0.09 * radii_km, 400)
    depths_km = np.where(radii_km < _DISTANT_KM, _SHALLOW_KM, _DISTANT_DEPTH_KM)
    for _ in range(3):
        alone = first.misfits(Trials.of(points, depths_km, np.nan))
        steep = np.abs(alone.residuals[:, SLOWNESS, 0]) > 4 * alone.sigmas[:, SLOWNESS, 0]
        kept = np.flatnonzero(np.isfinite(alone.residuals[:, TIME, 0]) & ~(steep & first.counts[0, SLOWNESS, 0]))
        if not len(kept):
            return Hypothesis(0.0, np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros(0, bool))
        trials = Trials.of(points, depths_km, alone.residuals[:, TIME, 0]).take(kept)
        found, best = explained(observations, intervals_s, trials, cells_km[kept], anchor=0, must_hold=True)
        if len(set(observations.sites[0, found.members])) < 2:
            break
        cell_km = cells_km[kept[best]]
        points = sphere.moved(trials.points[best], *(3 * cell_km * _ZOOM.T))
        cells_km, depths_km = np.full(len(points), cell_km / 3), np.full(len(points), trials.depths_km[best])
    return found


def explained(
    observations: Observations, intervals_s: Array, trials: Trials, cells_km: Array, anchor: int, *, must_hold: bool
) -> tuple[Hypothesis, int]:
    """The best of these trial origins as a hypothesis, and its index.

    Each trial stands for all origins within about its `cells_km`, whose origin times are set by the arrival `anchor`.
    With `must_hold` that arrival belongs to the event in any case, and its time, which fits by design, is no evidence.

    A station has at most one arrival of each seismic phase, but may hear the sound of one source several times.
    """
    misfits = observations.misfits(trials)
    slopes = misfits.derivatives[..., :DEPTH].copy()
    slopes[:, TIME] -= slopes[:, TIME, [anchor]]
    variances = misfits.sigmas**2 + np.sum(slopes**2, axis=-1) * cells_km[:, None, None] ** 2
    variances[:, TIME] += 0.5 * misfits.sigmas[:, TIME, [anchor]] ** 2
    squares = misfits.residuals**2 / variances
    widths = np.sqrt(2 * math.pi * variances)
    gains = np.log(intervals_s / widths[:, TIME]) - (squares[:, TIME] + misfits.penalties) / 2
    is_held = (np.arange(len(intervals_s)) == anchor) & must_hold
    gains[:, is_held] = 0
    by_bearing = np.maximum(np.log(2 * math.pi / widths[:, BACKAZIMUTH]), 0) - squares[:, BACKAZIMUTH] / 2
    gains += np.where(observations.counts[0, BACKAZIMUTH], np.maximum(by_bearing, 2 * _WORST), 0)
    gains += np.where(observations.counts[0, SLOWNESS], np.maximum(1 - squares[:, SLOWNESS] / 2, _WORST), 0)
    gains = np.where(squares[:, TIME] <= _MOST_SIGMAS**2, gains, -np.inf)

    # Within each trial, sort by station and branch and then by falling gain: the first of each run is kept.
    paths = observations.sites * (len(allowances.IS_SOUND) + 1) + misfits.branches
    order = np.lexsort((np.where(is_held, -np.inf, -gains), paths), axis=1)
    is_best = np.zeros(gains.shape, bool)
    np.put_along_axis(is_best, order, np.diff(np.take_along_axis(paths, order, 1), prepend=-1) != 0, 1)
    totals = np.sum(np.where(is_held | (is_best & (gains > 0)), gains, 0), axis=1)
    best = int(totals.argmax())
    belongs = (gains[best] > 0) & (is_best[best] | allowances.IS_SOUND[misfits.branches[best]])
    members = np.flatnonzero(belongs | is_held)
    branches, is_later = misfits.branches[best, members], misfits.penalties[best, members] > 0
    waves = observations.sites[0, members] * len(allowances.WAVES) + allowances.WAVES[branches]
    is_secondary = is_later & np.isin(waves, waves[~is_later])
    return Hypothesis(float(totals[best]), members, branches, misfits.distances_deg[best, members], is_secondary), best
