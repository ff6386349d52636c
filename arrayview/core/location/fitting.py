"""The final fit: generalised least squares with correlated errors, without the measurements that do not fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arrayview.core.location import allowances
from arrayview.core.location.observations import BACKAZIMUTH, DEPTH, ORIGIN, TIME, Misfits, Observations, Trials
from arrayview.core.location.search import DEEPEST_KM
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.types import Array

#: A measurement is left out if it lies this many standard deviations from what the others predict for it.
OUTLIER_SIGMAS = 4.0
#: Keeps the equations solvable where the readings say nothing: no unknown is off by more than the Earth's size.
_VAGUE = (1e-8, 1e-8, 1e-8, 1e-10)


@dataclass(frozen=True, eq=False)
class Fit:
    """For each of some events, the best origin for the measurements that are `used`, and the problem linearised there.

    `whitener` turns an event's residuals, in the order of `used`, into independent ones of unit variance, or into
    zeros where they are not used. `residuals` and `slopes`, the derivatives by all four unknowns, have been multiplied
    by it. `covariance` is that of the four unknowns, with zeros for a depth that is held.
    """

    trials: Trials
    misfits: Misfits
    used: Array
    is_depth_free: Array
    whitener: Array
    residuals: Array
    slopes: Array
    covariance: Array

    def __len__(self) -> int:
        return len(self.used)

    @property
    def _arrays(self) -> tuple[Array, ...]:
        own = self.used, self.is_depth_free, self.whitener, self.residuals, self.slopes, self.covariance
        return self.trials.rows, self.misfits.rows, *own

    def take(self, which: Array) -> "Fit":
        """The events with these rising indices."""
        if len(which) == len(self):
            return self
        trials, misfits, *rest = (each[which] for each in self._arrays)
        return Fit(Trials(trials), Misfits(misfits), *rest)

    def updated(self, which: Array, new: "Fit") -> "Fit":
        """A copy in which the events with these rising indices have new fits."""
        if len(which) == len(self):
            return new
        trials, misfits, *rest = arrays = [each.copy() for each in self._arrays]
        for own, other in zip(arrays, new._arrays, strict=True):
            own[which] = other
        return Fit(Trials(trials), Misfits(misfits), *rest)

    @cached_property
    def chi_squared(self) -> Array:
        """The sum of the squared independent residuals."""
        return np.asarray((self.residuals**2).sum(axis=1))

    @cached_property
    def freedom(self) -> Array:
        """The number of measurements beyond those that the unknowns need."""
        return np.asarray(np.maximum(self.used.sum(axis=(1, 2)) - 3 - self.is_depth_free, 0))

    @property
    def spare_times(self) -> Array:
        """The number of times beyond those that the unknowns need, where backazimuths stand in for one."""
        return np.asarray(
            self.used[:, TIME].sum(axis=1) + self.used[:, BACKAZIMUTH].any(axis=1) - 3 - self.is_depth_free
        )

    @property
    def is_defining(self) -> Array:
        """By event and reading, whether any of its measurements is used."""
        return np.asarray(self.used.any(axis=1))

    @property
    def nearest(self) -> Array:
        """The index of the reading whose station is the nearest of those that count."""
        return np.asarray(np.where(self.is_defining, self.misfits.distances_deg, np.inf).argmin(axis=1))

    def shifts(self, residuals: Array) -> Array:
        """The changes of the four unknowns that best explain these independent residuals."""
        return product(self.covariance, product(self.slopes.mT, residuals))


def covariance_of(slopes: Array, is_depth_free: Array, *, is_place_free: bool = True) -> Array:
    """For each event the 4 × 4 covariance of the unknowns, with zeros for those that are held."""
    from arrayview.core.kernels.whitening import covariances_of

    is_free = np.ones((len(slopes), 4), bool)
    is_free[:, :DEPTH], is_free[:, DEPTH] = is_place_free, is_depth_free
    return covariances_of(slopes, np.where(is_free, _VAGUE, np.inf))


def product(matrices: Array, vectors: Array) -> Array:
    """Each event's matrix times its vector."""
    return np.asarray(np.vecdot(matrices, vectors[:, None]))


