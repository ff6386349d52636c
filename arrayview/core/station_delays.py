"""Values that hold in zones of the slowness plane, and station delays as such (Schweitzer et al. 2002, eq. 9.19)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arrayview.core.slowness import Slowness
from arrayview.core.types import Array


@dataclass(frozen=True)
class Zone:
    """What was measured at `centre` holds in full within the radius, and fades to nothing at the reach."""

    centre: Slowness
    radius_s_per_km: float
    reach_s_per_km: float


def zone_weights(zones: Sequence[Zone], east_s_per_km: Array, north_s_per_km: Array) -> Array:
    """With zones along a new last axis. They sum to 1 at most, and where zones overlap the nearer counts more."""
    east, north, radius, reach = np.array(
        [(z.centre.east_s_per_km, z.centre.north_s_per_km, z.radius_s_per_km, z.reach_s_per_km) for z in zones]
    ).T
    distance = np.hypot(east_s_per_km[..., None] - east, north_s_per_km[..., None] - north)
    fading = 0.5 + 0.5 * np.cos(np.pi * np.clip((distance - radius) / np.maximum(reach - radius, 1e-9), 0, 1))
    nearness = fading / (distance**2 + (0.05 * radius) ** 2)
    return nearness / np.maximum(nearness.sum(axis=-1, keepdims=True), 1e-300) * fading.max(axis=-1, keepdims=True)


@dataclass(frozen=True)
class StationDelays:
    """For each zone, pairs of a site's code and how much later than a plane wave it is."""

    zones: tuple[Zone, ...]
    delays_s: tuple[tuple[tuple[str, float], ...], ...]

    def table_s(self, codes: Sequence[str]) -> Array:
        """Zones by sites. A site that is not listed has no delay."""
        return np.array([[known.get(code, 0.0) for code in codes] for known in map(dict, self.delays_s)])
