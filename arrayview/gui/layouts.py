"""The panels, and the named layouts that show the few a task needs."""

from dataclasses import dataclass
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from arrayview.gui.panel import Actions, Panel
from arrayview.gui.panels.array import ArrayPanel
from arrayview.gui.panels.arrivals import ArrivalPanel
from arrayview.gui.panels.events import EventPanel
from arrayview.gui.panels.fit import FitPanel
from arrayview.gui.panels.response import ResponsePanel
from arrayview.gui.panels.slowness import SlownessPanel
from arrayview.gui.panels.traces.panel import TracePanel
from arrayview.gui.panels.vespagram import VespagramPanel
from arrayview.gui.session import Session

PANELS = (TracePanel, SlownessPanel, VespagramPanel, ArrayPanel, ResponsePanel, FitPanel, EventPanel, ArrivalPanel)

#: Panels that share tabs, and their share of the column's height.
Group = tuple[tuple[str, ...], float]


@dataclass(frozen=True)
class Layout:
    """Around the traces. Widths and the bottom's height are shares of the window."""

    left: tuple[Group, ...]
    right: tuple[Group, ...]
    bottom: tuple[Group, ...]
    left_width: float = 0.19
    right_width: float = 0.245


LAYOUTS = {
    "Analysis": Layout(
        left=((("events",), 0.37), (("arrivals",), 0.21), (("array",), 0.42)),
        right=((("slowness",), 0.57), (("fit", "response"), 0.43)),
        bottom=((("vespagram",), 0.32),),
    ),
    "Picking": Layout(
        left=(),
        right=((("fit",), 0.5), (("array", "slowness", "arrivals", "events"), 0.5)),
        bottom=(),
        right_width=0.27,
    ),
    "Research": Layout(
        left=(),
        right=((("slowness",), 0.58), (("events", "response", "array", "arrivals"), 0.42)),
        bottom=((("vespagram",), 0.45),),
        right_width=0.27,
    ),
}
DEFAULT_LAYOUT = "Analysis"

_Area = Qt.DockWidgetArea


class Docks:
    """Makes the panels, docks them around the traces, and tells the session which can be seen."""

    def __init__(self, window: QMainWindow, session: Session, actions: Actions) -> None:
        self._window, self._session = window, session
        self.panels: dict[str, Panel] = {kind.name: kind(session, actions) for kind in PANELS}
        self._docks: dict[str, QDockWidget] = {}
        self.layout_name = DEFAULT_LAYOUT
        window.setDockNestingEnabled(True)
        window.setAnimated(False)
        window.setTabPosition(_Area.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        window.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)
        for name, panel in self.panels.items():
            if name != TracePanel.name:
                dock = self._docks[name] = QDockWidget(panel.title, window)
                dock.setObjectName(name)
                dock.setWidget(panel)
                dock.hide()
                dock.visibilityChanged.connect(partial(self._seen, name))
                window.addDockWidget(_Area.RightDockWidgetArea, dock)
        session.update(visible=frozenset({TracePanel.name}))

    def _seen(self, name: str, visible: bool) -> None:
        before = self._session.state.visible
        self._session.update(visible=before | {name} if visible else before - {name})
        self._fit_title_bars()

    def _fit_title_bars(self) -> None:
        """A dock among tabs is named by its tab, and needs the title bar's height for itself."""
        for dock in self._docks.values():
            tabbed = not dock.isFloating() and any(
                not other.isHidden() for other in self._window.tabifiedDockWidgets(dock)
            )
            if tabbed != ((bar := dock.titleBarWidget()) is not None):
                dock.setTitleBarWidget(QWidget(dock) if tabbed else None)
                if bar is not None:
                    bar.deleteLater()

    def hide_all(self) -> None:
        for dock in self._docks.values():
            dock.hide()

    def reveal(self, name: str) -> None:
        if dock := self._docks.get(name):
            dock.show()
            dock.raise_()

    def toggle(self, name: str) -> None:
        if name in self._session.state.visible:
            self._docks[name].hide()
        else:
            self.reveal(name)

    def arrange(self, name: str) -> None:
        window, layout, self.layout_name = self._window, LAYOUTS[name], name
        for dock in self._docks.values():
            dock.setFloating(False)
            window.removeDockWidget(dock)
        sides = (
            (_Area.LeftDockWidgetArea, layout.left, layout.left_width),
            (_Area.RightDockWidgetArea, layout.right, layout.right_width),
            (_Area.BottomDockWidgetArea, layout.bottom, 0.0),
        )
        placed: set[str] = set()
        for area, groups, _ in sides:
            for names, _ in groups:
                window.addDockWidget(area, self._docks[names[0]], Qt.Orientation.Vertical)
            for names, _ in groups:
                for other in names[1:]:
                    window.tabifyDockWidget(self._docks[names[0]], self._docks[other])
                for each in names:
                    self._docks[each].show()
                self._docks[names[0]].raise_()
                placed.update(names)
        # The others wait, hidden, among tabs where they will have room.
        for each in self._docks.keys() - placed:
            along_time = layout.bottom and self.panels[each].along_time
            home = self._docks[(layout.bottom if along_time else layout.right)[-1][0][0]]
            if self.panels[each].along_time and not layout.bottom:
                window.addDockWidget(_Area.BottomDockWidgetArea, self._docks[each])
            else:
                window.tabifyDockWidget(home, self._docks[each])
                home.raise_()
            self._docks[each].hide()
        self._fit_title_bars()
        for _, groups, width in sides:
            firsts = [self._docks[names[0]] for names, _ in groups]
            if firsts:
                window.resizeDocks(
                    firsts, [round(share * (window.height() - 90)) for _, share in groups], Qt.Orientation.Vertical
                )
            if firsts and width:
                window.resizeDocks(firsts[:1], [round(width * window.width())], Qt.Orientation.Horizontal)
