"""The global search: every minimum of a misfit that one bad reading cannot rule.

A coarse grid of rings around the first station gives a few starts at every distance. They descend first under the sum
of absolute residuals, which converges from afar, and then under Student's t, which lets go of outliers.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from arrayview.core.kernels.constants import ABSOLUTE, BOUNDED, EVENT, IDLE, STUDENT, TRIAL_SIZE
from arrayview.core.location import sphere
from arrayview.core.location.observations import BACKAZIMUTH, TIME, Observations, Trials
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.types import Array

DEEPEST_KM = 700.0
_RINGS_DEG = np.concatenate([np.geomspace(0.01, 14, 11), np.arange(20.0, 180, 12)])
_AZIMUTHS = 18
#: The coarse grid: each ring's distance from the first station, and the turns from that station's backazimuth.
_RINGS_KM, _TURNS_RAD = _RINGS_DEG * KM_PER_DEG, np.arange(_AZIMUTHS) * 2 * np.pi / _AZIMUTHS
#: Where one array's backazimuths all lie within this angle of the first, the source lies along that line.
_AGREEING_RAD, _IS_IN_LINE = np.radians(12), np.arange(_AZIMUTHS) % (_AZIMUTHS // 2) == 0
#: For each direction on a ring, which others lie more than two steps away.
_IS_ELSEWHERE = (
    np.abs((np.subtract.outer(*[np.arange(_AZIMUTHS)] * 2) + _AZIMUTHS // 2) % _AZIMUTHS - _AZIMUTHS // 2) > 2
)
_DEEP_STARTS_KM = (130.0, 500.0)
#: The coarse stages use this many readings, and this many starts of each kind are followed to the end.
_FEW_READINGS, _FINALISTS = 16, 6
#: So many of the finalists at a fixed depth start again with their depth free.
_FREED = 2


@dataclass(frozen=True, eq=False)
class Minima:
    """For each event, a row of trial origins that have come to rest, the best first, with their costs as χ².

    The rows are filled up with trials whose cost is infinite.
    """

    trials: Trials
    costs: Array

    @property
    def best(self) -> Trials:
        """The first of each event."""
        return Trials(self.trials.rows[:, 0].copy())

    def unless(self, is_other: Array, other: "Minima") -> "Minima":
        """These minima, but the other's for some events."""
        rows = np.where(is_other[:, None, None], other.trials.rows, self.trials.rows)
        return Minima(Trials(rows), np.where(is_other[:, None], other.costs, self.costs))


def search(
    observations: Observations, fixed_depths_km: Callable[[Array], Array], also_free: Array
) -> tuple[Minima, Minima]:
    """Find each event's minima at a fixed depth and, for the events that are `also_free`, those at any depth.

    `fixed_depths_km` gives the depths to hold, from each event's row of distances in degrees to its first station.
    """
    few, events = _few_of(observations), np.arange(len(observations))[:, None]
    rough, radii_km, is_free = _starts(few, fixed_depths_km, also_free)
    costs = _descend(few, rough, radii_km, is_free, ABSOLUTE)
    arcs_km = sphere.arcs_km(few.stations[:, 0], rough.points)

    finalists = _distinct(rough, np.where(is_free, np.inf, costs), arcs_km)
    shallow = np.where(also_free[:, None], finalists[:, :_FREED], IDLE)
    chosen = np.hstack([finalists, shallow, _distinct(rough, np.where(is_free, costs, np.inf), arcs_km)])
    trials, arcs_km = Trials(rough.rows[events, chosen]), arcs_km[events, chosen]
    trials.rows[chosen == IDLE, EVENT] = IDLE
    trials.depths_km[:, :_FINALISTS] = fixed_depths_km(arcs_km[:, :_FINALISTS] / KM_PER_DEG)
    # At the surface, times hardly change with depth, so a descent that began there would stay.
    trials.depths_km[:, _FINALISTS : _FINALISTS + _FREED] = np.maximum(trials.depths_km[:, :_FREED], 8.0)
    is_free = np.arange(chosen.shape[1]) >= _FINALISTS
    _descend(observations, trials, 2 + 0.2 * arcs_km, is_free, STUDENT)
    costs = _costs(observations, trials, BOUNDED)

    def ranked(own_costs: Array) -> Minima:
        order = own_costs.argsort(kind="stable")[:, : _FINALISTS + _FREED]
        return Minima(Trials(trials.rows[events, order]), own_costs[events, order])

    return ranked(np.where(is_free, np.inf, costs)), ranked(np.where(is_free, costs, np.inf))


def _costs(observations: Observations, trials: Trials, loss: int) -> Array:
    """This also gives the trials the origin times that they lack."""
    from arrayview.core.kernels.descending import costs_of

    return costs_of(observations.problem, trials.rows.reshape(-1, TRIAL_SIZE), loss).reshape(trials.rows.shape[:-1])


def _descend(observations: Observations, trials: Trials, radii_km: Array, is_free: Array, loss: int) -> Array:
    """Move the trials to where they come to rest, and return their costs."""
    from arrayview.core.kernels.descending import descend

    shape = trials.rows.shape[:-1]
    radii_km, deepest_km = (np.full(shape, each).ravel() for each in (radii_km, DEEPEST_KM * is_free))
    return descend(observations.problem, trials.rows.reshape(-1, TRIAL_SIZE), radii_km, deepest_km, loss, 9).reshape(
        shape
    )


