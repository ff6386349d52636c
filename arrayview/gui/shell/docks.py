"""Make the panels, show and hide them, and tell the session which can be seen."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial

from PyQt6 import sip
from PyQt6.QtCore import QByteArray, QSignalBlocker, Qt
from PyQt6.QtWidgets import QApplication, QDockWidget, QMainWindow, QTabBar, QTabWidget, QToolBar, QWidget

from arrayview.gui.engine.session import Session
from arrayview.gui.framework.layout import Layout
from arrayview.gui.shell.arrangements import ARRANGEMENT_VERSION
from arrayview.gui.shell.headers import Header, TabGestures, maximise_button, tab_title, views_of
from arrayview.gui.shell.placing import place_docks, size_docks
from arrayview.gui.shell.rebuilding import Rebuilding, Steps
from arrayview.gui.widgets.panel import Panel, PanelEntry


class _Panels(Mapping[str, Panel]):
    """Each is made when it is first asked for, so that the window starts quickly."""

    def __init__(self, names: Collection[str], make: Callable[[str], Panel]) -> None:
        self._names, self._make = names, make
        self.made: dict[str, Panel] = {}

    def __getitem__(self, name: str) -> Panel:
        if name not in self.made:
            self.made[name] = self._make(name)
        return self.made[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class Docks:
    """The panels in their docks, and those in the middle in its tabs. `Arranger` explains the public methods.

    Each view of a panel has a dock of its own, so that a lesson or a stored arrangement may also show two at once.
    """

    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        entries: Mapping[str, PanelEntry],
        make: Callable[[PanelEntry], Panel],
    ) -> None:
        self._window, self._session, self._make, self.entries = window, session, make, entries
        self.panels = _Panels(entries, self._housed)
        self._docks: dict[str, QDockWidget] = {}
        self._on_screen: set[str] = set()
        self._is_arranging = False
        self.rebuilding = Rebuilding(window, session.jobs)
        #: While a panel is maximised, the arrangement to go back to.
        self._unmaximised: QByteArray | None = None
        window.setDockNestingEnabled(True)
        window.setAnimated(False)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        window.setCorner(Qt.Corner.BottomLeftCorner, Qt.DockWidgetArea.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)
        for name, entry in entries.items():
            if not entry.central:
                dock = self._docks[name] = QDockWidget(tab_title(entry), window)
                dock.setObjectName(name)
                dock.hide()
                dock.visibilityChanged.connect(partial(self._seen, name))
                window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        self.centre, tabs, button = QTabWidget(), QTabBar(), maximise_button()
        tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        tabs.setExpanding(False)
        button.clicked.connect(lambda: self.maximise(self._central_name()))
        self.centre.setTabBar(tabs)
        self.centre.setCornerWidget(button)
        self.centre.setDocumentMode(True)
        self.centre.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.centre.currentChanged.connect(lambda _: self._tell_session())
        TabGestures(window, self).watch(tabs)

    def _housed(self, name: str) -> Panel:
        panel = self._make(self.entries[name])
        if name in self._docks:
            self._docks[name].setWidget(panel)
        return panel

    def _central_name(self) -> str:
        return panel.name if isinstance(panel := self.centre.currentWidget(), Panel) else ""

    def _seen(self, name: str, visible: bool) -> None:
        if sip.isdeleted(self._window):
            return  # Qt hides the docks once more while it destroys the window.
        (self._on_screen.add if visible else self._on_screen.discard)(name)
        self._tell_session()

    @contextmanager
    def _arranging(self) -> Iterator[None]:
        """The session hears of the outcome once, and not of each dock that comes and goes."""
        self.rebuilding.finish()
        was_arranging, self._is_arranging = self._is_arranging, True
        try:
            yield
        finally:
            self._is_arranging = was_arranging
        self._tell_session()

    def _tell_session(self) -> None:
        if self._is_arranging:
            return
        # Fitting the headers lays the window out, and only then has Qt said which of the tabs are in front.
        self._is_arranging = True
        try:
            self._fit_headers()
            for name in sorted(self._on_screen):
                self.panels[name].show()
        finally:
            self._is_arranging = False
        middle = self._window.centralWidget()
        central = {self._central_name()} - {""} if middle and not middle.isHidden() else set()
        self._session.update(visible=frozenset(self._on_screen | central))

    def _place_mates(self, name: str) -> list[str]:
        """The other open docks that share a dock's place."""
        if (dock := self._docks[name]).isFloating() or (layout := self._window.layout()) is None:
            return []
        # Qt reads the answer from its tab bars, which it brings up to date only when it lays the window out.
        layout.activate()
        return [other.objectName() for other in self._window.tabifiedDockWidgets(dock) if not other.isHidden()]

    def _is_open(self, name: str) -> bool:
        return not self._docks[name].isHidden()

    def _fit_headers(self) -> None:
        for name in filter(self._is_open, self._docks):
            self._fit_header(name, is_alone=not self._place_mates(name))

    def _fit_header(self, name: str, *, is_alone: bool) -> None:
        """A dock among tabs is named by its tab, and needs the header's height for itself."""
        dock = self._docks[name]
        if (old := dock.titleBarWidget()) is None or isinstance(old, Header) != is_alone:
            dock.setTitleBarWidget(Header(self, name) if is_alone else QWidget(dock))
            if old is not None:
                old.hide()
                old.deleteLater()

    def _fill_centre(self, names: tuple[str, ...]) -> None:
        if [self.centre.widget(at) for at in range(self.centre.count())] != [self.panels[name] for name in names]:
            with QSignalBlocker(self.centre):
                self.centre.clear()
                for name in names:
                    self.centre.addTab(self.panels[name], self.entries[name].title)
        self.centre.setCurrentIndex(0)
        self.panels[names[0]].figure.setFocus()

    def _laying_out(self, layout: Layout) -> Steps:
        self._fill_centre(layout.centre)
        yield
        place_docks(self._window, self._docks, self.entries, layout)
        yield
        for names, _ in layout.groups:
            front = next((name for name in names if self.entries[name].has_content(self._session.state)), names[0])
            self.panels[front].show()
            for name in names:
                # With its header in place beforehand, a dock is laid out once and not twice.
                self._fit_header(name, is_alone=len(names) == 1)
                self._docks[name].show()
            self._docks[front].raise_()
            yield
        self._fit_headers()
        size_docks(self._window, self._docks, layout)
        yield

    def _arrangement(self) -> QByteArray:
        """Qt's record of where the docks are, or of where they go back to from being maximised."""
        return self._unmaximised or self._window.saveState(ARRANGEMENT_VERSION)

    def _restore(self, arrangement: QByteArray) -> bool:
        """Put the docks where a record has them, unless it is damaged. The toolbar stays as it is."""
        window, direct = self._window, Qt.FindChildOption.FindDirectChildrenOnly
        toolbars = {bar: bar.isHidden() for bar in window.findChildren(QToolBar, options=direct)}
        # Qt makes new tab bars for the docks, and would leave the old ones standing over the panels.
        old_tabs = [bar for bar in window.findChildren(QTabBar, options=direct) if not bar.isHidden()]
        for tabs in old_tabs:
            tabs.hide()
        if not (is_restored := bool(arrangement) and window.restoreState(arrangement, ARRANGEMENT_VERSION)):
            for tabs in old_tabs:
                tabs.show()
        for bar, was_hidden in toolbars.items():
            bar.setHidden(was_hidden)
        return is_restored

    def in_hand(self) -> str:
        focus, shown = QApplication.focusWidget(), [self.panels[name] for name in sorted(self._session.state.visible)]
        pointed_at = (panel.name for panel in shown if panel.underMouse())
        typed_in = (panel.name for panel in shown if focus and QWidget.isAncestorOf(panel, focus))
        return next(pointed_at, "") or next(typed_in, "") or self._central_name()

    def hide_all(self) -> None:
        with self._arranging():
            self.unmaximise()
            for dock in self._docks.values():
                dock.hide()

    def reveal(self, name: str) -> None:
        with self._arranging():
            if name not in self._session.state.visible:
                self.unmaximise()
            if name not in self._docks:
                if self.centre.indexOf(self.panels[name]) < 0:
                    self.centre.addTab(self.panels[name], self.entries[name].title)
                self.centre.setCurrentWidget(self.panels[name])
                return
            if not self._is_open(name):
                self._open(name)
                for view in set(views_of(self.entries, name)).intersection(self._place_mates(name)):
                    self._docks[view].hide()
            self._docks[name].raise_()

    def _open(self, name: str) -> None:
        self.panels[name].show()
        self._docks[name].show()

    def change_view(self, shown: str, wanted: str) -> None:
        """Put one view of a panel in the place of another. One that is open elsewhere only comes to the front."""
        here, there = self._docks[shown], self._docks[wanted]
        was_maximised = self.is_maximised
        with self._arranging():
            self.unmaximise()
            if not self._is_open(wanted):
                self._open(wanted)
                if here.isFloating():
                    there.setFloating(True)
                    there.setGeometry(here.geometry())
                elif wanted not in self._place_mates(shown):
                    self._window.tabifyDockWidget(here, there)
                here.hide()
            there.raise_()
            if was_maximised:
                self.maximise(wanted)

    def focus(self, name: str) -> None:
        self.reveal(name)
        self.panels[name].setFocus()

    def toggle(self, name: str) -> None:
        if name not in self._session.state.visible:
            self.reveal(name)
            return
        with self._arranging():
            self.unmaximise()
            if name in self._docks:
                self._docks[name].hide()
            elif self.centre.count() > 1:
                self.centre.removeTab(self.centre.currentIndex())

    @property
    def is_maximised(self) -> bool:
        """Whether one panel fills the window."""
        return self._unmaximised is not None

    def maximise(self, name: str) -> None:
        if self.is_maximised:
            self.unmaximise()
            return
        with self._arranging():
            self.reveal(name)
            self._unmaximised = self._arrangement()
            for other, dock in self._docks.items():
                if other != name:
                    dock.hide()
            if name in self._docks and (middle := self._window.centralWidget()):
                self._docks[name].setFloating(False)
                middle.hide()
                # Qt would hand the keyboard to a box of the toolbar, which takes the keys of the commands for itself.
                self._docks[name].setFocus()

    def unmaximise(self) -> None:
        """Bring back the other panels, if one fills the window."""
        if (arrangement := self._unmaximised) is not None and (middle := self._window.centralWidget()):
            with self._arranging():
                self._unmaximised = None
                middle.show()
                self._restore(arrangement)
                self.panels[self._central_name()].figure.setFocus()
