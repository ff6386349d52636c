"""How the window answers in a project of 100,000 arrivals, and how soon it locates an event again."""

import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QEventLoop, QTimer

from arrayview.core.geometry import Place
from arrayview.core.monitoring.arrival import ACCEPTED
from arrayview.gui.engine import history
from arrayview.gui.engine.arrivals import edits
from arrayview.gui.engine.request import OpenRequest
from arrayview.gui.shell.application import settle
from arrayview.io.waveforms.dataset import Sources
from arrayview.project.arrays import rename_array
from tests.benchmarks.driving import PaintWatch, longest_stall_s, new_window, open_in, repaint_rows, run_until
from tests.benchmarks.exports import MANY, grown_demo
from tests.benchmarks.measuring import Row, duration
from tests.support_location import network, reading


def request_for(path, count):
    return OpenRequest(Sources((str(grown_demo(path, count)),)))


def until_painted_s(window, widget, act, count, is_done):
    """The median time from `act` until the widget is painted while `is_done` holds."""
    watch, times_s = PaintWatch(widget, is_done), []
    for step in range(count):
        watch.seen, start_s = False, time.perf_counter()
        act(step)
        # The last result to come need not change this widget.
        run_until(is_done)
        widget.update()
        run_until(lambda: watch.seen)
        times_s.append(time.perf_counter() - start_s)
        settle(window)
    return float(np.median(times_s))


def accepting_one():
    window, times_s = new_window(), {}
    session, products = window.session, window.session.results.all

    def accept(step):
        window.action_set["review.accept"].trigger()

    def is_done():
        return not session.has_waiting_actions and not any(product.stale for product in products())

    with tempfile.TemporaryDirectory() as folder:
        for count in (100, MANY):
            session.open(request_for(Path(folder, f"{count}.avproj"), count))
            settle(window)
            window.docks.reveal("timeline")
            for shown in ("all", "unreviewed"):
                session.update(queue_filter=shown)
                settle(window)
                edits.recall(
                    session, next(each for each in session.results.queue.value.rows if each.status != ACCEPTED)
                )
                settle(window)
                left = session.results.queue.value.left
                times_s[count, shown] = until_painted_s(window, window.traces.view, accept, 9, is_done)
                assert session.results.queue.value.left == left - 9
        window.close()
    for shown, words in (("all", ""), ("unreviewed", ", listing those to review")):
        many_s, few_s = times_s[MANY, shown], times_s[100, shown]
        work = f"Accepting one of 100,000 arrivals{words}, to all painted; one of 100"
        yield Row(work, f"{duration(many_s)}, {duration(few_s)}", many_s / few_s, 2, at_most=True)


def accepting_all():
    window = new_window()
    session = window.session
    # The first data of all make the panels, which `stalls` measures.
    open_in(window, demo="review")

    def with_aftermath(start):
        """What is replaced is freed, and the view is saved, only after the work is done."""
        start()
        settle(window)
        loop = QEventLoop()
        QTimer.singleShot(1600, loop.quit)
        loop.exec()

    def accepted():
        return sum(arrival.status == ACCEPTED for arrival in session.results.queue.value.rows)

    def rename():
        session.edit_many(MANY, partial(rename_array, session.project, session.state.arrivals[0].array, "NEW"))

    with tempfile.TemporaryDirectory() as folder:
        request = request_for(Path(folder, "large.avproj"), MANY)
        for work, start, agrees in (
            ("opening a project of", partial(session.open, request), lambda: len(session.state.arrivals) == MANY),
            ("marking", window.action_set["review.mark_all"].trigger, lambda: len(session.state.marked) == MANY),
            ("accepting", window.action_set["review.accept"].trigger, lambda: accepted() == MANY),
            ("undoing the acceptance of", partial(history.undo, session), lambda: accepted() == 0),
            ("renaming an array of", rename, lambda: session.results.queue.value.codes == ("NEW",)),
        ):
            stall_s, all_s = longest_stall_s(window, partial(with_aftermath, start))
            both = f"{duration(stall_s)} in {duration(all_s - 1.6)}"
            limit_s = 0.05 if work.startswith("opening") else 0.1
            work = f"Longest stall while {work} 100,000 arrivals; {duration(limit_s)}"
            yield Row(work, both, stall_s / limit_s, 1, at_most=True, agrees=agrees())
        window.close()


def relocating():
    window, source = new_window(), Place(45, 10)
    session, location = window.session, window.session.results.location
    open_in(window, demo="review")
    sites, origin_s = network(source, 25, 1), session.state.recording.start_s + 60
    readings = [
        reading(*site, source, phase, 8.0, origin_s=origin_s, event_id="fifty")
        for site in sites.items()
        for phase in ("Pn", "Sn")
    ]
    session.edit("add readings", readings)
    edits.mark(session, readings[:1])
    window.docks.reveal("location")
    settle(window)

    def retime(step):
        edits.change(session, "retime {}", [session.state.arrival], time_s=readings[0].time_s + 0.01 * (step + 1))

    table = window.docks.panels["location"].table.viewport()
    seconds = until_painted_s(window, table, retime, 30, lambda: not location.stale)
    found = location.value.location
    agrees = len(found.residuals) == 50 and found.event.place.towards(source)[0] < 5
    for row in repaint_rows(window, "A reading of 50 retimed, to the new location painted", seconds, 5):
        yield replace(row, agrees=agrees)
    window.close()
