"""Run the detector through the recordings of a dataset, in segments that need nothing from each other."""

import hashlib
import json
import math
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from arrayview.analysis.searched import Basis
from arrayview.core.channel_codes import sensor_of
from arrayview.core.components import Components
from arrayview.core.corrections import Corrections
from arrayview.core.errors import InputError
from arrayview.core.gathers.running import HERE, Run
from arrayview.core.monitoring.arrival import Arrival, new_id
from arrayview.core.monitoring.channel_warnings import with_channel_warnings
from arrayview.core.monitoring.dependence import dependence_of
from arrayview.core.monitoring.detector import CHUNK_S, DetectionChunk
from arrayview.core.monitoring.detectors import detector_named, recipe_to_run
from arrayview.core.monitoring.recipe import Recipe
from arrayview.core.monitoring.records import ArrayRecord
from arrayview.core.recording import Recording
from arrayview.core.source import Source
from arrayview.core.spans import Window
from arrayview.core.types import Progress, no_progress
from arrayview.io.waveforms.arrays import array_of
from arrayview.io.waveforms.dataset import Dataset
from arrayview.io.waveforms.selection import Selection
from arrayview.io.waveforms.streaming import Stream
from arrayview.io.waveforms.timeline import coverage_of

#: Segments begin at whole multiples of this since the epoch, so every run cuts the data at the same times.
SEGMENT_S = 6 * 3600.0


def _source_of(data: Stream | Recording | Components) -> Source:
    if isinstance(data, Stream):
        return data.source()
    return Source.of(data.up, data) if isinstance(data, Components) else Source.of(data)


@dataclass(frozen=True, eq=False)
class Segment:
    """Its data hold only the files that it needs, so that it is light to send to another process."""

    data: Stream | Recording | Components
    span: Window
    recipe: Recipe
    off: tuple[str, ...]
    flipped: tuple[str, ...]
    chunk_s: float
    corrections: Corrections | None
    local_velocity_km_per_s: float | None
    checks_channels: bool = True

    def source(self) -> Source:
        """The waveforms, with the channels switched off and flipped and with the elevation term."""
        return _source_of(self.data).using(self.off, self.flipped, self.local_velocity_km_per_s)

    def chunks(self, progress: Progress = no_progress) -> Iterator[DetectionChunk]:
        """Run the detector through the span. The chunks are computed as they are taken."""
        run, source = detector_named(self.recipe.detector).run, self.source()
        chunks = run(source, self.recipe, self.span, self.chunk_s, progress, self.corrections)
        if not self.checks_channels:
            return chunks
        return with_channel_warnings(
            chunks, self.corrections.on_source(source) if self.corrections else source, self.span
        )

    def key(self) -> str | None:
        """It changes with anything that the detections depend on. A recording in memory has none."""
        if not isinstance(self.data, Stream):
            return None
        return _digest((self.data.stamp(), *list(vars(self).values())[1:]))


def _digest(parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:32]


@dataclass(frozen=True)
class Detected:
    """A segment's arrivals, each as JSON."""

    arrivals: tuple[str, ...]
    warnings: tuple[str, ...]

    def found(self, span: Window) -> DetectionChunk:
        """The arrivals as one chunk that covers the span. Each gets a new id, since a kept result may be used twice."""

        def arrival(text: str) -> Arrival:
            values: dict[str, Any] = {
                name: tuple(v) if isinstance(v, list) else v for name, v in json.loads(text).items()
            }
            return replace(Arrival(**values), id=new_id())

        return DetectionChunk(tuple(map(arrival, self.arrivals)), span, self.warnings)


def detect_in(segment: Segment, progress: Progress = no_progress) -> Detected:
    """The task that runs here, in another process or on a cluster."""
    chunks = list(segment.chunks(progress))
    arrivals = tuple(json.dumps(asdict(arrival)) for found in chunks for arrival in found.arrivals)
    return Detected(arrivals, chunks[-1].warnings)


@dataclass(frozen=True, eq=False)
class Pass:
    """One recording's run. The chunks are computed as they are taken. `whole` is the recording as one segment."""

    recipe: Recipe
    array: ArrayRecord
    source: Source
    chunks: Iterator[DetectionChunk]
    whole: Segment

    @cached_property
    def basis(self) -> Basis | None:
        """What its detections rest on. A recording in memory has no basis, as it cannot be recognised later."""
        whole, stream = self.whole, self.whole.data
        if not isinstance(stream, Stream):
            return None
        template, selection = self.source.template, stream.selection
        # The horizontal components give the particle motion.
        sensors, coverage = set(map(sensor_of, template.ids)), coverage_of(stream.dataset.extents_in(stream.span))
        data = {
            name: own
            for name, own in coverage.items()
            if name in stream.plan.inputs or (sensor_of(name) in sensors and selection.allows(name))
        }
        settings = (
            self.recipe,
            template.channels,
            template.geometry.sites,
            sorted({(row.id, term.channel_id, term.factor) for row in stream.plan.rows for term in row.terms}),
            [name for name in template.ids if name in whole.flipped],
            (selection.flip, selection.shifts_s, selection.response),
            (whole.corrections, whole.local_velocity_km_per_s),
        )
        return Basis(_digest(settings), data, dependence_of(self.recipe, template))


