"""A cluster of events used as an array (Spudich & Bostwick 1987; Rost & Thomas 2002, section 3.2.2).

By reciprocity, the events have the same delay model as receivers. Their slowness vector points along the departing ray,
and their depth is a negative elevation. Times are in seconds after the reference phase.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arrayview.core.beams.beam import form_beam
from arrayview.core.beams.stacks import Stack
from arrayview.core.corrections import Corrections
from arrayview.core.earth.events import Event
from arrayview.core.earth.models import EarthModel
from arrayview.core.earth.phases import p_velocities_km_per_s
from arrayview.core.earth.rays import FIRST, check_phase
from arrayview.core.errors import InputError, require_positive
from arrayview.core.gathers.gather import EventGather, Member, Skip, no_usable_event_error
from arrayview.core.gathers.running import HERE, Run
from arrayview.core.geometry import Geometry, Site
from arrayview.core.imaging.equalising import EQUALISATIONS, deconvolved, match_with_master, rms, snr
from arrayview.core.presenting import Presentable
from arrayview.core.recording import Channel, Recording
from arrayview.core.signal.shifting import aligned, interpolated, shifted_rows
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, Progress, frozen

_MOST_SAMPLES = 200_000_000
_WIDEST_KM = 1500.0


@dataclass(frozen=True)
class SourceSettings:
    """How the events of a source array are cut, lined up and made alike.

    `span_s` is the time that is kept, and `reference_s` the part of it in which events are matched, both in seconds
    after the predicted `phase`. `equalisation` is a name from `EQUALISATIONS`. With `statics`, origin times are
    corrected by up to `max_shift_s` so that the reference phase lines up. Events that correlate with the master event
    by less than `min_correlation` are skipped.
    """

    band: Band
    phase: str = FIRST
    span_s: tuple[float, float] = (-40.0, 80.0)
    reference_s: tuple[float, float] | None = None
    equalisation: str = "amplitude"
    statics: bool = True
    max_shift_s: float = 5.0
    min_correlation: float = 0.0
    model: EarthModel = "ak135"
    corrections: Corrections | None = None

    def __post_init__(self) -> None:
        check_phase(self.phase, self.model)
        require_positive(self.max_shift_s, "The largest shift")
        if self.equalisation not in EQUALISATIONS:
            raise InputError(f"There is no equalisation '{self.equalisation}'. Choose from {', '.join(EQUALISATIONS)}.")
        if not Window.between(*self.span_s).covers(self.reference):
            raise InputError("The time that is kept must hold the window of the reference phase.")
        if self.span_s[1] - self.span_s[0] > 3600 or self.max_shift_s > 600:
            raise InputError("An hour can be kept at most, and shifted by ten minutes.")

    @property
    def reference(self) -> Window:
        """The window in which events are matched: by default from 3 periods before the phase to 7 after.

        The period is that of the band's centre, and at least 1 s.
        """
        period_s = max(1 / self.band.centre_hz, 1.0)
        return Window.between(*(self.reference_s or (round(-3 * period_s), round(7 * period_s))))

    @property
    def margin_s(self) -> float:
        """How much more than `span_s` is read at either end, to leave room for the statics."""
        return math.ceil(self.max_shift_s) + 1.0


@dataclass(frozen=True, eq=False)
class Excerpt:
    """One event's channels by site, each aligned on the predicted reference phase."""

    samples: Array
    sampling_rate_hz: float
    codes: tuple[str, ...]


def _steering(predicted: Slowness, corrections: Corrections | None) -> Slowness:
    return corrections.as_observed(predicted) if corrections else predicted


def cut_excerpt(member: Member, settings: SourceSettings, progress: Progress) -> Excerpt:
    """Read and filter one event's channels over the kept time, aligned on its predicted reference phase."""
    phase, reference = member.predicted(settings.phase, settings.model), settings.reference
    member.require(phase, -reference.start_s, reference.end_s)
    window = Window.between(*(phase.time_s + end_s for end_s in settings.span_s)).padded(settings.margin_s)
    recording = member.filtered(window.padded(30), settings.band, settings.corrections)
    delays_s = recording.geometry.delays_s(_steering(phase.slowness, settings.corrections))
    return Excerpt(aligned(recording, window, delays_s), recording.sampling_rate_hz, recording.geometry.codes)


