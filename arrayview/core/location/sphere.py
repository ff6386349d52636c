"""Paths between many points at once. A point is a unit vector from the Earth's centre, so poles need no care."""

import math
from functools import lru_cache

import numpy as np
from geographiclib.geodesic import Geodesic

from arrayview.core.geometry import Place
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.types import Array

RADIUS_KM = math.degrees(KM_PER_DEG)
#: The tangent of a geocentric latitude is this times that of the geographic one.
_SQUASH = (1 - Geodesic.WGS84.f) ** 2
#: The square of the ellipsoid's second eccentricity.
FLATNESS = 1 / _SQUASH - 1


def point_at(place: Place) -> tuple[float, float, float]:
    """The point at a geographic place."""
    geographic, longitude = math.radians(place.latitude), math.radians(place.longitude)
    latitude = math.atan2(_SQUASH * math.sin(geographic), math.cos(geographic))
    return math.cos(latitude) * math.cos(longitude), math.cos(latitude) * math.sin(longitude), math.sin(latitude)


def place_of(point: Array | list[float]) -> Place:
    """The geographic place of one point."""
    x, y, z = point
    return Place(math.degrees(math.atan2(z, _SQUASH * math.hypot(x, y))), math.degrees(math.atan2(y, x)))


def frames_at(points: Array) -> Array:
    """For each point, as three rows, the unit vectors that point east, north and up there."""
    x, y, z = points[..., 0], points[..., 1], points[..., 2]
    level = np.sqrt(x * x + y * y)
    is_pole = level == 0
    sine, cosine = y / (level + is_pole), (x + is_pole) / (level + is_pole)
    frames = np.zeros((*points.shape, 3))
    frames[..., 0, 0], frames[..., 0, 1] = -sine, cosine
    frames[..., 1, 0], frames[..., 1, 1], frames[..., 1, 2] = -z * cosine, -z * sine, level
    frames[..., 2, :] = points / np.sqrt(level * level + z * z)[..., None]
    return frames


def moved(centre: Array, east_km: Array, north_km: Array) -> Array:
    """The points at the ends of the great circles that leave a centre with these components.

    With several centres, the components have a row for each, and so have the points.
    """
    lengths_km = np.sqrt(east_km * east_km + north_km * north_km)
    arcs = lengths_km / RADIUS_KM
    aside = np.sin(arcs) / np.maximum(lengths_km, 1e-300)
    return np.asarray(np.stack([east_km * aside, north_km * aside, np.cos(arcs)], -2).mT @ frames_at(centre))


def offsets_km(centre: Array, points: Array) -> tuple[Array, Array]:
    """The km east and north that lead from a centre to points: the inverse of `moved`."""
    seen = frames_at(centre) @ points.mT
    east, north, up = seen[..., 0, :], seen[..., 1, :], seen[..., 2, :]
    sines = np.sqrt(east * east + north * north)
    scales_km = RADIUS_KM * np.arctan2(sines, up) / np.maximum(sines, 1e-12)
    return east * scales_km, north * scales_km


def arcs_km(centre: Array, points: Array) -> Array:
    """The distances from a centre to points, along the surface."""
    east_km, north_km = offsets_km(centre, points)
    return np.asarray(np.sqrt(east_km * east_km + north_km * north_km))


def separations_km(points: Array) -> Array:
    """The straight distance between each pair of points."""
    return np.asarray(RADIUS_KM * np.sqrt(((points[..., None, :] - points[..., None, :, :]) ** 2).sum(axis=-1)))


@lru_cache(maxsize=1024)
def station_frame(latitude_deg: float, longitude_deg: float) -> tuple[float, ...]:
    """A station's point, its position on the ellipsoid, and its true east and north: three numbers each.

    The point gives the geocentric arcs that travel-time tables expect. The rest gives the backazimuth of the
    ellipsoid's normal section, which is within 0.2° of the geodesic's out to 120°, and far closer at regional
    distances.
    """
    x, y, z = point_at(Place(latitude_deg, longitude_deg))
    latitude, longitude = math.radians(latitude_deg), math.radians(longitude_deg)
    scale, sine, cosine = 1 / math.sqrt(1 + FLATNESS * z * z), math.sin(longitude), math.cos(longitude)
    north = -math.sin(latitude) * cosine, -math.sin(latitude) * sine, math.cos(latitude)
    return x, y, z, scale * x, scale * y, scale * z, -sine, cosine, 0.0, *north
