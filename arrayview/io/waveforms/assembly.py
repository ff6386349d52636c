"""Join pieces of waveform into a recording, by a plan of its rows."""

import ctypes
import math
import sys
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain

import numpy as np

from arrayview.core.defaults import default_band
from arrayview.core.errors import listing
from arrayview.core.geometry import Geometry, Site
from arrayview.core.instrument import Instrument
from arrayview.core.intervals import merged
from arrayview.core.pauses import PAUSE_S, across_pauses, is_mostly_paused
from arrayview.core.quality.responses import Correction, half_width, plan_correction
from arrayview.core.recording import Channel, Recording, matches
from arrayview.core.signal.filters import runs
from arrayview.core.signal.gridding import Piece, TimeGrid, place_on_grid
from arrayview.core.signal.health import sample_faults
from arrayview.core.sizes import check_size
from arrayview.core.spans import Window
from arrayview.core.types import Array, Progress, no_progress
from arrayview.io.stations.book import site_codes
from arrayview.io.waveforms.rows import Row, RowPlan, Term
from arrayview.io.waveforms.selection import Selection

#: So many samples to either side of a change of epoch show how large an ordinary step is.
_NEIGHBOURS = 20
#: Counts that were filtered or resampled have fractions, but a live channel's exceed this somewhere.
_LEAST_COUNT = 0.1
#: Rows this long are worth handing their pieces' memory back to the system. The detector's chunks are shorter.
_LONG_ROW_SAMPLES = 2_000_000

_Pieces = dict[str, list[Piece]]
#: The time from which a term was used in a row, and the term.
_Used = tuple[float, Term]


def reach_s(selection: Selection, ids: Iterable[str], sampling_rate_hz: float) -> float:
    """How far beyond a grid `assemble` needs the pieces, for shifts and for a change of response."""
    shift_s = max((abs(selection.shift_s(name)) for name in ids), default=0.0) if selection.shifts_s else 0.0
    return shift_s + (half_width(sampling_rate_hz) / sampling_rate_hz if selection.response else 0.0)


def assemble(
    pieces: _Pieces,
    plan: RowPlan,
    selection: Selection,
    warnings: list[str],
    grid: TimeGrid,
    progress: Progress = no_progress,
) -> Recording:
    """Every row of the plan, whether it has pieces or not, with the selection's flips, shifts and response.

    Where most of the grid lies in long pauses, those are not held. `pieces` is emptied as the rows are filled, so that
    the samples are never held twice.
    """
    small = [] if plan.unit == "counts" else [row.id for row in plan.rows if _holds_no_counts(row, pieces)]
    last_rows = {name: index for index, row in enumerate(plan.rows) for name in row.inputs}
    held = _held_parts(pieces, len(plan.rows), grid, reach_s(selection, plan.entries, grid.sampling_rate_hz))
    check_size(len(plan.rows), sum(part.count for part, _ in held))
    correction = None
    if selection.response:
        instruments = [(term.channel_id, term.instrument) for row in plan.rows for term in row.terms]
        correction = plan_correction(selection.response, instruments, plan.unit, grid.sampling_rate_hz)
    blocks, used, faults = [], [list[_Used]() for _ in plan.rows], defaultdict[str, list[list[str]]](list)
    for number, (part, own) in enumerate(held):
        inputs, samples = _Inputs(own, part, correction), np.empty((len(plan.rows), part.count), dtype=np.float32)
        for index, row in enumerate(plan.rows):
            progress((number + index / len(plan.rows)) / len(held))
            used[index] += _fill(samples[index], row, inputs, selection, correction)
            for name in row.inputs:
                if last_rows[name] == index:
                    own.pop(name, None)
            if part.count > _LONG_ROW_SAMPLES:
                _return_freed_memory()
        blocks.append((round((part.start_s - grid.start_s) * grid.sampling_rate_hz), samples))
        for name, found in inputs.flags.items():
            faults[name].append(found)
    flags = {name: _flags_of_all_parts(own) for name, own in faults.items()}
    channels = [_channel(row, own, flags, selection, correction) for row, own in zip(plan.rows, used, strict=True)]
    for flag, sentence in (
        ("dead", "Dead, and left out of the analysis"),
        ("clipped", "Clipped somewhere in the recording"),
        ("spiky", "Spikes in"),
        ("overlaps", "Overlapping data disagree, and the earlier are used"),
        ("gaps", "Gaps in"),
        ("resampled", f"Resampled to {grid.sampling_rate_hz:g} Hz"),
    ):
        if flagged := [name for name, own in flags.items() if flag in own]:
            warnings.append(f"{sentence}: {listing(flagged, 12 if flag in ('gaps', 'resampled') else 100)}.")
    if small:
        warnings.append(
            "The samples are too small to be counts. If their gain was removed before, it has been removed twice, and "
            f"amplitudes are wrong: give a station file with positions only. This concerns {listing(small)}."
        )
    codes = site_codes([row.id for row in plan.rows])
    sites = tuple(replace(row.entry.site, code=code) for row, code in zip(plan.rows, codes, strict=True))
    recording = across_pauses(
        blocks,
        grid.count,
        start_s=grid.start_s,
        sampling_rate_hz=grid.sampling_rate_hz,
        channels=tuple(channels),
        geometry=_geometry(sites),
        unit=correction.unit if correction else plan.unit,
        warnings=tuple(dict.fromkeys(warnings)),
    )
    if twice := recording.flip_warnings({channel.id for channel in channels if "flipped" in channel.flags}):
        recording = replace(recording, warnings=(*recording.warnings, *twice))
    return recording if plan.unit == "counts" else replace(recording, unit=recording.unit_in(default_band(recording)))


