"""Array design and teaching."""

from arrayview.gui.layouts.layout import Layout
from arrayview.gui.panel import Panel

PANELS: tuple[type[Panel], ...] = ()
LAYOUTS: dict[str, Layout] = {}
