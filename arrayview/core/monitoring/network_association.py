"""Find the events that several arrays or stations have recorded, the most convincing first.

Each P or infrasound arrival is tried as an event's first. The origin that then explains the most other arrivals is
located, takes up all that fit it, and leaves the rest to other events. So events that overlap in time are parted by
their moveout and their directions.
"""

import heapq
import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from arrayview.core.earth.phase_names import kind_of
from arrayview.core.earth.travel_times import BRANCHES, travel_time_table
from arrayview.core.errors import InputError
from arrayview.core.location import sphere
from arrayview.core.location.hypotheses import Hypothesis, explained, through_first
from arrayview.core.location.locator import locate
from arrayview.core.location.observations import TIME, Observations, Trials
from arrayview.core.location.result import Location
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.recipe import EventRules
from arrayview.core.types import Array

_FIRST_PHASES = ("P", "Pn", "Pg", "Pb", "Pdif", "PKP", "PKPdf", "PKPbc", "PKPab")
#: The logarithm of how much likelier than chance an event must be, and that at which it need not wait for rivals.
_LEAST_GAIN, _LEAST_SOUND_GAIN, _CERTAIN_GAIN = 9.0, 6.5, 45.0
#: A hypothesis is made from this many arrivals, at the nearest stations. The located event then tries them all.
_MOST_CANDIDATES = 40
_SLOWEST_P_KM_PER_S, _SLOWEST_SOUND_KM_PER_S = 5.0, 0.22
_LATEST_PHASE_S, _LONGEST_P_S, _SOUND_TRAIN_S = 1800.0, 1250.0, 900.0
#: Twice what the locator allows for wind.
_SHARP_BEARING_DEG = 6.0
#: Pn comes before Pg from about this distance on, and is called P from the next.
_CROSSOVER_DEG, _REGIONAL_DEG = 1.4, 15.0


def _is_guess(arrival: Arrival) -> bool:
    """Whether its name is only the detector's, from the apparent velocity."""
    return bool(arrival.beam) and not (arrival.is_touched or arrival.source)


#: The wave packets of a coda trigger the detector at up to about half this signal-to-noise ratio.
_CLEAR_OF_CODA_SNR = 10.0


