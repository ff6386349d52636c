"""An arrival: a detection or an analyst's reading, and one row of a bulletin."""

import math
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from arrayview.core.earth.phases import Prediction
from arrayview.core.estimation.analysis import SlownessAnalysis
from arrayview.core.geometry import Place
from arrayview.core.magnitudes.readings import AmplitudeReading
from arrayview.core.packed import Frozen, Packed, field_places, from_values, values_of
from arrayview.core.slowness import Estimate, Slowness, SlownessError, angle_difference_deg
from arrayview.core.spans import Band, Window

UNREVIEWED, ACCEPTED, REJECTED = "unreviewed", "accepted", "rejected"
NOISE, ACOUSTIC = "noise", "I"
#: The unit of an amplitude that was read on a Wood-Anderson trace of static magnification 1, as IASPEI's IAML is.
WOOD_ANDERSON_NM = "nm WA"
#: The direction of the ground's first motion, and the quality of an onset. Either is empty where it is not known.
UP, DOWN = "up", "down"
IMPULSIVE, EMERGENT, QUESTIONABLE = ONSETS = "impulsive", "emergent", "questionable"
#: The fields of an arrival that say whether each of its measurements counts in a location.
DEFINING_FIELDS = ("time_defining", "backazimuth_defining", "slowness_defining")


def new_id() -> str:
    """A random identifier for an arrival or an event, which stays unique across projects."""
    return uuid.uuid4().hex


@dataclass(frozen=True, kw_only=True, slots=True)
class Arrival(Packed):
    """A phase at the array's reference point. What was not measured is None.

    `author` and `edited_s` say who changed it last and when; they are empty while it is as the detector or
    the imported file gave it. `automatic` keeps the first value of each field that was changed since.
    `amplitude` and `period_s` are those of the beam in the arrival's own band, between the times `peak_s` and
    `trough_s`. `amplitudes` are the standard readings for magnitudes, and `amplitude_note` is a clause that says why
    one could not be made. The residuals are observed minus what `model` predicts for the catalogue event of
    `event_key`.
    """

    id: str = field(default_factory=new_id)
    time_s: float
    #: When the signal ends, if the detector gives it a duration.
    end_s: float | None = None
    time_error_s: float | None = None
    time_method: str = ""
    phase: str
    first_motion: str = ""
    onset: str = ""
    backazimuth_deg: float | None = None
    backazimuth_error_deg: float | None = None
    slowness_s_per_km: float | None = None
    slowness_error_s_per_km: float | None = None
    method: str = ""
    relative_power: float | None = None
    rms_s: float | None = None
    quality: int | None = None
    warnings: tuple[str, ...] = ()

    # How it was measured.
    array: str = ""
    latitude: float | None = None
    longitude: float | None = None
    elevation_km: float | None = None
    #: Of the sites that measured the slowness. The locator allows a small array a larger bias.
    aperture_km: float | None = None
    window_start_s: float | None = None
    window_length_s: float | None = None
    low_hz: float | None = None
    high_hz: float | None = None
    zero_phase: bool = True
    channels: tuple[str, ...] = ()
    flipped: tuple[str, ...] = ()

    # What the detector and the attributes add.
    recipe: str = ""
    #: The name that it had before any event renamed it, by which it is associated afresh when more detections come.
    detected_phase: str = field(default="", compare=False)
    beam: str = ""
    snr: float | None = None
    amplitude: float | None = None
    amplitude_unit: str = ""
    period_s: float | None = None
    peak_s: float | None = None
    trough_s: float | None = None
    amplitudes: tuple[AmplitudeReading, ...] = ()
    amplitude_note: str = ""
    motion_backazimuth_deg: float | None = None
    incidence_deg: float | None = None
    rectilinearity: float | None = None

    # A family of the correlation detector. A spread is the standard deviation of its pixels.
    f_statistic: float | None = None
    correlation: float | None = None
    consistency_s: float | None = None
    backazimuth_spread_deg: float | None = None
    velocity_spread_km_per_s: float | None = None
    pixel_count: int | None = None

    # Review.
    status: str = UNREVIEWED
    event_id: str | None = None
    time_defining: bool = True
    backazimuth_defining: bool = True
    slowness_defining: bool = True
    comment: str = ""
    source: str = ""
    author: str = ""
    edited_s: float | None = None
    automatic: dict[str, Any] = field(default_factory=dict, hash=False)

    event_key: str | None = None
    model: str | None = None
    time_residual_s: float | None = None
    backazimuth_residual_deg: float | None = None
    slowness_residual_s_per_km: float | None = None

    def __post_init__(self) -> None:
        # JSON gives the readings back as lists.
        if self.amplitudes and not isinstance(self.amplitudes[0], AmplitudeReading):
            object.__setattr__(self, "amplitudes", tuple(AmplitudeReading(*each) for each in self.amplitudes))

    @property
    def slowness(self) -> Slowness | None:
        """The slowness vector, or None if its length or its direction was not measured."""
        if self.slowness_s_per_km is None or (self.backazimuth_deg is None and self.slowness_s_per_km > 1e-7):
            return None
        return Slowness.from_polar(self.backazimuth_deg or 0.0, self.slowness_s_per_km)

    @property
    def duration_s(self) -> float | None:
        """How long the signal lasts, or None for an onset."""
        return None if self.end_s is None else self.end_s - self.time_s

    @property
    def velocity_km_per_s(self) -> float | None:
        """The apparent velocity, or None if the slowness is unknown or zero."""
        return 1 / self.slowness_s_per_km if self.slowness_s_per_km and self.slowness_s_per_km > 1e-7 else None

    @property
    def estimate(self) -> Estimate | None:
        """The slowness vector with its covariance, taking the errors along and across it as independent."""
        if (slowness := self.slowness) is None:
            return None
        if self.slowness_error_s_per_km is None or self.backazimuth_error_deg is None:
            return Estimate(slowness, None)
        angle = math.radians(self.backazimuth_deg or 0.0)
        along = self.slowness_error_s_per_km * np.array([math.sin(angle), math.cos(angle)])
        across = (
            math.radians(self.backazimuth_error_deg) * slowness.s_per_km * np.array([math.cos(angle), -math.sin(angle)])
        )
        return Estimate(slowness, SlownessError.from_matrix(np.outer(along, along) + np.outer(across, across)))

    @property
    def is_placed(self) -> bool:
        """Whether it has a `place`."""
        return self.latitude is not None and self.longitude is not None

    @property
    def place(self) -> Place | None:
        """Where the array's reference point lies on Earth, if that is known."""
        return None if self.latitude is None or self.longitude is None else Place(self.latitude, self.longitude)

    @property
    def window(self) -> Window | None:
        """The time window in which the slowness was measured, if that is known."""
        return (
            Window(self.window_start_s, self.window_length_s)
            if self.window_start_s is not None and self.window_length_s
            else None
        )

    @property
    def band(self) -> Band | None:
        """The pass band in which the slowness was measured, if that is known."""
        return Band(self.low_hz, self.high_hz, self.zero_phase) if self.low_hz and self.high_hz else None

    @property
    def is_touched(self) -> bool:
        """Whether a person has made or changed it."""
        return self.edited_s is not None

    def edited(self, author: str, now_s: float, **changes: Any) -> "Arrival":
        """A copy with an analyst's changes to its fields, signed with the author and the time.

        If the arrival came from the detector or from a file, the first value of each measurement that changes is kept
        in `automatic`. If nothing changes, the arrival itself is returned.
        """
        changes = {name: value for name, value in changes.items() if getattr(self, name) != value}
        if not changes:
            return self
        was_automatic = bool(self.recipe or self.source)
        kept = {name: getattr(self, name) for name in changes if was_automatic and name in _KEPT}
        return copied(self, changes | {"author": author, "edited_s": now_s, "automatic": kept | self.automatic})


