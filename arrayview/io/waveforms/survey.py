"""Go through the files that a user names, and sort out their waveforms, stations and events."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from arrayview.core.earth.events import Event
from arrayview.core.errors import InputError, listing
from arrayview.core.spans import Window
from arrayview.core.types import Progress
from arrayview.io.events.catalogues import is_catalogue, read_event_file, read_event_files
from arrayview.io.files.listing import File, Kind, walk
from arrayview.io.files.tables import NoHeader
from arrayview.io.stations.book import Entry
from arrayview.io.stations.columns import UnclearColumns
from arrayview.io.stations.reading import read_station_file, read_station_files
from arrayview.io.waveforms import miniseed, wfdisc
from arrayview.io.waveforms.archive_index import ArchiveIndex
from arrayview.io.waveforms.headers import Extent, Headers, NotWaveforms
from arrayview.io.waveforms.naming import with_station_codes
from arrayview.io.waveforms.precision import with_precision_notes
from arrayview.io.waveforms.reading import is_text_waveforms, scan_file
from arrayview.io.waveforms.timeline import Timeline

#: A file with such a name is meant to hold waveforms, so the user is told if it does not. The last are day files.
_WAVEFORM_NAME = re.compile(
    r"\.(m(ini)?seed[23]?|ms[3d]?|seed|sac|gse[12]?|se?gy|su|se?g2|rt130|gcf|wfdisc|qhd|aq|\d{4}\.\d{3})(\.gz|\.z)?$",
    re.IGNORECASE,
)
#: Notes and scripts often lie beside the data. Trying each of ObsPy's formats on them would slow every command.
_DOCUMENT_NAME = re.compile(r"(readme|licen[cs]e)(\.txt)?$|\.(md|rst|tex|bib|html?|py|ipynb|sh|m)$", re.IGNORECASE)
#: Fewer and smaller files than this are scanned as quickly as they are looked up.
_INDEXED_FILES, _INDEXED_BYTES = 20, 20_000_000
#: Waves of an event this long before the data may still arrive in them.
_TRAVEL_S = 3 * 3600.0


@dataclass
class Finds:
    """What a set of files holds.

    `listed` are the events of tables found in folders, which may cover decades. `unclear` are tables that may be
    stations, if only their columns were known. `scanned` holds each waveform file's name and headers until
    `add_scanned` has compared them with one another.
    """

    extents: list[Extent] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    listed: list[Event] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unclear: list[UnclearColumns] = field(default_factory=list)
    scanned: list[tuple[str, Headers]] = field(default_factory=list)

    def add_scanned(self) -> None:
        """Take in the waveform files' headers, with one warning for each note however many files share it."""
        noted: dict[str, list[str]] = defaultdict(list)
        for name, headers in self.scanned:
            for note in headers.notes:
                noted[note].append(name)
        self.warnings += [f"{note}: {_files(names)}." for note, names in noted.items()]
        files = with_station_codes([headers for _, headers in self.scanned], self.entries, self.warnings)
        self.extents += _each_once([extent for headers in files for extent in headers.extents])
        self.entries += with_precision_notes([entry for headers in files for entry in headers.entries])
        self.events += [event for headers in files for event in headers.events]
        self.scanned = []

    def distinct_events(self) -> tuple[Event, ...]:
        """Each SAC file repeats its event, with an origin time that is rounded in its own way."""
        listed = self.listed
        if listed and self.extents:
            timeline = Timeline(self.extents)
            listed = [
                event
                for event in listed
                if abs(event.time_s) < 6e10 and timeline.within(Window(event.time_s, _TRAVEL_S))
            ]
        kept: list[Event] = []
        for event in sorted(self.events + listed, key=lambda event: event.time_s):
            if not any(other.place == event.place and event.time_s - other.time_s < 1 for other in kept[-8:]):
                kept.append(event)
        return tuple(kept)


def survey(
    data: Sequence[str],
    stations: Sequence[str],
    events: Sequence[str],
    columns: Sequence[str] | None,
    progress: Progress,
) -> Finds:
    """Read the station and event files, and the headers of the waveform files.

    A bad file that was named is an error. One that was found in a folder is left out with a warning.
    """
    finds = Finds()
    finds.entries += read_station_files(stations, columns, finds.warnings)
    finds.events += read_event_files(events, finds.warnings)
    files, others = walk(data, finds.warnings), walk([*stations, *events], finds.warnings)
    # A SEED volume that is named for its stations may hold the waveforms too.
    if read_already := {os.path.realpath(f.path) for f in others if f.named and f.kind() is not Kind.SEED_VOLUME}:
        names = {file.path.name for file in others if file.named}
        files = [f for f in files if f.path.name not in names or os.path.realpath(f.path) not in read_already]
    with closing(ArchiveIndex(enabled=_is_worth_indexing(files))) as index:
        for count, file in enumerate(files):
            progress(count / len(files))
            stamp = index.stamp(file)
            if headers := index.get(file, stamp):
                finds.scanned.append((file.name, headers))
                continue
            for inner in _contents(file, finds):
                headers = _try_file(inner, finds, columns, overrule=inner.named and not stations)
                if headers and not inner.member:
                    index.put(file, stamp, headers)
    finds.add_scanned()
    finds.warnings[:] = dict.fromkeys(finds.warnings)
    return finds


