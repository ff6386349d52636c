"""How quickly the window answers."""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QSize
from PyQt6.QtWidgets import QApplication

from arrayview.core.spans import Band, Window
from arrayview.gui.engine import navigation
from arrayview.gui.engine.request import OpenRequest
from arrayview.gui.shell.application import settle
from arrayview.io.waveforms.sources import Sources
from tests.benchmarks.driving import (
    PaintWatch,
    longest_stall_s,
    new_window,
    open_in,
    repaint_rows,
    run_until,
    show_recording,
    write_days,
)
from tests.benchmarks.measuring import Row, duration, timed, timed_process
from tests.support import T0, recording_of, spiral


def median_s(work, count):
    return float(np.median([timed(lambda step=step: work(step))[0] for step in range(count)]))


def our_frame_s(recording):
    window, sites = new_window(), len(recording.ids)
    show_recording(window, recording, window=Window(T0 + 900, 3), view=Window(T0, 1800), band=Band(2, 8), rows=sites)
    window.docks.hide_all()
    settle(window)
    window.resize(window.size() + QSize(1600, 900) - window.traces.view.size())
    settle(window)
    painted = PaintWatch(window.traces.view, lambda: True)

    def frame(step):
        painted.seen = False
        navigation.set_view(window.session, Window(T0 + 7.3 * (step + 1), 1800))
        run_until(lambda: painted.seen)

    seconds = median_s(frame, 60)
    assert window.traces.view.size() == QSize(1600, 900) and len(window.traces.view.rows().shown) == sites
    window.close()
    return seconds


def peer_frame_s(recording):
    plot, times_s = pg.PlotWidget(), np.arange(recording.samples.shape[1]) / 40
    plot.resize(1600, 900)
    for row, samples in enumerate(recording.samples):
        item = plot.plot(times_s, samples / 8 + row, skipFiniteCheck=True)
        item.setDownsampling(auto=True, method="peak")
        item.setClipToView(True)
    plot.setRange(xRange=(0, 1800), yRange=(-1, len(recording.ids)), padding=0)
    plot.show()
    QApplication.processEvents()
    painted = PaintWatch(plot.viewport(), lambda: True)

    def frame(step):
        painted.seen = False
        plot.setXRange(7.3 * (step + 1), 7.3 * (step + 1) + 1800, padding=0)
        run_until(lambda: painted.seen)

    seconds = median_s(frame, 9)
    plot.close()
    return seconds


def panning():
    for sites, target in ((25, 8), (100, 25), (500, 80)):
        samples = np.random.default_rng(0).standard_normal((sites, 144_000), dtype=np.float32)
        recording = recording_of(spiral(sites), samples)
        ours_s, peer_s = our_frame_s(recording), peer_frame_s(recording)
        both = f"{duration(ours_s)} ({1 / ours_s:.0f} a second), {duration(peer_s)}"
        yield Row(f"A panned frame of {sites} channels; pyqtgraph", both, peer_s / ours_s, target)


