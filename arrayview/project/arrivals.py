"""Turn a measurement into an arrival record, and compare it with a prediction."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from arrayview.core.earth.phases import Prediction
from arrayview.core.estimation.analysis import SlownessAnalysis
from arrayview.core.geometry import Place
from arrayview.core.slowness import Estimate, angle_difference_deg
from arrayview.core.times import format_iso
from arrayview.io.writing import Numbers
from arrayview.project.records import Arrival


def slowness_fields(estimate: Estimate) -> dict[str, float]:
    """An estimate as the fields of an `Arrival`."""
    return {**vars(estimate.slowness), **(vars(estimate.error) if estimate.error else {})}


def arrival_from(
    analysis: SlownessAnalysis, time_s: float, time_method: str, phase: str, reference: Place | None
) -> Arrival:
    fields: dict[str, Any] = slowness_fields(analysis.peak) | (vars(reference) if reference else {})
    return Arrival(
        time_s=time_s,
        time_method=time_method,
        phase=phase,
        method=analysis.method,
        relative_power=analysis.peak.relative_power,
        window_start_s=analysis.window.start_s,
        window_length_s=analysis.window.length_s,
        low_hz=analysis.band.low_hz,
        high_hz=analysis.band.high_hz,
        zero_phase=analysis.band.zero_phase,
        channels=analysis.channels,
        warnings=analysis.warnings,
        **fields,
    )


def with_residuals(arrival: Arrival, prediction: Prediction | None) -> Arrival:
    """Observed minus predicted, against the phase of the same name that is nearest in time."""
    arrival = replace(arrival, time_residual_s=None, backazimuth_residual_deg=None, slowness_residual_s_per_km=None)
    if prediction is None:
        return replace(arrival, event_key=None, model=None)
    arrival = replace(arrival, event_key=prediction.event.key, model=prediction.model)
    phase = prediction.nearest(arrival.phase, arrival.time_s)
    if phase is None:
        return arrival
    observed = arrival.estimate.slowness
    bearings = observed.backazimuth_deg, phase.slowness.backazimuth_deg
    return replace(
        arrival,
        time_residual_s=arrival.time_s - phase.time_s,
        backazimuth_residual_deg=None
        if bearings[0] is None or bearings[1] is None
        else angle_difference_deg(bearings[0], bearings[1]),
        slowness_residual_s_per_km=observed.s_per_km - phase.slowness.s_per_km,
    )


_COPIED = (
    "time_error_s", "time_method", "method", "relative_power", "rms_s", "low_hz", "high_hz", "model",
    "time_residual_s", "backazimuth_residual_deg", "slowness_residual_s_per_km",
)  # fmt: skip


def arrival_numbers(arrivals: Iterable[Arrival]) -> Numbers:
    slowness = ("backazimuth_deg", "backazimuth_error_deg", "slowness_s_per_km", "slowness_error_s_per_km")
    rows = []
    for arrival in arrivals:
        estimate = arrival.estimate
        rows.append(
            (
                *(format_iso(arrival.time_s), arrival.phase),
                *(estimate.slowness.backazimuth_deg, estimate.backazimuth_error_deg),
                *(estimate.slowness.s_per_km, estimate.slowness_error_s_per_km),
                *(getattr(arrival, name) for name in _COPIED),
                " ".join(arrival.channels),
            )
        )
    return Numbers(("time", "phase", *slowness, *_COPIED, "channels"), rows)
