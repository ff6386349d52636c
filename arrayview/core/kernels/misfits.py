"""The locator's forward problem: how events' readings fit trial origins.

`core.location.observations` says what the numbers mean, and `core.location.allowances` why the errors are as they are.
A trial is a row of a unit vector from the Earth's centre, a depth in km, an origin time and an event's index.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from arrayview.core.kernels import constants as at
from arrayview.core.kernels.arrays import require, require_array
from arrayview.core.kernels.compiling import compiled
from arrayview.core.types import Array


class Problem(NamedTuple):
    """An Earth, its allowances and the readings of events that have equally many.

    Attributes:
        times_s: Travel times by branch, depth and distance, with NaN where a branch does not arrive.
        s_per_km: Their slownesses, which are negative for the long way round.
        distances_deg: The tables' nodes in distance.
        depths_km: Their nodes in depth.
        by_branch: Rows of the time's error as a factor on that of P and as a share, the turn in degrees, and
            1 for sound.
        by_distance: Rows of distance, and there the error of P, the turn in degrees and the slowness's share.
        readings: By event a row for each, laid out as `constants` says.
        options: For each reading the branches that it may be.
        penalties: What each of those is charged, which is infinite where there are no more.
        sizes: The Earth's radius in km, its squared second eccentricity, the least error of a time, and the errors of a
            backazimuth and a slowness that come without one.
    """

    times_s: Array
    s_per_km: Array
    distances_deg: Array
    depths_km: Array
    by_branch: Array
    by_distance: Array
    readings: Array
    options: Array
    penalties: Array
    sizes: tuple[float, ...]


def checked(problem: Problem) -> Any:
    """The problem as the loops take it, once every index that they will use is known to lie inside its array."""
    require_array("distances_deg", problem.distances_deg, np.float64, None)
    require_array("depths_km", problem.depths_km, np.float64, None)
    require(min(len(problem.distances_deg), len(problem.depths_km)) >= 2, "The tables need two nodes each way.")
    require_array("by_branch", problem.by_branch, np.float64, None, 4)
    shape = len(problem.by_branch), len(problem.depths_km), len(problem.distances_deg)
    require_array("times_s", problem.times_s, np.float64, *shape)
    require_array("s_per_km", problem.s_per_km, np.float64, *shape)
    require_array("by_distance", problem.by_distance, np.float64, None, 4)
    require_array("readings", problem.readings, np.float64, None, None, at.READING_SIZE)
    require_array("options", problem.options, np.int64, *problem.readings.shape[:2], None)
    require_array("penalties", problem.penalties, np.float64, *problem.options.shape)
    require(
        len(problem.by_distance) >= 2 and problem.options.shape[2] and len(problem.sizes) == 5, "A part is too short."
    )
    require(_lie_within(problem.options, 0, shape[0]), "A branch lies outside the tables.")
    # Numba compiles a loop anew for each mix of arrays that may and may not be written to.
    return Problem._make([*map(_read_only, problem[:-1]), tuple(map(float, problem.sizes))])


def _lie_within(indices: Array, first: int, end: int) -> bool:
    return not indices.size or bool(first <= indices.min() and indices.max() < end)


def require_trials(problem: Problem, trials: Array) -> None:
    """Refuse trials that the loops cannot take for this problem."""
    require_array("trials", trials, np.float64, None, at.TRIAL_SIZE, writable=True)
    require(_lie_within(trials[:, at.EVENT], at.IDLE, len(problem.readings)), "A trial is of no event.")


def _read_only(array: Array) -> Array:
    view = array.view()
    view.setflags(write=False)
    return view


def misfits(problem: Problem, trials: Array, branches: Array, size: int = at.MISFIT_SIZE) -> Array:
    """By trial and reading, a row that is laid out as `constants` says. The problem must be `checked`.

    `branches` has for each reading the branch to take, or -1 for the one that fits best. Each of its rows serves an
    equal share of the trials, in their order. A smaller `size` saves the work on the rest of each row.
    """
    require(size in (at.MISFIT_SIZE, at.RESIDUALS_ONLY), "A row cannot end there.")
    require_trials(problem, trials)
    require_array("branches", branches, np.int64, None, problem.readings.shape[1], writable=True)
    require(len(branches) or not len(trials), "The trials need branches.")
    require(_lie_within(branches, -1, len(problem.times_s)), "A branch lies outside the tables.")
    out = np.empty((len(trials), problem.readings.shape[1], size))
    _fill_misfits(problem, trials, branches, out)
    return out


def correct_for_ellipticity(table: Array, depths_km: Array, distances_deg: Array, trials: Array, rows: Array) -> None:
    """Take what the Earth's flattening adds to the travel times off the residuals in the trials' `rows` of misfits.

    δt = τ₀ (3 cos²θ - 1) / 2 + τ₁ √3 sin θ cos θ cos ζ + τ₂ (√3 / 2) sin²θ cos 2ζ, for the source's colatitude θ and
    the azimuth ζ from the source to the station (Kennett & Gudmundsson 1996). The `table` holds the three τ by branch,
    depth and distance, on the nodes that are given.
    """
    require_array("depths_km", depths_km, np.float64, None)
    require_array("distances_deg", distances_deg, np.float64, None)
    require(min(len(distances_deg), len(depths_km)) >= 2, "The table needs two nodes each way.")
    require_array("table", table, np.float64, len(table), len(depths_km), len(distances_deg), 3)
    require_array("trials", trials, np.float64, None, at.TRIAL_SIZE, writable=True)
    require_array("rows", rows, np.float64, len(trials), None, at.MISFIT_SIZE, writable=True)
    require(_lie_within(rows[..., at.BRANCH], 0, len(table)), "A branch lies outside the table.")
    _correct_for_ellipticity(table, depths_km, distances_deg, trials, rows)


@compiled
def _correct_for_ellipticity(table: Array, depths_km: Array, distances_deg: Array, trials: Array, rows: Array) -> None:
    for t in range(len(trials)):
        row, down, _ = _cell(depths_km, trials[t, at.DEPTH_KM])
        sine = trials[t, 2]
        level = max(1 - sine * sine, 0.0)
        for n in range(rows.shape[1]):
            branch, azimuth = int(rows[t, n, at.BRANCH]), rows[t, n, at.AZIMUTH]
            column, along, _ = _cell(distances_deg, rows[t, n, at.DISTANCE])
            weights = (
                (3 * sine * sine - 1) / 2,
                math.sqrt(3 * level) * sine * math.cos(azimuth),
                math.sqrt(3) / 2 * level * math.cos(2 * azimuth),
            )
            for k in range(3):
                for i in range(2):
                    near, far = table[branch, row + i, column, k], table[branch, row + i, column + 1, k]
                    rows[t, n, at.RESIDUALS] -= weights[k] * (down if i else 1 - down) * (near + along * (far - near))


@compiled
def _east_and_north(x: float, y: float, z: float) -> tuple[float, float, float, float, float]:
    """For the loops: at a point, x and y of the unit vector to the east, and x, y and z of that to the north."""
    level = math.sqrt(x * x + y * y)
    sine, cosine = (y / level, x / level) if level > 0 else (0.0, 1.0)
    return -sine, cosine, -z * cosine, -z * sine, level


@compiled
def _angle(y: float, x: float) -> float:
    """For the loops: `math.atan2`, in a third of the time that C's library takes."""
    angle = math.atan(y / x) if y else 0.0
    return angle + math.copysign(math.pi, y) if x < 0 or (y and math.copysign(1.0, x) < 0) else angle


