"""The array as every method sees it: which channels, about which reference point, under which delay model."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from arrayview.core.beams.stacker import MARGIN
from arrayview.core.components import Components, require_components
from arrayview.core.corrections import Corrections
from arrayview.core.earth.events import Event, bearing
from arrayview.core.errors import InputError, listing, require_positive
from arrayview.core.estimation.analysis import reach_s
from arrayview.core.geometry import Geometry, Place, Site
from arrayview.core.pauses import recorded_parts
from arrayview.core.recording import Recording
from arrayview.core.signal.filters import bandpass_around
from arrayview.core.signal.levels import Levels, check_levels, equalised, equalised_components
from arrayview.core.signal.long_traces import bandpass_any
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.spans import Band, Window
from arrayview.io.waveforms.selection import Selection

#: An arrival that was measured on fewer of the present channels than this is looked at on all of them.
LEAST_ARRIVAL_CHANNELS = 3


@dataclass(frozen=True)
class ArraySettings:
    """How the channels in the files become an array.

    `selection` acts when the files are read: it chooses channels by globs, flips and shifts them, and evens out their
    responses. `off` and `flipped` are ids of channels that were read. While an arrival is reviewed, only its
    `arrival_channels` are used and times are those at its `reference_place`. Otherwise they are those at
    `reference_id`, a channel's id or a site's code, or without one at the centroid of the sites in use.

    A local velocity adds the elevation term to the delays. The wavefront is a circle about a source
    `source_distance_km` away, or if `curved` about the current event. `corrections` add their station delays.

    `levels` says which channels are scaled to the median one's level before they are stacked or mapped: those of
    plainly wrong level ("auto"), none ("recorded") or all ("equal").
    """

    selection: Selection = field(default_factory=Selection)
    off: frozenset[str] = frozenset()
    flipped: frozenset[str] = frozenset()
    arrival_channels: frozenset[str] = frozenset()
    reference_id: str | None = None
    reference_place: Place | None = None
    local_velocity_km_per_s: float | None = None
    curved: bool = False
    source_distance_km: float | None = None
    corrections: Corrections | None = None
    levels: Levels = "auto"

    def __post_init__(self) -> None:
        check_levels(self.levels)
        if self.local_velocity_km_per_s is not None:
            require_positive(self.local_velocity_km_per_s, "The local velocity")


@dataclass(frozen=True, eq=False)
class ArrayInUse:
    """All of a recording's sites about the reference point, and the rows of those that are `used`."""

    ids: tuple[str, ...]
    geometry: Geometry
    used: tuple[int, ...]
    used_geometry: Geometry
    settings: ArraySettings

    def narrowed(self, recording: Recording, window: Window) -> Recording:
        """The channels in use, in a window. Only that much is copied."""
        return replace(recording.cut(window).take(self.used), geometry=self.used_geometry)


def lay_out(recording: Recording, settings: ArraySettings, event: Event | None = None) -> ArrayInUse:
    """Choose the channels, lay their sites out about the reference point, and set up the delay model.

    Dead channels are never used. `event` is the source about which a `curved` wavefront bends.
    """
    ids, geometry = recording.ids, recording.geometry
    live = [row for row, channel in enumerate(recording.channels) if "dead" not in channel.flags]
    if not live:
        raise InputError(f"All channels are dead: {listing(ids)}.")
    if not (used := [row for row in live if ids[row] not in settings.off]):
        raise InputError("All channels are switched off.")
    of_arrival, place = [row for row in used if ids[row] in settings.arrival_channels], settings.reference_place
    if len(of_arrival) >= LEAST_ARRIVAL_CHANNELS:
        used = of_arrival
    elif settings.arrival_channels:
        place = None
    around = [geometry.sites[row] for row in used]
    if place is not None and geometry.reference is None:
        raise InputError("The sites are given as local offsets, so a place in degrees cannot be their reference point.")
    if place is not None:
        heights_km = [site.elevation_km for site in around if site.elevation_km is not None]
        level_km = sum(heights_km) / len(heights_km) if heights_km else None
        geometry = Geometry.of(geometry.sites, [Site("", place, around[0].offset_km, level_km)])
    elif settings.reference_id is not None:
        geometry = Geometry.of(geometry.sites, [reference_site(recording, settings.reference_id)])
    elif len(used) < len(ids):
        geometry = Geometry.of(geometry.sites, around)
    geometry = _with_delay_model(geometry, settings, event)
    return ArrayInUse(ids, geometry, tuple(used), geometry.take(used), settings)


def reference_site(recording: Recording, name: str) -> Site:
    """The site of the channel with this id, or the site with this code."""
    for channel_id, site in zip(recording.ids, recording.geometry.sites, strict=True):
        if name in (channel_id, site.code):
            return site
    raise InputError(f"There is no live site {name}. There are {listing(recording.geometry.codes)}.")


