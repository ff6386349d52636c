"""What a bulletin lists under an event: its arrivals, their standard amplitudes, and the picks at single sites."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from arrayview.core.earth.phase_names import is_amplitude_phase
from arrayview.core.location.result import Location, Residuals
from arrayview.core.magnitudes.network import StationMagnitude
from arrayview.core.magnitudes.readings import BEAM, IAML, AmplitudeReading
from arrayview.core.monitoring.arrival import ACCEPTED, REJECTED, WOOD_ANDERSON_NM, Arrival, copied
from arrayview.core.monitoring.bulletin import Bulletin, BulletinEvent
from arrayview.core.times import format_time
from arrayview.io.bulletins.common import AGENCY, CORRECTED_NOTE

#: Begins the comment that names an event's type where a format has no word for it.
TYPE_COMMENT = "Event type: "
#: Those of a line that has no part in the location.
NO_RESIDUALS = Residuals(None, None, None, False, False, False)
#: A pick lies within this time of its arrival, beyond what the arrival's slowness allows across the array.
_PICK_SLACK_S = 3.0
#: What an amplitude's line takes from the residuals of its arrival.
_WHERE = ("distance_deg", "azimuth_deg", "predicted_backazimuth_deg")
_BLANK = Arrival(time_s=0.0, phase="")


@dataclass(frozen=True)
class SitePick:
    """A time that was picked on one channel of an array."""

    id: str
    channel_id: str
    phase: str
    time_s: float
    uncertainty_s: float
    is_manual: bool
    is_used: bool = True


@dataclass(frozen=True)
class Extras:
    """What a bulletin file holds beside the bulletin: the code of the agency that issues it, and the sites' picks."""

    agency: str = AGENCY
    picks: tuple[SitePick, ...] = ()


class Line(NamedTuple):
    """One line of a phase list. An amplitude or a site's pick is dressed as an arrival of its own.

    `station` is the code to print, and `channel` NET.STA.LOC.CHA if the line was read on one channel. `off` holds the
    distance and the residuals, if there are any. `size` is a magnitude's type, with its value from this line.
    """

    station: str
    arrival: Arrival
    channel: str = ""
    off: Residuals | None = None
    size: tuple[str, StationMagnitude] | None = None
    is_clipped: bool = False


class Listing:
    """The lines of a bulletin. Each pick is listed after the arrival that it belongs to, if there is one."""

    def __init__(self, bulletin: Bulletin, extras: Extras) -> None:
        self._bulletin = bulletin
        self._picks = _picks_by_arrival(bulletin.arrivals, [pick for pick in extras.picks if pick.is_used])

    def of_event(self, event: BulletinEvent) -> list[Line]:
        """The lines of an event's arrivals, each followed by those of its amplitudes and its picks."""
        return [line for arrival in event.arrivals for line in self._lines(arrival, event.location)]

    def unlocated(self) -> Iterator[Line]:
        """The lines of whatever belongs to no located event and is not rejected."""
        located = {arrival.id for event, _ in self._bulletin.located for arrival in event.arrivals}
        rest = (a for a in self._bulletin.arrivals if a.id not in located and a.status != REJECTED)
        for arrival in rest:
            yield from self._lines(arrival, None)
        yield from self.picks_of(None)

    def picks_of(self, arrival: Arrival | None) -> list[Line]:
        """The lines of an arrival's picks, or with None those of the picks that belong to no arrival."""
        return [_pick_line(pick, arrival) for pick in self._picks.get(arrival.id if arrival else "", ())]

    def _lines(self, arrival: Arrival, location: Location | None) -> Iterator[Line]:
        station = self._bulletin.short_codes.get(arrival.array, arrival.array)
        if location is None and not arrival.amplitudes and arrival.id not in self._picks:
            yield Line(station, arrival)
            return
        off = location.residuals.get(arrival.id) if location else None
        sizes = station_magnitudes(arrival, location)
        # An imported line such as IAML is its own reading already.
        readings = () if is_amplitude_phase(arrival.phase) else arrival.amplitudes
        own = next((size for reading, size in sizes.items() if reading not in readings), None)
        yield Line(station, arrival, off=off, size=own, is_clipped=bool(own and own[1].reading.is_clipped))
        where = off and copied(NO_RESIDUALS, {name: getattr(off, name) for name in _WHERE}) if readings else None
        for number, reading in enumerate(readings):
            own_fields = {
                "id": f"{arrival.id}_{number}",
                "time_s": reading.time_s,
                "phase": reading.kind,
                "amplitude": reading.amplitude_nm,
                "amplitude_unit": WOOD_ANDERSON_NM if reading.kind == IAML else "nm",
                "period_s": reading.period_s,
            }
            dressed = copied(_BLANK, own_fields)
            channel = "" if reading.channel == BEAM else reading.channel
            yield Line(station, dressed, channel, where, sizes.get(reading), reading.is_clipped)
        yield from self.picks_of(arrival)


