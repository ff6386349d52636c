"""Run the STA/LTA or the F detector on a recipe's beams over data of any length, reading a chunk at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from arrayview.core.beams.beam import Beam, form_beam
from arrayview.core.beams.stacks import Stack
from arrayview.core.corrections import Corrections
from arrayview.core.errors import require_positive
from arrayview.core.kernels.constants import STEPS_IN_STA
from arrayview.core.monitoring.arrival import Arrival
from arrayview.core.monitoring.attributes import measure_detection, needed_window
from arrayview.core.monitoring.beam_levels import BeamLevels
from arrayview.core.monitoring.chunks import Chunk, read_chunks
from arrayview.core.monitoring.coda_search import STRONG_SNR, CodaSearch
from arrayview.core.monitoring.f_statistic import FLevels
from arrayview.core.monitoring.recipe import F_STATISTIC, Averages, DetectionBeam, Recipe
from arrayview.core.monitoring.triggers import StaLta, TriggerMerger
from arrayview.core.recording import Recording
from arrayview.core.signal.filters import bandpass
from arrayview.core.source import Source
from arrayview.core.spans import Window
from arrayview.core.threads import in_threads
from arrayview.core.types import Array, Progress, no_progress

CHUNK_S = 1800.0
#: A trigger this many STA lengths before a span has no onset in it, nor one that a detection in it could repeat.
_TOO_EARLY_STAS = 15


@dataclass(frozen=True)
class DetectionChunk:
    """The detections that became final with one chunk of data. `searched` is all the time that is done so far."""

    arrivals: tuple[Arrival, ...]
    searched: Window
    warnings: tuple[str, ...]


def _levels_for(template: Recording, beams: list[DetectionBeam], recipe: Recipe) -> BeamLevels:
    if recipe.detector == F_STATISTIC:
        return FLevels(template, beams, recipe)
    return BeamLevels(template, beams, recipe.averages.sta_s / STEPS_IN_STA, recipe.averages.sta_s)


def _ratios_for(beams: list[DetectionBeam], recipe: Recipe) -> StaLta:
    thresholds = np.array([beam.threshold for beam in beams])
    return StaLta(recipe.averages, thresholds, are_averaged=recipe.detector == F_STATISTIC)


def lead_s(averages: Averages) -> float:
    """How much data the LTA needs before a span, so that under a thousandth of it depends on where it started."""
    return 8 * 2**averages.lta_exponent * averages.sta_s


def is_repeat(arrival: Arrival, last: Arrival, averages: Averages) -> bool:
    """Whether two detections are so close in time, within two STA lengths, that they report the same onset."""
    return abs(arrival.time_s - last.time_s) < 2 * averages.sta_s


def run_detector(
    source: Source,
    recipe: Recipe,
    span: Window | None = None,
    chunk_s: float = CHUNK_S,
    progress: Progress = no_progress,
    corrections: Corrections | None = None,
) -> Iterator[DetectionChunk]:
    """Detect and measure the arrivals in a span, by default all of the source, and yield them chunk by chunk.

    Each beam triggers when its STA/LTA passes its threshold (Schweitzer et al. 2002, section 9.5). For the F
    detector, √F takes the place of the STA. Triggers of one signal are merged, and the strongest is measured by
    `measure_detection`. The coda of a strong P is searched for S. The detections do not depend on `chunk_s`.
    Data before the span, if there are any, are used to start the LTA.

    With `corrections`, beams and f-k include the station delays, and phases are named by the corrected velocity.
    """
    source = corrections.on_source(source) if corrections else source
    require_positive(chunk_s, "The chunk length")
    averages, template = recipe.averages, source.template
    span = span or source.span
    levels = _levels_for(template, recipe.beams(), recipe)
    sta_lta, coda = _ratios_for(levels.beams, recipe), CodaSearch(recipe, corrections)
    merger = TriggerMerger(averages, levels.moveout_s)
    first = math.floor(max(span.start_s - lead_s(averages), source.span.start_s) / averages.sta_s)
    end = math.ceil(min(span.end_s + merger.lag_s, source.span.end_s) / averages.sta_s)
    margin_s = levels.margin_s + merger.lag_s + 30 * averages.sta_s
    chunks = read_chunks(source, range(first, end), averages.sta_s, margin_s, chunk_s, 3 * levels.margin_s)
    last: Arrival | None = None
    too_early_s = span.start_s - _TOO_EARLY_STAS * averages.sta_s

    def with_levels(chunk: Chunk) -> tuple[Chunk, Window, Array]:
        steps = chunk.numbers.start * STEPS_IN_STA, len(chunk.numbers) * STEPS_IN_STA
        window = levels.window(*steps)
        return chunk, window, levels.compute(chunk.source.read(window.padded(levels.margin_s)), *steps, no_progress)

    progress(0.0)
    # Reading stays in this thread. It is made of many short calls, which two threads would only take turns at.
    for chunk, window, values in in_threads(with_levels, chunks):
        is_last, fraction = chunk.numbers.stop == end, (chunk.numbers.stop - first) / (end - first)
        progress(fraction)
        triggers = sta_lta.feed(values, window.start_s)
        triggers += sta_lta.finish(window.end_s) if is_last else []
        arrivals = []
        for trigger in merger.feed(triggers, math.inf if is_last else window.end_s):
            progress(fraction)
            # The time before the span only starts the LTA, until a signal comes whose coda may hide an S in the span.
            if last is None and trigger.time_s < too_early_s and trigger.snr < STRONG_SNR:
                continue
            beam = levels.beams[trigger.beam]
            needed = needed_window(template, trigger, beam, recipe)
            motion = chunk.source.read_components(needed)
            arrival = measure_detection(chunk.source.read(needed), motion, trigger, beam, recipe, corrections)
            # A weaker trigger in the coda can lead back to the onset that has just been reported.
            if not (last and is_repeat(arrival, last, averages) and trigger.snr < (last.snr or 0)):
                arrivals.append(last := arrival)
        final_s = math.inf if is_last else window.end_s - merger.lag_s - 3 * averages.sta_s
        arrivals = coda.joined(arrivals, final_s, chunk.source)
        searched_s = min(final_s, coda.earliest_waiting_s, span.end_s)
        searched = Window(span.start_s, max(searched_s - span.start_s, 1e-3))
        warnings = (*template.warnings, *levels.warnings)
        yield DetectionChunk(tuple(arrival for arrival in arrivals if span.holds(arrival.time_s)), searched, warnings)


@dataclass(frozen=True, eq=False)
class DetectorTrace:
    """One beam's waveform with its STA and LTA. Each average is given at the end of its step, in `times_s`.

    For the F detector, which `is_f`, they are √F and its long-term average.
    """

    beam: DetectionBeam
    waveform: Beam
    times_s: Array
    sta: Array
    lta: Array
    is_f: bool = False


def trace_detector(
    recording: Recording, beam: DetectionBeam, recipe: Recipe, span: Window, progress: Progress = no_progress
) -> DetectorTrace:
    """Recompute what the detector saw on one beam, for display.

    The recording should begin some minutes before the span, so that the LTA has settled.
    """
    averages = recipe.averages
    # The limiting of loud channels depends on the recipe's largest moveout, so its slowest beam is included.
    slowest = max([beam, *recipe.beams()], key=lambda other: other.slowness.s_per_km)
    levels = _levels_for(recording, [beam, DetectionBeam("", slowest.slowness, beam.band, math.inf)], recipe)
    first, end = math.floor(recording.start_s / averages.sta_s), math.ceil(span.end_s / averages.sta_s)
    history: list[tuple[Array, Array]] = []
    values = levels.compute(recording, first * STEPS_IN_STA, (end - first) * STEPS_IN_STA, progress)
    _ratios_for(levels.beams[:1], recipe).feed(values[:1], first * averages.sta_s, history)
    sta, lta = (each[0] for each in history[0])
    rows = levels.rows_of(levels.beams[0])
    waveform = form_beam(bandpass(recording.take(rows), beam.band), beam.slowness, Stack(), span)
    times_s, is_f = first * averages.sta_s + levels.step_s * (1 + np.arange(len(sta))), recipe.detector == F_STATISTIC
    return DetectorTrace(levels.beams[0] if is_f else beam, waveform, times_s, sta, lta, is_f)
