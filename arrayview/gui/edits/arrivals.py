"""Save what is measured as an arrival, and go back to one."""

from dataclasses import replace
from typing import Any

import numpy as np

from arrayview.core.alignment.onset import onset_index
from arrayview.core.beams.beam import form_beam
from arrayview.core.beams.stacks import Stack
from arrayview.core.errors import InputError
from arrayview.core.estimation.analysis import reach_s
from arrayview.core.signal.filters import bandpass_around
from arrayview.core.spans import Band, Window
from arrayview.core.times import format_clock
from arrayview.gui.edits import channels, navigation
from arrayview.gui.model.array_in_use import ArrayInUse
from arrayview.gui.model.state import BY_HAND, FROM_MAP, FROM_PICKS, State
from arrayview.gui.session import Session
from arrayview.project.arrivals import slowness_fields, with_residuals
from arrayview.project.records import BEAM, Arrival


def save(session: Session) -> None:
    """Keep the steering as it is read out, once it is current."""
    results = session.results
    session.when_current(lambda: (results.array, results.map, results.fit, results.prediction), lambda: _save(session))


def _save(session: Session) -> None:
    state, results = session.state, session.results
    estimate, in_use, prediction = results.estimate(state), results.array.value, results.prediction.value
    if estimate is None or in_use is None:
        source = results.steering_product(state)
        raise InputError(f"There is no slowness to save. {source.problem if source else ''}".strip())
    reference = in_use.geometry.reference
    fields = {
        **slowness_fields(estimate),
        **(vars(reference) if reference else {}),
        **_provenance(session, in_use),
        "phase": state.phase,
        "window_start_s": state.window.start_s,
        "window_length_s": state.window.length_s,
        "low_hz": state.band.low_hz,
        "high_hz": state.band.high_hz,
        "zero_phase": state.band.zero_phase,
        "flipped": tuple(sorted(state.flipped)),
        "warnings": results.estimate_warnings(state),
    }

    def store(timing: dict[str, Any]) -> None:
        arrival = with_residuals(Arrival(**fields, **timing), prediction)
        # Saving the same phase again by the same method is a correction, not a second arrival.
        same = [
            other
            for other in session.state.arrivals
            if (other.phase, other.method) == (arrival.phase, arrival.method) and state.window.holds(other.time_s)
        ]
        arrival = replace(arrival, id=same[0].id) if same else arrival
        session.edit(f"save the {arrival.phase} arrival", [arrival])
        session.update(arrival_id=arrival.id)
        verb = "Replaced" if same else "Saved"
        session.said.emit(f"{verb} {arrival.phase} at {format_clock(arrival.time_s)}, timed by {arrival.time_method}.")

    if timing := _picked_timing(session):
        store(timing)
    else:
        session.run("Timing the onset", lambda _: _onset_timing(state, in_use), store)


def _provenance(session: Session, in_use: ArrayInUse) -> dict[str, Any]:
    state, results = session.state, session.results
    if state.steering_source == FROM_MAP and (result := results.map.value):
        analysis = result.analysis
        return {
            "method": analysis.method,
            "channels": analysis.channels,
            "relative_power": analysis.peak.relative_power,
        }
    if state.steering_source == FROM_PICKS and (fitted := results.fit.value):
        return {"method": "fit", "channels": fitted.used_ids, "rms_s": fitted.fit.rms_s}
    return {"method": "manual", "channels": tuple(in_use.ids[index] for index in in_use.used)}


def _picked_timing(session: Session) -> dict[str, Any] | None:
    """The pick on the beam, else the fitted wavefront, else the picks carried along the steering."""
    state, fitted = session.state, session.results.fit.value
    if pick := state.current_picks.get(BEAM):
        return {"time_s": pick.time_s, "time_error_s": pick.uncertainty_s, "time_method": "beam pick"}
    picks = [pick for name, pick in state.current_picks.items() if pick.used and name not in state.off]
    if not picks:
        return None
    # Carried picks all inherit the error of the one that was placed by hand.
    by_hand = [pick.uncertainty_s for pick in picks if pick.method == "manual"]
    error_s = float(np.mean(by_hand) / np.sqrt(len(by_hand))) if by_hand else state.uncertainty_s
    if fitted:
        error_s = max(error_s, fitted.fit.time_error_s or 0.0)
        return {"time_s": fitted.fit.time_s, "time_error_s": error_s, "time_method": "picks"}
    time_s = float(np.mean([pick.time_s - navigation.delay_s(session, pick.channel_id) for pick in picks]))
    return {"time_s": time_s, "time_error_s": error_s, "time_method": "picks"}


def _onset_timing(state: State, in_use: ArrayInUse) -> dict[str, Any]:
    """On a causal beam, because a zero-phase filter smears an onset to earlier times."""
    band = replace(state.band, zero_phase=False, order=2)
    span = Window.between(state.window.start_s - state.window.length_s / 2, state.window.end_s)
    needed = span.padded(2 * reach_s(state.recording, state.steering.s_per_km))
    raw = in_use.narrowed(state.recording, needed.padded(band.settling_s)).flipped(state.flipped)
    beam = form_beam(bandpass_around(raw, band, needed), state.steering, Stack(), span)
    time_s = beam.start_s + onset_index(beam.samples) / beam.sampling_rate_hz
    return {"time_s": max(time_s, state.window.start_s), "time_method": "automatic onset"}


def recall(session: Session, arrival: Arrival) -> None:
    """Set window, band, phase and steering as they were when the arrival was saved."""
    state = session.state
    if not state.recording.span.holds(arrival.time_s):
        channels.load_stretch(session, arrival.time_s)
        return
    changes: dict[str, Any] = {
        "steering": arrival.estimate.slowness,
        "steering_source": BY_HAND,
        "arrival_id": arrival.id,
    }
    band = Band(arrival.low_hz, arrival.high_hz, arrival.zero_phase)
    window = Window(arrival.window_start_s, arrival.window_length_s)
    navigation.show_window(session, window, band=band, phase=arrival.phase, cursor_s=None, **changes)


def delete_selected(session: Session) -> None:
    if arrival := session.state.arrival:
        session.edit(f"delete the {arrival.phase} arrival", remove=[arrival])
