"""The base of every plot with an x and a y axis: a pyqtgraph plot in the application's theme.

Importing this module imports pyqtgraph, which is slow. A panel therefore imports its plots when it is made.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPen, QResizeEvent, QWheelEvent
from PyQt6.QtWidgets import QToolButton

from arrayview.core.types import Array
from arrayview.gui.engine.session import Session
from arrayview.gui.engine.signals import Signal
from arrayview.gui.widgets import painting
from arrayview.gui.widgets.graph_parts import Axis, ColourBar, Legend, PixelLayer, Range
from arrayview.gui.widgets.magnification import magnification
from arrayview.gui.widgets.plot import Dimmer
from arrayview.gui.widgets.theme import THEMES, Theme

_Item = TypeVar("_Item")
_MOST_ZOOM = 200
_LEFT_PX, _TOP_PX, _RIGHT_PX, _BOTTOM_PX = 4, 7, 12, 2

# Qt merges mouse moves already. pyqtgraph's own limit would drop the last move of a quick drag.
pg.setConfigOptions(mouseRateLimit=0, imageAxisOrder="row-major")


class Graph(pg.PlotWidget):
    """A plot to which a panel adds pyqtgraph's items, and whose whole view it sets with `frame`.

    The wheel zooms and a drag pans along the axes named in `zooms`. A double click goes back to the whole view, and so
    does a button that appears meanwhile. The plot dims with its `dimmer`, gives way to a `message` while it is empty,
    and tells the status bar what `describe` says about the place under the mouse.

    `digits` fixes the room for the y axis's tick labels. A `bounded` plot cannot be moved beyond its whole view, and a
    `square` one keeps its plotting area square. Without `axes`, the plotting area fills the widget.
    """

    #: A click without a drag, in the axes' values.
    clicked = Signal(float, float)

    def __init__(
        self,
        session: Session,
        name: str,
        x_label: str = "",
        y_label: str = "",
        *,
        zooms: str = "xy",
        digits: int | None = None,
        bounded: bool = False,
        square: bool = False,
        grid: bool = False,
        axes: bool = True,
    ) -> None:
        self._is_made = False
        x_axis, y_axis = Axis("bottom"), Axis("left", digits)
        super().__init__(enableMenu=False, axisItems={"bottom": x_axis, "left": y_axis})
        self.session, self.x_axis, self.y_axis = session, x_axis, y_axis
        self.box: pg.ViewBox = self.getPlotItem().getViewBox()
        #: The colour bar takes as long to make as all the rest, so it is made when it is first needed.
        self._bar: ColourBar | None = None
        self.dimmer = Dimmer(self.viewport())
        #: Shown in place of the plot, unless it is empty.
        self.message = ""
        #: Keeps the room of a colour bar free, so that the plot lines up with one that has a bar.
        self.leaves_bar_room = False
        self._is_bounded, self._is_square = bounded, square
        self._whole: tuple[Range, Range] | None = None
        self._legend: Legend | None = None
        self._captions: Mapping[str, QPen] = {}
        self._styled_as: Theme | None = None
        #: The usual size of each item's dots, and how many times larger they are drawn.
        self._dot_px: WeakKeyDictionary[pg.ScatterPlotItem, float] = WeakKeyDictionary()
        self._dots_enlarged = 1.0
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(120, 80)
        self.setAntialiasing(True)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.getPlotItem().hideButtons()
        self.box.setMouseEnabled("x" in zooms, "y" in zooms)
        for axis in (x_axis, y_axis) if grid else ():
            axis.setGrid(255)
            axis.setZValue(self.box.zValue() - 1)
        for axis in () if axes else (x_axis, y_axis):
            axis.hide()
        self.whole_button = QToolButton(self)
        self.whole_button.setText("Show all")
        self.whole_button.setToolTip("Go back to the whole view")
        self.whole_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.whole_button.clicked.connect(self.show_all)
        self.whole_button.hide()
        self.box.sigResized.connect(self._place_parts)
        self.box.sigRangeChanged.connect(self._offer_whole)
        self.scene().sigMouseClicked.connect(self._scene_clicked)
        session.changed.connect(self._follow_theme)
        self._is_made = True
        self.set_labels(x_label, y_label)
        self._restyle()

    # What is shown

    @property
    def theme(self) -> Theme:
        """The colours in use."""
        return THEMES[self.session.state.theme]

    @property
    def bar(self) -> ColourBar:
        """The colour bar, shown or not."""
        if self._bar is None:
            self._bar = ColourBar()
            self._bar.setParentItem(self.getPlotItem())
            self._bar.hide()
            self._style_axis(self._bar.axis)
        return self._bar

    def set_labels(self, x_label: str, y_label: str) -> None:
        """Label the axes, in plain text."""
        self.x_axis.set_title(x_label)
        self.y_axis.set_title(y_label)

    def show_message(self, text: str) -> None:
        """Say why the plot is empty, until `frame` or `clear_message` is next called."""
        self.message = text or " "
        self._offer_whole()
        self.viewport().update()

    def clear_message(self) -> None:
        """Show the plot again, in the view that it had."""
        self.message = ""
        self._offer_whole()
        self.viewport().update()

    def show_bar(self, colours: Sequence[int] | Array, low: float, high: float, label: str) -> None:
        """Put a colour bar on the right, for packed colours that run evenly from `low` to `high`."""
        self.bar.show_scale(colours, low, high, label)
        if not self.bar.isVisible():
            self.bar.show()
            self._restyle()

    def hide_bar(self) -> None:
        """Give the colour bar's room back to the plot."""
        if self._bar is not None:
            self._bar.hide()
        self._set_margins()

    @property
    def bar_room_px(self) -> float:
        """How much narrower the plotting area is for its colour bar."""
        has_room = self.leaves_bar_room or (self._bar is not None and self._bar.isVisible())
        return self.bar.width_px + _LEFT_PX - _RIGHT_PX if has_room else 0.0

    def show_legend(self, captions: Mapping[str, QPen]) -> None:
        """Name the lines above the plot. Without captions there is no legend."""
        if captions != self._captions:
            self._captions = captions
            self._make_legend()

    def line(self, colour: str | QColor, width: float = 1.0, *, dashed: bool = False) -> QPen:
        """A pen for pyqtgraph's items, which keeps its width at any zoom and on any screen."""
        result = painting.pen(colour, width * self.devicePixelRatioF(), dashed=dashed)
        result.setCosmetic(True)
        return result

    def add(self, item: _Item) -> _Item:
        """Put an item on top of those that the plot has, and return it. Projector mode enlarges its dots."""
        if isinstance(item, pg.ScatterPlotItem):
            self._dot_px[item] = item.opts["size"]
            self._enlarge_dots(item)
        self.addItem(item, ignoreBounds=True)
        return item

    def _enlarge_dots(self, item: pg.ScatterPlotItem) -> None:
        # A size that a panel gives together with its points follows the type, and is left alone.
        usual_px = self._dot_px[item]
        if (
            item.opts["size"] in (usual_px, usual_px * self._dots_enlarged)
            and magnification() * self._dots_enlarged != 1
        ):
            item.setSize(usual_px * magnification())

    def add_layer(self, draw: Callable[[QPainter], None]) -> PixelLayer:
        """Add a layer that `draw` paints in pixels, while data are open and there is no message."""

        def paint(painter: QPainter) -> None:
            if self.session.state.opened and not self.message:
                painter.setFont(painting.small(self.font()))
                draw(painter)

        return self.add(PixelLayer(paint))

    # The view

    def frame(self, x: Range, y: Range, *, keep_zoom: bool = False) -> None:
        """Set the whole view and show it. The user's zoom stays if the whole is as before, or with `keep_zoom`."""
        whole = (float(x[0]), float(x[1])), (float(y[0]), float(y[1]))
        stays = whole == self._whole or (keep_zoom and self.is_zoomed)
        self._whole = whole
        if self._is_bounded:
            least_x, least_y = ((high - low) / _MOST_ZOOM for low, high in whole)
            self.box.setLimits(xMin=x[0], xMax=x[1], yMin=y[0], yMax=y[1], minXRange=least_x, minYRange=least_y)
        if not stays:
            self.show_all()
        self.clear_message()

    def show_all(self) -> None:
        """Go back to the whole view."""
        if self._whole:
            self.box.setRange(xRange=self._whole[0], yRange=self._whole[1], padding=0)
            self._offer_whole()

    def follow_x_range(self, _: pg.ViewBox, x: Range) -> None:
        """A slot for another plot's `sigXRangeChanged`. The two then show the same range of x."""
        if not np.allclose(x, self.box.viewRange()[0], rtol=1e-12, atol=0):
            self.box.setXRange(*x, padding=0)

    @property
    def is_zoomed(self) -> bool:
        """Whether the user has zoomed or panned away from the whole view."""
        if self._whole is None:
            return False
        whole = np.array(self._whole)
        return bool((np.abs(self.box.targetRange() - whole) > 1e-6 * np.diff(whole)).any())

    @property
    def area(self) -> QRectF:
        """The plotting area, in the widget's pixels."""
        return QRectF(self.box.mapRectToScene(self.box.rect()))

    def pixels(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Where points with these values lie in the widget."""
        area, ((left, right), (bottom, top)) = self.area, self.box.viewRange()
        return (
            area.left() + (x - left) / (right - left) * area.width(),
            area.bottom() - (y - bottom) / (top - bottom) * area.height(),
        )

    def pixel_of(self, x: float, y: float) -> QPointF:
        """Where one point lies in the widget."""
        return QPointF(*map(float, self.pixels(np.array(x), np.array(y))))

    def values_at(self, at: QPointF) -> tuple[float, float]:
        """The axes' values at a pixel of the widget."""
        point = self.box.mapSceneToView(at)
        return point.x(), point.y()

    # The mouse

    def describe(self, x: float, y: float) -> str:
        """What the status bar says while the mouse is at these values."""
        return ""

    def _scene_clicked(self, event: Any) -> None:
        if not event.double() and self.area.contains(event.scenePos()):
            self.clicked.emit(*self.values_at(event.scenePos()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        # With the right button pyqtgraph would stretch the axes, and it belongs to the window's menus.
        if self.message or event.button() != Qt.MouseButton.LeftButton:
            event.ignore()
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self.session.state.opened and not self.message:
            at = event.position()
            self.session.pointed.emit(self.describe(*self.values_at(at)) if self.area.contains(at) else "")

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.show_all()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not self.message:
            super().wheelEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.session.pointed.emit("")

    # Looks and layout

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if self.message:
            whole = QRectF(self.viewport().rect())
            painter.fillRect(whole, QColor(self.theme.plot))
            painter.setFont(painting.small(self.font()))
            painting.message(painter, whole, self.message, self.theme)
        elif self.dimmer.dimmed:
            painting.veil(painter, self.area, self.theme)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # The type grows in projector mode.
        if self._is_made and event.type() == QEvent.Type.FontChange:
            self._restyle()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._is_made:
            self._make_legend()

    def _follow_theme(self) -> None:
        if self._styled_as is not self.theme:
            self._restyle()

    def _restyle(self) -> None:
        theme, line_px = self.theme, self.devicePixelRatioF()
        self._styled_as = theme
        for item in self._dot_px:
            self._enlarge_dots(item)
        self._dots_enlarged = magnification()
        self.setBackground(theme.plot)
        self.box.setBorder(pg.mkPen(theme.border, width=line_px * magnification()) if self.x_axis.isVisible() else None)
        for axis in (self.x_axis, self.y_axis, *([] if self._bar is None else [self._bar.axis])):
            self._style_axis(axis)
        self.whole_button.setStyleSheet(f"background: {theme.control}; border-color: {theme.border}; padding: 0;")
        self._make_legend()

    def _style_axis(self, axis: Axis) -> None:
        axis.restyle(self.theme, painting.small(self.font()), self.devicePixelRatioF() * magnification())

    def _make_legend(self) -> None:
        if self._legend is not None:
            self.scene().removeItem(self._legend)
            self._legend = None
        if self._captions:
            self._legend = Legend(self._captions, self.theme, painting.small(self.font()), self.width())
            self._legend.setParentItem(self.getPlotItem())
        self._set_margins()

    def _set_margins(self) -> None:
        right = _RIGHT_PX + self.bar_room_px
        top = _TOP_PX if self._legend is None else self._legend.height()
        spare_x = spare_y = 0.0
        if self._is_square:
            width = self.width() - self.y_axis.maximumWidth() - _LEFT_PX - right
            height = self.height() - self.x_axis.maximumHeight() - top - _BOTTOM_PX
            spare_x, spare_y = max(width - height, 0) / 2, max(height - width, 0) / 2
        layout = self.getPlotItem().layout
        layout.setContentsMargins(_LEFT_PX + spare_x, top + spare_y, right + spare_x, _BOTTOM_PX + spare_y)
        if not self.x_axis.isVisible():
            layout.setContentsMargins(0, 0, 0, 0)
        layout.activate()
        self._place_parts()

    def _place_parts(self) -> None:
        area = self.area
        if self._bar is not None:
            self._bar.setGeometry(QRectF(area.right(), area.top(), self._bar.width_px, area.height()))
        if self._legend is not None:
            self._legend.setPos(max(area.right() - self._legend.width(), 0), area.top() - self._legend.height())
        self.whole_button.adjustSize()
        self.whole_button.move(round(area.left()) + 4, round(area.bottom()) - self.whole_button.height() - 4)

    def _offer_whole(self) -> None:
        self.whole_button.setVisible(self.is_zoomed and not self.message)
