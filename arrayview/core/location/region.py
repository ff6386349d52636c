"""The errors of a fit: the 90 % ellipse of the epicentre, and the standard deviations of depth and origin time."""

import numpy as np

from arrayview.core.location import sphere
from arrayview.core.location.fitting import Fit, covariance_of, medians, product
from arrayview.core.location.observations import DEPTH, EAST, NORTH, ORIGIN, Observations, Trials
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.types import Array

#: The χ² within which a two-dimensional Gaussian holds 90 %, the usual confidence in bulletins.
NINETY_PERCENT = 4.605
#: The allowances are trusted as much as this many measurements would be (Jordan & Sverdrup 1981).
_PRIOR_FREEDOM = 8
#: Much of a model's error moves the epicentre without leaving a residual, so a good fit shrinks variances no further.
_LEAST_SCALE = 0.75
#: The grid on which a region is sampled, in standard deviations: a row of each coordinate.
_NODES = np.reshape(np.meshgrid(*[np.linspace(-4, 4, 25)] * 2), (2, -1))
#: The grids of events with so many readings in all fit into the processor's cache.
_READINGS_AT_ONCE = 128


def variance_scales(fit: Fit) -> Array:
    """The factors by which the residuals show the assumed variances to be too small or too large."""
    scales = (_PRIOR_FREEDOM + fit.chi_squared) / (_PRIOR_FREEDOM + fit.freedom)
    return np.asarray(np.maximum(scales, np.where(fit.freedom, _LEAST_SCALE, 1)))


