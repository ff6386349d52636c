"""Any method, run from the settings alone. The command line and the API go through here.

Each method below shows which settings its function is given. The window gives it the same ones, together with
waveforms that it has filtered already.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from arrayview.analysis import alignment as aligning
from arrayview.analysis.array import PreparedArray
from arrayview.analysis.beam import BeamResult, run_beam, run_beams, run_spectrogram
from arrayview.analysis.beaman import BeamanResult, run_beaman
from arrayview.analysis.depth_scan import DepthScanResult, p_onset_s, run_depth_scan
from arrayview.analysis.fk import BandsResult, FkResult, FkSettings, run_fk, run_fk_bands, spanning_band
from arrayview.analysis.gain import GainResult, SpectraResult, run_gain, run_spectra
from arrayview.analysis.phases import run_prediction
from arrayview.analysis.pixels import PixelsResult, run_pixels
from arrayview.analysis.plane_wave import ChannelPick, fit_picks
from arrayview.analysis.polarisation import (
    PolarisationResult,
    SlidingPolarisationResult,
    run_polarisation,
    run_sliding_polarisation,
)
from arrayview.analysis.response import run_response
from arrayview.analysis.settings import AnalysisSettings
from arrayview.analysis.sliding import SlidingResult, run_movie, run_sliding_fk
from arrayview.analysis.spans import choose_for_signal, strongest_window, window_length_s
from arrayview.analysis.steering import FROM_MAP, FROM_PICKS
from arrayview.analysis.vespagram import VespagramResult, run_vespagram
from arrayview.core.alignment.moveout import Moveout
from arrayview.core.components import Components
from arrayview.core.design.response import ArrayResponse
from arrayview.core.earth.events import Event
from arrayview.core.earth.phases import Prediction
from arrayview.core.errors import InputError
from arrayview.core.estimation.movie import Movie
from arrayview.core.estimation.planefit import PlaneWaveFit
from arrayview.core.recording import Recording
from arrayview.core.signal.spectral import Spectrogram
from arrayview.core.signal_choice import SignalChoice
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.types import Progress, no_progress

#: Three components are read this far beyond the time in use, for a steering or a band other than the map's.
_MARGIN_S = 600.0
#: Given a phase, a window, the recording and the largest slowness, the picks of the arrival in that window.
PickFinder = Callable[[str, Window, Recording, float], Sequence[ChannelPick]]


@dataclass(frozen=True)
class MethodRun:
    """A method by its name, and the settings, by their paths, in which this run differs from the shared ones.

    `label` tells several runs of one method apart. `arguments` are those of its function in the API that no setting
    holds, such as the time of one arrival.
    """

    method: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    label: str = ""
    arguments: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Analysis:
    """One recording and the settings, with a method for each result. What they leave open follows from the data.

    `read_components` gives the three components of a time, and is called only by a method that needs them. `event` is
    the current one, and `astack_file` the .aq file that the recording was read from. `length_s` is that of a window
    whose place the settings leave open, and `zero_phase` the kind of filter for a band that they leave open. `chosen`
    is a choice from the signal that has been made already.
    """

    recording: Recording | Components
    settings: AnalysisSettings = field(default_factory=AnalysisSettings)
    event: Event | None = None
    read_components: Callable[[Window], Components] | None = None
    find_picks: PickFinder = lambda *_: ()
    astack_file: str | None = None
    length_s: float | None = None
    zero_phase: bool = True
    chosen: SignalChoice | None = None

    # What the methods share.

    @cached_property
    def data(self) -> PreparedArray:
        """The channels in use, with their delay model."""
        return PreparedArray.of(self.recording, self.settings.array, self.event)

    @cached_property
    def _three(self) -> PreparedArray:
        if self.data.components or self.read_components is None:
            return self.data
        window, span, needed = self.settings.window, self.settings.span, self.data.span
        if window and span:
            both = Window.between(min(window.start_s, span.start_s), max(window.end_s, span.end_s))
            needed = self.data.needed_for(both, self.map_s_per_km).padded(_MARGIN_S + self.band.settling_s)
        return replace(self.data, components=self.read_components(needed))

    def prepared(self, needs_components: bool) -> PreparedArray:
        """`data`, with the three components read if they are needed."""
        return self._three if needs_components else self.data

    @cached_property
    def choice(self) -> SignalChoice | None:
        """What the signal in the window or the span suggests. None if there is a shared band."""
        window = self.settings.window
        if self.settings.band or self.chosen:
            return None if self.settings.band else self.chosen
        if window:
            return choose_for_signal(self.data, window.start_s, window.length_s)
        return choose_for_signal(self.data, None, self.length_s, self.settings.span)

    @cached_property
    def band(self) -> Band:
        """The shared band, or that which was chosen from the signal."""
        band = replace(self.choice.band, zero_phase=self.zero_phase) if self.choice else self.settings.band
        assert band
        return band

    @cached_property
    def _fk(self) -> FkSettings:
        """The settings of the maps, with the range that was chosen from the signal unless they have one."""
        fk = self.settings.fk
        return replace(fk, max_s_per_km=fk.max_s_per_km or self.choice.max_s_per_km) if self.choice else fk

    @cached_property
    def window(self) -> Window:
        """The shared window, or that of the strongest signal."""
        return self._window_in(self.band)

    @cached_property
    def span(self) -> Window:
        """The time that the methods along time cover, as far as there are data."""
        wanted = self.settings.span or self.data.span
        if (span := wanted.overlap(self.data.span)) is None:
            raise self.data.recording.outside_error(wanted)
        return span

    @cached_property
    def map_s_per_km(self) -> float:
        """The radius of the slowness map."""
        return self._fk.grid(self.data.template, self.band).max_s_per_km

    @cached_property
    def steering(self) -> Slowness:
        """The slowness to form beams for, from the source that the settings name."""
        if self.settings.steering_source == FROM_PICKS:
            return self.fit().slowness
        return self._given_steering or self.fk().peak.slowness

    @property
    def is_steered(self) -> bool:
        """Whether the settings give a steering, or a window in which to measure one."""
        return bool(self.settings.steering or self.settings.window)

    @property
    def _given_steering(self) -> Slowness | None:
        return None if self.settings.steering_source in (FROM_MAP, FROM_PICKS) else self.settings.steering

    def length_in(self, band: Band) -> float:
        """The length of the shared window, or the usual one for a band."""
        if self.settings.window:
            return self.settings.window.length_s
        if self.choice and self.choice.window and band == self.band:
            return self.choice.window.length_s
        return window_length_s(self.data, band) if self.length_s is None else self.length_s

    def _window_in(self, band: Band) -> Window:
        chosen = self.choice.window if self.choice and band == self.band else None
        window = self.settings.window or (chosen and chosen.kept_inside(self.data.span))
        window = window or strongest_window(self.data, band, self.length_in(band))
        self.data.recording.require_inside(window)
        return window

    # Slowness.

    def fk(self, progress: Progress = no_progress) -> FkResult:
        """The slowness map of the window."""
        found = run_fk(self.prepared(self._fk.needs_components), self.window, self.band, self._fk, progress)
        return replace(found, choice=self.choice)

    def fk_bands(self, progress: Progress = no_progress) -> BandsResult:
        """The slowness map of the window in several bands."""
        fk, bands = self._fk, self.settings.bands
        window = self._window_in(spanning_band(bands.bands(self.band, self.data.recording.sampling_rate_hz)))
        return run_fk_bands(self.prepared(fk.needs_components), window, self.band, fk, bands, progress)

    def sliding_fk(self, progress: Progress = no_progress) -> SlidingResult:
        """The slowness in each window of the span."""
        fk, length_s = self._fk, self.length_in(self.band)
        data = self.prepared(fk.needs_components)
        track = run_sliding_fk(data, self.span, length_s, self.band, fk, self.settings.sliding, progress)
        return replace(track, choice=self.choice)

    def fk_movie(self, progress: Progress = no_progress) -> Movie:
        """The slowness map of each window of the span."""
        fk, length_s = self._fk, self.length_in(self.band)
        data = self.prepared(fk.needs_components)
        return run_movie(data, self.span, length_s, self.band, fk, self.settings.movie, progress)

    @cached_property
    def picks(self) -> Sequence[ChannelPick]:
        """Those of the current phase that belong to the arrival in the window."""
        return self.find_picks(self.settings.phase, self.window, self.data.recording, self.map_s_per_km)

    def fit(self) -> PlaneWaveFit:
        """The plane wave through the picks."""
        return fit_picks(self.data.in_use, self.picks, self.settings.fit).fit

    def array_response(self, progress: Progress = no_progress) -> ArrayResponse:
        """The response of the sites in use."""
        settings, pressure = self.settings, self.data.template.is_pressure
        return run_response(
            self.data.geometry, self.band, settings.fk.max_s_per_km, settings.response, progress, pressure=pressure
        )

    def predicted_phases(self) -> Prediction:
        """The current event's phases at the reference point."""
        if self.event is None:
            raise InputError("Phases are predicted for an event, and none has been chosen.")
        return run_prediction(self.event, self.data.geometry.reference, self.settings.model, self.settings.own_phases)

    # Beams.

    def beam(self, progress: Progress = no_progress) -> BeamResult:
        """The beam for the steering, over the span."""
        beam, band = self.settings.beam, self.settings.band if self.settings.filter_on else None
        return run_beam(self.prepared(beam.needs_components), self.span, band, self.steering, beam, progress)

    def beams(self) -> list[BeamResult]:
        """As `beam`, but with a beam for each recording where most of the span lies in long pauses."""
        beam, band = self.settings.beam, self.settings.band if self.settings.filter_on else None
        parts = self.data.recorded(self.span, self.steering.s_per_km)
        return run_beams(self.prepared(beam.needs_components), parts, band, self.steering, beam)

    def vespagram(self, progress: Progress = no_progress, fixed: float | None = None) -> VespagramResult:
        """The vespagram over the span. The backazimuth or slowness that stays `fixed` is by default the steering's."""
        beam, own = self.settings.beam, self.settings.vespagram
        fixed = own.fixed_part(self.steering) if fixed is None else fixed
        sweep = own.sweep(self.data.geometry, self.band, fixed, self.map_s_per_km)
        found = run_vespagram(
            self.prepared(beam.needs_components), self.span, self.settings.band, sweep, beam, progress
        )
        return replace(found, reference_amplitude=own.reference_amplitude)

    def depth_scan(self, progress: Progress = no_progress, p_time_s: float | None = None) -> DepthScanResult:
        """The beam's energy at pP and sP against depth, after the P in the window or at the time that is given."""
        p_time_s = p_onset_s(self.data, self.window, self.band, self.steering) if p_time_s is None else p_time_s
        settings = self.settings.depth_scan
        return run_depth_scan(self.data, p_time_s, self.band, self.steering, self.event, settings, progress)

    def beaman(self, progress: Progress = no_progress) -> BeamanResult:
        """Beam power over slowness and backazimuth, in each interval of the span."""
        beam, own = self.settings.beam, self.settings.beaman
        fan = own.fan(self.data.geometry, self.band, self.steering if own.about_steering else None, self.map_s_per_km)
        found = run_beaman(self.prepared(beam.needs_components), self.span, self.band, fan, beam, own, progress)
        return replace(found, choice=self.choice)

    def beam_gain(self) -> GainResult:
        """The beam's gain in SNR, with the window as the signal."""
        return run_gain(self.data, self.settings.window or self.window, self.band, self.steering, self.settings.gain)

    def beam_spectra(self) -> SpectraResult:
        """The spectra of the beam and the channels, with the window as the signal."""
        return run_spectra(self.data, self.settings.window or self.window, self.steering, self.settings.gain)

    def spectrogram(self, progress: Progress = no_progress) -> Spectrogram:
        """The spectrogram of the beam over the span."""
        length_s = self.length_in(self.band)
        return run_spectrogram(self.data, self.span, length_s, self.steering, self.settings.spectrogram, progress)

    def pixels(self, progress: Progress = no_progress) -> PixelsResult:
        """The correlation detector's pixels over the span."""
        array = replace(self.settings.array, flipped=self.data.flipped)
        return run_pixels(self.data.recording, self.span, array, self.settings.detection.recipe, progress)

    # Alignment.

    def align(self, progress: Progress = no_progress, moveout: Moveout | None = None) -> aligning.AlignmentResult:
        """Each channel's residual from a first alignment: the `moveout`, or else the one that the settings name."""
        settings, moveout = self.settings, moveout or self.moveout
        template, shared, own = self.data.template, settings.band, settings.alignment
        if settings.filter_on and not isinstance(moveout, aligning.FileMoveout):
            shared, own = self._aligning_near(moveout.time_s, moveout)
        band = aligning.filter_band(template, shared, settings.filter_on, moveout, own)
        is_open = aligning.is_band_open(template, shared, own)
        return aligning.run_alignment(self.data, settings.window, band, moveout, own, progress, may_widen=is_open)

    def _aligning_near(
        self, time_s: float | None, moveout: Moveout | None = None
    ) -> tuple[Band | None, aligning.AlignmentSettings]:
        """The shared band and the alignment's settings. Without any band, one is chosen for the signal at this time."""
        shared, own = self.settings.band, self.settings.alignment
        if shared or own.band:
            return shared, own
        if time_s is None:
            return self.band, replace(own, signal_band=self.band)
        before_s, after_s = aligning.alignment_window_s(self.data.template, None, None, moveout, own)
        band = choose_for_signal(self.data, within=Window.between(time_s + before_s, time_s + after_s)).band
        return band, replace(own, signal_band=band)

    @cached_property
    def first_alignment(self) -> aligning.FirstAlignment:
        """Where the first alignment comes from: "file", "model" or "steering"."""
        settings = self.settings
        if settings.alignment.first != "auto":
            return settings.alignment.first
        return aligning.choose_first_alignment(
            self.data,
            settings.window,
            self.event,
            settings.phase,
            settings.model,
            self.astack_file is not None,
            settings.own_phases,
        )

    @cached_property
    def moveout(self) -> Moveout:
        """The first alignment."""
        settings, in_use, first = self.settings, self.data.in_use, self.first_alignment
        if first == "file":
            return aligning.moveout_from_file(self.astack_file, self.data.recording, in_use)
        if first == "model":
            return aligning.moveout_from_model(in_use, self.event, settings.phase, settings.model, settings.own_phases)
        if settings.window:
            return aligning.moveout_from_steering(in_use, self.window, self.steering, self.event, settings.alignment)
        # Without a shared window, the steering is measured in the alignment's own.
        band = aligning.alignment_band(self.data.template, *self._aligning_near(settings.alignment.time_s))
        before_s, after_s = aligning.alignment_window_s(self.data.template, None, band, None, settings.alignment)
        if (time_s := settings.alignment.time_s) is None:
            time_s = strongest_window(self.data, band, after_s - before_s).start_s - before_s
        window = Window(time_s + before_s, after_s - before_s)
        self.data.recording.require_inside(window)
        steering = self._given_steering or run_fk(self.data, window, band, FkSettings()).peak.slowness
        timed = replace(settings.alignment, time_s=time_s)
        return aligning.moveout_from_steering(in_use, window, steering, self.event, timed)

    # Three components.

    def polarize(self) -> PolarisationResult:
        """The polarisation and the particle motion in the window."""
        steering, doubts = self._steering_of_motion(self.window, self.band)
        found = run_polarisation(self._three, self.window, self.band, steering, self.settings.polarisation)
        return replace(found, warnings=(*doubts, *found.warnings), choice=self.choice)

    def sliding_polarize(self, progress: Progress = no_progress) -> SlidingPolarisationResult:
        """The polarisation in each window of the span. All windows follow one wavefront."""
        own, band, window = self.settings.polarisation, self.band, self.settings.window
        lowest = min(own.bands(band), key=lambda each: each.low_hz)
        length_s = self.length_in(lowest)
        steering, doubts = self._given_steering, tuple[str, ...]()
        if steering is None and window:
            steering, doubts = self._steering_of_motion(window, band)
        elif steering is None:
            loudest = strongest_window(self.data, lowest, length_s, self.span)
            steering, doubts = self._steering_of_motion(loudest, lowest)
        step_s = self.settings.sliding.step_s
        track = run_sliding_polarisation(self._three, self.span, length_s, step_s, band, steering, own, progress)
        return replace(track, warnings=(*doubts, *track.warnings))

    def _steering_of_motion(self, window: Window, band: Band) -> tuple[Slowness, tuple[str, ...]]:
        """The steering and any doubt about it. A single station, or a few that f-k cannot use, need none."""
        fk = self._fk
        if self._given_steering or self.settings.steering_source == FROM_PICKS:
            return self.steering, ()
        try:
            found = run_fk(self.prepared(fk.needs_components), window, band, fk)
        except InputError as error:
            return Slowness(), () if len(self.data.in_use.used) == 1 else (f"The windows are not steered. {error}",)
        doubt = "f-k finds no clear wave on the verticals, so the windows may not follow the wavefront."
        return found.peak.slowness, (doubt,) if found.quality == 4 else ()
