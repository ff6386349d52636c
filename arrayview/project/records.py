"""What a project stores. Each record is one row, and each field one column."""

import uuid
from dataclasses import dataclass, field
from typing import Any, Self

from arrayview.core.alignment.carrying import CarriedPick
from arrayview.core.slowness import Estimate, Slowness, SlownessError

#: The channel id of a pick on the beam.
BEAM = "beam"


def new_id() -> str:
    return uuid.uuid4().hex


@dataclass(frozen=True, kw_only=True)
class Pick:
    """A time on one channel. `method` is "manual" or "correlation"; only `used` picks enter the fit."""

    id: str = field(default_factory=new_id)
    channel_id: str
    phase: str
    time_s: float
    uncertainty_s: float
    method: str = "manual"
    used: bool = True

    @classmethod
    def carried(cls, pick: CarriedPick, phase: str) -> Self:
        return cls(
            channel_id=pick.channel_id,
            phase=phase,
            time_s=pick.time_s,
            uncertainty_s=pick.uncertainty_s,
            method="correlation",
        )


@dataclass(frozen=True, kw_only=True)
class Arrival:
    """A phase at the array's reference point, with how it was measured.

    Residuals are observed minus what `model` predicts for the event. `warnings` are those that stood
    beside the slowness when it was saved.
    """

    id: str = field(default_factory=new_id)
    time_s: float
    time_error_s: float | None = None
    time_method: str
    phase: str
    east_s_per_km: float
    north_s_per_km: float
    east_variance: float | None = None
    north_variance: float | None = None
    covariance: float | None = None
    method: str
    relative_power: float | None = None
    rms_s: float | None = None
    window_start_s: float
    window_length_s: float
    low_hz: float
    high_hz: float
    zero_phase: bool = True
    channels: tuple[str, ...]
    flipped: tuple[str, ...] = ()
    latitude: float | None = None
    longitude: float | None = None
    event_key: str | None = None
    model: str | None = None
    time_residual_s: float | None = None
    backazimuth_residual_deg: float | None = None
    slowness_residual_s_per_km: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def estimate(self) -> Estimate:
        error = None
        if self.east_variance is not None and self.north_variance is not None:
            error = SlownessError(self.east_variance, self.north_variance, self.covariance or 0.0)
        return Estimate(Slowness(self.east_s_per_km, self.north_s_per_km), error)


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A named JSON value."""

    id: str
    value: Any


Record = Pick | Arrival | Setting
