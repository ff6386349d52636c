"""Sort the detections of one array into events, the most convincing first, and name their phases."""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from arrayview.core.monitoring.arrival import ACOUSTIC, DEFINING_FIELDS, NOISE, Arrival
from arrayview.core.monitoring.naming.chance import chance_rates, rate_as_s_of
from arrayview.core.monitoring.naming.readings import Reading
from arrayview.core.monitoring.naming.sequences import (
    NamedReading,
    PhaseSequence,
    best_sequence,
    chance_of_first_p,
    may_follow,
)
from arrayview.core.monitoring.recipe import EventRules

#: How long after a teleseism's P its later phases are looked for, and how long after it a depth phase can come.
TELESEISM_S, _LAST_DEPTH_PHASE_S = 900.0, 240.0
_MOST_LATER, _LEAST_CHANCE_OF_P = 16, 0.15
#: A P by itself is an event only if it is this unlikely to be noise, and has a direction that is known this well.
_MOST_CHANCE_OF_NOISE, _MOST_BEARING_ERROR_DEG = 0.1, 60.0
#: Picks of S are no better than this anyway, so a smaller doubt about its name is not recorded.
_LEAST_DOUBT_S = 1.0
_DEEP_KM = 200.0
#: What is faster than this and was called noise is electrical.
_FASTEST_S_PER_KM = 0.1
_NOT_COUNTING: dict[str, Any] = dict.fromkeys(DEFINING_FIELDS, False)


def named_events(detections: Sequence[Arrival], rules: EventRules) -> list[list[Arrival]]:
    """The events among one array's detections, which must be in order of time. Each is its arrivals, the first P first.

    An event is a P with an S or a teleseism's later phases, named by `best_sequence`, or a distant P by itself. The
    arrivals carry their names and say which of their measurements count. Further detections from the same direction
    join an event without counting.
    """
    readings = [Reading.of(each) for each in detections if each.phase != ACOUSTIC]
    grouping = _Grouping([each for each in readings if not _is_electrical(each)], rules)
    firsts = [each for each in grouping.readings if _is_p(each) or chance_of_first_p(each) >= _LEAST_CHANCE_OF_P]
    # A detection in the coda of a P begins an event only if that P does not.
    in_coda = {each for each in firsts if grouping.follows_a_p(each)}
    grouping.take_sequences([each for each in firsts if each not in in_coda])
    # The events just found explain detections that stood in the way of others, so those are tried once more.
    again = (each for each in firsts if each in in_coda or grouping.is_near_an_event(each))
    grouping.take_sequences([each for each in again if not grouping.event_around(each)])
    return grouping.events()


def _is_electrical(reading: Reading) -> bool:
    return reading.arrival.phase == NOISE and reading.is_coherent and reading.s_per_km < _FASTEST_S_PER_KM


def _is_p(reading: Reading) -> bool:
    return reading.arrival.phase.startswith("P")


def _may_be_next_event(reading: Reading, first: Reading) -> bool:
    """Whether a later reading is a regional P that is too late and too strong to be the first one's coda."""
    is_late = reading.time_s - first.time_s > first.coda_s
    return is_late and reading.arrival.phase in ("Pn", "Pg") and 10 * reading.snr >= first.snr


def _time_s(reading: Reading) -> float:
    return reading.time_s


