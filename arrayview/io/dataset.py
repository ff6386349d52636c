"""Everything that a set of files offers, indexed by their headers. Recordings are loaded from it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from arrayview.core.earth.events import Event
from arrayview.core.errors import InputError, listing
from arrayview.core.recording import Recording
from arrayview.core.signal.gridding import Piece, choose_grid, common_rate_hz
from arrayview.core.spans import Window
from arrayview.core.types import Progress, no_progress
from arrayview.io.assembly import assemble, check_size, locate
from arrayview.io.catalogues import read_event_file, read_event_files
from arrayview.io.files import File, Kind, walk
from arrayview.io.selection import Selection, channel_code
from arrayview.io.station_book import Entry, StationBook
from arrayview.io.stations import inventory_entries, read_station_file, read_station_files
from arrayview.io.tables import NoHeader
from arrayview.io.waveforms import Extent, NotWaveforms, header_entries, read_pieces, scan_file, stream_pieces

#: A pause in all channels longer than this parts one recording from the next.
PAUSE_S = 900.0
_WAVEFORM_SUFFIXES = (".mseed", ".miniseed", ".ms", ".seed", ".sac", ".gse", ".segy", ".sgy", ".wfdisc")


@dataclass(frozen=True)
class Sources:
    """The paths a user named. `columns` names those of station tables that have no header."""

    data: tuple[str, ...] = ()
    stations: tuple[str, ...] = ()
    events: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()

    def to_json(self) -> dict[str, list[str]]:
        return {name: list(values) for name, values in vars(self).items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Sequence[str]]) -> "Sources":
        return cls(*(tuple(stored.get(name, ())) for name in ("data", "stations", "events", "columns")))

    def with_paths(self, change: Callable[[str], str]) -> "Sources":
        data, stations, events = (tuple(map(change, paths)) for paths in (self.data, self.stations, self.events))
        return Sources(data, stations, events, self.columns)

    def absolute(self) -> "Sources":
        return self.with_paths(lambda path: str(Path(path).resolve()))

    def joined(self, other: "Sources") -> "Sources":
        """With the paths of both, each once."""
        return Sources(
            tuple(dict.fromkeys(self.data + other.data)),
            tuple(dict.fromkeys(self.stations + other.stations)),
            tuple(dict.fromkeys(self.events + other.events)),
            other.columns or self.columns,
        )


@dataclass(frozen=True, eq=False)
class Dataset:
    sources: Sources
    extents: tuple[Extent, ...]
    book: StationBook
    events: tuple[Event, ...]
    warnings: tuple[str, ...]

    def channel_codes(self) -> list[str]:
        """The kinds of channel, such as BHZ, the most frequent first."""
        counts = Counter(map(channel_code, {extent.channel_id for extent in self.extents}))
        return sorted(counts, key=lambda code: (-counts[code], code))

    def stretches(self, selection: Selection) -> list[Window]:
        """The separate recordings in the files, such as one for each event."""
        ids = set(selection.choose({extent.channel_id for extent in self.require_waveforms()}, []))
        spans: list[list[float]] = []
        for extent in sorted((e for e in self.extents if e.channel_id in ids), key=lambda e: e.start_s):
            end_s = extent.end_s + 1 / extent.sampling_rate_hz
            if spans and extent.start_s - spans[-1][1] <= PAUSE_S:
                spans[-1][1] = max(spans[-1][1], end_s)
            else:
                spans.append([extent.start_s, end_s])
        return [Window.between(start_s, end_s) for start_s, end_s in spans]

    def stretch_at(self, selection: Selection, time_s: float) -> Window:
        """The recording that holds a time, or else the nearest one."""
        return min(self.stretches(selection), key=lambda span: max(span.start_s - time_s, time_s - span.end_s))

    def load(
        self,
        selection: Selection,
        window: Window | None = None,
        margin_s: float = 0.0,
        progress: Progress = no_progress,
    ) -> Recording:
        """The samples of a window and a margin around it; without a window, the first recording."""
        warnings = list(self.warnings)
        within = self._within(selection, window, margin_s, warnings)
        entries = self.entries(selection, within, warnings)
        check_size(
            len(entries),
            within.length_s * common_rate_hz([e.sampling_rate_hz for e in self.extents_in(within, entries)]),
        )
        pieces = self.pieces(entries, within, warnings, lambda done: progress(0.8 * done))
        if not pieces:
            raise InputError(" ".join([f"There are no samples from {within}.", *warnings]))
        entries = {name: entry for name, entry in entries.items() if name in pieces}
        grid = choose_grid([pieces[name] for name in entries], within)
        return assemble(pieces, entries, selection.flip, warnings, grid, lambda done: progress(0.8 + 0.2 * done))

    def extents_in(self, window: Window, ids: Collection[str] | None = None) -> list[Extent]:
        return [
            extent
            for extent in self.extents
            if extent.start_s <= window.end_s
            and extent.end_s >= window.start_s
            and (ids is None or extent.channel_id in ids)
        ]

    def entries(self, selection: Selection, window: Window, warnings: list[str]) -> dict[str, Entry]:
        """The chosen channels that have data in a window and coordinates, with their metadata."""
        times_s = {
            extent.channel_id: (extent.start_s + extent.end_s) / 2 for extent in reversed(self.extents_in(window))
        }
        if not times_s:
            raise InputError(f"No channel has data from {window}.")
        return locate({name: times_s[name] for name in selection.choose(times_s, warnings)}, self.book, warnings)

    def pieces(
        self, ids: Collection[str], window: Window, warnings: list[str], progress: Progress = no_progress
    ) -> dict[str, list[Piece]]:
        extents = self.extents_in(window, ids)
        files = list(dict.fromkeys((extent.file, extent.format) for extent in extents))
        # The shifter and its anti-alias filter need samples either side of those they make.
        edge_s = 48 / min((extent.sampling_rate_hz for extent in extents), default=1.0)
        pieces: dict[str, list[Piece]] = {}
        for index, (file, format) in enumerate(files):
            progress(index / len(files))
            try:
                for name, piece in read_pieces(file, format, window.padded(edge_s), warnings):
                    if name in ids:
                        pieces.setdefault(name, []).append(piece)
            except InputError as error:
                if file.named or len(files) == 1:
                    raise
                warnings.append(f"{error} It was left out.")
        return pieces

    def _within(self, selection: Selection, window: Window | None, margin_s: float, warnings: list[str]) -> Window:
        stretches = self.stretches(selection)
        spans = listing([str(stretch) for stretch in stretches], 4)
        if window is None:
            if len(stretches) > 1:
                warnings.append(f"The files hold {len(stretches)} recordings ({spans}). The first is used.")
            return stretches[0]
        touched = [stretch for stretch in stretches if stretch.overlap(window)]
        if not touched:
            raise InputError(f"The window {window} lies outside the data, which run from {spans}.")
        return window.padded(margin_s).overlap(Window.between(touched[0].start_s, touched[-1].end_s)) or window

    def require_waveforms(self) -> tuple[Extent, ...]:
        if not self.extents:
            raise InputError(f"{listing(self.sources.data) or 'DATA'}: no waveforms were found.")
        return self.extents


@dataclass
class _Finds:
    extents: list[Extent] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def open_dataset(sources: Sources, progress: Progress = no_progress) -> Dataset:
    """Index the files. A bad file that was named is an error; a bad one found in a folder, a warning."""
    finds = _Finds()
    finds.entries += read_station_files(sources.stations, sources.columns or None)
    finds.events += read_event_files(sources.events, finds.warnings)
    read_already = {file.path.resolve() for file in walk(sources.stations + sources.events) if file.named}
    files = [file for file in walk(sources.data) if file.path.resolve() not in read_already]
    for index, file in enumerate(files):
        progress(index / len(files))
        try:
            _take(file, finds, sources.columns or None)
        except InputError as error:
            if file.named:
                raise
            stray = isinstance(error, NotWaveforms) or not file.path.stat().st_size
            if not stray or file.path.suffix.lower() in _WAVEFORM_SUFFIXES:
                finds.warnings.append(f"{error} It was left out.")
    return Dataset(
        sources, tuple(finds.extents), StationBook(finds.entries), _distinct(finds.events), tuple(finds.warnings)
    )


def _take(file: File, finds: _Finds, columns: Sequence[str] | None) -> None:
    kind = file.kind()
    if kind is Kind.PROJECT:
        raise NotWaveforms(f"{file.name}: a project is opened by itself, not among other files.")
    if kind is Kind.EVENT_XML:
        finds.events += read_event_file(file, finds.warnings)
        return
    no_table = None
    if kind is not Kind.BINARY:
        try:
            entries = read_station_file(file, columns if file.named else None)
            # A named file overrules one that was found, and a file with responses a bare table.
            rank = (1 if file.named else 3) + (kind is Kind.TEXT)
            finds.entries += [replace(entry, rank=rank) for entry in entries]
            if kind is not Kind.SEED_VOLUME:
                return
        except NoHeader as error:
            no_table = error
    try:
        headers = scan_file(file)
    except InputError as error:
        if kind is Kind.SEED_VOLUME:
            return  # Dataless.
        if no_table and file.named and isinstance(error, NotWaveforms):
            raise InputError(f"{error} If it is a station table, it needs a header line.") from None
        raise
    finds.extents += headers.extents
    finds.entries += headers.entries
    finds.events += headers.events


def _distinct(events: list[Event]) -> tuple[Event, ...]:
    """Each SAC file repeats its event, with an origin time that is rounded in its own way."""
    kept: list[Event] = []
    for event in sorted(events, key=lambda event: event.time_s):
        if not any(other.place == event.place and event.time_s - other.time_s < 1 for other in kept[-8:]):
            kept.append(event)
    return tuple(kept)


def recording_from_obspy(stream: Any, inventory: Any, selection: Selection) -> Recording:
    pieces: dict[str, list[Piece]] = defaultdict(list)
    for name, piece in stream_pieces(stream):
        pieces[name].append(piece)
    if not pieces:
        raise InputError("The stream holds no samples.")
    known = [] if inventory is None else inventory_entries(inventory, "the inventory")
    book = StationBook(known + header_entries(stream, "the stream"))
    warnings: list[str] = []
    times_s = {name: pieces[name][0].start_s for name in selection.choose(pieces, warnings)}
    entries = locate(times_s, book, warnings)
    return assemble(pieces, entries, selection.flip, warnings, choose_grid([pieces[name] for name in entries]))
