"""Everything that a set of files offers, indexed by their headers. Recordings are loaded from it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from arrayview.core.channel_codes import channel_code, is_state_of_health
from arrayview.core.earth.events import Event
from arrayview.core.errors import InputError, at_most, listing
from arrayview.core.geometry import Site
from arrayview.core.monitoring.records import ArrayRecord
from arrayview.core.pauses import is_mostly_paused
from arrayview.core.recording import Recording, matches
from arrayview.core.signal.gridding import Piece, choose_grid, common_rate_hz
from arrayview.core.sizes import check_size
from arrayview.core.spans import Window
from arrayview.core.times import format_time
from arrayview.core.types import Array, Progress, no_progress
from arrayview.io.files.listing import File
from arrayview.io.stations.book import Entry, StationBook
from arrayview.io.stations.columns import UnclearColumns
from arrayview.io.stations.headers import header_entries, processing_entries
from arrayview.io.stations.inventories import inventory_entries
from arrayview.io.waveforms.assembly import assemble, reach_s
from arrayview.io.waveforms.choices import Choice, list_choices, require_one_array, without_strays
from arrayview.io.waveforms.epochs import Histories
from arrayview.io.waveforms.headers import Extent
from arrayview.io.waveforms.obspy_formats import stream_pieces, with_numbered_sites
from arrayview.io.waveforms.proposals import propose_arrays
from arrayview.io.waveforms.reading import read_pieces, without_fills
from arrayview.io.waveforms.rows import RowPlan
from arrayview.io.waveforms.selection import Selection, no_channel_fits
from arrayview.io.waveforms.sensors import NoCoordinates, Sensors
from arrayview.io.waveforms.sources import Sources
from arrayview.io.waveforms.stretches import Stretches, find_stretches
from arrayview.io.waveforms.survey import survey
from arrayview.io.waveforms.timeline import Timeline, by_channel

#: As many samples as are read when nobody says how much to read.
PART_SAMPLES = 200_000_000


@dataclass(frozen=True, eq=False)
class Dataset:
    """`unclear` holds the tables found in folders that may be stations, if only their columns were known."""

    sources: Sources
    extents: tuple[Extent, ...]
    book: StationBook
    events: tuple[Event, ...]
    warnings: tuple[str, ...]
    unclear: tuple[UnclearColumns, ...] = ()

    @cached_property
    def _timeline(self) -> Timeline:
        return Timeline(self.extents)

    def holding(self, extents: Iterable[Extent]) -> "Dataset":
        """With only these waveforms, named so that another process finds them from any folder."""
        placed = tuple(replace(each, file=replace(each.file, path=each.file.path.absolute())) for each in extents)
        return Dataset(replace(self.sources, data=()), placed, self.book, (), ())

    def channel_codes(self) -> list[str]:
        """The kinds of channel, such as BHZ, the most frequent first."""
        counts = Counter(channel_code(name) for name in self._timeline.ids if not is_state_of_health(name))
        return sorted(counts, key=lambda code: (-counts[code], code))

    @cached_property
    def _by_selection(self) -> dict[Selection, Stretches]:
        return {}

    def _stretches(self, selection: Selection) -> Stretches:
        if selection not in self._by_selection:
            self.require_waveforms()
            self._by_selection[selection] = find_stretches(self._timeline, self.book, selection)
        return self._by_selection[selection]

    def _chosen(self, selection: Selection) -> Sequence[str]:
        return self._stretches(selection).chosen

    def stretches(self, selection: Selection) -> list[Window]:
        """The separate recordings in the files, such as one for each event. A new one begins where a site is moved."""
        return list(self._stretches(selection).spans)

    def first_stretch(self, selection: Selection, warnings: list[str]) -> Window:
        """The earliest recording, with a warning if there are others."""
        stretches = self.stretches(selection)
        if len(stretches) > 1:
            warnings.append(f"The files hold {len(stretches)} recordings ({_spans(stretches)}). The first is used.")
        return stretches[0]

    def stretch_at(self, selection: Selection, time_s: float) -> Window:
        """The recording that holds a time, or else the nearest one."""
        latest_first = reversed(self.stretches(selection))
        return min(latest_first, key=lambda span: max(span.start_s - time_s, time_s - span.end_s))

    def part_at(self, selection: Selection, time_s: float, most_samples: int | None = None) -> Window:
        """`stretch_at`, or where that holds too many samples to load, a part of it that is centred on the time."""
        stretch = self.stretch_at(selection, time_s)
        length_s = self.part_length_s(selection, most_samples)
        return stretch if stretch.length_s <= length_s else Window(time_s - length_s / 2, length_s).kept_inside(stretch)

    def part_length_s(self, selection: Selection, most_samples: int | None = None) -> float:
        """How long a time of the chosen channels holds this many samples."""
        rates_hz = [self._timeline.rates_hz[name] for name in self._chosen(selection)]
        return (most_samples or PART_SAMPLES) / max(len(rates_hz) * common_rate_hz(rates_hz), sum(rates_hz))

    def far_apart(self, selection: Selection, window: Window) -> list[Window]:
        """The recordings' parts within a window, if the pauses between them would take much more memory than they do.

        Otherwise the list is empty, and the window is best loaded in one piece.
        """
        parts = [part for stretch in self.stretches(selection) if (part := stretch.overlap(window))]
        if len(parts) < 2:
            return []
        recorded_s, whole_s = sum(part.length_s for part in parts), parts[-1].end_s - parts[0].start_s
        sample_s = self.part_length_s(selection, 1)
        return parts if is_mostly_paused(recorded_s / sample_s, whole_s / sample_s) else []

    def held_s(self, selection: Selection, window: Window) -> float:
        """How much of a window's time is held in memory when it is loaded."""
        return sum(part.length_s for part in self.far_apart(selection, window) or [window])

    def coverage(self, selection: Selection, window: Window, bins: int) -> dict[str, Array]:
        """For each chosen channel, the share of each of `bins` equal parts of a window in which it has data."""
        return {name: self._timeline.coverage(name, window, bins) for name in self._chosen(selection)}

    def load(
        self,
        selection: Selection,
        window: Window | None = None,
        margin_s: float = 0.0,
        progress: Progress = no_progress,
    ) -> Recording:
        """The samples of a window and a margin around it; without a window, the first recording or its first part."""
        warnings = list(self.warnings)
        within = self._within(selection, window, margin_s, warnings)
        plan = self.plan(selection, within, warnings, window.middle_s if window else None)
        extents = by_channel(self.extents_in(within, plan.inputs))
        rate_hz = common_rate_hz([own[0].sampling_rate_hz for own in extents.values()])
        held_s = self.held_s(selection, within)
        check_size(len(plan.rows), held_s * rate_hz)
        check_size(1, held_s * sum(own[0].sampling_rate_hz for own in extents.values()))
        span = within.padded(reach_s(selection, plan.entries, rate_hz))
        pieces = self.pieces(plan.inputs, span, warnings, lambda done: progress(0.8 * done))
        if not pieces:
            files = listing(sorted({extent.file.name for own in extents.values() for extent in own}), 3)
            raise InputError(" ".join([f"{files}: there are no samples from {within}.", *warnings]))
        grid = choose_grid([pieces[name] for name in plan.inputs if name in pieces], within)
        return assemble(pieces, plan.having(pieces), selection, warnings, grid, lambda done: progress(0.8 + 0.2 * done))

    def extents_in(self, window: Window, ids: Collection[str] | None = None) -> list[Extent]:
        """The extents of these channels, or of all, that reach into a window, in order of their starts."""
        return [extent for extent in self._timeline.within(window) if ids is None or extent.channel_id in ids]

    def sensors(self, window: Window, focus_s: float | None = None) -> Sensors:
        """The channels that have data in a window, with their metadata through that time."""
        return Sensors(Histories(self.book, by_channel(self.extents_in(window)), window, focus_s))

    def plan(self, selection: Selection, window: Window, warnings: list[str], focus_s: float | None = None) -> RowPlan:
        """The rows of the chosen channels that have data in a window and coordinates, placed as at `focus_s`.

        Raises `SeveralArrays` if they cannot be one array and the selection has not chosen.
        """
        sensors = self.sensors(window, focus_s)
        if not sensors.offers:
            raise InputError(f"No channel has data from {window}.")
        ids = selection.choose(sensors.offers, said := list[str]())
        warnings += self._without_renamed_globs(said, selection, ids)
        check_size(len(ids), 0)
        try:
            plan = sensors.plan(ids, self.book, warnings)
        except NoCoordinates:
            for unclear in self._unclear_about(ids):
                raise UnclearColumns(unclear.cause, unclear.file, unclear.text) from None
            raise
        warnings += [f"{unclear} It was left out." for unclear in self._unclear_about(set(ids) - set(plan.entries))]
        warnings += [
            f"At {format_time(time_s)} one recording ends and the next begins, as sites were moved: {listing(names)}."
            for time_s, names in self._stretches(selection).moves.items()
            if window.padded(1.0).holds(time_s)
        ]
        require_one_array(selection, plan.entries, sensors.placed(selection), warnings)
        return without_strays(plan, selection, warnings)

    def _without_renamed_globs(self, warnings: list[str], selection: Selection, chosen: Sequence[str]) -> list[str]:
        """A glob may fit nothing at this time because it names a code that the chosen sensors have at another."""
        unfitting = [glob for glob in selection.select if no_channel_fits(glob) in warnings]
        sensors = {name.rsplit(".", 1)[0] for name in chosen}
        others = [name for name in self._timeline.ids if name.rsplit(".", 1)[0] in sensors] if unfitting else []
        needless = {no_channel_fits(glob) for glob in unfitting if any(matches(name, [glob]) for name in others)}
        return [warning for warning in warnings if warning not in needless]

    def entries(self, selection: Selection, window: Window, warnings: list[str]) -> dict[str, Entry]:
        """The metadata of each row of the `plan`."""
        return self.plan(selection, window, warnings).entries

    def choices(self, selection: Selection, window: Window) -> list[Choice]:
        """The arrays and kinds of instrument with data in a window; nothing if there is only one."""
        return list_choices(selection, self.sensors(window).placed(replace(selection, select=())))

    def without_coordinates(self, selection: Selection) -> dict[str, list[Extent]]:
        """The extents of each channel that the globs allow and that has no position at the start or end of its data."""
        return {
            name: own
            for name, own in sorted(by_channel(sorted(self.extents, key=lambda extent: extent.start_s)).items())
            if selection.allows(name)
            and not is_state_of_health(name)
            and not any(self.book.find(name, time_s).entry for time_s in (own[0].start_s, own[-1].end_s))
        }

    @cached_property
    def _all_sensors(self) -> Sensors:
        extents = self.require_waveforms()
        start_s, end_s = min(each.start_s for each in extents), max(each.end_s for each in extents)
        return self.sensors(Window.between(start_s, end_s + 1e-3), start_s)

    def placed(self, selection: Selection) -> dict[str, Site]:
        """The site of each vertical or pressure channel that the globs allow, and that has data at any time."""
        return self._all_sensors.placed(selection)

    def arrays(self, selection: Selection) -> list[ArrayRecord]:
        """The arrays, subarrays and single stations that the channels make up, as far as the globs allow them."""
        sites, files = self.placed(selection), defaultdict(set)
        for extent in self.extents:
            files[extent.channel_id].add(extent.file.path.stem)
        labels = {name: stems.pop() for name, stems in files.items() if len(stems) == 1}
        stated = {name: entry.array for name in sites if (entry := self._all_sensors.entry(name)) and entry.array}
        return propose_arrays(sites, list(self.placed(Selection())), labels, stated)

    def _unclear_about(self, ids: Collection[str]) -> list[UnclearColumns]:
        stations = {name.split(".")[1].upper() for name in ids}
        return [unclear for unclear in self.unclear if stations and unclear.names_any(stations)]

    def pieces(
        self, ids: Collection[str], window: Window, warnings: list[str], progress: Progress = no_progress
    ) -> dict[str, list[Piece]]:
        """The samples of some channels in a window and a little beyond, as their files hold them."""
        # The shifter and its anti-alias filter need samples either side of those they make.
        rates_hz = [self._timeline.rates_hz[name] for name in ids if name in self._timeline.rates_hz]
        window = window.padded(48 / min(rates_hz, default=1.0))
        files: dict[tuple[File, str], dict[str, str]] = defaultdict(dict)
        for extent in self.extents_in(window, ids):
            files[extent.file, extent.format][extent.id_in_file or extent.channel_id] = extent.channel_id
        pieces: dict[str, list[Piece]] = {}
        for index, ((file, format), names) in enumerate(files.items()):
            progress(index / len(files))
            try:
                for name, piece in read_pieces(file, format, window, names, warnings):
                    pieces.setdefault(names[name], []).append(piece)
            except InputError as error:
                if file.named or len(files) == 1:
                    raise
                warnings.append(f"{error} It was left out.")
        return without_fills(pieces, warnings)

    def _within(self, selection: Selection, window: Window | None, margin_s: float, warnings: list[str]) -> Window:
        if window is None:
            first = self.first_stretch(selection, warnings)
            if (part := self.part_at(selection, first.start_s)) != first:
                warnings.append(only_part(first, part))
            return part
        stretches = self.stretches(selection)
        touched = [
            stretch for stretch in stretches if stretch.start_s < window.end_s and window.start_s < stretch.end_s
        ]
        if not touched:
            raise InputError(f"The window {window} lies outside the data, which run from {_spans(stretches)}.")
        return window.padded(margin_s).overlap(Window.between(touched[0].start_s, touched[-1].end_s)) or window

    def require_waveforms(self) -> tuple[Extent, ...]:
        """All extents. If there are none, the error says what was left out."""
        if not self.extents:
            causes = sorted(self.warnings, key=lambda warning: not warning.endswith("It was left out."))[:3]
            raise InputError(" ".join([f"{listing(self.sources.data) or 'DATA'}: no waveforms were found.", *causes]))
        return self.extents


