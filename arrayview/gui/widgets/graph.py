"""A pyqtgraph plot in the application's theme, for layouts and curves that the user pans and zooms."""

import pyqtgraph as pg
from PyQt6.QtCore import Qt

from arrayview.gui.session import Session
from arrayview.gui.theme import THEMES
from arrayview.gui.widgets.painting import small


class Graph(pg.PlotWidget):
    def __init__(self, session: Session, name: str, x_label: str, y_label: str) -> None:
        super().__init__(enableMenu=False)
        self._session, self._theme_name = session, ""
        self._labels = {"bottom": x_label, "left": y_label}
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(120, 110)
        self.setAntialiasing(True)
        self.getPlotItem().setContentsMargins(0, 4, 6, 0)
        session.changed.connect(self._follow_theme)
        self._follow_theme()

    def set_labels(self, x_label: str, y_label: str) -> None:
        self._labels, self._theme_name = {"bottom": x_label, "left": y_label}, ""
        self._follow_theme()

    def _follow_theme(self) -> None:
        if self._theme_name == self._session.state.theme:
            return
        self._theme_name = self._session.state.theme
        theme = THEMES[self._theme_name]
        self.setBackground(theme.plot)
        for side, text in self._labels.items():
            axis = self.getPlotItem().getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(theme.border)
            axis.setTextPen(theme.muted)
            axis.setStyle(tickFont=small(self.font()), maxTickLevel=0, tickLength=3)
            axis.setTickDensity(1.6)
            axis.label.setFont(small(self.font()))
            axis.setLabel(text, color=theme.muted)
            # pyqtgraph picks a prefix such as milli as it is told not to, and would scale the ticks by it.
            axis.autoSIPrefixScale = 1.0