class _Grouping:
    """The readings of one array, as events take them."""

    def __init__(self, readings: list[Reading], rules: EventRules) -> None:
        self.readings, self._rules = readings, rules
        self._by_chance = chance_rates(readings)
        self._longest_s = max(TELESEISM_S, rules.max_s_minus_p_s)
        self._taken: set[Reading] = set()
        self._later_phases: set[Reading] = set()
        self._by_first: dict[Reading, PhaseSequence] = {}
        self._tried: dict[tuple[Any, ...], PhaseSequence | None] = {}

    def _between(self, start_s: float, end_s: float) -> list[Reading]:
        """The readings strictly between two times."""
        return self.readings[
            bisect_right(self.readings, start_s, key=_time_s) : bisect_left(self.readings, end_s, key=_time_s)
        ]

    def follows_a_p(self, reading: Reading) -> bool:
        """Whether the last coherent reading from its direction is a P whose coda it lies in."""
        before = self._between(reading.time_s - reading.coda_s, reading.time_s)
        alike = [each for each in before if not each.is_coherent or each.turn_deg(reading) <= self._rules.max_turn_deg]
        return bool(alike) and _is_p(alike[-1])

    def is_near_an_event(self, reading: Reading) -> bool:
        """Whether a later phase of some event lies within a quarter of an hour of the reading."""
        return not self._later_phases.isdisjoint(
            self._between(reading.time_s - TELESEISM_S, reading.time_s + TELESEISM_S)
        )

    def _is_weak_coda(self, reading: Reading) -> bool:
        before = self._between(reading.time_s - reading.coda_s, reading.time_s)
        return self.follows_a_p(reading) and any(each.snr > reading.snr for each in before)

    def _sequence(self, first: Reading) -> PhaseSequence | None:
        if first in self._taken:
            return None
        later: dict[Reading, float] = {}
        for each in self._between(first.time_s, first.time_s + self._longest_s):
            is_barred = each in self._taken or (each.arrival.phase == NOISE and each.arrival.is_touched)
            if not is_barred and may_follow(first, each, self._rules):
                rate = self._by_chance[each].after(first, self._later_phases)
                later[each] = rate + sum(rate_as_s_of(p, each) for p in later if _may_be_next_event(p, first))
            if len(later) == _MOST_LATER:
                break
        # A first is tried again whenever events nearby have changed, but mostly its later readings are the same.
        if (tried := (first, *later.items())) not in self._tried:
            self._tried[tried] = best_sequence(first, later, self._rules) if later else None
        sequence = self._tried[tried]
        # Pn and Pg alone give no distance that could be trusted.
        return sequence if sequence and any(each.phase.name != "Pg" for each in sequence.later) else None

    def take_sequences(self, firsts: list[Reading]) -> None:
        """Form the events that begin with these readings. Of two that want one reading, the likelier gets it."""
        waiting = [(-found.gain, n, found) for n, first in enumerate(firsts) if (found := self._sequence(first))]
        heapq.heapify(waiting)
        while waiting:
            _, number, sequence = heapq.heappop(waiting)
            members = {sequence.first, *(each.reading for each in sequence.later)}
            if self._taken.isdisjoint(members):
                self._taken |= members
                self._later_phases |= members - {sequence.first}
                self._by_first[sequence.first] = sequence
            elif again := self._sequence(sequence.first):
                heapq.heappush(waiting, (-again.gain, number, again))

    def event_around(self, reading: Reading) -> PhaseSequence | None:
        """The latest event in whose train of waves the reading lies, if there is one."""
        if not reading.is_coherent or reading.arrival.phase == NOISE:
            return None
        before = reversed(self._between(reading.time_s - self._longest_s, reading.time_s)[-4 * _MOST_LATER :])
        events = (self._by_first[each] for each in before if each in self._by_first)
        return next((event for event in events if self._lies_in(reading, event)), None)

    def _lies_in(self, reading: Reading, event: PhaseSequence) -> bool:
        first, most_deg = event.first, self._rules.max_turn_deg
        later_s, turn_deg = reading.time_s - first.time_s, first.turn_deg(reading)
        if turn_deg > most_deg:
            return False
        if shear_s := [each.reading.time_s - first.time_s for each in event.later if each.phase.is_near_shear]:
            # After a near event's S, a P is the next event.
            return later_s < shear_s[0] if _is_p(reading) else later_s <= 2 * shear_s[0] + first.coda_s
        if not _is_p(reading) or later_s <= first.coda_s:
            return _is_p(reading)
        errors = first.along_error + reading.along_error + 0.05 * first.s_per_km
        is_repeat = abs(reading.s_per_km - first.s_per_km) <= errors and reading.snr >= first.snr * (
            2 if later_s <= _LAST_DEPTH_PHASE_S else 0.3
        )
        # In a quarter of an hour other events arrive by chance, so a late arrival must agree twice as closely.
        return turn_deg <= most_deg / 2 and not is_repeat

    def events(self) -> list[list[Arrival]]:
        """Let the remaining readings join events or stand as distant ones by themselves, and return all events."""
        joined: dict[Reading, list[Arrival]] = {first: [] for first in self._by_first}
        for reading in (each for each in self.readings if each not in self._taken):
            if event := self.event_around(reading):
                joined[event.first].append(_joining(reading.arrival, event))
            elif _stands_alone(reading) and not self._is_weak_coda(reading):
                self._by_first[reading], joined[reading] = PhaseSequence(reading, reading.arrival.phase), []
        return [
            [
                _first(event),
                *sorted([*(_later(each, event) for each in event.later), *joined[first]], key=lambda each: each.time_s),
            ]
            for first, event in sorted(self._by_first.items(), key=lambda pair: pair[0].time_s)
        ]


def _stands_alone(reading: Reading) -> bool:
    return (
        reading.arrival.phase in ("P", "PKP")
        and (reading.chance_of_noise <= _MOST_CHANCE_OF_NOISE or reading.arrival.is_touched)
        and reading.bearing_error_deg <= _MOST_BEARING_ERROR_DEG
    )


def _first(event: PhaseSequence) -> Arrival:
    # One slowness of PKP fits several branches, and so gives no distance.
    counts: dict[str, Any] = dict.fromkeys(DEFINING_FIELDS, True) | {"slowness_defining": event.name != "PKP"}
    return replace(event.first.arrival, phase=event.name, **counts)


def _joining(arrival: Arrival, event: PhaseSequence) -> Arrival:
    """An unnamed arrival in its event. A distant event has no Pn or Pg, though the forerunner of its S is as slow."""
    is_distant = event.name in ("P", "PKP") and not any(each.phase.is_near_shear for each in event.later)
    return replace(
        arrival, phase="P" if is_distant and arrival.phase in ("Pn", "Pg") else arrival.phase, **_NOT_COUNTING
    )


def _later(named: NamedReading, event: PhaseSequence) -> Arrival:
    """A later phase as its event holds it. Its direction counts only if the peak was clear."""
    arrival, name = named.reading.arrival, named.phase.name
    # The onset of Pg is lost in the coda of Pn. With two times, the locator holds the source shallow, and the delay of
    # a deep one's S or ScP would then give a wrong distance.
    if name == "Pg" or (name in ("S", "ScP") and len(event.later) == 1 and event.depth_km > _DEEP_KM):
        return replace(arrival, phase=name, **_NOT_COUNTING)
    if named.doubt_s > max(arrival.time_error_s or 0.0, _LEAST_DOUBT_S) and not arrival.is_touched:
        arrival = replace(arrival, time_error_s=round(named.doubt_s, 1))
    is_clear = (arrival.quality or 2) <= 2 and named.reading.is_coherent
    return replace(arrival, phase=name, time_defining=True, backazimuth_defining=is_clear, slowness_defining=is_clear)
