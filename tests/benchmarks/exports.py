"""Time and memory to export a large project, and what a page of the event sheet costs."""

import json
import os
import subprocess
import sys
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
            amplitudes = tuple(each._replace(time_s=each.time_s + 86400 * day) for each in model.amplitudes)
            copies.append(copied(model, times | {"id": new_id(), "event_id": event_id, "amplitudes": amplitudes}))
        project.edit("add arrivals", copies)
        project.forget_edits()
    return path


def written(path):
    """The peak memory of writing a project's bulletin in every format."""
    bulletin = arrayview.open_project(path).bulletin()
    for format in FORMATS.values():
        format.write(path.with_suffix(format.suffix), bulletin)
    return peak_bytes()


def unwritten(path):
    """The peak memory of a bulletin that is ready to be written."""
    arrayview.open_project(path).bulletin()
    return peak_bytes()


def exporting():
    """A fifth of the arrivals are in events. The target is a fifth of the 27 s that CSV took in the release."""
    import obspy

    with tempfile.TemporaryDirectory() as folder:
        path = grown_demo(Path(folder, "large.avproj"), MANY, MANY // 5)
        before = apart(unwritten, path)
        for name, format in FORMATS.items():
            command = sys.executable, "-m", "arrayview", "export", path, "--format", name, "--json", "--output"
            seconds, text = timed(partial(subprocess.check_output, [*command, path.with_suffix(format.suffix)]))
            report = json.loads(text)
            agrees = report["arrivals"] == MANY and sum(map(os.path.getsize, report["files"])) > 50 * MANY
            work = f"Exporting 100,000 arrivals and {report['events']:,} located events as {format.title}; 5.4 s"
            yield Row(work, duration(seconds), seconds / 5.4, 1, at_most=True, agrees=agrees)
        after = apart(written, path)
        small, few = Path(folder, "small.xml"), 500
        bulletin = arrayview.open_project(grown_demo(Path(folder, "small.avproj"), few)).bulletin()
        ours_s, _ = timed(lambda: FORMATS["quakeml"].write(small, bulletin), 3)
        catalogue = obspy.read_events(small)
        theirs_s, _ = timed(lambda: catalogue.write(small, "QUAKEML"), 3)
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
