"""Memory for an archive that holds ten minutes of each day of a month."""

import tempfile
from pathlib import Path

import numpy as np

import arrayview
from arrayview.core.times import format_iso
from tests.benchmarks.measuring import Row
from tests.benchmarks.memory import apart, peak_bytes
from tests.support import T0, cli_json, spiral, trace, waves

DAYS, SITES = 30, 4


def write_pieces(folder, every_s):
    """Thirty times ten minutes of four channels at 40 Hz, which are 2.9 million samples. Each piece has one wave."""
    geometry = spiral(SITES)
    recording = waves(geometry, (300, 60, 0.14), frequency_hz=3, length_s=600, noise=0.05)
    folder.mkdir()
    for code, samples in zip(geometry.codes, recording.samples, strict=True):
        for day in range(DAYS):
            piece = trace(f"XX.{code}..BHZ", 1000 * samples, T0 + every_s * day)
            piece.data = piece.data.astype(np.int32)
            piece.write(str(folder / f"{code}.{day}.mseed"), format="MSEED")
    rows = [f"{c},{e:.6f},{n:.6f}" for c, (e, n, _) in zip(geometry.codes, geometry.offsets_km, strict=True)]
    (folder / "sites.csv").write_text("\n".join(["station,east_km,north_km", *rows]))
    return folder


def in_window(folder, every_s):
    from arrayview.core.spans import Window
    from arrayview.gui.engine import navigation
    from arrayview.gui.shell.application import settle
    from tests.benchmarks.driving import new_window, open_in

    window = new_window()
    open_in(window, folder)
    navigation.set_view(window.session, Window(T0, DAYS * every_s))
    window.action_set["detect.run"].trigger()
    settle(window)
    assert len(window.session.state.arrivals) >= DAYS
    window.close()
    return peak_bytes()


def by_commands(folder, every_s):
    whole = "--start", format_iso(T0), "--end", format_iso(T0 + (DAYS - 1) * every_s + 600)
    cli_json("info", folder)
    cli_json("fk", folder)
    assert len(cli_json("detect", folder, *whole)["detections"]) >= DAYS
    cli_json("fk", folder, *whole, "--length", "4", "--step", "60")
    steering = "--backazimuth", "60", "--band", "1", "6"
    cli_json("info", folder, *whole)
    cli_json("beam", folder, *whole, *steering, "--slowness", "0.14", "--output", folder.with_suffix(".mseed"))
    return peak_bytes()


def in_python(folder, every_s):
    arrayview.fk(arrayview.read(folder))
    assert len(arrayview.detect(folder).arrivals) >= DAYS
    whole = arrayview.read(folder, start=T0, end=T0 + (DAYS - 1) * every_s + 600)
    assert abs(arrayview.fk(whole).peak.slowness.backazimuth_deg - 60) < 3
    assert len(arrayview.sliding_fk(whole, length_s=4, step_s=60)) == 10 * DAYS
    return peak_bytes()


def sparse_archive():
    with tempfile.TemporaryDirectory() as name:
        month, joined = write_pieces(Path(name, "month"), 86400), write_pieces(Path(name, "joined"), 600)
        for where, work in (("in the window", in_window), ("by commands", by_commands), ("in Python", in_python)):
            spread, dense = apart(work, month, 86400), apart(work, joined, 600)
            doing = f"Memory for ten minutes of each of 30 days {where}; the same samples without gaps"
            yield Row(doing, f"{spread / 1e6:.0f}, {dense / 1e6:.0f} MB", spread / dense, 1.2, at_most=True)
