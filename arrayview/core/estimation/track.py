"""Slownesses along time, and their polar histogram."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arrayview.core.errors import InputError
from arrayview.core.estimation.analysis import Peak
from arrayview.core.estimation.maps import SlownessGrid
from arrayview.core.geometry import Geometry
from arrayview.core.slowness import Slowness, SlownessError
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, frozen


@dataclass(frozen=True, eq=False)
class SlownessTrack:
    """Columns with a value for each window, NaN where it has none. `covariances` are 2 × 2, east before north."""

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
        return frozen(np.hypot(self.east_s_per_km, self.north_s_per_km))

    @cached_property
    def backazimuth_deg(self) -> Array:
        angles = np.degrees(np.arctan2(self.east_s_per_km, self.north_s_per_km)).round(9) % 360
        return frozen(np.where(self.s_per_km < 1e-7, np.nan, angles))

    @property
    def slowness_error_s_per_km(self) -> Array:
        return self._error_along(np.nan_to_num(self.backazimuth_deg))

    @property
    def backazimuth_error_deg(self) -> Array:
        across = self._error_along(self.backazimuth_deg + 90)
        return np.minimum(np.degrees(across / np.maximum(self.s_per_km, 1e-7)), 180)

    def _error_along(self, azimuths_deg: Array) -> Array:
        units = np.column_stack([np.sin(np.radians(azimuths_deg)), np.cos(np.radians(azimuths_deg))])
        return np.sqrt(np.maximum(np.einsum("wi,wij,wj->w", units, self.covariances, units), 0))

    def index_at(self, time_s: float) -> int:
        """The window whose middle is nearest."""
        return int(np.argmin(np.abs(self.times_s - time_s)))

    def window(self, index: int) -> Window:
        return Window(float(self.starts_s[index]), self.length_s)

    def peak(self, index: int) -> Peak | None:
        if np.isnan(self.relative_power[index]):
            return None
        matrix = self.covariances[index]
        return Peak(
            Slowness(float(self.east_s_per_km[index]), float(self.north_s_per_km[index])),
            None if np.isnan(matrix).any() else SlownessError.from_matrix(matrix),
            float(self.relative_power[index]),
            float(self.absolute_power[index]),
        )

    @cached_property
    def windows(self) -> tuple[Window, ...]:
        return tuple(map(self.window, range(len(self))))

    @cached_property
    def peaks(self) -> tuple[Peak | None, ...]:
        return tuple(map(self.peak, range(len(self))))

    def histogram(self, least_power: float = 0.0, sectors: int = 72, rings: int = 20) -> "PolarHistogram":
        """Count the windows of at least this relative power. The first sector starts at north."""
        if not (1 <= sectors <= 3600 and 1 <= rings <= 1000):
            raise InputError("A polar histogram has 1 to 3600 sectors and 1 to 1000 rings.")
        kept = self.relative_power >= least_power
        top = self.grid.max_s_per_km
        counts, backazimuths_deg, s_per_km = np.histogram2d(
            np.nan_to_num(self.backazimuth_deg[kept]),
            np.minimum(self.s_per_km[kept], top),
            (sectors, rings),
            ((0, 360), (0, top)),
        )
        return PolarHistogram(frozen(counts, np.int64), frozen(backazimuths_deg), frozen(s_per_km), least_power)


@dataclass(frozen=True, eq=False)
class PolarHistogram:
    """Windows counted by sector (rows) and ring (columns)."""

    counts: Array
    backazimuth_edges_deg: Array
    slowness_edges_s_per_km: Array
    least_power: float
