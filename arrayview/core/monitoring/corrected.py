"""An arrival's corrected slowness. It is derived when it is needed, and the arrival keeps the raw one."""

from dataclasses import replace

from arrayview.core.corrections import Corrections
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.slowness import Slowness


def corrected_slowness(arrival: Arrival, corrections: Corrections | None) -> Slowness | None:
    """None where no correction applies."""
    if corrections is None or (raw := arrival.slowness) is None or not corrections.suit(arrival.place):
        return None
    return None if (better := corrections.corrected(raw)) == raw else better


def as_corrected(arrival: Arrival, corrections: Corrections | None) -> Arrival:
    """A copy to compute with, never to store."""
    if (better := corrected_slowness(arrival, corrections)) is None:
        return arrival
    return replace(arrival, backazimuth_deg=better.backazimuth_deg, slowness_s_per_km=better.s_per_km)
