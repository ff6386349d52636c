"""Time and memory to export a large project, and what a page of the event sheet costs."""

import os
import tempfile
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import arrayview
from arrayview.core.monitoring.arrival import Arrival, copied, new_id
from arrayview.core.types import no_progress
from arrayview.gui.engine.opening import open_request
from arrayview.gui.engine.request import OpenRequest
from arrayview.io.bulletins.formats import FORMATS
from tests.benchmarks.measuring import Row, duration, timed
from tests.benchmarks.memory import apart, peak_bytes

MANY = 100_000


def grown_demo(path, count, in_events=MANY):
    """The review demo's project, with copies of its arrivals on later days until there are `count`.

    The first copies, as many as `in_events`, form events as their models do.
    """
    with closing(open_request(OpenRequest(demo="review"), None, None, None, no_progress).project) as project:
        project.save_as(path)
        own, copies = project.all(Arrival), []
        for number in range(count - len(own)):
            day, model = 1 + number // len(own), own[number % len(own)]
            times = {name: getattr(model, name) + 86400 * day for name in ("time_s", "window_start_s")}
            event_id = f"{model.event_id}{day}" if model.event_id and number < in_events else None
            copies.append(copied(model, times | {"id": new_id(), "event_id": event_id}))
        project.edit("add arrivals", copies)
        project.forget_edits()
    return path


def processor_s(work):
    start_s = time.process_time()
    result = work()
    return time.process_time() - start_s, result


def exported(path):
    """The processor time of each step, the number of events, and the peak memory before and after writing."""
    os.environ["ARRAYVIEW_HOME"] = str(path.parent)  # No location is known yet.
    times_s = {}
    times_s["opening"], project = processor_s(lambda: arrayview.open_project(path))
    assert project.events[0].location
    times_s["locating"], first = processor_s(project.bulletin)
    origins = [location.event for _, location in first.located]
    del first
    times_s["looking up"], bulletin = processor_s(project.bulletin)
    assert [location.event for _, location in bulletin.located] == origins and len(bulletin.arrivals) == MANY
    before = peak_bytes()
    for name, format in FORMATS.items():
        times_s[name], files = processor_s(partial(format.write, path.with_suffix(format.suffix), bulletin))
        assert sum(each.stat().st_size for each in files) > 50 * MANY, name
    return times_s, len(bulletin.events), before, peak_bytes()


def exporting():
    """A fifth of the arrivals are in events. The target is a fifth of the 27 s that CSV took in the release."""
    import obspy

    with tempfile.TemporaryDirectory() as folder:
        times_s, events, before, after = apart(exported, grown_demo(Path(folder, "large.avproj"), MANY, MANY // 5))
        small, few = Path(folder, "small.xml"), 500
        bulletin = arrayview.open_project(grown_demo(Path(folder, "small.avproj"), few)).bulletin()
        ours_s, _ = timed(lambda: FORMATS["quakeml"].write(small, bulletin), 3)
        catalogue = obspy.read_events(small)
        theirs_s, _ = timed(lambda: catalogue.write(small, "QUAKEML"), 3)
    exports = [("first", "locating", "csv"), *(("later", "looking up", name) for name in FORMATS)]
    for which, finding, name in exports:
        steps_s = [times_s[step] for step in ("opening", finding, name)]
        work = f"A {which} export of 100,000 arrivals in {events:,} events as {FORMATS[name].title}; 5.4 s"
        yield Row(work, " + ".join(map(duration, steps_s)), sum(steps_s) / 5.4, 1, at_most=True)
    both = ", ".join(duration(times_s[step] / events) for step in ("locating", "looking up"))
    yield Row("Locating one of its events; looking its location up", both, times_s["locating"] / times_s["looking up"])
    both = f"{after / 1e6:.0f}, {before / 1e6:.0f} MB"
    yield Row("Peak memory after writing every format; before", both, after / before, 1.2, at_most=True)
    agrees = sum(len(event.picks) for event in catalogue) == few
    work = "QuakeML of 500 arrivals; ObsPy's writer, from objects that are ready"
    yield Row(work, f"{duration(ours_s)}, {duration(theirs_s)}", theirs_s / ours_s, agrees=agrees)


def event_sheet():
    """The targets are a fifth of what a page took when it held the whole world's coast: 0.65 MB, and 1.9 s."""
    with tempfile.TemporaryDirectory() as folder:
        project, path = arrayview.open_project(grown_demo(Path(folder, "p.avproj"), 0)), Path(folder, "sheets.pdf")
        project.export(path, "pdf")
        start_s = time.process_time()
        pages = len(project.export(path, "pdf").bulletin.located)
        page_s, page_mb = (time.process_time() - start_s) / pages, path.stat().st_size / 1e6 / pages
        agrees = f"/Count {pages} ".encode() in path.read_bytes()
        plain_s, _ = timed(lambda: _plain_page(Path(folder, "plain.pdf")), 3)
    work = "A page of the event sheet"
    yield Row(
        f"{work}; Matplotlib's page of 12 empty axes", f"{duration(page_s)}, {duration(plain_s)}", page_s / plain_s
    )
    yield Row("Its processor time; 0.38 s", duration(page_s), page_s / 0.38, 1, at_most=True, agrees=agrees)
    yield Row("Its size; 0.13 MB", f"{page_mb:.3f} MB", page_mb / 0.13, 1, at_most=True)


def _plain_page(path):
    from matplotlib.figure import Figure

    figure = Figure((8.27, 11.69))
    figure.subplots(4, 3)
    figure.savefig(path)
