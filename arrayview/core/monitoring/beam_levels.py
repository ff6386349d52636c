"""The mean absolute value of many beams in short steps of time: what STA and LTA are made of."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from arrayview.core.errors import InputError, listing
from arrayview.core.monitoring.recipe import DetectionBeam
from arrayview.core.recording import Recording, matches
from arrayview.core.signal.filters import runs
from arrayview.core.signal.shifting import HALF_WIDTH, padded_slice, short_kernels
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, Progress

if TYPE_CHECKING:
    from arrayview.core.kernels.levels import BeamTable

#: No channel counts for more than this many times the median channel's level.
_LOUDEST = 2.5
#: A channel that keeps one value for this many samples has stopped.
_FLAT_SAMPLES = 200


class BeamLevels:
    """Forms a recipe's beams and reduces each to its mean absolute value in steps of `step_s`.

    Step number k covers the time from k to k + 1 steps after the epoch. Any stretch of steps can be computed by itself,
    from data that reach `margin_s` beyond both its ends, so chunks of a long run share no state. `beams` are those that
    suit the data; the rest are named in `warnings`. `moveout_s` is the largest delay of any beam.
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
        # Each beam's rows, padded with -1 to the same length.
        self._sites = np.array([rows + [-1] * (len(template.ids) - len(rows)) for rows in self._rows])
        steerings = np.array([(beam.slowness.east_s_per_km, beam.slowness.north_s_per_km) for beam in self.beams])
        self._delays_s = template.geometry.delay_table_s(*steerings.T)
        self.moveout_s = float(np.abs(self._delays_s).max())
        self._by_band: dict[Band, list[int]] = defaultdict(list)
        for index, beam in enumerate(self.beams):
            self._by_band[beam.band].append(index)
        self._tables: dict[tuple[Band, bool], BeamTable] = {}
        self._reach_s = 6 * self.moveout_s + 5 * sta_s + 2 * HALF_WIDTH / self._rate_hz
        self._lead = template.sample_count(max(band.settling_s for band in self._by_band))
        self.margin_s = self._reach_s + self.step_s + (self._lead + _FLAT_SAMPLES) / self._rate_hz

    def rows_of(self, beam: DetectionBeam) -> list[int]:
        """The rows of the recording that one of the beams is formed from."""
        return self._rows[self.beams.index(beam)]

    def window(self, first_step: int, steps: int) -> Window:
        """The time that so many steps cover, from this step number on."""
        return Window(first_step * self.step_s, steps * self.step_s)

    def compute(self, recording: Recording, first_step: int, steps: int, progress: Progress) -> Array:
        """The levels as beams by steps, from an unfiltered recording. NaN where a beam has too few channels."""
        return self._means(recording, first_step, steps, progress, squared=False)[0]

    def powers(self, recording: Recording, first_step: int, steps: int, progress: Progress) -> Array:
        """As `compute`, but two powers: N times the mean square of each beam, and the mean square of its N channels."""
        return self._means(recording, first_step, steps, progress, squared=True)

    def _means(self, recording: Recording, first_step: int, steps: int, progress: Progress, *, squared: bool) -> Array:
        # These import Numba, which would slow the start.
        from arrayview.core.kernels.limiting import Limiter
        from arrayview.core.kernels.steps import SQUARE, Steps
        from arrayview.core.monitoring.filter_bank import FilterBank

        spare = math.ceil(self._reach_s / self.step_s)
        # Whole steps since the epoch, so that every chunk cuts them at the same samples.
        edges_s = (first_step - spare + np.arange(steps + 2 * spare + 1)) * self.step_s
        edges = np.ceil((edges_s - recording.start_s) * self._rate_hz - 0.01).astype(int)
        count = self._lead + edges[-1] - edges[0] + SQUARE
        near = padded_slice(_without_flat_runs(recording).samples, edges[0] - self._lead, count)
        causal, edges = FilterBank(near, self._rate_hz, self._lead), edges - edges[0] + self._lead
        whole, wanted = Steps(edges), Steps(edges[spare:-spare])
        present, lacking = np.empty((0, count), dtype=np.float32), np.empty((0, len(whole)), dtype=bool)
        if causal.present is not None and not causal.present[:, self._lead : -SQUARE].all():
            present = causal.present.astype(np.float32)
            lacking = np.logical_or.reduceat(~causal.present, edges, axis=1)[:, :-1].copy()
        # Any channel may be the first that a wave reaches, so the others get the time to follow.
        ahead = math.ceil((2 * self.moveout_s + self._sta_s / 2) / self.step_s)
        # The usual level is a maximum over several steps, which in noise is about twice their mean.
        limiter = Limiter(len(near), whole, lacking, ahead, _LOUDEST / 2)
        levels = np.empty((1 + squared, len(self.beams), steps), dtype=np.float32)
        for number, band in enumerate(self._by_band):
            progress(number / len(self._by_band))
            filtered = causal(band)
            if len(filtered) >= 3:
                limiter.limit(filtered)
            for into, as_channels in zip(levels, (False, True), strict=False):
                self._table(band, as_channels).write_means(filtered, present, wanted, into, squared=squared)
        return levels

    def _table(self, band: Band, as_channels: bool) -> "BeamTable":
        """The beams of one band. With `as_channels` all are incoherent, which gives the level of their channels."""
        if (band, as_channels) not in self._tables:
            members = np.array(self._by_band[band])
            coherent = np.array([self.beams[index].coherent and not as_channels for index in members])
            beams = self._sites[members], self._delays_s[members], coherent, members
            self._tables[band, as_channels] = _beam_table(band, self._rate_hz, *beams)
        return self._tables[band, as_channels]


