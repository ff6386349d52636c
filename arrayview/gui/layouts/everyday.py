"""Work on one recording."""

from arrayview.gui.layouts.layout import Layout
from arrayview.gui.panels.array import ArrayPanel
from arrayview.gui.panels.arrivals import ArrivalPanel
from arrayview.gui.panels.details import DetailPanel
from arrayview.gui.panels.detector import DetectorPanel
from arrayview.gui.panels.events import EventPanel
from arrayview.gui.panels.fit import FitPanel
from arrayview.gui.panels.location import LocationPanel
from arrayview.gui.panels.map import MapPanel
from arrayview.gui.panels.response import ResponsePanel
from arrayview.gui.panels.slowness import SlownessPanel
from arrayview.gui.panels.timeline import TimelinePanel
from arrayview.gui.panels.traces.panel import TracePanel
from arrayview.gui.panels.vespagram import VespagramPanel

PANELS = (
    TracePanel,
    SlownessPanel,
    VespagramPanel,
    ArrayPanel,
    ResponsePanel,
    FitPanel,
    EventPanel,
    ArrivalPanel,
    DetailPanel,
    LocationPanel,
    MapPanel,
    DetectorPanel,
    TimelinePanel,
)
LAYOUTS = {
    "Analysis": Layout(
        left=((("events",), 0.37), (("arrivals", "details"), 0.25), (("array", "map"), 0.38)),
        right=((("slowness",), 0.57), (("fit", "response"), 0.43)),
        bottom=((("vespagram",), 0.32),),
    ),
    "Review": Layout(
        left=((("arrivals",), 0.58), (("location", "details", "events"), 0.42)),
        right=((("slowness",), 0.56), (("map", "array", "fit"), 0.44)),
        bottom=((("detector", "vespagram"), 0.25), (("timeline",), 0.15)),
        left_width=0.285,
        right_width=0.225,
    ),
    "Picking": Layout(
        left=(),
        right=((("fit",), 0.5), (("array", "slowness", "arrivals", "events"), 0.5)),
        bottom=(),
        right_width=0.27,
    ),
}
