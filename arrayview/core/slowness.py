"""The horizontal slowness vector, its errors and its units."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from arrayview.core.errors import InputError
from arrayview.core.presenting import Presentable

KM_PER_DEG = 111.195
#: A smaller slowness counts as zero, and so has neither a direction nor a velocity.
LEAST_S_PER_KM = 1e-7


@dataclass(frozen=True)
class Slowness:
    """A horizontal slowness vector that points from the array toward the source."""

    east_s_per_km: float = 0.0
    north_s_per_km: float = 0.0

    def __str__(self) -> str:
        direction = "" if self.backazimuth_deg is None else f"{self.backazimuth_deg:.1f}°, "
        return f"{direction}{self.s_per_km:.4f} s/km ({self.s_per_deg:.2f} s/deg)"

    @classmethod
    def from_polar(cls, backazimuth_deg: float, s_per_km: float) -> Self:
        """The vector of this length toward a backazimuth, clockwise from north. A negative length reverses it."""
        if not (math.isfinite(backazimuth_deg) and math.isfinite(s_per_km)):
            raise InputError("Backazimuth and slowness must be finite numbers.")
        angle = math.radians(backazimuth_deg)
        return cls(s_per_km * math.sin(angle), s_per_km * math.cos(angle))

    @property
    def s_per_km(self) -> float:
        """The length of the vector, which is one over the apparent velocity."""
        return math.hypot(self.east_s_per_km, self.north_s_per_km)

    @property
    def s_per_deg(self) -> float:
        """The length of the vector in seconds per degree of distance, at 111.195 km a degree."""
        return self.s_per_km * KM_PER_DEG

    @property
    def is_zero(self) -> bool:
        """True for a vertical wave, allowing for rounding."""
        return self.s_per_km < LEAST_S_PER_KM

    @property
    def velocity_km_per_s(self) -> float | None:
        """Apparent velocity; None at zero slowness."""
        return None if self.is_zero else 1 / self.s_per_km

    @property
    def backazimuth_deg(self) -> float | None:
        """Clockwise from north, in [0, 360); None at zero slowness."""
        return None if self.is_zero else self.direction_deg

    @property
    def direction_deg(self) -> float:
        """Where the vector points, clockwise from north, also where that is no backazimuth. 0 at zero slowness."""
        if self.is_zero:
            return 0.0
        # Rounded first, so that a hair west of north does not come out as 360.
        return round(math.degrees(math.atan2(self.east_s_per_km, self.north_s_per_km)), 9) % 360

    def distance_s_per_km(self, other: "Slowness") -> float:
        """The length of the difference between this vector and another."""
        return math.hypot(self.east_s_per_km - other.east_s_per_km, self.north_s_per_km - other.north_s_per_km)


@dataclass(frozen=True)
class LineSlowness(Slowness):
    """The component of a slowness along a straight line of sites. It steers that line, but has no backazimuth."""

    @property
    def backazimuth_deg(self) -> None:
        """None, because the component across the line is not known."""
        return None


@dataclass(frozen=True)
class SlownessError:
    """The covariance of a slowness vector's components, in (s/km)²."""

    east_variance: float
    north_variance: float
    covariance: float

    @classmethod
    def from_matrix(cls, matrix: np.ndarray) -> Self:
        """Take the values of a 2 × 2 covariance matrix, east before north."""
        return cls(float(matrix[0, 0]), float(matrix[1, 1]), float(matrix[0, 1]))

    @property
    def matrix(self) -> np.ndarray:
        """The 2 × 2 covariance matrix, east before north."""
        return np.array([[self.east_variance, self.covariance], [self.covariance, self.north_variance]])

    def along_s_per_km(self, azimuth_deg: float) -> float:
        """One standard deviation of the component along an azimuth."""
        east, north = math.sin(math.radians(azimuth_deg)), math.cos(math.radians(azimuth_deg))
        variance = east**2 * self.east_variance + north**2 * self.north_variance + 2 * east * north * self.covariance
        return math.sqrt(max(variance, 0.0))

    def ellipse(self, sigmas: float, points: int = 73) -> np.ndarray:
        """The outline at so many standard deviations, as rows of east and north offsets in s/km."""
        variances, axes = np.linalg.eigh(self.matrix)
        angles = np.linspace(0, 2 * np.pi, points)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return sigmas * (circle * np.sqrt(np.maximum(variances, 0))) @ axes.T


@dataclass(frozen=True)
class Estimate(Presentable):
    """A slowness with its errors, where they are known. An error is one standard deviation."""

    slowness: Slowness
    error: SlownessError | None

    @property
    def slowness_error_s_per_km(self) -> float | None:
        """The error of the vector's length: one standard deviation along it. None if it is unknown."""
        if self.error is None:
            return None
        return self.error.along_s_per_km(self.slowness.direction_deg)

    @property
    def backazimuth_error_deg(self) -> float | None:
        """The error across the vector over its length, in degrees up to 180. None if unknown or at zero slowness."""
        backazimuth_deg = self.slowness.backazimuth_deg
        if self.error is None or backazimuth_deg is None:
            return None
        across = self.error.along_s_per_km(backazimuth_deg + 90)
        return min(math.degrees(across / self.slowness.s_per_km), 180.0)

    @property
    def velocity_error_km_per_s(self) -> float | None:
        """The error σ / s² of the apparent velocity, for the slowness s and its error σ. None if either is lacking."""
        error = self.slowness_error_s_per_km
        return None if error is None or self.slowness.is_zero else error / self.slowness.s_per_km**2


def angle_difference_deg(first_deg: float, second_deg: float) -> float:
    """First minus second, the short way round, in [-180, 180)."""
    return (first_deg - second_deg + 180) % 360 - 180
