"""The window, band and unit that suit data for which a project has saved none."""

from typing import Any

from arrayview.analysis.array import ArraySettings, PreparedArray
from arrayview.analysis.phases import DEFAULT_MODEL, run_prediction
from arrayview.analysis.spans import choose_for_signal
from arrayview.core import defaults
from arrayview.core.earth.events import Event, bearing
from arrayview.core.earth.phases import Phase
from arrayview.core.errors import InputError
from arrayview.core.recording import Recording
from arrayview.core.signal.long_traces import filter_for
from arrayview.core.slowness import KM_PER_DEG
from arrayview.core.spans import Band, Window
from arrayview.gui.engine.preferences import read_preferences
from arrayview.gui.engine.spans import view_around, window_at
from arrayview.gui.engine.state import Opened
from arrayview.gui.engine.units import UNITS

_TELESEISMIC_DEG = 20.0
_MOST_FIRST_SAMPLES = 10_000_000
#: Beyond the slowness of teleseismic S.
_TELESEISMIC_S_PER_KM = 18 / KM_PER_DEG


def usual_look(recording: Recording) -> dict[str, Any]:
    """The changes to a blank state that follow from the recording alone."""
    return {
        "band": defaults.default_band(recording),
        "uncertainty_s": float(f"{1 / recording.sampling_rate_hz:.2g}"),
        "unit": "s/deg" if recording.geometry.aperture_km > 15 else "s/km",
        # A fan all round takes four times as long, which is felt while the view is panned.
        "beaman.about_steering": True,
    }


def preferred_look(recording: Recording) -> dict[str, Any]:
    """The slowness unit that the user chose last, unless that is s/deg and the data are infrasound."""
    unit = str(read_preferences().get("unit"))
    return {"unit": unit} if unit in UNITS and not (recording.is_pressure and unit == "s/deg") else {}


def event_in(events: tuple[Event, ...], span: Window) -> Event | None:
    """The largest event whose waves may arrive in the span."""
    near = [event for event in events if span.start_s - 3600 <= event.time_s <= span.end_s]
    return max(near, key=lambda event: event.magnitude or 0, default=None)


def _first_phase(event: Event | None, recording: Recording) -> Phase | None:
    if event is None or recording.geometry.reference is None or recording.is_pressure:
        return None
    try:
        phases = run_prediction(event, recording.geometry.reference, DEFAULT_MODEL).phases
    except InputError:
        return None  # The event panel gives the reason.
    return next((phase for phase in phases if recording.span.holds(phase.time_s)), None)


def look_at_signal(
    opened: Opened, band: Band | None, start_s: float | None, length_s: float | None = None
) -> dict[str, Any]:
    """The window on the event's first phase, or else on the strongest signal. Without a band, one that suits that."""
    recording, pressure = opened.recording, opened.recording.is_pressure
    usual_s = min(
        defaults.default_length_s(band or defaults.default_band(recording), pressure), recording.span.length_s
    )
    event = event_in(opened.events, recording.span if start_s is None else Window(start_s, usual_s))
    phase = _first_phase(event, recording)
    look: dict[str, Any] = {"event": event, "phase": "I" if pressure else "P"}
    window = None if start_s is None else Window(start_s, usual_s)
    if window is None and phase:
        window, look["phase"] = window_at(phase.time_s, usual_s), phase.name
    if event and phase and recording.geometry.reference:
        look |= event_look(event, recording)
    if band is None:
        # A prediction may be off by more than the short window of a high band, so the signal is sought around it.
        data, near = PreparedArray.of(recording, ArraySettings()), window if start_s is None else None
        choice = choose_for_signal(data, start_s, length_s, near)
        band, window = choice.band, choice.window or window
        look |= {"band": band, "alignment.signal_band": band, "choice": choice} | (
            {"max_s_per_km": choice.max_s_per_km} if choice.max_s_per_km else {}
        )
    if window is None:
        few = recording.live()
        few = few.take(range(0, len(few.channels), 1 + few.samples.size // _MOST_FIRST_SAMPLES))
        window = defaults.strongest_window(filter_for(recording)(few, band), usual_s)
    return look | {"window": window, "view": view_around(window, recording)}


def event_look(event: Event, recording: Recording) -> dict[str, Any]:
    """The settings that depend on whether the event is near or distant."""
    if (reference := recording.geometry.reference) is None:
        return {}
    if bearing(reference, event.place).distance_deg <= _TELESEISMIC_DEG:
        # The alignment's own window is made for teleseisms. Nearer by it would hold Pg as well as Pn.
        return {"alignment.follow_traces": True}
    return {"max_s_per_km": _TELESEISMIC_S_PER_KM, "unit": "s/deg"} if recording.geometry.aperture_km > 10 else {}