def _held_parts(pieces: _Pieces, rows: int, grid: TimeGrid, margin_s: float) -> list[tuple[TimeGrid, _Pieces]]:
    """The parts of the grid that are to be filled, each with its pieces: the whole, unless most of it is paused."""
    margin_s += 1 / grid.sampling_rate_hz
    times_s = ((piece.start_s - margin_s, piece.end_s + margin_s) for own in pieces.values() for piece in own)
    spans = [span for ends in merged(times_s, PAUSE_S) if (span := Window.between(*ends)).overlap(grid.span)]
    parts = [grid.within(span) for span in spans]
    if not parts or not is_mostly_paused(rows * sum(part.count for part in parts), rows * grid.count):
        return [(grid, pieces)]
    held, ends_s = [defaultdict[str, list[Piece]](list) for _ in spans], [span.end_s for span in spans[:-1]]
    for name in list(pieces):
        for piece in pieces.pop(name):
            held[bisect_left(ends_s, piece.start_s)][name].append(piece)
    return list(zip(parts, held, strict=True))


def _return_freed_memory() -> None:
    """The C library of Linux keeps freed pieces of up to 32 MB for itself, which would double the peak."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _flags_of_all_parts(flags_of_each: Sequence[list[str]]) -> list[str]:
    """A channel is dead if it is so in all parts, and has gaps if it is live in several."""
    live = [flags for flags in flags_of_each if "dead" not in flags] or flags_of_each[:1]
    return list(dict.fromkeys([*chain(*live), *["gaps"] * (len(live) > 1)]))


def _holds_no_counts(row: Row, pieces: _Pieces) -> bool:
    """Whether a row is given a gain though it never nears one count. miniSEED cannot say that it is in m/s."""
    if row.entry.is_corrected or not row.entry.counts_per_unit:
        return False
    parts = [piece.samples for name in row.inputs for piece in pieces.get(name, ()) if len(piece.samples)]
    # The first samples settle it for real counts, without a pass over a day of them.
    if not parts or any(np.abs(samples[:64]).max() >= _LEAST_COUNT for samples in parts):
        return False
    return bool(0 < max(np.nan_to_num(np.abs(samples)).max() for samples in parts) < _LEAST_COUNT)


@lru_cache(maxsize=4)
def _geometry(sites: tuple[Site, ...]) -> Geometry:
    """Each chunk of a long run has the same sites, and geodesics are slow."""
    return Geometry.of(sites)


class _Inputs:
    """The channels' counts on the grid, with a margin where a change of response needs one, and their faults."""

    def __init__(self, pieces: _Pieces, grid: TimeGrid, correction: Correction | None) -> None:
        self.margin = half_width(grid.sampling_rate_hz) if correction else 0
        self.grid = grid
        self.flags: dict[str, list[str]] = {}
        self._pieces = pieces
        self._recent: dict[tuple[str, float], Array] = {}

    def counts(self, name: str, shift_s: float) -> Array:
        """The last three are kept, as the rows of a three-component sensor share them."""
        if (name, shift_s) not in self._recent:
            rate_hz, own = self.grid.sampling_rate_hz, self._pieces.get(name, ())
            wide = np.empty(self.grid.count + 2 * self.margin, dtype=np.float32)
            place_on_grid(own, TimeGrid(self.grid.start_s - shift_s - self.margin / rate_hz, rate_hz, len(wide)), wide)
            self.flags[name] = _flags(own, wide[self.margin : len(wide) - self.margin], self.grid)
            self._recent = dict([*self._recent.items(), ((name, shift_s), wide)][-3:])
        return self._recent[name, shift_s]


