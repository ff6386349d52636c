"""An event's magnitudes, from the amplitudes that its arrivals carry. No waveforms are needed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median, stdev
from typing import Any

from arrayview.core.earth.events import Event, arc_deg
from arrayview.core.errors import listing
from arrayview.core.magnitudes.readings import BEAM, IAMB, IAML, AmplitudeReading
from arrayview.core.magnitudes.scales import Scale, scales_of
from arrayview.core.magnitudes.selecting import readings_for
from arrayview.core.monitoring.arrival import REJECTED, Arrival
from arrayview.core.monitoring.recipe import EventRules

#: Above this, mb saturates and Ms is the better measure of size.
_MB_SATURATES = 5.5


@dataclass(frozen=True)
class StationMagnitude:
    """The magnitude from one reading at an array or station. A clipped one is not used if there are others."""

    station: str
    arrival_id: str
    value: float
    distance_deg: float
    reading: AmplitudeReading
    is_used: bool = True


@dataclass(frozen=True)
class Magnitude:
    """An event's magnitude on one scale: the median over its stations, each of which is the mean of its readings.

    `error` is the standard deviation of the stations' values, or None with a single station. `is_extrapolated` says
    that a station which counts lies beyond the distances that the formula was made for.
    """

    type: str
    value: float
    error: float | None
    formula: str
    stations: tuple[StationMagnitude, ...]
    warnings: tuple[str, ...] = ()
    is_extrapolated: bool = False

    def __str__(self) -> str:
        return f"{self.type} {'≥ ' if self.is_lower_bound else ''}{self.value:z.1f}{self.remark}"

    @property
    def remark(self) -> str:
        """What follows the number wherever it is shown: " (extrapolated)", or nothing."""
        return " (extrapolated)" if self.is_extrapolated else ""

    @property
    def station_count(self) -> int:
        """How many arrays and stations count in the value."""
        return len({each.station for each in self.stations if each.is_used})

    @property
    def is_lower_bound(self) -> bool:
        """Whether it rests on clipped records."""
        return any(each.is_used and each.reading.is_clipped for each in self.stations)


@dataclass(frozen=True)
class Magnitudes:
    """All of an event's magnitudes, the preferred one first. `reasons` say why an expected one is missing."""

    found: tuple[Magnitude, ...] = ()
    reasons: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[Magnitude]:
        return iter(self.found)

    def __len__(self) -> int:
        return len(self.found)

    def __str__(self) -> str:
        return ", ".join(map(str, self.found))

    @property
    def preferred(self) -> Magnitude | None:
        """The one to quote: mb, else ML, else Ms_20, but Ms_20 where it is larger than a saturated mb."""
        return self.found[0] if self.found else None

    @property
    def note(self) -> str:
        """The formula of the preferred magnitude, or the reason that there is none."""
        return self.found[0].formula if self.found else " ".join(self.reasons)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Whatever could make one of the values wrong."""
        return tuple(warning for magnitude in self.found for warning in magnitude.warnings)

    def of_type(self, name: str) -> Magnitude | None:
        """The magnitude called mb, Ms_20 or ML, if there is one."""
        return next((magnitude for magnitude in self.found if magnitude.type == name), None)

    def as_json(self) -> list[dict[str, Any]]:
        """The magnitudes as the command line reports them."""
        return [
            {
                "type": magnitude.type,
                "value": magnitude.value,
                "error": magnitude.error,
                "lower_bound": magnitude.is_lower_bound,
                "extrapolated": magnitude.is_extrapolated,
                "formula": magnitude.formula,
                "stations": [_station_json(each) for each in magnitude.stations],
            }
            for magnitude in self.found
        ]


def _station_json(each: StationMagnitude) -> dict[str, Any]:
    reading = each.reading
    return {
        "station": each.station,
        "value": each.value,
        "used": each.is_used,
        "amplitude_nm": reading.amplitude_nm,
        "period_s": reading.period_s,
        "channel": reading.channel or None,
        "clipped": reading.is_clipped,
    }


def event_magnitudes(arrivals: Iterable[Arrival], origin: Event, rules: EventRules) -> Magnitudes:
    """Compute mb, ML and Ms_20 for an origin, as far as the arrivals have the amplitudes for them.

    Rejected arrivals, and those whose station has no position, are passed over.
    """
    by_station: dict[str, list[Arrival]] = defaultdict(list)
    for arrival in arrivals:
        if arrival.status != REJECTED and arrival.is_placed:
            by_station[arrival.array].append(arrival)
    stations = [(own, _distance_deg(own, origin)) for own in by_station.values()]
    found, reasons = [], []
    for scale in scales_of(rules):
        values, objections = _station_magnitudes(scale, stations, origin.depth_km or 0.0)
        if values:
            found.append(_combined(scale, values, origin.depth_km or 0.0))
        elif objections:
            reasons.append(f"No {scale.type}: {objections[0]}.")
    body, surface = (next((m for m in found if m.type == name), None) for name in ("mb", "Ms_20"))
    if body and surface and surface.value > body.value > _MB_SATURATES:
        found.sort(key=lambda magnitude: magnitude is not surface)
    if not found and not reasons:
        reasons.append("No magnitude: ML is defined up to 1500 km, and mb from 20° to 100°.")
    return Magnitudes(tuple(found), tuple(reasons))


def _distance_deg(arrivals: list[Arrival], origin: Event) -> float:
    place = arrivals[0].place
    assert place
    return arc_deg(place, origin.place)


def _station_magnitudes(
    scale: Scale, stations: Sequence[tuple[list[Arrival], float]], depth_km: float
) -> tuple[list[StationMagnitude], list[str]]:
    """The magnitude from each usable reading, and a clause for each station that should have given one and did not."""
    values, objections = [], []
    for arrivals, distance_deg in stations:
        readings, out_of_range = readings_for(scale.kind, arrivals), scale.objection(distance_deg, depth_km)
        if not readings and not out_of_range and scale.kind in (IAMB, IAML):
            objections.append(_why_no_reading(scale, arrivals))
        for arrival, reading in readings:
            if objection := out_of_range or scale.period_objection(reading):
                objections.append(objection)
            else:
                value = round(scale.value(reading, distance_deg, depth_km), 2)
                values.append(StationMagnitude(arrival.array, arrival.id, value, distance_deg, reading))
    return values, objections


def _why_no_reading(scale: Scale, arrivals: Sequence[Arrival]) -> str:
    if note := next((arrival.amplitude_note for arrival in arrivals if arrival.amplitude_note), None):
        return note
    if any(arrival.amplitude_unit == "counts" for arrival in arrivals):
        return "the instruments' response is not known, so amplitudes are not in nm"
    if scale.kind == IAML:
        return "no S phase has an amplitude and period"
    return "no P has an amplitude and period that were read for mb"


def _combined(scale: Scale, values: list[StationMagnitude], depth_km: float) -> Magnitude:
    clipped = [each for each in values if each.reading.is_clipped]
    if 0 < len(clipped) < len(values):
        values = [replace(each, is_used=not each.reading.is_clipped) for each in values]
    used = [each for each in values if each.is_used]
    means = [fmean([each.value for each in used if each.station == code]) for code in {each.station for each in used}]
    cautions = (
        (
            clipped,
            "leaves out {}, where the records are clipped"
            if len(clipped) < len(values)
            else "is only a lower bound, as the records at {} are clipped",
        ),
        (
            [each for each in used if each.reading.is_gain_only],
            "takes the response at {} to be flat, as only the gain is known. A short-period sensor makes it too low",
        ),
        (
            [each for each in used if scale.kind == IAML and each.reading.channel == BEAM],
            "may be 0.5 too low: at {} it rests on the beam at the onset of S, not on the whole S train",
        ),
    )
    warnings = tuple(
        f"{scale.type} {text.format(listing(sorted({each.station for each in concerned})))}."
        for concerned, text in cautions
        if concerned
    )
    error = round(stdev(means), 2) if len(means) > 1 else None
    if too_far := scale.extrapolation(max(each.distance_deg for each in used), depth_km):
        warnings = (too_far, *warnings)
    return Magnitude(scale.type, round(median(means), 2), error, scale.formula, tuple(values), warnings, bool(too_far))
