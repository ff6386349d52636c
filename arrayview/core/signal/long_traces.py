"""`bandpass` and `Pyramid.of` for hours of data, by compiled loops. Their results are the same, within rounding.

They are several times as fast, but loading Numba takes longer than a short command does. So they are for the
window, which has it loaded, and for so many samples that the loading pays.
"""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import TypeVar

import numpy as np

from arrayview.core.pauses import PausedRecording
from arrayview.core.recording import Recording
from arrayview.core.signal.filters import bandpass, butterworth, runs
from arrayview.core.signal.pyramid import Pyramid
from arrayview.core.spans import Band
from arrayview.core.threads import in_threads
from arrayview.core.types import Array, Progress, no_progress

T = TypeVar("T")

#: A piece is filtered from so far before its start that this share of the filter's first state is left there.
_SETTLED = 1e-12
#: Pieces of this many samples stay in the processor's cache. A filter that rings for long needs longer ones.
_PIECE, _LONGEST_LEAD = 2048, 30_000
#: Rows are handed to the threads in batches of about so many samples.
_BATCH_SAMPLES = 1_000_000
#: Fewer samples pass the plain filter in less time than the first compiled loop takes to load.
_LONG_SAMPLES = 4_000_000
#: The plain filter takes as long for this many samples as loading Numba does.
_WORTH_LOADING_SAMPLES = 10_000_000


def is_long(recording: Recording) -> bool:
    """Whether the plain filter would keep an analyst waiting for a recording. A short one needs no compiled loop."""
    return len(recording.channels) * recording.total_count > _LONG_SAMPLES


def filter_for(recording: Recording) -> Callable[..., Recording]:
    """`bandpass_long` for a long recording and for any part of it, or else `bandpass`."""
    return bandpass_long if is_long(recording) else bandpass


def bandpass_any(recording: Recording, band: Band | None) -> Recording:
    """Filter a recording of any length by whichever filter is quicker, in a program that may not have loaded Numba."""
    is_worth_loading = len(recording.channels) * recording.total_count > _WORTH_LOADING_SAMPLES
    return (bandpass_long if is_worth_loading else bandpass)(recording, band)


def bandpass_long(recording: Recording, band: Band | None, progress: Progress = no_progress) -> Recording:
    """Filter a recording as `bandpass` does. Each stretch between gaps is cut into pieces that overlap."""
    if band is None or not suits_loops(recording, band):
        return bandpass(recording, band, progress)
    samples = recording.samples
    out = np.empty(samples.shape, dtype=np.float32)
    _by_rows(lambda rows: _filter_rows(recording, rows, band, out[rows]), samples, progress)
    return replace(recording, samples=out, unit=recording.unit_in(band))


def suits_loops(recording: Recording, band: Band) -> bool:
    """Whether the compiled filter can do the work. It cannot if the filter rings for too many samples."""
    ringing = _ringing(butterworth(band, recording.sampling_rate_hz))
    return ringing <= _LONGEST_LEAD and not isinstance(recording, PausedRecording)


def filtered_extremes(recording: Recording, band: Band, columns: slice, level: int, progress: Progress) -> Array:
    """The minima and maxima of every 4**level of some columns of the filtered recording, as 2 by channels by time.

    The filtered samples are not kept. Finding room for a day of them takes longer than filtering it does.
    """

    def summarise(rows: slice) -> Array:
        filtered = np.empty(recording.samples[rows].shape, dtype=np.float32)
        _filter_rows(recording, rows, band, filtered)
        return np.array(pyramid_of_long(filtered[:, columns]).levels[level])

    return np.concatenate(_by_rows(summarise, recording.samples, progress), axis=1)


def pyramid_of_long(samples: Array, progress: Progress = no_progress) -> Pyramid:
    """The same as `Pyramid.of`, for samples of float32."""
    from arrayview.core.kernels.long_traces import extremes_of_fours

    def fill(low: Array, high: Array, level: Array) -> None:
        _by_rows(lambda rows: extremes_of_fours(low[rows], high[rows], level[:, rows]), low, no_progress)

    return Pyramid.of(samples, progress, fill)


def _filter_rows(recording: Recording, rows: slice, band: Band, out: Array) -> None:
    from arrayview.core.kernels.long_traces import filter_pieces

    samples, sections = recording.samples[rows], butterworth(band, recording.sampling_rate_hz)
    if len(stretches := _stretches(samples, out)):
        pad, lead = recording.sample_count(band.settling_s / 2), math.ceil(_ringing(sections))
        filter_pieces(samples, _pieces(stretches, pad, lead, lead * band.zero_phase), sections, band.zero_phase, out)


def _ringing(sections: Array) -> float:
    """The number of samples in which the filter's slowest pole dies down."""
    middle = -sections[:, 4] / 2
    apart = np.sqrt(middle**2 - sections[:, 5] + 0j)
    radius = float(np.abs([middle + apart, middle - apart]).max())
    return math.log(_SETTLED) / math.log(max(radius, 0.5)) if radius < 1 else math.inf


def _stretches(rows: Array, out: Array) -> Array:
    """The row, first column and end of each stretch without gaps. The gaps are marked in `out`."""
    found = []
    for row, has_gaps in enumerate(np.isnan(rows.min(axis=1)).tolist()):
        if has_gaps:
            out[row] = np.nan
        found += [(row, *run) for run in (runs(~np.isnan(rows[row])) if has_gaps else [(0, rows.shape[1])])]
    return np.array(found, dtype=np.int64)


def _pieces(stretches: Array, pad: int, lead: int, tail: int) -> Array:
    """The table for `filter_pieces`, longest first. A stretch is continued by `pad` samples at each end."""
    size = max(_PIECE, 3 * (lead + tail))
    counts = -((stretches[:, 1] - stretches[:, 2]) // size)
    row, run_first, run_end = np.repeat(stretches, counts, axis=0).T
    kept_first = run_first + size * (np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts))
    kept_end, pads = np.minimum(kept_first + size, run_end), np.minimum(pad, run_end - run_first - 1)
    first = np.maximum(kept_first - lead, run_first - pads)
    end = np.minimum(kept_end + tail, run_end + pads)
    return np.column_stack([row, run_first, run_end, first, end, kept_first, kept_end])[np.argsort(first - end)]


def _by_rows(work: Callable[[slice], T], samples: Array, progress: Progress) -> list[T]:
    """Do the work on batches of rows, in threads if there are several batches."""
    size = max(_BATCH_SAMPLES // samples.shape[1], 1)
    batches = [slice(at, at + size) for at in range(0, len(samples), size)]
    progress(0)
    if len(batches) == 1:
        return [work(batches[0])]
    done = []
    with closing(in_threads(work, batches)) as results:
        for result in results:
            done.append(result)
            progress(len(done) / len(batches))
    return done
