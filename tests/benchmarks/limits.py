"""Input just under each stated limit, with the time and the memory that it takes, each in a process of its own.

A case prepares its input for a share of its limit. It returns the work, which gives the bytes of its result and whether
that is right. `python -m tests.benchmarks.limits CASE [SHARE]` runs one case. All of them take ten minutes,
and need 6 GB of memory.
"""

import contextlib
import gzip
import io
import shutil
import sys
import tarfile
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

import arrayview
from arrayview import Place
from arrayview.cli.main import main
from arrayview.core import sizes
from arrayview.core.beams import beaman, vespagram
from arrayview.core.design.plan import MAX_SITES
from arrayview.core.earth.models import _MOST_POINTS as MAX_MODEL_POINTS
from arrayview.core.estimation import movie
from arrayview.core.estimation.analysis import MAX_WINDOW_SAMPLES, METHODS
from arrayview.core.estimation.maps import MAX_GRID_POINTS
from arrayview.core.estimation.sliding import MAX_WINDOWS
from arrayview.core.imaging.scatterers import MAX_NODES
from arrayview.core.imaging.source_array import _MOST_SAMPLES as MAX_SOURCE_SAMPLES
from arrayview.core.monitoring.recipe import MAX_BEAMS
from arrayview.core.pmcc.bands import _MOST_BLOCK_SAMPLES as MAX_BLOCK_SAMPLES
from arrayview.core.times import format_iso
from arrayview.io.files.cells import MAX_ROWS
from arrayview.io.files.obspy_access import MAX_XML_BYTES
from arrayview.io.files.packing import MAX_MEMBERS, MAX_UNPACKED_BYTES
from arrayview.io.files.text import MAX_TEXT_BYTES
from arrayview.io.maps.images import read_map_image
from arrayview.io.maps.pixels import MAX_PIXELS
from arrayview.io.waveforms.obspy_formats import MAX_WHOLE_FILE_BYTES
from arrayview.io.waveforms.selection import MAX_SHIFT_S
from tests.benchmarks.measuring import Row, array_recording, duration
from tests.benchmarks.memory import apart, peak_bytes
from tests.support import T0, cli_json, spiral, trace, waves, write_folder
from tests.support_events import array_at, direct_s, events_at, near, record, spread_km

BAND = {"band_hz": (2, 8)}


def one_wave(length_s, sites=25):
    """A wave from 60° at 0.08 s/km, in the middle of the time."""
    return array_recording(length_s, sites, every_s=length_s, noise=0.003)[0]


def is_the_wave(slowness):
    return abs(slowness.backazimuth_deg - 60) < 6 and abs(slowness.s_per_km - 0.08) < 0.01


def with_sites(folder, count):
    """The codes of so many sites, whose table is written into the folder."""
    geometry = spiral(count)
    arrayview.write_stations(folder / "sites.csv", geometry)
    return geometry.codes