class NetworkAssociation:
    """The arrivals of several stations in order of time, each with a place and a known name, as events take them."""

    def __init__(self, arrivals: Sequence[Arrival], rules: EventRules) -> None:
        self._arrivals, self._rules = arrivals, rules
        kinds = [kind for arrival in arrivals if (kind := kind_of(arrival.phase))]
        # A guessed name tells P from S, but not the branch.
        tried = [
            replace(arrival, phase=kind.wave) if _is_guess(arrival) and kind.is_regional else arrival
            for arrival, kind in zip(arrivals, kinds, strict=True)
        ]
        self._all = Observations.of([tried], travel_time_table(rules.crust))
        self._times_s, sites = self._all.values[0, TIME], self._all.sites[0]
        self._is_sound = np.array([kind.wave == "sound" for kind in kinds])
        self._is_p = np.array([kind.wave == "P" for kind in kinds])
        self._may_be_first = self._is_sound | np.array([kind.name in _FIRST_PHASES for kind in kinds])
        self._is_free = np.ones(len(arrivals), bool)
        self._events: list[list[Arrival]] = []
        #: By index, the arrivals that fit an event as a later branch, but stay free in case they are another's first.
        self._claims: dict[int, tuple[int, Arrival]] = {}
        self._separations_km = sphere.separations_km(self._all.stations[0, np.unique(sites, return_index=True)[1]])
        intervals_s = max(float(np.ptp(self._times_s)), 3600.0) / np.bincount(sites)[sites]
        self._intervals_s = np.where(self._is_sound, np.clip(intervals_s, 900, 3600), np.clip(intervals_s, 10, 300))
        sizes = np.array([arrival.pixel_count or 0 for arrival in arrivals]) * self._is_sound
        for index in np.flatnonzero(sizes).tolist():
            self._intervals_s[index] = _family_interval_s(index, self._times_s, sites, sizes)

    def search(self, firsts: Collection[str], coda: Collection[str] = ()) -> None:
        """Find the events that begin with one of the arrivals whose ids are `firsts`.

        Arrivals in `coda` follow another event from the same direction. They form one of their own only with an S,
        and with a P that stands clear of the coda.
        """
        waiting: list[tuple[float, int, Hypothesis]] = []
        for index in np.flatnonzero(self._may_be_first).tolist():
            hypothesis = self._hypothesis(index, coda) if self._arrivals[index].id in firsts else None
            if hypothesis and not (hypothesis.gain > _CERTAIN_GAIN and self._confirm(hypothesis)):
                heapq.heappush(waiting, (-hypothesis.gain, index, hypothesis))
        while waiting:
            _, index, best = heapq.heappop(waiting)
            if self._is_free[best.members].all() and not self._is_claimed(best.members):
                self._confirm(best)
            elif again := self._hypothesis(index, coda):
                heapq.heappush(waiting, (-again.gain, index, again))

    def events(self) -> list[list[Arrival]]:
        """The events found so far, each as its named arrivals, with the later branches that no other event took."""
        events = [list(event) for event in self._events]
        for index, (number, arrival) in self._claims.items():
            if self._is_free[index]:
                events[number].append(arrival)
        return events

    def _is_claimed(self, members: Array) -> bool:
        """Whether these are mostly later branches of events that were found before, such as their Pg and Lg."""
        return sum(index in self._claims for index in members.tolist()) >= 2 * len(members) / 3

    def _free_between(self, start_s: float, end_s: float, like: int) -> Array:
        """The indices of the free arrivals in a time, which are sound if the arrival `like` is, and else seismic."""
        indices = np.arange(np.searchsorted(self._times_s, start_s), np.searchsorted(self._times_s, end_s, "right"))
        return np.asarray(indices[self._is_free[indices] & (self._is_sound[indices] == self._is_sound[like])])

    def _longest_s(self, first: int, apart_km: Array, is_p: Array | bool) -> Array:
        """How long after an event's first arrival one at a station this far away can come."""
        if self._is_sound[first]:
            return apart_km / _SLOWEST_SOUND_KM_PER_S + _SOUND_TRAIN_S
        by_p_s = np.minimum(apart_km / _SLOWEST_P_KM_PER_S + 3, _LONGEST_P_S)
        return np.asarray(by_p_s + np.where(is_p, 0, self._rules.max_s_minus_p_s))

    def _hypothesis(self, first: int, coda: Collection[str]) -> Hypothesis | None:
        """The best event that begins with this arrival, if it is convincing."""
        if not self._is_free[first]:
            return None
        sites, start_s = self._all.sites[0], self._times_s[first]
        apart_km = self._separations_km[sites[first]]
        near = self._free_between(start_s - 2, start_s + self._longest_s(first, apart_km, False).max(), first)
        in_time = self._times_s[near] - start_s <= self._longest_s(first, apart_km[sites[near]], self._is_p[near])
        near = near[in_time & (near != first)]
        # P waves first, as they are the likeliest to belong to it.
        near = near[np.lexsort((apart_km[sites[near]], ~self._is_p[near]))]
        p_count = min(int(self._is_p[near].sum()), _MOST_CANDIDATES * 2 // 3)
        near = np.concatenate([[first], near[:p_count], near[~self._is_p[near]][: _MOST_CANDIDATES - p_count]])
        if not (self._may_be_first[near] & (sites[near] != sites[first])).any():
            return None
        found = through_first(self._all.take(near), self._intervals_s[near])
        members = near[found.members]
        p_waves = [self._arrivals[index] for index in members if self._is_p[index]]
        stands_out = any((arrival.snr or math.inf) >= _CLEAR_OF_CODA_SNR for arrival in p_waves)
        is_own_event = stands_out and len(p_waves) < len(members)
        is_coda = bool(p_waves) and all(arrival.id in coda for arrival in p_waves) and not is_own_event
        least_gain = _LEAST_SOUND_GAIN if self._is_sound[first] else _LEAST_GAIN
        if self._arrivals[first].pixel_count:
            # The more such families its array hears, the more often one of them finds a partner by chance.
            least_gain += math.log(3600 / self._intervals_s[first])
        if is_coda or self._is_claimed(members) or found.gain < least_gain or len(set(sites[members])) < 2:
            return None
        return replace(found, members=members)

    def _confirm(self, hypothesis: Hypothesis) -> bool:
        """Locate the hypothesis and gather all that fits it. If it stands, its arrivals are taken."""
        for round_number in range(3):
            named = self._named(hypothesis)
            try:
                location = locate(named, self._rules)
            except InputError:
                return False
            fitting = [
                i for i, a in zip(hypothesis.members, named, strict=True) if location.residuals[a.id].time_defining
            ]
            if not fitting or not _is_overdetermined(named, location):
                return False
            if self._is_sound[fitting[0]] and _is_chance_crossing(named, self._rules):
                return False
            if round_number == 2:
                break
            gathered = self._gathered(location, min(fitting))
            if set(gathered.members) == set(hypothesis.members):
                break
            hypothesis = gathered
        self._events.append([])
        for index, arrival, is_secondary in zip(
            hypothesis.members.tolist(), named, hypothesis.is_secondary, strict=True
        ):
            if index in fitting and is_secondary:
                self._claims.setdefault(index, (len(self._events) - 1, arrival))
            elif index in fitting:
                self._events[-1].append(arrival)
                self._is_free[index] = False
        return True

    def _gathered(self, location: Location, first: int) -> Hypothesis:
        event, start_s = location.event, self._times_s[first]
        longest_s = self._longest_s(first, self._separations_km[self._all.sites[0, first]], False).max()
        origin_s = event.time_s - float(self._all.zeros_s[0])
        near = self._free_between(min(origin_s, start_s), start_s + max(longest_s, _LATEST_PHASE_S), first)
        point = np.array([sphere.point_at(event.place)])
        trial = Trials.of(point, event.depth_km or 0.0, origin_s)
        cell_km = np.array([math.hypot(location.major_km, location.minor_km) / 4])
        anchor = int(np.searchsorted(near, first))
        found, _ = explained(self._all.take(near), self._intervals_s[near], trial, cell_km, anchor, must_hold=False)
        return replace(found, members=near[found.members])

    def _named(self, hypothesis: Hypothesis) -> list[Arrival]:
        """The hypothesis's arrivals, with the detector's guesses replaced by the branches that they fit."""
        named = []
        for index, branch, distance_deg in zip(
            hypothesis.members, hypothesis.branches, hypothesis.distances_deg, strict=True
        ):
            arrival, name = self._arrivals[index], BRANCHES[branch]
            if name in ("P", "S") and distance_deg < _REGIONAL_DEG:
                name += "n" if distance_deg > _CROSSOVER_DEG else "g"
            elif name == "Sg" and distance_deg > _CROSSOVER_DEG:
                name = "Lg"
            named.append(replace(arrival, phase=name) if _is_guess(arrival) else arrival)
        return named


def _family_interval_s(index: int, times_s: Array, sites: Array, sizes: Array) -> float:
    """How often its array hears a family at least as large as this one, judged from the half hour on either side.

    Small families from local sources are common, and the bearings of two of them often cross by chance.
    """
    near = slice(*np.searchsorted(times_s, times_s[index] + np.array([-1800, 1800])))
    rivals = np.count_nonzero((sites[near] == sites[index]) & (sizes[near] >= sizes[index]))
    # A recording may be shorter than that hour.
    watched_s = float(np.clip(np.ptp(times_s[near][sites[near] == sites[index]]), 900, 3600))
    return 3600.0 if rivals == 1 else watched_s / rivals


def _is_chance_crossing(sounds: Sequence[Arrival], rules: EventRules) -> bool:
    """Whether only two arrays have sharp bearings, and their times do not fit the place at which those cross.

    Any two bearings may cross, and a vague third one fits almost anything.
    """
    sharp = [each for each in sounds if (each.backazimuth_error_deg or 0.0) <= _SHARP_BEARING_DEG]
    try:
        return len({each.place for each in sharp}) == 2 and not locate(sharp, rules).is_consistent
    except InputError:
        return False


def _is_overdetermined(arrivals: Sequence[Arrival], location: Location) -> bool:
    """Whether two stations agree on more than the unknowns need, so that the fit is a test."""
    timed = [arrival for arrival in arrivals if location.residuals[arrival.id].time_defining]
    bearings = {arrival.place for arrival in timed if location.residuals[arrival.id].backazimuth_defining}
    paths = {(arrival.place, location.residuals[arrival.id].branch) for arrival in timed}
    return len({arrival.place for arrival in timed}) > 1 and len(paths) + len(bearings) > 4 - location.depth_fixed
