"""Fetch an array's stations, events and waveforms, and save them as ordinary files."""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from pathlib import Path

import numpy as np

from arrayview.core.earth.events import Event
from arrayview.core.earth.phases import predict
from arrayview.core.errors import InputError, at_most, listing
from arrayview.core.geometry import Geometry
from arrayview.core.sizes import check_size
from arrayview.core.spans import Window
from arrayview.core.times import format_iso, format_time
from arrayview.core.types import Progress, no_progress
from arrayview.io.bulletins.event_xml import parse_event_xml
from arrayview.io.events.catalogues import catalogue_events
from arrayview.io.files.guard import atomic
from arrayview.io.files.listing import File, PathLike
from arrayview.io.files.obspy_access import obspy_guard, refuse_entities
from arrayview.io.services.fdsn.client import OffLimits, Refused, RetryPolicy, ServiceError, TooMuch, query
from arrayview.io.services.fdsn.request import FetchRequest
from arrayview.io.stations.book import Entry
from arrayview.io.stations.inventories import inventory_entries
from arrayview.io.waveforms.headers import Extent
from arrayview.io.waveforms.miniseed_records import whole_records
from arrayview.io.waveforms.reading import scan_file
from arrayview.io.waveforms.timeline import Timeline

#: A station's waveforms are asked for in parts no longer than this, which are halved if the service wants.
_PART_S = 6 * 3600.0
_MOST_HALVINGS = 6
_FAILURES_IN_A_ROW = 3
_EVENT_WITHIN_S = 120.0
_TRAVEL_S = 3600.0


@dataclass(frozen=True)
class Fetched:
    """`warnings` name what is missing. The folder opens like any other."""

    folder: Path
    files: tuple[Path, ...]
    window: Window
    channels: tuple[str, ...]
    event: Event | None
    warnings: tuple[str, ...]


def fetch(
    request: FetchRequest, folder: PathLike, progress: Progress = no_progress, retry: RetryPolicy | None = None
) -> Fetched:
    """`progress` is called several times a second, and cancels by raising.

    Each file appears whole and none is written over, so what has arrived before a cancel or a failure is kept.
    """
    request.check()
    job = _Job(request, Path(folder), progress, retry or RetryPolicy())
    try:
        job.folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be created: {error.strerror}.") from error
    event, catalogue = (None, b"") if request.start_s is not None else job.find_event()
    if event:
        inventory, entries = job.stations(Window(event.time_s, _TRAVEL_S + request.length_s))
        window = Window(_first_arrival_s(event, entries) - request.lead_s, request.length_s)
    else:
        window = Window(request.start_s or 0.0, request.length_s)
        inventory, entries = job.stations(window)
        catalogue = job.events_before(window)
    stem = _stamp(window.start_s)
    job.save(f"stations.{stem}.xml", inventory)
    if catalogue:
        job.save(f"events.{stem}.xml", catalogue)
    channels = job.waveforms(entries, window)
    progress(1.0)
    return Fetched(job.folder, tuple(job.files), window, channels, event, tuple(at_most(job.warnings)))


