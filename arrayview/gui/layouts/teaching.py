"""Array design and teaching."""

from arrayview.gui.layouts.layout import Layout
from arrayview.gui.panel import Panel
from arrayview.gui.panels.design.cuts import CutsPanel
from arrayview.gui.panels.design.designer import DesignerPanel
from arrayview.gui.panels.design.gain import GainPanel
from arrayview.gui.panels.design.limits import LimitsPanel
from arrayview.gui.panels.design.radii import RadiiPanel
from arrayview.gui.panels.design.sites import SitesPanel
from arrayview.gui.panels.lab import LabPanel
from arrayview.gui.panels.lesson import LessonPanel
from arrayview.gui.panels.wavefront import WavefrontPanel

PANELS: tuple[type[Panel], ...] = (
    DesignerPanel, SitesPanel, LimitsPanel, CutsPanel, GainPanel, RadiiPanel, LabPanel, WavefrontPanel, LessonPanel,
)  # fmt: skip

LAYOUTS = {
    "Design": Layout(
        left=((("sites",), 0.63), (("limits",), 0.37)),
        right=(),
        bottom=((("cuts", "gain", "radii"), 0.38),),
        left_width=0.25,
        centre=("designer", "traces"),
    ),
    "Teaching": Layout(
        left=((("lab", "lesson"), 1.0),),
        right=((("slowness",), 0.55), (("wavefront", "response", "fit"), 0.45)),
        bottom=((("vespagram",), 0.28),),
        left_width=0.24,
        right_width=0.25,
    ),
}
