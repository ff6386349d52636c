"""The real window, set up as the application sets it up."""

import time

import numpy as np
from PyQt6.QtCore import QEvent, QEventLoop, QObject, QSize, Qt, QTimer
from PyQt6.QtWidgets import QApplication, QWidget

from arrayview.gui.engine.request import OpenRequest
from arrayview.gui.engine.starting import Opening
from arrayview.gui.engine.state import Opened
from arrayview.gui.shell.application import settle, start_qt
from arrayview.gui.shell.window import MainWindow
from arrayview.io.waveforms.sources import Sources
from tests.benchmarks.measuring import Row, duration, timed
from tests.support import T0, spiral, trace, waves

_kept = []


def new_window(size=(1600, 900)):
    if not _kept:
        _kept.append(start_qt())
    window = MainWindow(QSize(*size), remembers=False)
    window.session.failed.connect(lambda failure: print("Failed:", failure.message, failure.details))
    window.show()
    window.prepare()
    run_until(lambda: not window.warming.is_active)
    settle(window)
    return window


def open_in(window, folder=None, demo=None):
    window.session.open(OpenRequest(demo=demo) if demo else OpenRequest(Sources((str(folder),))))
    settle(window)


def show_recording(window, recording, /, **changes):
    window.session.switch_to(Opening(Opened("Benchmark", recording, ()), window.session.project, changes))
    settle(window)


def write_days(folder, days, sites=25, every_s=3600):
    """Noise at 40 Hz with a wave now and then, as a miniSEED file for each site and day."""
    geometry, random = spiral(sites), np.random.default_rng(0)
    folder.mkdir(exist_ok=True)
    pulse = 300 * waves(geometry, (5, 60, 0.14), frequency_hz=3, length_s=10).samples
    for code, wave in zip(geometry.codes, pulse, strict=True):
        samples = 30 * random.standard_normal(86400 * 40, dtype=np.float32)
        samples.reshape(-1, every_s * 40)[:, every_s * 20 : every_s * 20 + 400] += wave
        for day in range(days):
            piece = trace(f"XX.{code}..BHZ", samples, T0 + 86400 * day)
            piece.data = piece.data.astype(np.int32)
            piece.write(str(folder / f"{code}.{day}.mseed"), format="MSEED", encoding="STEIM2")
    rows = [f"{c},{e:.6f},{n:.6f}" for c, (e, n, _) in zip(geometry.codes, geometry.offsets_km, strict=True)]
    (folder / "sites.csv").write_text("\n".join(["station,east_km,north_km", *rows]))
    return folder


class PaintWatch(QObject):
    """Notes when a widget is painted while a condition holds."""

    def __init__(self, widget, condition):
        super().__init__(widget)
        self.condition, self.seen = condition, False
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        self.seen |= event.type() == QEvent.Type.Paint and self.condition()
        return False


def repaints_s(window, count=15):
    """The median times of `window.repaint()`, and of a repaint that leaves nothing out.

    Qt's `repaint` passes over the widgets that paint their own background, and so over the traces, the slowness map
    and the vespagram. In the second time these are painted too, from the pictures that they keep.
    """
    opaque = Qt.WidgetAttribute.WA_OpaquePaintEvent
    plots = [each for each in window.findChildren(QWidget) if each.isVisible() and each.testAttribute(opaque)]

    def repaint_all():
        for plot in plots:
            plot.update()
        window.repaint()

    return [float(np.median([timed(work)[0] for _ in range(count)])) for work in (window.repaint, repaint_all)]


def repaint_rows(window, work, seconds, most):
    """A time beside both of `repaints_s`."""
    for name, repaint_s in zip(("without the plots", "of everything"), repaints_s(window), strict=True):
        both = f"{duration(seconds)}, {duration(repaint_s)}"
        yield Row(f"{work}; a repaint {name}", both, seconds / repaint_s, most, at_most=True)


def run_until(condition):
    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def longest_stall_s(window, start):
    """The longest wait between the ticks of a 2 ms timer, from `start` until all its work is done."""
    ticks_s, timer = [time.perf_counter()], QTimer()
    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks_s.append(time.perf_counter()))
    timer.start(2)
    start()
    settle(window)
    timer.stop()
    return float(np.diff([*ticks_s, time.perf_counter()]).max()), time.perf_counter() - ticks_s[0]
