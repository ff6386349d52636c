"""The slowness in window after window (Rost & Thomas 2002, section 3.6)."""

import math
from dataclasses import dataclass

from arrayview.core.errors import InputError, require_positive
from arrayview.core.estimation.analysis import Peak, analyse
from arrayview.core.estimation.maps import SlownessGrid
from arrayview.core.recording import Recording
from arrayview.core.spans import Band, Window
from arrayview.core.times import format_time
from arrayview.core.types import Progress, no_progress

MAX_WINDOWS = 1_000_000


@dataclass(frozen=True, eq=False)
class SlownessTrack:
    """One peak for each window; None where too few channels have data."""

    windows: tuple[Window, ...]
    peaks: tuple[Peak | None, ...]
    method: str
    band: Band
    channels: tuple[str, ...]
    warnings: tuple[str, ...]


def slide(
    filtered: Recording,
    span: Window,
    length_s: float,
    step_s: float,
    band: Band,
    grid: SlownessGrid,
    method: str = "fk",
    progress: Progress = no_progress,
) -> SlownessTrack:
    """Analyse every window that starts a whole number of steps into the span and ends within it."""
    require_positive(step_s, "The step")
    require_positive(length_s, "The window's length")
    count = math.floor((span.length_s - length_s + 1e-6) / step_s) + 1
    if not 1 <= count <= MAX_WINDOWS:
        raise InputError(f"From {span} there is room for {max(count, 0):,} windows; 1 to {MAX_WINDOWS:,} can be run.")
    windows = tuple(Window(span.start_s + index * step_s, length_s) for index in range(count))
    peaks: list[Peak | None] = []
    failures: list[tuple[Window, InputError]] = []
    short = 0
    for index, window in enumerate(windows):
        progress(index / count)
        try:
            analysis = analyse(filtered, window, band, grid, method)
        except InputError as error:
            failures.append((window, error))
            peaks.append(None)
        else:
            peaks.append(analysis.peak)
            short += len(analysis.channels) < len(filtered.channels)
    if len(failures) == count:
        raise failures[0][1]
    warnings = [f"{short} windows lack some channels because of gaps."] if short else []
    if failures:
        window, error_first = failures[0]
        warnings.append(
            f"{len(failures)} windows have no result, the first at {format_time(window.start_s)}: {error_first}"
        )
    return SlownessTrack(windows, tuple(peaks), method, band, filtered.ids, tuple(warnings))
