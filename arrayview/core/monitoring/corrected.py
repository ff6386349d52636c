"""An arrival's corrected slowness. It is derived when it is needed, and the arrival keeps the raw one."""

from dataclasses import dataclass, replace

from arrayview.core.corrections import Corrections
from arrayview.core.monitoring.arrival import Arrival, slowness_fields
from arrayview.core.slowness import Estimate, Slowness


@dataclass(frozen=True)
class NetworkCorrections:
    """The corrections of several arrays: each paired with its array's code."""

    own: tuple[tuple[str, Corrections], ...]

    def of(self, code: str) -> Corrections | None:
        """Those for the array of this code, if it has any."""
        return dict(self.own).get(code)


#: The corrections of one array, or of several.
AnyCorrections = Corrections | NetworkCorrections


def _own(arrival: Arrival, corrections: AnyCorrections | None) -> Corrections | None:
    own = corrections.of(arrival.array) if isinstance(corrections, NetworkCorrections) else corrections
    return own if own and own.suit(arrival.place) else None


def corrected_slowness(arrival: Arrival, corrections: AnyCorrections | None) -> Slowness | None:
    """The arrival's slowness after the array's corrections, or None if no correction applies to it."""
    if (own := _own(arrival, corrections)) is None or (raw := arrival.slowness) is None:
        return None
    return None if (better := own.corrected(raw)) == raw else better


def corrected_arrival(arrival: Arrival, corrections: AnyCorrections | None) -> Estimate | None:
    """As `corrected_slowness`, with errors that include the correction's own."""
    return own.corrected_estimate(arrival.estimate) if (own := _own(arrival, corrections)) else None


def as_corrected(arrival: Arrival, corrections: AnyCorrections | None) -> Arrival:
    """A copy of the arrival with its corrected backazimuth and slowness. Compute with it, but never store it."""
    if (better := corrected_slowness(arrival, corrections)) is None:
        return arrival
    return replace(arrival, backazimuth_deg=better.backazimuth_deg, slowness_s_per_km=better.s_per_km)


def with_corrected_errors(arrival: Arrival, corrections: AnyCorrections | None) -> Arrival:
    """As `as_corrected`, and its errors include the correction's own. Errors that were not stated stay so."""
    better = as_corrected(arrival, corrections)
    if better is arrival or arrival.backazimuth_error_deg is None or arrival.slowness_error_s_per_km is None:
        return better
    estimate = corrected_arrival(arrival, corrections)
    return replace(better, **slowness_fields(estimate)) if estimate else better