def only_part(stretch: Window, part: Window) -> str:
    return f"The data run from {stretch}, and only {part} was read. Give a start and an end for another part."


def _spans(stretches: Sequence[Window]) -> str:
    return ", ".join(map(str, stretches[:4])) + (f" and {len(stretches) - 4} more" if len(stretches) > 4 else "")


def open_dataset(sources: Sources, progress: Progress = no_progress) -> Dataset:
    """Index the files. A bad file that was named is an error; a bad one found in a folder, a warning."""
    finds = survey(sources.data, sources.stations, sources.events, sources.columns or None, progress)
    book = StationBook(finds.entries)
    if finds.unclear and not finds.extents:
        if not book:
            raise finds.unclear[0]
        finds.warnings += [f"{unclear} It was left out." for unclear in finds.unclear]
    return Dataset(
        sources,
        tuple(finds.extents),
        book,
        finds.distinct_events(),
        tuple(at_most(finds.warnings)),
        tuple(finds.unclear),
    )


def recording_from_obspy(stream: Any, inventory: Any, selection: Selection) -> Recording:
    """The chosen channels of an ObsPy stream, with metadata from an inventory (or None) and the traces' headers."""
    pieces: dict[str, list[Piece]] = defaultdict(list)
    warnings: list[str] = []
    stream = with_numbered_sites(stream, warnings)
    for name, piece in stream_pieces(stream):
        pieces[name].append(piece)
    pieces = without_fills(pieces, warnings)
    if not pieces:
        raise InputError("The stream holds no samples.")
    known = [] if inventory is None else inventory_entries(inventory, "the inventory")
    known += processing_entries(stream, StationBook(known))
    book = StationBook(known + header_entries(stream, "the stream"))
    every = [piece for own in pieces.values() for piece in own]
    span = Window.between(min(piece.start_s for piece in every), max(piece.end_s for piece in every) + 1e-3)
    sensors = Sensors(Histories(book, pieces, span))
    plan = sensors.plan(selection.choose(sensors.offers, warnings), book, warnings)
    require_one_array(selection, plan.entries, {name: entry.site for name, entry in plan.entries.items()}, warnings)
    plan = without_strays(plan, selection, warnings)
    return assemble(pieces, plan, selection, warnings, choose_grid([pieces[name] for name in plan.inputs]))
