"""From shared arguments to a recording."""

import argparse
from contextlib import closing
from dataclasses import dataclass, replace
from glob import escape
from pathlib import Path

from arrayview.cli.reporting import progress_bar
from arrayview.core.errors import InputError
from arrayview.core.geometry import Geometry
from arrayview.core.recording import Recording
from arrayview.core.spans import Band, Window
from arrayview.io.dataset import Dataset, Sources, open_dataset
from arrayview.io.demos import load_demo
from arrayview.io.files import File, walk
from arrayview.io.selection import Selection
from arrayview.io.stations import layout
from arrayview.project.project import Project, is_project_file

#: Read this much either side of a window, for moveout and for the default bands to settle.
_MARGIN_S = 600.0


@dataclass(frozen=True)
class Input:
    """What the arguments name. A project adds its own files, and the channels switched off or flipped in it."""

    dataset: Dataset
    selection: Selection
    demo: str | None = None
    flipped: tuple[str, ...] = ()


def sources_of(arguments: argparse.Namespace) -> Sources:
    columns = tuple(arguments.columns.split(",")) if arguments.columns else ()
    data, events = getattr(arguments, "data", ()), getattr(arguments, "events", ())
    return Sources(tuple(data), tuple(arguments.stations), tuple(events), columns)


def selection_of(arguments: argparse.Namespace) -> Selection:
    return Selection(tuple(arguments.select), tuple(arguments.exclude), tuple(getattr(arguments, "flip", ())))


def band_of(arguments: argparse.Namespace) -> Band | None:
    return Band(arguments.band[0], arguments.band[1], not arguments.causal) if arguments.band else None


def open_input(arguments: argparse.Namespace) -> Input:
    sources, selection = sources_of(arguments), selection_of(arguments)
    demo, flipped = None, ()
    if len(sources.data) == 1 and is_project_file(Path(sources.data[0])):
        with closing(Project.open(Path(sources.data[0]), read_only=True)) as project:
            sources = project.sources.joined(replace(sources, data=()))
            own, off = project.selection, tuple(map(escape, project.setting("off", ())))
            selection = Selection(
                selection.select or own.select, own.exclude + off + selection.exclude, own.flip + selection.flip
            )
            demo, flipped = project.setting("demo"), project.setting("flipped", ())
    with progress_bar("Reading") as progress:
        return Input(open_dataset(sources, progress), selection, demo, flipped)


def span_of(arguments: argparse.Namespace, whole: Window, *, sliding: bool = False) -> Window:
    """From --start, --length and --end. When sliding, the length is that of each window instead."""
    start_s, end_s, length_s = arguments.start, arguments.end, None if sliding else arguments.length
    if None not in (start_s, end_s, length_s) and abs(end_s - start_s - length_s) > 1e-3:
        raise InputError("--start, --length and --end disagree. Give two of them.")
    if start_s is None:
        start_s = whole.start_s if end_s is None or length_s is None else end_s - length_s
    if end_s is None:
        end_s = whole.end_s if length_s is None else start_s + length_s
        if end_s <= start_s:
            raise InputError(f"--start lies outside the data, which run from {whole}.")
    return Window.between(start_s, end_s)


def load(arguments: argparse.Namespace, given: Input | None = None, *, sliding: bool = False) -> Recording:
    """As much of the data as the times in the arguments need."""
    given = given or open_input(arguments)
    if given.demo:
        recording = load_demo(given.demo).recording
        return recording.select(*map(escape, given.selection.choose(recording.ids, []))).flipped(given.flipped)
    time_s = arguments.start if arguments.start is not None else arguments.end
    window = None
    if time_s is not None:
        window = span_of(arguments, given.dataset.stretch_at(given.selection, time_s), sliding=sliding)
    band = band_of(arguments)
    with progress_bar("Loading") as progress:
        recording = given.dataset.load(given.selection, window, _MARGIN_S + (band.settling_s if band else 0), progress)
    return recording.flipped(given.flipped)


def load_layout(arguments: argparse.Namespace, given: Input) -> tuple[Geometry, list[str]]:
    """The sites in the station files, for a command that was given no waveforms."""
    if not given.dataset.book:
        given.dataset.require_waveforms()
    geometry, warnings = layout(given.dataset.book, given.selection.select, given.selection.exclude, arguments.start)
    return geometry, [*given.dataset.warnings, *warnings]


def refuse_overwriting_input(arguments: argparse.Namespace) -> None:
    """In an input folder, only a beam written earlier may be written over."""
    if not arguments.output or not Path(arguments.output).is_file():
        return
    output = Path(arguments.output).resolve()
    for file in walk((*arguments.data, *arguments.stations, *arguments.events)):
        if file.path.resolve() == output and (file.named or _is_source(file)):
            raise InputError(f"{arguments.output}: this is one of the input files. Write to another name.")


def _is_source(file: File) -> bool:
    try:
        dataset = open_dataset(Sources((file.name,)))
    except InputError:
        return False
    return bool(dataset.book or dataset.events) or any(".BEAM." not in extent.channel_id for extent in dataset.extents)
