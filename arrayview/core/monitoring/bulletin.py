"""Arrivals, the events that they form, and the catalogue events that they match."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from arrayview.core.earth.events import Event, bearing
from arrayview.core.earth.phases import DEFAULT_DEPTH_KM
from arrayview.core.earth.travel_times import travel_time
from arrayview.core.errors import InputError
from arrayview.core.geometry import Place
from arrayview.core.location.locator import locate_many
from arrayview.core.location.result import BearingOnly, Location
from arrayview.core.monitoring.arrival import ACCEPTED, ACOUSTIC, NOISE, REJECTED, Arrival, copied
from arrayview.core.monitoring.corrected import AnyCorrections, as_corrected
from arrayview.core.monitoring.recipe import EventRules
from arrayview.core.monitoring.records import CODE_LENGTH, ArrayRecord, EventRecord, event_numbers, unused_code
from arrayview.core.presenting import Presentable
from arrayview.core.slowness import angle_difference_deg
from arrayview.core.types import Progress, no_progress

_REGIONAL_PHASES = "Pn", "Pg", "Pb", "Sn", "Lg"
_DISTANT_PHASES = "PKP", "P", "pP", "sP", "PcP", "PP", "ScP", "S"


@dataclass(frozen=True, eq=False)
class BulletinEvent:
    """Arrivals that belong together, and their location or the reason that they have none.

    `record` holds what people have said about the event, and who said it last.
    """

    id: str
    arrivals: tuple[Arrival, ...]
    fixed_depth_km: float | None
    location: Location | None
    problem: str = ""
    record: EventRecord = field(default_factory=lambda: EventRecord(id=""))
    #: The backazimuth and its standard deviation, where one array gives a direction but no epicentre.
    bearing_deg: tuple[float, float] | None = None

    @property
    def type(self) -> str:
        """What kind of event it is, such as "earthquake". Empty if nobody has said."""
        return self.record.type

    @property
    def status(self) -> str:
        """Whether an analyst has accepted or rejected the event as a whole."""
        return self.record.status

    @property
    def comment(self) -> str:
        """The analyst's comment on the event."""
        return self.record.comment


@dataclass(frozen=True, eq=False)
class Bulletin(Presentable):
    """All arrivals by time, the events of those that are not rejected, and by code the `arrays` that recorded them."""

    arrivals: tuple[Arrival, ...]
    events: dict[str, BulletinEvent]
    rules: EventRules
    warnings: tuple[str, ...] = ()
    corrections: AnyCorrections | None = None
    arrays: dict[str, ArrayRecord] = field(default_factory=dict)

    @cached_property
    def numbers(self) -> dict[str, int]:
        """By event id, the number that stands for the event in formats that allow no other id."""
        return event_numbers(self.events)

    @cached_property
    def short_codes(self) -> dict[str, str]:
        """By each array's code, the one for fixed columns: the same unless it is too long, and never another's."""
        short = {code: code for code in self.arrays if len(code) <= CODE_LENGTH}
        for code in (code for code in self.arrays if code not in short):
            short[code] = unused_code(code[:CODE_LENGTH], short.values())
        return short

    @property
    def located(self) -> list[tuple[BulletinEvent, Location]]:
        """Each event that could be located, paired with its location."""
        return [(event, event.location) for event in self.events.values() if event.location]


#: All that an event has of its own when it is located: its id, its arrivals, and the depth that may be fixed.
Unlocated = tuple[str, tuple[Arrival, ...], float | None]

#: By event id, the latest result and what it was located with, so that an edit relocates only its own event.
_latest: dict[str, tuple[BulletinEvent, EventRules, AnyCorrections | None]] = {}
_MOST_KEPT = 20_000


