"""The slowness in window after window (Rost & Thomas 2002, section 3.6)."""

import math
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from arrayview.core.components import Components, require_components
from arrayview.core.errors import InputError, require_positive
from arrayview.core.estimation.analysis import MOST_MISSING, analyse, check_length, method_named, reach_s
from arrayview.core.estimation.cautions import check_layout
from arrayview.core.estimation.line import line_caution
from arrayview.core.estimation.maps import SlownessGrid, finest_step_s_per_km
from arrayview.core.estimation.sliding_peaks import PeakRefiner
from arrayview.core.estimation.sliding_search import GridSearch
from arrayview.core.estimation.spectra import window_transform
from arrayview.core.estimation.track import SlownessTrack
from arrayview.core.recording import Recording
from arrayview.core.signal.shifting import padded_slice
from arrayview.core.spans import Band, Window
from arrayview.core.threads import in_threads
from arrayview.core.times import format_time
from arrayview.core.types import Array, Progress, frozen, no_progress

MAX_WINDOWS = 1_000_000
#: A thread takes so many windows at once, if they hold no more than so many samples. Fewer make it wait more often.
_CHUNK_WINDOWS, _CHUNK_SAMPLES = 512, 2_000_000


def window_starts_s(span: Window, length_s: float, step_s: float) -> Array:
    """The start times of windows that begin `step_s` apart from the start of a span, as many as fit within it."""
    require_positive(step_s, "The step")
    require_positive(length_s, "The window's length")
    count = math.floor(min((span.length_s - length_s + 1e-6) / step_s, 1e15)) + 1
    if not 1 <= count <= MAX_WINDOWS:
        raise InputError(f"From {span} there is room for {max(count, 0):,} windows; 1 to {MAX_WINDOWS:,} can be run.")
    return span.start_s + step_s * np.arange(count)


@dataclass
class _Columns:
    """A track while it is filled in. `failures` holds the cause for some of the windows without a result."""

    slowness: Array
    covariances: Array
    powers: Array
    channels: Array
    failures: dict[int, InputError] = field(default_factory=dict)


def slide(
    filtered: Recording,
    span: Window,
    length_s: float,
    step_s: float,
    band: Band,
    grid: SlownessGrid,
    method: str = "fk",
    progress: Progress = no_progress,
    *,
    sources: int | None = None,
    components: Components | None = None,
) -> SlownessTrack:
    """Measure the slowness in each of the windows that slide through a span, as `analyse` does in one.

    The recording must already be filtered to `band` and equalised. f-k handles many windows at once and is far quicker
    than the other methods, which take them one by one, as it does itself on a straight line of sites. A window without
    a result holds NaN and is counted in the warnings. If none has a result, the first one's `InputError` is raised.
    """
    chosen, ids = method_named(method), filtered.ids
    if chosen.needs_components:
        ids = tuple(ids[row] for row in require_components(components, chosen.title).rows_in(filtered))
    starts_s = window_starts_s(span, length_s, step_s)
    check_length(filtered, length_s)
    is_line = filtered.geometry.is_line
    warnings = check_layout(filtered.geometry, "data in the window", may_be_line=True)
    warnings += [line_caution(filtered.geometry)] if is_line else []
    measure = partial(analyse, sources=sources, components=components, levels="recorded", may_be_line=is_line)
    count = len(starts_s)
    slowness, covariances, powers = (np.full((count, *shape), np.nan) for shape in ((2,), (2, 2), (2,)))
    out = _Columns(slowness, covariances, powers, np.zeros(count, dtype=int))
    if method == "fk" and not is_line:
        _slide_fk(filtered, starts_s, length_s, step_s, band, grid, out, progress)
    else:
        for index, start_s in enumerate(starts_s):
            progress(index / count)
            try:
                window = Window(start_s, length_s)
                analysis = measure(filtered, window, band, grid, method)
            except InputError as error:
                out.failures[index] = error
                continue
            peak = analysis.peak
            out.slowness[index] = peak.slowness.east_s_per_km, peak.slowness.north_s_per_km
            out.covariances[index] = peak.error.matrix if peak.error else np.nan
            out.powers[index], out.channels[index] = (peak.relative_power, peak.absolute_power), len(analysis.channels)
    failed = np.count_nonzero(out.channels == 0)
    if failed == count:
        raise out.failures[min(out.failures)]
    if short := np.count_nonzero(out.channels < len(ids)) - failed:
        warnings.append(f"{short} windows lack some channels because of gaps.")
    if failed:
        first = min(out.failures)
        warnings.append(
            f"{failed} windows have no result, the first at {format_time(starts_s[first])}: {out.failures[first]}"
        )
    east, north = map(frozen, out.slowness.T)
    relative, absolute = map(frozen, out.powers.T)
    columns = east, north, frozen(out.covariances), relative, absolute, frozen(out.channels, int)
    return SlownessTrack(
        frozen(starts_s),
        length_s,
        *columns,
        method,
        band,
        grid,
        ids,
        filtered.unit,
        tuple(warnings),
        filtered.geometry,
        sources,
    )


