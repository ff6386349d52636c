"""Recordings, sites and events from files and from ObsPy."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from arrayview.api.arguments import Globs, Paths, between, texts
from arrayview.core.alignment.moveout import Moveout
from arrayview.core.components import Components
from arrayview.core.earth.events import Event
from arrayview.core.errors import InputError, listing
from arrayview.core.geometry import Geometry
from arrayview.core.monitoring.records import ArrayRecord
from arrayview.core.recording import Recording
from arrayview.core.signal.gridding import TimeGrid
from arrayview.core.times import TimeLike, to_seconds
from arrayview.core.types import Progress, no_progress
from arrayview.io.files.listing import PathLike
from arrayview.io.resources.demos import DEFAULT_DEMO, load_demo
from arrayview.io.results.alignments import read_gather
from arrayview.io.stations.book import StationBook
from arrayview.io.stations.reading import layout, read_station_files
from arrayview.io.stations.writing import write_sites
from arrayview.io.waveforms import streaming
from arrayview.io.waveforms.arrays import selection_for
from arrayview.io.waveforms.dataset import Dataset, open_dataset, recording_from_obspy
from arrayview.io.waveforms.proposals import offered_array
from arrayview.io.waveforms.selection import Selection
from arrayview.io.waveforms.sources import Sources

#: For a recording that `read` gave without times: the files that were asked for, which may hold more than it does.
READ_WHOLE: WeakKeyDictionary[Recording, tuple[Dataset, Selection]] = WeakKeyDictionary()


def read(
    data: Paths,
    *,
    stations: Paths | None = None,
    select: Globs = (),
    exclude: Globs = (),
    flip: Globs = (),
    shifts_s: Mapping[str, float] | None = None,
    response: str = "",
    columns: Sequence[str] = (),
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    array: str | None = None,
) -> Recording:
    """Read waveform files or folders onto one time grid. Station files among them are used.

    `select`, `exclude` and `flip` are globs on NET.STA.LOC.CHA; the default is the vertical or pressure
    channels. `shifts_s` adds seconds to the times of globs. `response` and `columns` are as on the command line.
    Without times, it is the first recording in the files, though `detect` searches them all. What was left out, and
    why, is in the recording's `warnings`. `array` is the code of one of the arrays that `find_arrays` lists.
    """
    dataset = open_dataset(Sources(texts(data), texts(stations), columns=tuple(columns)))
    selection = selection_of(select, exclude, flip, shifts_s, response)
    if array is not None:
        selection = selection_for(offered_array(array, dataset.arrays(selection)), selection)
    recording = _load(dataset, selection, start, end)
    if start is None and end is None:
        READ_WHOLE[recording] = dataset, selection
    return recording


def find_arrays(data: Paths, *, stations: Paths | None = None) -> list[ArrayRecord]:
    """The arrays, subarrays and single stations in waveform files, each with its `code`, `channels` and `place`."""
    return open_dataset(Sources(texts(data), texts(stations))).arrays(Selection())


def selection_of(
    select: Globs, exclude: Globs, flip: Globs, shifts_s: Mapping[str, float] | None, response: str
) -> Selection:
    """From the arguments of `read`."""
    return Selection(texts(select), texts(exclude), texts(flip), False, tuple((shifts_s or {}).items()), response)


def _load(dataset: Dataset, selection: Selection, start: TimeLike | None, end: TimeLike | None) -> Recording:
    if start is None and end is None:
        return dataset.load(selection)
    stretch = dataset.stretch_at(selection, to_seconds(start) if start is not None else to_seconds(end) - 1e-3)
    return dataset.load(selection, between(start, end, stretch))


def from_obspy(
    stream: Any, inventory: Any = None, *, select: Globs = (), exclude: Globs = (), flip: Globs = ()
) -> Recording:
    """A recording from an ObsPy `Stream`, which is left unchanged.

    Coordinates come from the `Inventory`, else from each trace's `stats.coordinates` or SAC header.
    """
    return recording_from_obspy(stream, inventory, Selection(texts(select), texts(exclude), texts(flip)))


def read_stations(stations: Paths, *, select: Globs = (), exclude: Globs = ()) -> Geometry:
    """The sites in station files, about their centroid."""
    return layout(StationBook(read_station_files(texts(stations))), texts(select), texts(exclude))[0]


def write_stations(path: PathLike, array: Geometry | Recording, *, network: str = "XX") -> None:
    """Write an array's sites as .csv, .kml, .kmz, .gpx or StationXML (.xml), which alone holds the `network` code.

    Sites on a local grid can be written only as CSV.
    """
    geometry = array if isinstance(array, Geometry) else array.geometry
    write_sites(path, geometry.sites, Path(path).stem, network)


def demo(name: str = DEFAULT_DEMO, *, select: Globs = ()) -> Recording:
    """The synthetic recording of a demo, such as "regional" or "teleseism". `arrayview demo --list` names them all.

    Of a demo with many events, it is the first event. Of one with several arrays, it is the first array that has a
    channel which fits `select`.
    """
    return load_demo(name, Selection(tuple(texts(select)))).recording


def read_components(
    data: Paths,
    *,
    stations: Paths | None = None,
    select: Globs = (),
    exclude: Globs = (),
    flip: Globs = (),
    shifts_s: Mapping[str, float] | None = None,
    response: str = "",
    columns: Sequence[str] = (),
    start: TimeLike | None = None,
    end: TimeLike | None = None,
) -> Components:
    """As `read`, for the sites with three components, turned to `up`, `north` and `east` by their metadata."""
    dataset = open_dataset(Sources(texts(data), texts(stations), columns=tuple(columns)))
    selection = selection_of(select, exclude, flip, shifts_s, response)
    return components_like(dataset, _load(dataset, selection, start, end), selection)


def components_like(
    dataset: Dataset, recording: Recording, selection: Selection, progress: Progress = no_progress
) -> Components:
    """The three components at a recording's sites, over its time. Their `up` carries all warnings."""
    recording, warnings = recording.live(), list(recording.warnings)
    grid = TimeGrid(recording.start_s, recording.sampling_rate_hz, recording.total_count)
    found = streaming.read_components(dataset, recording, grid, selection, warnings, progress)
    if found is None:
        cause = f"{listing(dataset.sources.data) or 'DATA'}: no site has three components."
        raise InputError(" ".join([cause, *warnings[len(recording.warnings) :]]))
    rows = found.rows_in(recording)
    if lacking := [name for row, name in enumerate(recording.ids) if row not in rows]:
        warnings.append(f"Left out for want of three components: {listing(lacking)}.")
    return replace(found, up=replace(found.up, warnings=tuple(dict.fromkeys(warnings))))


def read_events(data: Paths) -> tuple[Event, ...]:
    """The events in catalogues and in the headers of waveform files, by time."""
    return open_dataset(Sources(texts(data))).events


def read_astack(path: PathLike, *, stations: Paths | None = None) -> tuple[Recording, Moveout]:
    """An .aq file of astack with the first alignment that it holds, both for `align`. Coordinates are optional."""
    return read_gather(path, None if stations is None else read(path, stations=stations))
