"""The key help, the command palette and the about box."""

import html
from typing import TYPE_CHECKING

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QApplication, QDialog, QLineEdit, QTextBrowser, QVBoxLayout

from arrayview import __version__
from arrayview.gui.actions.action import Action, keys_text
from arrayview.gui.actions.reference import key_sections
from arrayview.gui.widgets.table import Column, RecordTable

if TYPE_CHECKING:
    from arrayview.gui.window import MainWindow


def show_page(window: "MainWindow", title: str, body: str, width: int, height: int) -> None:
    """`body` is HTML: escape what comes from the user."""
    dialog, page = QDialog(window), QTextBrowser()
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    page.setOpenLinks(False)
    page.setHtml(body)
    QVBoxLayout(dialog).addWidget(page)
    dialog.resize(width, height)
    dialog.show()


def show_keys(window: "MainWindow") -> None:
    body = ""
    for section, rows in key_sections(window.action_set.table).items():
        cells = "".join(
            f"<tr><td width=190><b>{html.escape(keys)}</b></td><td>{html.escape(what)}</td></tr>" for keys, what in rows
        )
        body += f"<h3>{section}</h3><table cellspacing=3>{cells}</table>"
    show_page(window, "Keys and mouse", body, 660, 620)


def show_about(window: "MainWindow") -> None:
    body = f"""<h2>ArrayView {__version__}</h2><p>A workbench for seismic and infrasound arrays.</p>
        <p>Its methods follow Rost &amp; Thomas (2002), Schweitzer et al. (2002) and Bokelmann (1995).</p>
        <p>Built on PyQt6 (GPL-3.0), pyqtgraph, ObsPy, NumPy and SciPy.</p>"""
    show_page(window, "About ArrayView", body, 460, 240)


class Palette(QDialog):
    """Every action that can run now, narrowed by what is typed."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._actions = window.action_set
        self.setWindowTitle("Find a command")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.search, self.table = QLineEdit(), RecordTable("Commands", "No command has these words.")
        self.search.setPlaceholderText("Type a few letters of a command")
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._run_marked)
        self.search.installEventFilter(self)  # type: ignore[arg-type]
        self.table.chosen.connect(self._run)
        layout = QVBoxLayout(self)
        layout.addWidget(self.search)
        layout.addWidget(self.table)
        self.resize(640, 400)
        self._narrow("")

    def _narrow(self, text: str) -> None:
        words = text.lower().split()
        found = [
            action
            for action in self._actions.table
            if self._actions[action.id].isEnabled()
            and all(word in f"{action.menu} {action.title} {action.help}".lower() for word in words)
        ]
        found.sort(key=lambda action: not all(word in action.title.lower() for word in words))
        columns = [
            Column("Command", lambda action: action.title, numeric=False),
            Column("Menu", lambda action: action.menu.replace("/", " › "), numeric=False),
            Column("Keys", keys_text),
        ]
        self.table.show_records(found, columns, tip=lambda action: action.help)
        self.table.mark(0 if found else None)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            return QApplication.sendEvent(self.table, event)
        return False

    def _run_marked(self) -> None:
        if marked := self.table.selectedIndexes():
            self._run(self.table.records[marked[0].row()])

    def _run(self, action: Action) -> None:
        self.accept()
        self._actions[action.id].trigger()


def show_palette(window: "MainWindow") -> None:
    Palette(window).open()
