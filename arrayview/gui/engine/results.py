"""The results that several features use, and for each the request that makes it from the state and from other results.

After every change the updater builds all requests anew and runs those that differ from the last. So
no dependency is declared twice, and none can be forgotten.
"""

import contextlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar, cast

from arrayview.analysis.array import ArrayInUse, PreparedArray
from arrayview.analysis.phases import predicted_steering
from arrayview.analysis.plane_wave import PickFit
from arrayview.analysis.steering import FROM_ARRIVAL, FROM_MAP, FROM_PICKS, FROM_PREDICTION
from arrayview.core.components import Components
from arrayview.core.earth.phases import Phase, Prediction
from arrayview.core.errors import InputError
from arrayview.core.monitoring.bulletin import BulletinEvent, Match
from arrayview.core.quality.findings import Finding
from arrayview.core.recording import Recording
from arrayview.core.slowness import Estimate
from arrayview.core.spans import Band, Window
from arrayview.core.types import Array, Progress
from arrayview.gui.engine.arrivals.following import MatchesRequest, QueueRequest
from arrayview.gui.engine.arrivals.queue import Queue, QueueView
from arrayview.gui.engine.health import FaultsRequest, WindowFaultsRequest
from arrayview.gui.engine.locating import LocationRequest, location_request, network_corrections
from arrayview.gui.engine.offers import Need
from arrayview.gui.engine.outline import Outline, OutlineRequest, outline_request
from arrayview.gui.engine.products import Known, NotReady, Product, ProductGroup, value_for
from arrayview.gui.engine.shared_requests import (
    ArrayRequest,
    BeamRequest,
    CoastRequest,
    ComponentsRequest,
    DrawnBeam,
    FilteredComponentsRequest,
    FitRequest,
    MapRequest,
    MapResult,
    PredictionRequest,
    Traces,
    TracesRequest,
)
from arrayview.gui.engine.spans import are_far_apart, just_enough, worth_filtering
from arrayview.gui.engine.state import State
from arrayview.project.records import BEAM, Pick

_NO_EVENT = "There is no event whose phases could steer the beam. Add or choose one in the catalogue."


class FeatureProducts(ProductGroup):
    """The base of a feature's products. Their requests may build on the `shared` ones."""

    def __init__(self, shared: "Results") -> None:
        self.shared = shared

    def needs(self, state: State) -> Iterable[Need]:
        """The shared work that the feature's visible panels need."""
        return ()

    def offers(self) -> Iterable[object]:
        """Values that other features may show or use. They ask `Results.offered` for them by their type."""
        return ()


Group = TypeVar("Group", bound=FeatureProducts)
Offer = TypeVar("Offer")