def _slide_fk(
    filtered: Recording,
    starts_s: Array,
    length_s: float,
    step_s: float,
    band: Band,
    grid: SlownessGrid,
    out: _Columns,
    progress: Progress,
) -> None:
    span, slack_s = filtered.span, 0.05 * length_s + 1e-6
    inside = (starts_s >= span.start_s - slack_s) & (starts_s + length_s <= span.end_s + slack_s)
    if not inside.all():
        first = int(np.argmin(inside))
        out.failures[first] = filtered.outside_error(Window(starts_s[first], length_s))
    count = filtered.sample_count(length_s)
    search = GridSearch(filtered.geometry, filtered.sampling_rate_hz, band, count, grid.max_s_per_km)
    each = len(filtered.channels) * max(count, filtered.sample_count(step_s))
    size = min(max(_CHUNK_SAMPLES // each, 4), _CHUNK_WINDOWS)
    indices = np.flatnonzero(inside)
    chunks = [indices[at : at + size] for at in range(0, len(indices), size)]
    measure = partial(_measure_chunk, filtered, starts_s, count, band, grid, search, out)
    progress(0)
    with closing(in_threads(measure, chunks)) as measured:
        for done, _ in enumerate(measured, 1):
            progress(done / len(chunks))


def _measure_chunk(
    filtered: Recording,
    starts_s: Array,
    count: int,
    band: Band,
    grid: SlownessGrid,
    search: GridSearch,
    out: _Columns,
    indices: Array,
) -> None:
    """Search and refine the f-k peaks of the windows in `indices`, and write them into `out`."""
    geometry, rate_hz = filtered.geometry, filtered.sampling_rate_hz
    positions = (starts_s[indices] - filtered.start_s) * rate_hz
    reach = math.ceil(1.5 * reach_s(filtered, grid.max_s_per_km) * rate_hz)
    first = math.floor(positions[0]) - reach
    positions -= first
    raw = padded_slice(filtered.samples, first, math.ceil(positions[-1]) + count + reach)
    missing = np.isnan(raw)
    samples = np.where(missing, np.float32(0), raw)
    scale = float(np.abs(samples).max()) or 1.0
    samples /= np.float32(scale)
    found = search(samples, positions)
    usable = np.ones((len(indices), len(samples)), dtype=bool)
    if not samples.all():
        cuts = np.rint(positions[:, None] + geometry.delay_table_s(*found.T) * rate_hz).astype(np.intp)
        usable = (_counts(missing, cuts, count) <= MOST_MISSING * count) & (_counts(samples != 0, cuts, count) > 0)
    transform = window_transform(count, rate_hz, band)
    lobe_s_per_km = min(finest_step_s_per_km(geometry, band.high_hz), grid.max_s_per_km)
    for pattern in usable[:1] if usable.all() else np.unique(usable, axis=0):
        group, rows = (usable == pattern).all(axis=1), np.flatnonzero(pattern)
        at, kept = indices[group], geometry.take(rows)
        try:
            check_layout(kept, "data in the window")
        except InputError as error:
            out.failures[int(at[0])] = error
            continue
        refine = PeakRefiner(kept, rate_hz, transform, lobe_s_per_km, grid.max_s_per_km)
        out.slowness[at], out.covariances[at], relative, absolute = refine(
            samples[rows], positions[group], found[group]
        )
        out.powers[at], out.channels[at] = np.column_stack([relative, absolute.astype(float) * scale**2]), len(rows)


def _counts(mask: Array, cuts: Array, count: int) -> Array:
    """How many samples are true in each window of each channel."""
    running = np.pad(np.cumsum(mask, axis=1, dtype=np.int32), ((0, 0), (1, 0)))
    rows = np.arange(len(mask))
    return running[rows, cuts + count] - running[rows, cuts]
