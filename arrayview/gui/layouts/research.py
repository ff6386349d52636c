"""Work on many events at one array."""

from arrayview.gui.layouts.layout import Layout
from arrayview.gui.panel import Panel

PANELS: tuple[type[Panel], ...] = ()
LAYOUTS = {
    "Research": Layout(
        left=(),
        right=((("slowness",), 0.58), (("events", "response", "array", "arrivals"), 0.42)),
        bottom=((("vespagram",), 0.45),),
        right_width=0.27,
    )
}