def _files(names: Sequence[str]) -> str:
    """Of many files, a few by their names alone."""
    return listing(list(names) if len(names) <= 2 else [*(PurePath(name).name for name in names[:3]), *names[3:]], 3)


def _is_worth_indexing(files: Sequence[File]) -> bool:
    with suppress(InputError):
        return len(files) >= _INDEXED_FILES or sum(file.size() for file in files) >= _INDEXED_BYTES
    return False


def _each_once(extents: list[Extent]) -> list[Extent]:
    """Without the wfdisc rows whose miniSEED files were found themselves, and there have their network codes."""
    if not any(extent.format == wfdisc.FORMAT_OF_MINISEED for extent in extents):
        return extents
    direct = Timeline(extent for extent in extents if extent.format == miniseed.FORMAT)

    def is_repeated(row: Extent) -> bool:
        codes = row.channel_id.upper().split(".")[1::2]
        found = direct.within(Window.between(row.start_s, row.end_s + 1 / row.sampling_rate_hz))
        return any(extent.channel_id.upper().split(".")[1::2] == codes for extent in found)

    return [extent for extent in extents if extent.format != wfdisc.FORMAT_OF_MINISEED or not is_repeated(extent)]


def _contents(file: File, finds: Finds) -> list[File]:
    try:
        return file.contents()
    except InputError as error:
        if file.named:
            raise
        finds.warnings.append(f"{error} It was left out.")
        return []


def _try_file(file: File, finds: Finds, columns: Sequence[str] | None, *, overrule: bool) -> Headers | None:
    """Add what a file holds, and return its headers if they are all that it holds."""
    try:
        return _take(file, finds, columns, overrule)
    except InputError as error:
        if file.named:
            raise
        if isinstance(error, UnclearColumns):
            finds.unclear.append(error)
        elif not isinstance(error, NotWaveforms) or _WAVEFORM_NAME.search(file.name):
            finds.warnings.append(f"{error} It was left out.")
        return None


def _take(file: File, finds: Finds, columns: Sequence[str] | None, overrule: bool) -> Headers | None:
    if not file.size():
        raise NotWaveforms(f"{file.name}: the file is empty.")
    kind = file.kind()
    if kind is Kind.PROJECT:
        raise NotWaveforms(f"{file.name}: a project is opened by itself, not among other files.")
    if kind is Kind.BINARY or (kind is Kind.TEXT and is_text_waveforms(file)):
        return _scan(file, finds)
    if kind is Kind.SEED_VOLUME:
        _take_volume(file, finds)
        return None
    if is_catalogue(file):
        found = finds.listed if kind is Kind.TEXT and not file.named else finds.events
        found += read_event_file(file, finds.warnings)
        return None
    try:
        _take_stations(file, finds, columns, overrule)
    except NoHeader:
        if not file.named and _DOCUMENT_NAME.search(file.name):
            return None
        try:
            _scan(file, finds)
        except NotWaveforms as error:
            if file.named:
                raise InputError(f"{error} If it is a station table, it needs a header line.") from None
            raise
    return None


def _scan(file: File, finds: Finds) -> Headers:
    finds.scanned.append((file.name, headers := scan_file(file)))
    return headers


def _take_stations(file: File, finds: Finds, columns: Sequence[str] | None, overrule: bool) -> None:
    # A named file overrules one that was found, and a file with responses a bare table.
    rank = (1 if file.named else 3) + (file.kind() is Kind.TEXT)
    finds.entries += [replace(entry, rank=rank) for entry in read_station_file(file, columns, overrule=overrule)]


def _take_volume(file: File, finds: Finds) -> None:
    """A SEED volume may lack either its stations or its data, and a fault in the first does not spoil the second."""
    has_data = False
    with suppress(InputError):
        has_data = bool(_scan(file, finds).extents)
    try:
        _take_stations(file, finds, None, overrule=False)
    except InputError as error:
        if not has_data:
            raise
        finds.warnings.append(f"{error} Its waveforms are used without its station headers.")