class Results(ProductGroup):
    """The products that several features use, and a group of products for each feature."""

    def __init__(self, groups: Iterable[Callable[[], type[FeatureProducts]]] = ()) -> None:
        self.outline: Product[Outline] = Product("Filtering", self._outline)
        self.filtered: Product[Traces] = Product("Filtering", self._filtered)
        self.unfiltered: Product[Traces] = Product("Preparing traces", self._unfiltered)
        self.far_window: Product[Traces] = Product("Filtering the window", self._far_window)
        self.array: Product[ArrayInUse] = Product("Laying out sites", self._array)
        self.components: Product[Components] = Product("Reading three components", self._components)
        self.three: Product[Components] = Product("Filtering three components", self._three)
        self.map: Product[MapResult] = Product("Slowness map", self._map)
        self.fit: Product[PickFit[Pick]] = Product("Plane-wave fit", self._fit)
        self.beam: Product[DrawnBeam] = Product("Beam", self._beam)
        self.prediction: Product[Prediction] = Product("Travel times", self._prediction)
        self.faults: Product[dict[str, Finding]] = Product("Checking the channels", self._faults)
        self.window_faults: Product[dict[str, Finding]] = Product("Checking the window", self._window_faults)
        self.queue: Product[Queue] = Product("Sorting the arrivals", self._queue, outlasts_loading=True)
        self.matches: Product[dict[str, Match]] = Product(
            "Matching the catalogue", self._matches, outlasts_loading=True
        )
        self.location: Product[BulletinEvent] = Product("Locating", self._location, outlasts_loading=True)
        self.origin_phases: Product[Prediction] = Product("Travel times from the origin", self._origin_phases)
        self.coast: Product[list[Array]] = Product("Coast", self._coast)
        self._template: tuple[ArrayInUse | None, Recording | None] = None, None
        self._needs: tuple[State | None, set[Need]] = None, set()
        self._last_filtered: tuple[Window | None, Band | None, bool] = None, None, False
        self._load_groups = tuple(groups)

    @cached_property
    def _groups(self) -> dict[type[FeatureProducts], FeatureProducts]:
        """They are loaded when data are first opened, or when a panel asks for them."""
        return {kind: kind(self) for kind in (load() for load in self._load_groups)}

    @cached_property
    def _all(self) -> list[Product[Any]]:
        return [*super().all(), *(product for group in self._groups.values() for product in group.all())]

    def all(self) -> list[Product[Any]]:
        """The shared products and then each feature's, in the order in which their requests are made."""
        return self._all

    def of(self, kind: type[Group]) -> Group:
        """A feature's own products."""
        return cast(Group, self._groups[kind])

    def offered(self, kind: type[Offer]) -> Offer | None:
        """The first value of this type that any feature offers."""
        offers = (offer for group in self._groups.values() for offer in group.offers())
        return next((offer for offer in offers if isinstance(offer, kind)), None)

    def clear(self, *, is_same_project: bool = False) -> None:
        """Forget every value, and let go of the data that they were made from.

        For other waveforms of the same project, those stay that do not depend on which are loaded.
        """
        self._needs, self._template = (None, set()), (None, None)
        for product in self._all:
            if not (is_same_project and product.outlasts_loading):
                product.clear()
            elif product.stale:
                product.request = None  # The outcome of its job will be dropped.

    def empty_copy(self) -> "Results":
        """The same products without their values, for a worker to fill."""
        return Results(self._load_groups)

    def known(self) -> Known:
        """The current values, each with its request."""
        return [
            (product.request, product.value)
            for product in self.all()
            if product.request and product.value is not None and not product.stale
        ]

    def settled(self, state: State) -> State:
        """The state with what the results give back to it: the steering from its source, and the channels in use."""
        in_use = self.array.value
        if in_use is not self._template[0]:
            self._template = in_use, PreparedArray(state.recording, in_use).template if in_use else None
        if state.template is not self._template[1]:
            state = replace(state, template=self._template[1])
        estimate = self.estimate(state)
        if estimate and estimate.slowness != state.steering:
            return replace(state, settings=replace(state.settings, steering=estimate.slowness))
        return state

    def phases(self, state: State) -> tuple[Phase, ...]:
        """Those to mark: a synthetic recording's truth if that is asked for, or else the predicted ones."""
        if state.show_truth and state.opened and state.opened.truth:
            return state.opened.truth
        prediction = self.marked_prediction(state)
        return prediction.phases if prediction and state.show_phases else ()

    def marked_prediction(self, state: State) -> Prediction | None:
        """That from the origin of the event in hand, or without one, or by the user's choice, the catalogue's."""
        return (self.origin_phases.value if state.predict_from_origin else None) or self.prediction.value

    def shown(self, state: State) -> Product[Traces]:
        """The traces on screen. The slowness map and the vespagram always use the band."""
        return self.filtered if state.filter_on else self.unfiltered

    def steering_product(self, state: State) -> Product[Any] | None:
        """The product that the steering is taken from, or None if it is given."""
        if state.steering_source == FROM_PREDICTION:
            return self.origin_phases if state.predict_from_origin and self.origin_phases.value else self.prediction
        sources: dict[str, Product[Any]] = {FROM_MAP: self.map, FROM_PICKS: self.fit}
        return sources.get(state.steering_source)

    def estimate(self, state: State) -> Estimate | None:
        """The steering with its errors, or None if its source has no result."""
        if state.steering_source == FROM_MAP:
            return self.map.value.analysis.peak if self.map.value else None
        if state.steering_source == FROM_PICKS:
            return self.fit.value.fit if self.fit.value else None
        if state.steering_source == FROM_ARRIVAL:
            return state.arrival.estimate if state.arrival else None
        if state.steering_source == FROM_PREDICTION:
            return self._predicted_steering(state)[0]
        return Estimate(state.steering, None)

    def _predicted_steering(self, state: State) -> tuple[Estimate | None, tuple[str, ...]]:
        """The model's slowness of the current phase, or else why there is none."""
        if (prediction := self.marked_prediction(state)) is None:
            return None, () if self.prediction.stale else (self.prediction.problem or _NO_EVENT,)
        try:
            return Estimate(
                predicted_steering(prediction, state.phase, state.window.middle_s, state.corrections), None
            ), ()
        except InputError as error:
            return None, (f"{error} The beam keeps its last steering.",)

    def estimate_warnings(self, state: State) -> tuple[str, ...]:
        """What could make the steering wrong, as its source says."""
        if state.steering_source == FROM_ARRIVAL and state.arrival:
            return state.arrival.warnings
        if state.steering_source == FROM_PREDICTION:
            return self._predicted_steering(state)[1]
        if state.steering_source == FROM_MAP and self.map.value:
            return self.map.value.analysis.warnings
        return self.fit.value.fit.warnings if state.steering_source == FROM_PICKS and self.fit.value else ()

    def require_steering(self, state: State) -> None:
        """Wait for the first steering rather than flash a vertical beam."""
        source = self.steering_product(state)
        if source and source.stale and source.value is None:
            raise NotReady

    def findings(self, state: State) -> dict[str, Finding]:
        """By channel. One that has been seen to, or is being checked again after a flip, is not listed."""
        found = (self.faults.value or {}) | (self.window_faults.value or {})
        is_checking = self.faults.stale or self.window_faults.stale
        return {
            name: f
            for name, f in found.items()
            if name not in state.off and not (is_checking and f.remedy == "flip" and name in state.flipped)
        }

    def filtered_array(self, with_components: bool = False) -> PreparedArray:
        """For a request: the array with the traces that are kept filtered, so that they are not filtered again."""
        return self._prepared(self.filtered, with_components)

    def raw_array(self, state: State, with_components: bool = False) -> PreparedArray:
        """For a request that filters in bands of its own, or not at all: the array with the recorded traces."""
        three = self.components.need() if with_components else None
        return PreparedArray(state.recording, self.array.need(), state.flipped, three)

    def _prepared(self, product: Product[Traces], with_components: bool) -> PreparedArray:
        traces, three = product.need(), self.three.need() if with_components else None
        return PreparedArray(traces.recording, self.array.need(), components=three, filtered_to=traces.band)

    def _is_needed(self, need: Need, state: State) -> bool:
        if self._needs[0] is not state:
            self._needs = state, {each for group in self._groups.values() for each in group.needs(state)}
        return need in self._needs[1]

    def _is_window_far(self, state: State) -> bool:
        """Then the hours between it and the view are not filtered, unless a panel needs both in one piece."""
        is_far = are_far_apart(state.recording, state.view, state.window)
        return is_far and not self._is_needed(Need.WINDOW_IN_TRACES, state)

    def _traces_span(self, state: State) -> Window:
        """After a change of band only what is in view is filtered. Room to pan in is added once the view moves."""
        window = Window(state.view.start_s, state.window.length_s) if self._is_window_far(state) else state.window
        view, band, is_narrow = self._last_filtered
        is_narrow = view == state.view and (is_narrow or band != state.band)
        self._last_filtered = state.view, state.band, is_narrow
        sweep, reduction = state.settings.vespagram, state.reduction_s_per_km
        s_per_km = max(
            state.search_s_per_km, *(abs(s or 0) for s in (sweep.min_s_per_km, sweep.max_s_per_km, reduction))
        )
        if is_narrow:
            return just_enough(state.recording, state.span, window, s_per_km)
        return worth_filtering(state.recording, state.view, window, s_per_km)

    def _traces(self, state: State) -> TracesRequest:
        return TracesRequest(state.recording, state.flipped, state.band, self._traces_span(state))

    def _outline(self, state: State) -> OutlineRequest | None:
        traces = self._traces(state)
        is_filtered = traces == self.filtered.request and not self.filtered.stale
        return outline_request(traces, state.view) if state.filter_on and not is_filtered else None

    def _filtered(self, state: State) -> TracesRequest:
        if (request := self._traces(state)) != self.filtered.request and self.outline.stale:
            raise NotReady  # The picture comes first.
        return request

    def _unfiltered(self, state: State) -> TracesRequest | None:
        return None if state.filter_on else replace(self._traces(state), band=None)

    def _far_window(self, state: State) -> TracesRequest | None:
        if not self._is_window_far(state):
            return None
        span = worth_filtering(state.recording, state.window, state.window, state.search_s_per_km)
        return TracesRequest(state.recording, state.flipped, state.band, span)

    def _array(self, state: State) -> ArrayRequest:
        array = state.settings.array
        return ArrayRequest(state.recording, array, state.event if array.curved else None)

    def _components(self, state: State) -> ComponentsRequest | None:
        uses_three = state.settings.fk.needs_components or state.settings.beam.needs_components
        if state.opened is None or not (uses_three or self._is_needed(Need.COMPONENTS, state)):
            return None
        span = worth_filtering(state.recording, state.view, state.window, state.search_s_per_km)
        return ComponentsRequest(state.opened.unrotated or state.opened, state.flipped, span)

    def _three(self, state: State) -> FilteredComponentsRequest | None:
        return FilteredComponentsRequest(self.components.need(), state.band) if self.components.request else None

    def _map(self, state: State) -> MapRequest:
        fk, traces = state.settings.fk, self.far_window if self._is_window_far(state) else self.filtered
        return MapRequest(self._prepared(traces, fk.needs_components), state.window, state.band, fk)

    def _fit(self, state: State) -> FitRequest | None:
        picks = tuple(pick for name, pick in sorted(state.current_picks.items()) if name != BEAM)
        return FitRequest(self.array.need(), picks, state.fit_options) if picks else None

    def _beam(self, state: State) -> BeamRequest:
        self.require_steering(state)
        beam = state.settings.beam
        if not state.filter_on:
            return BeamRequest(self.raw_array(state, beam.needs_components), state.span, None, state.steering, beam)
        return BeamRequest(self.filtered_array(beam.needs_components), state.span, state.band, state.steering, beam)

    def _prediction(self, state: State) -> PredictionRequest | None:
        if state.event is None:
            return None
        return PredictionRequest(
            state.event, self.array.need().geometry.reference, state.model, state.settings.own_phases
        )

    def _faults(self, state: State) -> FaultsRequest | None:
        if state.opened is None or state.opened.dataset is None or state.opened.is_fleeting:
            return None
        return FaultsRequest(state.recording, state.flipped, state.chosen_off)

    def _window_faults(self, state: State) -> WindowFaultsRequest | None:
        if state.opened is None or state.opened.dataset is None or state.opened.is_fleeting:
            return None
        if self.map.stale:
            raise NotReady  # The map comes first while the window is dragged.
        return WindowFaultsRequest(self.raw_array(state), state.window, state.band, state.search_s_per_km)

    def _queue(self, state: State) -> QueueRequest:
        view = QueueView(state.queue_filter, state.queue_text, state.queue_order, state.queue_array)
        return QueueRequest(state.arrivals, view, self.queue.latest)

    def _matches(self, state: State) -> MatchesRequest | None:
        if not (state.opened and state.opened.events and state.arrivals):
            return None
        return MatchesRequest(self.queue.need(), state.opened.events, network_corrections(state), self.matches.latest)

    def _location(self, state: State) -> LocationRequest | None:
        return location_request(state, self.queue.need()) if state.event_id else None

    def _origin_phases(self, state: State) -> PredictionRequest | None:
        if (location := self.location.need().location) is None or state.recording.is_pressure:
            return None
        origin = replace(location.event, magnitude=None, magnitude_type="M")
        return PredictionRequest(origin, self.array.need().geometry.reference, state.model, state.settings.own_phases)

    def _coast(self, state: State) -> CoastRequest | None:
        return CoastRequest(state.recording.geometry.reference) if self._is_needed(Need.COAST, state) else None


def compute_all(results: Results, state: State, known: Known, progress: Progress) -> Known:
    """Fill empty `results` for a state, one after the other in the caller's thread. `known` ones are not run again."""
    for product in results.all():
        state = results.settled(state)
        with contextlib.suppress(InputError):
            if request := product.make_request(state):
                product.request, value = request, value_for(request, known)
                product.value = request.run(progress) if value is None else value
    return results.known()