@compiled
def _cell(nodes: Array, value: float) -> tuple[int, float, float]:
    """The last node before a value, how far towards the next it lies, and the step between the two."""
    low, high = np.int64(0), np.int64(len(nodes) - 1)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (low, middle) if value < nodes[middle] else (middle, high)
    step = nodes[low + 1] - nodes[low]
    share = (value - nodes[low]) / step
    return low, 0.0 if share < 0 else 1.0 if share > 1 else share, step  # type: ignore[return-value]


@compiled
def _looked_up(table: Array, branch: int, row: int, column: int, down: float, along: float) -> tuple[float, ...]:
    """A table's value within a cell, and how much it changes across the cell in distance and in depth."""
    upper, lower = table[branch, row, column], table[branch, row + 1, column]
    upper_step, lower_step = table[branch, row, column + 1] - upper, table[branch, row + 1, column + 1] - lower
    upper += along * upper_step
    downward = lower + along * lower_step - upper
    return upper + down * downward, upper_step + down * (lower_step - upper_step), downward


@compiled
def _known(value: float, otherwise: float) -> float:
    return value if value == value else otherwise


@compiled
def _fill_misfits(problem: Problem, trials: Array, branches: Array, out: Array) -> None:
    """For the loops, which check nothing: `misfits` into an array that is given."""
    times_s, slownesses, distances_deg, depths_km, by_branch, curves, readings, options, penalties, sizes = problem
    radius_km, flatness, least_s, bearing_error_rad, slowness_error = sizes
    last_depth_km, row, down, height_km = math.nan, 0, math.nan, math.nan
    for t in range(len(trials)):
        e, given = int(trials[t, at.EVENT]), t * len(branches) // len(trials) if len(branches) > 1 else 0
        if e == at.IDLE:
            continue
        x, y, z, origin_s = trials[t, 0], trials[t, 1], trials[t, 2], trials[t, at.ORIGIN_S]
        east_x, east_y, north_x, north_y, north_z = _east_and_north(x, y, z)
        to_ellipsoid = 1 / math.sqrt(1 + flatness * z * z)
        if trials[t, at.DEPTH_KM] != last_depth_km:
            last_depth_km = trials[t, at.DEPTH_KM]
            row, down, height_km = _cell(depths_km, last_depth_km)
        last_x = last_y = last_z = math.nan
        for n in range(readings.shape[1]):
            # The path. The backazimuth is that of the ellipsoid's normal section, as in `sphere.station_frame`.
            sx, sy, sz = readings[e, n, at.FRAME], readings[e, n, at.FRAME + 1], readings[e, n, at.FRAME + 2]
            # Readings at one station mostly follow each other, and then share all of this.
            if sx != last_x or sy != last_y or sz != last_z:
                last_x, last_y, last_z = sx, sy, sz
                east, north = east_x * sx + east_y * sy, north_x * sx + north_y * sy + north_z * sz
                sine = math.sqrt(east * east + north * north)
                distance_deg = math.degrees(_angle(sine, x * sx + y * sy + z * sz))
                east, north = (east / sine, north / sine) if sine > 0 else (0.0, 1.0)
                seen_east = seen_north = 0.0
                for axis in range(3):
                    chord = trials[t, axis] * to_ellipsoid - readings[e, n, at.FRAME + 3 + axis]
                    seen_east += chord * readings[e, n, at.FRAME + 6 + axis]
                    seen_north += chord * readings[e, n, at.FRAME + 9 + axis]
                backazimuth = _angle(seen_east, seen_north)
                column, along, width_deg = _cell(distances_deg, distance_deg)
                width_km = math.radians(width_deg) * radius_km

                # What is allowed for at this distance.
                node = 0
                while node < len(curves) - 2 and distance_deg > curves[node + 1, 0]:
                    node += 1
                part = (distance_deg - curves[node, 0]) / (curves[node + 1, 0] - curves[node, 0])
                part = 0.0 if part < 0 else 1.0 if part > 1 else part
                p_error_s = curves[node, 1] + part * (curves[node + 1, 1] - curves[node, 1])
                turn_deg = curves[node, 2] + part * (curves[node + 1, 2] - curves[node, 2])
                share = curves[node, 3] + part * (curves[node + 1, 3] - curves[node, 3])

            # The branch. Without an origin time, it is chosen by slowness alone.
            time_s, observed, bias = readings[e, n, at.VALUES], readings[e, n, at.VALUES + 2], readings[e, n, at.BIAS]
            branch, penalty, lowest = branches[given, n] if branches[given, n] >= 0 else options[e, n, 0], 0.0, math.inf
            if branches[given, n] < 0 and options.shape[2] > 1 and penalties[e, n, 1] < math.inf:
                penalty = penalties[e, n, 0]
                for k in range(options.shape[2]):
                    if penalties[e, n, k] == math.inf:
                        continue
                    option = options[e, n, k]
                    travel_s, outward, _ = _looked_up(times_s, option, row, column, down, along)
                    error_s = min(least_s + by_branch[option, 1] * travel_s, by_branch[option, 0] * p_error_s)
                    late = (time_s - origin_s - travel_s) ** 2 / (error_s**2 + readings[e, n, at.ERRORS] ** 2)
                    s_per_km = abs(outward / width_km)
                    steep = (observed - s_per_km) ** 2 / ((bias + slowness_error) ** 2 + (share * s_per_km) ** 2)
                    cost = (
                        penalties[e, n, k]
                        + _known(late, 0.0)
                        + min(_known(steep, 0.0), 9.0) * readings[e, n, at.COUNTS + 2]
                    )
                    if cost < lowest and not math.isnan(travel_s):
                        branch, penalty, lowest = option, penalties[e, n, k], cost

            # The residuals.
            travel_s, outward, downward = _looked_up(times_s, branch, row, column, down, along)
            signed, slowness_outward, slowness_downward = _looked_up(slownesses, branch, row, column, down, along)
            is_in_range = readings[e, n, at.RANGE] <= distance_deg <= readings[e, n, at.RANGE + 1]
            if math.isnan(travel_s) or penalties[e, n, 0] == math.inf or not is_in_range:
                travel_s = signed = math.nan
            s_per_km, sign = abs(signed), -1.0 if signed < 0 else 1.0
            vertical = readings[e, n, at.SURFACE] ** 2 - s_per_km**2
            climb_s = readings[e, n, at.ELEVATION] * math.sqrt(0.0 if vertical < 0 else vertical)
            turn = readings[e, n, at.VALUES + 1] - backazimuth + (math.pi if sign < 0 else 0.0)
            out[t, n, at.RESIDUALS] = time_s - _known(origin_s, 0.0) - travel_s - climb_s
            out[t, n, at.RESIDUALS + 1] = turn - 2 * math.pi * np.floor(turn / (2 * math.pi) + 0.5)
            out[t, n, at.RESIDUALS + 2] = observed - s_per_km
            if out.shape[2] == at.RESIDUALS_ONLY:
                continue

            # Their derivatives by east, north, depth and origin time.
            turn_per_km = 1 / (radius_km * max(sine, 1e-6))
            slowness_downward = _known(sign * slowness_downward / height_km, 0.0)
            outward, slowness_outward = _known(outward / width_km, 0.0), _known(sign * slowness_outward / width_km, 0.0)
            for index, slope in enumerate((
                -outward * east, -outward * north, _known(downward / height_km, 0.0), 1.0,
                -turn_per_km * north, turn_per_km * east, 0.0, 0.0,
                -slowness_outward * east, -slowness_outward * north, slowness_downward, 0.0,
            )):  # fmt: skip
                out[t, n, at.SLOPES + index] = slope

            # Their errors. One of the slowness vector turns a steep wave more than a shallow one.
            predicted = _known(s_per_km, _known(observed, 0.07))
            length = max(math.sqrt(abs(predicted * _known(observed, predicted))), 0.003)
            unstated = math.sqrt(bearing_error_rad**2 + (slowness_error / length) ** 2)
            error_s = min(least_s + by_branch[branch, 1] * travel_s, by_branch[branch, 0] * p_error_s)
            turn_rad = math.radians(max(by_branch[branch, 2], turn_deg))
            out[t, n, at.MEASURED] = readings[e, n, at.ERRORS]
            out[t, n, at.MEASURED + 1] = _known(readings[e, n, at.ERRORS + 1], unstated)
            out[t, n, at.MEASURED + 2] = _known(readings[e, n, at.ERRORS + 2], slowness_error)
            out[t, n, at.ALLOWED] = error_s if travel_s == travel_s and error_s > 0 else 0.0
            out[t, n, at.ALLOWED + 1] = math.sqrt(turn_rad**2 + (bias / length) ** 2)
            out[t, n, at.ALLOWED + 2] = math.sqrt((share * predicted) ** 2 + bias**2)
            out[t, n, at.BRANCH], out[t, n, at.PENALTY], out[t, n, at.DISTANCE] = branch, penalty, distance_deg
            if out.shape[2] == at.MISFIT_SIZE:
                out[t, n, at.AZIMUTH], out[t, n, at.BEARING] = _angle(east, north), backazimuth
