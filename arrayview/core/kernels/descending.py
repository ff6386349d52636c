"""The locator's global search: the robust cost of trial origins, and their descent. See `core.location.search`."""

import math
from collections.abc import Iterator

import numpy as np

from arrayview.core.kernels import constants as at
from arrayview.core.kernels.arrays import require_array
from arrayview.core.kernels.compiling import compiled
from arrayview.core.kernels.misfits import Problem, _east_and_north, _fill_misfits, require_trials
from arrayview.core.types import Array

#: In standard deviations: the residual that a phase counts as where it does not arrive, and that beyond which all
#: outliers are equally bad.
_ABSENT, _OUTLIER = 300.0, 7.0
#: Beyond this, a residual's size is ignored in the descent too. An hour's error would else pull the origin to wherever
#: the allowances are largest.
_HOPELESS = 100.0
_FREEDOM = 4.0
#: A step that changes the cost by less than this is a trial's last.
_AT_REST = 1e-4
#: A trial's equations are four rows: the normal matrix, the gradient, and the unit vector of depth.
_GRADIENT, _UNIT, _DEPTH = 4, 5, 2
#: The misfits of so many readings are held at once, which keeps them in the processor's cache.
_ROWS_AT_ONCE = 8192


def _in_blocks(problem: Problem, trials: Array) -> Iterator[tuple[Array, Array, Array]]:
    """The indices of the trials that are not idle, a block at a time, with a copy of them and room for misfits."""
    require_trials(problem, trials)
    busy, count = np.flatnonzero(trials[:, at.EVENT] != at.IDLE), problem.readings.shape[1]
    size = max(_ROWS_AT_ONCE // count, 1)
    rows = np.empty((min(size, len(busy)), count, at.WITHOUT_DIRECTIONS))
    for first in range(0, len(busy), size):
        yield (block := busy[first : first + size]), trials[block], rows[: len(block)]


def costs_of(problem: Problem, trials: Array, loss: int) -> Array:
    """Each trial's cost on the scale of χ², for a `checked` problem. That of an idle trial is infinite.

    A trial whose origin time is NaN is first given the weighted median of the origin times that the readings imply.
    """
    costs, best_branches = np.full(len(trials), np.inf), np.full((1, problem.readings.shape[1]), -1, np.int64)
    for block, own, rows in _in_blocks(problem, trials):
        _fill_misfits(problem, own, best_branches, rows)
        _set_origin_times(problem.readings, rows, own, np.empty(rows.shape[1]))
        _weigh(problem.readings, problem.by_branch, own, rows, loss, found := np.empty(len(own)), np.empty((0, 4, 6)))
        trials[block, at.ORIGIN_S], costs[block] = own[:, at.ORIGIN_S], found
    return costs


def descend(problem: Problem, trials: Array, radii_km: Array, deepest_km: Array, loss: int, steps: int) -> Array:
    """Take reweighted Gauss-Newton steps within a radius, which grows after a success and shrinks after a failure.

    The trials are moved to where they come to rest, and their costs are returned. A trial whose `deepest_km` is 0
    keeps its depth.
    """
    require_array("radii_km", radii_km, np.float64, len(trials))
    require_array("deepest_km", deepest_km, np.float64, len(trials))
    all_costs, best_branches = np.full(len(trials), np.inf), np.full((1, problem.readings.shape[1]), -1, np.int64)
    for block, best, rows in _in_blocks(problem, trials):
        radii, deepest, tried, work = radii_km[block], deepest_km[block], best.copy(), np.empty((4, 6))
        (costs, new_costs, lengths), (equations, new_equations) = (
            np.zeros((3, len(best))),
            np.empty((2, len(best), 4, 6)),
        )
        _fill_misfits(problem, best, best_branches, rows)
        _weigh(problem.readings, problem.by_branch, best, rows, loss, costs, equations)
        for _ in range(steps):
            _step(best, equations, radii, deepest, problem.sizes[0], tried, lengths, work)
            _fill_misfits(problem, tried, best_branches, rows)
            _weigh(problem.readings, problem.by_branch, tried, rows, loss, new_costs, new_equations)
            if _keep_better(best, costs, equations, tried, new_costs, new_equations, radii, lengths):
                break
        trials[block], all_costs[block] = best, costs
    return all_costs


@compiled
def _set_origin_times(readings: Array, misfits: Array, trials: Array, weights: Array) -> None:
    """Give each trial without an origin time its weighted median, and count its time residuals from that."""
    for t in range(len(trials)):
        if not math.isnan(trials[t, at.ORIGIN_S]):
            continue
        e, total = int(trials[t, at.EVENT]), 0.0
        for n in range(readings.shape[1]):
            # Times that do not count still give an origin time where no other does.
            sigma_s = math.sqrt(misfits[t, n, at.MEASURED] ** 2 + misfits[t, n, at.ALLOWED] ** 2)
            weight = (1.0 if readings[e, n, at.COUNTS] else 1e-9) / sigma_s
            weights[n] = 0.0 if math.isnan(misfits[t, n, at.RESIDUALS]) else weight
            total += weights[n]
        origin_s = math.inf
        for n in range(readings.shape[1]):
            implied_s, up_to_it = misfits[t, n, at.RESIDUALS], 0.0
            for other in range(readings.shape[1]):
                up_to_it += weights[other] if misfits[t, other, at.RESIDUALS] <= implied_s else 0.0
            if up_to_it >= total / 2 and implied_s < origin_s:
                origin_s = implied_s
        trials[t, at.ORIGIN_S] = origin_s if origin_s < math.inf else 0.0
        for n in range(readings.shape[1]):
            misfits[t, n, at.RESIDUALS] -= trials[t, at.ORIGIN_S]


@compiled
def _keep_better(
    best: Array,
    costs: Array,
    equations: Array,
    tried: Array,
    new_costs: Array,
    new_equations: Array,
    radii_km: Array,
    lengths_km: Array,
) -> bool:
    """Take each step that lowers its trial's cost, and adapt the radii.

    A trial that has come to rest is made idle among the `tried`. Returns whether all have.
    """
    is_at_rest = True
    for t in range(len(best)):
        if tried[t, at.EVENT] == at.IDLE:
            continue
        # A step that was held back by its radius may gain little, and yet be the first of a long way.
        if abs(new_costs[t] - costs[t]) < _AT_REST and lengths_km[t] < radii_km[t] / 10:
            tried[t, at.EVENT] = at.IDLE
        else:
            is_at_rest = False
        if new_costs[t] <= costs[t]:
            costs[t], radii_km[t] = new_costs[t], min(2 * radii_km[t], 3000.0)
            for i in range(at.EVENT):
                best[t, i] = tried[t, i]
            for i in range(4):
                for j in range(6):
                    equations[t, i, j] = new_equations[t, i, j]
        else:
            radii_km[t] = max(min(radii_km[t], lengths_km[t]) / 3, 1e-3)
    return is_at_rest


@compiled
def _weigh(
    readings: Array, by_branch: Array, trials: Array, misfits: Array, loss: int, costs: Array, equations: Array
) -> None:
    """Each trial's cost and, unless there is no room for them, its reweighted least-squares equations."""
    for t in range(len(trials)):
        e, total = int(trials[t, at.EVENT]), 0.0
        if e == at.IDLE:
            continue
        for i in range(4 if len(equations) else 0):
            for j in range(6):
                equations[t, i, j] = 0.0
        for n in range(readings.shape[1]):
            for m in range(3):
                if not readings[e, n, at.COUNTS + m]:
                    continue
                residual = misfits[t, n, at.RESIDUALS + m]
                variance = misfits[t, n, at.MEASURED + m] ** 2 + misfits[t, n, at.ALLOWED + m] ** 2
                is_absent = math.isnan(residual)
                size = _ABSENT if is_absent else abs(residual) / math.sqrt(variance)
                if loss == at.BOUNDED:
                    size = _OUTLIER + 1 if is_absent else min(size, _OUTLIER)
                if loss == at.ABSOLUTE:
                    total += size * size if size < 1 else 2 * min(size, _HOPELESS) - 1
                    weight = 1 / max(size, 1.0) if size < _HOPELESS else 0.0
                else:
                    total += (_FREEDOM + 1) * math.log1p(min(size, _HOPELESS) ** 2 / _FREEDOM)
                    weight = (_FREEDOM + 1) / (_FREEDOM + size * size)
                if m == 0:
                    total += misfits[t, n, at.PENALTY]
                    # Sound's allowance grows with distance. Unless that is charged for, a far source fits anything.
                    if by_branch[int(misfits[t, n, at.BRANCH]), 3]:
                        total += math.log(variance)
                for i in range(4 if len(equations) and not is_absent else 0):
                    weighted = misfits[t, n, at.SLOPES + 4 * m + i] * weight / variance
                    equations[t, i, _GRADIENT] += weighted * residual
                    for j in range(4):
                        equations[t, i, j] += weighted * misfits[t, n, at.SLOPES + 4 * m + j]
        costs[t] = total


@compiled
def _step(
    trials: Array,
    equations: Array,
    radii_km: Array,
    deepest_km: Array,
    radius_km: float,
    tried: Array,
    lengths_km: Array,
    work: Array,
) -> None:
    """Where each trial's damped step leads, and how long that step was before it was cut to its radius."""
    for t in range(len(trials)):
        if tried[t, at.EVENT] == at.IDLE:
            continue
        for i in range(4):
            for j in range(6):
                work[i, j] = 0.0 if not deepest_km[t] and (i == _DEPTH or j == _DEPTH) else equations[t, i, j]
            work[i, i] += 1e-12 if i == 3 else 0.1 / radii_km[t] ** 2
        work[_DEPTH, _UNIT] = 1.0
        # Gauss-Jordan elimination needs no pivoting, as the matrix is positive definite.
        for k in range(4):
            pivot = work[k, k]
            for j in range(6):
                work[k, j] /= pivot
            for i in range(4):
                factor = 0.0 if i == k else work[i, k]
                for j in range(6):
                    work[i, j] -= factor * work[k, j]
        length_km = math.sqrt(work[0, _GRADIENT] ** 2 + work[1, _GRADIENT] ** 2 + work[2, _GRADIENT] ** 2)
        lengths_km[t] = max(length_km, 1e-6)
        scale, excess = min(radii_km[t] / lengths_km[t], 1.0), 0.0
        if deepest_km[t]:
            # A step that would leave the range of depths stops at its end, and the other unknowns make up for that.
            depth_km = trials[t, at.DEPTH_KM] + scale * work[_DEPTH, _GRADIENT]
            excess = (depth_km - min(max(depth_km, 0.0), deepest_km[t])) / work[_DEPTH, _UNIT]
        for i in range(4):
            work[i, _GRADIENT] = scale * work[i, _GRADIENT] - excess * work[i, _UNIT]
        east, north = work[0, _GRADIENT] / radius_km, work[1, _GRADIENT] / radius_km
        arc = math.sqrt(east * east + north * north)
        ahead, aside = math.cos(arc), math.sin(arc) / arc if arc > 0 else 1.0
        east_x, east_y, north_x, north_y, north_z = _east_and_north(trials[t, 0], trials[t, 1], trials[t, 2])
        x = ahead * trials[t, 0] + aside * (east * east_x + north * north_x)
        y = ahead * trials[t, 1] + aside * (east * east_y + north * north_y)
        z = ahead * trials[t, 2] + aside * north * north_z
        norm = math.sqrt(x * x + y * y + z * z)
        tried[t, 0], tried[t, 1], tried[t, 2] = x / norm, y / norm, z / norm
        tried[t, at.DEPTH_KM] = trials[t, at.DEPTH_KM] + work[2, _GRADIENT]
        tried[t, at.ORIGIN_S] = trials[t, at.ORIGIN_S] + work[3, _GRADIENT]