def _beam_table(
    band: Band, rate_hz: float, sites: Array, delays_s: Array, coherent: Array, places: Array
) -> "BeamTable":
    """A table whose delays are rounded to a twelfth of the band's shortest period, or finer."""
    from arrayview.core.kernels.levels import BeamTable

    factor = math.ceil(12 * min(band.high_hz, rate_hz / 2) / rate_hz)
    delays = np.rint(np.take_along_axis(delays_s, sites, axis=1) * rate_hz * factor).astype(int)
    return BeamTable(short_kernels(factor, band.high_hz, rate_hz), sites, delays, coherent, places)


def beam_powers(filtered: Recording, band: Band, steerings: Sequence[Slowness], edges_s: Array) -> Array:
    """N times the mean square of a few beams of all N channels, as beams by steps. The steps lie between `edges_s`.

    The recording must be filtered to `band`. A power is NaN where too few channels have data.
    """
    from arrayview.core.kernels.steps import SQUARE, Steps

    rate_hz, count = filtered.sampling_rate_hz, len(steerings)
    delays_s = np.array([filtered.geometry.delays_s(steering) for steering in steerings])
    edges = np.ceil((edges_s - filtered.start_s) * rate_hz - 0.01).astype(int)
    margin = math.ceil(np.abs(delays_s).max() * rate_hz) + HALF_WIDTH + SQUARE + 1
    rows = padded_slice(filtered.samples, edges[0] - margin, edges[-1] - edges[0] + 2 * margin).copy()
    missing = np.isnan(rows)
    present = (~missing[: None if missing.any() else 0]).astype(np.float32)
    rows[missing] = 0
    sites, powers = np.tile(np.arange(len(rows)), (count, 1)), np.empty((count, len(edges) - 1), dtype=np.float32)
    table = _beam_table(band, rate_hz, sites, delays_s, np.ones(count, dtype=bool), np.arange(count))
    table.write_means(rows, present, Steps(edges - edges[0] + margin), powers, squared=True)
    return powers


def _site_rows(template: Recording, names: tuple[str, ...]) -> list[int]:
    sites = zip(template.ids, template.geometry.codes, strict=True)
    return [row for row, (name, code) in enumerate(sites) if not names or code in names or matches(name, names)]


def _without_flat_runs(recording: Recording) -> Recording:
    """A digitiser that fills a gap with zeros, or with its last value, has still made a gap."""
    samples = recording.samples
    # Every few samples show whether there can be such a run, at a fraction of the cost.
    count = samples.shape[1] // (_FLAT_SAMPLES // 2)
    probes = samples[:, : count * (_FLAT_SAMPLES // 2)].reshape(len(samples), count, _FLAT_SAMPLES // 2)[:, :, ::20]
    may_be_flat = (probes == probes[:, :, :1]).all(axis=2).any(axis=1)
    for row, values in enumerate(recording.samples):
        for first, end in runs(values[1:] == values[:-1]) if may_be_flat[row] else ():
            if end - first >= _FLAT_SAMPLES:
                samples = samples.copy() if samples is recording.samples else samples
                samples[row, first : end + 1] = np.nan
    return replace(recording, samples=samples)