@dataclass(frozen=True, eq=False)
class SourceArray(Presentable):
    """The records of a cluster of events, equalised and lined up on the reference phase at both ends of the path.

    `samples` are events by sites by time. The reference phase is taken to leave with `source_slowness`, which is the
    model's, so slownesses measured at the sources are relative to it. `master` is the index of the event with the best
    SNR. `statics_s` says how much later than it each event was; `polarities` and `correlations` refer to it too.
    """

    samples: Array
    start_s: float
    sampling_rate_hz: float
    events: tuple[Event, ...]
    sources: Geometry
    receivers: Geometry
    source_slowness: Slowness
    receiver_slowness: Slowness
    master: int
    statics_s: Array
    polarities: Array
    correlations: Array
    settings: SourceSettings
    skipped: tuple[Skip, ...]
    warnings: tuple[str, ...]

    @property
    def times_s(self) -> Array:
        """The time of each sample, in seconds after the reference phase."""
        return self.start_s + np.arange(self.samples.shape[2]) / self.sampling_rate_hz

    def snr(self, rows: Array, signal: Window | None = None) -> float | None:
        """The SNR of rows on this time axis, in `signal` or else the reference window, against the noise before."""
        return snr(rows, self.times_s, signal or self.settings.reference, self.settings.reference.start_s)

    @property
    def member_snrs(self) -> tuple[float | None, ...]:
        """The SNR of the reference phase on each event's single channels, before any stacking."""
        return tuple(self.snr(rows) for rows in self.samples)

    @property
    def stack_snr(self) -> float | None:
        """The SNR of the reference phase on single sites, after stacking over the events."""
        return self.snr(self.source_stacks(self.source_slowness))

    def lags_s(self, geometry: Geometry, steering: Slowness) -> Array:
        """The delays of `sources` or `receivers` for a steering, less those for which they are already aligned."""
        own = self.source_slowness if geometry is self.sources else self.receiver_slowness
        return geometry.delays_s(steering) - geometry.delays_s(own)

    def steered(self, rows: Array, geometry: Geometry, steering: Slowness) -> Array:
        """Shift rows, one for each of `sources` or `receivers`, so that a wave of this slowness lines up."""
        return shifted_rows(rows, self.lags_s(geometry, steering) * self.sampling_rate_hz, rows.shape[1])

    def stacked(self, rows: Array, geometry: Geometry, steering: Slowness, stack: Stack | None = None) -> Array:
        """Steer rows, one for each of `sources` or `receivers`, and stack them into one trace."""
        lined_up = self._recording(self.steered(rows, geometry, steering), self.start_s, geometry.plane())
        return form_beam(lined_up, Slowness(), stack or Stack()).samples

    def source_stacks(self, steering: Slowness, stack: Stack | None = None) -> Array:
        """Stack over the events, for a wave that leaves with this slowness. Returns a row for each site.

        S_i(t) = mean_k x_ik(t + κ_k) for the linear stack, where x_ik is the equalised record of event k at site i, and
        κ_k is how much later the wave from that event is (Rost & Thomas 2002, eq. 14, whose κ has the opposite sign).
        """
        return np.array([self.stacked(rows, self.sources, steering, stack) for rows in self.samples.swapaxes(0, 1)])

    def receiver_beams(self, steering: Slowness, stack: Stack | None = None) -> Array:
        """Stack over the sites, for a wave that arrives with this slowness. Returns a row for each event.

        R_k(t) = mean_i x_ik(t + τ_i) for the linear stack, with the sites' delays τ_i (Rost & Thomas 2002, eq. 20).
        """
        return np.array([self.stacked(rows, self.receivers, steering, stack) for rows in self.samples])

    def as_recording(self, rows: Array, geometry: Geometry) -> Recording:
        """Put the moveout back into rows of `sources` or `receivers`, so that any single-array method can use them."""
        shifts = -self.lags_s(geometry, Slowness()) + geometry.delays_s(Slowness())
        pad = math.ceil(np.abs(shifts).max() * self.sampling_rate_hz)
        spread = shifted_rows(rows, -pad - shifts * self.sampling_rate_hz, rows.shape[1] + 2 * pad)
        return self._recording(spread, self.start_s - pad / self.sampling_rate_hz, geometry)

    def _recording(self, rows: Array, start_s: float, geometry: Geometry) -> Recording:
        channels = tuple(Channel(f".{code}..") for code in geometry.codes)
        return Recording(rows, start_s, self.sampling_rate_hz, channels, geometry, "relative")


def _on_one_grid(excerpts: Sequence[Excerpt], codes: Sequence[str]) -> tuple[Array, float]:
    """At the lowest of their rates, which the band lies below. NaN where a site did not record."""
    rate_hz = min(each.sampling_rate_hz for each in excerpts)
    count = min(int(each.samples.shape[1] * rate_hz / each.sampling_rate_hz) for each in excerpts)
    samples = np.full((len(excerpts), len(codes), count), np.nan, dtype=np.float32)
    for rows, each in zip(samples, excerpts, strict=True):
        step = each.sampling_rate_hz / rate_hz
        for code, row in zip(each.codes, each.samples, strict=True):
            if code in codes:
                rows[codes.index(code)] = row[:count] if step == 1 else interpolated(row, np.arange(count) * step)
    return samples, rate_hz


