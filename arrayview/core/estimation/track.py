"""Slownesses along time, and their polar histogram."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from arrayview.core.errors import InputError
from arrayview.core.estimation.analysis import Peak
from arrayview.core.estimation.maps import SlownessGrid
from arrayview.core.geometry import Geometry
from arrayview.core.presenting import Presentable
from arrayview.core.slowness import LEAST_S_PER_KM, LineSlowness, Slowness, SlownessError
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, frozen


@dataclass(frozen=True, eq=False)
class SlownessTrack(Presentable):
    """The result of a sliding analysis: arrays with one value for each window, and NaN where it has no result.

    The slowness vector points toward the source. `covariances` are its 2 × 2 matrices in (s/km)², east before north.
    The powers are those of `Peak`. `channel_counts` says how many of `channels` each window could use.
    """

    starts_s: Array
    length_s: float
    east_s_per_km: Array
    north_s_per_km: Array
    covariances: Array
    relative_power: Array
    absolute_power: Array
    channel_counts: Array
    method: str
    band: Band
    grid: SlownessGrid
    channels: tuple[str, ...]
    unit: str
    warnings: tuple[str, ...]
    geometry: Geometry
    sources: int | None

    def __len__(self) -> int:
        return len(self.starts_s)

    @property
    def times_s(self) -> Array:
        """The middle of each window."""
        return self.starts_s + self.length_s / 2

    @cached_property
    def s_per_km(self) -> Array:
        """The length of each window's slowness vector."""
        return frozen(np.hypot(self.east_s_per_km, self.north_s_per_km))

    @property
    def velocity_km_per_s(self) -> Array:
        """Each window's apparent velocity. NaN at zero slowness."""
        return 1 / np.where(self.s_per_km < LEAST_S_PER_KM, np.nan, self.s_per_km)

    @cached_property
    def backazimuth_deg(self) -> Array:
        """Each window's backazimuth, clockwise from north in [0, 360). NaN at zero slowness, and on a line."""
        return frozen(np.where((self.s_per_km < LEAST_S_PER_KM) | self.geometry.is_line, np.nan, self._directions_deg))

    @property
    def _directions_deg(self) -> Array:
        return np.degrees(np.arctan2(self.east_s_per_km, self.north_s_per_km)).round(9) % 360

    @property
    def slowness_error_s_per_km(self) -> Array:
        """One standard deviation of each window's slowness, along its vector."""
        return self._error_along(np.nan_to_num(self._directions_deg))

    @property
    def backazimuth_error_deg(self) -> Array:
        """One standard deviation of each backazimuth: the error across the vector over its length, up to 180°."""
        across = self._error_along(self.backazimuth_deg + 90)
        return np.minimum(np.degrees(across / np.maximum(self.s_per_km, LEAST_S_PER_KM)), 180)

    def _error_along(self, azimuths_deg: Array) -> Array:
        units = np.column_stack([np.sin(np.radians(azimuths_deg)), np.cos(np.radians(azimuths_deg))])
        return np.sqrt(np.maximum(np.einsum("wi,wij,wj->w", units, self.covariances, units), 0))

    @cached_property
    def corrected(self) -> "SlownessTrack | None":
        """The track after the array's corrections, with errors that include theirs. None without corrections.

        A window to which no correction applies has no result in it.
        """
        if self.geometry.mislocations is None or self.geometry.is_line:
            return None
        shifts, covariances = self.geometry.mislocations.at(self.east_s_per_km, self.north_s_per_km)
        return replace(
            self,
            east_s_per_km=frozen(self.east_s_per_km - shifts[:, 0]),
            north_s_per_km=frozen(self.north_s_per_km - shifts[:, 1]),
            covariances=frozen(np.nan_to_num(self.covariances) + covariances),
            relative_power=frozen(np.where(np.isnan(shifts[:, 0]), np.nan, self.relative_power)),
            geometry=replace(self.geometry, mislocations=None),
        )

    def followed_by(self, later: Sequence["SlownessTrack"]) -> Self:
        """With the windows of later tracks that were made alike, and with all their channels and warnings."""
        tracks = [self, *later]
        names = [each.name for each in fields(SlownessTrack) if isinstance(getattr(self, each.name), np.ndarray)]
        joined: dict[str, Any] = {}
        for name in names:
            values = np.concatenate([getattr(track, name) for track in tracks])
            joined[name] = frozen(values, values.dtype)
        for name in ("channels", "warnings"):
            joined[name] = tuple(dict.fromkeys(text for track in tracks for text in getattr(track, name)))
        return replace(self, **joined)

    def index_at(self, time_s: float) -> int:
        """The index of the window whose middle is nearest to a time."""
        return int(np.argmin(np.abs(self.times_s - time_s)))

    def window(self, index: int) -> Window:
        """The time window of this index."""
        return Window(float(self.starts_s[index]), self.length_s)

    def peak(self, index: int) -> Peak | None:
        """One window's slowness with its errors and powers, or None if the window has no result."""
        if np.isnan(self.relative_power[index]):
            return None
        matrix, kind = self.covariances[index], LineSlowness if self.geometry.is_line else Slowness
        return Peak(
            kind(float(self.east_s_per_km[index]), float(self.north_s_per_km[index])),
            None if np.isnan(matrix).any() else SlownessError.from_matrix(matrix),
            float(self.relative_power[index]),
            float(self.absolute_power[index]),
        )

    @cached_property
    def windows(self) -> tuple[Window, ...]:
        """All time windows, in order."""
        return tuple(map(self.window, range(len(self))))

    @cached_property
    def peaks(self) -> tuple[Peak | None, ...]:
        """The `peak` of every window, in order."""
        return tuple(map(self.peak, range(len(self))))

    def histogram(self, least_power: float = 0.0, sectors: int = 72, rings: int = 20) -> "PolarHistogram":
        """Count the windows of at least this relative power by backazimuth and slowness. Sectors start at north."""
        if not (1 <= sectors <= 3600 and 1 <= rings <= 1000):
            raise InputError("A polar histogram has 1 to 3600 sectors and 1 to 1000 rings.")
        kept = self.relative_power >= least_power
        top = self.grid.max_s_per_km
        counts, backazimuths_deg, s_per_km = np.histogram2d(
            np.nan_to_num(self._directions_deg[kept]),
            np.minimum(self.s_per_km[kept], top),
            (sectors, rings),
            ((0, 360), (0, top)),
        )
        return PolarHistogram(frozen(counts, np.int64), frozen(backazimuths_deg), frozen(s_per_km), least_power)


@dataclass(frozen=True, eq=False)
class PolarHistogram:
    """The number of windows in each sector of backazimuth (rows) and ring of slowness (columns), with their edges."""

    counts: Array
    backazimuth_edges_deg: Array
    slowness_edges_s_per_km: Array
    least_power: float
