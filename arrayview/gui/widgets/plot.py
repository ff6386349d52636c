"""The base of the plots that paint themselves."""

from PyQt6.QtCore import QEvent, Qt, QTimer
from PyQt6.QtGui import QColor, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from arrayview.gui.session import Session
from arrayview.gui.theme import THEMES, Theme
from arrayview.gui.widgets.painting import small

#: A result that comes back sooner than this is not dimmed first, or dragging would flicker.
DIM_AFTER_MS = 180


class Dimmer(QTimer):
    """Turns "stale" into "has been stale for a moment", and repaints its widget then."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self.dimmed = False
        self._shown: object = None
        self.setSingleShot(True)
        self.setInterval(DIM_AFTER_MS)
        self.timeout.connect(self._dim)
        self.timeout.connect(widget.update)

    def _dim(self) -> None:
        self.dimmed = True

    def follow(self, stale: bool, value: object) -> None:
        if not stale:
            self.stop()
            self.dimmed = False
        elif not self.dimmed and (not self.isActive() or value is not self._shown):
            self.start()
        self._shown = value


class Plot(QWidget):
    """`draw` paints on any device, so the screen and an exported picture agree."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self.session = session
        self.dimmer = Dimmer(self)
        #: Set while exporting: no cached bitmaps and no cursor.
        self.exporting = False
        self.setAccessibleName(name)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    @property
    def theme(self) -> Theme:
        return THEMES[self.session.state.theme]

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paint_on(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), QColor(self.theme.plot))
        painter.setFont(small(self.font()))
        if self.session.state.opened:
            self.draw(painter)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            self.paint_on(painter)

    def leaveEvent(self, event: QEvent | None) -> None:
        self.session.pointed.emit("")
