"""Each result, and the request that makes it from the state and from other results.

After every change the session builds all requests anew and runs those that differ from the last. So
no dependency is declared twice, and none can be forgotten.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from arrayview.core.beams.vespagram import Sweep
from arrayview.core.earth.phases import Prediction
from arrayview.core.errors import InputError
from arrayview.core.slowness import Estimate
from arrayview.core.spans import Window
from arrayview.gui.model import tasks
from arrayview.gui.model.array_in_use import ArrayInUse
from arrayview.gui.model.pictures import VespaPicture
from arrayview.gui.model.state import FROM_MAP, FROM_PICKS, State
from arrayview.project.records import BEAM

T = TypeVar("T")

#: A function of `tasks` and its arguments, or None if nothing shows the result.
Request = tuple[Any, ...] | None


class NotReady(Exception):
    """A request needs a result that is still being computed."""


@dataclass(eq=False)
class Product(Generic[T]):
    """A result that is kept current. While `stale`, the value is the previous one and is shown dimmed."""

    title: str
    make_request: Callable[[State], Request]
    value: T | None = None
    problem: str = ""
    stale: bool = False
    request: Request = None

    def need(self) -> T:
        """The value, for a request that builds on it."""
        if self.stale:
            raise NotReady
        if self.value is None:
            raise InputError(self.problem)
        return self.value

    def clear(self, problem: str = "") -> None:
        self.value, self.problem, self.stale, self.request = None, problem, False, None


def covering(view: Window, whole: Window) -> Window:
    """A little more than the view, in steps, so that a small pan asks for nothing new."""
    step_s = 2 ** math.ceil(math.log2(view.length_s)) / 8
    span = Window.between((view.start_s // step_s - 1) * step_s, (view.end_s // step_s + 2) * step_s)
    return span.overlap(whole) or whole


class Results:
    """In the order in which they depend on each other."""

    def __init__(self) -> None:
        self.filtered: Product[tasks.Traces] = Product("Filtering", self._filtered)
        self.unfiltered: Product[tasks.Traces] = Product("Preparing traces", self._unfiltered)
        self.array: Product[ArrayInUse] = Product("Laying out sites", self._array)
        self.map: Product[tasks.MapResult] = Product("Slowness map", self._map)
        self.fit: Product[tasks.FitResult] = Product("Plane-wave fit", self._fit)
        self.beam: Product[tasks.BeamResult] = Product("Beam", self._beam)
        self.vespagram: Product[VespaPicture] = Product("Vespagram", self._vespagram)
        self.response: Product[tasks.ResponseResult] = Product("Array response", self._response)
        self.prediction: Product[Prediction] = Product("Travel times", self._prediction)

    def all(self) -> list[Product[Any]]:
        return list(vars(self).values())

    def shown(self, state: State) -> Product[tasks.Traces]:
        """The traces on screen. The slowness map and the vespagram always use the band."""
        return self.filtered if state.filter_on else self.unfiltered

    def steering_product(self, state: State) -> Product[Any] | None:
        sources: dict[str, Product[Any]] = {FROM_MAP: self.map, FROM_PICKS: self.fit}
        return sources.get(state.steering_source)

    def estimate(self, state: State) -> Estimate | None:
        """The steering with its errors, or None if its source has no result."""
        if state.steering_source == FROM_MAP:
            return self.map.value.analysis.peak if self.map.value else None
        if state.steering_source == FROM_PICKS:
            return self.fit.value.fit if self.fit.value else None
        return Estimate(state.steering, None)

    def estimate_warnings(self, state: State) -> tuple[str, ...]:
        if state.steering_source == FROM_MAP and self.map.value:
            return self.map.value.analysis.warnings
        return self.fit.value.fit.warnings if state.steering_source == FROM_PICKS and self.fit.value else ()

    def _filtered(self, state: State) -> Request:
        return tasks.traces, state.recording, state.flipped, state.band

    def _unfiltered(self, state: State) -> Request:
        return None if state.filter_on else (tasks.traces, state.recording, state.flipped, None)

    def _array(self, state: State) -> Request:
        return tasks.array, state.recording, state.off, state.reference_id

    def _map(self, state: State) -> Request:
        inputs = self.filtered.need(), self.array.need()
        return tasks.slowness_map, *inputs, state.window, state.band, state.search_s_per_km, state.method

    def _fit(self, state: State) -> Request:
        picks = tuple(pick for name, pick in sorted(state.current_picks.items()) if name != BEAM)
        return (tasks.fit, self.array.need(), picks, state.fit_options) if picks else None

    def _require_steering(self, state: State) -> None:
        """Wait for the first steering rather than flash a vertical beam."""
        source = self.steering_product(state)
        if source and source.stale and source.value is None:
            raise NotReady

    def _beam(self, state: State) -> Request:
        self._require_steering(state)
        span = covering(state.view.padded(state.view.length_s / 2), state.recording.span)
        return tasks.beam, self.shown(state).need(), self.array.need(), span, state.steering, state.stack

    def _vespagram(self, state: State) -> Request:
        if "vespagram" not in state.visible:
            return None
        self._require_steering(state)
        in_use, steering, high_hz = self.array.need(), state.steering, state.band.high_hz
        # Rounded, so that a click on the vespagram, which keeps the fixed value, asks for nothing new.
        if state.vespa_over == "slowness":
            fixed = round(steering.backazimuth_deg or 0.0, 6)
            sweep = Sweep.resolving(in_use.used_geometry, high_hz, "slowness", fixed, 0.0, state.search_s_per_km)
        else:
            sweep = Sweep.resolving(in_use.used_geometry, high_hz, "backazimuth", round(steering.s_per_km, 9), 0, 360)
        span = covering(state.view, state.recording.span)
        return (tasks.vespagram, self.filtered.need(), in_use, span, state.band, sweep, state.stack, state.vespa_style)

    def _response(self, state: State) -> Request:
        if "response" not in state.visible and not state.response_overlay:
            return None
        low_hz, high_hz = state.response_hz or state.band.low_hz, state.response_hz or state.band.high_hz
        return tasks.response, self.array.need(), low_hz, high_hz, state.search_s_per_km

    def _prediction(self, state: State) -> Request:
        if state.event is None:
            return None
        return tasks.prediction, state.event, self.array.need().geometry.reference, state.model
