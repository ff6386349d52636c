"""Put pieces of waveform with any start and rate onto one time grid."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from arrayview.core.signal.filters import runs
from arrayview.core.signal.shifting import interpolated, shifted
from arrayview.core.spans import Window
from arrayview.core.types import Array

#: Pieces of a channel that meet within this share of a sample are one run of data.
_JOIN_SAMPLES = 0.1


@dataclass(frozen=True, eq=False)
class Piece:
    """Evenly spaced samples of one channel, as a file holds them."""

    start_s: float
    sampling_rate_hz: float
    samples: Array

    @property
    def end_s(self) -> float:
        """The time of the last sample."""
        return self.start_s + (len(self.samples) - 1) / self.sampling_rate_hz

    def within(self, window: Window) -> "Piece | None":
        """The samples that cover a window, if there are any. They do not keep a much longer array alive."""
        first, end = sample_range(self.start_s, self.sampling_rate_hz, len(self.samples), window)
        if end <= first:
            return None
        part = self.samples[first:end]
        start_s = self.start_s + first / self.sampling_rate_hz
        return Piece(start_s, self.sampling_rate_hz, part.copy() if 2 * len(part) < len(self.samples) else part)


def sample_range(start_s: float, sampling_rate_hz: float, count: int, window: Window) -> tuple[int, int]:
    """The first and the end of the samples that cover a window."""
    first = max(0, math.floor((window.start_s - start_s) * sampling_rate_hz))
    return first, min(count, math.ceil((window.end_s - start_s) * sampling_rate_hz) + 1)


@dataclass(frozen=True)
class TimeGrid:
    start_s: float
    sampling_rate_hz: float
    count: int

    @property
    def span(self) -> Window:
        return Window(self.start_s, self.count / self.sampling_rate_hz)

    def within(self, window: Window) -> "TimeGrid":
        """The part that covers a window."""
        first = min(max(0, math.floor((window.start_s - self.start_s) * self.sampling_rate_hz)), self.count - 1)
        end = min(self.count, math.ceil((window.end_s - self.start_s) * self.sampling_rate_hz) + 1)
        return TimeGrid(self.start_s + first / self.sampling_rate_hz, self.sampling_rate_hz, max(end - first, 1))


class Timed(Protocol):
    """A piece, or the header of one."""

    @property
    def start_s(self) -> float: ...
    @property
    def end_s(self) -> float: ...
    @property
    def sampling_rate_hz(self) -> float: ...


def common_rate_hz(rates_hz: Sequence[float]) -> float:
    """The rate that most channels have, and the lowest of those if they tie. 19.99999 Hz counts as 20."""
    counts = Counter(_nominal_hz(rate) for rate in rates_hz)
    return min(counts, key=lambda rate: (-counts[rate], rate))


def _nominal_hz(rate_hz: float) -> float:
    rounded = float(f"{rate_hz:.4g}")
    return rounded if abs(rounded / rate_hz - 1) < 2e-5 else rate_hz


def choose_grid(channels: Sequence[Sequence[Timed]], within: Window | None = None) -> TimeGrid:
    """The grid that spans all pieces and on which most channels need no interpolation."""
    rate_hz = common_rate_hz([pieces[0].sampling_rate_hz for pieces in channels])
    first_s = min(piece.start_s for pieces in channels for piece in pieces)
    last_s = max(piece.end_s for pieces in channels for piece in pieces)
    if within is not None:
        first_s, last_s = max(first_s, within.start_s), min(last_s, within.end_s)
    starts_s = [pieces[0].start_s for pieces in channels]
    phases = [round((start_s - first_s) * rate_hz, 3) % 1 for start_s in starts_s]
    usual = Counter(round(phase, 3) for phase in phases).most_common(1)[0][0]
    anchor_s = starts_s[[round(phase, 3) for phase in phases].index(usual)]
    start_s = anchor_s + math.ceil((first_s - anchor_s) * rate_hz - 1e-3) / rate_hz
    return TimeGrid(start_s, rate_hz, max(1, math.floor((last_s - start_s) * rate_hz + 1e-3) + 1))


def place_on_grid(pieces: Sequence[Piece], grid: TimeGrid, out: Array) -> None:
    """Fill one channel's row, NaN where it has no data. Where pieces overlap, the earlier one counts."""
    out[:] = np.nan
    for piece in reversed(_joined(pieces)):
        for first, end in runs(np.isfinite(piece.samples)):
            start_s = piece.start_s + first / piece.sampling_rate_hz
            _place_run(Piece(start_s, piece.sampling_rate_hz, piece.samples[first:end]), grid, out)


def _joined(pieces: Sequence[Piece]) -> list[Piece]:
    groups: list[list[Piece]] = []
    next_s = math.nan
    for piece in sorted(pieces, key=lambda piece: piece.start_s):
        rate_hz = piece.sampling_rate_hz
        if abs(piece.start_s - next_s) * rate_hz < _JOIN_SAMPLES and rate_hz == groups[-1][0].sampling_rate_hz:
            groups[-1].append(piece)
        else:
            groups.append([piece])
            next_s = piece.start_s
        next_s += len(piece.samples) / rate_hz
    return [
        Piece(first.start_s, first.sampling_rate_hz, np.concatenate([first.samples, *(p.samples for p in rest)]))
        if rest
        else first
        for first, *rest in groups
    ]


def _place_run(run: Piece, grid: TimeGrid, out: Array) -> None:
    first = max(0, math.ceil((run.start_s - grid.start_s) * grid.sampling_rate_hz - 1e-3))
    end = min(grid.count, math.floor((run.end_s - grid.start_s) * grid.sampling_rate_hz + 1e-3) + 1)
    if end <= first:
        return
    step = run.sampling_rate_hz / grid.sampling_rate_hz
    position = (grid.start_s - run.start_s) * run.sampling_rate_hz + first * step
    samples = run.samples.astype(np.float32)
    if abs(step - 1) * (end - first) < 1e-3:
        if abs(position - round(position)) < 2e-3:
            position = round(position)
        out[first:end] = shifted(samples, position, end - first)
        return
    if step > 1.01:
        samples = _without_aliases(samples, step)
    out[first:end] = interpolated(samples, np.clip(position + step * np.arange(end - first), 0, len(samples) - 1))


def _without_aliases(samples: Array, step: float) -> Array:
    """A zero-phase low-pass, flat to 0.8 of the new Nyquist frequency."""
    from scipy.signal import firwin, oaconvolve

    half = math.ceil(24 * step)
    kernel = firwin(2 * half + 1, 0.9 / step, window=("kaiser", 7.2))
    return oaconvolve(np.pad(samples.astype(float), half, mode="edge"), kernel, "valid").astype(np.float32)