def whole_covariances(observations: Observations, fit: Fit, depth_spreads_km: Array) -> Array:
    """For each event the covariance of the four unknowns, with all that is known to add to it.

    `depth_spreads_km` is how far the true depth may lie from one that was held for want of evidence, and otherwise 0.
    What that would do to epicentre and time is added.
    """
    covariances = variance_scales(fit)[:, None, None] * fit.covariance
    distances_km = medians(fit.misfits.distances_deg, fit.is_defining) * KM_PER_DEG
    large = np.flatnonzero(np.sqrt(covariances[:, EAST, EAST] + covariances[:, NORTH, NORTH]) > 0.03 * distances_km)
    size = max(_READINGS_AT_ONCE // fit.used.shape[2], 1)
    for which in (large[first : first + size] for first in range(0, len(large), size)):
        covariances[which] = _sampled(observations, fit.take(which), covariances[which])
    if len(which := np.flatnonzero(depth_spreads_km)):
        covariances[which] += _from_unknown_depth(fit.take(which), depth_spreads_km[which])
    return np.asarray(covariances)


def stretch(covariance: Array, offsets_km: Array, later_s: Array) -> None:
    """Widen one event's covariance until its ellipse reaches rival origins, at these rows of km east and north."""
    for offset_km, late_s in zip(offsets_km, later_s, strict=True):
        if offset_km @ np.linalg.solve(covariance[:2, :2], offset_km) > NINETY_PERCENT:
            covariance[:2, :2] += 1.2 * np.outer(offset_km, offset_km) / NINETY_PERCENT
            covariance[ORIGIN, ORIGIN] += late_s**2 / NINETY_PERCENT


def ellipses(covariances: Array) -> tuple[Array, Array, Array]:
    """The longer and the shorter half-axis of each 90 % ellipse in km, and the azimuth of the longer in degrees."""
    *variances, strikes_rad = _principal(covariances)
    minor_km, major_km = np.sqrt(NINETY_PERCENT * np.maximum(variances, 1e-12))
    return major_km, minor_km, np.degrees(strikes_rad) % 180


def _principal(covariances: Array) -> tuple[Array, Array, Array]:
    """Of covariances of east and north, the least and the greatest variance, and the azimuth of the greatest."""
    east, both, north = covariances[:, EAST, EAST], covariances[:, NORTH, EAST], covariances[:, NORTH, NORTH]
    mean, half_range = (east + north) / 2, np.hypot((north - east) / 2, both)
    return mean - half_range, mean + half_range, np.arctan2(2 * both, north - east) / 2


def _from_unknown_depth(fit: Fit, spreads_km: Array) -> Array:
    """The covariance that the other unknowns gain because the depth is not really the one that was held."""
    by_depth = fit.slopes[..., DEPTH]
    shifts = fit.shifts(by_depth)
    unexplained = by_depth - product(fit.slopes, shifts)
    variances = 1 / (spreads_km**-2 + np.vecdot(unexplained, unexplained))
    likeliest_km = np.maximum(variances * np.vecdot(unexplained, fit.residuals), -fit.trials.depths_km)
    return np.asarray(shifts[:, :, None] * shifts[:, None] * (variances + likeliest_km**2)[:, None, None])


def _sampled(observations: Observations, fit: Fit, linear: Array) -> Array:
    """The `linear` covariances, changed so that each ellipse holds 90 % of the probability on a grid.

    This is for errors too large for the derivatives to describe. An array's region is then an arc around it, so the
    grid is laid out in distance and direction from the nearest station, and fitted to the region in a few rounds.
    """
    from arrayview.core.kernels.regions import grid_trials, node_offsets_km, probabilities

    scales = variance_scales(fit)
    (frames, paths), maps = _poles(observations, fit, linear), _refitting(fit, scales)
    # The least variance of the origin time is that at a known place.
    timing_s2 = scales / (np.vecdot(fit.slopes[..., ORIGIN], fit.slopes[..., ORIGIN]) + 1e-10)
    result, which = linear.copy(), np.arange(len(fit))
    covariances, middles = linear[:, :2, :2], np.zeros((len(fit), 2, 1))
    for _ in range(4):
        *variances, strikes_rad = _principal(covariances)
        sine, cosine = np.sin(strikes_rad), np.cos(strikes_rad)
        axes = np.stack([cosine, sine, -sine, cosine], -1).reshape(-1, 2, 2)
        widths_km = np.sqrt(np.clip(variances, 1e-12, 3000**2)).T[:, None]
        roots, unroots = axes * widths_km, axes / widths_km
        nodes_km, cells = middles + roots @ _NODES, roots @ roots.mT / 100
        trials, areas = grid_trials(fit.trials.rows[which], nodes_km, frames[which], paths[which], sphere.RADIUS_KM)
        residuals = observations.residuals(Trials(trials), fit.misfits.branches[which])
        weights, squares_s2 = probabilities(residuals, fit.used[which], maps[which], areas)

        result[which, :2, :2] = _holding(node_offsets_km(trials, sphere.RADIUS_KM), weights, cells)
        result[which, ORIGIN, ORIGIN] = squares_s2 + timing_s2[which]
        is_found = np.isfinite(squares_s2)
        result[which[~is_found]] = linear[which[~is_found]]

        middles = nodes_km @ weights[..., None]
        covariances = _moments(nodes_km - middles, weights) + cells
        least, most, _ = _principal(unroots.mT @ covariances @ unroots)
        goes_on = is_found & ~((least > 0.25) & (most < 1.5))
        if not goes_on.any():
            break
        which, covariances, middles = which[goes_on], covariances[goes_on], middles[goes_on]
    return result


def _moments(offsets_km: Array, weights: Array) -> Array:
    return np.asarray((offsets_km * weights[:, None]) @ offsets_km.mT)


def _holding(offsets_km: Array, weights: Array, cells: Array) -> Array:
    """For each event, the covariance whose ellipse about its origin holds 90 % of the weight at these offsets."""
    moments, events = _moments(offsets_km, weights) + cells, np.arange(len(weights))[:, None]
    sizes = (offsets_km * (np.linalg.inv(moments) @ offsets_km)).sum(axis=1)
    order = sizes.argsort()
    held = weights[events, order].cumsum(axis=1)
    # The two nodes between which the weight held passes 90 %.
    around = np.maximum((held <= 0.9).sum(axis=1, keepdims=True) - (1, 0), 0)
    (less, more), (inner, outer) = held[events, around].T, sizes[events, order[events, around]].T
    holding = np.maximum(inner + (outer - inner) * (0.9 - less) / np.where(more > less, more - less, 1), 1.0)
    return np.asarray(moments * holding[:, None, None] / NINETY_PERCENT)


def _poles(observations: Observations, fit: Fit, linear: Array) -> tuple[Array, Array]:
    """The frames and paths for `grid_trials`. The pole is the nearest station, unless a network's region holds it."""
    events, centres = fit.trials.events, fit.trials.points
    stations, sites = observations.stations[events, fit.nearest], observations.sites[events]
    is_alone = ~(fit.is_defining & (sites != observations.sites[events, fit.nearest, None])).any(axis=1)
    seen_km, back_km = sphere.offsets_km(stations, centres[:, None]), sphere.offsets_km(centres, stations[:, None])
    distances_km = np.maximum(np.hypot(*seen_km), 1e-6)
    paths = np.hstack([distances_km, np.arctan2(*seen_km), -back_km[0] / distances_km, -back_km[1] / distances_km])
    is_arc = is_alone | (linear[:, EAST, EAST] + linear[:, NORTH, NORTH] < distances_km[:, 0] ** 2)
    paths[~is_arc] = np.nan
    return sphere.frames_at(np.where(is_arc[:, None], stations, centres)), paths


def _refitting(fit: Fit, scales: Array) -> Array:
    """The maps for `probabilities`: what is left when the origin time, and a free depth, are fitted again at a node.

    They start from the fit's own residuals, and so add the ellipticity, which is taken to be the same at all nodes.
    """
    whitened = np.concatenate([fit.whitener, fit.residuals[..., None]], axis=2)
    changes = covariance_of(fit.slopes, fit.is_depth_free, is_place_free=False) @ (fit.slopes.mT @ whitened)
    left = (whitened - fit.slopes @ changes) / np.sqrt(scales)[:, None, None]
    return np.concatenate([left, changes[:, ORIGIN, None]], axis=1)