def locate_events(
    events: Sequence[Unlocated], rules: EventRules, corrections: AnyCorrections | None, progress: Progress = no_progress
) -> list[BulletinEvent]:
    """Locate events, or record why they cannot be located. Those that have not changed are not located again."""
    found: dict[str, BulletinEvent] = {}
    for event_id, members, depth_km in events:
        kept, *settings = _latest.get(event_id, (None,))
        if kept and (kept.arrivals, kept.fixed_depth_km, *settings) == (members, depth_km, rules, corrections):
            found[event_id] = copied(kept, {"arrivals": members})
    changed = [event for event in events if event[0] not in found]
    outcomes = locate_many([event[1:] for event in changed], rules, corrections, progress)
    if len(_latest) > _MOST_KEPT + len(events):
        _latest.clear()
    for event, outcome in zip(changed, outcomes, strict=True):
        if isinstance(outcome, InputError):
            bearing_deg = (outcome.backazimuth_deg, outcome.error_deg) if isinstance(outcome, BearingOnly) else None
            found[event[0]] = BulletinEvent(*event, None, str(outcome), bearing_deg=bearing_deg)
        else:
            found[event[0]] = BulletinEvent(*event, outcome)
        _latest[event[0]] = found[event[0]], rules, corrections
    return [found[event[0]] for event in events]


def group_events(ordered: Iterable[Arrival]) -> dict[str, tuple[Arrival, ...]]:
    """Collect arrivals by `event_id`, keeping their order. Rejected ones and those without an event are left out."""
    groups: dict[str, list[Arrival]] = defaultdict(list)
    for arrival in ordered:
        if arrival.event_id and arrival.status != REJECTED:
            groups[arrival.event_id].append(arrival)
    return {event_id: tuple(members) for event_id, members in groups.items()}


def compile_bulletin(
    arrivals: Iterable[Arrival],
    rules: EventRules,
    records: Mapping[str, EventRecord] | None = None,
    progress: Progress = no_progress,
    corrections: AnyCorrections | None = None,
    arrays: Iterable[ArrayRecord] = (),
    *,
    accepted_only: bool = False,
) -> Bulletin:
    """Sort arrivals by time, group them into their events, and locate each. `records` are the events' own, by id.

    The arrivals of a rejected event stay in the bulletin without an event.
    """
    records = records or {}
    rejected = {record.id for record in records.values() if record.status == REJECTED}
    chosen = (arrival for arrival in arrivals if arrival.status == ACCEPTED or not accepted_only)
    loosened = (replace(arrival, event_id=None) if arrival.event_id in rejected else arrival for arrival in chosen)
    ordered = tuple(sorted(loosened, key=lambda arrival: arrival.time_s))
    groups = group_events(ordered)
    own = {event_id: records.get(event_id) or EventRecord(id=event_id) for event_id in groups}
    unlocated = [(event_id, members, own[event_id].depth_km) for event_id, members in groups.items()]
    events = {
        each.id: copied(each, {"record": own[each.id]})
        for each in locate_events(unlocated, rules, corrections, progress)
    }
    return Bulletin(ordered, events, rules, corrections=corrections, arrays=_arrays_of(ordered, arrays))


def recorded_event(
    record: EventRecord, members: tuple[Arrival, ...], rules: EventRules, corrections: AnyCorrections | None = None
) -> BulletinEvent:
    """An event with its record, located from these arrivals at the depth that the record may fix."""
    return replace(locate_event(record.id, members, record.depth_km, rules, corrections), record=record)


class LazyEvents(Sequence[BulletinEvent]):
    """The events of these arrivals, which must be in order of time. Each is located when it is first taken."""

    def __init__(
        self,
        ordered: Iterable[Arrival],
        records: Mapping[str, EventRecord],
        rules: EventRules,
        corrections: AnyCorrections | None,
    ) -> None:
        groups = group_events(ordered).items()
        self._groups = [(records.get(name, EventRecord(id=name)), members) for name, members in groups]
        self._rules, self._corrections = rules, corrections
        self._located: dict[str, BulletinEvent] = {}

    def __len__(self) -> int:
        return len(self._groups)

    def __repr__(self) -> str:
        return f"<{len(self)} events>"

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        record, members = self._groups[index]
        if record.id not in self._located:
            self._located[record.id] = recorded_event(record, members, self._rules, self._corrections)
        return self._located[record.id]

    def unlocated(self) -> list[tuple[EventRecord, tuple[Arrival, ...]]]:
        """Each event's record and arrivals, without the time that locating takes."""
        return list(self._groups)


