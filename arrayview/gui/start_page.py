"""What the window shows before any data are open."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QIcon, QShowEvent
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QLabel, QLayout, QPushButton, QVBoxLayout

from arrayview.gui.model.preferences import recent_requests, request_title
from arrayview.gui.panel import Actions
from arrayview.gui.session import Session
from arrayview.gui.widgets.controls import label, plain_tip
from arrayview.io.resources import resource_path

_CARD_LINES = 21


def application_icon() -> QIcon:
    return QIcon(str(resource_path("icons", "arrayview.svg")))


class StartPage(QFrame):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self.setObjectName("sheet")
        logo, title = QLabel(), label("ArrayView")
        logo.setPixmap(application_icon().pixmap(72, 72))
        title.setStyleSheet("font-size: 26pt; font-weight: 600;")
        self.hint = label(style="muted")
        start, self._recent = QVBoxLayout(), QVBoxLayout()
        start.addWidget(label("Open", "readout"))
        for name in ("file.open", "file.open_folder"):
            start.addWidget(self._card(actions[name].text(), actions[name].statusTip(), actions[name].trigger))
        start.addSpacing(14)
        start.addWidget(label("Synthetic demos", "readout"))
        for action in (action for name, action in actions.items() if name.startswith("demo.")):
            start.addWidget(self._card(action.text(), action.statusTip(), action.trigger))
        start.addStretch()
        columns = QHBoxLayout()
        columns.setSpacing(28)
        columns.addStretch()
        for column in (start, self._recent):
            column.setSpacing(7)
            columns.addLayout(column)
        columns.addStretch()
        page = QVBoxLayout(self)
        page.addStretch(2)
        for widget in (logo, title, label("A workbench for seismic and infrasound arrays", "muted")):
            page.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
        page.addSpacing(28)
        page.addLayout(columns)
        page.addSpacing(20)
        page.addWidget(self.hint, alignment=Qt.AlignmentFlag.AlignHCenter)
        page.addStretch(3)
        session.jobs.activity.connect(self._show_hint)
        self._show_hint()

    def _show_hint(self) -> None:
        busy = self._session.jobs.is_busy("open")
        self.hint.setText("Opening…" if busy else "Or drop waveform, station and event files anywhere on this window.")

    def _card(self, text: str, tip: str, run: Callable[[], None]) -> QPushButton:
        width = _CARD_LINES * self.fontMetrics().height()
        card = QPushButton(
            self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, width - 32).replace("&", "&&")
        )
        card.setObjectName("card")
        card.setToolTip(plain_tip(tip))
        card.setFixedWidth(width)
        card.setCursor(Qt.CursorShape.PointingHandCursor)
        card.clicked.connect(lambda: run())
        return card

    def showEvent(self, event: QShowEvent | None) -> None:
        _clear(self._recent)
        if requests := recent_requests()[:6]:
            self._recent.addWidget(label("Recent", "readout"))
            for request in requests:
                tip = "\n".join(request.sources.data[:8])
                self._recent.addWidget(self._card(request_title(request), tip, partial(self._session.open, request)))
            self._recent.addStretch()


def _clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
