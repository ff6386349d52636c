"""The requests behind the results that several features use. They run in worker threads, on frozen values only."""

from dataclasses import dataclass, field, replace

from arrayview.analysis.array import ArrayInUse, ArraySettings, PreparedArray, lay_out
from arrayview.analysis.beam import BeamResult, BeamSettings, run_beam
from arrayview.analysis.fk import FkResult, FkSettings, run_fk
from arrayview.analysis.phases import run_prediction
from arrayview.analysis.plane_wave import PickFit, fit_picks
from arrayview.core.components import Components
from arrayview.core.earth.events import Event
from arrayview.core.earth.models import EarthModel
from arrayview.core.earth.phases import Prediction
from arrayview.core.earth.projection import project_land
from arrayview.core.errors import InputError
from arrayview.core.estimation.analysis import METHODS
from arrayview.core.estimation.planefit import FitOptions
from arrayview.core.geometry import Place
from arrayview.core.recording import Recording
from arrayview.core.signal.filters import bandpass
from arrayview.core.signal.long_traces import filter_for, is_long, pyramid_of_long
from arrayview.core.signal.pyramid import Pyramid
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, Progress
from arrayview.gui.engine.pictures import MAP_RANGE_DB, MapPicture, map_picture
from arrayview.gui.engine.rotating import read_three_components
from arrayview.gui.engine.state import Opened
from arrayview.io.resources.coastline import coast_rings
from arrayview.project.records import Pick


@dataclass(frozen=True, eq=False)
class Traces:
    """Flipped and filtered channels, with the minima and maxima that they are painted from."""

    recording: Recording
    band: Band | None
    pyramid: Pyramid

    @property
    def start_s(self) -> float:
        """The time of the pyramid's first value."""
        return self.recording.start_s

    @property
    def rate_hz(self) -> float:
        """The values a second in the pyramid's finest level."""
        return self.recording.sampling_rate_hz


@dataclass(frozen=True)
class TracesRequest:
    """All channels in a span, filtered to a band, or without one with only their mean removed."""

    recording: Recording
    flipped: frozenset[str]
    band: Band | None
    span: Window

    def near(self) -> Recording:
        """What is filtered: a little more than the span, so that the filter has settled at its ends."""
        return self.recording.cut(self.span.padded(self.band.settling_s if self.band else 0.0))

    def run(self, progress: Progress) -> Traces:
        """Flip, filter and summarise the channels."""
        filtered = filter_for(self.recording)(self.near().flipped(self.flipped), self.band, progress).cut(self.span)
        summarise = pyramid_of_long if is_long(self.recording) else Pyramid.of
        return Traces(filtered, self.band, summarise(filtered.samples))


@dataclass(frozen=True)
class ArrayRequest:
    """The sites in use and their delay model. `event` is the source of a curved wavefront."""

    recording: Recording
    settings: ArraySettings
    event: Event | None

    def run(self, progress: Progress) -> ArrayInUse:
        """Lay the sites out about the reference point."""
        return lay_out(self.recording, self.settings, self.event)


@dataclass(frozen=True)
class ComponentsRequest:
    """The three components of the loaded channels' sites, as recorded."""

    #: Files that grow give another `Opened` with the same recording, which is no reason to read again.
    opened: Opened = field(compare=False)
    flipped: frozenset[str]
    span: Window
    recording: Recording = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "recording", self.opened.recording)

    def run(self, progress: Progress) -> Components:
        """Read them from the files."""
        return read_three_components(self.opened, self.flipped, self.span, progress)


@dataclass(frozen=True)
class FilteredComponentsRequest:
    """Three components in the pass band."""

    three: Components
    band: Band

    def run(self, progress: Progress) -> Components:
        """Filter each component."""
        return self.three.each(lambda recording: bandpass(recording, self.band, progress))


@dataclass(frozen=True, eq=False)
class MapResult:
    """A slowness map with its peaks, and the same ready to paint."""

    analysis: FkResult
    picture: MapPicture


@dataclass(frozen=True)
class MapRequest:
    """The slowness map of one window."""

    data: PreparedArray
    window: Window
    band: Band
    settings: FkSettings

    def run(self, progress: Progress) -> MapResult:
        """Search the slownesses, and colour the map."""
        analysis, method = (
            run_fk(self.data, self.window, self.band, self.settings, progress),
            METHODS[self.settings.method],
        )
        label = "Power" if method.is_beam_power else method.map_label
        return MapResult(analysis, replace(map_picture(analysis.map), bar=(-MAP_RANGE_DB, 0, f"{label} (dB)")))


@dataclass(frozen=True, eq=False)
class DrawnBeam:
    """A beam, with the minima and maxima that it is painted from."""

    beam: BeamResult
    pyramid: Pyramid


@dataclass(frozen=True)
class BeamRequest:
    """The beam for a steering. Without a band it is unfiltered."""

    data: PreparedArray
    span: Window
    band: Band | None
    steering: Slowness
    settings: BeamSettings

    def run(self, progress: Progress) -> DrawnBeam:
        """Delay and stack the channels."""
        beam = run_beam(self.data, self.span, self.band, self.steering, self.settings, progress)
        return DrawnBeam(beam, Pyramid.of(beam.samples[None]))


@dataclass(frozen=True)
class FitRequest:
    """The plane wave through one arrival's picks."""

    in_use: ArrayInUse
    picks: tuple[Pick, ...]
    settings: FitOptions

    def run(self, progress: Progress) -> PickFit[Pick]:
        """Fit the picks that count."""
        return fit_picks(self.in_use, self.picks, self.settings)


@dataclass(frozen=True)
class PredictionRequest:
    """An event's phases at the reference point, in an Earth model."""

    event: Event
    reference: Place | None
    model: EarthModel
    own_phases: tuple[str, ...] = ()

    def run(self, progress: Progress) -> Prediction:
        """Look up the travel times."""
        return run_prediction(self.event, self.reference, self.model, self.own_phases)


@dataclass(frozen=True)
class CoastRequest:
    """The coastline as rings of east and north in km from a centre."""

    centre: Place | None

    def run(self, progress: Progress) -> list[Array]:
        """Read and project it."""
        if self.centre is None:
            raise InputError("The sites are given as local offsets, so there is no map.")
        return project_land(self.centre, coast_rings())
