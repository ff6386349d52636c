"""The mean absolute value of many beams in short steps of time: what STA and LTA are made of."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arrayview.core.errors import InputError, listing
from arrayview.core.monitoring.recipe import DetectionBeam
from arrayview.core.recording import Recording, matches
from arrayview.core.signal.filters import bandpass, runs
from arrayview.core.signal.shifting import HALF_WIDTH, oversampled, padded_slice
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, Progress

#: No channel counts for more than this many times the median channel's level.
_LOUDEST = 2.5
#: A channel that keeps one value for this many samples has stopped.
_FLAT_SAMPLES = 200


class BeamLevels:
    """Computes any stretch by itself, from a read with `margin_s` either side, so chunks need no state.

    Step number k covers the times from k to k + 1 steps after the epoch.
    """

    def __init__(self, template: Recording, beams: Sequence[DetectionBeam], step_s: float, sta_s: float) -> None:
        self.step_s, self._sta_s, self._rate_hz = step_s, sta_s, template.sampling_rate_hz
        if step_s * self._rate_hz < 1:
            raise InputError(f"An STA of {sta_s:g} s is too short for data sampled at {self._rate_hz:g} Hz.")
        sites = {names: _site_rows(template, names) for names in {beam.sites for beam in beams}}
        self.beams = [beam for beam in beams if sites[beam.sites] and beam.band.low_hz < 0.45 * self._rate_hz]
        self.warnings = []
        if left_out := [
            beam.name for beam in beams if not sites[beam.sites] or beam.band.low_hz >= 0.45 * self._rate_hz
        ]:
            self.warnings.append(
                f"Beams left out, as their sites are missing or their band is too high: {listing(left_out)}."
            )
        if not self.beams:
            raise InputError(" ".join(["No beam of the recipe suits these data.", *self.warnings]))
        self._rows = [sites[beam.sites] for beam in self.beams]
        self._delays_s = np.array([template.geometry.delays_s(beam.slowness) for beam in self.beams])
        self.moveout_s = float(np.abs(self._delays_s).max())
        self._by_band: dict[Band, list[int]] = defaultdict(list)
        for index, beam in enumerate(self.beams):
            self._by_band[beam.band].append(index)
        self._reach_s = 3 * self.moveout_s + 4 * sta_s + 2 * HALF_WIDTH / self._rate_hz
        self.margin_s = self._reach_s + max(band.settling_s for band in self._by_band) + _FLAT_SAMPLES / self._rate_hz

    def rows_of(self, beam: DetectionBeam) -> list[int]:
        return self._rows[self.beams.index(beam)]

    def window(self, first_step: int, steps: int) -> Window:
        return Window(first_step * self.step_s, steps * self.step_s)

    def compute(self, recording: Recording, first_step: int, steps: int, progress: Progress) -> Array:
        """Beams by steps; NaN where a beam has too few channels."""
        spare = math.ceil(self._reach_s / self.step_s)
        # Whole steps since the epoch, so that every chunk cuts them at the same samples.
        edges_s = (first_step - spare + np.arange(steps + 2 * spare + 1)) * self.step_s
        edges = np.ceil((edges_s - recording.start_s) * self._rate_hz - 0.01).astype(int)
        running = _without_flat_runs(recording)
        levels = np.empty((len(self.beams), steps), dtype=np.float32)
        for number, (band, members) in enumerate(self._by_band.items()):
            progress(number / len(self._by_band))
            filtered = padded_slice(bandpass(running, band).samples, edges[0], edges[-1] - edges[0])
            tamed = self._tamed(filtered, edges - edges[0])
            self._beam_levels(tamed, band, members, edges[spare:-spare] - edges[0], levels)
        return levels

    def _tamed(self, samples: Array, edges: Array) -> Array:
        """Turn down a channel for as long as it is far louder than the median: a spike, or a noisy site."""
        from scipy.ndimage import maximum_filter1d

        if len(samples) < 3:
            return samples
        level = np.add.reduceat(np.abs(samples), edges[:-1], axis=1) / np.diff(edges)
        missing = np.isnan(level)
        # Any channel may be the first that a wave reaches, so the others get the time to follow.
        ahead = 2 * math.ceil((2 * self.moveout_s + self._sta_s / 2) / self.step_s) + 1
        soon = np.sort(np.where(missing, np.inf, maximum_filter1d(np.nan_to_num(level), ahead, axis=1)), axis=0)
        usual = soon[np.maximum(np.count_nonzero(~missing, axis=0) - 1, 0) // 2, np.arange(soon.shape[1])]
        # The usual level is a maximum over several steps, which in noise is about twice their mean.
        limit = np.where(np.isfinite(usual), _LOUDEST / 2 * usual, np.inf)
        loudest = np.fmax.reduceat(np.abs(samples), edges[:-1], axis=1)
        own = maximum_filter1d(np.fmax(np.nan_to_num(level), np.nan_to_num(loudest) / 3), 3, axis=1)
        gains = np.minimum(1, limit / np.maximum(own, 1e-30)).astype(np.float32)
        return samples * np.repeat(gains, np.diff(edges), axis=1)

    def _beam_levels(self, samples: Array, band: Band, members: list[int], edges: Array, out: Array) -> None:
        factor = math.ceil(12 * min(band.high_hz, self._rate_hz / 2) / self._rate_hz)
        fine = np.array([oversampled(row, 0, samples.shape[1], factor) for row in samples])
        present = ~np.isnan(fine)
        everywhere, nowhere = present.all(axis=(1, 2)), ~present.any(axis=(1, 2))
        np.nan_to_num(fine, copy=False)
        sizes = np.abs(fine) if any(not self.beams[index].coherent for index in members) else fine
        count, widths = edges[-1] - edges[0], np.diff(edges)
        for index in members:
            coherent, rows = self.beams[index].coherent, self._rows[index]
            whole, phase = np.divmod(np.rint(self._delays_s[index] * self._rate_hz * factor).astype(int), factor)
            total = np.zeros(count, dtype=np.float32)
            counted: Array | int = 0
            for row in (row for row in rows if not nowhere[row]):
                at = row, phase[row], slice(edges[0] + whole[row], edges[-1] + whole[row])
                total += fine[at] if coherent else sizes[at]
                counted = counted + (1 if everywhere[row] else present[at].astype(np.int16))
            # Scaled so that the noise keeps its level when channels come and go.
            scale = np.sqrt(np.multiply(counted, len(rows), dtype=np.float32)) if coherent else counted
            enough = np.asarray(counted) >= min(len(rows), max(2, len(rows) / 3))
            total = np.abs(total, out=total) / np.where(enough, scale, np.nan).astype(np.float32)
            out[index] = np.add.reduceat(total, edges[:-1] - edges[0]) / widths


def _site_rows(template: Recording, names: tuple[str, ...]) -> list[int]:
    sites = zip(template.ids, template.geometry.codes, strict=True)
    return [row for row, (name, code) in enumerate(sites) if not names or code in names or matches(name, names)]


def _without_flat_runs(recording: Recording) -> Recording:
    """A digitiser that fills a gap with zeros, or with its last value, has still made a gap."""
    samples = recording.samples
    for row, values in enumerate(recording.samples):
        same = values[1:] == values[:-1]
        if np.count_nonzero(same) >= _FLAT_SAMPLES:
            for first, end in runs(same):
                if end - first >= _FLAT_SAMPLES:
                    samples = samples.copy() if samples is recording.samples else samples
                    samples[row, first : end + 1] = np.nan
    return replace(recording, samples=samples)
