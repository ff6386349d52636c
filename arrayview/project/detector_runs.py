"""Put a detector's run into a project, around the work that an analyst has done.

Every state that reaches the file is whole, so a run needs no tidying up, however it stops. Where the project has no
earlier detections, each chunk's detections are stored at once, with their events. Where it has, the new ones wait
until the run is complete, and then replace the old in one transaction. Arrays are searched one after another, so
the events that join several of them are formed in that last step.
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from arrayview.analysis.search_parts import SearchedPart
from arrayview.analysis.searched import Basis, Searched
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.detector import DetectionChunk
from arrayview.core.monitoring.recipe import Recipe
from arrayview.core.monitoring.records import ArrayRecord, EventRecord
from arrayview.core.monitoring.subarrays import associate_arrays
from arrayview.core.spans import Window
from arrayview.io.waveforms.arrays import all_corrections, settled
from arrayview.project.arrays import rename_array
from arrayview.project.changes import RUN_LABEL
from arrayview.project.corrections import CORRECTIONS, corrections_of, stored_corrections
from arrayview.project.project import Project
from arrayview.project.records import Record, Setting
from arrayview.project.regrouping import (
    as_detected,
    for_association,
    is_found_again,
    linked_to,
    regrouped,
    with_earlier_arrival_ids,
    with_earlier_ids,
)
from arrayview.project.searched import searched_at, searched_setting
from arrayview.project.stretches import Standing, Stretch

#: No event's arrivals lie further apart than this.
_EVENT_S = 3600.0


@contextmanager
def project_for_run(path: Path | None) -> Iterator[Project]:
    """The project of this name, or one in memory. If it is made for a run that then fails at once, it is removed."""
    is_new = path is not None and not path.exists()
    project = Project.named(path) if path else Project.scratch()
    try:
        with closing(project):
            yield project
    except BaseException:
        if path and is_new and not project.all(Arrival):
            with suppress(OSError):
                path.resolve().unlink()
        raise


class DetectorRun:
    """`add` a run's chunks in order, and `finish` it only if it is complete. It is one step of undo.

    `added` holds the ids of the detections that have been stored. `skipped` counts those that were left out because
    an arrival with an analyst's input stands in their place. Unless it `stores_early`, all detections wait for
    `finish`, which saves forming their events twice where nobody looks at the project meanwhile.
    """

    def __init__(self, project: Project, *, is_undoable: bool = True, stores_early: bool = True) -> None:
        project.require_writable()
        self._project, self._is_undoable, self._stores_early = project, is_undoable, stores_early
        self._stretches: dict[tuple[str, float], Stretch] = {}
        self._settings: dict[str, Setting] = {}
        self._arrays: dict[str, ArrayRecord] = {}
        self.added: set[str] = set()
        self.skipped = 0

    @property
    def waiting(self) -> int:
        """How many detections wait for `finish`. They are dropped if the run stops before that."""
        return sum(len(stretch.waiting) for stretch in self._stretches.values())

    def adopt(self, setting: Setting) -> None:
        """Make the run's recipe or corrections the project's. They would move earlier events, so then they wait too."""
        self._settings[setting.id] = setting
        if not self._project.all(Arrival):
            self._project.edit(RUN_LABEL, [setting], group=self)

    def expect(self, arrays: Iterable[ArrayRecord]) -> None:
        """Name the arrays that will be searched, as `settled` gave them. They are stored with the detections.

        One that has been given another code is renamed at once, with the arrivals that it has.
        """
        for array in arrays:
            if (kept := self._project.get(ArrayRecord, array.id)) and kept.code != array.code:
                rename_array(self._project, kept.code, array.code)
            self._arrays[array.id] = array

    def add(self, chunk: DetectionChunk, recipe: Recipe, array: ArrayRecord, basis: Basis | None = None) -> None:
        """Take an array's next chunk. All chunks of one recording have searched from the same start.

        With the `basis` of its pass, the time is remembered as searched when the run finishes.
        """
        if stretch := self._stretches.get((array.id, chunk.searched.start_s)):
            start_s = stretch.searched.end_s
        else:
            start_s = chunk.searched.start_s
            kept = self._arrays.get(array.id) or settled(self._all_arrays(), [array])[0]
            self._arrays[kept.id] = kept
            stretch = self._stretches[array.id, start_s] = Stretch(recipe, kept, chunk.searched, basis)
        near = self._near(Window(start_s, max(chunk.searched.end_s - start_s, 1e-3)))
        found = stretch.stamped(chunk.arrivals)
        # They wait until they are stored, so that `finish` still has them if that fails.
        stretch.searched = chunk.searched
        stretch.waiting += found
        has_earlier = any(arrival.recipe and arrival.id not in self.added for arrival in stretch.own(near))
        if has_earlier or not (found and self._stores_early):
            return
        protected = self._protected_events(near)
        taken = Standing(self._reviewed(stretch.own(near), protected))
        new, left_out = list[Arrival](), list[Arrival]()
        for detection in found:
            (left_out if stretch.repeats(detection, taken) else new).append(detection)
        recent = self._in_open_events(stretch.stored, start_s - _EVENT_S)
        associated = self._associated(recent, new, recipe, protected)
        self._project.edit(RUN_LABEL, [stretch.recipe_setting, *self._arrays_to_store(), *associated], group=self)
        del stretch.waiting[-len(found) :]
        stretch.stored += new
        stretch.left_out += left_out
        self.added.update(detection.id for detection in new)
        self.skipped += len(left_out)

    def add_part(self, part: SearchedPart) -> None:
        """Store a part at once, in place of the untouched detections of its time, and form the events about it afresh.

        A detection that is found again keeps its id, so an analyst who is looking at it does not lose it.
        """
        kept = self._arrays.get(part.array.id) or self._project.get(ArrayRecord, part.array.id)
        if kept is None or set(kept.channels).isdisjoint(part.array.channels):
            kept = settled(self._all_arrays(), [part.array])[0]
        array = self._arrays[kept.id] = replace(part.array, id=kept.id, code=kept.code, parent=kept.parent)
        stretch = Stretch(part.recipe, settled([kept], [array])[0], part.span, part.basis, waiting=list(part.arrivals))
        sta_s, near = part.recipe.averages.sta_s, self._near(part.span)
        protected, own = self._protected_events(near), stretch.own(near)
        reviewed = {arrival.id: arrival for arrival in self._reviewed(own, protected)}
        earlier = [arrival for arrival in own if arrival.recipe and arrival.id not in reviewed]
        outdated = [arrival for arrival in earlier if part.span.holds(arrival.time_s)]
        beside = [arrival for arrival in earlier if not part.span.holds(arrival.time_s)]
        found = [each for each in stretch.stamped(part.arrivals) if not is_found_again(each, beside, sta_s / 4)]
        judged = Standing(list(reviewed.values()))
        new = with_earlier_arrival_ids([each for each in found if not stretch.repeats(each, judged)], outdated, sta_s)
        formed: list[Arrival] = []
        if new or outdated:
            gone = {arrival.id for arrival in outdated}
            around = [as_detected(arrival) for arrival in near if arrival.recipe and arrival.id not in gone]
            around += stretch.stand_ins(reviewed.values())
            formed = with_earlier_ids(self._associated(around, new, part.recipe, protected), outdated, near, 3 * sta_s)
            formed = linked_to(formed, near, part.span.padded(_EVENT_S / 3))
        records: list[Record] = [stretch.recipe_setting, *self._arrays_to_store(), *self._searched_settings([stretch])]
        self._store([*records, *formed], outdated)
        self.added.update(detection.id for detection in new)
        self.skipped += len(found) - len(new)

    def finish(self) -> None:
        """Replace the untouched detections of earlier runs, in all the time that was searched, by those of this one.

        An event that is found again keeps its id.
        """
        put: list[Record] = [*self._settings.values(), *self._arrays_to_store()]
        remove: list[Arrival] = []
        added, skipped = set[str](), 0
        for together in _simultaneous(self._stretches.values()):
            span = Window.between(together[0].searched.start_s, max(each.searched.end_s for each in together))
            near = self._near(span)
            protected = self._protected_events(near)
            stored, new, outdated = list[Arrival](), list[Arrival](), list[Arrival]()
            for stretch in together:
                replacement = self._replacement(stretch, stretch.own(near), protected)
                stored += stretch.stored + replacement.loose + stretch.stand_ins(self._reviewed(stretch.own(near), ()))
                new += replacement.new
                outdated += replacement.outdated
                skipped += replacement.skipped
                put.append(stretch.recipe_setting)
            stored += _of_other_arrays(near, span, {stretch.array.code for stretch in together})
            formed = self._associated(stored, new, together[0].recipe, protected)
            same_onset_s = 3 * max(stretch.recipe.averages.sta_s for stretch in together)
            put += with_earlier_ids(formed, outdated, near, same_onset_s)
            remove += outdated
            added.update(detection.id for detection in new)
        self._store([*put, *self._searched_settings(self._stretches.values())], remove)
        self._stretches.clear()
        self.added |= added
        self.skipped += skipped

    def store_amplitudes(self, measured: Iterable[Arrival]) -> None:
        """Keep the amplitudes that were read for the magnitudes of this run's events. Reviewed events keep theirs."""
        protected = self._protected_events(self._project.all(Arrival))
        own = [each for each in measured if each.id in self.added or each.event_id not in protected]
        self._store(own)

    def _store(self, put: Iterable[Record], remove: Iterable[Record] = ()) -> None:
        if self._is_undoable:
            self._project.edit(RUN_LABEL, put, remove, group=self)
        else:
            self._project.store_unattended(put, remove)

    def _searched_settings(self, stretches: Iterable[Stretch]) -> list[Setting]:
        searched: dict[ArrayRecord, Searched] = {}
        for each in stretches:
            if each.basis:
                before = searched.get(each.array) or searched_at(self._project, each.array)
                codas = each.basis.dependence.codas([*each.stored, *each.waiting], each.recipe)
                searched[each.array] = before.after(each.basis, each.searched, codas)
        return [searched_setting(array, own) for array, own in searched.items()]

    def _replacement(self, stretch: Stretch, near: list[Arrival], protected: Collection[str]) -> "_Replacement":
        reviewed = self._reviewed(near, protected)
        earlier = [arrival for arrival in near if arrival.recipe and arrival.id not in self.added]
        # Of an event that reaches beyond the searched time, the new run has seen only a part.
        cut = {arrival.event_id for arrival in earlier if not self._has_searched(arrival)} - {None}
        staying = [*reviewed, *(arrival for arrival in earlier if arrival.event_id in cut)]
        staying_ids = {arrival.id for arrival in staying}
        kept, judged = Standing(staying), Standing(reviewed)
        inside = [arrival for arrival in earlier if stretch.searched.holds(arrival.time_s)]
        return _Replacement(
            new=[detection for detection in stretch.waiting if not stretch.repeats(detection, kept)],
            outdated=[arrival for arrival in inside if arrival.id not in staying_ids],
            loose=[arrival for arrival in inside if arrival.is_touched and not (arrival.event_id or arrival.automatic)],
            skipped=sum(stretch.repeats(detection, judged) for detection in stretch.waiting),
        )

    def _all_arrays(self) -> list[ArrayRecord]:
        return list(({array.id: array for array in self._project.all(ArrayRecord)} | self._arrays).values())

    def _arrays_to_store(self) -> list[ArrayRecord]:
        """An array that the project has may have been edited meanwhile, so only its channels are brought up to date."""
        return [
            settled([kept], [replace(array, code=kept.code)])[0]
            if (kept := self._project.get(ArrayRecord, array.id))
            else array
            for array in self._arrays.values()
        ]

    def _has_searched(self, arrival: Arrival) -> bool:
        own = (stretch for stretch in self._stretches.values() if stretch.array.code == arrival.array)
        return any(stretch.searched.holds(arrival.time_s) for stretch in own)

    def _near(self, span: Window) -> list[Arrival]:
        """The arrivals of all arrays in and around a span."""
        first_s, last_s = span.start_s - _EVENT_S, span.end_s + _EVENT_S
        return [arrival for arrival in self._project.all(Arrival) if first_s <= arrival.time_s <= last_s]

    def _protected_events(self, arrivals: Iterable[Arrival]) -> set[str]:
        """The events with an analyst's input: a record, or an arrival that was edited, brought in or taken out."""
        events: set[str | None] = {record.id for record in self._project.all(EventRecord)}
        for arrival in arrivals:
            if arrival.is_touched or not arrival.recipe:
                events |= {arrival.event_id, arrival.automatic.get("event_id")}
        return {event_id for event_id in events if event_id}

    def _reviewed(self, arrivals: Iterable[Arrival], protected: Collection[str]) -> list[Arrival]:
        """What a person has touched outside this run, and the rest of those events, whose locations rest on it."""
        return [a for a in arrivals if (a.is_touched or a.event_id in protected) and a.id not in self.added]

    def _in_open_events(self, stored: list[Arrival], since_s: float) -> list[Arrival]:
        """The stored detections that later ones could still join. An event is never taken in part."""
        current = [
            now for detection in stored if detection.time_s >= since_s - _EVENT_S and (now := self._now(detection))
        ]
        closed = {arrival.event_id for arrival in current if arrival.time_s < since_s} - {None}
        still_open = {a.id for a in current if a.time_s >= since_s and a.event_id not in closed}
        return [detection for detection in stored if detection.id in still_open]

    def _now(self, detection: Arrival) -> Arrival | None:
        return self._project.get(Arrival, detection.id)

    def _associated(
        self, stored: list[Arrival], new: list[Arrival], recipe: Recipe, protected: Collection[str]
    ) -> list[Arrival]:
        """Stored and new detections with their events. What an analyst has deleted or regrouped stays out of it."""
        pairs = [(detection, detection) for detection in new] + [
            (detection, now)
            for detection in stored
            if (now := self._now(detection)) and "event_id" not in now.automatic
        ]
        adopted, arrays = self._settings.get(CORRECTIONS), self._all_arrays()
        shared = stored_corrections(adopted.value) if adopted else corrections_of(self._project)
        detections = (for_association(*pair) for pair in pairs)
        found = associate_arrays(detections, recipe.events, all_corrections(arrays, shared), arrays)
        return regrouped(found, {now.id: now for _, now in pairs}, protected)