def latency():
    window = new_window()
    session, results = window.session, window.session.results

    def after_s(act, watch, count):
        times_s = []
        for step in range(count):
            watch.seen, start_s = False, time.perf_counter()
            act(step)
            run_until(lambda: watch.seen)
            times_s.append(time.perf_counter() - start_s)
            settle(window)
        return float(np.median(times_s))

    open_in(window, demo="regional")
    first = session.state.window
    mapped = PaintWatch(window.docks.panels["slowness"].figure, lambda: not results.map.stale)
    seconds = after_s(
        lambda step: navigation.set_window(session, replace(first, start_s=first.start_s + 0.05 * (step + 1))),
        mapped,
        40,
    )
    yield from repaint_rows(window, "Window moved, to map painted", seconds, 3)
    open_in(window, demo="review")
    # Qt paints all that is due in one pass, so the traces stand for every panel.
    done = PaintWatch(window.traces.view, lambda: not any(product.stale for product in results.all()))
    seconds = after_s(
        lambda step: window.action_set["review.previous" if step // 10 % 2 else "review.next"].trigger(), done, 30
    )
    yield from repaint_rows(window, "Next detection, to all painted", seconds, 6)
    window.close()


def band_change():
    window = new_window()
    session = window.session
    samples = np.random.default_rng(0).standard_normal((25, 86_400 * 40), dtype=np.float32)
    show_recording(window, recording_of(spiral(25), samples), window=Window(T0 + 40_000, 3), band=Band(2, 8))
    drawn = PaintWatch(window.traces.view, lambda: not window.traces.view.source().stale)
    for name, length_s, count in (
        ("a minute", 60, 9),
        ("ten minutes", 600, 5),
        ("an hour", 3600, 3),
        ("all", 86_400, 3),
    ):
        navigation.set_view(session, Window(T0 + 39_990, length_s))
        settle(window)
        times_s = []
        for _ in range(count):
            drawn.seen, start_s = False, time.perf_counter()
            session.update(band=Band(1, 3) if session.state.band == Band(2, 8) else Band(2, 8))
            run_until(lambda: drawn.seen)
            times_s.append(time.perf_counter() - start_s)
            settle(window)
        work = f"Another band on a day of 25 channels, to {name} of it painted"
        yield from repaint_rows(window, work, float(np.median(times_s)), 5)
    window.close()


def stall_row(work, stall_s, all_s):
    both = f"{duration(stall_s)} in {duration(all_s)}"
    return Row(f"Longest stall while {work}; 50 ms", both, stall_s / 0.05, 1, at_most=True)


def stalls():
    with tempfile.TemporaryDirectory() as name:
        folder, window = write_days(Path(name), 1), new_window()
        session = window.session
        hour = Window(T0 + 3600, 3600)
        for work, start in {
            "opening a day of 25 channels": lambda: session.open(OpenRequest(Sources((str(folder),)))),
            "showing all of it, with its vespagram": lambda: navigation.set_view(session, session.state.recording.span),
            "filtering it anew": lambda: navigation.set_corners(session, Band(1, 3)),
            "sliding f-k through an hour": lambda: (navigation.set_view(session, hour), window.docks.reveal("tracks")),
            "detecting in the day": window.action_set["detect.run"].trigger,
        }.items():
            yield stall_row(work, *longest_stall_s(window, start))
        window.close()


_LEAVE = """
import os
from PyQt6.QtWidgets import QApplication
def leave(*_):
    QApplication.processEvents()
    os._exit(0 if any(window.isVisible() for window in QApplication.topLevelWidgets()) else 1)
QApplication.exec = leave
"""
_OURS = "from arrayview.cli.main import main\nmain()"
_BARE = "import pyqtgraph as pg\napplication = pg.mkQApp()\nplot = pg.PlotWidget()\nplot.show()\napplication.exec()"


#: Lets the window run until its work and its preparations are done, and prints the longest stall and the whole time.
_WATCH = """
import os, time
from PyQt6.QtCore import QEventLoop, Qt, QTimer
from PyQt6.QtWidgets import QApplication, QMainWindow
def watch(*_):
    (window,) = (each for each in QApplication.topLevelWidgets() if isinstance(each, QMainWindow))
    ticks_s, timer = [time.perf_counter()], QTimer()
    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks_s.append(time.perf_counter()))
    timer.start(2)
    while not window.docks.panels.made or window.warming.is_active or not window.session.is_idle:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    ticks_s.append(time.perf_counter())
    print(max(b - a for a, b in zip(ticks_s, ticks_s[1:])), ticks_s[-1] - ticks_s[0], flush=True)
    os._exit(0)
QApplication.exec = watch
"""


def start():
    ours_s, bare_s = (timed_process([sys.executable, "-c", _LEAVE + script], 8)[0] for script in (_OURS, _BARE))
    both = f"{duration(ours_s)}, {duration(bare_s)}"
    yield Row("Start, to window shown; bare pyqtgraph", both, ours_s / bare_s, 1.8, at_most=True)
    for work, words in {"starting": [], "starting on a demo": ["demo"]}.items():
        _, output = timed_process([sys.executable, "-c", _WATCH + _OURS, *words], 2)
        yield stall_row(work, *map(float, output.split()))
