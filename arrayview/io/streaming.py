"""A dataset as a `Source`, and its three components."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from arrayview.core.components import Components
from arrayview.core.geometry import Geometry
from arrayview.core.recording import Recording
from arrayview.core.signal.gridding import TimeGrid, choose_grid
from arrayview.core.source import Source
from arrayview.core.spans import Window
from arrayview.core.types import Progress, no_progress
from arrayview.io.assembly import assemble, check_size, reach_s
from arrayview.io.dataset import Dataset
from arrayview.io.selection import Selection
from arrayview.io.station_book import Entry
from arrayview.io.three_components import horizontal_pairs, join_components
from arrayview.io.timeline import by_channel


def _read(
    dataset: Dataset,
    entries: Mapping[str, Entry],
    selection: Selection,
    grid: TimeGrid,
    warnings: list[str],
    progress: Progress = no_progress,
) -> Recording:
    check_size(len(entries), grid.count)
    span = grid.span.padded(reach_s(selection, entries, grid.sampling_rate_hz))
    return assemble(dataset.pieces(entries, span, warnings, progress), entries, selection, warnings, grid)


def open_source(dataset: Dataset, selection: Selection, span: Window) -> Source:
    """The chosen channels in one of the dataset's stretches. Nothing is read until it is asked for."""
    warnings = list(dataset.warnings)
    entries = dataset.entries(selection, span, warnings)
    grid = choose_grid(list(by_channel(dataset.extents_in(span, entries)).values()), span)
    blank = assemble({}, entries, selection, [], replace(grid, count=1))
    template = replace(blank, channels=tuple(replace(c, flags=()) for c in blank.channels), warnings=tuple(warnings))

    def read(window: Window) -> Recording:
        return _read(dataset, entries, selection, grid.within(window), [])

    def components(window: Window) -> Components | None:
        return read_components(dataset, template, grid.within(window), selection, [])

    return Source(template, span, read, components)


def read_components(
    dataset: Dataset,
    like: Recording,
    grid: TimeGrid,
    flip: Selection | Sequence[str],
    warnings: list[str],
    progress: Progress = no_progress,
) -> Components | None:
    """The three components at those sites of `like` that have them, about the same reference point.

    `flip` is the globs to reverse, or a whole selection, whose shifts and response then apply too.
    """
    selection = flip if isinstance(flip, Selection) else Selection(flip=tuple(flip))
    times_s = {extent.channel_id: max(extent.start_s, grid.start_s) for extent in dataset.extents_in(grid.span)}
    verticals = {name[:-1] + ("z" if name[-1].islower() else "Z"): row for row, name in enumerate(like.ids)}
    pairs = horizontal_pairs([name for name in verticals if name in times_s], times_s)
    found = {
        each: dataset.book.find(each, times_s[each]).entry for name, pair in pairs.items() for each in (name, *pair)
    }
    entries = {name: entry for name, entry in found.items() if entry}
    if not entries:
        return None
    components = join_components(_read(dataset, entries, selection, grid, warnings, progress), pairs, entries, warnings)
    if components is None:
        return None
    geometry: Geometry = like.geometry.take([verticals[name] for name in components.up.ids])
    return components.each(lambda recording: replace(recording, geometry=geometry))