def _with_delay_model(geometry: Geometry, settings: ArraySettings, event: Event | None) -> Geometry:
    distance_km = settings.source_distance_km
    if distance_km is None and settings.curved and event and geometry.reference:
        distance_km = bearing(geometry.reference, event.place).distance_deg * KM_PER_DEG
    if settings.local_velocity_km_per_s is not None or distance_km is not None:
        geometry = geometry.with_wavefront(settings.local_velocity_km_per_s, distance_km)
    return geometry if settings.corrections is None else settings.corrections.on_geometry(geometry)


@dataclass(frozen=True, eq=False)
class Equalised:
    """Filtered channels at the levels that the settings ask for, and warnings that name those of wrong level."""

    recording: Recording
    components: Components | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class PreparedArray:
    """Waveforms and the array that is made of them. It costs nothing until a method asks for a stretch of time.

    `recording` has all of the channels that `in_use` lists, and `flipped` names those that have yet to be turned
    over. `components` are the three components, if there are any, and have been turned over when they were read.
    A caller that keeps filtered waveforms passes them, and their band as `filtered_to`, so that they are not filtered
    again.
    """

    recording: Recording
    in_use: ArrayInUse
    flipped: frozenset[str] = frozenset()
    components: Components | None = None
    filtered_to: Band | None = None

    @classmethod
    def of(cls, data: Recording | Components, settings: ArraySettings, event: Event | None = None) -> "PreparedArray":
        """From unfiltered waveforms. Of three components, the vertical one is the recording."""
        if isinstance(data, Components):
            return cls(data.up, lay_out(data.up, settings, event), components=data)
        return cls(data, lay_out(data, settings, event), settings.flipped)

    @property
    def settings(self) -> ArraySettings:
        """Those by which the array was laid out."""
        return self.in_use.settings

    @property
    def geometry(self) -> Geometry:
        """The sites in use, with the delay model."""
        return self.in_use.used_geometry

    @property
    def span(self) -> Window:
        """The time that the waveforms cover."""
        return self.recording.span

    @cached_property
    def template(self) -> Recording:
        """The channels in use with hardly any samples, for whatever follows from the sites and the sampling rate."""
        return self.in_use.narrowed(self.recording, Window(self.recording.start_s, 1e-3))

    def needed_for(self, window: Window, max_s_per_km: float) -> Window:
        """The time in which the channels are read while a window follows any wavefront up to this slowness."""
        if self.span.overlap(window) is None:
            raise self.recording.outside_error(window)
        return window.padded(reach_s(self.template, max_s_per_km) + MARGIN / self.recording.sampling_rate_hz)

    def recorded(self, span: Window, max_s_per_km: float = 0.0) -> list[Window]:
        """The span, or if most of it lies in long pauses, the parts in which a wave up to this slowness is recorded."""
        return recorded_parts(self.recording, span, reach_s(self.template, max_s_per_km))

    def unfiltered(self, window: Window) -> Recording:
        """The channels in use as they were recorded, as far as they cover the window."""
        self._require_unfiltered()
        return self.in_use.narrowed(self.recording, window).flipped(self.flipped)

    def filtered(self, window: Window, band: Band | None) -> Recording:
        """The channels in use in a band, as if all of the recording had been filtered. Without a band, their mean
        in the window is removed.
        """
        if band is not None and band == self.filtered_to:
            return self.in_use.narrowed(self.recording, window).flipped(self.flipped)
        return bandpass_any(self.unfiltered(window.padded(band.settling_s if band else 0.0)), band).cut(window)

    def unfiltered_components(self, window: Window, purpose: str) -> Components:
        """As `unfiltered`, for the sites in use that have three components. `purpose` names the method in errors."""
        self._require_unfiltered()
        return self._components(window, purpose)

    def filtered_components(self, window: Window, band: Band | None, purpose: str) -> Components:
        """As `filtered`, for the sites in use that have three components. `purpose` names the method in errors."""
        if band is not None and band == self.filtered_to:
            return self._components(window, purpose)
        near = self.unfiltered_components(window.padded(band.settling_s if band else 0.0), purpose)
        return near.each(lambda one: bandpass_around(one, band, window).cut(window))

    def equalised(
        self, filtered: Recording, three: Components | None, window: Window, *, may_raise: bool = False
    ) -> Equalised:
        """Scale channels, and their three components if there are any, for a method that will analyse `window`."""
        recording, warnings = equalised(filtered, window, self.settings.levels, may_raise=may_raise)
        if three is None:
            return Equalised(recording, None, warnings)
        three, more = equalised_components(three, window, self.settings.levels)
        return Equalised(recording, three, tuple(dict.fromkeys((*warnings, *more))))

    def _components(self, window: Window, purpose: str) -> Components:
        return require_components(self.components, purpose).cut(window).at_sites_of(self.template)

    def _require_unfiltered(self) -> None:
        if self.filtered_to is not None:
            raise ValueError(f"These waveforms have been filtered to {self.filtered_to}, and no other band can be had.")