def samples(folder, share):
    count, days = int(share * sizes.MAX_SAMPLES / 25) - 2, max(round(12 * share), 1)
    day = np.random.default_rng(0).integers(-50, 50, count // days, dtype=np.int32)
    for code in with_sites(folder, 25):
        for number in range(days):
            piece = trace(f"XX.{code}..BHZ", day[:1], T0 + number * len(day) / 40)
            piece.data = day
            piece.write(str(folder / f"{code}.{number}"), "MSEED", encoding="STEIM1")

    def work():
        found = arrayview.read(folder, start=T0, end=T0 + count / 40).samples
        return found.nbytes, (found[-1, -len(day) :] == day).all()

    return work


def samples_in_a_beam(folder, share):
    """Each channel has gaps, and one is far too loud, since both take further copies."""
    recording = one_wave(1000)
    long = np.tile(recording.samples, int(share * sizes.MAX_SAMPLES) // recording.samples.size)
    long[:, 1000::100_000], long[0] = np.nan, 50 * long[0]
    recording, steering = replace(recording, samples=long), arrayview.Slowness.from_polar(60, 0.08)
    return lambda: (0, np.nanmax(arrayview.beam(recording, steering, **BAND).samples) > 0.5)


def channels(folder, share):
    write_folder(folder, one_wave(20, int(share * sizes.MAX_CHANNELS)))

    def work():
        return 0, abs(cli_json("fk", folder)["backazimuth_deg"] - 60) < 1 and bool(cli_json("info", folder)["sites"])

    return work


def grid_points(folder, share):
    recording, grid = one_wave(60), BAND | {"grid_points": int(share * MAX_GRID_POINTS)}

    def work():
        arrayview.array_response(recording, **grid)
        return 0, all(is_the_wave(arrayview.fk(recording, method=name, **grid).peak.slowness) for name in _methods())

    return work


def _methods():
    return [name for name, method in METHODS.items() if not method.needs_components]


def window_samples(folder, share):
    length_s = share * MAX_WINDOW_SAMPLES / 40
    recording, window = one_wave(length_s + 20), BAND | {"start": T0 + 10, "length_s": length_s}

    def work():
        maps = {name: arrayview.fk(recording, method=name, **window) for name in _methods()}
        return 0, is_the_wave(maps["fk"].peak.slowness)

    return work


def sliding_windows(folder, share):
    count = int(share * MAX_WINDOWS)
    write_folder(folder, one_wave((count - 1) / 4 + 2, 9))

    def work():
        with (folder / ".track").open("w+") as out, contextlib.redirect_stdout(out):
            main(["fk", str(folder), "--band", "2", "8", "--length", "2", "--step", "0.25", "--json"])
            out.seek(0)
            return 0, sum('"start"' in line for line in out) == count

    return work


def vespagram_values(folder, share):
    recording = one_wave(int(share * vespagram.MAX_VALUES) // 4001 // 40)

    def work():
        found = arrayview.vespagram(recording, backazimuth_deg=60, beams=4001, **BAND)
        return found.amplitudes.nbytes, is_the_wave(found.peak.slowness)

    return work


def beaman_values(folder, share):
    beams = arrayview.beaman(one_wave(20), **BAND).power[0].size
    recording = one_wave(int(share * beaman.MAX_VALUES) // beams // 4)

    def work():
        found = arrayview.beaman(recording, interval_s=0.25, **BAND)
        return found.power.nbytes, is_the_wave(found.strongest(int(found.section_db().max(axis=0).argmax())))

    return work


def movie_values(folder, share):
    frames = int(share * movie.MAX_VALUES) // 501**2
    recording = one_wave(frames + 2)
    track = arrayview.sliding_fk(recording, length_s=3, step_s=1, grid_points=501, **BAND)

    def work():
        found = arrayview.fk_movie(recording, track)
        return found.power.nbytes, is_the_wave(found.frame(frames // 2).highest())

    return work


def migration_points(folder, share):
    gather, half = arrayview.demo_gather(), int((share * MAX_NODES) ** 0.5 - 1) // 2
    cluster = arrayview.select_events(gather, near=(47, 150, 60))

    def work():
        found = arrayview.migrate(cluster, reach_km=2 * half, step_km=2)
        return 0, found.semblance.size == (2 * half + 1) ** 2

    return work


def source_array_samples(folder, share):
    geometry = array_at(Place(0, 0), spread_km(25, 9.0))
    places = spread_km(max(int(share * MAX_SOURCE_SAMPLES) // (25 * 3750 * 20), 3), 25)
    events = events_at([near(Place(0, 50), *each) for each in places])
    pulses = ([(1.0, direct_s(geometry, event))] for event in events)
    recordings = [record(geometry, e, p, rate_hz=20, after_s=3700) for e, p in zip(events, pulses, strict=True)]

    def work():
        found = arrayview.source_array(arrayview.make_gather(recordings, events), span_s=(-40, 3560))
        return found.samples.nbytes, len(found.events) == len(events)

    return work


def correlation_samples(folder, share):
    """The lowest band sets the length of the blocks that the correlation detector works in."""
    low_hz = 1.05 * 8 * 25 * 40 * (0.6 * 24 + 12) / (share * MAX_BLOCK_SAMPLES)
    lines = 'detector = "pmcc"', "[pmcc]", f"band_hz = [{low_hz}, 4]", "band_count = 40", "window_periods = 24"
    (folder / "recipe.toml").write_text("\n".join(lines))
    recording = one_wave(3600)
    return lambda: (0, arrayview.pixels(recording, recipe=folder / "recipe.toml").span == recording.span)


def model_rows(folder, share):
    import obspy.taup

    points = np.array(arrayview.read_model(Path(obspy.taup.__file__).parent / "data" / "ak135.tvel").points)
    between = np.linspace(0.5, 6370.5, int(share * MAX_MODEL_POINTS) - len(points))
    between = np.column_stack([between, *(np.interp(between, points[:, 0], points[:, at]) for at in (1, 2))])
    np.savetxt(folder / "fine.tvel", sorted([*points, *between], key=lambda point: point[0]))
    asked = Place(0, 0), arrayview.Event(T0, Place(0, 50), 10.0, 5.0)

    def work():
        own = arrayview.predicted_phases(*asked, model=arrayview.read_model(folder / "fine.tvel"))
        return 0, abs(own.phase("P").time_s - arrayview.predicted_phases(*asked).phase("P").time_s) < 0.05

    return work


def map_pixels(folder, share):
    from PIL import Image

    side = int((share * MAX_PIXELS) ** 0.5)
    Image.new("RGB", (side, side), "green").save(folder / "map.png", compress_level=1)
    (folder / "map.pgw").write_text("0.00001\n0\n0\n-0.00001\n10\n60\n")
    return lambda: (0, bool(read_map_image(folder / "map.png")))


def recipe_beams(folder, share):
    turns = (np.arange(int(share * MAX_BEAMS)) * 360 / MAX_BEAMS / share).round(4).tolist()
    lines = "[[beams]]", 'name = "P00001"', "velocity_km_per_s = 12.5", "band_hz = [2, 8]", "threshold = 4"
    (folder / "recipe.toml").write_text("\n".join([*lines, f"backazimuths_deg = {turns}"]))
    recording = array_recording(1800, every_s=1800)[0]
    return lambda: (0, is_the_wave(arrayview.detect(recording, recipe=folder / "recipe.toml").arrivals[0].slowness))


def layout_sites(folder, share):
    with_sites(folder, int(share * MAX_SITES))
    return lambda: (0, bool(cli_json("arf", "--stations", folder / "sites.csv", "--band", 2, 8)["main_lobe"]))


def slowness_and_shift(folder, share):
    recording = waves(spiral(25, 0.05), (3700, 60, 0.08), length_s=7400, noise=0.003)
    write_folder(folder, recording)

    def work():
        moved = arrayview.read(folder, shifts_s={"*": share * MAX_SHIFT_S})
        found = arrayview.fk(moved, max_slowness_s_per_km=100 * share, **BAND)
        far = {"slowness_range_s_per_km": (0, 1000 * share), "start": T0 + 3690, "end": T0 + 3710}
        arrayview.vespagram(recording, backazimuth_deg=60, **far, **BAND)
        return 0, found.window.holds(T0 + 3700 + share * MAX_SHIFT_S)

    return work


def table_lines(folder, share):
    count = int(share * MAX_ROWS) - 1
    name = "x" * (MAX_TEXT_BYTES // MAX_ROWS - 52)
    rows = (f"{format_iso(T0 + 9 * n)},{n % 80}.123,{n % 170}.456,10,{name}\n" for n in range(count))
    (folder / "events.csv").write_text("time,latitude,longitude,depth,name\n" + "".join(rows))
    return lambda: (0, len(arrayview.read_events(folder / "events.csv")) == count)


def quakeml_bytes(folder, share):
    def event(n):
        values = {"time": format_iso(T0 + 9 * n), "latitude": n % 80, "longitude": n % 170, "depth": 1e4}
        origin = "".join(f"<{name}><value>{value}</value></{name}>" for name, value in values.items())
        return f'<event publicID="smi:x/e{n:08}"><origin publicID="smi:x/o{n:08}">{origin}</origin></event>\n'

    count = int(share * MAX_XML_BYTES) // (len(event(169)) + 2)
    head = '<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">'
    body = f'<eventParameters publicID="smi:x/all">{"".join(map(event, range(count)))}</eventParameters>'
    (folder / "events.xml").write_text(f"{head}{body}</q:quakeml>")
    return lambda: (0, len(arrayview.read_events(folder / "events.xml")) == count)


def stationxml_bytes(folder, share):
    import obspy

    obspy.read_inventory().select(station="FUR").write(whole := io.BytesIO(), "STATIONXML")
    head, rest = whole.getvalue().decode().split("<Station ", 1)
    station, tail = rest.rsplit("</Station>", 1)
    count = int(share * MAX_XML_BYTES) // (len(station) + 40)
    stations = (f"<Station {station.replace('FUR', f'S{n}', 1)}</Station>" for n in range(count))
    (folder / "sites.xml").write_text(head + "".join(stations) + tail)
    return lambda: (0, len(arrayview.read_stations(folder / "sites.xml")) == count)


def sac_bytes(folder, share):
    count = int(share * MAX_WHOLE_FILE_BYTES) // 4 - 200
    piece = trace(f"XX.{with_sites(folder, 3)[0]}..BHZ", np.resize(np.sin(np.arange(1000, dtype=np.float32)), count))
    piece.write(str(folder / "long.sac"), "SAC")
    last_s = T0 + count / 40
    return lambda: (0, arrayview.read(folder, start=last_s - 600, end=last_s).span.length_s > 599)


def packed_files(folder, share):
    codes, count = with_sites(folder, 10), int(share * MAX_MEMBERS) // 10
    trace("XX.S00..BHZ", np.sin(np.arange(100))).write(first := io.BytesIO(), "MSEED", reclen=512)
    with tarfile.open(folder / "all.tar", "w") as packed:
        for number in range(count):
            hours, rest = divmod(number * 25, 36000)
            start = bytes([12 + hours, rest // 600, rest // 10 % 60, 0]) + (rest % 10 * 1000).to_bytes(2)
            for code in codes:
                member = tarfile.TarInfo(f"{code}/{number}")
                member.size, raw = 512, first.getvalue().replace(b"S00", code.encode())
                packed.addfile(member, io.BytesIO(raw[:24] + start + raw[30:]))
    return lambda: (0, arrayview.read(folder).samples.shape == (10, 100 * count))


def unpacked_bytes(folder, share):
    work = sac_bytes(folder, share * MAX_UNPACKED_BYTES / MAX_WHOLE_FILE_BYTES)
    with (folder / "long.sac").open("rb") as plain, gzip.open(folder / "long.sac.gz", "wb", 1) as packed:
        shutil.copyfileobj(plain, packed)
    (folder / "long.sac").unlink()
    return work


def figure_pixels(folder, share):
    found = arrayview.vespagram(one_wave(60), backazimuth_deg=60, **BAND)
    side_mm = 25.4 * (share * 149e6) ** 0.5 / 1200

    def work():
        arrayview.save_figure(folder / "large.png", found, width_mm=side_mm, height_mm=side_mm, dpi=1200)
        return 0, (folder / "large.png").exists()

    return work


#: Each case with the share of its limit at which it is run. Those below 1 would take minutes, and are scaled up.
CASES = {
    **dict.fromkeys((samples, channels, grid_points, window_samples, sliding_windows, vespagram_values), 1.0),
    **dict.fromkeys((beaman_values, movie_values, migration_points, recipe_beams, layout_sites), 1.0),
    **dict.fromkeys((slowness_and_shift, figure_pixels, map_pixels, sac_bytes), 1.0),
    **dict.fromkeys((samples_in_a_beam, source_array_samples, model_rows, table_lines), 0.2),
    **dict.fromkeys((correlation_samples, quakeml_bytes, stationxml_bytes, unpacked_bytes), 0.1),
    packed_files: 0.3,
}


def measured(case, share):
    """The row of one case. Its memory is the peak beyond what the process held when the work began."""
    with tempfile.TemporaryDirectory() as name:
        # The loops and libraries are loaded first, as they do not grow with the work.
        arrayview.vespagram(one_wave(20), backazimuth_deg=60, **BAND)
        work = case(Path(name), share)
        with contextlib.suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")  # Linux then forgets the peak of preparing the input.
        before, start_s = psutil.Process().memory_info().rss, time.perf_counter()
        size, is_right = work()
        used, taken = peak_bytes() - before, duration(time.perf_counter() - start_s)
    title = f"Memory at {share:.0%} of the limit of {case.__name__.replace('_', ' ')}"
    if not size:
        return Row(title, f"{used / 1e6:.0f} MB in {taken}", agrees=bool(is_right))
    both = f"{used / 1e6:.0f}, {size / 1e6:.0f} MB in {taken}"
    return Row(f"{title}; the result", both, used / size, 1.5, True, bool(is_right))


def limits():
    for case, share in CASES.items():
        yield apart(measured, case, share)


if __name__ == "__main__":
    chosen = globals()[sys.argv[1]]
    print(measured(chosen, float(sys.argv[2]) if sys.argv[2:] else CASES[chosen]))