def copied(record: Frozen, changes: Mapping[str, Any]) -> Frozen:
    """What `dataclasses.replace` gives, in a fifth of the time for a record with as many fields as an arrival."""
    values, places = list(values_of(record)), field_places(type(record))
    for name, value in changes.items():
        if name not in places:
            raise TypeError(f"{type(record).__name__} has no field {name}")
        values[places[name]] = value
    return from_values(type(record), values)


#: The fields whose automatic values are kept when an analyst changes them.
_KEPT = frozenset({
    "end_s", "f_statistic",
    "time_s", "phase", "backazimuth_deg", "backazimuth_error_deg", "slowness_s_per_km", "slowness_error_s_per_km",
    "method", "relative_power", "quality", "amplitude", "amplitude_unit", "period_s", "event_id",
    "first_motion", "onset",
})  # fmt: skip


def slowness_fields(estimate: Estimate) -> dict[str, Any]:
    """The fields of an `Arrival` that hold backazimuth, slowness and their errors."""
    return {
        "backazimuth_deg": estimate.slowness.backazimuth_deg,
        "backazimuth_error_deg": estimate.backazimuth_error_deg,
        "slowness_s_per_km": estimate.slowness.s_per_km,
        "slowness_error_s_per_km": estimate.slowness_error_s_per_km,
    }


def setting_fields(window: Window, band: Band, reference: Place | None) -> dict[str, Any]:
    """The fields of an `Arrival` that record the window, band and reference point of a measurement."""
    return {
        "window_start_s": window.start_s,
        "window_length_s": window.length_s,
        "low_hz": band.low_hz,
        "high_hz": band.high_hz,
        "zero_phase": band.zero_phase,
        **(vars(reference) if reference else {}),
    }


def analysis_fields(analysis: SlownessAnalysis, reference: Place | None) -> dict[str, Any]:
    """All the fields of an `Arrival` that follow from a slowness map: its peak, settings, quality and warnings."""
    return {
        **slowness_fields(analysis.peak),
        **setting_fields(analysis.window, analysis.band, reference),
        "method": analysis.method,
        "relative_power": analysis.peak.relative_power,
        "rms_s": None,
        "quality": analysis.quality,
        "channels": analysis.channels,
        "warnings": analysis.warnings,
    }


def with_residuals(arrival: Arrival, prediction: Prediction | None) -> Arrival:
    """A copy of the arrival with its residuals, observed minus predicted, in time, backazimuth and slowness.

    They are taken against the predicted phase of the same name that is nearest in time, and are None without one.
    """
    phase = prediction.nearest(arrival.phase, arrival.time_s) if prediction else None
    bearing_deg, expected_deg = arrival.backazimuth_deg, phase.slowness.backazimuth_deg if phase else None
    observed = arrival.slowness_s_per_km
    return replace(
        arrival,
        event_key=prediction.event.key if prediction else None,
        model=prediction.model if prediction else None,
        time_residual_s=arrival.time_s - phase.time_s if phase else None,
        backazimuth_residual_deg=None
        if bearing_deg is None or expected_deg is None
        else angle_difference_deg(bearing_deg, expected_deg),
        slowness_residual_s_per_km=observed - phase.slowness.s_per_km if phase and observed is not None else None,
    )