def _arrays_of(arrivals: Iterable[Arrival], arrays: Iterable[ArrayRecord]) -> dict[str, ArrayRecord]:
    """The given arrays, and for any other code among the arrivals a station where its first arrival was timed."""
    found = {array.code: array for array in arrays}
    for each in arrivals:
        if each.array not in found:
            found[each.array] = ArrayRecord(
                id=each.array, code=each.array, channels=each.channels, latitude=each.latitude, longitude=each.longitude
            )
    return found


def locate_event(
    event_id: str,
    members: tuple[Arrival, ...],
    depth_km: float | None,
    rules: EventRules,
    corrections: AnyCorrections | None = None,
) -> BulletinEvent:
    """Locate one event, or record why it cannot be located."""
    return locate_events([(event_id, members, depth_km)], rules, corrections)[0]


@dataclass(frozen=True)
class Match:
    """The catalogue event and phase that an arrival belongs to. The residual is observed minus predicted time."""

    event: Event
    phase: str
    residual_s: float


def match_catalogue(
    arrivals: Iterable[Arrival],
    events: Iterable[Event],
    progress: Progress = no_progress,
    corrections: AnyCorrections | None = None,
) -> dict[str, Match]:
    """Find the phase of a catalogue event that explains each arrival. Returns the matches by arrival id.

    A phase matches if its ak135 time is within 4 s plus 1 % of its travel time, and its backazimuth within 30°. Of
    several, the nearest in time is taken. Rejected arrivals, noise and sound are not matched.
    """
    signals = [a for a in arrivals if a.status != REJECTED and a.phase not in (NOISE, ACOUSTIC)]
    signals.sort(key=lambda arrival: arrival.time_s)
    times_s, events = np.array([arrival.time_s for arrival in signals]), list(events)
    origins_s = np.array([event.time_s for event in events])
    firsts, ends = np.searchsorted(times_s, [origins_s - 4, origins_s + 1800])
    near = np.flatnonzero(firsts < ends)
    matches: dict[str, Match] = {}
    for number, at in enumerate(near):
        progress(number / len(near))
        event = events[at]
        by_place: dict[Place, list[Arrival]] = defaultdict(list)
        for arrival in signals[firsts[at] : ends[at]]:
            if arrival.place:
                by_place[arrival.place].append(as_corrected(arrival, corrections))
        for arrival_id, match in (pair for place, own in by_place.items() for pair in _matches(event, place, own)):
            if arrival_id not in matches or abs(match.residual_s) < abs(matches[arrival_id].residual_s):
                matches[arrival_id] = match
    return matches


def _matches(event: Event, place: Place, arrivals: Sequence[Arrival]) -> Iterator[tuple[str, Match]]:
    """Each phase of the event that fits an arrival at this place, with the arrival's id."""
    where, depth_km = bearing(place, event.place), DEFAULT_DEPTH_KM if event.depth_km is None else event.depth_km
    for phase in _REGIONAL_PHASES if where.distance_deg < 15 and depth_km < 35 else _DISTANT_PHASES:
        travel_s = float(travel_time(phase, where.distance_deg, depth_km)[0])
        for arrival in arrivals:
            late_s, measured_deg = arrival.time_s - event.time_s - travel_s, arrival.backazimuth_deg
            turn_deg = 0 if measured_deg is None else angle_difference_deg(measured_deg, where.backazimuth_deg)
            if abs(late_s) <= 4 + 0.01 * travel_s and abs(turn_deg) <= 30:
                yield arrival.id, Match(event, phase, late_s)
