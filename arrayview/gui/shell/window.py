"""The main window: it puts menus, toolbar, panels and status bar around one session."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QMainWindow, QMenu, QMenuBar, QStackedWidget, QToolBar, QVBoxLayout, QWidget

from arrayview.gui.engine import archive_reader
from arrayview.gui.engine.lab import recorder
from arrayview.gui.engine.leaving import Departure
from arrayview.gui.engine.preferences import read_preferences, recent_requests, request_title, store_preferences
from arrayview.gui.engine.session import Session
from arrayview.gui.engine.signals import Signal
from arrayview.gui.framework.action import Action
from arrayview.gui.framework.feature import Feature
from arrayview.gui.framework.workbench import Workbench
from arrayview.gui.shell.actions.action_set import ActionSet
from arrayview.gui.shell.actions.table import action_table
from arrayview.gui.shell.arrangements import from_text, to_text
from arrayview.gui.shell.catalogue import DEFAULT_LAYOUT, FEATURES, Catalogue
from arrayview.gui.shell.dialogs import files, help, opening, panel_menu
from arrayview.gui.shell.dialogs.leaving import LeavingQuestion
from arrayview.gui.shell.rebuilding import Steps
from arrayview.gui.shell.start_page import StartPage, application_icon
from arrayview.gui.shell.status import Banner, DemoGuide, StatusBar
from arrayview.gui.shell.toolbar import main_toolbar
from arrayview.gui.shell.warming import Warming
from arrayview.gui.shell.workspace_switch import WorkspaceSwitch
from arrayview.gui.shell.workspaces import Workspaces
from arrayview.gui.widgets.panel import Panel, PanelEntry
from arrayview.gui.widgets.theme import THEMES, apply_theme, style_sheet
from arrayview.io.resources.scenarios import demo_guide


class MainWindow(QMainWindow):
    """Unless it `remembers`, the window starts from the default arrangement and stores none."""

    closed = Signal()

    def __init__(
        self,
        size: QSize | None = None,
        theme: str | None = None,
        *,
        remembers: bool = True,
        features: Sequence[Feature] = FEATURES,
    ) -> None:
        super().__init__()
        preferences = read_preferences() if remembers else {}
        theme = theme or str(preferences.get("theme"))
        catalogue = Catalogue(features)
        self.session: Session = Session(
            self, theme if theme in THEMES else "light", catalogue.parts, catalogue.products
        )
        self._catalogue = catalogue
        self._followers: list[object] | None = None
        self._remembers, self._theme_name = remembers, ""
        self._shown: object = None
        self._project: object = None
        self.warming = Warming(self.session)
        self._is_closed = False
        self.action_set = ActionSet(self, self.session, action_table(catalogue), self._run)
        self._build_menus()
        self.docks: Workspaces = Workspaces(self, self.session, catalogue, self._make_panel, preferences)
        self.bench: Workbench = Workbench(self.session, self, self.docks, self.action_set)
        self._leaving_question = LeavingQuestion(self.bench)
        self._traces_name = catalogue.layouts[DEFAULT_LAYOUT].centre[0]
        self.status = StatusBar(self.session, self._show_page)
        self.setStatusBar(self.status)
        self.banner = Banner(self.session, lambda problem: opening.remedy(self.bench, problem), self._show_page)
        self.guide = DemoGuide()
        self.session.guided.connect(self.guide.say)
        self.start_page = StartPage(
            self.session, self.action_set, [each for feature in features for each in feature.start_page]
        )
        self._build_centre()
        self.setWindowIcon(application_icon())
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        if size is not None or not self.restoreGeometry(from_text(preferences.get("geometry"))):
            self.resize(size or self._default_size())
        self.session.changed.connect(self._refresh)
        self.session.layout_wanted.connect(self.docks.suggest_soon)
        self.session.layout_recalled.connect(self.docks.recall)
        # The banner lies in the middle, which a maximised panel hides.
        self.session.failed.connect(lambda _: self.docks.unmaximise())
        # A project that has been taken over turns read-only at the first attempt to write to it.
        self.session.failed.connect(lambda _: self.setWindowTitle(_title(self.session)))
        self.session.jobs.activity.connect(partial(self.action_set.refresh, only_jobs=True))
        self.session.keyboard_freed.connect(lambda: self.traces.figure.setFocus())
        self._refresh()

    @cached_property
    def traces(self) -> Panel:
        """The panel that has the keyboard unless the user gives it to another. The start page does without it."""
        panel = self.docks.panels[self._traces_name]
        panel.figure.addActions(self.action_set.on_traces())
        return panel

    @cached_property
    def toolbar(self) -> QToolBar:
        """The main toolbar, which is hidden on the start page and so is made later."""
        bar = main_toolbar(self._catalogue, self.session, self.action_set)
        if self.switch.parent() is None:
            bar.insertWidget(bar.actions()[0], self.switch)
        self.addToolBar(bar)
        bar.hide()
        return bar

    def _run(self, action: Action) -> None:
        self.docks.rebuilding.finish()
        action.run(self.bench)

    def _show_page(self, title: str, text: str) -> None:
        help.show_page(self.bench, title, text, width=640, height=380)

    def prepare(self) -> None:
        """Get the workbench ready without holding up the window, while the user chooses data or these load."""
        self.warming.begin(self._preparations())

    def _preparations(self) -> Iterator[object]:
        yield self.session.results.all(), self.session.project
        self.action_set.set_icons()
        yield None
        yield self.traces
        yield self.toolbar
        for panel in self.docks.usual_panels():
            yield panel
            panel.ensurePolished()
            panel.column.activate()
            yield None

    def _make_panel(self, entry: PanelEntry) -> Panel:
        panel = entry.make(self.session, self.action_set)
        panel.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        panel.customContextMenuRequested.connect(lambda at: panel_menu.show_panel_menu(self.bench, panel, at))
        return panel

    def _default_size(self) -> QSize:
        screen = self.screen()
        return QSize(1680, 1000).boundedTo(screen.availableSize() - QSize(8, 44)) if screen else QSize(1366, 738)

    def _build_menus(self) -> None:
        bar = QMenuBar()
        self.setMenuBar(bar)
        self.action_set.fill(bar)
        self.recent_menu = QMenu("Open recent", self)
        self.recent_menu.aboutToShow.connect(self._list_recent)
        self.action_set.menu("File").insertMenu(self.action_set["file.recover"], self.recent_menu)
        self.export_menu = QMenu("Export a panel or its numbers", self)
        self.export_menu.setEnabled(False)
        self.export_menu.aboutToShow.connect(self._list_exports)
        self.action_set.menu("File/Export").insertMenu(self.action_set["export.beam"], self.export_menu)
        self.switch = WorkspaceSwitch(self._catalogue.layouts.values(), self.action_set)
        self.switch.hide()
        # The menu bar of macOS is outside the window and has no corner, so there the toolbar takes the switch.
        if not bar.isNativeMenuBar():
            bar.setCornerWidget(self.switch)

    def _list_exports(self) -> None:
        self.export_menu.clear()
        for name in sorted(self.session.state.visible, key=list(self.docks.entries).index):
            export = self.action_set[f"export.{name}"]
            if entry := self.export_menu.addAction(f"{self.docks.entries[name].title}…", export.trigger):
                entry.setEnabled(export.isEnabled())

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        for request in recent_requests():
            self.recent_menu.addAction(request_title(request).replace("&", "&&"), partial(self.session.open, request))
        if self.recent_menu.isEmpty() and (placeholder := self.recent_menu.addAction("Nothing yet")):
            placeholder.setEnabled(False)

    def _build_centre(self) -> None:
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(self.docks.centre)
        centre = QWidget()
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.banner)
        column.addWidget(self.guide)
        column.addWidget(self._pages, 1)
        self.setCentralWidget(centre)

    def _refresh(self) -> None:
        if self.session.has_only_panned:
            return
        state = self.session.state
        if state.theme != self._theme_name:
            self._theme_name = state.theme
            apply_theme(THEMES[state.theme])
            self.setStyleSheet(style_sheet(THEMES[state.theme]))
        if state.opened is not self._shown:
            had_data, self._shown = self._shown is not None, state.opened
            if not (state.opened and state.opened.has_grown):
                self.banner.hide()
            if had_data != (state.opened is not None):
                self._show_start_page() if had_data else self._show_workbench()
            if (project := self.session.project if state.opened else None) is not self._project:
                self._project = project
                demo = state.opened.demo if state.opened and project and not project.path else None
                self.guide.say(demo_guide(demo) if demo else "")
                self.docks.follow_project()
        self.action_set.refresh()
        undo, redo = (self.session.project.undo_label, self.session.project.redo_label) if state.opened else ("", "")
        for name, verb, what in (("edit.undo", "Undo", undo), ("edit.redo", "Redo", redo)):
            self.action_set[name].setText(f"{verb} {what or ''}".strip().replace("&", "&&"))
        self.setWindowTitle(_title(self.session))

    def _show_workbench(self) -> None:
        if self._followers is None:
            self.session.changed.connect(partial(archive_reader.follow_view, self.session))
            followers = [follow for feature in self._catalogue.features for follow in feature.followers]
            self._followers = [follow(self.session) for follow in (recorder.Recorder, *followers)]
        self.docks.rebuilding.add(self._replacing_start_page())

    def _replacing_start_page(self) -> Steps:
        if focus := self.focusWidget():
            # Qt would search all widgets for another to give the keyboard to.
            focus.clearFocus()
        self._pages.setCurrentWidget(self.docks.centre)
        # A hidden page would still claim its width from the docks.
        self._pages.removeWidget(self.start_page)
        yield
        self.toolbar.show()
        self.switch.appear()
        self.export_menu.setEnabled(True)
        self.traces.figure.setFocus()

    def _show_start_page(self) -> None:
        self.docks.rebuilding.finish()
        self.switch.hide()
        self.export_menu.setEnabled(False)
        self.toolbar.hide()
        self._pages.addWidget(self.start_page)
        self._pages.setCurrentWidget(self.start_page)

    def focusNextPrevChild(self, next: bool) -> bool:
        """As usual, but Tab passes over the panels behind other tabs, which Qt only moves out of sight."""
        step = QWidget.nextInFocusChain if next else QWidget.previousInFocusChain
        widget = start = self.focusWidget()
        while widget is not None and (widget := step(widget)) is not None and widget is not start:
            takes_tab = widget.focusPolicy().value & Qt.FocusPolicy.TabFocus.value and widget.focusProxy() is None
            is_usable = takes_tab and widget.isEnabled() and widget.isVisible() and widget.window() is self
            if is_usable and widget.mapToGlobal(widget.rect().topRight()).x() >= self.geometry().left():
                widget.setFocus(Qt.FocusReason.TabFocusReason if next else Qt.FocusReason.BacktabFocusReason)
                return True
        return super().focusNextPrevChild(next)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _local_paths(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (paths := _local_paths(event)):
            files.open_paths(self.bench, paths)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if not self._is_closed:
            self.session.leaving.begin(Departure("quit", self.close_now))
        if event:
            event.setAccepted(self._is_closed)

    def close_now(self) -> None:
        """Close without waiting for unfinished work, which `close` does."""
        if self._is_closed:
            return
        self._is_closed = True
        self.docks.rebuilding.finish()
        state = self.session.state
        if self._remembers:
            store_preferences(theme=state.theme, geometry=to_text(self.saveGeometry()), **self.docks.as_preferences())
        self.warming.stop()
        # Gone from the screen at once, even if a job takes a moment to notice.
        self.hide()
        self.session.close()
        self.closed.emit()


def _title(session: Session) -> str:
    """The project and its data. It also tells if edits are refused, or are kept nowhere, as those on a demo are."""
    if (opened := session.state.opened) is None:
        return "ArrayView"
    project = session.project
    parts = [project.path.name if project.path and project.is_named else "", opened.title]
    if session.state.lab.recorded and not session.state.lab.in_lesson and session.state.workspace == "Design":
        # The designer only borrows the wave lab's recording.
        parts[1] = "Array designer"
    if project.read_only_reason:
        parts.append("read-only")
    elif project.path is None and project.undo_label:
        parts.append("not saved")
    return " – ".join([*filter(None, parts), "ArrayView"])


def _local_paths(event: QDropEvent) -> list[str]:
    data = event.mimeData()
    return [url.toLocalFile() for url in data.urls() if url.isLocalFile()] if data else []
