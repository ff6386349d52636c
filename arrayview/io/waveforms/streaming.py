"""A dataset as a `Source`, and its three components."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from arrayview.core.channel_codes import sensor_of
from arrayview.core.components import Components
from arrayview.core.geometry import Geometry
from arrayview.core.recording import Recording
from arrayview.core.signal.gridding import TimeGrid, choose_grid
from arrayview.core.sizes import MAX_SAMPLES, check_size
from arrayview.core.source import Source
from arrayview.core.spans import Window
from arrayview.core.types import Progress, no_progress
from arrayview.io.waveforms.assembly import assemble, reach_s
from arrayview.io.waveforms.dataset import Dataset
from arrayview.io.waveforms.headers import Extent
from arrayview.io.waveforms.rows import RowPlan
from arrayview.io.waveforms.selection import MAX_SHIFT_S, Selection
from arrayview.io.waveforms.three_components import plan_components, split_components
from arrayview.io.waveforms.timeline import by_channel


def _read(
    dataset: Dataset,
    plan: RowPlan,
    selection: Selection,
    grid: TimeGrid,
    warnings: list[str],
    progress: Progress = no_progress,
) -> Recording:
    if len(plan.rows) * grid.count > MAX_SAMPLES:
        check_size(len(plan.rows), dataset.held_s(selection, grid.span) * grid.sampling_rate_hz)
    span = grid.span.padded(reach_s(selection, plan.entries, grid.sampling_rate_hz))
    return assemble(dataset.pieces(plan.inputs, span, warnings, progress), plan, selection, warnings, grid)


@dataclass(frozen=True, eq=False)
class Stream:
    """The chosen channels in one of the dataset's stretches. Nothing is read until it is asked for."""

    dataset: Dataset
    selection: Selection
    plan: RowPlan
    grid: TimeGrid
    template: Recording
    span: Window

    @classmethod
    def of(cls, dataset: Dataset, selection: Selection, span: Window) -> Self:
        warnings = list(dataset.warnings)
        plan = dataset.plan(selection, span, warnings)
        grid = choose_grid(list(by_channel(dataset.extents_in(span, plan.inputs)).values()), span)
        blank = assemble({}, plan, selection, [], replace(grid, count=1))
        channels = tuple(replace(channel, flags=()) for channel in blank.channels)
        return cls(dataset, selection, plan, grid, replace(blank, channels=channels, warnings=tuple(warnings)), span)

    def narrowed(self, window: Window) -> Self:
        """With only the files of that time."""
        window = window.overlap(self.span) or self.span
        extents = self.dataset.extents_in(window.padded(MAX_SHIFT_S if self.selection.shifts_s else 0))
        return replace(self, dataset=self.dataset.holding(extents), span=window)

    def stamp(self) -> str:
        """It changes when the files or the channels do."""
        return repr((stamp(self.dataset.extents, self.plan), self.selection, self.grid.within(self.span)))

    def source(self) -> Source:
        def read(window: Window) -> Recording:
            return _read(self.dataset, self.plan, self.selection, self.grid.within(window), [])

        sensors = set(map(sensor_of, self.template.ids))
        unused = {extent.channel_id for extent in self.dataset.extents}.difference(self.plan.inputs)
        has_others = len(self.plan.inputs) > len(sensors) or not sensors.isdisjoint(map(sensor_of, unused))

        def components(window: Window) -> Components | None:
            if not has_others:
                return None
            return read_components(self.dataset, self.template, self.grid.within(window), self.selection, [])

        return Source(self.template, self.span, read, components)


def open_source(dataset: Dataset, selection: Selection, span: Window) -> Source:
    return Stream.of(dataset, selection, span).source()


def stamp(extents: Sequence[Extent], plan: RowPlan) -> str:
    """A text that changes when the files do, or the way in which they become rows."""
    files = []
    for path in sorted({extent.file.path for extent in extents}):
        with contextlib.suppress(OSError):
            status = path.stat()
            files.append((str(path.resolve()), status.st_size, status.st_mtime_ns))
    return repr((files, plan.stamp()))


def read_components(
    dataset: Dataset,
    like: Recording,
    grid: TimeGrid,
    selection: Selection,
    warnings: list[str],
    progress: Progress = no_progress,
) -> Components | None:
    """The three components at those sites of `like` that have them, about the same reference point."""
    plan = plan_components(dataset.sensors(grid.span), like.ids, warnings)
    components = plan and split_components(_read(dataset, plan, selection, grid, warnings, progress))
    if not components:
        return None
    rows = {sensor_of(name): row for row, name in enumerate(like.ids)}
    geometry: Geometry = like.geometry.take([rows[sensor_of(name)] for name in components.up.ids])
    return components.each(lambda recording: replace(recording, geometry=geometry))