def _flipped_inputs(row: Row, selection: Selection) -> list[str]:
    flipped = [name for name in row.inputs if matches(name, selection.flip)]
    return row.inputs if not flipped and matches(row.id, selection.flip) else flipped


def _fill(out: Array, row: Row, inputs: _Inputs, selection: Selection, correction: Correction | None) -> list[_Used]:
    """Write a row's samples, each part with its own gains and responses, and return the terms that were used."""
    grid, margin, shift_s = inputs.grid, inputs.margin, selection.shift_s(row.id)
    flipped = _flipped_inputs(row, selection)
    positions = [(part.start_s + shift_s - grid.start_s) * grid.sampling_rate_hz for part in row.parts[1:]]
    edges = [-margin, *(min(max(math.ceil(at - 1e-3), -margin), grid.count + margin) for at in positions)]
    out[:] = np.nan
    used: list[_Used] = []
    for part, first, end in zip(row.parts, edges, [*edges[1:], grid.count + margin], strict=True):
        inside = slice(max(first, 0), min(end, grid.count))
        if inside.stop <= inside.start:
            continue
        for number, term in enumerate(part.terms):
            values = inputs.counts(term.channel_id, shift_s)[first + margin : end + margin]
            if correction and term.instrument:
                values = correction.applied(values, term.instrument)
            values = values[inside.start - first : inside.stop - first]
            factor = np.float32(-term.factor if term.channel_id in flipped else term.factor)
            if number:
                out[inside] += factor * values
            else:
                np.multiply(values, factor, out=out[inside])
            used.append((part.start_s, term))
    for edge in edges[1:]:
        _part_at_a_step(out, edge)
    return used


def _channel(
    row: Row, used: list[_Used], faults_of: Mapping[str, list[str]], selection: Selection, correction: Correction | None
) -> Channel:
    """A row's flags and instruments, from the terms that filled it and the faults of their channels."""
    marks = {
        "uncalibrated": any(term.is_uncalibrated for _, term in used),
        "flipped": bool(_flipped_inputs(row, selection)),
        "shifted": bool(selection.shift_s(row.id)),
    }
    faults = [flag for _, term in used for flag in faults_of[term.channel_id]] if used else ["dead"]
    flags = tuple(dict.fromkeys([*faults, *(flag for flag, holds in marks.items() if holds)]))
    is_turned = len(row.inputs) == 1 and any(term.factor < 0 for _, term in used)
    if correction:
        return Channel(row.id, flags, correction.target, is_turned=is_turned)
    history: list[tuple[float, Instrument | None]] = []
    for start_s, term in used:
        if not history or (start_s != history[-1][0] and term.instrument != history[-1][1]):
            history.append((start_s, term.instrument))
    return Channel(row.id, flags, history[0][1] if history else None, tuple(history[1:]), is_turned)


def _part_at_a_step(row: Array, edge: int) -> None:
    """A new gain or polarity makes a step of a digitiser's offset. A gap of one sample keeps filters from ringing."""
    if 1 < edge < len(row) - 1:
        before, after = row[max(edge - _NEIGHBOURS, 0) : edge], row[edge : edge + _NEIGHBOURS]
        usual = np.abs(np.nan_to_num(np.concatenate([np.diff(before), np.diff(after)]))).max()
        if abs(row[edge] - row[edge - 1]) > 2 * usual:
            row[edge] = np.nan


def _flags(pieces: Sequence[Piece], row: Array, grid: TimeGrid) -> list[str]:
    stretches = len(runs(~np.isnan(row)))
    flags = list(sample_faults(pieces)) if stretches else ["dead"]
    if stretches > 1:
        flags.append("gaps")
    if any(abs(piece.sampling_rate_hz / grid.sampling_rate_hz - 1) > 1e-3 for piece in pieces):
        flags.append("resampled")
    return flags
