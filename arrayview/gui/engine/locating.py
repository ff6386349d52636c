"""The event in hand: which one it is, and the request that locates it."""

from dataclasses import dataclass

from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.bulletin import Bulletin, BulletinEvent, compile_bulletin, recorded_event
from arrayview.core.monitoring.corrected import AnyCorrections
from arrayview.core.monitoring.recipe import EventRules
from arrayview.core.monitoring.records import EventRecord
from arrayview.core.spans import Window
from arrayview.core.types import Progress
from arrayview.gui.engine.arrivals.queue import Queue
from arrayview.gui.engine.recipes import event_rules
from arrayview.gui.engine.state import State
from arrayview.io.waveforms.arrays import all_corrections
from arrayview.project.corrections import CORRECTIONS, stored_corrections

#: An event stays in hand while the selected arrival has none, and lies this near before and after its first.
_BEFORE_S, _AFTER_S = 900.0, 3600.0


def event_in_hand(state: State, queue: Queue) -> str | None:
    """The id of the selected arrival's event.

    For an arrival without one it is the event that was selected last, if the arrival could still be a phase of it. The
    analyst can thus look for later phases and add them without losing sight of the origin.
    """
    members = queue.events.get(state.event_id or "")
    if not members or state.arrival is None:
        return None
    is_near = Window(members[0].time_s - _BEFORE_S, _BEFORE_S + _AFTER_S).holds(state.arrival.time_s)
    return state.event_id if is_near or state.arrival.event_id == state.event_id else None


def network_corrections(state: State) -> AnyCorrections | None:
    """The corrections that events are located with. They are the same whichever array is in view."""
    return all_corrections(state.arrays, stored_corrections(state.stored.get(CORRECTIONS)))


def bulletin_in(state: State, progress: Progress, *, accepted_only: bool = False) -> Bulletin:
    """The state's arrivals with all of their events located. It takes long, so it is for a worker."""
    records, corrections = {record.id: record for record in state.event_records}, network_corrections(state)
    return compile_bulletin(
        state.arrivals, event_rules(state), records, progress, corrections, state.arrays, accepted_only=accepted_only
    )


def record_of(state: State, event_id: str) -> EventRecord:
    """What has been said about an event, or the default record."""
    return next((record for record in state.event_records if record.id == event_id), EventRecord(id=event_id))


@dataclass(frozen=True)
class LocationRequest:
    """One event's location and magnitudes from its arrivals."""

    record: EventRecord
    members: tuple[Arrival, ...]
    rules: EventRules
    corrections: AnyCorrections | None

    def run(self, progress: Progress) -> BulletinEvent:
        """Locate it, or say why it cannot be located."""
        return recorded_event(self.record, self.members, self.rules, self.corrections)


def location_request(state: State, queue: Queue) -> LocationRequest | None:
    """For the event in hand, if there is one."""
    if (event_id := event_in_hand(state, queue)) is None:
        return None
    record = record_of(state, event_id)
    return LocationRequest(record, queue.events[event_id], event_rules(state), network_corrections(state))
