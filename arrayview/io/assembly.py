"""Join pieces of waveform and station metadata into a recording."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from arrayview.core.errors import InputError, listing
from arrayview.core.geometry import Geometry
from arrayview.core.recording import Channel, Recording, matches
from arrayview.core.signal.gridding import Piece, TimeGrid, place_on_grid
from arrayview.core.signal.health import sample_faults
from arrayview.core.types import Progress, no_progress
from arrayview.io.selection import VERTICAL, component
from arrayview.io.station_book import Entry, StationBook, site_codes

MAX_SAMPLES = 1_000_000_000

#: A response's input unit, the unit shown, and how many of those it is.
_UNITS = {
    "M/S": ("nm/s", 1e9),
    "NM/S": ("nm/s", 1.0),
    "M": ("nm", 1e9),
    "NM": ("nm", 1.0),
    "M/S**2": ("nm/s²", 1e9),
    "PA": ("Pa", 1.0),
}


def check_size(channels: int, samples_each: float) -> None:
    if channels * samples_each > MAX_SAMPLES:
        raise InputError(
            f"{channels} channels of {samples_each:,.0f} samples are more than the {MAX_SAMPLES:,} samples "
            "that can be held at once. Choose a shorter time or fewer channels."
        )


def locate(times_s: Mapping[str, float], book: StationBook, warnings: list[str]) -> dict[str, Entry]:
    """The entry of each channel at its time. Those without one are named and left out."""
    found = {name: book.find(name, time_s) for name, time_s in times_s.items()}
    entries = {name: result.entry for name, result in found.items() if result.entry}
    notes = list(dict.fromkeys(result.warning for result in found.values() if result.warning))
    missing = [name for name in found if name not in entries]
    if not entries:
        advice = "Check the station file's codes." if book else "Add a station file (StationXML, dataless SEED or CSV)."
        raise NoCoordinates(" ".join([f"There are no coordinates for {listing(missing, 6)}.", *notes[:3], advice]))
    warnings += notes
    if missing:
        warnings.append(f"Left out for lack of coordinates: {listing(missing, 100)}.")
    return entries


class NoCoordinates(InputError):
    """No channel has a position, so a station file is needed."""


def assemble(
    pieces: Mapping[str, Sequence[Piece]],
    entries: Mapping[str, Entry],
    flip: Sequence[str],
    warnings: list[str],
    grid: TimeGrid,
    progress: Progress = no_progress,
) -> Recording:
    """A row for every entry, whether it has pieces or not."""
    ids = list(entries)
    pieces = {name: pieces.get(name, ()) for name in ids}
    check_size(len(ids), grid.count)
    unit, scales = _scales([entries[name] for name in ids], ids, warnings)
    samples = np.empty((len(ids), grid.count), dtype=np.float32)
    channels = []
    for index, name in enumerate(ids):
        progress(index / len(ids))
        place_on_grid(pieces[name], grid, samples[index])
        flags = list(sample_faults(pieces[name]))
        present = np.flatnonzero(~np.isnan(samples[index]))
        if not len(present):
            flags = ["dead"]
        elif present[-1] - present[0] >= len(present):
            flags.append("gaps")
        if any(abs(piece.sampling_rate_hz / grid.sampling_rate_hz - 1) > 1e-3 for piece in pieces[name]):
            flags.append("resampled")
        if matches(name, flip):
            flags.append("flipped")
        samples[index] *= np.float32(-scales[index] if "flipped" in flags else scales[index])
        channels.append(Channel(name, tuple(flags), entries[name].instrument))
    for flag, sentence in (
        ("dead", "Dead, and left out of the analysis"),
        ("gaps", "Gaps in"),
        ("resampled", f"Resampled to {grid.sampling_rate_hz:g} Hz"),
    ):
        if flagged := [channel.id for channel in channels if flag in channel.flags]:
            warnings.append(f"{sentence}: {listing(flagged)}.")
    sites = [replace(entries[name].site, code=code) for name, code in zip(ids, site_codes(ids), strict=True)]
    return Recording(
        samples, grid.start_s, grid.sampling_rate_hz, tuple(channels), Geometry.of(sites), unit, tuple(warnings)
    )


def _scales(entries: Sequence[Entry], ids: Sequence[str], warnings: list[str]) -> tuple[str, list[float]]:
    """The unit, and the factors from counts to it. A vertical that points down is turned up."""
    signs = [
        -1.0 if component(name) == VERTICAL and (entry.dip_deg or 0) > 45 else 1.0
        for name, entry in zip(ids, entries, strict=True)
    ]
    if turned := [name for name, sign in zip(ids, signs, strict=True) if sign < 0]:
        warnings.append(f"Positive down by their metadata, and turned over: {listing(turned)}.")
    units = [_UNITS.get(entry.unit.upper()) if entry.counts_per_unit else None for entry in entries]
    known = Counter(unit[0] for unit in units if unit)
    if not known:
        return "counts", signs
    shown = known.most_common(1)[0][0]
    if unknown := [name for name, unit in zip(ids, units, strict=True) if not unit or unit[0] != shown]:
        warnings.append(f"Gains were not removed, as these channels have none in {shown}: {listing(unknown)}.")
        return "counts", signs
    return shown, [
        sign * unit[1] / entry.counts_per_unit
        for sign, unit, entry in zip(signs, units, entries, strict=True)
        if unit and entry.counts_per_unit
    ]