@dataclass(frozen=True, eq=False)
class Search:
    """What to search: files, or a recording in memory. Without a recipe, each recording gets its array's default.

    `array` is the record of the array, if there is one. Otherwise it follows from each recording's channels.
    `detector` overrules the recipe's. Unless it `checks_channels`, it gives no warnings of faulty ones.
    """

    data: Dataset | Recording | Components
    selection: Selection
    recipe: Recipe | None = None
    within: Window | None = None
    off: Collection[str] = ()
    flipped: Collection[str] = ()
    chunk_s: float = CHUNK_S
    corrections: Corrections | None = None
    local_velocity_km_per_s: float | None = None
    array: ArrayRecord | None = None
    detector: str | None = None
    checks_channels: bool = True

    def _segments(self, data: Stream | Recording | Components, part: Window) -> list[Segment]:
        off, flipped = tuple(sorted(self.off)), tuple(sorted(self.flipped))
        template = _source_of(data).using(off).template
        recipe = recipe_to_run(template, self.recipe, self.detector)
        first = Segment(data, part, recipe, off, flipped, self.chunk_s, self.corrections, self.local_velocity_km_per_s)
        first = replace(first, checks_channels=self.checks_channels)
        if not isinstance(data, Stream):
            return [first]
        # No cut is made near the ends, where it would leave a sliver.
        cuts = range(math.ceil(part.start_s / SEGMENT_S + 0.2), math.ceil(part.end_s / SEGMENT_S - 0.2))
        spans = [Window.between(*ends) for ends in pairwise([part.start_s, *(SEGMENT_S * n for n in cuts), part.end_s])]
        reach_s = detector_named(recipe.detector).reach_s(recipe, template)
        return [replace(first, data=data.narrowed(span.padded(reach_s)), span=span) for span in spans]

    def passes(self, run: Run = HERE) -> Iterator[Pass]:
        """Each pass must be taken to its end before the next. Without a store or a spread, chunks come as they are
        found.
        """
        data = self.data
        held = {} if isinstance(data, Dataset) else _stretches_of(data)
        stretches = data.stretches(self.selection) if isinstance(data, Dataset) else list(held)
        parts_of = {span: part for span in stretches if (part := span.overlap(self.within or span))}
        wholes = [
            Stream.of(data, self.selection, span) if isinstance(data, Dataset) else held[span] for span in parts_of
        ]
        groups = [self._segments(whole, part) for whole, part in zip(wholes, parts_of.values(), strict=True)]
        if not groups:
            raise InputError(f"There are no data from {self.within}.")
        segments = [segment for group in groups for segment in group]
        if run.store is None and run.spread is None:
            parts = (run.part(n / len(segments), (n + 1) / len(segments)) for n in range(len(segments)))
            results = (segment.chunks(part.progress) for segment, part in zip(segments, parts, strict=True))
        else:
            detected = run.results(detect_in, segments, [segment.key() for segment in segments], Detected)
            results = (iter([each.found(segment.span)]) for segment, each in zip(segments, detected, strict=True))
        for whole, group in zip(wholes, groups, strict=True):
            template = _source_of(whole).template
            array = self.array or array_of(template.ids, template.geometry.sites)
            source = _source_of(whole).using(self.off, self.flipped, self.local_velocity_km_per_s)
            yield Pass(group[0].recipe, array, source, _joined(group, array, results), replace(group[0], data=whole))


def _stretches_of(data: Recording | Components) -> dict[Window, Recording | Components]:
    if isinstance(data, Recording):
        return {stretch.span: stretch for stretch in data.stretches}
    return {three[0].span: Components(*three) for three in zip(*(one.stretches for one in data), strict=True)}


def _joined(
    segments: list[Segment], array: ArrayRecord, results: Iterator[Iterator[DetectionChunk]]
) -> Iterator[DetectionChunk]:
    last: Arrival | None = None
    for segment in segments:
        before, is_repeat = last, detector_named(segment.recipe.detector).is_repeat
        for found in next(results):
            # An onset at a cut may be found from both sides.
            arrivals = tuple(a for a in found.arrivals if not (before and is_repeat(a, before, segment.recipe)))
            last = arrivals[-1] if arrivals else last
            yield DetectionChunk(
                tuple(map(array.own, arrivals)),
                Window.between(segments[0].span.start_s, found.searched.end_s),
                found.warnings,
            )
