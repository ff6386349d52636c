"""Keep the queue and the catalogue's matches current, in a time that follows the edit and not the project's size."""

from bisect import insort
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from arrayview.core.earth.events import Event
from arrayview.core.monitoring.arrival import REJECTED, UNREVIEWED, Arrival
from arrayview.core.monitoring.bulletin import Match, match_catalogue
from arrayview.core.monitoring.corrected import AnyCorrections
from arrayview.core.types import Progress
from arrayview.gui.engine.arrivals.differences import Difference, few_differences
from arrayview.gui.engine.arrivals.queue import Queue, QueueView, build_queue
from arrayview.gui.engine.turns import in_turns

_MOST_AMENDED = 500


@dataclass(frozen=True)
class QueueRequest:
    """The arrivals under a view. `latest` gives the queue that was made last: it saves time, and changes nothing."""

    arrivals: Sequence[Arrival]
    view: QueueView
    latest: Callable[[], Queue | None] = field(compare=False)

    def run(self, progress: Progress) -> Queue:
        """Filter, sort and count them."""
        old = self.latest()
        if old and old.view == self.view and (few := few_differences(old.arrivals, self.arrivals)) is not None:
            queue = _updated(old, self.arrivals, few)
            if (self.view.code in queue.codes) == (self.view.code in old.codes):
                return queue
        return build_queue(self.arrivals, self.view)


def _updated(old: Queue, arrivals: Sequence[Arrival], differences: list[Difference]) -> Queue:
    """Take each changed arrival out of copies of the queue's lists, and put it in again where it belongs."""
    added = {now.id: place for place, was, now in differences if was is None}
    queue = replace(
        old,
        arrivals=arrivals,
        places=old.places | added if added else old.places,
        is_shown=np.append(old.is_shown, np.zeros(len(added), bool)),
        counts=old.counts.copy(),
    )
    tests, times_s, left = old.view.tests(old.codes), old.times_s, old.left
    by_time, rows = old.by_time, old.rows
    for place, was, now in differences:
        if was:
            by_time = by_time.without(at := queue.index_in(by_time, was))
            times_s = np.delete(times_s, at)
            if queue.is_shown[place]:
                rows = rows.without(queue.index_in(rows, was, queue.order))
            queue.counts[was.array] -= 1
            left -= was.status == UNREVIEWED
        by_time = by_time.inserted(at := queue.index_in(by_time, now), now)
        times_s = np.insert(times_s, at, now.time_s)
        queue.is_shown[place] = all(test(now) for test in tests)
        if queue.is_shown[place]:
            rows = rows.inserted(queue.index_in(rows, now, queue.order), now)
        queue.counts[now.array] += 1
        left += now.status == UNREVIEWED
    return _with_events(replace(queue, by_time=by_time, rows=rows, times_s=times_s, left=left), differences)


class _AmendedEvents(Mapping[str, tuple[Arrival, ...]]):
    """Events of which a few have other members. The rest are not copied."""

    def __init__(self, events: Mapping[str, tuple[Arrival, ...]], changed: dict[str, tuple[Arrival, ...]]) -> None:
        self._first, self._changed = events, changed
        if isinstance(events, _AmendedEvents):
            self._first, self._changed = events._first, events._changed | changed
        if len(self._changed) > _MOST_AMENDED:
            self._first, self._changed = {**self._first, **self._changed}, {}

    def __getitem__(self, event_id: str) -> tuple[Arrival, ...]:
        return self._changed.get(event_id) or self._first[event_id]

    def __iter__(self) -> Iterator[str]:
        return iter(self._first)

    def __len__(self) -> int:
        return len(self._first)


def _with_events(queue: Queue, differences: list[Difference]) -> Queue:
    """With the members of the events that the changed arrivals have left or joined."""
    touched = {each.event_id for _, *both in differences for each in both if each and each.event_id}
    if not touched:
        return queue

    def rank(arrival: Arrival) -> tuple[float, int]:
        return arrival.time_s, queue.places[arrival.id]

    changed_ids, changed, moved = {now.id for _, _, now in differences}, {}, set()
    for event_id in touched:
        before = queue.events.get(event_id, ())
        members = [each for each in before if each.id not in changed_ids]
        members += [now for _, _, now in differences if now.event_id == event_id and now.status != REJECTED]
        if before or members:
            changed[event_id] = tuple(sorted(members, key=rank))
            if [*map(rank, before[:1])] != [*map(rank, changed[event_id][:1])]:
                moved.add(event_id)
    ids = queue.event_ids
    if moved:
        ids = [event_id for event_id in ids if event_id not in moved]
        for event_id in filter(changed.get, moved):
            insort(ids, event_id, key=lambda each: rank((changed.get(each) or queue.events[each])[0]))
    if ids == queue.event_ids:
        return replace(queue, events=_AmendedEvents(queue.events, changed))
    events, numbers = {**queue.events, **changed}, {event_id: number for number, event_id in enumerate(ids, 1)}
    return replace(queue, events={event_id: events[event_id] for event_id in ids}, event_numbers=numbers, event_ids=ids)


class Matches(dict[str, Match]):
    """By arrival id, the catalogue's event and phase that explain it. It remembers what it was made from."""

    arrivals: Sequence[Arrival]
    basis: tuple[tuple[Event, ...], AnyCorrections | None]


@dataclass(frozen=True)
class MatchesRequest:
    """The queue's arrivals against a catalogue. `latest` gives the matches that were made last."""

    queue: Queue
    events: tuple[Event, ...]
    corrections: AnyCorrections | None
    latest: Callable[[], dict[str, Match] | None] = field(compare=False)

    def run(self, progress: Progress) -> Matches:
        """Compare each arrival that has changed with the predicted phases."""
        old, basis, matches = self.latest(), (self.events, self.corrections), Matches()
        arrivals: Sequence[Arrival] = self.queue.by_time
        if isinstance(old, Matches) and old.basis == basis:
            few = few_differences(old.arrivals, self.queue.arrivals)
            if few is not None:
                matches, arrivals = Matches(old), [now for _, _, now in few]
                for arrival in arrivals:
                    matches.pop(arrival.id, None)
        matches.update(match_catalogue(in_turns(arrivals), self.events, progress, self.corrections))
        matches.arrivals, matches.basis = self.queue.arrivals, basis
        return matches
