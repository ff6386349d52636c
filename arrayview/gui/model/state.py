"""The one state that every panel reads: a frozen value, replaced on each change."""

from dataclasses import dataclass, field
from functools import cached_property

from arrayview.core import defaults
from arrayview.core.beams.stacks import Stack
from arrayview.core.earth.events import Event
from arrayview.core.errors import InputError
from arrayview.core.estimation.planefit import FitOptions
from arrayview.core.recording import Recording
from arrayview.core.slowness import Slowness
from arrayview.core.spans import Band, Window
from arrayview.io.dataset import Dataset
from arrayview.io.selection import Selection
from arrayview.project.picking import current_picks
from arrayview.project.records import BEAM, Arrival, Pick

#: The phases on the keys 1 to 9.
PHASES = ("P", "S", "Pn", "Pg", "Sn", "Lg", "pP", "PcP", "I")

#: Where the steering comes from.
FROM_MAP, FROM_PICKS, BY_HAND = "map", "picks", "hand"


@dataclass(frozen=True, eq=False)
class Opened:
    """The loaded data. A demo has no dataset."""

    title: str
    recording: Recording
    events: tuple[Event, ...]
    dataset: Dataset | None = None
    selection: Selection = field(default_factory=Selection)
    stretches: tuple[Window, ...] = ()
    demo: str | None = None


@dataclass(frozen=True, eq=False)
class State:
    opened: Opened | None = None

    # The steering that all panels share.
    window: Window = field(default_factory=lambda: Window(0, 1))
    band: Band = field(default_factory=lambda: Band(1, 2))
    steering: Slowness = field(default_factory=Slowness)
    steering_source: str = FROM_MAP
    off: frozenset[str] = frozenset()
    flipped: frozenset[str] = frozenset()
    reference_id: str | None = None

    # Analysis.
    method: str = "fk"
    max_s_per_km: float | None = None
    stack: Stack = field(default_factory=Stack)
    vespa_over: str = "slowness"
    vespa_style: str = "decibels"
    response_hz: float | None = None
    response_overlay: bool = False
    event: Event | None = None
    model: str = "ak135"

    # Picking. The cursor's time is that at the reference point.
    picks: tuple[Pick, ...] = ()
    arrivals: tuple[Arrival, ...] = ()
    arrival_id: str | None = None
    picking: bool = False
    phase: str = "P"
    uncertainty_s: float = 0.05
    snap: str = ""
    fit_options: FitOptions = field(default_factory=FitOptions)
    selected_id: str = BEAM
    cursor_s: float | None = None

    # Display.
    view: Window = field(default_factory=lambda: Window(0, 1))
    filter_on: bool = True
    align: bool = False
    overlay: bool = False
    sort: str = "name"
    scale: str = "trace"
    gain: float = 1.0
    rows: int | None = None
    show_phases: bool = True
    unit: str = "s/km"
    theme: str = "light"
    visible: frozenset[str] = frozenset()

    @property
    def recording(self) -> Recording:
        if self.opened is None:
            raise InputError("No recording is open.")
        return self.opened.recording

    @cached_property
    def search_s_per_km(self) -> float:
        """The slowness map's radius: the user's choice, or the default for the array and band."""
        return self.max_s_per_km or defaults.default_grid(self.recording, self.band).max_s_per_km

    @cached_property
    def arrival(self) -> Arrival | None:
        """The selected arrival."""
        return next((arrival for arrival in self.arrivals if arrival.id == self.arrival_id), None)

    @cached_property
    def current_picks(self) -> dict[str, Pick]:
        """By channel, the picks of the arrival in the window."""
        if self.opened is None:
            return {}
        return current_picks(self.picks, self.phase, self.window, self.recording, self.search_s_per_km)
