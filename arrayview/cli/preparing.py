"""From DATA and the shared flags to an analysis that is ready for any method."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from arrayview.analysis.methods import Analysis
from arrayview.api.geometry import channels_fitting, prepare_array
from arrayview.api.overrides import Wavefront, analysis_of
from arrayview.api.projects import Project, analysis_of_project, demo_of
from arrayview.api.reading import components_like
from arrayview.cli.data_flags import band_of
from arrayview.cli.loading import Input, fault_warnings, load, open_input
from arrayview.cli.methods import corrections_for
from arrayview.cli.reporting import progress_bar
from arrayview.core.corrections import Corrections
from arrayview.core.earth.events import Event, bearing
from arrayview.core.errors import InputError, listing
from arrayview.core.geometry import Place
from arrayview.core.quality.findings import check_channels, window_for_checks
from arrayview.core.recording import matches
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.spans import Window
from arrayview.core.times import format_time
from arrayview.io.resources.demos import load_demo

#: No phase of an event is looked for later than this after its origin.
_LONGEST_TRAVEL_S = 3 * 3600.0
#: The checks of the channels compare the window with this much time around it.
_CHECKED_S = 600.0


@dataclass(frozen=True, eq=False)
class Prepared:
    """An analysis to pass to the API's functions, the events in the files, and the warnings so far."""

    analysis: Analysis
    events: tuple[Event, ...]
    warnings: tuple[str, ...]

    @property
    def span(self) -> Window:
        """The time that has been loaded."""
        return self.analysis.data.span

    @property
    def corrections(self) -> Corrections | None:
        """Those of the flag or of the project."""
        return self.analysis.settings.array.corrections


def prepare(
    arguments: argparse.Namespace, three: bool = False, *, sliding: bool = False, given: Input | None = None
) -> Prepared:
    """Load the waveforms, with `three` components if a flag needs them, and set up the array as the flags say."""
    given = given or open_input(arguments)
    analysis = _of_project(arguments, given.project) if given.project else _of_files(arguments, given, three, sliding)
    warnings = list(analysis.data.recording.warnings)
    events = (*(load_demo(given.demo).events if given.demo else ()), *given.dataset.events)
    distance_deg = (
        _event_distance_deg(arguments, analysis, events, warnings) if arguments.curved else arguments.distance
    )
    corrections = corrections_for(arguments, analysis.data.geometry)
    distance_km = distance_deg and distance_deg * KM_PER_DEG
    wavefront = Wavefront(arguments.local_velocity, distance_km, corrections, arguments.levels)
    analysis = analysis_of(analysis, wavefront)
    geometry = analysis.data.geometry
    if geometry.local_velocity_km_per_s and (unknown := [s.code for s in geometry.sites if s.elevation_km is None]):
        warnings.append(f"Without an elevation, and so put at the mean of the others: {listing(unknown)}.")
    if geometry.station_delays and (geometry.source_distance_km or geometry.local_velocity_km_per_s):
        warnings.append("The station delays already hold elevation and curvature, so these count twice near a region.")
    if given.project and not given.demo:
        warnings += _faults(arguments, analysis)
    return Prepared(analysis, events, tuple(warnings))


def _reference(arguments: argparse.Namespace) -> str | Place | None:
    if arguments.reference_point is None:
        return arguments.reference_site
    if abs(arguments.reference_point[0]) > 90 or abs(arguments.reference_point[1]) > 360:
        raise InputError("--reference-point needs a latitude and a longitude in degrees.")
    return Place(*arguments.reference_point)


def _of_files(arguments: argparse.Namespace, given: Input, three: bool, sliding: bool) -> Analysis:
    recording = load(arguments, given, sliding=sliding)
    if arguments.switch_off or _reference(arguments):
        recording = prepare_array(recording, off=arguments.switch_off, reference=_reference(arguments))
    if not three:
        return Analysis(recording)
    with progress_bar("Loading") as progress:
        return Analysis(components_like(given.dataset, recording, given.selection, progress))


def _of_project(arguments: argparse.Namespace, project: Project) -> Analysis:
    with progress_bar("Loading") as progress:
        analysis = analysis_of_project(project, arguments.start, arguments.end, progress)
    recording, array = analysis.data.recording, analysis.settings.array
    changes: dict[str, Any] = {"array.off": array.off | channels_fitting(recording, arguments.switch_off)}
    if reference := _reference(arguments):
        is_place = isinstance(reference, Place)
        changes["array.reference_place"] = reference if is_place else None
        changes["array.reference_id"] = None if is_place else reference
    if demo_of(project):
        # A demo is not read from files, so its selection has not been applied.
        changes["array.off"] |= {name for name in recording.ids if not array.selection.allows(name)}
        changes["array.flipped"] = array.flipped ^ {one for one in recording.ids if matches(one, array.selection.flip)}
    return replace(analysis, settings=analysis.settings.changed(changes))


def _faults(arguments: argparse.Namespace, analysis: Analysis) -> list[str]:
    """Faulty channels are only named: those that a project uses are the analyst's choice."""
    try:
        data, band = analysis.data, band_of(arguments, analysis.settings.band) or analysis.band
        window = analysis.settings.window
        if arguments.start is not None:
            window = Window(arguments.start, analysis.length_in(band))
        near = data.unfiltered(window.padded(_CHECKED_S + band.settling_s) if window else data.span)
        window = window or window_for_checks(near, near.span, band)
        return fault_warnings(check_channels(near, window, band, analysis.settings.fk.max_s_per_km))
    except InputError:
        return []  # If the cause matters to the command, the command will name it.


def _event_distance_deg(
    arguments: argparse.Namespace, analysis: Analysis, events: Sequence[Event], warnings: list[str]
) -> float:
    event = event_at(arguments.start, analysis, events, warnings, "the wavefront is that")
    if event is None or (reference := analysis.data.geometry.reference) is None:
        raise InputError("--curved needs an event before the window and sites in degrees. Give --events or --distance.")
    return bearing(reference, event.place).distance_deg


def event_at(
    time_s: float | None, analysis: Analysis, events: Sequence[Event], warnings: list[str], taken: str
) -> Event | None:
    """The latest event before a time. Without a time, a project's current event or else the latest in the data.

    If there was a choice, a warning names the event. `taken` says what it is used for, as in "the phases are those".
    """
    if analysis.event and time_s is None:
        return analysis.event
    span = analysis.data.span
    near = events_before(events, span.end_s if time_s is None else time_s, span)
    if len(near) > 1:
        warnings.append(f"Of {len(near)} events, {taken} of {format_time(near[-1].time_s, 1)}.")
    return near[-1] if near else analysis.event


def events_before(events: Sequence[Event], time_s: float, span: Window) -> list[Event]:
    """Those whose waves could be in a span of data, by time. If none is before the time, the first after it."""
    near = sorted(
        (e for e in events if span.start_s - _LONGEST_TRAVEL_S <= e.time_s <= span.end_s), key=lambda e: e.time_s
    )
    return [event for event in near if event.time_s <= time_s] or near[:1]
