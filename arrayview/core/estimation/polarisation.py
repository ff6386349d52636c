"""Particle motion from the array-averaged covariance (Rost & Thomas 2002, section 3.10; after Jurkevics)."""

import math
from dataclasses import dataclass

import numpy as np

from arrayview.core.components import Components
from arrayview.core.errors import InputError
from arrayview.core.signal.shifting import aligned
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Window
from arrayview.core.types import Array


@dataclass(frozen=True)
class Polarisation:
    """The backazimuth is that of a P wave, whose upward motion points away from the source.

    The incidence is the apparent one, from the vertical. Rectilinearity and planarity run from 0 to 1.
    """

    backazimuth_deg: float | None
    incidence_deg: float
    rectilinearity: float
    planarity: float
    sites: int


def steered_motion(components: Components, window: Window, steering: Slowness) -> Array:
    """Sites by up, north and east by time, in windows that follow the wavefront."""
    delays_s = components.up.geometry.delays_s(steering)
    return np.stack([aligned(recording, window, delays_s) for recording in components], axis=1)


def polarisation(components: Components, window: Window, steering: Slowness) -> Polarisation:
    """Of filtered components. Sites with a gap or a flat trace in the window are left out."""
    motion = steered_motion(components, window, steering).astype(float)
    motion = motion[np.isfinite(motion).all(axis=(1, 2)) & (np.count_nonzero(motion, axis=2) > 0).all(axis=1)]
    if not len(motion):
        raise InputError("No site has all three components in the window.")
    motion -= motion.mean(axis=2, keepdims=True)
    return ellipsoid(mean_covariance(np.einsum("sit,sjt->sij", motion, motion)), len(motion))


def mean_covariance(covariances: Array) -> Array:
    """Over the sites on the first axis. None counts for more than the median site, so a loud one cannot rule."""
    energy = np.trace(covariances, axis1=-2, axis2=-1)
    weights = np.minimum(1, np.median(energy, axis=0) / np.maximum(energy, 1e-300))
    return np.mean(covariances * weights[..., None, None], axis=0)


def ellipsoid(covariance: Array, sites: int) -> Polarisation:
    (least, middle, largest), axes = np.linalg.eigh(covariance)
    up, north, east = axes[:, 2] * (1 if axes[0, 2] >= 0 else -1)
    level = math.hypot(north, east)
    largest = max(largest, 1e-300)
    return Polarisation(
        backazimuth_deg=(math.degrees(math.atan2(east, north)) + 180) % 360 if level > 1e-6 else None,
        incidence_deg=math.degrees(math.atan2(level, up)),
        rectilinearity=float(np.clip(1 - (middle + least) / (2 * largest), 0, 1)),
        planarity=float(np.clip(1 - 2 * least / (largest + middle), 0, 1)),
        sites=sites,
    )
