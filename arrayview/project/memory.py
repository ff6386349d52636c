"""The records of an open project, as they are held in memory."""

import json
import threading
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

from arrayview.core.chunked import Chunked
from arrayview.core.monitoring.arrival import Arrival
from arrayview.project.database import explained
from arrayview.project.records import Record, Setting
from arrayview.project.rows import Changes, Key, from_json, key_of

R = TypeVar("R", bound=Record)

#: With more changed arrivals than this, it is as quick to list them all afresh.
_FEW = 200


class HeldRecords:
    """Records by kind and id, which any thread may read. `Project` adds the file, the edits and their undo."""

    def __init__(self) -> None:
        self._records: dict[type, dict[str, Any]] = {}
        self._listed: dict[type, tuple[Any, ...]] = {}
        self._listing = threading.Lock()
        #: What `all` gives for arrivals, in a form that an edit of a few renews without a pass over the others.
        self.arrivals = Chunked[Arrival]()
        self._places: dict[str, int] = {}

    def all(self, kind: type[R]) -> tuple[R, ...]:
        """The records of one kind. The very same tuple comes back until one of them changes."""
        with self._listing:
            if kind not in self._listed:
                self._listed[kind] = tuple(self._records.get(kind, {}).values())
            return self._listed[kind]

    def get(self, kind: type[R], record_id: str) -> R | None:
        """The record of this kind and id, if there is one."""
        return self._records.get(kind, {}).get(record_id)

    def setting(self, name: str, default: Any = None) -> Any:
        """The value of a setting, or `default` if the project has none of this name."""
        record = self.get(Setting, name)
        return default if record is None else record.value

    def _changes(self, put: Iterable[Record], remove: Iterable[Record]) -> Changes:
        """Those that make a difference. A setting's value takes the form that it has when it is read back."""
        changes: dict[Key, Record | None] = dict.fromkeys(map(key_of, remove))
        for record in put:
            if isinstance(record, Setting):
                with explained(f"The setting '{record.id}'", "written"):
                    changes[key_of(record)] = replace(record, value=from_json(json.dumps(record.value)))
            else:
                changes[key_of(record)] = record
        return {key: record for key, record in changes.items() if self.get(*key) != record}

    def _change_in_memory(self, changes: Changes) -> None:
        # Another thread's `all` sees the records either before or after, and waits only for the last few lines.
        put, removed = defaultdict[type, dict[str, Record]](dict), []
        for key, record in changes.items():
            if record is None:
                removed.append(key)
            else:
                put[key[0]][key[1]] = record
        kinds = {*put, *(kind for kind, _ in removed)}
        with self._listing:
            for kind, record_id in removed:
                self._records.get(kind, {}).pop(record_id, None)
            for kind in kinds:
                self._records.setdefault(kind, {}).update(put[kind])
                self._listed.pop(kind, None)
        if any(kind is Arrival for kind, _ in removed) or len(put[Arrival]) > _FEW:
            self.arrivals = Chunked(self._records[Arrival].values())
            # Unlike `dict(zip(…))`, a loop lets the window's thread run meanwhile.
            self._places = {arrival_id: place for place, arrival_id in enumerate(self._records[Arrival])}
            return
        arrivals = self.arrivals
        for arrival_id in put[Arrival]:
            place, arrival = self._places.setdefault(arrival_id, len(arrivals)), self._records[Arrival][arrival_id]
            arrivals = arrivals.replaced(place, arrival) if place < len(arrivals) else arrivals.inserted(place, arrival)
        self.arrivals = arrivals