@dataclass
class _Job:
    request: FetchRequest
    folder: Path
    progress: Progress
    retry: RetryPolicy
    done: float = 0.0
    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    off_limits: dict[str, str] = field(default_factory=dict)

    def _poll(self) -> None:
        self.progress(self.done)

    def _query(self, service: str, kind: str, parameters: dict[str, str], is_whole: Callable[[bytes], bool]) -> bytes:
        if service in self.off_limits:
            raise OffLimits(self.off_limits[service])
        try:
            return query(service, kind, parameters, self.retry, self._poll, is_whole)
        except OffLimits as error:
            self.off_limits[service] = str(error)
            raise

    def _xml(self, service: str, kind: str, parameters: dict[str, str]) -> bytes:
        body = self._query(service, kind, parameters, _is_whole_xml)
        refuse_entities(service, body)
        return body

    def _events(self, parameters: dict[str, str]) -> tuple[list[Event], bytes]:
        """Most data centres have no event service. The spare one then takes its place in the request."""
        service, spare = self.request.event_service, self.request.spare_event_service
        try:
            body = self._xml(service, "event", parameters)
        except OffLimits:
            raise
        except ServiceError as error:
            if spare in ("", service):
                raise
            self.warnings.append(f"{error} So {spare} was asked for events.")
            self.request = replace(self.request, event_service=spare)
            return self._events(parameters)
        return (catalogue_events(parse_event_xml(service, body), self.warnings) if body else []), body

    def find_event(self) -> tuple[Event, bytes]:
        """The event of the request's id, or the largest near its time, and the QuakeML that holds it."""
        if (time_s := self.request.event_time_s) is None:
            asked, parameters = f"with the id {self.request.event_id}", {"eventid": self.request.event_id}
        else:
            near = Window(time_s - _EVENT_WITHIN_S, 2 * _EVENT_WITHIN_S)
            asked, parameters = f"from {near}", _times(near)
        events, body = self._events(parameters)
        if not events:
            raise InputError(f"{self.request.event_service}: it knows no event {asked}. Try another event service.")
        return max(events, key=lambda event: event.magnitude or 0), body

    def events_before(self, window: Window) -> bytes:
        if not self.request.event_service:
            return b""
        times = _times(Window.between(window.start_s - _TRAVEL_S, window.end_s))
        try:
            return self._events(times | {"minmagnitude": f"{self.request.min_magnitude:g}"})[1]
        except InputError as error:
            self.warnings.append(f"No events were fetched. {error}")
            return b""

    def stations(self, window: Window) -> tuple[bytes, list[Entry]]:
        import obspy

        request = self.request
        codes = {"network": request.network, "station": request.stations, "location": request.locations}
        parameters = codes | {"channel": request.channels} | _times(window)
        try:
            body = self._xml(request.service, "station", parameters | {"level": "response"})
        except TooMuch:
            self.warnings.append("The full responses were too much for the service, so only the gains were fetched.")
            body = self._xml(request.service, "station", parameters | {"level": "channel"})
        with obspy_guard(request.service, "read as StationXML"):
            inventory = obspy.read_inventory(io.BytesIO(body), format="STATIONXML") if body else []
            entries = [entry for entry in inventory_entries(inventory, request.service) if entry.channel]
        if not entries:
            wanted = ".".join((*codes.values(), request.channels))
            raise InputError(f"{request.service}: it has no channel {wanted} from {window}.")
        check_size(len(set(map(_channel_id, entries))), 0)
        return body, entries

    def waveforms(self, entries: Sequence[Entry], window: Window) -> tuple[str, ...]:
        """The ids of the channels that came."""
        stations: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        for entry in entries:
            stations[entry.network, entry.site.code].append(entry)
        edges_s = np.linspace(window.start_s, window.end_s, int(np.ceil(window.length_s / _PART_S)) + 1).tolist()
        parts = [(key, Window.between(*pair)) for pair in pairwise(edges_s) for key in stations]
        extents: list[Extent] = []
        failures = 0
        for index, ((network, station), part) in enumerate(parts):
            self.done = 0.05 + 0.95 * index / len(parts)
            codes = {"network": network, "station": station, "location": self.request.locations}
            blocks: list[bytes] = []
            latest = len(self.warnings)
            try:
                self._records(codes | {"channel": self.request.channels}, part, blocks)
                failures = 0
            except ServiceError as error:
                self.warnings.append(f"{network}.{station}: {error}")
                blocks.append(whole_records(error.received))
                failures = 0 if isinstance(error, Refused) or error.received else failures + 1
            if records := b"".join(blocks):
                extents += self._scanned(self.save(f"{network}.{station}.{_stamp(part.start_s)}.mseed", records))
            if self.request.service in self.off_limits:
                # In front, where neither the count of warnings nor the error below cuts it off.
                rest = " The rest was not asked for." if index < len(parts) - 1 else ""
                self.warnings.insert(0, self.warnings.pop(latest) + rest)
                break
            if failures >= _FAILURES_IN_A_ROW and index < len(parts) - 1:
                self.warnings.insert(0, "The service keeps failing, so the rest was not asked for.")
                break
        if not extents:
            raise InputError(
                " ".join([f"{self.request.service}: no waveforms came from {window}.", *self.warnings[:2]])
            )
        timeline = Timeline(extents)
        self.warnings[:0] = _shortfalls(timeline, set(map(_channel_id, entries)), window)
        return tuple(timeline.ids)

    def _records(self, codes: dict[str, str], window: Window, blocks: list[bytes], halvings: int = 0) -> None:
        try:
            blocks.append(self._query(self.request.service, "dataselect", codes | _times(window), _is_miniseed))
        except TooMuch:
            if halvings == _MOST_HALVINGS:
                raise
            for start_s in (window.start_s, window.middle_s):
                self._records(codes, Window(start_s, window.length_s / 2), blocks, halvings + 1)

    def _scanned(self, path: Path) -> list[Extent]:
        try:
            return scan_file(File(path, named=True)).extents
        except InputError as error:
            self.warnings.append(str(error))
            return []

    def save(self, name: str, content: bytes) -> Path:
        # The codes in a name come from the service.
        first = self.folder / re.sub(r"[^\w.-]", "_", name, flags=re.ASCII).lstrip(".")[-120:]
        paths = (first if number == 1 else first.with_stem(f"{first.stem}-{number}") for number in count(1))
        path = next(path for path in paths if not path.exists() or File(path, named=True).read_bytes() == content)
        with atomic(path) as scratch:
            scratch.write_bytes(content)
        self.files.append(path)
        return path


def _shortfalls(timeline: Timeline, wanted: set[str], window: Window) -> list[str]:
    shares = {name: float(timeline.coverage(name, window, 1)[0]) for name in timeline.ids}
    short = [f"{name} ({share:.0%})" for name, share in shares.items() if share < 0.99]
    missing = sorted(wanted - set(shares))
    warnings = [f"No waveforms came for {listing(missing, 100)}."] if missing else []
    return warnings + ([f"Only part of the time came for {listing(short, 100)}."] if short else [])


def _first_arrival_s(event: Event, entries: Sequence[Entry]) -> float:
    reference = Geometry.of(list({entry.site for entry in entries})).reference
    phases = predict(event, reference).phases if reference else ()
    return round(min((phase.time_s for phase in phases), default=event.time_s))


def _channel_id(entry: Entry) -> str:
    return f"{entry.network}.{entry.site.code}.{entry.location}.{entry.channel}"


def _times(window: Window) -> dict[str, str]:
    return {"starttime": format_iso(window.start_s)[:-1], "endtime": format_iso(window.end_s)[:-1]}


def _stamp(time_s: float) -> str:
    return re.sub("[-:]", "", format_time(time_s, 0)).replace(" ", "T")


def _is_whole_xml(body: bytes) -> bool:
    return not body or re.search(rb"(FDSNStationXML|quakeml)\s*/?>\s*$", body[-200:]) is not None


def _is_miniseed(body: bytes) -> bool:
    return len(whole_records(body)) == len(body)
