"""A seismic event, and where it lies as seen from an array."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from geographiclib.geodesic import Geodesic

from arrayview.core.geometry import Place
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.times import format_time
from arrayview.core.types import Array

#: PROJ has the same geodesics as geographiclib, in C. Importing it pays from about so many of them.
_MANY_PATHS = 300


@dataclass(frozen=True)
class Event:
    """An earthquake or explosion: its origin time in POSIX seconds, its epicentre, and what else is known of it."""

    time_s: float
    place: Place
    depth_km: float | None = None
    magnitude: float | None = None
    magnitude_type: str = "M"
    name: str = ""

    @property
    def key(self) -> str:
        """Origin time and epicentre as text. It identifies the event, also after its catalogue is read again."""
        return f"{format_time(self.time_s, 1)} {self.place.latitude:.2f} {self.place.longitude:.2f}"


@dataclass(frozen=True)
class Bearing:
    """The distance of a source from an array, and the direction toward it, clockwise from north."""

    distance_km: float
    distance_deg: float
    backazimuth_deg: float


def bearing(array: Place, source: Place) -> Bearing:
    """Where a source lies as seen from an array.

    The kilometres and the backazimuth are those of the WGS84 geodesic. The degrees are the angle at the Earth's centre,
    between geocentric latitudes, which is what travel-time tables expect.
    """
    distance_km, backazimuth_deg = array.towards(source)
    return Bearing(distance_km, arc_deg(array, source), backazimuth_deg)


def bearings(paths: Sequence[tuple[Place, Place]]) -> list[Bearing]:
    """`bearing` for each pair of an array and a source."""
    if len(paths) < _MANY_PATHS:
        return [bearing(*path) for path in paths]
    from pyproj import Geod

    ends = [(array.longitude, array.latitude, source.longitude, source.latitude) for array, source in paths]
    columns: Any = map(list, zip(*ends, strict=True))
    azimuths_deg, _, lengths_m = Geod(ellps="WGS84").inv(*columns)
    return [
        Bearing(length_m / 1000, arc_deg(*path), azimuth_deg % 360)
        for path, azimuth_deg, length_m in zip(paths, azimuths_deg, lengths_m, strict=True)
    ]


def arc_deg(array: Place, source: Place) -> float:
    """The distance in degrees alone, as `bearing` gives it, but without the time that the geodesic takes."""
    first, second = _geocentric(array.latitude), _geocentric(source.latitude)
    apart = math.radians(source.longitude - array.longitude)
    across = math.hypot(
        math.cos(second) * math.sin(apart),
        math.cos(first) * math.sin(second) - math.sin(first) * math.cos(second) * math.cos(apart),
    )
    along = math.sin(first) * math.sin(second) + math.cos(first) * math.cos(second) * math.cos(apart)
    return math.degrees(math.atan2(across, along))


def arcs_deg(place: Place, latitudes: Array, longitudes: Array) -> Array:
    """The distances in degrees, as `bearing` gives them, from one place to many."""
    first, second = _geocentric(place.latitude), np.arctan((1 - Geodesic.WGS84.f) ** 2 * np.tan(np.radians(latitudes)))
    across = math.cos(first) * np.cos(second) * np.sin(np.radians(longitudes - place.longitude) / 2) ** 2
    return np.degrees(2 * np.arcsin(np.sqrt(np.clip(np.sin((second - first) / 2) ** 2 + across, 0, 1))))


def _geocentric(latitude_deg: float) -> float:
    return math.atan((1 - Geodesic.WGS84.f) ** 2 * math.tan(math.radians(latitude_deg)))


def place_at(array: Place, distance_deg: float, backazimuth_deg: float) -> Place:
    """The place that lies at this distance and backazimuth from the array: the inverse of `bearing`."""
    distance_km = distance_deg * KM_PER_DEG
    for _ in range(3):
        distance_km += (
            distance_deg - bearing(array, array.moved(backazimuth_deg, distance_km)).distance_deg
        ) * KM_PER_DEG
    return array.moved(backazimuth_deg, distance_km)


def region_name(place: Place) -> str:
    """The name of the Flinn-Engdahl region that a place lies in."""
    return _capitalised(_regions().get_region(place.longitude, place.latitude))


@cache
def _capitalised(region: str) -> str:
    name = region.title()
    name = re.sub(r"(?<= )(Of|And|The)\b|'S\b", lambda word: word[0].lower(), name)
    return re.sub(r"\b([NS][ew]|Usa)\b", lambda word: word[0].upper(), name)


@cache
def _regions() -> Any:
    from obspy.geodetics import FlinnEngdahl

    return FlinnEngdahl()


def place_text(place: Place) -> str:
    """A place as text, such as 69.53°N 25.51°E."""
    return (
        f"{abs(place.latitude):.2f}°{'NS'[place.latitude < 0]} {abs(place.longitude):.2f}°{'EW'[place.longitude < 0]}"
    )
