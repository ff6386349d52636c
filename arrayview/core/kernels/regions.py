"""The probability of an epicentre on a grid around each event's best origin. See `core.location.region`."""

import math

import numpy as np

from arrayview.core.kernels import constants as at
from arrayview.core.kernels.arrays import require_array
from arrayview.core.kernels.compiling import compiled
from arrayview.core.kernels.misfits import _angle, _east_and_north
from arrayview.core.types import Array


def grid_trials(origins: Array, nodes_km: Array, frames: Array, paths: Array, radius_km: float) -> tuple[Array, Array]:
    """For each origin, a trial at each node and then the origin itself; and the areas that the nodes stand for.

    `nodes_km` has for each origin a row of km east and one of km north. They are laid out around a pole, whose east,
    north and up are the rows of its frame. `paths` has the origin's distance in km and its azimuth from that pole, and
    the east and north of the direction that leads on from the origin. An offset across that direction follows the
    circle around the pole. If the distance is NaN, the pole is the origin, and each offset follows a great circle.
    """
    require_array("origins", origins, np.float64, None, at.TRIAL_SIZE, writable=True)
    require_array("nodes_km", nodes_km, np.float64, len(origins), 2, None, writable=True)
    require_array("frames", frames, np.float64, len(origins), 3, 3, writable=True)
    require_array("paths", paths, np.float64, len(origins), 4, writable=True)
    count = nodes_km.shape[2]
    trials, areas = np.empty((len(origins), count + 1, at.TRIAL_SIZE)), np.empty((len(origins), count))
    _lay_out(origins, nodes_km, frames, paths, float(radius_km), trials, areas)
    return trials, areas


@compiled
def _lay_out(
    origins: Array, nodes_km: Array, frames: Array, paths: Array, radius_km: float, trials: Array, areas: Array
) -> None:
    for e in range(len(origins)):
        distance_km, azimuth, on_east, on_north = paths[e, 0], paths[e, 1], paths[e, 2], paths[e, 3]
        circle_km = max(radius_km * math.sin(distance_km / radius_km), 1e-6)
        for k in range(trials.shape[1]):
            for i in range(at.TRIAL_SIZE):
                trials[e, k, i] = origins[e, i]
        for k in range(areas.shape[1]):
            east_km, north_km = nodes_km[e, 0, k], nodes_km[e, 1, k]
            if math.isnan(distance_km):
                length_km = max(math.sqrt(east_km * east_km + north_km * north_km), 1e-12)
                arc, east, north = length_km / radius_km, east_km / length_km, north_km / length_km
                area = 1 / arc
            else:
                arc = (distance_km + east_km * on_east + north_km * on_north) / radius_km
                turn = (east_km * on_north - north_km * on_east) / circle_km
                east, north = math.sin(azimuth + turn), math.cos(azimuth + turn)
                area = 1.0 if abs(turn) <= math.pi else 0.0
            aside, ahead = math.sin(arc), math.cos(arc)
            areas[e, k] = area * aside if 0 < arc < math.pi else 0.0
            for i in range(3):
                trials[e, k, i] = aside * (east * frames[e, 0, i] + north * frames[e, 1, i]) + ahead * frames[e, 2, i]


def probabilities(residuals: Array, used: Array, maps: Array, areas: Array) -> tuple[Array, Array]:
    """The probability of each node of `grid_trials`, and for each origin the mean square of the change in its time.

    `residuals` are by origin, trial, reading and measurement. Each of `maps` takes the changes of the `used` ones from
    those at the origin, followed by a 1. It gives numbers whose squares sum to χ², followed by the change in time.
    That mean square is NaN if the readings can be predicted at no node, and the probabilities then mean nothing.
    """
    require_array("areas", areas, np.float64, None, None, writable=True)
    require_array("used", used, np.bool_, len(areas), 3, None, writable=True)
    (events, nodes), count = areas.shape, used.shape[2]
    require_array("residuals", residuals, np.float64, events, nodes + 1, count, 3, writable=True)
    require_array("maps", maps, np.float64, events, 3 * count + 1, 3 * count + 1, writable=True)
    weights, squares_s2 = np.empty(areas.shape), np.empty(events)
    _weigh_nodes(residuals, used, maps, areas, np.empty((3 * count + 1, nodes)), np.empty(nodes), weights, squares_s2)
    return weights, squares_s2


@compiled
def _weigh_nodes(
    residuals: Array, used: Array, maps: Array, areas: Array, mapped: Array, work: Array, weights: Array, squares: Array
) -> None:
    nodes, count, last = len(work), used.shape[2], len(mapped) - 1
    for e in range(len(areas)):
        for i in range(last + 1):
            for k in range(nodes):
                mapped[i, k] = maps[e, i, last]
        for j in range(last):
            m, n = j // count, j % count
            if used[e, m, n]:
                for k in range(nodes):
                    work[k] = residuals[e, k, n, m] - residuals[e, nodes, n, m]
                for i in range(last + 1):
                    factor = maps[e, i, j]
                    for k in range(nodes):
                        mapped[i, k] += factor * work[k]
        lowest = math.inf
        for k in range(nodes):
            chi_squared = 0.0
            for i in range(last):
                chi_squared += mapped[i, k] ** 2
            work[k] = chi_squared if areas[e, k] > 0 and not math.isnan(chi_squared) else math.inf
            lowest = min(lowest, work[k])
        total = square = 0.0
        for k in range(nodes):
            weights[e, k] = 0.0
            if work[k] < math.inf:
                weights[e, k] = areas[e, k] * math.exp((lowest - work[k]) / 2)
                total += weights[e, k]
                square += weights[e, k] * mapped[last, k] ** 2
        squares[e] = square / total
        for k in range(nodes):
            weights[e, k] = weights[e, k] / total if total else 1 / nodes


def node_offsets_km(trials: Array, radius_km: float) -> Array:
    """For each origin of `grid_trials`, a row of the km east and one of the km north that lead to its nodes."""
    require_array("trials", trials, np.float64, None, None, at.TRIAL_SIZE, writable=True)
    offsets_km = np.empty((len(trials), 2, trials.shape[1] - 1))
    _measure_offsets(trials, float(radius_km), offsets_km)
    return offsets_km


@compiled
def _measure_offsets(trials: Array, radius_km: float, offsets_km: Array) -> None:
    nodes = offsets_km.shape[2]
    for e in range(len(trials)):
        up_x, up_y, up_z = trials[e, nodes, 0], trials[e, nodes, 1], trials[e, nodes, 2]
        east_x, east_y, north_x, north_y, north_z = _east_and_north(up_x, up_y, up_z)
        for k in range(nodes):
            x, y, z = trials[e, k, 0], trials[e, k, 1], trials[e, k, 2]
            east, north = east_x * x + east_y * y, north_x * x + north_y * y + north_z * z
            sine = math.sqrt(east * east + north * north)
            scale_km = radius_km * _angle(sine, up_x * x + up_y * y + up_z * z) / max(sine, 1e-12)
            offsets_km[e, 0, k], offsets_km[e, 1, k] = east * scale_km, north * scale_km