def station_magnitudes(
    arrival: Arrival, location: Location | None
) -> dict[AmplitudeReading, tuple[str, StationMagnitude]]:
    """For each of an arrival's readings that gives a magnitude, the type and the value."""
    return {
        each.reading: (magnitude.type, each)
        for magnitude in (location.magnitudes if location else ())
        for each in magnitude.stations
        if each.arrival_id == arrival.id
    }


def _pick_line(pick: SitePick, arrival: Arrival | None) -> Line:
    dressed = Arrival(
        id=pick.id,
        time_s=pick.time_s,
        time_error_s=pick.uncertainty_s,
        time_method="pick" if pick.is_manual else "automatic",
        phase=pick.phase,
        author=arrival.author if arrival else "",
    )
    return Line([*pick.channel_id.split("."), pick.channel_id][1], dressed, pick.channel_id)


def _picks_by_arrival(arrivals: Sequence[Arrival], picks: Sequence[SitePick]) -> dict[str, list[SitePick]]:
    """Give each pick to the nearest arrival of its name at its array. The key for those without one is empty."""
    kept = [arrival for arrival in arrivals if arrival.status != REJECTED] if picks else []
    times_s, grouped = [arrival.time_s for arrival in kept], defaultdict(list)
    for pick in sorted(picks, key=lambda pick: pick.time_s):
        near = kept[bisect_left(times_s, pick.time_s - 120) : bisect_left(times_s, pick.time_s + 120)]
        fitting = (
            arrival
            for arrival in near
            if arrival.phase == pick.phase
            and (pick.channel_id in arrival.channels or not arrival.channels)
            and abs(arrival.time_s - pick.time_s)
            <= _PICK_SLACK_S + (arrival.aperture_km or 100.0) * (arrival.slowness_s_per_km or 0.0)
        )
        nearest = min(fitting, key=lambda arrival: abs(arrival.time_s - pick.time_s), default=None)
        grouped[nearest.id if nearest else ""].append(pick)
    return grouped


def is_manual(arrival: Arrival) -> bool:
    """Whether a person has made or changed the reading."""
    return arrival.is_touched or arrival.time_method == "pick"


def is_reviewed(event: BulletinEvent) -> bool:
    """Whether an analyst has accepted the event, or every one of its arrivals."""
    return event.status == ACCEPTED or all(arrival.status == ACCEPTED for arrival in event.arrivals)


def last_edit(event: BulletinEvent) -> tuple[str, float | None]:
    """Who last changed the event or one of its arrivals, and when. The name is empty if nobody has."""
    edits = [(each.edited_s, each.author) for each in (event.record, *event.arrivals) if each.edited_s is not None]  # type: ignore[attr-defined]
    return (max(edits)[1], max(edits)[0]) if edits else ("", None)


def remarks_on(event: BulletinEvent) -> list[str]:
    """What the fixed columns have no place for, as sentences: type, comment, review and warnings."""
    (author, edited_s), location = last_edit(event), event.location
    remarks = [TYPE_COMMENT + event.type] * bool(event.type) + event.comment.splitlines()
    if edited_s is not None:
        state = "Reviewed" if is_reviewed(event) else "Not fully reviewed"
        remarks.append(f"{state}; last changed by {author or 'an analyst'} on {format_time(edited_s, 0)} UTC")
    if location:
        remarks += [CORRECTED_NOTE] * bool(location.corrected) + list(location.magnitudes.warnings)
    return [remark for remark in remarks if remark.strip()]


def distance_range_deg(location: Location) -> tuple[float | None, float | None]:
    """The distances of the nearest and the farthest station that count in the location."""
    distances = [
        off.distance_deg for off in location.residuals.values() if off.is_defining and off.distance_deg is not None
    ]
    return min(distances, default=None), max(distances, default=None)