def _source_geometry(members: Sequence[Member], model: EarthModel) -> Geometry:
    sites = [Site(f"E{n}", m.event.place, elevation_km=-m.depth_km) for n, m in enumerate(members, 1)]
    depth_km = np.mean([member.depth_km for member in members], keepdims=True)
    return Geometry.of(sites).with_wavefront(float(p_velocities_km_per_s(model, depth_km)[0]))


def _excerpts(gather: EventGather, settings: SourceSettings, skipped: list[Skip], run: Run) -> dict[Member, Excerpt]:
    found, size = {}, 0
    for member, excerpt in run.each(gather.members, cut_excerpt, settings, Excerpt, skipped):
        times_s = (
            settings.span_s[0] - settings.margin_s + np.arange(excerpt.samples.shape[1]) / excerpt.sampling_rate_hz
        )
        if not rms(excerpt.samples, times_s, settings.reference) > 0:
            skipped.append(Skip(member.event, "It has a gap or flat traces at the reference phase."))
            continue
        found[member], size = excerpt, size + excerpt.samples.size
        if size > _MOST_SAMPLES:
            raise InputError("The source array is too large to hold. Choose fewer events or a shorter time.")
    return found


def form_source_array(gather: EventGather, settings: SourceSettings, run: Run = HERE) -> SourceArray:
    """Read a gather's events, line them up on the reference phase, and equalise them.

    The event with the best SNR is the master. Each other one is correlated with it to find its static and its polarity.
    Fewer than two usable events raise an `InputError`.
    """
    skipped = list(gather.skipped)
    if not (found := _excerpts(gather, settings, skipped, run.part(0, 0.9))):
        raise no_usable_event_error(skipped)
    present = {code for each in found.values() for code in each.codes}
    receivers = gather.geometry.take([row for row, code in enumerate(gather.geometry.codes) if code in present])
    samples, rate_hz = _on_one_grid(list(found.values()), receivers.codes)
    reference, members = settings.reference, list(found)
    found.clear()
    times_s = settings.span_s[0] - settings.margin_s + np.arange(samples.shape[2]) / rate_hz
    master = int(np.argmax([snr(rows, times_s, reference, reference.start_s) or 0 for rows in samples]))
    reach = round(settings.max_shift_s * rate_hz) * settings.statics
    lags, correlations = match_with_master(
        samples,
        master,
        np.flatnonzero((times_s >= reference.start_s) & (times_s < reference.end_s)),
        reach,
        settings.equalisation != "none",
    )
    kept = [k for k in range(len(members)) if k == master or abs(correlations[k]) >= settings.min_correlation]
    skipped += [
        Skip(members[k].event, f"It correlates at only {abs(correlations[k]):.2f} with the master event.")
        for k in range(len(members))
        if k not in kept
    ]
    if len(kept) < 2:
        raise InputError(" ".join(["A source array needs two events or more.", *map(str, skipped[-2:])]))
    members, master, lags, correlations = [members[k] for k in kept], kept.index(master), lags[kept], correlations[kept]
    polarities = np.where((correlations < 0) & (settings.equalisation != "none"), -1, 1)
    first = round(settings.margin_s * rate_hz)
    times_s = times_s[first:-first]
    # Each event is written over its own samples or an earlier event's, so they are not held twice.
    equalised = samples[: len(kept), :, : len(times_s)]
    for at, (k, lag, polarity) in enumerate(zip(kept, lags, polarities, strict=True)):
        run.progress(0.9 + 0.1 * at / len(kept))
        rows = shifted_rows(samples[k], np.full(len(receivers), first + lag), len(times_s))
        if settings.equalisation == "deconvolution":
            rows = deconvolved(rows, times_s, reference, settings.band)
        elif settings.equalisation == "amplitude":
            rows = rows * polarity
        equalised[at] = rows if settings.equalisation == "none" else rows / (rms(rows, times_s, reference) or 1)
    sources = _source_geometry(members, settings.model)
    assert sources.reference
    arriving = [member.predicted(settings.phase, settings.model).slowness for member in members]
    at_array = Slowness(*np.mean([(s.east_s_per_km, s.north_s_per_km) for s in arriving], axis=0).tolist())
    leaving = Slowness.from_polar(sources.reference.towards(members[0].array)[1], at_array.s_per_km)
    warnings = []
    if sources.aperture_km > _WIDEST_KM:
        warnings.append(f"The events lie up to {sources.aperture_km:.0f} km apart, which is no cluster.")
    if poor := int(np.sum(np.abs(correlations) < 0.5)):
        warnings.append(
            f"{poor} events correlate below 0.5 with the master, so their statics and polarities are in doubt."
        )
    return SourceArray(
        frozen(equalised, np.float32),
        float(times_s[0]),
        rate_hz,
        tuple(member.event for member in members),
        sources,
        receivers,
        leaving,
        _steering(at_array, settings.corrections),
        master,
        frozen(lags / rate_hz),
        frozen(polarities, int),
        frozen(np.abs(correlations)),
        settings,
        tuple(skipped),
        tuple(warnings),
    )
