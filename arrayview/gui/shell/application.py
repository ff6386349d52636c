"""Start Qt, show the window, and keep the process alive through errors."""

import gc
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from PyQt6.QtCore import QEvent, QEventLoop, QObject, QSize, QTimer, QtMsgType, qInstallMessageHandler
from PyQt6.QtGui import QFileOpenEvent, QFont
from PyQt6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from arrayview.core.errors import InputError
from arrayview.gui.engine.collecting import are_records_being_made
from arrayview.gui.engine.failures import Failure
from arrayview.gui.engine.log import logging_to_file
from arrayview.gui.engine.request import OpenRequest
from arrayview.gui.engine.signals import Signal
from arrayview.gui.shell import compiling, exporting
from arrayview.gui.shell.dialogs import files
from arrayview.gui.shell.termination import quit_on_signals
from arrayview.gui.shell.window import MainWindow

_SCREENSHOT_SIZE = QSize(1600, 940)
#: How long a thread may keep the interpreter from another. The window gives it up at each call to Qt, hundreds of times
#: in one painting, so while the window is at work it must get it back sooner.
_SWITCH_S, _SWITCH_AT_WORK_S = 0.001, 0.0001


class Collector(QTimer):
    """Runs Python's collector on the GUI thread only: a worker that finalised a QObject would crash Qt.

    Its ticks also give Python the chance to see Ctrl+C, or the end of the login.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._modules = 0
        self.timeout.connect(self.collect)
        self.start(400)

    def collect(self) -> None:
        """Collect the oldest generation that is due."""
        if len(sys.modules) > self._modules + 20:
            # What a library brings lives for good, and looking through it would stall the window each time.
            self._modules = len(sys.modules)
            gc.freeze()
        due = [
            generation
            for generation, (count, limit) in enumerate(zip(gc.get_count(), (700, 10, 30), strict=True))
            if count > limit
        ]
        if due and not are_records_being_made():
            gc.collect(due[-1])


def _report_qt_message(kind: QtMsgType, context: object, text: str | None) -> None:
    # The offscreen platform remarks on each call that it has no use for.
    if text and not text.startswith("This plugin does not support"):
        print(text, file=sys.stderr)


def prepare(application: QApplication) -> None:
    """Set the application's name, style and font, and limit the libraries' threads."""
    application.setApplicationName("ArrayView")
    application.setDesktopFileName("arrayview")
    application.setStyle("Fusion")
    # Workers run side by side, so each gets one BLAS thread, and hands the interpreter back soon.
    threadpool_limits(1)
    sys.setswitchinterval(_SWITCH_S)
    if sys.platform == "linux":
        font = QFont(application.font())
        font.setFamilies(["Inter", "Noto Sans", "Cantarell", "Ubuntu", "Liberation Sans", *font.families()])
        font.setPointSizeF(9)
        application.setFont(font)


class _Application(QApplication):
    """macOS hands over a double-clicked file as an event, not as an argument."""

    file_opened = Signal(str)

    def event(self, a0: QEvent | None) -> bool:
        if isinstance(a0, QFileOpenEvent):
            self.file_opened.emit(a0.file())
        return super().event(a0)


def start_qt() -> _Application:
    """Make the application object. Call it once, before any window is made."""
    qInstallMessageHandler(_report_qt_message)
    application = _Application(sys.argv[:1])
    prepare(application)
    Collector(application)
    if dispatcher := application.eventDispatcher():
        dispatcher.awake.connect(lambda: sys.setswitchinterval(_SWITCH_AT_WORK_S))
        dispatcher.aboutToBlock.connect(lambda: sys.setswitchinterval(_SWITCH_S))
    return application


def run(
    request: OpenRequest | None,
    *,
    screenshot: Path | None = None,
    size: Sequence[int] | None = None,
    theme: str | None = None,
    start: Callable[[MainWindow], object] | None = None,
) -> int:
    """`start` is called once the window shows."""
    with logging_to_file():
        application = start_qt()
        wanted = QSize(*size) if size else _SCREENSHOT_SIZE if screenshot else None
        window = MainWindow(wanted, theme, remembers=screenshot is None)
        # Without a hook, an exception that escapes a slot aborts the process.
        sys.excepthook = lambda kind, error, trace: window.session.fail(error)
        quit_on_signals(window)
        window.closed.connect(lambda: application.exit(0))
        application.file_opened.connect(lambda path: files.open_paths(window.bench, [path]))
        window.show()
        QTimer.singleShot(100, window.prepare)
        if screenshot is None and application.platformName() != "offscreen":
            QTimer.singleShot(1500, lambda: compiling.compile_in_background())
        try:
            with compiling.announcing(window.session.said.emit):
                if request:
                    window.session.open(request)
                if start:
                    start(window)
                return application.exec() if screenshot is None else _photograph(window, screenshot)
        finally:
            window.close_now()
            sys.excepthook = sys.__excepthook__


def settle(window: MainWindow) -> None:
    """Handle events until no work is left and the layout is at rest."""
    quiet = 0
    while quiet < 3 and window.isVisible():
        busy = not window.session.is_idle
        quiet = 0 if busy else quiet + 1
        flags = QEventLoop.ProcessEventsFlag
        QApplication.processEvents(flags.WaitForMoreEvents if busy else flags.AllEvents)


def _photograph(window: MainWindow, path: Path) -> int:
    failures: list[Failure] = []
    window.session.failed.connect(failures.append)
    settle(window)
    if failures:
        raise InputError(failures[0].message)
    exporting.save_screenshot(window, path)
    return 0
