"""Where and how long the windows are when the user leaves that to the data."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from arrayview.analysis.array import PreparedArray
from arrayview.core import defaults
from arrayview.core.errors import InputError, at_most
from arrayview.core.signal_choice import AROUND_S, SignalChoice, choose
from arrayview.core.spans import Band, Window
from arrayview.io.waveforms.dataset import Dataset
from arrayview.io.waveforms.selection import Selection

#: A recording of up to the first number of samples is loaded whole, and a longer one in parts of the second.
WHOLE_SAMPLES, PART_SAMPLES = 100_000_000, 12_000_000

_Track = TypeVar("_Track")


def is_loaded_whole(dataset: Dataset, selection: Selection, stretch: Window) -> bool:
    """Whether one of the dataset's recordings is short enough to be held in memory at once."""
    return stretch.length_s <= dataset.part_length_s(selection, WHOLE_SAMPLES)


def part_at(dataset: Dataset, selection: Selection, time_s: float) -> Window:
    """The time to load for work at `time_s`: the recording that holds it, or of a very long one the part around it."""
    fits = is_loaded_whole(dataset, selection, dataset.stretch_at(selection, time_s))
    return dataset.part_at(selection, time_s, WHOLE_SAMPLES if fits else PART_SAMPLES)


def choose_for_signal(
    data: PreparedArray, start_s: float | None = None, length_s: float | None = None, within: Window | None = None
) -> SignalChoice:
    """The band, window and slowness range for the signal at a time, or else for the strongest one `within` a span.

    The window, the command line and the API all choose through here. It needs unfiltered waveforms.
    """
    if start_s is not None:
        within = Window(start_s, length_s or 1 / data.recording.sampling_rate_hz)
    if (inside := (within or data.span).overlap(data.span)) is None:
        raise data.recording.outside_error(within or data.span)
    return choose(data.unfiltered(inside.padded(AROUND_S)), start_s, length_s, within and inside)


def window_length_s(data: PreparedArray, band: Band) -> float:
    """A few periods of the band's low corner, as far as the recording is that long."""
    return min(defaults.default_length_s(band, data.template.is_pressure), data.span.length_s)


def strongest_window(data: PreparedArray, band: Band, length_s: float, within: Window | None = None) -> Window:
    """The window of this length in which most channels are loudest."""
    return defaults.strongest_window(data.filtered(within or data.span, band), Window(0, length_s).length_s)


def span_for_view(view: Window) -> Window:
    """The time to compute for a view of the traces: a little more, in steps, so that a small pan changes nothing."""
    step_s = 2 ** math.ceil(math.log2(view.length_s)) / 8
    return Window.between((view.start_s // step_s - 1) * step_s, (view.end_s // step_s + 2) * step_s)


def slide_through(
    parts: Sequence[Window], origin_s: float, step_s: float | None, slide: Callable[[Window, int], _Track]
) -> tuple[list[_Track], list[str]]:
    """Slide through separate recordings, and return their tracks with a warning for each that gave none.

    `slide` is given each part and its number. A part's first window starts a whole number of steps after `origin_s`,
    as it would without the pauses. If no part gives a track, the first one's `InputError` is raised.
    """
    tracks, failures = [], []
    for number, part in enumerate(parts):
        late_s = max((origin_s - part.start_s + 1e-6) % step_s - 1e-6, 0.0) if step_s else 0.0
        try:
            tracks.append(slide(Window(part.start_s + late_s, max(part.length_s - late_s, 1e-6)), number))
        except InputError as error:
            failures.append((part, error))
    if not tracks:
        raise failures[0][1]
    return tracks, at_most([f"The recording from {part} was left out. {error}" for part, error in failures])


def steps_through(
    data: PreparedArray, span: Window, length_s: float, step_s: float | None, most_windows: int
) -> tuple[list[Window], float, float]:
    """The parts of a span to slide through, the time from which steps count, and the step; see `sliding_steps`.

    Long pauses get no windows, and do not count towards `most_windows`.
    """
    recorded_s = sum(part.length_s for part in data.recorded(span))
    span, step_s = sliding_steps(span, length_s, step_s, round(most_windows * span.length_s / recorded_s))
    return data.recorded(span), span.start_s, step_s


def sliding_steps(span: Window, length_s: float, step_s: float | None, most_windows: int) -> tuple[Window, float]:
    """The span to slide through, and the step.

    With a given step, the first window starts with the span. Otherwise the step is an eighth of the length, doubled
    until there are at most `most_windows`, and windows start at its multiples: they stay put when the span moves.
    """
    if step_s is not None:
        return span, step_s
    step_s = length_s / 8 * 2 ** max(0, math.ceil(math.log2(8 * span.length_s / (most_windows * length_s))))
    start_s = math.ceil(span.start_s / step_s) * step_s
    if span.end_s - start_s < length_s:
        raise InputError("The time to slide through is shorter than the window. Choose a longer time, or zoom out.")
    return Window.between(start_s, span.end_s), step_s