def medians(values: Array, counts: Array) -> Array:
    """In each row, the median of the values that count. There must be one."""
    ordered, rows, count = np.sort(np.where(counts, values, np.inf)), np.arange(len(values)), counts.sum(axis=1)
    return np.asarray((ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2)


def fit_without_outliers(observations: Observations, starts: Trials, is_depth_free: Array) -> Fit:
    """Fit from minima of the global search, and leave out, one by one, the measurements that the rest contradict.

    Those that are far off at the start are left out from the start, and taken back if they fit in the end.
    """
    counts = observations.counts[starts.events]
    fit = _converged(observations, starts, counts & _within(observations.misfits(starts), 5.0), is_depth_free)

    def fitted_again(which: Array, used: Array) -> Fit:
        return fit.updated(which, _converged(observations, fit.trials.take(which), used, is_depth_free[which]))

    back = counts & _within(fit.misfits, OUTLIER_SIGMAS) & ~fit.used
    if len(which := np.flatnonzero(back.any(axis=(1, 2)))):
        fit = fitted_again(which, (fit.used | back)[which])
    which = np.arange(len(fit))
    # With one measurement to spare, all are equally to blame.
    while len(which := which[fit.freedom[which] > 1]):
        sizes = _sizes_if_left_out(fit.take(which))
        has_outlier = sizes.max(axis=1) > OUTLIER_SIGMAS
        if len(which := which[has_outlier]):
            is_worst = np.arange(sizes.shape[1]) == sizes[has_outlier].argmax(axis=1)[:, None]
            fit = fitted_again(which, fit.used[which] & ~is_worst.reshape(len(which), 3, -1))
    late_s = fit.misfits.residuals[:, TIME]
    if len(which := np.flatnonzero(~fit.used[:, TIME].any(axis=1) & np.isfinite(late_s).any(axis=1))):
        # Directions alone have fixed the place. The times that do not count still tell when it happened.
        timed = fit.trials.take(which)
        timed.origins_s[:] += medians(late_s[which], np.isfinite(late_s[which]))
        fit = fit.updated(which, _linearised(observations, timed, fit.used[which], is_depth_free[which]))
    return fit


def _within(misfits: Misfits, sigmas: float) -> Array:
    return np.asarray(np.abs(misfits.residuals) <= sigmas * misfits.sigmas)


def _sizes_if_left_out(fit: Fit) -> Array:
    """How many standard deviations each used measurement lies from what the others predict (Baarda's w-test)."""
    unexplained = fit.whitener - fit.slopes @ fit.covariance @ (fit.slopes.mT @ fit.whitener)
    variances = (unexplained**2).sum(axis=1)
    is_checked = variances > 1e-4 * (fit.whitener**2).sum(axis=1)
    sizes = np.abs(product(unexplained.mT, fit.residuals)) / np.sqrt(np.maximum(variances, 1e-30))
    return np.where(is_checked, sizes, 0)


def _linearised(observations: Observations, trials: Trials, used: Array, is_depth_free: Array) -> Fit:
    from arrayview.core.kernels.whitening import whitened

    misfits = observations.misfits(trials, ellipticity=True)
    used = np.logical_and(used, np.isfinite(misfits.residuals), order="C")
    paths_km = medians(misfits.distances_deg, observations.is_counted[trials.events]) * KM_PER_DEG
    shared = allowances.correlations(misfits.branches, observations.separations_km[trials.events], paths_km)
    whitener, residuals, slopes = whitened(misfits.rows, used, shared)
    return Fit(trials, misfits, used, is_depth_free, whitener, residuals, slopes, covariance_of(slopes, is_depth_free))


def _steps(fit: Fit) -> Array:
    """The Gauss-Newton steps, which stop at the surface and at the greatest depth."""
    steps = fit.shifts(fit.residuals)
    if (is_free := fit.is_depth_free).any():
        depths_km, by_depth = fit.trials.depths_km[is_free] + steps[is_free, DEPTH], fit.covariance[is_free, DEPTH]
        excess_km = depths_km - np.clip(depths_km, 0, DEEPEST_KM)
        steps[is_free] -= excess_km[:, None] * by_depth / by_depth[:, DEPTH, None]
    return steps


def _shortened(observations: Observations, fit: Fit, steps: Array) -> tuple[Array, Trials]:
    """The largest share of each step that does not raise χ², or 0 if there is none, and where those shares lead."""
    shares, ends, which = np.zeros(len(fit)), fit.trials.rows.copy(), np.arange(len(fit))
    for share in (1, 0.3, 0.05):
        own = fit.take(which)
        trials = own.trials.stepped(share * steps[which])
        residuals = observations.misfits(trials, branches=own.misfits.branches, ellipticity=True).residuals
        independent = product(own.whitener, np.where(own.used, residuals, 0).reshape(len(own), -1))
        is_better = (independent**2).sum(axis=1) <= own.chi_squared
        shares[which], ends[which] = share * is_better, trials.rows
        if not len(which := which[~is_better]):
            break
    return shares, Trials(ends)


def _converged(observations: Observations, starts: Trials, used: Array, is_depth_free: Array) -> Fit:
    fit, moving = _linearised(observations, starts, used, is_depth_free), np.arange(len(used))
    for _ in range(12):
        own = fit.take(moving)
        steps = _steps(own)
        shares, ends = _shortened(observations, own, steps)
        if len(moved := moving[shares > 0]):
            fit = fit.updated(
                moved, _linearised(observations, ends.take(shares > 0), used[moved], is_depth_free[moved])
            )
        gains = (product(own.slopes, steps * shares[:, None]) ** 2).sum(axis=1)
        if not len(moving := moving[(gains >= 1e-3) & (np.abs(steps[:, :ORIGIN]).max(axis=1) >= 1e-3)]):
            break
    return fit