def _few_of(observations: Observations) -> Observations:
    """A few readings from all over each event, the earliest first."""
    counts, counted = observations.counts, observations.is_counted
    orders = np.lexsort((observations.values[:, TIME], ~counts[:, TIME], ~counted))
    if orders.shape[1] <= _FEW_READINGS:
        return observations.take(orders)
    chosen, is_own = orders[:, :_FEW_READINGS].copy(), np.ones((len(orders), _FEW_READINGS), bool)
    for event in np.flatnonzero(counted.sum(axis=1) > _FEW_READINGS).tolist():
        order = orders[event, : counted[event].sum()]
        spread = order[np.linspace(0, len(order) - 1, _FEW_READINGS - 2).round().astype(int)]
        own = list(dict.fromkeys([*spread, *order[counts[event, BACKAZIMUTH, order]][:2]]))
        chosen[event, : len(own)], is_own[event, len(own) :] = own, False
    return observations.take(chosen).counting(is_own)


def _lies_along_bearing(observations: Observations) -> Array:
    """Which events are of one array whose backazimuths agree. Only the distance has to be searched for these."""
    bearings_rad, counts = observations.values[:, BACKAZIMUTH], observations.counts
    is_astray = counts[:, BACKAZIMUTH] & ~(np.cos(bearings_rad - bearings_rad[:, :1]) >= np.cos(_AGREEING_RAD))
    is_elsewhere = observations.is_counted & (observations.sites != observations.sites[:, :1])
    return np.asarray(counts[:, BACKAZIMUTH].any(axis=1) & ~(is_astray | is_elsewhere).any(axis=1))


def _grid(observations: Observations, turns_rad: Array, depths_km: Array) -> Trials:
    """Trials by event, ring and turn, without origin times."""
    azimuths = turns_rad + np.nan_to_num(observations.values[:, BACKAZIMUTH, :1])
    frames, arcs = sphere.frames_at(observations.stations[:, 0]), _RINGS_KM[:, None, None] / sphere.RADIUS_KM
    directions = np.stack([np.sin(azimuths), np.cos(azimuths)], -1) @ frames[:, :2]
    points = np.sin(arcs) * directions[:, None] + np.cos(arcs) * frames[:, None, None, 2]
    return Trials.of(points, depths_km[..., None], np.nan, np.arange(len(observations))[:, None, None])


def _starts(
    observations: Observations, fixed_depths_km: Callable[[Array], Array], also_free: Array
) -> tuple[Trials, Array, Array]:
    """For each event the best points of each ring; the length of their first steps; and which may change depth."""
    is_along, rings = _lies_along_bearing(observations), np.arange(len(_RINGS_DEG))
    turns_rad = _TURNS_RAD[_IS_IN_LINE] if is_along.all() else _TURNS_RAD
    grid = _grid(observations, turns_rad, fixed_depths_km(_RINGS_DEG[None]))
    if not is_along.all():
        grid.rows[..., EVENT] = np.where(is_along[:, None, None] & ~_IS_IN_LINE, IDLE, grid.rows[..., EVENT])
    costs, events = _costs(observations, grid, ABSOLUTE), np.arange(len(observations))[:, None]
    best = costs.argmin(axis=2)
    parts = [(grid.rows[events, rings, best], rings)]
    if not is_along.all():
        # Two stations, or a line of them, cannot tell an epicentre from its mirror image.
        others = grid.rows[events, rings, np.where(_IS_ELSEWHERE[best], costs, np.inf).argmin(axis=2)]
        others[is_along, :, EVENT] = IDLE
        parts.append((others, rings))
    held_count, outer = len(parts) * len(rings), rings[_RINGS_DEG > 0.3]
    for depth_km in _DEEP_STARTS_KM if also_free.any() else ():
        deep = Trials.of(parts[0][0][:, outer, :3], depth_km, np.nan, np.where(also_free[:, None], events, IDLE))
        _costs(observations, deep, ABSOLUTE)
        parts.append((deep.rows, outer))
    starts, on_rings = Trials(np.hstack([rows for rows, _ in parts]).copy()), np.hstack([own for _, own in parts])
    return starts, np.minimum(0.6 * _RINGS_KM[on_rings], 1500), np.arange(len(on_rings)) >= held_count


def _distinct(trials: Trials, costs: Array, arcs_km: Array) -> Array:
    """For each event the indices of the best few trials that have not come to the same place, and then `IDLE`.

    `arcs_km` lead to the first station.
    """
    events, kept = np.arange(len(costs)), np.full((len(costs), _FINALISTS), IDLE)
    points_km, depths_km = sphere.RADIUS_KM * trials.points.mT.copy(), trials.depths_km
    costs = np.where(np.isfinite(costs), costs, np.inf)
    for place in range(_FINALISTS):
        best = costs.argmin(axis=1)
        if not (is_left := costs[events, best] < np.inf).any():
            break
        kept[is_left, place], costs[events, best] = best[is_left], np.inf
        apart_km = np.sqrt(((points_km - points_km[events, :, best, None]) ** 2).sum(axis=1))
        apart_km += np.abs(depths_km - depths_km[events, best, None])
        costs[apart_km < 0.05 * arcs_km[events, best, None]] = np.inf
    return kept
