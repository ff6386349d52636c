"""All panels and layouts."""

from arrayview.gui.layouts import everyday, research, teaching
from arrayview.gui.panel import Panel

PANELS: tuple[type[Panel], ...] = (*everyday.PANELS, *research.PANELS, *teaching.PANELS)
LAYOUTS = everyday.LAYOUTS | research.LAYOUTS | teaching.LAYOUTS
DEFAULT_LAYOUT = "Analysis"