@dataclass(frozen=True)
class _Replacement:
    """What a complete run does at one array: the detections that come and go, and how many an analyst's kept out.

    `loose` are those that were accepted as they are in a run that stopped before it came to the rest of their event.
    """

    new: list[Arrival]
    outdated: list[Arrival]
    loose: list[Arrival]
    skipped: int


def _simultaneous(stretches: Iterable[Stretch]) -> list[list[Stretch]]:
    """The recordings in groups that could hold one event. Those of one array alone are never grouped."""
    groups: list[list[Stretch]] = []
    for stretch in sorted(stretches, key=lambda each: each.searched.start_s):
        others = [each for each in groups[-1] if each.array.id != stretch.array.id] if groups else []
        if any(stretch.searched.start_s <= each.searched.end_s + _EVENT_S for each in others):
            groups[-1].append(stretch)
        else:
            groups.append([stretch])
    return groups


def _of_other_arrays(near: Iterable[Arrival], span: Window, searched_codes: Collection[str]) -> list[Arrival]:
    """What earlier runs detected in this time at other arrays, without its events, to be associated afresh."""
    others = [arrival for arrival in near if arrival.recipe and arrival.array not in searched_codes]
    event_ids = {arrival.event_id for arrival in others if span.holds(arrival.time_s)} - {None}
    return [as_detected(arrival) for arrival in others if span.holds(arrival.time_s) or arrival.event_id in event_ids]
